//! The reference interpreter: what a program means.
//!
//! It runs the checked program as written, and suspends at an await directly. Of the compiler it
//! uses the IR's data types and the ABI's names, and nothing that lowers or computes.
//!
//! [`Instance::receive`] is the paper's bad semantics: any sender, with any message. The good
//! semantics is the part of it in which a client only sends a step that [`Instance::admits`].

mod arithmetic;
mod channel;
mod code;
pub mod codec;
mod place;
mod proofs;
mod suspension;
mod value;
mod world;

pub use arithmetic::truncate;
pub use channel::Open;
pub use value::Value;

use crate::interface::{Interface, Route};
use alloy_primitives::{Address, B256, Bytes, LogData, U256};
use channel::refusal;
use code::{Execution, Exit};
use prisma_ir::{Arm, Failure, FunctionId, Mutability, Program, StepId};
use std::collections::BTreeMap;
use std::rc::Rc;
use suspension::Suspension;

/// A contract and its state.
#[derive(Clone)]
pub struct Instance<'p> {
    pub program: &'p Program,
    pub interface: Rc<Interface<'p>>,
    pub state: State<'p>,
    pub notes: Notes,
    /// Until `init` first suspends or ends, there is no code at the contract's address.
    pub deployed: bool,
}

/// Everything that a revert undoes.
#[derive(Clone)]
pub struct State<'p> {
    pub fields: Vec<Value>,
    pub balance: U256,
    /// The protocols that wait: that of `init`, and each instance by its id.
    pub waiting: BTreeMap<Option<u64>, Rc<Suspension<'p>>>,
    pub last_id: u64,
    /// By protocol: the channel that it is in, and how many it has entered.
    pub channels: BTreeMap<Option<u64>, Open>,
    entries: BTreeMap<Option<u64>, u64>,
    /// Whether a step or a start is under way.
    running: bool,
    /// Those of the current transaction.
    pub logs: Vec<LogData>,
    pub others: Others,
}

/// What the current transaction has done to other accounts.
#[derive(Clone, Default)]
pub struct Others {
    /// A loss wraps around.
    pub gains: BTreeMap<Address, U256>,
    pub created: Vec<Address>,
}

impl Others {
    /// Moves the Ether of a call.
    pub fn pay(&mut self, call: &Call) {
        for (account, gain) in [
            (call.from, call.value.wrapping_neg()),
            (call.to, call.value),
        ] {
            let total = self.gains.entry(account).or_default();
            *total = total.wrapping_add(gain);
        }
    }
}

/// A record of the current transaction that has no bearing on its meaning.
#[derive(Clone, Default)]
pub struct Notes {
    /// How many statements and expressions were evaluated.
    pub work: usize,
    /// The step that took the first message.
    pub step: Option<StepId>,
    /// The operands of each comparison, oldest first.
    pub comparisons: Vec<(U256, U256)>,
    /// The arguments of the last `ecrecover`, and its signer.
    pub recovery: Option<([U256; 4], Option<Address>)>,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Call {
    pub from: Address,
    pub to: Address,
    pub value: U256,
    pub data: Bytes,
    pub is_static: bool,
}

#[derive(Clone, Copy)]
pub struct Clock {
    pub now: u64,
    pub block_number: u64,
    pub chain_id: u64,
    pub base_fee: u64,
    pub gas_price: u64,
    pub coinbase: Address,
    pub prevrandao: B256,
}

/// The rest of the chain.
pub trait Outside {
    fn clock(&self) -> Clock;

    fn origin(&self) -> Address;

    fn block_hash(&self, number: u64) -> B256;

    /// As when the transaction began, like `balance`.
    fn code(&self, account: Address) -> Bytes;

    fn balance(&self, account: Address) -> U256;

    /// Gives the new contract's address, or its revert data. It may call back into `creator`.
    fn create(
        &mut self,
        creator: &mut Instance,
        value: U256,
        arguments: &[u8],
    ) -> Result<Result<Address, Bytes>, Abort>;
    /// Gives whether the callee succeeded, and its data. It may call back into `caller`.
    fn call(&mut self, caller: &mut Instance, call: Call) -> Result<(bool, Bytes), Abort>;
}

/// Why a call gives no result.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Stop {
    Revert(Bytes),
    /// A revert whose data the language leaves open.
    Malformed,
    Abort(Abort),
}

