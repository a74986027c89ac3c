//! The contracts that a `study.toml` names: the baseline, references, helpers and children.

use alloy_primitives::hex;
use serde::Deserialize;
use serde_json::Value;
use toml::de::DeValue;

use super::node::{Node, Table};
use super::{Helper, Implementation, Reference, Solidity, Source, values};
use crate::build::VARIANTS;
use crate::files::normalized;
use crate::profile::release_number;
use crate::solc::{self, Artifact, Chosen};
use crate::{Error, Result, vyper};

const SETTINGS: [&str; 3] = ["optimizer_runs", "via_ir", "solc_version"];

pub fn file(node: &Node) -> Result<Source> {
    let place = node.file.place.sibling(node.text()?);
    place.read().map_err(|error| node.error(error))
}

/// A file of any kind. Its extension tells which.
pub fn implementation(node: &Node) -> Result<Implementation> {
    let (path, name) = file_and_contract(node.text()?);
    let source = (node.file.place.sibling(path).read()).map_err(|error| node.error(error))?;
    let read = match (path.rsplit('.').next(), name) {
        (Some("rs" | "json" | "vy"), Some(name)) => Err(Error::unusable(format!(
            "`{path}` holds one contract: leave out `:{name}`"
        ))),
        (Some("rs"), None) => Ok(Implementation::Prisma(source)),
        (Some("json"), None) => match artifact(&source.text) {
            Ok(artifact) => Ok(Implementation::Artifact(source, artifact.into())),
            Err(error) => Err(error.at(&source.place)),
        },
        (Some("vy"), None) => Ok(Implementation::Vyper(vyper::Module {
            source,
            name: normalized(path.as_ref())
                .to_string_lossy()
                .replace('\\', "/"),
            manifest: node.file.place.clone(),
        })),
        _ => solc::contract(&source, name).map(|contract| {
            Implementation::Solidity(Solidity {
                source,
                contract,
                settings: Chosen::default(),
            })
        }),
    };
    read.map_err(|error| node.error(error))
}

/// The value of a key `solidity`.
pub fn solidity(node: &Node) -> Result<Implementation> {
    match implementation(node)? {
        Implementation::Prisma(_) => {
            Err(node.error("`solidity` takes Solidity, Vyper or an artifact, not a Prisma program"))
        }
        other => Ok(other),
    }
}

/// The value of a key `vyper`.
fn vyper(node: &Node) -> Result<Implementation> {
    match node.text()?.ends_with(".vy") {
        true => implementation(node),
        false => Err(node.error("`vyper` takes a `.vy` file")),
    }
}

pub fn reference(node: &Node) -> Result<Reference> {
    if VARIANTS.iter().any(|it| it.eq_ignore_ascii_case(node.key)) {
        return Err(node.error(format_args!("`{}` is taken: choose another name", node.key)));
    }
    let name = node.checked_name(node.key)?;
    if !node.value.get_ref().is_table() {
        return Ok(Reference {
            name,
            code: implementation(node)?,
            is_optional: false,
        });
    }
    let table = node.table_of(&[&["solidity", "vyper", "optional"][..], &SETTINGS].concat())?;
    let mut code = match (table.get("solidity"), table.get("vyper")) {
        (Some(file), None) => solidity(&file)?,
        (None, Some(file)) => vyper(&file)?,
        _ => return Err(node.error("a reference's table has either `solidity` or `vyper`")),
    };
    choose_settings(&table, Some(&mut code))?;
    Ok(Reference {
        name,
        code,
        is_optional: table.optional("optional", truth)?.unwrap_or(false),
    })
}

fn truth(node: &Node) -> Result<bool> {
    (node.value.get_ref().as_bool()).ok_or_else(|| node.mismatch("`true` or `false`"))
}

