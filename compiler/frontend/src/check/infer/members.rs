//! Which `impl` block or trait has the member that `value.name(..)` or `Type::name` means.

use super::fallback::Use;
use super::generic_calls::{Given, Member};
use super::selection::{Bound, Selection};
use super::ty::{Class, Ty};
use super::{Infer, Inferred};
use crate::check::generics::angle_brackets;
use crate::check::items::{ConstantRef, Container, ImplRef, Item, TypeKind};
use crate::check::names::{Namespace, Path};
use crate::check::prelude::is_built_in_type;
use crate::check::resolve::Named;
use crate::syntax::{Tier, name_of, path_prefix};
use proc_macro2::Span;

/// What Rust's own integers lack, so that a trait's member of this name has no rival.
const ONLY_ON_ALLOY: [&str; 4] = ["is_zero", "to", "ZERO", "ONE"];

/// What stands before the last `::` of a path.
pub enum Owner {
    /// With whether only this module can resolve it, as it is generic.
    Type(Ty, bool),
    Trait(Bound),
}

impl Infer<'_, '_> {
    /// The inner `None` leaves it to the built-in members, or to the type's plain `impl` blocks.
    pub(super) fn find_member(
        &mut self,
        ty: &Ty,
        ident: &syn::Ident,
        is_built_in: bool,
    ) -> Option<Option<Member>> {
        let (declarations, name, at) = (self.checker.declarations, name_of(ident), ident.span());
        let is_unknown = self.inference.is_open(ty) || matches!(self.inference.open(ty), Ty::Error);
        if is_unknown
            || declarations.blocks_with(&name).is_empty()
                && declarations.traits_with(&name).is_empty()
        {
            return Some(None);
        }
        let is_plain = !declarations.is_library(self.scope.module)
            && self
                .declaration_of(ty)
                .is_some_and(|it| declarations[it].items.contains_key(&name));
        let block = self.inherent_block(ty, &name, false);
        let is_library = |block: ImplRef| declarations.is_library(declarations[block].scope.module);
        let is_inherent = is_plain || block.is_some_and(|it| !is_library(it));
        let is_built_in = is_built_in || block.is_some_and(is_library);

        // Generic code sees only what its bounds promise of a parameter.
        let mut assumed = self.assumed(&self.own_substitution(), ty, &name, at);
        // Which `from` it is follows from its argument.
        let is_from = |it: &Bound| Some(it.of) == declarations.library_trait("From");
        assumed.retain(|it| !is_from(it));
        let is_parameter = self.inference.is_parameter(ty);
        if assumed
            .iter()
            .any(|it| self.inference.is_same_parameter(&it.arguments[0], ty))
        {
            assumed.retain(|it| self.inference.is_same_parameter(&it.arguments[0], ty));
        }
        if let Some(mut bound) = assumed.first().cloned() {
            if assumed.iter().filter(|it| it.of == bound.of).count() > 1 {
                bound = self.open_bound(bound.of, ty, at);
            }
            let is_standard = declarations.is_library(declarations[bound.of].scope.module);
            let is_written = !is_standard
                || matches!(self.select_impl(&bound), Selection::One(it) if !is_library(it));
            if is_parameter
                && (is_written
                    || is_inherent
                    || name == "into" && !declarations.is_library(self.scope.module))
            {
                return Some(Some(Member::OfTrait(bound, name)));
            }
            if is_written && (is_inherent || is_built_in && !is_standard) {
                return self.ambiguous(ty, ident);
            }
        }
        if is_plain {
            return Some(None);
        }

        let mut bounds = if is_inherent {
            Vec::new()
        } else {
            self.implemented(ty, &name, at)
        };
        bounds.retain(|it| !is_from(it));
        if bounds.len() > 1 {
            bounds.retain(|it| {
                declarations.is_library(declarations[it.of].scope.module)
                    || declarations.sees(self.scope, it.of)
            });
        }
        let is_lacking = ONLY_ON_ALLOY.contains(&name.as_str())
            && self.inference.known(ty).is_some_and(|it| it.is_primitive());
        if is_built_in
            && declarations.is_library(self.scope.module)
            && self.inference.is_integer(ty)
        {
            bounds.clear();
        } else if is_built_in && !is_lacking {
            // Only an `impl` block of a standard trait takes the place of what is built in.
            bounds.retain(|it| {
                declarations.overloaded(&name_of(declarations[it.of].ident)) == Some(it.of)
            });
            bounds
                .retain(|it| !matches!(self.select_impl(it), Selection::One(it) if is_library(it)));
        }
        match (&bounds[..], block) {
            ([bound], _) => {
                self.require_no_rival(ty, ident, Container::Trait(bound.of));
                Some(Some(Member::OfTrait(bound.clone(), name)))
            }
            ([_, _, ..], _) => self.ambiguous(ty, ident),
            ([], Some(block)) => {
                self.require_no_rival(ty, ident, Container::Impl(block));
                self.block_member(block, ty, ident).map(Some)
            }
            ([], None) => {
                let derived = declarations
                    .traits_with(&name)
                    .iter()
                    .find(|&&it| declarations.is_structural(it));
                let derived =
                    derived.filter(|_| !is_built_in && name != "from" && name != "default");
                let bound = derived.map(|&of| self.open_bound(of, ty, at));
                // An integer is compared only with its like.
                if let Some([_, other]) = bound.as_ref().map(|it| &it.arguments[..])
                    && name != "into"
                    && self.inference.is_integer(ty)
                {
                    self.inference.unify(other, ty);
                }
                Some(bound.map(|it| Member::OfTrait(it, name)))
            }
        }
    }

