//! The front end: from source text to a checked [`Program`](prisma_ir::Program).
//!
//! [`check_file`] serves the command line, and [`check_module`] the macro. Both collect all errors.

mod check;
mod limits;
pub mod syntax;

pub use check::{
    Assumptions, Checked, CheckedFile, ClientBody, ClientConstant, Contents, ContractBlock,
    Neighbour, check_contents, check_file, check_module, primitive,
};
pub use syntax::is_spec;
