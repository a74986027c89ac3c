//! `const` items and array lengths, which are evaluated at compile time.

use super::items::{ConstantRef, Item, Scope, TypeKind};

use super::Checker;
use super::names::{Namespace, Path, plain_path};
use super::placement::Rules;
use super::prelude::is_built_in_type;
use super::resolve::Named;
use crate::limits;
use crate::syntax::{Tier, name_of};
use alloy_primitives::U256;
use prisma_ir::visit::{Visit as _, walk_expr};
use prisma_ir::{ConstantId, Expr, ExprKind, FunctionId, NoValue, Panic, Type, Value};
use std::collections::HashSet;
use syn::visit::Visit;

#[derive(Clone)]
pub enum Constant {
    Typed(ConstantId),
    /// A `usize`. It also stands where another integer type is expected.
    Size(U256),
    /// A `&str`.
    Text(Vec<u8>),
}

impl Checker<'_> {
    pub(super) fn check_constants(&mut self) {
        let declarations = self.declarations;
        for &item in &declarations[self.main].contents {
            let Item::Constant(constant) = item else {
                continue;
            };
            let declared = &declarations[constant];
            let on_contract = match declared.tier {
                Some(tier) => tier != Tier::Client,
                None => self.is_contract_type(declared.scope, declared.ty, 0),
            };
            if on_contract {
                self.constant(constant);
            }
        }
    }

    pub(super) fn constant(&mut self, constant: ConstantRef) -> Option<Constant> {
        if let Some(known) = self.constants.get(&constant) {
            return known.clone();
        }
        let declared = self.declared_constant(constant);
        let (item, scope) = (Item::Constant(constant), declared.scope);
        let errors = &mut *self.errors;
        Rules { scope, errors }.inner_attributes(|it| {
            it.visit_type(declared.ty);
            it.visit_expr(declared.value);
        })?;
        let resolved =
            self.resolve_once(item, scope, declared.ident, |checker| match declared.ty {
                ty if checker.is_named_type(scope, ty, "usize") => {
                    match checker
                        .constant_value(scope, declared.value, None)?
                        .as_word()?
                    {
                        size if size.bit_len() <= 64 => Some(Constant::Size(size)),
                        _ => checker.errors.fail(
                            scope,
                            declared.value,
                            "this does not fit in `usize`",
                            "use another type",
                        ),
                    }
                }
                syn::Type::Reference(it) if checker.is_named_type(scope, &it.elem, "str") => {
                    match checker.constant_value(scope, declared.value, Some(&Type::String))? {
                        Value::Bytes(text) => Some(Constant::Text(text)),
                        _ => None,
                    }
                }
                _ => checker.typed_constant(constant),
            });
        self.constants.insert(constant, resolved.clone());
        resolved
    }

    /// Whether a type is the built-in of this name.
    pub(super) fn is_named_type(&self, scope: Scope, written: &syn::Type, name: &str) -> bool {
        let named = plain_path(written)
            .and_then(|it| self.declarations.peek(scope, &it.into(), Namespace::Type));
        matches!(named, Some(Named::Builtin(it)) if it == name)
    }

    fn typed_constant(&mut self, constant: ConstantRef) -> Option<Constant> {
        let declared = self.declared_constant(constant);
        let scope = declared.scope;
        let ty = self.parameter_type(scope, declared.ty)?;
        if self.constant_words > limits::CONSTANT_WORDS {
            return None;
        }
        let value = self.constant_value(scope, declared.value, Some(&ty))?;
        self.constant_words += value.words();
        if self.constant_words > limits::CONSTANT_WORDS {
            let message = format!(
                "the constants exceed the limit of {} words",
                limits::CONSTANT_WORDS
            );
            return self
                .errors
                .fail(scope, declared.ident, message, "make them smaller");
        }
        let module = self.declarations[scope.module].name.clone();
        self.program.constants.push(prisma_ir::Constant {
            module,
            name: name_of(declared.ident),
            ty,
            value,
        });
        Some(Constant::Typed(ConstantId(
            self.program.constants.len() - 1,
        )))
    }

    pub(super) fn array_length(&mut self, scope: Scope, written: &syn::Expr) -> Option<usize> {
        match self.constant_value(scope, written, None)?.as_word() {
            Some(length) if !length.is_zero() && !length.bit(255) => Some(length.saturating_to()),
            _ => self.errors.fail(
                scope,
                written,
                "an array needs at least one element",
                "use a `Vec`",
            ),
        }
    }

    /// The value of an expression of type `ty`, or of any integer type, which is `usize` if nothing else decides.
    pub(super) fn constant_value(
        &mut self,
        scope: Scope,
        written: &syn::Expr,
        ty: Option<&Type>,
    ) -> Option<Value> {
        let (expr, locals) = self.check_constant(scope, written, ty)?;
        // The constant that used up the steps has its error.
        (self.constant_work <= limits::CONSTANT_WORK).then_some(())?;
        self.check_callees(scope, written, &expr)?;
        let (message, help) = match self.evaluate_constant(&expr, &locals) {
            Ok(value) => return Some(value),
            Err(NoValue::NotConstant) => (
                "this is not a constant",
                "use literals, other constants, operators, `const fn`, `pow` and `keccak256`",
            ),
            Err(NoValue::TooLarge) => ("this constant is larger than the limit", "make it smaller"),
            Err(NoValue::TooLong) => (
                "this constant takes more steps than the limit",
                "make sure that it ends, or write its value out",
            ),
            Err(NoValue::Reverts | NoValue::Fails(Panic::Assertion)) => (
                "this constant fails a check",
                "change what it is computed from",
            ),
            Err(NoValue::Fails(Panic::DivisionByZero)) => {
                ("this constant divides by zero", "change the divisor")
            }
            Err(NoValue::Fails(Panic::OutOfBounds)) => {
                ("this constant indexes out of range", "change the index")
            }
            Err(NoValue::Fails(_)) => ("this constant overflows", "use a wider type"),
        };
        self.errors.fail(scope, written, message, help)
    }

    /// Checks the body of each function that a constant calls, directly or not.
    fn check_callees(&mut self, scope: Scope, at: &syn::Expr, expr: &Expr) -> Option<()> {
        let (mut callees, mut seen) = (Callees::default(), HashSet::new());
        callees.expr(expr);
        while let Some(id) = callees.0.pop() {
            if !seen.insert(id) {
                continue;
            }
            let mut signatures = self.signatures.iter();
            let (&function, _) =
                signatures.find(|(_, it)| it.as_ref().is_some_and(|it| it.id == id))?;
            let written = self.declarations[function].signature;
            if written.constness.is_none() {
                let message = format!("a constant cannot call `{}`", written.ident);
                return self.errors.fail(scope, at, message, "make it a `const fn`");
            }
            self.check_body(function)?;
            callees.block(&self.program.function(id).body);
        }
        Some(())
    }

    /// Whether a type is written only with names that the contract has. A constant of another type
    /// belongs to the client.
    fn is_contract_type(&self, scope: Scope, written: &syn::Type, aliases: usize) -> bool {
        let mut parts = TypeParts::default();
        parts.visit_type(written);
        !parts.exotic
            && parts.names.iter().all(|path| {
                match self.declarations.peek(scope, path, Namespace::Type) {
                    Some(Named::Item(Item::Type(ty))) => match self.declarations[ty].kind {
                        TypeKind::Alias(alias) => {
                            aliases < 4
                                && self.is_contract_type(
                                    self.declarations[ty].scope,
                                    &alias.ty,
                                    aliases + 1,
                                )
                        }
                        TypeKind::Trait(_) => false,
                        _ => self.declarations[ty].tier != Tier::Client,
                    },
                    // A `usize` constant is the client's until the contract uses it.
                    Some(Named::Builtin(name)) => {
                        ![
                            "usize",
                            "str",
                            "Option",
                            "Ordering",
                            "Result",
                            "Reverse",
                            "PhantomData",
                        ]
                        .contains(&name.as_str())
                            && is_built_in_type(&name)
                    }
                    _ => false,
                }
            })
    }
}

#[derive(Default)]
struct Callees(Vec<FunctionId>);

impl prisma_ir::visit::Visit for Callees {
    fn expr(&mut self, expr: &Expr) {
        if let ExprKind::Call(callee, _) = expr.kind {
            self.0.push(callee);
        }
        walk_expr(self, expr);
    }
}

#[derive(Default)]
struct TypeParts {
    names: std::collections::BTreeSet<Path>,
    /// It has a reference, a function pointer or the like.
    exotic: bool,
}

impl Visit<'_> for TypeParts {
    fn visit_type(&mut self, written: &syn::Type) {
        match written {
            syn::Type::Path(path) => {
                let path = Path::from(&path.path);
                // Its argument is a number, which may look like a type.
                let is_leaf = path.segments.last().is_some_and(|it| it == "FixedBytes");
                self.names.insert(path);
                if is_leaf {
                    return;
                }
            }
            syn::Type::Array(_)
            | syn::Type::Tuple(_)
            | syn::Type::Paren(_)
            | syn::Type::Group(_) => {}
            _ => self.exotic = true,
        }
        syn::visit::visit_type(self, written);
    }
}
