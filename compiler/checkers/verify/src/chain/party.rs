//! The code with which a party answers one call.

use crate::transaction::{Answer, Message};
use alloy_primitives::{Address, U256};
use prisma_sandbox::assemble;
use revm::bytecode::Bytecode;
use revm::bytecode::opcode::{CALL, CODECOPY, GAS, INVALID, POP, RETURN, REVERT, SHR};

/// Where the data begins: past the longest code that is written here.
const DATA: usize = 640;

/// Sends the callback to the contract, whatever comes of it, and then gives the answer.
pub fn code(contract: Address, callback: Option<&Message>, answer: &Answer) -> Bytecode {
    let number = U256::from::<usize>;
    let sent = callback.map_or(&[][..], |message| &message.data);
    let mut code = Vec::new();
    let mut write = |operands: &[U256], opcodes: &[u8]| assemble(&mut code, operands, opcodes);
    write(
        &[0, DATA, sent.len() + answer.data.len()].map(number),
        &[CODECOPY],
    );
    if let Some(message) = callback {
        write(&[0, sent.len(), 0, 0].map(number), &[]);
        write(&[contract.into_word().into(), message.value], &[GAS]);
        // Half of the gas stays, because a write inside a static call burns all that it is given.
        write(&[U256::ONE], &[SHR, CALL, POP]);
    }
    let end = match (answer.burns, answer.reverts) {
        (true, _) => INVALID,
        (_, true) => REVERT,
        (_, false) => RETURN,
    };
    write(&[sent.len(), answer.data.len()].map(number), &[end]);
    code.resize(DATA, 0);
    Bytecode::new_legacy([&code, sent, &answer.data].concat().into())
}
