//! The deployed code: picks the entry, checks its input, and encodes its result.

use super::data::{Data, needs_memory};
use super::decode::Input;
use super::expr::is_quiet;
use super::{Context, Lowering};
use crate::graph::{Exit, Module, Value};
use crate::opcode::Opcode;
use prisma_ir::{DebugLoc, Entry, Failure, FunctionId, Mutability, Stmt, Type, abi};

const COMPARISON_GAS: usize = 22;

/// The code that tells two halves of the selectors apart.
const HALVING_BYTES: usize = 14;

/// What an entry saves if the dispatcher loads its slot, and finds the phase in it.
const SHARED_LOAD_BYTES: usize = 4;

/// Code that answers to `entries`, runs `receive` on empty calldata, and `fallback` on all else.
pub fn runtime(
    context: Context,
    entries: &[&Entry],
    receive: Option<FunctionId>,
    fallback: Option<&Entry>,
) -> Module {
    let mut lowering = Lowering::new(context, "<dispatch>");
    lowering.module.table = context.layout.table_bytes;
    if let Some(receive) = receive {
        let (empty, called) = (
            lowering.code.is_zero(Input::CALLDATA.end),
            lowering.code.block(),
        );
        lowering.code.unless(empty, called);
        lowering.call_with(receive, Vec::new());
        let stop = Exit::Halt(Opcode::Stop, Vec::new());
        lowering.code.exit_then(stop, called);
    }
    let numbered = entries.iter().map(|&entry| {
        let selector = abi::entry_selector(context.program, entry);
        (u32::from_be_bytes(selector.0) as usize, entry)
    });
    match fallback {
        None => {
            lowering.dispatch(numbered.collect(), None);
            lowering.fail(Failure::Empty);
        }
        Some(fallback) => {
            lowering.dispatch(numbered.collect(), Some(fallback.mutability));
            lowering.fall_back(fallback.function);
        }
    }
    lowering.finish()
}

impl<'a> Lowering<'a> {
    /// Goes on if no entry is selected: without Ether, unless the `fallback` takes it.
    fn dispatch(&mut self, mut entries: Vec<(usize, &'a Entry)>, fallback: Option<Mutability>) {
        let first_word = self.code.get(Opcode::CallDataLoad, &[Value::ZERO]);
        let selector = self.code.shr(224_usize, first_word);
        // Those that take Ether come before the one check that refuses it. Views are free, and last.
        let uses_slot = self.layout.main_slot_users();
        let is_view = |entry: &Entry| entry.mutability == Mutability::View;
        // But a slot can be loaded once for all entries that are left, if each of them needs it.
        let users = entries.iter().filter(|it| uses_slot(it.1.function)).count();
        let others = entries
            .iter()
            .filter(|it| is_view(it.1) && !uses_slot(it.1.function));
        let saved = SHARED_LOAD_BYTES * users.saturating_sub(2) * self.module.costs.gas_per_byte();
        let defers = !self.halves(users) && others.count() * COMPARISON_GAS <= saved;
        let rank = |entry: &Entry| match entry.mutability {
            Mutability::Payable => 0,
            Mutability::NonPayable => 1,
            Mutability::View => 2,
        };
        entries.sort_by_key(|(_, entry)| {
            (
                rank(entry) > 0,
                defers && uses_slot(entry.function),
                rank(entry),
            )
        });
        let (payable, rest) = entries.split_at(entries.partition_point(|it| rank(it.1) == 0));
        self.search(selector, payable, fallback);
        if fallback != Some(Mutability::Payable) {
            self.reject_if(Value::Context(Opcode::CallValue));
        }
        for alike in rest.chunk_by(|a, b| rank(a.1) == rank(b.1)) {
            self.search(selector, alike, fallback);
        }
    }

    /// Whether it pays to compare with the middle of so many selectors first.
    fn halves(&self, count: usize) -> bool {
        let saved = (count * COMPARISON_GAS / 2).saturating_sub(COMPARISON_GAS);
        saved > HALVING_BYTES * self.module.costs.gas_per_byte()
    }

    fn fall_back(&mut self, function: FunctionId) {
        let answer = self.call_with(function, Vec::new());
        if self.program.function(function).returns.is_unit() {
            return self.code.exit(Exit::Halt(Opcode::Stop, Vec::new()));
        }
        let (start, size) = self.bytes_in_memory(answer);
        self.code
            .exit(Exit::Halt(Opcode::Return, vec![start, size]));
    }

    /// Runs the entry with this selector, and goes on if there is none.
    fn search(
        &mut self,
        selector: Value,
        entries: &[(usize, &'a Entry)],
        fallback: Option<Mutability>,
    ) {
        if self.halves(entries.len()) {
            let mut sorted: Vec<usize> = entries.iter().map(|(number, _)| *number).collect();
            sorted.sort_unstable();
            let middle = sorted[sorted.len() / 2];
            let (low, high): (Vec<_>, Vec<_>) = entries.iter().partition(|each| each.0 < middle);
            let (upper, done) = (self.code.block(), self.code.block());
            let below = self.code.lt(selector, middle);
            self.code.unless(below, upper);
            self.search(selector, &low, fallback);
            self.code.jump_then(done, upper);
            self.search(selector, &high, fallback);
            return self.code.enter(done);
        }
        for &(number, entry) in entries {
            let (matches, next) = (self.code.eq(selector, number), self.code.block());
            self.code.unless(matches, next);
            if number % 256 == 0 {
                // Short calldata is read as if zeros followed.
                let short = self.code.lt(Input::CALLDATA.end, 4_usize);
                if fallback.is_some() {
                    let whole = self.code.is_zero(short);
                    self.code.unless(whole, next);
                } else {
                    self.reject_if(short);
                }
            }
            if fallback == Some(Mutability::Payable) && entry.mutability != Mutability::Payable {
                self.reject_if(Value::Context(Opcode::CallValue));
            }
            self.entry(entry.function);
            self.code.enter(next);
        }
    }

    fn entry(&mut self, id: FunctionId) {
        let function = self.program.function(id);
        let types: Vec<&Type> = function.parameter_types().collect();
        let header = DebugLoc::at(function.span);
        // A list takes enough gas to deserve a line. Words are left to code that entries share.
        let if_large = |types: &[&Type]| types.iter().any(|ty| needs_memory(ty)).then_some(&header);
        let arguments = self.at(if_large(&types), |this| {
            this.decode(Input::CALLDATA, 4.into(), &types)
        });
        let calls = &self.layout.usage.calls;
        let result = match &function.body[..] {
            // What a getter reads is then encoded from where it lies.
            [Stmt::Return(value)] if needs_memory(&value.ty) && is_quiet(value, calls) => {
                self.open_frame(id, arguments);
                self.at(Some(&header), |this| this.borrow(value))
            }
            _ => self.call_with(id, arguments),
        };
        if let Some(&clearing) = self.layout.clearings.get(&id) {
            self.at(Some(&header), |this| this.clear(clearing));
        }
        self.at(if_large(&[&function.returns]), |this| {
            this.answer_with(result, &function.returns);
        });
    }

    fn answer_with(&mut self, result: Data, ty: &Type) {
        if ty.is_unit() {
            return self.code.exit(Exit::Halt(Opcode::Stop, Vec::new()));
        }
        let values = match ty {
            Type::Tuple(_) => self.members(&result, ty),
            _ => vec![(result, ty)],
        };
        let (start, size) = self.encode(None, values);
        self.code
            .exit(Exit::Halt(Opcode::Return, vec![start, size]));
    }
}
