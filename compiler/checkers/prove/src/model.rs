//! What the prover needs to know about a program: its state, and the ways to call it.

use crate::layout::{self, Leaf, Role, Value};
use crate::logic::{Term, Variable};
use alloy_primitives::Selector;
use prisma_compiler::Fork;
use prisma_ir::spec::{Command, Spec, Target};
use prisma_ir::visit::Usage;
use prisma_ir::{
    Answers, Block, Builtin, CallGraph, Code, Entry, Environment, Expr, ExprKind, Failure, FieldId,
    FieldKind, FunctionId, INSTANCE_ID, IntType, Machine, Mutability, Origin, Panic, Program, Root,
    StepId, StepKind, Stmt, Type, abi,
};
use prisma_source::{Source, Span};
use std::ops::Range;

/// The slots of a state that come before those of the fields.
pub const BALANCE: usize = 0;
pub const NOW: usize = 1;
pub const BLOCK: usize = 2;
/// How many calls have succeeded. It bounds whatever only counts them.
pub const CALLS: usize = 3;
/// The accounts that run code in this transaction.
pub const CODE: usize = 4;
/// What each account has been paid, and the sum of that.
pub const SENT: Range<usize> = 5..7;

/// All the Ether there is, time and block numbers, and the number of calls stay below 2 to these.
pub const ETHER_BITS: usize = 128;
pub const TIME_BITS: usize = 63;
pub const CALL_BITS: usize = 120;
/// A way out waits for at most 2 to this many seconds or blocks.
pub const WAIT_BITS: usize = 62;

pub struct Model<'a> {
    pub spec: &'a Spec,
    pub machine: &'a Machine,
    pub program: &'a Program,
    pub sources: &'a [Source],
    pub fork: Fork,
    pub graph: CallGraph,
    pub answers: Answers,
    pub methods: Vec<Method>,
    /// Those of the ABI, each with its method. A getter has none.
    pub selectors: Vec<(Selector, Option<usize>)>,
    pub slots: Vec<Leaf>,
    /// The slots of each field.
    pub fields: Vec<Range<usize>>,
    /// The last slots, if there are instances: the Ether that each holds, and the sum of that. The
    /// contract has no such field. It is there for lemmas to speak of.
    pub stakes: Range<usize>,
    /// The slots that are guessed to be owed to accounts, and so are held by no instance.
    pub debts: Vec<usize>,
    /// For each slot, whether a call can change it.
    pub changes: Vec<bool>,
    /// Nothing can happen in a call back: no step or start begins inside another, and there is nothing else.
    pub is_sealed: bool,
    pub has_asserts: bool,
    pub reads_accounts: bool,
    /// The contract's own code uses `has_code`, and `origin`.
    pub asks_for_code: bool,
    pub asks_for_origin: bool,
    /// It does, or the spec does.
    pub tells_accounts_apart: bool,
    /// It has another contract do something, and that may be a token.
    pub may_hold_tokens: bool,
    pub this: Term,
    pub chain_id: Term,
    /// The accounts that have a key, unless nothing depends on that.
    pub signers: Option<Term>,
}

pub struct Method {
    pub name: String,
    pub abi_name: String,
    pub function: FunctionId,
    /// The fallback takes its calldata.
    pub parameters: Vec<Type>,
    pub is_payable: bool,
    /// It is a step of instances, whose first parameter is the id.
    pub takes_id: bool,
    pub kind: Kind,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Step,
    /// A channel's `settle`, with an empty log.
    Settle,
    /// One message of a channel's log. A proof allows for it, but it needs every player's signature,
    /// so it is no part of a trace or a way out.
    OffChain,
    Function,
    View,
    Receive,
    Fallback,
}

impl Kind {
    /// Whether a protocol waits for it.
    pub fn is_awaited(self) -> bool {
        matches!(self, Kind::Step | Kind::Settle | Kind::OffChain)
    }
}

#[derive(Clone, Debug)]
pub struct World {
    pub slots: Value,
    /// The Ether of all other accounts. It changes freely between transactions, so no invariant
    /// speaks of it.
    pub ether: Term,
    /// The accounts that are still in their constructor. No invariant speaks of these either.
    pub unborn: Term,
}

impl World {
    pub fn choose(condition: Term, then: &World, otherwise: &World) -> World {
        World {
            slots: layout::choose(condition, &then.slots, &otherwise.slots),
            ether: condition.choose(then.ether, otherwise.ether),
            unborn: condition.choose(then.unborn, otherwise.unborn),
        }
    }
}

