//! What the client generator needs to know besides the program.

use super::constants::Constant;
use super::declarations::{Declarations, TypeRef};
use super::names::Item;
use super::{Checked, Checker};
use crate::ir::{Type, Value};
use crate::syntax::name_of;
use std::collections::{BTreeMap, HashMap};

impl Checker<'_> {
    pub(super) fn finish(self) -> Checked {
        let declarations = self.declarations;
        let own = &declarations[self.main].contents;
        let types = own.iter().filter_map(|item| {
            let Item::Type(ty) = item else { return None };
            Some((
                name_of(declarations[*ty].ident),
                self.types.get(ty)?.clone()?,
            ))
        });
        let constants = own.iter().filter_map(|item| {
            let Item::Constant(constant) = item else {
                return None;
            };
            let declared = &declarations[*constant];
            let owner = declared
                .scope
                .owner
                .map(|it| name_of(declarations[it].ident));
            let value = self.typed_value(self.constants.get(constant)?.as_ref()?);
            Some(((owner, name_of(declared.ident)), value))
        });
        let scopes = (self.types.keys().map(|&it| declarations[it].scope))
            .chain(self.constants.keys().map(|&it| declarations[it].scope))
            .chain(self.signatures.keys().map(|&it| declarations[it].scope));
        Checked {
            events: own_items(declarations, own, &self.events),
            errors: own_items(declarations, own, &self.custom_errors),
            types: types.collect(),
            constants: constants.collect(),
            modules: scopes
                .map(|it| declarations[it.module].name.clone())
                .collect(),
            program: self.program,
            client_bodies: self.client_bodies,
        }
    }

    fn typed_value(&self, constant: &Constant) -> (Option<Type>, Value) {
        match constant {
            Constant::Typed(id) => {
                let constant = &self.program.constants[id.0];
                (Some(constant.ty.clone()), constant.value.clone())
            }
            Constant::Size(size) => (None, Value::Word(*size)),
            Constant::Text(text) => (Some(Type::String), Value::Bytes(text.clone())),
        }
    }
}

fn own_items<T: Copy>(
    declarations: &Declarations,
    own: &[Item],
    table: &HashMap<TypeRef, Option<T>>,
) -> BTreeMap<String, T> {
    let found = own.iter().filter_map(|item| match item {
        Item::Type(ty) => Some((name_of(declarations[*ty].ident), (*table.get(ty)?)?)),
        _ => None,
    });
    found.collect()
}
