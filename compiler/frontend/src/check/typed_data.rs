//! The types of EIP-712, by which wallets show what they sign.

use super::Checker;
use prisma_ir::{Type, abi};
use std::collections::BTreeMap;

impl Checker<'_> {
    /// `encodeType`: a struct's definition, and then those of the structs inside it by name. The
    /// error is a part that EIP-712 has no type for.
    pub(super) fn encode_type<'t>(&self, ty: &'t Type) -> Result<String, &'t Type> {
        let mut definitions = BTreeMap::new();
        let name = self.type_in_message(ty, &mut definitions)?;
        let own = definitions.remove(&name).ok_or(ty)?;
        Ok(own + &definitions.into_values().collect::<String>())
    }

    fn type_in_message<'t>(
        &self,
        ty: &'t Type,
        definitions: &mut BTreeMap<String, String>,
    ) -> Result<String, &'t Type> {
        let def = match ty {
            Type::Struct(def) if !ty.has_variants() && abi::is_identifier(&def.name) => def,
            Type::Array(element, length) => {
                return Ok(format!(
                    "{}[{length}]",
                    self.type_in_message(element, definitions)?
                ));
            }
            Type::Vec(element) => return Ok(self.type_in_message(element, definitions)? + "[]"),
            Type::Struct(_) | Type::Tuple(_) | Type::Map(..) => return Err(ty),
            _ => return Ok(abi::type_name(ty)),
        };
        let scope = self.declarations[self.declarations.declaration_of(ty).ok_or(ty)?].scope;
        let mut members = Vec::new();
        for (name, member) in &def.members {
            let name = Some(self.default_abi_name(scope, name));
            let name = name.filter(|it| abi::is_identifier(it)).ok_or(ty)?;
            members.push(format!(
                "{} {name}",
                self.type_in_message(member, definitions)?
            ));
        }
        let definition = format!("{}({})", def.name, members.join(","));
        match definitions.insert(def.name.clone(), definition.clone()) {
            Some(namesake) if namesake != definition => Err(ty),
            _ => Ok(def.name.clone()),
        }
    }
}
