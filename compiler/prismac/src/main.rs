//! `prismac`: checks, builds and verifies a Prisma program.

mod build;
mod failure;
mod input;
mod matching;
mod page;
mod pin;
mod prove;
mod verify;

use clap::{Parser, Subcommand};
use failure::{Failure, print};
use std::path::PathBuf;
use std::process::ExitCode;

const EXAMPLES: &str = "\
Examples:
  prismac check game.rs
  prismac build game.rs                      print the contract as Solidity
  prismac build game.rs --emit bytecode --fork cancun
  prismac build game.rs --emit split         print the program after that pass
  prismac build game.rs --out build          write the Solidity, the ABI and the bytecode
  prismac pin game.rs --out pins             record what this compiler deploys
  prismac match game.rs --code 0x5f35..      check that deployed code is this program's
  prismac build game.rs --emit typescript    print a client for viem
  prismac page game.rs --out site
  prismac verify game.rs --seed 7
  prismac prove game.rs --only solvent,no-hostage

Exit status: 0 success; 1 the program has an error, or a check does not pass;
2 unusable arguments, input or environment.";

/// The compiler of Prisma, a tierless language for dApps
#[derive(Parser)]
#[command(name = "prismac", version, after_help = EXAMPLES)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Report the errors and warnings of a program or a library
    Check {
        /// A Rust file with a #[prisma::dapp] module
        file: PathBuf,
    },
    /// Compile a program's contract
    Build(build::Options),
    /// Record what this compiler deploys, so that clients of later ones can attach to it
    Pin(pin::Options),
    /// Check that deployed code is a program's, and show its immutables
    Match(matching::Options),
    /// Write a web page that plays the dApp with the user's wallet
    Page(page::Options),
    /// Test that a program's bytecode behaves as its source says, under attack
    Verify(verify::Options),
    /// Prove or refute a program's properties, for every order of transactions
    Prove(prove::Options),
}

fn main() -> ExitCode {
    let outcome = match Arguments::parse().command {
        Command::Check { file } => input::contract_or_library(&file).and_then(|checked| {
            let name = checked.map_or("The library".into(), |it| format!("`{}`", it.name()));
            print(&format!("{name} has no errors"))
        }),
        Command::Build(options) => build::run(&options),
        Command::Pin(options) => pin::run(&options),
        Command::Match(options) => matching::run(&options),
        Command::Page(options) => page::run(&options),
        Command::Prove(options) => prove::run(&options),
        Command::Verify(options) => verify::run(&options),
    };
    outcome.map_or_else(Failure::report, |()| ExitCode::SUCCESS)
}
