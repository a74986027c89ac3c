//! Plays a trace on the real bytecode, and compares all that it claims with what happens.

use super::{Act, Call, Code, Reply, Trace, Transaction, steps_of};
use crate::run::Fault;
use alloy_primitives::{Address, Bytes, TxKind, U256};
use prisma_compiler::{Contract, Fork};
use prisma_ir::{Entry, Phase, abi};
use prisma_sandbox::{Accounts, Environment, assemble, is_too_large};
use prisma_source::with_deep_stack;
use prisma_tools::Error;
use revm::bytecode::Bytecode;
use revm::bytecode::opcode::{CALL, CODECOPY, GAS, POP, PUSH32, RETURN, REVERT, STOP};
use revm::context::result::ExecutionResult;
use revm::context::{ContextTr, JournalTr};
use revm::database::{CacheDB, EmptyDB, WrapDatabaseRef};
use revm::interpreter::{
    CallInputs, CallOutcome, CallValue, CreateInputs, CreateOutcome, InterpreterResult,
};
use revm::state::EvmState;
use revm::{DatabaseCommit, InspectEvm, Inspector};
use std::slice::Iter;

/// Where an account that delegates points to. Its part is put in at each call.
const DELEGATE: Address = Address::repeat_byte(0xde);
/// `Panic(0x01)`.
const FAILED_ASSERTION: [u8; 36] = alloy_primitives::hex!(
    "4e487b710000000000000000000000000000000000000000000000000000000000000001"
);

/// Why a trace cannot be shown.
pub enum Unconfirmed {
    /// The model does not pay for data, so this is no difference between it and the bytecode.
    TooLarge,
    /// The model only estimates what is left after a callee has burnt its gas.
    EnoughGas,
    Mismatch(String),
}

impl<T: Into<String>> From<T> for Unconfirmed {
    fn from(cause: T) -> Unconfirmed {
        Unconfirmed::Mismatch(cause.into())
    }
}

pub struct Replayer<'a> {
    contract: &'a Contract,
    fork: Fork,
    creation: Vec<u8>,
}

struct Replay<'s> {
    trace: &'s Trace,
    fork: Fork,
    database: CacheDB<EmptyDB>,
    clock: (u64, u64),
}

