//! A value axis that includes zero and leaves room for the bars' labels.

use std::ops::Range;

use plotters::coord::ranged1d::{DefaultFormatting, KeyPointHint, Ranged};

use super::font;
use super::marks::TEXT;

/// The least space between the labels of two ticks, in tenths of a point.
const TICK_GAP: i32 = 35;

#[derive(Clone)]
pub struct Axis {
    range: Range<f64>,
    step: f64,
}

/// A value that must be visible, and the length on paper that it needs beyond itself.
pub struct Extent {
    pub value: f64,
    pub room: i32,
}

impl Axis {
    pub fn fit(extents: &[Extent], length: i32) -> Self {
        let length = f64::from(length);
        let mut range = 0.0..0.0_f64;
        // Room for labels widens the range, which shrinks the room: a few rounds settle it.
        for _ in 0..12 {
            let per_unit = (range.end - range.start) / length;
            for extent in extents {
                let room = f64::from(extent.room).min(0.4 * length) * per_unit;
                let reach = extent.value + if extent.value < 0.0 { -room } else { room };
                range = range.start.min(reach)..range.end.max(reach);
            }
        }
        if range.end - range.start < 0.1 {
            range.end = range.start + 1.0;
        }
        let label_width =
            |end: f64| font::width(&format!("{end:.0}").replace('-', "\u{2212}"), TEXT);
        let widest = label_width(range.start).max(label_width(range.end));
        // Short ranges have decimals.
        let spacing = TICK_GAP
            + widest
            + if range.end - range.start < 10.0 {
                2 * TEXT
            } else {
                0
            };
        let step =
            round_step((range.end - range.start) * f64::from(spacing).max(length / 8.0) / length);
        Self { range, step }
    }

    pub fn ticks(&self) -> Vec<f64> {
        let first = (self.range.start / self.step).ceil() as i64;
        let last = (self.range.end / self.step).floor() as i64;
        (first..=last).map(|tick| tick as f64 * self.step).collect()
    }

    pub fn label(&self, value: f64) -> String {
        let text = match self.step >= 1.0 {
            true => crate::number::fixed(value, 0),
            false => crate::number::short(value),
        };
        text.replace('-', "\u{2212}")
    }
}

/// The first of 0.01, 0.02, 0.05, 0.1, … that is at least `least`.
fn round_step(least: f64) -> f64 {
    let decades = std::iter::successors(Some(1.0_f64), |decade| Some(decade * 10.0));
    let mut steps = decades
        .take(30)
        .flat_map(|decade| [1.0, 2.0, 5.0].map(|digit| digit * decade / 100.0));
    steps.find(|step| *step >= least).unwrap_or(least)
}

impl Ranged for Axis {
    type FormatOption = DefaultFormatting;
    type ValueType = f64;

    fn map(&self, value: &f64, (start, end): (i32, i32)) -> i32 {
        let share = (value - self.range.start) / (self.range.end - self.range.start);
        start + (share * f64::from(end - start)).round() as i32
    }

    fn key_points<Hint: KeyPointHint>(&self, hint: Hint) -> Vec<f64> {
        if hint.weight().allow_light_points() {
            return Vec::new();
        }
        self.ticks()
    }

    fn range(&self) -> Range<f64> {
        self.range.clone()
    }
}
