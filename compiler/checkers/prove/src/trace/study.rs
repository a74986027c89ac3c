//! A trace as a study for `evaluate`. Each account with code is a helper that is told what to do.

use super::tell::quoted_hex;
use super::{Act, Call, Reply, Trace, Transaction};
use crate::model::Kind;
use crate::run::START_TIME;
use alloy_dyn_abi::DynSolValue;
use alloy_primitives::{Address, B256, U256};

const PUPPET: &str = include_str!("Puppet.sol");
/// The helper that forces Ether in.
const FORCER: &str = "forcer";

impl Trace {
    pub fn study(&self, name: &str, program: &str) -> Result<Vec<(&'static str, String)>, String> {
        let mut steps = Vec::new();
        let mut clock = (START_TIME, None);
        for act in &self.acts {
            match act {
                Act::Clock { now, block } => {
                    let seconds = now
                        .checked_sub(clock.0)
                        .ok_or("it begins before a study's clock does")?;
                    match clock.1.map_or(0, |earlier| block - earlier) {
                        0 if seconds == 0 => {}
                        0 => steps.push(format!("wait = {seconds}")),
                        blocks => steps.push(format!("wait = {seconds}, blocks = {blocks}")),
                    }
                    clock = (*now, Some(*block));
                }
                Act::Forced(amount) => {
                    steps.push(order(FORCER, "puppetForce", "\"@contract\"", *amount))
                }
                Act::Code(..) => {
                    return Err(
                        "an account delegates or its code changes, which a study cannot say".into(),
                    );
                }
                Act::Transaction(transaction) if !transaction.call.burners().is_empty() => {
                    return Err("a callee burns its gas, which a study cannot say".into());
                }
                Act::Transaction(transaction) if transaction.call.is_possible => {
                    self.transaction(transaction, &mut steps)?
                }
                Act::Transaction(_) | Act::Remark(_) => {}
            }
        }
        let is_deployed = |act: &Act| matches!(act, Act::Transaction(it) if it.call.succeeds);
        if self.acts.iter().any(is_deployed) {
            steps.extend(
                self.views
                    .iter()
                    .map(|(view, value)| format!("view = \"{view}\", returns = [{value}]")),
            );
        }
        let helpers = self
            .accounts
            .iter()
            .filter(|it| it.is_helper)
            .map(|it| it.name.as_str());
        let forcer = self
            .acts
            .iter()
            .any(|it| matches!(it, Act::Forced(_)))
            .then_some(FORCER);
        let helpers: String = helpers
            .chain(forcer)
            .map(|it| format!("{it} = \"Puppet.sol\"\n"))
            .collect();
        let comment: String = self
            .to_string()
            .lines()
            .map(|line| format!("# {line}\n"))
            .collect();
        let steps: String = steps
            .iter()
            .map(|step| format!("  {{ {step} }},\n"))
            .collect();
        let [name, program] = [name, program].map(serde_json::Value::from);
        let section = if helpers.is_empty() {
            String::new()
        } else {
            format!("\n[helpers]\n{helpers}")
        };
        let study = format!(
            "{comment}\nname = {name}\nprisma = {program}\n{section}\n[[scenario]]\nname = \"the counterexample\"\nsteps = [\n{steps}]\n"
        );
        let puppet = (!helpers.is_empty()).then(|| ("Puppet.sol", PUPPET.to_owned()));
        Ok([("study.toml", study)].into_iter().chain(puppet).collect())
    }

