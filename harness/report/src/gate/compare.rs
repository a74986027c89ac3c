//! The gate's rules.

use std::cmp::Ordering;
use std::collections::{BTreeMap, BTreeSet};
use std::mem::discriminant;

use super::figures::{self, Entry, Functions, Occurrence, Total, Variants};
use super::lines;
use super::verdict::{Finding, Place, Reason};
use super::{Ceiling, Limits, Scope, Snapshot, Tolerance, Verdict};
use crate::number::{grouped, signed};
use crate::summary::{self, PARTS, StudySummary, Summary, overhead};
use crate::{Error, HANDWRITTEN, Kind, PRISMA_EVM, Results, Study, Transaction};

const MAX_PARTS_NAMED: usize = 3;

/// Compares a run with the snapshot. `defaults` apply where a study sets no limit of its own.
pub fn check(
    snapshot: &Snapshot,
    results: &Results,
    scope: Scope,
    defaults: Limits,
) -> Result<Verdict, Error> {
    let summary = Summary::of(results)?;
    let accepted = snapshot.studies(&results.profile.name);
    let mut findings = Vec::new();
    let (mut entries, mut totals) = (Vec::new(), 0);
    let earlier = snapshot.earlier().map_or(&[][..], |run| &run.studies);
    let mut skipped = BTreeSet::new();
    for study in &summary.studies {
        let limits = study.study.limits.or(defaults);
        let measured = figures::of(study.study);
        for (function, variants) in &measured {
            entries.extend((variants.keys()).map(|it| Place::entry(study.name(), function, it)));
        }
        match accepted.get(study.name()) {
            Some(before) => {
                let earlier = earlier.iter().find(|other| other.name == study.name());
                findings.extend(compare_study(study, earlier, before, &measured, limits));
                for (variant, entry) in before.values().flatten() {
                    if study.study.skipped.contains(variant) {
                        skipped.insert(variant.clone());
                    } else if matches!(entry, Entry::Total(_)) {
                        totals += 1;
                    }
                }
            }
            None => findings.push(Finding::new(Place::study(study.name()), Reason::Added)),
        }
        findings.extend(over_ceilings(study, limits));
    }
    let failed = results.failed.iter();
    findings.extend(failed.map(|name| Finding::new(Place::study(name), Reason::NotMeasured)));

    let mut unchecked: Vec<_> = accepted
        .keys()
        .filter(|name| !results.covers(name))
        .cloned()
        .collect();
    if scope == Scope::Complete {
        findings.extend(
            unchecked
                .drain(..)
                .map(|name| Finding::new(Place::study(&name), Reason::Missing)),
        );
    }
    unchecked.extend(skipped);
    let (profile, solc) = (&results.profile.name, &results.profile.solc_version);
    let mut verdict = Verdict::new(profile, entries, findings, unchecked);
    verdict.totals = totals;
    verdict.can_update = snapshot.earlier().is_none();
    let mut earlier_variants = earlier.iter().flat_map(|study| &study.variants);
    verdict.lacks_lines = earlier_variants.any(|variant| variant.lines.is_empty());
    verdict.other_solc = (snapshot.solc(profile).filter(|accepted| accepted != solc))
        .map(|accepted| [accepted.into(), solc.clone()]);
    Ok(verdict)
}

fn compare_study(
    study: &StudySummary,
    earlier: Option<&Study>,
    before: &Functions,
    now: &Functions,
    limits: Limits,
) -> Vec<Finding> {
    let none = Variants::new();
    let steps = transactions(study.study);
    let earlier_steps = earlier.map(transactions).unwrap_or_default();
    // Without Prisma there is no overhead, so each variant is held to its own gas.
    let has_prisma = study.variants.iter().any(|variant| variant.is_compiled())
        || study.study.skipped.iter().any(|name| name == PRISMA_EVM);
    let mut findings = Vec::new();
    for function in keys_of_both(before, now) {
        let sides = [before, now].map(|side| side.get(function).unwrap_or(&none));
        let variants = keys_of_both(sides[0], sides[1]).into_iter();
        for variant in variants.filter(|name| !study.study.skipped.contains(name)) {
            let is_reference = study.variant(variant).is_some_and(|v| v.variant.reference);
            let is_yardstick = has_prisma && (variant == HANDWRITTEN || is_reference);
            let pair = Pair {
                place: Place::entry(study.name(), function, variant),
                entries: sides.map(|side| side.get(variant)),
                baselines: sides.map(|side| {
                    side.get(HANDWRITTEN)
                        .filter(|_| has_prisma && !is_yardstick)
                }),
                is_yardstick,
                limits,
            };
            let mut found = pair.findings(|occurrence| {
                let key = (variant.as_str(), function.as_str(), occurrence.clone());
                (earlier_steps.get(&key).copied(), steps[&key])
            });
            let both = [earlier, Some(study.study)]
                .map(|it| it?.variants.iter().find(|it| it.name == *variant));
            if let ([Some(old), Some(new)], Some(count), Some(first)) =
                (both, pair.same_transactions(), found.first_mut())
            {
                first.lines = lines::changes([old, new], function, count);
            }
            findings.extend(found);
        }
    }
    findings
}

