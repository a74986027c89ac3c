//! What bar charts and line plots share: the legend, and how panels fill a width.

use plotters::style::text_anchor::HPos;

use super::canvas::Point;
use super::font;
use super::marks::{Drawn, LABEL_GAP, Marks, TEXT};

pub const MARGIN: i32 = 20;
pub const LINE: i32 = 100;
pub const PANEL_GAP: i32 = 90;
pub const SWATCH: i32 = 110;
/// Room for the longest title of an axis.
const LEAST_PANEL_WIDTH: i32 = 1000;

/// How many panels stand side by side. The others go below, in tiers of about the same number.
pub fn panels_abreast(panels: usize, width: i32) -> usize {
    let most = (width / LEAST_PANEL_WIDTH).max(1) as usize;
    panels.div_ceil(panels.div_ceil(most))
}

/// Each entry's text, and the left end of its middle line.
pub struct Legend(Vec<(String, Point)>);

impl Legend {
    /// Entries wrap like words.
    pub fn new<'a>(names: impl Iterator<Item = &'a str>, width: i32) -> Self {
        let shorten = |name| font::shorten(name, TEXT, width - SWATCH - LABEL_GAP - 2 * MARGIN);
        let texts: Vec<String> = names.map(shorten).collect();
        let needs = |text: &str| SWATCH + LABEL_GAP + font::width(text, TEXT);
        let total: i32 = texts.iter().map(|text| needs(text) + PANEL_GAP).sum();
        let start = ((width - total + PANEL_GAP) / 2).max(MARGIN);
        let (mut x, mut y) = (start, MARGIN + LINE / 2);
        let place = |text: String| {
            if x + needs(&text) > width - MARGIN && x > start {
                (x, y) = (start, y + LINE);
            }
            let here = (x, y);
            x += needs(&text) + PANEL_GAP;
            (text, here)
        };
        Self(texts.into_iter().map(place).collect())
    }

    /// Its lower edge.
    pub fn end(&self) -> i32 {
        self.0.last().map_or(0, |(_, (_, y))| y + LINE / 2)
    }

    pub fn draw(&self, marks: &Marks, swatch: impl Fn(usize, Point) -> Drawn) -> Drawn {
        for (index, (text, (x, y))) in self.0.iter().enumerate() {
            swatch(index, (*x, *y))?;
            marks.text(text, (x + SWATCH + LABEL_GAP, *y), TEXT, HPos::Left)?;
        }
        Ok(())
    }
}