    /// Of an iterator whose items have type `item`.
    pub(super) fn find_iterator_member(&mut self, item: &Ty, ident: &syn::Ident) -> Option<Member> {
        let block = self.inherent_block(item, &name_of(ident), true)?;
        self.block_member(block, item, ident)
    }

    pub(super) fn inherent_block(
        &mut self,
        ty: &Ty,
        name: &str,
        is_iterator: bool,
    ) -> Option<ImplRef> {
        let declarations = self.checker.declarations;
        let mut blocks = declarations.blocks_with(name).to_vec();
        blocks.retain(|&it| {
            let generics = declarations.generics_in(Some(Container::Impl(it)), None);
            generics.is_iterator(&declarations[it].syntax.self_ty) == is_iterator
        });
        self.applicable(&blocks, std::slice::from_ref(ty))
            .first()
            .copied()
    }

    pub(super) fn block_member(
        &mut self,
        block: ImplRef,
        ty: &Ty,
        ident: &syn::Ident,
    ) -> Option<Member> {
        // Only a predicate is sure not to depend on the width.
        if self.inference.is_integer(ty) && !name_of(ident).starts_with("is_") {
            self.inference.note(ty, Use::Measured);
        }
        let with = self.confirm(block, std::slice::from_ref(ty), ident.span())?;
        Some(Member::Item(
            self.checker.declarations[block].items[&name_of(ident)],
            with.arguments,
        ))
    }

    fn require_no_rival(&mut self, ty: &Ty, ident: &syn::Ident, chosen: Container) {
        let ident = ident.clone();
        self.once_known(ident.span(), ty, move |this, ty| {
            this.checker
                .require_chosen_member(this.scope, ty, &ident, chosen);
        });
    }

    fn ambiguous<T>(&mut self, ty: &Ty, ident: &syn::Ident) -> Option<T> {
        let help = format!("say which, as in `Trait::{ident}(..)` or `Type::{ident}(..)`");
        self.refuse(ident, ty, &format!("has more than one `{ident}`"), &help)
    }

