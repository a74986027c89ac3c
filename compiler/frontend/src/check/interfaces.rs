//! The interfaces through which a contract calls others.

use super::Checker;
use super::items::{Item, TypeKind, TypeRef};
use super::names::Namespace;
use super::resolve::Named;
use crate::syntax::{Attributes, name_of};
use prisma_ir::{EnumKind, EnumType, Receiver, Type, abi};
use std::sync::Arc;

pub struct InterfaceMethod {
    pub abi_name: String,
    pub view: bool,
    pub payable: bool,
    pub parameters: Vec<Type>,
    pub returns: Type,
}

impl<'a> Checker<'a> {
    /// A word like an enum's, which no pattern but a name matches.
    pub(super) fn interface_type(&self, interface: TypeRef) -> Type {
        let declared = &self.declarations[interface];
        Type::Enum(Arc::new(EnumType {
            module: self.declarations[declared.scope.module].name.clone(),
            name: name_of(declared.ident),
            variants: vec!["at(_)".into()],
            kind: EnumKind::Interface,
        }))
    }

    /// An interface, and then those that it inherits from, the nearest first.
    pub(super) fn lineage(&mut self, interface: TypeRef) -> Vec<TypeRef> {
        let (declarations, mut all, mut next) = (self.declarations, vec![interface], 0);
        while let Some(declared) = all.get(next).map(|&it| &declarations[it]) {
            next += 1;
            let (scope, TypeKind::Interface(item)) = (declared.scope, declared.kind) else {
                continue;
            };
            for bound in &item.supertraits {
                let named = match bound {
                    syn::TypeParamBound::Trait(it) => {
                        self.resolve(scope, &it.path, Namespace::Type)
                    }
                    _ => Some(Named::Associated),
                };
                let message = match named {
                    None => continue,
                    Some(Named::Item(Item::Type(it))) if it == interface => {
                        "an interface cannot inherit from itself"
                    }
                    Some(Named::Item(Item::Type(it)))
                        if matches!(declarations[it].kind, TypeKind::Interface(_)) =>
                    {
                        all.extend((!all.contains(&it)).then_some(it));
                        continue;
                    }
                    Some(_) => "an interface can only inherit from an `#[interface]`",
                };
                self.errors.add(scope, bound, message, "remove it");
            }
        }
        all
    }

    pub(super) fn check_interface(&mut self, interface: TypeRef) {
        let declared = &self.declarations[interface];
        let (scope, TypeKind::Interface(item)) = (declared.scope, declared.kind) else {
            return;
        };
        self.lineage(interface);
        self.distinct(
            scope,
            self.interface_methods(interface)
                .map(|method| &method.sig.ident),
        );
        for member in &item.items {
            match member {
                syn::TraitItem::Fn(method) if method.default.is_none() => {
                    self.interface_method(interface, method);
                }
                _ => self.errors.add(
                    scope,
                    member,
                    "an interface has only methods without a body",
                    "write `fn name(&self, ..) -> Type;`",
                ),
            }
        }
    }

    pub(super) fn interface_methods(
        &self,
        interface: TypeRef,
    ) -> impl Iterator<Item = &'a syn::TraitItemFn> + use<'a> {
        let members = match self.declarations[interface].kind {
            TypeKind::Interface(item) => &item.items[..],
            _ => &[],
        };
        members.iter().filter_map(|member| match member {
            syn::TraitItem::Fn(method) => Some(method),
            _ => None,
        })
    }

    pub(super) fn interface_method(
        &mut self,
        interface: TypeRef,
        method: &syn::TraitItemFn,
    ) -> Option<InterfaceMethod> {
        let (scope, ident) = (self.declarations[interface].scope, &method.sig.ident);
        let (parameters, returns) = self.written_types(scope, &method.sig, None, false)?;
        let abi_name = self.abi_name(scope, &method.attrs, &name_of(ident));
        let payable = Attributes::of(&method.attrs).payable.is_some();
        let (message, help) = match self.receiver(scope, &method.sig)? {
            _ if !abi::is_identifier(&abi_name) => (
                "the name of an ABI function must be ASCII",
                "give the name in the callee's ABI with `#[abi(name = \"..\")]`",
            ),
            None => (
                "a method of an interface needs `self`",
                "write `&self` for a view, and `&mut self` for a call that changes state",
            ),
            Some(Receiver::ReadOnly) if payable => {
                ("a view cannot be payable", "write `&mut self`")
            }
            Some(receiver) => {
                let view = receiver == Receiver::ReadOnly;
                return Some(InterfaceMethod {
                    abi_name,
                    view,
                    payable,
                    parameters,
                    returns,
                });
            }
        };
        self.errors.fail(scope, ident, message, help)
    }
}
