//! The IR as text, close to Rust. Names that clash are told apart by a number.

use super::{
    Access, Arm, BinaryOp, Builtin, CallGraph, Entry, Expr, ExprKind, Failure, FieldKind, Function,
    Label, LocalId, Mutability, Place, Program, Root, Stmt, Type, UnaryOp, Value,
};
use alloy_primitives::{I256, U256, hex};
use std::collections::HashMap;
use std::fmt;

/// Leaves out the functions that no transaction can run.
impl fmt::Display for Program {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut printer = Printer {
            program: self,
            fields: distinct(self.fields.iter().map(|field| &field.name)),
            functions: distinct(self.functions.iter().map(|function| &function.name)),
            locals: Vec::new(),
        };
        writeln!(f, "contract {}", self.name)?;
        for (field, name) in self.fields.iter().zip(&printer.fields) {
            let kind = match field.kind {
                FieldKind::Declared => "field",
                FieldKind::Protocol => "protocol field",
                FieldKind::Lock => "lock",
                FieldKind::Instance(_) => "instance field",
            };
            writeln!(f, "{kind} {name}: {}", field.ty)?;
        }
        for constant in &self.constants {
            writeln!(
                f,
                "const {}: {} = {}",
                constant.name,
                constant.ty,
                value(&constant.value, &constant.ty)
            )?;
        }
        let mut roles = vec![String::new(); self.functions.len()];
        self.init
            .iter()
            .for_each(|init| roles[init.function.0] += &role("constructor", init));
        for entry in &self.entries {
            roles[entry.function.0] += &role(&format!("entry {:?}", entry.abi_name), entry);
        }
        self.receive
            .iter()
            .for_each(|receive| roles[receive.0] += "#[receive]\n");
        if let Some(fallback) = &self.fallback {
            roles[fallback.function.0] += &role("fallback", fallback);
        }
        let reached = CallGraph::new(self).reachable(super::roots(self));
        for (index, function) in self
            .functions
            .iter()
            .enumerate()
            .filter(|(index, _)| reached[*index])
        {
            writeln!(f, "\n{}{}", roles[index], printer.function(index, function))?;
        }
        Ok(())
    }
}

fn role(name: &str, entry: &Entry) -> String {
    match entry.mutability {
        Mutability::View => format!("#[{name}, view]\n"),
        Mutability::NonPayable => format!("#[{name}]\n"),
        Mutability::Payable => format!("#[{name}, payable]\n"),
    }
}

fn distinct<'a>(names: impl Iterator<Item = &'a String>) -> Vec<String> {
    let mut seen: HashMap<&str, usize> = HashMap::new();
    let number = |name: &'a String| match *seen
        .entry(name)
        .and_modify(|count| *count += 1)
        .or_insert(1)
    {
        1 if !name.is_empty() => name.clone(),
        count => format!("{name}%{count}"),
    };
    names.map(number).collect()
}

fn list(parts: impl IntoIterator<Item = String>) -> String {
    parts.into_iter().collect::<Vec<_>>().join(", ")
}

fn label(label: Label) -> String {
    format!("'l{}", label.0)
}

fn word(word: U256, ty: &Type) -> String {
    match ty {
        Type::Bool => (!word.is_zero()).to_string(),
        Type::Int(int) if int.signed => I256::from_raw(word).to_string(),
        Type::Int(_) => word.to_string(),
        Type::Enum(def) if let Some(variant) = def.variants.get(word.saturating_to::<usize>()) => {
            format!("{}::{variant}", def.name)
        }
        _ => format!("{word:#x}"),
    }
}

fn value(constant: &Value, ty: &Type) -> String {
    match constant {
        Value::Word(number) => word(*number, ty),
        Value::Bytes(bytes) => text(bytes),
        Value::List(parts) => {
            let part = |(index, part)| value(part, Access::Member(index).ty(ty));
            format!("[{}]", list(parts.iter().enumerate().map(part)))
        }
    }
}

fn text(bytes: &[u8]) -> String {
    std::str::from_utf8(bytes)
        .map_or_else(|_| hex::encode_prefixed(bytes), |text| format!("{text:?}"))
}

fn failure(failure: &Failure) -> String {
    match failure {
        Failure::Empty => "()".to_owned(),
        Failure::Reason(reason) => format!("{reason:?}"),
        Failure::Panic(panic) => format!("Panic::{panic:?}"),
    }
}

