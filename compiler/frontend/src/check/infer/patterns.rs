//! Patterns, and the variables that they bind.

use super::Infer;
use super::aggregates::Constructor;
use super::ty::{Class, Ty};
use crate::check::body_rules::NAMED_REST;
use crate::check::thir::{Binder, Node, Pattern, PatternKind, VariableId};
use crate::syntax::{bare, member_name, name_of, span_of};
use prisma_ir::Type;
use proc_macro2::Span;
use std::collections::{HashMap, HashSet};
use syn::spanned::Spanned;
use syn::visit::Visit;

/// The names of one pattern, until they come into scope.
#[derive(Default)]
pub struct Names {
    /// In the order that they are written, and once for all alternatives.
    list: Vec<(syn::Ident, Ty)>,
    variables: HashMap<String, VariableId>,
}

/// A pattern or none for each part of a value.
type Parts<'p> = Vec<Option<&'p syn::Pat>>;

impl Infer<'_, '_> {
    /// What a pattern is matched against. It may be a `Map`, or a tuple with one.
    pub(super) fn subject(&mut self, written: &syn::Expr) -> Node {
        let subject = match bare(written) {
            whole @ syn::Expr::Tuple(tuple) => {
                let at = span_of(whole);
                self.node_by(at, |this| Some(this.tuple(at, tuple, Self::subject)))
            }
            _ => self.operand(written),
        };
        subject.unwrap_or_else(|| self.erroneous())
    }

    /// A pattern that cannot fail. Its names come into scope.
    pub(super) fn bind(&mut self, written: &syn::Pat, ty: &Ty) -> Pattern {
        let mut names = Names::default();
        let pattern = self.pattern(written, ty, &mut names);
        self.declare(names);
        pattern
    }

    /// The same for a value that nothing else uses.
    pub(super) fn bind_value(&mut self, written: &syn::Pat, ty: &Ty) -> Pattern {
        if let syn::Pat::Wild(_) = written {
            self.inference.narrow(ty, Class::Unused);
        }
        self.bind(written, ty)
    }

    /// A pattern that may fail, in which a mistyped constant or variant would match everything.
    pub(super) fn refutable(&mut self, written: &syn::Pat, ty: &Ty) -> (Pattern, Names) {
        let mut names = Names::default();
        let pattern = self.pattern(written, ty, &mut names);
        for (ident, _) in &names.list {
            if name_of(ident).starts_with(char::is_uppercase) {
                let message = format!("`{ident}` is not a constant, so it would match everything");
                self.error(
                    ident,
                    message,
                    format!("write a variant with its enum: `Enum::{ident}`"),
                );
            }
        }
        (pattern, names)
    }

    /// Brings a pattern's names into scope.
    pub(super) fn declare(&mut self, names: Names) {
        let mut seen = HashSet::new();
        for (ident, ty) in names.list {
            let name = name_of(&ident);
            let variable = names.variables[&name];
            if !seen.insert(variable) {
                self.error(
                    &ident,
                    format!("`{name}` is bound twice"),
                    "rename one of them",
                );
            }
            self.variables.bind(name, variable, ty);
        }
    }

    /// Declares the names of a pattern that cannot stand where it does.
    pub(super) fn declare_after_error(&mut self, written: &syn::Pat) {
        let mut names = Names::default();
        self.names_after_error(written, &mut names);
        self.declare(names);
    }

    /// Gives a refused pattern's names a type that fits everywhere, so that their uses cause no
    /// further errors.
    fn names_after_error(&mut self, written: &syn::Pat, names: &mut Names) {
        let (ty, mut found, mut seen) = (
            self.inference.taint(),
            Identifiers(Vec::new()),
            HashSet::new(),
        );
        found.visit_pat(written);
        for binding in found.0.into_iter().filter(|it| seen.insert(&it.ident)) {
            self.add_name(binding, &ty, names);
        }
    }

    fn add_name(&mut self, binding: &syn::PatIdent, ty: &Ty, names: &mut Names) -> Binder {
        names.list.push((binding.ident.clone(), ty.clone()));
        let variable = names.variables.entry(name_of(&binding.ident));
        binder(
            binding,
            *variable.or_insert_with(|| self.variables.new_id()),
        )
    }

