//! `Option` and enums with fields, which are structs to the IR.

use super::{EnumKind, EnumType, Expr, ExprKind, StructType, Type};
use alloy_primitives::U256;
use std::ops::Range;
use std::sync::Arc;

/// One variant of a struct that stands for an enum.
///
/// The struct's first member is the tag: a `bool` in an `Option`, and otherwise an enum. The fields
/// of all variants follow in order. The front end's code keeps those of every variant but the
/// tagged one at zero, so passes and back ends treat the struct like any other.
///
/// The pass `share-variants` relies on no more than this: a member that lies in some variants'
/// ranges is zero unless the tag names one of them, and is not written on its own while it is dead.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Variant {
    pub name: String,
    /// The names in the source: `0`, `1` and so on in a tuple variant.
    pub fields: Vec<String>,
    /// The struct's members that hold them.
    pub members: Range<usize>,
}

impl Type {
    pub fn option(payload: Type) -> Type {
        let variant = |name: &str, members: Range<usize>| Variant {
            name: name.into(),
            fields: vec!["0".into(); members.len()],
            members,
        };
        Type::Struct(Arc::new(StructType {
            module: String::new(),
            name: "Option".into(),
            members: vec![("is_some".into(), Type::Bool), ("value".into(), payload)],
            variants: vec![variant("None", 1..1), variant("Some", 1..2)],
        }))
    }

    /// `std::cmp::Ordering`. Like `Option`, it belongs to no module.
    pub fn ordering() -> Type {
        Type::Enum(Arc::new(EnumType {
            module: String::new(),
            name: "Ordering".into(),
            variants: ["Less", "Equal", "Greater"].map(String::from).into(),
            kind: EnumKind::Numbered(vec![U256::MAX, U256::ZERO, U256::ONE]),
        }))
    }

    /// The `T` of an `Option<T>`.
    pub fn as_option(&self) -> Option<&Type> {
        match self {
            Type::Struct(def) if !def.variants.is_empty() && def.members[0].1 == Type::Bool => {
                Some(&def.members[1].1)
            }
            _ => None,
        }
    }

    /// The variants of an `Option` or an enum with fields, and none for any other type.
    pub fn variants(&self) -> &[Variant] {
        match self {
            Type::Struct(def) => &def.variants,
            _ => &[],
        }
    }

    pub fn has_variants(&self) -> bool {
        !self.variants().is_empty()
    }

    /// The position of the variant that a member belongs to.
    pub fn variant_of(&self, member: usize) -> Option<usize> {
        (self.variants().iter()).position(|variant| variant.members.contains(&member))
    }
}

impl Expr {
    /// A value of a type that [has variants](Type::has_variants).
    pub fn variant(ty: Type, position: usize, fields: Vec<Expr>) -> Expr {
        if position == 0 && fields.is_empty() {
            return Expr::zero(ty);
        }
        let mut parts: Vec<Expr> = ty.members().into_iter().cloned().map(Expr::zero).collect();
        parts[0] = Expr::number(position, parts[0].ty.clone());
        parts.splice(ty.variants()[position].members.clone(), fields);
        Expr::new(ExprKind::Aggregate(parts), ty)
    }

    pub fn some(payload: Expr) -> Expr {
        Expr::variant(Type::option(payload.ty.clone()), 1, vec![payload])
    }

    /// `Some(payload)` if the condition holds. Otherwise `None`, and `payload` is not evaluated.
    pub fn some_if(condition: Expr, payload: Expr) -> Expr {
        let some = Expr::some(payload);
        let none = Expr::zero(some.ty.clone());
        Expr::choose(condition, some, none)
    }

    /// The operands of [`Expr::some_if`].
    pub fn as_some_if(&self) -> Option<(&Expr, &Expr)> {
        let ExprKind::If(condition, some, none) = &self.kind else {
            return None;
        };
        match (&some.kind, &none.kind, self.ty.as_option()) {
            (ExprKind::Aggregate(parts), ExprKind::Zero, Some(_))
                if parts[0] == Expr::bool(true) =>
            {
                Some((condition, &parts[1]))
            }
            _ => None,
        }
    }
}
