//! Checks that a program keeps the rules of the IR: types, scopes and labels.

use super::{
    Access, Arm, BinaryOp, Builtin, Expr, ExprKind, Function, Label, LocalId, Place, Program, Root,
    Stmt, Type, UnaryOp, fold_cast,
};
use alloy_primitives::U256;

type Checked<T = ()> = Result<T, String>;

/// In a debug build, stops the compiler if a pass has broken the IR.
pub fn assert_valid(program: &Program, after: impl std::fmt::Display) {
    if cfg!(debug_assertions)
        && let Err(fault) = validate(program)
    {
        panic!("invalid IR after {after}: {fault}");
    }
}

/// The first broken rule, and the function that breaks it.
pub fn validate(program: &Program) -> Result<(), String> {
    for function in &program.functions {
        let mut visible = vec![false; function.locals.len()];
        visible[..function.parameters].fill(true);
        let mut checker = Checker {
            program,
            function,
            visible,
            declared: Vec::new(),
            labels: Vec::new(),
        };
        checker
            .block(&function.body)
            .map_err(|fault| format!("in `{}`: {fault}", function.name))?;
    }
    Ok(())
}

fn ensure(holds: bool, fault: &str) -> Checked {
    if holds { Ok(()) } else { Err(fault.to_owned()) }
}

fn same(found: &Type, expected: &Type) -> Checked {
    match found == expected {
        true => Ok(()),
        false => Err(format!("found `{found}` in place of `{expected}`")),
    }
}

fn growable_element(ty: &Type) -> Checked<&Type> {
    let element = ty
        .element()
        .filter(|_| matches!(ty, Type::Vec(_) | Type::Bytes));
    element.ok_or_else(|| format!("`{ty}` cannot grow or shrink"))
}

/// The type of the result.
fn operator<'a>(op: BinaryOp, left: &'a Type, right: &Type) -> Checked<&'a Type> {
    use BinaryOp::{And, BitAnd, BitOr, BitXor, Or, Shl, Shr};
    let fits = match op {
        Shl | Shr => left.as_int().is_some() && right.is_unsigned(),
        _ if left != right => false,
        And | Or => *left == Type::Bool,
        BitAnd | BitOr | BitXor => matches!(left, Type::Int(_) | Type::FixedBytes(_) | Type::Bool),
        _ if op.is_comparison() => left.is_word(),
        _ => left.as_int().is_some(),
    };
    match fits {
        true if op.is_comparison() => Ok(&Type::Bool),
        true => Ok(left),
        false => Err(format!("`{left} {} {right}` is not defined", op.symbol())),
    }
}

struct Checker<'a> {
    program: &'a Program,
    function: &'a Function,
    visible: Vec<bool>,
    declared: Vec<LocalId>,
    /// The enclosing labels, and whether each is a loop's.
    labels: Vec<(Label, bool)>,
}

impl<'a> Checker<'a> {
    fn scoped(&mut self, check: impl FnOnce(&mut Self) -> Checked) -> Checked {
        let (locals, labels) = (self.declared.len(), self.labels.len());
        check(self)?;
        self.declared
            .drain(locals..)
            .for_each(|local| self.visible[local.0] = false);
        self.labels.truncate(labels);
        Ok(())
    }

    fn declare(&mut self, local: LocalId, ty: &Type) -> Checked {
        ensure(
            self.visible.get(local.0) == Some(&false),
            "a local is unknown or declared twice",
        )?;
        ensure(
            !ty.is_unit() && !ty.contains_map(),
            "a local holds unit or a map",
        )?;
        self.visible[local.0] = true;
        self.declared.push(local);
        same(ty, &self.function.locals[local.0].ty)
    }

