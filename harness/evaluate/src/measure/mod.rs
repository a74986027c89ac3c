//! Runs a study's variants side by side, comparing them after every step.

mod breakdown;
mod chain;
mod compare;
mod describe;

use std::collections::BTreeSet;

use alloy_json_abi::Function;
use alloy_primitives::{Address, U256};
use prisma_compiler::Fork;
use prisma_report::{self as report, Kind, Outcome, Transaction};
use prisma_scenario::Integer;

pub use self::chain::{Chain, Ending, FUNDS, GAS_LIMIT, Message, Receipt};
use crate::build::Variant;
use crate::plan::{self, Planned, Request, Script};
use crate::study::Study;
use crate::{Error, Result};

/// What each variant's transactions cost, provided that all variants behave alike and as expected.
pub fn measure(study: &Study, variants: &[Variant], fork: Fork) -> Result<Vec<report::Variant>> {
    let scripts = plan::plan(study, variants)?;
    let views = shared_views(variants);
    let unmeasured = |variant: &Variant| report::Variant {
        name: variant.name.clone(),
        reference: variant.reference,
        ..report::Variant::default()
    };
    let mut measured: Vec<_> = variants.iter().map(unmeasured).collect();
    for (index, script) in scripts.iter().enumerate() {
        let lanes = variants
            .iter()
            .map(|variant| Lane::new(study, variant, script, fork));
        let mut run = Run {
            lanes: lanes.collect::<Result<_>>()?,
            views: &views,
            contract: None,
        };
        for (number, step) in script.steps.iter().enumerate() {
            let receipts = run
                .step(step)
                .map_err(|error| error.at(study.locate(index, number)))?;
            if let Planned::Transaction {
                measured: Some(function),
                ..
            } = step
            {
                for (variant, receipt) in measured.iter_mut().zip(receipts) {
                    record(
                        variant,
                        &study.scenarios[index].name,
                        number + 1,
                        function,
                        &receipt,
                    );
                }
            }
        }
    }
    if measured[0]
        .transactions
        .iter()
        .all(|transaction| transaction.outcome == Outcome::Revert)
    {
        let error = Error::unusable("there is nothing to measure: every deployment reverts");
        return Err(error.at(&study.manifest.place));
    }
    Ok(measured)
}

fn record(
    variant: &mut report::Variant,
    scenario: &str,
    step: usize,
    (kind, function): &(Kind, String),
    receipt: &Receipt,
) {
    if let Some((_, size)) = receipt.deployed {
        variant.runtime_bytes = size as u64;
    }
    let succeeded = matches!(receipt.ending, Ending::Returned(_));
    variant.transactions.push(Transaction {
        scenario: scenario.into(),
        step,
        kind: *kind,
        function: function.clone(),
        outcome: if succeeded {
            Outcome::Ok
        } else {
            Outcome::Revert
        },
        gas: receipt.gas,
        breakdown: receipt.breakdown,
    });
}

/// A view without arguments, and the variants that share it with the baseline.
struct SharedView<'a> {
    function: &'a Function,
    selector: [u8; 4],
    others: Vec<usize>,
}

fn shared_views(variants: &[Variant]) -> Vec<SharedView<'_>> {
    let views = variants[0]
        .contract
        .abi
        .functions()
        .filter(|f| plan::is_view(f) && f.inputs.is_empty());
    let shared = views.map(|function| SharedView {
        function,
        selector: function.selector().0,
        others: (1..variants.len())
            .filter(|i| plan::has(&variants[*i].contract.abi, function))
            .collect(),
    });
    shared.filter(|view| !view.others.is_empty()).collect()
}

/// One variant on its own chain.
struct Lane<'a> {
    variant: &'a Variant,
    funded: &'a BTreeSet<Address>,
    chain: Chain,
}

