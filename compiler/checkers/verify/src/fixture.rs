//! Programs with stated results, for the front end, the interpreter and both back ends.
//!
//! Each `//>` line of a fixture is a transaction and its result, as in
//! `//> from bob; value 5; pay(1, [2, 3]) -> (true)`. The first deploys: `init(..)`.
//!
//! | Before the call | |
//! |---|---|
//! | `from PARTY`, `value WEI`, `wait SECONDS` | The default is `alice`, at once, without Ether |
//! | `answer DATA`, `refuse DATA` | What callees return, or revert with |
//! | `callback CALL` | What the first callee sends back |
//!
//! A call is `name(arguments)`, `name raw DATA` or `raw DATA`. Of functions that share a name, it
//! means the first that takes the arguments. A result is `(values)`, `raw DATA`, `ok`, `panic CODE`,
//! `error Name(values)`, `revert "reason"`, `revert DATA` or `rejected`, which is any revert. Data is
//! a list of numbers, each a word, and of bytes written as `#c0ffee`.

use crate::chain::Ending;
use crate::compare::{PARTIES, Run, Target};
use crate::describe;
use crate::transaction::{Answer, Callback, Message, Recipient, Transaction};
use alloy_dyn_abi::{DynSolType, DynSolValue, Specifier};
use alloy_json_abi::{Function, JsonAbi, Param};
use alloy_primitives::{Address, Bytes, I256, U256, hex};
use prisma_compiler::{Contract, Source};
use prisma_source::with_deep_stack;

/// A program with transactions and their stated results.
pub struct Fixture {
    /// Within the crate's folder `fixtures`.
    pub path: &'static str,
    /// The program, with a `//>` line for each transaction.
    pub text: &'static str,
}

macro_rules! fixtures {
    ($($path:literal,)*) => {
        &[$(Fixture { path: $path, text: include_str!(concat!("../fixtures/", $path)) }),*]
    };
}

/// One for each kind of wrong code that EVM compilers have shipped, the language's sugar, and
/// what it has of Ethereum.
pub const FIXTURES: &[Fixture] = fixtures![
    "wrong-code/01-evaluated-twice.rs",
    "wrong-code/02-dropped-effect.rs",
    "wrong-code/03-reordered-arguments.rs",
    "wrong-code/04-stale-bounds-check.rs",
    "wrong-code/05-overlapping-assignment.rs",
    "wrong-code/06-dirty-high-bits.rs",
    "wrong-code/07-leftover-data.rs",
    "wrong-code/08-wrapping-bounds.rs",
    "wrong-code/09-unchecked-input.rs",
    "wrong-code/10-overwritten-memory.rs",
    "wrong-code/11-dead-store.rs",
    "wrong-code/12-stale-cache.rs",
    "wrong-code/13-recursion.rs",
    "wrong-code/14-dispatch.rs",
    "wrong-code/15-failed-precompile.rs",
    "wrong-code/16-stack-too-deep.rs",
    "language/assignment.rs",
    "language/borrows.rs",
    "language/clearing.rs",
    "language/collections.rs",
    "language/components.rs",
    "language/instances.rs",
    "language/generics.rs",
    "language/integers.rs",
    "language/iterators.rs",
    "language/loops.rs",
    "language/matching.rs",
    "language/memory.rs",
    "language/order.rs",
    "language/mixed-words.rs",
    "language/movers.rs",
    "language/overlay.rs",
    "language/packing.rs",
    "language/preparation.rs",
    "language/protocol.rs",
    "language/records.rs",
    "language/saved-variants.rs",
    "language/sharing.rs",
    "language/storage.rs",
    "language/tuning.rs",
    "language/variants.rs",
    "language/variants-awaited.rs",
    "language/words.rs",
    "ethereum/arithmetic.rs",
    "ethereum/bytes.rs",
    "ethereum/chain.rs",
    "ethereum/creation.rs",
    "ethereum/errors.rs",
    "ethereum/fallback.rs",
    "ethereum/fixed-bytes.rs",
    "ethereum/interfaces.rs",
    "ethereum/library.rs",
    "ethereum/names.rs",
    "ethereum/widths.rs",
];

/// How many random transactions follow the stated ones.
const ATTACKS: usize = 20;

impl Fixture {
    /// Panics if the program does not compile.
    pub fn contract(&self) -> Contract {
        let checked = prisma_compiler::check(&Source::new(self.path, self.text), &|_| None);
        checked.unwrap_or_else(|errors| panic!("{errors}"))
    }

    /// Panics unless every form of the contract gives the stated results.
    pub fn check(&self, contract: &Contract, target: &Target) {
        if let Err(failure) = with_deep_stack(|| self.play(&contract.abi(), target)) {
            panic!("{}:{failure}", self.path);
        }
    }

    fn play(&self, abi: &JsonAbi, target: &Target) -> Result<(), String> {
        let mut run = Run::new(target);
        for (line, number) in self.text.lines().zip(1..) {
            let Some(line) = line.trim_start().strip_prefix("//> ") else {
                continue;
            };
            play_line(&mut run, abi, line)
                .map_err(|failure| format!("{number}: {line}\n{failure}"))?;
        }
        if run.history.len() < 2 {
            return Err(" no result is stated".into());
        }
        let attacked = target.attack(0, ATTACKS);
        attacked.map(drop).map_err(|found| format!(" {found}"))
    }
}

/// Sends the transactions of these lines, and no others.
pub fn play(contract: &Contract, target: &Target, lines: &[&str]) -> Result<(), String> {
    with_deep_stack(|| {
        let (mut run, abi) = (Run::new(target), contract.abi());
        lines.iter().try_for_each(|line| {
            play_line(&mut run, &abi, line).map_err(|why| format!("{line}\n{why}"))
        })
    })
}

