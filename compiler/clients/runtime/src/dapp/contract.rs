//! What the macro embeds of a contract, and how its client plays the builds that pins describe.

use super::store::Store;
use crate::custom_error::ErrorShape;
use crate::value::abi::encode;
use crate::{Chain, Error, Portable, Result};
use alloy_dyn_abi::{DynSolType, DynSolValue};
use alloy_primitives::{Address, Bytes};
use prisma_fork::Fork;
use prisma_pin::{Fit, PhaseLocals, Pin, Protocol, StepFit};

type Selector = [u8; 4];

pub struct Contract {
    pub name: &'static str,
    pub creation: &'static [u8],
    /// The probes of the `#[cross]` fields that are not maps.
    pub field_probes: &'static [Selector],
    /// That of what `creation` deploys, and then those in the module's folder of pins.
    pub pins: &'static [&'static str],
    /// In a build of tests, that of the contract with an entry for each `#[co]` method that they call.
    pub tested_pin: Option<&'static str>,
    /// The step of each transition in the first pin.
    pub steps: &'static [usize],
    pub has_instances: bool,
    /// Whether a probe asks for the Ether or the code of other accounts.
    pub reads_accounts: bool,
    pub errors: &'static [ErrorShape],
}

/// The contract as one compiler made it.
pub(crate) struct Build {
    pub pin: Pin,
    fit: Fit,
    pub fork: Fork,
    pub reads_accounts: bool,
    pub has_channels: bool,
    /// Those of `init`, and then those of each protocol with instances.
    pub phases: Vec<Vec<Transition>>,
}

/// A step that a phase waits for.
pub(crate) struct Transition {
    pub step: usize,
    pub name: String,
    selector: Selector,
    /// It posts the log of a channel, and has no body.
    pub is_settle: bool,
    /// It is a timeout in a channel.
    pub is_timeout: bool,
    pub who_probe: Selector,
    pub locals_probe: Selector,
    /// Unless the probe gives just what the body reads: the type that it gives, and the members
    /// that the body reads.
    wanted_locals: Option<(String, Vec<usize>)>,
}

impl Contract {
    pub(super) fn pins(&self) -> impl Iterator<Item = Pin> {
        let texts = self.pins.iter().chain(&self.tested_pin);
        texts.map(|text| Pin::from_json(text).expect("the macro has checked it"))
    }

    /// The code that deploys it. That for tests never reaches a node.
    pub(super) fn creation_on(&self, chain: &Chain) -> Bytes {
        match self.tested_pin.filter(|_| chain.node().is_none()) {
            Some(text) => {
                Pin::from_json(text)
                    .expect("the macro has written it")
                    .creation
            }
            None => self.creation.into(),
        }
    }

    /// What `creation` deploys.
    pub(super) fn own_build(&self) -> Build {
        let build = self.build(self.own_pin());
        build.expect("a client fits its own contract")
    }

    /// The builds that deploy the code at an address. There is at least one.
    pub(super) fn builds_of(
        &self,
        address: Address,
        code: &[u8],
        store: Option<&Store>,
    ) -> Result<Vec<Build>> {
        if code.is_empty() {
            return Err(Error::NoContract(address));
        }
        let deploys = |pin: &Pin| pin.name == self.name && pin.immutables_in(code).is_some();
        let build = |pin| self.build(pin).expect("the macro has checked it");
        let builds: Vec<Build> = self.pins().filter(deploys).map(build).collect();
        if !builds.is_empty() {
            return Ok(builds);
        }
        let store = store.ok_or(Error::OtherContract(address))?;
        let saved = store.pins()?.into_iter().find(deploys);
        let build = self.build(saved.ok_or(Error::OtherContract(address))?);
        let build = build.map_err(|why| {
            store.fault(format!(
                "this program cannot play the contract that its pin describes: {why}"
            ))
        })?;
        eprintln!(
            "Note: {address} is another build of {}, by Prisma {}. Its saved pin is used.",
            self.name, build.pin.compiler
        );
        Ok(vec![build])
    }

    fn own_pin(&self) -> Pin {
        self.pins().next().expect("a contract has its own pin")
    }