/// Why a transaction could not be followed to its end.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Abort {
    /// It met a limit that the language does not model, such as gas.
    Inconclusive(&'static str),
    /// The outside saw the contract do something else.
    Diverged(String),
}

impl<'p> Instance<'p> {
    pub fn new(program: &'p Program) -> Self {
        let fields = program.fields.iter().map(|field| Value::zero(&field.ty));
        Instance {
            program,
            interface: Rc::new(Interface::new(program)),
            state: State {
                fields: fields.collect(),
                balance: U256::ZERO,
                waiting: BTreeMap::new(),
                last_id: 0,
                channels: BTreeMap::new(),
                entries: BTreeMap::new(),
                running: false,
                logs: Vec::new(),
                others: Others::default(),
            },
            notes: Notes::default(),
            deployed: false,
        }
    }

    /// Runs `init` up to its first await. The call's data is the encoded arguments.
    pub fn deploy(&mut self, call: &Call, outside: &mut dyn Outside) -> Result<Bytes, Stop> {
        self.atomically(call, |this| {
            let init = this.program.init.as_ref();
            refuse_ether(
                call,
                init.is_some_and(|init| init.mutability == Mutability::Payable),
            )?;
            if let Some(init) = init {
                this.invoke(init.function, &call.data, call, outside)?;
            }
            this.deployed = true;
            Ok(Bytes::new())
        })
    }

    /// Answers any call at all.
    pub fn receive(&mut self, call: &Call, outside: &mut dyn Outside) -> Result<Bytes, Stop> {
        self.atomically(call, |this| {
            if let (true, Some(receive)) = (call.data.is_empty(), this.program.receive) {
                return this.invoke(receive, &[], call, outside);
            }
            let interface = this.interface.clone();
            let Some(method) = interface.find(&call.data) else {
                return this.fall_back(call, outside);
            };
            refuse_ether(call, method.payable)?;
            match method.route {
                Route::Entry(entry) => this.invoke(entry.function, &call.data[4..], call, outside),
                Route::Start(entry) => {
                    let arguments = codec::decode(&method.parameters, &call.data[4..])?;
                    this.start(entry.function, arguments, call, outside)
                }
                Route::Step { of_instance } => {
                    let mut message = codec::decode(&method.parameters, &call.data[4..])?;
                    let id = of_instance.then(|| message.remove(0).word().to());
                    let settles = method.name == "settle" && this.state.channels.contains_key(&id);
                    this.exclusively(|this| match settles {
                        true => this.settle(id, &message, call, outside),
                        false => this.take_step(id, method.name, message, call, outside),
                    })
                }
            }
        })
    }

