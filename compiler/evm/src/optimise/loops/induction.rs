//! Strength reduction and linear-function test replacement: a counter that only serves to compute
//! an address becomes that address, and one that only counts runs down to zero.

use super::Loop;
use crate::graph::{BlockId, Exit, Flow, Function, Instruction, Op, Replacements, Temp, Value};
use crate::opcode::Opcode::{self, Add, Lt, Mul, Shl, Sub, Xor};
use crate::optimise::facts;
use alloy_primitives::U256;
use prisma_ir::amount;
use rustc_hash::FxHashMap;

/// A block, and an index into its instructions.
type Site = (BlockId, usize);

/// A parameter of a loop's header that grows by a constant in each turn.
struct Counter {
    index: usize,
    current: Temp,
    next: Temp,
    increment: Site,
    step: U256,
    test: Option<Test>,
}

/// The branch that ends a loop when its counter has come up to `end`, in steps of one.
#[derive(Clone, Copy)]
struct Test {
    block: BlockId,
    tested: Temp,
    end: Value,
}

/// An instruction that is linear in one operand, while the other stays the same throughout a loop.
struct Link {
    opcode: Opcode,
    other: Value,
    varies_first: bool,
}

struct Reducer<'a> {
    function: &'a mut Function,
    flow: &'a Flow,
    homes: Vec<BlockId>,
    uses: Vec<u32>,
    users: FxHashMap<Temp, Vec<Site>>,
    /// For each block that branches on `a < b`, the most that `b` can be.
    bounds: Vec<U256>,
    replacements: Replacements,
    /// The arithmetic outside of all loops.
    computed: FxHashMap<(Opcode, [Value; 2]), Temp>,
}

/// Tells whether it changed anything. It leaves dead instructions.
pub fn reduce_strength(function: &mut Function) -> bool {
    let flow = Flow::of(function);
    let loops = Loop::all(function, &flow);
    if loops.is_empty() {
        return false;
    }
    let mut users: FxHashMap<Temp, Vec<Site>> = FxHashMap::default();
    for &id in flow.order.iter().filter(|&&id| flow.depth[id] > 0) {
        for (index, instruction) in function.blocks[id].instructions.iter().enumerate() {
            for temp in instruction.operands.iter().filter_map(|it| it.temp()) {
                users.entry(temp).or_default().push((id, index));
            }
        }
    }
    let outside = flow.order.iter().filter(|&&id| flow.depth[id] == 0);
    let outside = outside.flat_map(|&id| &function.blocks[id].instructions);
    let computed = outside.filter_map(|it| match (it.op, &it.operands[..]) {
        (Op::Evm(opcode @ (Add | Sub | Mul | Shl)), &[a, b]) => {
            Some(((opcode, [a, b]), it.results[0]))
        }
        _ => None,
    });
    let mut reducer = Reducer {
        computed: computed.collect(),
        flow: &flow,
        homes: function.homes(),
        uses: function.use_counts(),
        users,
        bounds: bounds(function, &flow),
        replacements: Replacements::default(),
        function,
    };
    let mut changed = false;
    // Outer loops come first, as a change adds uses of what is outside its loop.
    for each in &loops {
        for index in 0..reducer.function.blocks[each.header].parameters.len() {
            let counter = reducer.counter(each, index);
            changed |= counter.and_then(|it| reducer.reduce(each, &it)).is_some();
        }
    }
    reducer.function.substitute(&reducer.replacements);
    changed
}