/// By variant, function and occurrence.
fn transactions(study: &Study) -> BTreeMap<(&str, &str, Occurrence), &Transaction> {
    let each = study.variants.iter().flat_map(|variant| {
        figures::occurrences(variant)
            .map(|(function, occurrence, tx)| ((variant.name.as_str(), function, occurrence), tx))
    });
    each.collect()
}

/// The parts of a transaction that changed most, such as "storage +22,100, computation +75".
fn changed_parts(before: &Transaction, now: &Transaction) -> String {
    let [before, now] = [before, now].map(|tx| summary::parts(&tx.breakdown));
    let mut changes: Vec<_> = (0..PARTS.len())
        .map(|part| (PARTS[part].to_lowercase(), now[part] - before[part]))
        .filter(|(_, change)| *change != 0.0)
        .collect();
    changes.sort_by(|(_, a), (_, b)| b.abs().total_cmp(&a.abs()));
    let named = (changes.iter().take(MAX_PARTS_NAMED))
        .map(|(part, change)| format!("{part} {}", signed(grouped(*change))));
    named.collect::<Vec<_>>().join(", ")
}

/// An entry and the baseline's, each as accepted and as measured.
struct Pair<'a> {
    place: Place,
    entries: [Option<&'a Entry>; 2],
    baselines: [Option<&'a Entry>; 2],
    is_yardstick: bool,
    limits: Limits,
}

impl Pair<'_> {
    /// A changed workload, and for each kind of finding that of the transaction which changed most.
    /// Only the same transactions are compared: a mean over others says nothing.
    fn findings<'t>(
        &self,
        before_and_now: impl Fn(&Occurrence) -> (Option<&'t Transaction>, &'t Transaction),
    ) -> Vec<Finding> {
        let mut findings = Vec::new();
        let [Some(old), Some(new)] = self.entries else {
            return Vec::from_iter(self.judge(None));
        };
        let [before, now] = [old, new].map(|entry| entry.total().transactions.get());
        let workload = |reason| Finding::new(self.place.clone(), reason);
        if before != now {
            findings.push(workload(Reason::Workload(before, now)));
        }
        let (Entry::Each(old), Entry::Each(new)) = (old, new) else {
            findings.extend((before == now).then(|| self.judge(None)).flatten());
            return findings;
        };
        let shared: Vec<_> = new.keys().filter(|it| old.contains_key(it)).collect();
        if before == now && shared.len() < new.len() {
            findings.push(workload(Reason::OtherScenarios));
        }
        let mut judged: Vec<_> = (shared.iter())
            .filter_map(|occurrence| Some((self.judge(Some(occurrence))?, *occurrence)))
            .collect();
        judged.sort_by(|(a, _), (b, _)| b.size.total_cmp(&a.size));
        while let Some((mut largest, occurrence)) = judged.first().cloned() {
            let (earlier, transaction) = before_and_now(occurrence);
            largest.parts = earlier.map_or(String::new(), |it| changed_parts(it, transaction));
            let left = judged.len();
            judged
                .retain(|(other, _)| discriminant(&other.reason) != discriminant(&largest.reason));
            if before.max(now) > 1 {
                let count = left - judged.len();
                let most = if count > 1 { "most at" } else { "at" };
                let step = format!("{}, step {}", transaction.scenario, transaction.step);
                largest.among = format!(" in {count} of {}, {most} {step}", shared.len());
            }
            findings.push(largest);
        }
        findings
    }

    /// How many there are, if both runs have the same.
    fn same_transactions(&self) -> Option<u64> {
        let [Some(Entry::Each(old)), Some(Entry::Each(new))] = self.entries else {
            return None;
        };
        old.keys().eq(new.keys()).then_some(new.len() as u64)
    }

    /// Judges one transaction, or without one the totals of as many.
    fn judge(&self, occurrence: Option<&Occurrence>) -> Option<Finding> {
        let [entries, baselines] =
            [self.entries, self.baselines].map(|sides| sides.map(|entry| entry?.part(occurrence)));
        let (reason, size) = match entries {
            [Some(old), Some(new)] if self.is_yardstick => judge_yardstick(old, new)?,
            [Some(old), Some(new)] => judge_overhead(old, new, baselines, self.limits)?,
            [Some(_), None] => (Reason::Missing, 0.0),
            [None, _] => (Reason::Added, 0.0),
        };
        let overhead_at =
            |side: usize| Some(overhead(entries[side]?.mean(), baselines[side]?.mean()));
        Some(Finding {
            gas: entries.map(|entry| entry.map(Total::mean)),
            overhead: [overhead_at(0), overhead_at(1)],
            size,
            ..Finding::new(self.place.clone(), reason)
        })
    }
}

