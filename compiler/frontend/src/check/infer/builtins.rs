//! The built-in functions. One that the IR has with the same parameters needs no rule here.

use super::aggregates::positional;
use super::awaits::AWAITS;
use super::fallback::Use;
use super::ty::{Class, Ty};
use super::{Infer, Inferred};
use crate::check::items::{Item, TypeKind, TypeRef};
use crate::check::names::Namespace;
use crate::check::prelude::built_in_functions;
use crate::check::resolve::Named;
use crate::check::thir::{Fields, Kind, Node, Reason};
use crate::syntax::{bare, member_name, span_of};
use prisma_ir::{Builtin, Effects, Environment, Mutability, Type};
use proc_macro2::Span;

/// EIP-191's prefix for a message of 32 bytes.
const SIGNED_PREFIX: &[u8] = b"\x19Ethereum Signed Message:\n32";

impl<'a> Infer<'_, 'a> {
    pub(super) fn builtin(&mut self, at: Span, call: &syn::ExprCall, name: &str) -> Inferred {
        let (callee, arguments) = (&*call.func, &call.args);
        if let Some(&value) = Environment::ALL.iter().find(|each| each.name() == name) {
            // A client knows which contract it talks to, but not when its message will arrive.
            if !matches!(value, Environment::This | Environment::ChainId) {
                self.require_chain(callee, &format!("`{name}()`"));
            }
            let [] = self.exactly(callee, arguments, "")?;
            return Some((Kind::Environment(value), Ty::Known(value.ty())));
        }
        if let Some(&builtin) = Builtin::PLAIN.iter().find(|each| each.name() == name) {
            return self.plain_builtin(call, builtin);
        }
        match name {
            _ if AWAITS.contains(&name) => self.lone_await(call, None),
            "require" => self.require_call(call),
            "revert" if arguments.is_empty() => Some((Kind::Revert(Reason::Empty), self.never(at))),
            "revert" => {
                let [reason] = self.exactly(callee, arguments, "\"why\"")?;
                Some((Kind::Revert(self.reason(reason)?), self.never(at)))
            }
            "revert_with" => {
                let data = self.sole_argument(callee, arguments, Type::Bytes)?;
                Some((Kind::RevertWith(data.into()), self.never(at)))
            }
            "emit" => self.emit(call),
            "abi_decode" => self.abi_decode(at, call),
            "keccak256" => self.hash(call, Builtin::Keccak256),
            "hash_struct" => {
                let [message] = self.exactly(callee, arguments, "message")?;
                let message = self.value(message);
                Some((Kind::HashStruct(message.into()), Ty::Known(Type::B256)))
            }
            "sha256" => self.hash(call, Builtin::Sha256),
            "abi_encode" => self.encoding(call, Builtin::AbiEncode),
            "abi_encode_packed" => self.encoding(call, Builtin::AbiEncodePacked),
            // Nobody has the key of the zero address.
            "try_ecrecover" => {
                let signer = self.node_by(at, |this| {
                    this.plain_builtin(call, Builtin::EcrecoverOrZero)
                })?;
                Some((
                    Kind::NonZero(signer.into()),
                    Ty::Known(Type::option(Type::Address)),
                ))
            }
            "eth_signed" => {
                let prefix = self.node(
                    at,
                    Kind::Bytes(SIGNED_PREFIX.to_vec()),
                    Ty::Known(Type::Bytes),
                );
                let parts = vec![prefix, self.sole_argument(callee, arguments, Type::B256)?];
                applied(Builtin::Keccak256, vec![self.packed(at, parts)])
            }
            "Default::default" => {
                let [] = self.exactly(callee, arguments, "")?;
                let ty = self.fresh(at, Class::Any);
                self.require_default(at, &ty);
                Some((Kind::Default, ty))
            }
            "cmp::min" | "cmp::max" => {
                let [left, right] = self.exactly(callee, arguments, "a, b")?;
                let left = self.expr(left);
                let ty = self.ty(&left);
                let right = self.expect_value(right, &ty);
                self.require_order(span_of(callee), &ty);
                Some((
                    Kind::Extreme(
                        name.strip_prefix("cmp::")?.into(),
                        left.into(),
                        right.into(),
                    ),
                    ty,
                ))
            }
            "mem::swap" | "mem::take" | "mem::replace" => self.memory_function(call, name),
            _ => self.unknown_function(callee, name),
        }
    }

    fn plain_builtin(&mut self, call: &syn::ExprCall, builtin: Builtin) -> Inferred {
        let arguments = self.arguments(&call.func, &call.args, &builtin.parameters()?)?;
        if builtin.effects() != Effects::NONE {
            self.require_chain(&call.func, &format!("`{}`", builtin.name()));
        }
        applied(builtin, arguments)
    }

    fn packed(&mut self, at: Span, parts: Vec<Node>) -> Node {
        self.node(
            at,
            Kind::Builtin(Builtin::AbiEncodePacked, parts),
            Ty::Known(Type::Bytes),
        )
    }

    fn memory_function(&mut self, call: &syn::ExprCall, name: &str) -> Inferred {
        let (callee, arguments) = (&*call.func, &call.args);
        let written = match name {
            "mem::take" => self.exactly::<1>(callee, arguments, "&mut place")?[0],
            "mem::swap" => self.exactly::<2>(callee, arguments, "&mut a, &mut b")?[0],
            _ => self.exactly::<2>(callee, arguments, "&mut place, value")?[0],
        };
        let target = self.writable(written)?;
        let ty = self.ty(&target);
        let new = match name {
            "mem::take" => {
                self.require_default(span_of(callee), &ty);
                self.node(span_of(callee), Kind::Default, ty.clone())
            }
            "mem::swap" => {
                let other = self.operand(&arguments[1])?;
                self.unify(&arguments[1], &ty, &self.ty(&other));
                return Some((Kind::Swap(target.into(), other.into()), Ty::unit()));
            }
            _ => self.expect(&arguments[1], &ty),
        };
        Some((Kind::Replace(target.into(), new.into()), ty))
    }

    /// `Dapp::deploy(..)`, for the dApp of another module.
    pub(super) fn create(&mut self, at: Span, call: &syn::ExprCall, dapp: TypeRef) -> Inferred {
        self.require_chain(&call.func, "`deploy`");
        let module = self.checker.declarations[dapp].scope.module;
        let id = self.checker.child(self.scope, &call.func, module)?;
        let child = &self.checker.program.children[id.0];
        let is_payable = child
            .init
            .as_ref()
            .is_some_and(|init| init.mutability == Mutability::Payable);
        let mut types: Vec<Type> = child.constructor_parameters().cloned().collect();
        types.extend(is_payable.then_some(Type::U256));
        let mut arguments = self.arguments(&call.func, &call.args, &types)?;
        arguments.extend((!is_payable).then(|| self.node(at, Kind::Zero, Ty::Known(Type::U256))));
        applied(Builtin::Create(id), arguments)
    }

    fn unknown_function(&mut self, callee: &syn::Expr, name: &str) -> Inferred {
        let declarations = self.checker.declarations;
        let own = declarations.names_in(self.scope);
        let known = own.chain(built_in_functions());
        let help = match name {
            "ask" | "seal" => format!("`{name}` is client code: call it in the body of an await"),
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

    fn require_call(&mut self, call: &syn::ExprCall) -> Inferred {
        if call.args.len() != 1 {
            self.exactly::<2>(&call.func, &call.args, "condition, \"why\"")?;
        }
        let condition = self.expect(&call.args[0], &Ty::BOOL);
        let reason = match call.args.get(1) {
            Some(reason) => self.reason(reason)?,
            None => Reason::Empty,
        };
        Some((Kind::Require(condition.into(), reason), Ty::unit()))
    }

    fn reason(&mut self, written: &syn::Expr) -> Option<Reason> {
        if let Some((ty, TypeKind::Error(item))) = self.literal_of(written) {
            let id = self.checker.custom_error(ty)?[0];
            let types = self.checker.program.errors[id.0].types().cloned().collect();
            return Some(Reason::Error(
                id,
                self.literal_fields(written, item, types)?,
            ));
        }
        let (text, declarations) = (self.expr(written), self.checker.declarations);
        if let Some(ty) = self.inference.known(&self.ty(&text))
            && let Some(declared) = declarations.declaration_of(&ty)
            && declarations.is_error_enum(declared)
        {
            let errors = self.checker.custom_error(declared)?;
            return Some(Reason::Variant(errors, text.into()));
        }
        if !self
            .inference
            .unify(&self.ty(&text), &Ty::Known(Type::String))
        {
            let help = "write `\"why\"`, the literal of an `#[error]` struct, or a value of an `#[error]` enum";
            return self.refuse(
                written,
                &self.ty(&text),
                "cannot be the reason of a revert",
                help,
            );
        }
        Some(Reason::Text(text.into()))
    }

    fn emit(&mut self, call: &syn::ExprCall) -> Inferred {
        self.require_chain(&call.func, "`emit`");
        let [argument] = self.exactly(&call.func, &call.args, "Event { .. }")?;
        let Some((ty, TypeKind::Event(item))) = self.literal_of(argument) else {
            let help = "mark a struct with `#[event]`, and write `emit(Name { .. })`";
            return self.fail(bare(argument), "`emit` takes the literal of an event", help);
        };
        let id = self.checker.event(ty)?;
        let members = &self.checker.program.events[id.0].members;
        let types = members.iter().map(|member| member.ty.clone()).collect();
        Some((
            Kind::Emit(id, self.literal_fields(argument, item, types)?),
            Ty::unit(),
        ))
    }

    /// The type that an expression names, if it has the form of a struct's literal.
    fn literal_of(&self, written: &syn::Expr) -> Option<(TypeRef, TypeKind<'a>)> {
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

    /// The values in the literal of an event or error.
    fn literal_fields(
        &mut self,
        written: &syn::Expr,
        item: &syn::ItemStruct,
        types: Vec<Type>,
    ) -> Option<Fields> {
        match bare(written) {
            syn::Expr::Struct(literal) => {
                let names = item.fields.members().map(|it| member_name(&it));
                let members: Vec<_> = names.zip(types.iter().map(Ty::from)).collect();
                self.named_fields(literal, &members, None)
            }
            syn::Expr::Call(tuple) => self
                .arguments(&tuple.func, &tuple.args, &types)
                .map(positional),
            other => self
                .arguments(other, &Default::default(), &types)
                .map(positional),
        }
    }

    fn hash(&mut self, call: &syn::ExprCall, builtin: Builtin) -> Inferred {
        let [written] = self.exactly(&call.func, &call.args, "bytes")?;
        let (value, bytes) = (self.value(written), Ty::Known(Type::Bytes));
        let bytes = match self.open(&value) {
            Ty::Known(Type::String) => self.coerced(value, Kind::Cast, bytes),
            Ty::Known(Type::FixedBytes(_)) => self.packed(value.span, vec![value]),
            ty if self.inference.unify(&ty, &bytes) => value,
            ty if self
                .element_type(&ty)
                .is_some_and(|it| self.inference.unify(&it, &Ty::Known(Type::U8))) =>
            {
                self.coerced(value, Kind::AsSlice, bytes)
            }
            _ => {
                let help = format!("write `{}(abi_encode(..))`", builtin.name());
                return self.refuse(
                    written,
                    &self.ty(&value),
                    "cannot be hashed as it is",
                    &help,
                );
            }
        };
        applied(builtin, vec![bytes])
    }

    fn encoding(&mut self, call: &syn::ExprCall, builtin: Builtin) -> Inferred {
        let parts = call.args.iter().map(|written| {
            let value = self.value(written);
            let (at, ty) = (value.span, self.ty(&value));
            if builtin == Builtin::AbiEncode {
                self.require(
                    at,
                    &ty,
                    |ty| !ty.is_unit(),
                    "cannot be encoded",
                    "leave it out",
                );
            } else {
                self.inference.note(&ty, Use::Public);
                self.require(
                    at,
                    &ty,
                    can_pack,
                    "has no packed encoding",
                    "use `abi_encode`",
                );
            }
            value
        });
        applied(builtin, parts.collect())
    }

    /// `abi_decode::<T>(bytes)`. Without `T`, the context decides.
    fn abi_decode(&mut self, at: Span, call: &syn::ExprCall) -> Inferred {
        let stated = match bare(&call.func) {
            syn::Expr::Path(callee) => &callee.path.segments.last()?.arguments,
            _ => &syn::PathArguments::None,
        };
        let ty = match stated {
            syn::PathArguments::None => self.fresh(at, Class::Any),
            syn::PathArguments::AngleBracketed(list)
                if list.args.len() == 1
                    && let syn::GenericArgument::Type(ty) = &list.args[0] =>
            {
                self.annotation(ty)
            }
            _ => {
                let help = "write `abi_decode::<(A, B)>(bytes)` for several values";
                return self.fail(stated, "`abi_decode` takes one type", help);
            }
        };
        let bytes = self.arguments(&call.func, &call.args, &[Type::Bytes])?;
        let ty = self.composite(at, ty);
        self.require(
            at,
            &ty,
            |ty| !ty.is_unit(),
            "cannot be decoded",
            "leave it out",
        );
        Some((Kind::Builtin(Builtin::AbiDecode, bytes), ty))
    }
}

pub fn applied(builtin: Builtin, arguments: Vec<Node>) -> Inferred {
    let ty = builtin.result().expect("the built-in has one type");
    Some((Kind::Builtin(builtin, arguments), Ty::Known(ty)))
}

fn can_pack(ty: &Type) -> bool {
    ty.is_word() || *ty == Type::String || ty.element().is_some_and(Type::is_word)
}
