//! Leaves out each optimisation in turn, and measures what is left.

use prisma_compiler::{Fork, Pass, Passes};
use prisma_report::{self as report, Ablation, PRISMA_EVM, PRISMA_SOLIDITY};

use crate::build::{self, Checked, Variant};
use crate::console::say;
use crate::measure::{compare::is_out_of_gas, measure};
use crate::study::Study;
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
        if left_out.is_empty() {
            continue;
        }
        let without = |pass: &Pass| {
            let mut alone = checked.only(&whole.name);
            alone.use_passes(passes.remove(*pass));
            alone
        };
        let builds: Vec<Checked> = left_out.iter().map(without).collect();
        // The name of the lane that measures each build. Unchanged code shares the first.
        let (mut lanes, mut names) = (vec![untraced(whole.clone())], Vec::new());
        for (pass, built) in left_out.iter().zip(build::compile(&builds, fork, solc)) {
            let mut name = format!("{} without {pass}", whole.name);
            match built.map(|mut alone| alone.remove(0)) {
                Ok(built) if has_same_code(&built, whole) => name.clone_from(&whole.name),
                Ok(built) => lanes.push(untraced(Variant {
                    name: name.clone(),
                    ..built
                })),
                Err(error) => leave_out(&checked.study, &name, &error.message),
            }
            names.push(name);
        }
        let measured = measure_affordable(&checked.study, lanes, fork)?;
        ablations.extend(left_out.iter().zip(names).map(|(pass, name)| Ablation {
            variant: whole.name.clone(),
            pass: pass.name().into(),
            without: measured.iter().find(|it| it.name == name).cloned(),
        }));
    }
    Ok(ablations)
}

/// To need more gas than a transaction may have is no fault of a build without an optimisation.
fn measure_affordable(
    study: &Study,
    mut lanes: Vec<Variant>,
    fork: Fork,
) -> Result<Vec<report::Variant>> {
    loop {
        let error = match measure(study, &lanes, fork) {
            Err(error) => error,
            measured => return measured,
        };
        let dear = (1..lanes.len()).find(|&index| is_out_of_gas(&error, &lanes[index].name));
        let dear = lanes.remove(dear.ok_or(error)?);
        leave_out(study, &dear.name, "it runs out of gas");
    }
}

fn leave_out(study: &Study, variant: &str, why: &str) {
    say(format_args!(
        "note: study `{}`: {variant} is left out: {why}",
        study.name
    ));
}

fn has_same_code(a: &Variant, b: &Variant) -> bool {
    (a.artifacts().zip(b.artifacts())).all(|(a, b)| a.creation == b.creation)
}

/// No report has an ablation's gas by line, and tracing takes time.
fn untraced(mut variant: Variant) -> Variant {
    let others = variant.helpers.iter_mut().chain(&mut variant.children);
    (others.chain([&mut variant.contract])).for_each(|artifact| artifact.maps.clear());
    variant
}