    fn pattern(&mut self, written: &syn::Pat, ty: &Ty, names: &mut Names) -> Pattern {
        let before = names.list.len();
        let kind = self.pattern_kind(written, ty, names).unwrap_or_else(|| {
            names.list.truncate(before);
            self.names_after_error(written, names);
            PatternKind::Wild
        });
        Pattern {
            span: written.span(),
            kind,
        }
    }

    fn pattern_kind(
        &mut self,
        written: &syn::Pat,
        ty: &Ty,
        names: &mut Names,
    ) -> Option<PatternKind> {
        let mut value = |value: syn::Expr| Some(PatternKind::Value(self.expect(&value, ty).into()));
        let (what, help) = match written {
            syn::Pat::Wild(_) => return Some(PatternKind::Wild),
            syn::Pat::Lit(it) => return value(syn::Expr::Lit(it.clone())),
            syn::Pat::Path(it) => return value(syn::Expr::Path(it.clone())),
            syn::Pat::Macro(it) => return value(syn::Expr::Macro(it.clone())),
            syn::Pat::Paren(inner) => return Some(self.pattern(&inner.pat, ty, names).kind),
            syn::Pat::Reference(inner) => {
                return Some(PatternKind::Deref(
                    self.pattern(&inner.pat, ty, names).into(),
                ));
            }
            syn::Pat::Ident(binding) => return self.name_pattern(binding, ty, names),
            syn::Pat::Range(range) => {
                self.require_integer(range, ty);
                let range = self.bounds(range, |this, bound| this.expect(bound, ty));
                return self
                    .inference
                    .is_integer(ty)
                    .then_some(PatternKind::Range(range));
            }
            syn::Pat::Or(choice) => return Some(self.or_pattern(choice, ty, names)),
            syn::Pat::Tuple(tuple) => return self.tuple_pattern(tuple, ty, names),
            syn::Pat::Slice(slice) => return self.slice_pattern(slice, ty, names),
            syn::Pat::TupleStruct(tuple) => {
                self.require_unqualified(tuple, &tuple.qself)?;
                let built = self.tuple_constructor(&tuple.path)?;
                let parts = self.spread(
                    tuple,
                    &tuple.elems,
                    tuple.elems.iter().position(is_rest),
                    built.fields.len(),
                )?;
                return Some(self.constructed(&tuple.path, built, parts, ty, names));
            }
            syn::Pat::Struct(fields) => return self.struct_pattern(fields, ty, names),
            syn::Pat::Rest(_) => ("`..` here", "it stands once in a tuple, array or struct"),
            syn::Pat::Const(_) => ("`const` blocks", "write a `const` item"),
            syn::Pat::Guard(_) => ("guard here", "put it after the whole pattern of an arm"),
            syn::Pat::Type(_) => ("type inside a pattern", "annotate the whole `let`"),
            // syn may add kinds.
            _ => ("such pattern", "write a name, a value, or the parts of one"),
        };
        self.fail(written, format!("contract code has no {what}"), help)
    }

