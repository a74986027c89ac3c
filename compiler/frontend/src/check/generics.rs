//! The generic parameters of a declaration, as they are written.

use super::declarations::Declarations;
use super::items::{Container, FunctionRef, Item, TypeKind, TypeRef};
use super::names::plain_path;
use super::signature::typed_parameters;
use crate::syntax::{is_named, name_of};
use std::rc::Rc;
use syn::visit::{self, Visit};

#[derive(Default)]
pub struct Generics<'a> {
    pub container: Option<Container>,
    /// Those of the container, which start with `Self`; the declaration's own; one for each `impl Trait`.
    pub parameters: Vec<Parameter<'a>>,
    /// How many are the container's.
    pub inherited: usize,
    pub predicates: Vec<Predicate<'a>>,
}

pub struct Parameter<'a> {
    pub name: String,
    pub kind: ParameterKind<'a>,
}

#[derive(Clone, Copy)]
pub enum ParameterKind<'a> {
    /// With its default.
    Type(Option<&'a syn::Type>),
    Const(&'a syn::ConstParam),
    /// It is bounded by `Fn`, `FnMut` or `FnOnce`. No value has such a type, so its argument is unit.
    Closure(Arrow<'a>),
    /// It is bounded by `Iterator` or the like, perhaps with an `Item`. Its argument is that type.
    Iterator(Option<&'a syn::Type>),
}

/// The parameters and the result of a closure's type.
#[derive(Clone, Copy)]
pub struct Arrow<'a> {
    pub inputs: &'a syn::punctuated::Punctuated<syn::NamedArg, syn::Token![,]>,
    pub output: &'a syn::ReturnType,
}

/// `bounded: path`.
pub struct Predicate<'a> {
    pub bounded: Bounded<'a>,
    pub path: &'a syn::Path,
}

#[derive(Clone, Copy)]
pub enum Bounded<'a> {
    Parameter(usize),
    Type(&'a syn::Type),
}

/// What a function gives.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Giving {
    Value,
    /// It has a `&mut` or a `&Map` in it.
    Reference,
    Iterator,
}

type Bounds = syn::punctuated::Punctuated<syn::TypeParamBound, syn::Token![+]>;

impl<'a> Declarations<'a> {
    pub fn generics_of_type(&self, ty: TypeRef) -> Rc<Generics<'a>> {
        let mut generics = Generics::default();
        match self[ty].kind {
            TypeKind::Struct(it) => generics.add(&it.generics),
            TypeKind::Enum(it) => generics.add(&it.generics),
            TypeKind::Alias(it) => generics.add(&it.generics),
            _ => {}
        }
        generics.into()
    }

    /// Of a member of `container` with this signature, or else of the container itself.
    pub fn generics_in(
        &self,
        container: Option<Container>,
        signature: Option<&'a syn::Signature>,
    ) -> Rc<Generics<'a>> {
        let mut generics = Generics {
            container,
            ..Generics::default()
        };
        if let Some(container) = container {
            generics.push("Self".into(), ParameterKind::Type(None));
            generics.add(match container {
                Container::Impl(it) => &self[it].syntax.generics,
                Container::Trait(it) => &self.trait_syntax(it).generics,
            });
        }
        generics.inherited = generics.parameters.len();
        if let Some(signature) = signature {
            generics.add(&signature.generics);
            typed_parameters(signature).for_each(|it| generics.visit_type(&it.ty));
        }
        generics.into()
    }

    pub fn generics_of(&self, item: Item) -> Rc<Generics<'a>> {
        match item {
            Item::Type(it) => self.generics_of_type(it),
            Item::Function(it) => self.generics_in(self.container(item), Some(self[it].signature)),
            Item::Constant(_) => self.generics_in(self.container(item), None),
        }
    }

    pub fn is_generic(&self, item: Item) -> bool {
        !self.generics_of(item).parameters.is_empty()
    }

    /// Whether a function has one signature and one body in the IR.
    pub fn is_plain(&self, function: FunctionRef) -> bool {
        !self.is_generic(Item::Function(function)) && !self.is_expanded(function)
    }

    /// Whether a function is written out at each call. Closures, iterators, `&mut` references and
    /// the names of steps are no values, so only that way can they pass in or out.
    pub fn is_expanded(&self, function: FunctionRef) -> bool {
        let (declared, generics) = (&self[function], self.generics_of(Item::Function(function)));
        let takes_code = typed_parameters(declared.signature)
            .any(|it| generics.arrow(&it.ty).is_some() || generics.is_iterator(&it.ty));
        self.is_library(declared.scope.module)
            || takes_code
            || giving(declared.signature) != Giving::Value
            || names_step(declared.signature, declared.body)
    }
}

