use prisma_compiler::{Fork, Passes};
use prisma_verify::{FIXTURES, Fixture, Target};
use std::panic::catch_unwind;
use std::path::Path;

fn check(fixture: &Fixture, fork: Fork) {
    let contract = fixture.contract();
    fixture.check(&contract, &Target::bytecode(&contract, fork).unwrap());
}

#[test]
fn fixtures_give_their_stated_results_on_the_oldest_and_the_newest_fork() {
    let cases = FIXTURES
        .iter()
        .flat_map(|fixture| [(fixture, Fork::Istanbul), (fixture, Fork::Osaka)]);
    let failed = cases.filter(|&(fixture, fork)| catch_unwind(|| check(fixture, fork)).is_err());
    let failed: Vec<_> = failed.map(|(fixture, fork)| (fixture.path, fork)).collect();
    assert_eq!(failed, []);
}

#[test]
fn fixtures_give_their_stated_results_without_any_optimisation() {
    for fixture in FIXTURES {
        let contract = fixture.contract().with_passes(Passes::required());
        // This fork allows the most code.
        fixture.check(
            &contract,
            &Target::bytecode(&contract, Fork::Amsterdam).unwrap(),
        );
    }
}

#[test]
#[should_panic(expected = "but it returns [9, 3]")]
fn a_result_that_is_stated_wrongly_fails() {
    let text = FIXTURES[0].text.replace("-> (9, 3)", "-> (9, 33)").leak();
    check(
        &Fixture {
            text,
            ..FIXTURES[0]
        },
        Fork::default(),
    );
}

#[test]
fn every_fixture_is_listed() {
    let folders = Path::new(env!("CARGO_MANIFEST_DIR"))
        .join("fixtures")
        .read_dir()
        .unwrap();
    let files = folders.flat_map(|folder| folder.unwrap().path().read_dir().unwrap());
    assert_eq!(files.count(), FIXTURES.len());
}

#[test]
fn locals_of_different_types_share_a_field_if_that_saves_a_slot() {
    let is_it = |it: &&Fixture| it.path == "language/mixed-words.rs";
    let listing = FIXTURES
        .iter()
        .find(is_it)
        .unwrap()
        .contract()
        .listing("split");
    // The seller and the judge move in with a hash. The buyer has room beside the phase.
    let fields = |ty: &str| listing.matches(&format!("Map<u64, {ty}>")).count();
    assert_eq!([fields("B256"), fields("Address")], [2, 1], "{listing}");
}

#[test]
fn the_fixtures_for_storage_and_tuning_make_every_saving() {
    let paths = [
        "language/packing.rs",
        "language/clearing.rs",
        "language/records.rs",
        "language/tuning.rs",
    ];
    let fixtures = FIXTURES.iter().filter(|it| paths.contains(&it.path));
    let applied = fixtures.flat_map(|fixture| {
        let contract = fixture.contract();
        let built = prisma_evm::compile_and_inspect(contract.machine(), Fork::default());
        built.unwrap().2
    });
    let applied: Vec<_> = applied.collect();
    for saving in [
        "offset",
        "choice",
        "spill",
        "signed spill",
        "sparse array",
        "sparse rows",
        "blank record",
        "room made for steps",
        "list-maps",
        "precompute",
        "clear-dead",
        "zero at the end",
        "unroll",
        "comparisons",
        "switches",
        "selects",
        "invariants",
        "induction",
        "share-constants",
    ] {
        assert!(applied.contains(&saving), "{saving}");
    }
}
