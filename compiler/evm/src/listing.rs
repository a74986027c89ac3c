//! Bytecode as text. It is read back from the bytes, so it shows exactly what runs.

use super::assemble::Code;
use super::opcode::{DUP1, Opcode, PUSH0, SWAP1};
use alloy_primitives::hex;
use prisma_ir::Program;
use std::collections::BTreeMap;

/// The instructions of `code`, with their offsets.
pub fn instructions(code: &Code, program: &Program) -> Vec<String> {
    let mut immutables = BTreeMap::new();
    for (field, offsets) in &code.immutables {
        immutables.extend(
            offsets
                .iter()
                .map(|&at| (at, &program.fields[field.0].name)),
        );
    }
    let (mut lines, mut names, mut offset) = (Vec::new(), code.names.iter().peekable(), 0);
    while offset < code.data {
        while let Some((_, name)) = names.next_if(|(start, _)| *start <= offset) {
            lines.push(format!("; {name}"));
        }
        let byte = code.bytes[offset];
        let width = if (PUSH0..DUP1).contains(&byte) {
            usize::from(byte - PUSH0)
        } else {
            0
        };
        let operand = &code.bytes[offset + 1..][..width];
        let text = match (Opcode::from_byte(byte), immutables.get(&(offset + 1))) {
            (Some(opcode), _) => opcode.name(),
            _ if byte >= SWAP1 => format!("SWAP{}", byte - SWAP1 + 1),
            _ if byte >= DUP1 => format!("DUP{}", byte - DUP1 + 1),
            _ if width == 0 => "PUSH0".into(),
            (_, Some(name)) => format!("PUSH{width} <{name}>"),
            (_, None) => format!("PUSH{width} 0x{}", hex::encode(operand)),
        };
        lines.push(format!("{offset:04x}  {text}"));
        offset += 1 + width;
    }
    lines
}

/// The bytes after the instructions.
pub fn data(code: &Code) -> Vec<String> {
    let rows = code.bytes[code.data..].chunks(32).enumerate();
    rows.map(|(row, bytes)| {
        format!(
            "{:04x}  DATA 0x{}",
            code.data + 32 * row,
            hex::encode(bytes)
        )
    })
    .collect()
}
