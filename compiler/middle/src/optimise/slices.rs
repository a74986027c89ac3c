//! Function specialisation by type: passes an array as it is, where a slice is asked for.
//!
//! The front end copies the array into a new `Vec`, and after a `&mut` call back again. If nothing
//! that this `Vec` reaches could tell it from the array, it becomes the array, and each function
//! that it is passed to gets a variant for that type.

use super::copies;
use crate::analysis::{Footprints, read_place, whole_local};
use alloy_primitives::U256;
use prisma_ir::visit::{VisitMut, walk_expr_mut, walk_stmt_mut};
use prisma_ir::{
    Access, Block, Builtin, Code, Expr, ExprKind, For, Function, FunctionId, Local, LocalId, Place,
    Program, Root, Stmt, Type, awaits,
};
use std::collections::HashMap;

const MAX_VARIANTS: usize = 4;
/// If a function's conversions cannot all go, so many are tried one by one.
const MAX_TRIES: usize = 8;

pub fn run(program: &mut Program) {
    let mut specialiser = Specialiser {
        footprints: Footprints::new(program),
        functions: &mut program.functions,
        variants: HashMap::new(),
    };
    // This also reaches the variants that are added on the way.
    let mut index = 0;
    while index < specialiser.functions.len() {
        specialiser.simplify(index);
        index += 1;
    }
}

struct Specialiser<'a> {
    footprints: Footprints,
    functions: &'a mut Vec<Function>,
    /// By the types of their parameters. `None` if there is none, or while it is being made.
    variants: HashMap<FunctionId, HashMap<Vec<Type>, Option<FunctionId>>>,
}

impl Specialiser<'_> {
    fn simplify(&mut self, index: usize) {
        let (function, mut converted) = (&self.functions[index], Vec::new());
        let mut find = |block: &Block| {
            let found = block
                .windows(2)
                .filter_map(|pair| self.conversion(pair, &function.locals));
            converted.extend(found.map(|(local, _)| local));
        };
        find(&function.body);
        function
            .body
            .each_stmt(|stmt| stmt.blocks().into_iter().for_each(&mut find));
        // Clients know the types of the protocol's locals.
        if converted.is_empty() || awaits(&function.body) || self.remove(index, &converted) {
            return;
        }
        for local in converted.iter().take(MAX_TRIES) {
            self.remove(index, &[*local]);
        }
    }

    /// Tells whether the conversions into these locals could be left out.
    fn remove(&mut self, index: usize, converted: &[LocalId]) -> bool {
        let mut function = self.functions[index].clone();
        let Function { locals, body, .. } = &mut function;
        body.rewrite_blocks(|block| {
            for stmt in std::mem::take(block) {
                block.push(stmt);
                let start = block.len().saturating_sub(2);
                let found = self.conversion(&block[start..], locals);
                if let Some((local, array)) = found.filter(|it| converted.contains(&it.0)) {
                    block.splice(start.., [Stmt::Let(local, array)]);
                }
            }
        });
        let is_removed = self.retype(&mut function) == Some(false);
        if is_removed {
            copies::run(&mut function, &self.footprints);
            self.functions[index] = function;
        }
        is_removed
    }

    /// The local that two statements fill with the elements of an array, and a read of that array.
    fn conversion(&self, pair: &[Stmt], locals: &[Local]) -> Option<(LocalId, Expr)> {
        let [Stmt::Let(local, empty), Stmt::For(counted)] = pair else {
            return None;
        };
        let (target, element) = match &counted.body[..] {
            [Stmt::Push(target, element)] => (target, element),
            [Stmt::Let(item, element), Stmt::Push(target, read)]
                if read_place(read).and_then(whole_local) == Some(*item) =>
            {
                (target, element)
            }
            _ => return None,
        };
        let array = self.whole_array(counted, read_place(element)?, target, locals)?;
        (empty.kind == ExprKind::Zero && whole_local(target) == Some(*local))
            .then_some((*local, array))
    }

    /// A read of the array whose elements a loop runs over, if it does not write that array's indices.
    fn whole_array(
        &self,
        counted: &For,
        element: &Place,
        written: &Place,
        locals: &[Local],
    ) -> Option<Expr> {
        let mut array = element.clone();
        let counter = Access::Index(Expr::local(counted.counter, counted.end.ty.clone()));
        let mut is_whole =
            array.path.pop() == Some(counter) && counted.start.as_word() == Some(U256::ZERO);
        for index in array.indices() {
            let read = read_place(index).and_then(whole_local).map(Root::Local);
            is_whole &= index.as_word().is_some()
                || read.is_some_and(|it| it != Root::Local(counted.counter) && it != written.root);
        }
        let ty = array
            .ty(self.footprints.root_type(array.root, locals))
            .clone();
        is_whole &= matches!(ty, Type::Array(_, length) if counted.end.as_word() == Some(U256::from(length)));
        is_whole.then(|| Expr::read(array, ty))
    }

    /// Gives each local and expression the type that follows from those of the parameters and the
    /// declarations. Tells whether the result has a new type, unless some code needs the old ones.
    fn retype(&mut self, function: &mut Function) -> Option<bool> {
        let mut retyper = Retyper {
            specialiser: self,
            locals: &mut function.locals,
            returns: None,
            is_valid: true,
        };
        retyper.block(&mut function.body);
        let returns = retyper.returns.unwrap_or(function.returns.clone());
        retyper
            .is_valid
            .then(|| std::mem::replace(&mut function.returns, returns) != function.returns)
    }

    fn variant(&mut self, callee: FunctionId, parameters: Vec<Type>) -> Option<FunctionId> {
        let known = self.variants.entry(callee).or_default();
        if known.contains_key(&parameters) || known.len() == MAX_VARIANTS {
            return known.get(&parameters).copied().flatten();
        }
        known.insert(parameters.clone(), None);
        let mut function = self.functions[callee.0].clone();
        (!awaits(&function.body)).then_some(())?;
        for (local, ty) in function.locals.iter_mut().zip(&parameters) {
            local.ty = ty.clone();
        }
        self.retype(&mut function)?;
        let id = FunctionId(self.functions.len());
        self.functions.push(function);
        self.variants
            .entry(callee)
            .or_default()
            .insert(parameters, Some(id));
        Some(id)
    }
}

