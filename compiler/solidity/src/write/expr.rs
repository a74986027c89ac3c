//! Expressions and places.

use super::function::Body;
use super::list;

use crate::names::quoted;

use crate::prepare::{is_byte, wraps};
use crate::spill::Home;
use prisma_ir::{
    Access, BinaryOp, Builtin, Environment, Expr, ExprKind, FunctionId, LocalId, Place, Root, Type,
    UnaryOp, fold_cast,
};
use prisma_middle::analysis::{Keeping, is_below, read_place};

/// Greater binds tighter. Operators that are easily misread share a level, and so get parentheses.
fn precedence(op: BinaryOp) -> u8 {
    use BinaryOp::*;
    match op {
        Mul | WrappingMul | Div | Rem => 4,
        Add | WrappingAdd | Sub | WrappingSub => 3,
        Eq | Ne | Lt | Le | Gt | Ge | Shl | Shr | BitAnd | BitOr | BitXor => 2,
        And | Or => 1,
    }
}

/// Without a conversion that Solidity makes by itself where the context asks for it.
pub fn unwidened(expr: &Expr) -> &Expr {
    match &expr.kind {
        ExprKind::Cast(inner)
            if let (Some(from), Some(to)) = (inner.ty.as_int(), expr.ty.as_int())
                && from.signed == to.signed
                && from.bits < to.bits
                && inner.as_word().is_none()
                && !is_local_element(inner) =>
        {
            inner
        }
        _ => expr,
    }
}

/// Such a read may come as a whole word already.
fn is_local_element(expr: &Expr) -> bool {
    read_place(expr).is_some_and(|place| {
        matches!(
            (place.root, place.path.last()),
            (Root::Local(_), Some(Access::Index(_)))
        )
    })
}

impl Body<'_, '_> {
    /// For a context that gives the type.
    pub fn loose(&mut self, expr: &Expr) -> String {
        self.expr(unwidened(expr))
    }

    /// Has the expression's type in Solidity too, unless it is a literal.
    pub fn expr(&mut self, expr: &Expr) -> String {
        self.kept(expr, Keeping::Borrowed)
    }

    /// Has the expression's type in any case.
    pub fn exact(&mut self, expr: &Expr) -> String {
        match (&expr.kind, &expr.ty) {
            (ExprKind::Word(_), Type::Int(_)) => {
                format!("{}({})", self.file.ty(&expr.ty), self.expr(expr))
            }
            (ExprKind::Bytes(bytes), ty) => self.file.text(bytes, ty),
            _ => self.expr(expr),
        }
    }

    pub fn kept(&mut self, expr: &Expr, keeping: Keeping) -> String {
        let text = self.value(expr, keeping);
        let has_buffers = match &expr.kind {
            ExprKind::Read(place) | ExprKind::Pop(place) => {
                matches!(place.root, Root::Local(local) if self.homes[local.0] != Home::Calldata)
            }
            ExprKind::Aggregate(_)
                if keeping == Keeping::Owned && self.file.ownership.grows(&expr.ty) =>
            {
                return format!("{}({text}, 0)", self.file.rebuffer(&expr.ty));
            }
            ExprKind::Aggregate(_)
            | ExprKind::Zero
            | ExprKind::Repeat(_)
            | ExprKind::Call(..)
            | ExprKind::Builtin(Builtin::Sort, _) => true,
            ExprKind::Cast(inner) => !matches!(inner.kind, ExprKind::Bytes(_)),
            _ => false,
        };
        match keeping == Keeping::Owned && !has_buffers {
            true => self.file.with_buffers(text, &expr.ty),
            false => text,
        }
    }

    fn value(&mut self, expr: &Expr, keeping: Keeping) -> String {
        let ty = &expr.ty;
        match &expr.kind {
            ExprKind::Word(word) => self.file.literal(*word, ty),

            ExprKind::Bytes(bytes) if *ty == Type::Bytes || std::str::from_utf8(bytes).is_ok() => {
                quoted(bytes)
            }
            ExprKind::Bytes(bytes) => self.file.text(bytes, ty),
            ExprKind::Zero => self.file.zero(ty),
            ExprKind::Aggregate(parts) => self.aggregate(ty, parts, keeping),
            ExprKind::Repeat(element) => format!(
                "{}({})",
                self.file.filler(ty, &element.ty),
                self.kept(element, keeping)
            ),
            ExprKind::Read(place) => match self.file.ownership.moved(expr) {
                Some(_) => self.read(place, ty, Keeping::Borrowed),
                None => self.read(place, ty, keeping),
            },
            ExprKind::Length(place) => match place.ty(self.root_type(place.root)) {
                Type::String => format!("bytes({}).length", self.place(place)),
                _ => format!("{}.length", self.place(place)),
            },
            ExprKind::Pop(place) => {
                let vector = place.ty(self.root_type(place.root));
                format!(
                    "{}({})",
                    self.file
                        .popper(vector, ty, matches!(place.root, Root::Field(_))),
                    self.place(place)
                )
            }
            ExprKind::Unary(op, operand) => {
                let symbol = match op {
                    UnaryOp::Negate => '-',
                    UnaryOp::Not if *ty == Type::Bool => '!',
                    UnaryOp::Not => '~',
                };
                format!("{symbol}{}", self.tight(operand))
            }
            ExprKind::Binary(op, left, right) => self.binary(*op, left, right),
            ExprKind::Cast(operand) => self.cast(operand, ty, keeping),
            ExprKind::If(condition, then, otherwise) => self.choice(condition, then, otherwise),
            ExprKind::Block(..) => unreachable!("sequencing leaves no block"),
            ExprKind::Call(callee, arguments) => self.call(*callee, arguments, &[]),
            ExprKind::Environment(chain) => chain_text(*chain).to_owned(),
            ExprKind::Builtin(builtin, arguments) => self.builtin(*builtin, arguments, ty),
            ExprKind::External(call) => self.external(call, ty),
        }
    }

