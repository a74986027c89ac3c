//! Holds an interpreter to what happened on revm.
//!
//! The outside world runs only once, on revm. The interpreter must make the calls that the
//! bytecode made; it then gets the same callbacks, and the same answers.

use crate::chain::{Ending, Testbed, Trace};
use crate::describe;
use crate::interface::Route;
use crate::interpreter::{Abort, Call, Clock, Instance, Outside, Stop};
use alloy_primitives::{Address, B256, Bytes, U256};

/// The outside, as one call into the contract saw it.
pub struct Replay<'a> {
    chain: &'a Testbed,
    outgoing: std::slice::Iter<'a, Trace>,
}

impl<'a> Replay<'a> {
    pub fn new(chain: &'a Testbed, outgoing: &'a [Trace]) -> Self {
        Replay {
            chain,
            outgoing: outgoing.iter(),
        }
    }

    fn follow(&self, caller: &mut Instance, trace: &Trace) -> Result<(), Abort> {
        follow(caller, trace, self.chain).map_err(|abort| match abort {
            Abort::Diverged(how) => Abort::Diverged(format!("when it is re-entered:\n{how}")),
            abort => abort,
        })
    }
}

/// Follows a call to any account.
pub fn follow(instance: &mut Instance, trace: &Trace, chain: &Testbed) -> Result<(), Abort> {
    let ours = trace.call.to == chain.contract;
    if ours && instance.deployed {
        return enter(instance, trace, chain);
    }
    let before = instance.state.clone();
    if ours {
        instance.state.balance += trace.call.value;
    }
    instance.state.others.pay(&trace.call);
    for inner in &trace.inner {
        follow(instance, inner, chain)?;
    }
    if trace.ending != Ending::Returned {
        instance.state = before;
    } else if trace.creates {
        instance.state.others.created.push(trace.call.to);
    }
    Ok(())
}

/// Follows a call that runs the contract's code, or its deployment.
pub fn enter(instance: &mut Instance, trace: &Trace, chain: &Testbed) -> Result<(), Abort> {
    if may_fail_anyhow(instance, trace) {
        return Ok(());
    }
    let mut replay = Replay::new(chain, &trace.inner);
    let expected = if instance.deployed {
        instance.receive(&trace.call, &mut replay)
    } else {
        instance.deploy(&trace.call, &mut replay)
    };
    agree(&expected, trace)?;
    match replay.outgoing.find(|trace| !trace.asks_precompile()) {
        Some(extra) if expected.is_ok() => {
            Err(diverged("makes no further call", &calls(&extra.call)))
        }
        _ => Ok(()),
    }
}

/// The interpreter knows no static calls, because where a function first writes, and whether a
/// step checks for re-entry before that, is the compiler's choice. So inside a static call, a
/// transaction may fail for writing, and a step or a start in any way. What succeeds is compared in full.
fn may_fail_anyhow(instance: &Instance, trace: &Trace) -> bool {
    let Some(method) = instance.interface.find(&trace.call.data) else {
        return trace.ending == Ending::Forbidden;
    };
    let program = instance.program;
    let is_step = || match method.route {
        Route::Entry(entry) if program.instances.started_by(entry.function).is_none() => {
            (program.steps.iter()).any(|step| step.abi_name == method.name)
        }
        _ => true,
    };
    match trace.ending {
        Ending::Forbidden => !method.is_view(),
        Ending::Reverted => trace.read_only && is_step(),
        _ => false,
    }
}

/// Whether a call ended on revm as the interpreter says.
pub fn agree(expected: &Result<Bytes, Stop>, trace: &Trace) -> Result<(), Abort> {
    let expected = match (expected, trace.ending) {
        (Err(Stop::Abort(abort)), _) => return Err(abort.clone()),
        (_, Ending::Exhausted) => return Err(EXHAUSTED),
        (Ok(data), Ending::Returned) | (Err(Stop::Revert(data)), Ending::Reverted)
            if *data == trace.output =>
        {
            return Ok(());
        }
        (Err(Stop::Malformed), Ending::Reverted | Ending::Crashed(_)) => return Ok(()),
        (Err(Stop::Malformed), _) => "rejects malformed data".into(),
        (Ok(data), _) => describe::ending(Ending::Returned, data),
        (Err(Stop::Revert(data)), _) => describe::ending(Ending::Reverted, data),
    };
    Err(diverged(
        &expected,
        &describe::ending(trace.ending, &trace.output),
    ))
}

pub const EXHAUSTED: Abort = Abort::Inconclusive("the bytecode ran out of gas or stack");

/// Whether the contract's code ran out of gas or stack at any depth. A precompile counts as such
/// code: the interpreter's own never fails, and the bytecode has enough gas left to revert.
pub fn is_exhausted(trace: &Trace, contract: Address) -> bool {
    (trace.call.to == contract || trace.asks_precompile()) && trace.ending == Ending::Exhausted
        || trace
            .inner
            .iter()
            .any(|inner| is_exhausted(inner, contract))
}

pub fn diverged(expected: &str, found: &str) -> Abort {
    Abort::Diverged(format!("the program {expected}\nthe bytecode {found}"))
}

fn calls(call: &Call) -> String {
    let kind = if call.is_static {
        "makes a static call to"
    } else {
        "calls"
    };
    format!(
        "{kind} {} with {} wei and data {}",
        describe::address(call.to),
        call.value,
        call.data
    )
}

impl Outside for Replay<'_> {
    fn clock(&self) -> Clock {
        self.chain.clock()
    }

    fn origin(&self) -> Address {
        self.chain.origin
    }

    fn block_hash(&self, number: u64) -> B256 {
        self.chain.block_hash(number)
    }

    fn code(&self, account: Address) -> Bytes {
        self.chain.code(account)
    }

    fn balance(&self, account: Address) -> U256 {
        self.chain.balance_of(account)
    }

    fn create(
        &mut self,
        creator: &mut Instance,
        value: U256,
        arguments: &[u8],
    ) -> Result<Result<Address, Bytes>, Abort> {
        let expected = format!(
            "creates a contract with {value} wei and {}",
            describe::words(arguments)
        );
        match self.outgoing.find(|trace| !trace.asks_precompile()) {
            Some(trace)
                if trace.creates
                    && trace.call.value == value
                    && trace.call.data.ends_with(arguments) =>
            {
                self.follow(creator, trace)?;
                Ok(match trace.ending {
                    Ending::Returned => Ok(trace.call.to),
                    _ => Err(trace.output.clone()),
                })
            }
            Some(trace) => Err(diverged(&expected, &calls(&trace.call))),
            None => Err(diverged(&expected, "makes no further call")),
        }
    }

    fn call(&mut self, caller: &mut Instance, call: Call) -> Result<(bool, Bytes), Abort> {
        match self
            .outgoing
            .find(|trace| trace.call == call || !trace.asks_precompile())
        {
            Some(trace) if trace.call == call && !trace.creates => {
                self.follow(caller, trace)?;
                Ok((trace.ending == Ending::Returned, trace.output.clone()))
            }
            Some(trace) => Err(diverged(&calls(&call), &calls(&trace.call))),
            None => Err(diverged(&calls(&call), "makes no further call")),
        }
    }
}
