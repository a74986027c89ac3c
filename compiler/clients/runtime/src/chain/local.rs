//! Running a message on revm.

use super::creation::Creations;
use super::{Header, Message, Receipt};
use crate::{Error, Result, Revert};
use alloy_primitives::{Bytes, Log};
use prisma_fork::Fork;
use prisma_sandbox::Environment;
use revm::InspectEvm;
use revm::context::result::{EVMError, ExecutionResult, HaltReason, InvalidTransaction};
use revm::database_interface::{DBErrorMarker, DatabaseRef, WrapDatabaseRef};
use revm::state::{Bytecode, EvmState};

impl DBErrorMarker for Error {}

/// What a successful message did.
pub(crate) struct Effects {
    pub receipt: Receipt,
    pub logs: Vec<Log>,
    pub changes: EvmState,
    pub creations: Creations,
    pub gas: u64,
}

/// `gas` is for execution. New state is paid for on top of it.
pub(crate) fn execute<State>(
    state: State,
    header: Header,
    fork: Fork,
    message: &Message,
    gas: u64,
) -> Result<Effects>
where
    State: DatabaseRef<Error: Into<Error>>,
{
    let environment = Environment {
        fork,
        chain_id: header.chain_id,
        block_number: header.number,
        time: header.time,
        gas,
    };
    let Message {
        from, to, value, ..
    } = *message;
    let mut evm = environment.evm(WrapDatabaseRef(state), Creations::default());
    let done = evm.inspect_tx(environment.transaction(from, to, value, message.data.clone()));
    let done = done.map_err(|error| match error {
        EVMError::Transaction(InvalidTransaction::LackOfFundForMaxFee { balance, .. }) => {
            Error::Chain(format!("{from} cannot pay {value} wei: it holds {balance}"))
        }
        other => refusal(other),
    })?;
    let gas = done.result.tx_gas_used();
    match done.result {
        ExecutionResult::Success { logs, output, .. } => Ok(Effects {
            receipt: Receipt {
                created: output.address().copied(),
                output: output.into_data(),
            },
            logs,
            changes: done.state,
            creations: evm.inspector,
            gas,
        }),
        ExecutionResult::Revert { output, .. } => Err(Revert::decode(output).into()),
        ExecutionResult::Halt { reason, .. } => Err(Error::Reverted(match reason {
            HaltReason::OutOfGas(_) => Revert::Halted("out of gas".into()),
            other => Revert::Halted(other.to_string()),
        })),
    }
}

/// An account's code, which may be a delegation (EIP-7702).
pub(crate) fn bytecode(code: Bytes) -> Bytecode {
    Bytecode::new_raw_checked(code.clone()).unwrap_or_else(|_| Bytecode::new_legacy(code))
}

/// Why revm did not run a message.
pub(crate) fn refusal<Cause: Into<Error>>(error: EVMError<Cause>) -> Error {
    match error.map_db_err(Into::into) {
        EVMError::Database(error) => error,
        other => Error::Chain(other.to_string()),
    }
}

impl From<std::convert::Infallible> for Error {
    fn from(never: std::convert::Infallible) -> Error {
        match never {}
    }
}
