//! Gives a field to each local that lives across an await. It lives there all the time, so nothing
//! is copied when the protocol waits or resumes.

use super::interference::Interference;
use super::liveness::{Locals, live_across_awaits, live_across_each_await};
use super::pieces::Pieces;
use super::words::{self, Group};
use crate::protocol::guard::out_of_turn;
use prisma_ir::{
    Code, Environment, Expr, ExprKind, Field, FieldId, FieldKind, Function, LocalId, Place,
    Program, Root, Stmt, Successor, Type, awaits,
};
use std::collections::HashMap;

/// Each local's field, with the type that it holds.
pub type Saved = HashMap<LocalId, (FieldId, Type)>;

/// A larger expression costs more to repeat than its value costs to keep.
const MAX_RECOMPUTED_SIZE: usize = 8;

/// `fixed` tells for each field whether it keeps its value while the protocol waits.
///
/// Also gives, for each await, the locals that hold a value which this or a later one still needs.
pub fn save_locals(
    program: &mut Program,
    fixed: &[bool],
    protocol: &Function,
    kind: FieldKind,
    pieces: &mut Pieces,
    mixes_types: bool,
) -> (Saved, Vec<Locals>) {
    let kept = recompute_cheap_locals(program, fixed, kind, pieces);
    let interference = Interference::of(protocol, pieces, &kept);
    let writes = Writes::of(protocol);
    let mut locals: Vec<LocalId> = kept.into_iter().collect();
    locals.sort_by_key(|local| writes[local.0].declared);

    let mut groups: Vec<Group> = Vec::new();
    // For each type, the groups that others may join.
    let mut shareable: HashMap<&Type, Vec<usize>> = HashMap::new();
    for id in locals {
        let (ty, own) = (&protocol.locals[id.0].ty, writes[id.0]);
        // Sharing would cost a constant its place in the code, and gains nothing on what packs.
        let shares = match kind {
            FieldKind::Instance(_) => true,
            _ => own.is_late && fills_a_slot(ty),
        };
        let open = shareable.entry(ty).or_default();
        let free = open.iter().copied().filter(|&it| {
            shares && (groups[it].locals.iter()).all(|&other| !interference.between(id, other))
        });
        // Times have bounds and an encoding of their own.
        match free.min_by_key(|&it| groups[it].is_time != own.is_time) {
            Some(group) => groups[group].locals.push(id),
            None => {
                open.extend(shares.then_some(groups.len()));
                groups.push(Group {
                    locals: vec![id],
                    ty: ty.clone(),
                    is_time: own.is_time,
                });
            }
        }
    }
    if mixes_types {
        words::share(&mut groups, protocol, &interference);
    }

    let mut saved = Saved::new();
    for Group { locals, ty, .. } in groups {
        let mut names = locals.iter().map(|id| match &*protocol.locals[id.0].name {
            "" => "saved",
            name => name,
        });
        let first = names.next().expect("a group has a local");
        let name = match names.find(|it| *it != first) {
            Some(second) if !first.contains("_or_") => format!("{first}_or_{second}"),
            _ => first.to_owned(),
        };
        let field = program.add_field(Field::holding(&name, ty.clone(), kind));
        saved.extend(locals.into_iter().map(|id| (id, (field, ty.clone()))));
    }
    (saved, needed_at_awaits(pieces, &interference))
}

fn needed_at_awaits(pieces: &Pieces, interference: &Interference) -> Vec<Locals> {
    let (mut needed, successors) = (live_across_each_await(pieces), pieces.successors());
    let mut has_grown = true;
    while std::mem::take(&mut has_grown) {
        for (index, wait) in pieces.waits.iter().enumerate().rev() {
            let next = wait.arms.iter().flat_map(|arm| &successors[arm.piece]);
            let later = next.filter_map(|successor| match successor {
                Successor::Phase(phase) => Some(&needed[*phase]),
                Successor::End => None,
            });
            let held = later.flat_map(|it| it.intersection(&interference.at_awaits[index]));
            for local in held.copied().collect::<Vec<_>>() {
                has_grown |= needed[index].insert(local);
            }
        }
    }
    let held = needed.iter().zip(&interference.at_awaits);
    held.map(|(needed, held)| needed & held).collect()
}

