//! Turns the compiler's diagnostics into rustc's, at the user's own tokens.

use prisma_source::{Diagnostic, Position};
use proc_macro2::{Span, TokenStream, TokenTree};
use quote::{quote, quote_spanned};
use std::collections::BTreeMap;

/// The macro's input tokens, by where they start and end.
#[derive(Default)]
pub struct Places {
    starts: BTreeMap<Position, Span>,
    ends: BTreeMap<Position, Span>,
}

impl Places {
    pub fn of(input: &TokenStream) -> Places {
        let mut places = Places::default();
        let mut pending = vec![input.clone()];
        while let Some(tokens) = pending.pop() {
            for token in tokens {
                let span = token.span();
                places.starts.entry(span.start().into()).or_insert(span);
                places.ends.entry(span.end().into()).or_insert(span);
                if let TokenTree::Group(group) = token {
                    pending.push(group.stream());
                }
            }
        }
        places
    }

    pub fn errors(&self, mut errors: Vec<Diagnostic>) -> TokenStream {
        errors.sort();
        errors.dedup();
        let errors = errors.iter().map(|error| {
            // rustc underlines from the first token of the macro call to its last.
            let (start, end) = self.ends_of(error);
            let text = text_of(error);
            let arguments = quote_spanned!(end=> { #text });
            quote_spanned!(start=> ::core::compile_error! #arguments)
        });
        errors.collect()
    }

    /// A stable macro can only warn by using something deprecated.
    pub fn warnings(&self, warnings: Vec<Diagnostic>) -> TokenStream {
        let warnings = warnings.iter().map(|warning| {
            let (text, (start, _)) = (text_of(warning), self.ends_of(warning));
            let usage = quote_spanned!(start=> PRISMA_WARNING);
            quote! {
                const _: () = {
                    #[deprecated(note = #text)]
                    const PRISMA_WARNING: () = ();
                    #usage
                };
            }
        });
        warnings.collect()
    }

    /// What is wrong in another file is shown at the attribute.
    fn ends_of(&self, diagnostic: &Diagnostic) -> (Span, Span) {
        let span = diagnostic.span;
        match self.starts.get(&span.start).filter(|_| span.file == 0) {
            Some(&start) => (start, self.ends.get(&span.end).copied().unwrap_or(start)),
            None => (Span::call_site(), Span::call_site()),
        }
    }
}

fn text_of(diagnostic: &Diagnostic) -> String {
    format!("{}\nhelp: {}", diagnostic.message, diagnostic.help)
}
