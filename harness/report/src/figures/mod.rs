//! The paper's figures: what each one shows.

mod axis;
mod bar;
mod canvas;
mod chart;
mod font;
mod labels;
mod layout;
mod lines;
mod marks;
mod paint;
mod pdf;
mod svg;

use bar::Bar;
use canvas::Drawing;
use chart::{Chart, Panel};
use lines::LinePlot;
use paint::Paint;

use crate::number::{fixed, signed};
use crate::scale;
use crate::summary::{Cost, Measure, PARTS, StudySummary, Summary};
use crate::{Error, Kind, PRISMA_EVM, Series, Study, ablation, series};

/// One column and the full text width of a two-column paper, in tenths of a point.
const COLUMN_WIDTH: i32 = 2400;
const TEXT_WIDTH: i32 = 5000;

pub struct Figure {
    pub kind: &'static str,
    /// The file's name without its extension.
    pub name: String,
    pub caption: String,
    /// Short, as every letter in an SVG repeats it.
    id: String,
    drawing: Drawing,
}

impl Figure {
    /// A complete file, which can also stand inside an HTML page.
    pub fn svg(&self) -> String {
        svg::write(&self.drawing, &self.id, &self.caption)
    }

    pub fn pdf(&self) -> Result<Vec<u8>, Error> {
        pdf::write(&self.drawing, &self.caption)
    }
}

pub fn draw_all(summary: &Summary) -> Result<Vec<Figure>, Error> {
    let asked = summary.results.presentation.figure_width;
    let text_width = asked.map_or(TEXT_WIDTH, |points| (points * 10.0).round() as i32);
    let plots = Plots {
        summary,
        text_width,
    };
    let (all, compiled) = (summary.variant_names(), summary.compiled_names());
    let single =
        |variants: &[&str], panel| plots.chart(COLUMN_WIDTH, plots.legend(variants), vec![panel]);
    let four_panels = vec![
        plots.gas(Kind::Deploy).titled("(a) Gas per deployment"),
        plots
            .overhead(Kind::Deploy)
            .titled("(b) Deployment overhead"),
        plots.gas(Kind::Call).titled("(c) Gas per interaction"),
        plots
            .overhead(Kind::Call)
            .titled("(d) Interaction overhead"),
    ];
    let charts = [
        (
            "deployment-gas",
            "Gas per deployment",
            single(&all, plots.gas(Kind::Deploy)),
        ),
        (
            "deployment-overhead",
            "Deployment overhead over handwritten Solidity",
            single(&compiled, plots.overhead(Kind::Deploy)),
        ),
        (
            "interaction-gas",
            "Gas per interaction",
            single(&all, plots.gas(Kind::Call)),
        ),
        (
            "interaction-overhead",
            "Interaction overhead: minimum, mean and maximum, with the mean on the right",
            single(&compiled, plots.overhead(Kind::Call)),
        ),
        (
            "lines-of-code",
            "Lines of code in Solidity and JavaScript, and in Prisma",
            plots.lines_of_code(),
        ),
        (
            "gas-four-panel",
            "Gas and overhead against handwritten Solidity; whiskers span minimum to maximum",
            plots.chart(text_width, plots.legend(&all), four_panels),
        ),
        (
            "gas-breakdown",
            "Where the gas goes, per transaction; refunds lie left of zero",
            plots.breakdown(),
        ),
    ];
    let draw = |(kind, caption, chart): (&'static str, &str, Chart)| {
        Ok(Figure {
            kind,
            name: kind.into(),
            caption: caption.into(),
            id: kind.split('-').filter_map(|word| word.get(..1)).collect(),
            drawing: chart.draw()?,
        })
    };
    let against_rival = plots.against_rival().map(|chart| {
        let caption = "Overhead over the baseline, and over the rival";
        ("against-rival", caption, chart)
    });
    let charts = charts.into_iter().chain(against_rival).map(draw);
    let mut figures: Vec<Figure> = charts.collect::<Result<_, Error>>()?;
    for passes in ablation::passes(summary.results).chunk_by(|a, b| a.variant == b.variant) {
        let variant = passes[0].variant;
        let (name, id) = match variant {
            PRISMA_EVM => ("ablation", "ae"),
            _ => ("ablation-solidity", "as"),
        };
        figures.push(Figure {
            kind: "ablation",
            name: name.into(),
            caption: format!("How much more gas {variant} takes without each optimisation"),
            id: id.into(),
            drawing: plots.ablation(passes).draw()?,
        });
    }
    for (index, (study, series)) in series::of_each(summary.results).enumerate() {
        let plain = |c: char| {
            if c.is_ascii_alphanumeric() {
                c.to_ascii_lowercase()
            } else {
                '-'
            }
        };
        let mut name = format!(
            "series-{}",
            String::from_iter(study.name.chars().map(plain))
        );
        while figures.iter().any(|other| other.name == name) {
            name += &format!("-{}", index + 1);
        }
        figures.push(Figure {
            kind: "series",
            name,
            caption: format!("Mean gas of {} over {}", study.name, series.parameter),
            id: format!("s{index}s"),
            drawing: plots.over_parameter(study, series)?,
        });
    }
    if !scale::games(summary.results).is_empty() {
        figures.push(Figure {
            kind: "scale",
            name: "scale".into(),
            caption: "Total gas over the number of games, from the first two".into(),
            id: "games".into(),
            drawing: plots.over_games()?,
        });
    }
    Ok(figures)
}