fn play_line(run: &mut Run, abi: &JsonAbi, line: &str) -> Result<(), String> {
    let (request, stated) = line.split_once(" -> ").expect("a line states a result");
    let mut clauses: Vec<&str> = request.split("; ").collect();
    let call = clauses.pop().expect("a line has a call");
    let to = if call.starts_with("init") {
        Recipient::Deployment
    } else {
        Recipient::Contract
    };
    let mut transaction = Transaction::new(to, party("alice"), U256::ZERO, calldata(abi, call));
    for clause in clauses {
        match first_word(clause) {
            ("from", name) => transaction.message.from = party(name),
            ("value", wei) => transaction.message.value = word(wei),
            ("wait", seconds) => transaction.wait = word(seconds).to(),
            (verb @ ("answer" | "refuse"), text) => {
                transaction.answers.push(Answer {
                    selector: None,
                    reverts: verb == "refuse",
                    data: data(text),
                    ..Answer::default()
                });
            }
            ("callback", call) => {
                let message = Message {
                    data: calldata(abi, call),
                    value: U256::ZERO,
                    ..transaction.message
                };
                transaction.callbacks.push(Callback { during: 0, message });
            }
            _ => panic!("unknown clause `{clause}`"),
        }
    }
    let outcome = run
        .send(&transaction)
        .map_err(|found| found.describe(run.target))?;
    let (ending, output) = match first_word(stated) {
        ("ok", _) => (Ending::Returned, Bytes::new()),
        ("rejected", _) => (Ending::Reverted, outcome.trace.output.clone()),
        ("panic", code) => (Ending::Reverted, data(&format!("#4e487b71 {code}"))),
        ("revert", reason) if reason.starts_with('"') => {
            let reason = DynSolValue::String(reason[1..reason.len() - 1].into());
            (
                Ending::Reverted,
                [&hex!("08c379a0"), &reason.abi_encode()[..]]
                    .concat()
                    .into(),
            )
        }
        ("raw", text) => (Ending::Returned, data(text)),
        ("error", text) => {
            let error = &abi.error(name(text)).expect("the ABI lists the error")[0];
            let members = encode(&error.inputs, &text[error.name.len()..]);
            (
                Ending::Reverted,
                [&error.selector()[..], &members].concat().into(),
            )
        }
        ("revert", text) => (Ending::Reverted, data(text)),
        _ => (
            Ending::Returned,
            encode(&function(abi, call).outputs, stated).into(),
        ),
    };
    match outcome.inconclusive {
        Some(why) => Err(why.into()),
        None if (ending, &output) == (outcome.trace.ending, &outcome.trace.output) => Ok(()),
        None => Err(format!(
            "but it {}",
            describe::ending(outcome.trace.ending, &outcome.trace.output)
        )),
    }
}

fn calldata(abi: &JsonAbi, call: &str) -> Bytes {
    let (selector, parameters) = match name(call) {
        "raw" => return data(first_word(call).1),
        "init" => (
            Vec::new(),
            abi.constructor().map_or(&[][..], |init| &init.inputs),
        ),
        _ => (
            function(abi, call).selector().to_vec(),
            &function(abi, call).inputs[..],
        ),
    };
    let rest = &call[name(call).len()..];
    let arguments = rest
        .strip_prefix(" raw")
        .map_or_else(|| encode(parameters, rest), |text| data(text).into());
    [selector, arguments].concat().into()
}

/// With alloy's encoder, which thereby checks the interpreter's.
fn encode(parameters: &[Param], text: &str) -> Vec<u8> {
    try_encode(parameters, text).unwrap_or_else(|error| panic!("{text}: {error}"))
}

fn try_encode(parameters: &[Param], text: &str) -> Result<Vec<u8>, alloy_dyn_abi::Error> {
    if parameters.is_empty() && text == "()" {
        return Ok(Vec::new());
    }
    let text = PARTIES.iter().fold(text.to_owned(), |text, (name, party)| {
        text.replace(name, &party.to_string())
    });
    let types = parameters
        .iter()
        .map(|parameter| parameter.resolve().expect("the ABI is valid"));
    let values = DynSolType::Tuple(types.collect()).coerce_str(&text);
    Ok(values?.abi_encode_params())
}

fn data(text: &str) -> Bytes {
    let parts = text
        .split_whitespace()
        .flat_map(|part| match part.strip_prefix('#') {
            Some(bytes) => hex::decode(bytes).expect("bytes are hexadecimal"),
            None => word(part).to_be_bytes_vec(),
        });
    parts.collect()
}

fn word(text: &str) -> U256 {
    let negative = || text.parse().map(I256::into_raw);
    text.parse()
        .or_else(|_| negative())
        .unwrap_or_else(|_| panic!("`{text}` is not a number"))
}

fn function<'a>(abi: &'a JsonAbi, call: &str) -> &'a Function {
    let overloads = abi
        .function(name(call))
        .unwrap_or_else(|| panic!("no function for `{call}`"));
    let takes =
        |function: &&Function| try_encode(&function.inputs, &call[function.name.len()..]).is_ok();
    overloads.iter().find(takes).unwrap_or(&overloads[0])
}

fn party(name: &str) -> Address {
    PARTIES
        .iter()
        .find(|party| party.0 == name)
        .expect("the party exists")
        .1
}

fn name(call: &str) -> &str {
    call.split(['(', ' ']).next().unwrap_or(call)
}

fn first_word(text: &str) -> (&str, &str) {
    text.split_once(' ').unwrap_or((text, ""))
}
