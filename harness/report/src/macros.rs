//! The paper's `\var…` macros, under its names and in its units, and more for further variants.

use std::collections::BTreeSet;

use crate::ablation::Pass;
use crate::number::fixed;
use crate::summary::{Cost, MAX_RIVALS, Measure, StudySummary, Summary, VariantSummary};
use crate::{HANDWRITTEN, PRISMA_SOLIDITY, escape, tables};

/// The two macro files. No name is defined twice, in one or across both.
pub struct Macros {
    pub measurements: String,
    pub code: String,
}

/// The end of a macro's name, and its value.
type Definition = (String, String);

/// The macros of one study, or of the means over all.
struct Group<'a> {
    comment: &'a str,
    prefix: String,
    gas: Vec<Definition>,
    code: Vec<Definition>,
}

const UNITS: &str = "% Gas is in thousands, overheads are in percent.\n";

pub fn define(summary: &Summary) -> Macros {
    let mut macros = Macros {
        measurements: format!("% Written by evaluate. {}\n{UNITS}", conditions(summary)),
        code: "% Written by evaluate. Lines of code, tokens and cross-tier calls (RC).\n"
            .to_owned(),
    };
    for group in groups(summary) {
        macros.measurements += &commands(group.comment, &group.prefix, &group.gas);
        if !group.code.is_empty() {
            macros.code += &commands(group.comment, &group.prefix, &group.code);
        }
    }
    macros
}

/// The measurements of several profiles, each under names that begin with the profile's.
pub fn by_profile(summaries: &[Summary]) -> String {
    let mut text = format!("% Written by evaluate.\n{UNITS}");
    let mut names = Names::default();
    for summary in summaries {
        let groups = groups(summary);
        let all: Vec<Definition> = (groups.iter())
            .flat_map(|it| {
                (it.gas.iter()).map(|(name, value)| (it.prefix.clone() + name, value.clone()))
            })
            .collect();
        let profile = names.claim(&summary.results.profile.name, all.iter());
        text += &format!("\n% {}\n", conditions(summary));
        for group in groups {
            text += &commands(
                group.comment,
                &format!("{profile}{}", group.prefix),
                &group.gas,
            );
        }
    }
    text
}

/// The change in gas without each pass, for each study and as a geometric mean.
pub fn ablation(summary: &Summary, passes: &[Pass]) -> String {
    const ENDINGS: [&str; 4] = ["Deploy", "Call", "Execution", "Run"];
    let define = |change: &dyn Fn(&Pass, usize) -> Option<f64>| -> Vec<Definition> {
        let cells = passes.iter().flat_map(|pass| {
            let infix = letters(&format!("{} without {}", pass.variant, pass.name));
            (ENDINGS.iter().enumerate()).filter_map(move |(column, ending)| {
                Some((format!("{infix}{ending}"), fixed(change(pass, column)?, 2)))
            })
        });
        cells.collect()
    };
    let mut text = format!(
        "% Written by evaluate. {}\n% The change in gas, in percent.\n",
        conditions(summary)
    );
    // The same prefixes as in the measurements, so each study's macros are found in the same way.
    for Group {
        comment, prefix, ..
    } in groups(summary)
    {
        let definitions = match summary.studies.iter().any(|it| it.name() == comment) {
            true => define(&|pass, column| {
                pass.effects
                    .iter()
                    .find(|it| it.study.name == comment)?
                    .changes[column]
            }),
            false => define(&|pass, column| pass.mean(column)),
        };
        text += &commands(comment, &prefix, &definitions);
    }
    text
}

fn conditions(summary: &Summary) -> String {
    escape::latex(&tables::conditions(&summary.results.profile))
}

fn groups<'a>(summary: &Summary<'a>) -> Vec<Group<'a>> {
    // A study that states its name gets it, even if another's derived name is the same.
    let mut studies: Vec<_> = summary.studies.iter().collect();
    studies.sort_by_key(|study| study.study.latex_name.is_none());
    let mut names = Names::default();
    let mut group = |comment, wanted, gas: Vec<_>, code: Vec<_>| Group {
        comment,
        prefix: names.claim(wanted, gas.iter().chain(&code)),
        gas,
        code,
    };
    let mut groups = Vec::new();
    for study in studies {
        let wanted = study.study.latex_name.as_deref().unwrap_or(study.name());
        groups.push(group(
            study.name(),
            wanted,
            gas_of(summary, study),
            code_of(study),
        ));
    }
    let (comment, means) = ("Geometric means over the studies", geometric_means(summary));
    groups.push(group(comment, "Geomean", means, Vec::new()));
    groups
}

fn commands(comment: &str, prefix: &str, definitions: &[Definition]) -> String {
    let mut text = format!("\n% {}\n", escape::latex(comment));
    for (name, value) in definitions {
        text += &format!("\\newcommand\\var{prefix}{name}{{{value}}}\n");
    }
    text
}

fn gas_of(summary: &Summary, study: &StudySummary) -> Vec<Definition> {
    // The paper's two variants come first, so that no other can take their names.
    let mut variants: Vec<_> = study.variants.iter().collect();
    variants.sort_by_key(|v| ![HANDWRITTEN, PRISMA_SOLIDITY].contains(&v.name()));
    let mut names = Names::default();
    let mut all = Vec::new();
    for variant in variants {
        let gas = mean_gas(variant);
        let overheads = against_all(summary, |comparison| {
            overheads(|measure| comparison.cost(study.name(), variant.name(), measure))
        });
        let (wanted, overheads) = match variant.name() {
            HANDWRITTEN => ("Manual", Vec::new()),
            PRISMA_SOLIDITY => {
                all.extend(overheads);
                ("Compiled", Vec::new())
            }
            other => (other, overheads),
        };
        let own = [gas, overheads].concat();
        let infix = names.claim(wanted, own.iter());
        all.extend(
            own.into_iter()
                .map(|(name, value)| (format!("{infix}{name}"), value)),
        );
    }
    all
}

