//! Decides which locals are owners, on a graph of the last uses.
//!
//! A local that nothing changes becomes one if an owner *wants* its value, and if it gets its own
//! values *free*: newly made, or from the last use of an owner. Otherwise it would only be copied
//! into sooner, and perhaps for nothing.

use super::liveness::{LastUse, Liveness, local_of};
use super::{Holder, Keeping, Move, Ownership, Records};
use crate::analysis::{Uses, read_place};
use prisma_ir::{
    Builtin, Code, Expr, ExprKind, Function, FunctionId, LocalId, Program, Stmt, Type,
};
use std::collections::{HashMap, HashSet};

/// Stands for the built-ins that change their argument in place.
const BUILTIN: Holder = (FunctionId(usize::MAX), None);

/// A last use, whose value goes to a holder.
struct Flow {
    expr: *const Expr,
    last_use: LastUse,
    from: Holder,
    to: Holder,
}

#[derive(Default)]
struct Node {
    /// Positions among the flows.
    incoming: Vec<usize>,
    outgoing: Vec<usize>,
    has_free_value: bool,
    /// How many of its values would have to be copied.
    copies: usize,
    /// It may be a `&` parameter, which a single caller should not make all others copy.
    is_cautious: bool,
}

#[derive(Default)]
struct Graph {
    nodes: HashMap<Holder, Node>,
    flows: Vec<Flow>,
    /// Each with the locals that it would point into.
    views: HashMap<Holder, Vec<Holder>>,
}

/// Adds to the owners that `ownership` has already.
pub fn infer(program: &Program, records: Records, moves: bool, ownership: &mut Ownership) {
    let mut graph = Graph::default();
    for function in &program.functions {
        function.body.each_expr(|expr| {
            if let ExprKind::Call(callee, _) = expr.kind {
                ownership.keeping.insert((callee, None), Keeping::Owned);
            }
        });
    }
    if !moves {
        return;
    }
    ownership.keeping.insert(BUILTIN, Keeping::Owned);
    for (index, function) in program.functions.iter().enumerate() {
        let is_called = ownership.result(FunctionId(index)) == Keeping::Owned;
        graph.add_function(FunctionId(index), function, records, is_called);
    }
    graph.spread(&mut ownership.keeping);
    graph.finish(ownership);
}

impl Graph {
    fn add_function(
        &mut self,
        id: FunctionId,
        function: &Function,
        records: Records,
        is_called: bool,
    ) {
        let holder = |local: LocalId| (id, Some(local));
        let mut liveness = Liveness::of(function);
        let sure = surely_moved(function, &liveness);
        for (index, uses) in Uses::of(function)[..function.parameters].iter().enumerate() {
            let node = self.nodes.entry(holder(LocalId(index))).or_default();
            node.is_cautious = uses.is_fixed() && !sure.contains(&LocalId(index));
            node.copies += usize::from(!is_called);
        }
        let mut add = |value: &Expr, to: Holder| self.add(value, id, to, records, &mut liveness);
        function.body.each_stmt(|stmt| match stmt {
            Stmt::Let(local, value) => add(value, holder(*local)),
            Stmt::Assign(place, value) | Stmt::Push(place, value) => local_of(place)
                .into_iter()
                .for_each(|it| add(value, holder(it))),
            Stmt::Return(value) => add(value, (id, None)),
            _ => {}
        });
        function.body.each_expr(|expr| match &expr.kind {
            ExprKind::Call(callee, arguments) => {
                for (index, argument) in arguments.iter().enumerate() {
                    add(argument, (*callee, Some(LocalId(index))));
                }
            }
            ExprKind::Builtin(Builtin::Sort, arguments) => add(&arguments[0], BUILTIN),
            _ => {}
        });
        for (view, places) in liveness.views {
            let watched = places.iter().filter_map(local_of).map(holder);
            self.views.insert(holder(view), watched.collect());
        }
    }

