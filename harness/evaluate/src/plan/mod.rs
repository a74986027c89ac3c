//! Turns scenarios into the calldata that all variants get, before anything runs.

mod abi;
mod accounts;
mod encode;

use std::collections::BTreeSet;

use alloy_json_abi::{Function, JsonAbi};
use alloy_primitives::{Address, Bytes, U256};
use prisma_report::Kind;
use prisma_scenario::{Action, Expectation, Integer, Scenario, Step, Value};

pub(crate) use self::abi::{has, is_view};
use self::accounts::{Accounts, CONTRACT};
pub(crate) use self::encode::parse_integer;
use crate::build::Variant;
use crate::error::{collect_all, nearest};
use crate::measure::Message;
use crate::study::Study;
use crate::{Error, Result};

/// A scenario with every name and value resolved.
pub struct Script<'a> {
    pub funded: BTreeSet<Address>,
    /// Who deploys each helper.
    pub helper_deployers: Vec<Address>,
    pub steps: Vec<Planned<'a>>,
}

pub enum Planned<'a> {
    Transaction {
        request: Request<'a>,
        measured: Option<(Kind, String)>,
    },
    View(Request<'a>),
    Wait(u64),
    Balance {
        of: Address,
        gained: Integer,
    },
}

pub struct Request<'a> {
    /// A deployment holds only its arguments: see [`Request::message_for`].
    message: Message,
    pub function: Option<&'a Function>,
    pub expected: Expected<'a>,
}

pub enum Expected<'a> {
    Success(Option<Bytes>),
    Revert(Option<&'a str>),
}

impl Request<'_> {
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
    };
    collect_all(
        study
            .scenarios
            .iter()
            .enumerate()
            .map(|(index, s)| planner.script(index, s)),
    )
}

struct Planner<'a> {
    study: &'a Study,
    variants: &'a [Variant],
    accounts: Accounts,
}

impl<'a> Planner<'a> {
    fn script(&mut self, index: usize, scenario: &'a Scenario) -> Result<Script<'a>> {
        let helper_deployers = self.accounts.begin(&self.study.helpers, scenario);
        let steps = scenario.steps.iter().enumerate().map(|(number, step)| {
            let planned = self.step(step);
            self.accounts.advance(step);
            planned.map_err(|error| error.at(self.study.locate(index, number)))
        });
        let steps = collect_all(steps)?;
        if !scenario
            .steps
            .iter()
            .any(|step| matches!(step.action, Action::Deploy { .. }))
        {
            let error = Error::unusable("the scenario has no `deploy` step");
            return Err(error.at(self.study.locate(index, 0)));
        }
        Ok(Script {
            funded: self.accounts.take_funded(),
            helper_deployers,
            steps,
        })
    }

    fn step(&mut self, step: &'a Step) -> Result<Planned<'a>> {
        let (request, kind, label) = match &step.action {
            Action::Wait { seconds } => return Ok(Planned::Wait(*seconds)),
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
            Action::Send { from } => {
                let (to, _) = self.target(step)?;
                let request = self.request(step, Some(from), Some(to), None, Vec::new())?;
                (request, Kind::Call, "receive".into())
            }
        };
        let measured = step
            .to
            .as_deref()
            .is_none_or(|to| to == CONTRACT)
            .then_some((kind, label));
        Ok(Planned::Transaction { request, measured })
    }

    /// The request, and what reports call its function.
    fn call(
        &mut self,
        step: &'a Step,
        from: Option<&str>,
        name: &str,
        args: &[Value],
    ) -> Result<(Request<'a>, String)> {
        let (to, helper) = self.target(step)?;
        let abi_of = |variant: &'a Variant| -> &'a JsonAbi {
            &helper
                .map_or(&variant.contract, |index| &variant.helpers[index])
                .abi
        };
        let abi = abi_of(&self.variants[0]);
        let function = abi::find(abi, name, args.len())?;
        for variant in &self.variants[1..] {
            abi::require(function, variant, abi_of(variant))?;
        }
        let args = self.encode(&function.inputs, args, "argument");
        let args = args.map_err(|error| error.at(format_args!("`{}`", function.signature())))?;
        let data = [&function.selector()[..], &args].concat();
        let overloaded = abi
            .function(&function.name)
            .is_some_and(|all| all.len() > 1);
        let label = if overloaded {
            function.signature()
        } else {
            function.name.clone()
        };
        Ok((
            self.request(step, from, Some(to), Some(function), data)?,
            label,
        ))
    }

    /// The address that a step goes to, and the helper's index if it is one.
    fn target(&mut self, step: &Step) -> Result<(Address, Option<usize>)> {
        let name = step.to.as_deref().unwrap_or(CONTRACT);
        let helpers = || self.study.helpers.iter().map(|helper| helper.name.as_str());
        let index = helpers().position(|helper| helper == name);
        if name == CONTRACT && !self.accounts.is_deployed() {
            return Err(Error::unusable(
                "the contract is not there yet: a `deploy` step comes first",
            ));
        } else if name != CONTRACT && index.is_none() {
            let hint = nearest(name, helpers());
            return Err(Error::unusable(format!("unknown helper `{name}`; {hint}")));
        }
        Ok((self.accounts.resolve(name), index))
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
        let expected = match &step.expectation {
            Expectation::Succeeds => Expected::Success(None),
            Expectation::Returns(values) => {
                let outputs = function.map_or(&[][..], |function| &function.outputs);
                let data = self
                    .encode(outputs, values, "result")
                    .map_err(|e| e.at("`returns`"))?;
                Expected::Success(Some(data.into()))
            }
            Expectation::Reverts => Expected::Revert(None),
            Expectation::RevertsWith(reason) => Expected::Revert(Some(reason)),
        };
        let from = from.map_or(Address::ZERO, |name| self.accounts.account(name));
        let message = Message {
            from,
            to,
            value: wei(step.value)?,
            data: data.into(),
        };
        Ok(Request {
            message,
            function,
            expected,
        })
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
