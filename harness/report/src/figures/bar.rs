//! What a chart shows for one variant of one study.

use std::ops::Range;

use plotters::style::text_anchor::HPos;

use super::axis::Extent;
use super::font;
use super::marks::{Drawn, LABEL_GAP, Marks, SMALL_TEXT};
use super::paint::Paint;

pub struct Bar {
    /// Positive values stack to the right of zero, negative ones to the left.
    pub segments: Vec<(f64, Paint)>,
    /// Minimum, mean and maximum.
    pub whiskers: Option<([f64; 3], Paint)>,
    /// Stands at the bar's end. Next to a whisker it would read as the maximum, so there it
    /// stands at the end of the axis.
    pub label: Option<String>,
}

impl Bar {
    pub fn stacked(segments: impl IntoIterator<Item = (f64, Paint)>) -> Self {
        Self {
            segments: segments.into_iter().collect(),
            whiskers: None,
            label: None,
        }
    }

    pub fn draw(
        &self,
        marks: &Marks,
        x_of: &dyn Fn(f64) -> i32,
        (top, bottom): (i32, i32),
        axis: &Range<i32>,
    ) -> Drawn {
        let (mut left, mut right) = (0.0, 0.0);
        for &(value, paint) in self.segments.iter().filter(|(value, _)| *value != 0.0) {
            let end = if value < 0.0 { &mut left } else { &mut right };
            let (from, to) = (x_of(*end), x_of(*end + value));
            *end += value;
            marks.bar((from.min(to), top), (from.max(to), bottom), paint)?;
        }
        let middle = (top + bottom) / 2;
        if let Some((whiskers, paint)) = self.whiskers {
            marks.whiskers(whiskers.map(x_of), middle, paint)?;
        }
        let Some(label) = self.short_label(axis.len() as i32) else {
            return Ok(());
        };
        let (x, side) = match self.tip() {
            _ if self.whiskers.is_some() => (axis.end, HPos::Right),
            tip if tip < 0.0 => (x_of(tip) - LABEL_GAP, HPos::Right),
            tip => (x_of(tip) + LABEL_GAP, HPos::Left),
        };
        marks.text(&label, (x, middle), SMALL_TEXT, side)
    }

    pub fn extents(&self, length: i32) -> Vec<Extent> {
        let ends = self.ends().into_iter().filter(|value| *value != 0.0);
        let whiskers = self.whiskers.into_iter().flat_map(|(values, _)| values);
        let mut extents: Vec<_> = ends
            .chain(whiskers)
            .map(|value| Extent {
                value,
                room: 2 * LABEL_GAP,
            })
            .collect();
        if let Some(label) = self.short_label(length) {
            extents.push(Extent {
                value: self.tip(),
                room: font::width(&label, SMALL_TEXT) + 3 * LABEL_GAP,
            });
        }
        extents
    }

    fn short_label(&self, length: i32) -> Option<String> {
        Some(font::shorten(self.label.as_ref()?, SMALL_TEXT, length / 3))
    }

    /// The left and the right end.
    fn ends(&self) -> [f64; 2] {
        [f64::min, f64::max].map(|side| {
            self.segments
                .iter()
                .map(|(value, _)| side(*value, 0.0))
                .sum()
        })
    }

    /// The end that carries the label.
    fn tip(&self) -> f64 {
        if let Some(([.., max], _)) = self.whiskers {
            return max.max(0.0);
        }
        let [left, right] = self.ends();
        if right > 0.0 { right } else { left }
    }
}
