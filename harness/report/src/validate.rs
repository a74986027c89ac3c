//! What reports and the gate may take for granted about results.

use std::collections::BTreeSet;

use crate::{Error, Kind, Outcome, Results, SETTLE, Study, Transaction, Variant};

pub fn results(results: &Results) -> Result<(), Error> {
    profile_names_a_folder(&results.profile.name)?;
    names_are_unique("studies", results.studies.iter().map(|study| &study.name))?;
    for study in &results.studies {
        one_study(study).map_err(|why| Error::new(format!("study {:?}: {why}", study.name)))?;
    }
    Ok(())
}

fn one_study(study: &Study) -> Result<(), Error> {
    names_are_unique(
        "variants",
        study.variants.iter().map(|variant| &variant.name),
    )?;
    edges_join_states(study)?;
    let Some(first) = study.variants.first() else {
        return Err(Error::new("it has no variant"));
    };
    for variant in &study.variants {
        ran_the_same_steps(variant, first)?;
        breakdowns_sum_to_receipts(variant)?;
    }
    Ok(())
}

fn profile_names_a_folder(name: &str) -> Result<(), Error> {
    let allowed = |c: char| c.is_ascii_alphanumeric() || "._+-".contains(c);
    if name.starts_with(|c: char| c.is_ascii_alphanumeric()) && name.chars().all(allowed) {
        return Ok(());
    }
    Err(Error::new(format!(
        "the profile name {name:?} cannot name a folder: start with a letter or digit, and use \
         only those and . _ + -"
    )))
}

fn names_are_unique<'a>(
    what: &str,
    mut names: impl Iterator<Item = &'a String>,
) -> Result<(), Error> {
    let mut seen = BTreeSet::new();
    match names.find(|name| !seen.insert(*name)) {
        Some(name) => Err(Error::new(format!("two {what} are named {name:?}"))),
        None => Ok(()),
    }
}

fn edges_join_states(study: &Study) -> Result<(), Error> {
    let states = study.protocol.states.len();
    match study
        .protocol
        .edges
        .iter()
        .find(|edge| edge.from.max(edge.to) >= states)
    {
        Some(edge) => Err(Error::new(format!(
            "the edge {:?} names no state",
            edge.label
        ))),
        None => Ok(()),
    }
}

fn ran_the_same_steps(variant: &Variant, first: &Variant) -> Result<(), Error> {
    fn step(tx: &Transaction) -> (&str, usize, Kind, &str, Outcome) {
        (&tx.scenario, tx.step, tx.kind, &tx.function, tx.outcome)
    }
    let [ours, theirs] = [variant, first].map(|it| it.transactions.iter().map(step));
    // A channel leaves out steps, and sends its log in their place.
    let settles = ours
        .clone()
        .chain(theirs.clone())
        .any(|step| step.3 == SETTLE);
    let mut others = [variant, first]
        .into_iter()
        .flat_map(|it| &it.extra_functions);
    let has_channel = settles || others.any(|it| it.split('(').next() == Some(SETTLE));
    if has_channel || ours.eq(theirs) {
        return Ok(());
    }
    Err(Error::new(format!(
        "{:?} did not run the same steps with the same outcomes as {:?}",
        variant.name, first.name
    )))
}

fn breakdowns_sum_to_receipts(variant: &Variant) -> Result<(), Error> {
    match variant
        .transactions
        .iter()
        .find(|tx| tx.breakdown.total() != tx.gas)
    {
        Some(tx) => Err(Error::new(format!(
            "{:?}, scenario {:?}, step {}: the breakdown sums to {} gas, but the receipt says {}",
            variant.name,
            tx.scenario,
            tx.step,
            tx.breakdown.total(),
            tx.gas
        ))),
        None => Ok(()),
    }
}
