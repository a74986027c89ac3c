//! Names inside a body: its variables, the items of its blocks, and then the resolver's.

use super::aggregates::is_built_in_constructor;
use super::scopes::ItemBlock;
use super::ty::Ty;
use super::{Infer, Inferred};
use crate::check::exports::ClientConstant;
use crate::check::items::{Item, TypeKind};
use crate::check::names::{Namespace, Path};
use crate::check::resolve::{INNER_ITEM, Named};
use crate::check::thir::VariableId;
use crate::syntax::{bare, name_of, path_prefix, segments_of, words};
use prisma_ir::Type;
use quote::ToTokens;
use std::collections::BTreeSet;
use syn::spanned::Spanned;

impl Infer<'_, '_> {
    /// `None` is an error. It does not look at variables, except to refuse a call of one.
    pub(super) fn resolve(&mut self, path: &syn::Path, namespace: Namespace) -> Option<Named> {
        if namespace == Namespace::Value && self.variable_named(path).is_some() {
            let message = format!("`{}` is a variable here", path.segments[0].ident);
            return self.fail(path, message, "rename the variable");
        }
        self.checker.resolve(self.scope, path, namespace)
    }

    pub(super) fn variable_named(&self, path: &syn::Path) -> Option<&(VariableId, Ty)> {
        self.visible_variable(&name_of(path.get_ident()?))
    }

    /// An item of a block hides the variables from around the block.
    pub(super) fn visible_variable(&self, name: &str) -> Option<&(VariableId, Ty)> {
        let binding = self.variables.lookup(name)?;
        let is_hidden = self.item_blocks.iter().any(|block| {
            self.checker
                .declarations
                .block_has(block.node, name, Namespace::Value)
                && !self.variables.names()[block.outer_names..]
                    .iter()
                    .any(|it| it == name)
        });
        (!is_hidden).then_some(binding)
    }

    /// The built-in's name, also if there is no such built-in.
    pub(super) fn builtin_macro(&mut self, call: &syn::Macro) -> Option<String> {
        match self.resolve(&call.path, Namespace::Macro)? {
            Named::Builtin(name) => Some(name),
            Named::Item(_) | Named::Variant(..) | Named::Associated => {
                self.fail(&call.path, "this is not a macro", "remove the `!`")
            }
        }
    }

    pub(super) fn is_builtin(&self, written: &syn::Expr, name: &str) -> bool {
        let syn::Expr::Path(syn::ExprPath {
            path, qself: None, ..
        }) = bare(written)
        else {
            return false;
        };
        let named = self
            .checker
            .declarations
            .peek(self.scope, &Path::from(path), Namespace::Value);
        self.variable_named(path).is_none()
            && matches!(named, Some(Named::Builtin(it)) if it == name)
    }

    /// Whether a name in a pattern is a constant or variant, and not a new variable.
    pub(super) fn names_value(&mut self, binding: &syn::PatIdent) -> Option<bool> {
        let (ident, scope) = (&binding.ident, self.scope);
        if !self.checker.names_value(scope, ident) {
            return Some(false);
        }
        self.checker
            .resolve(scope, &ident.clone().into(), Namespace::Value)?;
        let is_plain =
            binding.mutability.is_none() && binding.by_ref.is_none() && binding.subpat.is_none();
        if !is_plain || self.variable_named(&ident.clone().into()).is_some() {
            return self.cannot_bind(ident);
        }
        Some(true)
    }

    /// For a pattern that cannot fail, such as a parameter.
    pub(super) fn require_new_variable(&mut self, binding: &syn::PatIdent) {
        let is_new = match self.names_value(binding) {
            Some(true) => self.cannot_bind(&binding.ident),
            other => other,
        };
        if is_new.is_none() {
            self.inference.taint();
        }
    }

    fn cannot_bind<T>(&mut self, ident: &syn::Ident) -> Option<T> {
        let message =
            format!("`{ident}` is a constant, variant or struct, so it cannot name a variable");
        self.fail(ident, message, "rename the variable")
    }

