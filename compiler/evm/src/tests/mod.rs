//! Tests of the whole back end. `prisma-verify` compares it with the language's definition.

pub mod generator;
mod machines;
mod savings;

use super::graph::{Block, ENTRY, Exit, Instruction, MAIN, Module, Op, Value, validate};
use super::opcode::Opcode;
use super::{Applied, assemble, assembly, compile, inspector, optimise, schedule};
use alloy_primitives::{U256, hex};
use machines::World;
use prisma_fork::Fork;
use prisma_ir::{DebugLoc, Machine};
use prisma_source::Source;

/// A contract with these fields and functions.
pub fn contract(fields: &str, functions: &str) -> Machine {
    let text = format!(
        "#[prisma::dapp] pub mod test {{ pub struct Test {{ {fields} }}
         #[co] impl Test {{ {functions} }} }}"
    );
    let mut sources = vec![Source::new("test.rs", text)];
    let checked = prisma_frontend::check_file(&mut sources, &|_| None).unwrap();
    prisma_middle::protocol::lower(&checked.program)
}

fn build(mut module: Module, fork: Fork) -> assemble::Code {
    optimise::optimise(&mut module);
    assemble::assemble(schedule::schedule(module), fork, fork.costs())
}

/// How often the deployed code has each of these instructions.
fn count<const N: usize>(contract: &Machine, fork: Fork, mnemonics: [&str; N]) -> [usize; N] {
    let listing = assembly(contract, fork).unwrap();
    let (_, deployed) = listing.split_once("; Deployed code").unwrap();
    mnemonics.map(|name| {
        deployed
            .split_whitespace()
            .filter(|word| *word == name)
            .count()
    })
}

/// `PRISMA_GRAPHS` sets how many.
#[test]
fn random_graphs_mean_the_same_as_their_bytecode() {
    let graphs = std::env::var("PRISMA_GRAPHS").map_or(150, |text| text.parse().unwrap());
    let (mut finished, mut applied) = (0, Applied::new());
    for seed in 0..graphs {
        let fork = [Fork::Istanbul, Fork::Osaka, Fork::Amsterdam][seed as usize % 3];
        let [module, mut optimised] = [seed; 2].map(generator::module);
        optimised.costs.calls = [40, 5_000][seed as usize % 2];
        optimise::optimise(&mut optimised);
        applied.append(&mut optimised.applied);
        let code = assemble::assemble(schedule::schedule(optimised), fork, module.costs);
        let mut random = fastrand::Rng::with_seed(seed);
        for _ in 0..8 {
            let world = World::new([(); 8].map(|()| generator::word(&mut random)));
            let expected = machines::interpret(&module, world.clone());
            assert_eq!(
                machines::execute(&code.bytes, world),
                expected,
                "seed {seed}"
            );
            finished += u64::from(expected.is_ok());
        }
    }
    assert!(
        finished > 2 * graphs,
        "most runs revert, which tests little"
    );
    for pass in [
        "unroll",
        "comparisons",
        "switches",
        "selects",
        "invariants",
        "induction",
        "share-constants",
    ] {
        assert!(applied.contains(pass), "no graph reaches {pass}");
    }
}

#[test]
fn the_validator_names_each_broken_rule() {
    let fault = |spoil: fn(&mut Block)| {
        let mut module = generator::store(U256::ONE);
        let main = &mut module.functions[MAIN];
        let result = main.temp(U256::MAX);
        let read = Instruction::new(Op::Evm(Opcode::Gas), &[], &[result], &DebugLoc::UNKNOWN);
        main.blocks[ENTRY].instructions = vec![read];
        spoil(&mut main.blocks[ENTRY]);
        validate(&module, &module.functions[MAIN])
            .err()
            .unwrap_or_default()
    };
    assert_eq!(fault(|_| {}), "");
    assert!(fault(|block| block.exit = Exit::Jump(ENTRY, vec![])).contains("to the entry"));
    assert!(fault(|block| block.exit = Exit::Fail(99)).contains("names no revert"));
    assert!(fault(|block| block.instructions.extend_from_within(..)).contains("defined twice"));
    assert!(fault(|block| block.instructions[0].results.clear()).contains("in place of (0, 1)"));
    let used_early = |block: &mut Block| {
        let read = &mut block.instructions[0];
        (read.op, read.operands) = (
            Op::Evm(Opcode::Not),
            [Value::Temp(read.results[0])][..].into(),
        );
    };
    assert!(fault(used_early).contains("is not defined on every way"));
}

