//! Branches, loops and jumps.

use super::draft::optional;
use super::numbers::with_type;
use super::types::words;
use super::{Feature, Generator, Power};
use prisma_ir::Type;

impl Generator {
    pub(super) fn control(&mut self) -> Option<String> {
        let loops = self.has(Feature::Loops) && self.scope.rounds < 10;
        Some(match self.rng.u8(..14) {
            0..=1 if loops => self.nested(Self::counted_loop),
            2 if loops => self.nested(Self::loop_over_elements)?,
            3..=4 if loops => self.nested(Self::conditional_loop),
            5..=7 if self.has(Feature::Jumps) => self.jump()?,
            8..=9 => self.matching(|this| format!("{{\n{}}}", this.statements(0, 2))) + "\n",
            _ => {
                let mut text = format!("if {} {}", self.expr(&Type::Bool), self.block());
                if self.chance(20) {
                    text += &optional(&format!(
                        " else if {} {}",
                        self.expr(&Type::Bool),
                        self.block()
                    ));
                }
                if self.chance(50) {
                    text += &optional(&format!(" else {}", self.block()));
                }
                text + "\n"
            }
        })
    }

    /// What a pattern binds after the `outer` locals is a reference here, unless it is a word. A
    /// guard that sees one must neither change the subject nor await.
    fn arm_guard(&mut self, outer: usize) -> String {
        let bound = self.scope.locals.split_off(outer);
        let sees_all = bound.iter().any(|it| !it.ty.is_word()) && self.rng.bool();
        if sees_all {
            self.scope
                .locals
                .iter_mut()
                .for_each(|it| it.mutable = false);
            if self.may(Power::Write) {
                self.scope.power = Power::View;
            }
        }
        self.scope
            .locals
            .extend(bound.into_iter().filter(|it| sees_all || it.ty.is_word()));
        self.expr(&Type::Bool)
    }

    /// A `match`, with an expression made by `body` in each arm.
    pub(super) fn matching(&mut self, mut body: impl FnMut(&mut Self) -> String) -> String {
        let ty = match self.rng.u8(..6) {
            0 => Type::Tuple([Type::Bool, self.integer_type()].into()),
            _ => self.ty_where(|ty| {
                ty.has_variants() || matches!(ty, Type::Bool | Type::Int(_) | Type::Enum(_))
            }),
        };
        let subject = self.expr(&ty);
        let mut arms = self.several(1, 3, |this| {
            this.nested(|this| {
                let outer = this.scope.locals.len();
                let pattern = this.refutable(&ty);
                let guard = if this.chance(20) {
                    format!(" if {}", this.nested(|this| this.arm_guard(outer)))
                } else {
                    String::new()
                };
                optional(&format!("{pattern}{guard} => {},\n", body(this)))
            })
        });
        arms.push(self.nested(|this| {
            let rest = if this.chance(30) {
                this.declare(&ty, false)
            } else {
                "_".into()
            };
            format!("{rest} => {},\n", body(this))
        }));
        format!("match {subject} {{\n{}}}", arms.concat())
    }

    /// A labelled block or a `loop`, which `break` gives its value.
    pub(super) fn labelled_value(&mut self, ty: &Type) -> String {
        let label = self.name("'l");
        self.scope
            .loops
            .iter_mut()
            .for_each(|(_, named)| *named = true);
        let (condition, early) = (self.expr(&Type::Bool), self.expr(ty));
        let start = format!(
            "if {condition} {{\nbreak {label} {early};\n}}\n{}",
            self.statement()
        );
        match self.rng.bool() {
            true => format!("({label}: {{\n{start}{}\n}})", self.expr(ty)),
            false => format!("({label}: loop {{\n{start}break {};\n}})", self.expr(ty)),
        }
    }

    pub(super) fn refutable(&mut self, ty: &Type) -> String {
        let low = self.rng.u8(..3);
        match (ty, self.rng.u8(..5)) {
            (Type::Tuple(members), 0) => {
                let name = self.declare(&members[1], false);
                format!("(true, {name}) | (_, {name} @ {low}..)")
            }
            (Type::Tuple(members), _) => format!(
                "({}, {})",
                self.refutable(&members[0]),
                self.refutable(&members[1])
            ),
            _ if ty.has_variants() => self.variant_pattern(ty),
            (Type::Int(_), 0) => format!("{low}..={}", low + self.rng.u8(..40)),
            (Type::Int(int), 1) => format!("{low} | {}", self.digits(*int)),
            (Type::Int(int), 2) => self.digits(*int),
            (Type::Int(_), _) => low.to_string(),
            (_, 0) => format!("{} | {}", self.literal(ty), self.literal(ty)),
            _ => self.literal(ty),
        }
    }

