use prisma_verify::{Campaign, generated, seeds};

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
