//! Patterns: what they test, and the names that they bind.

use super::exhaustiveness::Shape;
use super::flatten::discard;
use super::inference::{Class, Ty};
use super::locals::Protection;
use super::{Body, Typed};
use crate::ir::{Access, BinaryOp, Block, Expr, ExprKind, LocalId, Type, Value};
use crate::syntax::{member_name, name_of};
use syn::spanned::Spanned;

/// What a pattern needs at run time besides its test.
#[derive(Default)]
pub struct Bindings {
    /// They cannot fail, so they may run before the test.
    pub lets: Block,
    names: Vec<String>,
    /// No other pattern looks at the subject, so a name may take over its temporaries.
    owns_subject: bool,
}

/// The values that a pattern accepts.
pub struct Test {
    /// `None` accepts all.
    pub condition: Option<Expr>,
    pub shape: Shape,
}

impl Test {
    pub const ANY: Test = Test {
        condition: None,
        shape: Shape::Any,
    };
}

/// A part of a value from [`Locals::repeatable`](super::locals::Locals::repeatable).
pub fn project(whole: &Expr, position: usize, ty: Type) -> Expr {
    match (&whole.kind, &whole.ty) {
        (ExprKind::Aggregate(parts), _) if position < parts.len() => parts[position].clone(),
        (ExprKind::Read(place), Type::Array(..)) => Expr::read(
            place
                .clone()
                .then(Access::Index(Expr::number(position, Type::U256))),
            ty,
        ),
        (ExprKind::Read(place), _) => Expr::read(place.clone().then(Access::Member(position)), ty),
        _ => Expr::zero(ty),
    }
}

impl Body<'_, '_> {
    /// Binds a pattern that cannot fail.
    pub(super) fn bind(&mut self, pattern: &syn::Pat, value: Typed, out: &mut Block) {
        let mut bindings = Bindings {
            owns_subject: true,
            ..Bindings::default()
        };
        match pattern {
            syn::Pat::Wild(_) => {
                self.inference.narrow(&value.ty, Class::Unused);
                discard(value.expr, out);
            }
            syn::Pat::Ident(binding) => {
                self.require_new_variable(binding);
                self.bind_name(binding, value, &mut bindings);
            }
            _ => {
                let subject = self.locals.repeatable("value", value.expr, out);
                if self
                    .pattern(pattern, &subject, &value.ty, &mut bindings)
                    .condition
                    .is_some()
                {
                    self.error(
                        pattern,
                        "this pattern might not match",
                        "use it in a `match`",
                    );
                }
            }
        }
        out.extend(bindings.lets);
    }

