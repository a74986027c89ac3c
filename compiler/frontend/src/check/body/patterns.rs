//! Checks a pattern, and gives its [`Decision`] and the set of values that it accepts.

use super::Body;
use super::decisions::{Decision, Name};
use super::exhaustiveness::Shape;
use super::inference::{Class, Ty};
use super::operators::equality;
use super::snippets::{all_of, op};
use super::subjects::{Home, Mode, Subject};
use super::variants::literal_tag;
use crate::syntax::member_name;
use alloy_primitives::U256;
use prisma_ir::{BinaryOp, Expr, Type, Value};
use syn::spanned::Spanned;
use syn::visit::Visit;

pub struct Pattern {
    pub decision: Decision,
    pub shape: Shape,
}

impl Pattern {
    const ANY: Pattern = Pattern {
        decision: Decision::All(Vec::new()),
        shape: Shape::Any,
    };

    fn test(condition: Expr, shape: Shape) -> Pattern {
        Pattern {
            decision: Decision::Test(condition),
            shape,
        }
    }

    pub fn product(parts: Vec<Pattern>) -> Pattern {
        let (decisions, shapes) = parts.into_iter().map(|it| (it.decision, it.shape)).unzip();
        Pattern {
            decision: Decision::All(decisions),
            shape: Shape::Product(shapes),
        }
    }

    fn equal_word(subject: &Expr, word: U256) -> Pattern {
        let condition = match subject.ty {
            Type::Bool if word.is_zero() => prisma_ir::negate(subject.clone()),
            Type::Bool => subject.clone(),
            _ => op(subject, BinaryOp::Eq, &Expr::word(word, subject.ty.clone())),
        };
        Pattern::test(condition, Shape::range(&subject.ty, word, word))
    }
}

/// A pattern or none for each part of a value.
type Parts<'p> = Vec<Option<&'p syn::Pat>>;

impl Body<'_, '_> {
    pub(super) fn pattern(&mut self, written: &syn::Pat, subject: &Subject) -> Pattern {
        self.try_pattern(written, subject)
            .unwrap_or_else(|| Pattern {
                decision: self.names_after_error(written),
                shape: Shape::Any,
            })
    }

    /// Declares a refused pattern's names, so that their uses cause no further errors.
    pub(super) fn names_after_error(&mut self, written: &syn::Pat) -> Decision {
        let subject = Subject::from(self.erroneous());
        let mut names = Identifiers(Vec::new());
        names.visit_pat(written);
        let names = names.0.into_iter().map(|it| Name::new(it, subject.clone()));
        Decision::Either(names.map(Decision::bind).collect(), false)
    }

    fn try_pattern(&mut self, written: &syn::Pat, subject: &Subject) -> Option<Pattern> {
        let (what, help) = match written {
            syn::Pat::Wild(_) => return Some(Pattern::ANY),
            syn::Pat::Paren(inner) => return Some(self.pattern(&inner.pat, subject)),
            syn::Pat::Reference(inner) => {
                let mut subject = subject.clone();
                if let Home::Place(spot) = &mut subject.home {
                    spot.mode = match spot.mode.depth() {
                        0 => spot.mode,
                        1 => Mode::Copy,
                        depth => Mode::Reference(depth - 1),
                    };
                }
                return Some(self.pattern(&inner.pat, &subject));
            }
            syn::Pat::Ident(binding) => return self.name_pattern(binding, subject),
            syn::Pat::Lit(it) => return self.value_pattern(&syn::Expr::Lit(it.clone()), subject),
            syn::Pat::Path(it) => return self.value_pattern(&syn::Expr::Path(it.clone()), subject),
            syn::Pat::Macro(it) => {
                return self.value_pattern(&syn::Expr::Macro(it.clone()), subject);
            }
            syn::Pat::Range(range) => return self.range_pattern(range, subject),
            syn::Pat::Or(choice) => return Some(self.or_pattern(choice, subject)),
            syn::Pat::Tuple(tuple) => return self.tuple_pattern(tuple, subject),
            syn::Pat::Slice(slice) => return self.slice_pattern(slice, subject),
            syn::Pat::TupleStruct(tuple) => return self.tuple_struct_pattern(tuple, subject),
            syn::Pat::Struct(fields) => return self.struct_pattern(fields, subject),
            syn::Pat::Rest(_) => ("`..` here", "it stands once in a tuple, array or struct"),
            syn::Pat::Const(_) => ("`const` blocks", "write a `const` item"),
            syn::Pat::Guard(_) => ("guard here", "put it after the whole pattern of an arm"),
            syn::Pat::Type(_) => ("type inside a pattern", "annotate the whole `let`"),
            // syn may add kinds.
            _ => ("such pattern", "write a name, a value, or the parts of one"),
        };
        self.fail(written, format!("contract code has no {what}"), help)
    }

