//! Finds the results that are always the very object that a function was given, as those of `&mut`
//! parameters are. Solidity need not return them, and would allocate a zero value for each if it did.

use crate::declarable::is_spread;
use prisma_ir::{
    Access, Code, Expr, ExprKind, Function, FunctionId, LocalId, Program, Root, Stmt, Type,
};
use prisma_middle::analysis::{Keeping, Ownership, Uses, read_place, whole_local};
use std::collections::HashMap;

/// For each function and each of its [`results`], the position of the parameter that it is.
pub struct Lent(Vec<Vec<Option<usize>>>);

/// The values that Solidity returns for a result of this type.
pub fn results(ty: &Type) -> Vec<Type> {
    match ty.is_unit() || is_spread(ty) {
        true => ty.spread(),
        false => vec![ty.clone()],
    }
}

/// The expressions that a `return` gives for them, if it has one for each.
pub fn returned_parts(value: &Expr) -> Vec<&Expr> {
    match &value.kind {
        ExprKind::Aggregate(parts) if is_spread(&value.ty) => parts.iter().collect(),
        _ => vec![value],
    }
}

impl Lent {
    pub fn find(program: &Program, ownership: &Ownership) -> Lent {
        let functions = || program.functions.iter().enumerate();
        let returned =
            functions().map(|(id, it)| returned_parameters(FunctionId(id), it, ownership));
        let mut lent = Lent(returned.collect());
        functions().for_each(|(_, function)| lent.drop_nested_calls(function, ownership));
        // A function that passes its parameter on keeps it only if the callee does.
        let mut changed = true;
        while std::mem::take(&mut changed) {
            for (id, function) in functions() {
                for position in 0..lent.0[id].len() {
                    if lent.0[id][position]
                        .is_some_and(|it| !lent.keeps(function, LocalId(it), ownership))
                    {
                        (lent.0[id][position], changed) = (None, true);
                    }
                }
            }
        }
        lent
    }

    pub fn parameter(&self, function: FunctionId, result: usize) -> Option<usize> {
        self.0[function.0].get(result).copied().flatten()
    }

    /// The argument that a result of this expression is, if it is such a call.
    pub fn argument<'e>(&self, call: &'e Expr, result: usize) -> Option<&'e Expr> {
        match &call.kind {
            ExprKind::Call(callee, arguments) => Some(&arguments[self.parameter(*callee, result)?]),
            _ => None,
        }
    }

    /// Only a call that is a statement of its own can do without its result.
    fn drop_nested_calls(&mut self, function: &Function, ownership: &Ownership) {
        let mut nested: HashMap<FunctionId, isize> = HashMap::new();
        let mut count = |expr: &Expr, by: isize| {
            if let ExprKind::Call(callee, _) = expr.kind {
                *nested.entry(callee).or_default() += by;
            }
        };
        function.body.each_expr(|expr| count(expr, 1));
        function.body.each_stmt(|stmt| match stmt {
            Stmt::Let(_, call) | Stmt::Eval(call) => count(call, -1),
            Stmt::Assign(place, call)
                if self.argument(call, 0).is_some_and(|it| {
                    read_place(it) == Some(place) && ownership.moved(it).is_some()
                }) =>
            {
                count(call, -1)
            }
            _ => {}
        });
        for (callee, _) in nested.into_iter().filter(|it| it.1 > 0) {
            self.0[callee.0].clear();
        }
    }

    /// Whether a parameter is only ever assigned what it has been lent as.
    fn keeps(&self, function: &Function, parameter: LocalId, ownership: &Ownership) -> bool {
        let uses = Uses::of(function);
        let is_parameter = |argument: &Expr| moved_local(argument, ownership) == Some(parameter);
        // The locals that hold the parameter, or have it as these members.
        let mut holders: HashMap<LocalId, Vec<Vec<Access>>> = HashMap::new();
        let mut keeps = true;
        function.body.each_stmt(|stmt| {
            let (Stmt::Let(_, value) | Stmt::Assign(_, value)) = stmt else {
                return;
            };
            let is_given = |result: &usize| self.argument(value, *result).is_some_and(is_parameter);
            let path =
                |result| Vec::from_iter(is_spread(&value.ty).then_some(Access::Member(result)));
            let mut paths: Vec<_> = (0..results(&value.ty).len())
                .filter(is_given)
                .map(path)
                .collect();
            if let Some(place) = read_place(value).filter(|_| ownership.moved(value).is_some())
                && let Root::Local(local) = place.root
                && holders
                    .get(&local)
                    .is_some_and(|it| it.contains(&place.path))
            {
                paths.push(Vec::new());
            }
            match stmt {
                Stmt::Let(local, _) if !uses[local.0].assigned && !paths.is_empty() => {
                    _ = holders.insert(*local, paths)
                }
                Stmt::Assign(place, _) if whole_local(place) == Some(parameter) => {
                    keeps &= paths.contains(&Vec::new())
                }
                _ => {}
            }
        });
        keeps
    }
}

fn returned_parameters(
    id: FunctionId,
    function: &Function,
    ownership: &Ownership,
) -> Vec<Option<usize>> {
    let mut found: Option<Vec<Option<usize>>> = None;
    function.body.each_stmt(|stmt| {
        let Stmt::Return(value) = stmt else { return };
        // A sequence moves when it grows, and its zero value costs nothing.
        let given = returned_parts(value).into_iter().map(|part| {
            let is_fixed = matches!(part.ty, Type::Array(..) | Type::Struct(_) | Type::Tuple(_));
            let local = moved_local(part, ownership)
                .filter(|_| is_fixed && is_spread(&value.ty) != std::ptr::eq(part, value));
            local.map(|it| it.0).filter(|&it| it < function.parameters)
        });
        let given: Vec<Option<usize>> = given.collect();
        let all = found.get_or_insert(given.clone());
        for (position, known) in all.iter_mut().enumerate() {
            if given.get(position) != Some(&*known) {
                *known = None;
            }
        }
    });
    found
        .filter(|_| ownership.result(id) == Keeping::Owned)
        .unwrap_or_default()
}

fn moved_local(expr: &Expr, ownership: &Ownership) -> Option<LocalId> {
    ownership
        .moved(expr)
        .and(read_place(expr))
        .and_then(whole_local)
}
