//! Expressions that build tuples, arrays, `Vec`s, structs and variants.

use super::fallback::Use;
use super::ty::{Class, Ty};
use super::{Infer, Inferred};
use crate::check::items::{Item, TypeRef};
use crate::check::names::Namespace;
use crate::check::resolve::Named;
use crate::check::thir::{Fields, Kind, Node};
use crate::syntax::{member_name, path_prefix, segments_of};
use prisma_ir::{StructType, Type};
use proc_macro2::Span;
use std::sync::Arc;
use syn::Token;
use syn::parse::ParseStream;
use syn::punctuated::Punctuated;
use syn::spanned::Spanned;

pub type Arguments = Punctuated<syn::Expr, Token![,]>;

/// A struct or a variant, as a path names it.
pub struct Constructor {
    pub name: String,
    pub ty: Ty,
    pub variant: Option<usize>,
    pub fields: Vec<(String, Ty)>,
}

impl Infer<'_, '_> {
    /// `rule` checks each part.
    pub(super) fn tuple(
        &mut self,
        at: Span,
        tuple: &syn::ExprTuple,
        rule: fn(&mut Self, &syn::Expr) -> Node,
    ) -> (Kind, Ty) {
        let parts: Vec<Node> = tuple.elems.iter().map(|part| rule(self, part)).collect();
        let ty = Ty::Tuple(parts.iter().map(|part| self.ty(part)).collect());
        (Kind::Tuple(parts), self.composite(at, ty))
    }

    pub(super) fn array(&mut self, at: Span, array: &syn::ExprArray) -> Inferred {
        if array.elems.is_empty() {
            return self.fail(
                array,
                "an array needs at least one element",
                "use `Vec::new()`",
            );
        }
        let (list, element) = self.elements(at, &array.elems);
        Some((
            list,
            self.composite(at, Ty::Array(element.into(), array.elems.len())),
        ))
    }

    pub(super) fn repeat(&mut self, at: Span, repeat: &syn::ExprRepeat) -> Inferred {
        let element = self.expr(&repeat.expr);
        let length = self.checker.array_length(self.scope, &repeat.len)?;
        let ty = self.composite(at, Ty::Array(self.ty(&element).into(), length));
        Some((Kind::Repeat(element.into()), ty))
    }

    /// `vec![a, b]` and `vec![value; count]`.
    pub(super) fn vec_literal(&mut self, at: Span, call: &syn::Macro) -> Inferred {
        let repeated =
            |input: ParseStream| Ok((input.parse()?, input.parse::<Token![;]>()?, input.parse()?));
        if let Ok((value, _, count)) = call.parse_body_with(repeated) {
            return Some(self.filled_vec(at, &value, &count));
        }
        match call.parse_body_with(Arguments::parse_terminated) {
            Ok(list) => Some(self.vec_of(at, &list)),
            Err(error) => self.fail(
                &error.span(),
                error.to_string(),
                "write `vec![a, b]` or `vec![a; n]`",
            ),
        }
    }

    pub(super) fn vec_of(&mut self, at: Span, written: &Arguments) -> (Kind, Ty) {
        let (list, element) = self.elements(at, written);
        (list, self.composite(at, Ty::Vec(element.into())))
    }

    fn filled_vec(&mut self, at: Span, value: &syn::Expr, count: &syn::Expr) -> (Kind, Ty) {
        let (value, count) = (self.expr(value), self.unsigned(count, Some(Use::Count)));
        let ty = self.composite(at, Ty::Vec(self.ty(&value).into()));
        self.require_derived(at, &ty, "Clone");
        (Kind::Fill(value.into(), count.into()), ty)
    }

    fn elements(&mut self, at: Span, list: &Arguments) -> (Kind, Ty) {
        if list.len() > 1 && list.iter().all(is_slice) {
            return self.slices(list);
        }
        let element = self.fresh(at, Class::Any);
        let parts = list
            .iter()
            .map(|part| self.expect(part, &element))
            .collect();
        (Kind::List(parts), element)
    }

