//! Patterns in square brackets, on an array, a `Vec` or `Bytes`.

use super::Body;
use super::decisions::{Decision, Name};
use super::exhaustiveness::Shape;
use super::inference::{Class, Ty};
use super::patterns::{Pattern, is_rest};
use super::snippets::{op, word};
use super::subjects::{Home, Subject};
use alloy_primitives::U256;
use prisma_ir::{Access, BinaryOp, Expr, ExprKind, Type};

impl Body<'_, '_> {
    pub(super) fn slice_pattern(
        &mut self,
        slice: &syn::PatSlice,
        subject: &Subject,
    ) -> Option<Pattern> {
        let is_the_rest = |it: &syn::Pat| match it {
            syn::Pat::Ident(name) => name.subpat.as_ref().is_some_and(|it| is_rest(&it.1)),
            other => is_rest(other),
        };
        let rest = slice.elems.iter().position(is_the_rest);
        let element = self.fresh(slice, Class::Any);
        let length = match (self.inference.open(&subject.ty), rest) {
            (Ty::Vec(_) | Ty::Known(Type::Bytes), _) => {
                self.unify(slice, &element, &self.element_type(&subject.ty)?);
                return self.growable_pattern(slice, rest, &element, subject);
            }
            (Ty::Array(_, length), Some(_)) => length,
            (_, Some(_)) => {
                return self.refuse(slice, &subject.ty, "is not an array", "write its pattern");
            }
            (_, None) => slice.elems.len(),
        };
        self.unify(
            slice,
            &subject.ty,
            &Ty::Array(element.clone().into(), length),
        );
        let parts = self.spread(slice, &slice.elems, rest, length)?;
        let mut pattern =
            Pattern::product(self.parts(parts, vec![element.clone(); length], 0, subject));
        if let Some(rest) = rest
            && let syn::Pat::Ident(binding) = &slice.elems[rest]
        {
            let count = length + 1 - slice.elems.len();
            if count == 0 || subject.home.holds_reference() || binding.by_ref.is_some() {
                let message = "this name would stand for no elements, or for a `&mut` slice";
                return self.fail(binding, message, "write `..` alone");
            }
            let values = (rest..rest + count).map(|at| {
                subject
                    .part(at, element.clone(), self.lower(&element))
                    .value
            });
            let middle = self.typed(
                ExprKind::Aggregate(values.collect()),
                Ty::Array(element.into(), count),
            );
            let name = Decision::bind(Name::new(binding, middle.into()));
            pattern.decision = Decision::All(vec![pattern.decision, name]);
        }
        Some(pattern)
    }

    /// On a `Vec` or `Bytes`. To the search for missing cases, such a value is its length.
    fn growable_pattern(
        &mut self,
        slice: &syn::PatSlice,
        rest: Option<usize>,
        element: &Ty,
        subject: &Subject,
    ) -> Option<Pattern> {
        if let Some(name @ syn::Pat::Ident(_)) = rest.map(|rest| &slice.elems[rest]) {
            let message = "only the rest of an array can have a name";
            return self.fail(name, message, "write `..`, and slice it: `&items[1..]`");
        }
        let count = slice.elems.len() - usize::from(rest.is_some());
        let length = match &subject.value.kind {
            ExprKind::Read(place) => Expr::length(place.clone(), &subject.value.ty),
            _ => word(0),
        };
        let (relation, most) = match rest {
            Some(_) => (BinaryOp::Ge, U256::MAX),
            None => (BinaryOp::Eq, U256::from(count)),
        };
        let mut decisions = vec![Decision::Test(op(&length, relation, &word(count)))];
        let mut shape = Shape::Range(U256::from(count), most);
        for (position, written) in slice
            .elems
            .iter()
            .enumerate()
            .filter(|it| Some(it.0) != rest)
        {
            let mut part = subject.part(position, element.clone(), self.lower(element));
            if rest.is_some_and(|rest| rest < position) {
                let after = word(slice.elems.len() - position);
                reindex(&mut part, op(&length, BinaryOp::WrappingSub, &after));
            }
            let inner = self.pattern(written, &part);
            if inner.decision.condition().is_some() {
                shape = Shape::Some;
            }
            decisions.push(inner.decision);
        }
        let decision = Decision::All(decisions);
        Some(Pattern { decision, shape })
    }
}

/// Makes an element stand for the one at another index.
fn reindex(element: &mut Subject, index: Expr) {
    let value = match &mut element.value.kind {
        ExprKind::Read(place) => Some(place),
        _ => None,
    };
    let home = match &mut element.home {
        Home::Place(spot) => Some(&mut spot.place),
        Home::Nowhere | Home::Parts(_) => None,
    };
    for place in value.into_iter().chain(home) {
        place.path.pop();
        place.path.push(Access::Index(index.clone()));
    }
}
