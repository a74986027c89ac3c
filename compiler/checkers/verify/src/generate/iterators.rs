//! Iterators and closures, `&mut` references, and the methods that rearrange collections.

use super::places::grows;
use super::types::words;
use super::{Generator, Power};
use prisma_ir::Type;

impl Generator {
    /// A closure, from which no jump leads out.
    pub(super) fn closure(&mut self, parameters: &[&Type], returns: &Type) -> String {
        self.nested(|this| {
            this.scope.loops.clear();
            this.scope.returns = Some(returns.clone());
            this.scope.rounds *= 3;
            this.scope.is_closure = true;
            let names: Vec<String> = parameters
                .iter()
                .map(|ty| this.declare(ty, false))
                .collect();
            format!("|{}| {}", names.join(", "), this.expr(returns))
        })
    }

    /// An iterator, and the type of its items.
    pub(super) fn iterator(&mut self) -> (String, Type) {
        match self.chance(50) {
            true => self.pure(|this| this.adapted(true)),
            false => self.adapted(false),
        }
    }

    fn adapted(&mut self, is_pure: bool) -> (String, Type) {
        let (mut text, mut item) = self.source();
        let (mut has_closures, mut is_reversible) = (false, true);
        for _ in 0..self.rng.u8(..4) {
            // Closures before a `zip` must change nothing.
            let kind = self.rng.u8(..if has_closures && !is_pure { 8 } else { 9 });
            let adapter = match kind {
                0..=1 => {
                    let (from, to) = (item.clone(), self.ty());
                    item = to;
                    format!("map({})", self.closure(&[&from], &item))
                }
                2 => format!("filter({})", self.closure(&[&item], &Type::Bool)),
                3..=4 if is_reversible => "rev()".into(),
                3..=5 => format!(
                    "{}({} % 4)",
                    self.pick(&["skip", "take"]),
                    self.expr(&Type::U8)
                ),
                6 if self.chance(50) => {
                    format!("step_by({})", self.pick(&[1, 2, 3, 127, 200, 256]))
                }
                6 => format!("step_by({} % 3 + 1)", self.expr(&Type::U8)),
                7 => {
                    item = Type::Tuple([Type::U256, item].into());
                    "enumerate()".into()
                }
                _ => {
                    let (other, ty) = self.source();
                    item = Type::Tuple([item, ty].into());
                    format!("zip({other})")
                }
            };
            has_closures |= kind <= 2;
            is_reversible &= !has_closures || kind <= 4;
            text += &format!(".{adapter}");
        }
        (text, item)
    }

    /// An iterator with a consumer that gives `ty`.
    pub(super) fn consumed(&mut self, ty: &Type) -> Option<String> {
        if ty.is_unit() || self.scope.rounds >= 10 {
            return None;
        }
        let (items, item) = self.iterator();
        let test = |this: &mut Self| this.closure(&[&item], &Type::Bool);
        let consumer = match (ty, self.rng.u8(..4)) {
            (_, 0) => format!(
                "fold({}, {})",
                self.expr(ty),
                self.closure(&[ty, &item], ty)
            ),
            (Type::Bool, _) => format!("{}({})", self.pick(&["any", "all"]), test(self)),
            (Type::Int(_), 1) => return Some(format!("({items}.count() as {ty})")),
            (Type::Int(_), 2) => {
                return Some(format!(
                    "({items}.position({}).unwrap_or(9) as {ty})",
                    test(self)
                ));
            }
            (Type::Int(_), _) => format!("map({} % 8).sum::<{ty}>()", self.closure(&[&item], ty)),
            (Type::Vec(element), _) => {
                format!("map({}).collect::<{ty}>()", self.closure(&[&item], element))
            }
            (_, choice) => {
                let payload = ty.as_option().unwrap_or(ty);
                let mapped = self.closure(&[&item], payload);
                let last = match choice {
                    1 if payload.is_word() => self.pick(&["min()", "max()"]).into(),
                    1 => format!("max_by_key({})", self.closure(&[payload], &Type::U8)),
                    2 => format!("find({})", self.closure(&[payload], &Type::Bool)),
                    _ => self.pick(&["next()", "last()", "nth(1)"]).into(),
                };
                format!(
                    "map({mapped}).{last}{}",
                    if payload == ty {
                        ".unwrap_or_default()"
                    } else {
                        ""
                    }
                )
            }
        };
        Some(format!("{items}.{consumer}"))
    }