/// A dearer baseline would hide a regression, so no tolerance applies to it.
fn judge_yardstick(old: Total, new: Total) -> Option<(Reason, f64)> {
    let reason = match new.gas.cmp(&old.gas) {
        Ordering::Greater => Reason::BaselineDearer,
        Ordering::Less => Reason::BaselineCheaper,
        Ordering::Equal => return None,
    };
    Some((reason, (new.mean() - old.mean()).abs()))
}

/// Compares an entry with what it would cost at its accepted overhead over today's baseline.
/// Without a baseline, that is its accepted gas.
fn judge_overhead(
    old: Total,
    new: Total,
    baselines: [Option<Total>; 2],
    limits: Limits,
) -> Option<(Reason, f64)> {
    let (base_old, base_new) = match baselines {
        [Some(old), Some(new)] if old.gas > 0 && new.gas > 0 => (old.gas, new.gas),
        _ => (1, 1),
    };
    // Cross-multiplied in integers, so that an unchanged overhead is exactly unchanged.
    let actual = u128::from(new.gas) * u128::from(base_old);
    let expected = u128::from(old.gas) * u128::from(base_new);
    let difference = actual.abs_diff(expected) as f64;
    let gas_each = difference / (base_old as f64 * new.transactions.get() as f64);
    let within = |tolerance: Tolerance| match tolerance {
        Tolerance::Gas(gas) => at_most(gas_each, gas as f64),
        Tolerance::Percent(percent) => at_most(100.0 * difference, percent * expected as f64),
    };
    let reason = match (
        actual.cmp(&expected),
        limits.tolerance,
        limits.fall_tolerance,
    ) {
        (Ordering::Greater, Some(tolerance), _) if within(tolerance) => {
            Reason::Tolerated(tolerance)
        }
        (Ordering::Greater, tolerance, _) => Reason::Rose(tolerance),
        // Only the baseline moved, and that has its own finding.
        _ if new.gas == old.gas => return None,
        _ if new.gas > old.gas => Reason::DearerWithBaseline,
        (_, _, Some(tolerance)) if !within(tolerance) => Reason::Stale(tolerance),
        _ => Reason::Improved,
    };
    Some((reason, gas_each.max((new.mean() - old.mean()).abs())))
}

fn over_ceilings(study: &StudySummary, limits: Limits) -> Vec<Finding> {
    let ceilings = [
        (Kind::Deploy, "deploy", limits.deploy_ceiling),
        (Kind::Call, "(all calls)", limits.call_ceiling),
    ];
    let mut findings = Vec::new();
    for variant in study
        .variants
        .iter()
        .filter(|v| !v.is_baseline() && !v.variant.reference)
    {
        for (kind, function, ceiling) in ceilings {
            let (Some(cost), Some(Ceiling(ceiling))) = (variant.cost(kind), ceiling) else {
                continue;
            };
            let place = Place::entry(study.name(), function, variant.name());
            match cost.overhead {
                Some(overhead) if !at_most(overhead, ceiling) => findings.push(Finding {
                    gas: [None, Some(cost.gas())],
                    overhead: [None, Some(overhead)],
                    size: cost.gas() * (overhead - ceiling) / (100.0 + overhead).max(1.0),
                    ..Finding::new(place, Reason::OverCeiling(ceiling))
                }),
                None if !variant.variant.missing_views.is_empty() => {
                    findings.push(Finding::new(place, Reason::MissingViews));
                }
                _ => {}
            }
        }
    }
    findings
}

/// A figure exactly at its limit passes, although a limit such as 0.1 has no exact binary form.
fn at_most(value: f64, limit: f64) -> bool {
    value <= limit + limit.abs() * 1e-12
}

fn keys_of_both<'a, V>(
    a: &'a BTreeMap<String, V>,
    b: &'a BTreeMap<String, V>,
) -> BTreeSet<&'a String> {
    a.keys().chain(b.keys()).collect()
}
