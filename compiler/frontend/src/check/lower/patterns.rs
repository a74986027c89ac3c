//! Gives a pattern's [`Decision`], and the set of values that it accepts.

use super::Lower;
use super::decision::Decision;
use super::exhaustiveness::Shape;
use super::snippets::{element_of, equality, int_of, op, within_range, word};
use super::subject::{Home, Mode, Subject};
use super::variants::literal_tag;
use crate::check::body_rules::NAMED_REST;
use crate::check::thir::{Node, Pattern, PatternKind, Range};
use alloy_primitives::U256;
use prisma_ir::{Access, BinaryOp, Builtin, Expr, ExprKind, Type, Value};
use syn::spanned::Spanned;

pub struct Matcher {
    pub decision: Decision,
    pub shape: Shape,
}

impl Matcher {
    const ANY: Matcher = Matcher {
        decision: Decision::All(Vec::new()),
        shape: Shape::Any,
    };

    fn test(condition: Expr, shape: Shape) -> Matcher {
        Matcher {
            decision: Decision::Test(condition),
            shape,
        }
    }

    fn product(parts: Vec<Matcher>) -> Matcher {
        let (decisions, shapes) = parts.into_iter().map(|it| (it.decision, it.shape)).unzip();
        Matcher {
            decision: Decision::All(decisions),
            shape: Shape::Product(shapes),
        }
    }

    fn equal_word(subject: &Expr, word: U256) -> Matcher {
        let condition = match subject.ty {
            Type::Bool if word.is_zero() => prisma_ir::negate(subject.clone()),
            Type::Bool => subject.clone(),
            _ => op(subject, BinaryOp::Eq, &Expr::word(word, subject.ty.clone())),
        };
        Matcher::test(condition, Shape::range(&subject.ty, word, word))
    }

    /// For a variant whose fields have these matchers.
    fn variant(subject: &Subject, tag: usize, fields: Vec<Matcher>) -> Matcher {
        let ty = &subject.value.ty;
        if !ty.has_variants() {
            return Matcher::equal_word(&subject.value, U256::from(tag));
        }
        let mut parts: Vec<Matcher> = ty.members().iter().map(|_| Matcher::ANY).collect();
        parts[0] = Matcher::equal_word(&subject.part(0).value, U256::from(tag));
        parts.splice(ty.variants()[tag].members.clone(), fields);
        Matcher::product(parts)
    }

    /// The same, and it binds one more name.
    fn and(self, order: impl FnOnce(Decision) -> [Decision; 2]) -> Matcher {
        Matcher {
            decision: Decision::All(order(self.decision).into()),
            ..self
        }
    }
}

impl Lower<'_, '_> {
    pub(super) fn pattern(&mut self, pattern: &Pattern, subject: &Subject) -> Option<Matcher> {
        Some(match &pattern.kind {
            PatternKind::Wild => Matcher::ANY,
            PatternKind::Binding(binder, inner) => {
                let name = Decision::bind(binder, inner.is_some(), subject.clone());
                let inner = inner
                    .as_ref()
                    .map_or(Some(Matcher::ANY), |it| self.pattern(it, subject))?;
                inner.and(|inner| [name, inner])
            }
            PatternKind::Deref(inner) => {
                let mut subject = subject.clone();
                if let Home::Place(spot) = &mut subject.home {
                    spot.mode = match spot.mode.depth() {
                        0 => spot.mode,
                        1 => Mode::Copy,
                        depth => Mode::Reference(depth - 1),
                    };
                }
                self.pattern(inner, &subject)?
            }
            PatternKind::Value(value) => self.value_pattern(value, subject)?,
            PatternKind::Range(range) => self.range_pattern(&pattern.span, range, subject)?,
            PatternKind::Or(cases) => {
                let cases: Vec<Matcher> = cases
                    .iter()
                    .map(|it| self.pattern(it, subject))
                    .collect::<Option<_>>()?;
                let (decisions, shapes): (Vec<_>, Vec<_>) =
                    cases.into_iter().map(|it| (it.decision, it.shape)).unzip();
                let overlaps =
                    (0..shapes.len()).any(|at| shapes[..at].iter().any(|it| it.meets(&shapes[at])));
                Matcher {
                    decision: Decision::Either(decisions, overlaps),
                    shape: Shape::Or(shapes),
                }
            }
            PatternKind::Parts(parts) if parts.is_empty() => Matcher::ANY,
            PatternKind::Parts(parts) => Matcher::product(self.parts(parts, 0, subject)?),
            PatternKind::Variant(tag, fields) => {
                let first = subject
                    .value
                    .ty
                    .variants()
                    .get(*tag)
                    .map_or(0, |it| it.members.start);
                Matcher::variant(subject, *tag, self.parts(fields, first, subject)?)
            }
            PatternKind::NamedRest(whole, binder, positions) => {
                let whole = self.pattern(whole, subject)?;
                if subject.home.holds_reference() {
                    return self.fail(&binder.span, NAMED_REST.0, NAMED_REST.1);
                }
                let ty = Type::Array(
                    element_of(&subject.value.ty).clone().into(),
                    positions.len(),
                );
                let values = positions.clone().map(|at| subject.part(at).value).collect();
                let name = Decision::bind(
                    binder,
                    true,
                    Expr::new(ExprKind::Aggregate(values), ty).into(),
                );
                whole.and(|whole| [whole, name])
            }
            PatternKind::Sequence(parts, None) => self.sequence_pattern(parts, subject)?,
            PatternKind::Sequence(parts, Some(binder)) => {
                let whole = self.sequence_pattern(parts, subject)?;
                if subject.home.holds_reference() {
                    return self.fail(&binder.span, NAMED_REST.0, NAMED_REST.1);
                }
                let name = Decision::bind(binder, true, rest_of(parts, &subject.value).into());
                whole.and(|whole| [whole, name])
            }
        })
    }