impl<'a> Replayer<'a> {
    pub fn new(contract: &'a Contract, fork: Fork) -> Result<Replayer<'a>, Error> {
        let creation = contract
            .bytecode(fork)
            .map_err(|errors| Error(format!("the program has no bytecode\n{errors}")))?;
        Ok(Replayer {
            contract,
            fork,
            creation,
        })
    }

    pub fn confirm(&self, trace: &Trace) -> Result<(), Unconfirmed> {
        let inspector =
            with_deep_stack(|| prisma_evm::inspector(self.contract.machine(), self.fork));
        let inspector = inspector.map_err(|_| "its state cannot be read")?;
        let mut chain = Replay {
            trace,
            fork: self.fork,
            database: CacheDB::default(),
            clock: (0, 0),
        };
        for account in trace.accounts.iter().filter(|it| it.has_code) {
            chain.set_code(account.address, Code::Present);
        }
        let mut faults = Vec::new();
        for act in &trace.acts {
            match act {
                Act::Clock { now, block } => chain.clock = (*now, *block),
                Act::Forced(amount) => chain.database.account(trace.contract).balance += amount,
                Act::Code(account, code) => chain.set_code(*account, *code),
                Act::Transaction(transaction) if transaction.call.is_possible => {
                    faults.extend(chain.play(transaction, &self.creation)?);
                    if transaction.call.succeeds || transaction.call.function.is_some() {
                        self.compare(&mut chain, &inspector, transaction)?;
                    }
                }
                Act::Transaction(_) | Act::Remark(_) => {}
            }
        }
        trace
            .fault
            .is_none_or(|it| faults.contains(&it))
            .then_some(())
            .ok_or("the contract does not fail".into())
    }

    fn compare(
        &self,
        chain: &mut Replay,
        inspector: &prisma_evm::Inspector,
        expected: &Transaction,
    ) -> Result<(), String> {
        let contract = chain.trace.contract;
        let mut ether = expected
            .ether
            .iter()
            .map(|(account, [_, after])| (*account, *after))
            .chain([(contract, expected.balance)]);
        if ether.any(|(account, amount)| chain.database.balance_of(account) != amount) {
            return Err("the Ether ends up elsewhere".into());
        }
        let deployed = chain.database.code_of(contract);
        let mut reader = Replay {
            database: chain.database.clone(),
            ..*chain
        };
        let probed = reader.database.account(contract);
        probed.set_code(code(inspector.for_deployed(&deployed)));
        let machine = self.contract.machine();
        let read = |probe: &Entry, keys: &[u8]| {
            let data = [&abi::entry_selector(&machine.program, probe)[..], keys].concat();
            let (result, _) = reader
                .transact(
                    expected.origin,
                    TxKind::Call(contract),
                    data,
                    &mut revm::inspector::NoOpInspector,
                )
                .ok()?;
            result.is_success().then(|| result.into_output())?
        };
        let number = |probe: &Entry, keys: &[u8]| {
            let word = read(probe, keys).and_then(|it| U256::try_from_be_slice(&it));
            word.map(|it| it.saturating_to::<usize>())
                .ok_or("its phase cannot be read")
        };
        let steps = |phase: Option<&Phase>| phase.map(steps_of).unwrap_or_default();
        let mut awaited = vec![steps(
            machine.phases.get(number(&machine.phase_probe, &[])?),
        )];
        let last_id = machine
            .last_id_probe
            .as_ref()
            .map_or(Ok(0), |it| number(it, &[]))?;
        // One more than expected is enough to differ.
        for id in 1..=last_id.min(expected.awaited.len()) {
            let (id, mut phase) = (U256::from(id).to_be_bytes::<32>(), None);
            for protocol in &machine.instances {
                phase = phase.or(protocol.phases.get(number(&protocol.phase_probe, &id)?));
            }
            awaited.push(steps(phase));
        }
        if awaited != expected.awaited {
            return Err("the protocol is in another phase".into());
        }
        for (field, keys, value) in &expected.fields {
            if machine.field_probes[field.0]
                .as_ref()
                .is_some_and(|probe| read(probe, keys).is_none_or(|it| it[..] != value[..]))
            {
                return Err(format!(
                    "`{}` has another value",
                    self.contract.program().fields[field.0].name
                ));
            }
        }
        Ok(())
    }
}

impl Replay<'_> {
    fn set_code(&mut self, address: Address, presence: Code) {
        let signs = self
            .trace
            .cast()
            .account(address)
            .is_some_and(|it| it.signs);
        let bytecode = match presence {
            Code::None | Code::Unborn => Bytecode::new(),
            Code::Present if signs => Bytecode::new_eip7702(DELEGATE),
            Code::Present => code(vec![STOP]),
        };
        let account = self.database.account(address).clone().with_code(bytecode);
        self.database.insert_account_info(address, account);
    }

    /// Gives the faults that the contract shows.
    fn play(
        &mut self,
        transaction: &Transaction,
        creation: &[u8],
    ) -> Result<Vec<Fault>, Unconfirmed> {
        for (account, [before, _]) in &transaction.ether {
            self.database.account(*account).balance = *before;
        }
        let call = &transaction.call;
        let (kind, data) = match call.function {
            None => (TxKind::Create, [creation, &call.data].concat()),
            Some(_) => (TxKind::Call(self.trace.contract), call.data.clone()),
        };
        let mut director = Director {
            trace: self.trace,
            first: Some(call),
            open: Vec::new(),
            faults: Vec::new(),
            mismatch: None,
        };
        let (result, changes) = self.transact(transaction.origin, kind, data, &mut director)?;
        self.database.commit(changes);
        if !call.succeeds && !call.burners().is_empty() {
            return (!result.is_success())
                .then(Vec::new)
                .ok_or(Unconfirmed::EnoughGas);
        }
        director
            .mismatch
            .map_or(Ok(director.faults), |cause| Err(cause.into()))
    }

