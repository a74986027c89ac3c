//! Expressions of a given type.

use super::draft::or;
use super::numbers::{COMPARISONS, with_type};
use super::types::words;
use super::variants::variant;
use super::{Feature, Generator, Power, tuple};
use crate::compare::PARTIES;
use alloy_primitives::B256;
use prisma_fuzz::GENERATOR;
use prisma_ir::Type;

impl Generator {
    /// An expression that has type `ty` wherever it stands, and binds as tightly as a variable.
    pub(super) fn expr(&mut self, ty: &Type) -> String {
        let composite = self.spend() && self.rng.usize(..8) >= self.scope.depth.max(2);
        let text = composite
            .then(|| self.nested(|this| this.composite(ty)))
            .flatten();
        let text = text.unwrap_or_else(|| self.leaf(ty));
        or(&text, &self.zero(ty))
    }

    /// An expression for a place where `ty` is expected.
    pub(super) fn hinted(&mut self, ty: &Type) -> String {
        match ty {
            Type::Int(int) if self.chance(15) => self.digits(*int),
            Type::Vec(_) if self.chance(10) => "Vec::new()".into(),
            _ if self.may_await() && self.chance(8) => or(&self.await_for(ty), &self.zero(ty)),
            _ => self.expr(ty),
        }
    }

    /// A variable if there is one, and mostly not a literal.
    pub(super) fn leaf(&mut self, ty: &Type) -> String {
        if ty.is_unit() {
            return "()".into();
        }
        if self.scope.depth > 7 {
            return self.literal(ty);
        }
        match self.nested(|this| this.place_of(false, ty)) {
            Some(place) if self.chance(85) => self.guarded_value(&place, &place.text, ty),
            _ if *ty == Type::Address && self.may(Power::Read) => "sender()".into(),
            _ if ty.is_word() || matches!(ty, Type::Bytes | Type::String) => self.literal(ty),
            _ => self.assemble(ty, Self::leaf),
        }
    }

    pub(super) fn literal(&mut self, ty: &Type) -> String {
        let byte = self.pick(&[0, 1, 0x80, 0xff]);
        let length = self.pick(&[0, 1, 2, 3, 5, 31, 32, 33, 70]);
        let letters: String = (0..length).map(|_| self.rng.alphanumeric()).collect();
        match ty {
            Type::Bool => self.rng.bool().to_string(),
            Type::Int(int) => self.number(*int),
            Type::Address => format!("address!(\"{}\")", self.pick(&PARTIES).1),
            Type::FixedBytes(32) => format!("b256!(\"{}\")", B256::repeat_byte(byte)),
            Type::FixedBytes(length) => self.fixed_bytes_literal(*length),
            Type::Enum(def) => format!("{ty}::{}", self.pick(&def.variants)),
            Type::Bytes => format!("Bytes::from(b\"{letters}\")"),
            Type::String => format!("String::from(\"{letters}\")"),
            Type::Struct(_)
                if ty.as_option().is_none() && self.scope.rounds > 0 && self.chance(15) =>
            {
                format!("{ty}::default()")
            }
            _ => self.assemble(ty, Self::literal),
        }
    }

    /// The simplest expression of a type.
    pub(super) fn zero(&self, ty: &Type) -> String {
        let members = || ty.members().into_iter().map(|member| self.zero(member));
        match ty {
            Type::Bool => "false".into(),
            Type::Int(int) => with_type(*int, "0"),
            Type::Address | Type::FixedBytes(32) => format!("{ty}::ZERO"),
            Type::FixedBytes(length) => format!("FixedBytes::<{length}>::ZERO"),
            Type::Enum(def) => format!("{ty}::{}", def.variants[0]),
            Type::Bytes | Type::String => format!("{ty}::new()"),
            Type::Vec(element) => format!("Vec::<{element}>::new()"),
            Type::Array(element, length) => format!("[{}; {length}]", self.zero(element)),
            _ if ty.has_variants() => variant(ty, 0, |field| self.zero(field)),
            Type::Struct(def) => {
                let members = def
                    .members
                    .iter()
                    .zip(members())
                    .map(|((name, _), zero)| format!("{name}: {zero}"));
                format!("({ty} {{ {} }})", members.collect::<Vec<_>>().join(", "))
            }
            _ => tuple(&members().collect::<Vec<_>>()),
        }
    }

