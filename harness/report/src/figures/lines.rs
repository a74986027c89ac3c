//! Lays out a line plot: gas over a parameter, with a panel for each measure or game.

use plotters::coord::ranged1d::Ranged;
use plotters::prelude::*;
use plotters::style::text_anchor::HPos;

use super::axis::{Axis, Extent};
use super::canvas::{Canvas, Drawing, Point};
use super::font;
use super::layout::{LINE, Legend, MARGIN, PANEL_GAP, SWATCH, panels_abreast};
use super::marks::{Drawn, GRID, Marks, TEXT};
use super::paint::Paint;
use crate::Error;
use crate::series::Curve;

const PLOT_HEIGHT: i32 = 1000;
const TIER_HEIGHT: i32 = PLOT_HEIGHT + 4 * LINE;
/// What a marker needs around its middle.
const ROOM: i32 = 50;

/// Shapes tell curves apart in greyscale. Later ones are smaller, so that close curves all show.
const MARKERS: [&[Point]; 5] = [
    &[(-32, -32), (32, -32), (32, 32), (-32, 32)],
    &[(-32, 0), (0, -32), (32, 0), (0, 32)],
    &[(-30, 20), (0, -34), (30, 20)],
    &[(-17, -10), (0, 20), (17, -10)],
    &[(-10, -16), (19, 0), (-10, 16)],
];

pub struct LinePlot<'a> {
    pub width: i32,
    pub parameter: &'a str,
    pub panels: Vec<&'a str>,
    pub values: Vec<f64>,
    pub curves: Vec<(Curve<'a>, Paint)>,
}

impl LinePlot<'_> {
    pub fn draw(&self) -> Result<Drawing, Error> {
        let legend = Legend::new(self.curves.iter().map(|(it, _)| it.variant), self.width);
        let abreast = panels_abreast(self.panels.len(), self.width * 2 / 3 + 500);
        let tiers = self.panels.len().div_ceil(abreast) as i32;
        let pitch = self.width / abreast as i32;
        let mut drawing = Drawing::new(self.width, legend.end() + tiers * TIER_HEIGHT);
        let root = Canvas(&mut drawing).into_drawing_area();
        let marks = Marks(&root);
        let swatch = |index, (x, y)| {
            marks.line((x, y), (x + SWATCH, y), 6)?;
            self.marker(&marks, index, (x + SWATCH / 2, y))
        };
        legend.draw(&marks, swatch).map_err(Error::new)?;
        for measure in 0..self.panels.len() {
            let [column, tier] = [measure % abreast, measure / abreast].map(|it| it as i32);
            let corner = (column * pitch, legend.end() + tier * TIER_HEIGHT);
            (self.panel(&marks, measure, corner, pitch)).map_err(Error::new)?;
        }
        drop(root);
        Ok(drawing)
    }

    fn panel(&self, marks: &Marks, measure: usize, (x, y): Point, width: i32) -> Drawn {
        let points = |curve: &Curve| -> Vec<(f64, f64)> {
            (self.values.iter().zip(&curve.gas))
                .filter_map(|(value, gas)| Some((*value, gas[measure]? / 1000.0)))
                .collect()
        };
        let all = self.curves.iter().flat_map(|(curve, _)| points(curve));
        let gas = fit(all.map(|(_, gas)| gas), PLOT_HEIGHT);
        let labels = (gas.ticks().into_iter()).map(|tick| font::width(&gas.label(tick), TEXT));
        let left = x + MARGIN + labels.fold(0, i32::max) + ROOM;
        let (right, top) = (x + width - PANEL_GAP, y + LINE + 3 * MARGIN);
        let (middle, bottom) = ((left + right) / 2, top + PLOT_HEIGHT);
        let parameter = fit(self.values.iter().copied(), right - left);
        let x_of = |value: f64| parameter.map(&value, (left, right));
        let y_of = |value: f64| gas.map(&value, (bottom, top));

        let title = format!("{} [thousand gas]", self.panels[measure]);
        marks.text(
            &title,
            (middle, top - LINE / 2 - MARGIN),
            TEXT,
            HPos::Center,
        )?;
        for tick in gas.ticks() {
            let (label, y) = (gas.label(tick), y_of(tick));
            (marks.0).draw(&PathElement::new(
                [(left, y), (right, y)],
                GRID.stroke_width(3),
            ))?;
            marks.text(&label, (left - ROOM, y), TEXT, HPos::Right)?;
        }
        for tick in parameter.ticks() {
            let (label, x) = (parameter.label(tick), x_of(tick));
            marks.line((x, bottom), (x, bottom + 18), 5)?;
            marks.text(&label, (x, bottom + 70), TEXT, HPos::Center)?;
        }
        let name = font::shorten(self.parameter, TEXT, right - left);
        marks.text(&name, (middle, bottom + 70 + LINE), TEXT, HPos::Center)?;
        marks.line((left, top), (left, bottom), 5)?;
        marks.line((left, bottom), (right, bottom), 5)?;

        let on_paper = |(value, gas)| (x_of(value), y_of(gas));
        let paths: Vec<Vec<Point>> = (self.curves.iter())
            .map(|(curve, _)| points(curve).into_iter().map(on_paper).collect())
            .collect();
        for ends in paths.iter().flat_map(|path| path.windows(2)) {
            marks.line(ends[0], ends[1], 6)?;
        }
        for (index, path) in paths.iter().enumerate() {
            (path.iter()).try_for_each(|point| self.marker(marks, index, *point))?;
        }
        Ok(())
    }

    fn marker(&self, marks: &Marks, curve: usize, at: Point) -> Drawn {
        marks.marker(at, MARKERS[curve % MARKERS.len()], self.curves[curve].1)
    }
}

fn fit(values: impl Iterator<Item = f64>, length: i32) -> Axis {
    let extents: Vec<_> = values.map(|value| Extent { value, room: ROOM }).collect();
    Axis::fit(&extents, length)
}
