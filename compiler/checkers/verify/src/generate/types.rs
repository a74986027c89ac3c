//! Random types, and their declarations.

use super::draft::optional;
use super::{Feature, Generator};
use prisma_ir::{EnumKind, EnumType, IntType, StructType, Type};
use std::sync::Arc;

impl Generator {
    /// Fills the palette, and declares the enums and structs in it.
    pub(super) fn types(&mut self) -> String {
        let mut items = String::new();
        self.palette = vec![Type::U256, Type::U8];
        for _ in 0..self.rng.usize(2..6) {
            let ty = match self.rng.u8(..10) {
                0 => Type::Bool,
                1 => Type::Address,
                2 => Type::B256,
                3 => self.enumeration(&mut items),
                8 if self.chance(40) => Type::USIZE,
                9 => Type::FixedBytes(self.pick(&[1, 2, 4, 4, 20, 31])),
                _ => self.any_integer(),
            };
            self.palette.push(ty);
        }
        for _ in 0..self.rng.usize(1..6) {
            let (fixed, dynamic) = (self.has(Feature::Aggregates), self.has(Feature::Dynamic));
            let ty = match self.rng.u8(..14) {
                10..=11 if self.has(Feature::Variants) => Type::option(self.ty()),
                12..=13 if self.has(Feature::Variants) => self.enum_with_fields(&mut items),
                0..=1 if fixed => self.array(),
                2 if fixed => Type::Tuple(self.several(1, 3, Self::ty).into()),
                3..=5 if fixed => {
                    let members = self.several(1, 5, Self::ty);
                    self.structure(members, "#[co] #[cl]", &mut items)
                }
                6..=7 if dynamic => Type::Vec(Arc::new(self.ty())),
                8 if dynamic => Type::Bytes,
                9 if dynamic => Type::String,
                _ => continue,
            };
            if words(&ty) <= 48 {
                self.palette.push(ty);
            }
        }
        items
    }

    /// A type of the palette.
    pub(super) fn ty(&mut self) -> Type {
        self.palette[self.rng.usize(..self.palette.len())].clone()
    }

    pub(super) fn ty_where(&mut self, suits: impl Fn(&Type) -> bool) -> Type {
        let choices = self
            .palette
            .iter()
            .filter(|ty| suits(ty))
            .cloned()
            .collect();
        self.pick_from(choices).unwrap_or(Type::U256)
    }

    pub(super) fn integer_type(&mut self) -> Type {
        self.ty_where(|ty| ty.as_int().is_some())
    }

    pub(super) fn unsigned_type(&mut self) -> Type {
        self.ty_where(|ty| ty.as_int().is_some_and(|int| !int.signed))
    }

    /// Unit, one type, or several.
    pub(super) fn results(&mut self) -> Type {
        match self.rng.u8(..8) {
            0..=1 => Type::unit(),
            2..=3 => Type::Tuple(self.several(2, 3, Self::ty).into()),
            _ => self.ty(),
        }
    }

    /// The type of a field, and whether it can have a getter.
    pub(super) fn field_type(&mut self, items: &mut String) -> (Type, bool) {
        if !self.has(Feature::Maps) || self.chance(70) {
            return (self.ty(), true);
        }
        let value = self.ty();
        let map = self.map(value);
        match self.rng.u8(..8) {
            0..=1 => (self.map(map), true),
            2 => (Type::Array(Arc::new(map), 2), false),
            3 => {
                let members = vec![self.ty(), map, self.ty()];
                (self.structure(members, "#[co]", items), false)
            }
            _ => (map, true),
        }
    }

    fn map(&mut self, value: Type) -> Type {
        let key = match self.rng.u8(..6) {
            0 => self.ty(),
            1 => Type::Address,
            _ => self.ty_where(Type::is_word),
        };
        Type::Map(Arc::new(key), Arc::new(value))
    }

    fn any_integer(&mut self) -> Type {
        let signed = self.has(Feature::Signed) && self.chance(50);
        let bits = match self.chance(25) {
            true => 8 * self.rng.u16(1..=32),
            false => self.pick(&[8, 16, 32, 64, 128, 256]),
        };
        Type::Int(IntType::new(signed, bits))
    }

    fn array(&mut self) -> Type {
        let element = self.ty();
        // The long ones span several slots even when they are packed.
        let lengths: &[usize] = if element.is_word() {
            &[1, 2, 2, 3, 3, 4, 5, 9, 33]
        } else {
            &[1, 2, 2, 3]
        };
        Type::Array(Arc::new(element), self.pick(lengths))
    }

    fn enumeration(&mut self, items: &mut String) -> Type {
        let (name, variants) = (self.name("Kind"), self.several(1, 5, |this| this.name("K")));
        let mut listed = variants.clone();
        if self.chance(30) {
            let mut numbers = [-200, -5, 0, 7, 300];
            self.rng.shuffle(&mut numbers);
            listed
                .iter_mut()
                .zip(numbers)
                .for_each(|(name, number)| *name += &format!(" = {number}"));
        }
        *items += &optional(&format!(
            "#[co] #[cl]\npub enum {name} {{ {} }}\n",
            listed.join(", ")
        ));
        Type::Enum(Arc::new(EnumType {
            kind: EnumKind::Plain,
            module: String::new(),
            name,
            variants,
        }))
    }

    fn structure(&mut self, members: Vec<Type>, placement: &str, items: &mut String) -> Type {
        let name = self.name("Record");
        let members: Vec<_> = members.into_iter().map(|ty| (self.name("m"), ty)).collect();
        let listed: Vec<_> = members
            .iter()
            .map(|(name, ty)| format!("{name}: {ty}"))
            .collect();
        *items += &optional(&format!(
            "{placement}\npub struct {name} {{ {} }}\n",
            listed.join(", ")
        ));
        Type::Struct(Arc::new(StructType {
            variants: Vec::new(),
            module: String::new(),
            arguments: Vec::new(),
            name,
            members,
        }))
    }
}

/// About how many words a value has.
pub fn words(ty: &Type) -> usize {
    match ty {
        Type::Array(element, length) => length * words(element),
        Type::Vec(element) => 1 + 3 * words(element),
        _ => ty.members().into_iter().map(words).sum::<usize>().max(1),
    }
}
