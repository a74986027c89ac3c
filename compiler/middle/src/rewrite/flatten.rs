//! Scalar replacement: replaces a field by one for each of its parts.

use crate::analysis::{is_below, read_place};
use prisma_ir::bind;
use prisma_ir::visit::Usage;
use prisma_ir::{
    Access, BinaryOp, Block, Code, Expr, ExprKind, Failure, Field, FieldId, Function, Local, Panic,
    Place, Program, Root, Stmt, Type, take,
};

/// `wanted` tells for each field whether its parts should take its place.
pub fn flatten_fields(program: &mut Program, wanted: fn(&Program) -> Vec<bool>) {
    let mut first_new = 0;
    while first_new < program.fields.len() {
        let count = program.fields.len();
        let mut parts = vec![Vec::new(); count];
        for (index, splits) in splittable(program, wanted(program))
            .into_iter()
            .enumerate()
            .skip(first_new)
        {
            if splits {
                let new = parts_of(&program.fields[index]);
                parts[index] = new
                    .into_iter()
                    .map(|part| program.add_field(part))
                    .collect();
            }
        }
        if program.fields.len() > count {
            for Function { locals, body, .. } in &mut program.functions {
                Splitter {
                    parts: &parts,
                    fields: &program.fields,
                    locals,
                }
                .rewrite(body);
            }
        }
        first_new = count;
    }
}

fn splittable(program: &Program, mut splittable: Vec<bool>) -> Vec<bool> {
    if !splittable.contains(&true) {
        return splittable;
    }
    for function in &program.functions {
        function.body.each_place(|place, usage| {
            let Root::Field(field) = place.root else {
                return;
            };
            if let (Some(Access::Index(index)), Type::Array(_, length)) =
                (place.path.first(), &program.fields[field.0].ty)
            {
                splittable[field.0] &= usage == Usage::Read || is_below(index, *length);
            }
        });
    }
    splittable
}

fn parts_of(field: &Field) -> Vec<Field> {
    let part = |name: &dyn std::fmt::Display, ty: &Type| Field {
        name: format!("{}_{name}", field.name),
        ty: ty.clone(),
        kind: field.kind,
    };
    match &field.ty {
        Type::Struct(def) => def
            .members
            .iter()
            .map(|(name, ty)| part(name, ty))
            .collect(),
        Type::Array(element, length) => (0..*length).map(|index| part(&index, element)).collect(),
        ty => ty
            .members()
            .into_iter()
            .enumerate()
            .map(|(index, ty)| part(&index, ty))
            .collect(),
    }
}

struct Splitter<'a> {
    /// By field. Empty if it stays whole.
    parts: &'a [Vec<FieldId>],
    fields: &'a [Field],
    locals: &'a mut Vec<Local>,
}

impl<'a> Splitter<'a> {
    fn parts(&self, place: &Place) -> &'a [FieldId] {
        match place.root {
            Root::Field(field) => self.parts.get(field.0).map_or(&[], Vec::as_slice),
            _ => &[],
        }
    }

    fn rewrite(&mut self, body: &mut Block) {
        body.rewrite_places(|place, _| {
            let parts = self.parts(place);
            let part = match place.path.first() {
                Some(Access::Member(index)) => parts.get(*index),
                Some(Access::Index(index)) => index
                    .as_word()
                    .and_then(|index| parts.get(index.saturating_to::<usize>())),
                _ => None,
            };
            if let Some(&part) = part {
                place.root = Root::Field(part);
                place.path.remove(0);
            }
        });
        body.rewrite_exprs(|expr| {
            if let Some(place) = read_place(expr).filter(|place| !self.parts(place).is_empty()) {
                *expr = self.read(place.clone(), &expr.ty);
            }
        });
        body.rewrite_blocks(|block| {
            for stmt in std::mem::take(block) {
                match stmt {
                    Stmt::Assign(place, value) if !self.parts(&place).is_empty() => {
                        self.assign(&place, value, block)
                    }
                    stmt => block.push(stmt),
                }
            }
        });
    }

    /// Of the whole, or by an index that is not known.
    fn read(&mut self, mut place: Place, ty: &Type) -> Expr {
        let parts = self.parts(&place);
        if place.path.is_empty() {
            let read =
                |part: &FieldId| Expr::read(Place::field(*part), self.fields[part.0].ty.clone());
            return Expr::new(
                ExprKind::Aggregate(parts.iter().map(read).collect()),
                ty.clone(),
            );
        }
        let mut start = Vec::new();
        place
            .indices_mut()
            .for_each(|index| bind(index, self.locals, &mut start));
        let index = take(
            place
                .indices_mut()
                .next()
                .expect("the first access is an index"),
        );
        let compare =
            |op, number| Expr::binary(op, index.clone(), Expr::number(number, index.ty.clone()));
        let read = |part: FieldId| {
            Expr::read(
                Place::new(Root::Field(part), place.path[1..].to_vec()),
                ty.clone(),
            )
        };
        start.push(Stmt::require(
            compare(BinaryOp::Lt, parts.len()),
            Failure::Panic(Panic::OutOfBounds),
        ));
        let choices = parts.iter().enumerate().rev().skip(1);
        let chosen = choices.fold(
            read(parts[parts.len() - 1]),
            |otherwise, (number, &part)| {
                Expr::choose(compare(BinaryOp::Eq, number), read(part), otherwise)
            },
        );
        Expr::block(start, chosen)
    }

    fn assign(&mut self, place: &Place, mut value: Expr, out: &mut Block) {
        let parts = self.parts(place);
        let types = parts.iter().map(|part| self.fields[part.0].ty.clone());
        let values: Vec<Expr> = match &mut value.kind {
            ExprKind::Zero => types.map(Expr::zero).collect(),
            ExprKind::Aggregate(values) => {
                values
                    .iter_mut()
                    .for_each(|value| bind(value, self.locals, out));
                std::mem::take(values)
            }
            _ => {
                bind(&mut value, self.locals, out);
                let whole = read_place(&value).expect("it has just been bound");
                let access = |index| match value.ty {
                    Type::Array(..) => Access::Index(Expr::number(index, Type::U256)),
                    _ => Access::Member(index),
                };
                types
                    .enumerate()
                    .map(|(index, ty)| Expr::read(whole.clone().then(access(index)), ty))
                    .collect()
            }
        };
        out.extend(
            parts
                .iter()
                .zip(values)
                .map(|(&part, value)| Stmt::Assign(Place::field(part), value)),
        );
    }
}