    /// `receiver.name(..)`.
    pub(super) fn member_call(
        &mut self,
        call: &syn::ExprMethodCall,
        member: Member,
        receiver: Given,
    ) -> Inferred {
        let given = Given::list(Some(receiver), &call.args);
        self.generic_call(call.method.span(), member, call.turbofish.as_ref(), given)
    }

    /// The inner `None` is for a path that needs no types to be resolved.
    fn owner(&mut self, written: &syn::ExprPath) -> Option<Option<Owner>> {
        let (declarations, own, path) = (
            self.checker.declarations,
            self.own_substitution(),
            &written.path,
        );
        let (prefix, name) = (
            path_prefix(path, path.segments.len() - 1),
            name_of(&path.segments.last()?.ident),
        );
        if let Some(qself) = &written.qself {
            let ty = self.substitute(&own, &qself.ty);
            if qself.position == 0 {
                return Some(Some(Owner::Type(ty, true)));
            }
            let stated = self.bound(&own, ty.clone(), &prefix, true);
            return Some(Some(stated.map_or(Owner::Type(ty, true), Owner::Trait)));
        }
        let whole = declarations.peek(self.scope, &path.into(), Namespace::Value);
        let is_free =
            matches!(&whole, Some(Named::Builtin(_))) && own.generics.root_of(path).is_none();
        if prefix.segments.is_empty() || is_free || matches!(whole, Some(Named::Variant(..))) {
            return Some(None);
        }
        let is_listed = !(declarations.blocks_with(&name).is_empty()
            && declarations.traits_with(&name).is_empty());
        let is_generic = match declarations.peek(self.scope, &Path::from(&prefix), Namespace::Type)
        {
            _ if own.generics.root_of(path).is_some() => true,
            _ if name == "from_fn"
                && declarations
                    .standard_name(self.scope, &Path::from(&prefix))
                    .is_some_and(|it| it == "array") =>
            {
                let parts = [(); 2].map(|()| self.inference.fresh(Class::Any));
                return Some(Some(Owner::Type(
                    Ty::Applied(super::applied::Head::Array, parts.into()),
                    true,
                )));
            }
            _ if let ty = self.inference.fresh(Class::Any)
                && let Some(bound) = self.bound(&own, ty, &prefix, true) =>
            {
                return Some(Some(Owner::Trait(bound)));
            }
            Some(Named::Item(Item::Type(it))) if let Some(split) = self.checker.split_type(it) => {
                return Some(Some(Owner::Type(Ty::Known(split), false)));
            }
            Some(Named::Item(Item::Type(it))) if declarations[it].tier != Tier::Client => {
                match declarations[it].kind {
                    _ if declarations.is_generic(Item::Type(it)) => true,
                    TypeKind::Alias(_) => true,
                    TypeKind::Struct(_) | TypeKind::Enum(_) if is_listed => false,
                    _ => return Some(None),
                }
            }
            Some(Named::Builtin(ty)) if is_listed && is_built_in_type(&ty) && ty != "str" => false,
            _ => return Some(None),
        };
        let ty = self.path_type(&own, None, &prefix, true)?;
        self.progress();
        Some(Some(Owner::Type(ty, is_generic)))
    }

    /// What a path means if types decide that. The inner `Err` has a type whose member is built in.
    fn path_member(
        &mut self,
        written: &syn::ExprPath,
        is_call: bool,
    ) -> Option<Option<Result<Member, Ty>>> {
        let ident = &written.path.segments.last()?.ident;
        let (declarations, name) = (self.checker.declarations, name_of(ident));
        Some(match self.owner(written)? {
            None => None,
            Some(Owner::Trait(bound)) => {
                let of = self.show_trait(&bound);
                let Some(bound) = self
                    .with_supertraits(bound, &name, ident.span())
                    .into_iter()
                    .next()
                else {
                    return self.fail(ident, format!("`{of}` has no `{name}`"), "check the name");
                };
                Some(Ok(Member::OfTrait(bound, name)))
            }
            Some(Owner::Type(ty, is_generic)) => {
                let is_built_in = self.has_built_in(&ty, &name)
                    || !is_call && self.has_built_in_constant(&ty, &name);
                let plain = self
                    .declaration_of(&ty)
                    .and_then(|it| declarations[it].items.get(&name));
                match (self.find_member(&ty, ident, is_built_in)?, plain) {
                    (Some(member), _) => Some(Ok(member)),
                    (None, _) if !is_generic => None,
                    (None, Some(&item)) => Some(Ok(Member::Item(item, Vec::new()))),
                    (None, None) => Some(Err(ty)),
                }
            }
        })
    }

