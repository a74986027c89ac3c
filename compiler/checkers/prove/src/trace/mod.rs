//! A counterexample: who sends what and when, and what each callee does.

mod replay;
mod study;
mod tell;
mod valuation;

pub use replay::{Replayer, Unconfirmed};
pub use valuation::{Solution, Valuation};

use crate::layout::{self, Value};
use crate::logic::{Term, bytes_of};
use crate::model::{BALANCE, BLOCK, CODE, Kind, Model, NOW, World};
use crate::property::Subject;
use crate::run::{self, Event, Fault, Log};
use alloy_primitives::{Address, Selector, U256};
use prisma_ir::{FieldId, Origin, Phase, StepId, Type, abi};
use std::collections::HashMap;
use tell::Cast;
use valuation::{address, number, word};

#[derive(Clone, Debug)]
pub struct Trace {
    accounts: Vec<Account>,
    contract: Address,
    chain_id: U256,
    has_channel: bool,
    acts: Vec<Act>,
    /// The contract must be seen to fail in this way.
    fault: Option<Fault>,
    /// The state at the end, and what it shows.
    ending: Vec<String>,
    /// The getters without keys, and what each gives at the end, as a study writes it.
    views: Vec<(String, String)>,
}

#[derive(Clone, Debug)]
pub struct Account {
    name: String,
    address: Address,
    /// It is a contract from the start to the end.
    has_code: bool,
    /// A study can put code at its address.
    is_helper: bool,
    /// It signs a transaction, so any code that it has is a delegation.
    signs: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Code {
    None,
    Present,
    /// It runs its constructor, and shows no code.
    Unborn,
}

#[derive(Clone, Debug)]
enum Act {
    Clock {
        now: u64,
        block: u64,
    },
    Forced(U256),
    /// What an account has from now on, other than one that is always a contract.
    Code(Address, Code),
    Transaction(Box<Transaction>),
    Remark(String),
}

#[derive(Clone, Debug)]
struct Transaction {
    call: Call,
    origin: Address,
    /// What each account holds before and after it.
    ether: Vec<(Address, [U256; 2])>,
    balance: U256,
    /// The fields afterwards: each with its keys, and the encoding of what is there.
    fields: Vec<(FieldId, Vec<u8>, Vec<u8>)>,
    /// The steps that are then awaited: by `init`, and by each instance that has started.
    awaited: Vec<Vec<StepId>>,
}

#[derive(Clone, Debug)]
struct Call {
    /// `None` is the deployment.
    function: Option<Callee>,
    from: Address,
    value: U256,
    /// The calldata, or the encoded arguments of `init`.
    data: Vec<u8>,
    /// As a person reads them, and as a study has them.
    arguments: [Vec<String>; 2],
    is_possible: bool,
    succeeds: bool,
    replies: Vec<Reply>,
}

#[derive(Clone, Debug)]
struct Callee {
    name: String,
    kind: Kind,
    /// Unless only raw calldata reaches it.
    signature: Option<String>,
}

/// What becomes of one call by the contract.
#[derive(Clone, Debug)]
struct Reply {
    to: Address,
    amount: U256,
    function: Option<(String, Selector)>,
    is_static: bool,
    accepts: bool,
    burns: bool,
    answer: Vec<u8>,
    shown_answer: Option<String>,
    gift: Option<(Address, U256)>,
    calls: Vec<Call>,
}

/// How a run goes on after the transactions that lead up to the property.
pub struct Ending<'a> {
    pub subject: Subject<'a>,
    pub first_event: usize,
    pub parameters: Value,
    pub world: World,
}

struct Writer<'a> {
    model: &'a Model<'a>,
    log: &'a Log,
    values: &'a mut Valuation,
}

impl Trace {
    pub fn new(
        model: &Model,
        log: &Log,
        ending: &Ending,
        values: &mut Valuation,
    ) -> Result<Trace, String> {
        let mut writer = Writer { model, log, values };
        // Each account gets its name when it first matters, and all balances are needed from the start.
        writer.acts(ending);
        let acts = writer
            .acts(ending)
            .ok_or("it has a value that cannot be sent")?;
        let mut slots = ending.world.slots.clone();
        // Its keys would get names, although they have no part in the trace.
        slots[CODE] = Term::FALSE.everywhere();
        let slots = writer.values.all(&slots);
        let contract = address(writer.values.of(model.this));
        let getters = model.program.entries.iter().filter_map(|entry| {
            match model.program.function(entry.function).origin {
                Origin::Getter(field) if model.program.fields[field.0].ty.is_word() => {
                    let shown = writer.cast().written(
                        &slots[model.fields[field.0].clone()],
                        &model.program.fields[field.0].ty,
                    )?;
                    Some((entry.abi_name.clone(), shown))
                }
                _ => None,
            }
        });
        let views = getters.collect();
        let fault = match ending.subject {
            Subject::Never(fault) => Some(fault),
            _ => None,
        };
        let ending = writer.conclusion(ending, &slots);
        Ok(Trace {
            accounts: values.accounts.clone(),
            contract,
            chain_id: word(values.of(model.chain_id)),
            has_channel: model.has_channel(),
            acts,
            fault,
            ending,
            views,
        })
    }
}

