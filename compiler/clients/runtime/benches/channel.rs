//! How long a move in a channel takes between two processes on loopback, with anvil as their node.
//!
//! `cargo bench -p prisma --bench channel`. The program starts itself as both players.

#[allow(dead_code)]
#[path = "../tests/client/support/anvil.rs"]
mod anvil;

use anvil::Anvil;
use prisma::Key;
use prisma::prelude::*;
use race::Race;
use std::io::{BufRead, BufReader};
use std::net::TcpListener;
use std::process::{Command, ExitCode, Stdio, Termination};
use std::time::Duration;

const NAMES: [&str; 2] = ["ann", "bo"];
/// So many rounds of two moves stand for the start and for the end of the game.
const SAMPLE: usize = 25;

#[prisma::dapp]
pub mod race {
    pub struct Race {
        #[cross]
        sum: u64,
        #[cl]
        #[unsaved]
        pub turns: Vec<std::time::Instant>,
    }

    #[co]
    impl Race {
        fn init(&mut self, guest: Address) {
            let players = [sender(), guest];
            channel!(players, 86_400, {
                for turn in 0..1000u16 {
                    let step: Option<u32> =
                        await_cl("step", players[turn % 2], || self.step()).within(3600, "late");
                    let Some(step) = step else { break };
                    self.sum += step as u64;
                }
            });
        }
    }

    #[cl]
    impl Race {
        fn step(&mut self) -> u32 {
            self.turns.push(std::time::Instant::now());
            self.sum as u32 % 7 + 1
        }
    }
}

fn main() -> ExitCode {
    if std::env::var_os("PRISMA_KEY").is_some() && std::env::args().any(|it| it == "--node") {
        let deploy = |party: &_| Race::deploy(party, Key::named(NAMES[1]).address());
        return play_with(&NAMES, deploy, |race| race.run().map(|()| report(race))).report();
    }
    let (anvil, folder) = (Anvil::start(), tempfile::tempdir().unwrap());
    let free = [(); 2].map(|()| TcpListener::bind("127.0.0.1:0").unwrap());
    let sockets = free.map(|it| it.local_addr().unwrap().to_string());
    let player = |seat: usize| {
        anvil.fund(Key::named(NAMES[seat]).address());
        let mut command = Command::new(std::env::current_exe().unwrap());
        (command.env_clear()).env("PRISMA_KEY", keccak256(NAMES[seat]).to_string());
        command.args(["--listen", &sockets[seat], "--peer", &sockets[1 - seat]]);
        (command.args(["--node", &anvil.url(), "--state"])).arg(folder.path());
        command
    };
    let mut host = player(0).stdout(Stdio::piped()).spawn().unwrap();
    let mut lines = BufReader::new(host.stdout.take().unwrap()).lines();
    let deployed = lines.next().expect("the host deploys").unwrap();
    let contract = deployed.rsplit(' ').next().unwrap();
    assert!(
        player(1)
            .args(["--at", contract])
            .status()
            .unwrap()
            .success()
    );
    assert!(host.wait().unwrap().success());
    let sent = NAMES.map(|it| anvil.sent_by(Key::named(it).address(), "latest"));
    assert_eq!(sent, [1, 1], "only the deployment and the log are sent");
    ExitCode::SUCCESS
}

/// From one of a player's bodies to its next, two moves are made, signed by both and saved.
fn report(race: &Race) {
    let moves = Vec::from_iter(race.turns.windows(2).map(|it| (it[1] - it[0]) / 2));
    let median = |moves: &[Duration]| {
        let mut moves = moves.to_vec();
        moves.sort_unstable();
        moves[moves.len() / 2]
    };
    let (first, last) = (&moves[..SAMPLE], &moves[moves.len() - SAMPLE..]);
    let (all, first, last) = (median(&moves), median(first), median(last));
    let slowest = moves.iter().max().unwrap();
    println!("1,000 moves: a median of {all:.1?}, and at worst {slowest:.1?}");
    let ratio = last.as_secs_f64() / first.as_secs_f64();
    println!(
        "The first 50 take {first:.1?} each, and the last 50 {last:.1?}: {ratio:.2} times as long"
    );
}
