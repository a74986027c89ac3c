//! Copy propagation and scalar replacement: removes locals that only copy something, and takes
//! apart those that only hold members.

use crate::analysis::{Footprints, Uses, read_place, whole_local};
use crate::rewrite::bounds_checks;
use prisma_ir::visit::Usage;
use prisma_ir::{
    Access, Block, Code, Environment, Expr, ExprKind, Function, Local, LocalId, Place, Root, Stmt,
    TEMPORARY, Type, add_local, bind, rebase,
};
use std::collections::{HashMap, HashSet};

/// How many statements on a copy's last use is looked for.
const MAX_USE_DISTANCE: usize = 64;

pub fn run(function: &mut Function, footprints: &Footprints) {
    split_aggregates(function);
    let uses = Uses::of(function);
    let parameters = function.parameters;
    let Function { locals, body, .. } = function;
    Forwarder {
        footprints,
        locals,
        parameters,
        uses,
        originals: HashMap::new(),
    }
    .block(body, (0..parameters).map(LocalId).collect());
}

struct Forwarder<'a> {
    footprints: &'a Footprints,
    locals: &'a mut Vec<Local>,
    parameters: usize,
    uses: Vec<Uses>,
    originals: HashMap<LocalId, Place>,
}

impl Forwarder<'_> {
    /// `declared` holds the locals of this very block.
    fn block(&mut self, block: &mut Block, mut declared: HashSet<LocalId>) {
        let mut pending = std::mem::take(block).into_iter();
        while let Some(mut stmt) = pending.next() {
            let inner: Vec<Block> = stmt.blocks_mut().into_iter().map(std::mem::take).collect();
            stmt.rewrite_places(|place, _| {
                if let Root::Local(local) = place.root
                    && let Some(original) = self.originals.get(&local)
                {
                    rebase(place, original);
                }
            });
            for (slot, inner) in stmt.blocks_mut().into_iter().zip(inner) {
                *slot = inner;
                self.block(slot, HashSet::new());
            }
            if let Stmt::Let(copy, value) = &stmt {
                if let Some(original) = read_place(value)
                    && (self.takes_over(*copy, original, &declared, pending.as_slice())
                        || self.can_refer(*copy, original, pending.as_slice()))
                {
                    block.extend(bounds_checks(
                        original,
                        self.footprints.root_type(original.root, self.locals),
                    ));
                    self.refer(*copy, original);
                    continue;
                }
                declared.insert(*copy);
            }
            block.push(stmt);
        }
    }

    /// Whether the original has no other use, so that the copy may even change it.
    fn takes_over(
        &self,
        copy: LocalId,
        original: &Place,
        declared: &HashSet<LocalId>,
        following: &[Stmt],
    ) -> bool {
        let Some(original) = whole_local(original).filter(|local| declared.contains(local)) else {
            return false;
        };
        let uses = self.uses[original.0];
        let is_settled = || {
            following.len() <= MAX_USE_DISTANCE
                && !following
                    .iter()
                    .any(|stmt| self.may_write(stmt, Root::Local(original)))
        };
        original != copy && uses.reads == 1 && !uses.mutated && (!uses.assigned || is_settled())
    }

    /// A later statement may also write `root` under a name that has not been replaced yet.
    fn may_write(&self, stmt: &Stmt, root: Root) -> bool {
        let mut writes_alias = false;
        stmt.each_place(|place, usage| {
            let is_alias =
                matches!(place.root, Root::Local(local) if self.originals.contains_key(&local));
            writes_alias |= is_alias && usage != Usage::Read;
        });
        writes_alias || self.footprints.of(stmt, self.locals).writes.may_hold(root)
    }

    fn can_refer(&self, copy: LocalId, original: &Place, following: &[Stmt]) -> bool {
        let is_fixed = |local: LocalId| self.uses[local.0].is_fixed();
        let is_stable = |index: &Expr| {
            matches!(
                index.kind,
                ExprKind::Word(_) | ExprKind::Environment(Environment::Sender)
            ) || read_place(index)
                .and_then(whole_local)
                .is_some_and(is_fixed)
        };
        let is_word = self.locals[copy.0].ty.is_word();
        match original.root {
            _ if !is_fixed(copy) || !original.indices().all(is_stable) => false,
            Root::Local(local) if original.path.is_empty() && is_fixed(local) => true,
            _ if is_word => false,
            // Solidity refers to these without copying, and without a second check of the bounds.
            Root::Local(local) if is_fixed(local) => original.indices().next().is_none(),
            _ => self.outlasts(copy, original.root, following),
        }
    }

    /// Whether `root` stays as it is for as long as `copy` is used, and that mostly in parts.
    fn outlasts(&self, copy: LocalId, root: Root, following: &[Stmt]) -> bool {
        let (mut seen, mut whole) = (0, 0);
        for stmt in following.iter().take(MAX_USE_DISTANCE) {
            if seen == self.uses[copy.0].reads {
                break;
            }
            stmt.each_place(|place, _| seen += usize::from(place.root == Root::Local(copy)));
            stmt.each_expr(|expr| {
                whole += usize::from(read_place(expr).and_then(whole_local) == Some(copy))
            });
            if self.may_write(stmt, root) {
                return false;
            }
        }
        seen == self.uses[copy.0].reads && whole <= 1
    }

    fn refer(&mut self, copy: LocalId, original: &Place) {
        let added = self.uses[copy.0];
        // A local that collects the values of several branches takes the copy's name too.
        let nameless = whole_local(original).filter(|local| {
            self.locals[local.0].name == TEMPORARY
                || (self.uses[local.0].assigned && local.0 >= self.parameters)
        });
        let mut add = |local: LocalId, uses: Uses| {
            let total = &mut self.uses[local.0];
            total.reads = total.reads + uses.reads - 1;
            total.assigned |= uses.assigned;
            total.mutated |= uses.mutated;
        };
        if let Root::Local(local) = original.root {
            add(local, added);
        }
        for index in original
            .indices()
            .filter_map(read_place)
            .filter_map(whole_local)
        {
            add(
                index,
                Uses {
                    reads: added.reads + 2,
                    ..Uses::default()
                },
            );
        }
        if let Some(local) = nameless {
            self.locals[local.0].name = self.locals[copy.0].name.clone();
        }
        self.originals.insert(copy, original.clone());
    }
}

