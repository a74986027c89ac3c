//! Where a program's values go: a data-flow graph that ignores the order of statements, and which
//! call a function serves. The page's guesses at what a value means are read from it.

use alloy_primitives::U256;
use prisma_ir::visit::{Visit, walk_expr, walk_stmt};
use prisma_ir::{
    Access, BinaryOp, Builtin, Environment, EventId, Expr, ExprKind, FunctionId, LocalId, Place,
    Program, Root, Stmt, Type,
};
use std::collections::{BTreeMap, BTreeSet};

/// A variable, or a member of one. The elements of an array, list or map share its slot.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Slot {
    pub holder: Holder,
    members: Vec<usize>,
}

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub enum Holder {
    /// A field or a constant.
    Global(Root),
    Local(FunctionId, LocalId),
    Result(FunctionId),
    Event(EventId),
    /// The keys of a map, after so many other keys.
    Key(Box<Slot>, usize),
    Temporary(usize),
}

pub struct Operation {
    pub op: BinaryOp,
    pub left: Slot,
    pub right: Slot,
    pub result: Slot,
}

/// `array[index]`, where `array` has the type `ty`.
pub struct Indexing {
    pub array: Slot,
    pub ty: Type,
    pub index: Slot,
}

#[derive(Default)]
pub struct Flow {
    /// From where, and to where.
    pub copies: Vec<[Slot; 2]>,
    /// From a value to the bytes or the hash that are made of it.
    pub encodings: Vec<[Slot; 2]>,
    pub operations: Vec<Operation>,
    pub indexings: Vec<Indexing>,
    pub literals: BTreeMap<Slot, (U256, Type)>,
    /// As in the source.
    pub names: BTreeMap<Slot, String>,
    pub clocks: Vec<Slot>,
    /// Amounts that the chain gives or takes.
    pub amounts: Vec<Slot>,
    /// What goes to other contracts, or comes from them.
    pub foreign: Vec<Slot>,
    pub hashes: Vec<Slot>,
}

impl Flow {
    pub fn new(program: &Program) -> Flow {
        let mut builder = Builder {
            program,
            function: FunctionId(0),
            temporaries: 0,
            flow: Flow::default(),
        };
        for (index, function) in program.functions.iter().enumerate() {
            builder.function = FunctionId(index);
            builder.block(&function.body);
        }
        builder.flow
    }

    /// These slots, and all that they are copied to.
    pub fn targets(&self, slots: impl IntoIterator<Item = Slot>) -> BTreeSet<Slot> {
        reach(slots, self.copies.iter().map(|[from, to]| (from, to)))
    }

    /// These slots, and all that are copied to them.
    pub fn sources(&self, slots: impl IntoIterator<Item = Slot>) -> BTreeSet<Slot> {
        reach(slots, self.copies.iter().map(|[from, to]| (to, from)))
    }

    pub fn literal(&self, slot: &Slot) -> Option<u64> {
        self.literals.get(slot)?.0.try_into().ok()
    }
}

pub fn reach<'a>(
    start: impl IntoIterator<Item = Slot>,
    edges: impl Iterator<Item = (&'a Slot, &'a Slot)>,
) -> BTreeSet<Slot> {
    let mut next: BTreeMap<&Slot, Vec<&Slot>> = BTreeMap::new();
    for (from, to) in edges {
        next.entry(from).or_default().push(to);
    }
    let (mut found, mut pending) = (BTreeSet::new(), Vec::from_iter(start));
    while let Some(slot) = pending.pop() {
        pending.extend(next.remove(&slot).into_iter().flatten().cloned());
        found.insert(slot);
    }
    found
}

impl Slot {
    pub fn of(holder: Holder) -> Slot {
        let members = Vec::new();
        Slot { holder, members }
    }

    pub fn local(function: FunctionId, local: usize) -> Slot {
        Slot::of(Holder::Local(function, LocalId(local)))
    }

    pub fn key(&self, depth: usize) -> Slot {
        Slot::of(Holder::Key(Box::new(self.clone()), depth))
    }

    pub fn member(&self, index: usize) -> Slot {
        let mut member = self.clone();
        member.members.push(index);
        member
    }

    /// The slots of all the words and bytes in a value of this type.
    pub fn leaves(&self, mut ty: &Type) -> Vec<Slot> {
        while let Some(element) = ty.element() {
            ty = element;
        }
        let members = ty.members().into_iter().enumerate();
        match ty {
            Type::Tuple(_) | Type::Struct(_) => members
                .flat_map(|(index, ty)| self.member(index).leaves(ty))
                .collect(),
            _ => vec![self.clone()],
        }
    }
}

struct Builder<'a> {
    program: &'a Program,
    function: FunctionId,
    temporaries: usize,
    flow: Flow,
}

impl Visit for Builder<'_> {
    fn stmt(&mut self, stmt: &Stmt) {
        match stmt {
            Stmt::Let(local, value) => self.copy(value, &Slot::local(self.function, local.0)),
            Stmt::Assign(place, value) | Stmt::Push(place, value) => {
                let target = self.locate(place);
                self.copy(value, &target);
            }
            Stmt::Update(place, op, value) => {
                let (target, right) = (self.locate(place), self.value(value));
                self.operate(*op, target.clone(), right, target);
            }
            Stmt::Return(value) => self.copy(value, &Slot::of(Holder::Result(self.function))),
            Stmt::Emit(event, values, _) => {
                for (index, value) in values.iter().enumerate() {
                    self.copy(value, &Slot::of(Holder::Event(*event)).member(index));
                }
            }
            Stmt::Transfer { to, amount } => {
                self.expr(to);
                self.pay(amount);
            }
            _ => walk_stmt(self, stmt),
        }
    }

    fn expr(&mut self, expr: &Expr) {
        self.value(expr);
    }
}