    fn local(&self, local: LocalId) -> Checked<&'a Type> {
        match self.visible.get(local.0) {
            Some(true) => Ok(&self.function.locals[local.0].ty),
            _ => Err(format!("local {} is not in scope", local.0)),
        }
    }

    fn block(&mut self, block: &[Stmt]) -> Checked {
        self.scoped(|this| block.iter().try_for_each(|stmt| this.stmt(stmt)))
    }

    fn labelled(&mut self, label: Label, is_loop: bool, body: &[Stmt]) -> Checked {
        ensure(
            self.labels.iter().all(|(outer, _)| *outer != label),
            "a label hides another",
        )?;
        self.scoped(|this| {
            this.labels.push((label, is_loop));
            this.block(body)
        })
    }

    fn stmt(&mut self, stmt: &Stmt) -> Checked {
        match stmt {
            Stmt::Let(local, value) => self
                .expr(value)
                .and_then(|()| self.declare(*local, &value.ty)),
            Stmt::Assign(place, value) => self.target(place).and_then(|ty| self.typed(value, ty)),
            Stmt::Update(place, op, value) => {
                let ty = self.target(place)?;
                ensure(
                    !matches!(op, BinaryOp::And | BinaryOp::Or),
                    "an update short-circuits",
                )?;
                self.expr(value)
                    .and(same(operator(*op, ty, &value.ty)?, ty))
            }
            Stmt::Push(place, value) => {
                let element = growable_element(self.target(place)?)?;
                self.typed(value, element)
            }
            Stmt::Eval(value) => self.expr(value),
            Stmt::If(condition, then, otherwise) => {
                self.typed(condition, &Type::Bool)?;
                self.block(then).and_then(|()| self.block(otherwise))
            }
            Stmt::While(label, condition, body) => self
                .typed(condition, &Type::Bool)
                .and_then(|()| self.labelled(*label, true, body)),
            Stmt::For(counted) => self.scoped(|this| {
                let ty = &counted.start.ty;
                ensure(ty.as_int().is_some(), "a counter is not an integer")?;
                this.expr(&counted.start)?;
                this.typed(&counted.end, ty)?;
                this.declare(counted.counter, ty)?;
                this.labelled(counted.label, true, &counted.body)
            }),
            Stmt::Labelled(label, body) => self.labelled(*label, false, body),
            Stmt::Break(label) => ensure(
                self.labels.iter().any(|(outer, _)| outer == label),
                "a `break` has no target",
            ),
            Stmt::Continue(label) => ensure(
                self.labels.contains(&(*label, true)),
                "a `continue` has no loop",
            ),
            Stmt::Return(value) => self.typed(value, &self.function.returns),
            Stmt::Require(condition, _, _) => self.typed(condition, &Type::Bool),
            Stmt::Revert(_, _) => Ok(()),
            Stmt::Raise(None, data, _) => self.all(data, [&Type::Bytes]),
            Stmt::Raise(Some(error), arguments, _) => {
                let error = self.program.errors.get(error.0);
                self.all(arguments, error.ok_or("an error is unknown")?.types())
            }
            Stmt::Emit(event, arguments, _) => {
                let event = self
                    .program
                    .events
                    .get(event.0)
                    .ok_or("an event is unknown")?;
                self.all(arguments, event.members.iter().map(|member| &member.ty))
            }
            Stmt::Transfer { to, amount } => self
                .typed(to, &Type::Address)
                .and(self.typed(amount, &Type::U256)),
            Stmt::Select(arms) if arms.len() == 1 => self.arm(&arms[0]),
            Stmt::Select(arms) => {
                ensure(!arms.is_empty(), "a `select` has no arm")?;
                arms.iter()
                    .try_for_each(|arm| self.scoped(|this| this.arm(arm)))
            }
        }
    }

    fn arm(&mut self, arm: &Arm) -> Checked {
        let step = self
            .program
            .steps
            .get(arm.step.0)
            .ok_or("a step is unknown")?;
        self.typed(&arm.who, &Type::Bool)?;
        (arm.subject.iter()).try_for_each(|it| self.typed(it, &it.ty))?;
        arm.client_reads
            .iter()
            .try_for_each(|&local| self.local(local).map(drop))?;
        let types = step.message.spread();
        let counts = [arm.message.len(), step.parameter_names.len()];
        ensure(
            counts == [types.len(); 2],
            "a message has the wrong number of parts",
        )?;
        arm.message
            .iter()
            .zip(&types)
            .try_for_each(|(&part, ty)| self.declare(part, ty))?;
        self.block(&arm.body)
    }

    fn target(&mut self, place: &Place) -> Checked<&'a Type> {
        ensure(
            !matches!(place.root, Root::Constant(_)),
            "a constant is written",
        )?;
        self.place(place)
    }

    fn place(&mut self, place: &Place) -> Checked<&'a Type> {
        let mut ty = match place.root {
            Root::Local(local) => self.local(local)?,
            Root::Field(field) => {
                &self
                    .program
                    .fields
                    .get(field.0)
                    .ok_or("a field is unknown")?
                    .ty
            }
            Root::Constant(id) => {
                &self
                    .program
                    .constants
                    .get(id.0)
                    .ok_or("a constant is unknown")?
                    .ty
            }
        };
        for access in &place.path {
            match (access, ty) {
                (Access::Member(index), _) if *index < ty.members().len() => {}
                (Access::Key(key), Type::Map(keys, _)) => self.typed(key, keys.key_word())?,
                (Access::Index(index), Type::Array(..) | Type::Vec(_) | Type::Bytes)
                    if index.ty.is_unsigned() =>
                {
                    self.expr(index)?;
                }
                _ => return Err(format!("a path does not fit `{ty}`")),
            }
            ty = access.ty(ty);
        }
        Ok(ty)
    }

    fn typed(&mut self, expr: &Expr, ty: &Type) -> Checked {
        self.expr(expr).and_then(|()| same(&expr.ty, ty))
    }

    fn all<'t>(&mut self, exprs: &[Expr], types: impl IntoIterator<Item = &'t Type>) -> Checked {
        let types: Vec<&Type> = types.into_iter().collect();
        ensure(exprs.len() == types.len(), "a list has the wrong length")?;
        exprs
            .iter()
            .zip(types)
            .try_for_each(|(expr, ty)| self.typed(expr, ty))
    }

    fn expr(&mut self, expr: &Expr) -> Checked {
        let ty = &expr.ty;
        ensure(!ty.contains_map(), "a map is used as a value")?;
        match &expr.kind {
            ExprKind::Word(word) => ensure(holds(ty, *word), "a literal is outside its type"),
            ExprKind::Bytes(_) => ensure(
                matches!(ty, Type::Bytes | Type::String),
                "text has another type",
            ),
            ExprKind::Zero => ensure(!ty.is_word(), "the zero of a word is not a literal"),
            ExprKind::Aggregate(parts) => {
                ensure(!parts.is_empty(), "an aggregate is empty")?;
                match ty {
                    Type::Array(element, length) => self.all(parts, vec![&**element; *length]),
                    Type::Vec(element) => self.all(parts, vec![&**element; parts.len()]),
                    _ => self.all(parts, ty.members()),
                }
            }
            ExprKind::Repeat(value) => match ty {
                Type::Array(element, _) => self.typed(value, element),
                _ => Err(format!("`{ty}` is filled like an array")),
            },
            ExprKind::Read(place) => same(ty, self.place(place)?),
            ExprKind::Length(place) => {
                let sized = matches!(
                    self.place(place)?,
                    Type::Vec(_) | Type::Bytes | Type::String
                );
                ensure(sized, "a value has no length").and(same(ty, &Type::U256))
            }
            ExprKind::Pop(place) => same(ty, growable_element(self.target(place)?)?),
            ExprKind::Unary(op, operand) => {
                let fits = match op {
                    UnaryOp::Not => matches!(ty, Type::Bool | Type::Int(_) | Type::FixedBytes(_)),
                    UnaryOp::Negate => ty.as_int().is_some_and(|int| int.signed),
                };
                ensure(fits, "a unary operator is not defined").and(self.typed(operand, ty))
            }
            ExprKind::Binary(op, left, right) => {
                self.expr(left).and(self.expr(right))?;
                same(ty, operator(*op, &left.ty, &right.ty)?)
            }
            ExprKind::Cast(operand) => {
                ensure(casts(&operand.ty, ty), "a cast is not defined").and(self.expr(operand))
            }
            ExprKind::If(condition, then, otherwise) => self
                .typed(condition, &Type::Bool)
                .and(self.typed(then, ty))
                .and(self.typed(otherwise, ty)),
            ExprKind::Block(statements, value) => self.scoped(|this| {
                statements.iter().try_for_each(|stmt| this.stmt(stmt))?;
                this.typed(value, ty)
            }),
            ExprKind::Call(callee, arguments) => {
                let callee = self
                    .program
                    .functions
                    .get(callee.0)
                    .ok_or("a function is unknown")?;
                self.all(arguments, callee.parameter_types())
                    .and(same(ty, &callee.returns))
            }
            ExprKind::Environment(chain) => same(ty, &Expr::environment(*chain).ty),
            ExprKind::Builtin(Builtin::Slice, arguments) => {
                growable_element(ty)?;
                self.all(arguments, [ty, &Type::U256, &Type::U256])
            }
            ExprKind::Builtin(Builtin::Sort, arguments) => {
                let of_words = matches!(ty, Type::Array(it, _) | Type::Vec(it) if it.is_word());
                ensure(of_words, "only words are sorted").and(self.all(arguments, [ty]))
            }
            ExprKind::Builtin(builtin, arguments) => {
                self.builtin(*builtin, arguments)?;
                builtin.result().map_or(Ok(()), |result| same(ty, &result))
            }
            ExprKind::External(call) => {
                self.typed(&call.target, &Type::Address)?;
                call.amount
                    .iter()
                    .try_for_each(|amount| self.typed(amount, &Type::U256))?;
                call.arguments
                    .iter()
                    .try_for_each(|argument| self.expr(argument))
            }
        }
    }

    fn builtin(&mut self, builtin: Builtin, arguments: &[Expr]) -> Checked {
        if let Builtin::Create(child) = builtin {
            let child = self.program.children.get(child.0);
            let parameters = child.ok_or("a child is unknown")?.constructor_parameters();
            return self.all(arguments, parameters.chain([&Type::U256]));
        }
        match builtin.parameters() {
            Some(parameters) => self.all(arguments, &parameters),
            None => arguments.iter().try_for_each(|each| self.expr(each)),
        }
    }
}

fn holds(ty: &Type, word: U256) -> bool {
    match ty {
        Type::Bool => word < U256::from(2),
        Type::Enum(def) => word < U256::from(def.variants.len()),
        _ => ty.is_word() && fold_cast(word, ty) == word,
    }
}

fn casts(from: &Type, to: &Type) -> bool {
    match to {
        Type::Int(_) => from.is_word(),
        Type::Sealed(_) => *from == Type::B256,
        Type::FixedBytes(32) if from.is_sealed() => true,
        Type::FixedBytes(_) | Type::Address => *from == Type::U256,
        Type::Enum(_) => *from == Type::U8,
        Type::Bytes | Type::String => matches!(from, Type::Bytes | Type::String),
        _ => false,
    }
}
