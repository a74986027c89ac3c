//! What a contract shares with others on chain: events, errors, and the interfaces that it calls.

use super::Checker;
use super::items::{Scope, TypeKind, TypeRef};
use crate::syntax::{Attributes, member_name, name_of};
use prisma_ir::{CustomError, ErrorId, Event, EventId, EventMember, Receiver, Type, abi};

const MAX_INDEXED: usize = 3;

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
        let name = self.struct_abi_name(scope, item);
        let listed = self.listed_as_indexed(scope, item)?;
        let mut members = Vec::new();
        let mut topics = 0;
        for (field, member) in item.fields.iter().zip(item.fields.members()) {
            let (abi_name, ty) =
                self.abi_member(scope, field, &member, "an event crosses tiers")?;
            let in_list = listed
                .iter()
                .find(|name| field.ident.as_ref() == Some(name));
            let indexed = Attributes::of(&field.attrs)
                .indexed
                .or(in_list.map(syn::Ident::span));
            topics += usize::from(indexed.is_some());
            match indexed {
                Some(at) if topics > MAX_INDEXED => {
                    let message = format!("an event has at most {MAX_INDEXED} indexed fields");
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

            members.push(EventMember {
                abi_name,
                ty,
                indexed: indexed.is_some(),
            });
        }
        let event = Event { name, members };
        let topic = abi::event_topic(&event);
        if self
            .program
            .events
            .iter()
            .any(|other| abi::event_topic(other) == topic)
        {
            let message = format!(
                "the ABI already has an event `{}` with these types",
                event.name
            );
            self.errors
                .add(scope, &item.ident, message, "give it a name of its own");
        }
        Some(event)
    }

    pub(super) fn custom_error(&mut self, ty: TypeRef) -> Option<ErrorId> {
        if let Some(known) = self.custom_errors.get(&ty) {
            return *known;
        }
        let id = self.declare_error(ty);
        self.custom_errors.insert(ty, id);
        id
    }

    /// Modules may each declare the same error.
    fn declare_error(&mut self, ty: TypeRef) -> Option<ErrorId> {
        let declared = &self.declarations[ty];
        let (scope, TypeKind::Error(item)) = (declared.scope, declared.kind) else {
            return None;
        };
        let abi_name = self.struct_abi_name(scope, item);
        let fields = item.fields.iter().zip(item.fields.members());
        let members = fields.map(|(field, member)| {
            self.abi_member(scope, field, &member, "an error crosses tiers")
        });
        let error = CustomError {
            abi_name,
            members: members.collect::<Option<_>>()?,
        };
        let (errors, selector) = (&mut self.program.errors, abi::error_selector(&error));
        let signature = |error: &CustomError| abi::signature(&error.abi_name, error.types());
        if let Some(other) = errors.iter().find(|other| {
            abi::error_selector(other) == selector && signature(other) != signature(&error)
        }) {
            let message = format!(
                "`{}` has the same selector as `{}`",
                error.abi_name, other.abi_name
            );
            return self
                .errors
                .fail(scope, &item.ident, message, "rename one of them");
        }
        let position = errors.iter().position(|other| *other == error);
        Some(ErrorId(position.unwrap_or_else(|| {
            errors.push(error);
            errors.len() - 1
        })))
    }

    /// The name on chain of an event or error. It also checks that the fields' names are distinct.
    fn struct_abi_name(&mut self, scope: Scope, item: &syn::ItemStruct) -> String {
        self.distinct(
            scope,
            item.fields.iter().filter_map(|field| field.ident.as_ref()),
        );
        let stated = self.abi_options(scope, &item.attrs, false).name;
        let name = stated.unwrap_or_else(|| name_of(&item.ident));
        if !abi::is_identifier(&name) {
            let help = "give it one in ASCII with `#[abi(name = \"..\")]`";
            self.errors.add(
                scope,
                &item.ident,
                format!("`{name}` cannot be a name on chain"),
                help,
            );
        }
        name
    }

    fn abi_member(
        &mut self,
        scope: Scope,
        field: &syn::Field,
        member: &syn::Member,
        why_portable: &str,
    ) -> Option<(String, Type)> {
        let ty = self.value_type(scope, &field.ty)?;
        let ty = self.require_data(scope, &field.ty, ty)?;
        self.require_portable(scope, &field.ty, &ty, why_portable);
        Some((self.abi_name(scope, &field.attrs, &member_name(member)), ty))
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
