//! Reads where a program's protocols wait, through the probes of its bytecode.

use alloy_dyn_abi::{DynSolType, DynSolValue};
use alloy_primitives::{Address, Bytes, Selector, U256};
use prisma_compiler::{Contract, Fork};
use prisma_evm::Inspector;
use prisma_ir::{Machine, Phase, Probe, StepId, StepKind, abi};

use crate::measure::{Ending, MeteredChain};

/// A program with channels, as bytecode. It also guides the build through Solidity, whose storage
/// no probe can read.
pub struct Guide {
    pub(super) creation: Bytes,
    machine: Machine,
    inspector: Inspector,
}

/// A channel that is open.
#[derive(Clone)]
pub struct Opening {
    pub players: Vec<Address>,
    pub window: u64,
    pub entry: u64,
    /// The bytes of the log that the contract has replayed.
    pub applied: usize,
    pub is_disputed: bool,
    /// Those of the arms that wait.
    pub selectors: Vec<Selector>,
}

impl Guide {
    /// None if it has no channel, or no bytecode.
    pub fn of(contract: &Contract, fork: Fork) -> Option<Guide> {
        let steps = &contract.program().steps;
        steps.iter().find(|it| it.kind == StepKind::Settle)?;
        let machine = contract.machine().clone();
        let (code, inspector, _) = prisma_evm::compile_and_inspect(&machine, fork).ok()?;
        Some(Guide {
            creation: code.creation.into(),
            machine,
            inspector,
        })
    }

    /// The id of the instance that some calldata is a step of, or zero for `init`, and its message.
    pub(super) fn step(&self, data: &[u8]) -> Option<(u64, Vec<DynSolValue>)> {
        let steps = self.machine.program.steps.iter().enumerate();
        let mut moves = steps.filter(|it| it.1.kind != StepKind::Settle);
        let (_, step) = moves.find(|it| data.starts_with(&self.selector(StepId(it.0))[..]))?;
        let mut message = decode(&step.parameter_types(), &data[4..])?;
        let id = step.of_instance.then(|| number(&message.remove(0)));
        (id != Some(0)).then_some((id.unwrap_or(0), message))
    }

    /// Zero for `init`, and the ids so far.
    pub(super) fn protocols(&self, chain: &mut MeteredChain, at: Address) -> Vec<u64> {
        let last =
            (self.machine.last_id_probe.as_ref()).and_then(|it| self.probe(chain, at, it, 0));
        (0..=last.map_or(0, |it| number(&it[0]))).collect()
    }

    pub(super) fn opening(
        &self,
        chain: &mut MeteredChain,
        at: Address,
        id: u64,
    ) -> Option<Opening> {
        let phase = self.phase(chain, at, id)?;
        let settle = phase.transitions.last()?;
        (self.machine.program.steps[settle.step.0].kind == StepKind::Settle).then_some(())?;
        let shown = self.probe(chain, at, &settle.locals_probe, id)?;
        let [players, window, entry, applied, window_end] = shown[0].as_tuple()? else {
            return None;
        };
        let players = players.as_array().or(players.as_fixed_array())?;
        Some(Opening {
            players: players.iter().filter_map(DynSolValue::as_address).collect(),
            window: number(window),
            entry: number(entry),
            applied: number(applied) as usize,
            is_disputed: number(window_end) > 0,
            selectors: (phase.transitions.iter().map(|it| self.selector(it.step))).collect(),
        })
    }

    fn phase(&self, chain: &mut MeteredChain, at: Address, id: u64) -> Option<&Phase> {
        let machine = &self.machine;
        let init = [(&machine.phases, &machine.phase_probe)];
        let others = (machine.instances.iter()).map(|it| (&it.phases, &it.phase_probe));
        let protocols = if id == 0 {
            init.into()
        } else {
            Vec::from_iter(others)
        };
        protocols.into_iter().find_map(|(phases, probe)| {
            phases.get(number(&self.probe(chain, at, probe, id)?[0]) as usize)
        })
    }

    fn probe(
        &self,
        chain: &mut MeteredChain,
        at: Address,
        probe: &Probe,
        id: u64,
    ) -> Option<Vec<DynSolValue>> {
        let program = &self.machine.program;
        let selector = abi::entry_selector(program, probe);
        let data = [&selector[..], &U256::from(id).to_be_bytes::<32>()].concat();
        match chain.read_through(at, |code| self.inspector.for_deployed(code), data.into())? {
            Ending::Returned(data) => {
                decode(&program.function(probe.function).returns.spread(), &data)
            }
            _ => None,
        }
    }

    fn selector(&self, step: StepId) -> Selector {
        let step = &self.machine.program.steps[step.0];
        abi::selector(&step.abi_name, &step.parameter_types())
    }
}

impl std::fmt::Debug for Guide {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str("Guide")
    }
}

fn decode(types: &[prisma_ir::Type], data: &[u8]) -> Option<Vec<DynSolValue>> {
    let types = types
        .iter()
        .map(|ty| DynSolType::parse(&abi::type_name(ty)).ok());
    match DynSolType::Tuple(types.collect::<Option<_>>()?).abi_decode_params(data) {
        Ok(DynSolValue::Tuple(values)) => Some(values),
        _ => None,
    }
}

fn number(value: &DynSolValue) -> u64 {
    value
        .as_uint()
        .map_or(0, |(number, _)| number.saturating_to())
}
