//! Conversions between numbers, bytes and text.

use super::Lower;
use super::link::Link;
use super::snippets::{int_of, like, op, require};
use crate::check::conversions::{Conversion, refusal};
use crate::check::thir::{Node, Piece};
use prisma_ir::{BinaryOp, Block, Builtin, Expr, ExprKind, Failure, Panic, Stmt, Type, fold_cast};
use syn::spanned::Spanned;

impl Lower<'_, '_> {
    /// `T::from(value)` and `value.into()`. Inference lets through those that only a constant can make.
    pub(super) fn convert_exactly(&mut self, at: &dyn Spanned, value: Expr, to: &Type) -> Expr {
        let fits = value
            .as_word()
            .zip(to.as_int())
            .is_some_and(|(word, int)| word <= int.max());
        if !fits && !Conversion::Lossless.allows(&value.ty, to) {
            self.refuse::<()>(at, &value.ty, &refusal(to), Conversion::Lossless.help());
        }
        match (&value.ty, to) {
            _ if self.is_exact(&value) => converted(value, to.clone()),
            (Type::Array(..), Type::FixedBytes(_) | Type::Address) => {
                let bytes = self.converted_items(at, value, &Type::Bytes);
                self.word_of_slice(bytes, to.clone())
            }
            (Type::FixedBytes(_) | Type::Address, &Type::Array(_, length)) => {
                let mut out = Vec::new();
                let word = self
                    .locals
                    .repeatable("word", value.clone().cast(Type::U256), &mut out);
                let last = value.ty.padding() + 8 * (length - 1);
                let byte = |at: usize| {
                    op(
                        &word,
                        BinaryOp::Shr,
                        &Expr::number(last - 8 * at, Type::U256),
                    )
                    .cast(Type::U8)
                };
                Expr::block(
                    out,
                    Expr::new(
                        ExprKind::Aggregate((0..length).map(byte).collect()),
                        to.clone(),
                    ),
                )
            }
            (Type::Array(..) | Type::Vec(_) | Type::Bytes, _) => {
                self.converted_items(at, value, to)
            }
            _ => self.convert(value, to),
        }
    }

    fn converted_items(&mut self, at: &dyn Spanned, items: Expr, to: &Type) -> Expr {
        let converted = self.convert_items(at, super::operands::Operand::Value(items), to);
        self.recover(converted)
            .unwrap_or_else(|| Expr::zero(to.clone()))
    }

    /// `value as to`.
    pub(super) fn convert(&mut self, value: Expr, to: &Type) -> Expr {
        match to {
            Type::Int(_) if self.is_exact(&value) => self.wrap(value, to.clone()),
            Type::Int(_) => converted(self.discriminant(value), to.clone()),
            _ => converted(value, to.clone()),
        }
    }

    pub(super) fn try_from(&mut self, value: &Node, to: &Type) -> Expr {
        let (mut out, value) = (Vec::new(), self.expr(value));
        let (fits, narrow) = self.narrowed(value, to.clone(), &mut out);
        Expr::block(out, Expr::some_if(fits, narrow))
    }

    /// `try_into`, which gives an `Option`, and alloy's `to`.
    pub(super) fn narrowing_method(&mut self, value: Expr, result: &Type) -> Link {
        let (mut out, to) = (Vec::new(), result.as_option().unwrap_or(result));
        let (fits, narrow) = self.narrowed(value, to.clone(), &mut out);
        if to != result {
            return Link::optional(out, fits, narrow.into());
        }
        out.push(require(fits, Panic::Overflow));
        Link::after(out, narrow)
    }

    /// Whether a number fits another type, and its value there.
    fn narrowed(&mut self, value: Expr, to: Type, out: &mut Block) -> (Expr, Expr) {
        let value = self.locals.repeatable("value", value, out);
        if self.is_exact(&value) {
            return (self.fits(value.clone(), to.clone()), self.wrap(value, to));
        }
        let narrow = self.locals.variable("narrow", value.clone().cast(to), out);
        let [before, after] = [&value, &narrow].map(|it| it.clone().cast(Type::U256));
        let mut fits = op(&before, BinaryOp::Eq, &after);
        // The same word can be a negative number or a huge one.
        if int_of(&value).signed != int_of(&narrow).signed {
            let signed = if int_of(&value).signed {
                &value
            } else {
                &narrow
            };
            fits = op(
                &fits,
                BinaryOp::And,
                &op(signed, BinaryOp::Ge, &like(0, signed)),
            );
        }
        (fits, narrow)
    }

