//! Peephole optimisation: shortens neighbouring instructions.

use super::Item::{self, Dup, Op, Push, Swap};
use super::Items;
use crate::opcode::Opcode::{Add, And, Eq, Gt, IsZero, Lt, Not, Or, Pop, Shl, Shr, Xor};
use alloy_primitives::U256;
use prisma_ir::ones;

pub fn shorten(items: &mut Items) {
    for (item, origin) in std::mem::take(items).with_origins() {
        items.extend([item], origin);
        while let Some((count, shorter)) = shorter_ending(items) {
            items.replace_last(count, &shorter);
        }
    }
}

/// How many of the last items can go, and what takes their place.
fn shorter_ending(items: &[Item]) -> Option<(usize, Vec<Item>)> {
    Some(match *items {
        [.., Swap(a), Swap(b)] if a == b => (2, vec![]),
        [.., Dup(_) | Push(_), Op(Pop)] => (2, vec![]),
        [.., Push(U256::ONE), Op(Shl)] => (2, vec![Dup(1), Op(Add)]),
        [
            ..,
            Push(U256::ZERO),
            Op(Not),
            Push(spare),
            Op(Shr),
            Op(And),
            Push(by),
            Op(Shl),
        ] if by < spare => (7, cut_out(spare, spare - by)),
        [
            ..,
            Push(by),
            Op(Shr),
            Push(U256::ZERO),
            Op(Not),
            Push(spare),
            Op(Shr),
            Op(And),
        ] if by < spare => (7, cut_out(spare - by, spare)),
        [.., Push(by), Op(Shr), Push(mask), Op(And)]
            if mask.byte_len() > 1
                && mask == ones(mask.bit_len())
                && by < U256::from(mask.leading_zeros()) =>
        {
            let spare = U256::from(mask.leading_zeros());
            (4, cut_out(spare - by, spare))
        }
        // Setting some bits and flipping those that are not wanted needs no inverted mask.
        [.., Push(mask), Op(Not), Op(And), Push(bits), Op(Or)]
            if bits & mask == bits && (mask ^ bits).byte_len() <= bits.byte_len() =>
        {
            (5, vec![Push(mask), Op(Or), Push(mask ^ bits), Op(Xor)])
        }
        [.., Push(U256::ZERO), Op(Add)] => (2, vec![]),
        [.., Dup(1), Swap(1)] => (1, vec![]),
        [.., Swap(1), Op(Pop), Op(Pop)] => (3, vec![Op(Pop); 2]),
        [.., Swap(1), Op(Pop), Swap(1), Op(Pop)] => (4, vec![Swap(2), Op(Pop), Op(Pop)]),
        [.., Swap(2), Op(Pop), Op(Pop), Swap(1), Op(Pop)] => {
            (5, vec![Swap(3), Op(Pop), Op(Pop), Op(Pop)])
        }
        [.., Swap(1), Op(opcode)] => (2, vec![Op(opcode.mirrored()?)]),
        [.., a @ Push(_), b @ Push(_), Swap(1)] => (3, vec![b, a]),
        [.., Dup(depth @ ..16), push @ Push(_), Swap(1)] => (3, vec![push, Dup(depth + 1)]),
        [.., push @ Push(_), Dup(depth @ 2..), Swap(1)] => (3, vec![Dup(depth - 1), push]),
        [.., Dup(a @ ..16), Dup(b @ 2..), Swap(1)] => (3, vec![Dup(b - 1), Dup(a + 1)]),
        _ => return None,
    })
}

/// Two shifts are shorter than one and a wide mask.
fn cut_out(up: U256, down: U256) -> Vec<Item> {
    vec![Push(up), Op(Shl), Push(down), Op(Shr)]
}

/// Changes code that leaves a condition into code that leaves its opposite.
pub fn negate(items: &mut Items) {
    let (count, opposite) = negated_ending(items);
    items.replace_last(count, &opposite);
}

/// How many more instructions the opposite condition takes.
pub fn negation_cost(items: &[Item]) -> isize {
    let (count, opposite) = negated_ending(items);
    opposite.len() as isize - count as isize
}

fn negated_ending(items: &[Item]) -> (usize, Vec<Item>) {
    let movable = |bound: U256| !bound.is_zero() && bound.bit_len() < 256;
    match *items {
        [.., Op(IsZero)] => (1, vec![]),
        [.., Op(Eq)] => (1, vec![Op(Xor)]),
        [.., Op(Xor)] => (1, vec![Op(Eq)]),
        [.., Push(bound), Op(Lt)] if movable(bound) => (2, vec![Push(bound + U256::ONE), Op(Gt)]),
        [.., Push(bound), Op(Gt)] if movable(bound) => (2, vec![Push(bound - U256::ONE), Op(Lt)]),
        [.., Push(bound), copy @ Dup(2..), Op(Lt)] if movable(bound) => {
            (3, vec![Push(bound - U256::ONE), copy, Op(Gt)])
        }
        [.., Push(bound), copy @ Dup(2..), Op(Gt)] if movable(bound) => {
            (3, vec![Push(bound + U256::ONE), copy, Op(Lt)])
        }
        _ => (0, vec![Op(IsZero)]),
    }
}
