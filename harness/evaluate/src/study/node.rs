//! TOML values that know where they stand, so that every mistake gets its line.

use std::cell::Cell;
use std::fmt::Display;

use serde::de::DeserializeOwned;
use toml::Spanned;
use toml::de::{DeValue, ValueDeserializer};

use super::Source;
use super::series::Binding;
use crate::error::{abridged, nearest};
use crate::{Error, Result};

const LONGEST_NAME: usize = 200;
const MAX_ENTRIES: usize = 100;

#[derive(Clone, Copy)]
pub struct Node<'a> {
    pub file: &'a Source,
    /// The key that leads here, for messages.
    pub key: &'a str,
    pub value: &'a Spanned<DeValue<'a>>,
    pub offset: usize,
    /// The value of the series that it is read for.
    pub binding: Option<&'a Binding>,
    /// How much `repeat` may still add to the study's values.
    pub room: &'a Cell<usize>,
}

/// A table's entries, in the order of the file.
pub struct Table<'a> {
    pub node: Node<'a>,
    pub entries: Vec<Node<'a>>,
}

impl<'a> Node<'a> {
    pub fn error(&self, message: impl Display) -> Error {
        Error::unusable(abridged(&message.to_string())).at(self.file.position(self.offset))
    }

    pub fn mismatch(&self, expected: &str) -> Error {
        let found = self.value.get_ref().type_str();
        let article = if found.starts_with(['a', 'i']) {
            "an"
        } else {
            "a"
        };
        self.error(format_args!(
            "`{}` takes {expected}, not {article} {found}",
            self.key
        ))
    }

    pub fn text(&self) -> Result<&'a str> {
        self.value
            .get_ref()
            .as_str()
            .ok_or_else(|| self.mismatch("a string"))
    }

    /// A string, with the value of the series in place of its parameter.
    pub fn bound_text(&self) -> Result<String> {
        let text = self.text()?;
        Ok(self.binding.map_or(text.into(), |it| it.in_text(text)))
    }

    /// A string that fits on a line of a report.
    pub fn name(&self) -> Result<String> {
        self.checked_name(self.text()?)
    }

    pub fn checked_name(&self, name: &str) -> Result<String> {
        if name.trim().is_empty()
            || name.chars().count() > LONGEST_NAME
            || name.contains(char::is_control)
        {
            return Err(self.error(format_args!(
                "a name has 1 to {LONGEST_NAME} characters, none of them a control character, \
                 but this is {name:?}"
            )));
        }
        Ok(name.into())
    }

    pub fn items(&self) -> Result<impl Iterator<Item = Node<'a>> + use<'a>> {
        let array = self
            .value
            .get_ref()
            .as_array()
            .ok_or_else(|| self.mismatch("an array"))?;
        let node = *self;
        Ok(array.iter().map(move |value| Node {
            value,
            offset: value.span().start,
            ..node
        }))
    }

    pub fn table(&self) -> Result<Table<'a>> {
        let table = self
            .value
            .get_ref()
            .as_table()
            .ok_or_else(|| self.mismatch("a table"))?;
        if table.len() > MAX_ENTRIES {
            return Err(self.error(format_args!(
                "over the limit of {MAX_ENTRIES} keys in a table"
            )));
        }
        let mut entries: Vec<Node> = (table.iter())
            .map(|(key, value)| Node {
                key: key.get_ref(),
                value,
                offset: key.span().start,
                ..*self
            })
            .collect();
        entries.sort_by_key(|entry| entry.offset);
        Ok(Table {
            node: *self,
            entries,
        })
    }

    /// A table with no keys but `known`.
    pub fn table_of(&self, known: &[&str]) -> Result<Table<'a>> {
        let table = self.table()?;
        match table
            .entries
            .iter()
            .find(|entry| !known.contains(&entry.key))
        {
            Some(entry) => Err(entry.unknown_key(known)),
            None => Ok(table),
        }
    }

    /// A table that another crate defines.
    pub fn deserialize<T: DeserializeOwned>(&self) -> Result<T> {
        let table = self.table()?;
        T::deserialize(ValueDeserializer::from(self.value.clone())).map_err(|error| {
            let node = Node {
                offset: error.span().map_or(self.offset, |span| span.start),
                ..*self
            };
            // serde has the valid keys only in its message: unknown field `a`, expected `b` or `c`.
            let entry = table
                .entries
                .iter()
                .find(|entry| entry.offset == node.offset);
            match (entry, error.message().rsplit_once("`, expected")) {
                (Some(entry), Some((_, known))) if error.message().starts_with("unknown field") => {
                    entry.unknown_key(&known.split('`').skip(1).step_by(2).collect::<Vec<_>>())
                }
                _ => node.error(error.message()),
            }
        })
    }

    fn unknown_key(&self, known: &[&str]) -> Error {
        self.error(format_args!(
            "unknown key `{}`; {}",
            self.key,
            nearest(self.key, known)
        ))
    }
}

impl<'a> Table<'a> {
    pub fn get(&self, key: &str) -> Option<Node<'a>> {
        self.entries.iter().find(|entry| entry.key == key).copied()
    }

    pub fn required(&self, key: &str) -> Result<Node<'a>> {
        self.get(key)
            .ok_or_else(|| self.node.error(format_args!("the key `{key}` is missing")))
    }

    pub fn optional<T>(
        &self,
        key: &str,
        read: impl FnOnce(&Node<'a>) -> Result<T>,
    ) -> Result<Option<T>> {
        self.get(key).as_ref().map(read).transpose()
    }

    /// Reads each entry of an optional table.
    pub fn each<T>(&self, key: &str, read: impl FnMut(&Node<'a>) -> Result<T>) -> Result<Vec<T>> {
        let entries = self.optional(key, Node::table)?.map(|table| table.entries);
        entries.iter().flatten().map(read).collect()
    }
}
