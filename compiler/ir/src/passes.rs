//! The registry of passes: the name of each, what it needs, and whether it may be left out.
//!
//! Each stage keeps a [`Pipeline`], which gives its passes their code and their order.

use std::fmt;
use std::str::FromStr;

/// The form of the program that a pass works on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stage {
    /// The IR, on its way to a state machine. Both back ends start from the result.
    Protocol,
    /// The IR, as the bytecode back end prepares it.
    Preparation,
    /// The homes of the fields, in the bytecode back end.
    Layout,
    /// The bytecode back end's graph.
    Graph,
    /// The bytecode back end's assembly.
    Assembly,
    /// The IR, as the Solidity back end rewrites it.
    Solidity,
}

#[derive(PartialEq, Eq)]
enum Presence {
    Required,
    Optional,
}

struct Row {
    name: &'static str,
    stage: Stage,
    presence: Presence,
    needs: &'static [Pass],
    summary: &'static str,
}

macro_rules! registry {
    ($($stage:ident {
        $($presence:ident $pass:ident $name:literal $(needs $($need:ident),+)?: $summary:literal,)*
    })*) => {
        /// A pass of any stage.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub enum Pass {
            $($(#[doc = $summary] $pass,)*)*
        }

        impl Pass {
            /// Each comes after those that it needs.
            pub const ALL: &[Pass] = &[$($(Pass::$pass,)*)*];
        }

        const ROWS: &[Row] = &[$($(Row {
            name: $name,
            stage: Stage::$stage,
            presence: Presence::$presence,
            needs: &[$($(Pass::$need),+)?],
            summary: $summary,
        },)*)*];
    };
}

registry! {
    Protocol {
        Required NormalForm "normal-form": "Makes each await a statement of its protocol.",
        Optional Slices "slices" needs NormalForm: "Passes an array as it is, where a slice is asked for.",
        Optional Coalesce "coalesce" needs NormalForm: "Lets an instance save each value once, and only after its checks.",
        Optional Borrow "borrow" needs NormalForm: "Lets a function work on a field in place of a copy.",
        Optional Propagate "propagate" needs NormalForm: "Folds what the ranges of values decide, before splitting.",
        Required Guard "guard" needs NormalForm: "Adds the phase, and the checks at the start of each step.",
        Required Split "split" needs Guard: "Cuts the protocol into a function for each step.",
        Optional BorrowSaved "borrow-saved" needs Split: "Borrows the locals that have become fields.",
        Optional RelaxLock "relax-lock" needs Split: "Takes the lock only before a step calls out.",
        Optional Simplify "simplify" needs Split: "Propagates ranges and copies, and tidies control flow.",
    }
    Preparation {
        Optional ShareVariants "share-variants" needs Split: "Lets the variants of a stored enum share their members. Both back ends run it.",
        Optional Precompute "precompute" needs Split: "Runs the constant loops of the constructor and of instances at compile time.",
        Optional ListMaps "list-maps" needs Split: "Moves the first entries of a constant map into the code.",
    }
    Layout {
        Optional Encodings "encodings" needs Split: "Stores a word in a shorter encoding if that saves a slot.",
        Optional Pack "pack" needs Split: "Lets fields, members and elements share a slot.",
        Optional ClearDead "clear-dead" needs Split: "Clears a slot after its last use, for the refund.",
    }
    Graph {
        Optional EliminateChecks "eliminate-checks" needs Split: "Drops the checks that the bounds prove.",
        Optional Moves "moves" needs Split: "Moves a value at its last use, and borrows what is only read.",
        Optional Bulk "bulk" needs Split: "Replaces a loop that fills or copies by one copy, and makes room ahead of pushes.",
        Optional Reclaim "reclaim" needs Split: "Frees what a round of a loop has allocated, at its end.",
        Required Ssa "ssa" needs Split: "Replaces variables by values that are assigned once.",
        Optional SimplifyGraph "simplify-graph" needs Ssa: "Folds constants and shares equal computations.",
        Optional Returned "returned" needs Ssa: "Replaces a call's result by its argument, if they are always the same.",
        Optional Inline "inline" needs Ssa: "Copies a function to its calls if that is cheaper.",
        Optional Unroll "unroll" needs Ssa: "Writes out the turns of a short loop if that is cheaper.",
        Optional Storage "storage" needs Ssa: "Loads and stores a slot once between outgoing calls.",
        Optional PassSlots "pass-slots" needs Ssa: "Hands a function the slots that its callers have loaded.",
        Optional Repeats "repeats" needs Ssa: "Drops a call that repeats an earlier one.",
        Optional Reuse "reuse" needs Ssa: "Gives a repeated allocation one address.",
        Required Heap "heap" needs Ssa: "Turns allocations into addresses.",
        Optional Comparisons "comparisons" needs Ssa: "Compares several fields of one word at once.",
        Optional Switches "switches" needs Ssa: "Compares a number with several constants by one bit test.",
        Optional Invariants "invariants" needs Ssa: "Computes before a loop what is the same in each turn.",
        Optional Selects "selects" needs Ssa: "Replaces a short branch by arithmetic.",
        Optional Induction "induction" needs Ssa: "Turns a loop's counter into the address that it stands for.",
        Optional Checks "checks" needs Ssa: "Lets neighbouring checks share one jump.",
        Optional Dead "dead" needs Ssa: "Removes what nothing uses.",
        Optional Hoist "hoist" needs Heap: "Computes in the dispatcher what several entries need.",
        Optional ShareConstants "share-constants" needs Heap: "Pushes a wide constant once, and copies it.",
    }
    Assembly {
        Optional StackSearch "stack-search" needs Heap: "Tries several ways to keep the values on the stack.",
    }
    Solidity {
        Optional ClearHashes "clear-hashes" needs Split: "Clears a hash after its last use, for the refund.",
        Optional Narrow "narrow" needs Split: "Stores numbers in no more bits than their bounds need.",
        Required SeparateEntries "separate-entries" needs Split: "Gives each entry a function that nothing else calls.",
        Optional InlineIntoConstructor "inline-into-constructor" needs Split: "Copies into the constructor the functions that set constant fields.",
        Required Records "records" needs Split: "Gathers the fields of an instance in one struct.",
        Optional FlattenFields "flatten-fields" needs Split: "Replaces a struct or a small constant array by its parts.",
        Required Operators "operators" needs Split: "Spells out the operations that Solidity lacks.",
        Optional Tables "tables" needs Split: "Packs constant tables into words.",
        Required Sequence "sequence" needs Operators: "Moves statements out of expressions.",
        Optional Cache "cache" needs Sequence: "Keeps a stored word in a local while it cannot change.",
        Optional Widen "widen" needs Sequence: "Computes on whole words, which solc need not mask.",
        Required SimplifySolidity "simplify-solidity" needs Sequence: "Tidies what the rewrites before it have left.",
        Optional Immutables "immutables" needs Sequence: "Makes immutables of the words that only the constructor writes.",
        Required BuildByMember "build-by-member" needs Sequence: "Builds a recursive function's wide values member by member.",
        Required BindOperands "bind-operands" needs Operators: "Names the operands that Solidity has to repeat.",
        Required Order "order" needs BindOperands: "Fixes the order of evaluation wherever solc could change it.",
        Required TakeApart "take-apart" needs Order: "Gives each member of a returned tuple a local.",
        Required Flags "flags" needs Order: "Replaces jumps out of several loops by flags.",
    }
}

impl Pass {
    /// As users type it.
    pub fn name(self) -> &'static str {
        self.row().name
    }

    /// One sentence on what it does.
    pub fn summary(self) -> &'static str {
        self.row().summary
    }

    pub fn stage(self) -> Stage {
        self.row().stage
    }

    /// The passes that must have run before it. None of them is optional.
    pub fn needs(self) -> &'static [Pass] {
        self.row().needs
    }

    /// Whether it is an optimisation, without which a contract behaves the same.
    pub fn is_optional(self) -> bool {
        self.row().presence == Presence::Optional
    }

    /// Whether the bytecode back end heeds it. Its layout does what two passes do for Solidity.
    pub fn is_for_bytecode(self) -> bool {
        self.stage() != Stage::Solidity || matches!(self, Pass::Narrow | Pass::Immutables)
    }

    /// Whether the Solidity back end heeds it.
    pub fn is_for_solidity(self) -> bool {
        matches!(self.stage(), Stage::Protocol | Stage::Solidity) || self == Pass::ShareVariants
    }

    /// All that may be left out.
    pub fn optional() -> impl Iterator<Item = Pass> {
        Pass::ALL.iter().copied().filter(|pass| pass.is_optional())
    }

    fn row(self) -> &'static Row {
        &ROWS[self as usize]
    }
}

