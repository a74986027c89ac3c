//! Random transactions: those of honest clients, and those of an attacker.

use super::arguments::Hints;
use crate::compare::Run;
use crate::interface::{Method, Route};
use crate::interpreter::codec;
use crate::transaction::{Answer, Callback, Message, Recipient, Transaction};
use alloy_primitives::{Bytes, Selector, U256};
use prisma_fuzz::{Dictionary, Random, Values};
use prisma_ir::visit::{Visit, walk_expr};
use prisma_ir::{
    Builtin, CallGraph, Code, Effects, Environment, Expr, ExprKind, FunctionId, Mutability,
    Program, Type, abi,
};

/// From a second to thirty years.
const WAITS: [u64; 6] = [1, 60, 3_600, 86_400, 3_000_000, 1_000_000_000];
/// No scenario shows what a program accepts, so that many of a hundred values are plain.
const PLAIN_VALUES: usize = 45;

pub struct Messages {
    pub values: Values,
    /// The types that the program decodes bytes into.
    pub decoded: Vec<Type>,
    callees: Callees,
    calls_out: bool,
    reads_origin: bool,
    /// It goes on after a callee has failed.
    tolerates_failure: bool,
}

/// The selector and results of each typed call in a program.
#[derive(Default)]
struct Callees(Vec<(Selector, Vec<Type>)>);

impl Messages {
    pub fn new(program: &Program, seed: u64) -> Messages {
        let mut callees = Callees::default();
        program
            .functions
            .iter()
            .for_each(|function| callees.block(&function.body));
        let graph = CallGraph::new(program);
        let mut effects = (0..program.functions.len()).map(|id| graph.effects(FunctionId(id)));
        let uses = |test: fn(&ExprKind) -> bool| {
            let mut functions = program.functions.iter();
            functions.any(|function| function.body.any_expr(|it| test(&it.kind)))
        };
        let Hints { numbers, decoded } = Hints::of(program);
        let dictionary = Dictionary {
            stated: numbers,
            ..Dictionary::default()
        };
        let mut values = Values::new(Random::new(seed, dictionary));
        values.plain = PLAIN_VALUES;
        Messages {
            reads_origin: uses(|it| *it == ExprKind::Environment(Environment::Origin)),
            tolerates_failure: uses(|it| {
                matches!(
                    it,
                    ExprKind::Builtin(Builtin::RawCall | Builtin::StaticCall, _)
                )
            }),
            values,
            decoded,
            callees,
            calls_out: effects.any(|effects| effects.any_of(Effects::CALLS | Effects::VIEWS)),
        }
    }

    /// The good semantics: a well-formed message, from a sender whose turn it is.
    pub fn honest(&mut self, run: &Run) -> Transaction {
        let mut transaction = Transaction::default();
        if self.values.random.chance(8) {
            transaction.wait = self.values.random.choose(&WAITS);
        }
        if !run.source().deployed {
            let deployment = self.deployment(run);
            return self.among_callees(deployment, run);
        }
        let methods = &run.source().interface.methods;
        let entries: Vec<&Method> = methods.iter().filter(|method| !method.is_step()).collect();
        transaction.message = if !run.source().arms().is_empty()
            && (entries.is_empty() || self.values.random.chance(60))
        {
            self.step(run, &mut transaction.wait)
        } else {
            self.any_of(&entries, run)
        };
        self.among_callees(transaction, run)
    }

    /// The bad semantics: any sender, with any message.
    pub fn hostile(&mut self, run: &Run) -> Transaction {
        let mut transaction = self.honest(run);
        let deployed = run.source().deployed;
        let message = &mut transaction.message;
        match self.values.random.rng.u8(..12) {
            0..=1 if deployed => message.from = self.values.random.choose(&run.chain.parties),
            2..=3 if deployed => *message = self.any(run),
            4 if deployed => *message = self.values.random.choose(&run.history).message,
            5 if deployed => transaction.gift = self.amount(),
            6 if deployed => {
                let length = self.values.random.choose(&[0, 0, 1, 4, 36]);
                message.data = self.values.random.bytes(length).into();
                message.value = self.values.random.choose(&[U256::ZERO, U256::ONE]);
            }
            7 => message.value = self.amount().max(U256::ONE),
            _ => message.data = self.values.random.damage(&message.data),
        }
        transaction
    }

    /// A good answer to each typed call.
    pub fn answers(&mut self, run: &Run) -> Vec<Answer> {
        let callees = self.callees.0.clone();
        let answers = callees.iter().map(|(selector, results)| Answer {
            selector: Some(*selector),
            reverts: false,
            burns: false,
            data: codec::encode(results, &self.arguments(results, &run.chain)).into(),
        });
        answers.collect()
    }

    fn deployment(&mut self, run: &Run) -> Transaction {
        let source = run.source();
        let parameters = &source.interface.constructor;
        let data = codec::encode(parameters, &self.arguments(parameters, &run.chain));
        let init = source.program.init.as_ref();
        let value = self.payment(init.is_some_and(|init| init.mutability == Mutability::Payable));
        Transaction::new(Recipient::Deployment, run.chain.parties[0], value, data)
    }

