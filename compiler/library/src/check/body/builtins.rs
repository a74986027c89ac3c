//! The functions that every contract has.

use super::flatten::{effect, hoist};
use super::inference::Ty;
use super::{Body, Typed};
use crate::check::declarations::TypeKind;
use crate::check::names::Item;
use crate::ir::{Builtin, Chain, Expr, ExprKind, Failure, Stmt, Type};
use crate::syntax::{bare, member_name, segments_of};

const CHAIN: [(&str, Chain); 7] = [
    ("sender", Chain::Sender),
    ("value", Chain::Value),
    ("balance", Chain::Balance),
    ("now", Chain::Now),
    ("block_number", Chain::BlockNumber),
    ("chain_id", Chain::ChainId),
    ("this", Chain::This),
];
const OTHERS: [&str; 10] = [
    "await_cl",
    "await_paid",
    "require",
    "revert",
    "emit",
    "keccak256",
    "abi_encode",
    "abi_encode_packed",
    "ecrecover",
    "eth_signed",
];
/// EIP-191's prefix for a message of 32 bytes.
const SIGNED_PREFIX: &[u8] = b"\x19Ethereum Signed Message:\n32";

impl Body<'_, '_> {
    pub(super) fn builtin(&mut self, call: &syn::ExprCall, name: &str) -> Option<Typed> {
        let (callee, arguments) = (&*call.func, &call.args);
        if let Some((_, chain)) = CHAIN.iter().find(|(each, _)| *each == name) {
            // A client knows which contract it talks to, but not when its message will arrive.
            if !matches!(chain, Chain::This | Chain::ChainId) {
                self.require_chain(callee, &format!("`{name}()`"));
            }
            return self
                .exactly(callee, arguments, "")
                .map(|[]| Expr::chain(*chain).into());
        }
        let expr = match name {
            "await_cl" | "await_paid" => return self.lone_await(call),
            "require" => return self.require_call(call),
            "revert" => return self.revert_call(call),
            "emit" => return self.emit(call),
            "keccak256" => self.keccak256(call)?,
            "abi_encode" => self.encoding(call, Builtin::AbiEncode),
            "abi_encode_packed" => self.encoding(call, Builtin::AbiEncodePacked),
            "ecrecover" => {
                let types = [Type::B256, Type::U8, Type::B256, Type::B256];
                apply(
                    Builtin::Ecrecover,
                    self.arguments(callee, arguments, &types)?,
                )
            }
            "eth_signed" => {
                let mut parts = self.arguments(callee, arguments, &[Type::B256])?;
                parts.insert(
                    0,
                    Expr::new(ExprKind::Bytes(SIGNED_PREFIX.to_vec()), Type::Bytes),
                );
                apply(
                    Builtin::Keccak256,
                    vec![apply(Builtin::AbiEncodePacked, parts)],
                )
            }
            _ => return self.unknown_function(callee, name),
        };
        Some(expr.into())
    }

    fn unknown_function(&mut self, callee: &syn::Expr, name: &str) -> Option<Typed> {
        let declarations = self.checker.declarations;
        let own = declarations[self.scope.module]
            .items
            .keys()
            .map(String::as_str);
        let known = own.chain(CHAIN.map(|(name, _)| name)).chain(OTHERS);
        let help = match name {
            "ask" => "`ask` is client code: call it in the body of an await".to_owned(),
            _ if self
                .scope
                .owner
                .is_some_and(|it| declarations[it].items.contains_key(name)) =>
            {
                format!("write `self.{name}(..)` or `Self::{name}(..)`")
            }
            _ => {
                let otherwise =
                    "the contract can only call built-ins and `#[co]` functions of dApp modules";
                self.checker.errors.suggest(name, known, otherwise)
            }
        };
        self.fail(
            callee,
            format!("the contract has no function `{name}`"),
            help,
        )
    }

    fn require_call(&mut self, call: &syn::ExprCall) -> Option<Typed> {
        let (condition, failure) = match call.args.len() {
            1 => (&call.args[0], Failure::Empty),
            _ => {
                let [condition, reason] =
                    self.exactly(&call.func, &call.args, "condition, \"why\"")?;
                (condition, self.reason(reason)?)
            }
        };
        let mut out = Vec::new();
        let condition = hoist(self.expect(condition, &Ty::BOOL), &mut out);
        out.push(Stmt::Require(condition, failure));
        Some(effect(out))
    }

    fn revert_call(&mut self, call: &syn::ExprCall) -> Option<Typed> {
        let failure = match call.args.is_empty() {
            true => Failure::Empty,
            false => {
                let [reason] = self.exactly(&call.func, &call.args, "\"why\"")?;
                self.reason(reason)?
            }
        };
        Some(self.never(call, vec![Stmt::Revert(failure)]))
    }

