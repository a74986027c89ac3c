//! Control-flow simplification: tidies control flow.
//!
//! Afterwards every block is reachable, and each target of a branch has no other predecessor.

use super::threading::thread;
use crate::graph::{
    Block, BlockId, ENTRY, Exit, Flow, Function, Instruction, Op, Replacements, Temp, Value,
    numbered,
};
use crate::opcode::{Effect, Opcode};
use std::mem::take;

/// One change can make way for another, but rarely for long.
const MAX_ROUNDS: usize = 4;

/// Threading copies no more than a check.
const MAX_COMPARED: usize = 2;

pub fn tidy(function: &mut Function) {
    for _ in 0..MAX_ROUNDS {
        let mut changed = shortcut(function);
        compact(function);
        changed |= remove_constant_parameters(function);
        changed |= merge(function);
        changed |= thread(function);
        if !changed {
            break;
        }
    }
    normalise(function);
}

pub fn normalise(function: &mut Function) {
    compact(function);
    let counts = predecessor_counts(function);
    for id in function.block_ids() {
        if let Exit::Branch(condition, targets) = function.blocks[id].exit {
            let loc = function.blocks[id].exit_loc.clone();
            let targets = targets.map(|target| match counts[target] {
                1 => target,
                _ => function.add_block(Exit::Jump(target, Vec::new()), &loc),
            });
            function.blocks[id].exit = Exit::Branch(condition, targets);
        }
    }
}

/// Drops unreachable blocks, and puts the others in reverse postorder.
fn compact(function: &mut Function) {
    let order = Flow::reverse_postorder(function);
    let mut renamed = vec![ENTRY; function.blocks.len()];
    for (new, &old) in numbered(&order) {
        renamed[old] = new;
    }
    let mut old = take(&mut function.blocks);
    function.blocks = order.iter().map(|&id| take(&mut old[id])).collect();
    for block in &mut function.blocks {
        for target in block.exit.successors_mut() {
            *target = renamed[*target];
        }
    }
}

fn predecessor_counts(function: &Function) -> Vec<usize> {
    let mut counts = vec![0; function.blocks.len()];
    for block in &function.blocks {
        for &target in block.exit.successors() {
            counts[target] += 1;
        }
    }
    counts
}

/// The exit of a block that does nothing else.
fn bare_exit(block: &Block) -> Option<&Exit> {
    (block.parameters.is_empty() && block.instructions.is_empty()).then_some(&block.exit)
}

/// Whether two blocks make the same checks, and then jump to the same place with the same values.
pub fn lead_alike(function: &Function, a: BlockId, b: BlockId) -> bool {
    let [a, b] = [a, b].map(|id| &function.blocks[id]);
    let mut twins: Vec<(Temp, Temp)> = Vec::new();
    let are_alike = |ours: &[Value], theirs: &[Value], twins: &[(Temp, Temp)]| {
        let is_twin =
            |x: &Value, y: &Value| x.temp().zip(y.temp()).is_some_and(|it| twins.contains(&it));
        ours.len() == theirs.len()
            && (ours.iter().zip(theirs)).all(|(x, y)| x == y || is_twin(x, y))
    };
    a.parameters.is_empty()
        && b.parameters.is_empty()
        && a.instructions.len() == b.instructions.len()
        && a.instructions.len() <= MAX_COMPARED
        && a.instructions.iter().zip(&b.instructions).all(|(x, y)| {
            twins.extend(x.results.iter().copied().zip(y.results.iter().copied()));
            matches!(x.op.effect(), Effect::Pure | Effect::Fails)
                && x.op == y.op
                && are_alike(&x.operands, &y.operands, &twins)
        })
        && matches!((&a.exit, &b.exit), (Exit::Jump(x, ours), Exit::Jump(y, theirs))
            if x == y && are_alike(ours, theirs, &twins))
}

/// Skips empty blocks, settles constant branches, and turns branches to a revert into checks.
fn shortcut(function: &mut Function) -> bool {
    let mut changed = false;
    for id in Flow::reverse_postorder(function).into_iter().rev() {
        if let Exit::Branch(condition, targets) = function.blocks[id].exit {
            let targets = targets.map(|target| match bare_exit(&function.blocks[target]) {
                Some(Exit::Jump(next, arguments)) if arguments.is_empty() => *next,
                _ => target,
            });
            let exit = settle_branch(function, id, condition, targets);
            changed |= !matches!(exit, Exit::Branch(..));
            function.blocks[id].exit = exit;
        }
        if let Exit::Jump(target, _) = function.blocks[id].exit
            && let Some(exit @ (Exit::Jump(..) | Exit::Fail(_))) =
                bare_exit(&function.blocks[target])
        {
            let exit = exit.clone();
            if let Exit::Fail(_) = exit {
                function.blocks[id].exit_loc = function.blocks[target].exit_loc.clone();
            }
            function.blocks[id].exit = exit;
        }
    }
    changed
}

