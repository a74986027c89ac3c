//! The steps of a scenario in a `study.toml`.

use alloy_primitives::{Bytes, hex};
use prisma_scenario::{Action, Expectation, Integer, Step};
use toml::de::DeValue;

use super::amount::{self, Measure};
use super::contracts;
use super::node::{Node, Table};
use super::values::{make_room, value, values};
use crate::Result;

/// The key that makes each kind of step, and the other keys that it may carry.
const KINDS: [(&str, &[&str]); 10] = [
    ("deploy", &["from", "value", "reverts", "creates"]),
    (
        "call",
        &[
            "from", "to", "args", "value", "returns", "reverts", "creates",
        ],
    ),
    ("send", &["from", "to", "reverts", "creates"]),
    (
        "data",
        &["from", "to", "value", "returns", "reverts", "creates"],
    ),
    ("view", &["from", "to", "args", "returns", "reverts"]),
    ("dispute", &["from", "instance", "reverts"]),
    ("settle", &["from", "instance", "reverts"]),
    ("wait", &["blocks"]),
    ("blocks", &[]),
    ("balance", &["gained"]),
];

/// A key that any step may carry.
const REPEAT: &str = "repeat";

/// The step, and how often it is taken.
pub fn read(node: &Node) -> Result<(Step, usize)> {
    let (table, kind) = kind_of(node)?;
    let room = node.room.get();
    let from = || account(&table.required("from")?);
    let args = || {
        table
            .optional("args", values)
            .map(Option::unwrap_or_default)
    };
    let action = match kind.key {
        "deploy" => Action::Deploy {
            from: from()?,
            args: values(&kind)?,
        },
        "call" => Action::Call {
            from: from()?,
            function: kind.text()?.into(),
            args: args()?,
        },
        "send" => Action::Send { from: from()? },
        "data" => Action::Data {
            from: from()?,
            data: calldata(&kind)?,
        },
        "view" => Action::View {
            from: table.optional("from", account)?,
            function: kind.text()?.into(),
            args: args()?,
        },
        "dispute" | "settle" => Action::Post {
            from: from()?,
            instance: table.optional("instance", natural)?,
            messages: match kind.value.get_ref() {
                DeValue::Boolean(true) => None,
                DeValue::Boolean(false) => {
                    return Err(kind.mismatch("`true`, or a number of messages"));
                }
                _ => Some(natural(&kind)? as usize),
            },
            dispute: kind.key == "dispute",
        },
        "wait" | "blocks" => {
            let seconds = table.optional("wait", |node| count(node, Measure::Time, "seconds"))?;
            let seconds = seconds.unwrap_or(0);
            match table.optional("blocks", |node| count(node, Measure::Count, "blocks"))? {
                Some(blocks) => Action::Mine { blocks, seconds },
                None => Action::Wait { seconds },
            }
        }
        _ => Action::Balance {
            of: value(&kind)?,
            gained: integer(&table.required("gained")?, Measure::Ether)?,
        },
    };
    let wei = table.get("value").or(table.get("send"));
    let step = Step {
        action,
        to: table.optional("to", account)?,
        value: wei.map_or(Ok(0.into()), |wei| integer(&wei, Measure::Ether))?,
        expectation: expectation(&table)?,
        creates: table.each("creates", |child| {
            Ok((contracts::own_name(child)?, child.text()?.into()))
        })?,
    };
    let reverts = matches!(
        step.expectation,
        Expectation::Reverts | Expectation::RevertsWith(_)
    );
    if reverts && !step.creates.is_empty() {
        return Err(node.error("a step has `creates` or `reverts`, not both"));
    }
    let times = table.optional(REPEAT, repetitions)?.unwrap_or(1);
    make_room(node, room - node.room.get(), times.saturating_sub(1))?;
    Ok((step, times))
}

