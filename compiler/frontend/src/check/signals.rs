//! Events and errors.

use super::Checker;
use super::items::{Scope, TypeKind, TypeRef};
use crate::syntax::{Attributes, member_name, name_of};
use prisma_ir::{CustomError, ErrorId, Event, EventId, EventMember, Type, abi};

const MAX_INDEXED: usize = 3;

impl Checker<'_> {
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
        let name = self.struct_abi_name(scope, &item.ident, &item.attrs, &item.fields);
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

    /// The error of a struct, or one for each variant of an enum.
    pub(super) fn custom_error(&mut self, ty: TypeRef) -> Option<Vec<ErrorId>> {
        if let Some(known) = self.custom_errors.get(&ty) {
            return known.clone();
        }
        let declared = &self.declarations[ty];
        let forms = match declared.kind {
            TypeKind::Error(it) => vec![(&it.ident, &it.attrs, &it.fields)],
            TypeKind::Enum(it) => {
                self.declared_type(ty)?;
                Vec::from_iter(
                    it.variants
                        .iter()
                        .map(|it| (&it.ident, &it.attrs, &it.fields)),
                )
            }
            _ => return None,
        };
        let ids = (forms.into_iter()).map(|(ident, attributes, fields)| {
            self.declare_error(declared.scope, ident, attributes, fields)
        });
        let ids: Option<Vec<ErrorId>> = ids.collect();
        self.custom_errors.insert(ty, ids.clone());
        ids
    }

    /// Modules may each declare the same error.
    fn declare_error(
        &mut self,
        scope: Scope,
        ident: &syn::Ident,
        attributes: &[syn::Attribute],
        fields: &syn::Fields,
    ) -> Option<ErrorId> {
        let abi_name = self.struct_abi_name(scope, ident, attributes, fields);
        let members = fields.iter().zip(fields.members()).map(|(field, member)| {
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
                .fail(scope, ident, message, "rename one of them");
        }
        let position = errors.iter().position(|other| *other == error);
        Some(ErrorId(position.unwrap_or_else(|| {
            errors.push(error);
            errors.len() - 1
        })))
    }

    /// The name on chain of an event or error. It also checks that the fields' names are distinct.
    fn struct_abi_name(
        &mut self,
        scope: Scope,
        ident: &syn::Ident,
        attributes: &[syn::Attribute],
        fields: &syn::Fields,
    ) -> String {
        self.distinct(
            scope,
            fields.iter().filter_map(|field| field.ident.as_ref()),
        );
        let stated = self.abi_options(scope, attributes, false).name;
        let name = stated.unwrap_or_else(|| name_of(ident));
        if !abi::is_identifier(&name) {
            let help = "give it one in ASCII with `#[abi(name = \"..\")]`";
            self.errors.add(
                scope,
                ident,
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
}
