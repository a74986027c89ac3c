//! The ranges of expressions.

use super::Walker;
use super::facts::join;
use crate::analysis::{Range, Roots};
use alloy_primitives::U256;
use prisma_ir::{
    Access, BinaryOp, Effects, Expr, ExprKind, FunctionId, LocalId, Place, Root, Type, Value,
    fold_binary, fold_cast, fold_unary, take, truth,
};

impl Walker<'_> {
    /// Evaluates and simplifies an expression. The range means nothing unless it is a word.
    pub(super) fn value(&mut self, expr: &mut Expr) -> Range {
        if self.state.is_none() {
            return Range::of_type(&expr.ty);
        }
        let loc = expr.loc.clone();
        let range = match &mut expr.kind {
            ExprKind::Word(word) => return Range::exactly(*word, &expr.ty),
            ExprKind::Binary(BinaryOp::And | BinaryOp::Or, ..) => {
                let (holds, fails) = self.condition(expr);
                let range = Range::truth(fails.is_none()).union(Range::truth(holds.is_some()));
                self.state = join(holds, fails);
                range
            }
            ExprKind::If(..) => self.choice(expr),
            ExprKind::Block(statements, value) => {
                self.block(statements);
                self.value(value)
            }
            ExprKind::Read(place) | ExprKind::Length(place) => {
                self.walk(place);
                self.known(expr, self.bounds(expr, &[]))
            }
            _ => self.operation(expr),
        };
        if let Some(word) = range
            .only_word()
            .filter(|_| expr.ty.is_word() && self.footprint(expr).is_removable())
        {
            *expr = Expr::word(word, expr.ty.clone());
        }
        expr.loc.fill(&loc);
        range
    }

    fn operation(&mut self, expr: &mut Expr) -> Range {
        let operands: Vec<Range> = expr
            .operands_mut()
            .into_iter()
            .map(|operand| self.value(operand))
            .collect();
        match &mut expr.kind {
            ExprKind::Binary(op, left, right) => {
                if let (Some(a), Some(b)) = (left.as_word(), right.as_word())
                    && let Ok(word) = fold_binary(*op, &left.ty, a, b)
                {
                    *expr = Expr::word(word, expr.ty.clone());
                    return Range::exactly(word, &expr.ty);
                }
                let is_needless = |mask: U256| {
                    (mask.wrapping_add(U256::ONE) & mask).is_zero()
                        && operands[0].within(Range::ZERO.union(Range::exactly(mask, &left.ty)))
                };
                if *op == BinaryOp::BitAnd
                    && left.ty == Type::U256
                    && right.as_word().is_some_and(is_needless)
                {
                    *expr = take(left);
                    return operands[0];
                }
                let is_ordered = matches!(op, BinaryOp::Sub | BinaryOp::WrappingSub)
                    && self.is_known_at_most(right, left);
                if !op.is_comparison() {
                    let range = arithmetic(op, &expr.ty, operands[0], operands[1], is_ordered);
                    return self.known(expr, range);
                }
            }
            ExprKind::Unary(op, operand)
                if let Some(Ok(word)) = operand
                    .as_word()
                    .map(|word| fold_unary(*op, &expr.ty, word)) =>
            {
                *expr = Expr::word(word, expr.ty.clone());
                return Range::exactly(word, &expr.ty);
            }
            // The inner cast loses nothing, or nothing that the outer keeps.
            ExprKind::Cast(outer)
                if let ExprKind::Cast(inner) = &outer.kind
                    && let (Some(_), Some(middle), Some(to)) =
                        (inner.ty.as_int(), outer.ty.as_int(), expr.ty.as_int())
                    && (middle.bits >= to.bits
                        || Range::of_type(&inner.ty).within(Range::of_type(&outer.ty))) =>
            {
                let range = operands[0];
                *expr = (**inner).clone().cast(expr.ty.clone());
                let all = Range::of_type(&expr.ty);
                return if range.within(all) { range } else { all };
            }
            ExprKind::Repeat(element)
                if element.kind == ExprKind::Zero
                    || element.as_word().is_some_and(|word| word.is_zero()) =>
            {
                expr.kind = ExprKind::Zero;
            }
            ExprKind::Call(callee, arguments) => {
                self.enter(*callee, arguments, &operands);
                self.forget(self.shared.footprints.of_function(*callee).writes);
            }
            _ => {}
        }
        if matches!(expr.kind, ExprKind::Pop(_))
            || expr.own_effects().any_of(Effects::CHANGES_STATE)
        {
            self.forget(self.footprint(expr).writes);
        }
        self.known(expr, self.bounds(expr, &operands))
    }

    fn choice(&mut self, expr: &mut Expr) -> Range {
        let ExprKind::If(condition, then, otherwise) = &mut expr.kind else {
            unreachable!("the caller has matched it")
        };
        let (holds, fails) = self.condition(condition);
        let (mut range, mut after) = (None, None);
        for (state, branch) in [(holds, &mut *then), (fails, &mut *otherwise)]
            .into_iter()
            .filter(|(state, _)| state.is_some())
        {
            self.state = state;
            let found = self.value(branch);
            range = Some(found.union(range.unwrap_or(found)));
            after = join(after, self.state.take());
        }
        self.state = after;
        if let Some(holds) = truth(condition) {
            *expr = take(if holds { then } else { otherwise });
        }
        range.unwrap_or(Range::of_type(&expr.ty))
    }

    /// Evaluates the indices of a place. Control goes on only if they are in bounds.
    pub(super) fn walk(&mut self, place: &mut Place) {
        let ranges: Vec<Range> = place.indices_mut().map(|index| self.value(index)).collect();
        if place
            .indices()
            .any(|index| !self.footprint(index).writes.is_empty())
        {
            return;
        }
        let (mut ty, mut ranges) = (
            self.shared.footprints.root_type(place.root, self.locals),
            ranges.into_iter(),
        );
        for access in &place.path {
            let range = if let Access::Member(_) = access {
                None
            } else {
                ranges.next()
            };
            if let (Access::Index(index), Type::Array(_, length), Some(range)) = (access, ty, range)
                && let Some(inside) = range.intersection(Range::up_to(*length as u64 - 1))
                && inside != range
            {
                self.learn(index, inside);
            }
            ty = access.ty(ty);
        }
    }

    fn enter(&mut self, callee: FunctionId, arguments: &[Expr], ranges: &[Range]) {
        let Some(mut facts) = self.state.as_ref().map(|facts| facts.without_locals()) else {
            return;
        };
        for (index, (argument, range)) in arguments.iter().zip(ranges).enumerate() {
            if argument.ty.is_word() && *range != Range::of_type(&argument.ty) {
                let parameter = LocalId(index);
                facts.set(
                    Expr::local(parameter, argument.ty.clone()),
                    Roots::of(Root::Local(parameter)),
                    *range,
                );
            }
        }
        self.starts[callee.0] = join(self.starts[callee.0].take(), Some(facts));
    }

    /// The range of an expression that writes nothing, without evaluating it.
    pub(super) fn peek(&self, expr: &Expr) -> Range {
        let operands: Vec<Range> = match expr.kind {
            ExprKind::Binary(..) | ExprKind::Unary(..) | ExprKind::Cast(_) => expr
                .operands()
                .into_iter()
                .map(|operand| self.peek(operand))
                .collect(),
            _ => Vec::new(),
        };
        self.known(expr, self.bounds(expr, &operands))
    }

    /// Narrows `range` by the facts. Those hold after `expr`, so they say nothing if it writes.
    fn known(&self, expr: &Expr, range: Range) -> Range {
        let fact = self.state.as_ref().and_then(|facts| facts.get(expr));
        let fact = fact.filter(|_| self.footprint(expr).writes.is_empty());
        fact.and_then(|fact| fact.intersection(range))
            .unwrap_or(range)
    }

    /// What follows from the form of an expression and the ranges of its operands.
    fn bounds(&self, expr: &Expr, operands: &[Range]) -> Range {
        let all = Range::of_type(&expr.ty);
        let range = match &expr.kind {
            ExprKind::Word(word) => Some(Range::exactly(*word, &expr.ty)),
            ExprKind::Read(place) => match place.root {
                Root::Field(field) => self.shared.assumed.fields[field.0],
                Root::Constant(id) => constant_word(&self.shared.constants[id.0].value, place)
                    .map(|word| Range::exactly(word, &expr.ty)),
                Root::Local(local) => self.shared.assumed.locals.get(&(self.id, local)).copied(),
            },
            // No memory or storage can hold more.
            ExprKind::Length(_) => Some(Range::up_to(u64::MAX)),
            ExprKind::Environment(value) => Some(Range::of_environment(*value)),
            ExprKind::Cast(operand) if operand.ty.is_word() => match operands[0].only_word() {
                Some(word) => Some(Range::exactly(fold_cast(word, &expr.ty), &expr.ty)),
                None => Some(operands[0]).filter(|range| range.within(all)),
            },
            ExprKind::Binary(op, ..) if op.is_comparison() => {
                let can = |op| operands[0].satisfying(op, operands[1]).is_some();
                Some(Range::truth(can(*op)).union(Range::truth(!can(op.opposite()))))
            }
            ExprKind::Binary(op, ..) => Some(arithmetic(
                &mut op.clone(),
                &expr.ty,
                operands[0],
                operands[1],
                false,
            )),
            ExprKind::Call(callee, _) => self.shared.assumed.results[callee.0],
            _ => None,
        };
        range
            .and_then(|range| range.intersection(all))
            .unwrap_or(all)
    }
}

/// The range of the result. Drops the operator's check if that cannot fail.
pub fn arithmetic(
    op: &mut BinaryOp,
    ty: &Type,
    left: Range,
    right: Range,
    is_ordered: bool,
) -> Range {
    let all = Range::of_type(ty);
    let mut exact = left.apply(*op, right);
    if is_ordered && matches!(op, BinaryOp::Sub | BinaryOp::WrappingSub) {
        exact = exact.at_least_zero();
    }
    let unchecked = match op {
        BinaryOp::Add => BinaryOp::WrappingAdd,
        BinaryOp::Sub => BinaryOp::WrappingSub,
        BinaryOp::Mul => BinaryOp::WrappingMul,
        _ => return if exact.within(all) { exact } else { all },
    };
    if exact.within(all) {
        *op = unchecked;
    }
    exact.intersection(all).unwrap_or(all)
}

fn constant_word(mut value: &Value, place: &Place) -> Option<U256> {
    for access in &place.path {
        let position = match access {
            Access::Member(index) => *index,
            Access::Index(index) | Access::Key(index) => index.as_word()?.saturating_to(),
        };
        let Value::List(parts) = value else {
            return None;
        };
        value = parts.get(position)?;
    }
    value.as_word()
}