    fn transact<I>(
        &self,
        caller: Address,
        kind: TxKind,
        data: Vec<u8>,
        inspector: I,
    ) -> Result<(ExecutionResult, EvmState), Unconfirmed>
    where
        I: for<'d> Inspector<revm::handler::MainnetContext<WrapDatabaseRef<&'d CacheDB<EmptyDB>>>>,
    {
        let environment = Environment {
            fork: self.fork,
            chain_id: u64::try_from(self.trace.chain_id).map_err(|_| "no chain has its id")?,
            block_number: self.clock.1,
            time: self.clock.0,
            gas: Fork::EXECUTION_GAS,
        };
        let mut evm = environment.evm(WrapDatabaseRef(&self.database), inspector);
        match evm.inspect_tx(environment.transaction(caller, kind, U256::ZERO, data.into())) {
            Ok(outcome) => Ok((outcome.result, outcome.state)),
            Err(cause) if is_too_large(&cause) => Err(Unconfirmed::TooLarge),
            Err(cause) => Err(cause.to_string().into()),
        }
    }
}

/// Puts in the sender of each call, and the code with which each callee plays its part.
struct Director<'s> {
    trace: &'s Trace,
    first: Option<&'s Call>,
    open: Vec<Frame<'s>>,
    faults: Vec<Fault>,
    mismatch: Option<String>,
}

enum Frame<'s> {
    Contract(&'s Call, Iter<'s, Reply>),
    /// Whether its gift is still to come, and its calls back.
    Callee(bool, Iter<'s, Call>),
    Other,
}

impl<'s> Director<'s> {
    fn called_by_contract(
        &mut self,
        inputs: &mut CallInputs,
        funds: U256,
        has_code: bool,
    ) -> Frame<'s> {
        let (to, amount) = (
            inputs.target_address,
            inputs.transfer_value().unwrap_or_default(),
        );
        if amount > funds {
            self.faults.push(Fault::Funds);
            return Frame::Other;
        }
        let replies = self.open.iter_mut().rev().find_map(|frame| match frame {
            Frame::Contract(_, replies) => Some(replies),
            Frame::Callee(..) | Frame::Other => None,
        });
        let is_next = |it: &&mut Iter<Reply>| {
            it.as_slice()
                .first()
                .is_some_and(|it| (it.to, it.amount) == (to, amount))
        };
        match replies.filter(is_next).and_then(Iterator::next) {
            Some(reply) if reply.burns => inputs.known_bytecode.1 = burner(inputs.gas_limit),
            Some(reply) if has_code => {
                // revm only keeps the hash beside the code, and never looks code up by it.
                inputs.known_bytecode.1 = part(self.trace.contract, reply);
                return Frame::Callee(reply.gift.is_some(), reply.calls.iter());
            }
            None if has_code => self.mismatch = Some("the contract makes another call".into()),
            Some(_) | None => {}
        }
        Frame::Other
    }

    fn end(&mut self, result: &InterpreterResult) {
        if let Some(Frame::Contract(call, replies)) = self.open.pop() {
            self.faults.extend(
                (result.is_revert() && result.output[..] == FAILED_ASSERTION)
                    .then_some(Fault::Assertion),
            );
            let name = call.function.as_ref().map_or("init", |it| &it.name);
            if result.is_ok() != call.succeeds
                || !result.is_ok() && !result.is_revert()
                || result.is_ok() && replies.len() > 0
            {
                self.mismatch
                    .get_or_insert(format!("`{name}` ends with {:?}", result.result));
            }
        }
    }
}

