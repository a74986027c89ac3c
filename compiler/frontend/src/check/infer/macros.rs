//! The built-in macros.

use super::aggregates::Arguments;
use super::ty::{Class, Ty};
use super::{Infer, Inferred};
use crate::check::thir::{Kind, Node, Piece};
use crate::syntax::{bare, is_named, joined, span_of};
use prisma_ir::Type;
use proc_macro2::Span;
use syn::parse::ParseStream;
use syn::spanned::Spanned;

const FORM: &str = "write `format!(\"{} of {total}\", part)`";

/// A piece of the template of `format!`, as it is written.
enum Written {
    Text(String),
    Position(usize),
    Name(String),
}

impl Infer<'_, '_> {
    pub(super) fn macro_call(&mut self, at: Span, call: &syn::Macro) -> Inferred {
        let name = self.builtin_macro(call)?;
        let help = match name.as_str() {
            "select" => return self.select(call),
            "channel" => return self.channel(call),
            "vec" => return self.vec_literal(at, call),
            "format" => return self.format(call),
            "address" | "b256" | "fixed_bytes" => return self.hex_literal(call, &name),
            "assert" | "assert_eq" | "assert_ne" => return self.assertion(&name, call),
            "panic" | "unreachable" | "unimplemented" | "todo" => {
                let message = self.macro_arguments(call)?;
                return Some((Kind::Panic(self.panic_message(&message)), self.never(at)));
            }
            "uint" => {
                let [number] = self.macro_arguments(call)?.try_into().ok().or_else(|| {
                    self.fail(call, "`uint!` takes one number", "write `uint!(1_U256)`")
                })?;
                let value = self.expr(&number);
                let ty = self.ty(&value);
                return Some((Kind::Load(value.into()), ty));
            }
            "matches" => return self.matches(call),
            "debug_assert" | "debug_assert_eq" | "debug_assert_ne" => {
                "a contract has one build only: write `assert!`"
            }
            "println" | "print" | "eprintln" | "dbg" => "print in `#[cl]` code, or `emit` an event",
            _ => {
                "its macros are `select!`, `channel!`, `vec!`, `format!`, `matches!`, `assert!`, `panic!`, `uint!`, `address!`, `b256!` and `fixed_bytes!`"
            }
        };
        self.fail(&call.path, format!("contract code has no `{name}!`"), help)
    }

    fn matches(&mut self, call: &syn::Macro) -> Inferred {
        let parts = |input: ParseStream| {
            let subject: syn::Expr = input.parse()?;
            input.parse::<syn::Token![,]>()?;
            let pattern = syn::Pat::parse_multi_with_leading_vert(input)?;
            let keyword: Option<syn::Token![if]> = input.parse()?;
            let guard = keyword.map(|_| input.parse::<syn::Expr>()).transpose()?;
            input.parse::<Option<syn::Token![,]>>()?;
            Ok((subject, pattern, guard))
        };
        let (subject, pattern, guard) = match call.parse_body_with(parts) {
            Ok(parts) => parts,
            Err(error) => {
                let help = "write `matches!(value, pattern)`, perhaps with an `if` guard";
                return self.fail(&error.span(), error.to_string(), help);
            }
        };
        let subject = self.subject(&subject);
        let case = self.scoped(|this| this.case(&pattern, guard.as_ref(), &this.ty(&subject)));
        Some((Kind::Matches(subject.into(), case.into()), Ty::BOOL))
    }

    fn assertion(&mut self, name: &str, call: &syn::Macro) -> Inferred {
        let arguments = self.macro_arguments(call)?;
        let at = call.path.span();
        let (condition, message) = match (name, &arguments[..]) {
            ("assert", [condition, message @ ..]) => (self.expect(condition, &Ty::BOOL), message),
            ("assert_eq" | "assert_ne", [left, right, message @ ..]) => {
                let comparison = syn::ExprBinary {
                    attrs: Vec::new(),
                    left: Box::new(left.clone()),
                    op: match name {
                        "assert_eq" => syn::BinOp::Eq(syn::Token![==](at)),
                        _ => syn::BinOp::Ne(syn::Token![!=](at)),
                    },
                    right: Box::new(right.clone()),
                };
                let span = joined(span_of(left), span_of(right));
                (
                    self.node_by(span, |this| this.binary(&comparison))?,
                    message,
                )
            }
            _ => {
                let help = "write `assert!(condition)` or `assert_eq!(left, right)`";
                return self.fail(call, format!("`{name}!` needs more arguments"), help);
            }
        };
        let message = self.perhaps(|this| this.panic_message(message));
        Some((Kind::Assert(condition.into(), message), Ty::unit()))
    }

    /// The arguments of a message. Its text never reaches the chain.
    fn panic_message(&mut self, message: &[syn::Expr]) -> Vec<Node> {
        let mut out = Vec::new();
        let Some((text, arguments)) = message.split_first() else {
            return out;
        };
        if !matches!(text, syn::Expr::Lit(it) if matches!(it.lit, syn::Lit::Str(_))) {
            let help = "to revert with a reason or an error, write `require` or `revert`";
            self.error(text, "a message must be a string literal", help);
        }
        for argument in arguments {
            let value = match argument {
                syn::Expr::Assign(named) => self.value(&named.right),
                _ => self.value(argument),
            };
            self.inference.narrow(&self.ty(&value), Class::Unused);
            out.push(value);
        }
        out
    }