/// A tuple or struct that is built from parts and used in parts needs no memory.
fn split_aggregates(function: &mut Function) {
    let uses = Uses::of(function);
    let Function { locals, body, .. } = function;
    let is_built = |value: &Expr| {
        matches!(value.kind, ExprKind::Aggregate(_) | ExprKind::Zero)
            && !value.ty.members().is_empty()
    };
    let mut splits = vec![false; locals.len()];
    body.each_stmt(|stmt| match stmt {
        Stmt::Let(local, value) => {
            splits[local.0] = is_built(value) && uses[local.0].whole_reads == 0
        }
        Stmt::Assign(place, value) if let Some(local) = whole_local(place) => {
            splits[local.0] &= is_built(value)
        }
        _ => {}
    });
    let mut members: HashMap<LocalId, Vec<LocalId>> = HashMap::new();
    for local in (0..splits.len()).filter(|&local| splits[local]) {
        let Local { name, ty } = locals[local].clone();
        let member = |(index, ty): (usize, &Type)| {
            let name = if name == TEMPORARY {
                name.clone()
            } else {
                format!("{name}_{index}")
            };
            add_local(locals, &name, ty.clone())
        };
        members.insert(
            LocalId(local),
            ty.members().into_iter().enumerate().map(member).collect(),
        );
    }
    if members.is_empty() {
        return;
    }
    let parts_of = |value: Expr| match value.kind {
        ExprKind::Aggregate(parts) => parts,
        _ => value
            .ty
            .members()
            .into_iter()
            .cloned()
            .map(Expr::zero)
            .collect(),
    };
    body.rewrite_blocks(|block| {
        for stmt in std::mem::take(block) {
            match stmt {
                Stmt::Let(local, value) if members.contains_key(&local) => {
                    block.extend(
                        members[&local]
                            .iter()
                            .zip(parts_of(value))
                            .map(|(&member, part)| Stmt::Let(member, part)),
                    );
                }
                Stmt::Assign(place, value)
                    if let Some(members) =
                        whole_local(&place).and_then(|local| members.get(&local)) =>
                {
                    let mut overlaps = false;
                    value.each_place(|read, _| overlaps |= read.root == place.root);
                    let mut parts = parts_of(value);
                    if overlaps {
                        parts.iter_mut().for_each(|part| bind(part, locals, block));
                    }
                    block.extend(
                        members
                            .iter()
                            .zip(parts)
                            .map(|(&member, part)| Stmt::Assign(Place::local(member), part)),
                    );
                }
                stmt => block.push(stmt),
            }
        }
    });
    body.rewrite_places(|place, _| {
        if let (Root::Local(local), Some(Access::Member(index))) = (place.root, place.path.first())
            && let Some(members) = members.get(&local)
        {
            place.root = Root::Local(members[*index]);
            place.path.remove(0);
        }
    });
}
