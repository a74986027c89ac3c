//! Rearranges the stack into a given order.

use crate::graph::Value;

/// How far below the top `SWAP` reaches. `DUP` reaches one slot less.
pub const REACH: usize = 16;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Move {
    Pop,
    /// Exchanges the top with the slot this far below it.
    Swap(usize),
    /// Copies the slot this far below the top.
    Dup(usize),
    /// Pushes a value that is not within reach, or anything.
    Push(Option<Value>),
}

/// The moves from `stack` to `target`, both from the bottom up, unless a slot is out of reach.
/// An empty slot is one whose content does not matter.
pub fn shuffle(stack: &[Option<Value>], target: &[Option<Value>]) -> Option<Vec<Move>> {
    let (mut stack, mut moves) = (stack.to_vec(), Vec::new());
    while let Some(next) = next_move(&stack, target) {
        let top = stack.len().wrapping_sub(1);
        match next {
            Move::Swap(depth) if depth <= REACH => stack.swap(top, top - depth),
            Move::Swap(_) => return None,
            Move::Dup(depth) => stack.push(stack[top - depth]),
            Move::Pop => stack.truncate(top),
            Move::Push(value) => stack.push(value),
        }
        moves.push(next);
    }
    Some(moves)
}

/// Each move puts a value in its place, or prepares for the next move to.
fn next_move(stack: &[Option<Value>], target: &[Option<Value>]) -> Option<Move> {
    let wanted = |index: usize| target.get(index).copied().flatten();
    let placed = |index: usize| wanted(index).is_some() && wanted(index) == stack[index];
    let mut lacking = (0..stack.len()).filter(|&index| wanted(index).is_some() && !placed(index));
    let depth = |index: usize| stack.len() - 1 - index;
    let produce = |value: Option<Value>| {
        let copy = stack.iter().rposition(|&slot| slot == value);
        match (value, copy) {
            (Some(Value::Temp(_)), Some(index)) if depth(index) < REACH => Move::Dup(depth(index)),
            _ => Move::Push(value),
        }
    };
    if let Some(top) = stack.len().checked_sub(1).filter(|&top| !placed(top)) {
        if let Some(home) = lacking.clone().find(|&index| wanted(index) == stack[top]) {
            return Some(Move::Swap(depth(home)));
        }
        let useless = !target.contains(&stack[top]) || stack[top].is_none();
        if top >= target.len() || useless && wanted(top).is_some() {
            return Some(Move::Pop);
        }
    }
    let Some(gap) = lacking.next() else {
        return target.get(stack.len()).map(|&value| produce(value));
    };
    let spare = (0..stack.len()).rfind(|&index| stack[index] == wanted(gap) && !placed(index));
    // Bringing it up would change nothing if the top, which is in place, is the same.
    let spare = spare.filter(|_| stack.last() != Some(&wanted(gap)));
    Some(spare.map_or_else(|| produce(wanted(gap)), |index| Move::Swap(depth(index))))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::graph::Temp;

    #[test]
    fn any_stack_reaches_any_order() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..3000 {
            let mut slots = |count| -> Vec<Option<Value>> {
                let length = random.usize(..count);
                let slot = |_| match random.usize(..10) {
                    0 | 1 => None,
                    2 => Some(Value::ONE),
                    temp => Some(Value::Temp(Temp(temp))),
                };
                (0..length).map(slot).collect()
            };
            let (mut stack, target) = (slots(12), slots(12));
            let given = stack.clone();
            for step in shuffle(&stack, &target).unwrap() {
                let top = stack.len().wrapping_sub(1);
                match step {
                    Move::Pop => stack.truncate(top),
                    Move::Swap(depth) => stack.swap(top, top - depth),
                    Move::Dup(depth) => stack.push(stack[top - depth]),
                    Move::Push(value @ Some(Value::Temp(_))) if given.contains(&value) => {
                        panic!("{value:?} was lost between {given:?} and {target:?}")
                    }
                    Move::Push(value) => stack.push(value),
                }
            }
            assert_eq!(stack.len(), target.len());
            assert!(
                target
                    .iter()
                    .zip(&stack)
                    .all(|(want, got)| want.is_none() || want == got)
            );
        }
    }
}
