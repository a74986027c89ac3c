//! What a reader must know beside the figures.

use std::collections::BTreeMap;

use crate::number::grouped;
use crate::{Results, Variant};

/// Sentences on who wrote the baselines, and on each variant that is not measured like the others.
pub fn notes(results: &Results) -> Vec<String> {
    let mut authors: BTreeMap<&str, Vec<&str>> = BTreeMap::new();
    let mut remarks: Vec<(String, Vec<&str>)> = Vec::new();
    for study in &results.studies {
        if let Some(author) = &study.baseline_author {
            authors.entry(author).or_default().push(&study.name);
        }
        for variant in &study.variants {
            for remark in remarks_on(variant) {
                let remark = format!("{} {remark}", variant.name);
                match remarks.iter_mut().find(|(other, _)| *other == remark) {
                    Some((_, studies)) => studies.push(&study.name),
                    None => remarks.push((remark, vec![&study.name])),
                }
            }
        }
    }
    let credit = |(author, studies): (&str, Vec<&str>)| match studies[..] {
        [study] => format!("The baseline of {study} is by {author}."),
        _ if studies.len() == results.studies.len() => format!("The baselines are by {author}."),
        _ => format!("The baselines of {} are by {author}.", studies.join(", ")),
    };
    let remarks = remarks
        .into_iter()
        .map(|(remark, studies)| match studies.len() {
            all @ 2.. if all == results.studies.len() => format!("In every study, {remark}."),
            _ => format!("In {}, {remark}.", studies.join(", ")),
        });
    authors.into_iter().map(credit).chain(remarks).collect()
}

fn remarks_on(variant: &Variant) -> Vec<String> {
    let mut remarks = Vec::new();
    if variant.prebuilt {
        remarks.push("is an artifact, and not compiled with the profile's settings".to_owned());
    }
    if let Some(version) = &variant.solc_version {
        remarks.push(format!("is compiled by solc {version}"));
    }
    if let Some(compiler) = &variant.compiler {
        remarks.push(format!("is compiled by {compiler}"));
    }
    if let Some(settings) = &variant.unused_settings {
        remarks.push(format!(
            "is compiled with the profile's settings, and not with {settings}"
        ));
    }
    if !variant.missing_views.is_empty() {
        remarks.push(format!(
            "has no overhead for its deployment or whole run, as it lacks the baseline's {}",
            variant.missing_views.join(", ")
        ));
    }
    if !variant.extra_functions.is_empty() {
        remarks.push(format!(
            "also pays for deploying what the baseline lacks: {}",
            variant.extra_functions.join(", ")
        ));
    }
    remarks.extend(variant.libraries.iter().map(|library| {
        format!(
            "is linked to the library {}, whose {} gas count with its deployment",
            library.name,
            grouped(library.gas as f64)
        )
    }));
    remarks
}