    /// Slices have one type, whatever collections they are of.
    fn slices(&mut self, list: &Arguments) -> (Kind, Ty) {
        let mut parts: Vec<Node> = list.iter().map(|it| self.expr(it)).collect();
        let types: Vec<Ty> = parts.iter().map(|it| self.ty(it)).collect();
        let (mut ty, elements) = (
            types[0].clone(),
            types
                .iter()
                .map(|it| self.element_type(it))
                .collect::<Option<Vec<Ty>>>(),
        );
        if let Some(elements) = elements
            && !self.probe(|this| {
                types
                    .iter()
                    .all(|it| this.inference.unify(it, &ty))
                    .then_some(())
            })
        {
            list.iter()
                .zip(&elements)
                .for_each(|(at, it)| self.unify(at, &elements[0], it));
            ty = self.slice_of(elements[0].clone());
            parts = parts
                .into_iter()
                .map(|it| self.coerced(it, Kind::AsSlice, ty.clone()))
                .collect();
        }
        list.iter()
            .zip(&parts)
            .for_each(|(at, it)| self.unify(at, &ty, &self.ty(it)));
        (Kind::List(parts), ty)
    }

    pub(super) fn slice_of(&self, element: Ty) -> Ty {
        match self.inference.known(&element) {
            Some(Type::U8) => Ty::Known(Type::Bytes),
            _ => Ty::Vec(element.into()),
        }
    }

    pub(super) fn struct_literal(&mut self, literal: &syn::ExprStruct) -> Inferred {
        self.require_unqualified(literal, &literal.qself)?;
        let built = self.constructor(&literal.path)?;
        self.require_buildable(&literal.path, &built)?;
        if let Ty::Option(_) = built.ty {
            return self.fail(
                literal,
                "an `Option` has no braces",
                "write `Some(value)` or `None`",
            );
        }
        let whole = built.variant.is_none().then_some(&built.ty);
        let fields = self.named_fields(literal, &built.fields, whole)?;
        Some(self.construct(&literal.path, built, fields))
    }

    /// The fields of a literal with braces. `whole` is the type of a `..base`.
    pub(super) fn named_fields(
        &mut self,
        literal: &syn::ExprStruct,
        members: &[(String, Ty)],
        whole: Option<&Ty>,
    ) -> Option<Fields> {
        let names = || members.iter().map(|(name, _)| name);
        let (mut values, mut is_given) = (Vec::new(), vec![false; members.len()]);
        for field in &literal.fields {
            let name = member_name(&field.member);
            let Some(position) = names().position(|member| *member == name) else {
                let help = self.checker.errors.suggest(&name, names(), "remove it");
                return self.fail(&field.member, format!("there is no field `{name}`"), help);
            };
            let value = self.expect(&field.expr, &members[position].1);
            if std::mem::replace(&mut is_given[position], true) {
                self.error(
                    &field.member,
                    format!("field `{name}` is given twice"),
                    "remove one",
                );
            }
            values.push((position, name, value));
        }
        let base = match (&literal.rest, whole) {
            (None, _) if let Some(dots) = &literal.dot2_token => {
                return self.fail(
                    dots,
                    "`..` needs a value after it",
                    "write `..Default::default()`",
                );
            }
            (None, _) if let Some(missing) = is_given.iter().position(|it| !it) => {
                let message = format!("field `{}` is missing", members[missing].0);
                return self.fail(&literal.path, message, "give it a value");
            }
            (None, _) => None,
            (Some(base), Some(ty)) => Some(self.expect(base, ty).into()),
            (Some(base), None) => {
                return self.fail(base, "only a struct has a `..base`", "name each field");
            }
        };
        Some(Fields { values, base })
    }

    /// What `path { .. }` builds or takes apart.
    pub(super) fn constructor(&mut self, path: &syn::Path) -> Option<Constructor> {
        let named = self.resolve(path, Namespace::Type)?;
        self.named_constructor(path, named)
    }

