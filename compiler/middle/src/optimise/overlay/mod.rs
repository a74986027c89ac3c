//! Storage overlay: lets the members of a stored record share their room if they are never live
//! together, as those of an enum's [variants](prisma_ir::Variant) are not.
//!
//! Such a field gets the type of a flat struct. A read of a shared member tests the tag, and a value
//! that goes in or out whole is converted. Range propagation then removes the tests that the code
//! has made already, and the stores of members that keep their value.

mod convert;
mod types;

use crate::analysis::{is_atom, read_place, type_limit};
use crate::rewrite::sequence;
use convert::{has_tag, literal_tag};
use prisma_ir::visit::{Usage, VisitMut, walk_expr_mut, walk_place_mut, walk_stmt_mut};
use prisma_ir::{
    Access, Block, Code, Expr, ExprKind, FieldId, Function, FunctionId, Local, Machine, Origin,
    Pass, Place, Program, Root, Stmt, Type, bind, fill_locs, free_label, take,
};
use std::collections::BTreeMap;
pub use types::is_overlaid;
use types::{home_of, homes, live_tags, stored};

/// Tells whether it changed anything.
pub fn share_variants(machine: &mut Machine) -> bool {
    let fields = overlaid_fields(&machine.program, &super::probes(machine));
    let program = &mut machine.program;
    if fields.is_empty() {
        return false;
    }
    for function in &mut program.functions {
        let mut roots = fields.clone();
        roots.extend(copies(function, &fields));
        let mut overlay = Overlay {
            free_label: free_label(&function.body),
            locals: &mut function.locals,
            roots,
        };
        overlay.block(&mut function.body);
    }
    for (index, field) in program.fields.iter_mut().enumerate() {
        if fields.contains_key(&Root::Field(FieldId(index))) {
            field.ty = stored(&field.ty);
        }
    }
    sequence(program);
    if machine.passes.contains(Pass::Simplify) {
        super::simplify(machine);
    }
    true
}

/// Variables, with the types that they have in the source.
type Variables = BTreeMap<Root, Type>;

fn overlaid_fields(program: &Program, probes: &[FunctionId]) -> Variables {
    let fields = program.fields.iter().enumerate();
    let mut fields: Variables = (fields.filter(|(_, field)| is_overlaid(&field.ty)))
        .map(|(index, field)| (Root::Field(FieldId(index)), field.ty.clone()))
        .collect();
    for (id, function) in program.functions.iter().enumerate() {
        if matches!(function.origin, Origin::Getter(_)) || probes.contains(&FunctionId(id)) {
            continue;
        }
        // A list that is handed on whole is read where it lies, but would have to be converted.
        function.body.each_expr(|expr| {
            if let Some(place) = read_place(expr).filter(|_| has_overlaid_list(&expr.ty)) {
                fields.remove(&place.root);
            }
        });
    }
    fields
}

/// The locals that start as a copy of a record in one of these fields. They keep its form.
fn copies(function: &Function, fields: &Variables) -> Variables {
    let mut copies = Variables::new();
    function.body.each_stmt(|stmt| {
        if let Stmt::Let(local, value) = stmt
            && read_place(value).is_some_and(|place| fields.contains_key(&place.root))
            && is_overlaid(&value.ty)
            && !has_overlaid_list(&value.ty)
        {
            copies.insert(Root::Local(*local), value.ty.clone());
        }
    });
    copies
}

fn has_overlaid_list(ty: &Type) -> bool {
    ty.contains(&|part| part.element().is_some_and(is_overlaid))
}

/// Rewrites one function.
struct Overlay<'a> {
    roots: Variables,
    locals: &'a mut Vec<Local>,
    free_label: usize,
}

impl VisitMut for Overlay<'_> {
    fn block(&mut self, block: &mut Block) {
        for mut stmt in std::mem::take(block) {
            let (mut out, loc) = (Vec::new(), stmt.loc().cloned());
            match &mut stmt {
                Stmt::Let(local, value) if self.roots.contains_key(&Root::Local(*local)) => {
                    self.stored_value(value);
                    self.locals[local.0].ty = value.ty.clone();
                }
                Stmt::Assign(place, value) if self.is_new_variant(place, value) => {
                    self.expr(value);
                    self.assign_variant(place, take(value), &mut out);
                    loc.inspect(|loc| fill_locs(&mut out, loc));
                    block.append(&mut out);
                    continue;
                }
                Stmt::Assign(place, value) | Stmt::Push(place, value)
                    if self.roots.contains_key(&place.root) =>
                {
                    self.stored_value(value);
                    self.place(place, Usage::Write);
                }
                _ => walk_stmt_mut(self, &mut stmt),
            }
            loc.inspect(|loc| fill_locs(&mut stmt, loc));
            block.push(stmt);
        }
    }

    fn expr(&mut self, expr: &mut Expr) {
        let (ExprKind::Read(place) | ExprKind::Length(place) | ExprKind::Pop(place)) =
            &mut expr.kind
        else {
            return walk_expr_mut(self, expr);
        };
        if !self.roots.contains_key(&place.root) {
            return walk_place_mut(self, place);
        }
        let mut start = Vec::new();
        self.bind_indices(place, &mut start);
        let (place, loc) = (place.clone(), expr.loc.clone());
        *expr = Expr::block(start, self.access(expr, &place));
        fill_locs(expr, &loc);
    }

    /// A member is written on its own only while it is live, so its tag needs no test.
    fn place(&mut self, place: &mut Place, _: Usage) {
        walk_place_mut(self, place);
        *place = self.moved(place);
    }
}

