//! The source map, held against real runs of the bytecode.

use alloy_primitives::{Address, TxKind, U256, keccak256};
use prisma_compiler::{
    Bytecode, Contract, DebugLoc, Fork, Passes, Provenance, Source, SourceMap, Span,
};
use prisma_ir::{CallGraph, Code, Origin, Stmt, roots};
use prisma_verify::FIXTURES;
use revm::bytecode::opcode::{JUMPDEST, OpCode, PUSH4, SLOAD, SSTORE};
use revm::context::TxEnv;
use revm::database::{CacheDB, EmptyDB};
use revm::interpreter::Interpreter;
use revm::interpreter::interpreter_types::Jumps;
use revm::{Context, InspectCommitEvm, Inspector, MainBuilder, MainContext};

/// A comment at the end of a line gives it a name.
const BANK: &str = r#"#[prisma::dapp]
mod bank {
    pub struct Bank { #[cross] total: u8, #[cross] last: U256 }

    #[co]
    impl Bank {
        fn init(&mut self, start: u8) {
            require(start < 100, "start"); // start
            self.total = start;
            self.round(); // round
        }

        fn round(&mut self) {
            let amount: u8 = await_cl("pay", |a| a != Address::ZERO, || 1); // await
            self.add(amount); // pay
        }

        fn add(&mut self, amount: u8) {
            self.total = sum(self.total, amount); // add
        }

        #[cross]
        fn refuse(&mut self, n: u8) {
            let is_small = n < 5;
            require(is_small, "large"); // large
            if n == 3 {
                revert("three"); // three
            }
            let wide = U256::from(n) + now();
            self.last = wide; // store
        }

        #[cross]
        fn descend(&self, n: u8) -> u8 {
            if n == 0 {
                return self.total + 156;
            }
            let below = self.descend(n - 1); // descend
            below + 1 // ascend
        }
    }

    #[co]
    fn sum(a: u8, b: u8) -> u8 {
        a + b // sum
    }
}"#;

/// The offset of each instruction that runs.
#[derive(Default)]
struct Offsets(Vec<usize>);

impl<C> Inspector<C> for Offsets {
    fn step(&mut self, interpreter: &mut Interpreter, _: &mut C) {
        self.0.push(interpreter.bytecode.pc());
    }
}

fn bank() -> Contract {
    prisma_compiler::check(&Source::new("bank.rs", BANK), &|_| None).unwrap()
}

/// Deploys with `start`, and makes each call with one argument. Gives what the last of all ran.
fn run(code: &Bytecode, start: u8, calls: &[(&str, u8)]) -> Vec<usize> {
    let (caller, word) = (Address::repeat_byte(1), |n| U256::from(n).to_be_bytes_vec());
    let calls = calls.iter().map(|&(name, argument)| {
        let selector = keccak256(format!("{name}(uint8)"))[..4].to_vec();
        (TxKind::Call(caller.create(0)), [selector, word(argument)])
    });
    let deployment = (TxKind::Create, [code.creation.clone(), word(start)]);
    let context = Context::mainnet().with_db(CacheDB::new(EmptyDB::default()));
    let mut evm = context.build_mainnet_with_inspector(Offsets::default());
    for ((kind, data), nonce) in std::iter::once(deployment).chain(calls).zip(0..) {
        let transaction = TxEnv::builder().caller(caller).kind(kind).nonce(nonce);
        evm.inspector.0.clear();
        let transaction = transaction.data(data.concat().into()).build_fill();
        evm.inspect_tx_commit(transaction).unwrap();
    }
    evm.inspector.0
}

fn name(span: Span) -> &'static str {
    let line = BANK.lines().nth(span.start.line - 1).unwrap();
    line.split_once("// ").map_or(line, |(_, name)| name)
}

fn backtrace(map: &SourceMap, offsets: &[usize]) -> Vec<&'static str> {
    let mut tracer = map.tracer();
    offsets.iter().for_each(|&offset| tracer.step(offset));
    tracer.backtrace().into_iter().map(name).collect()
}

#[test]
fn a_revert_leads_back_to_its_line_through_all_calls_whether_they_are_inlined_or_not() {
    for passes in [Passes::default(), Passes::required()] {
        let code = bank().with_passes(passes).compile(Fork::Osaka).unwrap();
        let failure = |calls: &[_]| backtrace(&code.deployed_map, &run(&code, 99, calls));
        assert_eq!(failure(&[("pay", 200)]), ["sum", "add", "pay", "round"]);
        assert_eq!(failure(&[("pay", 1), ("pay", 1)]), ["await", "round"]);
        assert_eq!(failure(&[("refuse", 9)]), ["large"]);
        assert_eq!(failure(&[("refuse", 3)]), ["three"]);
        assert_eq!(failure(&[("descend", 3)]), ["ascend", "descend", "descend"]);
        assert_eq!(failure(&[("unknown", 0)]), [""; 0]);
        assert_eq!(
            backtrace(&code.creation_map, &run(&code, 100, &[])),
            ["start"]
        );
    }
}

