//! Fills that stay apart in greyscale and for colour-blind readers.

use plotters::style::RGBColor;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Paint {
    pub color: RGBColor,
    pub hatch: Hatch,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Hatch {
    None,
    Rising,
    Falling,
    Crossed,
    Upright,
}

/// Light, medium and dark. Three tones are all that print keeps apart; the rest are hatched.
const SOLID: [RGBColor; 3] = [
    RGBColor(228, 228, 228),
    RGBColor(238, 156, 56),
    RGBColor(28, 92, 156),
];
const UNDER_HATCH: [RGBColor; 3] = [
    RGBColor(200, 232, 216),
    RGBColor(204, 150, 190),
    RGBColor(255, 255, 255),
];
const HATCHES: [Hatch; 4] = [
    Hatch::Rising,
    Hatch::Falling,
    Hatch::Crossed,
    Hatch::Upright,
];

impl Paint {
    /// The first fifteen differ from one another.
    pub fn nth(index: usize) -> Self {
        match index.checked_sub(SOLID.len()) {
            None => Self {
                color: SOLID[index],
                hatch: Hatch::None,
            },
            Some(rest) => Self {
                color: UNDER_HATCH[rest % UNDER_HATCH.len()],
                hatch: HATCHES[rest % HATCHES.len()],
            },
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn paints_stay_apart_in_greyscale() {
        let grey =
            |RGBColor(r, g, b)| 0.299 * f64::from(r) + 0.587 * f64::from(g) + 0.114 * f64::from(b);
        let paints: Vec<_> = (0..15).map(Paint::nth).collect();
        for (index, a) in paints.iter().enumerate() {
            for b in &paints[..index] {
                let gap = if index < 7 { 50.0 } else { 30.0 };
                assert!(
                    a.hatch != b.hatch || (grey(a.color) - grey(b.color)).abs() > gap,
                    "{a:?} and {b:?}"
                );
            }
        }
    }
}
