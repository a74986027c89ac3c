//! Turns scenarios into the calldata that all variants get, before anything runs.

pub(crate) mod abi;
mod accounts;
mod encode;

use std::collections::{BTreeMap, BTreeSet};

use alloy_json_abi::{Function, JsonAbi};
use alloy_primitives::{Address, Bytes, U256};
use prisma_report::{HANDWRITTEN, Kind, SETTLE};
use prisma_scenario::{Action, Expectation, Integer, Scenario, Step, Value};

pub(crate) use self::abi::{has, is_view};
pub(crate) use self::accounts::stand_in;
use self::accounts::{Accounts, CONTRACT};
use crate::build::Variant;
use crate::error::{MAX_ERRORS_SHOWN, collect_all, nearest};
use crate::measure::Message;
use crate::study::Study;
use crate::{Error, Result};

/// A scenario with every name and value resolved.
pub struct Script<'a> {
    /// The accounts that start with [`FUNDS`](crate::FUNDS).
    pub funded: BTreeSet<Address>,
    /// What the scenario calls each funded account.
    pub(crate) names: BTreeMap<Address, String>,
    /// Who deploys each helper.
    pub helper_deployers: Vec<Address>,
    /// The encoded arguments of each helper's constructor.
    pub(crate) helper_arguments: Vec<Vec<u8>>,
    /// The names that steps give to the contracts that they create, in order.
    pub(crate) children: Vec<&'a str>,
    /// One for each step of the scenario.
    pub steps: Vec<Planned<'a>>,
}

/// A step of a [`Script`].
pub enum Planned<'a> {
    /// A deployment or a call.
    Transaction {
        /// What is sent.
        request: Request<'a>,
        /// What reports call it, unless it goes to a helper.
        measured: Option<(Kind, String)>,
    },
    /// A read.
    View(Request<'a>),
    /// Time passes.
    Wait {
        /// For the clock.
        seconds: u64,
        /// For the block number.
        blocks: u64,
    },
    /// A check of a balance.
    Balance {
        /// Whose it is.
        of: Address,
        /// In wei, since the scenario began.
        gained: Integer,
    },
}

/// A message, and what should come of it.
pub struct Request<'a> {
    /// A deployment holds only its arguments: see [`Request::message_for`].
    pub(crate) message: Message,
    /// Whether it deploys or addresses the measured contract.
    pub(crate) is_for_contract: bool,
    pub(crate) function: Option<&'a Function>,
    /// As the step states it.
    pub expected: Expected,
    /// The name and the file of each contract that it creates and names.
    pub(crate) creates: &'a [(String, String)],
    /// If it posts a channel's log, each variant has calldata of its own, or sends nothing.
    pub(crate) post: Option<Post>,
}

/// See [`Action::Post`].
#[derive(Clone, Copy)]
pub(crate) struct Post {
    pub instance: Option<u64>,
    pub messages: Option<usize>,
    pub dispute: bool,
}

/// How a request should end.
pub enum Expected {
    /// With this return data, if any is given.
    Success(Option<Bytes>),
    /// With this reason, if one is given.
    Revert(Option<String>),
}

impl Request<'_> {
    /// For a deployment, with the variant's code before the arguments.
    pub fn message_for(&self, variant: &Variant) -> Message {
        let mut message = self.message.clone();
        if message.to.is_none() {
            message.data = [&variant.contract.creation[..], &message.data]
                .concat()
                .into();
        }
        message
    }
}

/// One script for each of the study's scenarios. The first variant's ABI gives the types.
pub fn plan<'a>(study: &'a Study, variants: &'a [Variant]) -> Result<Vec<Script<'a>>> {
    abi::check_same(variants)?;
    let mut planner = Planner {
        study,
        variants,
        accounts: Accounts::default(),
        children: Vec::new(),
        stand_ins: BTreeMap::new(),
    };
    collect_all(
        study
            .scenarios
            .iter()
            .enumerate()
            .map(|(index, s)| planner.script(index, s)),
    )
}

/// What a step addresses.
#[derive(Clone, Copy)]
enum Target {
    Contract,
    Helper(usize),
    /// By its index in [`Variant::children`].
    Child(usize),
    Other,
}

impl Target {
    fn abi(self, variant: &Variant) -> Option<&JsonAbi> {
        match self {
            Self::Contract => Some(&variant.contract.abi),
            Self::Helper(index) => Some(&variant.helpers[index].abi),
            Self::Child(index) => Some(&variant.children[index].abi),
            Self::Other => None,
        }
    }
}