impl Builder<'_> {
    fn value(&mut self, expr: &Expr) -> Slot {
        self.temporaries += 1;
        let result = Slot::of(Holder::Temporary(self.temporaries));
        match &expr.kind {
            ExprKind::Read(place) | ExprKind::Pop(place) => return self.locate(place),
            ExprKind::Cast(inner) => return self.value(inner),
            ExprKind::Block(statements, value) => {
                self.block(statements);
                return self.value(value);
            }
            ExprKind::Call(callee, arguments) => {
                for (index, argument) in arguments.iter().enumerate() {
                    self.copy(argument, &Slot::local(*callee, index));
                }
                return Slot::of(Holder::Result(*callee));
            }
            ExprKind::Word(word) => {
                let literal = (*word, expr.ty.clone());
                self.flow.literals.insert(result.clone(), literal);
            }
            ExprKind::Aggregate(parts) => {
                for (index, part) in parts.iter().enumerate() {
                    match expr.ty.element() {
                        Some(_) => self.copy(part, &result),
                        None => self.copy(part, &result.member(index)),
                    }
                }
            }
            ExprKind::Repeat(element) => self.copy(element, &result),
            ExprKind::If(condition, then, otherwise) => {
                self.expr(condition);
                self.copy(then, &result);
                self.copy(otherwise, &result);
            }
            ExprKind::Binary(op, left, right) => {
                let (left, right) = (self.value(left), self.value(right));
                self.operate(*op, left, right, result.clone());
            }
            ExprKind::Environment(Environment::Now) => self.flow.clocks.push(result.clone()),
            ExprKind::Environment(Environment::Value | Environment::Balance) => {
                self.flow.amounts.push(result.clone());
            }
            ExprKind::Builtin(Builtin::Slice | Builtin::Sort, arguments) => {
                arguments[1..].iter().for_each(|bound| self.expr(bound));
                return self.value(&arguments[0]);
            }
            ExprKind::Builtin(builtin, arguments) => self.builtin(*builtin, arguments, &result),
            ExprKind::External(call) => {
                self.expr(&call.target);
                call.amount.iter().for_each(|amount| self.pay(amount));
                for argument in &call.arguments {
                    let slot = self.value(argument);
                    self.flow.foreign.push(slot);
                }
                self.flow.foreign.push(result.clone());
            }
            _ => walk_expr(self, expr),
        }
        result
    }

    fn builtin(&mut self, builtin: Builtin, arguments: &[Expr], result: &Slot) {
        let slots: Vec<Slot> = arguments.iter().map(|it| self.value(it)).collect();
        let flow = &mut self.flow;
        match builtin {
            Builtin::BalanceOf => flow.amounts.push(result.clone()),
            Builtin::AbiDecode => flow.foreign.push(result.clone()),
            Builtin::RawCall => flow.amounts.push(slots[1].clone()),
            Builtin::Create(_) => flow.amounts.extend(slots.last().cloned()),
            Builtin::Keccak256 | Builtin::Sha256 => flow.hashes.push(result.clone()),
            _ => {}
        }
        if matches!(builtin.result(), Some(Type::Bytes | Type::B256)) {
            let parts = slots.iter().zip(arguments);
            let leaves = parts.flat_map(|(slot, argument)| slot.leaves(&argument.ty));
            flow.encodings
                .extend(leaves.map(|leaf| [leaf, result.clone()]));
        }
    }

    fn copy(&mut self, value: &Expr, target: &Slot) {
        let from = self.value(value).leaves(&value.ty);
        let pairs = from.into_iter().zip(target.leaves(&value.ty));
        self.flow.copies.extend(pairs.map(<[Slot; 2]>::from));
    }

    fn pay(&mut self, amount: &Expr) {
        let slot = self.value(amount);
        self.flow.amounts.push(slot);
    }

    fn operate(&mut self, op: BinaryOp, left: Slot, right: Slot, result: Slot) {
        self.flow.operations.push(Operation {
            op,
            left,
            right,
            result,
        });
    }

    fn locate(&mut self, place: &Place) -> Slot {
        let (program, global) = (self.program, Slot::of(Holder::Global(place.root)));
        let (mut slot, mut name, mut ty) = match place.root {
            Root::Local(id) => {
                let local = &program.function(self.function).locals[id.0];
                (Slot::local(self.function, id.0), &local.name, &local.ty)
            }
            Root::Field(id) => (global, &program.fields[id.0].name, &program.fields[id.0].ty),
            Root::Constant(id) => {
                let constant = &program.constants[id.0];
                (global, &constant.name, &constant.ty)
            }
        };
        let mut keys = 0;
        for access in &place.path {
            match access {
                Access::Member(index) => {
                    slot = slot.member(*index);
                    if let Type::Struct(def) = ty {
                        name = &def.members[*index].0;
                    }
                }
                Access::Index(index) => {
                    let (array, ty, index) = (slot.clone(), ty.clone(), self.value(index));
                    self.flow.indexings.push(Indexing { array, ty, index });
                }
                Access::Key(key) => {
                    self.copy(key, &slot.key(keys));
                    keys += 1;
                }
            }
            ty = access.ty(ty);
        }
        self.flow.names.insert(slot.clone(), name.clone());
        slot
    }
}
