//! The bars, whiskers and labels that charts are made of, at positions on the paper.

use std::convert::Infallible;

use plotters::coord::Shift;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use super::canvas::{Canvas, Point};
use super::paint::{Hatch, Paint};

pub type Area<'a> = DrawingArea<Canvas<'a>, Shift>;
pub type Drawn = Result<(), DrawingAreaErrorKind<Infallible>>;

/// Font sizes, in tenths of a point.
pub const TEXT: i32 = 70;
pub const SMALL_TEXT: i32 = 62;
pub const INK: RGBColor = RGBColor(20, 20, 20);
pub const GRID: RGBColor = RGBColor(205, 205, 205);
pub const LABEL_GAP: i32 = 20;
const HATCH_SPACING: i32 = 30;

pub struct Marks<'a, 'b>(pub &'a Area<'b>);

impl Marks<'_, '_> {
    /// Centred on the point's height.
    pub fn text(&self, text: &str, at: Point, size: i32, side: HPos) -> Drawn {
        let style = TextStyle::from(("sans-serif", size)).pos(Pos::new(side, VPos::Center));
        self.0.draw_text(text, &style, at)
    }

    pub fn line(&self, from: Point, to: Point, width: u32) -> Drawn {
        self.0
            .draw(&PathElement::new([from, to], INK.stroke_width(width)))
    }

    pub fn bar(&self, top_left: Point, bottom_right: Point, paint: Paint) -> Drawn {
        let corners = [top_left, bottom_right];
        self.0
            .draw(&Rectangle::new(corners, paint.color.filled()))?;
        let slants: &[i32] = match paint.hatch {
            Hatch::None => &[],
            Hatch::Rising => &[-1],
            Hatch::Falling => &[1],
            Hatch::Crossed => &[-1, 1],
            Hatch::Upright => &[0],
        };
        for slant in slants {
            self.hatch(corners, *slant)?;
        }
        self.0.draw(&Rectangle::new(corners, INK.stroke_width(3)))
    }

    /// A line from minimum to maximum, and a diamond at the mean.
    pub fn whiskers(&self, [min, mean, max]: [i32; 3], y: i32, paint: Paint) -> Drawn {
        self.line((min, y), (max, y), 6)?;
        for x in [min, max] {
            self.line((x, y - 20), (x, y + 20), 6)?;
        }
        self.marker((mean, y), &[(-28, 0), (0, -28), (28, 0), (0, 28)], paint)
    }

    /// A polygon whose corners are given from its middle.
    pub fn marker(&self, (x, y): Point, corners: &[Point], paint: Paint) -> Drawn {
        let closed = corners.iter().chain(corners.first());
        let outline: Vec<_> = closed.map(|(dx, dy)| (x + dx, y + dy)).collect();
        self.0
            .draw(&Polygon::new(outline.clone(), paint.color.filled()))?;
        self.0.draw(&PathElement::new(outline, INK.stroke_width(4)))
    }

    /// Lines that move `slant` to the right for each step down, cut to the rectangle.
    fn hatch(&self, [(left, top), (right, bottom)]: [Point; 2], slant: i32) -> Drawn {
        let height = bottom - top;
        for start in (left - height..right + height).step_by(HATCH_SPACING as usize) {
            let (enters, leaves) = match slant {
                1 => (left - start, right - start),
                -1 => (start - right, start - left),
                _ if (left..right).contains(&start) => (0, height),
                _ => continue,
            };
            let [from, to] =
                [enters.max(0), leaves.min(height)].map(|down| (start + slant * down, top + down));
            if from.1 < to.1 {
                self.line(from, to, 3)?;
            }
        }
        Ok(())
    }
}
