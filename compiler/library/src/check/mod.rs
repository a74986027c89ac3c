//! The front end.

use crate::Source;
use crate::diagnostics::Diagnostic;
use crate::ir::Program;

pub(crate) fn check_file(
    _sources: &mut Vec<Source>,
    _load: &dyn Fn(&str) -> Option<Source>,
) -> Result<Program, Vec<Diagnostic>> {
    Err(vec![Diagnostic::error(
        Default::default(),
        "the front end is not built yet",
        "",
    )])
}
