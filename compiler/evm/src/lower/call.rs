//! Calls of source functions and of shared routines.
//!
//! A function is lowered once for each form in which it gets its arguments, so one that is given
//! an array in calldata or storage reads it there.

use super::Lowering;
use super::data::{Data, POINTER_LIMIT, Space, is_record};

use crate::graph::{self, Builder, Exit, Op, Value};
use crate::layout::Ranks;
use prisma_ir::{
    BinaryOp, DebugLoc, EventId, Expr, FieldId, FunctionId, LocalId, Origin, Place, Root, Type,
};
use prisma_middle::analysis::{Keeping, type_limit};
use std::rc::Rc;

/// More words than this would be out of the stack's reach, so they are passed in memory.
const MAX_WORDS: usize = 10;

/// Further copies of a function would cost more code than reading in place saves.
const MAX_INSTANCES: usize = 3;

/// Code that many places may need. The inliner decides whether they share it.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Routine {
    Source(FunctionId),
    Checked(BinaryOp),
    Immutable(FieldId),
    Table(Type),
    Chosen(Type),
    Position(Type),
    Rank(Rc<Ranks>, usize),
    LoadSpilled,
    StoreSpilled,
    Copy,
    Replicate,
    Room,
    Grow,
    Sort(bool),
    Partition(Type),
    AppendStored,
    Unpack(Type),
    Store(Type),
    LoadBytes,
    Encode(Type),
    Decode(Space, Type),
    Validate(Type),
    Emit(EventId),
    Transfer,
    Ecrecover,
    EcrecoverOrZero,
    Decimal,
    MulDiv,
    LeadingZeros,
}

impl<'a> Lowering<'a> {
    pub(super) fn call(&mut self, callee: FunctionId, arguments: &'a [Expr]) -> Data {
        let usage = &self.layout.usage;
        let may_borrow = |place: &Place| match place.root {
            Root::Field(field) => usage.preserves(callee, field),
            _ => true,
        };
        let wish = |index| match self.ownership.local(callee, LocalId(index)) {
            Keeping::Owned => Some(Keeping::Owned),
            _ => Some(Keeping::Borrowed),
        };
        let wishes: Vec<_> = (0..arguments.len()).map(wish).collect();
        let arguments = self.operands_as(arguments, may_borrow, |index| wishes[index]);
        self.call_with(callee, arguments)
    }

    pub(super) fn call_with(&mut self, callee: FunctionId, arguments: Vec<Data>) -> Data {
        let function = self.program.function(callee);
        let typed = arguments.into_iter().zip(function.parameter_types());
        let has_many = self.instances[callee.0] >= MAX_INSTANCES;
        let passed = typed.enumerate().map(|(index, (data, ty))| {
            match self.ownership.local(callee, LocalId(index)) {
                Keeping::Owned => self.copy(data, ty).into_own(),
                // A variable has one form, so one copy of the function serves all callers.
                _ => self.passable(data, ty, has_many || self.reassigned[callee.0][index]),
            }
        });
        let arguments: Vec<Data> = passed.collect();
        let (id, forms) = self.instance(Routine::Source(callee), &arguments);
        if let Some(forms) = forms {
            self.instances[callee.0] += 1;
            self.pending.push((id, callee, forms));
        }
        let count = Data::canonical(&function.returns, &mut |_| Value::ZERO);
        let mut words = self.invoke(id, &arguments, count.words().len()).into_iter();
        Data::canonical(&function.returns, &mut |part| {
            let word = words.next().unwrap_or(Value::ZERO);
            let limit = part.map_or(POINTER_LIMIT, type_limit);
            self.code.limited(word, limit)
        })
    }

    /// Puts lists of elements in memory, so that a function needs no copy for each length. Once a
    /// function `has_many` copies, all else goes there too.
    fn passable(&mut self, data: Data, ty: &Type, has_many: bool) -> Data {
        match data {
            Data::Parts(parts) if is_record(ty) => {
                let typed = parts.into_iter().zip(ty.members());
                Data::Parts(
                    typed
                        .map(|(part, ty)| self.passable(part, ty, has_many))
                        .collect(),
                )
            }
            Data::Parts(_) | Data::Zero => self.canonical(data, ty, Keeping::Shared),
            _ if has_many => self.canonical(data, ty, Keeping::Shared),
            other => other,
        }
    }

    pub(super) fn lower_pending(&mut self) {
        while let Some(pending) = self.pending.pop() {
            self.lower_function(pending);
        }
    }

    pub(super) fn lower_function(
        &mut self,
        (id, source, forms): (graph::FunctionId, FunctionId, Vec<Data>),
    ) {
        let function = self.program.function(source);
        self.define(id, function.name.clone(), &forms, |this, arguments| {
            if function.origin != Origin::Generated {
                this.code.loc = DebugLoc::at(function.span);
            }
            for (argument, ty) in arguments.iter().zip(function.parameter_types()) {
                this.limit_words(argument, ty);
            }
            this.open_frame(source, arguments);
            this.block(&function.body);
            if function.returns.is_unit() {
                this.give_words(&[]);
            }
        });
    }

