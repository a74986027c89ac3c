//! What a function takes and gives.

use prisma_ir::{FunctionId, Place, Receiver, Root, Type};

pub struct Signature {
    pub id: FunctionId,
    pub receiver: Option<Receiver>,
    /// The type of `self`, unless that is the split struct.
    pub self_type: Option<Type>,
    pub parameters: Vec<Type>,
    /// As it is written: see [`Signature::ir_returns`].
    pub returns: Type,
    /// `self`, unless that is the split struct, and then the parameters.
    pub inputs: Vec<Input>,
}

#[derive(Clone, PartialEq, Eq)]
pub struct Input {
    pub name: String,
    pub ty: Type,
    /// `&mut`.
    pub is_mutable: bool,
    /// `&[T]` or `&mut [T]`.
    pub is_slice: bool,
    /// One of the function's locals, or in an [instance](super::Checker::instance) a part of a field.
    pub home: Place,
}

impl Input {
    /// Whether the caller passes a place, not a value.
    pub fn is_borrowed(&self) -> bool {
        self.is_mutable || self.ty.contains_map()
    }
}

impl Signature {
    /// The `&mut` inputs that the function has copies of.
    pub fn copies(&self) -> impl Iterator<Item = &Input> {
        (self.inputs.iter()).filter(|it| it.is_mutable && matches!(it.home.root, Root::Local(_)))
    }

    /// The new value of each copy, for the caller to store back, and then the result. Several are
    /// a tuple.
    pub fn ir_returns(&self) -> Type {
        let mut results: Vec<Type> = self.copies().map(|it| it.ty.clone()).collect();
        results.extend(Some(self.returns.clone()).filter(|it| !it.is_unit()));
        match &results[..] {
            [only] => only.clone(),
            _ => Type::Tuple(results.into()),
        }
    }

    /// A `Map` has no copy, so a function that borrows one has code only in its instances.
    pub fn needs_instance(&self) -> bool {
        let is_copied = |it: &Input| matches!(it.home.root, Root::Local(_));
        self.inputs
            .iter()
            .any(|it| it.ty.contains_map() && is_copied(it))
    }
}

pub fn typed_parameters(written: &syn::Signature) -> impl Iterator<Item = &syn::PatType> {
    written.inputs.iter().filter_map(|input| match input {
        syn::FnArg::Typed(parameter) => Some(parameter),
        syn::FnArg::Receiver(_) => None,
    })
}