impl<'a> Generics<'a> {
    pub fn position(&self, name: &str) -> Option<usize> {
        self.parameters.iter().rposition(|it| it.name == name)
    }

    /// The parameter that a type is, behind any references.
    pub fn parameter_of(&self, written: &syn::Type) -> Option<usize> {
        match referent(written) {
            syn::Type::ImplTrait(it) => self.position(&anonymous(it)),
            other => self.position(&name_of(plain_path(other)?.get_ident()?)),
        }
    }

    /// `Some` for the type of a closure or function.
    pub fn arrow<'w>(&self, written: &'w syn::Type) -> Option<Arrow<'w>>
    where
        'a: 'w,
    {
        match referent(written) {
            syn::Type::FnPtr(it) => Some(Arrow {
                inputs: &it.inputs,
                output: &it.output,
            }),
            syn::Type::TraitObject(it) => paths(&it.bounds).find_map(arrow_of),
            other => match self.parameters[self.parameter_of(other)?].kind {
                ParameterKind::Closure(arrow) => Some(arrow),
                _ => None,
            },
        }
    }

    pub fn is_iterator(&self, written: &syn::Type) -> bool {
        (self.parameter_of(written))
            .is_some_and(|it| matches!(self.parameters[it].kind, ParameterKind::Iterator(_)))
    }

    /// Whether a type depends on a parameter, or has a `_`.
    pub fn is_open(&self, written: &syn::Type) -> bool {
        struct Search<'g>(&'g Generics<'g>, bool);
        impl Visit<'_> for Search<'_> {
            fn visit_type(&mut self, written: &syn::Type) {
                self.1 |= matches!(written, syn::Type::Infer(_) | syn::Type::ImplTrait(_));
                visit::visit_type(self, written);
            }
            fn visit_path(&mut self, path: &syn::Path) {
                self.1 |= self.0.root_of(path).is_some();
                visit::visit_path(self, path);
            }
        }
        let mut search = Search(self, false);
        search.visit_type(written);
        search.1
    }

    /// The parameter that a path starts with.
    pub fn root_of(&self, path: &syn::Path) -> Option<usize> {
        let first = path
            .segments
            .first()
            .filter(|_| path.leading_colon.is_none())?;
        (!self.parameters.is_empty()).then(|| self.position(&name_of(&first.ident)))?
    }

    fn push(&mut self, name: String, kind: ParameterKind<'a>) -> Bounded<'a> {
        self.parameters.push(Parameter { name, kind });
        Bounded::Parameter(self.parameters.len() - 1)
    }

    fn add(&mut self, written: &'a syn::Generics) {
        for parameter in &written.params {
            match parameter {
                syn::GenericParam::Type(it) => {
                    let kind = ParameterKind::Type(it.default.as_ref().map(|(_, ty)| ty));
                    let bounded = self.push(name_of(&it.ident), kind);
                    self.bound(bounded, &it.bounds);
                }
                syn::GenericParam::Const(it) => {
                    self.push(name_of(&it.ident), ParameterKind::Const(it));
                }
                syn::GenericParam::Lifetime(_) => {}
            }
        }
        for predicate in written.where_clause.iter().flat_map(|it| &it.predicates) {
            if let syn::WherePredicate::Type(it) = predicate {
                let parameter = self.parameter_of(&it.bounded_ty).map(Bounded::Parameter);
                self.bound(
                    parameter.unwrap_or(Bounded::Type(&it.bounded_ty)),
                    &it.bounds,
                );
            }
        }
    }

    fn bound(&mut self, bounded: Bounded<'a>, bounds: &'a Bounds) {
        for path in paths(bounds) {
            let code = (arrow_of(path).map(ParameterKind::Closure))
                .or_else(|| item_of(path).map(ParameterKind::Iterator));
            match (bounded, code) {
                (Bounded::Parameter(at), Some(kind)) => self.parameters[at].kind = kind,
                _ => self.predicates.push(Predicate { bounded, path }),
            }
        }
    }
}

impl<'a> Visit<'a> for Generics<'a> {
    fn visit_type_impl_trait(&mut self, written: &'a syn::TypeImplTrait) {
        let bounded = self.push(anonymous(written), ParameterKind::Type(None));
        self.bound(bounded, &written.bounds);
        visit::visit_type_impl_trait(self, written);
    }
}