impl BinaryOp {
    /// As Rust and Solidity write it. A `%` marks the operators that wrap.
    pub fn symbol(self) -> &'static str {
        match self {
            BinaryOp::Add => "+",
            BinaryOp::Sub => "-",
            BinaryOp::Mul => "*",
            BinaryOp::Div => "/",
            BinaryOp::Rem => "%",
            BinaryOp::WrappingAdd => "+%",
            BinaryOp::WrappingSub => "-%",
            BinaryOp::WrappingMul => "*%",
            BinaryOp::BitAnd => "&",
            BinaryOp::BitOr => "|",
            BinaryOp::BitXor => "^",
            BinaryOp::Shl => "<<",
            BinaryOp::Shr => ">>",
            BinaryOp::Eq => "==",
            BinaryOp::Ne => "!=",
            BinaryOp::Lt => "<",
            BinaryOp::Le => "<=",
            BinaryOp::Gt => ">",
            BinaryOp::Ge => ">=",
            BinaryOp::And => "&&",
            BinaryOp::Or => "||",
        }
    }
}

struct Printer<'a> {
    program: &'a Program,
    fields: Vec<String>,
    functions: Vec<String>,
    locals: Vec<(String, &'a Type)>,
}

impl<'a> Printer<'a> {
    fn function(&mut self, index: usize, function: &'a Function) -> String {
        let names = distinct(function.locals.iter().map(|local| &local.name));
        self.locals = names
            .into_iter()
            .zip(function.locals.iter().map(|local| &local.ty))
            .collect();
        let parameters =
            list((0..function.parameters).map(|index| self.declaration(LocalId(index))));
        let returns = match function.returns.is_unit() {
            true => String::new(),
            false => format!(" -> {}", function.returns),
        };
        format!(
            "fn {}({parameters}){returns} {}",
            self.functions[index],
            self.block(&function.body)
        )
    }

    fn declaration(&self, local: LocalId) -> String {
        let (name, ty) = &self.locals[local.0];
        format!("{name}: {ty}")
    }

    fn block(&self, block: &[Stmt]) -> String {
        braces(block.iter().map(|stmt| self.stmt(stmt)))
    }

    fn stmt(&self, stmt: &Stmt) -> String {
        match stmt {
            Stmt::Let(local, value) => {
                format!("let {} = {};", self.declaration(*local), self.expr(value))
            }
            Stmt::Assign(place, value) => format!("{} = {};", self.place(place), self.expr(value)),
            Stmt::Update(place, op, value) => format!(
                "{} {}= {};",
                self.place(place),
                op.symbol(),
                self.expr(value)
            ),
            Stmt::Push(place, value) => {
                format!("{}.push({});", self.place(place), self.expr(value))
            }
            Stmt::Eval(value) => format!("{};", self.expr(value)),
            Stmt::If(condition, then, otherwise) if otherwise.is_empty() => {
                format!("if {} {}", self.expr(condition), self.block(then))
            }
            Stmt::If(condition, then, otherwise) => {
                format!(
                    "if {} {} else {}",
                    self.expr(condition),
                    self.block(then),
                    self.block(otherwise)
                )
            }
            Stmt::While(name, condition, body) => {
                format!(
                    "{}: while {} {}",
                    label(*name),
                    self.expr(condition),
                    self.block(body)
                )
            }
            Stmt::For(counted) => {
                let (start, end) = (self.operand(&counted.start), self.operand(&counted.end));
                let (counter, body) =
                    (self.declaration(counted.counter), self.block(&counted.body));
                format!(
                    "{}: for {counter} in {start}..{end} {body}",
                    label(counted.label)
                )
            }
            Stmt::Labelled(name, body) => format!("{}: {}", label(*name), self.block(body)),
            Stmt::Break(name) => format!("break {};", label(*name)),
            Stmt::Continue(name) => format!("continue {};", label(*name)),
            Stmt::Return(value) if *value == Expr::unit() => "return;".to_owned(),
            Stmt::Return(value) => format!("return {};", self.expr(value)),
            Stmt::Require(condition, why, _) => {
                format!("require({}, {});", self.expr(condition), failure(why))
            }
            Stmt::Revert(why, _) => format!("revert({});", failure(why)),
            Stmt::Raise(error, arguments, _) => {
                let name = error.map_or("", |error| &self.program.errors[error.0].abi_name);
                format!("revert {name}({});", self.list(arguments))
            }
            Stmt::Emit(event, arguments, _) => {
                format!(
                    "emit {}({});",
                    self.program.events[event.0].name,
                    self.list(arguments)
                )
            }
            Stmt::Transfer { to, amount } => {
                format!("{}.transfer({});", self.operand(to), self.expr(amount))
            }
            Stmt::Select(arms) => {
                format!("select {}", braces(arms.iter().map(|arm| self.arm(arm))))
            }
        }
    }

