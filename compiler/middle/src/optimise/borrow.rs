//! Copy elision by function specialisation: works on fields in place, where a call would copy one.
//!
//! `wins(self.game)` becomes a call of a variant of `wins` that reads the field itself, and
//! `self.game = play(self.game)` one of a variant that writes it. Indices become parameters.

use crate::analysis::{Footprints, Uses, is_atom, read_place};
use crate::rewrite::{bounds_checks, rename_locals};
use prisma_ir::{
    Access, Block, CallGraph, Code, Expr, ExprKind, Function, FunctionId, Local, LocalId, Place,
    Program, Root, Stmt, Type, rebase, take,
};
use std::collections::{HashMap, HashSet};

/// Each round reaches one call deeper, or one more parameter.
const ROUNDS: usize = 8;
/// A larger function gets a variant only if that replaces it.
const MAX_COPIED_SIZE: usize = 60;
const MAX_VARIANTS: usize = 4;
/// How many statements after a method's call its result is looked for.
const FARTHEST_RESULT: usize = 4;

pub fn run(program: &mut Program, roots: &[FunctionId]) {
    let mut variants = HashMap::new();
    for _ in 0..ROUNDS {
        let reached = CallGraph::new(program).reachable(roots.iter().copied());
        let shapes = argument_shapes(program, &reached);
        if shapes.values().flatten().all(Option::is_none) {
            return;
        }
        let callees = program.functions.clone();
        let footprints = Footprints::new(program);
        let mut borrower = Borrower {
            callees: &callees,
            footprints,
            shapes,
            variants: &mut variants,
            new: Vec::new(),
            changed: false,
        };
        for (function, _) in program
            .functions
            .iter_mut()
            .zip(reached)
            .filter(|(_, reached)| *reached)
        {
            borrower.rewrite(function);
        }
        program.functions.extend(borrower.new);
        if !borrower.changed {
            return;
        }
    }
}

/// A place outside the caller, with the type of each index in place of its value.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Shape(Root, Vec<Step>);

#[derive(Clone, PartialEq, Eq, Hash)]
enum Step {
    Member(usize),
    Index(Type),
    Key(Type),
}

fn shape_of(argument: &Expr) -> Option<Shape> {
    let place = read_place(argument)
        .filter(|place| !argument.ty.is_word() && !matches!(place.root, Root::Local(_)))?;
    let step = |access: &Access| match access {
        Access::Member(index) => Step::Member(*index),
        Access::Index(index) => Step::Index(index.ty.clone()),
        Access::Key(key) => Step::Key(key.ty.clone()),
    };
    Some(Shape(place.root, place.path.iter().map(step).collect()))
}

type Shapes = HashMap<(FunctionId, usize), HashSet<Option<Shape>>>;

fn argument_shapes(program: &Program, reached: &[bool]) -> Shapes {
    let mut shapes = Shapes::new();
    for (function, _) in program
        .functions
        .iter()
        .zip(reached)
        .filter(|(_, reached)| **reached)
    {
        function.body.each_expr(|expr| {
            let ExprKind::Call(callee, arguments) = &expr.kind else {
                return;
            };
            for (position, argument) in arguments
                .iter()
                .enumerate()
                .filter(|(_, argument)| !argument.ty.is_word())
            {
                shapes
                    .entry((*callee, position))
                    .or_default()
                    .insert(shape_of(argument));
            }
        });
    }
    shapes
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Mode {
    Reads,
    /// The function returns the parameter's last value, alone or as the first of a pair.
    Writes,
}

struct Borrower<'a> {
    callees: &'a [Function],
    footprints: Footprints,
    shapes: Shapes,
    variants: &'a mut HashMap<(FunctionId, usize, Shape, Mode), Option<FunctionId>>,
    new: Vec<Function>,
    changed: bool,
}

