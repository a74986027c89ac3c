//! A plotters back end that records shapes, so that one drawing gives both the SVG and the PDF.

use std::convert::Infallible;

use plotters_backend::text_anchor::{HPos, VPos};
use plotters_backend::{
    BackendColor, BackendStyle, BackendTextStyle, DrawingBackend, DrawingErrorKind,
};

use super::font;

/// From the top left, in tenths of a point.
pub type Point = (i32, i32);
pub type Rgb = (u8, u8, u8);

pub struct Drawing {
    pub width: i32,
    pub height: i32,
    pub shapes: Vec<Shape>,
}

pub enum Shape {
    Fill {
        points: Vec<Point>,
        color: Rgb,
    },
    /// Closed if it ends where it starts.
    Stroke {
        points: Vec<Point>,
        color: Rgb,
        width: u32,
    },
    /// Black, and starting at `origin` on the baseline.
    Text {
        text: String,
        origin: Point,
        size: i32,
    },
}

impl Drawing {
    pub fn new(width: i32, height: i32) -> Self {
        Self {
            width,
            height,
            shapes: Vec::new(),
        }
    }
}

pub struct Canvas<'a>(pub &'a mut Drawing);

type Drawn<T = ()> = Result<T, DrawingErrorKind<Infallible>>;

impl DrawingBackend for Canvas<'_> {
    type ErrorType = Infallible;

    fn get_size(&self) -> (u32, u32) {
        (self.0.width as u32, self.0.height as u32)
    }

    fn ensure_prepared(&mut self) -> Drawn {
        Ok(())
    }

    fn present(&mut self) -> Drawn {
        Ok(())
    }

    fn draw_pixel(&mut self, (x, y): Point, color: BackendColor) -> Drawn {
        self.draw_rect((x, y), (x + 1, y + 1), &color, true)
    }

    fn draw_line<S: BackendStyle>(&mut self, from: Point, to: Point, style: &S) -> Drawn {
        self.draw_path([from, to], style)
    }

    fn draw_rect<S: BackendStyle>(
        &mut self,
        (left, top): Point,
        (right, bottom): Point,
        style: &S,
        fill: bool,
    ) -> Drawn {
        let corners = [(left, top), (right, top), (right, bottom), (left, bottom)];
        match fill {
            true => self.fill_polygon(corners, style),
            false => self.draw_path(corners.into_iter().chain([(left, top)]), style),
        }
    }

    fn draw_path<S: BackendStyle, I: IntoIterator<Item = Point>>(
        &mut self,
        path: I,
        style: &S,
    ) -> Drawn {
        let points = path.into_iter().collect();
        self.0.shapes.push(Shape::Stroke {
            points,
            color: style.color().rgb,
            width: style.stroke_width(),
        });
        Ok(())
    }

    fn fill_polygon<S: BackendStyle, I: IntoIterator<Item = Point>>(
        &mut self,
        corners: I,
        style: &S,
    ) -> Drawn {
        let points = corners.into_iter().collect();
        self.0.shapes.push(Shape::Fill {
            points,
            color: style.color().rgb,
        });
        Ok(())
    }

    fn draw_text<S: BackendTextStyle>(&mut self, text: &str, style: &S, (x, y): Point) -> Drawn {
        let size = style.size() as i32;
        let width = font::width(text, size);
        let left = match style.anchor().h_pos {
            HPos::Left => x,
            HPos::Center => x - width / 2,
            HPos::Right => x - width,
        };
        let baseline = match style.anchor().v_pos {
            VPos::Top => y + size * 76 / 100,
            VPos::Center => y + size * 34 / 100,
            VPos::Bottom => y - size * 24 / 100,
        };
        let text = crate::escape::plain(text);
        self.0.shapes.push(Shape::Text {
            text,
            origin: (left, baseline),
            size,
        });
        Ok(())
    }

    fn estimate_text_size<S: BackendTextStyle>(&self, text: &str, style: &S) -> Drawn<(u32, u32)> {
        let size = style.size() as i32;
        Ok((font::width(text, size) as u32, size as u32))
    }
}
