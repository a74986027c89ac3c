//! The meaning of places: first all indices and keys, then one walk that checks each bound.

use super::Value;
use super::code::{Execution, Flow};
use super::proofs::within;
use alloy_primitives::U256;
use prisma_ir::{Access, Place, Root, Type};
use std::rc::Rc;

impl<'p> Execution<'_, 'p> {
    /// One word for each access.
    pub fn path(&mut self, place: &'p Place) -> Flow<'p, Vec<U256>> {
        let words = place.path.iter().map(|access| match access {
            Access::Member(index) => Ok(U256::from(*index)),
            Access::Index(word) | Access::Key(word) => Ok(self.expr(word)?.word()),
        });
        words.collect()
    }

    pub fn read(&mut self, place: &'p Place) -> Flow<'p> {
        let path = self.path(place)?;
        let mut ty = self.root_type(place);
        let mut value = match place.root {
            Root::Constant(id) => Value::from(&self.instance.program.constants[id.0].value),
            root => self.variable(root).clone(),
        };
        for (access, word) in place.path.iter().zip(path) {
            ty = access.ty(ty);
            value = match &value {
                Value::Map(entries) => entries
                    .get(&word)
                    .cloned()
                    .unwrap_or_else(|| Value::zero(ty)),
                list => list.parts()[within(access, word, list.parts().len())?].clone(),
            };
        }
        Ok(value)
    }

    /// The value at the end of a path, to be changed.
    pub fn target(&mut self, place: &'p Place, path: &[U256]) -> Flow<'p, &mut Value> {
        let mut ty = self.root_type(place);
        let mut value = self.variable(place.root);
        for (access, &word) in place.path.iter().zip(path) {
            ty = access.ty(ty);
            value = match value {
                Value::Map(entries) => Rc::make_mut(entries)
                    .entry(word)
                    .or_insert_with(|| Value::zero(ty)),
                list => {
                    let index = within(access, word, list.parts().len())?;
                    &mut list.parts_mut()[index]
                }
            };
        }
        Ok(value)
    }

    pub fn root_type(&self, place: &Place) -> &'p Type {
        let program = self.instance.program;
        match place.root {
            Root::Local(id) => &self.frame.declarations[id.0].ty,
            Root::Field(id) => &program.fields[id.0].ty,
            Root::Constant(id) => &program.constants[id.0].ty,
        }
    }

    fn variable(&mut self, root: Root) -> &mut Value {
        match root {
            Root::Local(id) => self.frame.locals[id.0]
                .as_mut()
                .expect("a local is declared before it is used"),
            Root::Field(id) => &mut self.instance.state.fields[id.0],
            Root::Constant(_) => unreachable!("a constant is only read"),
        }
    }
}
