//! Words of 2 to 40 letters: won, lost, and lost by a host who cheated.

use alloy_primitives::{Bytes, keccak256};
use prisma_scenario::{Scenario, args};

const GUESSER_WINS: u8 = 1;
const HOST_WINS: u8 = 2;
const FORTY_LETTERS: &str = "thequickbrownfoxjumpsoverthelazydogagain";

pub fn scenarios() -> Vec<Scenario> {
    let honest = |name, word, guesses, outcome| game(name, word, word, guesses, outcome);
    let cheated =
        |name, word, pretended, guesses| game(name, word, pretended, guesses, GUESSER_WINS);
    vec![
        honest("2 letters are found", "ox", "eox", GUESSER_WINS),
        honest("2 letters are not found", "ox", "eaoitn", HOST_WINS),
        honest(
            "8 letters are found on the last life",
            "protocol",
            "eaoitnrlcp",
            GUESSER_WINS,
        ),
        honest(
            "20 letters are not found",
            "internationalization",
            "eaisnhdcu",
            HOST_WINS,
        ),
        honest(
            "40 letters are found",
            FORTY_LETTERS,
            "etaoinshrdlcumwfgypbvkjxqz",
            GUESSER_WINS,
        ),
        cheated("the host denies a letter", "buzz", "bizz", "ueotn"),
        cheated("the host misplaces a letter", "lynx", "ylnx", "yeaoit"),
        cheated("the host misstates the length", "lynx", "lynxx", "eaoit"),
        cheated("the word cannot be guessed", "r2d2", "r2d2", "eaoit"),
        refusals(),
    ]
}

/// One guess shows every other letter, and five miss. So the opening checks the whole word.
pub fn half_found(letters: usize) -> Scenario {
    let word: String = "ox".chars().cycle().take(letters).collect();
    game("half is found", &word, &word, "oeaitn", HOST_WINS)
}

/// The host commits to `word`, and answers as if it were `pretended`.
fn game(name: &str, word: &str, pretended: &str, guesses: &str, outcome: u8) -> Scenario {
    let mut s = Scenario::new(name);
    let (word, salt) = (Bytes::copy_from_slice(word.as_bytes()), keccak256(name));
    let commitment = keccak256([&word, &salt[..]].concat());
    s.deploy("host", args!["@alice"]);
    s.call("host", "commit", args![commitment, pretended.len()]);
    for letter in guesses.bytes() {
        let hits = pretended.match_indices(char::from(letter));
        let positions: Vec<usize> = hits.map(|(position, _)| position).collect();
        s.call("alice", "guess", args![letter]);
        s.call("host", "answer", args![positions]);
    }
    s.call("alice", "guess", args![b'q']).reverts_with("phase");
    s.call("alice", "open", args![word.clone(), salt])
        .reverts_with("sender");
    s.call("host", "open", args![Bytes::from("other"), salt])
        .reverts_with("commitment");
    s.call("host", "open", args![word.clone(), salt]);
    s.call("host", "open", args![word, salt])
        .reverts_with("phase");
    s.view("outcome", args![]).returns(args![outcome]);
    s
}

fn refusals() -> Scenario {
    let mut s = Scenario::new("steps that must fail");
    let commitment = keccak256("never opened");
    s.deploy("host", args!["@alice"]);
    s.call("alice", "commit", args![commitment, 4])
        .reverts_with("sender");
    for length in [1, 41] {
        s.call("host", "commit", args![commitment, length])
            .reverts_with("length");
    }
    s.call("host", "commit", args![commitment, 4]);
    s.call("host", "answer", args![[0]]).reverts_with("phase");
    s.call("host", "guess", args![b'a']).reverts_with("sender");
    for letter in [b'a' - 1, b'z' + 1] {
        s.call("alice", "guess", args![letter])
            .reverts_with("letter");
    }
    s.call("alice", "guess", args![b'a']);
    s.call("alice", "guess", args![b'b']).reverts_with("phase");
    s.call("alice", "answer", args![[0]]).reverts_with("sender");
    for positions in [[0, 4], [1, 1]] {
        s.call("host", "answer", args![positions])
            .reverts_with("position");
    }
    s.call("host", "answer", args![[1, 3]]);
    s.call("alice", "guess", args![b'a']).reverts_with("letter");
    s.view("misses", args![]).returns(args![0]);
    s
}
