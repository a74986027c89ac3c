//! Components: `#[co]` structs with `#[cross]` members, which `#[flatten]` adds to a dApp's ABI.
//!
//! Bodies see a component as one field with members. Each member also gets a field of its own, which
//! takes its place [in the end](super::dissolve). An entry is the [instance](Checker::instance) of a
//! function that works on the component where it is.

use super::Checker;
use super::dissolve::Part;
use super::items::{FunctionRef, Item, Scope, TypeKind, TypeRef};
use super::signature::Signature;
use crate::syntax::{Attributes, Tier, member_name, name_of};
use prisma_ir::{Access, CallGraph, Effects, Field, FieldId, FieldKind, Place, Type};
use prisma_source::Span;
use std::collections::{BTreeMap, HashMap};
use std::rc::Rc;

#[derive(Default)]
pub struct Components<'a> {
    /// The fields that hold a component.
    pub wholes: HashMap<FieldId, Part>,
    /// The functions that the dApp has of its components, each with the field that it works on.
    offers: Vec<(FieldId, Offer<'a>)>,
    /// Their entries, by their names in the source.
    pub entries: BTreeMap<String, Rc<Signature>>,
    /// The stated names on chain of the members that others replace.
    replaced: HashMap<String, String>,
}

impl Components<'_> {
    /// The name on chain that a function takes over from the one that it replaces.
    pub fn replaced_name(&self, name: &str) -> Option<String> {
        self.replaced.get(name).cloned()
    }
}

/// A `#[cross]` member of a component.
struct Offer<'a> {
    scope: Scope,
    ident: &'a syn::Ident,
    attributes: &'a [syn::Attribute],
    kind: OfferKind<'a>,
}

enum OfferKind<'a> {
    Getter(&'a syn::Field, FieldId),
    /// With the members that lead to its `self`.
    Function(FunctionRef, Vec<usize>),
}

impl<'a> Checker<'a> {
    pub(super) fn is_component(&self, ty: &Type) -> bool {
        self.located_struct(ty).is_some_and(|(declared, item)| {
            let mut fields = item.fields.iter().map(|it| Attributes::of(&it.attrs));
            fields.any(|it| it.cross.or(it.flatten).is_some())
                || !self.cross_functions(declared).is_empty()
        })
    }

    /// A method that borrows a component works where that is, like those of the split struct.
    pub(super) fn works_in_place(&self, function: FunctionRef, signature: &Signature) -> bool {
        let receiver = self.declarations[function].signature.receiver();
        receiver.is_some_and(|it| matches!(it.kind, syn::ReceiverKind::Reference(..)))
            && (signature.self_type.as_ref()).is_some_and(|it| self.is_component(it))
    }

    /// The members that lead from a component to the one with a `#[cross]` member of this name, and
    /// that member's position if it is a field.
    pub(super) fn way_to(&self, ty: &Type, name: &str) -> Option<(Vec<usize>, Option<usize>)> {
        let (declared, item) = self.located_struct(ty)?;
        if matches!(self.declarations[declared].items.get(name), Some(&Item::Function(it)) if self.declarations[it].cross)
        {
            return Some((Vec::new(), None));
        }
        let mut fields = item.fields.iter().zip(ty.members()).enumerate();
        fields.find_map(|(position, (field, ty))| {
            let attributes = Attributes::of(&field.attrs);
            if attributes.flatten.is_some() {
                let (way, getter) = self.way_to(ty, name)?;
                return Some(([vec![position], way].concat(), getter));
            }
            let is_it = attributes.cross.is_some() && name_of(field.ident.as_ref()?) == name;
            is_it.then(|| (Vec::new(), Some(position)))
        })
    }

    /// A field of the split struct that holds a component.
    pub(super) fn declare_component(
        &mut self,
        scope: Scope,
        ident: &syn::Ident,
        field: &syn::Field,
        ty: Type,
    ) -> Option<FieldId> {
        let (part, offers) = self.parts_of(scope, field, &name_of(ident), &ty)?;
        let whole = self.add_declared_field(name_of(ident), ty);
        self.components.wholes.insert(whole, part);
        for offer in offers {
            let others = self.components.offers.iter().map(|it| it.1.ident).collect();
            if !self.admits(scope, field, &offer, others) {
                continue;
            }
            if let OfferKind::Getter(field, id) = offer.kind {
                self.declare_getter(offer.scope, offer.ident, field, id);
            }
            self.components.offers.push((whole, offer));
        }
        Some(whole)
    }