impl<'a> Lane<'a> {
    fn new(study: &Study, variant: &'a Variant, script: &'a Script, fork: Fork) -> Result<Self> {
        let mut chain = Chain::new(fork);
        script
            .funded
            .iter()
            .for_each(|account| chain.fund(*account));
        for (index, from) in script.helper_deployers.iter().enumerate() {
            let data = variant.helpers[index].creation.clone();
            let sent = chain.send(&Message {
                from: *from,
                to: None,
                value: U256::ZERO,
                data,
            });
            let problem = match sent {
                Ok(Receipt {
                    deployed: Some(_), ..
                }) => continue,
                Ok(receipt) => {
                    format!("its deployment {}", describe::ending(&receipt.ending, None))
                }
                Err(error) => error.message,
            };
            return Err(Error::unusable(format!(
                "{}: the helper `{}` of {} must deploy without arguments, but {problem}",
                study.manifest.place, study.helpers[index].name, variant.name
            )));
        }
        Ok(Self {
            variant,
            funded: &script.funded,
            chain,
        })
    }

    fn gained(&self, account: Address) -> Integer {
        let before = if self.funded.contains(&account) {
            FUNDS
        } else {
            U256::ZERO
        };
        compare::difference(before, self.chain.balance(account))
    }
}

/// One scenario in progress. The first lane is the baseline's.
struct Run<'a> {
    lanes: Vec<Lane<'a>>,
    views: &'a [SharedView<'a>],
    contract: Option<Address>,
}

impl Run<'_> {
    /// Gives each lane's receipt if the step is a transaction.
    fn step(&mut self, step: &Planned) -> Result<Vec<Receipt>> {
        match step {
            Planned::Transaction { request, .. } => return self.transaction(request),
            Planned::View(request) => self.view(request)?,
            Planned::Wait(seconds) => {
                self.lanes
                    .iter_mut()
                    .for_each(|lane| lane.chain.wait(*seconds));
                self.compare_views()?;
            }
            Planned::Balance { of, gained } => {
                let actual = self.lanes[0].gained(*of);
                if actual != *gained {
                    let [expected, actual] =
                        [*gained, actual].map(|wei| format!("gained {wei} wei"));
                    return Err(compare::unexpected("the balance", &expected, &actual));
                }
            }
        }
        Ok(Vec::new())
    }

    fn transaction(&mut self, request: &Request) -> Result<Vec<Receipt>> {
        let send = |lane: &mut Lane| lane.chain.send(&request.message_for(lane.variant));
        let receipts: Vec<Receipt> = self.lanes.iter_mut().map(send).collect::<Result<_>>()?;
        for other in self.lanes.iter().zip(&receipts).skip(1) {
            compare::receipts((&self.lanes[0], &receipts[0]), other, request.function)?;
        }
        compare::expectation(request, &receipts[0].ending)?;
        if let Some((address, _)) = receipts[0].deployed {
            self.contract = Some(address);
        }
        self.compare_views()?;
        Ok(receipts)
    }

    fn view(&mut self, request: &Request) -> Result<()> {
        let read = |lane: &mut Lane| lane.chain.read(&request.message_for(lane.variant));
        let endings: Vec<Ending> = self.lanes.iter_mut().map(read).collect::<Result<_>>()?;
        for other in self.lanes.iter().zip(&endings).skip(1) {
            compare::endings(
                "the view",
                (&self.lanes[0], &endings[0]),
                other,
                request.function,
            )?;
        }
        compare::expectation(request, &endings[0])
    }

    fn compare_views(&mut self) -> Result<()> {
        let to @ Some(_) = self.contract else {
            return Ok(());
        };
        for SharedView {
            function,
            selector,
            others,
        } in self.views
        {
            let message = Message {
                from: Address::ZERO,
                to,
                value: U256::ZERO,
                data: (*selector).into(),
            };
            let ours = self.lanes[0].chain.read(&message)?;
            for &other in others {
                let theirs = self.lanes[other].chain.read(&message)?;
                let what = format!("the view `{}` after this step", function.name);
                let (ours, theirs) = ((&self.lanes[0], &ours), (&self.lanes[other], &theirs));
                compare::endings(&what, ours, theirs, Some(function))?;
            }
        }
        Ok(())
    }
}
