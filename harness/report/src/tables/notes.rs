//! What a reader must know beside the figures.

use std::collections::BTreeMap;

use crate::number::grouped;
use crate::{Results, Variant};

/// Sentences on who wrote the baselines, and on each variant that is not measured like the others.
pub fn notes(results: &Results) -> Vec<String> {
    let mut authors: BTreeMap<&str, Vec<&str>> = BTreeMap::new();
    let mut remarks = Vec::new();
    for study in &results.studies {
        if let Some(author) = &study.baseline_author {
            authors.entry(author).or_default().push(&study.name);
        }
        for variant in &study.variants {
            let sentence = |remark| format!("In {}, {} {remark}.", study.name, variant.name);
            remarks.extend(remarks_on(variant).into_iter().map(sentence));
        }
    }
    let credit = |(author, studies): (&str, Vec<&str>)| match studies[..] {
        [study] => format!("The baseline of {study} is by {author}."),
        _ if studies.len() == results.studies.len() => format!("The baselines are by {author}."),
        _ => format!("The baselines of {} are by {author}.", studies.join(", ")),
    };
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
