//! The values of expressions.

use super::cells::{Change, each_leaf, is_sequence, leaf_count};
use super::findings::Note;
use super::places::Target;
use super::state::{State, Symbol, Symbols};
use super::values::{Usual, Values, natural};
use super::{Frame, Walker, type_limit};
use crate::analysis::range::{Range, number, word};
use alloy_primitives::U256;
use prisma_ir::{
    Access, BinaryOp, Builtin, Effects, Environment, Expr, ExprKind, FunctionId, LocalId, Place,
    Root, Type, UnaryOp, Value, fold_cast,
};
use smallvec::smallvec;

impl<'a> Walker<'a> {
    pub(super) fn word(&mut self, expr: &'a Expr) -> Symbol {
        self.expr(expr)[0]
    }

    pub(super) fn expr(&mut self, expr: &'a Expr) -> Symbols {
        let value = self.unnoted(expr);
        self.note(expr, &value);
        value
    }

    /// Adds to the values that an expression is known to give.
    pub(super) fn note(&mut self, expr: &Expr, value: &[Symbol]) {
        if !self.state.is_dead && expr.ty.is_word() && expr.as_word().is_none() {
            let values = self.values(value[0]);
            self.notes
                .push((expr.id, Note::Values(values.zero, values.others)));
        }
    }

    fn unnoted(&mut self, expr: &'a Expr) -> Symbols {
        let value = if self.state.is_dead {
            Symbols::new()
        } else {
            self.value_of(expr)
        };
        if self.state.is_dead {
            self.zero(&expr.ty)
        } else {
            value
        }
    }

    fn value_of(&mut self, expr: &'a Expr) -> Symbols {
        let ty = &expr.ty;
        let symbol = match &expr.kind {
            ExprKind::Word(word) => self.table.constant(number(*word, ty)),
            ExprKind::Bytes(bytes) => {
                let length = self.table.constant(natural(bytes.len()));
                return smallvec![length, self.table.fresh(Values::any(&Type::U8))];
            }
            ExprKind::Zero => return self.zero(ty),
            ExprKind::Aggregate(parts) if ty.members().is_empty() => return self.list(parts, ty),
            ExprKind::Aggregate(parts) => {
                return parts.iter().flat_map(|it| self.expr(it)).collect();
            }
            ExprKind::Repeat(element) => return self.list(std::slice::from_ref(element), ty),
            ExprKind::Read(place) => {
                let indices = self.indices(place);
                let target = self.walk_path(place, &indices);
                match self.looked_up(place, &indices) {
                    Some(word) => self.table.constant(number(word, ty)),
                    None => return self.read(&target),
                }
            }
            ExprKind::Length(place) => {
                let target = self.target(place);
                self.length(&target)
            }
            ExprKind::Pop(place) => {
                let target = self.target(place);
                return self.pop(target);
            }
            ExprKind::Unary(op, operand) => {
                let (word, zero) = (self.word(operand), self.truth(false));
                match op {
                    UnaryOp::Negate => self.operate(BinaryOp::Sub, ty, [zero, word], operand),
                    UnaryOp::Not if *ty == Type::Bool => self.comparison(BinaryOp::Eq, word, zero),
                    UnaryOp::Not => {
                        let all = self.table.constant(number(type_limit(ty), ty));
                        self.binary(BinaryOp::BitXor, ty, word, all)
                    }
                }
            }
            ExprKind::Binary(BinaryOp::And | BinaryOp::Or, ..) => {
                return self.choose(expr, |this, holds| smallvec![this.truth(holds)]);
            }
            ExprKind::Binary(op, left, right) => {
                let (a, b) = (self.word(left), self.word(right));
                self.operate(*op, &left.ty, [a, b], right)
            }
            ExprKind::Cast(inner) if ty.is_word() => self.cast(inner, ty),
            ExprKind::Cast(inner) => return self.expr(inner),
            ExprKind::If(condition, then, otherwise) => {
                return self.choose(condition, |this, holds| {
                    this.expr(if holds { then } else { otherwise })
                });
            }
            ExprKind::Block(statements, value) => {
                self.block(statements);
                return self.expr(value);
            }
            ExprKind::Call(callee, arguments) => return self.call(*callee, arguments),
            ExprKind::Environment(value)
                if !expr.own_effects().any_of(Effects::READS_ACCOUNTS) && ty.is_word() =>
            {
                self.environment(*value, ty)
            }
            ExprKind::Builtin(
                builtin @ (Builtin::AddMod | Builtin::MulMod | Builtin::MulDiv),
                operands,
            ) => {
                let operands = [0, 1, 2].map(|index| self.word(&operands[index]));
                self.wide(*builtin, operands)
            }
            ExprKind::Builtin(Builtin::LeadingZeros, operands) => {
                let word = self.word(&operands[0]);
                let most = 255 + u16::from(self.values(word).can_be(0));
                self.table.fresh(Values::up_to(U256::from(most), ty))
            }
            ExprKind::Builtin(Builtin::Slice | Builtin::Sort, operands) => {
                return self.selection(operands, ty);
            }
            ExprKind::Environment(_) | ExprKind::Builtin(..) | ExprKind::External(_) => {
                return self.opaque(expr);
            }
        };
        smallvec![symbol]
    }