/// Only a series may leave a step out.
fn repetitions(node: &Node) -> Result<usize> {
    let times = integer(node, Measure::Count)?;
    let least = u8::from(!node.text().is_ok_and(|text| text.starts_with('$')));
    if times < least.into() {
        return Err(node.error(format_args!("cannot repeat a step {times} times")));
    }
    Ok(times.magnitude().saturating_to())
}

/// Checks a step's keys, and finds the entry that says what it does.
fn kind_of<'a>(node: &Node<'a>) -> Result<(Table<'a>, Node<'a>)> {
    let kinds = KINDS.map(|(kind, _)| kind);
    let known: Vec<&str> = kinds
        .into_iter()
        .chain(KINDS.iter().flat_map(|(_, keys)| *keys).copied())
        .chain([REPEAT])
        .collect();
    let table = node.table_of(&known)?;
    let mut present = KINDS
        .iter()
        .filter(|(kind, _)| *kind != "blocks" || table.get("wait").is_none())
        .filter_map(|(kind, keys)| Some((table.get(kind)?, *keys)));
    let (Some((kind, keys)), None) = (present.next(), present.next()) else {
        return Err(node.error(format_args!(
            "a step has exactly one of `{}`",
            kinds.join("`, `")
        )));
    };
    let fits = |entry: &&Node| [kind.key, REPEAT].contains(&entry.key) || keys.contains(&entry.key);
    if let Some(stray) = table.entries.iter().find(|entry| !fits(entry)) {
        let others = match keys {
            [] => "no other key".into(),
            keys => format!("`{}`", keys.join("`, `")),
        };
        return Err(stray.error(format_args!(
            "`{}` does not belong in a `{}` step, which takes {others}",
            stray.key, kind.key
        )));
    }
    Ok((table, kind))
}

fn expectation(step: &Table) -> Result<Expectation> {
    let reverts = step.optional("reverts", |node| match node.value.get_ref() {
        DeValue::Boolean(false) => Ok(Expectation::Succeeds),
        DeValue::Boolean(true) => Ok(Expectation::Reverts),
        DeValue::String(reason) => Ok(Expectation::RevertsWith(reason.to_string())),
        _ => Err(node.mismatch("`true` or the reason")),
    })?;
    match (
        step.get("returns"),
        reverts.unwrap_or(Expectation::Succeeds),
    ) {
        (None, expectation) => Ok(expectation),
        (Some(returns), Expectation::Succeeds) => Ok(Expectation::Returns(values(&returns)?)),
        (Some(returns), _) => Err(returns.error("a step has `returns` or `reverts`, not both")),
    }
}

/// An account's or a helper's name. The `@` that arguments need is allowed here too.
fn account(node: &Node) -> Result<String> {
    let name = node.text()?;
    node.checked_name(name.strip_prefix('@').unwrap_or(name))
}

fn calldata(node: &Node) -> Result<Bytes> {
    let text = node.text()?;
    (hex::decode(text).ok())
        .filter(|_| text.starts_with("0x"))
        .map(Bytes::from)
        .ok_or_else(|| node.error("`data` takes \"0x\" and an even number of hex digits"))
}

fn count(node: &Node, measure: Measure, noun: &str) -> Result<u64> {
    let count = integer(node, measure)?;
    (u64::try_from(count.magnitude()).ok())
        .filter(|_| !count.is_negative())
        .ok_or_else(|| node.error(format_args!("cannot wait for {count} {noun}")))
}

fn natural(node: &Node) -> Result<u64> {
    let number = integer(node, Measure::Count)?;
    (u64::try_from(number.magnitude()).ok())
        .filter(|_| !number.is_negative())
        .ok_or_else(|| node.error(format_args!("`{}` cannot be {number}", node.key)))
}

pub fn integer(node: &Node, measure: Measure) -> Result<Integer> {
    let text = match node.value.get_ref() {
        DeValue::Integer(integer) => integer.to_string(),
        DeValue::String(_) => node.bound_text()?,
        _ => return Err(node.mismatch("an integer, or a string such as \"1.5e18\"")),
    };
    amount::parse(&text, measure).map_err(|problem| node.error(problem))
}