    fn value_pattern(&mut self, node: &Node, subject: &Subject) -> Option<Matcher> {
        let value = self.expr(node);
        if value.ty.members().first().is_some_and(|it| it.is_nothing()) {
            return Some(Matcher::ANY);
        }
        if let Some(word) = value.as_word() {
            return Some(Matcher::equal_word(&subject.value, word));
        }
        if let Some(tag) = literal_tag(&value)
            && value.ty.variants()[tag].fields.is_empty()
        {
            return Some(Matcher::variant(subject, tag, Vec::new()));
        }
        if self.checker.evaluate(&value).is_err() {
            return self.fail(&node.span, "this is not a constant", "use an `if` guard");
        }
        let condition = equality(BinaryOp::Eq, subject.value.clone(), value);
        Some(Matcher::test(condition, Shape::Some))
    }

    fn range_pattern(
        &mut self,
        at: &dyn Spanned,
        range: &Range,
        subject: &Subject,
    ) -> Option<Matcher> {
        let [start, end] = [&range.start, &range.end].map(|it| it.as_ref().map(|it| self.expr(it)));
        let int = int_of(&subject.value);
        let is_closed = end.is_none() || range.is_closed;
        let mut words = [int.min(), int.max()];
        for (word, bound) in words.iter_mut().zip([&start, &end]) {
            match bound.as_ref().map(|bound| self.checker.evaluate(bound)) {
                Some(Ok(Value::Word(value))) => *word = value,
                Some(_) => {
                    let message = "the ends of this range are not constant";
                    return self.fail(at, message, "use an `if` guard");
                }
                None => {}
            }
        }
        let condition = within_range(&subject.value, start, end, range.is_closed)?;
        let shape = Shape::range(&Type::Int(int), words[0], words[1]);
        let shape = if is_closed {
            shape
        } else {
            shape.without_last()
        };
        Some(Matcher::test(condition, shape))
    }

    /// The patterns of the subject's parts from `first` on.
    fn parts(
        &mut self,
        parts: &[Option<Pattern>],
        first: usize,
        subject: &Subject,
    ) -> Option<Vec<Matcher>> {
        let parts = parts
            .iter()
            .zip(first..)
            .map(|(part, position)| match part {
                Some(part) => self.pattern(part, &subject.part(position)),
                None => Some(Matcher::ANY),
            });
        parts.collect()
    }

    /// On a `Vec` or `Bytes`. To the search for missing cases, such a value is its length.
    fn sequence_pattern(
        &mut self,
        parts: &[Option<Pattern>],
        subject: &Subject,
    ) -> Option<Matcher> {
        let rest = parts.iter().position(Option::is_none);
        let count = parts.len() - usize::from(rest.is_some());
        let length = match &subject.value.kind {
            ExprKind::Read(place) => Expr::length(place.clone(), &subject.value.ty),
            _ => word(0),
        };
        let (relation, max) = match rest {
            Some(_) => (BinaryOp::Ge, U256::MAX),
            None => (BinaryOp::Eq, U256::from(count)),
        };
        let mut decisions = vec![Decision::Test(op(&length, relation, &word(count)))];
        let mut shape = Shape::Range(U256::from(count), max);
        for (position, pattern) in parts.iter().enumerate() {
            let Some(pattern) = pattern else { continue };
            let mut element = subject.part(position);
            if rest.is_some_and(|rest| rest < position) {
                let after = word(parts.len() - position);
                reindex(&mut element, op(&length, BinaryOp::WrappingSub, &after));
            }
            let inner = self.pattern(pattern, &element)?;
            if inner.decision.condition().is_some() {
                shape = Shape::Some;
            }
            decisions.push(inner.decision);
        }
        Some(Matcher {
            decision: Decision::All(decisions),
            shape,
        })
    }
}

/// The elements of a `Vec` or `Bytes` that the `..` among `parts` stands for.
fn rest_of(parts: &[Option<Pattern>], whole: &Expr) -> Expr {
    let ExprKind::Read(place) = &whole.kind else {
        return Expr::zero(whole.ty.clone());
    };
    let before = parts.iter().take_while(|it| it.is_some()).count();
    let (length, after) = (
        Expr::length(place.clone(), &whole.ty),
        parts.len() - before - 1,
    );
    let end = op(&length, BinaryOp::WrappingSub, &word(after));
    Expr::builtin(Builtin::Slice, vec![whole.clone(), word(before), end])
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
