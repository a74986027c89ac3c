//! Random well-typed programs, as source text.
//!
//! Every loop and recursion is bounded, and most operations are shaped to succeed, so that a call
//! gets far before it reverts. Each program leaves out a random part of the language: that makes
//! the rest dense, and lets the optimisations apply that a program with everything would block.

mod aliasing;
mod awaits;
mod calls;
mod channels;
mod control;
mod draft;
mod ethereum;
mod expressions;
mod functions;
mod instances;
mod items;
mod iterators;
mod numbers;
mod packing;
mod places;
mod small;
mod statements;
mod types;
mod variants;

pub use draft::Draft;

use fastrand::Rng;
use prisma_ir::Type;

pub fn generate(seed: u64) -> Draft {
    let mut rng = Rng::with_seed(seed);
    // Seven shares no factor with the number of forks, which the seed also chooses.
    if seed % 7 >= 5 {
        return Draft::new(packing::Packing::module(rng));
    }
    if seed % 7 == 4 {
        return Draft::new(aliasing::Aliasing::module(rng));
    }
    let generator = Generator {
        omitted: rng.u64(..) & rng.u64(..),
        brevity: rng.usize(1..4),
        has_instances: seed % 7 == 3,
        has_channels: seed % 7 >= 2 && seed % 2 == 1,
        rng,
        ..Generator::default()
    };
    Draft::new(generator.module())
}

#[derive(Default)]
struct Generator {
    rng: Rng,
    /// One bit for each [`Feature`].
    omitted: u64,
    /// Divides each function's budget. Small programs show different optimisations.
    brevity: usize,
    /// Such a program never reads its balance.
    has_instances: bool,
    /// Whether only instances can run the code at hand.
    has_id: bool,
    /// Such a program never reads its calldata.
    has_channels: bool,
    names: usize,
    /// The types that this program keeps using, so that its parts fit together.
    palette: Vec<Type>,
    constants: Vec<Variable>,
    fields: Vec<Variable>,
    events: Vec<(String, Vec<Type>)>,
    errors: Vec<(String, Vec<Type>)>,
    /// The parameter lists of the entries that share a name.
    overloads: Vec<String>,
    /// The methods of the interface.
    remote: Vec<Function>,
    /// Those that may be called from here on.
    functions: Vec<Function>,
    steps: Vec<(String, Type)>,
    /// The names of the variables that are only given small values, so that they can be narrowed.
    small: Vec<String>,
    scope: Scope,
}

/// The underscore allows a variable to hold the success of a call and go unread.
const VARIABLE: &str = "_v";

#[derive(Clone, Copy)]
enum Feature {
    Signed,
    Aggregates,
    Dynamic,
    Maps,
    Recursion,
    Loops,
    Jumps,
    ManyLocals,
    Transfers,
    TypedCalls,
    Events,
    Failures,
    Awaits,
    Digest,
    Signatures,
    SmallValues,
    Ethereum,
    Creation,
    Variants,
    Iterators,
    References,
}

#[derive(Clone)]
struct Variable {
    /// With `self.` if it is a field.
    name: String,
    ty: Type,
    mutable: bool,
}

#[derive(Clone)]
struct Function {
    name: String,
    home: Home,
    power: Power,
    parameters: Vec<Type>,
    returns: Type,
    /// Its first parameter counts down.
    recursive: bool,
    /// About how many expressions a call evaluates.
    cost: usize,
}

#[derive(Clone, PartialEq)]
enum Home {
    Module,
    /// A function of the module whose first parameter is `&mut`.
    Borrower,
    Dapp,
    Struct {
        ty: Type,
        mutates: bool,
    },
    Interface {
        payable: bool,
    },
}

/// What code may do. Each power includes those before it.
#[derive(Clone, Copy, Default, PartialEq, PartialOrd)]
enum Power {
    #[default]
    Compute,
    /// Reads fields and the chain, as a `who` may.
    Read,
    /// Also makes static calls.
    View,
    Write,
    Await,
}

/// Where in a function the generator is.
#[derive(Clone, Default)]
struct Scope {
    power: Power,
    locals: Vec<Variable>,
    /// The labels of the loops that may be left from here, and whether each needs to be named.
    loops: Vec<(String, bool)>,
    /// `None` where `return` is not allowed.
    returns: Option<Type>,
    recursive: bool,
    /// In a closure, whose parameters may be references unless they are words.
    is_closure: bool,
    depth: usize,
    /// How many places this is an index of.
    indexing: usize,
    /// How many more statements and expressions this function may have.
    budget: usize,
    /// How often the code here may run in one call.
    rounds: usize,
    cost: usize,
}

impl Generator {
    fn has(&self, feature: Feature) -> bool {
        self.omitted >> feature as u8 & 1 == 0
    }

    fn may(&self, power: Power) -> bool {
        self.scope.power >= power
    }

    fn chance(&mut self, percent: u8) -> bool {
        self.rng.u8(..100) < percent
    }

    fn pick<T: Clone>(&mut self, choices: &[T]) -> T {
        choices[self.rng.usize(..choices.len())].clone()
    }

    fn pick_from<T>(&mut self, mut choices: Vec<T>) -> Option<T> {
        (!choices.is_empty()).then(|| choices.swap_remove(self.rng.usize(..choices.len())))
    }

    fn several<T>(
        &mut self,
        least: usize,
        most: usize,
        mut make: impl FnMut(&mut Self) -> T,
    ) -> Vec<T> {
        (0..self.rng.usize(least..=most))
            .map(|_| make(self))
            .collect()
    }

    fn name(&mut self, stem: &str) -> String {
        self.names += 1;
        format!("{stem}{}", self.names)
    }

    fn declare(&mut self, ty: &Type, mutable: bool) -> String {
        let name = self.name(VARIABLE);
        self.scope.locals.push(Variable {
            name: name.clone(),
            ty: ty.clone(),
            mutable,
        });
        name
    }

    /// Pays for one more construct, or says that there is no room for it.
    fn spend(&mut self) -> bool {
        self.scope.cost += self.scope.rounds;
        self.scope.budget = self.scope.budget.saturating_sub(1);
        self.scope.budget > 0 && self.scope.depth < 6
    }

    /// Generates one level deeper, and forgets the locals and loops that were declared there.
    fn nested<T>(&mut self, make: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.scope.clone();
        self.scope.depth += 1;
        let made = make(self);
        self.scope = Scope {
            budget: self.scope.budget,
            cost: self.scope.cost,
            ..outer
        };
        made
    }

    /// The same, for code that changes nothing outside itself.
    fn pure<T>(&mut self, make: impl FnOnce(&mut Self) -> T) -> T {
        self.nested(|this| {
            if this.may(Power::Read) {
                this.scope.power = Power::Read;
            }
            (this.scope.locals.iter_mut()).for_each(|local| local.mutable = false);
            make(this)
        })
    }
}

/// `(a, b)`, or `(a,)`.
fn tuple(parts: &[String]) -> String {
    format!(
        "({}{})",
        parts.join(", "),
        if parts.len() == 1 { "," } else { "" }
    )
}