    /// `None` for a call whose path needs no types to be resolved.
    pub(super) fn path_call(
        &mut self,
        at: Span,
        call: &syn::ExprCall,
        callee: &syn::ExprPath,
    ) -> Option<Inferred> {
        let last = callee.path.segments.last()?;
        Some(match self.path_member(callee, true) {
            None => None,
            Some(found) => match found? {
                Ok(Member::Item(Item::Function(it), _))
                    if self
                        .checker
                        .declarations
                        .container(Item::Function(it))
                        .is_none() =>
                {
                    self.plain_call(call, it)
                }
                Ok(member) => {
                    let given = Given::list(None, &call.args);
                    self.generic_call(
                        last.ident.span(),
                        member,
                        angle_brackets(&last.arguments),
                        given,
                    )
                }
                Err(ty) => self.built_in_function(at, call, ty, &last.ident),
            },
        })
    }

    /// Likewise for a constant, which may also be a const parameter.
    pub(super) fn path_constant(&mut self, written: &syn::ExprPath) -> Option<Inferred> {
        let ident = &written.path.segments.last()?.ident;
        if let Some(position) = self
            .own
            .generics
            .root_of(&written.path)
            .filter(|_| written.qself.is_none())
            && let Ty::Const(value, ty) = self.inference.open(&self.own.arguments[position])
        {
            return Some(Some(self.const_value(ident.span(), value, ty)));
        }
        Some(match self.path_member(written, false) {
            None => None,
            Some(found) => match found? {
                Ok(member) => self.member_constant(ident, member),
                Err(ty) => (self.require_known(ident, &ty))
                    .and_then(|ty| self.built_in_constant(&written.path, ty, ident)),
            },
        })
    }

    fn member_constant(&mut self, ident: &syn::Ident, member: Member) -> Inferred {
        let declared = match &member {
            Member::OfTrait(bound, name)
                if let Some(syn::TraitItem::Const(it)) =
                    self.checker.declarations.trait_item(bound.of, name) =>
            {
                let with = self.trait_substitution(bound.of, bound.arguments.clone(), ident.span());
                Some(self.substitute(&with, &it.ty))
            }
            _ => None,
        };
        let (item, arguments) = match member {
            Member::Item(item, arguments) => (item, arguments),
            Member::OfTrait(bound, name) => match self.dispatch(&bound, &name, ident.span())? {
                Some(found) => found,
                None => {
                    return self
                        .require_known(ident, &bound.arguments[0])
                        .and_then(|_| self.ambiguous(&bound.arguments[0], ident));
                }
            },
        };
        let Item::Constant(mut constant) = item else {
            return self.fail(
                ident,
                format!("`{ident}` is not a value"),
                "call a function with `(..)`",
            );
        };
        self.progress();
        let Some(arguments) = self.inference.known_arguments(&arguments) else {
            self.needs_annotation(ident);
            return None;
        };
        if !arguments.is_empty() {
            constant = ConstantRef(
                constant.0,
                self.checker
                    .instantiate((self.scope, ident.span()), item, arguments)?,
            );
        }
        let (kind, ty) = self.constant(ident, constant)?;
        // The trait's declaration has the marks of the parameters.
        let declared =
            declared.filter(|it| self.inference.has_parameter(it) && self.inference.unify(it, &ty));
        Some((kind, declared.unwrap_or(ty)))
    }
}