    /// Runs `check` with the items of `block` in scope.
    pub(super) fn with_items<T>(
        &mut self,
        block: &syn::Block,
        check: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let Some(&node) = self
            .checker
            .declarations
            .tree
            .blocks
            .get(&std::ptr::from_ref(block))
        else {
            return self.scoped(check);
        };
        let outer = std::mem::replace(&mut self.scope.node, node);
        let outer_names = self.variables.names().len();
        self.item_blocks.push(ItemBlock { node, outer_names });
        let result = self.scoped(check);
        self.item_blocks.pop();
        self.scope.node = outer;
        result
    }

    /// The body of an await becomes a method of its own, so it needs copies of the items around it.
    pub(super) fn block_constants(
        &mut self,
        body: &syn::ExprClosure,
        free: &BTreeSet<String>,
    ) -> Option<Vec<(String, ClientConstant)>> {
        let (declarations, mut constants) = (self.checker.declarations, Vec::new());
        let mut names = free.clone();
        names.extend(words(body.to_token_stream()));
        for name in names {
            if free.contains(&name)
                && self
                    .visible_variable(&name)
                    .is_some_and(|it| self.code.contains_key(&it.0))
            {
                let message = format!("client code cannot use `{name}`, which is contract code");
                return self.fail(body, message, "keep what it gives in a local first");
            }
            let has = |block: &ItemBlock| {
                [Namespace::Type, Namespace::Value]
                    .iter()
                    .any(|&it| declarations.block_has(block.node, &name, it))
            };
            if self.visible_variable(&name).is_some() || !self.item_blocks.iter().any(has) {
                continue;
            }
            match declarations.peek(self.scope, &Path::word(&name), Namespace::Value) {
                Some(Named::Item(Item::Constant(constant))) => {
                    let constant = self.checker.constant(constant)?;
                    constants.push((name, self.checker.typed_value(&constant)));
                }
                _ => {
                    let message = format!(
                        "client code cannot use `{name}`, which is declared inside a contract function"
                    );
                    return self.fail(body, message, "move it into the module");
                }
            }
        }
        Some(constants)
    }

    /// The generic parameters that client code can name.
    pub(super) fn client_generics(&self) -> Vec<(String, prisma_ir::GenericArgument)> {
        let instantiation = self.checker.instantiation(self.scope);
        let pairs = instantiation
            .generics
            .parameters
            .iter()
            .zip(&instantiation.arguments);
        let named = pairs.filter(|(it, _)| it.shown() == it.name && it.name != "Self");
        named
            .map(|(it, argument)| (it.name.clone(), argument.clone()))
            .collect()
    }

    /// An item among the statements of `block`.
    pub(super) fn item(&mut self, block: &syn::Block, item: &syn::Item) {
        let declarations = self.checker.declarations;
        let node = declarations.tree.blocks.get(&std::ptr::from_ref(block));
        let (message, help) = match (item, node) {
            (
                syn::Item::Const(_) | syn::Item::Fn(_) | syn::Item::Type(_) | syn::Item::Use(_),
                None,
            ) => (
                "an item cannot stand in this block",
                "move it to the start of the function",
            ),
            (syn::Item::Use(_), Some(&node)) if declarations.has_blind_glob(node) => (
                "the contract cannot see what a `*` in this block imports",
                "move the `use` line into the module",
            ),
            (syn::Item::Fn(_) | syn::Item::Use(_) | syn::Item::Type(_), _) => return,
            (syn::Item::Const(it), _) => {
                if let Some(Item::Constant(constant)) = declarations.item_named(&it.ident)
                    && self.checker.constant(constant).is_none()
                {
                    self.inference.taint();
                }
                return;
            }
            (
                syn::Item::Enum(syn::ItemEnum { ident, .. })
                | syn::Item::Static(syn::ItemStatic { ident, .. })
                | syn::Item::Struct(syn::ItemStruct { ident, .. }),
                _,
            ) => return self.error(ident, INNER_ITEM.0, INNER_ITEM.1),
            _ => INNER_ITEM,
        };
        self.error(item, message, help);
        if let syn::Item::Fn(function) = item {
            let ty = self.inference.taint();
            self.variables.declare(name_of(&function.sig.ident), ty);
        }
    }

