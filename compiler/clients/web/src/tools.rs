//! The files that Foundry and block explorers read.

use alloy_primitives::hex;
use prisma_compiler::{Contract, DebugLoc, Diagnostics, Fork, Provenance, Source, SourceMap};
use serde_json::{Map, Value, json};
use std::collections::HashMap;

const JUMP: u8 = 0x56;

/// As `forge build` writes it. The deployed code has zeros where its immutables stand.
pub fn artifact(contract: &Contract, fork: Fork) -> Result<String, Diagnostics> {
    let (pin, code, sources) = (
        contract.pin(fork)?,
        contract.compile(fork)?,
        contract.sources(),
    );
    let methods =
        (pin.abi.functions()).map(|it| (it.signature(), hex::encode(it.selector()).into()));
    let immutables = pin.immutables.iter().enumerate().map(|(index, it)| {
        let places = it
            .starts
            .iter()
            .map(|start| json!({ "start": start, "length": it.length }));
        (index.to_string(), places.collect())
    });
    let artifact = json!({
        "abi": pin.abi,
        "bytecode": {
            "object": pin.creation,
            "sourceMap": source_map(&code.creation, &code.creation_map, sources),
            "linkReferences": {},
        },
        "deployedBytecode": {
            "object": pin.deployed,
            "sourceMap": source_map(&code.deployed, &code.deployed_map, sources),
            "linkReferences": {},
            "immutableReferences": immutables.collect::<Map<String, Value>>(),
        },
        "methodIdentifiers": methods.collect::<Map<String, Value>>(),
        "id": 0,
        "sourceList": Vec::from_iter(sources.iter().map(|source| &source.name)),
    });
    Ok(format!("{artifact:#}"))
}

/// In solc's form: `start:length:file:jump` for each instruction, without the parts that repeat.
fn source_map(code: &[u8], map: &SourceMap, sources: &[Source]) -> String {
    let (mut ranges, mut last, mut is_calling) = (HashMap::new(), [""; 4].map(String::from), false);
    let entries = map.instructions().iter().map(|(offset, provenance)| {
        let span = provenance.loc().and_then(DebugLoc::span);
        let range = span.map(|span| {
            *ranges.entry(span).or_insert_with(|| {
                let [start, end] = [span.start, span.end].map(|it| sources[span.file].offset(it));
                [start, end.saturating_sub(start), span.file]
            })
        });
        let [start, length, file] =
            range.map_or(["-1"; 3].map(String::from), |it| it.map(|n| n.to_string()));
        is_calling |= matches!(provenance, Provenance::Call(..));
        let jump = match provenance {
            Provenance::Return(_) => "o",
            _ if code[*offset] == JUMP && std::mem::take(&mut is_calling) => "i",
            _ => "-",
        };
        let entry = [start, length, file, jump.into()];
        let changes = (entry.iter().zip(&last)).map(|(new, old)| if new == old { "" } else { new });
        let changes = Vec::from_iter(changes).join(":");
        last = entry;
        changes.trim_end_matches(':').to_owned()
    });
    Vec::from_iter(entries).join(";")
}

/// solc's input for the generated Solidity, with the settings that the evaluation measures.
pub fn standard_json(contract: &Contract, fork: Fork) -> Result<String, Diagnostics> {
    let file = format!("{}.sol", contract.name());
    let outputs = [
        "abi",
        "evm.bytecode",
        "evm.deployedBytecode",
        "evm.methodIdentifiers",
        "metadata",
    ];
    let mut input = json!({
        "language": "Solidity",
        "sources": { file: { "content": contract.solidity(fork)? } },
        "settings": {
            "evmVersion": fork.name(),
            "viaIR": true,
            "optimizer": { "enabled": true, "runs": 200 },
            "metadata": { "bytecodeHash": "none", "appendCBOR": false },
            "outputSelection": { "*": { "*": outputs } },
        },
    });
    if fork >= Fork::Amsterdam {
        input["settings"]["experimental"] = true.into();
    }
    Ok(format!("{input:#}"))
}
