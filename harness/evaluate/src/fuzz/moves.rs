//! What the fuzzer does in one step, from a scenario's steps and back to them.

use std::collections::BTreeMap;

use alloy_dyn_abi::{DynSolType, DynSolValue, Specifier};
use alloy_json_abi::{Function, JsonAbi, Param};
use alloy_primitives::{Address, Bytes, U256, hex};

use crate::measure::{Message, Stage};
use crate::plan::{Expected, Planned, Request, abi};

#[derive(Clone, Debug)]
pub enum Move<'a> {
    Wait { seconds: u64, blocks: u64 },
    Call(Call<'a>),
}

/// A transaction or a read.
#[derive(Clone, Debug)]
pub struct Call<'a> {
    pub from: Address,
    /// `None` is the measured contract, wherever it was last deployed.
    pub to: Option<Address>,
    pub entry: Entry<'a>,
    pub args: Vec<DynSolValue>,
    pub value: U256,
}

#[derive(Clone, Debug)]
pub enum Entry<'a> {
    Deploy(&'a [Param]),
    Function(&'a Function),
    View(&'a Function),
    Raw(Bytes),
}

impl<'a> Move<'a> {
    /// A step of a scenario, unless it only checks something.
    pub fn of(step: &Planned<'a>, abi: &'a JsonAbi) -> Option<Self> {
        let (request, entry): (_, fn(&'a Function) -> Entry<'a>) = match step {
            Planned::Transaction { request, .. } => (request, Entry::Function),
            Planned::View(request) => (request, Entry::View),
            &Planned::Wait { seconds, blocks } => return Some(Self::Wait { seconds, blocks }),
            Planned::Balance { .. } => return None,
        };
        let Message {
            from,
            to,
            value,
            data,
        } = &request.message;
        let raw = Call {
            from: *from,
            to: to.filter(|_| !request.is_for_contract),
            entry: Entry::Raw(data.clone()),
            args: Vec::new(),
            value: *value,
        };
        let (entry, encoded) = match (to, request.function) {
            (None, _) => (Entry::Deploy(abi::constructor(abi)), &data[..]),
            (_, Some(function)) => (entry(function), &data[4..]),
            (_, None) => return Some(Self::Call(raw)),
        };
        let typed = raw.typed(entry, encoded);
        Some(Self::Call(
            typed.filter(|call| call.data() == *data).unwrap_or(raw),
        ))
    }

    pub fn call(&self) -> Option<&Call<'a>> {
        match self {
            Self::Call(call) => Some(call),
            Self::Wait { .. } => None,
        }
    }

    pub fn is_view(&self) -> bool {
        (self.call()).is_some_and(|call| matches!(call.entry, Entry::View(_)))
    }

    pub fn is_transaction(&self) -> bool {
        self.call().is_some() && !self.is_view()
    }

    pub fn is_deployment(&self) -> bool {
        (self.call()).is_some_and(|call| matches!(call.entry, Entry::Deploy(_)))
    }
}

impl<'a> Entry<'a> {
    pub fn function(&self) -> Option<&'a Function> {
        match self {
            Self::Function(function) | Self::View(function) => Some(function),
            Self::Deploy(_) | Self::Raw(_) => None,
        }
    }

    pub fn params(&self) -> &'a [Param] {
        match self {
            Self::Deploy(params) => params,
            Self::Function(function) | Self::View(function) => &function.inputs,
            Self::Raw(_) => &[],
        }
    }

    pub fn name(&self) -> &'a str {
        match self {
            Self::Deploy(_) => "deploy",
            Self::Function(function) | Self::View(function) => &function.name,
            Self::Raw(_) => "",
        }
    }
}

impl<'a> Call<'a> {
    pub fn data(&self) -> Bytes {
        let args = DynSolValue::Tuple(self.args.clone()).abi_encode_params();
        match &self.entry {
            Entry::Deploy(_) => args.into(),
            Entry::Function(f) | Entry::View(f) => [&f.selector()[..], &args].concat().into(),
            Entry::Raw(data) => data.clone(),
        }
    }

