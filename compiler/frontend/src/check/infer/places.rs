//! Fields, indexing, references and assignment.

use super::fallback::Use;
use super::ty::{Class, Ty};
use super::{Infer, Inferred};
use crate::check::thir::{Assignee, Kind, Node, Protection, Range};
use crate::syntax::{bare, is_named, member_name, span_of};
use prisma_ir::{Receiver, Type};
use proc_macro2::Span;
use syn::spanned::Spanned;

impl Infer<'_, '_> {
    pub(super) fn is_split_self(&self, written: &syn::Expr) -> bool {
        is_named(written, "self") && self.has_split_self()
    }

    pub(super) fn has_split_self(&self) -> bool {
        self.split_self.is_some()
    }

    pub(super) fn self_is_mutable(&self) -> bool {
        self.split_self == Some(Receiver::Mutable)
    }

    pub(super) fn field(&mut self, member: &syn::Member) -> Inferred {
        let name = member_name(member);
        let Some(declared) = self.checker.fields.get(&name).copied() else {
            if self
                .checker
                .declarations
                .field(self.scope.owner?, &name)
                .is_some()
            {
                let message = format!("contract code cannot use `{name}`, which is on the client");
                return self.fail(
                    member,
                    message,
                    "ask a client for the value with `await_cl`",
                );
            }
            let help = self.checker.errors.suggest(
                &name,
                self.checker.fields.keys(),
                "declare it in the struct",
            );
            return self.fail(
                member,
                format!("`{}` has no field `{name}`", self.checker.program.name),
                help,
            );
        };
        let mut protection = (!self.self_is_mutable()).then_some(Protection::ReadOnlySelf);
        if self.is_shared {
            let attributes = self.checker.declarations.field(self.scope.owner?, &name)?;
            if attributes.cross.or(attributes.flatten).is_some() {
                protection = Some(Protection::CrossField);
            } else if attributes.cl.is_none() {
                self.require_chain(member, &format!("`{name}`"));
            }
        }
        let ty = Ty::from(&self.checker.program.fields[declared?.0].ty);
        Some((Kind::Field(declared?, protection), ty))
    }

    pub(super) fn member(&mut self, access: &syn::ExprField) -> Inferred {
        let base = self.operand(&access.base)?;
        let name = member_name(&access.member);
        let members: Vec<(String, Ty)> = match self.open(&base) {
            Ty::Known(Type::FixedBytes(length)) if name == "0" => {
                let (ty, word) = (
                    Ty::Array(Ty::Known(Type::U8).into(), length.into()),
                    self.loaded(base),
                );
                let bytes = self.coerced(word, Kind::From, ty.clone());
                return Some((Kind::ReadOnly(bytes.into()), ty));
            }
            Ty::Tuple(parts) => parts
                .iter()
                .enumerate()
                .map(|(at, ty)| (at.to_string(), ty.clone()))
                .collect(),
            Ty::Known(Type::Struct(def)) if def.variants.is_empty() => def
                .members
                .iter()
                .filter(|(_, ty)| !ty.is_nothing())
                .map(|(it, ty)| (it.clone(), ty.into()))
                .collect(),
            ty if let Some(inner) = self.inference.as_reverse(&ty) => vec![("0".into(), inner)],
            ty @ Ty::Applied(..) => self
                .generic_fields(access.member.span(), &ty, None)
                .unwrap_or_default(),
            _ => Vec::new(),
        };
        let Some(position) = members.iter().position(|(member, _)| *member == name) else {
            let names = members.iter().map(|(member, _)| member);
            let help = self
                .checker
                .errors
                .suggest(&name, names, "a method is called with `()`");
            return self.refuse(
                &access.member,
                &self.ty(&base),
                &format!("has no field `{name}`"),
                &help,
            );
        };
        if let Ty::Known(ty) = self.open(&base) {
            self.checker
                .require_own_field(self.scope, &access.member, &ty, position);
        }
        Some((
            Kind::Member(base.into(), position),
            members[position].1.clone(),
        ))
    }

    pub(super) fn index(&mut self, access: &syn::ExprIndex) -> Inferred {
        let base = self.operand(&access.expr)?;
        let ty = self.ty(&base);
        if let syn::Expr::Range(range) = bare(&access.index) {
            return self.slice(base, range);
        }
        if self.declaration_of(&ty).is_some()
            && self.checker.declarations.overloaded("Index").is_some()
        {
            return self.overloaded_index(access, base);
        }
        let (index, element) = match (self.open(&base), self.element_type(&ty)) {
            (_, Some(element)) => (self.unsigned(&access.index, Some(Use::Position)), element),
            (Ty::Known(Type::Map(key, value)), _) => (
                self.expect(&access.index, &(&*key).into()),
                (&*value).into(),
            ),
            (Ty::Known(Type::FixedBytes(_)), _) => (
                self.unsigned(&access.index, Some(Use::Position)),
                Ty::Known(Type::U8),
            ),
            _ => {
                let help = "arrays, `Vec`, `Bytes`, `FixedBytes` and `Map` can; a `String` has `.as_bytes()`";
                return self.refuse(&access.expr, &ty, "cannot be indexed", help);
            }
        };
        Some((Kind::Index(base.into(), index.into()), element))
    }

