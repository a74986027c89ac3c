//! Types and literals.
//!
//! An enum is a `uint8` with named constants, since Solidity checks its own enums on every read.

use super::{File, braces};
use crate::names::{self, Scope};
use alloy_primitives::{Address, I256, U256, hex};
use prisma_ir::{IntType, Type};

pub fn int_name(int: IntType) -> String {
    format!("{}int{}", if int.signed { "" } else { "u" }, int.bits)
}

impl File<'_> {
    pub fn ty(&mut self, ty: &Type) -> String {
        match ty {
            Type::Array(element, length) => format!("{}[{length}]", self.ty(element)),
            Type::Vec(element) => format!("{}[]", self.ty(element)),
            Type::Tuple(_) | Type::Struct(_) => self.structure(ty).0.clone(),
            Type::Map(key, value) => {
                format!("mapping({} => {})", self.ty(key.key_word()), self.ty(value))
            }
            _ => prisma_ir::abi::type_name(ty),
        }
    }

    /// With `location`, unless it is a word.
    pub fn located(&mut self, ty: &Type, location: &str) -> String {
        let name = self.ty(ty);
        if ty.is_word() {
            name
        } else {
            format!("{name} {location}")
        }
    }

    pub fn member(&mut self, ty: &Type, index: usize) -> String {
        self.structure(ty).1[index].clone()
    }

    fn structure(&mut self, ty: &Type) -> &(String, Vec<String>) {
        if !self.struct_names.contains_key(ty) {
            let mut scope = Scope::default();
            let (mut members, mut lines) = (Vec::new(), Vec::new());
            for (index, member) in ty.members().into_iter().enumerate() {
                let name = match ty {
                    Type::Struct(def) if def.members[index].0 != index.to_string() => {
                        names::variable(&def.members[index].0)
                    }
                    _ => format!("item{index}"),
                };
                members.push(scope.claim(&name));
                lines.push(format!("{} {};", self.ty(member), members[index]));
            }
            let name = self.scope.claim(&match ty {
                Type::Struct(def) => names::type_name(&def.name),
                _ => "Tuple".to_owned(),
            });
            self.structs
                .push(format!("struct {name} {}", braces(&lines)));
            self.struct_names.insert(ty.clone(), (name, members));
        }
        &self.struct_names[ty]
    }

    /// A number has no type of its own in Solidity, and takes that of its context.
    pub fn literal(&mut self, word: U256, ty: &Type) -> String {
        match ty {
            Type::Bool => (!word.is_zero()).to_string(),
            Type::Int(int) if int.bits >= 64 && word == int.max() => {
                format!("type({}).max", int_name(*int))
            }
            Type::Int(int) if int.signed => I256::from_raw(word).to_string(),
            // solc takes a hexadecimal number of about forty digits for an address.
            Type::Int(_) if word.bit_len() > 128 && !(153..=164).contains(&word.bit_len()) => {
                format!("{word:#x}")
            }
            Type::Int(_) => word.to_string(),
            Type::Enum(_) => self.variant(ty, word.to()),
            _ if word.is_zero() => format!("{}(0)", self.ty(ty)),
            Type::Address => format!(
                "address({})",
                Address::from_word(word.into()).to_checksum(None)
            ),
            _ => {
                let digits = hex::encode(&word.to_be_bytes::<32>()[..32 - ty.padding() / 8]);
                match digits.len() {
                    40 => format!("bytes20(hex\"{digits}\")"),
                    _ => format!("{}(0x{digits})", self.ty(ty)),
                }
            }
        }
    }

    fn variant(&mut self, ty: &Type, index: usize) -> String {
        if let (Type::Enum(def), false) = (ty, self.variant_names.contains_key(ty)) {
            let name = |variant| {
                self.scope
                    .claim(&names::constant(&format!("{}_{variant}", def.name)))
            };
            let all: Vec<String> = def.variants.iter().map(name).collect();
            let declare = |(value, name)| format!("uint8 private constant {name} = {value};");
            self.variants.push(
                all.iter()
                    .enumerate()
                    .map(declare)
                    .collect::<Vec<_>>()
                    .join("\n"),
            );
            self.variant_names.insert(ty.clone(), all);
        }
        self.variant_names[ty][index].clone()
    }

    /// Converts a word of one type to another. Solidity changes width and sign one at a time.
    pub fn cast(&mut self, text: String, from: &Type, to: &Type) -> String {
        let as_int = |ty: &Type| match ty {
            Type::Int(int) => *int,
            Type::Address => IntType::new(false, 160),
            Type::FixedBytes(_) => IntType::U256,
            _ => IntType::U8,
        };
        let (source, target) = (as_int(from), as_int(to));
        let mut text = match from {
            Type::FixedBytes(..32) => format!("uint256(bytes32({text}))"),
            Type::Address | Type::FixedBytes(_) => format!("{}({text})", int_name(source)),
            _ => text,
        };
        if source.bits != target.bits {
            text = format!(
                "{}({text})",
                int_name(IntType {
                    bits: target.bits,
                    ..source
                })
            );
        }
        if source.signed != target.signed {
            text = format!("{}({text})", int_name(target));
        }
        match to {
            Type::FixedBytes(..32) => format!("{}(bytes32({text}))", self.ty(to)),
            Type::Address | Type::FixedBytes(_) => format!("{}({text})", self.ty(to)),
            _ => text,
        }
    }
}
