//! The errors of one run.

use super::items::{Scope, SiteRef};
use prisma_ir::DebugLoc;
use prisma_source::{Diagnostic, Span};
use syn::spanned::Spanned;

/// Suggestions cost a comparison with every name in scope, and only the first errors are shown.
const MAX_SUGGESTIONS: usize = 100;

#[derive(Default)]
pub struct Errors {
    list: Vec<Diagnostic>,
    /// Those that leave the program a meaning. The checker goes on as if there were none.
    denied: Vec<Diagnostic>,
    /// By [`SiteRef`], from 1.
    sites: Vec<Site>,
}

/// The use that generic code is checked for, or the call that a function is written out at.
struct Site {
    /// What the parameters are there, as the end of a help.
    note: String,
    /// Unknown, unless the code is written out.
    call: DebugLoc,
    /// The library's code has no positions of its own, but those of the call.
    is_hidden: bool,
}

impl Errors {
    pub fn add(
        &mut self,
        scope: Scope,
        at: &dyn Spanned,
        message: impl Into<String>,
        help: impl Into<String>,
    ) {
        let note = self.site(scope).map_or("", |it| &it.note);
        self.add_at(self.span(scope, at.span()), message, help.into() + note);
    }

    /// Where code is written, as the program's author sees it.
    pub fn span(&self, scope: Scope, at: proc_macro2::Span) -> Span {
        let call = self
            .site(scope)
            .filter(|it| it.is_hidden)
            .and_then(|it| it.call.span());
        call.unwrap_or_else(|| Span::new(scope.file, at))
    }

    /// Likewise, with the calls that it is written out at.
    pub fn loc(&self, scope: Scope, at: proc_macro2::Span) -> DebugLoc {
        let own = || DebugLoc::at(Span::new(scope.file, at));
        match self.site(scope) {
            Some(site) if site.is_hidden => site.call.clone(),
            Some(site) => own().inlined_at(&site.call),
            None => own(),
        }
    }

    /// `arguments` tells what the code at `at` gives for the parameters.
    pub fn instantiation_site(
        &mut self,
        scope: Scope,
        at: proc_macro2::Span,
        arguments: String,
    ) -> SiteRef {
        let note = match arguments.is_empty() {
            true => arguments,
            false => format!(
                "\nhere {arguments}, for the use in line {}",
                self.span(scope, at).start.line
            ),
        };
        self.sites.push(Site {
            note,
            call: DebugLoc::UNKNOWN,
            is_hidden: false,
        });
        SiteRef(self.sites.len())
    }

    pub fn expansion_site(
        &mut self,
        scope: Scope,
        at: proc_macro2::Span,
        arguments: String,
        is_hidden: bool,
    ) -> SiteRef {
        let site = self.instantiation_site(scope, at, arguments);
        self.sites[site.0 - 1].call = self.loc(scope, at);
        if is_hidden {
            self.sites[site.0 - 1].note = self
                .site(scope)
                .map(|it| it.note.clone())
                .unwrap_or_default();
            self.sites[site.0 - 1].is_hidden = true;
        }
        site
    }

    fn site(&self, scope: Scope) -> Option<&Site> {
        self.sites.get(scope.site.0.checked_sub(1)?)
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
        // Generic code may have the same error in each instantiation.
        all.dedup_by(|a, b| (a.span, &a.message) == (b.span, &b.message));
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