impl<C: ContextTr> Inspector<C> for Director<'_> {
    fn call(&mut self, context: &mut C, inputs: &mut CallInputs) -> Option<CallOutcome> {
        let call = match self.open.last_mut() {
            None => self.first.take(),
            Some(Frame::Callee(gift @ true, _)) => {
                (*gift, inputs.known_bytecode.1) = (false, code(vec![STOP]));
                self.open.push(Frame::Other);
                return None;
            }
            Some(Frame::Callee(_, calls)) => calls.next(),
            Some(Frame::Contract(..) | Frame::Other) => None,
        };
        if let Some(call) = call {
            (inputs.caller, inputs.value) = (call.from, CallValue::Transfer(call.value));
        }
        let funds = context
            .journal_mut()
            .load_account(inputs.caller)
            .map_or(U256::ZERO, |it| it.info.balance);
        let callee = context.journal_mut().load_account(inputs.target_address);
        let has_code = callee.is_ok_and(|it| !it.info.is_empty_code_hash())
            && inputs.target_address != self.trace.contract;
        let frame = call.map_or_else(
            || self.called_by_contract(inputs, funds, has_code),
            |it| Frame::Contract(it, it.replies.iter()),
        );
        self.open.push(frame);
        None
    }

    fn call_end(&mut self, _: &mut C, _: &CallInputs, outcome: &mut CallOutcome) {
        self.end(&outcome.result);
    }

    fn create(&mut self, _: &mut C, inputs: &mut CreateInputs) -> Option<CreateOutcome> {
        self.open
            .push(self.first.take().map_or(Frame::Other, |call| {
                inputs.set_call(call.from);
                inputs.set_value(call.value);
                Frame::Contract(call, call.replies.iter())
            }));
        None
    }

    fn create_end(&mut self, _: &mut C, _: &CreateInputs, outcome: &mut CreateOutcome) {
        self.end(&outcome.result);
    }
}

fn code(bytes: Vec<u8>) -> Bytecode {
    Bytecode::new_legacy(Bytes::from(bytes))
}

/// Code that spends this gas on the memory of a huge answer, and refuses with that.
fn burner(gas: u64) -> Bytecode {
    // So many words cost `3 * words + words^2 / 512`.
    let words = (512 * gas.saturating_sub(10) + 768 * 768).isqrt() - 768;
    let [size, start] = [32 * words, 0].map(|it| U256::from(it).to_be_bytes::<32>());
    code([&[PUSH32][..], &size, &[PUSH32], &start, &[REVERT]].concat())
}

/// Code that hands over the reply's gift, makes its calls, and gives its answer.
fn part(contract: Address, reply: &Reply) -> Bytecode {
    let gift = reply.gift.map(|(to, amount)| (to, amount, &[][..]));
    let calls: Vec<_> = gift
        .into_iter()
        .chain(
            reply
                .calls
                .iter()
                .map(|it| (contract, U256::ZERO, &it.data[..])),
        )
        .collect();
    let data: Vec<u8> = calls
        .iter()
        .flat_map(|it| it.2)
        .chain(&reply.answer)
        .copied()
        .collect();
    let (number, start) = (U256::from::<usize>, 256 * (calls.len() + 1));
    let mut bytes = Vec::new();
    let mut write = |operands: &[U256], opcodes: &[u8]| assemble(&mut bytes, operands, opcodes);
    write(&[0, start, data.len()].map(number), &[CODECOPY]);
    let mut offset = 0;
    for (to, amount, sent) in calls {
        write(
            &[
                to.into_word().into(),
                amount,
                number(offset),
                number(sent.len()),
                U256::ZERO,
                U256::ZERO,
            ],
            &[GAS, CALL, POP],
        );
        offset += sent.len();
    }
    write(
        &[offset, reply.answer.len()].map(number),
        &[if reply.accepts { RETURN } else { REVERT }],
    );
    bytes.resize(start, STOP);
    code([bytes, data].concat())
}
