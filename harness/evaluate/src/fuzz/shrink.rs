//! The oracle for shrinking: whether some moves show a difference between the variants.

use alloy_dyn_abi::DynSolValue;
use alloy_primitives::{Address, U256};
use prisma_fuzz::{Oracle, words};

use super::moves::Move;
use super::play::{Stop, play};
use crate::Error;
use crate::measure::{Run, Saved};

/// So much gas takes about as long as an ordinary move.
const GAS_PER_MOVE: usize = 100_000;

/// Moves whose last shows a difference.
pub struct Finding<'a> {
    pub moves: Vec<Move<'a>>,
    /// For each move, in the first variant.
    pub course: Vec<Circumstances>,
    pub error: Error,
}

#[derive(Default)]
pub struct Circumstances {
    /// Where the contract is before the move.
    pub contract: Option<Address>,
    pub fails: bool,
    /// For each child that there is after it, the file that gives its ABI.
    pub children: Vec<String>,
}

pub struct Replayer<'a, 'r> {
    pub run: &'r mut Run<'a>,
    pub start: &'r Saved,
}

impl<'a> Replayer<'a, '_> {
    /// `None` if the moves show no difference.
    pub fn shrink(mut self, moves: Vec<Move<'a>>) -> Option<Finding<'a>> {
        let found = self.replay(moves).0?;
        // Most reverted moves and views matter to nothing.
        let (last, earlier) = found.moves.split_last()?;
        let needed = (earlier.iter().zip(&found.course))
            .filter_map(|(step, how)| (!how.fails && !step.is_view()).then_some(step));
        let shorter = self.replay(needed.chain([last]).cloned().collect()).0;
        Some(prisma_fuzz::shrink(&mut self, shorter.unwrap_or(found)))
    }
}

impl<'a> Oracle for Replayer<'a, '_> {
    type Move = Move<'a>;
    type Finding = Finding<'a>;

    fn replay(&mut self, steps: Vec<Move<'a>>) -> (Option<Finding<'a>>, usize) {
        self.run.restore(self.start);
        let (mut moves, mut course, mut work) = (Vec::new(), Vec::new(), 0);
        for step in steps {
            work += 1;
            let contract = self.run.contract;
            let (succeeded, error) = match play(self.run, &step) {
                Ok(effect) => {
                    work += effect.work as usize / GAS_PER_MOVE;
                    (effect.succeeded, None)
                }
                Err(Stop::Difference { error, succeeded }) => (succeeded, Some(error)),
                Err(Stop::Impossible) => continue,
                Err(Stop::OutOfGas) => break,
            };
            moves.push(step);
            course.push(Circumstances {
                contract,
                fails: !succeeded,
                children: self.run.children().into(),
            });
            if let Some(error) = error {
                let found = Finding {
                    moves,
                    course,
                    error,
                };
                return (Some(found), work);
            }
        }
        (None, work)
    }

    fn simpler(&self, step: &Move<'a>) -> Vec<Move<'a>> {
        let abi = &self.run.lanes[0].variant.contract.abi;
        let decoded = step.call().and_then(|call| call.decoded(abi));
        decoded.map(Move::Call).into_iter().collect()
    }
}

impl<'a> AsRef<[Move<'a>]> for Finding<'a> {
    fn as_ref(&self) -> &[Move<'a>] {
        &self.moves
    }
}

impl prisma_fuzz::Move for Move<'_> {
    fn values(&self) -> Vec<DynSolValue> {
        match self {
            Self::Wait { seconds, blocks } => vec![(*seconds).into(), (*blocks).into()],
            Self::Call(call) => [&call.args[..], &[call.value.into()]].concat(),
        }
    }

    fn set_values(&mut self, mut values: Vec<DynSolValue>) {
        let mut last = || -> U256 { words(values.pop().as_slice())[0] };
        match self {
            Self::Wait { seconds, blocks } => (*blocks, *seconds) = (last().to(), last().to()),
            Self::Call(call) => {
                call.value = last();
                call.args = values;
            }
        }
    }
}
