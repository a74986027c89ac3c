//! The arguments and results in a `study.toml`.

use alloy_primitives::hex;
use prisma_scenario::Value;
use toml::de::DeValue;

use super::amount::Measure;
use super::node::Node;
use super::steps::integer;
use crate::Result;

/// How many items and bytes `repeat` may make in all of a study's values.
pub const MAX_REPEATED: usize = 4 << 20;

const REPEATABLE: [&str; 3] = ["item", "bytes", "text"];

pub fn values(node: &Node) -> Result<Vec<Value>> {
    node.items()?.map(|item| value(&item)).collect()
}

pub fn value(node: &Node) -> Result<Value> {
    match node.value.get_ref() {
        DeValue::Boolean(truth) => Ok(Value::Bool(*truth)),
        DeValue::Integer(_) | DeValue::Float(_) => integer(node, Measure::Any).map(Value::Integer),
        DeValue::String(_) => node.bound_text().map(Value::Text),
        DeValue::Array(_) => values(node).map(Value::List),
        DeValue::Table(table) if table.keys().any(|key| key.get_ref() == "repeat") => {
            repeated(node)
        }
        _ => Err(node.mismatch(
            "integers, booleans, strings, arrays (also for structs) and tables with `repeat`",
        )),
    }
}

/// Counts what a repetition makes against [`MAX_REPEATED`].
pub fn make_room(node: &Node, size: usize, times: usize) -> Result<()> {
    let room = node.room.get().checked_sub(size.saturating_mul(times));
    node.room.set(room.ok_or_else(|| {
        node.error(format_args!(
            "over the limit of {MAX_REPEATED} items and bytes that `repeat` makes in a study"
        ))
    })?);
    Ok(())
}

/// `{ repeat = 3, item = 7 }` is an array. With `bytes` or `text`, those are joined.
fn repeated(node: &Node) -> Result<Value> {
    let table = node.table_of(&[&["repeat"][..], &REPEATABLE].concat())?;
    let times = integer(&table.required("repeat")?, Measure::Count)?;
    if times.is_negative() {
        return Err(node.error(format_args!("cannot repeat a value {times} times")));
    }
    let times = times.magnitude().saturating_to();
    let [part] = Vec::from_iter(REPEATABLE.iter().filter_map(|key| table.get(key)))[..] else {
        return Err(node.error("a value with `repeat` has exactly one of `item`, `bytes`, `text`"));
    };
    if part.key == "item" {
        let item = value(&part)?;
        make_room(node, size(&item), times)?;
        return Ok(Value::List(vec![item; times]));
    }
    let text = part.text()?;
    make_room(node, text.len(), times)?;
    match text.strip_prefix("0x") {
        _ if part.key == "text" => Ok(Value::Text(text.repeat(times))),
        Some(digits) if hex::check_raw(digits) && digits.len().is_multiple_of(2) => {
            Ok(Value::Text(format!("0x{}", digits.repeat(times))))
        }
        _ => Err(part.error("`bytes` takes \"0x\" and an even number of hex digits")),
    }
}

fn size(value: &Value) -> usize {
    1 + match value {
        Value::Text(text) => text.len(),
        Value::List(items) => items.iter().map(size).sum(),
        _ => 0,
    }
}
