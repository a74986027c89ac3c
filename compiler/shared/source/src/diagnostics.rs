//! Errors and warnings, and their rendering in rustc's style.

use crate::{Position, Source, Span};
use annotate_snippets::{AnnotationKind, Level, Origin, Renderer, Snippet};
use std::fmt;
use std::sync::Arc;

/// More than this many would bury the first, which is the one to fix.
const MAX_SHOWN: usize = 50;
/// In bytes. Longer lines are not written by people, and slow to lay out.
const LONGEST_EXCERPT: usize = 20_000;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Diagnostic {
    pub span: Span,
    pub severity: Severity,
    pub message: String,
    /// What to do about it.
    pub help: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Severity {
    Error,
    Warning,
}

impl Diagnostic {
    pub fn error(span: Span, message: impl Into<String>, help: impl Into<String>) -> Diagnostic {
        Diagnostic {
            span,
            severity: Severity::Error,
            message: message.into(),
            help: help.into(),
        }
    }

    pub fn warning(span: Span, message: impl Into<String>, help: impl Into<String>) -> Diagnostic {
        Diagnostic {
            severity: Severity::Warning,
            ..Diagnostic::error(span, message, help)
        }
    }

    fn render(&self, source: &Source) -> String {
        let level = match self.severity {
            Severity::Error => Level::ERROR,
            Severity::Warning => Level::WARNING,
        };
        let start = source.offset(self.span.start);
        let end = source.offset(self.span.end).max(start);
        let title = level.primary_title(&self.message);
        let line_start = source.text[..start].rfind('\n').unwrap_or(0);
        let line_end = source.text[end..]
            .find('\n')
            .map_or(source.text.len(), |rest| end + rest);
        let report = if line_end - line_start > LONGEST_EXCERPT {
            let Position { line, column } = self.span.start;
            title.element(
                Origin::path(&source.name)
                    .line(line)
                    .char_column(column + 1),
            )
        } else {
            let mark = AnnotationKind::Primary.span(start..end);
            title.element(
                Snippet::source(&source.text)
                    .path(&source.name)
                    .annotation(mark),
            )
        };
        let report = report.element(Level::HELP.message(&self.help));
        Renderer::plain().render(&[report])
    }
}

/// Errors or warnings, in source order. `Display` shows each with its place and an excerpt.
#[derive(Clone)]
pub struct Diagnostics {
    list: Vec<Diagnostic>,
    sources: Arc<[Source]>,
}

impl Diagnostics {
    pub fn new(mut list: Vec<Diagnostic>, sources: Arc<[Source]>) -> Diagnostics {
        list.sort();
        list.dedup();
        Diagnostics { list, sources }
    }

    pub fn is_empty(&self) -> bool {
        self.list.is_empty()
    }

    pub fn list(&self) -> &[Diagnostic] {
        &self.list
    }
}

impl fmt::Display for Diagnostics {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let shown = self.list.iter().take(MAX_SHOWN);
        let mut parts: Vec<String> = shown
            .map(|each| each.render(&self.sources[each.span.file]))
            .collect();
        if self.list.len() > MAX_SHOWN {
            parts.push(format!("... and {} more", self.list.len() - MAX_SHOWN));
        }
        f.write_str(&parts.join("\n\n"))
    }
}

impl fmt::Debug for Diagnostics {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl std::error::Error for Diagnostics {}
