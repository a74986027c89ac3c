use prisma_compiler::{Pass, Passes, Stage};
use prisma_verify::{Campaign, Target, generated, seeds};

/// `PRISMA_PROGRAMS` sets how many, and `PRISMA_SEED` the first. A single one is printed.
#[test]
fn generated_programs_behave_as_their_bytecode() {
    let seeds = seeds(28);
    if seeds.end - seeds.start == 1 {
        println!("{}", generated(seeds.start));
    }
    let campaign = Campaign::run(seeds);
    println!("{campaign}");
    assert!(campaign.failures.is_empty());
    // A generator whose programs only revert would find nothing.
    assert!(campaign.programs < 28 || campaign.accepted * 4 > campaign.transactions);
    let wanted = ["check proven", "choice", "spill", "spill that overflowed"];
    let missed = wanted.map(|name| !campaign.applied.contains_key(name));
    assert!(campaign.programs < 28 || missed == [false; 4]);
}

#[test]
fn a_seed_always_gives_the_same_program() {
    assert_eq!(generated(7), generated(7));
    assert_ne!(generated(7), generated(8));
}

/// Each optimisation is left out alone for a program of its own, and then all at once.
#[test]
fn generated_programs_behave_the_same_without_optimisations() {
    let each = Pass::optional()
        .filter(|pass| pass.stage() != Stage::Solidity)
        .map(|pass| Passes::without([pass.name()]).unwrap());
    for (passes, index) in each.chain([Passes::required(); 4]).zip(0..) {
        let seeds = seeds(1);
        let first = seeds.start + index * (seeds.end - seeds.start);
        let campaign =
            Campaign::run_with(first..first + seeds.end - seeds.start, &|contract, fork| {
                Target::bytecode(&contract.with_passes(passes), fork).map_err(|error| error.message)
            });
        assert!(campaign.failures.is_empty(), "{index}: {campaign}");
    }
}