impl<'a> Model<'a> {
    pub fn new(
        spec: &'a Spec,
        machine: &'a Machine,
        sources: &'a [Source],
        fork: Fork,
    ) -> Model<'a> {
        let program = &machine.program;
        let number = |bits| Leaf::new(Type::Int(IntType::new(false, bits)), Role::Plain);
        let mut slots = vec![
            number(ETHER_BITS as u16),
            number(64),
            number(64),
            number(128),
            Leaf {
                keys: vec![Type::Address],
                ..Leaf::new(Type::Bool, Role::Plain)
            },
        ];
        slots.extend(layout::leaves(&Model::ledger()));
        slots[SENT.start].role = Role::Unbounded;
        let fields = program.fields.iter().map(|field| {
            let start = slots.len();
            slots.extend(layout::leaves(&field.ty));
            start..slots.len()
        });
        let fields = fields.collect();
        let first_stake = slots.len();
        if !machine.instances.is_empty() {
            slots.extend(layout::leaves(&Model::stakes_by_id()));
            slots[first_stake].role = Role::Unbounded;
        }
        let address = Leaf::new(Type::Address, Role::Plain).variable();
        let (graph, methods) = (CallGraph::new(program), methods(spec, machine));
        let roots: Vec<FunctionId> = methods.iter().map(|it| it.function).collect();
        let init = program.init.iter().map(|it| it.function);
        let is_own = graph.reachable(roots.iter().copied().chain(init));
        let uses = |own_code_only: bool, test: &dyn Fn(&Expr) -> bool| {
            let mut functions = program.functions.iter().zip(&is_own);
            functions.any(|(it, is_own)| (*is_own || !own_code_only) && it.body.any_expr(test))
        };
        let is_builtin =
            |builtin| move |it: &Expr| matches!(it.kind, ExprKind::Builtin(it, _) if it == builtin);
        let asks_for_origin = uses(false, &|it| {
            it.kind == ExprKind::Environment(Environment::Origin)
        });
        let selectors = program.entries.iter().filter_map(|entry| {
            let method = methods.iter().position(|it| it.function == entry.function);
            let is_real = method.is_none_or(|it| methods[it].kind != Kind::OffChain);
            is_real.then(|| (abi::entry_selector(program, entry), method))
        });
        let mut model = Model {
            spec,
            machine,
            program,
            sources,
            fork,
            answers: Answers::new(program),
            selectors: selectors.collect(),
            fields,
            stakes: first_stake..slots.len(),
            debts: Vec::new(),
            changes: vec![false; slots.len()],
            slots,
            is_sealed: false,
            has_asserts: false,
            reads_accounts: uses(false, &is_builtin(Builtin::BalanceOf)),
            asks_for_code: uses(true, &is_builtin(Builtin::HasCode)),
            asks_for_origin,
            tells_accounts_apart: asks_for_origin || uses(false, &is_builtin(Builtin::HasCode)),
            may_hold_tokens: uses(true, &orders_a_contract),
            this: Variable {
                low: Some(1.into()),
                ..address
            }
            .declare(),
            chain_id: layout::unknown_word(&Type::U256),
            signers: (asks_for_origin || fork < Fork::Prague).then(|| set_of_accounts().declare()),
            graph,
            methods,
        };
        model.changes = model.written_slots(model.bodies(roots.clone()));
        (model.changes[BALANCE], model.changes[CALLS]) = (true, true);
        model.changes[SENT].fill(spec.commands.values().any(|it| *it == Command::SentTo));
        model.changes[first_stake..].fill(true);
        model.debts = model.guess_debts();
        model.has_asserts = model.asserts(roots);
        model.is_sealed = model.methods.iter().all(|method| {
            method.kind.is_awaited()
                || program.instances.started_by(method.function).is_some()
                || method.kind == Kind::View && !model.asserts(vec![method.function])
        });
        model
    }

    /// The number of a line, and its file unless that is the program's own.
    pub fn line(&self, at: Span) -> String {
        match at.file {
            0 => at.start.line.to_string(),
            file => format!("{} of {}", at.start.line, self.sources[file].name),
        }
    }

    /// The type of [`SENT`].
    pub fn ledger() -> Type {
        Type::Map(Type::Address.into(), Type::U256.into())
    }

    /// The type of [`Model::stakes`].
    pub fn stakes_by_id() -> Type {
        Type::Map(INSTANCE_ID.into(), Type::U256.into())
    }

    /// The numbers and sums that a function like `withdraw` changes.
    fn guess_debts(&self) -> Vec<usize> {
        let functions = self.methods.iter().filter(|it| it.kind == Kind::Function);
        let paying = functions.map(|it| it.function).filter(|&it| {
            self.program.instances.started_by(it).is_none() && self.bodies(vec![it]).any(pays)
        });
        let written = self.written_slots(self.bodies(paying.collect()));
        let is_amount = |leaf: &Leaf| leaf.keys.is_empty() && leaf.ty.is_unsigned();
        let slots = 0..self.slots.len();
        slots
            .filter(|&it| written[it] && is_amount(&self.slots[it]))
            .collect()
    }

    /// The balance less the [debts](Model::debts).
    pub fn unowed(&self, slots: &[Term]) -> Term {
        slots[BALANCE] - Term::sum(self.debts.iter().map(|&it| slots[it]))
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
        [self.this, self.chain_id].contains(&variable) || self.signers == Some(variable)
    }

    /// Whether an account that has a key can also have code (EIP-7702).
    pub fn has_delegation(&self) -> bool {
        self.fork >= Fork::Prague
    }

    /// Of an account other than the contract, in the state with these slots.
    pub fn runs_code(&self, slots: &[Term], account: Term) -> Term {
        let barred = self.signers.filter(|_| !self.has_delegation());
        !account.is_zero()
            & slots[CODE].select(account)
            & !Term::any(barred.map(|it| it.select(account)))
    }

    /// Any state at all.
    pub fn unknown_slots(&self) -> Value {
        let mut slots = layout::unknowns(&self.slots);
        slots[CODE] = set_of_accounts().declare();
        slots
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

    /// There is one, except that `init` and the instances each have a `settle`.
    pub fn methods_of(&self, target: &Target) -> Vec<usize> {
        let is_it = |method: &Method| match target {
            Target::Step(name) => method.kind.is_awaited() && method.abi_name == *name,
            Target::Function(function) => method.function == *function,
        };
        let all = 0..self.methods.len();
        all.filter(|&it| is_it(&self.methods[it])).collect()
    }

    pub fn has_instances(&self) -> bool {
        !self.machine.instances.is_empty()
    }

    pub fn has_channel(&self) -> bool {
        self.methods.iter().any(|it| it.kind == Kind::Settle)
    }

    /// Whether the slot is a table from each id to a part of that instance's record, or its sum.
    pub fn is_of_instances(&self, slot: usize) -> bool {
        let mut fields = self.program.fields.iter().zip(&self.fields);
        self.stakes.contains(&slot)
            || fields.any(|(it, slots)| {
                matches!(it.kind, FieldKind::Instance(_)) && slots.contains(&slot)
            })
    }

    /// The word that the slot has for the instance `id`, which for a plain slot is the same for all.
    pub fn word_for(&self, id: Term, slots: &[Term], slot: usize) -> Option<Term> {
        match (self.slots[slot].keys.len(), self.is_of_instances(slot)) {
            (0, false) => Some(slots[slot]),
            (1, true) => Some(slots[slot].select(id)),
            _ => None,
        }
    }

    /// The first slot of a field.
    pub fn slot_of(&self, field: FieldId) -> usize {
        self.fields[field.0].start
    }

    /// Whether the instances of this protocol take or pay anything, or could keep it in the fields.
    pub fn has_stakes(&self, protocol: usize) -> bool {
        let phases = self.machine.instances[protocol].phases.iter();
        let mut roots: Vec<_> = phases.flat_map(|it| self.machine.steps_in(it)).collect();
        roots.push(self.program.instances.protocols[protocol].function);
        let is_paid = |it: &Method| it.is_payable && roots.contains(&it.function);
        let written = self.written_slots(self.bodies(roots.clone()));
        let mut declared = self.fields[..self.machine.field_probes.len()].iter();
        let calls = |it: &Expr| match &it.kind {
            ExprKind::Builtin(Builtin::Create(_), _) => true,
            _ => orders_a_contract(it),
        };
        self.methods.iter().any(is_paid)
            || declared.any(|slots| written[slots.clone()].contains(&true))
            || (self.bodies(roots)).any(|it| it.any_expr(calls) || pays(it))
    }
}

