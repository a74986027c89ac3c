//! Bit-width reduction: stores the protocol's numbers in as few bytes as they can need, so that
//! they share a slot.
//!
//! A deadline or a counter is a `U256` unless the source says otherwise. Declared fields keep
//! their types, which the programmer chose for storage.

use crate::layout::{SLOT_BYTES, packed_size};
use prisma_ir::{
    Code, Expr, Field, FieldId, FieldKind, Function, IntType, Place, Program, Root, Stmt, Type,
    bind, take,
};
use prisma_middle::analysis::{Bounds, fixed_fields, read_place};

pub fn run(program: &mut Program, bounds: &Bounds) {
    let narrowed = choose(program, bounds);
    let new_type = |place: &Place| match place.root {
        Root::Field(field) => narrowed[field.0].clone(),
        _ => None,
    };
    for Function { locals, body, .. } in &mut program.functions {
        body.rewrite_blocks(|block| {
            for stmt in std::mem::take(block) {
                match stmt {
                    Stmt::Update(
                        place @ Place {
                            root: Root::Field(field),
                            ..
                        },
                        op,
                        mut value,
                    ) if narrowed[field.0].is_some() => {
                        bind(&mut value, locals, block);
                        let old = Expr::read(place.clone(), program.fields[field.0].held().clone());
                        block.push(Stmt::Assign(place, Expr::binary(op, old, value)));
                    }
                    stmt => block.push(stmt),
                }
            }
        });
        body.rewrite_exprs(|expr| {
            if let Some(narrow) = read_place(expr).and_then(new_type) {
                let wide = std::mem::replace(&mut expr.ty, narrow);
                *expr = take(expr).cast(wide);
            }
        });
        body.rewrite_stmts(|stmt| {
            if let Stmt::Assign(place, value) = stmt
                && let Some(narrow) = new_type(place)
            {
                *value = take(value).cast(narrow);
            }
        });
    }
    for (field, narrow) in program.fields.iter_mut().zip(narrowed) {
        if let Some(narrow) = narrow {
            *field = Field::holding(&field.name, narrow, field.kind);
        }
    }
}

/// By field: its new type, if it gets one.
fn choose(program: &Program, bounds: &Bounds) -> Vec<Option<Type>> {
    let fixed = fixed_fields(program);
    let mut narrowed = vec![None; fixed.len()];
    let mut small = 0;
    for index in (0..fixed.len()).filter(|&index| !fixed[index]) {
        let field = &program.fields[index];
        let bits = bounds
            .field(FieldId(index))
            .bit_len()
            .max(1)
            .next_multiple_of(8) as u16;
        let is_saved = matches!(field.kind, FieldKind::Protocol | FieldKind::Instance(_));
        if is_saved && *field.held() == Type::U256 && bits < 256 {
            narrowed[index] = Some(Type::Int(IntType::new(false, bits)));
        }
        let ty = narrowed[index].as_ref().unwrap_or(field.held());
        small += usize::from(field.kind != FieldKind::Lock && packed_size(ty) < SLOT_BYTES);
    }
    // Alone in its slot, a whole word is cheaper.
    if small < 2 {
        narrowed.fill(None);
    }
    narrowed
}
