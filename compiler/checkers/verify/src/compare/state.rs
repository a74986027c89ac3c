//! Compares what a transaction left behind: the balance, the fields, the phase, and all else that
//! clients read through the machine's probes.

use super::leaves::{leaves, takes};
use super::replay::{self, Replay};
use super::{BACK_END, Run};
use crate::chain::Receipt;
use crate::interface::{Method, Route};
use crate::interpreter::{Abort, Call, Instance, Stop, Value, codec};
use crate::transaction::Message;
use alloy_primitives::{Address, Bytes, U256};
use prisma_evm::Inspector;
use prisma_ir::{Arm, Field, FieldKind, Machine, Origin, Phase, StepKind, Type};
use revm::bytecode::Bytecode;
use std::collections::BTreeSet;
use std::rc::Rc;

/// How to call a machine's probes.
pub struct Probes<'t> {
    fields: Vec<Option<Method<'t>>>,
    /// That of `init`, and then those with instances.
    protocols: Vec<ProtocolProbes<'t>>,
    last_id: Option<Method<'t>>,
}

struct ProtocolProbes<'t> {
    phases: &'t [Phase],
    phase: Method<'t>,
    /// For each arm of each phase, its `who` and its locals.
    arms: Vec<Vec<[Method<'t>; 2]>>,
}

/// The newest instances are looked at after each transaction, also those that have ended.
const WATCHED_INSTANCES: u64 = 6;

/// What a field's probe was last compared with, and the slots that it read for that. While neither
/// changes, the comparison would end alike, so it is not made again.
pub struct Reading {
    value: Value,
    pub slots: BTreeSet<U256>,
}

/// A question for the inspector, and the source program's answer.
struct Query {
    about: String,
    message: Message,
    expected: Result<Bytes, Stop>,
}

impl<'t> Probes<'t> {
    pub fn new(machine: &'t Machine) -> Self {
        let method = |probe| Method::entry(&machine.program, probe);
        let protocol = |phases: &'t [Phase], probe| {
            let arms = phases.iter().map(|phase| {
                let arms = phase.transitions.iter();
                arms.map(|arm| [&arm.who_probe, &arm.locals_probe].map(method))
                    .collect()
            });
            ProtocolProbes {
                phases,
                phase: method(probe),
                arms: arms.collect(),
            }
        };
        let others = (machine.instances.iter()).map(|it| protocol(&it.phases, &it.phase_probe));
        let init = protocol(&machine.phases, &machine.phase_probe);
        Probes {
            fields: machine
                .field_probes
                .iter()
                .map(|probe| probe.as_ref().map(method))
                .collect(),
            protocols: std::iter::once(init).chain(others).collect(),
            last_id: machine.last_id_probe.as_ref().map(method),
        }
    }
}

impl<'t> Run<'t> {
    pub(super) fn compare_states(&mut self) -> Result<(), (String, String)> {
        for (stage, instance) in self.instances.iter().enumerate().skip(1) {
            let mut fields = declared(self.source()).zip(declared(instance));
            if let Some(((field, before), (_, after))) =
                fields.find(|(a, b)| !a.1.equals(b.1, &a.0.ty))
            {
                let detail = format!(
                    "`{}` is {before:?} before the pass\nand {after:?} after it",
                    field.name
                );
                return Err((self.pass(stage), detail));
            }
        }
        let target = self.target;
        let verdict = self
            .compare_balances()
            .and_then(|()| match &target.inspector {
                Some(inspector) => self.compare_probes(inspector),
                None => self.compare_views(),
            });
        match verdict {
            Err(Abort::Diverged(detail)) => Err((format!("{BACK_END} or a probe"), detail)),
            _ => Ok(()),
        }
    }

    fn compare_balances(&self) -> Result<(), Abort> {
        let [expected, found] = [self.source().state.balance, self.chain.balance()];
        if expected == found {
            return Ok(());
        }
        Err(replay::diverged(
            &format!("holds {expected} wei"),
            &format!("holds {found} wei"),
        ))
    }

    /// Calls each getter with the keys that are in use, and each view that takes no arguments.
    fn compare_views(&self) -> Result<(), Abort> {
        let source = self.source();
        let mut messages = Vec::new();
        for view in source
            .interface
            .methods
            .iter()
            .filter(|method| method.is_view())
        {
            let Route::Entry(entry) = view.route else {
                continue;
            };
            let arguments = match source.program.function(entry.function).origin {
                Origin::Getter(field) => {
                    let leaves = leaves(
                        &source.program.fields[field.0].ty,
                        &source.state.fields[field.0],
                    );
                    leaves.into_iter().map(|leaf| leaf.keys).collect()
                }
                _ => vec![Vec::new()],
            };
            let arguments = arguments.iter().filter(|keys| takes(view, keys));
            messages.extend(arguments.map(|keys| self.message(view, keys)));
        }
        for Receipt { trace, .. } in self.chain.read(messages.into_iter(), None) {
            let name = source
                .interface
                .find(&trace.call.data)
                .map_or("", |view| view.name);
            within(
                &format!("the view `{name}`"),
                replay::enter(&mut source.clone(), &trace, &self.chain),
            )?;
        }
        Ok(())
    }

