//! The files that Foundry and block explorers read.

use alloy_primitives::hex;
use prisma_compiler::{Contract, Diagnostics, Fork};
use serde_json::{Map, Value, json};

/// As `forge build` writes it. The deployed code has zeros where its immutables stand.
pub fn artifact(contract: &Contract, fork: Fork) -> Result<String, Diagnostics> {
    let pin = contract.pin(fork)?;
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
        "bytecode": { "object": pin.creation, "linkReferences": {} },
        "deployedBytecode": {
            "object": pin.deployed,
            "linkReferences": {},
            "immutableReferences": immutables.collect::<Map<String, Value>>(),
        },
        "methodIdentifiers": methods.collect::<Map<String, Value>>(),
    });
    Ok(format!("{artifact:#}"))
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