struct Plots<'a> {
    summary: &'a Summary<'a>,
    text_width: i32,
}

impl Plots<'_> {
    fn gas(&self, kind: Kind) -> Panel {
        let variants = self.summary.variant_names();
        self.panel("Gas [thousands]", &variants, kind, |variant, cost| {
            Some(Bar::stacked([(cost.gas() / 1000.0, self.paint(variant))]))
        })
    }

    fn overhead(&self, kind: Kind) -> Panel {
        let variants = self.summary.compiled_names();
        let axis = match kind {
            Kind::Deploy => "Gas overhead [%]",
            Kind::Call => "Overhead [%]: min, mean, max",
        };
        self.panel(axis, &variants, kind, |variant, cost| {
            let (paint, mean) = (self.paint(variant), cost.overhead?);
            Some(match kind {
                Kind::Deploy => overhead_bar(mean, paint),
                Kind::Call => Bar {
                    whiskers: Some(([cost.min_overhead?, mean, cost.max_overhead?], paint)),
                    segments: Vec::new(),
                    ..overhead_bar(mean, paint)
                },
            })
        })
    }

    /// All comparisons of one variant: the bytecode back end's, if it was measured.
    fn against_rival(&self) -> Option<Chart> {
        self.summary.rivals.first()?;
        let variant = self.summary.compiled_names().pop()?;
        let paints = std::iter::once(self.paint(variant)).chain((3..).map(Paint::nth));
        let lanes = self.summary.comparisons().zip(paints);
        let row = |overhead: &dyn Fn(&Summary) -> Option<f64>| {
            let bar = |(against, paint)| Some(overhead_bar(overhead(against)?, paint));
            lanes.clone().map(bar).collect()
        };
        let panel = |measure: Measure| {
            let studies = self.summary.studies.iter().map(|study| {
                row(&|against| against.cost(study.name(), variant, measure)?.overhead)
            });
            let mean = row(&|against| Some(against.mean(variant, measure)?.overhead));
            Panel {
                title: Some(measure.title()),
                axis: "Gas overhead [%]",
                rows: studies.chain([mean]).collect(),
            }
        };
        let legend = lanes
            .clone()
            .map(|(against, paint)| (format!("{variant} against {}", against.base), paint));
        let mut chart = self.chart(
            self.text_width,
            legend.collect(),
            Measure::ALL.map(panel).into(),
        );
        chart.rows.push("Geometric mean".to_owned());
        Some(chart)
    }

    /// The passes of one variant.
    fn ablation(&self, passes: &[ablation::Pass]) -> Chart {
        let variant = passes[0].variant;
        let paint = self.paint(variant);
        let panel = |(column, title)| Panel {
            title: Some(title),
            axis: "More gas [%]",
            rows: (passes.iter())
                .map(|pass| vec![pass.mean(column).map(|mean| overhead_bar(mean, paint))])
                .collect(),
        };
        let legend = format!("{variant} without the pass, as the geometric mean over the studies");
        Chart {
            width: self.text_width,
            rows: passes.iter().map(|pass| pass.name.into()).collect(),
            legend: vec![(legend, paint)],
            panels: ablation::TITLES
                .into_iter()
                .enumerate()
                .map(panel)
                .collect(),
        }
    }

    fn over_parameter(&self, study: &Study, series: &Series) -> Result<Drawing, Error> {
        let values = series.points.iter().map(|point| point.value.parse());
        let paints = (study.variants.iter().enumerate()).map(|(index, it)| match it.reference {
            true => Paint::nth(3 + index),
            false => self.paint(&it.name),
        });
        let plot = LinePlot {
            width: self.text_width,
            parameter: &series.parameter,
            panels: Measure::ALL.map(Measure::title).into(),
            values: values.collect::<Result<_, _>>().map_err(Error::new)?,
            curves: series::curves(study, series)
                .into_iter()
                .zip(paints)
                .collect(),
        };
        plot.draw()
    }

    fn over_games(&self) -> Result<Drawing, Error> {
        let curves = scale::curves(self.summary.results).into_iter();
        let plot = LinePlot {
            width: self.text_width,
            parameter: "games",
            panels: scale::games(self.summary.results),
            values: scale::COUNTS.map(|count| count as f64).into(),
            curves: curves.zip((0..).map(Paint::nth)).collect(),
        };
        plot.draw()
    }

    fn lines_of_code(&self) -> Chart {
        let [solidity, javascript, prisma] = [Paint::nth(0), Paint::nth(3), Paint::nth(2)];
        let bars = |study: &StudySummary| {
            let code = &study.study.code;
            let labelled = |bar: Bar, lines: u64| {
                Some(Bar {
                    label: Some(lines.to_string()),
                    ..bar
                })
            };
            let two_tiers = code.javascript.and_then(|client| {
                let tiers = [(code.solidity.lines, solidity), (client.lines, javascript)];
                let bar = Bar::stacked(tiers.map(|(lines, paint)| (lines as f64, paint)));
                labelled(bar, code.solidity.lines + client.lines)
            });
            vec![
                two_tiers,
                labelled(
                    Bar::stacked([(code.prisma.lines as f64, prisma)]),
                    code.prisma.lines,
                ),
            ]
        };
        let panel = Panel {
            title: None,
            axis: "Lines of code",
            rows: self.summary.studies.iter().map(bars).collect(),
        };
        let legend = [
            ("Solidity", solidity),
            ("JavaScript", javascript),
            ("Prisma", prisma),
        ];
        self.chart(
            COLUMN_WIDTH,
            legend.map(|(name, paint)| (name.to_owned(), paint)).into(),
            vec![panel],
        )
    }

    fn breakdown(&self) -> Chart {
        let paints = [0, 1, 3, 4, 2, 5].map(Paint::nth);
        let variants = self.summary.variant_names();
        let panel = |kind| {
            self.panel("Gas [thousands]", &variants, kind, |variant, cost| {
                Some(Bar {
                    label: Some(variant.to_owned()),
                    ..Bar::stacked(cost.parts.map(|gas| gas / 1000.0).into_iter().zip(paints))
                })
            })
        };
        let panels = vec![
            panel(Kind::Deploy).titled("Deployment"),
            panel(Kind::Call).titled("Interaction"),
        ];
        self.chart(
            self.text_width,
            PARTS.map(str::to_owned).into_iter().zip(paints).collect(),
            panels,
        )
    }

    /// A row per study, with a bar per variant.
    fn panel(
        &self,
        axis: &'static str,
        variants: &[&str],
        kind: Kind,
        bar: impl Fn(&str, Cost) -> Option<Bar>,
    ) -> Panel {
        let row = |study: &StudySummary| {
            variants
                .iter()
                .map(|variant| bar(variant, study.cost(variant, kind)?))
                .collect()
        };
        Panel {
            title: None,
            axis,
            rows: self.summary.studies.iter().map(row).collect(),
        }
    }

    fn chart(&self, width: i32, legend: Vec<(String, Paint)>, panels: Vec<Panel>) -> Chart {
        let rows = self
            .summary
            .studies
            .iter()
            .map(|study| study.name().to_owned());
        Chart {
            width,
            rows: rows.collect(),
            legend,
            panels,
        }
    }

    fn legend(&self, variants: &[&str]) -> Vec<(String, Paint)> {
        variants
            .iter()
            .map(|name| (name.to_string(), self.paint(name)))
            .collect()
    }

    /// A variant looks the same in every figure.
    fn paint(&self, variant: &str) -> Paint {
        let position = self
            .summary
            .compiled_names()
            .iter()
            .position(|name| *name == variant);
        Paint::nth(position.map_or(0, |index| index + 1))
    }
}

fn overhead_bar(overhead: f64, paint: Paint) -> Bar {
    Bar {
        label: Some(signed(fixed(overhead, 1)).replace('-', "\u{2212}")),
        ..Bar::stacked([(overhead, paint)])
    }
}