    fn compare_probes(&mut self, inspector: &Inspector) -> Result<(), Abort> {
        let code = match &self.inspecting_code {
            Some(code) => code.clone(),
            None => self.inspecting_code(inspector)?,
        };
        self.inspecting_code = Some(code.clone());
        self.compare_fields(&code)?;
        let source = self.source();
        self.compare_protocol(&self.probes.protocols[0], None, source.arms_of(None), &code)?;
        let last = source.state.last_id;
        let count = self.probes.last_id.iter().map(|probe| Query {
            about: "the last id".into(),
            message: self.message(probe, &[]),
            expected: Ok(U256::from(last).to_be_bytes_vec().into()),
        });
        self.ask(&count.collect::<Vec<_>>(), &code)?;
        let protocols = source.program.instances.protocols.iter();
        for (protocol, probes) in protocols.zip(&self.probes.protocols[1..]) {
            for id in (last.saturating_sub(WATCHED_INSTANCES)..=last + 1).map(Some) {
                let waiting = source.state.waiting.get(&id);
                let waiting = waiting.filter(|it| it.protocol == protocol.function);
                self.compare_protocol(probes, id, waiting.map_or(&[], |it| it.arms), &code)?;
            }
        }
        Ok(())
    }

    /// `arms` are those at which the source program waits.
    fn compare_protocol(
        &self,
        probes: &ProtocolProbes,
        id: Option<u64>,
        arms: &'t [Arm],
        code: &Bytecode,
    ) -> Result<(), Abort> {
        let phase = self.phase(probes, id, arms, code)?;
        let mut queries = Vec::new();
        for (arm, [who, locals]) in arms
            .iter()
            .zip(probes.arms.get(phase).into_iter().flatten())
        {
            let parties = self.chain.parties.iter();
            queries.extend(parties.map(|&party| self.who_query((id, arm), who, party)));
            queries.push(self.locals_query((id, arm), locals));
        }
        let settle = probes.arms.get(phase).and_then(|it| it.get(arms.len()));
        queries.extend(settle.map(|[_, subject]| self.channel_query(id, subject)));
        self.ask(&queries, code).map(drop)
    }

    fn channel_query(&self, id: Option<u64>, probe: &Method) -> Query {
        let open = &self.source().state.channels[&id];
        let numbers = [
            open.window,
            U256::from(open.entry),
            U256::from(open.log.len()),
            open.window_end.unwrap_or_default(),
        ];
        let players = Value::list(open.players.iter().map(|&it| it.into()));
        let subject = Value::list(std::iter::once(players).chain(numbers.map(Value::Word)));
        let Route::Entry(entry) = probe.route else {
            unreachable!("a probe is a view")
        };
        let ty = &self.target.machine.program.function(entry.function).returns;
        Query {
            about: "the state of the channel".into(),
            message: self.message(probe, &id_argument(id)),
            expected: Ok(codec::encode_result(ty, &Value::list([subject])).into()),
        }
    }

    fn compare_fields(&mut self, code: &Bytecode) -> Result<(), Abort> {
        let mut fresh = Vec::new();
        let fields = declared(self.source()).zip(&self.probes.fields);
        for (index, ((field, value), probe)) in fields.enumerate() {
            let is_known = (self.readings.get(&index)).is_some_and(|it| it.value == *value);
            if let (Some(probe), false) = (probe, is_known) {
                let slots = self.ask(&self.field_queries(field, value, probe), code)?;
                let value = value.clone();
                fresh.push((index, Rc::new(Reading { value, slots })));
            }
        }
        self.readings.extend(fresh);
        Ok(())
    }

    /// Gives the slots that the probes read.
    fn ask(&self, queries: &[Query], code: &Bytecode) -> Result<BTreeSet<U256>, Abort> {
        let messages = queries.iter().map(|query| query.message.clone());
        let mut slots = BTreeSet::new();
        for (query, receipt) in queries.iter().zip(self.chain.read(messages, Some(code))) {
            within(&query.about, replay::agree(&query.expected, &receipt.trace))?;
            slots.extend(receipt.slots(self.chain.contract).map(|it| it.0));
        }
        Ok(slots)
    }

    /// The inspector with the contract's immutables, as a client would make it.
    fn inspecting_code(&self, inspector: &Inspector) -> Result<Bytecode, Abort> {
        let mut deployed = self.chain.code(self.chain.contract).to_vec();
        let mut code = inspector.code.clone();
        for immutable in &inspector.immutables {
            for &start in &immutable.starts {
                let Some(value) = deployed.get_mut(start..start + immutable.length) else {
                    continue;
                };
                for &copy in &immutable.copies {
                    code[copy..][..value.len()].copy_from_slice(value);
                }
                value.fill(0);
            }
        }
        if deployed != inspector.deployed {
            return Err(Abort::Diverged(
                "the deployed code is not what the inspector expects".into(),
            ));
        }
        Ok(Bytecode::new_legacy(code.into()))
    }

