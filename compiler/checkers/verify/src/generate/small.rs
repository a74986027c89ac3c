//! Values whose bounds a compiler can see, which lets it store them in fewer bits.

use super::draft::or;
use super::numbers::with_type;
use super::places::Place;
use super::{Feature, Generator};
use prisma_ir::Type;

impl Generator {
    /// Decides whether a variable is only ever given small values.
    pub(super) fn make_small(&mut self, name: &str) -> bool {
        let is_small = self.has(Feature::SmallValues) && self.chance(45);
        self.small.extend(is_small.then(|| name.to_owned()));
        is_small
    }

    pub(super) fn is_small(&self, place: &Place) -> bool {
        self.small.contains(&place.variable)
    }

    /// A value of type `ty` to store in `place`.
    pub(super) fn value_for(&mut self, place: &Place, ty: &Type) -> String {
        if self.is_small(place) {
            self.small_value(ty)
        } else {
            self.hinted(ty)
        }
    }

    pub(super) fn small_value(&mut self, ty: &Type) -> String {
        let text = match ty {
            Type::Int(int) => {
                let bound = self.pick(&[1, 2, 3, 4, 7, 8, 15, 16, 100]);
                let has_room = self.spend();
                match self.rng.u8(..10) {
                    0..=1 if has_room => format!("({} & {bound})", self.expr(ty)),
                    2 if has_room => format!("({} % {bound})", self.expr(ty)),
                    3..=4 if has_room => self.nested(|this| {
                        let op = this.pick(&["+", "+", "*", "|", "^", "&"]);
                        format!("({} {op} {})", this.small_value(ty), this.small_value(ty))
                    }),
                    5..=7 => self.small_variable(ty).unwrap_or_else(|| self.zero(ty)),
                    _ => with_type(*int, &bound.to_string()),
                }
            }
            Type::Array(..) | Type::Vec(_) | Type::Tuple(_) | Type::Struct(_) => {
                self.assemble(ty, Self::small_value)
            }
            _ => self.leaf(ty),
        };
        or(&text, &self.zero(ty))
    }

    /// An operator and operand for a compound assignment that keeps a value small, at first.
    pub(super) fn small_step(&mut self, ty: &Type) -> (&'static str, String) {
        match self.pick(&["+", "+", "+", "|", "^", "*", "<<", ">>", "&"]) {
            op @ ("<<" | ">>") => (op, "1u8".into()),
            op => (op, self.small_value(ty)),
        }
    }

    fn small_variable(&mut self, ty: &Type) -> Option<String> {
        let place = self.nested(|this| this.place(false, |ty| ty.as_int().is_some()))?;
        let value = format!("({} as {ty})", place.text);
        self.is_small(&place)
            .then(|| self.guarded_value(&place, &value, ty))
    }
}