    fn build(&self, pin: Pin) -> Result<Build, String> {
        let fit = pin.fit(&self.own_pin())?;
        let phases = pin.all_phases().zip(&fit.phases).map(|(phase, fits)| {
            let transitions = phase.iter().zip(fits);
            (transitions.map(|(it, fit)| self.transition(it, fit))).collect()
        });
        let has_channels = pin.all_phases().flatten().any(|it| it.settle);
        Ok(Build {
            fork: pin.fork.parse()?,
            reads_accounts: self.reads_accounts,
            has_channels,
            phases: phases.collect(),
            pin,
            fit,
        })
    }

    fn transition(&self, pinned: &prisma_pin::Transition, fit: &StepFit) -> Transition {
        let types: Vec<&str> = pinned.locals.iter().map(|it| it.ty.as_str()).collect();
        let reads_all = fit.locals.iter().copied().eq(0..types.len());
        Transition {
            step: self.steps[fit.transition],
            name: pinned.name.clone(),
            selector: pinned.selector.0,
            is_settle: pinned.settle,
            is_timeout: pinned.timeout,
            who_probe: pinned.who_probe.0,
            locals_probe: pinned.locals_probe.0,
            wanted_locals: (!reads_all)
                .then(|| (format!("({})", types.join(",")), fit.locals.clone())),
        }
    }
}

impl Build {
    /// Code that answers probes from the storage of a contract with this build's `code`.
    pub fn inspector_for(&self, code: &[u8]) -> Vec<u8> {
        let mut inspector = self.pin.inspector.to_vec();
        for immutable in &self.pin.immutables {
            let value = &code[immutable.starts[0]..][..immutable.length];
            for &copy in &immutable.copies {
                inspector[copy..][..value.len()].copy_from_slice(value);
            }
        }
        inspector
    }

    /// `selector` is empty for Ether without data.
    pub fn calldata(&self, selector: &[u8], arguments: Vec<DynSolValue>) -> Bytes {
        let renamed = self.fit.functions.iter().find(|(own, _)| own.0 == selector);
        let selector = renamed.map_or(selector, |(_, pinned)| pinned.as_slice());
        [selector, &encode(arguments)].concat().into()
    }

    /// A phase's transitions as the pin has them.
    pub fn pinned(&self, phase: usize) -> &[prisma_pin::Transition] {
        (self.pin.all_phases().nth(phase)).map_or(&[], Vec::as_slice)
    }

    /// Each protocol with instances, and the index of its first phase.
    pub fn protocols(&self) -> impl Iterator<Item = (&Protocol, usize)> {
        (self.pin.instances.iter()).scan(self.pin.phases.len(), |next, protocol| {
            let first = *next;
            *next += protocol.phases.len();
            Some((protocol, first))
        })
    }

    /// For a phase of an instance: its protocol, and the locals that it keeps.
    pub fn protocol_of(&self, phase: usize) -> Option<(&Protocol, &PhaseLocals)> {
        (self.protocols())
            .find_map(|(it, first)| Some((it, it.phase_locals.get(phase.checked_sub(first)?)?)))
    }

    pub fn is_start(&self, calldata: &[u8]) -> bool {
        (self.pin.instances.iter()).any(|it| calldata.starts_with(it.selector.as_slice()))
    }

    pub fn field_probe(&self, probe: Selector) -> Selector {
        let renamed = self.fit.fields.iter().find(|(own, _)| own.0 == probe);
        renamed.map_or(probe, |(_, pinned)| pinned.0)
    }
}

impl Transition {
    pub fn calldata(&self, instance: Option<u64>, message: Vec<DynSolValue>) -> Bytes {
        let arguments = instance.iter().map(u64::to_abi).chain(message).collect();
        [&self.selector[..], &encode(arguments)].concat().into()
    }

    /// What the body reads, from what the probe gave.
    pub fn locals(&self, probed: Bytes) -> Result<Bytes> {
        let Some((tuple, places)) = &self.wanted_locals else {
            return Ok(probed);
        };
        match DynSolType::parse(tuple).and_then(|ty| ty.abi_decode_params(&probed)) {
            Ok(DynSolValue::Tuple(all)) => {
                Ok(encode(places.iter().map(|&it| all[it].clone()).collect()))
            }
            _ => Err(Error::Setting(format!(
                "the pin is wrong about the locals of `{}`",
                self.name
            ))),
        }
    }
}
