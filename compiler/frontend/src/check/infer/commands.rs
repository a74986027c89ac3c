//! What only a `#[spec]` can write.

use super::aggregates::Arguments;
use super::ty::{Class, Ty};
use super::{Infer, Inferred};
use crate::check::thir::{Kind, Node, SpecCall};
use crate::syntax::{bare, name_of, segments_of};
use prisma_ir::spec::Command;
use prisma_ir::{INSTANCE_ID, StructType, Type};
use proc_macro2::Span;
use std::sync::Arc;
use syn::spanned::Spanned;

const FUNCTIONS: [&str; 12] = [
    "assume", "tx", "any_tx", "any_txs", "wait", "sent_to", "awaiting", "ended", "sender", "value",
    "origin", "instance",
];

impl Infer<'_, '_> {
    fn is_spec(&self) -> bool {
        self.signature
            .filter(|_| self.frame.is_none())
            .is_some_and(|it| self.checker.spec.functions.contains(&it.id))
    }

    /// `None` if it is ordinary contract code. The inner `None` is an error.
    pub(super) fn spec_call(&mut self, call: &syn::ExprCall) -> Option<Inferred> {
        self.is_spec().then_some(())?;
        if let syn::Expr::Path(path) = bare(&call.func)
            && let [owner, name] = &segments_of(&path.path)[..]
            && (owner == "Self" || *owner == self.checker.program.name)
        {
            return self.helper_call(&call.func, name, &call.args);
        }
        let name = FUNCTIONS
            .into_iter()
            .find(|it| self.is_builtin(&call.func, it))?;
        let (command, parameters, result) = match name {
            "assume" => (Command::Assume, vec![Type::Bool], Type::unit()),
            "any_tx" => (Command::AnyTx, vec![Type::Address], transaction_type()),
            "any_txs" => (Command::AnyTxs, Vec::new(), Type::unit()),
            "wait" => (Command::Wait, vec![Type::U256; 2], Type::unit()),
            "sent_to" => (Command::SentTo, vec![Type::Address], Type::U256),
            "ended" if call.args.is_empty() => (Command::Ended, Vec::new(), Type::Bool),
            "ended" => (Command::Ended, vec![INSTANCE_ID], Type::Bool),
            "awaiting" => return Some(self.awaiting(call)),
            "tx" => {
                return Some(self.fail(
                    call,
                    "this transaction goes to no function",
                    "write `tx(from, wei).name(..)`",
                ));
            }
            _ => {
                return Some(self.fail(
                    call,
                    format!("a spec has no `{name}()`"),
                    "take an address, an amount or an id as a parameter",
                ));
            }
        };
        let arguments = self.arguments(&call.func, &call.args, &parameters);
        Some(arguments.map(|it| spec(SpecCall::Command(command, it), result)))
    }

    /// Likewise, for the methods that do not depend on the type of their receiver.
    pub(super) fn spec_method(&mut self, call: &syn::ExprMethodCall) -> Option<Inferred> {
        self.is_spec().then_some(())?;
        match bare(&call.receiver) {
            syn::Expr::Call(tx) if self.is_builtin(&tx.func, "tx") => Some(self.send(tx, call)),
            receiver if self.is_split_self(receiver) => {
                self.helper_call(&call.method, &name_of(&call.method), &call.args)
            }
            _ => None,
        }
    }

    /// Whether a call is `map.sum()` or `transaction.is(..)` in a spec.
    pub(super) fn is_spec_query(&self, call: &syn::ExprMethodCall, receiver: &Node) -> bool {
        self.is_spec()
            && !receiver.is_iterator()
            && match self.open(receiver) {
                Ty::Known(Type::Map(..)) => {
                    call.method == "sum"
                        && matches!(
                            receiver.kind,
                            Kind::Field(..) | Kind::Member(..) | Kind::Index(..)
                        )
                }
                Ty::Known(ty) => call.method == "is" && ty == transaction_type(),
                _ => false,
            }
    }

    /// The sum of unsigned values takes its type from the context.
    pub(super) fn spec_query(
        &mut self,
        at: Span,
        call: &syn::ExprMethodCall,
        receiver: Node,
    ) -> Inferred {
        let Ty::Known(Type::Map(_, element)) = self.open(&receiver) else {
            let [name] = self.exactly(&call.method, &call.args, "\"name\"")?;
            let (sent, name) = (
                self.loaded(receiver),
                self.fixed_text(name, "the name of a function")?,
            );
            return Some(spec(SpecCall::Is(sent.into(), name.into()), Type::Bool));
        };
        let ty = match element.as_int() {
            Some(int) if int.signed => Ty::from(&*element),
            Some(_) => self.fresh(at, Class::Integer),
            None => {
                return self.fail(
                    call,
                    format!("a map of `{element}` has no sum"),
                    "only maps of integers have",
                );
            }
        };
        let [] = self.exactly(&call.method, &call.args, "")?;
        Some((Kind::Spec(SpecCall::Sum(receiver.into())), ty))
    }

    fn helper_call(
        &mut self,
        at: &dyn Spanned,
        name: &str,
        written: &Arguments,
    ) -> Option<Inferred> {
        let declarations = self.checker.declarations;
        let function = declarations.spec_function(self.scope.module, name)?;
        if declarations[self.scope.owner?].items.contains_key(name) {
            return None;
        }
        Some(self.checker.signature(function).and_then(|signature| {
            let arguments = self.arguments(at, written, &signature.parameters)?;
            Some(spec(
                SpecCall::Helper(signature.id, arguments),
                signature.returns.clone(),
            ))
        }))
    }

    fn send(&mut self, tx: &syn::ExprCall, call: &syn::ExprMethodCall) -> Inferred {
        let mut arguments = self.arguments(&tx.func, &tx.args, &[Type::Address, Type::U256])?;
        let (target, parameters) =
            self.checker
                .recipient(self.scope, &call.method, &name_of(&call.method))?;
        arguments.extend(self.arguments(&call.method, &call.args, &parameters)?);
        Some(spec(
            SpecCall::Command(Command::Send(target), arguments),
            Type::Bool,
        ))
    }

    fn awaiting(&mut self, call: &syn::ExprCall) -> Inferred {
        let id = call.args.get(1).filter(|_| call.args.len() == 2);
        let [name] = match id {
            Some(_) => [&call.args[0]],
            None => self.exactly(&call.func, &call.args, "\"step\"")?,
        };
        let name = self.fixed_text(name, "the name of a step")?;
        let id = id.map(|it| Box::new(self.expect(it, &Ty::Known(INSTANCE_ID))));
        Some(spec(SpecCall::Awaiting(name.into(), id), Type::Bool))
    }
}

fn spec(call: SpecCall, ty: Type) -> (Kind, Ty) {
    (Kind::Spec(call), Ty::Known(ty))
}

/// What `any_tx` gives. No field can have the name of its second member.
fn transaction_type() -> Type {
    Type::Struct(Arc::new(StructType {
        module: String::new(),
        name: "Transaction".into(),
        arguments: Vec::new(),
        members: vec![("ok".into(), Type::Bool), ("is(..)".into(), Type::U256)],
        variants: Vec::new(),
    }))
}