    /// What `path(..)` builds or takes apart.
    pub(super) fn tuple_constructor(&mut self, path: &syn::Path) -> Option<Constructor> {
        let named = self.resolve(path, Namespace::Value)?;
        let built = self.named_constructor(path, named)?;
        if built.fields.first().is_some_and(|(name, _)| name != "0") {
            let help = format!("write `{} {{ .. }}`", built.name);
            return self.fail(
                path,
                format!("the fields of `{}` have names", built.name),
                help,
            );
        }
        Some(built)
    }

    /// `Pair(a, b)`, `Shape::Circle(r)` and `Some(x)`.
    pub(super) fn constructor_call(&mut self, call: &syn::ExprCall, path: &syn::Path) -> Inferred {
        let built = self.tuple_constructor(path)?;
        self.require_buildable(path, &built)?;
        if call.args.len() != built.fields.len() {
            let types = built
                .fields
                .iter()
                .map(|(_, ty)| self.inference.describe(ty));
            let usage = types.collect::<Vec<_>>().join(", ");
            return self.wrong_count(path, &call.args, built.fields.len(), &usage);
        }
        let fields = call.args.iter().zip(&built.fields);
        let fields = fields
            .map(|(written, (_, ty))| self.expect(written, ty))
            .collect();
        Some(self.construct(path, built, positional(fields)))
    }

    /// A variant without fields, as a value.
    pub(super) fn unit_variant(&mut self, path: &syn::Path, named: Named) -> Inferred {
        let built = self.named_constructor(path, named)?;
        if !built.fields.is_empty() {
            let help = "give them in `(..)` or `{ .. }`; in a pattern, `..` stands for all";
            return self.fail(path, format!("`{}` has fields", built.name), help);
        }
        Some(self.construct(path, built, positional(Vec::new())))
    }

    fn require_buildable(&mut self, path: &syn::Path, built: &Constructor) -> Option<()> {
        if self
            .inference
            .known(&built.ty)
            .is_some_and(|it| it.contains_map())
        {
            let help = "set the fields one by one";
            return self.fail(path, "a `Map` cannot be copied or replaced", help);
        }
        Some(())
    }

    fn construct(&mut self, path: &syn::Path, built: Constructor, fields: Fields) -> (Kind, Ty) {
        (
            Kind::Construct(built.variant, fields),
            self.composite(path.span(), built.ty),
        )
    }

    fn named_constructor(&mut self, path: &syn::Path, named: Named) -> Option<Constructor> {
        let (ty, variant) = match named {
            Named::Builtin(name) if name == "Some" || name == "None" => {
                return self.option_variant(path, &name);
            }
            Named::Builtin(name) if name == "Ok" || name == "Err" => {
                return self.result_variant(path, &name);
            }
            Named::Builtin(name) if name == "PhantomData" || name == "Reverse" => {
                let ty = self.path_type(&self.own_substitution(), None, path, true)?;
                let fields =
                    Vec::from_iter(self.inference.as_reverse(&ty).map(|it| ("0".into(), it)));
                return Some(Constructor {
                    name,
                    ty,
                    variant: None,
                    fields,
                });
            }
            Named::Item(Item::Type(it)) if self.checker.declarations.is_generic(Item::Type(it)) => {
                return self.generic_constructor(path, it, None);
            }
            Named::Variant(it, position)
                if self.checker.declarations.is_generic(Item::Type(it)) =>
            {
                return self.generic_constructor(path, it, Some(position));
            }
            Named::Variant(declared, position) => {
                let ty = self.checker.use_type(self.scope, path, declared)?;
                self.require_portable_if_shared(path, &ty);
                (ty, Some(position))
            }
            Named::Associated => {
                let (ty, name) = self.type_prefix(path)?;
                let names = ty.variants().iter().map(|it| &it.name);
                let help = self
                    .checker
                    .errors
                    .suggest(&name.to_string(), names, "check the name");
                return self.fail(name, format!("`{ty}` has no variant `{name}`"), help);
            }
            Named::Item(_) | Named::Builtin(_) => (Type::Struct(self.named_struct(path)?), None),
        };
        let (name, fields, first) = match (&ty, variant) {
            (Type::Struct(def), None) => (
                def.name.clone(),
                def.members
                    .iter()
                    .filter(|it| !it.1.is_nothing())
                    .map(|it| it.0.clone())
                    .collect(),
                0,
            ),
            (Type::Enum(def), Some(at)) => (format!("{ty}::{}", def.variants[at]), Vec::new(), 1),
            _ => {
                let it = &ty.variants()[variant?];
                (
                    format!("{ty}::{}", it.name),
                    it.fields.clone(),
                    it.members.start,
                )
            }
        };
        let types = ty.members().into_iter().skip(first).map(Ty::from);
        Some(Constructor {
            name,
            fields: fields.into_iter().zip(types).collect(),
            ty: Ty::Known(ty),
            variant,
        })
    }

