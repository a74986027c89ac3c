//! How a command ends, and what it prints.

use prisma_compiler::Diagnostics;
use std::fmt::Display;
use std::io::{self, Write};
use std::path::Path;
use std::process::ExitCode;

pub enum Failure {
    /// What was checked is wrong. The text is complete.
    Check(String),
    /// The arguments, a file or the environment cannot be used.
    Unusable(String),
}

impl Failure {
    pub fn file(action: &str, path: &Path, cause: impl Display) -> Failure {
        Failure::Unusable(format!("cannot {action} {}: {cause}", path.display()))
    }

    pub fn report(self) -> ExitCode {
        let (status, text) = match self {
            Failure::Check(text) => (1, text),
            Failure::Unusable(cause) => (2, format!("error: {cause}")),
        };
        note(text);
        ExitCode::from(status)
    }
}

impl From<Diagnostics> for Failure {
    fn from(errors: Diagnostics) -> Failure {
        Failure::Check(errors.to_string())
    }
}

/// Prints a result. A reader that has seen enough, such as `head`, is no failure.
pub fn print(text: &str) -> Result<(), Failure> {
    match writeln!(io::stdout(), "{}", text.trim_end()) {
        Err(cause) if cause.kind() != io::ErrorKind::BrokenPipe => {
            Err(Failure::Unusable(format!("cannot print: {cause}")))
        }
        _ => Ok(()),
    }
}

/// Prints to standard error, where a failure could not be reported anyway.
pub fn note(text: impl Display) {
    let _ = writeln!(io::stderr(), "{text}");
}