    fn reason(&mut self, written: &syn::Expr) -> Option<Failure> {
        self.fixed_text(written, "a reason").map(Failure::Reason)
    }

    /// A string literal, or a constant that is one.
    pub(super) fn fixed_text(&mut self, written: &syn::Expr, what: &str) -> Option<String> {
        let Typed { expr, ty } = self.expr(written);
        match (expr.kind, ty) {
            (ExprKind::Bytes(text), Ty::Known(Type::String)) => String::from_utf8(text).ok(),
            (_, Ty::Error) => None,
            _ => self.fail(
                written,
                format!("{what} must be a string literal"),
                "write `\"..\"`, or a `const` of type `&str`",
            ),
        }
    }

    fn emit(&mut self, call: &syn::ExprCall) -> Option<Typed> {
        self.require_chain(&call.func, "`emit`");
        let [argument] = self.exactly(&call.func, &call.args, "Event { .. }")?;
        let argument = bare(argument);
        let path = match argument {
            syn::Expr::Struct(literal) => Some(&literal.path),
            syn::Expr::Path(unit) => Some(&unit.path),
            syn::Expr::Call(tuple) => match &*tuple.func {
                syn::Expr::Path(name) => Some(&name.path),
                _ => None,
            },
            _ => None,
        };
        let declarations = self.checker.declarations;
        let item = path.and_then(|path| declarations.resolve(self.scope, &segments_of(path)));
        let (id, names) = match item {
            Some(Item::Type(ty)) if let TypeKind::Event(item) = declarations[ty].kind => (
                self.checker.event(ty)?,
                item.fields.members().map(|it| member_name(&it)),
            ),
            _ => {
                let help = "mark a struct with `#[event]`, and write `emit(Name { .. })`";
                return self.fail(argument, "`emit` takes the literal of an event", help);
            }
        };
        let members = &self.checker.program.events[id.0].members;
        let types: Vec<Type> = members.iter().map(|member| member.ty.clone()).collect();
        let mut out = Vec::new();
        let values = match argument {
            syn::Expr::Struct(literal) => self.members(
                literal,
                &names.zip(types).collect::<Vec<_>>(),
                None,
                &mut out,
            ),
            syn::Expr::Call(tuple) => self.arguments(&tuple.func, &tuple.args, &types),
            _ => self.arguments(argument, &Default::default(), &types),
        };
        out.push(Stmt::Emit(id, values?));
        Some(effect(out))
    }

    fn keccak256(&mut self, call: &syn::ExprCall) -> Option<Expr> {
        let [written] = self.exactly(&call.func, &call.args, "bytes")?;
        let value = self.expr(written);
        let bytes = match self.inference.known(&value.ty) {
            Some(Type::String) => value.expr.cast(Type::Bytes),
            Some(Type::B256) => apply(Builtin::AbiEncodePacked, vec![value.expr]),
            _ if self.inference.unify(&value.ty, &Ty::Known(Type::Bytes)) => value.expr,
            _ => {
                return self.refuse(
                    written,
                    &value.ty,
                    "cannot be hashed as it is",
                    "write `keccak256(abi_encode(..))`",
                );
            }
        };
        Some(apply(Builtin::Keccak256, vec![bytes]))
    }

    fn encoding(&mut self, call: &syn::ExprCall, builtin: Builtin) -> Expr {
        let parts = call.args.iter().map(|written| {
            let value = self.expr(written);
            match builtin {
                Builtin::AbiEncode => self.require(
                    written,
                    &value.ty,
                    |ty| !ty.is_unit(),
                    "cannot be encoded",
                    "leave it out",
                ),
                _ => self.require(
                    written,
                    &value.ty,
                    can_pack,
                    "has no packed encoding",
                    "use `abi_encode`",
                ),
            }
            value.expr
        });
        apply(builtin, parts.collect())
    }
}

fn can_pack(ty: &Type) -> bool {
    ty.is_word() || *ty == Type::String || ty.element().is_some_and(Type::is_word)
}

pub fn apply(builtin: Builtin, arguments: Vec<Expr>) -> Expr {
    let ty = match builtin {
        Builtin::Keccak256 => Type::B256,
        Builtin::AbiEncode | Builtin::AbiEncodePacked => Type::Bytes,
        Builtin::Ecrecover => Type::Address,
        Builtin::RawCall => Type::Tuple([Type::Bool, Type::Bytes].into()),
    };
    Expr::new(ExprKind::Builtin(builtin, arguments), ty)
}
