//! What a contract shares with others on chain: events, and the interfaces that it calls.

use super::declarations::{TypeKind, TypeRef};
use super::{Checker, Scope};
use crate::abi;
use crate::ir::{Event, EventId, EventMember, Receiver, Type};
use crate::syntax::{Attributes, member_name, name_of};

const MOST_INDEXED: usize = 3;

pub struct InterfaceMethod {
    pub abi_name: String,
    pub view: bool,
    pub payable: bool,
    pub parameters: Vec<Type>,
    pub returns: Type,
}

impl<'a> Checker<'a> {
    pub(super) fn event(&mut self, ty: TypeRef) -> Option<EventId> {
        if let Some(known) = self.events.get(&ty) {
            return *known;
        }
        let id = self.declare_event(ty).map(|event| {
            self.program.events.push(event);
            EventId(self.program.events.len() - 1)
        });
        self.events.insert(ty, id);
        id
    }

    fn declare_event(&mut self, ty: TypeRef) -> Option<Event> {
        let declared = &self.declarations[ty];
        let (scope, TypeKind::Event(item)) = (declared.scope, declared.kind) else {
            return None;
        };
        let name = name_of(&item.ident);
        if !abi::is_identifier(&name) || self.program.events.iter().any(|other| other.name == name)
        {
            let help = "give it a name of its own, in ASCII";
            self.errors.add(
                scope,
                &item.ident,
                format!("`{name}` cannot name this event on chain"),
                help,
            );
        }
        self.distinct(
            scope,
            item.fields.iter().filter_map(|field| field.ident.as_ref()),
        );
        let listed = self.listed_as_indexed(scope, item)?;
        let mut members = Vec::new();
        let mut topics = 0;
        for (field, member) in item.fields.iter().zip(item.fields.members()) {
            let ty = self.value_type(scope, &field.ty)?;
            let ty = self.require_data(scope, &field.ty, ty)?;
            self.require_portable(scope, &field.ty, &ty, "an event crosses tiers");
            let in_list = listed
                .iter()
                .find(|name| field.ident.as_ref() == Some(name));
            let indexed = Attributes::of(&field.attrs)
                .indexed
                .or(in_list.map(syn::Ident::span));
            topics += usize::from(indexed.is_some());
            match indexed {
                Some(at) if topics > MOST_INDEXED => {
                    let message = format!("an event has at most {MOST_INDEXED} indexed fields");
                    self.errors
                        .add(scope, &at, message, "remove this `#[indexed]`");
                }
                Some(at) if !ty.is_word() && ty != Type::Bytes && ty != Type::String => {
                    let message = format!("a `{ty}` cannot be indexed");
                    self.errors
                        .add(scope, &at, message, "index its hash, a `B256`");
                }
                _ => {}
            }
            let abi_name = abi::lower_camel_case(&member_name(&member));
            members.push(EventMember {
                abi_name,
                ty,
                indexed: indexed.is_some(),
            });
        }
        Some(Event { name, members })
    }

    /// The fields in `#[event(indexed(a, b))]`, the short form of `#[indexed]` on each.
    fn listed_as_indexed(
        &mut self,
        scope: Scope,
        item: &syn::ItemStruct,
    ) -> Option<Vec<syn::Ident>> {
        let mut listed = Vec::new();
        let has_arguments = |it: &&syn::Attribute| {
            it.path().is_ident("event") && it.meta.require_path_only().is_err()
        };
        for attribute in item.attrs.iter().filter(has_arguments) {
            let parsed = attribute.parse_nested_meta(|list| {
                if !list.path.is_ident("indexed") {
                    return Err(list.error("an event has no such option"));
                }
                list.parse_nested_meta(|entry| {
                    let name = entry.path.require_ident()?;
                    listed.push(name.clone());
                    let is_field = item
                        .fields
                        .iter()
                        .any(|field| field.ident.as_ref() == Some(name));
                    if is_field {
                        Ok(())
                    } else {
                        Err(entry.error(format!("there is no field `{name}`")))
                    }
                })
            });
            if let Err(error) = parsed {
                let help = "write `#[event]`, or `#[event(indexed(field, ..))]`";
                return self
                    .errors
                    .fail(scope, &error.span(), error.to_string(), help);
            }
        }
        Some(listed)
    }

    pub(super) fn check_interface(&mut self, interface: TypeRef) {
        let declared = &self.declarations[interface];
        let (scope, TypeKind::Interface(item)) = (declared.scope, declared.kind) else {
            return;
        };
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
        let (parameters, returns) = self.written_types(scope, &method.sig, None)?;
        let abi_name = abi::lower_camel_case(&name_of(ident));
        let payable = Attributes::of(&method.attrs).payable.is_some();
        let (message, help) = match self.receiver(scope, &method.sig)? {
            _ if !abi::is_identifier(&abi_name) => (
                "the name of an ABI function must be ASCII",
                "use the name in the callee's ABI",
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