    /// A method that moves the elements of a collection.
    pub(super) fn rearrangement(&mut self) -> Option<String> {
        let mut place = self.place(true, |ty| ty.element().is_some() && words(ty) < 14)?;
        let element = place.ty.element()?.clone();
        let is_growable = grows(&place.ty);
        let (call, length) = match self.rng.u8(..if is_growable { 10 } else { 4 }) {
            0 => ("reverse()".into(), 0),
            1 if element.is_word() && self.chance(50) => ("sort()".into(), 0),
            1 if self.chance(50) => (
                format!(
                    "sort_by_key({})",
                    self.pure(|it| it.closure(&[&element], &Type::U8))
                ),
                0,
            ),
            1 => (format!("fill({})", self.value_for(&place, &element)), 0),
            2 => (format!("swap(0, {}.len() - 1)", place.text), 1),
            3 => (
                format!(
                    "iter_mut().for_each(|item| *item = {})",
                    self.plain_value(&element)
                ),
                0,
            ),
            4..=5 => (
                format!(
                    "insert({} % 2, {})",
                    self.expr(&Type::U8),
                    self.value_for(&place, &element)
                ),
                1,
            ),
            6 => (
                format!(
                    "{}({} % 2)",
                    self.pick(&["remove", "swap_remove"]),
                    self.expr(&Type::U8)
                ),
                2,
            ),
            7 => (format!("truncate({} % 4)", self.expr(&Type::U8)), 0),
            8 => (
                format!(
                    "resize({} % 4, {})",
                    self.expr(&Type::U8),
                    self.value_for(&place, &element)
                ),
                0,
            ),
            _ => (
                format!("retain({})", self.closure(&[&element], &Type::Bool)),
                0,
            ),
        };
        let statement = format!("{}.{call};\n", place.text);
        if is_growable && length > 0 {
            place.require(length);
        }
        Some(self.guarded(&place, &statement))
    }

    /// A write through a `&mut` reference, or `Map::remove`.
    pub(super) fn write_by_reference(&mut self) -> Option<String> {
        if self.may(Power::Write) && self.chance(20) {
            let maps = self.fields.iter().filter_map(|field| match &field.ty {
                Type::Map(key, value) if !value.contains_map() => {
                    Some((field.name.clone(), key.clone(), value.clone()))
                }
                _ => None,
            });
            let (map, key, value) = self.pick_from(maps.collect())?;
            let key = self.leaf(&key);
            return Some(format!(
                "let {} = {map}.remove(&{key});\n",
                self.declare(&value, false)
            ));
        }
        let place = self.place(true, |_| true)?;
        let (target, ty) = (&place.text, &place.ty);
        let statement = match self.rng.u8(..4) {
            0 => format!("let _ = std::mem::take(&mut {target});\n"),
            1 => format!(
                "let _ = std::mem::replace(&mut {target}, {});\n",
                self.value_for(&place, ty)
            ),
            2 => {
                let other = self.place_of(true, ty)?;
                self.guarded(
                    &other,
                    &format!("std::mem::swap(&mut {target}, &mut {});\n", other.text),
                )
            }
            _ => format!(
                "{{\nlet reference = &mut {target};\n*reference = {};\n}}\n",
                self.value_for(&place, ty)
            ),
        };
        Some(self.guarded(&place, &statement))
    }

    /// An expression without jumps, for a closure.
    fn plain_value(&mut self, ty: &Type) -> String {
        self.nested(|this| {
            this.scope.loops.clear();
            this.scope.returns = None;
            this.leaf(ty)
        })
    }

    fn source(&mut self) -> (String, Type) {
        let ty = self.ty_where(|ty| *ty != Type::Bytes && ty.element().is_some() && words(ty) < 14);
        if let Some(element) = ty.element().filter(|_| self.chance(70)) {
            return (format!("{}.iter()", self.leaf(&ty)), element.clone());
        }
        let ty = self.integer_type();
        let range = match self.rng.u8(..3) {
            0 => format!("({ty}::MAX - 3)..={ty}::MAX"),
            1 => format!("({} % 3)..=3", self.expr(&ty)),
            _ => format!("1..({} % 6)", self.expr(&ty)),
        };
        (format!("({range})"), ty)
    }
}
