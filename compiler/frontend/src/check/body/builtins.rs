//! The functions that every contract has.

use super::aggregates::Arguments;
use super::fallback::Use;
use super::flatten::effect;
use super::inference::Ty;
use super::snippets::not_zero;
use super::{Body, Typed};
use crate::check::declarations::{TypeKind, TypeRef};
use crate::check::names::{Item, Named, Namespace};
use crate::syntax::{bare, member_name};
use prisma_ir::{Block, Builtin, Effects, Environment, Expr, ExprKind, Mutability, Stmt, Type};

const OTHERS: [&str; 13] = [
    "revert_with",
    "sha256",
    "abi_decode",
    "try_ecrecover",
    "await_cl",
    "await_paid",
    "require",
    "revert",
    "emit",
    "keccak256",
    "abi_encode",
    "abi_encode_packed",
    "eth_signed",
];
/// EIP-191's prefix for a message of 32 bytes.
const SIGNED_PREFIX: &[u8] = b"\x19Ethereum Signed Message:\n32";

fn function_names<'a>() -> impl Iterator<Item = &'a str> {
    let values = Environment::ALL.iter().map(|it| it.name());
    values
        .chain(Builtin::PLAIN.iter().map(|it| it.name()))
        .chain(OTHERS)
}

pub fn is_built_in_value(name: &str) -> bool {
    function_names().any(|it| it == name)
        || ["Default", "None", "Some", "cmp", "mem"].contains(&name)
}

