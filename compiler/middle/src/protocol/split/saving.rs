//! Gives a field to each local that lives across an await. It lives there all the time, so nothing
//! is copied when the protocol waits or resumes.

use super::liveness::{Locals, live_across_awaits, live_across_each_await};
use super::pieces::Pieces;
use crate::protocol::guard::out_of_turn;
use prisma_ir::visit::{Usage, Visit, walk_place, walk_stmt};
use prisma_ir::{
    Block, Code, Environment, Expr, ExprKind, Field, FieldId, FieldKind, Function, LocalId, Place,
    Program, Root, Stmt, Successor, Type, awaits,
};
use std::collections::{BTreeSet, HashMap};

pub type Saved = HashMap<LocalId, FieldId>;

/// A larger expression costs more to repeat than its value costs to keep.
const MAX_RECOMPUTED_SIZE: usize = 8;

/// `fixed` tells for each field whether it keeps its value while the protocol waits.
pub fn save_locals(
    program: &mut Program,
    fixed: &[bool],
    protocol: &Function,
    kind: FieldKind,
    pieces: &mut Pieces,
) -> Saved {
    let kept = recompute_cheap_locals(program, fixed, kind, pieces);
    let lives = Lives::of(protocol, pieces);
    let mut locals: Vec<LocalId> = kept.into_iter().collect();
    locals.sort_by_key(|local| lives.all[local.0].start);

    let mut saved = Saved::new();
    // For each type, the fields that can be shared, by the point from which they are free.
    let mut shareable: HashMap<&Type, BTreeSet<(usize, FieldId)>> = HashMap::new();
    for id in locals {
        let (local, life) = (&protocol.locals[id.0], &lives.all[id.0]);
        // Sharing would cost a constant its place in the code, and gains nothing on what packs.
        let shares = match kind {
            FieldKind::Instance(_) => true,
            _ => life.last_write >= lives.first_await && fills_a_slot(&local.ty),
        };
        let fields = shareable.entry(&local.ty).or_default();
        let free = fields
            .first()
            .copied()
            .filter(|&(end, _)| shares && end < life.start);
        let name = if local.name.is_empty() {
            "saved"
        } else {
            &local.name
        };
        let field = match free {
            Some((end, field)) => {
                fields.remove(&(end, field));
                let shared_name = &mut program.fields[field.0].name;
                if !shared_name.contains("_or_") && shared_name != name {
                    *shared_name = format!("{shared_name}_or_{name}");
                }
                field
            }
            None => program.add_field(Field::holding(name, local.ty.clone(), kind)),
        };
        if shares {
            fields.insert((life.end, field));
        }
        saved.insert(id, field);
    }
    saved
}

/// For each await, the locals that hold a value which this or a later one still needs.
pub fn needed_at_awaits(protocol: &Function, pieces: &Pieces) -> Vec<Locals> {
    let (lives, successors) = (Lives::of(protocol, pieces), pieces.successors());
    let mut needed = live_across_each_await(pieces);
    let mut has_grown = true;
    while std::mem::take(&mut has_grown) {
        for (index, wait) in pieces.waits.iter().enumerate().rev() {
            let next = wait.arms.iter().flat_map(|arm| &successors[arm.piece]);
            let later = next.filter_map(|successor| match successor {
                Successor::Phase(phase) => Some(&needed[*phase]),
                Successor::End => None,
            });
            let is_alive = |local: &LocalId| {
                let life = &lives.all[local.0];
                (life.start..life.end).contains(&lives.awaits[index])
            };
            for local in later
                .flatten()
                .copied()
                .filter(is_alive)
                .collect::<Vec<_>>()
            {
                has_grown |= needed[index].insert(local);
            }
        }
    }
    needed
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

/// Points in the protocol's text, between which a local may hold a value that is still needed.
#[derive(Clone, Default)]
struct Life {
    start: usize,
    last_write: usize,
    end: usize,
}

struct Lives<'a> {
    all: Vec<Life>,
    /// From this point on, code may run after the constructor.
    first_await: usize,
    /// Where each await stands.
    awaits: Vec<usize>,
    now: usize,
    /// The start of each enclosing loop, and the older locals that it mentions.
    loops: Vec<(usize, Vec<LocalId>)>,
    recomputed: std::vec::IntoIter<&'a Block>,
}

impl<'a> Lives<'a> {
    fn of(protocol: &Function, pieces: &'a Pieces) -> Lives<'a> {
        let recomputed: Vec<&Block> = pieces.waits.iter().map(|wait| &wait.recomputed).collect();
        let mut lives = Lives {
            all: vec![Life::default(); protocol.locals.len()],
            first_await: usize::MAX,
            awaits: Vec::new(),
            now: 0,
            loops: Vec::new(),
            recomputed: recomputed.into_iter(),
        };
        lives.block(&protocol.body);
        lives
    }

    fn mention(&mut self, local: LocalId) {
        let life = &mut self.all[local.0];
        life.end = self.now;
        if let Some((_, older)) = self.loops.iter_mut().find(|(start, _)| *start > life.start) {
            older.push(local);
        }
    }
}

impl Visit for Lives<'_> {
    fn stmt(&mut self, stmt: &Stmt) {
        self.now += 1;
        let is_loop = matches!(stmt, Stmt::While(..) | Stmt::For(_));
        if is_loop {
            self.loops.push((self.now, Vec::new()));
        }
        if self.first_await == usize::MAX
            && (matches!(stmt, Stmt::Select(_)) || (is_loop && awaits(stmt)))
        {
            self.first_await = self.now;
        }
        if let Stmt::Select(arms) = stmt {
            self.awaits.push(self.now);
            let reads = arms.iter().flat_map(|arm| &arm.client_reads);
            reads.for_each(|&local| self.mention(local));
            let recomputed = self.recomputed.next().into_iter().flatten();
            recomputed
                .flat_map(Stmt::operands)
                .for_each(|value| self.expr(value));
        }
        walk_stmt(self, stmt);
        self.now += 1;
        if let Stmt::Let(local, _) = stmt {
            self.all[local.0] = Life {
                start: self.now,
                last_write: self.now,
                end: self.now,
            };
        }
        if is_loop && let Some((_, older)) = self.loops.pop() {
            older
                .into_iter()
                .for_each(|local| self.all[local.0].end = self.now);
        }
    }

    fn place(&mut self, place: &Place, usage: Usage) {
        walk_place(self, place);
        if let Root::Local(local) = place.root {
            self.mention(local);
            if usage != Usage::Read {
                self.all[local.0].last_write = self.now;
            }
        }
    }
}
