//! Records a transaction's calls, and plays the parties in it.

use super::{Testbed, party};
use crate::interpreter::Call;
use crate::transaction::{Answer, Transaction};
use alloy_primitives::{Address, Bytes, U256};
use revm::bytecode::Bytecode;
use revm::context::{ContextTr, JournalTr};
use revm::handler::MainnetContext;
use revm::interpreter::{
    CallInputs, CallOutcome, CallScheme, CreateInputs, CreateOutcome, InstructionResult,
    InterpreterResult,
};
use revm::{Database, Inspector};
use std::sync::Arc;

/// A call, the calls that it made, and its end.
#[derive(Clone, Debug, Default)]
pub struct Trace {
    pub call: Call,
    /// It is a static call, or inside one.
    pub read_only: bool,
    /// It creates a contract. Unless it is the transaction itself, its data is all of the code.
    pub creates: bool,
    pub inner: Vec<Trace>,
    pub ending: Ending,
    pub output: Bytes,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Ending {
    #[default]
    Returned,
    Reverted,
    /// Out of gas or stack.
    Exhausted,
    /// It tried to change state inside a static call.
    Forbidden,
    /// Any other fault of the machine, such as a bad jump.
    Crashed(InstructionResult),
}

#[derive(Default)]
pub struct Tracer {
    transaction: Transaction,
    parties: Arc<[Address]>,
    contract: Address,
    /// The base fee and the gas price. They hold only while code runs, so that nobody pays them.
    fees: (u64, u128),
    /// Runs in place of the first callee's code.
    substitute: Option<Bytecode>,
    /// Replaces the sender of the next call.
    sender: Option<Address>,
    calls_to_parties: usize,
    /// The calls that have begun, outermost first. The outermost stays when it ends.
    open: Vec<Trace>,
}

impl Tracer {
    pub fn new(transaction: Transaction, chain: &Testbed, substitute: Option<Bytecode>) -> Tracer {
        Tracer {
            sender: Some(transaction.message.from),
            transaction,
            parties: chain.parties.clone(),
            contract: chain.contract,
            fees: (chain.clock().base_fee, chain.clock().gas_price.into()),
            substitute,
            ..Tracer::default()
        }
    }

    pub fn finish(mut self) -> Trace {
        self.open.pop().expect("a transaction makes a call")
    }

    /// The code of a party that is called with `data`.
    fn play(&mut self, data: &[u8], is_static: bool) -> Bytecode {
        let mut callbacks = self.transaction.callbacks.iter();
        let callback = callbacks.find(|callback| callback.during == self.calls_to_parties);
        let mut callback = callback.map(|callback| callback.message.clone());
        self.calls_to_parties += 1;
        if let Some(message) = &mut callback {
            self.sender = Some(message.from);
            if is_static {
                message.value = U256::ZERO;
            }
        }
        let applies = |answer: &&Answer| {
            answer
                .selector
                .is_none_or(|selector| data.starts_with(&selector.0))
        };
        let answer = self.transaction.answers.iter().find(applies);
        party::code(
            self.contract,
            callback.as_ref(),
            answer.unwrap_or(&Answer::default()),
        )
    }

    fn begin<Db: Database>(&mut self, context: &mut MainnetContext<Db>, call: Call) {
        (context.block.basefee, context.tx.gas_price) = self.fees;
        let read_only = call.is_static || self.open.last().is_some_and(|outer| outer.read_only);
        self.open.push(Trace {
            call,
            read_only,
            ..Trace::default()
        });
    }

    fn end<Db: Database>(
        &mut self,
        context: &mut MainnetContext<Db>,
        result: &InterpreterResult,
        output: Bytes,
    ) {
        if self.open.len() == 1 {
            (context.block.basefee, context.tx.gas_price) = (0, 0);
        }
        let mut trace = self.open.pop().expect("the call has begun");
        trace.ending = result.result.into();
        trace.output = output;
        self.sender = None;
        // The interpreter knows its own balance.
        let internal = result.result == InstructionResult::OutOfFunds;
        match self.open.last_mut() {
            Some(_) if internal => {}
            Some(outer) => outer.inner.push(trace),
            None => self.open.push(trace),
        }
    }
}

impl<Db: Database> Inspector<MainnetContext<Db>> for Tracer {
    fn call(
        &mut self,
        context: &mut MainnetContext<Db>,
        inputs: &mut CallInputs,
    ) -> Option<CallOutcome> {
        if let Some(sender) = self.sender.take() {
            context.journal_mut().load_account(sender).ok()?;
            inputs.caller = sender;
        }
        let data = inputs.input.bytes(context);
        let is_party = self.parties.contains(&inputs.target_address);
        let substitute = self.substitute.take();
        if let Some(code) =
            substitute.or_else(|| is_party.then(|| self.play(&data, inputs.is_static)))
        {
            // revm only keeps the hash beside the code, and never looks code up by it.
            inputs.known_bytecode.1 = code;
        }
        self.begin(
            context,
            Call {
                from: inputs.caller,
                to: inputs.target_address,
                value: inputs.transfer_value().unwrap_or_default(),
                data,
                is_static: inputs.scheme == CallScheme::StaticCall,
            },
        );
        None
    }

    fn call_end(
        &mut self,
        context: &mut MainnetContext<Db>,
        _: &CallInputs,
        outcome: &mut CallOutcome,
    ) {
        self.end(context, &outcome.result, outcome.result.output.clone());
    }

    fn create(
        &mut self,
        context: &mut MainnetContext<Db>,
        inputs: &mut CreateInputs,
    ) -> Option<CreateOutcome> {
        let mut call = Call {
            from: inputs.caller(),
            value: inputs.value(),
            data: inputs.init_code().clone(),
            ..Call::default()
        };
        if let Some(sender) = self.sender.take() {
            inputs.set_call(sender);
            let data = self.transaction.message.data.clone();
            call = Call {
                from: sender,
                to: self.contract,
                value: inputs.value(),
                data,
                is_static: false,
            };
        }
        self.begin(context, call);
        None
    }

    fn create_end(
        &mut self,
        context: &mut MainnetContext<Db>,
        _: &CreateInputs,
        outcome: &mut CreateOutcome,
    ) {
        let result = &outcome.result;
        let trace = self.open.last_mut().expect("the creation has begun");
        trace.creates = true;
        trace.call.to = outcome.address.unwrap_or(trace.call.to);
        self.end(
            context,
            result,
            if result.is_ok() {
                Bytes::new()
            } else {
                result.output.clone()
            },
        );
    }
}

impl Trace {
    /// The interpreter has its own `ecrecover` and `sha256`, so it need not make such a call.
    pub fn asks_precompile(&self) -> bool {
        self.call.is_static && super::is_precompile(self.call.to)
    }
}

impl From<InstructionResult> for Ending {
    fn from(result: InstructionResult) -> Ending {
        use InstructionResult as Result;
        match result {
            _ if result.is_ok() => Ending::Returned,
            Result::Revert => Ending::Reverted,
            Result::OutOfGas
            | Result::MemoryOOG
            | Result::MemoryLimitOOG
            | Result::InvalidOperandOOG
            | Result::PrecompileOOG
            | Result::ReentrancySentryOOG
            | Result::StackOverflow
            | Result::CallTooDeep => Ending::Exhausted,
            Result::CallNotAllowedInsideStatic | Result::StateChangeDuringStaticCall => {
                Ending::Forbidden
            }
            _ => Ending::Crashed(result),
        }
    }
}