impl Reducer<'_> {
    fn at(&self, (block, index): Site) -> &Instruction {
        &self.function.blocks[block].instructions[index]
    }

    fn users(&self, temp: Temp) -> &[Site] {
        self.users.get(&temp).map_or(&[], Vec::as_slice)
    }

    fn is_invariant(&self, each: &Loop, value: Value) -> bool {
        value.temp().is_none_or(|it| !each.contains(self.homes[it]))
    }

    /// Only if its next value serves nothing but the next turn and the test.
    fn counter(&self, each: &Loop, index: usize) -> Option<Counter> {
        let argument = |from: BlockId| self.function.blocks[from].exit.operands()[index];
        let current = self.function.blocks[each.header].parameters[index];
        let next = argument(each.latches[0]).temp()?;
        let mut users = self.users(current).iter().copied();
        let increment = users.find(|&it| self.at(it).results[..] == [next])?;
        let (Op::Evm(Add), &[_, Value::Const(step)]) =
            (self.at(increment).op, &self.at(increment).operands[..])
        else {
            return None;
        };
        let start = argument(each.preheader)
            .constant()
            .filter(|_| step == U256::ONE);
        let test = start.and_then(|start| {
            let after = self.test(each, next, start.checked_add(step)?);
            after.or_else(|| self.test(each, current, start))
        });
        let tests = usize::from(test.is_some_and(|it| it.tested == next));
        let is_carried = |&latch: &BlockId| argument(latch) == Value::Temp(next);
        (each.latches.iter().all(is_carried)
            && self.uses[next] as usize == each.latches.len() + tests)
            .then_some(Counter {
                index,
                current,
                next,
                increment,
                step,
                test,
            })
    }

    /// `tested` is `first` in the first turn, and must not start beyond the end.
    fn test(&self, each: &Loop, tested: Temp, first: U256) -> Option<Test> {
        self.users(tested).iter().find_map(|&site| {
            let (block, less) = (site.0, self.at(site));
            let (Op::Evm(Lt), &[left, end], &Exit::Branch(condition, [_, out])) = (
                less.op,
                &less.operands[..],
                &self.function.blocks[block].exit,
            ) else {
                return None;
            };
            let is_test = left == Value::Temp(tested)
                && condition == Value::Temp(less.results[0])
                && self.uses[less.results[0]] == 1
                && self.is_invariant(each, end)
                && first <= end.constant().unwrap_or_default()
                && !each.contains(out)
                && each.always_runs(block, self.flow);
            is_test.then_some(Test { block, tested, end })
        })
    }

    fn link(&self, each: &Loop, site: Site, varying: Temp) -> Option<Link> {
        let (Op::Evm(opcode), &[a, b]) = (self.at(site).op, &self.at(site).operands[..]) else {
            return None;
        };
        let varies_first = a == Value::Temp(varying);
        let link = Link {
            opcode,
            other: if varies_first { b } else { a },
            varies_first,
        };
        link.factor()?;
        (each.contains(site.0) && self.is_invariant(each, link.other)).then_some(link)
    }

    /// The instructions that all uses of a counter go through, and the last one's result.
    fn chain(&self, each: &Loop, counter: &Counter) -> Option<(Vec<Link>, Temp)> {
        let (mut links, mut last) = (Vec::new(), counter.current);
        let test = counter.test.filter(|it| it.tested == last);
        let is_own = |site: Site| {
            let condition = test.map(|it| self.function.blocks[it.block].exit.operands()[0]);
            let result = self.at(site).results.first().map(|&it| Value::Temp(it));
            site == counter.increment || condition.is_some() && result == condition
        };
        let mut others = self.uses[last] - 1 - u32::from(test.is_some());
        while others == 1
            && let Some(&site) = self.users(last).iter().find(|&&it| !is_own(it))
            && let Some(link) = self.link(each, site, last)
        {
            links.push(link);
            last = self.at(site).results[0];
            others = self.uses[last];
        }
        (others == 0 || !links.is_empty()).then_some((links, last))
    }

    fn reduce(&mut self, each: &Loop, counter: &Counter) -> Option<()> {
        let (mut links, last) = self.chain(each, counter)?;
        if links.is_empty() {
            links.push(Link {
                opcode: Sub,
                other: counter.test?.end,
                varies_first: false,
            });
        }
        let (mut step, mut scale) = (counter.step, U256::ONE);
        for factor in links.iter().filter_map(Link::factor) {
            step = step.wrapping_mul(factor);
            scale = scale.checked_mul(factor.min(factor.wrapping_neg()))?;
        }
        if let Some(test) = counter.test {
            // Otherwise an earlier value might look like the end.
            self.bounds[test.block].checked_mul(scale)?;
            let end = self.replay(each, &links, test.end);
            let differs = self
                .function
                .append(test.block, Xor, &[Value::Temp(test.tested), end]);
            self.function.blocks[test.block].exit.operands_mut()[0] = differs;
        }
        let start = self.function.blocks[each.preheader].exit.operands()[counter.index];
        let start = self.replay(each, &links, start);
        let blocks = &mut self.function.blocks;
        blocks[each.preheader].exit.operands_mut()[counter.index] = start;
        blocks[counter.increment.0].instructions[counter.increment.1].operands[1] = step.into();
        self.function.limits[counter.current] = U256::MAX;
        self.function.limits[counter.next] = U256::MAX;
        if last != counter.current {
            self.replacements.insert(last, Value::Temp(counter.current));
        }
        self.homes
            .resize(self.function.limits.len(), each.preheader);
        self.uses.resize(self.homes.len(), 0);
        Some(())
    }

    /// Computes, before the loop, what the links make of `value`.
    fn replay(&mut self, each: &Loop, links: &[Link], value: Value) -> Value {
        links.iter().fold(value, |value, link| match link.opcode {
            Sub if value == link.other => Value::ZERO,
            opcode if link.varies_first => {
                self.compute(each.preheader, opcode, [value, link.other])
            }
            opcode => self.compute(each.preheader, opcode, [link.other, value]),
        })
    }

    /// At the end of a block, unless code before that has the value, as a check of the input does.
    fn compute(&mut self, id: BlockId, opcode: Opcode, [a, b]: [Value; 2]) -> Value {
        let orders = [
            Some([a, b]),
            (opcode.mirrored() == Some(opcode)).then_some([b, a]),
        ];
        let known = orders
            .iter()
            .flatten()
            .filter_map(|it| self.computed.get(&(opcode, *it)));
        let mut known = known.copied();
        match known.find(|&it| self.flow.common_dominator(self.homes[it], id) == self.homes[it]) {
            Some(temp) => Value::Temp(temp),
            None => self.function.append(id, opcode, &[a, b]),
        }
    }
}

impl Link {
    /// By how much its result changes with the operand, if that is a constant other than zero.
    fn factor(&self) -> Option<U256> {
        let factor = match (self.opcode, self.varies_first) {
            (Add, _) | (Sub, true) => U256::ONE,
            (Sub, false) => U256::MAX,
            (Mul, _) => self.other.constant()?,
            (Shl, false) => U256::ONE << amount(self.other.constant()?),
            _ => return None,
        };
        (!factor.is_zero()).then_some(factor)
    }
}

/// See [`Reducer::bounds`].
fn bounds(function: &Function, flow: &Flow) -> Vec<U256> {
    let mut bounds = vec![U256::MAX; function.blocks.len()];
    facts::walk(function, flow, |id, facts| {
        if let Exit::Branch(condition, _) = function.blocks[id].exit
            && let Some((Lt, _, end)) = facts.definition(condition)
        {
            bounds[id] = facts.range(end).max;
        }
    });
    bounds
}