    fn transaction(
        &self,
        transaction: &Transaction,
        steps: &mut Vec<String>,
    ) -> Result<(), String> {
        let (call, cast) = (&transaction.call, self.cast());
        let replies = all_replies(call);
        for account in self.accounts.iter().filter(|it| it.has_code) {
            let own: Vec<&Reply> = replies
                .iter()
                .copied()
                .filter(|it| it.to == account.address)
                .collect();
            let calls_back = replies
                .iter()
                .flat_map(|it| &it.calls)
                .filter(|it| it.from == account.address);
            if !account.is_helper {
                let acts = |it: &&Reply| {
                    !it.accepts
                        || it.function.is_some()
                        || it.gift.is_some()
                        || !it.calls.is_empty()
                };
                if own.iter().any(acts) || calls_back.count() > 0 {
                    return Err("its deployer is a contract, and a study's cannot be".into());
                }
            } else if !replies.is_empty() {
                let spent = calls_back
                    .map(|it| it.value)
                    .chain(own.iter().filter_map(|it| Some(it.gift?.1)));
                let plan = DynSolValue::Array(own.iter().map(|it| self.planned(it)).collect());
                steps.push(order(
                    &account.name,
                    "puppetPlan",
                    &quoted_hex(&plan.abi_encode()),
                    spent.sum(),
                ));
            }
        }
        let sender = cast.account(call.from);
        let from = sender.map_or(call.from.to_string(), |it| it.name.clone());
        let (arguments, value) = (call.arguments[1].join(", "), value(call.value));
        let kind = call.function.as_ref().map(|it| it.kind);
        if self.has_channel && kind == Some(Kind::Step) && !call.succeeds {
            return Err("a step is refused, and in a channel a study would sign it instead".into());
        }
        let step = match call.function.as_ref().map(|it| &it.signature) {
            _ if sender.is_some_and(|it| it.is_helper) => order(
                &from,
                "puppetSend",
                &format!(
                    "\"@contract\", \"{}\", {}",
                    call.value,
                    quoted_hex(&call.data)
                ),
                call.value,
            ),
            _ if kind == Some(Kind::Settle) => posting(&from, &call.arguments[1]),
            None => format!("from = \"{from}\", deploy = [{arguments}]{value}"),
            Some(Some(name)) if arguments.is_empty() => {
                format!("from = \"{from}\", call = \"{name}\"{value}")
            }
            Some(Some(name)) => {
                format!("from = \"{from}\", call = \"{name}\", args = [{arguments}]{value}")
            }
            Some(None) => format!(
                "from = \"{from}\", data = {}{value}",
                quoted_hex(&call.data)
            ),
        };
        steps.push(if call.succeeds {
            step
        } else {
            step + ", reverts = true"
        });
        Ok(())
    }

    /// A `Reply` of the puppet.
    fn planned(&self, reply: &Reply) -> DynSolValue {
        let action = |from: Address, to: Address, value: U256, data: &[u8]| {
            DynSolValue::Tuple(vec![
                from.into(),
                to.into(),
                value.into(),
                data.to_vec().into(),
            ])
        };
        let gift = reply
            .gift
            .map(|(to, amount)| action(Address::ZERO, to, amount, &[]));
        let calls = reply
            .calls
            .iter()
            .map(|it| action(it.from, self.contract, it.value, &it.data));
        let selector = reply
            .function
            .as_ref()
            .map_or(B256::ZERO, |it| B256::right_padding_from(&it.1[..]));
        DynSolValue::Tuple(vec![
            reply.amount.into(),
            DynSolValue::FixedBytes(selector, 4),
            reply.is_static.into(),
            reply.accepts.into(),
            reply.answer.clone().into(),
            DynSolValue::Array(gift.into_iter().chain(calls).collect()),
        ])
    }
}

/// The step for `settle` with these arguments, of which the log is empty.
fn posting(from: &str, arguments: &[String]) -> String {
    let disputes = arguments.last().is_some_and(|it| it == "true");
    let word = if disputes { "dispute" } else { "settle" };
    match arguments {
        [id, _, _, _] => format!("from = \"{from}\", {word} = true, instance = {id}"),
        _ => format!("from = \"{from}\", {word} = true"),
    }
}

/// In the order in which they begin.
fn all_replies(call: &Call) -> Vec<&Reply> {
    let nested = call.replies.iter().flat_map(|reply| {
        [reply]
            .into_iter()
            .chain(reply.calls.iter().flat_map(all_replies))
    });
    nested.collect()
}

/// A step that tells a helper what to do.
fn order(helper: &str, function: &str, arguments: &str, amount: U256) -> String {
    format!(
        "from = \"{helper}\", to = \"{helper}\", call = \"{function}\", args = [{arguments}]{}",
        value(amount)
    )
}

fn value(amount: U256) -> String {
    match amount.bit_len() {
        0 => String::new(),
        1..63 => format!(", value = {amount}"),
        _ => format!(", value = \"{amount}\""),
    }
}
