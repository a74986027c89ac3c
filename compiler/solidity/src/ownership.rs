//! Copy semantics for values in memory, which Solidity passes by reference.
//!
//! A local that is changed in place owns its memory, and so does the result of a call. Any other
//! local may share memory with its like. Types that no code changes in place are never copied.

use prisma_ir::visit::Usage;
use prisma_ir::{Code, Function, Root, Type};
use std::collections::HashSet;

/// What is about to happen to a value.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Keeping {
    /// It is used up before any local changes.
    Borrowed,
    /// It is kept by a local that is never changed in place.
    Shared,
    Owned,
}

/// The types of the memory objects that some function changes in place.
pub struct Mutable(HashSet<Type>);

impl Mutable {
    pub fn find<'a>(functions: impl Iterator<Item = &'a Function>) -> Mutable {
        let mut types = HashSet::new();
        for function in functions {
            function.body.each_place(|place, usage| {
                let (Root::Local(local), Usage::Write | Usage::Modify) = (place.root, usage) else {
                    return;
                };
                let mut ty = &function.locals[local.0].ty;
                for access in &place.path {
                    types.insert(ty.clone());
                    ty = access.ty(ty);
                }
                if usage == Usage::Modify && !ty.is_word() {
                    types.insert(ty.clone());
                }
            });
        }
        // A cast between the two keeps the memory.
        if types.contains(&Type::Bytes) {
            types.insert(Type::String);
        }
        Mutable(types)
    }

    /// Whether sharing a value of this type could be noticed.
    pub fn affects(&self, ty: &Type) -> bool {
        !self.0.is_empty() && ty.contains(&|part| self.0.contains(part))
    }
}
