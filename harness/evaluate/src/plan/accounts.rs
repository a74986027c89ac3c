//! The addresses behind a scenario's names.

use std::collections::{BTreeSet, HashMap, VecDeque};

use alloy_primitives::Address;
use prisma_scenario::{Action, Expectation, Scenario, Step};

use crate::study::Helper;

/// The name of the measured contract.
pub const CONTRACT: &str = "contract";

#[derive(Default)]
pub struct Accounts {
    /// Deriving an address is slow, so they are kept from one scenario to the next.
    derived: HashMap<String, Address>,
    funded: BTreeSet<Address>,
    helpers: HashMap<String, Address>,
    deployed: Option<Address>,
    /// Where the deployments that are still to come will land.
    upcoming: VecDeque<Address>,
}

impl Accounts {
    /// Starts on a scenario, and gives the account that deploys each helper.
    pub fn begin(&mut self, helpers: &[Helper], scenario: &Scenario) -> Vec<Address> {
        *self = Self {
            derived: std::mem::take(&mut self.derived),
            ..Self::default()
        };
        let mut nonces: HashMap<&str, u64> = HashMap::new();
        let mut deployers = Vec::new();
        for Helper { name, .. } in helpers {
            let deployer = self.account(name);
            self.helpers.insert(name.clone(), deployer.create(0));
            nonces.insert(name, 1);
            deployers.push(deployer);
        }
        for step in &scenario.steps {
            let (Action::Deploy { from, .. } | Action::Call { from, .. } | Action::Send { from }) =
                &step.action
            else {
                continue;
            };
            let nonce = nonces.entry(from).or_default();
            if deploys(step) {
                let contract = self.account(from).create(*nonce);
                self.upcoming.push_back(contract);
            }
            *nonce += 1;
        }
        deployers
    }

    /// Moves past a step.
    pub fn advance(&mut self, step: &Step) {
        if deploys(step) {
            self.deployed = self.upcoming.pop_front();
        }
    }

    pub fn is_deployed(&self) -> bool {
        self.deployed.is_some()
    }

    /// What `@name` stands for. Before its deployment, the contract has the address it will get.
    pub fn resolve(&mut self, name: &str) -> Address {
        if name == CONTRACT {
            return self
                .deployed
                .or(self.upcoming.front().copied())
                .unwrap_or_default();
        }
        self.helpers
            .get(name)
            .copied()
            .unwrap_or_else(|| self.account(name))
    }

    pub fn account(&mut self, name: &str) -> Address {
        let derive = || prisma_scenario::address(name);
        let address = *self.derived.entry(name.into()).or_insert_with(derive);
        self.funded.insert(address);
        address
    }

    /// Every account that the scenario has named.
    pub fn take_funded(&mut self) -> BTreeSet<Address> {
        std::mem::take(&mut self.funded)
    }
}

fn deploys(step: &Step) -> bool {
    matches!(step.action, Action::Deploy { .. })
        && !matches!(
            step.expectation,
            Expectation::Reverts | Expectation::RevertsWith(_)
        )
}