fn fills_a_slot(ty: &Type) -> bool {
    matches!(ty, Type::Address | Type::FixedBytes(16..))
        || ty.as_int().is_some_and(|int| int.bits >= 128)
}

/// In `let turn = moves % 2; await`, only `moves` needs a field. Gives the locals that do.
fn recompute_cheap_locals(
    program: &Program,
    fixed: &[bool],
    kind: FieldKind,
    pieces: &mut Pieces,
) -> Locals {
    let kept = live_across_awaits(pieces);
    let sets_phase = |stmt: &&Stmt| {
        matches!(stmt, Stmt::Assign(Place { root: Root::Field(field), .. }, _)
            if program.fields[field.0].kind != FieldKind::Declared)
    };
    let lasts = |expr: &Expr| match &expr.kind {
        ExprKind::Word(_)
        | ExprKind::Unary(..)
        | ExprKind::Binary(..)
        | ExprKind::Cast(_)
        | ExprKind::If(..)
        | ExprKind::Environment(Environment::Instance) => true,
        ExprKind::Aggregate(_) => matches!(kind, FieldKind::Instance(_)),
        ExprKind::Read(place) => match place.root {
            Root::Local(local) => kept.contains(&local),
            Root::Field(field) => fixed[field.0],
            Root::Constant(_) => false,
        },
        _ => false,
    };
    for wait in &mut pieces.waits {
        for stmt in wait.before.iter().rev().skip_while(sets_phase) {
            let Stmt::Let(local, value) = stmt else { break };
            if value.any_expr(may_write) {
                break;
            }
            let is_small = value.ty.is_word() || matches!(value.kind, ExprKind::Aggregate(_));
            let cheap = is_small && value.size() <= MAX_RECOMPUTED_SIZE;
            if cheap && kept.contains(local) && !value.any_expr(|part| !lasts(part)) {
                wait.recomputed.push(stmt.clone());
            }
        }
        wait.recomputed.reverse();
    }
    let kept = live_across_awaits(pieces);
    for wait in &mut pieces.waits {
        wait.recomputed
            .retain(|stmt| !matches!(stmt, Stmt::Let(local, _) if kept.contains(local)));
        for resumption in &wait.arms {
            let body = &mut pieces.all[resumption.piece].body;
            let guarded =
                matches!(body.first(), Some(Stmt::Require(_, why, _)) if *why == out_of_turn());
            let start = usize::from(guarded);
            body.splice(start..start, wait.recomputed.iter().cloned());
        }
    }
    kept
}

fn may_write(expr: &Expr) -> bool {
    matches!(
        expr.kind,
        ExprKind::Call(..) | ExprKind::Pop(_) | ExprKind::External(_) | ExprKind::Builtin(..)
    )
}

/// Where a protocol's text writes a local.
#[derive(Clone, Copy, Default)]
struct Writes {
    /// The position of its declaration.
    declared: usize,
    /// Whether that can be after an await.
    is_late: bool,
    /// Whether it is computed from `now()`.
    is_time: bool,
}

impl Writes {
    /// By local.
    fn of(protocol: &Function) -> Vec<Writes> {
        let mut all = vec![Writes::default(); protocol.locals.len()];
        let (mut position, mut has_awaited) = (0, false);
        protocol.body.each_stmt(|stmt| {
            position += 1;
            let (root, value) = match stmt {
                Stmt::Let(local, value) => {
                    all[local.0].declared = position;
                    (Root::Local(*local), value)
                }
                Stmt::Assign(place, value) | Stmt::Update(place, _, value) => (place.root, value),
                Stmt::Select(_) | Stmt::While(..) => {
                    return has_awaited = has_awaited || awaits(stmt);
                }
                _ => return,
            };
            if let Root::Local(local) = root {
                let now = ExprKind::Environment(Environment::Now);
                all[local.0].is_late |= has_awaited;
                all[local.0].is_time |= value.any_expr(|it| it.kind == now);
            }
        });
        all
    }
}