fn mean_gas(variant: &VariantSummary) -> Vec<Definition> {
    let thousands = |measure| variant.cost(measure).map(|cost| cost.gas() / 1000.0);
    decimals([
        ("DeployAvg", thousands(Measure::Deploy)),
        ("ExecutionAvg", thousands(Measure::Call)),
        ("RunAvg", thousands(Measure::Run)),
    ])
}

fn overheads(cost: impl Fn(Measure) -> Option<Cost>) -> Vec<Definition> {
    let calls = cost(Measure::Call);
    let range = decimals([
        ("DiffExecRelBoxLW", calls.and_then(|cost| cost.min_overhead)),
        ("DiffExecRelBoxUW", calls.and_then(|cost| cost.max_overhead)),
    ]);
    [mean_overheads(|measure| cost(measure)?.overhead), range].concat()
}

fn mean_overheads(overhead: impl Fn(Measure) -> Option<f64>) -> Vec<Definition> {
    decimals([
        ("DiffDeployRelAvg", overhead(Measure::Deploy)),
        ("DiffRunRelAvg", overhead(Measure::Run)),
        ("DiffExecRelAvg", overhead(Measure::Call)),
    ])
}

/// The definitions against the baseline, and once more against each rival.
fn against_all(summary: &Summary, define: impl Fn(&Summary) -> Vec<Definition>) -> Vec<Definition> {
    const ENDINGS: [&str; MAX_RIVALS] = ["VsRival", "VsSecondRival", "VsThirdRival"];
    let renamed = summary
        .rivals
        .iter()
        .zip(ENDINGS)
        .flat_map(|(rival, ending)| {
            (define(rival).into_iter()).map(move |(name, value)| (name + ending, value))
        });
    define(summary).into_iter().chain(renamed).collect()
}

fn geometric_means(summary: &Summary) -> Vec<Definition> {
    let mut names = Names::default();
    let mut all = Vec::new();
    for variant in summary.compiled_names() {
        let own = against_all(summary, |comparison| {
            mean_overheads(|measure| Some(comparison.mean(variant, measure)?.overhead))
        });
        let infix = match variant {
            PRISMA_SOLIDITY => String::new(),
            other => names.claim(other, own.iter()),
        };
        all.extend(
            own.into_iter()
                .map(|(name, value)| (format!("{infix}{name}"), value)),
        );
    }
    all
}

fn code_of(study: &StudySummary) -> Vec<Definition> {
    let code = &study.study.code;
    let counts = [
        ("LoCPrisma", Some(code.prisma.lines)),
        ("LoCSol", Some(code.solidity.lines)),
        ("LoCJS", code.javascript.map(|size| size.lines)),
        ("RC", code.cross_tier_calls),
        ("TokensPrisma", Some(code.prisma.tokens)),
        ("TokensSol", Some(code.solidity.tokens)),
        ("TokensJS", code.javascript.map(|size| size.tokens)),
    ];
    let define = |(name, count): (&str, Option<u64>)| Some((name.to_owned(), count?.to_string()));
    counts.into_iter().filter_map(define).collect()
}

fn decimals<const N: usize>(values: [(&str, Option<f64>); N]) -> Vec<Definition> {
    let define = |(name, value): (&str, Option<f64>)| Some((name.to_owned(), fixed(value?, 2)));
    values.into_iter().filter_map(define).collect()
}

/// The macro names in use.
#[derive(Default)]
struct Names(BTreeSet<String>);

impl Names {
    /// Spells `wanted` in letters, and numbers it if one of the macros would otherwise clash.
    fn claim<'a>(
        &mut self,
        wanted: &str,
        definitions: impl Iterator<Item = &'a Definition> + Clone,
    ) -> String {
        let mut prefix = letters(wanted);
        for attempt in 2.. {
            let names = definitions
                .clone()
                .map(|(name, _)| format!("{prefix}{name}"));
            if names.clone().all(|name| !self.0.contains(&name)) {
                self.0.extend(names);
                break;
            }
            prefix = letters(&format!("{wanted} {attempt}"));
        }
        prefix
    }
}

/// A macro's name has only ASCII letters: `erc-20` becomes `ErcTwoZero`.
fn letters(name: &str) -> String {
    const DIGITS: [&str; 10] = [
        "Zero", "One", "Two", "Three", "Four", "Five", "Six", "Seven", "Eight", "Nine",
    ];
    let mut out = String::new();
    let mut starts_word = true;
    for c in escape::transliterate(name, |c| c.is_ascii()).chars() {
        if let Some(digit) = c.to_digit(10) {
            out.push_str(DIGITS[digit as usize]);
        } else if c.is_ascii_alphabetic() {
            out.push(if starts_word {
                c.to_ascii_uppercase()
            } else {
                c
            });
        }
        starts_word = !c.is_ascii_alphabetic();
    }
    if out.is_empty() {
        "Unnamed".to_owned()
    } else {
        out
    }
}