    /// A length or position, in the unsigned type that its context asks for.
    pub(super) fn as_count(&mut self, count: Expr, ty: &Type) -> Expr {
        match ty.as_int() {
            Some(int) if count.as_word().is_some_and(|it| it <= int.max()) => {
                Expr::new(count.kind, ty.clone())
            }
            // No transaction can count as far as 64 bits.
            Some(int) if int.bits < 64 => {
                let mut out = Vec::new();
                let count = self.locals.repeatable("count", count, &mut out);
                let fits = op(&count, BinaryOp::Le, &Expr::word(int.max(), Type::U256));
                out.push(require(fits, Panic::Overflow));
                Expr::block(out, count.cast(ty.clone()))
            }
            _ => count.cast(ty.clone()),
        }
    }

    /// `FixedBytes::from_slice(bytes)`, and the same for `Address`. As in alloy, the lengths must agree.
    pub(super) fn word_of_slice(&mut self, bytes: Expr, ty: Type) -> Expr {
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
        Expr::block(out, decoded)
    }

    /// `format!`, which packs its pieces into one `String`.
    pub(super) fn format(&mut self, pieces: &[Piece], arguments: &[Node]) -> Expr {
        let order = pieces.iter().filter_map(|piece| match piece {
            Piece::Argument(position) => Some(*position),
            Piece::Text(_) => None,
        });
        let (is_in_order, mut out) = (order.eq(0..arguments.len()), Vec::new());
        let texts = arguments
            .iter()
            .map(|argument| match text_of(self.expr(argument)) {
                text if is_in_order => text,
                text => self.locals.repeatable("text", text, &mut out),
            });
        let texts: Vec<Expr> = texts.collect();
        let parts = pieces.iter().map(|piece| match piece {
            Piece::Text(text) => {
                Expr::new(ExprKind::Bytes(text.clone().into_bytes()), Type::String)
            }
            Piece::Argument(position) => texts[*position].clone(),
        });
        let mut parts: Vec<Expr> = parts.collect();
        let whole = match parts.len() {
            0 | 1 => parts.pop().unwrap_or(Expr::zero(Type::String)),
            _ => Expr::builtin(Builtin::AbiEncodePacked, parts).cast(Type::String),
        };
        Expr::block(out, whole)
    }

    /// The text of a `String` that must be a literal, or a constant that is one.
    pub(super) fn fixed_text(&mut self, node: &Node, what: &str) -> Option<String> {
        let given = match node.kind {
            crate::check::thir::Kind::Variable(it) => self.texts.get(&it).cloned(),
            _ => None,
        };
        match given.unwrap_or_else(|| self.expr(node)).kind {
            ExprKind::Bytes(text) => String::from_utf8(text).ok(),
            _ => self.checker.refuse_text(self.scope, &node.span, what),
        }
    }
}

/// What `{}` shows.
pub fn text_of(value: Expr) -> Expr {
    match value.ty {
        Type::String => value,
        _ => Expr::builtin(Builtin::Decimal, vec![value.cast(Type::U256)]),
    }
}

/// `FixedBytes` lie at the other end of their word than a number does.
fn converted(value: Expr, to: Type) -> Expr {
    let (before, after) = (value.ty.padding(), to.padding());
    let shift = |op, value: Expr, bits| {
        Expr::binary(op, value.cast(Type::U256), Expr::number(bits, Type::U256))
    };
    match value.as_word() {
        Some(word) => Expr::word(fold_cast(word >> before << after, &to), to),
        None if value.ty == to => value,
        None if before > 0 => shift(BinaryOp::Shr, value, before).cast(to),
        None if after > 0 => shift(BinaryOp::Shl, value, after).cast(to),
        None if to == Type::Address && !value.ty.is_interface() => value.cast(Type::U256).cast(to),
        None => value.cast(to),
    }
}