impl<'a> Body<'_, 'a> {
    pub(super) fn builtin(&mut self, call: &syn::ExprCall, name: &str) -> Option<Typed> {
        let (callee, arguments) = (&*call.func, &call.args);
        if let Some(&value) = Environment::ALL.iter().find(|each| each.name() == name) {
            // A client knows which contract it talks to, but not when its message will arrive.
            if !matches!(value, Environment::This | Environment::ChainId) {
                self.require_chain(callee, &format!("`{name}()`"));
            }
            return self
                .exactly(callee, arguments, "")
                .map(|[]| Expr::environment(value).into());
        }
        if let Some(&builtin) = Builtin::PLAIN.iter().find(|each| each.name() == name) {
            return self
                .plain_builtin(callee, arguments, builtin)
                .map(Typed::from);
        }
        let expr = match name {
            "await_cl" | "await_paid" => return self.lone_await(call),
            "require" => return self.require_call(call),
            "revert" => return self.revert_call(call),
            "emit" => return self.emit(call),
            "revert_with" => return self.revert_with(call),
            "abi_decode" => return self.abi_decode(call),
            "keccak256" => self.hash(call, Builtin::Keccak256)?,
            "sha256" => self.hash(call, Builtin::Sha256)?,
            "abi_encode" => self.encoding(call, Builtin::AbiEncode),
            "abi_encode_packed" => self.encoding(call, Builtin::AbiEncodePacked),
            "try_ecrecover" => self.try_ecrecover(call)?,
            "eth_signed" => {
                let mut parts = self.arguments(callee, arguments, &[Type::B256])?;
                parts.insert(
                    0,
                    Expr::new(ExprKind::Bytes(SIGNED_PREFIX.to_vec()), Type::Bytes),
                );
                Expr::builtin(
                    Builtin::Keccak256,
                    vec![Expr::builtin(Builtin::AbiEncodePacked, parts)],
                )
            }
            _ => return self.unknown_function(callee, name),
        };
        Some(expr.into())
    }

    fn plain_builtin(
        &mut self,
        callee: &syn::Expr,
        arguments: &Arguments,
        builtin: Builtin,
    ) -> Option<Expr> {
        let expr = Expr::builtin(
            builtin,
            self.arguments(callee, arguments, &builtin.parameters()?)?,
        );
        if expr.own_effects() != Effects::NONE {
            self.require_chain(callee, &format!("`{}`", builtin.name()));
        }
        Some(expr)
    }

    /// Nobody has the key of the zero address.
    fn try_ecrecover(&mut self, call: &syn::ExprCall) -> Option<Expr> {
        let signer = self.plain_builtin(&call.func, &call.args, Builtin::EcrecoverOrZero)?;
        let mut out = Vec::new();
        let signer = self.locals.repeatable("signer", signer, &mut out);
        Some(Expr::block(out, Expr::some_if(not_zero(&signer), signer)))
    }

    /// `Dapp::deploy(..)`, for the dApp of another module.
    pub(super) fn create(&mut self, call: &syn::ExprCall, dapp: TypeRef) -> Option<Typed> {
        self.require_chain(&call.func, "`deploy`");
        let module = self.checker.declarations[dapp].scope.module;
        let id = self.checker.product(self.scope, &call.func, module)?;
        let product = &self.checker.program.products[id.0];
        let is_payable = product
            .init
            .as_ref()
            .is_some_and(|init| init.mutability == Mutability::Payable);
        let mut types: Vec<Type> = product.constructor_parameters().cloned().collect();
        types.extend(is_payable.then_some(Type::U256));
        let mut arguments = self.arguments(&call.func, &call.args, &types)?;
        arguments.extend((!is_payable).then(|| Expr::zero(Type::U256)));
        Some(Expr::builtin(Builtin::Create(id), arguments).into())
    }

    fn unknown_function(&mut self, callee: &syn::Expr, name: &str) -> Option<Typed> {
        let declarations = self.checker.declarations;
        let own = declarations.names_in(self.scope);
        let known = own.chain(function_names());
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
        let Some((ty, TypeKind::Event(item))) = self.literal_of(argument) else {
            let help = "mark a struct with `#[event]`, and write `emit(Name { .. })`";
            return self.fail(bare(argument), "`emit` takes the literal of an event", help);
        };
        let id = self.checker.event(ty)?;
        let members = &self.checker.program.events[id.0].members;
        let types = members.iter().map(|member| member.ty.clone()).collect();
        let mut out = Vec::new();
        let values = self.literal_members(argument, item, types, &mut out)?;
        out.push(Stmt::emit(id, values));
        Some(effect(out))
    }

    /// The type that an expression names, if it has the form of a struct's literal.
    pub(super) fn literal_of(&self, written: &syn::Expr) -> Option<(TypeRef, TypeKind<'a>)> {
        let path = match bare(written) {
            syn::Expr::Struct(literal) => &literal.path,
            syn::Expr::Path(unit) => &unit.path,
            syn::Expr::Call(tuple) if let syn::Expr::Path(name) = &*tuple.func => &name.path,
            _ => return None,
        };
        let declarations = self.checker.declarations;
        let is_braced = matches!(bare(written), syn::Expr::Struct(_));
        let namespace = if is_braced {
            Namespace::Type
        } else {
            Namespace::Value
        };
        match declarations.peek(self.scope, &path.into(), namespace)? {
            Named::Item(Item::Type(ty)) if is_braced || self.variable_named(path).is_none() => {
                Some((ty, declarations[ty].kind))
            }
            _ => None,
        }
    }

    /// The values in the literal of an event or error, in the order of its members.
    pub(super) fn literal_members(
        &mut self,
        written: &syn::Expr,
        item: &syn::ItemStruct,
        types: Vec<Type>,
        out: &mut Block,
    ) -> Option<Vec<Expr>> {
        match bare(written) {
            syn::Expr::Struct(literal) => {
                let names = item.fields.members().map(|it| member_name(&it));
                self.members(literal, &names.zip(types).collect::<Vec<_>>(), None, out)
            }
            syn::Expr::Call(tuple) => self.arguments(&tuple.func, &tuple.args, &types),
            other => self.arguments(other, &Default::default(), &types),
        }
    }

    fn hash(&mut self, call: &syn::ExprCall, builtin: Builtin) -> Option<Expr> {
        let [written] = self.exactly(&call.func, &call.args, "bytes")?;
        let value = self.value(written);
        let bytes = match self.inference.known(&value.ty) {
            Some(Type::String) => value.expr.cast(Type::Bytes),
            Some(Type::FixedBytes(_)) => Expr::builtin(Builtin::AbiEncodePacked, vec![value.expr]),
            _ if self.inference.unify(&value.ty, &Ty::Known(Type::Bytes)) => value.expr,
            _ => {
                return self.refuse(
                    written,
                    &value.ty,
                    "cannot be hashed as it is",
                    &format!("write `{}(abi_encode(..))`", builtin.name()),
                );
            }
        };
        Some(Expr::builtin(builtin, vec![bytes]))
    }

    fn encoding(&mut self, call: &syn::ExprCall, builtin: Builtin) -> Expr {
        let parts = call.args.iter().map(|written| {
            let value = self.value(written);
            if builtin == Builtin::AbiEncodePacked {
                self.inference.note(&value.ty, Use::Public);
            }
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
        Expr::builtin(builtin, parts.collect())
    }
}

fn can_pack(ty: &Type) -> bool {
    ty.is_word() || *ty == Type::String || ty.element().is_some_and(Type::is_word)
}
