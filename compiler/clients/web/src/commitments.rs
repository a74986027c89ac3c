//! Infers which values are commitments, and which open them: a hash is checked against a value
//! that somebody gave, or looked up among such values.

use crate::flow::{Flow, Holder, Slot, reach};
use prisma_ir::BinaryOp;
use std::collections::BTreeSet;

#[derive(Default)]
pub struct Commitments {
    /// What a hash is checked against.
    pub promises: BTreeSet<Slot>,
    /// The hashes that are checked.
    pub seals: BTreeSet<Slot>,
    /// What those are made of, short of what the contract has stored.
    pub secrets: BTreeSet<Slot>,
}

impl Commitments {
    /// `given` are the slots that messages fill.
    pub fn new(flow: &Flow, given: impl IntoIterator<Item = Slot>) -> Commitments {
        let (given, mut found) = (flow.targets(given), Commitments::default());
        let tests = flow.operations.iter();
        let tests = tests.filter(|it| matches!(it.op, BinaryOp::Eq | BinaryOp::Ne));
        let tests = tests.flat_map(|it| [(&it.left, &it.right), (&it.right, &it.left)]);
        for hash in &flow.hashes {
            let copies = flow.targets([hash.clone()]);
            let keys = copies.iter();
            let keys = keys.filter(|it| matches!(it.holder, Holder::Key(..)));
            let others = tests.clone().filter(|(own, _)| copies.contains(*own));
            let checks = others.map(|(_, other)| other).chain(keys);
            let checks: Vec<Slot> = checks.filter(|it| given.contains(*it)).cloned().collect();
            if checks.is_empty() {
                continue;
            }
            let edges = flow.copies.iter().chain(&flow.encodings);
            let edges = edges.filter(|[from, _]| !matches!(from.holder, Holder::Global(_)));
            let parts = reach([hash.clone()], edges.map(|[from, to]| (to, from)));
            found.secrets.extend(parts);
            found.promises.extend(flow.sources(checks));
            found.seals.extend(copies);
        }
        found
    }
}
