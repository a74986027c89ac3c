//! The addresses behind a scenario's names.

use std::collections::{BTreeMap, BTreeSet, HashMap, VecDeque};

use alloy_primitives::{Address, keccak256};
use prisma_scenario::{Action, Expectation, Scenario, Step};

use crate::error::abridged;
use crate::study::Helper;
use crate::{Error, Result};

/// The name of the measured contract.
pub const CONTRACT: &str = "contract";

#[derive(Default)]
pub struct Accounts {
    /// Deriving an address is slow, so they are kept from one scenario to the next.
    derived: HashMap<String, Address>,
    /// Each name of the study in lower case, and how it was first written.
    spellings: HashMap<String, String>,
    funded: BTreeMap<Address, String>,
    helpers: HashMap<String, Address>,
    /// The stand-in for each child of the scenario, once a step has created it.
    children: HashMap<String, Option<Address>>,
    deployed: Option<Address>,
    /// Where the deployments that are still to come will land.
    upcoming: VecDeque<Address>,
}

impl Accounts {
    /// Starts on a scenario, and gives the account that deploys each helper.
    pub fn begin(&mut self, helpers: &[Helper], scenario: &Scenario) -> Result<Vec<Address>> {
        *self = Self {
            derived: std::mem::take(&mut self.derived),
            spellings: std::mem::take(&mut self.spellings),
            ..Self::default()
        };
        self.check_spelling(CONTRACT)?;
        let mut nonces: HashMap<Address, u64> = HashMap::new();
        let mut deployers = Vec::new();
        for Helper { name, .. } in helpers {
            let deployer = self.account(name)?;
            self.helpers.insert(name.clone(), deployer.create(0));
            nonces.insert(deployer, 1);
            deployers.push(deployer);
        }
        for step in &scenario.steps {
            let names = step.creates.iter().map(|(name, _)| name);
            let children = names.filter(|name| !self.helpers.contains_key(*name));
            (self.children).extend(children.map(|name| (name.clone(), None)));
            let Some(from) = step.action.sender() else {
                continue;
            };
            // A mistake is reported when its step is planned.
            let from = self.derive(from).unwrap_or_default();
            let nonce = nonces.entry(from).or_default();
            if deploys(step) {
                self.upcoming.push_back(from.create(*nonce));
            }
            *nonce += 1;
        }
        Ok(deployers)
    }

    /// Moves past a step.
    pub fn advance(&mut self, step: &Step) {
        if deploys(step) {
            self.deployed = self.upcoming.pop_front();
        }
    }

    /// Names the `nth` child of the scenario. Only a run shows where it lands, and that may differ
    /// between variants, so it gets a stand-in address.
    pub fn create(&mut self, name: &str, nth: usize) -> Result<Address> {
        if self.helpers.contains_key(name) || literal(name).is_some() {
            return Err(Error::unusable(format!(
                "`{name}` already stands for an address: choose another name"
            )));
        }
        self.check_spelling(name)?;
        self.children.insert(name.into(), Some(stand_in(nth)));
        Ok(stand_in(nth))
    }

    /// The names of the scenario's helpers and children.
    pub fn contracts(&self) -> BTreeSet<&str> {
        let names = self.helpers.keys().chain(self.children.keys());
        names.map(String::as_str).collect()
    }

    pub fn deployed(&self) -> Option<Address> {
        self.deployed
    }

    /// What `@name` stands for. Before its deployment, the contract has the address it will get.
    pub fn resolve(&mut self, name: &str) -> Result<Address> {
        if name == CONTRACT {
            let upcoming = self.upcoming.front().copied();
            return Ok(self.deployed.or(upcoming).unwrap_or_default());
        }
        if let Some(child) = self.children.get(name) {
            let early =
                || format!("`{name}` is not there yet: the step that creates it comes first");
            return child.ok_or_else(|| Error::unusable(early()));
        }
        match self.helpers.get(name).copied().map(Ok).or(literal(name)) {
            Some(address) => address,
            None => self.account(name),
        }
    }

    /// The account of this name or address, which is then funded.
    pub fn account(&mut self, name: &str) -> Result<Address> {
        if self.children.contains_key(name) {
            return Err(Error::unusable(format!(
                "`{name}` is a contract and has no key: `from` takes an account's name"
            )));
        }
        let address = self.derive(name)?;
        if literal(name).is_none() {
            self.check_spelling(name)?;
        }
        self.funded.entry(address).or_insert_with(|| name.into());
        Ok(address)
    }

    /// Every account that the scenario has named, and its name.
    pub fn take_funded(&mut self) -> BTreeMap<Address, String> {
        std::mem::take(&mut self.funded)
    }

    fn derive(&mut self, name: &str) -> Result<Address> {
        let derive = || prisma_scenario::address(name);
        literal(name).unwrap_or_else(|| Ok(*self.derived.entry(name.into()).or_insert_with(derive)))
    }

    fn check_spelling(&mut self, name: &str) -> Result<()> {
        let first = self.spellings.entry(name.to_lowercase());
        match first.or_insert_with(|| name.into()) {
            first if first == name => Ok(()),
            first => Err(Error::unusable(format!(
                "`{name}` differs from `{first}` only in case, and would be another account"
            ))),
        }
    }
}

/// What steps have in place of the address of a scenario's `nth` named child.
pub fn stand_in(nth: usize) -> Address {
    Address::from_word(keccak256(format!("child {nth}")))
}

/// The address that `text` writes out, if it is meant as one and not as a name.
pub fn literal(text: &str) -> Option<Result<Address>> {
    let digits = text.strip_prefix("0x").or(text.strip_prefix("0X"))?;
    if digits.len() < 30 && !digits.chars().all(|c| c.is_ascii_hexdigit()) {
        return None;
    }
    let unusable = |problem| Err(Error::unusable(format!("`{}` {problem}", abridged(text))));
    let has_checksum = digits != digits.to_lowercase() && digits != digits.to_uppercase();
    Some(match digits.parse::<Address>() {
        Ok(address) if has_checksum && address.to_string()[2..] != *digits => unusable(
            "has a wrong checksum (EIP-55): look for a mistyped digit, or write it in lower case",
        ),
        Ok(address) if digits.len() == 40 => Ok(address),
        _ => unusable("is not an `address`, which is \"0x\" and 40 hex digits"),
    })
}

fn deploys(step: &Step) -> bool {
    matches!(step.action, Action::Deploy { .. })
        && !matches!(
            step.expectation,
            Expectation::Reverts | Expectation::RevertsWith(_)
        )
}
