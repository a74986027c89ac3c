//! The releases of solc: which of them a pragma allows, and which settings each one knows.

use std::fmt;

use prisma_compiler::Fork;
use serde_json::Value;

use crate::Profile;

/// The first and the last patch that npm has of each series before 0.8.
const OLD_SERIES: [(u32, u32, u32); 4] = [(4, 13, 26), (5, 0, 17), (6, 0, 12), (7, 0, 6)];

/// npm's package of this number holds the release before it.
const MISSING_FROM_NPM: Release = Release([0, 8, 1]);

/// The first release in which compiling through the IR is not experimental.
const STABLE_IR: Release = Release([0, 8, 13]);

/// The first release that can leave out the metadata hash.
const OPTIONAL_METADATA: Release = Release([0, 6, 0]);

/// Each `evmVersion`, from the first release that fully supports it.
const EVM_VERSIONS: [([u32; 3], &str); 12] = [
    ([0, 4, 0], "byzantium"),
    ([0, 5, 0], "constantinople"),
    ([0, 5, 5], "petersburg"),
    ([0, 5, 14], "istanbul"),
    ([0, 8, 5], "berlin"),
    ([0, 8, 7], "london"),
    ([0, 8, 18], "paris"),
    ([0, 8, 20], "shanghai"),
    ([0, 8, 24], "cancun"),
    ([0, 8, 27], "prague"),
    ([0, 8, 29], "osaka"),
    ([0, 8, 36], "amsterdam"),
];

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Release([u32; 3]);

impl Release {
    /// From a version as solc states it, such as `0.8.30+commit.73712a01`.
    pub fn parse(version: &str) -> Option<Self> {
        let number = version.split(['+', '-']).next()?;
        crate::profile::release_number(number).map(Self)
    }

    /// Those that npm has, the newest first. The default profile has the newest.
    pub fn all() -> impl Iterator<Item = Self> {
        let newest = Self::parse(&Profile::all()[0].solc_package);
        let current = newest.map(|Self([_, minor, patch])| (minor, 0, patch));
        (OLD_SERIES.into_iter().chain(current))
            .flat_map(|(minor, first, last)| (first..=last).map(move |p| Self([0, minor, p])))
            .filter(|release| *release != MISSING_FROM_NPM)
            .rev()
    }

    /// The profile for a contract that asks for this release.
    pub fn in_place_of(self, profile: &Profile) -> Profile {
        Profile {
            solc_package: self.to_string(),
            via_ir: profile.via_ir && self >= STABLE_IR,
            ..profile.clone()
        }
    }

    /// The newest version of the EVM that it knows, if it does not know `fork`.
    fn older_evm(self, fork: Fork) -> Option<&'static str> {
        let known = || EVM_VERSIONS.iter().filter(|(since, _)| *since <= self.0);
        let (_, newest) = known().next_back()?;
        known()
            .all(|(_, name)| *name != fork.name())
            .then_some(newest)
    }

    /// The profile's settings, without those that this release would refuse.
    pub fn settings(self, profile: &Profile) -> Value {
        let mut settings = profile.solc_settings();
        if let Some(keys) = settings.as_object_mut() {
            if let Some(older) = self.older_evm(profile.fork) {
                keys.insert("evmVersion".into(), older.into());
                keys.remove("experimental");
            }
            if self < OPTIONAL_METADATA {
                keys.remove("metadata");
            }
        }
        settings
    }

    pub fn settings_in_words(self, profile: &Profile) -> String {
        let mut words = profile.settings_in_words();
        if self < OPTIONAL_METADATA {
            words = words.replace("no metadata hash", "a metadata hash");
        }
        words.extend((self.older_evm(profile.fork)).map(|evm| format!(", code for {evm}")));
        words
    }

    /// Whether the tokens after `pragma solidity` allow it. What cannot be read is left to solc.
    pub fn is_allowed_by(self, pragma: &[impl AsRef<str>]) -> bool {
        let mut alternatives = pragma.split(|token| token.as_ref() == "||");
        alternatives.any(|tokens| {
            let tokens: Vec<&str> = tokens.iter().map(AsRef::as_ref).collect();
            match tokens[..] {
                [low, "-", high] => self.meets(">=", low) && self.meets("<=", high),
                _ => (tokens.iter().enumerate()).all(|(index, version)| {
                    let operator = index.checked_sub(1).map_or("", |before| tokens[before]);
                    self.meets(operator, version)
                }),
            }
        })
    }

    /// Only the numbers that `version` states are compared, as in `0.8` and `0.8.x`.
    fn meets(self, operator: &str, version: &str) -> bool {
        let parts = version.trim_matches(['"', '\'']).split('.').take(3);
        let stated: Vec<u32> = parts.map_while(|part| part.parse().ok()).collect();
        let order = self.0[..stated.len()].cmp(&stated);
        let same = |parts: usize| self.0.iter().zip(&stated).take(parts).all(|(a, b)| a == b);
        match operator {
            _ if stated.is_empty() => true,
            "<" => order.is_lt(),
            "<=" => order.is_le(),
            ">" => order.is_gt(),
            ">=" => order.is_ge(),
            "~" => order.is_ge() && same(2),
            "^" => order.is_ge() && same(if stated[0] == 0 { 2 } else { 1 }),
            _ => order.is_eq(),
        }
    }
}

impl fmt::Display for Release {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [major, minor, patch] = self.0;
        write!(f, "{major}.{minor}.{patch}")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_pragma_gets_the_newest_release_that_it_allows() {
        for (pragma, newest) in [
            ("0.8.19", "0.8.19"),
            ("=0.7.6", "0.7.6"),
            ("^0.7.0", "0.7.6"),
            ("~0.6.2", "0.6.12"),
            (">=0.5.0 <0.8.0", "0.7.6"),
            (">= 0.5 < 0.8.20", "0.8.19"),
            (">0.6<=0.7", "0.7.6"),
            ("0.6.x", "0.6.12"),
            ("0.5.*", "0.5.17"),
            ("0.6.0 - 0.7.2", "0.7.2"),
            ("^0.4.18 || 0.5.1", "0.5.1"),
            ("<0.8.2", "0.8.0"),
            ("^0.9.0", "none"),
            ("0.7.0 0.7.1", "none"),
        ] {
            let tokens: Vec<_> = crate::lexer::tokens(pragma).map(|t| t.text).collect();
            let found = Release::all().find(|release| release.is_allowed_by(&tokens));
            let found = found.map_or("none".into(), |release| release.to_string());
            assert_eq!(found, newest, "{pragma}");
        }
    }

    #[test]
    fn the_newest_release_knows_every_fork() {
        let newest = Release::all().next().unwrap();
        assert!(Fork::ALL.iter().all(|f| newest.older_evm(*f).is_none()));
        assert_eq!(Release([0, 8, 19]).older_evm(Fork::Osaka), Some("paris"));
        assert_eq!(Release([0, 8, 19]).older_evm(Fork::Berlin), None);
    }
}
