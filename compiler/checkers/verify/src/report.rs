//! What `prismac verify` does, and what it says.

use crate::compare::{Disagreement, Target};
use crate::describe;
use crate::explore::{Coverage, Depth, Explorer, shrink};
use crate::interface::Interface;
use prisma_compiler::{Contract, Diagnostics, Fork};
use prisma_ir::StepId;
use prisma_source::with_deep_stack;
use std::fmt::{self, Write};

/// Walks are short at first, for variety, and then long, to reach the end of a game.
const WALK_LENGTHS: [usize; 2] = [25, 150];

/// How to test. Start from the default.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// The fork for which the contract is compiled, and on which it runs.
    pub fork: Fork,
    /// The same seed gives the same report.
    pub seed: u64,
    /// About how many transactions are compared.
    pub transactions: usize,
}

impl Default for Options {
    fn default() -> Options {
        Options {
            fork: Fork::default(),
            seed: 0,
            transactions: 6_000,
        }
    }
}

/// What was tested, and how that went. `Display` gives it as text.
#[derive(Clone, Debug)]
pub struct Report {
    text: String,
    passed: bool,
}

/// Tests that a contract's bytecode behaves as its source says, under attack.
///
/// Fails if the contract has no bytecode, as when it is too large.
pub fn verify(contract: &Contract, options: &Options) -> Result<Report, Diagnostics> {
    verify_with_progress(contract, options, &|_| {})
}

/// Like [`verify`]. After each transaction, `progress` hears how many have been compared.
pub fn verify_with_progress(
    contract: &Contract,
    options: &Options,
    progress: &(dyn Fn(usize) + Sync),
) -> Result<Report, Diagnostics> {
    contract.bytecode(options.fork)?;
    Ok(with_deep_stack(|| {
        match Target::bytecode(contract, options.fork) {
            Ok(target) => Report::new(&target, options, progress),
            Err(error) => Report {
                text: format!("The contract's probes do not compile: {}", error.message),
                passed: false,
            },
        }
    }))
}

impl Target {
    /// Like [`verify`], with this target's bytecode.
    pub fn verify(&self, options: &Options) -> Report {
        with_deep_stack(|| Report::new(self, options, &|_| {}))
    }
}

impl Report {
    /// Whether the contract could be deployed, and no disagreement was found.
    pub fn passed(&self) -> bool {
        self.passed
    }

    fn new(target: &Target, options: &Options, progress: &dyn Fn(usize)) -> Report {
        let Options { fork, seed, .. } = options;
        let name = &target.program().name;
        let mut text =
            format!("Tested `{name}` against its bytecode for {fork}, with seed {seed}.\n\n");
        let mut explorer = Explorer::new(target, options.seed);
        explorer.progress = progress;
        let share = options.transactions / (WALK_LENGTHS.len() + 1);
        let searched = explorer.exhaustively(share).and_then(|depth| {
            WALK_LENGTHS
                .iter()
                .try_for_each(|&length| explorer.at_random(share, length))?;
            Ok(depth)
        });
        let passed = searched.is_ok() && explorer.coverage.deployed;
        match searched {
            Ok(depth) => summary(&mut text, target, &explorer.coverage, depth)
                .expect("a string takes any text"),
            Err(disagreement) => {
                text += "The compiler has a bug. Do not deploy this contract.\n\n";
                text += &shrink(target, disagreement).describe(target);
            }
        }
        Report { text, passed }
    }
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}

impl Disagreement {
    pub fn describe(&self, target: &Target) -> String {
        let interface = Interface::new(target.program());
        let mut lines = vec![format!("A disagreement, caused by {}:", self.culprit)];
        lines.extend(
            self.transactions
                .iter()
                .zip(1..)
                .map(|(transaction, number)| {
                    format!(
                        "{number:>4}. {}",
                        describe::transaction(transaction, &interface)
                    )
                }),
        );
        lines.push("At the last transaction,".into());
        lines.extend(self.detail.lines().map(|line| format!("      {line}")));
        lines.join("\n")
    }
}

fn summary(text: &mut String, target: &Target, coverage: &Coverage, depth: Depth) -> fmt::Result {
    let Coverage {
        transactions,
        accepted,
        ..
    } = coverage;
    if !coverage.deployed {
        return write!(
            text,
            "Nothing was tested: none of {transactions} attempts to deploy the contract succeeded."
        );
    }
    let program = target.program();
    let verdict = |reached| {
        if reached {
            "reached    "
        } else {
            "NOT REACHED"
        }
    };
    for (index, step) in program.steps.iter().enumerate() {
        let reached = verdict(coverage.steps.contains(&StepId(index)));
        writeln!(
            text,
            "  {reached}  step `{}`, line {}",
            step.abi_name, step.span.start.line
        )?;
    }
    for entry in &program.entries {
        let reached = verdict(coverage.methods.contains(&entry.abi_name));
        writeln!(text, "  {reached}  function `{}`", entry.abi_name)?;
    }
    let Depth {
        moves,
        states,
        complete,
    } = depth;
    let bound = if complete {
        "of any length".into()
    } else {
        format!("up to length {moves}")
    };
    writeln!(
        text,
        "\nCompared {transactions} transactions, of which the contract accepted {accepted}."
    )?;
    writeln!(
        text,
        "They include every sequence of simple messages {bound} ({states} states)."
    )?;
    for (why, count) in &coverage.inconclusive {
        writeln!(text, "{count} were inconclusive: {why}.")?;
    }
    write!(
        text,
        "No disagreement was found. This is testing, not proof."
    )
}
