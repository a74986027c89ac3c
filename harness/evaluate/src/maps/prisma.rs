//! The source maps of Prisma's own bytecode.

use std::path::Path;
use std::sync::Arc;

use prisma_compiler::{Bytecode, DebugLoc, SourceMap, Span};
use proc_macro2::{Delimiter, LineColumn, TokenStream, TokenTree};

use super::{Call, File, Line, LineMap, MappedCode, Owner, Role};
use crate::build::Program;
use crate::files::Source;

/// What a line starts with if it does nothing but revert.
const REVERTS: [&str; 5] = [
    "revert(",
    "panic!(",
    "unreachable!(",
    "unimplemented!(",
    "todo!(",
];

struct PrismaMap {
    map: SourceMap,
    files: Arc<[File]>,
    /// By file and line number, whether it is a revert.
    reverts: Arc<[Vec<bool>]>,
}

/// The creation code and the deployed code of a program, and of all contracts that it can create.
pub fn of_prisma(program: &Program, code: Bytecode) -> Vec<Arc<MappedCode>> {
    let folder = Path::new(&program.sources[0].place.to_string()).with_file_name("");
    let file = |it: &prisma_compiler::Source| {
        let read = (program.sources.iter()).find(|read| read.place.to_string() == it.name);
        let path = Path::new(&it.name);
        let name = match path.strip_prefix(&folder).unwrap_or(path) {
            far if far.is_absolute() => far.file_name().unwrap_or_default(),
            near => near.as_os_str(),
        };
        File {
            name: name.to_string_lossy().replace('\\', "/"),
            source: (read.cloned()).unwrap_or_else(|| Source::generated(&it.name, &it.text)),
        }
    };
    let files: Arc<[File]> = program.contract.sources().iter().map(file).collect();
    let reverts_in = |file: &File| {
        let is_revert = |line: &str| REVERTS.iter().any(|it| line.trim_start().starts_with(it));
        Vec::from_iter(
            [""].into_iter()
                .chain(file.source.text.split('\n'))
                .map(is_revert),
        )
    };
    let reverts: Arc<[Vec<bool>]> = files.iter().map(reverts_in).collect();
    let (mut mapped, mut open) = (Vec::new(), vec![code]);
    while let Some(code) = open.pop() {
        for (is_creation, bytes, map) in [
            (true, code.creation, code.creation_map),
            (false, code.deployed, code.deployed_map),
        ] {
            let (files, reverts) = (files.clone(), reverts.clone());
            mapped.push(Arc::new(MappedCode {
                contract: code.name.clone(),
                is_creation,
                bytes,
                files: files.clone(),
                lines: Box::new(PrismaMap {
                    map,
                    files,
                    reverts,
                }),
                storage: Some(code.storage_map.clone()),
            }));
        }
        open.extend(code.children);
    }
    mapped
}

impl LineMap for PrismaMap {
    fn attribute(&self, run: &[usize]) -> Vec<Option<Line>> {
        let spans = self.map.attribute(run);
        let (end, mut last) = (spans.last().and_then(|it| it.map(line)), None);
        // Passing a revert by counts for the condition before it.
        let lines = spans.into_iter().map(|span| {
            let line = line(span?);
            if !self.reverts[line.file][line.number] || Some(line) == end {
                last = Some(line);
            }
            last
        });
        lines.collect()
    }

    fn backtrace(&self, run: &[usize]) -> Vec<Call> {
        let mut tracer = self.map.tracer();
        run.iter().for_each(|offset| tracer.step(*offset));
        let call = |span: Span| {
            let tokens = self.files[span.file].source.text.parse().ok();
            let (row, column) = (span.start.line, span.start.column);
            Call {
                line: line(span),
                function: tokens.and_then(|it| function_at(it, LineColumn { line: row, column })),
            }
        };
        tracer.backtrace().into_iter().map(call).collect()
    }

    fn owners(&self) -> Vec<Owner> {
        let mut owners = Vec::new();
        for (offset, provenance) in self.map.instructions() {
            let alternatives = provenance.loc().map_or(&[][..], DebugLoc::alternatives);
            let spans = alternatives.iter().flat_map(DebugLoc::frames);
            owners.extend(spans.map(|span| Owner {
                offset: *offset,
                line: line(span),
                role: match alternatives {
                    _ if self.reverts[span.file][span.start.line] => Role::Guard,
                    [_] => Role::Own,
                    _ => Role::Shared,
                },
            }));
        }
        owners
    }
}

fn line(span: Span) -> Line {
    Line {
        file: span.file,
        number: span.start.line,
    }
}

/// The name of the innermost function around a position.
fn function_at(tokens: TokenStream, position: LineColumn) -> Option<String> {
    let (mut name, mut follows_fn) = (None, false);
    for token in tokens {
        let is_reached = token.span().end() > position;
        match &token {
            TokenTree::Ident(word) if follows_fn => name = Some(word.to_string()),
            TokenTree::Group(group) if is_reached => {
                return function_at(group.stream(), position).or(name);
            }
            TokenTree::Group(body) if body.delimiter() == Delimiter::Brace => name = None,
            TokenTree::Punct(end) if end.as_char() == ';' => name = None,
            _ => {}
        }
        if is_reached {
            break;
        }
        follows_fn = matches!(&token, TokenTree::Ident(word) if word == "fn");
    }
    name
}