pub fn set_of_accounts() -> Variable {
    Variable {
        keys: vec![Type::Address],
        draws_lemmas: false,
        ..Variable::new(Type::Bool)
    }
}

fn pays(code: &Block) -> bool {
    code.any_stmt(|it| matches!(it, Stmt::Transfer { .. }))
        || code.any_expr(|it| matches!(it.kind, ExprKind::Builtin(Builtin::RawCall, _)))
}

/// Whether it is a call with data, which may change the callee's state.
fn orders_a_contract(expr: &Expr) -> bool {
    match &expr.kind {
        ExprKind::External(call) => !call.view,
        ExprKind::Builtin(Builtin::RawCall, operands) => match &operands[2].kind {
            ExprKind::Bytes(data) => !data.is_empty(),
            data => *data != ExprKind::Zero,
        },
        _ => false,
    }
}

fn methods(spec: &Spec, machine: &Machine) -> Vec<Method> {
    let program = &machine.program;
    let step_of = |entry: &Entry| {
        (0..program.steps.len()).find(|&it| machine.step_function(StepId(it)) == entry.function)
    };
    let method = |entry: &Entry, kind: Kind| {
        let function = program.function(entry.function);
        Method {
            name: if kind.is_awaited() {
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
            takes_id: step_of(entry).is_some_and(|it| program.steps[it].of_instance),
            kind,
        }
    };
    let entries = program.entries.iter().filter_map(|entry| {
        let kind = match program.function(entry.function).origin {
            Origin::Getter(_) => return None,
            Origin::Generated => match step_of(entry).map(|it| spec.program.steps.get(it)) {
                Some(None) => Kind::OffChain,
                Some(Some(step)) if step.kind == StepKind::Settle => Kind::Settle,
                _ => Kind::Step,
            },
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
