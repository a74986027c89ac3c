//! A drawing as a one-page vector PDF, with a subset of the font embedded, as publishers ask.
//! It has no date and no identifier, so the same drawing gives the same bytes.

use std::collections::BTreeSet;

use pdf_writer::types::{CidFontType, FontFlags, SystemInfo, UnicodeCmap};
use pdf_writer::{Content, Finish, Name, Pdf, Rect, Ref, Str, TextStr};
use subsetter::GlyphRemapper;

use super::canvas::{Drawing, Point, Rgb, Shape};
use super::font::{self, FACE, Glyph};
use crate::Error;

const CATALOG: Ref = Ref::new(1);
const PAGES: Ref = Ref::new(2);
const PAGE: Ref = Ref::new(3);
const CONTENT: Ref = Ref::new(4);
const INFO: Ref = Ref::new(5);
const FONT: Ref = Ref::new(6);
const CID_FONT: Ref = Ref::new(7);
const DESCRIPTOR: Ref = Ref::new(8);
const FONT_FILE: Ref = Ref::new(9);
const TO_UNICODE: Ref = Ref::new(10);

const FONT_RESOURCE: Name = Name(b"F1");
const IDENTITY: SystemInfo = SystemInfo {
    registry: Str(b"Adobe"),
    ordering: Str(b"Identity"),
    supplement: 0,
};

pub fn write(drawing: &Drawing, title: &str) -> Result<Vec<u8>, Error> {
    let [width, height] = [drawing.width, drawing.height].map(|tenths| tenths as f32 / 10.0);
    let mut pdf = Pdf::new();
    // Older pdflatex warns about including a newer version than its own.
    pdf.set_version(1, 4);
    pdf.catalog(CATALOG).pages(PAGES);
    pdf.pages(PAGES).kids([PAGE]).count(1);
    pdf.document_info(INFO).title(TextStr(title));
    let mut page = pdf.page(PAGE);
    page.parent(PAGES)
        .media_box(Rect::new(0.0, 0.0, width, height))
        .contents(CONTENT);
    page.resources().fonts().pair(FONT_RESOURCE, FONT);
    page.finish();

    let mut subset = Subset {
        ids: GlyphRemapper::new(),
        glyphs: BTreeSet::new(),
    };
    let mut content = Content::new();
    content.transform([0.1, 0.0, 0.0, -0.1, 0.0, height]);
    for shape in &drawing.shapes {
        draw(&mut content, shape, &mut subset);
    }
    pdf.stream(CONTENT, &content.finish());
    subset.embed(&mut pdf)?;
    Ok(pdf.finish())
}

fn draw(content: &mut Content, shape: &Shape, subset: &mut Subset) {
    match shape {
        Shape::Fill { points, color } => {
            let [r, g, b] = channels(*color);
            trace(content.set_fill_rgb(r, g, b), points).fill_nonzero();
        }
        Shape::Stroke {
            points,
            color,
            width,
        } => {
            let [r, g, b] = channels(*color);
            content
                .set_stroke_rgb(r, g, b)
                .set_line_width(*width as f32);
            trace(content, points).stroke();
        }
        Shape::Text {
            text,
            origin: (x, y),
            size,
        } => {
            content
                .set_fill_gray(0.0)
                .begin_text()
                .set_font(FONT_RESOURCE, *size as f32)
                .set_text_matrix([1.0, 0.0, 0.0, -1.0, *x as f32, *y as f32])
                .show(Str(&subset.encode(text)))
                .end_text();
        }
    }
}

fn trace<'a>(content: &'a mut Content, points: &[Point]) -> &'a mut Content {
    for (index, &(x, y)) in points.iter().enumerate() {
        match index {
            0 => content.move_to(x as f32, y as f32),
            _ if index > 1 && (x, y) == points[0] => content.close_path(),
            _ => content.line_to(x as f32, y as f32),
        };
    }
    content
}

fn channels((r, g, b): Rgb) -> [f32; 3] {
    [r, g, b].map(|channel| (f32::from(channel) / 0.255).round() / 1000.0)
}

/// The glyphs in use, and their numbers in the embedded font.
struct Subset {
    ids: GlyphRemapper,
    glyphs: BTreeSet<Glyph>,
}

impl Subset {
    fn encode(&mut self, text: &str) -> Vec<u8> {
        let glyphs = font::glyphs(text);
        self.glyphs.extend(&glyphs);
        glyphs
            .iter()
            .flat_map(|glyph| self.ids.remap(glyph.id).to_be_bytes())
            .collect()
    }

    fn embed(mut self, pdf: &mut Pdf) -> Result<(), Error> {
        let name = format!("{}+{}", self.tag(), font::NAME);
        let name = Name(name.as_bytes());
        let per_mille = |units: f32| units * 1000.0 / f32::from(FACE.units_per_em());
        pdf.type0_font(FONT)
            .base_font(name)
            .encoding_predefined(Name(b"Identity-H"))
            .descendant_font(CID_FONT)
            .to_unicode(TO_UNICODE);

        let mut to_unicode = UnicodeCmap::new(Name(b"Custom"), IDENTITY);
        let mut cid_font = pdf.cid_font(CID_FONT);
        cid_font
            .subtype(CidFontType::Type2)
            .base_font(name)
            .system_info(IDENTITY)
            .font_descriptor(DESCRIPTOR)
            .cid_to_gid_map_predefined(Name(b"Identity"));
        let mut widths = cid_font.widths();
        for glyph in &self.glyphs {
            let id = self.ids.remap(glyph.id);
            widths.consecutive(id, [per_mille(glyph.advance.into())]);
            to_unicode.pair(id, glyph.character);
        }
        widths.finish();
        cid_font.finish();
        pdf.cmap(TO_UNICODE, &to_unicode.finish());

        let bounds = FACE.global_bounding_box();
        let [left, bottom, right, top, ascent, descent] = [
            bounds.x_min,
            bounds.y_min,
            bounds.x_max,
            bounds.y_max,
            FACE.ascender(),
            FACE.descender(),
        ]
        .map(|units| per_mille(units.into()));
        pdf.font_descriptor(DESCRIPTOR)
            .name(name)
            .flags(FontFlags::SYMBOLIC)
            .bbox(Rect::new(left, bottom, right, top))
            .italic_angle(0.0)
            .ascent(ascent)
            .descent(descent)
            .cap_height(729.0)
            .stem_v(80.0)
            .font_file2(FONT_FILE);
        let file = subsetter::subset(font::data(), 0, &self.ids).map_err(Error::new)?;
        pdf.stream(FONT_FILE, &file)
            .pair(Name(b"Length1"), file.len() as i32);
        Ok(())
    }

    /// Six letters that tell this subset from the others in a paper that includes several figures.
    fn tag(&self) -> String {
        let mix = |hash: u64, id: u16| (hash ^ u64::from(id)).wrapping_mul(0x100_0000_01b3);
        let hash = self.ids.remapped_gids().fold(0xcbf2_9ce4_8422_2325, mix);
        (0..6)
            .map(|place| char::from(b'A' + (hash / 26_u64.pow(place) % 26) as u8))
            .collect()
    }
}