pub fn helper(node: &Node) -> Result<Helper> {
    let mut helper = Helper {
        name: own_name(node)?,
        prisma: None,
        solidity: None,
        vyper: None,
        args: Vec::new(),
    };
    let is_contract = |path| {
        let (file, _) = file_and_contract(path);
        [".sol", ".json", ".vy"].iter().any(|it| file.ends_with(it))
    };
    match node.value.get_ref() {
        DeValue::Table(_) => {
            let table =
                node.table_of(&[&["prisma", "solidity", "vyper", "args"][..], &SETTINGS].concat())?;
            helper.prisma = table.optional("prisma", file)?;
            helper.solidity = table.optional("solidity", solidity)?;
            helper.vyper = table.optional("vyper", vyper)?;
            helper.args = table.optional("args", values::values)?.unwrap_or_default();
            choose_settings(&table, helper.solidity.as_mut())?;
        }
        DeValue::String(path) if path.ends_with(".rs") => helper.prisma = Some(file(node)?),
        DeValue::String(path) if is_contract(path) => helper.solidity = Some(solidity(node)?),
        _ => {}
    }
    if helper.prisma.is_none() && helper.solidity.is_none() {
        helper.solidity = helper.vyper.take();
    }
    if helper.prisma.is_none() && helper.solidity.is_none() {
        return Err(node.error(
            "a helper is a `.sol`, `.rs`, `.vy` or `.json` file, or a table with `prisma`, \
             `solidity` or `vyper`",
        ));
    }
    Ok(helper)
}

/// The key that names a helper or a child.
pub fn own_name(node: &Node) -> Result<String> {
    if node.key.eq_ignore_ascii_case("contract") {
        return Err(node.error("`@contract` is the measured contract: choose another name"));
    }
    node.checked_name(node.key)
}

/// The file and the contract of `File.sol:Name`.
fn file_and_contract(text: &str) -> (&str, Option<&str>) {
    match text.rsplit_once(':') {
        Some((file, name)) if !name.contains(['/', '\\', '.']) => (file, Some(name)),
        _ => (text, None),
    }
}

fn artifact(json: &str) -> Result<Artifact> {
    let malformed = |cause| Error::unusable(format!("it is not an artifact: {cause}"));
    let lacks = |key| Error::unusable(format!("the artifact has no `{key}`"));
    let json: Value = serde_json::from_str(json).map_err(malformed)?;
    let abi = json.get("abi").ok_or_else(|| lacks("abi"))?;
    // As Hardhat and Vyper, Foundry, and solc write it.
    let places = ["/bytecode", "/bytecode/object", "/evm/bytecode/object"];
    let code = (places.iter().find_map(|at| json.pointer(at)?.as_str()))
        .filter(|code| !["", "0x"].contains(code))
        .ok_or_else(|| lacks("bytecode"))?;
    let creation = hex::decode(code).map_err(|cause| match code.contains("__") {
        true => Error::unusable("its `bytecode` is not linked to its libraries"),
        false => Error::unusable(format!("its `bytecode` is not hexadecimal: {cause}")),
    })?;
    Ok(Artifact {
        abi: Deserialize::deserialize(abi).map_err(malformed)?,
        creation: creation.into(),
        prebuilt: true,
        ..Artifact::default()
    })
}

fn choose_settings(table: &Table, code: Option<&mut Implementation>) -> Result<()> {
    let Some(Implementation::Solidity(Solidity { settings, .. })) = code else {
        return match SETTINGS.iter().find_map(|key| table.get(key)) {
            Some(node) => Err(node.error(format_args!("`{}` needs Solidity source", node.key))),
            None => Ok(()),
        };
    };
    settings.optimizer_runs = table.optional("optimizer_runs", |node| {
        let runs = node.value.get_ref().as_integer();
        (runs.and_then(|runs| u32::from_str_radix(runs.as_str(), runs.radix()).ok()))
            .ok_or_else(|| node.error("`optimizer_runs` takes an integer from 0 to 2^32 - 1"))
    })?;
    settings.via_ir = table.optional("via_ir", truth)?;
    settings.solc_version = table.optional("solc_version", |node| {
        let version = node.text()?;
        (release_number(version).map(|_| version.into()))
            .ok_or_else(|| node.error("`solc_version` takes an exact version, such as \"0.8.30\""))
    })?;
    Ok(())
}