    /// Raw calldata as the call that a contract would read from it.
    pub fn decoded(&self, abi: &'a JsonAbi) -> Option<Self> {
        let Entry::Raw(data) = &self.entry else {
            return None;
        };
        let function = abi::selected(abi, data).filter(|_| self.to.is_none())?;
        self.typed(Entry::Function(function), &data[4..])
    }

    fn typed(&self, entry: Entry<'a>, encoded: &[u8]) -> Option<Self> {
        let args = DynSolType::Tuple(types(entry.params())?).abi_decode_params(encoded);
        Some(Self {
            args: args.ok()?.as_tuple()?.into(),
            entry,
            ..self.clone()
        })
    }

    /// `None` if it is for a contract that is not there.
    pub fn request(&self, contract: Option<Address>) -> Option<Request<'a>> {
        let to = match self.entry {
            Entry::Deploy(_) => None,
            _ => Some(self.to.or(contract)?),
        };
        Some(Request {
            message: Message {
                from: self.from,
                to,
                value: self.value,
                data: self.data(),
            },
            is_for_contract: self.to.is_none(),
            function: self.entry.function(),
            expected: Expected::Success(None),
        })
    }
}

/// `None` if a scenario cannot write one of them.
pub fn types(params: &[Param]) -> Option<Vec<DynSolType>> {
    let is_writable = |param: &Param| !param.selector_type().contains("function");
    let resolve = |param: &Param| param.resolve().ok().filter(|_| is_writable(param));
    params.iter().map(resolve).collect()
}

/// Writes moves as the steps of a `study.toml`.
pub struct Writer<'a> {
    pub stage: &'a Stage<'a>,
    pub accounts: &'a BTreeMap<Address, String>,
    /// Where the contract is before the move.
    pub contract: Option<Address>,
}

impl Writer<'_> {
    pub fn step(&self, step: &Move, succeeds: bool) -> String {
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
        let helper = call.to.and_then(|to| self.helper(to));
        if let Some(to) = call.to {
            let name = helper.map(|index| self.stage.study.helpers[index].name.clone());
            keys.push(("to", quoted(&name.unwrap_or(to.to_string()))));
        }
        let first = &self.stage.variants[0];
        let abi = &helper
            .map_or(&first.contract, |index| &first.helpers[index])
            .abi;
        keys.push(match &call.entry {
            Entry::Deploy(_) => ("deploy", self.list(&call.args)),
            Entry::Function(function) => ("call", quoted(&abi::label(abi, function))),
            Entry::View(function) => ("view", quoted(&abi::label(abi, function))),
            Entry::Raw(data) => ("data", quoted(&data.to_string())),
        });
        if call.entry.function().is_some() && !call.args.is_empty() {
            keys.push(("args", self.list(&call.args)));
        }
        if !call.value.is_zero() {
            keys.push(("value", integer(call.value.to_string())));
        }
        if !succeeds {
            keys.push(("reverts", "true".into()));
        }
        let pairs: Vec<_> = keys.iter().map(|(k, v)| format!("{k} = {v}")).collect();
        format!("{{ {} }}", pairs.join(", "))
    }

    fn helper(&self, address: Address) -> Option<usize> {
        let mut helpers = self.stage.study.helpers.iter();
        helpers.position(|helper| prisma_scenario::helper_address(&helper.name) == address)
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
        let helpers = &self.stage.study.helpers;
        // As an argument, a helper's name means the helper and not the account that deploys it.
        let is_free = |name: &&String| {
            !name.starts_with("0x") && helpers.iter().all(|helper| helper.name != **name)
        };
        match (
            self.helper(address),
            self.accounts.get(&address).filter(is_free),
        ) {
            _ if self.contract == Some(address) => "@contract".into(),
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