    /// Gives `text`, which needs a hint, the type `ty`.
    pub(super) fn annotated(&mut self, text: &str, ty: &Type) -> String {
        let name = self.name("t");
        format!("({{ let {name}: {ty} = {text}; {name} }})")
    }

    fn composite(&mut self, ty: &Type) -> Option<String> {
        Some(match self.rng.u8(..27) {
            0..=1 => {
                let condition = self.expr(&Type::Bool);
                format!(
                    "(if {condition} {{ {} }} else {{ {} }})",
                    self.expr(ty),
                    self.expr(ty)
                )
            }
            2 => format!("({})", self.matching(|this| this.expr(ty))),
            3..=4 => format!(
                "({{\n{}{}\n}})",
                self.several(1, 2, Self::statement).concat(),
                self.expr(ty)
            ),
            5..=8 => self.call(Some(ty))?,
            9 => self.pop(Some(ty))?,
            10 => self.projection(ty),
            11 if self.may_await() => {
                let awaited = self.await_for(ty);
                self.annotated(&awaited, ty)
            }
            12 if self.may_await() => format!("({})", self.select(|this| this.expr(ty))),
            13 if self.has(Feature::Jumps) && self.chance(50) => self.labelled_value(ty),
            14..=15 if self.has(Feature::Ethereum) => self.ethereum_value(ty)?,
            16 if self.has(Feature::Variants) => self.unwrapped(ty)?,
            17..=18 if self.has(Feature::Iterators) => self.consumed(ty)?,
            _ => self.operation_giving(ty)?,
        })
    }

    fn operation_giving(&mut self, ty: &Type) -> Option<String> {
        Some(match ty {
            Type::Int(int) => self.arithmetic(*int),
            Type::Bool => self.condition(),
            Type::Address if self.has(Feature::Signatures) && self.chance(20) => {
                let (hash, s) = (self.expr(&Type::B256), self.expr(&Type::B256));
                let v = if self.reckless() {
                    self.expr(&Type::U8)
                } else {
                    self.pick(&["27", "28"]).into()
                };
                format!(
                    "ecrecover({hash}, {v}, b256!(\"{GENERATOR:#x}\"), keccak256(abi_encode({s})))"
                )
            }
            Type::Address if self.may(Power::Read) => {
                self.pick(&["sender()", "sender()", "this()"]).into()
            }
            Type::Address | Type::FixedBytes(32) if self.chance(15) => {
                format!("({} as {ty})", self.expr(&Type::U256))
            }
            Type::FixedBytes(32) if self.chance(15) => format!(
                "({} {} !{})",
                self.expr(ty),
                self.pick(&["&", "|", "^"]),
                self.expr(ty)
            ),
            Type::FixedBytes(32) if self.chance(15) => format!("eth_signed({})", self.expr(ty)),
            Type::FixedBytes(32) if self.chance(60) => format!("keccak256({})", self.encoding()),
            Type::FixedBytes(32) => format!("keccak256({})", self.expr(&Type::Bytes)),
            Type::FixedBytes(length) => self.fixed_bytes(*length),
            Type::Bytes if self.chance(15) => format!("{}.as_bytes()", self.expr(&Type::String)),
            Type::Bytes => self.encoding(),
            Type::Vec(element) if element.is_word() && self.chance(5) => {
                format!("vec![{}; 33]", self.expr(element))
            }
            Type::Vec(element) if self.chance(25) => {
                format!("vec![{}; {} % 4]", self.expr(element), self.expr(&Type::U8))
            }
            _ if let Some(payload) = ty.as_option().filter(|_| self.chance(60)) => {
                self.optional_value(payload)?
            }
            Type::Struct(def) if !ty.has_variants() && self.chance(25) => {
                let (name, member) = self.pick(&def.members);
                format!(
                    "({ty} {{ {name}: {}, ..{} }})",
                    self.hinted(&member),
                    self.expr(ty)
                )
            }
            Type::Address | Type::Enum(_) | Type::String => return None,
            _ => self.assemble(ty, Self::expr),
        })
    }