    /// The arms at which one protocol waits.
    pub fn arms_of(&self, id: Option<u64>) -> &'p [Arm] {
        self.state.waiting.get(&id).map_or(&[], |it| it.arms)
    }

    /// The arms at which any waits, each with the id of its instance.
    pub fn arms(&self) -> Vec<(Option<u64>, &'p Arm)> {
        let all = self.state.waiting.iter();
        all.flat_map(|(&id, it)| it.arms.iter().map(move |arm| (id, arm)))
            .collect()
    }

    /// Whether the `who` of a waiting arm holds for the call's sender.
    pub fn admits(
        &mut self,
        (id, arm): (Option<u64>, &'p Arm),
        call: &Call,
        outside: &mut dyn Outside,
    ) -> Result<bool, Stop> {
        let channel = self.state.channels.get(&id).filter(|it| !it.replays);
        if channel.is_some_and(|it| it.time_on_chain(outside.clock().now).is_none()) {
            return Err(refusal("phase"));
        }
        Ok(self.while_waiting(id, &arm.who, call, outside)?.is_true())
    }

    /// The value of a waiting arm's `who` or subject.
    pub fn while_waiting(
        &mut self,
        id: Option<u64>,
        expr: &'p prisma_ir::Expr,
        call: &Call,
        outside: &mut dyn Outside,
    ) -> Result<Value, Stop> {
        let waiting = self.state.waiting[&id].clone();
        let mut execution = Execution::new(self, call, outside);
        (execution.frame, execution.protocol) = (waiting.frame().clone(), Some(id));
        match execution.expr(expr) {
            Ok(value) => Ok(value),
            Err(Exit::Stop(stop)) => Err(stop),
            Err(_) => unreachable!("no jump leaves a `who`"),
        }
    }

    fn start(
        &mut self,
        protocol: FunctionId,
        arguments: Vec<Value>,
        call: &Call,
        outside: &mut dyn Outside,
    ) -> Result<Bytes, Stop> {
        self.exclusively(|this| {
            this.state.last_id += 1;
            let id = this.state.last_id;
            let mut execution = Execution::new(this, call, outside);
            execution.protocol = Some(Some(id));
            execution.run(protocol, arguments)?;
            Ok(U256::from(id).to_be_bytes_vec().into())
        })
    }

    fn take_step(
        &mut self,
        id: Option<u64>,
        name: &str,
        message: Vec<Value>,
        call: &Call,
        outside: &mut dyn Outside,
    ) -> Result<Bytes, Stop> {
        let mut reason = "phase";
        for (index, arm) in self.arms_of(id).iter().enumerate() {
            let step = &self.program.steps[arm.step.0];
            if step.abi_name != name {
                continue;
            }
            if !self.admits((id, arm), call, outside)? {
                reason = "sender";
                continue;
            }
            refuse_ether(call, step.paid)?;
            self.notes.step.get_or_insert(arm.step);
            let waiting = self.state.waiting.remove(&id).expect("the arm waits");
            let mut execution = Execution::new(self, call, outside);
            (execution.trail, execution.protocol) = (waiting.resume(index, message), Some(id));
            execution.run(waiting.protocol, Vec::new())?;
            return Ok(Bytes::new());
        }
        Err(refusal(reason))
    }

    /// No step or start can begin while another is running.
    fn exclusively(
        &mut self,
        work: impl FnOnce(&mut Self) -> Result<Bytes, Stop>,
    ) -> Result<Bytes, Stop> {
        if std::mem::replace(&mut self.state.running, true) {
            return Err(refusal("phase"));
        }
        work(self).inspect(|_| self.state.running = false)
    }

    fn fall_back(&mut self, call: &Call, outside: &mut dyn Outside) -> Result<Bytes, Stop> {
        let fallback = self.program.fallback.as_ref().ok_or(Failure::Empty)?;
        refuse_ether(call, fallback.mutability == Mutability::Payable)?;
        let answer = Execution::new(self, call, outside).run(fallback.function, Vec::new())?;
        Ok(answer.bytes().into())
    }

    fn invoke(
        &mut self,
        id: FunctionId,
        encoded: &[u8],
        call: &Call,
        outside: &mut dyn Outside,
    ) -> Result<Bytes, Stop> {
        let function = self.program.function(id);
        let parameters: Vec<_> = function.parameter_types().cloned().collect();
        let arguments = codec::decode(&parameters, encoded)?;
        let result = Execution::new(self, call, outside).run(id, arguments)?;
        Ok(codec::encode_result(&function.returns, &result).into())
    }

    /// Takes the call's Ether and does the work, or does neither.
    fn atomically(
        &mut self,
        call: &Call,
        work: impl FnOnce(&mut Self) -> Result<Bytes, Stop>,
    ) -> Result<Bytes, Stop> {
        let before = self.state.clone();
        self.state.balance += call.value;
        self.state.others.pay(call);
        work(self).inspect_err(|_| self.state = before)
    }
}

fn refuse_ether(call: &Call, payable: bool) -> Result<(), Failure> {
    if payable || call.value.is_zero() {
        Ok(())
    } else {
        Err(Failure::Empty)
    }
}

impl From<Failure> for Stop {
    fn from(failure: Failure) -> Stop {
        Stop::Revert(codec::revert_data(&failure))
    }
}
