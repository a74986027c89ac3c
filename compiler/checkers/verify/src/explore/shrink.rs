//! Cuts a disagreement down to the transactions that it needs.

use crate::compare::{Disagreement, Run, Target};
use crate::transaction::Transaction;
use alloy_primitives::U256;
use prisma_fuzz::remove_runs;

/// Bounds the time that shrinking takes.
const MAX_TRANSACTIONS: usize = 20_000;

/// Sends the transactions to a new run.
pub fn replay(target: &Target, transactions: &[Transaction]) -> Result<(), Disagreement> {
    let mut run = Run::new(target);
    for transaction in transactions {
        if run.expects(transaction) {
            run.send(transaction)?;
        }
    }
    Ok(())
}

pub fn shrink(target: &Target, best: Disagreement) -> Disagreement {
    let mut shrinker = Shrinker {
        target,
        best,
        budget: MAX_TRANSACTIONS,
    };
    loop {
        let before = shrinker.best.transactions.clone();
        remove_runs(before.len(), |run| {
            shrinker.attempt(|sequence| drop(sequence.drain(run)));
            shrinker.best.transactions.len()
        });
        (0..before.len()).for_each(|index| shrinker.simplify(index));
        if shrinker.best.transactions == before {
            return shrinker.best;
        }
    }
}

struct Shrinker<'t> {
    target: &'t Target,
    best: Disagreement,
    budget: usize,
}

impl Shrinker<'_> {
    /// Keeps a change if the transactions still show a disagreement.
    fn attempt(&mut self, change: impl FnOnce(&mut Vec<Transaction>)) -> bool {
        let mut sequence = self.best.transactions.clone();
        change(&mut sequence);
        self.budget = self.budget.saturating_sub(sequence.len() + 1);
        let found = (self.budget > 0).then(|| replay(self.target, &sequence).err());
        found.flatten().map(|found| self.best = found).is_some()
    }

    fn simplify(&mut self, index: usize) {
        // Going on from the last form that helped spares trying the earlier ones each time.
        let mut refused = 0;
        while let Some(transaction) = self.best.transactions.get(index) {
            let mut forms = simpler_forms(transaction).into_iter().skip(refused);
            match forms.position(|form| self.attempt(|sequence| sequence[index] = form)) {
                Some(position) => refused += position,
                None => return,
            }
        }
    }
}

fn simpler_forms(transaction: &Transaction) -> Vec<Transaction> {
    let mut forms = Vec::new();
    let mut offer = |edit: &dyn Fn(&mut Transaction)| {
        let mut form = transaction.clone();
        edit(&mut form);
        if form != *transaction {
            forms.push(form);
        }
    };
    offer(&|form| form.wait = 0);
    offer(&|form| form.delegates = false);
    offer(&|form| form.gift = U256::ZERO);
    offer(&|form| form.message.value = U256::ZERO);
    offer(&|form| form.message.value = form.message.value.min(U256::ONE));
    for index in 0..transaction.answers.len() {
        offer(&|form| drop(form.answers.remove(index)));
    }
    for index in 0..transaction.callbacks.len() {
        offer(&|form| drop(form.callbacks.remove(index)));
    }
    let data = &transaction.message.data;
    for offset in (data.len() % 32..data.len()).step_by(32) {
        let word = U256::from_be_slice(&data[offset..][..32]);
        for small in [U256::ZERO, U256::ONE] {
            let simple = word.min(small).to_be_bytes::<32>();
            offer(&|form| {
                form.message.data = [&data[..offset], &simple, &data[offset + 32..]]
                    .concat()
                    .into()
            });
        }
    }
    forms
}