    fn block(&mut self) -> String {
        format!("{{\n{}}}", self.nested(|this| this.statements(1, 3)))
    }

    fn jump(&mut self) -> Option<String> {
        let jump = match self.pick_from(self.scope.loops.clone()) {
            Some((label, named)) if self.chance(85) => {
                let is_innermost = self.scope.loops.last().is_some_and(|last| last.0 == label);
                let label = if is_innermost && !named && self.chance(60) {
                    ""
                } else {
                    &label
                };
                format!("{} {label}", self.pick(&["break", "continue"]))
            }
            _ => match self.scope.returns.clone()? {
                ty if ty.is_unit() => "return".into(),
                ty => format!("return {}", self.hinted(&ty)),
            },
        };
        let ty = self.integer_type();
        let condition = if self.chance(50) {
            self.expr(&Type::Bool)
        } else {
            format!("{} & 3 == 1", self.expr(&ty))
        };
        let before = self.nested(|this| this.statements(0, 1));
        Some(format!(
            "if {condition} {{\n{before}{};\n}}\n",
            jump.trim_end()
        ))
    }

    fn counted_loop(&mut self) -> String {
        let ty = self.integer_type();
        let int = ty.as_int().expect("the type is an integer");
        let start = with_type(
            int,
            self.pick(&["0", "0", "1", if int.signed { "-2" } else { "0" }]),
        );
        let range = match self.rng.u8(..8) {
            0 => format!("({ty}::MAX - 2)..={ty}::MAX"),
            1 => format!("({} % 3)..{}", self.expr(&ty), with_type(int, "3")),
            2 => format!("{start}..=({} & 3)", self.expr(&ty)),
            3..=4 => format!("{start}..({} % 5)", self.expr(&ty)),
            _ => format!("{start}..{}", self.rng.u8(1..4)),
        };
        let range = if self.chance(15) {
            format!("({range}).rev()")
        } else {
            range
        };
        let header = format!("for {} in {range}", self.declare(&ty, false));
        self.repeat(&header, "")
    }

    fn loop_over_elements(&mut self) -> Option<String> {
        if self.has(Feature::Iterators) && self.chance(50) {
            let (items, item) = self.iterator();
            let header = format!("for {} in {items}", self.pattern(&item));
            return Some(self.repeat(&header, ""));
        }
        let ty = self.ty_where(|ty| ty.element().is_some() && words(ty) < 14);
        let element = ty.element()?;
        let list = self.expr(&ty);
        let item = self.pattern(element);
        let header = match self.rng.u8(..5) {
            0 => format!("for {item} in {list}.iter().rev()"),
            1 => format!(
                "for ({}, {item}) in {list}.iter().enumerate()",
                self.declare(&Type::U256, false)
            ),
            _ => format!("for {item} in {list}"),
        };
        self.scope.rounds *= if ty == Type::Bytes { 12 } else { 1 };
        Some(self.repeat(&header, ""))
    }

    fn conditional_loop(&mut self) -> String {
        let (counter, rounds) = (self.declare(&Type::U8, false), self.rng.u8(1..4));
        self.scope
            .loops
            .iter_mut()
            .for_each(|(_, named)| *named = true);
        let count = format!("{counter} += 1;\n");
        let looped = match self.rng.u8(..4) {
            0 => self.repeat(
                "loop",
                &format!("{count}if {counter} > {rounds} {{\nbreak;\n}}\n"),
            ),
            1 => self.repeat(&format!("while {counter} < {rounds}"), &count),
            _ => {
                let (ty, bound) = (self.integer_type(), format!("{counter} < {rounds}"));
                let mut parts = [format!("{} & 3 != 2", self.expr(&ty)), bound];
                self.rng.shuffle(&mut parts);
                self.repeat(&format!("while {}", parts.join(" && ")), &count)
            }
        };
        format!("let mut {counter}: u8 = 0;\n{looped}")
    }

    fn repeat(&mut self, header: &str, first: &str) -> String {
        let label = self.name("'l");
        self.scope.loops.push((label.clone(), false));
        self.scope.rounds *= 3;
        format!("{label}: {header} {{\n{first}{}}}\n", self.statements(1, 4))
    }
}