impl Writer<'_> {
    fn cast(&mut self) -> Cast<'_> {
        Cast {
            contract: address(self.values.of(self.model.this)),
            accounts: &self.values.accounts,
        }
    }

    fn acts(&mut self, ending: &Ending) -> Option<Vec<Act>> {
        let (mut acts, mut code) = (Vec::new(), HashMap::new());
        let mut introduction = self.introduction(ending);
        for (position, event) in self.log.events.iter().enumerate() {
            acts.extend(
                introduction
                    .take_if(|_| position == ending.first_event)
                    .map(Act::Remark),
            );
            match event {
                Event::Forced { when, amount } if self.values.holds(*when & !amount.is_zero()) => {
                    acts.push(Act::Forced(word(self.values.of(*amount))));
                }
                Event::Forced { .. } => {}
                Event::Transaction {
                    calls,
                    before,
                    after,
                } => {
                    if let Some(call) = calls.iter().find(|it| self.values.holds(it.when)) {
                        acts.push(self.clock(before)?);
                        acts.extend(self.changes_of_code(before, &mut code, true));
                        acts.push(Act::Transaction(
                            self.transaction(call, before, after)?.into(),
                        ));
                    }
                }
            }
        }
        acts.push(self.clock(&ending.world)?);
        acts.extend(self.changes_of_code(&ending.world, &mut code, false));
        acts.extend(introduction.map(Act::Remark));
        Some(acts)
    }

    /// How the world differs from what is `told` so far. Constructors run only `in_transaction`.
    fn changes_of_code(
        &mut self,
        world: &World,
        told: &mut HashMap<Address, Code>,
        in_transaction: bool,
    ) -> Vec<Act> {
        let accounts = self.values.accounts.iter().filter(|it| !it.has_code);
        let accounts: Vec<Address> = accounts.map(|it| it.address).collect();
        let changes = accounts.into_iter().filter_map(|account| {
            let key = number(account.into_word());
            let code = match self.values.holds(self.model.runs_code(&world.slots, key)) {
                false => Code::None,
                true if !in_transaction && told.get(&account) == Some(&Code::Unborn) => {
                    Code::Unborn
                }
                true if in_transaction && self.values.holds(world.unborn.select(key)) => {
                    Code::Unborn
                }
                true => Code::Present,
            };
            let before = told.insert(account, code).unwrap_or(Code::None);
            (before != code).then_some(Act::Code(account, code))
        });
        changes.collect()
    }

    fn clock(&mut self, world: &World) -> Option<Act> {
        let [now, block] =
            [NOW, BLOCK].map(|it| u64::try_from(word(self.values.of(world.slots[it]))).ok());
        Some(Act::Clock {
            now: now?,
            block: block?,
        })
    }

    fn transaction(
        &mut self,
        logged: &run::Call,
        before: &World,
        after: &World,
    ) -> Option<Transaction> {
        let call = self.call(logged)?;
        // Only a failed deployment leaves the world as if it had succeeded.
        let after = if call.succeeds { after } else { before };
        let accounts: Vec<Address> = self
            .values
            .accounts
            .iter()
            .map(|it| it.address)
            .chain([Address::ZERO])
            .collect();
        let ether = accounts.into_iter().map(|account| {
            (
                account,
                [before, after]
                    .map(|it| word(self.values.of(it.ether.select(number(account.into_word()))))),
            )
        });
        let ether = ether.collect();
        let mut probe = run::Run::still(self.model, &after.slots);
        let ids = 0..=word(self.values.of(probe.last_id())).saturating_to::<u64>();
        let phases = ids.map(|id| self.values.of(probe.phase(Term::int(id))));
        let awaited = phases.map(|it| awaited(self.model, it)).collect();
        Some(Transaction {
            origin: address(self.values.of(logged.message.origin)),
            balance: word(self.values.of(after.slots[BALANCE])),
            fields: self.fields(after),
            call,
            ether,
            awaited,
        })
    }

    /// Every plain field, and every entry of a map that the run touches.
    fn fields(&mut self, world: &World) -> Vec<(FieldId, Vec<u8>, Vec<u8>)> {
        let model = self.model;
        let whole = (0..model.machine.field_probes.len())
            .map(|field| (Term::TRUE, FieldId(field), Vec::new()));
        let mut found = Vec::new();
        for (when, field, keys) in whole.chain(self.log.touched.iter().cloned()) {
            let (mut value, mut ty) = (
                world.slots[model.fields[field.0].clone()].to_vec(),
                &model.program.fields[field.0].ty,
            );
            if field.0 >= model.machine.field_probes.len() || !self.values.holds(when) {
                continue;
            }
            let mut encoded = Vec::new();
            for key in self.values.all(&keys) {
                let Type::Map(key_type, element) = ty else {
                    break;
                };
                encoded.extend(
                    layout::word_of(key, key_type.key_word())
                        .unwrap_or_default()
                        .to_be_bytes::<32>(),
                );
                (value, ty) = (layout::element(&value, ty, key), element);
            }
            if !ty.contains_map()
                && !found
                    .iter()
                    .any(|(other, keys, _)| *other == field && *keys == encoded)
            {
                found.extend(
                    layout::encode(&ty.spread(), false, &self.values.all(&value))
                        .map(|it| (field, encoded, it)),
                );
            }
        }
        found
    }

    fn call(&mut self, call: &run::Call) -> Option<Call> {
        let method = call.method.map(|it| &self.model.methods[it]);
        let types: Vec<Type> = method.map_or_else(
            || {
                self.model
                    .program
                    .constructor_parameters()
                    .cloned()
                    .collect()
            },
            |it| it.parameters.clone(),
        );
        let (from, value) = (
            self.values.of(call.message.from),
            self.values.of(call.message.value),
        );
        let (values, is_possible) = (
            self.values.all(&call.arguments),
            self.values.holds(call.is_possible),
        );
        let encoded = layout::encode(&types, false, &values).or((!is_possible).then(Vec::new))?;
        let (data, signature) = match method.map(|it| (it.kind, it)) {
            None => (encoded, None),
            Some((Kind::Receive, _)) => (Vec::new(), None),
            Some((Kind::Fallback, _)) => (bytes_of(values[0])?, None),
            Some((_, method)) => {
                let is_overloaded = self
                    .model
                    .program
                    .entries
                    .iter()
                    .filter(|it| it.abi_name == method.abi_name)
                    .count()
                    > 1;
                let signature = if is_overloaded {
                    abi::signature(&method.abi_name, &types)
                } else {
                    method.abi_name.clone()
                };
                (
                    [&abi::selector(&method.abi_name, &types)[..], &encoded].concat(),
                    Some(signature),
                )
            }
        };
        let tuple = Type::Tuple(types.into());
        let (parts, cast) = (layout::parts(&values, &tuple)?, self.cast());
        let shown = parts
            .iter()
            .map(|(value, ty)| cast.shown(value, ty))
            .collect();
        let written = parts
            .iter()
            .filter_map(|(value, ty)| cast.written(value, ty))
            .collect();
        let outgoing: Vec<_> = call
            .outgoing
            .iter()
            .filter(|it| self.values.holds(it.when))
            .collect();
        Some(Call {
            function: method.map(|it| Callee {
                name: it.name.clone(),
                kind: it.kind,
                signature,
            }),
            from: address(from),
            value: word(value),
            data,
            arguments: [shown, written],
            is_possible,
            succeeds: self.values.holds(call.succeeds),
            replies: outgoing
                .into_iter()
                .map(|it| self.reply(it))
                .collect::<Option<_>>()?,
        })
    }

    fn reply(&mut self, outgoing: &run::Outgoing) -> Option<Reply> {
        let (accepts, answer) = (
            self.values.holds(outgoing.accepts),
            self.values.all(&outgoing.answer.0),
        );
        let ty = outgoing.answer.1.as_ref();
        let gives = outgoing.has_code & !outgoing.gift.1.is_zero();
        let gift = (accepts && self.values.holds(gives)).then(|| {
            (
                address(self.values.of(outgoing.gift.0)),
                word(self.values.of(outgoing.gift.1)),
            )
        });
        let calls: Vec<_> = outgoing
            .calls
            .iter()
            .filter(|it| self.values.holds(it.when & it.is_possible))
            .collect();
        Some(Reply {
            to: address(self.values.of(outgoing.to)),
            amount: word(self.values.of(outgoing.amount)),
            function: outgoing.function.clone(),
            is_static: outgoing.is_static,
            accepts,
            burns: self.values.holds(outgoing.burns),
            answer: ty.map_or_else(
                || bytes_of(answer[0]),
                |ty| layout::encode(&ty.spread(), false, &answer),
            )?,
            shown_answer: ty
                .filter(|it| !it.is_unit())
                .map(|ty| self.cast().shown(&answer, ty)),
            gift,
            calls: calls
                .into_iter()
                .map(|it| self.call(it))
                .collect::<Option<_>>()?,
        })
    }
}

impl Call {
    /// The callees that burn their gas, each as often as it does.
    fn burners(&self) -> Vec<Address> {
        let each = self.replies.iter().flat_map(|reply| {
            let inner = reply.calls.iter().flat_map(Call::burners);
            inner.chain(reply.burns.then_some(reply.to))
        });
        each.collect()
    }
}

/// Those of the contract's steps that a phase of the model waits for.
fn awaited(model: &Model, phase: Term) -> Vec<StepId> {
    let phase = model.machine.all_phases().nth(word(phase).saturating_to());
    let mut steps = phase.map(steps_of).unwrap_or_default();
    steps.retain(|it| it.0 < model.spec.program.steps.len());
    steps
}

/// The optimiser may drop phases, so their numbers differ from one machine to another.
fn steps_of(phase: &Phase) -> Vec<StepId> {
    phase.transitions.iter().map(|it| it.step).collect()
}
