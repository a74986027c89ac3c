//! The forms of one contract that are to be compared.

use crate::chain::Testbed;
use crate::transaction::{Recipient, Transaction};
use alloy_primitives::{Address, Bytes, U256, address};
use prisma_compiler::{Contract, Fork};
use prisma_evm::Inspector;
use prisma_ir::{Machine, Pass, Program};
use prisma_middle::protocol;
use prisma_source::{Diagnostic, with_deep_stack};

/// The accounts that attack a [`Target`]. The first deploys. Their private keys are 1, 2 and 3.
pub const PARTIES: [(&str, Address); 3] = [
    (
        "alice",
        address!("0x7E5F4552091A69125d5DfCb7b8C2659029395Bdf"),
    ),
    (
        "bob",
        address!("0x2B5AD5c4795c026514f8317c7a215E218DcCD6cF"),
    ),
    (
        "carol",
        address!("0x6813Eb9362372EEF6200f3b1dbC3f819671cBA69"),
    ),
];

/// A contract in all the forms that are compared: its source, each pass's result, and bytecode.
pub struct Target {
    /// The source program, then the name and result of each pass that changed it.
    pub(crate) stages: Vec<(&'static str, Program)>,
    pub(crate) machine: Machine,
    pub(crate) creation: Vec<u8>,
    pub(crate) inspector: Option<Inspector>,
    pub(crate) applied: prisma_evm::Applied,
    fork: Fork,
    parties: Vec<Address>,
    helpers: Vec<(Address, Bytes)>,
}

impl Target {
    /// The contract as our own back end compiles it.
    pub fn bytecode(contract: &Contract, fork: Fork) -> Result<Target, Diagnostic> {
        Target::mutant(contract, fork, &mut |_, _| {})
    }

    /// The same, but `mutate` may change the program after each protocol pass.
    pub fn mutant(
        contract: &Contract,
        fork: Fork,
        mutate: &mut (dyn FnMut(&str, &mut Program) + Send),
    ) -> Result<Target, Diagnostic> {
        with_deep_stack(|| {
            let mut target = Target::lower(contract, fork, mutate);
            let (bytecode, inspector, applied) =
                prisma_evm::compile_and_inspect(&target.machine, fork)?;
            (target.creation, target.inspector) = (bytecode.creation, Some(inspector));
            target.applied = applied;
            let proven = prisma_evm::proven(&target.machine);
            (target.stages).extend(proven.map(|it| (Pass::EliminateChecks.name(), it)));
            Ok(target)
        })
    }

    /// The contract as any other compiler made it. Its state is then seen through its views.
    pub fn of_code(contract: &Contract, fork: Fork, creation: Vec<u8>) -> Target {
        Target {
            creation,
            ..with_deep_stack(|| Target::lower(contract, fork, &mut |_, _| {}))
        }
    }

    /// The same source with the bytecode and probes of `other`, as a faulty back end might give them.
    pub fn with_code_of(self, other: Target) -> Target {
        Target {
            creation: other.creation,
            inspector: other.inspector,
            ..self
        }
    }

    /// Replaces the accounts that send messages and answer calls. The first deploys.
    pub fn among(mut self, parties: &[Address]) -> Target {
        self.parties = parties.to_vec();
        self
    }

    /// Has `deployer` create another contract first.
    pub fn beside(mut self, deployer: Address, creation: impl Into<Bytes>) -> Target {
        self.helpers.push((deployer, creation.into()));
        self
    }

    fn lower(
        contract: &Contract,
        fork: Fork,
        mutate: &mut dyn FnMut(&str, &mut Program),
    ) -> Target {
        let mut stages = vec![("source", contract.program().clone().without_seals())];
        let passes = contract.machine().passes;
        let machine = protocol::lower_observed(contract.program(), passes, &mut |pass, program| {
            mutate(pass.name(), program);
            if !stages
                .last()
                .is_some_and(|(_, before)| is_unchanged(before, program))
            {
                stages.push((pass.name(), program.clone()));
            }
        });
        Target {
            stages,
            machine,
            creation: Vec::new(),
            inspector: None,
            applied: prisma_evm::Applied::new(),
            fork,
            parties: PARTIES.map(|(_, party)| party).into(),
            helpers: Vec::new(),
        }
    }

    pub(crate) fn program(&self) -> &Program {
        &self.stages[0].1
    }

    pub(crate) fn genesis(&self) -> Testbed {
        let mut chain = Testbed::new(self.fork, &self.parties);
        let contract = chain.contract;
        for (deployer, creation) in &self.helpers {
            let deployment = Transaction::new(Recipient::Deployment, *deployer, U256::ZERO, []);
            chain.prepare(&deployment);
            chain.commit(chain.execute(&deployment, creation));
        }
        chain.contract = contract;
        chain
    }
}

fn is_unchanged(before: &Program, after: &Program) -> bool {
    // The IR's declarations have no equality of their own.
    let declarations =
        |program: &Program| format!("{:?}", (&program.fields, &program.init, &program.entries));
    let [ours, theirs] =
        [before, after].map(|program| program.functions.iter().map(|function| &function.body));
    ours.eq(theirs) && declarations(before) == declarations(after)
}
