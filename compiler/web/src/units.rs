//! Guesses which numbers are times and which are Ether, so that the page can show them as such.
//!
//! A name gets the unit of what it is assigned, or compared with. Only the display depends on it.

use prisma_compiler::abi::default_name;
use prisma_compiler::ir::{
    Access, BinaryOp, Chain, Code, Expr, ExprKind, Function, Place, Program, Root, Stmt, Type,
};
use serde_json::{Value, json};
use std::collections::BTreeSet;

/// Stand for `now()` and for the chain's amounts among the names.
const TIME: &str = "<time>";
const WEI: &str = "<wei>";

pub fn units(program: &Program) -> Value {
    let mut pairs: Vec<[String; 2]> = Vec::new();
    for function in &program.functions {
        let names = Names { program, function };
        let mut relate =
            |a: Option<String>, b: &Expr| pairs.extend(a.zip(names.of(b)).map(<[_; 2]>::from));
        function.body.each_stmt(|stmt| match stmt {
            Stmt::Let(local, value) => relate(names.of_place(&Place::local(*local)), value),
            Stmt::Assign(place, value)
            | Stmt::Update(place, BinaryOp::Add | BinaryOp::Sub, value) => {
                relate(names.of_place(place), value);
            }
            Stmt::Transfer { amount, .. } => relate(Some(WEI.into()), amount),
            Stmt::Emit(event, values) => {
                for (member, value) in program.events[event.0].members.iter().zip(values) {
                    relate(Some(member.abi_name.clone()), value);
                }
            }
            _ => {}
        });
        function
            .body
            .each_expr(|expr| match (&expr.kind, &expr.ty) {
                (ExprKind::Binary(op, a, b), _) if op.is_comparison() => relate(names.of(a), b),
                (ExprKind::Aggregate(parts), Type::Struct(def)) => {
                    for ((member, _), part) in def.members.iter().zip(parts) {
                        relate(Some(default_name(member, program.exact_names)), part);
                    }
                }
                _ => {}
            });
    }
    json!({ "time": related(&pairs, TIME, WEI), "wei": related(&pairs, WEI, TIME) })
}

fn related<'a>(pairs: &'a [[String; 2]], unit: &'a str, other: &str) -> BTreeSet<&'a str> {
    let (mut found, mut pending) = (BTreeSet::new(), vec![unit]);
    while let Some(name) = pending.pop() {
        // Temporaries have no name, or a number.
        if name != other
            && name.starts_with(|first: char| !first.is_numeric())
            && found.insert(name)
        {
            let naming = pairs.iter().filter(|pair| pair.iter().any(|it| it == name));
            pending.extend(naming.flatten().map(String::as_str));
        }
    }
    found.remove(unit);
    found
}

struct Names<'a> {
    program: &'a Program,
    function: &'a Function,
}

impl Names<'_> {
    /// The name whose unit an expression has.
    fn of(&self, expr: &Expr) -> Option<String> {
        match &expr.kind {
            _ if !expr.ty.is_unsigned() => None,
            ExprKind::Chain(Chain::Now) => Some(TIME.into()),
            ExprKind::Chain(Chain::Value | Chain::Balance) => Some(WEI.into()),
            ExprKind::Read(place) => self.of_place(place),
            ExprKind::Cast(inner) | ExprKind::Binary(BinaryOp::Sub, inner, _) => self.of(inner),
            ExprKind::Binary(BinaryOp::Add, a, b) => self
                .of(b)
                .filter(|name| name == TIME)
                .or_else(|| self.of(a)),
            _ => None,
        }
    }

    /// That of the last member on its path, or else of its root.
    fn of_place(&self, place: &Place) -> Option<String> {
        let (mut name, mut ty) = match place.root {
            Root::Local(id) => (
                &self.function.locals[id.0].name,
                &self.function.locals[id.0].ty,
            ),
            Root::Field(id) => (
                &self.program.fields[id.0].name,
                &self.program.fields[id.0].ty,
            ),
            Root::Constant(_) => return None,
        };
        for access in &place.path {
            if let (Access::Member(index), Type::Struct(def)) = (access, ty) {
                name = &def.members[*index].0;
            }
            ty = access.ty(ty);
        }
        Some(default_name(name, self.program.exact_names))
    }
}
