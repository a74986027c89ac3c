//! What the prover needs to know about a program: its state, and the ways to call it.

use crate::layout::{self, Leaf, Role, Value};
use crate::logic::{Term, Variable};
use prisma_ir::spec::{Command, Spec, Target};
use prisma_ir::visit::Usage;
use prisma_ir::{
    Block, Builtin, CallGraph, Code, Entry, ExprKind, Failure, FunctionId, IntType, Machine,
    Mutability, Origin, Panic, Program, Root, Stmt, Type,
};
use std::ops::Range;

/// The slots of a state that come before those of the fields.
pub const BALANCE: usize = 0;
pub const NOW: usize = 1;
pub const BLOCK: usize = 2;
/// How many calls have succeeded. It bounds whatever only counts them.
pub const CALLS: usize = 3;
/// What each account has been paid, and the sum of that.
pub const SENT: Range<usize> = 4..6;

/// All the Ether there is, time and block numbers, and the number of calls stay below 2 to these.
pub const ETHER_BITS: usize = 128;
pub const TIME_BITS: usize = 63;
pub const CALL_BITS: usize = 120;

pub struct Model<'a> {
    pub spec: &'a Spec,
    pub machine: &'a Machine,
    pub program: &'a Program,
    pub graph: CallGraph,
    pub methods: Vec<Method>,
    pub slots: Vec<Leaf>,
    /// The slots of each field.
    pub fields: Vec<Range<usize>>,
    /// For each slot, whether a call can change it.
    pub changes: Vec<bool>,
    /// Nothing can happen in a call back: no step starts inside another, and there is nothing else.
    pub is_sealed: bool,
    pub has_asserts: bool,
    pub reads_accounts: bool,
    pub this: Term,
    pub chain_id: Term,
    /// Which accounts have code.
    pub code: Term,
}

pub struct Method {
    pub name: String,
    pub abi_name: String,
    pub function: FunctionId,
    /// The fallback takes its calldata.
    pub parameters: Vec<Type>,
    pub is_payable: bool,
    pub kind: Kind,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Step,
    Function,
    View,
    Receive,
    Fallback,
}

#[derive(Clone, Debug)]
pub struct World {
    pub slots: Value,
    /// The Ether of all other accounts. It changes freely between transactions, so no invariant
    /// speaks of it.
    pub ether: Term,
}

impl World {
    pub fn choose(condition: Term, then: &World, otherwise: &World) -> World {
        World {
            slots: layout::choose(condition, &then.slots, &otherwise.slots),
            ether: condition.choose(then.ether, otherwise.ether),
        }
    }
}