    /// The parts of a tuple type that must have `count` of them.
    pub(super) fn tuple_parts(&mut self, at: &dyn Spanned, ty: &Ty, count: usize) -> Vec<Ty> {
        let parts: Vec<Ty> = (0..count).map(|_| self.fresh(at, Class::Any)).collect();
        self.unify(at, &Ty::Tuple(parts.clone().into()), ty);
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

    fn name_pattern(&mut self, binding: &syn::PatIdent, subject: &Subject) -> Option<Pattern> {
        if self.names_value(binding)? {
            let ident = &binding.ident;
            return self.value_pattern(&syn::parse_quote!(#ident), subject);
        }
        let name = Decision::bind(Name::new(binding, subject.clone()));
        let inner = match &binding.subpat {
            Some((_, inner)) => self.pattern(inner, subject),
            None => Pattern::ANY,
        };
        Some(Pattern {
            decision: Decision::All(vec![name, inner.decision]),
            shape: inner.shape,
        })
    }

    fn value_pattern(&mut self, written: &syn::Expr, subject: &Subject) -> Option<Pattern> {
        let value = self.expect(written, &subject.ty);
        if let Some(word) = value.as_word() {
            return Some(Pattern::equal_word(&subject.value, word));
        }
        if let Some(tag) = literal_tag(&value)
            && value.ty.variants()[tag].fields.is_empty()
        {
            let mut parts: Vec<Pattern> = value.ty.members().iter().map(|_| Pattern::ANY).collect();
            parts[0] = self.tag_pattern(subject, &value.ty, tag);
            return Some(Pattern::product(parts));
        }
        if self.inference.is_solved()
            && !self.inference.is_tainted()
            && self.checker.evaluate(&value).is_err()
        {
            return self.fail(written, "this is not a constant", "use an `if` guard");
        }
        let condition = equality(BinaryOp::Eq, subject.value.clone(), value);
        Some(Pattern::test(condition, Shape::Some))
    }

    fn tag_pattern(&self, subject: &Subject, ty: &Type, tag: usize) -> Pattern {
        let tag_type = ty.members().first().map_or(Type::Bool, |&it| it.clone());
        let found = subject.part(0, Ty::from(&tag_type), tag_type).value;
        Pattern::equal_word(&found, U256::from(tag))
    }

    fn range_pattern(&mut self, range: &syn::ExprRange, subject: &Subject) -> Option<Pattern> {
        let ty = &subject.ty;
        self.require_integer(range, ty);
        let [start, end] =
            [&range.start, &range.end].map(|it| it.as_ref().map(|it| self.expect(it, ty)));
        let int = self.lower(ty).as_int()?;
        let is_closed = end.is_none() || matches!(range.limits, syn::RangeLimits::Closed(_));
        let mut words = [int.min(), int.max()];
        for (word, bound) in words.iter_mut().zip([&start, &end]) {
            match bound.as_ref().map(|bound| self.checker.evaluate(bound)) {
                Some(Ok(Value::Word(value))) => *word = value,
                Some(_) => {
                    let message = "the ends of this range are not constant";
                    return self.fail(range, message, "use an `if` guard");
                }
                None => {}
            }
        }
        let condition = within_range(&subject.value, start, end, range.limits)?;
        let shape = Shape::range(&Type::Int(int), words[0], words[1]);
        let shape = if is_closed {
            shape
        } else {
            shape.without_last()
        };
        Some(Pattern::test(condition, shape))
    }

    fn or_pattern(&mut self, choice: &syn::PatOr, subject: &Subject) -> Pattern {
        let cases = choice.cases.iter().map(|case| self.pattern(case, subject));
        let (decisions, shapes): (Vec<_>, Vec<_>) = cases.map(|it| (it.decision, it.shape)).unzip();
        self.require_same_names(choice, &decisions);
        let overlaps =
            (0..shapes.len()).any(|at| shapes[..at].iter().any(|it| it.meets(&shapes[at])));
        Pattern {
            decision: Decision::Either(decisions, overlaps),
            shape: Shape::Or(shapes),
        }
    }

    fn tuple_pattern(&mut self, tuple: &syn::PatTuple, subject: &Subject) -> Option<Pattern> {
        let rest = rest_in(&tuple.elems);
        let types = match (rest, self.inference.open(&subject.ty)) {
            (None, _) => self.tuple_parts(tuple, &subject.ty, tuple.elems.len()),
            (Some(_), Ty::Tuple(parts)) => parts.to_vec(),
            (Some(_), _) => {
                return self.refuse(tuple, &subject.ty, "is not a tuple", "write its pattern");
            }
        };
        let parts = self.spread(tuple, &tuple.elems, rest, types.len())?;
        Some(Pattern::product(self.parts(parts, types, 0, subject)))
    }

    fn tuple_struct_pattern(
        &mut self,
        tuple: &syn::PatTupleStruct,
        subject: &Subject,
    ) -> Option<Pattern> {
        self.require_unqualified(tuple, &tuple.qself)?;
        let built = self.tuple_constructor(&tuple.path)?;
        let parts = self.spread(
            tuple,
            &tuple.elems,
            rest_in(&tuple.elems),
            built.fields.len(),
        )?;
        Some(self.constructed(&tuple.path, built, parts, subject))
    }

    fn struct_pattern(&mut self, written: &syn::PatStruct, subject: &Subject) -> Option<Pattern> {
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
        Some(self.constructed(&written.path, built, parts, subject))
    }

    fn constructed(
        &mut self,
        at: &syn::Path,
        built: super::variants::Constructor,
        parts: Parts,
        subject: &Subject,
    ) -> Pattern {
        self.unify(at, &subject.ty, &built.ty);
        let (lowered, first) = (self.lower(&built.ty), built.first);
        let types = built.fields.into_iter().map(|(_, ty)| ty).collect();
        let mut parts = self.parts(parts, types, first, subject);
        match built.variant {
            None => {}
            Some(tag) if let Type::Enum(_) = lowered => {
                return Pattern::equal_word(&subject.value, U256::from(tag));
            }
            Some(tag) => {
                parts.splice(..0, (0..first).map(|_| Pattern::ANY));
                parts[0] = self.tag_pattern(subject, &lowered, tag);
                parts.resize_with(lowered.members().len().max(parts.len()), || Pattern::ANY);
            }
        }
        Pattern::product(parts)
    }

    /// The patterns of the subject's parts from `first` on.
    pub(super) fn parts(
        &mut self,
        parts: Parts,
        types: Vec<Ty>,
        first: usize,
        subject: &Subject,
    ) -> Vec<Pattern> {
        let parts = parts.into_iter().zip(types).zip(first..);
        let check = |((written, ty), position): ((Option<&syn::Pat>, Ty), usize)| {
            let lowered = self.lower(&ty);
            written.map_or(Pattern::ANY, |it| {
                self.pattern(it, &subject.part(position, ty, lowered))
            })
        };
        parts.map(check).collect()
    }
}

/// `None` for a range without ends.
pub fn within_range(
    item: &Expr,
    start: Option<Expr>,
    end: Option<Expr>,
    limits: syn::RangeLimits,
) -> Option<Expr> {
    let below = match limits {
        syn::RangeLimits::Closed(_) => BinaryOp::Le,
        syn::RangeLimits::HalfOpen(_) => BinaryOp::Lt,
    };
    let bounds = [(BinaryOp::Ge, start), (below, end)].into_iter();
    all_of(
        bounds
            .filter_map(|(op, bound)| Some(Expr::binary(op, item.clone(), bound?)))
            .collect(),
    )
}

pub fn is_rest(written: &syn::Pat) -> bool {
    matches!(written, syn::Pat::Rest(_))
}

fn rest_in<'p>(parts: impl IntoIterator<Item = &'p syn::Pat>) -> Option<usize> {
    parts.into_iter().position(is_rest)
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
