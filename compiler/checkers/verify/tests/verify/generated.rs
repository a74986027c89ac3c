use prisma_compiler::{Pass, Passes, Source, Stage, check};
use prisma_verify::{Campaign, Target, generated, seeds};
use std::collections::BTreeSet;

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
    let wanted = [
        "check proven",
        "choice",
        "spill",
        "spill that overflowed",
        "clear an instance",
    ];
    let missed = wanted.map(|name| !campaign.applied.contains_key(name));
    assert!(campaign.programs < 28 || missed == [false; 5]);
}

/// Every seventh seed gives a program that works on memory.
#[test]
fn programs_that_alias_reach_each_way_to_save_a_copy() {
    let (mut reached, first) = (BTreeSet::new(), seeds(1).start * 7 + 4);
    for seed in (first..).step_by(7).take(seeds(24).count()) {
        let campaign = Campaign::run(seed..seed + 1);
        assert!(campaign.failures.is_empty(), "{campaign}");
        reached.extend(campaign.applied.into_keys());
    }
    let wanted = [
        "moved",
        "element moved",
        "element lent",
        "argument returned",
        "buffer kept",
        "appended in place",
        "room made ahead",
        "copied in bulk",
        "filled in bulk",
        "shifted in bulk",
        "truncated in bulk",
        "quicksort",
        "memory reclaimed",
        "array evacuated",
    ];
    let missed = Vec::from_iter(wanted.into_iter().filter(|it| !reached.contains(it)));
    assert!(seeds(24).count() < 24 || missed.is_empty(), "{missed:?}");
}

#[test]
fn some_of_them_pass_an_array_for_a_slice() {
    let passes_one = |seed: &u64| {
        let contract = check(&Source::new("generated.rs", generated(*seed)), &|_| None).unwrap();
        contract.listing("slices") != contract.listing("normal-form")
    };
    let seed = (4..).step_by(7).take(200).find(passes_one).unwrap();
    let campaign = Campaign::run(seed..seed + 1);
    assert!(campaign.failures.is_empty(), "{campaign}");
}

#[test]
fn a_seed_always_gives_the_same_program() {
    assert_eq!(generated(7), generated(7));
    assert_ne!(generated(7), generated(8));
}

/// Each optimisation is left out alone, then about half of them, and then all. Each of these sets
/// has programs of its own: one, or as many as `PRISMA_PROGRAMS` says.
#[test]
fn generated_programs_behave_the_same_without_optimisations() {
    let optional = || Pass::optional().filter(|pass| pass.stage() != Stage::Solidity);
    let mut random = fastrand::Rng::with_seed(seeds(1).start);
    let mut sets: Vec<Vec<Pass>> = optional().map(|pass| vec![pass]).collect();
    sets.extend((0..4).map(|_| optional().filter(|_| random.bool()).collect()));
    sets.push(optional().collect());
    let mut seeds = seeds(1);
    for left_out in sets {
        let passes = Passes::without(left_out.iter().map(|pass| pass.name())).unwrap();
        let campaign = Campaign::run_with(seeds.clone(), &|contract, fork| {
            Target::bytecode(&contract.with_passes(passes), fork).map_err(|error| error.message)
        });
        assert!(
            campaign.failures.is_empty(),
            "without {left_out:?}: {campaign}"
        );
        seeds = seeds.end..2 * seeds.end - seeds.start;
    }
}