/// A name that tells this `impl Trait` from all others.
fn anonymous(written: &syn::TypeImplTrait) -> String {
    format!("impl {written:p}")
}

impl Parameter<'_> {
    /// As a message shows it.
    pub fn shown(&self) -> &str {
        if self.name.starts_with("impl ") {
            "impl .."
        } else {
            &self.name
        }
    }
}

pub fn paths(bounds: &Bounds) -> impl Iterator<Item = &syn::Path> {
    bounds.iter().filter_map(|bound| match bound {
        syn::TypeParamBound::Trait(it) => Some(&it.path),
        _ => None,
    })
}

fn arrow_of(bound: &syn::Path) -> Option<Arrow<'_>> {
    match &bound.segments.last()?.arguments {
        syn::PathArguments::Parenthesized(it) => Some(Arrow {
            inputs: &it.inputs,
            output: &it.output,
        }),
        _ => None,
    }
}

/// `Some` for a bound that makes an iterator, with the `Item` that it states.
fn item_of(bound: &syn::Path) -> Option<Option<&syn::Type>> {
    const ITERATORS: [&str; 3] = ["Iterator", "IntoIterator", "DoubleEndedIterator"];
    let last = bound.segments.last()?;
    (ITERATORS.iter().any(|it| last.ident == it)).then(|| equations(last).next().map(|it| &it.ty))
}

/// The `Name = Type` among a trait's arguments.
pub fn equations(segment: &syn::PathSegment) -> impl Iterator<Item = &syn::AssocType> {
    angle_brackets(&segment.arguments)
        .into_iter()
        .flat_map(|it| &it.args)
        .filter_map(|it| match it {
            syn::GenericArgument::AssocType(equation) => Some(equation),
            _ => None,
        })
}

pub fn angle_brackets(
    written: &syn::PathArguments,
) -> Option<&syn::AngleBracketedGenericArguments> {
    match written {
        syn::PathArguments::AngleBracketed(list) => Some(list),
        syn::PathArguments::None | syn::PathArguments::Parenthesized(_) => None,
    }
}

/// The type behind any references.
pub fn referent(ty: &syn::Type) -> &syn::Type {
    match ty {
        syn::Type::Reference(syn::TypeReference { elem, .. })
        | syn::Type::Paren(syn::TypeParen { elem, .. })
        | syn::Type::Group(syn::TypeGroup { elem, .. }) => referent(elem),
        other => other,
    }
}

/// The `T` of `-> impl Iterator<Item = T>`.
pub fn given_item(signature: &syn::Signature) -> Option<&syn::Type> {
    match &signature.output {
        syn::ReturnType::Type(_, ty) if let syn::Type::ImplTrait(it) = &**ty => {
            paths(&it.bounds).find_map(item_of)?
        }
        _ => None,
    }
}

pub fn giving(signature: &syn::Signature) -> Giving {
    struct Search(Giving);
    impl Visit<'_> for Search {
        fn visit_type_reference(&mut self, written: &syn::TypeReference) {
            // A `Map` has no copy that could stand for a `&` reference.
            let is_map = plain_path(&written.elem)
                .and_then(|it| it.segments.last())
                .is_some_and(|it| it.ident == "Map");
            if written.mutability.is_some() || is_map {
                self.0 = Giving::Reference;
            }
            visit::visit_type_reference(self, written);
        }
    }
    let mut search = Search(Giving::Value);
    search.visit_return_type(&signature.output);
    given_item(signature).map_or(search.0, |_| Giving::Iterator)
}

/// Whether a parameter is the name of a step.
fn names_step(signature: &syn::Signature, body: &syn::Block) -> bool {
    struct Search(Vec<String>, bool);
    impl Visit<'_> for Search {
        fn visit_expr_call(&mut self, call: &syn::ExprCall) {
            if let (syn::Expr::Path(callee), Some(name)) = (&*call.func, call.args.first())
                && callee
                    .path
                    .segments
                    .last()
                    .is_some_and(|it| name_of(&it.ident).starts_with("await_"))
            {
                self.1 |= self.0.iter().any(|it| is_named(name, it));
            }
            visit::visit_expr_call(self, call);
        }
    }
    let texts = typed_parameters(signature).filter_map(|it| match (&*it.pat, &*it.ty) {
        (syn::Pat::Ident(name), syn::Type::Reference(_)) => Some(name_of(&name.ident)),
        _ => None,
    });
    let mut search = Search(texts.collect(), false);
    if !search.0.is_empty() {
        search.visit_block(body);
    }
    search.1
}
