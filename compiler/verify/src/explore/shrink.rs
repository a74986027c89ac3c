//! Cuts a disagreement down to the transactions that it needs.

use crate::compare::{Disagreement, Run, Target};
use crate::transaction::Transaction;
use alloy_primitives::U256;

/// Bounds the time that shrinking takes.
const MOST_TRANSACTIONS: usize = 20_000;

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

pub fn shrink(target: &Target, mut best: Disagreement) -> Disagreement {
    let mut budget = MOST_TRANSACTIONS;
    let mut position = 0;
    let mut improved = false;
    // Going on from where the last candidate helped spares trying the earlier ones each time.
    loop {
        let candidates = simpler(&best.transactions);
        let mut found = None;
        for (index, candidate) in candidates.enumerate().skip(position) {
            budget = budget.saturating_sub(candidate.len() + 1);
            if budget == 0 {
                return best;
            }
            if let Err(smaller) = replay(target, &candidate) {
                found = Some((index, smaller));
                break;
            }
        }
        match found {
            Some((index, smaller)) => (position, best, improved) = (index, smaller, true),
            None if improved => (position, improved) = (0, false),
            None => return best,
        }
    }
}

/// Sequences with fewer transactions, then with a simpler one.
fn simpler(sequence: &[Transaction]) -> impl Iterator<Item = Vec<Transaction>> + use<> {
    let length = sequence.len();
    let sizes = [length / 2, length / 4, 2, 1]
        .into_iter()
        .filter(|&size| size > 0);
    let cuts = sizes.flat_map(|size| {
        (1..length.saturating_sub(size)).map(move |start| (start..start + size, None))
    });
    let changes = sequence
        .iter()
        .enumerate()
        .flat_map(|(index, transaction)| {
            let forms = simpler_forms(transaction).into_iter();
            forms.map(move |form| (index..index + 1, Some(form)))
        });
    let edits: Vec<_> = cuts.chain(changes).collect();
    let sequence = sequence.to_vec();
    edits.into_iter().map(move |(range, replacement)| {
        let mut edited = sequence.clone();
        edited.splice(range, replacement);
        edited
    })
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