    /// `named` has the arguments that locals hold already, by position.
    pub fn call(
        &mut self,
        callee: FunctionId,
        arguments: &[Expr],
        named: &[(usize, String)],
    ) -> String {
        let passed = arguments.iter().enumerate().map(|(index, argument)| {
            match (
                named.iter().find(|it| it.0 == index),
                self.file.ownership.local(callee, LocalId(index)),
            ) {
                (Some((_, name)), _) => name.clone(),
                (None, Keeping::Owned) => self.kept(argument, Keeping::Owned),
                (None, _) => self.loose(argument),
            }
        });
        let passed = list(passed);
        format!("{}({passed})", self.file.functions[callee.0])
    }

    pub fn arguments(&mut self, arguments: &[Expr]) -> String {
        list(arguments.iter().map(|argument| self.loose(argument)))
    }

    /// Exact, and fit to stand beside any operator.
    pub fn tight(&mut self, expr: &Expr) -> String {
        match expr.kind {
            ExprKind::Binary(..) | ExprKind::If(..) | ExprKind::Unary(..) => {
                format!("({})", self.expr(expr))
            }
            _ => self.exact(expr),
        }
    }

    pub fn aggregate(&mut self, ty: &Type, parts: &[Expr], keeping: Keeping) -> String {
        let is_array = ty.element().is_some();
        let part = |(index, part): (usize, &Expr)| match (&part.kind, part.ty.as_int()) {
            (ExprKind::Word(_), Some(int)) if is_array && (index == 0 || int.signed) => {
                self.exact(part)
            }
            _ if keeping == Keeping::Owned && self.file.ownership.grows_within(&part.ty) => {
                self.kept(part, keeping)
            }
            (ExprKind::Bytes(_), _) if is_array => self.exact(part),
            _ if is_array && self.is_outside_memory(part) => {
                format!("{}({})", self.file.loader(&part.ty), self.expr(part))
            }
            _ => self.kept(part, keeping),
        };
        let parts = parts.iter().enumerate().map(part).collect();
        self.file.aggregate(ty, parts)
    }

    pub fn is_outside_memory(&self, expr: &Expr) -> bool {
        match &expr.kind {
            _ if expr.ty.is_word() => false,
            ExprKind::Cast(inner) => self.is_outside_memory(inner),
            ExprKind::Read(place) => match place.root {
                Root::Local(local) => self.homes[local.0] == Home::Calldata,
                root => matches!(root, Root::Field(_)),
            },
            _ => false,
        }
    }

    fn read(&mut self, place: &Place, ty: &Type, keeping: Keeping) -> String {
        if let Some(element) = self.swept_element(place) {
            return format!("{}({element})", self.file.ty(ty));
        }
        let text = self.place(place);
        match place.root {
            _ if is_byte(place, self.root_type(place.root)) => format!("uint8({text})"),
            Root::Local(local) if self.homes[local.0] != Home::Calldata => {
                match (keeping, self.keeping(local)) {
                    (Keeping::Borrowed, _) | (Keeping::Shared, Keeping::Shared) => text,
                    _ => self.file.copy(text, ty),
                }
            }
            _ => text,
        }
    }

    fn swept_element(&mut self, place: &Place) -> Option<String> {
        let (Root::Local(local), [outer @ .., Access::Index(index)]) =
            (place.root, place.path.as_slice())
        else {
            return None;
        };
        let array = (self.homes[local.0] == Home::Calldata)
            .then(|| Place::new(place.root, outer.to_vec()))?;
        let reader = self
            .file
            .swept_reader(array.ty(self.root_type(place.root)))?;
        Some(format!(
            "{reader}({}, {})",
            self.place(&array),
            self.loose(index)
        ))
    }

