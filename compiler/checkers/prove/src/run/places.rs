//! Reading and writing locals, fields and their parts.

use super::Run;
use crate::layout::{self, Value};
use crate::logic::{Function, Term};
use prisma_ir::{Access, Place, Root, Type};

impl Run<'_> {
    /// One for each access of the path. That of a member means nothing.
    pub(super) fn keys(&mut self, place: &Place) -> Vec<Term> {
        let keys = place.path.iter().map(|access| match access {
            Access::Member(_) => Term::ZERO,
            Access::Index(key) | Access::Key(key) => {
                let term = self.word(key);
                if self.frame.is_exact {
                    self.require(layout::fits(term, &key.ty));
                }
                term.as_number()
            }
        });
        let keys: Vec<Term> = keys.collect();
        if let Root::Field(field) = place.root {
            self.log.touched.push((self.guard(), field, keys.clone()));
        }
        keys
    }

    pub(super) fn read(&mut self, place: &Place) -> (Value, Type) {
        let keys = self.keys(place);
        let (mut value, root) = self.root(place.root);
        let mut ty = &root;
        for (access, key) in place.path.iter().zip(keys) {
            (value, ty) = (self.part(&value, ty, access, key), access.ty(ty));
        }
        (value, ty.clone())
    }

    pub(super) fn modify(
        &mut self,
        place: &Place,
        keys: &[Term],
        change: impl FnOnce(&mut Self, Value, &Type) -> Value,
    ) {
        let (mut value, root) = self.root(place.root);
        let (mut ty, mut outer) = (&root, Vec::new());
        for (access, &key) in place.path.iter().zip(keys) {
            let part = self.part(&value, ty, access, key);
            outer.push((std::mem::replace(&mut value, part), ty, access, key));
            ty = access.ty(ty);
        }
        value = change(self, value, ty);
        for (mut whole, ty, access, key) in outer.into_iter().rev() {
            match (access, ty) {
                (Access::Member(index), _) => {
                    whole[layout::member(ty, *index)].copy_from_slice(&value)
                }
                (_, Type::Bytes) => whole = self.edited_bytes(Function::Length.of(&whole)),
                _ => layout::set_element(&mut whole, ty, key, &value),
            }
            value = whole;
        }
        match place.root {
            Root::Local(local) => self.state.locals[local.0] = value,
            Root::Field(field) => {
                self.state.world.slots[self.model.fields[field.0].clone()].copy_from_slice(&value);
            }
            Root::Constant(_) => unreachable!("a constant is only read"),
        }
    }

    pub(super) fn pop(&mut self, place: &Place, element: &Type) -> Value {
        let (keys, mut last) = (self.keys(place), layout::zero(element));
        self.modify(place, &keys, |run, mut whole, ty| {
            let length = layout::length(&whole, ty).expect("the IR is well typed") - Term::ONE;
            run.require(Term::ZERO.at_most(length));
            last = layout::element(&whole, ty, length);
            whole[0] = if *ty == Type::Bytes {
                run.edited_bytes(length)[0]
            } else {
                length
            };
            whole
        });
        last
    }

    pub(super) fn edited_bytes(&mut self, length: Term) -> Value {
        let bytes = self.approximate("a part of `Bytes`", &Type::Bytes);
        self.assume(Function::Length.of(&bytes).equals(length));
        bytes
    }

    fn root(&self, root: Root) -> (Value, Type) {
        let program = self.model.program;
        match root {
            Root::Local(local) => {
                let (value, ty) = (&self.state.locals[local.0], &self.frame.types[local.0]);
                // Only a path that has ended can have passed its declaration by.
                (
                    if value.is_empty() {
                        layout::zero(ty)
                    } else {
                        value.clone()
                    },
                    ty.clone(),
                )
            }
            Root::Field(field) => {
                let slots = &self.state.world.slots[self.model.fields[field.0].clone()];
                (slots.to_vec(), program.fields[field.0].ty.clone())
            }
            Root::Constant(constant) => {
                let constant = &program.constants[constant.0];
                (
                    layout::constant(&constant.value, &constant.ty),
                    constant.ty.clone(),
                )
            }
        }
    }

    fn part(&mut self, whole: &[Term], ty: &Type, access: &Access, key: Term) -> Value {
        if let Access::Member(index) = access {
            return whole[layout::member(ty, *index)].to_vec();
        }
        if let Some(length) = layout::length(whole, ty) {
            self.require(key.below(length));
        }
        layout::element(whole, ty, key)
    }
}