    /// `base[range]`, which is a copy unless it is all of an array or a `Vec`.
    fn slice(&mut self, base: Node, range: &syn::ExprRange) -> Inferred {
        let ty = match self.open(&base) {
            Ty::Array(..) | Ty::Vec(_) if range.start.is_none() && range.end.is_none() => {
                self.ty(&base)
            }
            Ty::Array(element, _) | Ty::Vec(element) => {
                self.require_copyable(&base.span, &element)?;
                Ty::Vec(element)
            }
            Ty::Known(Type::Bytes | Type::FixedBytes(_)) => Ty::Known(Type::Bytes),
            _ => {
                let help = "`Bytes` and `FixedBytes` can; a `String` has `.as_bytes()`";
                return self.refuse(&base.span, &self.ty(&base), "cannot be sliced", help);
            }
        };
        let range = self.bounds(range, |this, bound| {
            this.unsigned(bound, Some(Use::Position))
        });
        Some((Kind::Slice(base.into(), range), ty))
    }

    pub(super) fn bounds(
        &mut self,
        range: &syn::ExprRange,
        mut rule: impl FnMut(&mut Self, &syn::Expr) -> Node,
    ) -> Range {
        let [start, end] =
            [&range.start, &range.end].map(|it| Some(Box::new(rule(self, it.as_ref()?))));
        Range {
            start,
            end,
            is_closed: matches!(range.limits, syn::RangeLimits::Closed(_)),
        }
    }

    /// A reference has the type of its value. Lowering tells them apart.
    pub(super) fn reference(&mut self, reference: &syn::ExprReference) -> Inferred {
        if reference.mutability.is_some() {
            self.note_written(&reference.expr);
        }
        let inner = self.operand(&reference.expr)?;
        match (self.ty(&inner), reference.mutability) {
            (ty, None) => Some((Kind::Borrow(inner.into()), ty)),
            (Ty::Error, Some(_)) => None,
            (ty, Some(_)) => Some((Kind::BorrowMut(inner.into()), ty)),
        }
    }

    /// `*value` is the value itself, unless its type has a `Deref`.
    pub(super) fn dereference(&mut self, at: Span, written: &syn::Expr) -> Inferred {
        let inner = self.operand(written)?;
        let ty = self.ty(&inner);
        self.once_known(at, &ty, move |this, ty| {
            let declarations = this.checker.declarations;
            if declarations
                .declaration_of(ty)
                .is_some_and(|it| declarations.is_hand_written(it, "Deref"))
            {
                this.checker.require_derived(this.scope, &at, ty, "Deref");
            }
        });
        Some((Kind::Deref(inner.into()), ty))
    }

    /// A place whose whole value is replaced.
    pub(super) fn writable(&mut self, written: &syn::Expr) -> Option<Node> {
        self.note_written(written);
        let place = self
            .operand(written)
            .filter(|it| !matches!(self.ty(it), Ty::Error))?;
        self.require_copyable(written, &self.ty(&place))?;
        Some(place)
    }

    pub(super) fn assignment(&mut self, assignment: &syn::ExprAssign) -> Inferred {
        let value = self.expr(&assignment.right);
        let assignee = self.assignee(&assignment.left, &assignment.right, &self.ty(&value))?;
        Some((Kind::Assign(assignee.into(), value.into()), Ty::unit()))
    }

    /// `ty` is the type of the value, which is written at `at`.
    fn assignee(&mut self, written: &syn::Expr, at: &syn::Expr, ty: &Ty) -> Option<Assignee> {
        let (targets, types) = match bare(written) {
            syn::Expr::Infer(_) => {
                self.inference.narrow(ty, Class::Unused);
                return Some(Assignee::Nothing);
            }
            syn::Expr::Tuple(targets) => match self.inference.open(ty) {
                Ty::Tuple(parts) if targets.elems.iter().any(is_full_range) => {
                    (&targets.elems, parts.to_vec())
                }
                _ => (
                    &targets.elems,
                    self.tuple_parts(span_of(at), ty, targets.elems.len()),
                ),
            },
            syn::Expr::Array(targets) => match self.inference.open(ty) {
                Ty::Array(element, length) => (&targets.elems, vec![(*element).clone(); length]),
                _ => return self.refuse(at, ty, "is not an array", "assign it to one place"),
            },
            target => {
                let place = self.writable(target)?;
                self.unify(at, &self.ty(&place), ty);
                return Some(Assignee::Place(place));
            }
        };
        let parts = self.spread(
            written,
            targets,
            targets.iter().position(is_full_range),
            types.len(),
        )?;
        let parts = parts.into_iter().zip(types).map(|(part, ty)| match part {
            Some(part) => self.assignee(part, part, &ty).map(Some),
            None => Some(None),
        });
        parts.collect::<Option<_>>().map(Assignee::Parts)
    }
}

/// `..`.
pub fn is_full_range(written: &syn::Expr) -> bool {
    matches!(written, syn::Expr::Range(it) if it.start.is_none() && it.end.is_none())
}