    /// Names that `check` binds end with it.
    pub(super) fn scoped<T>(&mut self, check: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.variables.names().len();
        let result = check(self);
        self.variables.leave(outer);
        result
    }

    /// What a name or a path stands for, as an expression.
    pub(super) fn path(&mut self, written: &syn::ExprPath) -> Inferred {
        let segments = segments_of(&written.path);
        if let (Some((variable, ty)), None) =
            (self.variable_named(&written.path).cloned(), &written.qself)
        {
            return self.variable(written, variable, ty);
        }
        if let Some(constant) = self.path_constant(written) {
            return constant;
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
            named @ Named::Item(Item::Type(ty)) if matches!(self.checker.declarations[ty].kind, TypeKind::Struct(it) if it.fields.is_empty()) =>
            {
                return self.unit_variant(&written.path, named);
            }
            Named::Item(_) => "call a function with `(..)`, and build a struct with `{ .. }`",
            named @ Named::Variant(..) => {
                return self.unit_variant(&written.path, named);
            }
            Named::Builtin(name) if is_built_in_constructor(&name) => {
                return self.unit_variant(&written.path, Named::Builtin(name));
            }
            Named::Associated => {
                return self.associated_constant(&written.path);
            }
            Named::Builtin(_) => return self.unknown_name(written, &name),
        };
        self.fail(written, format!("`{name}` is not a value"), help)
    }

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

    fn unknown_name<T>(&mut self, at: &dyn Spanned, name: &str) -> Option<T> {
        let items = self.checker.declarations.names_in(self.scope);
        let help = match name {
            "self" => "add `&self` or `&mut self` to the function's parameters".to_owned(),
            _ if self.checker.fields.contains_key(name) => format!("write `self.{name}`"),
            _ => self.checker.errors.suggest(
                name,
                self.variables
                    .names()
                    .iter()
                    .map(String::as_str)
                    .chain(items),
                "contract code sees its locals and the constants of dApp modules",
            ),
        };
        self.fail(at, format!("cannot find `{name}`"), help)
    }

    /// Splits `Type::name`.
    pub(super) fn type_prefix<'p>(
        &mut self,
        path: &'p syn::Path,
    ) -> Option<(Type, &'p syn::Ident)> {
        let prefix = path_prefix(path, path.segments.len() - 1);
        let last = &path.segments.last()?.ident;
        let declarations = self.checker.declarations;
        let names = crate::syntax::segments_of(&prefix);
        let container = match declarations.peek(self.scope, &Path::from(&prefix), Namespace::Type) {
            Some(Named::Item(Item::Type(ty))) if declarations.is_split(Some(ty)) => {
                Some(&declarations[ty].items)
            }
            _ => None,
        };
        if let Some(items) = container {
            let help = self
                .checker
                .errors
                .suggest(&name_of(last), items.keys(), "check the name");
            return self.fail(
                last,
                format!("`{}` has no `{last}`", names.join("::")),
                help,
            );
        }
        let ty = self.checker.named_type(self.scope, &prefix)?;
        self.require_portable_if_shared(&prefix, &ty);
        Some((ty, last))
    }

    /// A function or constant in an `impl` block of a struct or enum.
    pub(super) fn associated_item(&self, ty: &Type, name: &str) -> Option<Item> {
        let declarations = self.checker.declarations;
        declarations[declarations.declaration_of(ty)?]
            .items
            .get(name)
            .copied()
    }

    /// Whether a path is `FixedBytes::name`.
    pub(super) fn leaves_out_length(&self, path: &syn::Path) -> bool {
        let prefix = Path::from(path).prefix(path.segments.len() - 1);
        let named = self
            .checker
            .declarations
            .peek(self.scope, &prefix, Namespace::Type);
        matches!(named, Some(Named::Builtin(ty)) if ty == "FixedBytes")
            && path.segments.iter().all(|it| it.arguments.is_none())
    }
}
