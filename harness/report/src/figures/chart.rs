//! Lays out horizontal bar charts: panels that share their rows and a legend.
//!
//! Lengths are in tenths of a point, as plotters draws at whole coordinates.

use plotters::prelude::*;
use plotters::style::text_anchor::HPos;

use super::axis::Axis;
use super::bar::Bar;
use super::canvas::{Canvas, Drawing};
use super::layout::{LINE, Legend, MARGIN, PANEL_GAP, SWATCH, panels_abreast};
use super::marks::{Area, Drawn, GRID, INK, LABEL_GAP, Marks, SMALL_TEXT, TEXT};
use super::paint::Paint;
use super::{font, labels};
use crate::Error;

const AXIS_HEIGHT: i32 = 200;
const NAMES_WIDTH: i32 = 900;
const ROW_GAP: i32 = 40;
/// Behind every other row, to lead the eye from a name to its bars.
const BAND: RGBColor = RGBColor(245, 245, 245);

pub struct Chart {
    pub width: i32,
    pub rows: Vec<String>,
    pub legend: Vec<(String, Paint)>,
    pub panels: Vec<Panel>,
}

pub struct Panel {
    pub title: Option<&'static str>,
    pub axis: &'static str,
    /// For each row of the chart, a bar or a gap in each lane.
    pub rows: Vec<Vec<Option<Bar>>>,
}

impl Chart {
    pub fn draw(&self) -> Result<Drawing, Error> {
        let legend = Legend::new(
            self.legend.iter().map(|(name, _)| name.as_str()),
            self.width,
        );
        let has_titles = self.panels.iter().any(|panel| panel.title.is_some());
        let titles = if has_titles { LINE + MARGIN } else { 0 };
        let row_height = self
            .panels
            .iter()
            .map(Panel::row_height)
            .fold(LINE, i32::max);
        let rows_height = row_height * self.rows.len().max(1) as i32;
        let tier_height = MARGIN + titles + rows_height + AXIS_HEIGHT + MARGIN;
        let abreast = panels_abreast(self.panels.len(), self.width - NAMES_WIDTH);
        let tiers = self.panels.chunks(abreast);

        let mut drawing = Drawing::new(self.width, legend.end() + tier_height * tiers.len() as i32);
        let root = Canvas(&mut drawing).into_drawing_area();
        let marks = Marks(&root);
        let swatch = |index: usize, (x, y)| {
            marks.bar((x, y - 28), (x + SWATCH, y + 28), self.legend[index].1)
        };
        legend.draw(&marks, swatch).map_err(Error::new)?;
        for (tier, panels) in (0..).zip(tiers) {
            let top = legend.end() + tier * tier_height + MARGIN + titles;
            (self.draw_tier(&root, panels, abreast, top, row_height)).map_err(Error::new)?;
        }
        drop(root);
        Ok(drawing)
    }

    fn draw_tier(
        &self,
        root: &Area,
        panels: &[Panel],
        abreast: usize,
        top: i32,
        row_height: i32,
    ) -> Drawn {
        let marks = Marks(root);
        let names = labels::distinct(&self.rows, TEXT, NAMES_WIDTH);
        let left = MARGIN
            + names
                .iter()
                .map(|name| font::width(name, TEXT))
                .fold(0, i32::max)
            + 2 * LABEL_GAP;
        for (row, name) in (0..).zip(&names) {
            let y = top + row * row_height + row_height / 2;
            if row % 2 == 0 {
                let corners = [(0, y - row_height / 2), (self.width, y + row_height / 2)];
                root.draw(&Rectangle::new(corners, BAND.filled()))?;
            }
            marks.text(name, (left - 2 * LABEL_GAP, y), TEXT, HPos::Right)?;
        }

        let pitch = (self.width - left) / abreast as i32;
        let height = row_height * self.rows.len().max(1) as i32 + AXIS_HEIGHT;
        for (index, panel) in (0..).zip(panels) {
            let area = root
                .clone()
                .shrink((left + index * pitch, top), (pitch - PANEL_GAP, height));
            panel.draw(&marks, &area, row_height)?;
        }
        Ok(())
    }
}

impl Panel {
    pub fn titled(self, title: &'static str) -> Self {
        Self {
            title: Some(title),
            ..self
        }
    }

    fn draw(&self, marks: &Marks, area: &Area, row_height: i32) -> Drawn {
        let (xs, ys) = area.get_pixel_range();
        let extents: Vec<_> = self
            .bars()
            .flat_map(|bar| bar.extents(xs.len() as i32))
            .collect();
        let axis = Axis::fit(&extents, xs.len() as i32);
        let mut plot = ChartBuilder::on(area)
            .x_label_area_size(AXIS_HEIGHT)
            .build_cartesian_2d(axis.clone(), 0..1)?;
        plot.configure_mesh()
            .disable_y_mesh()
            .bold_line_style(GRID.stroke_width(3))
            .axis_style(INK.stroke_width(5))
            .set_all_tick_mark_size(18)
            .label_style(("sans-serif", TEXT))
            .x_label_formatter(&|value| axis.label(*value))
            .x_desc(self.axis)
            .draw()?;
        if let Some(title) = self.title {
            marks.text(
                title,
                ((xs.start + xs.end) / 2, ys.start - LINE / 2),
                TEXT,
                HPos::Center,
            )?;
        }

        let x_of = |value: f64| plot.backend_coord(&(value, 0)).0;
        marks.line((x_of(0.0), ys.start), (x_of(0.0), ys.end - AXIS_HEIGHT), 5)?;
        for (row, lanes) in (0..).zip(&self.rows) {
            let top = ys.start + row * row_height;
            if lanes.iter().all(Option::is_none) {
                let (x, side) = match x_of(0.0) > (xs.start + xs.end) / 2 {
                    true => (x_of(0.0) - LABEL_GAP, HPos::Right),
                    false => (x_of(0.0) + LABEL_GAP, HPos::Left),
                };
                marks.text("none", (x, top + row_height / 2), SMALL_TEXT, side)?;
            }
            let thickness = (row_height - ROW_GAP) / self.lanes();
            for (lane, bar) in (0..).zip(lanes) {
                if let Some(bar) = bar {
                    let top = top + ROW_GAP / 2 + lane * thickness;
                    bar.draw(marks, &x_of, (top, top + thickness), &xs)?;
                }
            }
        }
        Ok(())
    }

    fn row_height(&self) -> i32 {
        let needs_room = self
            .bars()
            .any(|bar| bar.label.is_some() || bar.whiskers.is_some());
        ROW_GAP + self.lanes() * if needs_room { 66 } else { 44 }
    }

    fn lanes(&self) -> i32 {
        self.rows.iter().map(Vec::len).fold(1, usize::max) as i32
    }

    fn bars(&self) -> impl Iterator<Item = &Bar> {
        self.rows.iter().flatten().flatten()
    }
}
