//! What the fuzzer does in one step.

use alloy_dyn_abi::{DynSolType, DynSolValue, Specifier};
use alloy_json_abi::{Function, JsonAbi, Param};
use alloy_primitives::{Address, Bytes, U256};

use crate::measure::{Message, Run};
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
    /// The name and the file that a scenario gives to each contract that it creates.
    pub creates: &'a [(String, String)],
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
            Planned::Transaction { request, .. } if request.post.is_some() => return None,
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
            creates: request.creates,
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
    pub fn request(&self, run: &Run) -> Option<Request<'a>> {
        let to = match self.entry {
            Entry::Deploy(_) => None,
            _ => Some(self.to.or(run.contract)?),
        };
        Some(Request {
            message: Message {
                from: self.from,
                to,
                value: self.value,
                data: self.data(),
            },
            is_for_contract: self.to.is_none(),
            post: None,
            function: self.entry.function(),
            expected: Expected::Success(None),
            creates: self.creates,
        })
    }
}

/// `None` if a scenario cannot write one of them.
pub fn types(params: &[Param]) -> Option<Vec<DynSolType>> {
    let is_writable = |param: &Param| !param.selector_type().contains("function");
    let resolve = |param: &Param| param.resolve().ok().filter(|_| is_writable(param));
    params.iter().map(resolve).collect()
}
