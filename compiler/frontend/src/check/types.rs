//! From written types to the IR's.

use super::items::{Item, Scope, TypeKind, TypeRef};
use super::names::Namespace;
use super::prelude::{primitive, replacement};
use super::resolve::Named;
use super::{Checker, infer};
use crate::syntax::{Tier, segments_of};
use prisma_ir::Type;
use std::sync::Arc;
use syn::spanned::Spanned;

const TYPES: &str = "the contract has `bool`, integers, `Address`, `B256`, `FixedBytes<N>`, `Bytes`, `String`, arrays, \
                     `Vec`, `Map`, `Option`, `Result`, tuples, and its own structs and enums";
const BUILT_IN: [&str; 23] = [
    "usize",
    "Option",
    "bool",
    "u8",
    "u16",
    "u32",
    "u64",
    "u128",
    "U256",
    "i8",
    "i16",
    "i32",
    "i64",
    "i128",
    "I256",
    "Address",
    "B256",
    "FixedBytes",
    "Bytes",
    "String",
    "Vec",
    "Map",
    "Sealed",
];

impl Checker<'_> {
    pub(super) fn check_types(&mut self) {
        let declarations = self.declarations;
        for &item in &declarations[self.main].contents {
            let Item::Type(ty) = item else { continue };
            match declarations[ty].kind {
                TypeKind::Enum(_) if declarations.is_error_enum(ty) => drop(self.custom_error(ty)),
                TypeKind::Struct(_) | TypeKind::Enum(_)
                    if declarations[ty].tier != Tier::Client && !declarations.is_generic(item) =>
                {
                    self.declared_type(ty);
                }
                TypeKind::Event(_) => drop(self.event(ty)),
                TypeKind::Error(_) => drop(self.custom_error(ty)),
                TypeKind::Interface(_) => self.check_interface(ty),
                _ => {}
            }
        }
    }

    /// The type of something that is copied around: a local, parameter or result.
    pub(super) fn value_type(&mut self, scope: Scope, written: &syn::Type) -> Option<Type> {
        let ty = self.resolve_type(scope, written)?;
        self.require_no_map(scope, written, ty)
    }

    pub(super) fn require_no_map(
        &mut self,
        scope: Scope,
        written: &syn::Type,
        ty: Type,
    ) -> Option<Type> {
        if ty.contains_map() {
            let help = "keep it in a field of the split struct; a `#[co]` function can borrow it with `&` or `&mut`";
            return self.errors.fail(
                scope,
                written,
                "a `Map` can only be stored in a field",
                help,
            );
        }
        Some(ty)
    }

    /// A parameter that comes from outside may be a `&` reference, which is a copy that cannot be
    /// changed.
    pub(super) fn parameter_type(&mut self, scope: Scope, written: &syn::Type) -> Option<Type> {
        let ty = match written {
            syn::Type::Reference(reference) if reference.mutability.is_some() => {
                let message = "a value from outside the contract cannot be a `&mut` reference";
                return self
                    .errors
                    .fail(scope, written, message, "return the new value");
            }
            syn::Type::Reference(_) => self.borrowed_type(scope, written)?,
            _ => self.resolve_type(scope, written)?,
        };
        let ty = self.require_no_map(scope, written, ty)?;
        self.require_data(scope, written, ty)
    }

    /// The type behind a reference. A slice is a `Vec`, or `Bytes` if it has bytes.
    pub(super) fn borrowed_type(&mut self, scope: Scope, written: &syn::Type) -> Option<Type> {
        match written {
            syn::Type::Reference(reference) => match &*reference.elem {
                syn::Type::Slice(slice) => {
                    Some(match self.copied_part(scope, &slice.elem, "a slice")? {
                        Type::U8 => Type::Bytes,
                        element => Type::Vec(Arc::new(element)),
                    })
                }
                inner if self.is_named_type(scope, inner, "str") => Some(Type::String),
                inner => self.borrowed_type(scope, inner),
            },
            _ => self.part_type(scope, written),
        }
    }

    /// The type of a field, or of a part of another type.
    pub(super) fn part_type(&mut self, scope: Scope, written: &syn::Type) -> Option<Type> {
        let ty = self.resolve_type(scope, written)?;
        self.require_data(scope, written, ty)
    }

    pub(super) fn require_data(
        &mut self,
        scope: Scope,
        at: &dyn Spanned,
        ty: Type,
    ) -> Option<Type> {
        if ty.is_unit() {
            return self
                .errors
                .fail(scope, at, "`()` cannot be stored or passed", "leave it out");
        }
        Some(ty)
    }

    /// `why` completes "`T` is located on the contract, but".
    pub(super) fn require_portable(
        &mut self,
        scope: Scope,
        at: &dyn Spanned,
        ty: &Type,
        why: &str,
    ) {
        match self.declarations.declaration_of(ty) {
            _ if ty.is_interface() => {}
            Some(declared) if self.declarations[declared].tier == Tier::Contract => {
                let message = format!("`{ty}` is located on the contract, but {why}");
                let help = format!("make `{ty}` portable with `#[co] #[cl]`");
                self.errors.add(scope, at, message, help);
            }
            Some(_) => {
                let Type::Struct(def) = ty else { return };
                for argument in def.arguments.iter().filter_map(|it| it.as_type()) {
                    self.require_portable(scope, at, argument, why);
                }
            }
            None => {
                let key = if let Type::Map(key, _) = ty {
                    Some(&**key)
                } else {
                    None
                };
                for part in ty.members().into_iter().chain(ty.element()).chain(key) {
                    self.require_portable(scope, at, part, why);
                }
            }
        }
    }

    pub(super) fn resolve_type(&mut self, scope: Scope, written: &syn::Type) -> Option<Type> {
        let ty = match written {
            syn::Type::Paren(inner) => return self.resolve_type(scope, &inner.elem),
            syn::Type::Group(inner) => return self.resolve_type(scope, &inner.elem),
            syn::Type::Path(path) if path.qself.is_none() => self.named_type(scope, &path.path)?,
            syn::Type::Path(path) => {
                infer::written_type(self, scope, path.qself.as_ref(), &path.path)?
            }
            syn::Type::Array(array) => {
                let element = self.part_type(scope, &array.elem);
                let length = self.array_length(scope, &array.len);
                Type::Array(Arc::new(element?), length?)
            }
            syn::Type::Tuple(tuple) => {
                let parts = tuple.elems.iter().map(|part| self.part_type(scope, part));
                Type::Tuple(
                    parts
                        .collect::<Vec<_>>()
                        .into_iter()
                        .collect::<Option<_>>()?,
                )
            }
            syn::Type::Reference(it) if it.mutability.is_none() => {
                self.borrowed_type(scope, written)?
            }
            syn::Type::ImplTrait(_) if let Some(ty) = self.type_argument(scope, written) => ty,
            syn::Type::ImplTrait(_) | syn::Type::TraitObject(_) | syn::Type::FnPtr(_) => {
                let help = "calls are resolved when compiling: name the type, take a generic parameter, or hold an enum";
                return self.errors.fail(
                    scope,
                    written,
                    "no value can have this type in a contract",
                    help,
                );
            }
            syn::Type::Reference(_) => {
                let message = "only a parameter, a variable or a result can be a `&mut` reference";
                return self
                    .errors
                    .fail(scope, written, message, "use an owned type, or an index");
            }
            syn::Type::Slice(_) => {
                let help = "write `&[T]` for a parameter, and else `Vec<T>`, `[T; N]` or `Bytes`";
                return self
                    .errors
                    .fail(scope, written, "a slice needs a reference", help);
            }
            _ => {
                return self
                    .errors
                    .fail(scope, written, "this is not a contract type", TYPES);
            }
        };
        self.within_limits(scope, written, ty)
    }

    pub(super) fn named_type(&mut self, scope: Scope, path: &syn::Path) -> Option<Type> {
        if self.instantiation(scope).generics.root_of(path).is_some() {
            return infer::written_type(self, scope, None, path);
        }
        let arguments = type_arguments(path);
        let written = || segments_of(path).join("::");
        let (declared, name) = match self.resolve(scope, path, Namespace::Type)? {
            Named::Builtin(name) => (None, name),
            Named::Item(item) => (Some(item), written()),
            Named::Variant(..) | Named::Associated => (None, written()),
        };
        match (declared, name.as_str(), arguments.as_deref()) {
            (Some(ty @ Item::Type(_)), ..) if self.declarations.is_generic(ty) => {
                infer::written_type(self, scope, None, path)
            }
            (None, "Result" | "Reverse" | "PhantomData", _) => {
                infer::written_type(self, scope, None, path)
            }
            (Some(Item::Type(ty)), _, Some([])) => self.use_type(scope, path, ty),
            (None, "Vec", Some([element])) => Some(Type::Vec(Arc::new(self.copied_part(
                scope,
                element,
                "an element of a `Vec`",
            )?))),
            (None, "Map", Some([key, value])) => {
                let key = self.copied_part(scope, key, "a key");
                let value = self.part_type(scope, value);
                Some(Type::Map(Arc::new(key?), Arc::new(value?)))
            }
            (None, "Option", Some([payload])) => Some(Type::option(self.payload_type(
                scope,
                payload,
                "an `Option`",
            )?)),
            (None, "Sealed", Some([written])) => {
                let secret = self.copied_part(scope, written, "a `Sealed`")?;
                self.require_portable(scope, written, &secret, "a client seals it");
                Some(Type::Sealed(Arc::new(secret)))
            }
            (None, "FixedBytes", _) => self.fixed_bytes_type(scope, path),
            (None, "Vec" | "Map" | "Option" | "Sealed", _) => {
                let message = format!("`{name}` has the wrong type arguments");
                self.errors.fail(
                    scope,
                    path,
                    message,
                    "write `Vec<T>`, `Option<T>`, `Sealed<T>` or `Map<K, V>`",
                )
            }
            (None, _, Some([])) if primitive(&name).is_some() => primitive(&name),
            _ => {
                let own = self.declarations.names_in(scope);
                let help = match replacement(&name) {
                    Some(help) => help.to_owned(),
                    None => self.errors.suggest(&name, own.chain(BUILT_IN), TYPES),
                };
                self.errors.fail(
                    scope,
                    path,
                    format!("`{name}` is not a contract type"),
                    help,
                )
            }
        }
    }

    fn fixed_bytes_type(&mut self, scope: Scope, path: &syn::Path) -> Option<Type> {
        let argument = match &path.segments.last()?.arguments {
            syn::PathArguments::AngleBracketed(list) if list.args.len() == 1 => list.args.first(),
            _ => None,
        };
        let length = match argument {
            Some(syn::GenericArgument::Const(length)) => Some(length.clone()),
            // The parser cannot tell a constant's name from a type.
            Some(syn::GenericArgument::Type(name)) => syn::parse2(quote::quote!(#name)).ok(),
            _ => None,
        };
        let length = match length {
            Some(length) => self.constant_value(scope, &length, None)?.as_word(),
            None => None,
        };
        match length.map(|length| length.saturating_to()) {
            Some(length @ 1..=32) => Some(Type::FixedBytes(length)),
            _ => self.errors.fail(
                scope,
                path,
                "`FixedBytes` holds 1 to 32 bytes",
                "write `FixedBytes<4>`, or use `Bytes`",
            ),
        }
    }

    /// The type of a variant's field, which may be unit.
    pub(super) fn payload_type(
        &mut self,
        scope: Scope,
        written: &syn::Type,
        role: &str,
    ) -> Option<Type> {
        let ty = self.resolve_type(scope, written)?.stored();
        self.require_no_map_in(scope, written, ty, role)
    }

    pub(super) fn copied_part(
        &mut self,
        scope: Scope,
        written: &syn::Type,
        role: &str,
    ) -> Option<Type> {
        let ty = self.part_type(scope, written)?;
        self.require_no_map_in(scope, written, ty, role)
    }

    pub(super) fn require_no_map_in(
        &mut self,
        scope: Scope,
        written: &dyn Spanned,
        ty: Type,
        role: &str,
    ) -> Option<Type> {
        if ty.contains_map() {
            let message = format!("{role} cannot contain a `Map`");
            return self
                .errors
                .fail(scope, written, message, "nest maps: `Map<A, Map<B, V>>`");
        }
        Some(ty)
    }

    pub(super) fn use_type(&mut self, scope: Scope, at: &dyn Spanned, ty: TypeRef) -> Option<Type> {
        self.require_value_type(scope, at, ty)?;
        self.declared_type(ty)
    }

    pub(super) fn require_value_type(
        &mut self,
        scope: Scope,
        at: &dyn Spanned,
        ty: TypeRef,
    ) -> Option<()> {
        let declared = &self.declarations[ty];
        let (problem, help) = match declared.kind {
            TypeKind::Split(_) => (
                "is the split struct, not a value",
                "reach it through `self`",
            ),
            TypeKind::Event(_) => ("is an event, not a value", "write it inside `emit(..)`"),
            TypeKind::Error(_) => (
                "is an error, not a value",
                "write it inside `revert(..)` or `require(..)`",
            ),
            TypeKind::Trait(_) => (
                "is a trait, not a type",
                "take a generic parameter with it as a bound",
            ),
            _ if declared.tier == Tier::Client => (
                "is located on the client",
                "make it portable with `#[co] #[cl]`",
            ),
            _ => return Some(()),
        };
        self.errors
            .fail(scope, at, format!("`{}` {problem}", declared.ident), help)
    }
}

/// `None` if an argument is not a type.
fn type_arguments(path: &syn::Path) -> Option<Vec<&syn::Type>> {
    match &path.segments.last()?.arguments {
        syn::PathArguments::None => Some(Vec::new()),
        syn::PathArguments::AngleBracketed(list) => {
            let types = list.args.iter().map(|argument| match argument {
                syn::GenericArgument::Type(ty) => Some(ty),
                _ => None,
            });
            types.collect()
        }
        syn::PathArguments::Parenthesized(_) => None,
    }
}