    pub(super) fn declare_component_functions(&mut self) {
        let declarations = self.declarations;
        for (whole, offer) in std::mem::take(&mut self.components.offers) {
            let OfferKind::Function(function, way) = offer.kind else {
                continue;
            };
            if !declarations.is_plain(function) {
                self.refuse_as_entry(&declarations[function]);
                continue;
            }
            let mut place = Place::field(whole);
            place.path.extend(way.into_iter().map(Access::Member));
            let ty = place.ty(&self.program.fields[whole.0].ty).clone();
            let entry = self.signature(function).and_then(|general| {
                if general.self_type.is_none() {
                    return Some(general);
                }
                let mut homes = vec![None; general.inputs.len()];
                homes[0] = Some((&place, &ty));
                self.instance(function, &general, homes)
            });
            self.declare_entry(&declarations[function], entry.as_deref());
            let name = name_of(offer.ident);
            self.components.entries.extend(entry.map(|it| (name, it)));
        }
    }

    /// A function that borrows a component or a `Map` has code only where it is called. This checks the
    /// module's others. A library has no fields, so each `Map` gets one.
    pub(super) fn check_borrowers(&mut self) {
        let (module, graph) = (&self.declarations[self.main], CallGraph::new(&self.program));
        for item in &module.contents {
            let &Item::Function(function) = item else {
                continue;
            };
            let Some(general) = self.signatures.get(&function).cloned().flatten() else {
                continue;
            };
            if !general.needs_instance() {
                // A second copy of an await would be a step that is never reached.
                let mut instances = self.instances.get(&function).into_iter().flatten();
                if !instances.any(|it| graph.effects(it.id).any_of(Effects::AWAITS)) {
                    self.unchecked.push_back(function);
                }
                continue;
            } else if module.split.is_some() {
                continue;
            }
            let places = general.inputs.iter().map(|input| {
                let field = || self.add_declared_field(input.name.clone(), input.ty.clone());
                input.ty.contains_map().then(field).map(Place::field)
            });
            let places: Vec<Option<Place>> = places.collect();
            let homes = places.iter().zip(&general.inputs);
            let homes = homes.map(|(place, input)| Some((place.as_ref()?, &input.ty)));
            self.instance(function, &general, homes.collect());
        }
        self.check_bodies();
    }

    /// Declares the fields that stand for `field`, and gives what it adds to its owner's members.
    fn parts_of(
        &mut self,
        scope: Scope,
        field: &syn::Field,
        path: &str,
        ty: &Type,
    ) -> Option<(Part, Vec<Offer<'a>>)> {
        let Some((declared, item)) = self.located_struct(ty) else {
            let help =
                "a component is a `#[co]` struct whose fields and functions may be `#[cross]`";
            return self
                .errors
                .fail(scope, &field.ty, format!("`{ty}` is not a component"), help);
        };
        let (declarations, inside) = (self.declarations, self.declarations[declared].scope);
        let (mut parts, mut own, mut inherited) = (Vec::new(), Vec::new(), Vec::<Offer>::new());
        // The dispatcher prefers earlier entries. A component's own stand where its own fields do.
        let mut position = 0;
        for ((field, member), ty) in item
            .fields
            .iter()
            .zip(item.fields.members())
            .zip(ty.members())
        {
            let (marks, path) = (
                Attributes::of(&field.attrs),
                format!("{path}.{}", member_name(&member)),
            );
            let getter = field
                .ident
                .as_ref()
                .filter(|_| marks.cross.is_some() && marks.flatten.is_none());
            match getter {
                Some(_) => {
                    self.require_portable(inside, &field.ty, ty, "clients would see this field")
                }
                None => self.require_no_abi(inside, &field.attrs),
            }
            if marks.flatten.is_none() && !self.is_component(ty) {
                let id = self.add_declared_field(path, ty.clone());
                parts.push(Part::Field(id));
                position = inherited.len();
                own.extend(getter.map(|ident| Offer {
                    scope: inside,
                    ident,
                    attributes: &field.attrs,
                    kind: OfferKind::Getter(field, id),
                }));
                continue;
            }
            let (part, offers) = self.parts_of(inside, field, &path, ty)?;
            for mut offer in offers {
                if let OfferKind::Function(_, way) = &mut offer.kind {
                    way.insert(0, parts.len());
                }
                if self.admits(
                    inside,
                    field,
                    &offer,
                    inherited.iter().map(|it| it.ident).collect(),
                ) {
                    inherited.push(offer);
                }
            }
            parts.push(part);
        }
        own.extend(
            self.cross_functions(declared)
                .into_iter()
                .map(|function| Offer {
                    scope: inside,
                    ident: &declarations[function].signature.ident,
                    attributes: declarations[function].attributes,
                    kind: OfferKind::Function(function, Vec::new()),
                }),
        );
        inherited.splice(position..position, own);
        inherited.retain(|_| Attributes::of(&field.attrs).flatten.is_some());
        Some((Part::Component(parts), inherited))
    }

