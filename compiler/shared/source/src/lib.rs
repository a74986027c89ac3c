//! What every stage of the compiler shares: source files, positions in them, and the errors and
//! warnings that point at those.

mod diagnostics;
mod recursion;
mod source;
mod text;

pub use diagnostics::{Diagnostic, Diagnostics, Severity};
pub use recursion::{STACK_BYTES, with_deep_stack};
pub use source::{Position, Source, Span};
pub use text::{EncodingError, decode_text};
