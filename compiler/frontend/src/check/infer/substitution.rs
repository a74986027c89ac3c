//! From a type that is written with generic parameters to the one that it is here.

use super::Infer;
use super::applied::Head;
use super::goals::GoalKind;
use super::ty::{Class, Ty};
use crate::check::generics::{Generics, ParameterKind, angle_brackets, referent};
use crate::check::items::{Container, Item, Scope, TypeKind, TypeRef};
use crate::check::names::{Namespace, plain_path};
use crate::check::resolve::Named;
use crate::syntax::{name_of, path_prefix};
use prisma_ir::Type;
use proc_macro2::Span;
use std::rc::Rc;
use syn::spanned::Spanned;

/// A type for each parameter of a declaration.
#[derive(Clone)]
pub struct Substitution<'a> {
    /// Of the declaration.
    pub scope: Scope,
    pub generics: Rc<Generics<'a>>,
    pub arguments: Vec<Ty>,
    /// The code in this body that it is for. `None` if it is the body's own.
    pub at: Option<Span>,
}

impl Substitution<'_> {
    pub fn place(&self, written: &dyn Spanned) -> Span {
        self.at.unwrap_or_else(|| written.span())
    }
}

impl<'a> Infer<'_, 'a> {
    /// Takes on the parameters of the code in `self.scope`. The types that stand for them are marked.
    pub(super) fn enter_instantiation(&mut self) {
        let instantiation = self.checker.instantiation(self.scope);
        let marked = instantiation
            .arguments
            .iter()
            .map(|it| self.inference.parameter(it.into()));
        self.own = Substitution {
            scope: self.scope,
            generics: instantiation.generics.clone(),
            arguments: marked.collect(),
            at: None,
        };
        if let Some(Container::Impl(block)) = self.own.generics.container
            && let Some(ty) = self.checker.self_argument(self.scope).cloned()
        {
            self.own.arguments[0] =
                self.marked(&self.checker.declarations[block].syntax.self_ty, &ty);
        }
    }

    pub(super) fn own_substitution(&self) -> Substitution<'a> {
        Substitution {
            scope: self.scope,
            ..self.own.clone()
        }
    }

    /// `ty`, which this body's code writes as `written`, with the marks of its parameters.
    pub(super) fn marked(&mut self, written: &syn::Type, ty: &Type) -> Ty {
        let own = self.own_substitution();
        let marked = match (referent(written), ty) {
            _ if own.arguments.is_empty() || !own.generics.is_open(written) => return ty.into(),
            (syn::Type::Slice(it), &Type::Array(_, length)) => {
                Ty::Array(self.substitute(&own, &it.elem).into(), length)
            }
            (syn::Type::Slice(it), Type::Vec(_)) => Ty::Vec(self.substitute(&own, &it.elem).into()),
            (syn::Type::Slice(_), _) => return ty.into(),
            _ => self.substitute(&own, written),
        };
        let fits = self.inference.unify(&marked, &ty.into());
        self.progress();
        if fits { marked } else { ty.into() }
    }

    /// New variables for the parameters that come after `known`.
    pub(super) fn open_substitution(
        &mut self,
        scope: Scope,
        generics: Rc<Generics<'a>>,
        mut known: Vec<Ty>,
        at: Span,
    ) -> Substitution<'a> {
        let rest = generics.parameters[known.len()..].iter();
        known.extend(rest.map(|it| match it.kind {
            ParameterKind::Closure(_) => Ty::unit(),
            _ => self.inference.fresh(Class::Any),
        }));
        Substitution {
            scope,
            generics,
            arguments: known,
            at: Some(at),
        }
    }

    /// A reference means its value, and `_` leaves a part to inference.
    pub(super) fn substitute(&mut self, with: &Substitution<'a>, written: &syn::Type) -> Ty {
        let ty = match referent(written) {
            syn::Type::Slice(slice) => {
                let element = self.substitute(with, &slice.elem);
                Some(self.slice_of(element))
            }
            text if self.checker.is_named_type(with.scope, text, "str") => {
                Some(Ty::Known(Type::String))
            }
            plain if let Some(at) = with.generics.parameter_of(plain) => {
                Some(with.arguments[at].clone())
            }
            syn::Type::Infer(blank) => Some(self.fresh(with.place(blank), Class::Any)),
            syn::Type::Tuple(tuple) if !tuple.elems.is_empty() => Some(Ty::Tuple(
                tuple
                    .elems
                    .iter()
                    .map(|it| self.substitute(with, it))
                    .collect(),
            )),
            syn::Type::Array(array) => {
                let element = self.substitute(with, &array.elem);
                match self.const_parameter(with, &array.len) {
                    Some(length) => Some(Ty::Applied(Head::Array, [element, length].into())),
                    None => (self.checker.array_length(with.scope, &array.len))
                        .map(|length| Ty::Array(element.into(), length)),
                }
            }
            syn::Type::Path(path) => self.path_type(with, path.qself.as_ref(), &path.path, false),
            plain => self.checker.resolve_type(with.scope, plain).map(Ty::Known),
        };
        ty.unwrap_or_else(|| self.inference.taint())
    }

    pub(super) fn substitute_output(
        &mut self,
        with: &Substitution<'a>,
        written: &syn::ReturnType,
    ) -> Ty {
        match written {
            syn::ReturnType::Default => Ty::unit(),
            syn::ReturnType::Type(_, ty) => self.substitute(with, ty),
        }
    }

    /// In an expression, the arguments of a type `may_be_left_out`.
    pub(super) fn path_type(
        &mut self,
        with: &Substitution<'a>,
        qself: Option<&syn::QSelf>,
        path: &syn::Path,
        may_be_left_out: bool,
    ) -> Option<Ty> {
        let last = path.segments.last()?;
        if let Some(qself) = qself {
            let ty = self.substitute(with, &qself.ty);
            let of = Some(path_prefix(path, qself.position)).filter(|_| qself.position > 0);
            return self.associated_type(with, ty, of.as_ref(), &last.ident);
        }
        if let Some(root) = with.generics.root_of(path) {
            let mut rest = path.segments.iter().skip(1);
            // The argument for an iterator is its `Item`.
            if let ParameterKind::Iterator(_) = with.generics.parameters[root].kind {
                rest.next();
            }
            let start = with.arguments[root].clone();
            return rest.try_fold(start, |ty, it| {
                self.associated_type(with, ty, None, &it.ident)
            });
        }
        let (declarations, list) = (self.checker.declarations, angle_brackets(&last.arguments));
        let (name, count) = match declarations.peek(with.scope, &path.into(), Namespace::Type) {
            Some(Named::Item(Item::Type(ty))) if declarations.is_generic(Item::Type(ty)) => {
                self.checker.resolve(with.scope, path, Namespace::Type)?;
                return self.declared_type(with, ty, last, may_be_left_out);
            }
            Some(Named::Builtin(name)) if ["Map", "Result"].contains(&name.as_str()) => (name, 2),
            Some(Named::Builtin(name))
                if [
                    "Vec",
                    "Option",
                    "Sealed",
                    "FixedBytes",
                    "PhantomData",
                    "Reverse",
                ]
                .contains(&name.as_str()) =>
            {
                (name, 1)
            }
            _ => return self.checker.named_type(with.scope, path).map(Ty::Known),
        };
        self.checker.resolve(with.scope, path, Namespace::Type)?;
        let arguments: Vec<Ty> = match list {
            None if may_be_left_out => (0..count)
                .map(|_| self.inference.fresh(Class::Any))
                .collect(),
            _ if written_arguments(list).count() != count => {
                let help = "write `Vec<T>`, `Option<T>`, `Result<T, E>` or `Map<K, V>`";
                let message = format!("`{name}` has the wrong type arguments");
                return self.checker.errors.fail(with.scope, path, message, help);
            }
            _ => {
                let size = (name == "FixedBytes").then_some(Type::USIZE);
                let arguments = written_arguments(list)
                    .map(|it| self.generic_argument(with, it, size.as_ref()));
                arguments.collect::<Option<_>>()?
            }
        };
        Some(match name.as_str() {
            "Vec" => Ty::Vec(arguments[0].clone().into()),
            "Option" => Ty::Option(arguments[0].clone().into()),
            "Sealed" => Ty::Sealed(arguments[0].clone().into()),
            "Map" => Ty::Applied(Head::Map, arguments.into()),
            "FixedBytes" => Ty::Applied(Head::FixedBytes, arguments.into()),
            _ => Ty::Applied(Head::built_in(&name), arguments.into()),
        })
    }

    /// A generic struct, enum or alias, with the arguments of `segment`.
    pub(super) fn declared_type(
        &mut self,
        with: &Substitution<'a>,
        ty: TypeRef,
        segment: &syn::PathSegment,
        may_be_left_out: bool,
    ) -> Option<Ty> {
        let (declarations, at) = (self.checker.declarations, with.place(segment));
        let (declared, list) = (&declarations[ty], angle_brackets(&segment.arguments));
        self.checker.require_value_type(with.scope, segment, ty)?;
        let inner = self.open_substitution(
            declared.scope,
            declarations.generics_of_type(ty),
            Vec::new(),
            at,
        );
        if list.is_some() || !may_be_left_out {
            self.state_arguments(with, &inner, 0, list, segment)?;
        }
        if let TypeKind::Alias(alias) = declared.kind {
            self.checker
                .begin_resolving(Item::Type(ty), declared.scope, declared.ident)?;
            let aliased = self.substitute(&inner, &alias.ty);
            self.checker.resolving.pop();
            return Some(aliased);
        }
        let module = declarations[declared.scope.module].name.clone();
        let head = Head::Named(module, name_of(declared.ident));
        self.add_goal(
            at,
            GoalKind::Define(ty, head.clone(), inner.arguments.clone()),
        );
        Some(Ty::Applied(head, inner.arguments.into()))
    }

    /// Gives the parameters of `inner` from `first` on the arguments in `list`, or else their defaults.
    pub(super) fn state_arguments(
        &mut self,
        with: &Substitution<'a>,
        inner: &Substitution<'a>,
        first: usize,
        list: Option<&syn::AngleBracketedGenericArguments>,
        at: &dyn Spanned,
    ) -> Option<()> {
        let parameters = inner
            .generics
            .parameters
            .iter()
            .zip(&inner.arguments)
            .skip(first);
        let named: Vec<_> = parameters.filter(|(it, _)| it.shown() == it.name).collect();
        let mut written = written_arguments(list);
        let mut is_miscounted = written_arguments(list).count() > named.len();
        for (parameter, variable) in &named {
            let stated = match (written.next(), parameter.kind) {
                (Some(_), ParameterKind::Closure(_) | ParameterKind::Iterator(_)) => continue,
                (Some(argument), ParameterKind::Type(_)) => {
                    self.generic_argument(with, argument, None)?
                }
                (Some(argument), ParameterKind::Const(it)) => {
                    let ty = self.checker.resolve_type(inner.scope, &it.ty)?;
                    self.generic_argument(with, argument, Some(&ty))?
                }
                (None, ParameterKind::Type(Some(default))) => self.substitute(inner, default),
                (None, ParameterKind::Const(it)) if let Some((_, default)) = &it.default => {
                    let ty = self.checker.resolve_type(inner.scope, &it.ty)?;
                    self.const_argument(inner, default, &ty)?
                }
                (None, _) => {
                    is_miscounted = true;
                    break;
                }
            };
            self.inference.unify(variable, &stated);
        }
        if is_miscounted {
            let names: Vec<&str> = named.iter().map(|(it, _)| it.shown()).collect();
            let help = match names[..] {
                [] => "remove them".to_owned(),
                _ => format!("write `<{}>`", names.join(", ")),
            };
            return self.checker.errors.fail(
                with.scope,
                at,
                "this has the wrong type arguments",
                help,
            );
        }
        Some(())
    }

    /// A type, or else a constant of type `constant`.
    fn generic_argument(
        &mut self,
        with: &Substitution<'a>,
        written: &syn::GenericArgument,
        constant: Option<&Type>,
    ) -> Option<Ty> {
        match (written, constant) {
            (syn::GenericArgument::Type(ty), None)
            | (syn::GenericArgument::Type(ty @ syn::Type::Infer(_)), _) => {
                Some(self.substitute(with, ty))
            }
            (syn::GenericArgument::Const(value), Some(ty)) => self.const_argument(with, value, ty),
            // The parser cannot tell a constant's name from a type.
            (syn::GenericArgument::Type(name), Some(ty)) if let Some(path) = plain_path(name) => {
                self.const_argument(with, &syn::parse_quote!(#path), ty)
            }
            _ => {
                let message = format!("expected a {}", constant.map_or("type", |_| "constant"));
                self.checker
                    .errors
                    .fail(with.scope, written, message, "see how it is declared")
            }
        }
    }

    fn const_argument(
        &mut self,
        with: &Substitution<'a>,
        written: &syn::Expr,
        ty: &Type,
    ) -> Option<Ty> {
        if let Some(parameter) = self.const_parameter(with, written) {
            return Some(parameter);
        }
        match self
            .checker
            .constant_value(with.scope, written, Some(ty))?
            .as_word()
        {
            Some(word) => Some(Ty::Const(word, ty.clone())),
            None => {
                let message = format!("a const parameter cannot be a `{ty}`");
                self.checker
                    .errors
                    .fail(with.scope, written, message, "use an integer or a `bool`")
            }
        }
    }

    fn const_parameter(&self, with: &Substitution<'a>, written: &syn::Expr) -> Option<Ty> {
        match written {
            syn::Expr::Block(it) if let [syn::Stmt::Expr(only, None)] = &it.block.stmts[..] => {
                self.const_parameter(with, only)
            }
            syn::Expr::Path(it) if it.path.segments.len() == 1 => {
                Some(with.arguments[with.generics.root_of(&it.path)?].clone())
            }
            _ => None,
        }
    }

    /// The declaration of a struct or enum.
    pub(super) fn declaration_of(&self, ty: &Ty) -> Option<TypeRef> {
        match self.inference.applied(ty)?.0 {
            Head::Named(module, name) => self.checker.declarations.type_named(&module, name),
            _ => None,
        }
    }

    /// The fields of a generic struct, or of the variant at a position.
    pub(super) fn generic_fields(
        &mut self,
        at: Span,
        ty: &Ty,
        variant: Option<usize>,
    ) -> Option<Vec<(String, Ty)>> {
        let (declarations, declared) = (self.checker.declarations, self.declaration_of(ty)?);
        let fields = match (declarations[declared].kind, variant) {
            (TypeKind::Struct(it), None) => &it.fields,
            (TypeKind::Enum(it), Some(variant)) => &it.variants[variant].fields,
            _ => return None,
        };
        let (generics, known) = (
            declarations.generics_of_type(declared),
            self.inference.applied(ty)?.1,
        );
        let with = self.open_substitution(declarations[declared].scope, generics, known, at);
        let names = fields.members().map(|it| crate::syntax::member_name(&it));
        Some(
            names
                .zip(fields.iter().map(|it| self.substitute(&with, &it.ty)))
                .collect(),
        )
    }
}

/// The types and constants among a list of arguments.
fn written_arguments(
    list: Option<&syn::AngleBracketedGenericArguments>,
) -> impl Iterator<Item = &syn::GenericArgument> {
    let all = list.into_iter().flat_map(|it| &it.args);
    all.filter(|it| {
        matches!(
            it,
            syn::GenericArgument::Type(_) | syn::GenericArgument::Const(_)
        )
    })
}
