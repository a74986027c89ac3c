//! Source files, and positions in them.

/// The text of a file, and the name that messages call it by.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Source {
    pub name: String,
    pub text: String,
}

impl Source {
    pub fn new(name: impl Into<String>, text: impl Into<String>) -> Source {
        let text: String = text.into();
        let text = text.trim_start_matches('\u{feff}').replace("\r\n", "\n");
        Source {
            name: name.into(),
            text,
        }
    }

    /// The place just after the last token.
    pub fn end(&self, file: usize) -> Span {
        let lines = self.text.trim_end().split('\n');
        let column = lines
            .clone()
            .next_back()
            .map_or(0, |line| line.chars().count());
        let end = Position {
            line: lines.count(),
            column,
        };
        Span {
            file,
            start: end,
            end,
        }
    }

    /// The byte offset of `position`, or of the nearest place that exists.
    pub fn offset(&self, position: Position) -> usize {
        let earlier_lines = self
            .text
            .split_inclusive('\n')
            .take(position.line.saturating_sub(1));
        let line_start: usize = earlier_lines.map(str::len).sum();
        let letters = self.text[line_start..]
            .chars()
            .take_while(|&letter| letter != '\n');
        line_start
            + letters
                .take(position.column)
                .map(char::len_utf8)
                .sum::<usize>()
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Span {
    /// Counts the files in the order they were loaded; the program's own is 0.
    pub file: usize,
    pub start: Position,
    pub end: Position,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Position {
    /// From 1.
    pub line: usize,
    /// In characters, from 0.
    pub column: usize,
}

impl Span {
    pub fn new(file: usize, span: proc_macro2::Span) -> Span {
        Span {
            file,
            start: span.start().into(),
            end: span.end().into(),
        }
    }
}

impl From<proc_macro2::LineColumn> for Position {
    fn from(position: proc_macro2::LineColumn) -> Position {
        Position {
            line: position.line,
            column: position.column,
        }
    }
}
