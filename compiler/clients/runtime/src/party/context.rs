//! For whom this thread acts. It lets the prelude's functions go without a handle, as they do in
//! contract code.

use super::Party;
use crate::dapp::Connection;
use std::cell::RefCell;
use std::marker::PhantomData;

#[derive(Clone)]
pub(crate) enum Context {
    /// Before there is a contract.
    Deploying(Box<Party>),
    Attached(Connection),
}

thread_local! {
    static CURRENT: RefCell<Option<Context>> = const { RefCell::new(None) };
}

/// Restores the earlier context when it is dropped, on the same thread.
pub struct Entered(Option<Context>, PhantomData<*const ()>);

pub(crate) fn enter(context: Context) -> Entered {
    Entered(CURRENT.replace(Some(context)), PhantomData)
}

impl Drop for Entered {
    fn drop(&mut self) {
        CURRENT.set(self.0.take());
    }
}

pub(crate) fn party() -> Option<Party> {
    CURRENT.with_borrow(|context| match context.as_ref()? {
        Context::Deploying(party) => Some(Party::clone(party)),
        Context::Attached(connection) => Some(connection.party().clone()),
    })
}

pub(crate) fn connection() -> Option<Connection> {
    CURRENT.with_borrow(|context| match context.as_ref()? {
        Context::Deploying(_) => None,
        Context::Attached(connection) => Some(connection.clone()),
    })
}
