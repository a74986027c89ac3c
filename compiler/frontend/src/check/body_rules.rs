//! The rules on bodies that both phases apply: inference where types tell, and lowering for the rest.

use super::items::{Item, Scope, TypeKind};
use super::{Checker, infer};
use prisma_ir::Type;
use prisma_ir::spec::Target;
use syn::spanned::Spanned;

/// The message and the help for `name @ ..` where it cannot stand.
pub const NAMED_REST: (&str, &str) = (
    "this name would stand for no elements, or for a `&mut` slice",
    "write `..` alone",
);

/// Splits the name of a method of integers, such as `checked_add`, into what it does on overflow,
/// which may be empty, and its operation.
pub fn split_overflow_mode(name: &str) -> (&str, &str) {
    match name.split_once('_') {
        Some((mode @ ("wrapping" | "checked" | "saturating" | "overflowing"), rest)) => {
            (mode, rest)
        }
        _ => ("", name),
    }
}

impl Checker<'_> {
    pub(super) fn require_copyable(
        &mut self,
        scope: Scope,
        at: &dyn Spanned,
        ty: &Type,
    ) -> Option<()> {
        if ty.contains_map() {
            let help = "index it with a key, or borrow it with `&` or `&mut`";
            return self
                .errors
                .fail(scope, at, "a `Map` cannot be copied or replaced", help);
        }
        Some(())
    }

    pub(super) fn refuse_text<T>(
        &mut self,
        scope: Scope,
        at: &dyn Spanned,
        what: &str,
    ) -> Option<T> {
        let help = "write `\"..\"`, or a `const` of type `&str`";
        self.errors
            .fail(scope, at, format!("{what} must be a string literal"), help)
    }

    /// Finds the hand-written `Default`s that Rust would make a default value of.
    pub(super) fn require_default(&mut self, scope: Scope, at: &dyn Spanned, ty: &Type) {
        let declarations = self.declarations;
        if let Some(declared) = declarations.declaration_of(ty) {
            if declarations.is_hand_written(declared, "Default") {
                if infer::hand_written_default(self, scope, at.span(), ty).is_none() {
                    self.refuse_hand_written(scope, at, declared, "Default");
                }
                return;
            }
            if matches!(declarations[declared].kind, TypeKind::Enum(_))
                || !declarations.derives(declared, "Default")
            {
                return;
            }
        }
        match ty {
            Type::Array(element, _) => self.require_default(scope, at, element),
            _ if ty.has_variants() => {}
            _ => ty
                .members()
                .into_iter()
                .for_each(|it| self.require_default(scope, at, it)),
        }
    }

    /// A step's name in the ABI, and its parameters.
    pub(super) fn step_named(&self, scope: Scope, name: &str) -> Option<(String, Vec<Type>)> {
        let abi_name = self.default_abi_name(scope, name);
        let step = self
            .program
            .steps
            .iter()
            .find(|it| it.abi_name == abi_name)?;
        Some((abi_name, step.parameter_types()))
    }

    /// The step or `#[cross]` function of this name, and its parameters.
    pub(super) fn recipient(
        &mut self,
        scope: Scope,
        at: &dyn Spanned,
        name: &str,
    ) -> Option<(Target, Vec<Type>)> {
        let declarations = self.declarations;
        let items = &declarations[scope.owner?].items;
        let crossing = |item: &Item| match *item {
            Item::Function(function) if declarations[function].cross => Some(function),
            _ => None,
        };
        let signature = match items.get(name).and_then(crossing) {
            Some(function) => Some(self.signature(function)?),
            None => self.components.entries.get(name).cloned(),
        };
        if let Some(signature) = signature {
            let is_fallback = self
                .program
                .fallback
                .as_ref()
                .is_some_and(|it| it.function == signature.id);
            let parameters = if is_fallback {
                vec![Type::Bytes]
            } else {
                signature.parameters.clone()
            };
            return Some((Target::Function(signature.id), parameters));
        }
        if let Some((step, parameters)) = self.step_named(scope, name) {
            return Some((Target::Step(step), parameters));
        }
        let functions = items
            .iter()
            .filter(|it| crossing(it.1).is_some())
            .map(|it| it.0)
            .chain(self.components.entries.keys());
        let known = functions.chain(self.program.steps.iter().map(|it| &it.abi_name));
        let help = self
            .errors
            .suggest(name, known, "only those can be sent a transaction");
        self.errors.fail(
            scope,
            at,
            format!("there is no step or `#[cross]` function `{name}`"),
            help,
        )
    }
}
