//! Redundant load elimination: keeps a word from storage in a local, if it is read again before it
//! can change.

use crate::layout::{mentions, slots};
use prisma_ir::{
    Access, BinaryOp, Block, Code, Environment, Expr, ExprKind, Field, FieldId, FieldKind,
    Function, Local, LocalId, Origin, Place, Program, Root, Stmt, Type, add_local, runtime_roots,
    take,
};
use prisma_middle::analysis::{Footprints, Uses, fixed_fields, read_place, whole_local};

/// How many statements on another read is looked for.
const FARTHEST_READ: usize = 32;
/// More would crowd the stack.
const MAX_CACHED: usize = 4;

pub fn run(program: &mut Program) {
    let (fixed, footprints) = (fixed_fields(program), Footprints::new(program));
    let used = mentions(program, runtime_roots(program));
    let is_stored = |field: FieldId| {
        !fixed[field.0] && used[field.0] > 0 && program.fields[field.0].kind != FieldKind::Lock
    };
    let mut neighbours = vec![Vec::new(); fixed.len()];
    for slot in slots(program, runtime_roots(program), is_stored) {
        slot.iter().for_each(|field| {
            neighbours[field.0].extend(slot.iter().filter(|other| *other != field))
        });
    }
    for function in program
        .functions
        .iter_mut()
        .filter(|function| !matches!(function.origin, Origin::Getter(_)))
    {
        let uses = Uses::of(function);
        let Function { locals, body, .. } = function;
        Cacher {
            footprints: &footprints,
            fixed: &fixed,
            fields: &program.fields,
            neighbours: &neighbours,
            uses,
            locals,
        }
        .block(body, 0);
    }
}

struct Cacher<'a> {
    footprints: &'a Footprints,
    /// By field. Most of these become immutables.
    fixed: &'a [bool],
    fields: &'a [Field],
    /// By field: the others in its slot.
    neighbours: &'a [Vec<FieldId>],
    uses: Vec<Uses>,
    locals: &'a mut Vec<Local>,
}

/// Goes through the code in which a cached word is still right.
struct Replacer<'a> {
    footprints: &'a Footprints,
    locals: &'a [Local],
    stored: &'a Expr,
    /// `None` only counts.
    copy: Option<Expr>,
    reads: usize,
}

impl Cacher<'_> {
    fn block(&mut self, block: &mut Block, mut cached: usize) {
        let mut rest = std::mem::take(block);
        for position in 0..rest.len() {
            let end = rest.len().min(position + FARTHEST_READ);
            let mut done = Vec::new();
            for stored in self.first_reads(&rest[position]) {
                // A local of the source may hold it already.
                if let Stmt::Let(local, value) = &rest[position]
                    && *value == stored
                    && self.is_fixed(*local)
                {
                    let copy = Expr::local(*local, stored.ty.clone());
                    self.replace(&stored, Some(copy), &mut rest[position + 1..end]);
                    continue;
                }
                let code = &mut rest[position..end];
                let mut together = self.read_neighbours(&stored, code);
                if done.contains(&stored)
                    || (together.is_empty() && self.replace(&stored, None, code) < 2)
                {
                    continue;
                }
                together.insert(0, stored);
                for stored in together.into_iter().take(MAX_CACHED - cached) {
                    let local = add_local(
                        self.locals,
                        name_of(&stored, self.fields),
                        stored.ty.clone(),
                    );
                    self.replace(&stored, Some(Expr::local(local, stored.ty.clone())), code);
                    block.push(Stmt::Let(local, stored.clone()));
                    done.push(stored);
                    cached += 1;
                }
            }
            let mut stmt = std::mem::replace(&mut rest[position], Stmt::Eval(Expr::bool(false)));
            stmt.blocks_mut()
                .into_iter()
                .for_each(|inner| self.block(inner, cached));
            block.push(stmt);
        }
    }

    fn replace(&self, stored: &Expr, copy: Option<Expr>, code: &mut [Stmt]) -> usize {
        let mut replacer = Replacer {
            footprints: self.footprints,
            locals: self.locals,
            stored,
            copy,
            reads: 0,
        };
        replacer.block(code);
        replacer.reads
    }

    /// The other words of its slot that `code` reads. solc merges loads that stand side by side.
    fn read_neighbours(&self, stored: &Expr, code: &mut [Stmt]) -> Vec<Expr> {
        let read =
            |field: &FieldId| Expr::read(Place::field(*field), self.fields[field.0].ty.clone());
        let neighbours = self.neighbours[field_of(stored).0].iter().map(read);
        neighbours
            .filter(|neighbour| self.replace(neighbour, None, code) > 0)
            .collect()
    }

    fn is_fixed(&self, local: LocalId) -> bool {
        self.uses.get(local.0).is_none_or(|uses| uses.is_fixed())
    }

    /// The words that a statement is sure to read from storage, by a path that cannot fail or change.
    fn first_reads(&self, stmt: &Stmt) -> Vec<Expr> {
        let is_stable = |index: &Expr| {
            matches!(
                index.kind,
                ExprKind::Word(_) | ExprKind::Environment(Environment::Sender)
            ) || read_place(index)
                .and_then(whole_local)
                .is_some_and(|local| self.is_fixed(local))
        };
        let is_stored =
            |place: &Place| matches!(place.root, Root::Field(field) if !self.fixed[field.0]);
        let (mut found, mut pending) = (Vec::new(), stmt.operands());
        while let Some(expr) = pending.pop() {
            if expr.ty.is_word()
                && read_place(expr)
                    .is_some_and(|place| is_stored(place) && place.indices().all(is_stable))
                && self.footprints.of(expr, self.locals).is_removable()
                && found.len() < MAX_CACHED
            {
                found.push(expr.clone());
            }
            let branches = matches!(
                expr.kind,
                ExprKind::If(..) | ExprKind::Binary(BinaryOp::And | BinaryOp::Or, ..)
            );
            pending.extend(
                expr.operands()
                    .into_iter()
                    .take(if branches { 1 } else { usize::MAX }),
            );
        }
        found
    }
}