    fn name_pattern(
        &mut self,
        binding: &syn::PatIdent,
        ty: &Ty,
        names: &mut Names,
    ) -> Option<PatternKind> {
        if self.names_value(binding)? {
            let ident = &binding.ident;
            return Some(PatternKind::Value(
                self.expect(&syn::parse_quote!(#ident), ty).into(),
            ));
        }
        let name = self.add_name(binding, ty, names);
        let inner = binding
            .subpat
            .as_ref()
            .map(|(_, it)| self.pattern(it, ty, names).into());
        Some(PatternKind::Binding(name, inner))
    }

    fn or_pattern(&mut self, choice: &syn::PatOr, ty: &Ty, names: &mut Names) -> PatternKind {
        let (before, mut cases, mut lists) = (names.list.len(), Vec::new(), Vec::new());
        for case in &choice.cases {
            cases.push(self.pattern(case, ty, names));
            lists.push(names.list.split_off(before));
        }
        let find = |ident: &syn::Ident, list: &[(syn::Ident, Ty)]| {
            list.iter().find(|it| it.0 == *ident).map(|it| it.1.clone())
        };
        names.list.extend(lists[0].iter().cloned());
        for (written, own) in choice.cases.iter().zip(&lists).skip(1) {
            let mut all = lists[0].iter().chain(own).map(|(ident, _)| ident);
            if let Some(odd) = all.find(|it| find(it, own).and(find(it, &lists[0])).is_none())
                && !self.inference.is_tainted()
            {
                self.error(
                    written,
                    format!("`{odd}` is not bound in all alternatives"),
                    "bind the same names in each",
                );
            }
            let mut seen = HashSet::new();
            for (ident, ty) in own {
                if let Some(first) = find(ident, &lists[0]) {
                    self.unify(ident, &first, ty);
                }
                // One that this alternative binds twice is listed again, which is an error.
                if !seen.insert(ident) || find(ident, &names.list[before..]).is_none() {
                    names.list.push((ident.clone(), ty.clone()));
                }
            }
        }
        PatternKind::Or(cases)
    }

    fn tuple_pattern(
        &mut self,
        tuple: &syn::PatTuple,
        ty: &Ty,
        names: &mut Names,
    ) -> Option<PatternKind> {
        let rest = tuple.elems.iter().position(is_rest);
        let types = match (rest, self.inference.open(ty)) {
            (None, _) => self.tuple_parts(tuple.paren_token.span.join(), ty, tuple.elems.len()),
            (Some(_), Ty::Tuple(parts)) => parts.to_vec(),
            (Some(_), _) => return self.refuse(tuple, ty, "is not a tuple", "write its pattern"),
        };
        let parts = self.spread(tuple, &tuple.elems, rest, types.len())?;
        Some(PatternKind::Parts(self.parts(parts, types, names)))
    }

    fn struct_pattern(
        &mut self,
        written: &syn::PatStruct,
        ty: &Ty,
        names: &mut Names,
    ) -> Option<PatternKind> {
        self.require_unqualified(written, &written.qself)?;
        let built = self.constructor(&written.path)?;
        let mut parts: Parts = vec![None; built.fields.len()];
        for field in &written.fields {
            let name = member_name(&field.member);
            let position = built.fields.iter().position(|(it, _)| *it == name);
            if position.is_none_or(|at| parts[at].replace(&field.pat).is_some()) {
                let message = format!("`{}` has no further field `{name}`", built.name);
                return self.fail(&field.pat, message, "remove it");
            }
        }
        for (_, (name, _)) in parts
            .iter()
            .zip(&built.fields)
            .filter(|it| it.0.is_none() && written.rest.is_none())
        {
            let message = format!("this pattern leaves out field `{name}`");
            self.error(
                &written.path,
                message,
                "name it, or end the pattern with `..`",
            );
        }
        Some(self.constructed(&written.path, built, parts, ty, names))
    }

    fn constructed(
        &mut self,
        at: &syn::Path,
        built: Constructor,
        parts: Parts,
        ty: &Ty,
        names: &mut Names,
    ) -> PatternKind {
        self.unify(at, ty, &built.ty);
        let parts = self.parts(parts, built.fields.into_iter().map(|(_, ty)| ty), names);
        match built.variant {
            Some(tag) => PatternKind::Variant(tag, parts),
            None => PatternKind::Parts(parts),
        }
    }

    /// A pattern in square brackets, on an array, a `Vec` or `Bytes`.
    fn slice_pattern(
        &mut self,
        slice: &syn::PatSlice,
        ty: &Ty,
        names: &mut Names,
    ) -> Option<PatternKind> {
        let is_the_rest = |it: &syn::Pat| match it {
            syn::Pat::Ident(name) => name.subpat.as_ref().is_some_and(|it| is_rest(&it.1)),
            other => is_rest(other),
        };
        let (span, rest) = (
            slice.bracket_token.span.join(),
            slice.elems.iter().position(is_the_rest),
        );
        let element = self.fresh(span, Class::Any);
        let named = match rest.map(|rest| &slice.elems[rest]) {
            Some(syn::Pat::Ident(binding)) => Some(binding),
            _ => None,
        };
        let length = match (self.inference.open(ty), rest) {
            (Ty::Vec(_) | Ty::Known(Type::Bytes), _) => {
                self.unify(slice, &element, &self.element_type(ty)?);
                if let Some(name) =
                    named.filter(|it| it.by_ref.is_some() && it.mutability.is_some())
                {
                    return self.fail(name, NAMED_REST.0, NAMED_REST.1);
                }
                let name = named.map(|it| self.add_name(it, ty, names));
                let parts = slice
                    .elems
                    .iter()
                    .enumerate()
                    .map(|(at, it)| (Some(at) != rest).then_some(it));
                let parts = self.parts(parts.collect(), std::iter::repeat(element), names);
                return Some(PatternKind::Sequence(parts, name));
            }
            (Ty::Array(_, length), Some(_)) => length,
            (_, Some(_)) => return self.refuse(slice, ty, "is not an array", "write its pattern"),
            (_, None) => slice.elems.len(),
        };
        self.unify(slice, ty, &Ty::Array(element.clone().into(), length));
        let parts = self.spread(slice, &slice.elems, rest, length)?;
        let kind = PatternKind::Parts(self.parts(parts, std::iter::repeat(element.clone()), names));
        let Some((rest, binding)) = rest.zip(named) else {
            return Some(kind);
        };
        let count = length + 1 - slice.elems.len();
        if count == 0 || binding.by_ref.is_some() {
            return self.fail(binding, NAMED_REST.0, NAMED_REST.1);
        }
        let name = self.add_name(binding, &Ty::Array(element.into(), count), names);
        let name = Binder {
            span: binding.span(),
            ..name
        };
        Some(PatternKind::NamedRest(
            Pattern { span, kind }.into(),
            name,
            rest..rest + count,
        ))
    }

    fn parts(
        &mut self,
        parts: Parts,
        types: impl IntoIterator<Item = Ty>,
        names: &mut Names,
    ) -> Vec<Option<Pattern>> {
        let parts = parts.into_iter().zip(types);
        parts
            .map(|(written, ty)| Some(self.pattern(written?, &ty, names)))
            .collect()
    }

    /// The parts of a tuple type that must have `count` of them.
    pub(super) fn tuple_parts(&mut self, at: Span, ty: &Ty, count: usize) -> Vec<Ty> {
        let parts: Vec<Ty> = (0..count).map(|_| self.fresh(at, Class::Any)).collect();
        self.unify(&at, &Ty::Tuple(parts.clone().into()), ty);
        if let Ty::Error = self.inference.open(ty) {
            vec![Ty::Error; count]
        } else {
            parts
        }
    }

    /// Puts `None` for each of `count` parts that the `..` at position `rest` stands for.
    pub(super) fn spread<'w, T>(
        &mut self,
        at: &dyn Spanned,
        written: impl IntoIterator<Item = &'w T>,
        rest: Option<usize>,
        count: usize,
    ) -> Option<Vec<Option<&'w T>>> {
        let mut parts: Vec<Option<&T>> = written.into_iter().map(Some).collect();
        let stated = parts.len() - usize::from(rest.is_some());
        if stated > count || stated < count && rest.is_none() {
            let message = format!("this pattern has {stated} parts, but the value has {count}");
            return self.fail(at, message, "write one for each part, or `..` for the rest");
        }
        if let Some(rest) = rest {
            parts.splice(rest..=rest, vec![None; count - stated]);
        }
        Some(parts)
    }
}

pub fn binder(binding: &syn::PatIdent, variable: VariableId) -> Binder {
    Binder {
        variable,
        name: name_of(&binding.ident),
        span: binding.ident.span(),
        is_mut: binding.mutability.is_some(),
        is_ref: binding.by_ref.is_some(),
    }
}

fn is_rest(written: &syn::Pat) -> bool {
    matches!(written, syn::Pat::Rest(_))
}

struct Identifiers<'p>(Vec<&'p syn::PatIdent>);

impl<'p> Visit<'p> for Identifiers<'p> {
    fn visit_pat_ident(&mut self, binding: &'p syn::PatIdent) {
        if !binding.ident.to_string().starts_with(char::is_uppercase) {
            self.0.push(binding);
        }
        syn::visit::visit_pat_ident(self, binding);
    }
}