impl fmt::Display for Pass {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

impl FromStr for Pass {
    type Err = PassError;

    fn from_str(name: &str) -> Result<Pass, PassError> {
        let found = Pass::ALL.iter().find(|pass| pass.name() == name);
        found
            .copied()
            .ok_or_else(|| PassError::Unknown(name.into()))
    }
}

/// Why a pass cannot be left out.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum PassError {
    Unknown(String),
    Required(Pass),
}

impl fmt::Display for PassError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            PassError::Unknown(name) => write!(f, "no pass is called `{name}`")?,
            PassError::Required(pass) => write!(f, "the compiler cannot do without `{pass}`")?,
        }
        let names: Vec<&str> = Pass::optional().map(Pass::name).collect();
        write!(f, "; these can be left out: {}", names.join(", "))
    }
}

impl std::error::Error for PassError {}

/// The passes of one stage with their code, in the order in which they run.
pub type Pipeline<T> = [(Pass, fn(&mut T))];

/// The passes that a build runs. By default that is all of them.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Passes {
    left_out: u128,
}

impl Passes {
    /// No optimisation at all.
    pub fn required() -> Passes {
        Pass::optional().fold(Passes::default(), Passes::remove)
    }

    /// All but the optimisations of these names.
    pub fn without(names: impl IntoIterator<Item = impl AsRef<str>>) -> Result<Passes, PassError> {
        names
            .into_iter()
            .try_fold(Passes::default(), |passes, name| {
                match name.as_ref().parse::<Pass>()? {
                    pass if pass.is_optional() => Ok(passes.remove(pass)),
                    pass => Err(PassError::Required(pass)),
                }
            })
    }

