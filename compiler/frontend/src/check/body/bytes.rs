//! Taking bytes apart: `bytes[a..b]`, `from_slice` and `abi_decode`.

use super::fallback::Use;
use super::inference::{Class, Ty};
use super::places::{Located, Operand};
use super::{Body, Typed};
use crate::check::names::{Named, Namespace, Path};
use crate::syntax::bare;
use prisma_ir::{BinaryOp, Builtin, Expr, ExprKind, Failure, Panic, Stmt, Type};

impl Body<'_, '_> {
    /// `base[range]`, on `Bytes` or `FixedBytes`.
    pub(super) fn slice(
        &mut self,
        at: &syn::Expr,
        base: Operand,
        range: &syn::ExprRange,
    ) -> Option<Typed> {
        let base = match self.inference.known(base.ty()) {
            Some(Type::Bytes) => base,
            Some(Type::FixedBytes(_)) => {
                let word = self.read(at, base)?.expr;
                Operand::Value(Expr::builtin(Builtin::AbiEncodePacked, vec![word]).into())
            }
            _ => {
                let help = "`Bytes` and `FixedBytes` can; a `String` has `.as_bytes()`";
                return self.refuse(at, base.ty(), "cannot be sliced", help);
            }
        };
        let Located {
            setup: mut out,
            place,
            ..
        } = self.locate(base);
        let place = self.locals.pin(place, &mut out);
        let [start, end] = [&range.start, &range.end].map(|bound| {
            let bound = self
                .unsigned(bound.as_ref()?, Some(Use::Position))
                .cast(Type::U256);
            Some(self.locals.repeatable("bound", bound, &mut out))
        });
        let length = Expr::new(ExprKind::Length(place.clone()), Type::U256);
        let end = match (end, range.limits) {
            (None, _) => length,
            (Some(end), syn::RangeLimits::HalfOpen(_)) => end,
            (Some(last), syn::RangeLimits::Closed(_)) => {
                let is_inside = Expr::binary(BinaryOp::Lt, last.clone(), length);
                out.push(Stmt::require(is_inside, Failure::Panic(Panic::OutOfBounds)));
                Expr::binary(BinaryOp::WrappingAdd, last, Expr::number(1, Type::U256))
            }
        };
        let operands = vec![
            Expr::read(place, Type::Bytes),
            start.unwrap_or(Expr::zero(Type::U256)),
            end,
        ];
        Some(Expr::block(out, Expr::builtin(Builtin::Slice, operands)).into())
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

    /// `FixedBytes` of the length that the context asks for.
    pub(super) fn inferred_fixed_bytes(&mut self, at: &syn::Path) -> Ty {
        let ty = self.fresh(at, Class::Any);
        let is_fixed = |ty: &Type| matches!(ty, Type::FixedBytes(_));
        self.require(
            at,
            &ty,
            is_fixed,
            "is expected here, not `FixedBytes`",
            "convert with `as`",
        );
        ty
    }

    /// `FixedBytes::from_slice(bytes)`, and the same for `Address`. As in alloy, the lengths must agree.
    pub(super) fn word_of_slice(&mut self, call: &syn::ExprCall, ty: Type) -> Option<Typed> {
        let bytes = self
            .arguments(&call.func, &call.args, &[Type::Bytes])?
            .pop()?;
        let mut out = Vec::new();
        let place = self.locals.snapshot("bytes", bytes, &mut out);
        let spare = if ty == Type::Address {
            12
        } else {
            ty.padding() / 8
        };
        let length = Expr::new(ExprKind::Length(place.clone()), Type::U256);
        let fits = Expr::binary(BinaryOp::Eq, length, Expr::number(32 - spare, Type::U256));
        out.push(Stmt::require(fits, Failure::Panic(Panic::Assertion)));
        let bytes = Expr::read(place, Type::Bytes);
        let zeros = Expr::new(ExprKind::Bytes(vec![0; spare]), Type::Bytes);
        let word = match ty {
            _ if spare == 0 => bytes,
            Type::Address => Expr::builtin(Builtin::AbiEncodePacked, vec![zeros, bytes]),
            _ => Expr::builtin(Builtin::AbiEncodePacked, vec![bytes, zeros]),
        };
        let decoded = Expr::new(ExprKind::Builtin(Builtin::AbiDecode, vec![word]), ty);
        Some(Expr::block(out, decoded).into())
    }

    /// `abi_decode::<T>(bytes)`. Without `T`, the context decides.
    pub(super) fn abi_decode(&mut self, call: &syn::ExprCall) -> Option<Typed> {
        let stated = match bare(&call.func) {
            syn::Expr::Path(callee) => &callee.path.segments.last()?.arguments,
            _ => &syn::PathArguments::None,
        };
        let ty = match stated {
            syn::PathArguments::None => self.fresh(call, Class::Any),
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
        let ty: Ty = self.composite(call, ty);
        self.require(
            call,
            &ty,
            |ty| !ty.is_unit(),
            "cannot be decoded",
            "leave it out",
        );
        Some(self.typed(ExprKind::Builtin(Builtin::AbiDecode, bytes), ty))
    }
}