    fn condition(&mut self) -> String {
        let (ty, ops): (Type, &[&str]) = match self.rng.u8(..12) {
            0 => return format!("(!{})", self.expr(&Type::Bool)),
            1..=3 => (Type::Bool, &["&&", "||", "&&", "||", "&", "|", "^"]),
            4 => (self.ty(), &COMPARISONS[..2]),
            5 => (
                self.ty_where(|ty| !ty.is_dynamic() && words(ty) <= 8),
                &COMPARISONS,
            ),
            6 => return self.question_about_a_collection(),
            7 if self.chance(50) => {
                let ty = self.ty_where(|ty| ty.has_variants() || ty.as_int().is_some());
                let subject = self.expr(&ty);
                return format!(
                    "matches!({subject}, {})",
                    self.nested(|this| this.refutable(&ty))
                );
            }
            8 if self.chance(60) => return self.chain_of_comparisons(),
            _ => (self.integer_type(), &COMPARISONS),
        };
        format!(
            "({} {} {})",
            self.expr(&ty),
            self.pick(ops),
            self.hinted(&ty)
        )
    }

    /// Of one number with several constants, or of several of its fields with one number.
    fn chain_of_comparisons(&mut self) -> String {
        let (word, mark) = (self.expr(&Type::U8), self.expr(&Type::U8));
        let (is_switch, mut step) = (self.chance(50), 0);
        let tests = (0..3).map(|_| {
            step += self.rng.u8(1..3);
            match is_switch {
                true => format!("word == {step}"),
                false => format!("word >> {step} & 1 == mark"),
            }
        });
        let chain = Vec::from_iter(tests).join(if is_switch { " || " } else { " && " });
        let mask = self.rng.u8(1..3);
        format!("({{ let (word, mark): (u8, u8) = ({word}, {mark} & {mask}); {chain} }})")
    }

    fn question_about_a_collection(&mut self) -> String {
        let ty = self.ty_where(|ty| ty.element().is_some());
        match ty.element() {
            Some(_) if self.chance(30) => format!("{}.is_empty()", self.expr(&ty)),
            Some(element) => format!("{}.contains(&{})", self.expr(&ty), self.expr(element)),
            None => format!("(1..={}).contains(&{})", self.expr(&ty), self.expr(&ty)),
        }
    }

    fn encoding(&mut self) -> String {
        let packed = self.chance(50);
        let packs = |ty: &Type| {
            ty.is_word() || *ty == Type::String || ty.element().is_some_and(Type::is_word)
        };
        let arguments = self.several(1, 3, |this| {
            let ty = this.ty_where(|ty| !packed || packs(ty));
            this.expr(&ty)
        });
        format!(
            "abi_encode{}({})",
            if packed { "_packed" } else { "" },
            arguments.join(", ")
        )
    }

    /// A part of a value that is not in a variable.
    fn projection(&mut self, ty: &Type) -> String {
        if self.chance(50) {
            return format!(
                "[{}, {}][{} & 1]",
                self.expr(ty),
                self.expr(ty),
                self.expr(&Type::U8)
            );
        }
        let other = self.ty();
        format!("({}, {}).0", self.expr(ty), self.expr(&other))
    }

    /// An aggregate whose parts are made by `part`.
    pub(super) fn assemble(&mut self, ty: &Type, part: fn(&mut Self, &Type) -> String) -> String {
        match ty {
            Type::Array(element, length) if *length > 5 || self.chance(25) => {
                format!("[{}; {length}]", part(self, element))
            }
            Type::Array(element, length) => {
                format!(
                    "[{}]",
                    self.several(*length, *length, |this| part(this, element))
                        .join(", ")
                )
            }
            Type::Vec(element) => format!(
                "vec![{}]",
                self.several(1, 3, |this| part(this, element)).join(", ")
            ),
            _ if ty.has_variants() => self.any_variant(ty, part),
            Type::Struct(def) => {
                let mut members = def.members.clone();
                if self.chance(30) {
                    self.rng.shuffle(&mut members);
                }
                let members = members
                    .iter()
                    .map(|(name, ty)| format!("{name}: {}", part(self, ty)));
                format!("({ty} {{ {} }})", members.collect::<Vec<_>>().join(", "))
            }
            _ => tuple(
                &ty.members()
                    .into_iter()
                    .map(|ty| part(self, ty))
                    .collect::<Vec<_>>(),
            ),
        }
    }
}
