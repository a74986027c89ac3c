//! Comparing and numbering the values of enums and of `Option`.

use super::Lower;
use super::flatten::hoist;
use super::snippets::{all_of, equality, is_quiet, op, project, reach};
use alloy_primitives::U256;
use prisma_ir::{BinaryOp, Block, EnumKind, Expr, ExprKind, IntType, Type};

/// Up to this many words are compared one by one. More are hashed.
const MAX_COMPARED: usize = 8;

impl Lower<'_, '_> {
    /// `left == right`. Where the variant of one is known, only that variant's fields matter.
    pub(super) fn equal(&mut self, left: Expr, right: Expr) -> Expr {
        let ty = left.ty.clone();
        let members = ty.members();
        let compared = match literal_tag(&right).or(literal_tag(&left)) {
            _ if !ty.has_variants() => {
                return equality(BinaryOp::Eq, left, right);
            }
            Some(tag) => ty.variants()[tag].members.clone(),
            None if members.len() <= MAX_COMPARED && members.iter().all(|it| it.is_word()) => {
                1..members.len()
            }
            None => return equality(BinaryOp::Eq, left, right),
        };
        let mut out = Vec::new();
        let left = match is_quiet(&right) {
            true => self.in_place(left, &mut out),
            false => self.locals.repeatable("left", left, &mut out),
        };
        let right = self.in_place(right, &mut out);
        let pairs = std::iter::once(0).chain(compared).map(|at| {
            let [left, right] = [&left, &right].map(|it| project(it, at));
            equality(BinaryOp::Eq, left, right)
        });
        Expr::block(out, all_of(pairs.collect()).expect("the tags are compared"))
    }

    /// Evaluates `value` so far that its parts can be read, until other code runs.
    pub(super) fn in_place(&mut self, value: Expr, out: &mut Block) -> Expr {
        let value = hoist(value, out);
        match value.kind {
            ExprKind::Read(place) => {
                let place = self.locals.pin(place, out);
                reach(&place, &value.ty, out);
                Expr::read(place, value.ty)
            }
            _ => self.locals.repeatable("value", value, out),
        }
    }

    /// What `as` converts: for an enum with stated numbers the variant's, and else the value.
    pub(super) fn discriminant(&mut self, value: Expr) -> Expr {
        if !matches!(&value.ty, Type::Enum(def) if matches!(def.kind, EnumKind::Numbered(_))) {
            return value;
        }
        let mut out = Vec::new();
        let value = self.locals.repeatable("variant", value, &mut out);
        Expr::block(out, number_of(&value))
    }
}

/// The stated number of a variant that can be evaluated any number of times, as an `I256`.
pub fn number_of(variant: &Expr) -> Expr {
    let Type::Enum(def) = &variant.ty else {
        return variant.clone();
    };
    match (&def.kind, variant.as_word()) {
        (EnumKind::Numbered(numbers), Some(at)) => {
            number_at(variant, &numbers[at.to::<usize>()..][..1], 0)
        }
        (EnumKind::Numbered(numbers), None) => number_at(variant, numbers, 0),
        (EnumKind::Plain | EnumKind::Tag | EnumKind::Interface, _) => variant.clone(),
    }
}

/// The variant of a value that is written out.
pub fn literal_tag(value: &Expr) -> Option<usize> {
    match &value.kind {
        _ if !value.ty.has_variants() => None,
        ExprKind::Zero => Some(0),
        ExprKind::Aggregate(parts) => Some(parts[0].as_word()?.to()),
        _ => None,
    }
}

/// The number of `variant`, among those of the variants from `first` on. It halves them until the
/// rest are in a row.
fn number_at(variant: &Expr, numbers: &[U256], first: usize) -> Expr {
    let ty = Type::Int(IntType::I256);
    if let [only] = numbers {
        return Expr::word(*only, ty);
    }
    if numbers
        .windows(2)
        .all(|pair| pair[0].wrapping_add(U256::ONE) == pair[1])
    {
        let offset = Expr::word(numbers[0].wrapping_sub(U256::from(first)), ty.clone());
        return op(&variant.clone().cast(ty), BinaryOp::WrappingAdd, &offset);
    }
    let (low, high) = numbers.split_at(numbers.len() / 2);
    let middle = first + low.len();
    let is_low = op(
        variant,
        BinaryOp::Lt,
        &Expr::number(middle, variant.ty.clone()),
    );
    Expr::choose(
        is_low,
        number_at(variant, low, first),
        number_at(variant, high, middle),
    )
}
