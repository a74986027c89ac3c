//! DejaVu Sans Condensed, compiled in, so that figures need no font from the system.

use std::sync::LazyLock;

use ttf_parser::{Face, GlyphId};

use crate::escape;

pub const NAME: &str = "DejaVuSansCondensed";

pub static FACE: LazyLock<Face<'static>> =
    LazyLock::new(|| Face::parse(data(), 0).expect("the compiled-in font is valid"));

pub fn data() -> &'static [u8] {
    dejavu::sans_condensed::regular()
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Glyph {
    pub id: u16,
    pub character: char,
    /// In the font's units.
    pub advance: u16,
}

/// A character that the font lacks is spelled in ASCII, and so are the scripts that run from
/// right to left, as glyphs are set in order.
pub fn glyphs(text: &str) -> Vec<Glyph> {
    let settable = |c: char| FACE.glyph_index(c).is_some() && !('\u{590}'..='\u{8ff}').contains(&c);
    let glyph = |character| {
        let id = FACE.glyph_index(character).unwrap_or(GlyphId(0));
        Glyph {
            id: id.0,
            character,
            advance: FACE.glyph_hor_advance(id).unwrap_or(0),
        }
    };
    escape::transliterate(&escape::plain(text), settable)
        .chars()
        .map(glyph)
        .collect()
}

pub fn width(text: &str, size: i32) -> i32 {
    let units: i64 = glyphs(text)
        .iter()
        .map(|glyph| i64::from(glyph.advance))
        .sum();
    (units * i64::from(size) / i64::from(FACE.units_per_em())) as i32
}

/// Takes out the middle of a text that is too wide: similar names tend to differ at an end.
pub fn shorten(text: &str, size: i32, most: i32) -> String {
    if width(text, size) <= most {
        return text.to_owned();
    }
    let characters: Vec<char> = text.chars().collect();
    let keeping = |count: usize| -> String {
        let (head, tail) = (
            &characters[..count - count / 2],
            &characters[characters.len() - count / 2..],
        );
        head.iter().chain(&['…']).chain(tail).collect()
    };
    let candidates = (0..characters.len().min(100)).map(keeping);
    candidates
        .take_while(|text| width(text, size) <= most)
        .last()
        .unwrap_or_default()
}
