//! From what a body gives to the message of its step.

use super::homes::belongs_elsewhere;
use crate::party::acts::party;
use crate::party::context;
use crate::value::abi::{decode, spread};
use crate::{Portable, Result, Sealed};
use alloy_dyn_abi::DynSolValue;
use alloy_primitives::U256;
use std::marker::PhantomData;

/// What a body comes to: `None` is "not now".
pub type Offered = Result<Option<Reply>>;

/// A step's message, and the Ether that goes with it.
pub struct Reply {
    pub(crate) arguments: Vec<DynSolValue>,
    pub(crate) value: U256,
}

impl Reply {
    pub fn unpaid<M: Portable>(message: M) -> Reply {
        Reply::paid((U256::ZERO, message))
    }

    pub fn paid<M: Portable>((value, message): (U256, M)) -> Reply {
        let arguments = spread(&message);
        Reply { arguments, value }
    }

    pub fn empty() -> Offered {
        Ok(Some(Reply::unpaid(())))
    }

    pub fn stake(amount: &[u8]) -> Offered {
        Ok(Some(Reply::paid((decode(amount)?, ()))))
    }

    /// `who` may admit others than the one who sealed it, so a missing secret is no error.
    pub fn opening<T: Portable>(step: &str, sealed: &[u8]) -> Offered {
        let (party, sealed) = (party("await_open"), decode::<Sealed<T>>(sealed)?);
        let opening = party.opening(sealed)?;
        if opening.is_none() && !sealed.is_zero() {
            let text = format!("cannot take `{step}`: this party has no secret for {sealed}");
            party.input.remark_once(text);
        }
        if let Some(connection) = context::connection().filter(|_| opening.is_some())
            && belongs_elsewhere(&connection, sealed.into())?
        {
            let text = format!("not taking `{step}`: {sealed} belongs to another open instance");
            party.input.remark_once(text);
            return Ok(None);
        }
        Ok(opening.map(Reply::unpaid))
    }
}

/// A body gave a `T`, and its step wants an `M`.
///
/// `.offer()` finds the inherent method if `T` can be `M`, and only otherwise the trait's. That
/// infers a bare `ask(..)` as the message, where one trait for all forms would be ambiguous.
pub struct Gave<M, T>(T, PhantomData<M>);

impl<M, T> Gave<M, T> {
    pub fn by(body: impl FnOnce() -> T) -> Gave<M, T> {
        Gave(body(), PhantomData)
    }
}

impl<M> Gave<M, M> {
    pub fn offer(self) -> Result<Option<M>> {
        Ok(Some(self.0))
    }
}

pub trait Otherwise<M, T> {
    fn offer(self) -> Result<Option<M>>
    where
        T: Offer<M>;
}

impl<M, T> Otherwise<M, T> for Gave<M, T> {
    fn offer(self) -> Result<Option<M>>
    where
        T: Offer<M>,
    {
        self.0.into_message()
    }
}

#[diagnostic::on_unimplemented(
    message = "this body gives `{Self}`, but its step needs `{M}`",
    label = "expected `{M}`, or an `Option` or `prisma::Result` of it"
)]
pub trait Offer<M> {
    fn into_message(self) -> Result<Option<M>>;
}

#[diagnostic::do_not_recommend]
impl<M> Offer<M> for Option<M> {
    fn into_message(self) -> Result<Option<M>> {
        Ok(self)
    }
}

#[diagnostic::do_not_recommend]
impl<M> Offer<M> for Result<M> {
    fn into_message(self) -> Result<Option<M>> {
        self.map(Some)
    }
}

#[diagnostic::do_not_recommend]
impl<M> Offer<M> for Result<Option<M>> {
    fn into_message(self) -> Result<Option<M>> {
        self
    }
}