    pub(super) fn bind_parameters<'p>(
        &mut self,
        parameters: impl Iterator<Item = (LocalId, (&'p syn::PatType, &'p Type))>,
    ) -> Block {
        let mut out = Vec::new();
        for (local, (written, ty)) in parameters {
            let syn::Pat::Ident(binding) = &*written.pat else {
                self.bind(
                    &written.pat,
                    Expr::local(local, ty.clone()).into(),
                    &mut out,
                );
                continue;
            };
            self.require_new_variable(binding);
            let name = name_of(&binding.ident);
            if self.locals.lookup(&name).is_some() {
                self.error(
                    binding,
                    format!("`{name}` is bound twice"),
                    "rename one of them",
                );
            }
            let protection = match (&*written.ty, binding.mutability) {
                (syn::Type::Reference(_), _) => Some(Protection::Reference),
                (_, None) => Some(Protection::NotMut),
                (_, Some(_)) => None,
            };
            self.locals.bind(name, local, ty.into(), protection);
        }
        out
    }

    /// `subject` can be evaluated any number of times.
    pub(super) fn pattern(
        &mut self,
        pattern: &syn::Pat,
        subject: &Expr,
        ty: &Ty,
        bindings: &mut Bindings,
    ) -> Test {
        let test = match pattern {
            syn::Pat::Wild(_) => Some(Test::ANY),
            syn::Pat::Paren(inner) => Some(self.pattern(&inner.pat, subject, ty, bindings)),
            syn::Pat::Reference(inner) => Some(self.pattern(&inner.pat, subject, ty, bindings)),
            syn::Pat::Ident(binding) => self.name_pattern(binding, subject, ty, bindings),
            syn::Pat::Lit(literal) => {
                self.value_pattern(&syn::Expr::Lit(literal.clone()), subject, ty)
            }
            syn::Pat::Path(path) => self.value_pattern(&syn::Expr::Path(path.clone()), subject, ty),
            syn::Pat::Range(range) => self.range_pattern(range, subject, ty),
            syn::Pat::Or(choice) => self.or_pattern(choice, subject, ty, bindings),
            syn::Pat::Tuple(tuple) => {
                let types = self.tuple_parts(tuple, ty, tuple.elems.len());
                Some(self.product(tuple.elems.iter().map(Some).zip(types), subject, bindings))
            }
            syn::Pat::Slice(slice) => {
                let element = self.fresh(slice, Class::Any);
                self.unify(
                    slice,
                    ty,
                    &Ty::Array(element.clone().into(), slice.elems.len()),
                );
                let parts = slice.elems.iter().map(|part| (Some(part), element.clone()));
                Some(self.product(parts, subject, bindings))
            }
            syn::Pat::TupleStruct(tuple) => {
                let members = tuple
                    .elems
                    .iter()
                    .enumerate()
                    .map(|(at, part)| (at.to_string(), part));
                self.struct_pattern(&tuple.path, members.collect(), false, subject, ty, bindings)
            }
            syn::Pat::Struct(fields) => {
                let members = fields
                    .fields
                    .iter()
                    .map(|it| (member_name(&it.member), &*it.pat));
                let has_rest = fields.rest.is_some();
                self.struct_pattern(
                    &fields.path,
                    members.collect(),
                    has_rest,
                    subject,
                    ty,
                    bindings,
                )
            }
            _ => {
                let help = "write out each part, with `_` for those you ignore";
                self.fail(pattern, "contract code has no such pattern", help)
            }
        };
        test.unwrap_or_else(|| {
            self.inference.taint();
            Test::ANY
        })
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

    fn name_pattern(
        &mut self,
        binding: &syn::PatIdent,
        subject: &Expr,
        ty: &Ty,
        bindings: &mut Bindings,
    ) -> Option<Test> {
        let name = name_of(&binding.ident);
        if self.names_value(binding)? {
            let ident = &binding.ident;
            return self.value_pattern(&syn::parse_quote!(#ident), subject, ty);
        }
        if name.starts_with(char::is_uppercase) && !bindings.owns_subject {
            let message = format!("`{name}` is not a constant, so it would match everything");
            return self.fail(
                binding,
                message,
                format!("write a variant with its enum: `Enum::{name}`"),
            );
        }
        self.bind_name(
            binding,
            Typed {
                expr: subject.clone(),
                ty: ty.clone(),
            },
            bindings,
        );
        Some(Test::ANY)
    }

    fn bind_name(&mut self, binding: &syn::PatIdent, value: Typed, bindings: &mut Bindings) {
        let name = name_of(&binding.ident);
        if binding.subpat.is_some() || binding.by_ref.is_some() {
            self.error(
                binding,
                "contract code has no `ref` or `@` in patterns",
                "bind a plain name",
            );
        } else if bindings.names.contains(&name) {
            self.error(
                binding,
                format!("`{name}` is bound twice"),
                "rename one of them",
            );
        }
        bindings.names.push(name.clone());
        if value.expr.ty.is_unit() {
            discard(value.expr, &mut bindings.lets);
            return self.locals.bind_value(name, Expr::unit(), value.ty);
        }
        let local = match bindings.owns_subject {
            true => self.locals.take_over(value.expr, &mut bindings.lets),
            false => self.locals.declare(&name, value.expr, &mut bindings.lets),
        };
        let protection = binding.mutability.is_none().then_some(Protection::NotMut);
        self.locals.bind(name, local, value.ty, protection);
    }

    fn value_pattern(&mut self, written: &syn::Expr, subject: &Expr, ty: &Ty) -> Option<Test> {
        let value = self.expect(written, ty);
        let shape = match value.as_word() {
            Some(word) => Shape::range(&value.ty, word, word),
            None => Shape::Or(Vec::new()),
        };
        let condition = super::operators::equality(BinaryOp::Eq, subject.clone(), value);
        Some(Test {
            condition: Some(condition),
            shape,
        })
    }

    fn range_pattern(&mut self, range: &syn::ExprRange, subject: &Expr, ty: &Ty) -> Option<Test> {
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
                    return self.fail(
                        range,
                        "the ends of this range are not constant",
                        "use an `if` guard",
                    );
                }
                None => {}
            }
        }
        let condition = within_range(subject, start, end, range.limits);
        let shape = Shape::range(&Type::Int(int), words[0], words[1]);
        Some(Test {
            condition,
            shape: if is_closed {
                shape
            } else {
                shape.without_last()
            },
        })
    }

    fn or_pattern(
        &mut self,
        choice: &syn::PatOr,
        subject: &Expr,
        ty: &Ty,
        bindings: &mut Bindings,
    ) -> Option<Test> {
        let bound = bindings.names.len();
        let tests = choice
            .cases
            .iter()
            .map(|case| self.pattern(case, subject, ty, bindings));
        let (conditions, shapes): (Vec<_>, Vec<_>) =
            tests.map(|it| (it.condition, it.shape)).unzip();
        if bindings.names.len() > bound {
            return self.fail(
                choice,
                "a pattern with `|` cannot bind names",
                "write one arm for each case",
            );
        }
        let either = |left, right| Expr::binary(BinaryOp::Or, left, right);
        let conditions: Option<Vec<Expr>> = conditions.into_iter().collect();
        let condition = conditions.and_then(|all| all.into_iter().reduce(either));
        Some(Test {
            condition,
            shape: Shape::Or(shapes),
        })
    }

    fn struct_pattern(
        &mut self,
        path: &syn::Path,
        mut written: Vec<(String, &syn::Pat)>,
        has_rest: bool,
        subject: &Expr,
        ty: &Ty,
        bindings: &mut Bindings,
    ) -> Option<Test> {
        let def = self.named_struct(path)?;
        self.unify(path, ty, &Ty::Known(Type::Struct(def.clone())));
        let mut parts = Vec::new();
        for (name, ty) in &def.members {
            let position = written.iter().position(|(member, _)| member == name);
            if position.is_none() && !has_rest {
                let message = format!("this pattern leaves out field `{name}`");
                self.error(path, message, "name it, or end the pattern with `..`");
            }
            parts.push((
                position.map(|position| written.remove(position).1),
                Ty::from(ty),
            ));
        }
        for (name, pattern) in written {
            self.error(
                pattern,
                format!("`{}` has no further field `{name}`", def.name),
                "remove it",
            );
        }
        Some(self.product(parts.into_iter(), subject, bindings))
    }

    fn product<'p>(
        &mut self,
        parts: impl Iterator<Item = (Option<&'p syn::Pat>, Ty)>,
        subject: &Expr,
        bindings: &mut Bindings,
    ) -> Test {
        let (mut conditions, mut shapes) = (Vec::new(), Vec::new());
        for (position, (pattern, ty)) in parts.enumerate() {
            let part = project(subject, position, self.lower(&ty));
            let test = pattern.map_or(Test::ANY, |pattern| {
                self.pattern(pattern, &part, &ty, bindings)
            });
            conditions.extend(test.condition);
            shapes.push(test.shape);
        }
        Test {
            condition: all_of(conditions),
            shape: Shape::Product(shapes),
        }
    }
}

/// `None` for a range without ends.
pub fn within_range(
    item: &Expr,
    start: Option<Expr>,
    end: Option<Expr>,
    limits: syn::RangeLimits,
) -> Option<Expr> {
    let below = if let syn::RangeLimits::Closed(_) = limits {
        BinaryOp::Le
    } else {
        BinaryOp::Lt
    };
    let bounds = [(BinaryOp::Ge, start), (below, end)].into_iter();
    all_of(
        bounds
            .filter_map(|(op, bound)| Some(Expr::binary(op, item.clone(), bound?)))
            .collect(),
    )
}

/// A balanced conjunction, as a pattern may have more parts than a tree may have levels.
fn all_of(mut conditions: Vec<Expr>) -> Option<Expr> {
    if conditions.len() < 2 {
        return conditions.pop();
    }
    let right = conditions.split_off(conditions.len().div_ceil(2));
    Some(Expr::binary(
        BinaryOp::And,
        all_of(conditions)?,
        all_of(right)?,
    ))
}