    fn limit_words(&mut self, data: &Data, ty: &Type) {
        match data {
            Data::Word(word) => _ = self.code.limited(*word, type_limit(ty)),
            Data::Slice(_, _, length) => _ = self.code.limited(*length, POINTER_LIMIT),
            Data::Parts(parts) => {
                for (part, ty) in parts.iter().zip(ty.members()) {
                    self.limit_words(part, ty);
                }
            }
            _ => {}
        }
    }

    /// Returns a settled value from a source function.
    pub(super) fn give_back(&mut self, data: Data, ty: &Type, keeping: Keeping) {
        let words = self.canonical(data, ty, keeping).words();
        self.give_words(&words);
    }

    /// Calls a routine that takes words and gives one.
    pub(super) fn compute<const N: usize>(
        &mut self,
        routine: Routine,
        operands: [Value; N],
        body: impl FnOnce(&mut Self, [Value; N]) -> Value,
    ) -> Value {
        let [result] = self.share(routine, operands.map(Data::Word), |this, operands| {
            [body(this, operands.map(|operand| operand.word()))]
        });
        result
    }

    /// Calls a routine that gives nothing.
    pub(super) fn perform<const N: usize>(
        &mut self,
        routine: Routine,
        operands: [Data; N],
        body: impl FnOnce(&mut Self, [Data; N]),
    ) {
        self.share(routine, operands, |this, operands| {
            body(this, operands);
            []
        });
    }

    /// Calls a routine. `body` may depend on nothing but `routine` and the operands it is given.
    pub(super) fn share<const N: usize, const R: usize>(
        &mut self,
        routine: Routine,
        operands: [Data; N],
        body: impl FnOnce(&mut Self, [Data; N]) -> [Value; R],
    ) -> [Value; R] {
        let (id, forms) = self.instance(routine.clone(), &operands);
        if let Some(forms) = forms {
            let name = format!("{routine:?}").to_lowercase();
            let name = name.split('(').next().unwrap_or_default();
            self.define(id, format!("<{name}>"), &forms, |this, parameters| {
                let results = body(this, std::array::from_fn(|index| parameters[index].clone()));
                this.give_words(&results);
            });
        }
        let results = self.invoke(id, &operands, R);
        std::array::from_fn(|index| results[index])
    }

    /// The function for arguments of these forms, and the forms if it has yet to be defined.
    fn instance(
        &mut self,
        routine: Routine,
        arguments: &[Data],
    ) -> (graph::FunctionId, Option<Vec<Data>>) {
        let form = |argument: &Data| argument.map(&mut |_| Value::ZERO);
        let key = (routine, arguments.iter().map(form).collect::<Vec<_>>());
        if let Some(&id) = self.routines.get(&key) {
            return (id, None);
        }
        let (id, forms) = (
            graph::FunctionId(self.module.functions.len()),
            key.1.clone(),
        );
        self.module.functions.push(graph::Function::default());
        self.routines.insert(key, id);
        (id, Some(forms))
    }

    fn define(
        &mut self,
        id: graph::FunctionId,
        name: String,
        forms: &[Data],
        body: impl FnOnce(&mut Self, Vec<Data>),
    ) {
        let outer = std::mem::replace(&mut self.code, Builder::new(name));
        let positions = std::mem::take(&mut self.positions);
        let count = forms.iter().map(|form| form.words().len()).sum();
        let passed: Vec<Value> = (0..passed(count)).map(|_| self.code.parameter()).collect();
        let mut words = self.unbundle(passed, count).into_iter();
        let mut next = |_| words.next().unwrap_or(Value::ZERO);
        let parameters = forms.iter().map(|form| form.map(&mut next)).collect();
        body(self, parameters);
        self.positions = positions;
        self.module.functions[id] = std::mem::replace(&mut self.code, outer).finish();
    }

    fn invoke(&mut self, id: graph::FunctionId, arguments: &[Data], results: usize) -> Vec<Value> {
        let words: Vec<Value> = arguments.iter().flat_map(Data::words).collect();
        let operands = self.bundle(&words);
        let given = self.code.emit(Op::Call(id), &operands, passed(results));
        self.unbundle(given, results)
    }

    fn give_words(&mut self, words: &[Value]) {
        let results = self.bundle(words);
        self.code.exit(Exit::Return(results));
    }

    fn bundle(&mut self, words: &[Value]) -> Vec<Value> {
        if words.len() <= MAX_WORDS {
            return words.to_vec();
        }
        // They are loaded before anything else is written there.
        let address = self.code.value(Op::Unallocated, &[]);
        self.write_words(address, words);
        vec![address]
    }

    fn unbundle(&mut self, passed: Vec<Value>, count: usize) -> Vec<Value> {
        if count <= MAX_WORDS {
            return passed;
        }
        let loaded = (0..count).map(|index| {
            let address = self.code.add(passed[0], 32 * index);
            self.load(Space::Memory, address)
        });
        loaded.collect()
    }
}

/// How many of `count` words travel on the stack.
fn passed(count: usize) -> usize {
    if count <= MAX_WORDS { count } else { 1 }
}
