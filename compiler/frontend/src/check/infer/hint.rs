//! What the context of an expression tells it beforehand.

use super::ty::Ty;
use prisma_ir::Type;

/// It is passed down to the expressions that give the value of a block, an `if` or a `match`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Hint {
    None,
    /// `Bytes` are declared, so a `collect` gives them and no `Vec`.
    Bytes,
    /// Likewise for a `String`.
    Text,
    /// A `Result` is wanted, so `try_from` gives one and no `Option`.
    Result,
    /// An `Option` is wanted, so a `collect` of `Option`s gives one.
    Option,
    /// The block of a `flat_map`'s closure may end in an iterator. No branch is told so.
    Iterator,
}

impl Hint {
    pub fn of(expected: &Ty) -> Hint {
        match expected {
            Ty::Known(Type::Bytes) => Hint::Bytes,
            Ty::Known(Type::String) => Hint::Text,
            Ty::Known(ty) if ty.as_result().is_some() => Hint::Result,
            Ty::Applied(head, _) if *head == super::applied::Head::built_in("Result") => {
                Hint::Result
            }
            Ty::Known(ty) if ty.as_option().is_some() => Hint::Option,
            Ty::Option(_) => Hint::Option,
            _ => Hint::None,
        }
    }
}