fn settle_branch(function: &mut Function, id: BlockId, on: Value, to: [BlockId; 2]) -> Exit {
    let jump = |target| Exit::Jump(target, Vec::new());
    if on.constant().is_some() || to[0] == to[1] {
        return jump(to[usize::from(on == Value::ZERO)]);
    }
    match to.map(|target| bare_exit(&function.blocks[target]).cloned()) {
        [Some(Exit::Fail(revert)), _] => {
            let check = Instruction::new(
                Op::FailIf(revert),
                &[on],
                &[],
                &function.blocks[to[0]].exit_loc,
            );
            function.blocks[id].instructions.push(check);
            jump(to[1])
        }
        [_, Some(Exit::Fail(revert))] => {
            let opposite = negate(function, id, on);
            let check = Instruction::new(
                Op::FailIf(revert),
                &[opposite],
                &[],
                &function.blocks[to[1]].exit_loc,
            );
            function.blocks[id].instructions.push(check);
            jump(to[0])
        }
        [Some(Exit::Jump(a, yes)), Some(Exit::Jump(b, no))] if a == b => {
            select_flag(function, id, on, [&yes, &no])
                .map_or(Exit::Branch(on, to), |arguments| Exit::Jump(a, arguments))
        }
        [Some(Exit::Return(yes)), Some(Exit::Return(no))] => {
            select_flag(function, id, on, [&yes, &no]).map_or(Exit::Branch(on, to), Exit::Return)
        }
        _ => Exit::Branch(on, to),
    }
}

/// Computes the values that a condition chooses between, if they are equal or neighbours.
fn select_flag(
    function: &mut Function,
    id: BlockId,
    condition: Value,
    [yes, no]: [&[Value]; 2],
) -> Option<Vec<Value>> {
    let neighbours = |a: &Value, b: &Value| a.small().zip(b.small()).map(|(a, b)| a.abs_diff(b));
    if !yes
        .iter()
        .zip(no)
        .all(|(a, b)| a == b || neighbours(a, b) == Some(1))
    {
        return None;
    }
    let chosen = yes.iter().zip(no).map(|(&a, &b)| {
        if a == b {
            return a;
        }
        let mut flag = negate(function, id, condition);
        if a > b {
            flag = negate(function, id, flag);
        }
        function.append(id, Opcode::Add, &[flag, a.min(b)])
    });
    Some(chosen.collect())
}

fn negate(function: &mut Function, id: BlockId, condition: Value) -> Value {
    function.append(id, Opcode::IsZero, &[condition])
}

/// Removes each parameter that can only get one value.
fn remove_constant_parameters(function: &mut Function) -> bool {
    let mut sources = vec![Vec::new(); function.blocks.len()];
    for (id, block) in numbered::<BlockId, _>(&function.blocks) {
        if let Exit::Jump(target, arguments) = &block.exit
            && !arguments.is_empty()
        {
            sources[*target].push(id);
        }
    }
    let (mut replacements, mut changed) = (Replacements::default(), false);
    // A loop's parameter can only be judged after those of the joins inside it.
    for (id, sources) in numbered::<BlockId, _>(&sources).chain(numbered(&sources).rev()) {
        if sources.is_empty() {
            continue;
        }
        let mut needed = Vec::new();
        for (index, &parameter) in function.blocks[id].parameters.iter().enumerate() {
            let given = sources
                .iter()
                .map(|&from| function.blocks[from].exit.operands()[index]);
            let given = given.map(|value| replacements.resolve(value));
            let mut others = given.filter(|&value| value != Value::Temp(parameter));
            let first = others.next().unwrap_or(Value::ZERO);
            needed.push(others.any(|value| value != first));
            if !needed[index] {
                replacements.insert(parameter, first);
                changed = true;
            }
        }
        function.blocks[id].parameters.retain_mut(flagged(&needed));
        for &from in sources {
            function.blocks[from]
                .exit
                .arguments_mut()
                .retain_mut(flagged(&needed));
        }
    }
    if changed {
        function.substitute(&replacements);
    }
    changed
}

/// A filter that keeps the items whose flag is set.
pub fn flagged<T>(flags: &[bool]) -> impl FnMut(&mut T) -> bool {
    let mut flags = flags.iter();
    move |_| flags.next() == Some(&true)
}

/// Appends each block to its only predecessor, if that jumps to it.
fn merge(function: &mut Function) -> bool {
    let counts = predecessor_counts(function);
    let mut changed = false;
    for id in function.block_ids() {
        while let Exit::Jump(target, arguments) = &function.blocks[id].exit
            && counts[*target] == 1
            && arguments.is_empty()
        {
            let target = *target;
            let next = take(&mut function.blocks[target]);
            let block = &mut function.blocks[id];
            block.instructions.extend(next.instructions);
            (block.exit, block.exit_loc) = (next.exit, next.exit_loc);
            changed = true;
        }
    }
    changed
}