    /// The word in a constant, if each index on the way is known.
    fn looked_up(&self, place: &Place, indices: &[Symbol]) -> Option<U256> {
        let Root::Constant(id) = place.root else {
            return None;
        };
        let (mut value, mut indices) = (&self.plan.program.constants[id.0].value, indices.iter());
        for access in &place.path {
            let position = match access {
                Access::Member(position) => *position,
                _ => self.values(*indices.next()?).only()?.try_into().ok()?,
            };
            let Value::List(parts) = value else {
                return None;
            };
            value = parts.get(position)?;
        }
        value.as_word()
    }

    /// A sum or product that is computed in full, and then divided.
    fn wide(&mut self, builtin: Builtin, [a, b, divisor]: [Symbol; 3]) -> Symbol {
        let zero = self.truth(false);
        self.require(BinaryOp::Ne, divisor, zero);
        if builtin != Builtin::MulDiv {
            let exact = Values::within(Range::of_type(&Type::U256), Usual::Uniform);
            let exact = self.table.fresh(exact);
            return self.binary(BinaryOp::Rem, &Type::U256, exact, divisor);
        }
        let [a, b, divisor] = [a, b, divisor].map(|it| self.values(it).range());
        let (any, product) = (Values::any(&Type::U256), a.apply(BinaryOp::Mul, b));
        self.table.fresh(match product.within(any.range()) {
            true => Values::within(product.apply(BinaryOp::Div, divisor), any.usual),
            false => any,
        })
    }

    /// A slice or a sorted list, which has some of the elements of its first operand in any order.
    fn selection(&mut self, operands: &'a [Expr], ty: &Type) -> Symbols {
        let mut list = self.expr(&operands[0]);
        if let [_, start, end] = operands {
            let (start, end) = (self.word(start), self.word(end));
            self.require(BinaryOp::Le, end, list[0]);
            list[0] = self.binary(BinaryOp::Sub, &Type::U256, end, start);
        }
        for all in &mut list[usize::from(is_sequence(ty))..] {
            let values = Values::clone(self.values(*all));
            *all = self.table.fresh(values);
        }
        list
    }

    /// What the walk cannot look into.
    fn opaque(&mut self, expr: &'a Expr) -> Symbols {
        for operand in expr.operands() {
            self.expr(operand);
        }
        self.after(expr.own_effects());
        self.any(&expr.ty)
    }

    /// Another contract can call back.
    pub(super) fn after(&mut self, effects: Effects) {
        if effects.any_of(Effects::CALLS) {
            self.forget(self.reentered);
        }
    }

    pub(super) fn any(&mut self, ty: &Type) -> Symbols {
        let mut symbols = Symbols::new();
        each_leaf(ty, &mut Vec::new(), &mut |leaf, _| {
            let length = || Values::within(Range::of_type(&self.plan.length), Usual::Count);
            symbols.push(self.table.fresh(leaf.map_or_else(length, Values::any)));
        });
        symbols
    }

    fn zero(&mut self, ty: &Type) -> Symbols {
        smallvec![self.truth(false); leaf_count(ty)]
    }

    fn list(&mut self, parts: &'a [Expr], ty: &Type) -> Symbols {
        let elements: Vec<Symbols> = parts.iter().map(|part| self.expr(part)).collect();
        let length = is_sequence(ty).then(|| self.table.constant(natural(parts.len())));
        let all = (0..elements[0].len()).map(|leaf| {
            let join = |all: Values, element: &Symbols| all.join(self.values(element[leaf]));
            let values = elements.iter().fold(self.plan.no_values(), join);
            self.table.fresh(values)
        });
        length.into_iter().chain(all).collect()
    }

    fn environment(&mut self, value: Environment, ty: &Type) -> Symbol {
        if let Some(&symbol) = self.environment.get(&value) {
            return symbol;
        }
        let symbol = self.table.fresh(match value {
            Environment::Now | Environment::BlockNumber => {
                // No chain will live to see more.
                Values::within(Range::up_to(u64::MAX), Usual::Time)
            }
            Environment::Prevrandao => Values::within(Range::of_type(ty), Usual::Uniform),
            _ => Values::any(ty),
        });
        self.environment.set(value, symbol);
        symbol
    }