#[test]
fn a_move_loads_and_stores_its_slot_once() {
    let game = contract(
        "#[co] cells: [u8; 9], #[co] moves: u8",
        "#[cross] fn play(&mut self, cell: u8) {
            require(self.cells[cell] == 0, \"taken\");
            self.cells[cell] = self.moves % 2 + 1;
            self.moves += 1;
        }",
    );
    assert_eq!(count(&game, Fork::Osaka, ["SLOAD", "SSTORE"]), [1, 1]);
}

#[test]
fn maps_with_short_keys_need_no_hash() {
    let hashes = |key: &str| {
        let functions = format!("#[cross] fn set(&mut self, key: {key}) {{ self.map[key] = 1; }}");
        let map = contract(&format!("#[co] map: Map<{key}, U256>"), &functions);
        count(&map, Fork::Osaka, ["KECCAK256", "SLOAD"])
    };
    assert_eq!([hashes("Address"), hashes("B256")], [[0, 0], [1, 0]]);
}

#[test]
fn old_forks_get_only_their_own_instructions() {
    let copier = contract(
        "",
        "#[cross] fn twice(&self, data: Bytes) -> Bytes { abi_encode(abi_encode(data)) }",
    );
    assert_eq!(count(&copier, Fork::Paris, ["PUSH0", "MCOPY"]), [0, 0]);
    assert!(count(&copier, Fork::Cancun, ["PUSH0", "MCOPY"]) > [1, 0]);
}

#[test]
fn the_inspector_reads_an_immutable_that_the_contract_does_not() {
    let owned = contract(
        "#[co] owner: Address",
        "fn init(&mut self) { self.owner = sender(); }",
    );
    let inspector = inspector(&owned, Fork::Osaka).unwrap();
    let [owner] = &inspector.immutables[..] else {
        panic!("there is one immutable");
    };
    assert_eq!((owner.length, owner.copies.len()), (20, 1));
    assert_eq!(owner.starts, [inspector.deployed.len() - 20]);
}

#[test]
fn code_over_a_size_limit_is_an_error() {
    let text = |bytes: usize| format!("keccak256(b\"{}\")", "x".repeat(bytes));
    let view = format!("#[cross] fn hash(&self) -> B256 {{ {} }}", text(25_000));
    let init = format!("fn init(&mut self) {{ self.hash = {}; }}", text(50_000));
    let error = |contract: &Machine, fork| compile(contract, fork).err().map(|it| it.message);

    let message = error(&contract("", &view), Fork::Istanbul).unwrap();
    assert!(message.starts_with("`Test` is too large: the contract's code takes 25"));
    assert!(message.ends_with("the size limit is 24576"));
    assert_eq!(error(&contract("", &view), Fork::Amsterdam), None);
    let creation = contract("#[cross] hash: B256", &init);
    assert!(
        error(&creation, Fork::Shanghai)
            .unwrap()
            .ends_with("the size limit is 49152")
    );
    assert_eq!(error(&creation, Fork::Paris), None);
}

#[test]
fn the_output_is_the_same_every_time() {
    let code = |seed| hex::encode(build(generator::module(seed), Fork::Osaka).bytes);
    (0..5).for_each(|seed| assert_eq!(code(seed), code(seed)));
}

#[test]
fn a_listing_names_reverts_and_immutables() {
    let counter = contract(
        "#[co] owner: Address, #[cross] count: u32",
        "fn init(&mut self) { self.owner = sender(); }
         #[cross] fn add(&mut self, more: u32) {
            require(sender() == self.owner, \"owner\");
            self.count += more;
         }",
    );
    insta::assert_snapshot!("listing", assembly(&counter, Fork::Osaka).unwrap());
}

#[test]
fn each_constant_is_pushed_exactly() {
    let mut random = fastrand::Rng::with_seed(0);
    for _ in 0..200 {
        let word: U256 = generator::word(&mut random);
        let code = build(generator::store(word), Fork::Osaka);
        let world = machines::execute(&code.bytes, World::new([U256::ZERO; 8])).unwrap();
        assert_eq!(world.load(U256::ZERO), word);
    }
}
