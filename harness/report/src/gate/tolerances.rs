//! How much change the gate accepts: the `[gate]` table of a study.

use std::fmt;
use std::str::FromStr;

use serde::de::{self, Deserialize, Deserializer, Visitor};

/// A study's tolerances and ceilings. What is not set falls back to the run's defaults.
#[derive(Clone, Copy, Debug, Default, PartialEq, serde::Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Limits {
    /// How much dearer an entry may get. Zero if not set.
    pub tolerance: Option<Tolerance>,
    /// How much cheaper an entry may get before the snapshot counts as stale. Any amount if not set.
    pub fall_tolerance: Option<Tolerance>,
    /// The highest mean deployment overhead.
    pub deploy_ceiling: Option<Ceiling>,
    /// The highest mean call overhead.
    pub call_ceiling: Option<Ceiling>,
}

impl Limits {
    pub(super) fn or(self, defaults: Self) -> Self {
        Self {
            tolerance: self.tolerance.or(defaults.tolerance),
            fall_tolerance: self.fall_tolerance.or(defaults.fall_tolerance),
            deploy_ceiling: self.deploy_ceiling.or(defaults.deploy_ceiling),
            call_ceiling: self.call_ceiling.or(defaults.call_ceiling),
        }
    }
}

/// Written `50` for gas per transaction, or `"0.5%"`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Tolerance {
    Gas(u64),
    Percent(f64),
}

/// An overhead in percent, written `10`, `-2.5` or `"10%"`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Ceiling(pub f64);

const TOLERANCE_FORMS: &str = "whole gas per transaction, such as 50, or a share, such as \"0.5%\"";
const CEILING_FORMS: &str = "an overhead in percent, such as 10 or \"-2.5%\"";

impl FromStr for Tolerance {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let tolerance = match text.trim().strip_suffix('%') {
            Some(number) => finite(number).filter(|n| *n >= 0.0).map(Self::Percent),
            None => text.trim().parse().ok().map(Self::Gas),
        };
        tolerance.ok_or_else(|| format!("`{text}` is not a tolerance: write {TOLERANCE_FORMS}"))
    }
}

impl FromStr for Ceiling {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        finite(text.trim().strip_suffix('%').unwrap_or(text))
            .map(Self)
            .ok_or_else(|| format!("`{text}` is not a ceiling: write {CEILING_FORMS}"))
    }
}

fn finite(text: &str) -> Option<f64> {
    text.trim().parse().ok().filter(|n: &f64| n.is_finite())
}

impl fmt::Display for Tolerance {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Gas(gas) => write!(f, "{gas} gas"),
            Self::Percent(percent) => write!(f, "{percent}%"),
        }
    }
}

impl<'de> Deserialize<'de> for Tolerance {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let text = deserializer.deserialize_any(NumberOrText(TOLERANCE_FORMS))?;
        text.parse().map_err(de::Error::custom)
    }
}

impl<'de> Deserialize<'de> for Ceiling {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let text = deserializer.deserialize_any(NumberOrText(CEILING_FORMS))?;
        text.parse().map_err(de::Error::custom)
    }
}

/// Reads a number as its text, so that files and the command line share one parser.
struct NumberOrText(&'static str);

impl Visitor<'_> for NumberOrText {
    type Value = String;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.0)
    }

    fn visit_i64<E>(self, number: i64) -> Result<String, E> {
        Ok(number.to_string())
    }

    fn visit_u64<E>(self, number: u64) -> Result<String, E> {
        Ok(number.to_string())
    }

    fn visit_f64<E>(self, number: f64) -> Result<String, E> {
        Ok(format!("{number:?}"))
    }

    fn visit_str<E>(self, text: &str) -> Result<String, E> {
        Ok(text.to_owned())
    }
}
