//! Which accounts have code, and who signs a transaction.
//!
//! Between two transactions any account may gain or lose code: it is created or destroyed, or it
//! delegates (EIP-7702). Within one, a contract shows no code until its constructor has ended.

use super::{Message, Preference, Run};
use crate::layout;
use crate::logic::{Law, Term, Variable};
use crate::model::{CODE, World, set_of_accounts};
use prisma_ir::Type;

impl Run<'_> {
    /// Whether the account can call back and spend its Ether, if only in its constructor.
    pub fn runs_code(&self, account: Term) -> Term {
        let other = self.model.runs_code(&self.state.world.slots, account);
        let is_this = account.equals(self.model.this);
        is_this.choose(Term::bool(self.is_deployed), other)
    }

    pub(super) fn has_code(&self, account: Term) -> Term {
        self.runs_code(account) & !self.is_unborn(account)
    }

    fn is_unborn(&self, account: Term) -> Term {
        self.state.world.unborn.select(account) & account.differs(self.model.this)
    }

    /// The built-in. An account that a spec asks about is not being created.
    pub(super) fn ask_for_code(&mut self, account: Term) -> Term {
        if self.running.is_empty() && self.is_deployed {
            self.assume(!self.is_unborn(account));
            return self.runs_code(account);
        }
        self.prefer(Preference::Plain, !self.is_unborn(account));
        self.has_code(account)
    }

    /// The message that starts a transaction. A sender with code is set going by any signer, which
    /// is the sender itself if it delegates.
    pub fn message_from(&mut self, from: Term, value: Term) -> Message {
        let signer = layout::unknown_word(&Type::Address);
        let origin = self.runs_code(from).choose(signer, from);
        let can_sign = match self.model.signers {
            Some(signers) => signers.select(origin) & !self.is_unborn(origin),
            None => !self.runs_code(signer),
        };
        self.assume(!signer.is_zero() & signer.differs(self.model.this) & can_sign);
        for account in [from, origin] {
            self.prefer(Preference::Plain, !self.runs_code(account));
        }
        self.prefer(Preference::Plain, !self.is_unborn(from));
        Message {
            from,
            origin,
            value,
            data: None,
        }
    }

    /// A search changes one account at a time, and none unless somebody can tell.
    pub(super) fn change_code(&mut self) {
        let before = self.slot(CODE);
        self.state.world.slots[CODE] = match self.is_search() {
            false => set_of_accounts().declare(),
            true if !self.model.tells_accounts_apart => before,
            true => {
                let (changes, account) = (Term::flag(), layout::unknown_word(&Type::Address));
                self.prefer(Preference::Short, !changes);
                self.log
                    .changes_of_code
                    .push((self.guard() & changes, account));
                changes.choose(before.store(account, !before.select(account)), before)
            }
        };
    }

    /// Any contracts are in their constructors now. `within` a transaction, no more than before.
    pub(super) fn create_contracts(&mut self, within: Option<&World>) {
        // To a contract that never asks, they are contracts that accept every payment.
        if !self.model.asks_for_code {
            return;
        }
        let law = within.map(|before| {
            let (key, entry) = (Variable::new(Type::U256).declare(), Term::flag());
            Law {
                key,
                entry,
                formula: entry.implies(before.unborn.select(key)),
            }
        });
        let unborn = Variable {
            law,
            ..set_of_accounts()
        };
        self.state.world.unborn = unborn.declare();
    }
}
