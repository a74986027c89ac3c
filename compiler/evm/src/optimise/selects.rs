//! If-conversion: replaces a branch by arithmetic on its condition, where that is shorter.

use crate::graph::{BlockId, Exit, Function, Op, Replacements, Value};
use crate::opcode::Effect;
use crate::opcode::Opcode::{self, Add, And, Eq, IsZero, Lt, Mul, Or, SLt, Xor};
use alloy_primitives::U256;

/// `base op term` on one side of a branch, and `base` on the other.
struct Select {
    side: usize,
    opcode: Opcode,
    base: Value,
    term: Value,
}

/// Tells whether it changed anything. It leaves blocks that nothing reaches.
pub fn convert(function: &mut Function) -> bool {
    let (mut replacements, mut changed) = (Replacements::default(), false);
    for id in function.block_ids() {
        if let Exit::Branch(_, arms) = function.blocks[id].exit {
            changed |= lift_common(function, id, arms, &mut replacements);
        }
    }
    function.substitute(&replacements);
    for id in function.block_ids() {
        if let Exit::Branch(condition, arms) = function.blocks[id].exit {
            changed |= flatten(function, id, condition, arms).is_some();
        }
    }
    changed
}

/// Computes before the branch what both arms begin with, if they join at once.
fn lift_common(
    function: &mut Function,
    id: BlockId,
    arms: [BlockId; 2],
    to: &mut Replacements,
) -> bool {
    let [yes, no] = arms.map(|it| &function.blocks[it]);
    let (Some(a), Some(b)) = (yes.instructions.first(), no.instructions.first()) else {
        return false;
    };
    let is_common = yes.exit.successors() == no.exit.successors()
        && a.op.effect() == Effect::Pure
        && (a.op, &a.operands) == (b.op, &b.operands);
    if is_common {
        let [kept, dropped] = arms.map(|it| function.blocks[it].instructions.remove(0));
        to.insert(dropped.results[0], Value::Temp(kept.results[0]));
        function.limits[kept.results[0]] = U256::MAX;
        function.blocks[id].instructions.push(kept);
    }
    is_common
}

fn flatten(
    function: &mut Function,
    id: BlockId,
    condition: Value,
    arms: [BlockId; 2],
) -> Option<()> {
    let [Exit::Jump(join, yes), Exit::Jump(same, no)] = arms.map(|it| &function.blocks[it].exit)
    else {
        return None;
    };
    let mut differing = (0..yes.len()).filter(|&index| join == same && yes[index] != no[index]);
    let (index, None) = (differing.next()?, differing.next()) else {
        return None;
    };
    let select = Select::find(function, arms, [yes[index], no[index]])?;
    let (join, mut arguments, mut flag) = (*join, yes.clone(), condition);
    let is_flag = function.blocks[id]
        .definition(condition)
        .is_some_and(|it| match it.op {
            Op::Evm(And) => it.operands[1] == Value::ONE,
            op => matches!(op, Op::Evm(Lt | SLt | Eq | IsZero)),
        });
    let negations = if select.side == 1 {
        1
    } else {
        2 * usize::from(!is_flag)
    };
    for _ in 0..negations {
        flag = function.append(id, IsZero, &[flag]);
    }
    let term = function.append(id, Mul, &[flag, select.term]);
    arguments[index] = function.append(id, select.opcode, &[term, select.base]);
    function.blocks[id].exit = Exit::Jump(join, arguments);
    Some(())
}

impl Select {
    /// If the arms do nothing but choose between these values.
    fn find(function: &Function, arms: [BlockId; 2], values: [Value; 2]) -> Option<Select> {
        [0, 1].into_iter().find_map(|side| {
            let (chosen, base) = (values[side], values[1 - side]);
            let [own, other] =
                [side, 1 - side].map(|it| &function.blocks[arms[it]].instructions[..]);
            let (opcode, term) = match (own, other, chosen, base) {
                ([], [], _, Value::ZERO) => (Add, chosen),
                ([], [], Value::Const(high), Value::Const(low)) => {
                    (Add, high.checked_sub(low)?.into())
                }
                ([only], [], Value::Temp(result), _) if only.results[..] == [result] => {
                    match (only.op, &only.operands[..]) {
                        (Op::Evm(opcode @ (Add | Or | Xor)), &([same, term] | [term, same]))
                            if same == base =>
                        {
                            (opcode, term)
                        }
                        _ => return None,
                    }
                }
                _ => return None,
            };
            Some(Select {
                side,
                opcode,
                base,
                term,
            })
        })
    }
}