impl Overlay<'_> {
    /// The same place in the stored form.
    fn moved(&self, place: &Place) -> Place {
        let mut moved = place.clone();
        let Some(mut ty) = self.roots.get(&place.root) else {
            return moved;
        };
        for (access, new) in place.path.iter().zip(&mut moved.path) {
            if let Access::Member(member) = access {
                *new = Access::Member(home_of(ty, *member).0);
            }
            ty = access.ty(ty);
        }
        moved
    }

    /// The shared members on the way to a place, each with its position in the path and its record.
    fn shared_members(&self, place: &Place) -> Vec<(usize, usize, Type)> {
        let (mut ty, mut shared) = (&self.roots[&place.root], Vec::new());
        for (depth, access) in place.path.iter().enumerate() {
            if let Access::Member(member) = *access
                && home_of(ty, member).1
            {
                shared.push((depth, member, ty.clone()));
            }
            ty = access.ty(ty);
        }
        shared
    }

    /// What `expr` does with its place, whose indices are atoms.
    fn access(&mut self, expr: &Expr, place: &Place) -> Expr {
        let at = |place: Place, ty: Type| match expr.kind {
            ExprKind::Length(_) => Expr::new(ExprKind::Length(place), ty),
            ExprKind::Pop(_) => Expr::new(ExprKind::Pop(place), ty),
            _ => Expr::read(place, ty),
        };
        let (moved, mut start) = (self.moved(place), Vec::new());
        let source = match expr.kind {
            _ if !is_overlaid(&expr.ty) => None,
            ExprKind::Pop(_) => Some(self.hold(at(moved.clone(), stored(&expr.ty)), &mut start)),
            _ => Some(moved.clone()),
        };
        let mut value = match source {
            Some(source) => Expr::block(start, self.unpack(source, &expr.ty)),
            None => at(moved.clone(), expr.ty.clone()),
        };
        for (depth, member, record) in self.shared_members(place).into_iter().rev() {
            // A dead member is zero, in which an index can still fail.
            let rest = &place.path[depth + 1..];
            let mut dead = Expr::zero(expr.ty.clone());
            if rest.iter().any(|it| !matches!(it, Access::Member(_))) {
                let mut start = Vec::new();
                let mut zero = self.hold(Expr::zero(record.members()[member].clone()), &mut start);
                zero.path = rest.to_vec();
                dead = Expr::block(start, at(zero, expr.ty.clone()));
            }
            let outer = Place::new(moved.root, moved.path[..depth].to_vec());
            let is_live = has_tag(&outer, &record, &live_tags(&record, member));
            value = Expr::choose(is_live, value, dead);
        }
        value
    }

    /// Rewrites an expression to give its value in the stored form.
    fn stored_value(&mut self, value: &mut Expr) {
        match &mut value.kind {
            ExprKind::Read(place)
                if self.roots.contains_key(&place.root)
                    && self.shared_members(place).is_empty() =>
            {
                self.place(place, Usage::Read);
                value.ty = stored(&value.ty);
            }
            _ => {
                self.expr(value);
                *value = self.pack(take(value));
            }
        }
    }

    fn is_new_variant(&self, place: &Place, value: &Expr) -> bool {
        matches!(place.root, Root::Field(_))
            && self.roots.contains_key(&place.root)
            && is_overlaid(&value.ty)
            && literal_tag(value).is_some()
    }

    /// Stores member by member, so that those which stay as they are need not be touched.
    fn assign_variant(&mut self, place: &mut Place, value: Expr, out: &mut Block) {
        let (ty, tag) = (value.ty.clone(), literal_tag(&value));
        let parts = self.pack_members(value, out);
        self.bind_indices(place, out);
        let (moved, mut stores) = (self.moved(place), Vec::new());
        // By the tags under which they are live: the stores that clear members.
        let mut clearings: BTreeMap<Vec<usize>, Block> = BTreeMap::new();
        for (position, (home, part)) in homes(&ty).into_iter().zip(parts).enumerate() {
            let store = Stmt::Assign(moved.clone().then(Access::Member(position)), part);
            match home.tags.is_empty() || home.tags.iter().any(|&it| Some(it) == tag) {
                true => stores.push(store),
                false => clearings.entry(home.tags).or_default().push(store),
            }
        }
        for (tags, clearing) in clearings {
            // Even a store of zero to zero pays for a cold slot.
            let is_large = |store: &Stmt| store.operands()[0].ty.contains(&is_wide);
            match clearing.iter().any(is_large) {
                true => out.push(Stmt::If(has_tag(&moved, &ty, &tags), clearing, Vec::new())),
                false => stores.extend(clearing),
            }
        }
        out.append(&mut stores);
    }

    fn bind_indices(&mut self, place: &mut Place, out: &mut Block) {
        for index in place.indices_mut() {
            self.expr(index);
            if !is_atom(index) {
                bind(index, self.locals, out);
            }
        }
    }
}

/// Whether it takes more than half a slot, and so is likely not to share the tag's.
fn is_wide(ty: &Type) -> bool {
    ty.element().is_some() || ty.is_dynamic() || (ty.is_word() && type_limit(ty).bit_len() > 128)
}
