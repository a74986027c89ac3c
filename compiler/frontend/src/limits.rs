//! The limits on a program. They lie far above real use, and keep the compiler's time, memory and
//! stack bounded on any input.

pub const SOURCE_BYTES: usize = 1 << 20;
/// Files that one program may draw on.
pub const FILES: usize = 64;
/// Brackets inside brackets.
pub const NESTING: usize = 128;
/// Tokens in one expression, type or pattern, added up through the brackets it is nested in.
pub const CHAIN: usize = 2048;
/// Characters in a number.
pub const DIGITS: usize = 1024;
/// Types inside types, and declarations that are defined by one another.
pub const TYPE_DEPTH: usize = 64;
/// The words in a value of a type, where a `Vec` or `Map` counts as one element.
pub const TYPE_WORDS: usize = 1 << 16;
/// The parts of a type, with each struct written out where it is used.
pub const TYPE_PARTS: usize = 4096;
/// The parts that an inferred type is written with.
pub const INFERRED_PARTS: usize = 1024;
/// The words in all of a program's constants together.
pub const CONSTANT_WORDS: usize = 1 << 20;
/// Steps in the evaluation of all constants together.
pub const CONSTANT_WORK: usize = 1 << 20;
/// Expressions and blocks inside each other in that evaluation, through all calls.
pub const CONSTANT_DEPTH: usize = 1 << 13;
/// Steps of name resolution, in all.
pub const NAME_WORK: usize = 1 << 24;
/// Steps of the search for a value that a `match` misses.
pub const MATCH_WORK: usize = 1 << 20;
/// Awaits, once each function that awaits is copied to its callers.
pub const AWAITS: usize = 1024;
/// Expressions in the protocol, counted likewise.
pub const PROTOCOL_EXPRESSIONS: usize = 1 << 18;
/// Functions that await, each called by the one before.
pub const AWAIT_CALL_DEPTH: usize = 64;

/// Contracts that each create the next.
pub const CREATION_DEPTH: usize = 4;
/// Ways in which the alternatives before one guard can match.
pub const GUARD_RUNS: usize = 256;
/// Copies of one item, for its generic arguments or for the fields that it borrows.
pub const INSTANCES: usize = 256;
/// Calls that are written out: of closures, and of functions that take them.
pub const EXPANSIONS: usize = 1 << 13;
/// Such calls inside each other.
pub const EXPANSION_DEPTH: usize = 16;
/// Bounds that are followed, each asked for by an `impl` block for the one before, to choose a block.
pub const BOUND_DEPTH: usize = 16;
/// Such bounds in one function, in all.
pub const BOUND_WORK: usize = 1 << 14;