    fn add(
        &mut self,
        value: &Expr,
        within: FunctionId,
        to: Holder,
        records: Records,
        liveness: &mut Liveness,
    ) {
        let in_memory =
            |ty: &Type| !ty.is_word() && (records == Records::InMemory || ty.members().is_empty());
        if value.ty.is_unit() || !value.ty.contains(&in_memory) {
            return;
        }
        let node = self.nodes.entry(to).or_default();
        match &value.kind {
            ExprKind::Zero => {}
            ExprKind::Aggregate(_) | ExprKind::If(..) | ExprKind::Cast(_) => {
                node.has_free_value |=
                    matches!(value.kind, ExprKind::Aggregate(_)) && value.ty.members().is_empty();
                for part in value.operands() {
                    self.add(part, within, to, records, liveness);
                }
            }
            ExprKind::Read(_) => {
                node.copies += 1;
                let expr = std::ptr::from_ref(value);
                let Some(last_use) = liveness.last_uses.remove(&expr) else {
                    return;
                };
                let from = (within, Some(last_use.local));
                node.incoming.push(self.flows.len());
                self.nodes
                    .entry(from)
                    .or_default()
                    .outgoing
                    .push(self.flows.len());
                self.flows.push(Flow {
                    expr,
                    last_use,
                    from,
                    to,
                });
            }
            ExprKind::Bytes(_) | ExprKind::Block(..) | ExprKind::Builtin(Builtin::Slice, _) => {
                node.copies += 1
            }
            _ => node.has_free_value = true,
        }
    }

    fn spread(&mut self, keeping: &mut HashMap<Holder, Keeping>) {
        let mut wanted: HashSet<Holder> = keeping.keys().copied().collect();
        let mut pending: Vec<Holder> = wanted.iter().copied().collect();
        while let Some(holder) = pending.pop() {
            for &flow in self.nodes.get(&holder).iter().flat_map(|it| &it.incoming) {
                let Flow { from, last_use, .. } = &self.flows[flow];
                if !last_use.is_element && wanted.insert(*from) {
                    pending.push(*from);
                }
            }
        }
        let is_free = |node: &Node| node.copies == 0 || (node.has_free_value && !node.is_cautious);
        for holder in &wanted {
            if self.nodes.get(holder).is_none_or(is_free) {
                keeping.insert(*holder, Keeping::Owned);
            }
        }
        pending.extend(keeping.keys());
        while let Some(owner) = pending.pop() {
            let outgoing = self
                .nodes
                .get_mut(&owner)
                .map(|it| std::mem::take(&mut it.outgoing));
            for to in outgoing
                .into_iter()
                .flatten()
                .map(|flow| self.flows[flow].to)
            {
                let node = self.nodes.entry(to).or_default();
                (node.copies, node.has_free_value) = (node.copies - 1, true);
                if wanted.contains(&to)
                    && is_free(node)
                    && keeping.insert(to, Keeping::Owned).is_none()
                {
                    pending.push(to);
                }
            }
        }
    }

    fn finish(mut self, ownership: &mut Ownership) {
        let is_owner = |holder: &Holder| ownership.keeping.contains_key(holder);
        self.views
            .retain(|view, watched| !is_owner(view) && watched.iter().any(is_owner));
        for flow in self.flows.iter().filter(|flow| is_owner(&flow.from)) {
            // A parameter or a view that only reads borrows instead.
            let is_read_only = flow.last_use.is_argument || self.views.contains_key(&flow.to);
            if is_read_only && !is_owner(&flow.to) {
                continue;
            }
            let LastUse {
                is_element,
                comes_back,
                arrays_stay,
                watchers,
                ..
            } = &flow.last_use;
            let kind = match (is_element, *comes_back && *arrays_stay) {
                (false, _) => Move::Whole,
                (true, false) => Move::Element,
                (true, true) => Move::Lent,
            };
            ownership.moves.insert(flow.expr, kind);
            if !comes_back && flow.to != (flow.from.0, None) {
                ownership.emptied.insert(flow.from);
            }
            for &watcher in watchers {
                self.views.remove(&(flow.from.0, Some(watcher)));
            }
        }
        let views = self.views.into_keys().map(|view| (view, Keeping::Borrowed));
        ownership.keeping.extend(views);
    }
}

/// The locals that are used up as a whole, before the function can branch off or return.
fn surely_moved(function: &Function, liveness: &Liveness) -> HashSet<LocalId> {
    let mut moved = HashSet::new();
    for stmt in &function.body {
        for operand in stmt.operands() {
            operand.each_expr(|expr| {
                let whole = read_place(expr).filter(|place| place.path.is_empty());
                if liveness.last_uses.contains_key(&std::ptr::from_ref(expr)) {
                    moved.extend(whole.and_then(local_of));
                }
            });
        }
        if stmt.any_stmt(|inner| matches!(inner, Stmt::Return(_))) {
            break;
        }
    }
    moved
}