    pub fn place(&mut self, place: &Place) -> String {
        let mut text = match place.root {
            Root::Local(local) => self.names[local.0].clone(),
            Root::Field(field) => self.file.fields[field.0].clone(),
            Root::Constant(constant) => self.file.constant(constant),
        };
        let mut ty = self.root_type(place.root);
        for access in &place.path {
            text += &match (access, ty) {
                (Access::Member(index), _) => format!(".{}", self.file.member(ty, *index)),
                // solc refuses a bare number that is out of bounds.
                (Access::Index(index), Type::Array(_, length)) if !is_below(index, *length) => {
                    format!("[{}]", self.exact(index))
                }
                (Access::Index(index) | Access::Key(index), _) => format!("[{}]", self.expr(index)),
            };
            ty = access.ty(ty);
        }
        text
    }

    fn binary(&mut self, op: BinaryOp, left: &Expr, right: &Expr) -> String {
        if let (true, Some(int)) = (wraps(op) && !self.unchecked, left.ty.as_int()) {
            return format!(
                "{}({}, {})",
                self.file.wrapping(op, int),
                self.expr(left),
                self.expr(right)
            );
        }
        // solc computes on bare numbers with unbounded precision, and refuses to divide by zero.
        let is_shift = matches!(op, BinaryOp::Shl | BinaryOp::Shr);
        let by_zero = matches!(op, BinaryOp::Div | BinaryOp::Rem)
            && right.as_word().is_some_and(|word| word.is_zero());
        // One side is enough to give the operation its type.
        let (left, right) = match (is_shift, unwidened(left), unwidened(right)) {
            (false, narrow, _)
                if right.as_word().is_none() && std::ptr::eq(right, unwidened(right)) =>
            {
                (narrow, right)
            }
            (false, _, narrow) if left.as_word().is_none() => (left, narrow),
            _ => (left, right),
        };
        let mut operand = |operand: &Expr, is_left: bool, exact: bool| match operand.kind {
            ExprKind::Binary(inner, ..) if wraps(inner) && !self.unchecked => self.expr(operand),
            ExprKind::Binary(inner, ..) if precedence(inner) > precedence(op) => self.expr(operand),
            ExprKind::Binary(inner, ..)
                if is_left
                    && !op.is_comparison()
                    && (inner == op
                        || precedence(inner).min(precedence(op)) > 2
                            && precedence(inner) == precedence(op)) =>
            {
                self.expr(operand)
            }
            ExprKind::Binary(..) | ExprKind::If(..) => format!("({})", self.expr(operand)),
            _ if exact => self.exact(operand),
            _ => self.expr(operand),
        };
        let first = operand(left, true, is_shift || right.as_word().is_some());
        let symbol = if wraps(op) {
            &op.symbol()[..1]
        } else {
            op.symbol()
        };
        format!("{first} {symbol} {}", operand(right, false, by_zero))
    }

    fn cast(&mut self, operand: &Expr, to: &Type, keeping: Keeping) -> String {
        match (&operand.kind, &operand.ty) {
            (ExprKind::Word(word), _) => self.exact(&Expr::word(fold_cast(*word, to), to.clone())),
            (ExprKind::Bytes(bytes), _) => self.file.text(bytes, to),
            (ExprKind::Read(place), _)
                if *to == Type::U256
                    && let Some(element) = self.swept_element(place) =>
            {
                element
            }
            (_, Type::Bytes | Type::String) => {
                format!("{}({})", self.file.ty(to), self.kept(operand, keeping))
            }
            (_, Type::Bool) => format!(
                "({} ? {}(1) : {1}(0))",
                self.tight(operand),
                self.file.ty(to)
            ),
            (_, from) if self.file.ty(from) == self.file.ty(to) => self.tight(operand),
            (_, from) => {
                let text = self.expr(operand);
                self.file.cast(text, from, to)
            }
        }
    }

    /// Bare numbers in both branches would give the narrowest type that holds them.
    fn choice(&mut self, condition: &Expr, then: &Expr, otherwise: &Expr) -> String {
        let signed = then.ty.as_int().is_some_and(|int| int.signed);
        let needs_type = signed || (then.ty != Type::U8 && otherwise.as_word().is_some());
        let mut part = |part: &Expr, exact: bool| match part.kind {
            ExprKind::If(..) => format!("({})", self.expr(part)),
            _ if exact => self.exact(part),
            _ => self.expr(part),
        };
        let (condition, then) = (part(condition, false), part(then, needs_type));
        let otherwise = if signed {
            self.exact(otherwise)
        } else {
            self.expr(otherwise)
        };
        format!("{condition} ? {then} : {otherwise}")
    }
}

fn chain_text(chain: Environment) -> &'static str {
    match chain {
        Environment::Instance => unreachable!("splitting has made a parameter of it"),
        Environment::Sender => "msg.sender",
        Environment::Origin => "tx.origin",
        Environment::Value => "msg.value",
        Environment::Balance => "address(this).balance",
        Environment::Now => "block.timestamp",
        Environment::BlockNumber => "block.number",
        Environment::ChainId => "block.chainid",
        Environment::This => "address(this)",
        Environment::BaseFee => "block.basefee",
        Environment::GasPrice => "tx.gasprice",
        Environment::Coinbase => "address(block.coinbase)",
        Environment::Prevrandao => "block.prevrandao",
    }
}