    /// Whether the struct that `scope` is inside gains a member through its `field`. It has `others`
    /// from its components already.
    fn admits(
        &mut self,
        scope: Scope,
        field: &syn::Field,
        offer: &Offer,
        others: Vec<&syn::Ident>,
    ) -> bool {
        let (declarations, name) = (self.declarations, name_of(offer.ident));
        let owner = &declarations[scope.owner.expect("a field has a struct")];
        let is_getter = |it: &syn::Field| {
            let marks = Attributes::of(&it.attrs);
            marks.cross.is_some()
                && marks.flatten.is_none()
                && it.ident.as_ref().is_some_and(|it| name_of(it) == name)
        };
        let has_getter = matches!(owner.kind, TypeKind::Split(it) | TypeKind::Struct(it) if it.fields.iter().any(is_getter));
        let (at, help) = match owner.items.get(&name) {
            Some(&Item::Function(own)) if declarations[own].cross => {
                let stated = self.abi_options(offer.scope, offer.attributes, true).name;
                self.components.replaced.extend(stated.map(|it| (name, it)));
                return false;
            }
            Some(&Item::Function(own)) => (
                &declarations[own].signature.ident,
                "make this one `#[cross]` to replace it, or rename this one",
            ),
            _ if has_getter || others.iter().any(|it| name_of(it) == name) => (
                field.ident.as_ref().expect("a flattened field has a name"),
                "rename one of them, or replace both with a `#[cross]` function of that name",
            ),
            _ => return true,
        };
        let component = declarations[offer.scope.owner.expect("a member has a struct")].ident;
        let message = format!(
            "`{}` has `{name}` already, and `{component}` adds another",
            owner.ident
        );
        self.errors
            .add_at(Span::new(scope.file, at.span()), message, help);
        false
    }

    fn located_struct(&self, ty: &Type) -> Option<(TypeRef, &'a syn::ItemStruct)> {
        let declared = self.declarations.declaration_of(ty)?;
        match self.declarations[declared].kind {
            TypeKind::Struct(item) if self.declarations[declared].tier == Tier::Contract => {
                Some((declared, item))
            }
            _ => None,
        }
    }

    /// In the order of the source.
    fn cross_functions(&self, owner: TypeRef) -> Vec<FunctionRef> {
        let items = self.declarations[owner].items.values();
        let functions = items.filter_map(|item| match *item {
            Item::Function(it) if self.declarations[it].cross => Some(it),
            _ => None,
        });
        let mut functions: Vec<FunctionRef> = functions.collect();
        functions.sort_by_key(|it| it.0);
        functions
    }

    fn add_declared_field(&mut self, name: String, ty: Type) -> FieldId {
        let kind = FieldKind::Declared;
        self.program.add_field(Field { name, ty, kind })
    }
}
