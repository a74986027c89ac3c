//! From a finding to the steps of a `study.toml`.

use std::collections::BTreeMap;

use alloy_dyn_abi::DynSolValue;
use alloy_json_abi::Function;
use alloy_primitives::{Address, hex};

use super::moves::{Entry, Move};
use super::shrink::Circumstances;
use crate::measure::Stage;
use crate::plan::{abi, stand_in};

pub struct Writer<'a> {
    pub stage: &'a Stage<'a>,
    pub accounts: &'a BTreeMap<Address, String>,
    pub how: &'a Circumstances,
    /// How many children there were before the move.
    pub born: usize,
}

impl Writer<'_> {
    pub fn step(&self, step: &Move) -> String {
        let call = match step {
            Move::Wait { seconds, blocks: 0 } => return format!("{{ wait = {seconds} }}"),
            Move::Wait { seconds, blocks } => {
                return format!("{{ wait = {seconds}, blocks = {blocks} }}");
            }
            Move::Call(call) => call,
        };
        let mut keys = Vec::new();
        if !call.from.is_zero() || !step.is_view() {
            let name = self.accounts.get(&call.from).cloned();
            keys.push(("from", quoted(&name.unwrap_or(call.from.to_string()))));
        }
        let (study, first) = (self.stage.study, &self.stage.variants[0]);
        let mut abi = Some(&first.contract.abi);
        if let Some(to) = call.to {
            let name;
            (name, abi) = match (self.helper(to), self.nth_child(to)) {
                (Some(index), _) => (
                    study.helpers[index].name.clone(),
                    Some(&first.helpers[index].abi),
                ),
                (_, Some(nth)) => (
                    self.child(nth),
                    first.child_abi(study, &self.how.children[nth]),
                ),
                (None, None) => (to.to_string(), None),
            };
            keys.push(("to", quoted(&name)));
        }
        let label = |function: &Function| match abi.filter(|abi| abi::has(abi, function)) {
            Some(abi) => quoted(&abi::label(abi, function)),
            None => quoted(&function.signature()),
        };
        keys.push(match &call.entry {
            Entry::Deploy(_) => ("deploy", self.list(&call.args)),
            Entry::Function(function) => ("call", label(function)),
            Entry::View(function) => ("view", label(function)),
            Entry::Raw(data) => ("data", quoted(&data.to_string())),
        });
        if call.entry.function().is_some() && !call.args.is_empty() {
            keys.push(("args", self.list(&call.args)));
        }
        if !call.value.is_zero() {
            keys.push(("value", integer(call.value.to_string())));
        }
        let children = self.how.children.iter().enumerate().skip(self.born);
        let creates = children.map(|(nth, path)| format!("{} = {}", self.child(nth), quoted(path)));
        let creates = Vec::from_iter(creates).join(", ");
        if !creates.is_empty() {
            keys.push(("creates", format!("{{ {creates} }}")));
        }
        if self.how.fails {
            keys.push(("reverts", "true".into()));
        }
        let pairs: Vec<_> = keys.iter().map(|(k, v)| format!("{k} = {v}")).collect();
        format!("{{ {} }}", pairs.join(", "))
    }

    fn helper(&self, address: Address) -> Option<usize> {
        let mut helpers = self.stage.study.helpers.iter();
        helpers.position(|helper| prisma_scenario::helper_address(&helper.name) == address)
    }

    fn nth_child(&self, address: Address) -> Option<usize> {
        (0..self.born).find(|nth| stand_in(*nth) == address)
    }

    fn child(&self, nth: usize) -> String {
        let mut name = format!("child{}", nth + 1);
        while self.accounts.values().any(|it| it.to_lowercase() == name) {
            name += "_";
        }
        name
    }

    fn list(&self, values: &[DynSolValue]) -> String {
        let values: Vec<_> = values.iter().map(|value| self.value(value)).collect();
        format!("[{}]", values.join(", "))
    }

    fn value(&self, value: &DynSolValue) -> String {
        match value {
            DynSolValue::Bool(truth) => truth.to_string(),
            DynSolValue::Int(number, _) => integer(number.to_string()),
            DynSolValue::Uint(number, _) => integer(number.to_string()),
            DynSolValue::Address(address) => quoted(&self.address(*address)),
            DynSolValue::String(text) => quoted(text),
            other => match other.as_fixed_seq().or(other.as_array()) {
                Some(items) => self.list(items),
                None => quoted(&hex::encode_prefixed(other.abi_encode_packed())),
            },
        }
    }

    fn address(&self, address: Address) -> String {
        if let Some(nth) = self.nth_child(address) {
            return format!("@{}", self.child(nth));
        }
        let helpers = &self.stage.study.helpers;
        // As an argument, a helper's name means the helper and not the account that deploys it.
        let is_free = |name: &&String| {
            !name.starts_with("0x") && helpers.iter().all(|helper| helper.name != **name)
        };
        match (
            self.helper(address),
            self.accounts.get(&address).filter(is_free),
        ) {
            _ if self.how.contract == Some(address) => "@contract".into(),
            (Some(index), _) => format!("@{}", helpers[index].name),
            (_, Some(name)) => format!("@{name}"),
            (None, None) => address.to_string(),
        }
    }
}

/// TOML's own integers have 64 bits.
fn integer(digits: String) -> String {
    match digits.parse::<i64>() {
        Ok(_) => digits,
        Err(_) => quoted(&digits),
    }
}

/// JSON's escapes are TOML's too, and stay on one line. It only lacks one for `DEL`.
fn quoted(text: &str) -> String {
    let json = serde_json::Value::from(text).to_string();
    json.replace('\u{7f}', "\\u007f")
}
