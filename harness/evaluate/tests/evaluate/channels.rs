//! Studies of programs with channels.

use crate::cases::{Case, check};
use prisma_report::{Outcome, Variant};

const IN_SOLIDITY: &str = "
    event Added(uint8 n);
    uint8 public sum;
    address private first;
    address private second;
    uint8 private turn;
    constructor(address a, address b) { (first, second) = (a, b); }
    function add(uint8 n) external {
        require(sum < 9, 'phase');
        require(msg.sender == (turn == 0 ? first : second), 'sender');
        require(n < 5, 'count');
        (sum, turn) = (sum + n, 1 - turn);
        emit Added(n);
    }";

const BLOCK: &str = r#"
    let players = [a, b];
    channel!(players, 100, {
        let (mut sum, mut turn) = (0u8, 0u8);
        while sum < 9 {
            let n: u8 = await_cl("add", players[turn], || ask("?"));
            require(n < 5, "count");
            (sum, turn) = (sum + n, 1 - turn);
            self.sum = sum;
            emit(Added { n });
        }
    });"#;

fn study(function: &str, solidity: Option<&str>, steps: &str) -> Case {
    let program = format!(
        "#[prisma::dapp] mod game {{
            #[event] struct Added {{ n: u8 }}
            pub struct Game {{ #[cross] sum: u8 }}
            #[co] impl Game {{ {function}(&mut self, a: Address, b: Address) {{ {BLOCK} }} }}
        }}"
    );
    let case = match solidity {
        Some(members) => Case::new().baseline(&format!("contract Counter {{ {members} }}")),
        None => Case::new().without_baseline(),
    };
    let arguments = if function == "fn init" {
        "'@a', '@b'"
    } else {
        ""
    };
    case.program(&program, arguments).steps(steps)
}

fn in_init(solidity: Option<&str>, steps: &str) -> Case {
    let opening = "{ from = 'a', call = 'add', args = [4] },
        { from = 'a', call = 'add', args = [1], reverts = 'sender' },
        { from = 'b', call = 'add', args = [7], reverts = 'count' },
        { from = 'b', call = 'add', args = [3] },
        { view = 'sum', returns = [7] },";
    study("fn init", solidity, &format!("{opening} {steps}"))
}

fn sent(variant: &Variant) -> Vec<(usize, &str)> {
    let successful = variant
        .transactions
        .iter()
        .filter(|tx| tx.outcome == Outcome::Ok);
    successful.map(|tx| (tx.step, &*tx.function)).collect()
}

#[test]
fn only_what_is_sent_has_gas() {
    let end = "{ from = 'a', call = 'add', args = [2] }, { view = 'sum', returns = [9] },
        { from = 'b', call = 'add', args = [1], reverts = 'phase' },
        { from = 'a', deploy = ['@a', '@b'] }, { view = 'sum', returns = [0] }";
    let disputed = format!("{{ from = 'b', dispute = true }}, {{ wait = 101 }}, {end}");
    let runs = check(&[
        in_init(Some(IN_SOLIDITY), end),
        in_init(Some(IN_SOLIDITY), &disputed),
    ]);
    let on_chain = [
        (1, "deploy"),
        (2, "add"),
        (5, "add"),
        (7, "add"),
        (10, "deploy"),
    ];
    assert_eq!(sent(&runs[0][0]), on_chain);
    assert_eq!(
        sent(&runs[0][1]),
        [(1, "deploy"), (7, "settle"), (10, "deploy")]
    );
    assert_eq!(
        sent(&runs[1][1]),
        [(1, "deploy"), (7, "settle"), (9, "add"), (12, "deploy")]
    );
}

#[test]
fn a_stale_log_is_overtaken_until_the_window_has_passed() {
    check(&[
        in_init(
            None,
            "{ from = 'c', dispute = true, reverts = 'sender' },
             { from = 'a', dispute = 1 }, { view = 'sum', returns = [4] },
             { from = 'c', settle = true }, { view = 'sum', returns = [7] },
             { from = 'a', call = 'add', args = [1], reverts = 'phase' },
             { wait = 101 }, { from = 'b', settle = true, reverts = 'phase' },
             { from = 'a', call = 'add', args = [1] }, { view = 'sum', returns = [8] }",
        ),
        in_init(None, "{ from = 'a', dispute = 3 }").fails(2, &["signed only 2 messages"]),
        in_init(None, "{ from = 'a', settle = false }").fails(2, &["`true`"]),
        Case::new()
            .steps("{ from = 'a', settle = true }")
            .fails(2, &["has no channel"]),
    ]);
}

#[test]
fn each_instance_has_a_log_of_its_own() {
    let steps = "{ from = 'a', call = 'play', args = ['@a', '@b'] },
        { from = 'a', call = 'add', args = [1, 4] },
        { from = 'a', call = 'play', args = ['@b', '@a'] },
        { from = 'b', call = 'add', args = [2, 1] },
        { from = 'b', call = 'add', args = [1, 4] },
        { from = 'b', dispute = true }, { wait = 101 },
        { from = 'a', call = 'add', args = [2, 1] },
        { from = 'a', settle = true, instance = 1 },
        { from = 'a', call = 'add', args = [1, 1] },
        { from = 'b', call = 'add', args = [1, 1], reverts = 'phase' }";
    let runs = check(&[study("#[cross] fn play", None, steps)]);
    let calls = [
        (2, "play"),
        (4, "play"),
        (7, "settle"),
        (9, "add"),
        (10, "settle"),
        (11, "settle"),
    ];
    assert_eq!(sent(&runs[0][0])[1..], calls);
}

#[test]
fn one_more_game_needs_two_in_each_scenario() {
    let game = |start: &str, steps| {
        in_init(None, steps).keys(&format!("[game]\nname = 'Sums'\nstart = '{start}'"))
    };
    let again = "{ from = 'a', deploy = ['@a', '@b'] }";
    check(&[
        game("deploy", again),
        game("deploy", "").fails(2, &["two games", "starts 1 with `deploy`"]),
        game("play", again).fails(2, &["two games", "starts 0 with `play`"]),
    ]);
}
