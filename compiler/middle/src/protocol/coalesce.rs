//! Copy coalescing and scalar replacement on the locals of an instance, which pays for each that it
//! saves: in `let players = [host, guest]`, no address is saved twice, and each can share its slot.

use super::checked_copies::save_after_checks;
use crate::analysis::{Uses, is_below, read_place, whole_local};
use crate::rewrite::{rename_locals, sequence};
use prisma_ir::{
    Access, BinaryOp, Block, Code, Expr, ExprKind, Failure, Function, Local, LocalId, Machine,
    Panic, Place, Root, Stmt, TEMPORARY, Type, add_local, bind, take,
};
use std::collections::{BTreeMap, HashMap};

/// Reading an element by an index that is not known takes a comparison for each.
const MAX_PARTS: usize = 4;

/// An array of shorter words packs well as it is.
const MIN_BITS: u16 = 128;

/// How many statements after a declaration its checks are looked for.
const FARTHEST_CHECK: usize = 16;

pub fn run(machine: &mut Machine) {
    let program = &mut machine.program;
    for protocol in &program.instances.protocols {
        let function = &mut program.functions[protocol.function.0];
        coalesce(function);
        replace_arrays(function);
        coalesce(function);
        // A word then takes only the bits that its checks leave. Every instance pays for those anew.
        save_after_checks(function, Type::is_word, FARTHEST_CHECK);
    }
    if !program.instances.protocols.is_empty() {
        sequence(program);
    }
}

/// For each local that never changes, the one that it is a copy of, if that never does either.
pub fn originals(function: &Function) -> BTreeMap<LocalId, LocalId> {
    let uses = Uses::of(function);
    let (mut originals, mut messages) = (BTreeMap::new(), Vec::new());
    function.body.each_stmt(|stmt| match stmt {
        // These exist only in their step, so they cannot be saved.
        Stmt::Select(arms) => messages.extend(arms.iter().flat_map(|arm| arm.message.clone())),
        Stmt::Let(copy, value) => {
            let original = read_place(value).and_then(whole_local);
            let is_same = |it: &LocalId| uses[it.0].is_fixed() && uses[copy.0].is_fixed();
            if let Some(original) = original.filter(|it| is_same(it) && !messages.contains(it)) {
                originals.insert(*copy, originals.get(&original).copied().unwrap_or(original));
            }
        }
        _ => {}
    });
    originals
}

/// Replaces such copies by their originals.
fn coalesce(function: &mut Function) {
    let originals = originals(function);
    for (copy, original) in &originals {
        if function.locals[original.0].name == TEMPORARY {
            function.locals[original.0].name = function.locals[copy.0].name.clone();
        }
    }
    function.body.rewrite_blocks(|block| {
        block.retain(|stmt| !matches!(stmt, Stmt::Let(copy, _) if originals.contains_key(copy)));
    });
    rename_locals(&mut function.body, |it| {
        originals.get(&it).copied().unwrap_or(it)
    });
}

/// Gives each element of a short array that never changes a local of its own.
fn replace_arrays(function: &mut Function) {
    let uses = Uses::of(function);
    let Function { locals, body, .. } = function;
    let mut parts: HashMap<LocalId, Vec<Expr>> = HashMap::new();
    let mut split = |local: LocalId, value: Expr, locals: &mut Vec<Local>| -> Block {
        let Local { name, ty } = locals[local.0].clone();
        let Type::Array(element, length @ 2..=MAX_PARTS) = &ty else {
            return Vec::new();
        };
        let is_wide =
            **element == Type::Address || element.as_int().is_some_and(|it| it.bits >= MIN_BITS);
        if !is_wide || !uses[local.0].is_fixed() {
            return Vec::new();
        }
        let at = |index| Place::local(local).then(Access::Index(Expr::number(index, Type::U256)));
        let is_copy = |it: &Expr| read_place(it).and_then(whole_local).is_some();
        let declare = |index: usize| {
            let part = add_local(locals, &format!("{name}_{index}"), Type::clone(element));
            let read = Expr::local(part, Type::clone(element));
            parts.entry(local).or_default().push(read);
            Stmt::Let(
                part,
                match &value.kind {
                    // No other element can have changed that local.
                    ExprKind::Aggregate(all)
                        if is_copy(&all[index]) && !value.any_stmt(|_| true) =>
                    {
                        all[index].clone()
                    }
                    _ => Expr::read(at(index), Type::clone(element)),
                },
            )
        };
        (0..*length).map(declare).collect()
    };
    let mut declarations: HashMap<LocalId, Block> = HashMap::new();
    for parameter in (0..function.parameters).map(LocalId) {
        declarations.insert(parameter, split(parameter, Expr::unit(), locals));
    }
    body.each_stmt(|stmt| {
        if let Stmt::Let(local, value) = stmt {
            declarations.insert(*local, split(*local, value.clone(), locals));
        }
    });
    body.rewrite_exprs(|expr| {
        if let ExprKind::Read(Place {
            root: Root::Local(local),
            path,
            ..
        }) = &mut expr.kind
            && let Some(parts) = parts.get(local)
        {
            expr.kind = match path.first_mut() {
                Some(Access::Index(index)) => element(parts, take(index), locals).kind,
                _ => ExprKind::Aggregate(parts.clone()),
            };
        }
    });
    body.rewrite_blocks(|block| {
        for mut stmt in std::mem::take(block) {
            let mut after = Vec::new();
            match &mut stmt {
                Stmt::Let(local, _) => after = declarations.remove(local).unwrap_or_default(),
                // Splitting builds such a copy again for the client, and does not save it.
                Stmt::Select(arms) => {
                    for read in arms.iter_mut().flat_map(|arm| &mut arm.client_reads) {
                        if let Some(parts) = parts.get(read) {
                            let Local { name, ty } = locals[read.0].clone();
                            *read = add_local(locals, &name, ty.clone());
                            block.push(Stmt::Let(
                                *read,
                                Expr::new(ExprKind::Aggregate(parts.clone()), ty),
                            ));
                        }
                    }
                }
                _ => {}
            }
            block.push(stmt);
            block.extend(after);
        }
    });
    let parameters = (0..function.parameters).filter_map(|it| declarations.remove(&LocalId(it)));
    body.splice(..0, parameters.flatten());
}

fn element(parts: &[Expr], mut index: Expr, locals: &mut Vec<Local>) -> Expr {
    if is_below(&index, parts.len()) {
        return parts[index.as_word().unwrap_or_default().to::<usize>()].clone();
    }
    let mut start = Vec::new();
    bind(&mut index, locals, &mut start);
    let compare =
        |op, number| Expr::binary(op, index.clone(), Expr::number(number, index.ty.clone()));
    start.push(Stmt::require(
        compare(BinaryOp::Lt, parts.len()),
        Failure::Panic(Panic::OutOfBounds),
    ));
    let earlier = parts.iter().enumerate().rev().skip(1);
    let chosen = earlier.fold(
        parts[parts.len() - 1].clone(),
        |otherwise, (number, part)| {
            Expr::choose(compare(BinaryOp::Eq, number), part.clone(), otherwise)
        },
    );
    Expr::block(start, chosen)
}