    /// Only what `pass` needs. That is enough to look at its stage, but not to finish a build.
    pub fn before(pass: Pass) -> Passes {
        let needed = pass.needs().iter().map(|&it| Passes::before(it).with(it));
        Passes {
            left_out: needed.fold(u128::MAX, |all, it| all & it.left_out),
        }
    }

    pub fn with(self, pass: Pass) -> Passes {
        Passes {
            left_out: self.left_out & !(1 << pass as u32),
        }
    }

    pub fn contains(self, pass: Pass) -> bool {
        self.left_out >> pass as u32 & 1 == 0
    }

    /// Runs those of a pipeline that it contains, and hands the result of each to `after`.
    pub fn run<T>(self, pipeline: &Pipeline<T>, code: &mut T, mut after: impl FnMut(Pass, &mut T)) {
        for &(pass, run) in pipeline.iter().filter(|(pass, _)| self.contains(*pass)) {
            run(code);
            after(pass, code);
        }
    }

    pub fn remove(self, pass: Pass) -> Passes {
        Passes {
            left_out: self.left_out | 1 << pass as u32,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_pass_needs_only_required_ones_before_it_and_has_a_name_of_its_own() {
        for &pass in Pass::ALL {
            assert!(
                pass.needs()
                    .iter()
                    .all(|&it| it < pass && !it.is_optional())
            );
            assert_eq!(pass.name().parse(), Ok(pass));
        }
    }
}
