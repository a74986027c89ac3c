//! From the bytecode of any compiler back to its source lines.

mod prisma;
mod solc;
mod solidity;

use std::fmt;
use std::panic::RefUnwindSafe;
use std::sync::Arc;

use prisma_compiler::StorageMap;

pub use self::prisma::of_prisma;
pub use self::solc::SolcMap;
pub use self::solidity::Outline;
use crate::files::Source;

/// A contract's creation code or its deployed code, with what its compiler says of it.
pub struct MappedCode {
    pub contract: String,
    pub is_creation: bool,
    /// With zeros where immutables and the addresses of libraries stand.
    pub bytes: Vec<u8>,
    pub files: Arc<[File]>,
    pub lines: Box<dyn LineMap>,
    pub storage: Option<StorageMap>,
}

pub struct File {
    /// What reports call it. It does not depend on where the study lies.
    pub name: String,
    pub source: Source,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Line {
    /// An index into [`MappedCode::files`].
    pub file: usize,
    /// From 1.
    pub number: usize,
}

/// An entry of a backtrace.
pub struct Call {
    pub line: Line,
    pub function: Option<String>,
}

/// That the instruction at an offset works for a line.
pub struct Owner {
    pub offset: usize,
    pub line: Line,
    pub role: Role,
}

#[derive(Clone, Copy)]
pub enum Role {
    Own,
    /// It may also run on behalf of another line.
    Shared,
    /// It decides whether to jump to the line's revert, which has no code of its own.
    Guard,
}

/// A compiler's source map. A *run* is the offset of each instruction that one call has executed.
pub trait LineMap: Send + Sync + RefUnwindSafe {
    /// The line that each instruction of a run counts for.
    fn attribute(&self, run: &[usize]) -> Vec<Option<Line>>;

    /// Where a run has ended, and then each call that led there.
    fn backtrace(&self, run: &[usize]) -> Vec<Call>;

    fn owners(&self) -> Vec<Owner>;
}

impl MappedCode {
    /// Whether this is what a frame runs. Creation code is followed by its arguments.
    pub fn is(&self, code: &[u8], is_creation: bool) -> bool {
        let fits = match is_creation {
            true => code.len() >= self.bytes.len(),
            false => code.len() == self.bytes.len(),
        };
        fits && is_creation == self.is_creation
            && (self.bytes.iter().zip(code)).all(|(own, byte)| own == byte || *own == 0)
    }
}

impl fmt::Debug for MappedCode {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} bytes of `{}`", self.bytes.len(), self.contract)
    }
}