    fn step(&mut self, run: &Run, wait: &mut u64) -> Message {
        let source = run.source();
        let (id, arm) = self.values.random.choose(&source.arms());
        let channel = source.state.channels.get(&id);
        if let Some(open) = channel.filter(|it| {
            it.time_on_chain(run.chain.clock().now).is_none() || self.values.random.chance(10)
        }) {
            match open.window_end {
                Some(_) if self.values.random.chance(40) => {
                    *wait = open.window.saturating_to::<u32>() as u64 + 1
                }
                _ => return self.settlement(run, id, open),
            }
        }
        let step = &source.program.steps[arm.step.0];
        let method = source
            .interface
            .named(&step.abi_name)
            .expect("each step has a method");
        let mut message = self.message(method, run);
        id.into_iter().for_each(|id| address(&mut message, id));
        message.value = self.payment(step.paid);
        let mut parties = run.chain.parties.to_vec();
        self.values.random.rng.shuffle(&mut parties);
        match parties
            .into_iter()
            .find(|&party| run.admits((id, arm), party))
        {
            Some(party) => message.from = party,
            // It may be a timeout.
            None => *wait = self.values.random.choose(&WAITS),
        }
        message
    }

    fn any(&mut self, run: &Run) -> Message {
        self.any_of(
            &run.source().interface.methods.iter().collect::<Vec<_>>(),
            run,
        )
    }

    /// A call of one of `methods`, or a plain transfer.
    fn any_of(&mut self, methods: &[&Method], run: &Run) -> Message {
        if let Some(fallback) = &run.source().program.fallback
            && self.values.random.chance(20)
        {
            let length = self.values.random.choose(&[0, 1, 4, 4, 4]);
            let data = [self.values.random.bytes(length), self.payload(&run.chain)].concat();
            return Message {
                from: self.values.random.choose(&run.chain.parties),
                value: self.payment(fallback.mutability == Mutability::Payable),
                data: data.into(),
            };
        }
        if methods.is_empty()
            || run.source().program.receive.is_some() && self.values.random.chance(10)
        {
            let from = self.values.random.choose(&run.chain.parties);
            return Message {
                from,
                value: self.amount(),
                data: Bytes::new(),
            };
        }
        // Getters are many, and teach little.
        let draws = [(); 3].map(|()| self.values.random.choose(methods));
        let method = draws
            .into_iter()
            .find(|method| !method.is_view())
            .unwrap_or(draws[0]);
        let method = if self.values.random.chance(70) {
            method
        } else {
            draws[0]
        };
        self.message(method, run)
    }

    fn message(&mut self, method: &Method, run: &Run) -> Message {
        let mut message = Message {
            from: self.values.random.choose(&run.chain.parties),
            value: self.payment(method.payable),
            data: method.calldata(&self.arguments(&method.parameters, &run.chain)),
        };
        if matches!(method.route, Route::Step { of_instance: true })
            && self.values.random.chance(90)
        {
            let id = self
                .values
                .random
                .rng
                .u64(..=run.source().state.last_id + 1);
            address(&mut message, id);
        }
        message
    }

    fn payment(&mut self, payable: bool) -> U256 {
        if payable { self.amount() } else { U256::ZERO }
    }

    /// Decides who signs, and how the parties that the contract calls will behave.
    fn among_callees(&mut self, mut transaction: Transaction, run: &Run) -> Transaction {
        transaction.delegates =
            self.reads_origin && run.chain.has_delegation() && self.values.random.chance(50);
        if !self.calls_out {
            return transaction;
        }
        transaction.answers = self.answers(run);
        for answer in &mut transaction.answers {
            if self.values.random.chance(10) {
                answer.data = self.values.random.damage(&answer.data);
            }
            answer.reverts = self.values.random.chance(4);
        }
        if self.values.random.chance(40) {
            let length = self.values.random.choose(&[0, 4, 32, 33, 100, 100]);
            let data = match length {
                100 => self.payload(&run.chain),
                _ => self.values.random.bytes(length),
            };
            let (reverts, data) = (self.values.random.chance(25), data.into());
            transaction.answers.push(Answer {
                selector: None,
                reverts,
                burns: false,
                data,
            });
        }
        if self.tolerates_failure && self.values.random.chance(10) {
            let burner = Answer {
                burns: true,
                ..Answer::default()
            };
            transaction.answers.insert(0, burner);
        }
        for during in 0..4 {
            if self.values.random.chance(35) {
                let again = transaction.to == Recipient::Contract && self.values.random.chance(30);
                let message = if again {
                    transaction.message.clone()
                } else {
                    self.any(run)
                };
                transaction.callbacks.push(Callback { during, message });
            }
        }
        transaction
    }
}

/// Sends a step to the instance with this id.
fn address(message: &mut Message, id: u64) {
    let mut data = message.data.to_vec();
    data[4..36].copy_from_slice(&U256::from(id).to_be_bytes::<32>());
    message.data = data.into();
}

impl Visit for Callees {
    fn expr(&mut self, expr: &Expr) {
        if let ExprKind::External(call) = &expr.kind {
            let parameters = call.arguments.iter().map(|argument| &argument.ty);
            let callee = (abi::selector(&call.abi_name, parameters), expr.ty.spread());
            if !self.0.contains(&callee) {
                self.0.push(callee);
            }
        }
        walk_expr(self, expr);
    }
}