#[test]
fn the_map_alone_knows_the_calls_that_were_inlined() {
    let code = bank().compile(Fork::Osaka).unwrap();
    let locs = code
        .deployed_map
        .instructions()
        .iter()
        .filter_map(|it| it.1.loc());
    let mut chains = locs.map(|loc| Vec::from_iter(loc.frames().into_iter().map(name)));
    assert!(chains.any(|chain| chain == ["sum", "add", "pay", "round"]));
}

#[test]
fn a_store_has_its_own_line_and_dispatch_has_none() {
    let code = bank().compile(Fork::Osaka).unwrap();
    let mut tracer = code.deployed_map.tracer();
    let steps = run(&code, 0, &[("refuse", 1)]).into_iter().map(|offset| {
        tracer.step(offset);
        (code.deployed[offset], tracer.span().map(name))
    });
    let steps: Vec<_> = steps.collect();
    assert!(steps.contains(&(SSTORE, Some("store"))));
    // Each `PUSH4` is a selector.
    let dispatch = &steps[..=steps.iter().rposition(|step| step.0 == PUSH4).unwrap()];
    assert!(dispatch.len() > 10 && dispatch.iter().all(|step| step.1.is_none()));
    let first = steps.iter().position(|step| step.1.is_some()).unwrap();
    let last = steps.iter().rposition(|step| step.1.is_some()).unwrap();
    assert!(steps[first..last].iter().all(|step| step.1.is_some()));
}

#[test]
fn a_load_that_the_dispatcher_shares_counts_for_the_line_that_needs_it() {
    // A load is shared only if each entry is sure to need it, and `descend` is not.
    let text = BANK.replace("#[cross]\n        fn descend", "\n        fn descend");
    let bank = prisma_compiler::check(&Source::new("bank.rs", text), &|_| None).unwrap();
    let code = bank.compile(Fork::Osaka).unwrap();
    for (call, line) in [("refuse", "store"), ("pay", "await")] {
        let offsets = run(&code, 0, &[(call, 1)]);
        let load = offsets
            .iter()
            .position(|&it| code.deployed[it] == SLOAD)
            .unwrap();
        assert_eq!(backtrace(&code.deployed_map, &offsets[..=load]), [""; 0]);
        assert_eq!(
            code.deployed_map.attribute(&offsets)[load].map(name),
            Some(line)
        );
    }
}

#[test]
fn each_instruction_of_the_fixtures_is_mapped_and_nearly_all_in_a_body_have_a_line() {
    let (mut inside, mut without_line) = (0, 0);
    for fixture in FIXTURES {
        let code = fixture.contract().compile(Fork::Osaka).unwrap();
        for (bytes, map) in [
            (&code.creation, &code.creation_map),
            (&code.deployed, &code.deployed_map),
        ] {
            let mut next = 0;
            for &(offset, _) in map.instructions() {
                assert_eq!(offset, next, "{}", fixture.path);
                next +=
                    1 + usize::from(OpCode::info_by_op(bytes[offset]).unwrap().immediate_size());
            }
            // In a straight run of code, a body reaches from the first line to the last.
            let has_line =
                |(_, it): &(usize, Provenance)| it.loc().and_then(DebugLoc::span).is_some();
            for run in map.instructions().split(|it| bytes[it.0] == JUMPDEST) {
                if let Some((first, last)) = run
                    .iter()
                    .position(has_line)
                    .zip(run.iter().rposition(has_line))
                {
                    inside += last - first + 1;
                    without_line += run[first..last].iter().filter(|it| !has_line(it)).count();
                }
            }
        }
    }

    assert!(without_line * 20 < inside, "{without_line} of {inside}");
}

#[test]
fn nearly_all_statements_of_the_fixtures_keep_a_position_through_the_passes() {
    let (mut all, mut lost) = (0, 0);
    for fixture in FIXTURES {
        let contract = fixture.contract();
        let program = &contract.machine().program;
        let reached = CallGraph::new(program).reachable(roots(program));
        for (function, _) in program.functions.iter().zip(reached).filter(|it| it.1) {
            function.body.each_stmt(|stmt| {
                let is_jump = matches!(
                    stmt,
                    Stmt::Break(_) | Stmt::Continue(_) | Stmt::Labelled(..)
                );
                if !is_jump && !matches!(function.origin, Origin::Getter(_)) {
                    all += 1;
                    lost += usize::from(stmt.loc().is_none());
                }
            });
        }
    }
    // The rest were made up by the compiler, and belong to the statement before.
    assert!(lost * 10 < all, "{lost} of {all}");
}
