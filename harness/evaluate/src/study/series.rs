//! `[series]`: a parameter, for each of whose values every scenario runs once.

use prisma_scenario::{Integer, Value};

use super::amount::Measure;
use super::node::Node;
use super::steps;
use crate::Result;

const MAX_VALUES: usize = 100;

/// The parameter at one of its values.
#[derive(Clone, Debug)]
pub struct Binding {
    pub name: String,
    pub value: Integer,
}

pub fn read(node: &Node) -> Result<Vec<Binding>> {
    let [parameter] = node.table()?.entries[..] else {
        return Err(node.error("a series has one parameter, as in `n = [2, 4, 8]`"));
    };
    let name = parameter.checked_name(parameter.key)?;
    let mut series: Vec<Binding> = Vec::new();
    for item in parameter.items()?.take(MAX_VALUES + 1) {
        let value = steps::integer(&item, Measure::Any)?;
        if series.iter().any(|earlier| earlier.value == value) {
            return Err(item.error(format_args!("the series has {value} twice")));
        }
        let name = name.clone();
        series.push(Binding { name, value });
    }
    if !(1..=MAX_VALUES).contains(&series.len()) {
        return Err(parameter.error(format_args!("a series has 1 to {MAX_VALUES} values")));
    }
    Ok(series)
}

impl Binding {
    /// What a scenario is called at this value.
    pub fn title(&self, scenario: &str) -> String {
        format!("{scenario} ({} = {})", self.name, self.value)
    }

    /// The number that `$n`, `-$n` or `$n ether` stands for. Other text stays as it is.
    pub fn in_text(&self, text: &str) -> String {
        let (value, unsigned) = match text.strip_prefix('-') {
            Some(unsigned) => (-self.value, unsigned),
            None => (self.value, text),
        };
        match (unsigned.strip_prefix('$')).and_then(|rest| rest.strip_prefix(&self.name)) {
            Some(unit) if unit.is_empty() || unit.starts_with(' ') => format!("{value}{unit}"),
            _ => text.into(),
        }
    }

    pub fn in_value(&self, value: &Value) -> Value {
        match value {
            Value::Text(text) => Value::Text(self.in_text(text)),
            Value::List(items) => items.iter().map(|item| self.in_value(item)).collect(),
            other => other.clone(),
        }
    }
}
