//! `match` and `matches!`, which become a chain of `if`s.

use super::decisions::{Claim, Decision};
use super::exhaustiveness::{Coverage, Shape, coverage};
use super::inference::{Class, Ty};
use super::snippets::{all_of, increment, may_change, op, word};
use super::subjects::{Home, Mode, Subject};
use super::{Body, Typed};
use crate::limits;
use prisma_ir::{BinaryOp, Block, Expr, Stmt, negate};
use syn::parse::ParseStream;
use syn::visit::{self, Visit};

/// An arm without its body.
struct Case {
    /// Runs before the condition.
    before: Block,
    condition: Option<Expr>,
    decision: Decision,
    /// `None` with a guard.
    shape: Option<Shape>,
}

impl Body<'_, '_> {
    pub(super) fn match_expr(&mut self, choice: &syn::ExprMatch) -> Typed {
        let mut out = Vec::new();
        let mut subject = self.subject(&choice.expr, &mut out);
        let ty = self.fresh(&choice.match_token, Class::Unused);
        let (before, mut all_diverge) = (self.diverges, true);
        let (mut arms, mut shapes) = (Vec::new(), Vec::new());
        for arm in &choice.arms {
            let mut case = match &arm.pat {
                syn::Pat::Guard(it) => self.case(&it.pat, Some(&it.guard), &mut subject),
                pattern => self.case(pattern, None, &mut subject),
            };
            let mut value = self.scoped(|body| {
                let mut lets = Vec::new();
                body.declare_names(&case.decision, Claim::Shared, &mut lets);
                Expr::block(lets, body.expect(&arm.body, &ty))
            });
            self.locate_code(&arm.body, &mut value);
            shapes.extend(case.shape.take());
            arms.push((case, value));
            all_diverge &= std::mem::replace(&mut self.diverges, before);
        }
        self.diverges |= all_diverge;
        self.require_coverage(choice, &subject.ty, &shapes);
        let chain = arms.into_iter().rev().fold(None, |rest, (case, value)| {
            // Some arm matches, so the last needs no test.
            let value = match (case.condition, rest) {
                (Some(condition), Some(rest)) => Expr::choose(condition, value, rest),
                _ => value,
            };
            Some(Expr::block(case.before, value))
        });
        Typed {
            expr: Expr::block(out, chain.unwrap_or_else(Expr::unit)),
            ty,
        }
    }

    pub(super) fn matches(&mut self, call: &syn::Macro) -> Option<Typed> {
        let parts = |input: ParseStream| {
            let subject: syn::Expr = input.parse()?;
            input.parse::<syn::Token![,]>()?;
            let pattern = syn::Pat::parse_multi_with_leading_vert(input)?;
            let keyword: Option<syn::Token![if]> = input.parse()?;
            let guard = keyword.map(|_| input.parse::<syn::Expr>()).transpose()?;
            input.parse::<Option<syn::Token![,]>>()?;
            Ok((subject, pattern, guard))
        };
        let (subject, pattern, guard) = match call.parse_body_with(parts) {
            Ok(parts) => parts,
            Err(error) => {
                let help = "write `matches!(value, pattern)`, perhaps with an `if` guard";
                return self.fail(&error.span(), error.to_string(), help);
            }
        };
        let mut out = Vec::new();
        let mut subject = self.subject(&subject, &mut out);
        let case = self.case(&pattern, guard.as_ref(), &mut subject);
        out.extend(case.before);
        Some(Expr::block(out, case.condition.unwrap_or_else(|| Expr::bool(true))).into())
    }

    fn case(
        &mut self,
        written: &syn::Pat,
        guard: Option<&syn::Expr>,
        subject: &mut Subject,
    ) -> Case {
        let pattern = self.refutable(written, subject);
        let mut case = Case {
            before: Vec::new(),
            condition: pattern.decision.condition(),
            decision: pattern.decision,
            shape: guard.is_none().then_some(pattern.shape),
        };
        let Some(guard) = guard else { return case };
        let choice = self.number_the_ways(written, guard, &mut case);
        let before = self.diverges;
        let guard = self.scoped(|body| {
            let mut lets = Vec::new();
            body.declare_names(&case.decision, Claim::Glance, &mut lets);
            Expr::block(lets, body.expect(guard, &Ty::BOOL))
        });
        self.diverges = before;
        // Rust lets a guard change the parts that no pattern tests, and later arms bind the change.
        if let Home::Place(spot) = &mut subject.home
            && spot.mode == Mode::Copy
            && may_change(&guard, spot.place.root)
        {
            spot.mode = Mode::CopyAnew;
        }
        let accepts = all_of(
            case.decision
                .condition()
                .into_iter()
                .chain([guard])
                .collect(),
        );
        case.condition = accepts.map(|accepts| match choice {
            None => accepts,
            Some((choice, count)) => {
                let is_left = op(&choice, BinaryOp::Lt, &word(count));
                let goes_on = op(&is_left, BinaryOp::And, &negate(accepts));
                let search = Stmt::While(self.new_label(), goes_on, vec![increment(&choice)]);
                Expr::block(vec![search], is_left)
            }
        });
        case
    }

    /// A guard runs once for each alternative that matches. Where that can be told from running it
    /// once, this makes a counter choose the alternative, and gives it and its end.
    fn number_the_ways(
        &mut self,
        written: &syn::Pat,
        guard: &syn::Expr,
        case: &mut Case,
    ) -> Option<(Expr, usize)> {
        if !self.inference.is_solved() || !case.decision.has_names() && !may_act(guard) {
            return None;
        }
        let Some(ways) = case.decision.ways(limits::GUARD_RUNS) else {
            let message = format!(
                "this guard could run more than {} times",
                limits::GUARD_RUNS
            );
            return self.fail(written, message, "test it inside the arm");
        };
        let count = Some(ways.len()).filter(|&count| count > 1)?;
        let choice = self
            .locals
            .variable("alternative", word(0), &mut case.before);
        let numbered = ways.into_iter().enumerate().map(|(number, way)| {
            Decision::All(vec![
                Decision::Test(op(&choice, BinaryOp::Eq, &word(number))),
                way,
            ])
        });
        case.decision = Decision::Either(numbered.collect(), false);
        Some((choice, count))
    }

    fn require_coverage(&mut self, choice: &syn::ExprMatch, subject: &Ty, shapes: &[Shape]) {
        if !self.inference.is_solved() || self.inference.is_tainted() {
            return;
        }
        let message = match coverage(&self.lower(subject), shapes) {
            Coverage::Complete => return,
            Coverage::Misses(example) => format!("this `match` does not cover `{example}`"),
            Coverage::Undecided => {
                "this `match` is too intricate to check for missing cases".into()
            }
        };
        self.error(
            &choice.expr,
            message,
            "add the missing arms, or a last arm `_ => ..`",
        );
    }
}

/// Whether an expression has more than names, literals and operators.
fn may_act(written: &syn::Expr) -> bool {
    struct Search(bool);

    impl Visit<'_> for Search {
        fn visit_expr(&mut self, written: &syn::Expr) {
            use syn::Expr::{Binary, Cast, Field, Index, Lit, Paren, Path, Unary};
            self.0 |= match written {
                Binary(it) => super::operator(&it.op).is_none_or(|(_, assigns)| assigns),
                Cast(_) | Field(_) | Index(_) | Lit(_) | Paren(_) | Path(_) | Unary(_) => false,
                _ => true,
            };
            visit::visit_expr(self, written);
        }
    }

    let mut search = Search(false);
    search.visit_expr(written);
    search.0
}