    fn arm(&self, arm: &Arm) -> String {
        let step = &self.program.steps[arm.step.0];
        let paid = if step.paid { "paid " } else { "" };
        let message = list(arm.message.iter().map(|&part| self.declaration(part)));
        let mut head = format!(
            "{paid}{:?}({message}) if {}",
            step.abi_name,
            self.expr(&arm.who)
        );
        if !arm.client_reads.is_empty() {
            let reads = arm
                .client_reads
                .iter()
                .map(|local| self.locals[local.0].0.clone());
            head += &format!(", client reads {}", list(reads));
        }
        if let Some(subject) = &arm.subject {
            head += &format!(", subject {}", self.expr(subject));
        }
        format!("{head} => {}", self.block(&arm.body))
    }

    fn list(&self, all: &[Expr]) -> String {
        list(all.iter().map(|each| self.expr(each)))
    }

    fn operand(&self, expr: &Expr) -> String {
        match expr.kind {
            ExprKind::Binary(..) | ExprKind::Cast(_) | ExprKind::If(..) => {
                format!("({})", self.expr(expr))
            }
            _ => self.expr(expr),
        }
    }

    fn expr(&self, expr: &Expr) -> String {
        match &expr.kind {
            ExprKind::Word(number) => word(*number, &expr.ty),
            ExprKind::Bytes(bytes) => text(bytes),
            ExprKind::Zero if expr.ty.is_unit() => "()".to_owned(),
            ExprKind::Zero => "zero".to_owned(),
            ExprKind::Aggregate(parts) => match &expr.ty {
                Type::Tuple(_) => format!("({})", self.list(parts)),
                Type::Struct(def) => format!("{}({})", def.name, self.list(parts)),
                _ => format!("[{}]", self.list(parts)),
            },
            ExprKind::Repeat(element) => format!("[{}; _]", self.expr(element)),
            ExprKind::Read(place) => self.place(place),
            ExprKind::Length(place) => format!("{}.len()", self.place(place)),
            ExprKind::Pop(place) => format!("{}.pop()", self.place(place)),
            ExprKind::Unary(UnaryOp::Not, operand) => format!("!{}", self.operand(operand)),
            ExprKind::Unary(UnaryOp::Negate, operand) => format!("-{}", self.operand(operand)),
            ExprKind::Binary(op, left, right) => {
                format!(
                    "{} {} {}",
                    self.operand(left),
                    op.symbol(),
                    self.operand(right)
                )
            }
            ExprKind::Cast(operand) => format!("{} as {}", self.operand(operand), expr.ty),
            ExprKind::If(condition, then, otherwise) => {
                let [condition, then, otherwise] =
                    [condition, then, otherwise].map(|part| self.expr(part));
                format!("if {condition} {{ {then} }} else {{ {otherwise} }}")
            }
            ExprKind::Block(statements, value) => braces(
                statements
                    .iter()
                    .map(|stmt| self.stmt(stmt))
                    .chain([self.expr(value)]),
            ),
            ExprKind::Call(callee, arguments) => {
                format!("{}({})", self.functions[callee.0], self.list(arguments))
            }
            ExprKind::Environment(value) => format!("{}()", value.name()),
            ExprKind::Builtin(Builtin::Create(child), arguments) => {
                let child = &self.program.children[child.0].name;
                format!("{child}::deploy({})", self.list(arguments))
            }
            ExprKind::Builtin(builtin, arguments) => {
                format!("{}({})", builtin.name(), self.list(arguments))
            }
            ExprKind::External(call) => {
                let amount = call
                    .amount
                    .as_ref()
                    .map(|amount| format!(".paying({})", self.expr(amount)));
                let (target, arguments) = (self.expr(&call.target), self.list(&call.arguments));
                format!(
                    "{}::at({target}){}.{}({arguments})",
                    call.interface,
                    amount.unwrap_or_default(),
                    call.abi_name
                )
            }
        }
    }

    fn place(&self, place: &Place) -> String {
        let (mut text, mut ty) = match place.root {
            Root::Local(local) => self.locals[local.0].clone(),
            Root::Field(field) => (
                format!("self.{}", self.fields[field.0]),
                &self.program.fields[field.0].ty,
            ),
            Root::Constant(id) => (
                self.program.constants[id.0].name.clone(),
                &self.program.constants[id.0].ty,
            ),
        };
        for access in &place.path {
            text += &match (access, ty) {
                (Access::Member(index), Type::Struct(def)) => format!(".{}", def.members[*index].0),
                (Access::Member(index), _) => format!(".{index}"),
                (Access::Index(index) | Access::Key(index), _) => format!("[{}]", self.expr(index)),
            };
            ty = access.ty(ty);
        }
        text
    }
}

fn braces(lines: impl Iterator<Item = String>) -> String {
    let lines: String = lines
        .map(|line| format!("    {}\n", line.replace('\n', "\n    ")))
        .collect();
    if lines.is_empty() {
        "{}".to_owned()
    } else {
        format!("{{\n{lines}}}")
    }
}