struct Planner<'a> {
    study: &'a Study,
    variants: &'a [Variant],
    accounts: Accounts,
    /// Those of the current scenario so far.
    children: Vec<&'a str>,
    stand_ins: BTreeMap<Address, Target>,
}

impl<'a> Planner<'a> {
    fn script(&mut self, index: usize, scenario: &'a Scenario) -> Result<Script<'a>> {
        let helper_deployers = (self.accounts.begin(&self.study.helpers, scenario))
            .map_err(|error| error.at(&self.study.manifest.place))?;
        let helper_arguments = (0..helper_deployers.len())
            .map(|helper| self.helper_arguments(helper, index))
            .collect::<Result<_>>()?;
        self.stand_ins.clear();
        self.children.clear();
        let (mut steps, mut has_failed, mut errors) = (Vec::new(), false, 0);
        for (number, step) in scenario.steps.iter().enumerate() {
            let planned = self.step(step);
            self.accounts.advance(step);
            // A repeated step's mistake is reported once.
            let is_reported = has_failed && scenario.steps[number - 1] == *step;
            has_failed = planned.is_err();
            if !is_reported {
                steps.push(planned.map_err(|error| error.at(self.study.locate(index, number))));
            }
            // Finding an error's line is slow, and only the first few are shown.
            errors += usize::from(has_failed && !is_reported);
            if errors == MAX_ERRORS_SHOWN {
                break;
            }
        }
        let steps = collect_all(steps)?;
        if !scenario
            .steps
            .iter()
            .any(|step| matches!(step.action, Action::Deploy { .. }))
        {
            let error = Error::unusable("the scenario has no `deploy` step");
            return Err(error.at(self.study.locate(index, 0)));
        }
        let names = self.accounts.take_funded();
        Ok(Script {
            funded: names.keys().copied().collect(),
            names,
            helper_deployers,
            helper_arguments,
            children: std::mem::take(&mut self.children),
            steps,
        })
    }

    fn helper_arguments(&mut self, index: usize, scenario: usize) -> Result<Vec<u8>> {
        let (study, variants) = (self.study, self.variants);
        let helper = &study.helpers[index];
        let args: Vec<_> = match study.binding(scenario) {
            Some(binding) => helper.args.iter().map(|it| binding.in_value(it)).collect(),
            None => helper.args.clone(),
        };
        let params = |variant: &'a Variant| abi::constructor(&variant.helpers[index].abi);
        let types = |variant| abi::types(params(variant));
        let encoded = match variants.iter().find(|it| types(it) != types(&variants[0])) {
            None => self.encode(params(&variants[0]), &args, "argument"),
            Some(other) => Err(Error::unusable(format!(
                "its constructor takes ({}) in {}, but ({}) in {}",
                types(&variants[0]),
                variants[0].name,
                types(other),
                other.name
            ))),
        };
        let (place, name) = (&study.manifest.place, &helper.name);
        encoded.map_err(|error| error.at(format_args!("{place}: `args` of the helper `{name}`")))
    }

    fn name_children(&mut self, step: &'a Step) -> Result<()> {
        for (name, path) in &step.creates {
            let stand_in = self.accounts.create(name, self.children.len())?;
            let index = self.study.children.keys().position(|it| it == path);
            (self.stand_ins).insert(stand_in, index.map_or(Target::Other, Target::Child));
            self.children.push(name);
        }
        Ok(())
    }

    fn step(&mut self, step: &'a Step) -> Result<Planned<'a>> {
        let (request, kind, label) = match &step.action {
            &Action::Wait { seconds } => return Ok(Planned::Wait { seconds, blocks: 0 }),
            &Action::Mine { blocks, seconds } => return Ok(Planned::Wait { seconds, blocks }),
            Action::Balance { of, gained } => {
                let of = encode::address(of, &mut |name| self.accounts.resolve(name))?;
                return Ok(Planned::Balance {
                    of,
                    gained: *gained,
                });
            }
            Action::View {
                from,
                function,
                args,
            } => {
                let (request, _) = self.call(step, from.as_deref(), function, args)?;
                return Ok(Planned::View(request));
            }
            Action::Deploy { from, args } => {
                let params = abi::constructor(&self.variants[0].contract.abi);
                let data = self
                    .encode(params, args, "argument")
                    .map_err(|e| e.at("`deploy`"))?;
                (
                    self.request(step, Some(from), None, None, data)?,
                    Kind::Deploy,
                    "deploy".into(),
                )
            }
            Action::Call {
                from,
                function,
                args,
            } => {
                let (request, label) = self.call(step, Some(from), function, args)?;
                (request, Kind::Call, label)
            }
            &Action::Post {
                ref from,
                instance,
                messages,
                dispute,
            } => {
                let is_ours = |it: &&Variant| !it.reference && it.name != HANDWRITTEN;
                if self
                    .variants
                    .iter()
                    .filter(is_ours)
                    .any(|it| it.guide.is_none())
                {
                    return Err(Error::unusable(
                        "the program has no channel, so there is no log to post",
                    ));
                }
                let (mut request, _) = self.raw(step, from, &[])?;
                request.post = Some(Post {
                    instance,
                    messages,
                    dispute,
                });
                (request, Kind::Call, SETTLE.into())
            }
            Action::Send { from } => {
                let (request, label) = self.raw(step, from, &[])?;
                (request, Kind::Call, label)
            }
            Action::Data { from, data } => {
                let (request, label) = self.raw(step, from, data)?;
                (request, Kind::Call, label)
            }
        };
        let is_for_child = (request.message.to).is_some_and(|to| self.stand_ins.contains_key(&to));
        // A child's function must not pass for one of the contract's.
        let own = &self.variants[0].contract.abi;
        let label = match (&step.to, request.function) {
            (Some(child), Some(function))
                if is_for_child && own.function(&function.name).is_some() =>
            {
                format!("{child}.{label}")
            }
            _ => label,
        };
        let measured = (request.is_for_contract || is_for_child).then_some((kind, label));
        Ok(Planned::Transaction { request, measured })
    }

    /// The request, and what reports call the function that takes `data`.
    fn raw(&mut self, step: &'a Step, from: &str, data: &[u8]) -> Result<(Request<'a>, String)> {
        let (to, target) = self.target(step)?;
        let selected =
            (target.abi(&self.variants[0])).and_then(|abi| Some((abi, abi::selected(abi, data)?)));
        let label = match selected {
            Some((abi, function)) => abi::label(abi, function),
            None if data.is_empty() => "receive".into(),
            None => "fallback".into(),
        };
        let function = selected.map(|(_, function)| function);
        let request = self.request(step, Some(from), Some(to), function, data.into())?;
        Ok((request, label))
    }

    /// The request, and what reports call its function.
    fn call(
        &mut self,
        step: &'a Step,
        from: Option<&str>,
        name: &str,
        args: &[Value],
    ) -> Result<(Request<'a>, String)> {
        let (to, target) = self.target(step)?;
        let (function, label) = self.function(name, args.len(), to, target)?;
        let is_untyped =
            self.study.signatures.get(name) == Some(function) && function.outputs.is_empty();
        if is_untyped && matches!(&step.expectation, Expectation::Returns(it) if !it.is_empty()) {
            return Err(Error::unusable(format!(
                "no ABI gives `{name}` a result: write it as in `{name} returns (uint256)`"
            )));
        }
        let args = self.encode(&function.inputs, args, "argument");
        let args = args.map_err(|error| error.at(format_args!("`{}`", function.signature())))?;
        let data = [&function.selector()[..], &args].concat();
        let request = self.request(step, from, Some(to), Some(function), data)?;
        Ok((request, label))
    }

    /// The function that a step means, and what reports call it.
    fn function(
        &self,
        name: &str,
        arguments: usize,
        to: Address,
        target: Target,
    ) -> Result<(&'a Function, String)> {
        let (first, signatures) = (&self.variants[0], &self.study.signatures);
        let abi = target.abi(first);
        let (abi, function) = match (abi, signatures.get(name)) {
            (_, Some(written)) => match abi.and_then(|abi| Some((abi, abi::twin(abi, written)?))) {
                Some(listed) => listed,
                None => return Ok(self.unlisted(written, abi)),
            },
            (Some(abi), None) => (abi, abi::find(abi, name, arguments)?),
            (None, None) => {
                return Err(Error::unusable(format!(
                    "{to} is neither the contract nor a helper, so it has no ABI: send it `data`, \
                     or write the function's whole signature"
                )));
            }
        };
        for variant in &self.variants[1..] {
            abi::require(function, variant, target.abi(variant).unwrap_or(abi))?;
        }
        Ok((function, abi::label(abi, function)))
    }

    /// A function behind a proxy. Unless the step gives its results, an implementation does.
    fn unlisted(&self, written: &'a Function, proxy: Option<&JsonAbi>) -> (&'a Function, String) {
        let implemented = (self.variants[0].artifacts())
            .find_map(|code| abi::twin(&code.abi, written))
            .filter(|_| written.outputs.is_empty());
        let mut others =
            (self.study.signatures.values()).chain(proxy.into_iter().flat_map(JsonAbi::functions));
        let is_overloaded = others
            .any(|other| other.name == written.name && other.selector() != written.selector());
        let label = match is_overloaded {
            true => written.signature(),
            false => written.name.clone(),
        };
        (implemented.unwrap_or(written), label)
    }

    fn target(&mut self, step: &Step) -> Result<(Address, Target)> {
        let name = step.to.as_deref().unwrap_or(CONTRACT);
        let helpers = || self.study.helpers.iter().map(|helper| helper.name.as_str());
        if name == CONTRACT && self.accounts.deployed().is_none() {
            return Err(Error::unusable(
                "the contract is not there yet: a `deploy` step comes first",
            ));
        } else if name != CONTRACT
            && accounts::literal(name).is_none()
            && !self.accounts.contracts().contains(name)
        {
            let hint = nearest(name, self.accounts.contracts());
            return Err(Error::unusable(format!("unknown helper `{name}`; {hint}")));
        }
        let to = self.accounts.resolve(name)?;
        let target = match helpers().position(|helper| self.accounts.resolve(helper) == Ok(to)) {
            Some(index) => Target::Helper(index),
            None if self.accounts.deployed() == Some(to) => Target::Contract,
            None => self.stand_ins.get(&to).copied().unwrap_or(Target::Other),
        };
        Ok((to, target))
    }

    fn request(
        &mut self,
        step: &'a Step,
        from: Option<&str>,
        to: Option<Address>,
        function: Option<&'a Function>,
        data: Vec<u8>,
    ) -> Result<Request<'a>> {
        if from == Some(CONTRACT) {
            return Err(Error::unusable(
                "the contract has no key: `from` takes an account's name",
            ));
        }
        // Its arguments cannot name what a step creates, but its results can.
        self.name_children(step)?;
        let expected = match &step.expectation {
            Expectation::Succeeds => Expected::Success(None),
            Expectation::Returns(values) => {
                let data = match (function, &values[..]) {
                    (None, [raw]) => encode::bytes(raw).ok_or_else(|| {
                        Error::unusable("the result of unknown calldata is \"0x\" and hex digits")
                    }),
                    _ => self.encode(function.map_or(&[], |f| &f.outputs), values, "result"),
                };
                Expected::Success(Some(data.map_err(|e| e.at("`returns`"))?.into()))
            }
            Expectation::Reverts => Expected::Revert(None),
            Expectation::RevertsWith(reason) => Expected::Revert(Some(self.reason(reason)?)),
        };
        let from = from.map_or(Ok(Address::ZERO), |name| self.accounts.account(name))?;
        let message = Message {
            from,
            to,
            value: wei(step.value)?,
            data: data.into(),
        };
        Ok(Request {
            message,
            is_for_contract: to.is_none() || to == self.accounts.deployed(),
            function,
            expected,
            creates: &step.creates,
            post: None,
        })
    }

    /// Puts addresses in place of the names among a custom error's fields.
    fn reason(&mut self, stated: &str) -> Result<String> {
        let mut contracts = self.variants.iter().flat_map(Variant::artifacts);
        let name = stated.split('(').next().unwrap_or(stated);
        if !contracts.any(|code| code.abi.errors.contains_key(name)) {
            return Ok(stated.into());
        }
        let ends = [',', '(', ')', '[', ']'];
        let resolve = |piece: &str| {
            let field = piece.trim_end_matches(ends).trim();
            let address = match field.strip_prefix('@') {
                Some(name) => Some(self.accounts.resolve(name)?),
                None => (accounts::literal(field).filter(|_| field.len() == 42)).transpose()?,
            };
            Ok(address.map_or(piece.into(), |at| piece.replace(field, &at.to_string())))
        };
        stated.split_inclusive(ends).map(resolve).collect()
    }

    fn encode(
        &mut self,
        params: &[alloy_json_abi::Param],
        values: &[Value],
        noun: &str,
    ) -> Result<Vec<u8>> {
        encode::encode(params, values, noun, &mut |name| {
            self.accounts.resolve(name)
        })
    }
}

fn wei(amount: Integer) -> Result<U256> {
    if amount.is_negative() {
        return Err(Error::unusable(format!("cannot send {amount} wei")));
    }
    Ok(amount.magnitude())
}
