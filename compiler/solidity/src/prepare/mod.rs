//! Rewrites a program until each of its constructs has a counterpart in Solidity.

mod cache;
mod fields;
mod immutables;
mod jumps;
mod narrow;
mod operators;
mod records;
mod results;
mod signatures;
mod tables;
mod widen;

pub use operators::{checks, is_byte, is_checked, wraps};
pub use results::taken_members;

use super::Dialect;
use super::declarable::gives_several;
use prisma_fork::Fork;
use prisma_ir::{
    CallGraph, Code, Entry, Expr, FunctionId, Machine, Pass, Passes, Pipeline, Program, Root, Type,
    assert_valid, roots, runtime_roots,
};
use prisma_middle::analysis::{Bounds, Footprints, read_place};
use prisma_middle::optimise;
use prisma_middle::rewrite::{Target, sequence, sequence_for};
use prisma_source::Diagnostic;

/// solc lets no array grow beyond 2^64 elements.
const LENGTH_BITS: usize = 65;

/// These choose the forms that are cheap in Solidity.
const ADAPTATIONS: &Pipeline<Adaptation> = &[
    (Pass::ShareVariants, |it| {
        _ = optimise::share_variants(&mut it.machine)
    }),
    (Pass::ClearHashes, |it| {
        optimise::clear_dead(&mut it.machine, it.fork.costs())
    }),
    (Pass::Narrow, |it| {
        let bounds = Bounds::of(&mut it.machine, LENGTH_BITS);
        narrow::run(it.program(), &bounds);
    }),
    (Pass::SeparateEntries, |it| {
        signatures::separate_entries(it.program())
    }),
    (Pass::InlineIntoConstructor, |it| {
        immutables::inline_into_constructor(it.program())
    }),
    (Pass::Records, |it| records::gather(it.program())),
    (Pass::FlattenFields, |it| fields::flatten(it.program())),
    (Pass::Operators, |it| operators::lower(it.program())),
    (Pass::Tables, |it| tables::pack(it.program())),
    (Pass::Sequence, |it| sequence(it.program())),
    (Pass::Cache, |it| cache::run(it.program())),
    (Pass::Widen, |it| widen::run(it.program())),
    (Pass::SimplifySolidity, |it| {
        optimise::simplify_program(it.program(), &[])
    }),
    (Pass::Immutables, |it| {
        it.immutable = immutables::choose(&mut it.machine.program, Dialect::of(it.fork));
    }),
];

/// These leave only the forms that Solidity has. Simplifying would undo them.
const RESTRICTIONS: &Pipeline<Restriction> = &[
    (Pass::BuildByMember, |it| {
        for (index, function) in it.program.functions.iter_mut().enumerate() {
            if function.body.any_expr(results::is_wide) && it.graph.is_recursive(FunctionId(index))
            {
                results::build_by_member(function);
            }
        }
    }),
    (Pass::BindOperands, |it| {
        for function in &mut it.program.functions {
            operators::bind_repeated_operands(function, &it.footprints);
        }
    }),
    (Pass::Order, |it| {
        for function in &mut it.program.functions {
            sequence_for(function, &it.footprints, &Unordered(it.dialect));
        }
    }),
    (Pass::TakeApart, |it| {
        it.program
            .functions
            .iter_mut()
            .for_each(results::take_apart)
    }),
    (Pass::Flags, |it| {
        it.program.functions.iter_mut().for_each(jumps::use_flags)
    }),
];

struct Adaptation {
    machine: Machine,
    fork: Fork,
    immutable: Vec<bool>,
}

impl Adaptation {
    fn program(&mut self) -> &mut Program {
        &mut self.machine.program
    }
}

/// A program, with what was known of it before the first restriction.
struct Restriction {
    program: Program,
    footprints: Footprints,
    graph: CallGraph,
    dialect: Dialect,
}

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

pub fn prepare(machine: &Machine, fork: Fork) -> Result<Prepared, Diagnostic> {
    let (mut program, immutable) = adapt(machine, fork);
    let undeclared = signatures::narrow(&mut program)?;
    assert_valid(&program, "signatures");
    Ok(Prepared {
        program: restrict(program, fork, machine.passes),
        immutable,
        undeclared,
    })
}

/// Also tells which fields are immutables.
pub fn adapt(machine: &Machine, fork: Fork) -> (Program, Vec<bool>) {
    let mut it = Adaptation {
        machine: machine.clone(),
        fork,
        immutable: Vec::new(),
    };
    machine.passes.run(ADAPTATIONS, &mut it, |pass, it| {
        assert_valid(it.program(), pass)
    });
    it.immutable.resize(it.machine.program.fields.len(), false);
    (it.machine.program, it.immutable)
}

pub fn restrict(program: Program, fork: Fork, passes: Passes) -> Program {
    let mut it = Restriction {
        footprints: Footprints::new(&program),
        graph: CallGraph::new(&program),
        dialect: Dialect::of(fork),
        program,
    };
    passes.run(RESTRICTIONS, &mut it, |pass, it| {
        assert_valid(&it.program, pass)
    });
    it.program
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
