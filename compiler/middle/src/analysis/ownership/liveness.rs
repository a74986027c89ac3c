//! Liveness of values that are not words, member by member: finds the last uses, and the views that
//! are outlived by a write.
//!
//! The walk runs backwards. A loop is walked twice: first to learn what is live at its head.

use super::lenders;
use crate::analysis::{Uses, read_place, whole_local};
use prisma_ir::visit::Usage;
use prisma_ir::{
    Access, Block, Builtin, Code, Expr, ExprKind, Function, Label, LocalId, Place, Root, Stmt, Type,
};
use std::collections::{BTreeMap, HashMap};
use std::ops::Range;

/// A statement that mentions one local more often than this moves no part of it.
const MAX_MENTIONS: usize = 16;
/// So many elements can be known at once to be overwritten before they are read.
const MAX_HOLES: usize = 16;

/// A read whose value nothing reads again from the same place.
pub struct LastUse {
    pub local: LocalId,
    /// The place has an index.
    pub is_element: bool,
    pub is_argument: bool,
    /// It is an argument, and the place gets a part of the call's result.
    pub comes_back: bool,
    /// Each array of that result can only be the same array of the argument, or a new one.
    pub arrays_stay: bool,
    /// The views that would see what the new owner does.
    pub watchers: Vec<LocalId>,
}

pub struct Liveness {
    pub last_uses: HashMap<*const Expr, LastUse>,
    /// The locals that could point into other locals, with the places that they would point into.
    pub views: HashMap<LocalId, Vec<Place>>,
}

impl Liveness {
    pub fn of(function: &Function) -> Liveness {
        let mut walk = Walk {
            function,
            live: Live::new(),
            holes: Vec::new(),
            labels: Vec::new(),
            is_final: true,
            outlived: Vec::new(),
            found: Liveness {
                last_uses: HashMap::new(),
                views: possible_views(function),
            },
        };
        walk.block(&function.body);
        for view in walk.outlived {
            walk.found.views.remove(&view);
        }
        walk.found
    }
}

fn possible_views(function: &Function) -> HashMap<LocalId, Vec<Place>> {
    let uses = Uses::of(function);
    // `None` once a local is known to be no view.
    let mut direct: HashMap<LocalId, Option<Vec<Place>>> = HashMap::new();
    function.body.each_stmt(|stmt| {
        let (local, value) = match stmt {
            Stmt::Let(local, value) => (*local, value),
            Stmt::Assign(place, value) if let Some(local) = whole_local(place) => (local, value),
            _ => return,
        };
        if value.ty.is_word() || local.0 < function.parameters || uses[local.0].mutated {
            return;
        }
        let (known, lenders) = (
            direct.entry(local).or_insert(Some(Vec::new())),
            lenders(value),
        );
        match known {
            Some(places)
                if is_sequenced(value) && lenders.iter().all(|it| local_of(it).is_some()) =>
            {
                places.extend(lenders.into_iter().cloned())
            }
            _ => *known = None,
        }
    });
    // A view of a view also points into all that this does.
    let watched = |local: LocalId| {
        let (mut places, mut seen, mut next) = (direct[&local].clone()?, vec![local], 0);
        while let Some(place) = places.get(next).filter(|_| places.len() <= MAX_MENTIONS) {
            let other = local_of(place).filter(|other| !seen.contains(other));
            seen.extend(other);
            places.extend(
                other
                    .and_then(|it| direct.get(&it)?.clone())
                    .into_iter()
                    .flatten(),
            );
            next += 1;
        }
        (1..=MAX_MENTIONS)
            .contains(&places.len())
            .then_some((local, places))
    };
    direct.keys().copied().filter_map(watched).collect()
}

/// For each local, the set of its [`parts`] that may be used later.
type Live = BTreeMap<LocalId, u64>;

struct Walk<'a> {
    function: &'a Function,
    live: Live,
    /// Places that are assigned these values before anything else uses them.
    holes: Vec<(&'a Place, &'a Expr)>,
    /// What is live where `break` and `continue` go.
    labels: Vec<(Label, [Live; 2])>,
    /// Whether `live` is complete, which on the first walk of a loop it is not.
    is_final: bool,
    outlived: Vec<LocalId>,
    found: Liveness,
}

/// A read of a local by a statement.
struct Mention<'a> {
    expr: &'a Expr,
    place: &'a Place,
    /// The call that it is an argument of, or a part of one, with all mentions among those.
    call: Option<(&'a Expr, Range<usize>)>,
}

impl<'a> Walk<'a> {
    fn block(&mut self, block: &'a Block) {
        self.holes.clear();
        block.iter().rev().for_each(|stmt| self.stmt(stmt));
        self.holes.clear();
    }