    fn generic_constructor(
        &mut self,
        path: &syn::Path,
        declared: TypeRef,
        variant: Option<usize>,
    ) -> Option<Constructor> {
        let (own, last) = (self.own_substitution(), path.segments.last()?);
        let prefix = path_prefix(path, path.segments.len() - 1);
        let names_enum = matches!(
            self.checker
                .declarations
                .peek(self.scope, &(&prefix).into(), Namespace::Type),
            Some(Named::Item(Item::Type(_)))
        );
        let ty = match variant {
            None => self.path_type(&own, None, path, true)?,
            Some(_) if names_enum && last.arguments.is_none() => {
                self.path_type(&own, None, &prefix, true)?
            }
            Some(_) => self.declared_type(&own, declared, last, true)?,
        };
        let Some(fields) = self.generic_fields(path.span(), &ty, variant) else {
            return self.refuse(path, &ty, "is not a struct", "name one of its variants");
        };
        Some(Constructor {
            name: segments_of(path).join("::"),
            ty,
            variant,
            fields,
        })
    }

    fn option_variant(&mut self, path: &syn::Path, name: &str) -> Option<Constructor> {
        let payload = self.fresh(path.span(), Class::Any);
        for segment in path.segments.iter().filter(|it| !it.arguments.is_none()) {
            let stated = match &segment.arguments {
                syn::PathArguments::AngleBracketed(list) => self.type_argument(list)?,
                other => return self.fail(other, "`Option` takes one type", "write `None::<T>`"),
            };
            self.unify(segment, &stated, &payload);
        }
        let is_some = name == "Some";
        Some(Constructor {
            name: name.to_owned(),
            fields: Vec::from_iter(is_some.then(|| ("0".to_owned(), payload.clone()))),
            ty: Ty::Option(payload.into()),
            variant: Some(usize::from(is_some)),
        })
    }

    fn named_struct(&mut self, path: &syn::Path) -> Option<Arc<StructType>> {
        let ty = self.checker.named_type(self.scope, path)?;
        self.require_portable_if_shared(path, &ty);
        match ty {
            Type::Struct(def) if def.variants.is_empty() => Some(def),
            _ => self.fail(
                path,
                format!("`{ty}` is not a struct"),
                "convert to it with `as`",
            ),
        }
    }
}

/// The fields of a tuple struct or tuple variant.
pub fn positional(values: Vec<Node>) -> Fields {
    let values = values
        .into_iter()
        .enumerate()
        .map(|(at, value)| (at, at.to_string(), value));
    Fields {
        values: values.collect(),
        base: None,
    }
}

pub fn is_built_in_constructor(name: &str) -> bool {
    matches!(
        name,
        "Some" | "None" | "Ok" | "Err" | "PhantomData" | "Reverse"
    )
}

/// Whether an expression may be written as one.
fn is_slice(written: &syn::Expr) -> bool {
    match written {
        syn::Expr::MethodCall(call) => call.method == "as_slice" || call.method == "as_bytes",
        other => matches!(other, syn::Expr::Reference(_)),
    }
}
