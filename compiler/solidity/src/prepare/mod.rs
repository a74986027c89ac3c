//! Rewrites a program until each of its constructs has a counterpart in Solidity.

mod cache;
mod fields;
mod immutables;
mod jumps;
mod narrow;
mod operators;
mod results;
mod signatures;
mod tables;
mod widen;

pub use operators::{checks, is_byte, is_checked, wraps};
pub use results::taken_members;

use super::Dialect;
use super::declarable::gives_several;
use prisma_ir::{
    CallGraph, Code, Entry, Expr, Function, FunctionId, Machine, Program, Root, Type, roots,
    runtime_roots,
};
use prisma_middle::analysis::{Bounds, Footprints, read_place};
use prisma_middle::optimise;
use prisma_middle::protocol::assert_valid;
use prisma_middle::rewrite::{Target, sequence, sequence_for};
use prisma_source::Diagnostic;

/// solc lets no array grow beyond 2^64 elements.
const LENGTH_BITS: usize = 65;

type Rewrite = fn(&mut Program);

const ADAPTATIONS: &[(&str, Rewrite)] = &[
    ("separate-entries", signatures::separate_entries),
    (
        "inline-into-constructor",
        immutables::inline_into_constructor,
    ),
    ("flatten-fields", fields::flatten),
    ("operators", operators::lower),
    ("tables", tables::pack),
    ("sequence", sequence),
    ("cache", cache::run),
    ("widen", widen::run),
    ("simplify", |program| {
        optimise::simplify_program(program, &[])
    }),
];

pub struct Prepared {
    pub program: Program,
    /// By field.
    pub immutable: Vec<bool>,
    /// The entries that the fallback function serves.
    pub undeclared: Vec<Undeclared>,
}

/// An entry whose name, width or depth Solidity does not allow.
pub struct Undeclared {
    pub entry: Entry,
    pub signature: String,
    /// From the tuple of the arguments, if there are any, to the encoded results.
    pub function: FunctionId,
}

impl Prepared {
    pub fn roots(&self) -> impl Iterator<Item = FunctionId> {
        roots(&self.program).chain(self.undeclared.iter().map(|entry| entry.function))
    }

    pub fn runtime_roots(&self) -> impl Iterator<Item = FunctionId> {
        runtime_roots(&self.program).chain(self.undeclared.iter().map(|entry| entry.function))
    }
}

pub fn prepare(machine: &Machine, dialect: Dialect) -> Result<Prepared, Diagnostic> {
    let (mut program, immutable) = adapt(machine, dialect);
    let undeclared = signatures::narrow(&mut program)?;
    assert_valid(&program, "signatures");
    restrict(&mut program, dialect);
    Ok(Prepared {
        program,
        immutable,
        undeclared,
    })
}

/// Chooses the forms that are cheap in Solidity. Also tells which fields are immutables.
pub fn adapt(machine: &Machine, dialect: Dialect) -> (Program, Vec<bool>) {
    let mut adapted = machine.program.clone();
    let program = &mut adapted;
    narrow::run(program, &Bounds::of(machine, LENGTH_BITS));
    assert_valid(program, "narrow");
    for (name, rewrite) in ADAPTATIONS {
        rewrite(program);
        assert_valid(program, name);
    }
    let immutable = immutables::choose(program, dialect);
    assert_valid(program, "immutables");
    (adapted, immutable)
}

/// Leaves only the forms that Solidity has. Simplifying would undo this.
pub fn restrict(program: &mut Program, dialect: Dialect) {
    let (footprints, graph) = (Footprints::new(program), CallGraph::new(program));
    let mut each = |name: &str, rewrite: &dyn Fn(FunctionId, &mut Function)| {
        for (index, function) in program.functions.iter_mut().enumerate() {
            rewrite(FunctionId(index), function);
        }
        assert_valid(program, name);
    };
    each("build-by-member", &|id, function| {
        if function.body.any_expr(results::is_wide) && graph.is_recursive(id) {
            results::build_by_member(function);
        }
    });
    each("bind-operands", &|_, function| {
        operators::bind_repeated_operands(function, &footprints);
    });
    each("order", &|_, function| {
        sequence_for(function, &footprints, &Unordered(dialect));
    });
    each("take-apart", &|_, function| results::take_apart(function));
    each("flags", &|_, function| jumps::use_flags(function));
}

/// Solidity's two pipelines evaluate operands in different orders.
struct Unordered(Dialect);

impl Target for Unordered {
    fn keeps_order(&self) -> bool {
        false
    }

    fn stands_alone(&self, expr: &Expr) -> bool {
        // Early compilers add a word of zeros when they encode empty text straight from storage.
        let is_stored_text = read_place(expr)
            .is_some_and(|place| matches!(place.root, Root::Field(_)))
            && expr
                .ty
                .contains(&|part| matches!(part, Type::Bytes | Type::String));
        gives_several(expr) || (self.0 == Dialect::Early && is_stored_text)
    }

    /// The two values might live in different places, which `?:` does not allow.
    fn chooses_aggregates(&self) -> bool {
        false
    }
}