fn field_of(stored: &Expr) -> FieldId {
    match read_place(stored).map(|place| place.root) {
        Some(Root::Field(field)) => field,
        _ => unreachable!("only reads of fields are cached"),
    }
}

impl Replacer<'_> {
    fn changes(&self, code: &impl Code) -> bool {
        let root = Root::Field(field_of(self.stored));
        self.footprints.of(code, self.locals).writes.may_hold(root)
    }

    /// Tells whether the copy is still right at the end.
    fn block(&mut self, block: &mut [Stmt]) -> bool {
        block.iter_mut().all(|stmt| self.stmt(stmt))
    }

    fn stmt(&mut self, stmt: &mut Stmt) -> bool {
        let is_loop = matches!(stmt, Stmt::While(..) | Stmt::For(_));
        let changes = self.changes(stmt);
        if (is_loop && changes)
            || stmt
                .operands()
                .into_iter()
                .any(|operand| self.changes(operand))
        {
            return false;
        }
        let before = self.reads;
        for operand in stmt.operands_mut() {
            operand.rewrite_exprs(|expr| {
                if expr == self.stored {
                    self.reads += 1;
                    self.copy.iter().for_each(|copy| *expr = copy.clone());
                }
            });
        }
        stmt.blocks_mut()
            .into_iter()
            .for_each(|inner| _ = self.block(inner));
        if is_loop {
            self.reads += self.reads - before;
        }
        // An update of a packed word reads its slot in any case.
        if let Stmt::Update(place, op, value) = stmt
            && read_place(self.stored) == Some(place)
            && self.stored.ty == Type::U256
        {
            self.reads += 1;
            if let Some(copy) = &self.copy {
                *stmt = Stmt::Assign(place.clone(), Expr::binary(*op, copy.clone(), take(value)));
            }
        }
        !changes
    }
}

/// That of the innermost member on the way to a stored word, or else that of its field.
fn name_of<'a>(stored: &Expr, fields: &'a [Field]) -> &'a str {
    let field = &fields[field_of(stored).0];
    let (mut name, mut ty) = (&field.name, &field.ty);
    for access in read_place(stored).iter().flat_map(|place| &place.path) {
        if let (Access::Member(index), Type::Struct(def)) = (access, ty) {
            name = &def.members[*index].0;
        }
        ty = access.ty(ty);
    }
    name
}
