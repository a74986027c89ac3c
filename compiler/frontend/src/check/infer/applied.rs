//! Generic types whose arguments may not be known yet.

use super::ty::{Inference, Ty};
use alloy_primitives::U256;
use prisma_ir::{GenericArgument, Type};
use std::sync::Arc;

/// A generic type without its arguments.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Head {
    /// A struct or enum, by its module and name. The built-in ones have no module.
    Named(String, String),
    Array,
    FixedBytes,
    Map,
}

impl Head {
    pub fn built_in(name: &str) -> Head {
        Head::Named(String::new(), name.to_owned())
    }
}

impl From<&GenericArgument> for Ty {
    fn from(argument: &GenericArgument) -> Ty {
        match argument {
            GenericArgument::Type(ty) => ty.into(),
            GenericArgument::Const(value, ty) => Ty::Const(*value, ty.clone()),
        }
    }
}

impl Ty {
    pub fn size(size: usize) -> Ty {
        Ty::Const(U256::from(size), Type::USIZE)
    }

    pub fn result(ok: Ty, error: Ty) -> Ty {
        Ty::Applied(Head::built_in("Result"), [ok, error].into())
    }
}

impl Inference {
    /// Any type that has a [`Head`], taken apart.
    pub fn applied(&self, ty: &Ty) -> Option<(Head, Vec<Ty>)> {
        let named = |module: &str, name: &str| Head::Named(module.to_owned(), name.to_owned());
        Some(match self.open(ty) {
            Ty::Applied(head, arguments) => (head, arguments.to_vec()),
            Ty::Array(element, length) => (Head::Array, vec![(*element).clone(), Ty::size(length)]),
            Ty::Known(Type::FixedBytes(length)) => {
                (Head::FixedBytes, vec![Ty::size(length.into())])
            }
            Ty::Known(Type::Map(key, value)) => (Head::Map, vec![(&*key).into(), (&*value).into()]),
            Ty::Known(Type::Enum(def)) => (named(&def.module, &def.name), Vec::new()),
            Ty::Known(Type::Struct(def)) => (
                named(&def.module, &def.name),
                def.arguments.iter().map(Ty::from).collect(),
            ),
            _ => return None,
        })
    }

    /// The `T` and `E` of a `Result<T, E>`.
    pub fn as_result(&self, ty: &Ty) -> Option<[Ty; 2]> {
        let (head, arguments) = self.applied(ty)?;
        arguments
            .try_into()
            .ok()
            .filter(|_| head == Head::built_in("Result"))
    }

    /// The `T` of a `Reverse<T>`.
    pub fn as_reverse(&self, ty: &Ty) -> Option<Ty> {
        let (head, mut arguments) = self.applied(ty)?;
        arguments
            .pop()
            .filter(|_| head == Head::built_in("Reverse"))
    }

    pub fn known_arguments(&self, arguments: &[Ty]) -> Option<Vec<GenericArgument>> {
        self.arguments_within(arguments, &mut { crate::limits::INFERRED_PARTS })
    }

    pub(super) fn arguments_within(
        &self,
        arguments: &[Ty],
        fuel: &mut usize,
    ) -> Option<Vec<GenericArgument>> {
        let known = arguments
            .iter()
            .map(|argument| match self.follow(argument) {
                Ty::Const(value, ty) => Some(GenericArgument::Const(*value, ty.clone())),
                other => self.known_within(other, fuel).map(GenericArgument::Type),
            });
        known.collect()
    }

    /// One of the program's own is known once the checker has [defined](Inference::define) it.
    pub(super) fn apply(&self, head: &Head, arguments: Vec<GenericArgument>) -> Option<Type> {
        use GenericArgument::{Const, Type as Of};
        Some(match (head, &arguments[..]) {
            (Head::Array, [Of(element), Const(length, _)]) if !length.is_zero() => {
                Type::Array(Arc::new(element.clone()), length.saturating_to())
            }
            (Head::FixedBytes, [Const(length, _)]) => {
                Type::FixedBytes(Some(length.saturating_to()).filter(|it| (1..=32).contains(it))?)
            }
            (Head::Map, [Of(key), Of(value)]) => {
                Type::Map(key.clone().into(), value.clone().into())
            }
            (_, [Of(ok), Of(error)]) if *head == Head::built_in("Result") => {
                Type::result(ok.clone(), error.clone())
            }
            (_, [Of(of)]) if *head == Head::built_in("PhantomData") => Type::phantom(of.clone()),
            (_, [Of(of)]) if *head == Head::built_in("Reverse") => Type::reverse(of.clone()),
            _ => self.defined.get(&(head.clone(), arguments))?.clone(),
        })
    }

    pub fn define(&mut self, head: Head, arguments: Vec<GenericArgument>, ty: Type) {
        self.defined.insert((head, arguments), ty);
    }

    /// As [`Inference::open`]. A struct or enum stays as it is, so that its arguments keep their marks.
    pub(super) fn open_applied(&self, whole: &Ty, head: &Head, arguments: &[Ty]) -> Ty {
        match (head, arguments) {
            (Head::Array, [element, length]) if let Ty::Const(length, _) = self.follow(length) => {
                Ty::Array(element.clone().into(), length.saturating_to())
            }
            (Head::Array | Head::Named(..), _) => whole.clone(),
            _ => self.known(whole).map_or_else(|| whole.clone(), Ty::Known),
        }
    }
}

pub fn show(head: &Head, arguments: &[String]) -> String {
    match head {
        Head::Array => format!("[{}]", arguments.join("; ")),
        Head::Named(_, name) => format!("{name}<{}>", arguments.join(", ")),
        other => format!("{other:?}<{}>", arguments.join(", ")),
    }
}
