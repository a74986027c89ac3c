//! What a name or a path stands for, as an expression.

use super::locals::{Binding, Meaning, Protection};
use super::places::{Located, Operand};
use super::variants::is_option_variant;
use super::{Body, Typed};
use crate::check::names::{Item, Named, Namespace};
use crate::syntax::segments_of;
use prisma_ir::{Place, Root};
use syn::spanned::Spanned;

impl Body<'_, '_> {
    pub(super) fn require_unqualified(
        &mut self,
        at: &dyn Spanned,
        qself: &Option<syn::QSelf>,
    ) -> Option<()> {
        match qself {
            Some(_) => self.fail(
                at,
                "contract code has no qualified paths",
                "write `Type::name`",
            ),
            None => Some(()),
        }
    }

    pub(super) fn path(&mut self, written: &syn::ExprPath) -> Option<Operand> {
        let segments = segments_of(&written.path);
        self.require_unqualified(written, &written.qself)?;
        if let Some(binding) = self.variable_named(&written.path) {
            return self.variable(written, binding.clone());
        }
        let name = segments.join("::");
        if name == "self" && self.has_split_self() {
            return self.fail(
                written,
                "`self` is not a value",
                "use one of its fields or functions",
            );
        } else if name == "self" {
            return self.unknown_name(written, &name);
        }
        let help = match self.resolve(&written.path, Namespace::Value)? {
            Named::Item(Item::Constant(constant)) => return self.constant(written, constant),
            Named::Item(_) => "call a function with `(..)`, and build a struct with `{ .. }`",
            named @ Named::Variant(..) => {
                return self.unit_variant(&written.path, named).map(Operand::Value);
            }
            Named::Builtin(name) if is_option_variant(&name) => {
                return self
                    .unit_variant(&written.path, Named::Builtin(name))
                    .map(Operand::Value);
            }
            Named::Associated => {
                return self.associated_constant(&written.path).map(Operand::Value);
            }
            Named::Builtin(_) => return self.unknown_name(written, &name),
        };
        self.fail(written, format!("`{name}` is not a value"), help)
    }

    fn variable(&mut self, at: &syn::ExprPath, binding: Binding) -> Option<Operand> {
        let place = match binding.meaning {
            Meaning::Value(expr) => {
                return Some(Operand::Value(Typed {
                    expr,
                    ty: binding.ty,
                }));
            }
            Meaning::Local(local) => Place::local(local),
            Meaning::Alias(place) => place,
            Meaning::Outdated => {
                let message =
                    "this reference is used after its place was changed or borrowed again";
                return self.fail(at, message, "borrow it anew, or keep a copy with `*`");
            }
        };
        let is_outside = matches!((place.root, self.outer_locals), (Root::Local(local), Some(count)) if local.0 < count);
        let protection = is_outside
            .then_some(Protection::Guard)
            .or(binding.protection);
        Some(Operand::Place(Located {
            depth: binding.depth,
            age: binding.age,
            ..Located::new(place, binding.ty, protection)
        }))
    }

    fn unknown_name<T>(&mut self, at: &dyn Spanned, name: &str) -> Option<T> {
        let items = self.checker.declarations.names_in(self.scope);
        let help = match name {
            "self" => "add `&self` or `&mut self` to the function's parameters".to_owned(),
            _ if self.checker.fields.contains_key(name) => format!("write `self.{name}`"),
            _ => self.checker.errors.suggest(
                name,
                self.locals.names().iter().map(String::as_str).chain(items),
                "contract code sees its locals and the constants of dApp modules",
            ),
        };
        self.fail(at, format!("cannot find `{name}`"), help)
    }
}
