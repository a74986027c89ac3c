//! The errors of one run.

use super::items::Scope;
use prisma_source::{Diagnostic, Span};
use syn::spanned::Spanned;

/// Suggestions cost a comparison with every name in scope, and only the first errors are shown.
const MAX_SUGGESTIONS: usize = 100;

#[derive(Default)]
pub struct Errors {
    list: Vec<Diagnostic>,
    /// Those that leave the program a meaning. The checker goes on as if there were none.
    denied: Vec<Diagnostic>,
}

impl Errors {
    pub fn add(
        &mut self,
        scope: Scope,
        at: &dyn Spanned,
        message: impl Into<String>,
        help: impl Into<String>,
    ) {
        self.add_at(Span::new(scope.file, at.span()), message, help);
    }

    pub fn add_at(&mut self, span: Span, message: impl Into<String>, help: impl Into<String>) {
        self.push(Diagnostic::error(span, message, help));
    }

    pub fn push(&mut self, error: Diagnostic) {
        self.list.push(error);
    }

    /// Reports an error, for a caller that gives up.
    pub fn fail<T>(
        &mut self,
        scope: Scope,
        at: &dyn Spanned,
        message: impl Into<String>,
        help: impl Into<String>,
    ) -> Option<T> {
        self.add(scope, at, message, help);
        None
    }

    /// Help that names the candidate nearest to a mistyped `name`, or else `otherwise`.
    pub fn suggest<S: AsRef<str>>(
        &self,
        name: &str,
        candidates: impl IntoIterator<Item = S>,
        otherwise: &str,
    ) -> String {
        if self.count() > MAX_SUGGESTIONS || name.len() > 100 {
            return otherwise.to_owned();
        }
        let distances = candidates.into_iter().map(|candidate| {
            let candidate = candidate.as_ref();
            let distance = strsim::osa_distance(&name.to_lowercase(), &candidate.to_lowercase());
            (distance, candidate.to_owned())
        });
        match distances.filter(|(_, candidate)| candidate != name).min() {
            Some((distance, nearest)) if is_near_miss(name, &nearest, distance) => {
                format!("did you mean `{nearest}`?")
            }
            _ => otherwise.to_owned(),
        }
    }

    pub fn count(&self) -> usize {
        self.list.len()
    }

    pub fn keep_only_file(&mut self, file: usize) {
        self.list.retain(|error| error.span.file == file);
    }

    /// Reports a mistake that must not be deployed, although the program has a meaning.
    pub fn deny(&mut self, error: Diagnostic) {
        self.denied.push(error);
    }

    /// Gives all errors, as `Ok` if the program has a meaning all the same.
    pub fn finish(self) -> Result<Vec<Diagnostic>, Vec<Diagnostic>> {
        let has_meaning = self.list.is_empty();
        let mut all = [self.list, self.denied].concat();
        all.sort();
        all.dedup();
        if has_meaning { Ok(all) } else { Err(all) }
    }
}

/// One slip, or two in a long name. Short names that differ in a letter are different words.
fn is_near_miss(name: &str, candidate: &str, slips: usize) -> bool {
    match name.chars().count().max(candidate.chars().count()) {
        ..=3 => slips == 0,
        4..=15 => slips <= 1,
        _ => slips <= 2,
    }
}