    pub(super) fn macro_arguments(&mut self, call: &syn::Macro) -> Option<Vec<syn::Expr>> {
        match call.parse_body_with(Arguments::parse_terminated) {
            Ok(list) => Some(list.into_iter().collect()),
            Err(error) => {
                let help = "write expressions, with commas between them";
                self.fail(&error.span(), error.to_string(), help)
            }
        }
    }

    fn format(&mut self, call: &syn::Macro) -> Inferred {
        let written = match call.parse_body_with(Arguments::parse_terminated) {
            Ok(written) => Vec::from_iter(written),
            Err(error) => return self.fail(&error.span(), error.to_string(), FORM),
        };
        let Some(syn::Expr::Lit(syn::ExprLit {
            lit: syn::Lit::Str(template),
            ..
        })) = written.first().map(bare)
        else {
            return self.fail(call, "`format!` starts with a string literal", FORM);
        };
        let pieces = match parse(&template.value()) {
            Ok(pieces) => pieces,
            Err(message) => return self.fail(template, message, FORM),
        };
        // Each with its name, if it has one. Those that the template captures come last.
        let mut arguments: Vec<(Option<syn::Expr>, syn::Expr)> = Vec::new();
        for argument in &written[1..] {
            arguments.push(match argument {
                syn::Expr::Assign(named) => (Some((*named.left).clone()), (*named.right).clone()),
                other => (None, other.clone()),
            });
        }
        let (given, mut resolved) = (arguments.len(), Vec::new());
        for piece in pieces {
            resolved.push(match piece {
                Written::Text(text) => Piece::Text(text),
                Written::Position(position) if position < given => Piece::Argument(position),
                Written::Position(_) => {
                    return self.fail(template, "this has more `{}` than arguments", FORM);
                }
                Written::Name(name) => {
                    let is_it = |(own, _): &(Option<syn::Expr>, _)| {
                        own.as_ref().is_some_and(|it| is_named(it, &name))
                    };
                    Piece::Argument(arguments.iter().position(is_it).unwrap_or_else(|| {
                        let ident = syn::Ident::new(&name, template.span());
                        let captured: syn::Expr = syn::parse_quote!(#ident);
                        arguments.push((Some(captured.clone()), captured));
                        arguments.len() - 1
                    }))
                }
            });
        }
        let is_used = |position: &usize| {
            resolved
                .iter()
                .any(|it| matches!(it, Piece::Argument(at) if at == position))
        };
        if let Some(unused) = (0..given).find(|it| !is_used(it)) {
            return self.fail(
                &arguments[unused].1,
                "this argument is never used",
                "add `{}` for it",
            );
        }
        let values = arguments.iter().map(|(_, argument)| {
            let value = self.value(argument);
            self.require_shown(&value);
            value
        });
        Some((
            Kind::Format(resolved, values.collect()),
            Ty::Known(Type::String),
        ))
    }

    /// For a value that is turned into text.
    pub(super) fn require_shown(&mut self, value: &Node) {
        let is_shown = |ty: &Type| *ty == Type::String || ty.is_unsigned();
        let help = "contract code can show a `String` and an unsigned integer";
        self.require(
            value.span,
            &self.ty(value),
            is_shown,
            "cannot be turned into text",
            help,
        );
    }
}

fn parse(template: &str) -> Result<Vec<Written>, String> {
    let (mut pieces, mut rest, mut next) = (Vec::new(), template, 0);
    let mut text = String::new();
    while let Some(position) = rest.find(['{', '}']) {
        text += &rest[..position];
        rest = &rest[position..];
        if rest.starts_with("{{") || rest.starts_with("}}") {
            text += &rest[..1];
            rest = &rest[2..];
            continue;
        }
        let closed = rest.strip_prefix('{').and_then(|open| open.split_once('}'));
        let Some((inside, after)) = closed else {
            return Err("a brace is unmatched: write `{{` or `}}` for the brace itself".to_owned());
        };
        pieces.extend((!text.is_empty()).then(|| Written::Text(std::mem::take(&mut text))));
        pieces.push(match inside.trim_end() {
            "" => {
                next += 1;
                Written::Position(next - 1)
            }
            digits if digits.bytes().all(|it| it.is_ascii_digit()) => {
                Written::Position(digits.parse().unwrap_or(usize::MAX))
            }
            name if syn::parse_str::<syn::Ident>(name).is_ok_and(|it| it == name)
                && !name.contains('#') =>
            {
                Written::Name(name.to_owned())
            }
            _ => {
                return Err(format!(
                    "contract code has no format `{{{}}}`",
                    inside.escape_debug()
                ));
            }
        });
        rest = after;
    }
    text += rest;
    pieces.extend((!text.is_empty()).then_some(Written::Text(text)));
    Ok(pieces)
}