impl<'a> Model<'a> {
    pub fn new(spec: &'a Spec, machine: &'a Machine) -> Model<'a> {
        let program = &machine.program;
        let number = |bits| Leaf::new(Type::Int(IntType::new(false, bits)), Role::Plain);
        let mut slots = vec![
            number(ETHER_BITS as u16),
            number(64),
            number(64),
            number(128),
        ];
        slots.extend(layout::leaves(&Model::ledger()));
        slots[SENT.start].role = Role::Unbounded;
        let fields = program.fields.iter().map(|field| {
            let start = slots.len();
            slots.extend(layout::leaves(&field.ty));
            start..slots.len()
        });
        let address = Leaf::new(Type::Address, Role::Plain).variable();
        let mut model = Model {
            spec,
            machine,
            program,
            graph: CallGraph::new(program),
            methods: methods(program),
            fields: fields.collect(),
            changes: vec![false; slots.len()],
            slots,
            is_sealed: false,
            has_asserts: false,
            reads_accounts: program.functions.iter().any(|function| {
                (function.body)
                    .any_expr(|it| matches!(it.kind, ExprKind::Builtin(Builtin::BalanceOf, _)))
            }),
            this: Variable {
                low: Some(1.into()),
                ..address
            }
            .declare(),
            chain_id: layout::unknown_word(&Type::U256),
            code: Variable {
                keys: vec![Type::Address],
                draws_lemmas: false,
                ..Variable::new(Type::Bool)
            }
            .declare(),
        };
        let roots: Vec<FunctionId> = model.methods.iter().map(|it| it.function).collect();
        model.changes = model.written_slots(model.bodies(roots.clone()));
        (model.changes[BALANCE], model.changes[CALLS]) = (true, true);
        model.changes[SENT].fill(spec.commands.values().any(|it| *it == Command::SentTo));
        model.has_asserts = model.asserts(roots);
        model.is_sealed = model.methods.iter().all(|method| {
            method.kind == Kind::Step
                || method.kind == Kind::View && !model.asserts(vec![method.function])
        });
        model
    }

    /// The type of [`SENT`].
    pub fn ledger() -> Type {
        Type::Map(Type::Address.into(), Type::U256.into())
    }

    /// The code of these functions and of all that they call.
    pub fn bodies(&self, roots: Vec<FunctionId>) -> impl Iterator<Item = &'a Block> + use<'a> {
        let all = self
            .program
            .functions
            .iter()
            .zip(self.graph.reachable(roots));
        all.filter(|(_, is_reached)| *is_reached)
            .map(|(function, _)| &function.body)
    }

    pub fn written_slots<'b>(&self, code: impl Iterator<Item = &'b Block>) -> Vec<bool> {
        let mut written = vec![false; self.slots.len()];
        for block in code {
            block.each_place(|place, usage| {
                if let (Root::Field(field), false) = (place.root, usage == Usage::Read) {
                    written[self.fields[field.0].clone()].fill(true);
                }
            });
        }
        written
    }

    pub fn asserts(&self, roots: Vec<FunctionId>) -> bool {
        let is_assertion = |stmt: &Stmt| matches!(stmt, Stmt::Require(_, why, _) | Stmt::Revert(why, _) if *why == Failure::Panic(Panic::Assertion));
        self.bodies(roots).any(|body| body.any_stmt(is_assertion))
    }

    /// The addresses that the program spells out.
    pub fn address_literals(&self) -> impl Iterator<Item = Term> {
        let mut literals = Vec::new();
        for function in &self.program.functions {
            function.body.each_expr(|expr| {
                let word = expr.as_word().filter(|_| expr.ty == Type::Address);
                literals.extend(word.map(|it| layout::word(it, &expr.ty)));
            });
        }
        literals.into_iter()
    }

    /// Whether this variable is the same in every state.
    pub fn is_constant(&self, variable: Term) -> bool {
        [self.this, self.chain_id, self.code].contains(&variable)
    }

    /// Any state at all.
    pub fn unknown_slots(&self) -> Value {
        layout::unknowns(&self.slots)
    }

    /// The methods of these kinds.
    pub fn offering(&self, test: impl Fn(Kind) -> bool) -> Vec<usize> {
        (0..self.methods.len())
            .filter(|&index| test(self.methods[index].kind))
            .collect()
    }

    pub fn transactions(&self) -> Vec<usize> {
        self.offering(|kind| kind != Kind::View)
    }

    pub fn method(&self, target: &Target) -> usize {
        let position = self.methods.iter().position(|method| match target {
            Target::Step(name) => method.kind == Kind::Step && method.abi_name == *name,
            Target::Function(function) => method.function == *function,
        });
        position.expect("a spec only sends to what the contract has")
    }
}

fn methods(program: &Program) -> Vec<Method> {
    let method = |entry: &Entry, kind: Kind| {
        let function = program.function(entry.function);
        Method {
            name: if kind == Kind::Step {
                &entry.abi_name
            } else {
                &function.name
            }
            .clone(),
            abi_name: entry.abi_name.clone(),
            function: entry.function,
            parameters: match kind {
                Kind::Fallback => vec![Type::Bytes],
                _ => function.parameter_types().cloned().collect(),
            },
            is_payable: entry.mutability == Mutability::Payable,
            kind,
        }
    };
    let entries = program.entries.iter().filter_map(|entry| {
        let kind = match program.function(entry.function).origin {
            Origin::Getter(_) => return None,
            Origin::Generated => Kind::Step,
            Origin::Source { .. } if entry.mutability == Mutability::View => Kind::View,
            Origin::Source { .. } => Kind::Function,
        };
        Some(method(entry, kind))
    });
    let receive = program.receive.map(|function| Entry {
        abi_name: "receive".into(),
        function,
        mutability: Mutability::Payable,
    });
    let receive = receive.map(|entry| method(&entry, Kind::Receive));
    let fallback = program
        .fallback
        .iter()
        .map(|entry| method(entry, Kind::Fallback));
    entries.chain(receive).chain(fallback).collect()
}