    fn cast(&mut self, inner: &'a Expr, to: &Type) -> Symbol {
        let is_number = |ty: &Type| matches!(ty, Type::Bool | Type::Int(_) | Type::Enum(_));
        let (symbol, all) = (self.word(inner), Range::of_type(to));
        let values = self.values(symbol);
        let (range, only) = (values.range(), values.only());
        let fits = range.within(all) && to.padding() == 0;
        let usual = match inner.ty {
            _ if is_number(&inner.ty) => values.usual,
            Type::B256 => Usual::Uniform,
            _ => Usual::Any,
        };
        let is_same = fits && is_number(&inner.ty) && is_number(to);
        self.prove(inner, is_same.then_some(symbol));
        match only {
            _ if is_same => symbol,
            Some(only) => self.table.constant(number(fold_cast(word(only), to), to)),
            None => self
                .table
                .fresh(Values::within(if fits { range } else { all }, usual)),
        }
    }

    /// Takes the state, and gives those in which the condition fails and holds.
    pub(super) fn branch(&mut self, condition: &'a Expr) -> [State; 2] {
        let states = match &condition.kind {
            ExprKind::Unary(UnaryOp::Not, inner) => {
                let [no, yes] = self.branch(inner);
                [yes, no]
            }
            ExprKind::Binary(op @ (BinaryOp::And | BinaryOp::Or), left, right) => {
                let decided = usize::from(*op == BinaryOp::Or);
                let mut first = self.branch(left);
                self.state = first[1 - decided].leave();
                let mut second = self.branch(right);
                second[decided] = self.either([first[decided].leave(), second[decided].leave()]);
                second
            }
            _ => {
                let symbol = self.unnoted(condition)[0];
                let states = [(self.state.clone(), false), (self.state.leave(), true)];
                states.map(|(state, holds)| {
                    self.state = state;
                    self.assume(symbol, &Values::within(Range::truth(holds), Usual::Any));
                    self.state.leave()
                })
            }
        };
        let truths = Note::Values(
            !states[0].is_dead,
            (!states[1].is_dead).then(|| Range::truth(true)),
        );
        self.notes.push((condition.id, truths));
        states
    }

    pub(super) fn either(&mut self, states: impl IntoIterator<Item = State>) -> State {
        let paths = states.into_iter().map(|state| (state, Symbols::new()));
        self.table.merge(paths.collect()).0
    }

    /// Walks `arm(false)` and `arm(true)` as the two branches of a condition.
    pub(super) fn choose(
        &mut self,
        condition: &'a Expr,
        mut arm: impl FnMut(&mut Self, bool) -> Symbols,
    ) -> Symbols {
        let mut paths = Vec::new();
        for (state, holds) in self.branch(condition).into_iter().zip([false, true]) {
            self.state = state;
            let value = arm(self, holds);
            paths.push((self.state.leave(), value));
        }
        let value;
        (self.state, value) = self.table.merge(paths);
        value
    }

    fn call(&mut self, callee: FunctionId, arguments: &'a [Expr]) -> Symbols {
        let arguments: Vec<Symbols> = arguments.iter().map(|each| self.expr(each)).collect();
        let plan = self.plan;
        if self.state.is_dead || plan.is_entered[callee.0] {
            return self.enter(callee, &arguments);
        }
        let first = plan.variables[callee.0][0];
        for (cell, &symbol) in (first..).zip(arguments.iter().flatten()) {
            let values = self.values(symbol).clone();
            self.cells.write(cell, &values, Change::Set);
        }
        self.called.push(callee);
        self.forget(plan.footprints.of_function(callee).writes);
        plan.result(callee)
            .map(|cell| self.symbol_for(cell))
            .collect()
    }

    /// Walks a function with what is known at this call. Without arguments, it has those of any.
    pub(super) fn enter(&mut self, callee: FunctionId, arguments: &[Symbols]) -> Symbols {
        let caller = std::mem::replace(&mut self.frame, Frame::new(callee));
        for (index, argument) in arguments.iter().enumerate() {
            let (first, ty) = self.cell_of(Root::Local(LocalId(index)), &[]);
            self.write(&Target::whole(first, ty), argument);
        }
        self.block(&self.plan.program.function(callee).body);
        let mut paths = std::mem::replace(&mut self.frame, caller).returns;
        paths.push((
            self.state.leave(),
            self.zero(&self.plan.program.function(callee).returns),
        ));
        let own = self.plan.locals(callee);
        for (state, _) in &mut paths {
            state.variables.0.retain(|(cell, _)| !own.contains(cell));
        }
        let value;
        (self.state, value) = self.table.merge(paths);
        value
    }
}