struct Retyper<'a, 'b> {
    specialiser: &'a mut Specialiser<'b>,
    locals: &'a mut Vec<Local>,
    returns: Option<Type>,
    is_valid: bool,
}

impl Retyper<'_, '_> {
    fn type_of(&self, place: &Place) -> &Type {
        place.ty(self
            .specialiser
            .footprints
            .root_type(place.root, self.locals))
    }

    /// One assignment for a loop that copies each element of an array to another of its type.
    fn assignment(&self, counted: &For) -> Option<Stmt> {
        let [Stmt::Assign(target, value)] = &counted.body[..] else {
            return None;
        };
        let whole = |element| {
            self.specialiser
                .whole_array(counted, element, target, self.locals)
        };
        let (from, to) = (whole(read_place(value)?)?, whole(target)?);
        let to_place = read_place(&to)?.clone();
        (from.ty == to.ty && read_place(&from)?.root != to_place.root)
            .then_some(Stmt::Assign(to_place, from))
    }
}

fn types(operands: Vec<&Expr>) -> Vec<Type> {
    operands.into_iter().map(|it| it.ty.clone()).collect()
}

impl VisitMut for Retyper<'_, '_> {
    fn stmt(&mut self, stmt: &mut Stmt) {
        let before = types(stmt.operands());
        walk_stmt_mut(self, stmt);
        self.is_valid &= match &*stmt {
            Stmt::Let(local, value) => {
                self.locals[local.0].ty = value.ty.clone();
                true
            }
            Stmt::Assign(place, value) => *self.type_of(place) == value.ty,
            Stmt::Push(place, _) if matches!(self.type_of(place), Type::Array(..)) => false,
            Stmt::Return(value) => *self.returns.get_or_insert(value.ty.clone()) == value.ty,
            Stmt::Eval(_) => true,
            _ => before == types(stmt.operands()),
        };
        if let Stmt::For(counted) = stmt
            && let Some(assignment) = self.assignment(counted)
        {
            *stmt = assignment;
        }
    }

    fn expr(&mut self, expr: &mut Expr) {
        let before = types(expr.operands());
        walk_expr_mut(self, expr);
        let after = types(expr.operands());
        match &mut expr.kind {
            ExprKind::Read(place) => expr.ty = self.type_of(place).clone(),
            ExprKind::Pop(place) => {
                self.is_valid &= !matches!(self.type_of(place), Type::Array(..))
            }
            // Only a local, or a member of one, can have become an array.
            ExprKind::Length(place) if let Type::Array(_, length) = *self.type_of(place) => {
                expr.kind = ExprKind::Word(U256::from(length))
            }
            _ if before == after => {}
            ExprKind::Call(callee, _)
                if let Some(variant) = self.specialiser.variant(*callee, after.clone()) =>
            {
                *callee = variant;
                expr.ty = self.specialiser.functions[variant.0].returns.clone();
            }
            ExprKind::Aggregate(_) if matches!(expr.ty, Type::Tuple(_)) => {
                expr.ty = Type::Tuple(after.into())
            }
            ExprKind::Builtin(Builtin::Sort, _) => expr.ty = after[0].clone(),
            _ => self.is_valid = false,
        }
    }
}