    /// The phase that the probe names, if it waits for the same steps as the source program.
    fn phase(
        &self,
        probes: &ProtocolProbes,
        id: Option<u64>,
        arms: &[Arm],
        code: &Bytecode,
    ) -> Result<usize, Abort> {
        let phases = probes.phases;
        let trace = self
            .chain
            .read(
                [self.message(&probes.phase, &id_argument(id))].into_iter(),
                Some(code),
            )
            .remove(0)
            .trace;
        let phase = U256::try_from_be_slice(&trace.output).filter(|_| trace.output.len() == 32);
        let phase = phase.map_or(usize::MAX, |phase| phase.saturating_to());
        let expected: Vec<_> = arms.iter().map(|arm| arm.step).collect();
        let arms = phases
            .get(phase)
            .into_iter()
            .flat_map(|phase| &phase.transitions);
        let steps = &self.source().program.steps;
        let awaited = arms.filter(|arm| steps[arm.step.0].kind != StepKind::Settle);
        let found: Vec<_> = awaited.map(|arm| arm.step).collect();
        if expected == found && phase <= phases.len() {
            return Ok(phase);
        }
        Err(replay::diverged(
            &format!("waits for {expected:?}"),
            &format!("is in phase {phase}, which waits for {found:?}"),
        ))
    }

    fn field_queries(&self, field: &Field, value: &Value, probe: &Method) -> Vec<Query> {
        let leaves = leaves(&field.ty, value).into_iter();
        let queries = leaves
            .filter(|leaf| takes(probe, &leaf.keys))
            .map(|leaf| Query {
                about: format!("the field `{}`", field.name),
                message: self.message(probe, &leaf.keys),
                expected: Ok(codec::encode_result(leaf.ty, &leaf.value).into()),
            });
        queries.collect()
    }

    fn who_query(&self, (id, arm): (Option<u64>, &'t Arm), probe: &Method, from: Address) -> Query {
        let call = Call {
            from,
            to: self.chain.contract,
            ..Call::default()
        };
        let admits =
            self.source()
                .clone()
                .admits((id, arm), &call, &mut Replay::new(&self.chain, &[]));
        Query {
            about: format!("the `who` of `{}`", self.step_name(arm)),
            message: Message {
                from,
                ..self.message(probe, &id_argument(id))
            },
            expected: admits.map(|admits| codec::encode_result(&Type::Bool, &admits.into()).into()),
        }
    }

    fn locals_query(&self, (id, arm): (Option<u64>, &'t Arm), probe: &Method) -> Query {
        let waiting = &self.source().state.waiting[&id];
        let reads = arm.client_reads.iter();
        let (mut types, mut values): (Vec<_>, Vec<_>) = reads
            .map(|&local| {
                (
                    waiting.frame().declarations[local.0].ty.clone(),
                    waiting.local(local),
                )
            })
            .unzip();
        let message = self.message(probe, &id_argument(id));
        let subject = arm.subject.iter().try_for_each(|subject| {
            let call = Call {
                from: message.from,
                to: self.chain.contract,
                ..Call::default()
            };
            let outside = &mut Replay::new(&self.chain, &[]);
            types.push(subject.ty.clone());
            values.push((self.source().clone()).while_waiting(id, subject, &call, outside)?);
            Ok(())
        });
        Query {
            about: format!(
                "the locals that the client of `{}` reads",
                self.step_name(arm)
            ),
            message,
            expected: subject.map(|()| codec::encode(&types, &values).into()),
        }
    }

    fn step_name(&self, arm: &Arm) -> &str {
        &self.source().program.steps[arm.step.0].abi_name
    }

    fn message(&self, method: &Method, arguments: &[Value]) -> Message {
        Message {
            from: self.chain.parties[0],
            value: U256::ZERO,
            data: method.calldata(arguments),
        }
    }
}

fn id_argument(id: Option<u64>) -> Vec<Value> {
    Vec::from_iter(id.map(|id| Value::Word(U256::from(id))))
}

fn declared<'a>(instance: &'a Instance) -> impl Iterator<Item = (&'a Field, &'a Value)> {
    let fields = instance.program.fields.iter().zip(&instance.state.fields);
    fields.filter(|(field, _)| field.kind == FieldKind::Declared)
}

/// Says what a difference is about. A read that is inconclusive does not stop the others.
fn within(about: &str, verdict: Result<(), Abort>) -> Result<(), Abort> {
    match verdict {
        Err(Abort::Diverged(detail)) => Err(Abort::Diverged(format!("for {about}:\n{detail}"))),
        _ => Ok(()),
    }
}
