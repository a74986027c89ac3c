//! `[ranges]`: where a variant is meant to behave like the others.

use std::ops::Bound::{self, Excluded, Included, Unbounded};

use alloy_primitives::U256;
use prisma_scenario::Integer;

use super::amount::{self, Measure};
use super::node::Node;
use crate::Result;
use crate::error::nearest;

/// Stands for both of Prisma's variants.
pub const PRISMA: &str = "prisma";

/// One entry. Outside of it, generated steps leave the variant out.
#[derive(Clone, Debug)]
pub struct Range {
    pub variant: String,
    /// The file and line that state it.
    pub position: String,
    pub of: Quantity,
    pub bounds: (Bound<Integer>, Bound<Integer>),
}

#[derive(Clone, Debug)]
pub enum Quantity {
    Time,
    Block,
    Value,
    Balance,
    /// Every call of this function is outside.
    Calls(String),
    Argument {
        function: String,
        parameter: String,
        is_length: bool,
    },
}

pub fn read(table: &Node, variants: &[&str]) -> Result<Vec<Range>> {
    let mut ranges = Vec::new();
    for variant in table.table()?.entries {
        if !variants.contains(&variant.key) {
            let (name, hint) = (variant.key, nearest(variant.key, variants));
            return Err(variant.error(format_args!("unknown variant `{name}`; {hint}")));
        }
        for entry in variant.table()?.entries {
            add(&entry, entry.key, variant.key, &mut ranges)?;
        }
    }
    Ok(ranges)
}

/// A key with dots is a table, unless it is in quotes.
fn add(node: &Node, key: &str, variant: &str, ranges: &mut Vec<Range>) -> Result<()> {
    if node.value.get_ref().is_table() {
        let mut entries = node.table()?.entries.into_iter();
        return entries.try_for_each(|e| add(&e, &format!("{key}.{}", e.key), variant, ranges));
    }
    let text = node.text()?;
    let argument = |function: &str, parameter: &str, is_length| Quantity::Argument {
        function: function.into(),
        parameter: parameter.into(),
        is_length,
    };
    let of = match key.split('.').collect::<Vec<_>>()[..] {
        [function] if text == "none" => Quantity::Calls(function.into()),
        ["time"] => Quantity::Time,
        ["block"] => Quantity::Block,
        ["value"] => Quantity::Value,
        ["balance"] => Quantity::Balance,
        [function, parameter] => argument(function, parameter, false),
        [function, parameter, "length"] => argument(function, parameter, true),
        _ => {
            return Err(node.error(format_args!(
                "`{key}` can have no range: write `time`, `block`, `value`, `balance`, \
                 \"function.parameter\", \"function.parameter.length\" or `function = \"none\"`"
            )));
        }
    };
    ranges.push(Range {
        variant: variant.into(),
        position: node.file.position(node.offset),
        of,
        bounds: bounds(text).map_err(|problem| node.error(problem))?,
    });
    Ok(())
}

fn bounds(text: &str) -> Result<(Bound<Integer>, Bound<Integer>), String> {
    let width = |name| {
        let bits: usize = text.strip_prefix(name)?.parse().ok()?;
        (1..=256).contains(&bits).then_some(bits)
    };
    let zero = Integer::from(0);
    if text == "none" {
        return Ok((Included(zero), Excluded(zero)));
    } else if let Some(bits) = width("uint") {
        return Ok((Included(zero), Included((U256::MAX >> (256 - bits)).into())));
    } else if let Some(bits) = width("int") {
        let half = Integer::from(U256::ONE << (bits - 1));
        return Ok((Included(-half), Excluded(half)));
    }
    let (low, high) = text.split_once("..").ok_or_else(|| {
        format!("`{text}` is not a range, such as \"uint96\", \"1..\" or \"..=100 ether\"")
    })?;
    let end = |text: &str, bound: fn(Integer) -> Bound<Integer>| match text.trim() {
        "" => Ok(Unbounded),
        text => amount::parse(text, Measure::Any).map(bound),
    };
    let high = match high.strip_prefix('=') {
        Some(high) => end(high, Included)?,
        None => end(high, Excluded)?,
    };
    Ok((end(low, Included)?, high))
}
