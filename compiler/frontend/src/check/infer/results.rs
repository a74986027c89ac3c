//! `Result`, apart from its methods, which are in the library.

use super::aggregates::{Constructor, positional};
use super::goals::{GoalKind, narrowed};
use super::hint::Hint;
use super::method_names::OPTION;
use super::ty::{Class, Ty};
use super::{Infer, Inferred};
use crate::check::generics::angle_brackets;
use crate::check::thir::{Binder, Kind, Node, Pattern, PatternKind};
use proc_macro2::Span;

impl Infer<'_, '_> {
    fn any_result(&mut self) -> [Ty; 2] {
        [(); 2].map(|()| self.inference.fresh(Class::Any))
    }

    /// `Ok` or `Err`.
    pub(super) fn result_variant(&mut self, path: &syn::Path, name: &str) -> Option<Constructor> {
        let (parts, variant) = (self.any_result(), usize::from(name == "Err"));
        for list in path
            .segments
            .iter()
            .filter_map(|it| angle_brackets(&it.arguments))
        {
            let stated = self.annotation(&syn::parse_quote!(::core::result::Result #list));
            self.unify(
                list,
                &stated,
                &Ty::result(parts[0].clone(), parts[1].clone()),
            );
        }
        let fields = vec![("0".to_owned(), parts[variant].clone())];
        let [ok, error] = parts;
        Some(Constructor {
            name: name.to_owned(),
            fields,
            ty: Ty::result(ok, error),
            variant: Some(variant),
        })
    }

    /// `result?`, in a function or closure that gives `returns`.
    pub(super) fn try_result(
        &mut self,
        at: Span,
        result: Node,
        [ok, error]: [Ty; 2],
        returns: Ty,
    ) -> Inferred {
        let [any, passed_on] = self.any_result();
        if !self
            .inference
            .unify(&Ty::result(any, passed_on.clone()), &returns)
        {
            let help = "return a `Result`, or write `let .. else` with `revert`";
            return self.refuse(
                &at,
                &returns,
                "cannot be the result where `?` is used",
                help,
            );
        }
        let variable = self.variables.new_id();
        let binder = Binder {
            variable,
            name: "error".into(),
            span: at,
            is_mut: false,
            is_ref: false,
        };
        let error = self.node(at, Kind::Variable(variable), error);
        let fields = positional(vec![self.converted(error, &passed_on)?]);
        let failure = self.node(at, Kind::Construct(Some(1), fields), returns);
        let jump = self.leave_with(failure);
        let pattern = Pattern {
            span: at,
            kind: PatternKind::Binding(binder, None),
        };
        Some((
            Kind::TryResult(
                result.into(),
                pattern,
                self.node(at, jump, Ty::unit()).into(),
            ),
            ok,
        ))
    }

    /// `try_from` and `try_into` on integers give a `Result` where that is asked for, and else the
    /// `Option` that `option` has.
    pub(super) fn narrowing(&mut self, at: Span, option: (Kind, Ty)) -> Inferred {
        let number = self.payload_of(at, &option.1);
        let whole = self.inference.fresh(Class::Any);
        self.add_goal(at, GoalKind::Narrowed(whole.clone(), number));

        Some((
            Kind::Narrowed(self.node(at, option.0, option.1).into()),
            whole,
        ))
    }

    /// `collect` or `sum` into a `Result`, which stops at the first error.
    pub(super) fn collect_results(&mut self, call: &syn::ExprMethodCall, items: Node) -> Inferred {
        let [] = self.exactly(&call.method, &call.args, "")?;
        let at = call.method.span();
        let name = quote::format_ident!("try_{}", call.method);
        let Some(member) = self.find_iterator_member(&self.ty(&items), &name) else {
            return self.fail(
                &at,
                "this cannot be collected",
                "state the type, as in `Result<Vec<_>, _>`",
            );
        };
        let (kind, ty) = self.generic_call(
            at,
            member,
            None,
            vec![super::generic_calls::Given::Inferred(items)],
        )?;
        if let Some(list) = &call.turbofish {
            let stated = self.type_argument(list)?;
            self.unify(list, &stated, &ty);
        }
        Some((kind, ty))
    }

    pub(super) fn decide_narrowed(&mut self, ty: &Ty, is_result: bool) {
        if let Some(number) = self.narrowed_number(ty) {
            self.inference.unify(ty, &narrowed(number, is_result));
            self.progress();
        }
    }
}

/// Whether a call can only be of a method of `Result`, or must give one.
pub fn wants_result(call: &syn::ExprMethodCall, hint: Hint) -> bool {
    let takes_error =
        |it: &syn::Expr| matches!(it, syn::Expr::Closure(closure) if !closure.inputs.is_empty());
    match call.method.to_string().as_str() {
        "map" | "and_then" | "or" => hint == Hint::Result,
        "unwrap_or_else" | "or_else" => call.args.first().is_some_and(takes_error),
        "ok" | "is_ok" | "is_err" => !super::methods::is_conversion(&call.receiver),
        "ok_or" | "ok_or_else" => false,
        name => !OPTION.contains(&name),
    }
}

/// Whether a `collect` is to give a `Result`.
pub fn collects_result(call: &syn::ExprMethodCall, hint: Hint) -> bool {
    match call.turbofish.as_ref().and_then(|it| it.args.first()) {
        Some(syn::GenericArgument::Type(syn::Type::Path(ty))) => ty
            .path
            .segments
            .last()
            .is_some_and(|it| it.ident == "Result"),
        Some(_) => false,
        None => hint == Hint::Result,
    }
}
