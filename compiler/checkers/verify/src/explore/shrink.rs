//! Cuts a disagreement down to the transactions that it needs.

use crate::compare::{Disagreement, Run, Target};
use crate::transaction::Transaction;
use alloy_dyn_abi::DynSolValue;
use alloy_primitives::U256;
use prisma_fuzz::{Move, Oracle};

/// Later words of a message's data stay as they are.
const MAX_WORDS: usize = 256;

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

pub fn shrink(mut target: &Target, found: Disagreement) -> Disagreement {
    prisma_fuzz::shrink(&mut target, found)
}

impl Oracle for &Target {
    type Move = Transaction;
    type Finding = Disagreement;

    fn replay(&mut self, moves: Vec<Transaction>) -> (Option<Disagreement>, usize) {
        (replay(self, &moves).err(), moves.len())
    }

    fn simpler(&self, transaction: &Transaction) -> Vec<Transaction> {
        let mut forms = Vec::new();
        let mut offer = |edit: &dyn Fn(&mut Transaction)| {
            edit(forms.push_mut(transaction.clone()));
        };
        if transaction.delegates {
            offer(&|form| form.delegates = false);
        }
        for index in 0..transaction.answers.len() {
            offer(&|form| drop(form.answers.remove(index)));
        }
        for index in 0..transaction.callbacks.len() {
            offer(&|form| drop(form.callbacks.remove(index)));
        }
        forms
    }
}

impl AsRef<[Transaction]> for Disagreement {
    fn as_ref(&self) -> &[Transaction] {
        &self.transactions
    }
}

/// The data may be damaged, so it is taken as words, after any selector.
impl Move for Transaction {
    fn values(&self) -> Vec<DynSolValue> {
        let data = &self.message.data;
        let words = data[data.len() % 32..].chunks(32).take(MAX_WORDS);
        let amounts = [U256::from(self.wait), self.gift, self.message.value];
        let numbers = amounts.into_iter().chain(words.map(U256::from_be_slice));
        numbers.map(DynSolValue::from).collect()
    }

    fn set_values(&mut self, values: Vec<DynSolValue>) {
        let numbers = prisma_fuzz::words(&values);
        (self.wait, self.gift, self.message.value) = (numbers[0].to(), numbers[1], numbers[2]);
        let mut data = self.message.data.to_vec();
        let start = data.len() % 32;
        for (word, number) in data[start..].chunks_mut(32).zip(&numbers[3..]) {
            word.copy_from_slice(&number.to_be_bytes::<32>());
        }
        self.message.data = data.into();
    }
}