    fn stmt(&mut self, stmt: &'a Stmt) {
        match stmt {
            Stmt::Let(local, _) => {
                self.live.remove(local);
                self.holes.retain(|hole| !is_indexed_by(hole.0, *local));
            }
            Stmt::Assign(place, value) => self.assign(place, value),
            Stmt::Update(place, ..) | Stmt::Push(place, _) => self.touch(place, Usage::Modify),
            Stmt::If(_, then, otherwise) => {
                let after = self.live.clone();
                self.block(then);
                let first = std::mem::replace(&mut self.live, after);
                self.block(otherwise);
                self.join(&first);
            }
            Stmt::While(label, _, body) => return self.repeat(*label, body, Some(stmt)),
            Stmt::For(counted) => self.repeat(counted.label, &counted.body, None),
            Stmt::Labelled(label, body) => {
                self.labels.push((*label, [self.live.clone(), Live::new()]));
                self.block(body);
                self.labels.pop();
            }
            Stmt::Break(label) | Stmt::Continue(label) => {
                let found = self.labels.iter().rfind(|each| each.0 == *label);
                let targets = &found.expect("a jump names an enclosing label").1;
                self.live = targets[usize::from(matches!(stmt, Stmt::Continue(_)))].clone();
                self.holes.clear();
            }
            Stmt::Return(_) | Stmt::Revert(..) | Stmt::Raise(..) => {
                self.live.clear();
                self.holes.clear();
            }
            Stmt::Eval(_) | Stmt::Require(..) | Stmt::Emit(..) | Stmt::Transfer { .. } => {}
            Stmt::Select(_) => unreachable!("a machine does not await"),
        }
        self.operands(stmt);
    }

    /// `test` evaluates its operands before each round.
    fn repeat(&mut self, label: Label, body: &'a Block, test: Option<&'a Stmt>) {
        let (after, is_final) = (std::mem::take(&mut self.live), self.is_final);
        for second in [false, true].into_iter().take(1 + usize::from(is_final)) {
            self.is_final = second;
            self.labels
                .push((label, [after.clone(), self.live.clone()]));
            self.block(body);
            self.labels.pop();
            self.join(&after);
            test.into_iter().for_each(|test| self.operands(test));
        }
        self.is_final = is_final;
    }

    fn join(&mut self, other: &Live) {
        for (&local, parts) in other {
            *self.live.entry(local).or_default() |= parts;
        }
    }

    fn assign(&mut self, place: &'a Place, value: &'a Expr) {
        let Some(local) = local_of(place) else { return };
        let before = self.live.get(&local).copied().unwrap_or_default();
        self.touch(place, Usage::Write);
        if self.function.locals[local.0].ty.is_word() {
            return;
        }
        if place.path.is_empty() {
            self.live.remove(&local);
        } else if place.indices().next().is_none() {
            let (outer, own) = parts(&self.function.locals[local.0].ty, &place.path);
            self.live.insert(local, (before & !(own & !REST)) | outer);
        }
        if !value.ty.is_word()
            && self.holes.len() < MAX_HOLES
            && place.indices().all(is_repeatable)
            && !is_indexed_by(place, local)
        {
            self.holes.push((place, value));
        }
    }

    /// Makes a place live.
    fn touch(&mut self, place: &Place, usage: Usage) {
        let Some(local) = local_of(place) else { return };
        let is_written = usage != Usage::Read;
        self.holes.retain(|(hole, _)| {
            !(hole.may_overlap(place) || is_written && is_indexed_by(hole, local))
        });
        let ty = &self.function.locals[local.0].ty;
        if ty.is_word() {
            return;
        }
        if is_written && self.is_final {
            let outlived = self.watchers(place, self.live.keys().copied());
            self.outlived.extend(outlived);
        }
        let (outer, own) = parts(ty, &place.path);
        *self.live.entry(local).or_default() |= outer | own;
    }

    fn watchers(&self, place: &Place, locals: impl Iterator<Item = LocalId>) -> Vec<LocalId> {
        let watches = |local: &LocalId| {
            let watched = self.found.views.get(local);
            watched.is_some_and(|all| all.iter().any(|it| it.may_overlap(place)))
        };
        locals.filter(watches).collect()
    }

    fn operands(&mut self, stmt: &'a Stmt) {
        let operands = stmt.operands();
        if !operands.iter().all(|it| is_sequenced(it)) {
            // It may jump anywhere, and use its locals in any order.
            self.holes.clear();
            for (_, targets) in self.labels.clone() {
                targets.iter().for_each(|target| self.join(target));
            }
            for operand in &operands {
                operand.each_place(|place, _| self.touch(place, Usage::Read));
            }
        } else if self.is_final {
            self.find_last_uses(stmt, &operands);
        }
        for operand in operands {
            operand.each_place(|place, usage| self.touch(place, usage));
        }
    }