impl Borrower<'_> {
    fn rewrite(&mut self, function: &mut Function) {
        let uses = Uses::of(function);
        let Function { locals, body, .. } = function;

        body.rewrite_blocks(|block| self.write_in_place(block, locals, &uses));
        body.rewrite_exprs(|expr| {
            let count = if let ExprKind::Call(_, arguments) = &expr.kind {
                arguments.len()
            } else {
                0
            };
            (0..count).any(|position| self.redirect(expr, position, Mode::Reads, locals));
        });
    }

    fn write_in_place(&mut self, block: &mut Block, locals: &mut [Local], uses: &[Uses]) {
        let mut pending = std::mem::take(block).into_iter();
        while let Some(mut stmt) = pending.next() {
            if let Stmt::Assign(place, call) = &mut stmt
                && takes_first(call, place, false)
                && self.redirect(call, 0, Mode::Writes, locals)
            {
                stmt = Stmt::Eval(take(call));
            } else if let Stmt::Let(pair, call) = &mut stmt
                && let [Stmt::Assign(place, value), following @ ..] = pending.as_slice()
                && read_place(value) == Some(&Place::local(*pair).then(Access::Member(0)))
                && takes_first(call, place, true)
                && uses[pair.0].is_fixed()
                && only_second_follows(*pair, following, uses)
                && self.redirect(call, 0, Mode::Writes, locals)
            {
                locals[pair.0].ty = call.ty.clone();
                pending.next();
                for stmt in pending.as_mut_slice().iter_mut().take(FARTHEST_RESULT) {
                    stmt.rewrite_places(|place, _| {
                        if place.root == Root::Local(*pair) {
                            place.path.remove(0);
                        }
                    });
                }
            }
            block.push(stmt);
        }
    }

    /// Makes a call use a variant for its argument at `position`, if that cannot be noticed.
    fn redirect(&mut self, call: &mut Expr, position: usize, mode: Mode, locals: &[Local]) -> bool {
        let ExprKind::Call(callee, arguments) = &mut call.kind else {
            return false;
        };
        let (Some(shape), Some(function)) =
            (shape_of(&arguments[position]), self.callees.get(callee.0))
        else {
            return false;
        };
        let place = read_place(&arguments[position])
            .expect("it has a shape")
            .clone();
        let (path, inside) = (
            self.footprints.of_path(&place, locals),
            self.footprints.of_function(*callee),
        );
        let is_disturbed = inside.writes.may_hold(place.root)
            || (mode == Mode::Writes && inside.reads.may_hold(place.root))
            || arguments[position + 1..]
                .iter()
                .any(|later| self.footprints.of(later, locals).conflicts(path));
        let kinds = self
            .shapes
            .get(&(*callee, position))
            .map_or(usize::MAX, HashSet::len);
        if is_disturbed
            || !(kinds == 1 || (kinds <= MAX_VARIANTS && function.body.size() <= MAX_COPIED_SIZE))
        {
            return false;
        }
        let variant = *self
            .variants
            .entry((*callee, position, shape, mode))
            .or_insert_with(|| {
                self.new
                    .push(variant(function, position, &place, mode, &self.footprints)?);
                Some(FunctionId(self.callees.len() + self.new.len() - 1))
            });
        let Some(variant) = variant else { return false };
        *callee = variant;
        arguments.splice(position..=position, place.indices().cloned());
        call.ty = variant_returns(function, mode);
        self.changed = true;
        true
    }
}

/// Whether a call's first argument is `place`, and its result is of that type or a pair.
fn takes_first(call: &Expr, place: &Place, gives_pair: bool) -> bool {
    let ExprKind::Call(_, arguments) = &call.kind else {
        return false;
    };
    let Some(first) = arguments
        .first()
        .filter(|first| read_place(first) == Some(place))
    else {
        return false;
    };
    place.indices().all(is_atom)
        && if gives_pair {
            call.ty.members().len() == 2
        } else {
            call.ty == first.ty
        }
}

fn only_second_follows(pair: LocalId, following: &[Stmt], uses: &[Uses]) -> bool {
    let mut seconds = 0;
    for stmt in following.iter().take(FARTHEST_RESULT) {
        stmt.each_place(|place, _| {
            seconds += usize::from(
                place.root == Root::Local(pair) && place.path.first() == Some(&Access::Member(1)),
            );
        });
    }
    seconds + 1 == uses[pair.0].reads
}

fn variant_returns(function: &Function, mode: Mode) -> Type {
    match mode {
        Mode::Reads => function.returns.clone(),
        Mode::Writes if function.returns == function.locals[0].ty => Type::unit(),
        Mode::Writes => function.returns.members()[1].clone(),
    }
}

fn variant(
    function: &Function,
    position: usize,
    place: &Place,
    mode: Mode,
    footprints: &Footprints,
) -> Option<Function> {
    let mut variant = Function {
        returns: variant_returns(function, mode),
        ..function.clone()
    };
    match mode {
        Mode::Reads => Uses::of(function)[position].is_fixed().then_some(())?,
        Mode::Writes => drop_returned_parameter(&mut variant, function)?,
    }
    let mut base = place.clone();
    let mut indices = Vec::new();
    for index in base.indices_mut() {
        *index = Expr::local(LocalId(position + indices.len()), index.ty.clone());
        indices.push(Local {
            name: "key".to_owned(),
            ty: index.ty.clone(),
        });
    }
    let gone = LocalId(usize::MAX);
    rename_locals(&mut variant.body, |local| match local.0.cmp(&position) {
        std::cmp::Ordering::Less => local,
        std::cmp::Ordering::Equal => gone,
        std::cmp::Ordering::Greater => LocalId(local.0 + indices.len() - 1),
    });
    variant.body.rewrite_places(|place, _| {
        if place.root == Root::Local(gone) {
            rebase(place, &base);
        }
    });
    variant.parameters = function.parameters + indices.len() - 1;
    variant.locals.splice(position..=position, indices);
    variant.body.splice(
        ..0,
        bounds_checks(&base, footprints.root_type(base.root, &[])),
    );
    Some(variant)
}

fn drop_returned_parameter(variant: &mut Function, original: &Function) -> Option<()> {
    let first = Expr::local(LocalId(0), original.locals[0].ty.clone());
    let mut all_do = true;
    variant.body.rewrite_stmts(|stmt| {
        let Stmt::Return(value) = stmt else { return };
        match &mut value.kind {
            ExprKind::Aggregate(pair) if pair.len() == 2 && pair[0] == first => {
                *value = take(&mut pair[1])
            }
            _ => all_do &= std::mem::replace(value, Expr::unit()) == first,
        }
    });
    all_do.then_some(())
}
