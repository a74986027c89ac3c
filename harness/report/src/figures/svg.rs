//! A drawing as SVG.
//!
//! Letters are outlines, so every viewer shows the same. Invisible text lies on top of them, to
//! be searched, copied and read aloud.

use std::collections::BTreeSet;

use ttf_parser::{GlyphId, OutlineBuilder};

use super::canvas::{Drawing, Point, Rgb, Shape};
use super::font::{self, FACE};
use crate::escape::markup;
use crate::number::short;

/// `id` keeps the ids of several figures in one page apart.
pub fn write(drawing: &Drawing, id: &str, title: &str) -> String {
    let mut used = BTreeSet::new();
    let mut body = String::new();
    for shape in &drawing.shapes {
        body += &match shape {
            Shape::Fill { points, color } => {
                format!("<path d=\"{}\" fill=\"{}\"/>\n", path(points), hex(*color))
            }
            Shape::Stroke {
                points,
                color,
                width,
            } => format!(
                "<path d=\"{}\" fill=\"none\" stroke=\"{}\" stroke-width=\"{width}\"/>\n",
                path(points),
                hex(*color)
            ),
            Shape::Text { text, origin, size } => label(text, *origin, *size, id, &mut used),
        };
    }
    let outlines: String = used.into_iter().map(|glyph| outline(glyph, id)).collect();
    let Drawing { width, height, .. } = *drawing;
    let [width_pt, height_pt] = [width, height].map(|tenths| short(f64::from(tenths) / 10.0));
    format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" xmlns:xlink=\"http://www.w3.org/1999/xlink\" \
         width=\"{width_pt}pt\" height=\"{height_pt}pt\" viewBox=\"0 0 {width} {height}\">\n\
         <title>{}</title>\n<defs>\n{outlines}</defs>\n\
         <rect width=\"{width}\" height=\"{height}\" fill=\"#fff\"/>\n{body}</svg>\n",
        markup(title)
    )
}

fn label(text: &str, (x, y): Point, size: i32, id: &str, used: &mut BTreeSet<u16>) -> String {
    let scale = f64::from(size) / f64::from(FACE.units_per_em());
    let mut svg = format!("<g transform=\"matrix({scale:.6} 0 0 -{scale:.6} {x} {y})\">");
    let mut pen = 0;
    for glyph in font::glyphs(text) {
        if glyph.character != ' ' {
            used.insert(glyph.id);
            svg += &format!("<use xlink:href=\"#{id}{}\" x=\"{pen}\"/>", glyph.id);
        }
        pen += u32::from(glyph.advance);
    }
    let width = font::width(text, size);
    svg + &format!(
        "</g>\n<text x=\"{x}\" y=\"{y}\" font-size=\"{size}\" textLength=\"{width}\" fill-opacity=\"0\">{}</text>\n",
        markup(text)
    )
}

fn outline(glyph: u16, id: &str) -> String {
    let mut data = PathData::default();
    FACE.outline_glyph(GlyphId(glyph), &mut data);
    format!("<path id=\"{id}{glyph}\" d=\"{}\"/>\n", data.0)
}

fn path(points: &[Point]) -> String {
    let pairs: Vec<_> = points.iter().map(|(x, y)| format!("{x} {y}")).collect();
    let end = if points.len() > 2 && points.first() == points.last() {
        "Z"
    } else {
        ""
    };
    format!("M{}{end}", pairs.join("L"))
}

fn hex((r, g, b): Rgb) -> String {
    format!("#{r:02x}{g:02x}{b:02x}")
}

#[derive(Default)]
struct PathData(String);

impl OutlineBuilder for PathData {
    fn move_to(&mut self, x: f32, y: f32) {
        self.0 += &format!("M{x:.0} {y:.0}");
    }

    fn line_to(&mut self, x: f32, y: f32) {
        self.0 += &format!("L{x:.0} {y:.0}");
    }

    fn quad_to(&mut self, x1: f32, y1: f32, x: f32, y: f32) {
        self.0 += &format!("Q{x1:.0} {y1:.0} {x:.0} {y:.0}");
    }

    fn curve_to(&mut self, x1: f32, y1: f32, x2: f32, y2: f32, x: f32, y: f32) {
        self.0 += &format!("C{x1:.0} {y1:.0} {x2:.0} {y2:.0} {x:.0} {y:.0}");
    }

    fn close(&mut self) {
        self.0.push('Z');
    }
}
