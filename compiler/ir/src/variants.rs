//! `Option`, `Result` and enums with fields, which are structs to the IR.

use super::{EnumKind, EnumType, Expr, ExprKind, GenericArgument, Stmt, StructType, Type};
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

/// One of a built-in enum, which has one field or none.
fn variant(name: &str, members: Range<usize>) -> Variant {
    Variant {
        name: name.into(),
        fields: vec!["0".into(); members.len()],
        members,
    }
}

fn built_in_enum(name: &str, variants: &[&str], kind: EnumKind) -> Type {
    Type::Enum(Arc::new(EnumType {
        module: String::new(),
        name: name.into(),
        variants: variants.iter().map(|&it| it.into()).collect(),
        kind,
    }))
}

impl Type {
    pub fn option(payload: Type) -> Type {
        Type::Struct(Arc::new(StructType {
            module: String::new(),
            name: "Option".into(),
            arguments: Vec::new(),
            members: vec![
                ("is_some".into(), Type::Bool),
                ("value".into(), payload.stored()),
            ],
            variants: vec![variant("None", 1..1), variant("Some", 1..2)],
        }))
    }

    pub fn result(ok: Type, error: Type) -> Type {
        let tag = built_in_enum("Result", &["Ok", "Err"], EnumKind::Tag);
        Type::Struct(Arc::new(StructType {
            module: String::new(),
            name: "Result".into(),
            arguments: [&ok, &error]
                .map(|it| GenericArgument::Type(it.clone().loaded()))
                .into(),
            members: vec![
                ("tag".into(), tag),
                ("ok".into(), ok.stored()),
                ("err".into(), error.stored()),
            ],
            variants: vec![variant("Ok", 1..2), variant("Err", 2..3)],
        }))
    }

    /// `std::cmp::Ordering`. Like `Option`, it belongs to no module.
    pub fn ordering() -> Type {
        let numbers = EnumKind::Numbered(vec![U256::MAX, U256::ZERO, U256::ONE]);
        built_in_enum("Ordering", &["Less", "Equal", "Greater"], numbers)
    }

    /// `std::num::TryFromIntError`.
    pub fn narrowing_error() -> Type {
        built_in_enum("TryFromIntError", &["Overflow"], EnumKind::Plain)
    }

    /// `std::marker::PhantomData<of>`.
    pub fn phantom(of: Type) -> Type {
        Type::Struct(Arc::new(StructType {
            module: String::new(),
            name: "PhantomData".into(),
            arguments: vec![GenericArgument::Type(of)],
            members: StructType::no_members(),
            variants: Vec::new(),
        }))
    }

    /// `std::cmp::Reverse<of>`.
    pub fn reverse(of: Type) -> Type {
        Type::Struct(Arc::new(StructType {
            module: String::new(),
            name: "Reverse".into(),
            arguments: vec![GenericArgument::Type(of.clone())],
            members: vec![("0".into(), of)],
            variants: Vec::new(),
        }))
    }

    pub fn is_reverse(&self) -> bool {
        matches!(self, Type::Struct(def) if def.module.is_empty() && def.name == "Reverse")
    }

    /// A word that is always zero. It stands for unit in a variant, and fills a struct without fields.
    pub fn nothing() -> Type {
        built_in_enum("Unit", &["Unit"], EnumKind::Plain)
    }

    pub fn is_nothing(&self) -> bool {
        matches!(self, Type::Enum(def) if def.module.is_empty() && def.name == "Unit")
    }

    /// As the field of a variant.
    pub fn stored(self) -> Type {
        if self.is_unit() {
            Type::nothing()
        } else {
            self
        }
    }

    /// The reverse of [`Type::stored`].
    pub fn loaded(self) -> Type {
        if self.is_nothing() {
            Type::unit()
        } else {
            self
        }
    }

    /// The members that hold the `T` and the `E` of a `Result<T, E>`.
    pub fn as_result(&self) -> Option<[&Type; 2]> {
        match self {
            Type::Struct(def) if def.module.is_empty() && def.name == "Result" => {
                Some([&def.members[1].1, &def.members[2].1])
            }
            _ => None,
        }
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

impl StructType {
    /// The members of a struct without fields.
    pub fn no_members() -> Vec<(String, Type)> {
        vec![("unit".into(), Type::nothing())]
    }
}

impl Expr {
    /// As the field of a variant: see [`Type::stored`].
    pub fn stored(self) -> Expr {
        let nothing = || Expr::zero(Type::nothing());
        match self.kind {
            _ if !self.ty.is_unit() => self,
            ExprKind::Zero => nothing(),
            ExprKind::Block(statements, value) => Expr::block(statements, value.stored()),
            ExprKind::If(condition, then, otherwise) => {
                Expr::choose(*condition, then.stored(), otherwise.stored())
            }
            _ => Expr::block(vec![Stmt::Eval(self)], nothing()),
        }
    }

    /// A value of a type that [has variants](Type::has_variants).
    pub fn variant(ty: Type, position: usize, fields: Vec<Expr>) -> Expr {
        if position == 0 && fields.is_empty() {
            return Expr::zero(ty);
        }
        let mut parts: Vec<Expr> = ty.members().into_iter().cloned().map(Expr::zero).collect();
        parts[0] = Expr::number(position, parts[0].ty.clone());
        parts.splice(
            ty.variants()[position].members.clone(),
            fields.into_iter().map(Expr::stored),
        );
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
