//! Leaves out each optimisation in turn, and measures what is left.

use prisma_compiler::{Fork, Pass, Passes};
use prisma_report::{Ablation, PRISMA_EVM, PRISMA_SOLIDITY};

use crate::build::{self, Checked, Variant};
use crate::console::say;
use crate::measure::measure;
use crate::{Result, Solc};

/// Whether the back end of a variant heeds a pass.
pub fn heeds(variant: &str, pass: Pass) -> bool {
    match variant {
        PRISMA_EVM => pass.is_for_bytecode(),
        PRISMA_SOLIDITY => pass.is_for_solidity(),
        _ => false,
    }
}

/// Each of Prisma's `variants` without each of its `passes`, provided that all still behave alike.
pub fn ablate(
    checked: &Checked,
    variants: &[Variant],
    passes: Passes,
    (fork, solc): (Fork, &Solc),
) -> Result<Vec<Ablation>> {
    let mut ablations = Vec::new();
    for whole in variants {
        let is_wanted = |pass: &Pass| passes.contains(*pass) && heeds(&whole.name, *pass);
        let left_out: Vec<Pass> = Pass::optional().filter(is_wanted).collect();
        let without = |pass: &Pass| {
            let mut alone = checked.only(&whole.name)?;
            alone.use_passes(passes.remove(*pass));
            Some(alone)
        };
        let builds: Vec<Checked> = left_out.iter().filter_map(without).collect();
        if builds.is_empty() {
            continue;
        }
        // Code that a pass leaves as it is shares the first lane.
        let mut lanes = vec![untraced(whole.clone())];
        let mut lane_of = |pass: Pass, built: Result<Vec<Variant>>| {
            let name = format!("{} without {pass}", whole.name);
            let study = &checked.study.name;
            let note = |error| say(format_args!("note: study `{study}` has no {name}: {error}"));
            let built = built.map_err(note).ok()?.pop()?;
            let mut pairs = built.artifacts().zip(whole.artifacts());
            if pairs.all(|(ours, theirs)| ours.creation == theirs.creation) {
                return Some(0);
            }
            drop(pairs);
            lanes.push(untraced(Variant { name, ..built }));
            Some(lanes.len() - 1)
        };
        let built = left_out.iter().zip(build::compile(&builds, fork, solc));
        let indices: Vec<_> = built.map(|(pass, it)| lane_of(*pass, it)).collect();
        let measured = measure(&checked.study, &lanes, fork)?;
        ablations.extend(left_out.iter().zip(indices).map(|(pass, lane)| Ablation {
            variant: whole.name.clone(),
            pass: pass.name().into(),
            without: lane.map(|lane| measured[lane].clone()),
        }));
    }
    Ok(ablations)
}

/// No report has an ablation's gas by line, and tracing takes time.
fn untraced(mut variant: Variant) -> Variant {
    let others = variant.helpers.iter_mut().chain(&mut variant.children);
    (others.chain([&mut variant.contract])).for_each(|artifact| artifact.maps.clear());
    variant
}