    fn find_last_uses(&mut self, stmt: &Stmt, operands: &[&'a Expr]) {
        let mut all = Vec::new();
        operands.iter().for_each(|it| mentions(it, &mut all));
        let mut by_root: BTreeMap<Root, Vec<usize>> = BTreeMap::new();
        for (index, mention) in all.iter().enumerate() {
            by_root.entry(mention.place.root).or_default().push(index);
        }
        for (index, mention) in all.iter().enumerate() {
            let (place, rivals) = (mention.place, &by_root[&mention.place.root]);
            let Some(local) = local_of(place).filter(|_| !mention.expr.ty.is_word()) else {
                continue;
            };
            // A word is read in time if the same call takes it.
            let is_harmless = |&other: &usize| {
                let in_time = mention.call.as_ref().is_none_or(|it| it.1.contains(&other));
                other == index
                    || !all[other].place.may_overlap(place)
                    || (in_time && all[other].expr.ty.is_word())
            };
            let hole = self.holes.iter().find(|hole| hole.0 == place);
            let (_, own) = parts(&self.function.locals[local.0].ty, &place.path);
            let is_dead = hole.is_some() || self.live.get(&local).is_none_or(|it| it & own == 0);
            if !is_dead || rivals.len() > MAX_MENTIONS || !rivals.iter().all(is_harmless) {
                continue;
            }
            let mentioned = by_root.keys().filter_map(|root| match root {
                Root::Local(local) => Some(*local),
                _ => None,
            });
            let last_use = LastUse {
                local,
                is_element: place.indices().next().is_some(),
                is_argument: mention.call.is_some(),
                arrays_stay: mention
                    .call
                    .as_ref()
                    .is_some_and(|it| has_distinct_arrays(&it.0.ty)),
                comes_back: hole.is_some_and(|hole| self.comes_back(stmt, mention, hole.1)),
                watchers: self.watchers(place, self.live.keys().copied().chain(mentioned)),
            };
            self.found.last_uses.insert(mention.expr, last_use);
        }
    }

    /// Whether `filler` is the result of the call that takes an argument, or the last use of a part of it.
    fn comes_back(&self, stmt: &Stmt, argument: &Mention, filler: &Expr) -> bool {
        let Some((call, _)) = argument.call else {
            return false;
        };
        let is_moved = self
            .found
            .last_uses
            .contains_key(&std::ptr::from_ref(filler));
        std::ptr::eq(call, filler)
            || matches!(stmt, Stmt::Let(result, value) if std::ptr::eq(call, value)
                && is_moved
                && read_place(filler).is_some_and(|it| it.root == Root::Local(*result) && it.indices().next().is_none()))
    }
}

fn mentions<'a>(expr: &'a Expr, all: &mut Vec<Mention<'a>>) {
    let first = all.len();
    expr.operands().into_iter().for_each(|it| mentions(it, all));
    match &expr.kind {
        ExprKind::Read(place) | ExprKind::Length(place) if local_of(place).is_some() => {
            let call = None;
            all.push(Mention { expr, place, call });
        }
        ExprKind::Call(..) | ExprKind::Builtin(Builtin::Sort, _) => {
            let arguments = first..all.len();
            for mention in &mut all[first..] {
                mention.call.get_or_insert((expr, arguments.clone()));
            }
        }
        _ => {}
    }
}

/// Whether no array among the members of a type is of the type of another, or of a part of one.
fn has_distinct_arrays(ty: &Type) -> bool {
    let (mut pending, mut arrays) = (vec![ty], Vec::<&Type>::new());
    while let Some(part) = pending.pop() {
        pending.extend(part.members());
        if let Type::Array(..) = part {
            let holds = |outer: &Type, inner: &Type| outer.contains(&|it| it == inner);
            if arrays.iter().any(|it| holds(it, part) || holds(part, it)) {
                return false;
            }
            arrays.push(part);
        }
    }
    true
}

/// The one bit that stands for all further parts of a large value.
const REST: u64 = 1 << 63;

/// Each tuple or struct is a part, as is each of its members. Gives the sets of those around a
/// place, and of those in it. An element stands for its whole collection.
fn parts(mut ty: &Type, path: &[Access]) -> (u64, u64) {
    fn count(ty: &Type) -> usize {
        1 + ty.members().into_iter().map(count).sum::<usize>()
    }
    let bit = |position: usize| 1 << position.min(63);
    let (mut outer, mut first) = (0, 0);
    for access in path {
        let Access::Member(index) = access else { break };
        outer |= bit(first);
        first += 1 + ty
            .members()
            .into_iter()
            .take(*index)
            .map(count)
            .sum::<usize>();
        ty = access.ty(ty);
    }
    let own = (first..first + count(ty)).fold(0, |all, position| all | bit(position));
    (outer, own)
}

pub fn local_of(place: &Place) -> Option<LocalId> {
    match place.root {
        Root::Local(local) => Some(local),
        _ => None,
    }
}

/// Whether it holds no statement, and changes no local.
pub fn is_sequenced(expr: &Expr) -> bool {
    !expr.any_expr(|part| matches!(part.kind, ExprKind::Block(..) | ExprKind::Pop(_)))
}

/// Whether its value depends on locals alone.
pub fn is_repeatable(expr: &Expr) -> bool {
    !expr.any_expr(|part| match &part.kind {
        ExprKind::Read(place) | ExprKind::Length(place) => local_of(place).is_none(),
        ExprKind::Word(_) | ExprKind::Cast(_) | ExprKind::Binary(..) => false,
        _ => true,
    })
}

fn is_indexed_by(place: &Place, local: LocalId) -> bool {
    let mut found = false;
    for index in place.indices() {
        index.each_place(|read, _| found |= read.root == Root::Local(local));
    }
    found
}
