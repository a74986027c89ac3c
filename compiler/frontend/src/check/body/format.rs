//! `format!`, which packs its pieces into one `String`.

use super::aggregates::Arguments;
use super::{Body, Typed};
use crate::syntax::{bare, is_named};
use prisma_ir::{Builtin, Expr, ExprKind, Type};

const FORM: &str = "write `format!(\"{} of {total}\", part)`";

#[derive(Debug, PartialEq)]
enum Piece {
    Text(String),
    Position(usize),
    Name(String),
}

impl Body<'_, '_> {
    pub(super) fn format(&mut self, call: &syn::Macro) -> Option<Typed> {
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
        let (given, mut order) = (arguments.len(), Vec::new());
        for piece in &pieces {
            order.push(match piece {
                Piece::Text(_) => continue,
                Piece::Position(position) if *position < given => *position,
                Piece::Position(_) => {
                    return self.fail(template, "this has more `{}` than arguments", FORM);
                }
                Piece::Name(name) => {
                    let is_it = |(own, _): &(Option<syn::Expr>, _)| {
                        own.as_ref().is_some_and(|it| is_named(it, name))
                    };
                    arguments.iter().position(is_it).unwrap_or_else(|| {
                        let ident = syn::Ident::new(name, template.span());
                        let captured: syn::Expr = syn::parse_quote!(#ident);
                        arguments.push((Some(captured.clone()), captured));
                        arguments.len() - 1
                    })
                }
            });
        }
        if let Some(unused) = (0..given).find(|position| !order.contains(position)) {
            return self.fail(
                &arguments[unused].1,
                "this argument is never used",
                "add `{}` for it",
            );
        }
        let is_in_order = order.iter().copied().eq(0..arguments.len());
        let (mut out, mut texts) = (Vec::new(), Vec::new());
        for (_, argument) in &arguments {
            let value = self.value(argument);
            let text = self.text_of(argument, value);
            texts.push(match is_in_order {
                true => text,
                false => self.locals.repeatable("text", text, &mut out),
            });
        }
        let mut order = order.into_iter();
        let parts = pieces.into_iter().filter_map(|piece| match piece {
            Piece::Text(text) => Some(Expr::new(ExprKind::Bytes(text.into_bytes()), Type::String)),
            _ => Some(texts[order.next()?].clone()),
        });
        let mut parts: Vec<Expr> = parts.collect();
        let whole = match parts.len() {
            0 | 1 => parts.pop().unwrap_or(Expr::zero(Type::String)),
            _ => Expr::builtin(Builtin::AbiEncodePacked, parts).cast(Type::String),
        };
        Some(Expr::block(out, whole).into())
    }

    /// What `{}` shows.
    pub(super) fn text_of(&mut self, at: &syn::Expr, value: Typed) -> Expr {
        let is_shown = |ty: &Type| *ty == Type::String || ty.is_unsigned();
        let help = "contract code can show a `String` and an unsigned integer";
        self.require(at, &value.ty, is_shown, "cannot be turned into text", help);
        match value.expr.ty {
            Type::String => value.expr,
            _ => Expr::builtin(Builtin::Decimal, vec![value.expr.cast(Type::U256)]),
        }
    }
}

fn parse(template: &str) -> Result<Vec<Piece>, String> {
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
        pieces.extend((!text.is_empty()).then(|| Piece::Text(std::mem::take(&mut text))));
        pieces.push(match inside.trim_end() {
            "" => {
                next += 1;
                Piece::Position(next - 1)
            }
            digits if digits.bytes().all(|it| it.is_ascii_digit()) => {
                Piece::Position(digits.parse().unwrap_or(usize::MAX))
            }
            name if syn::parse_str::<syn::Ident>(name).is_ok_and(|it| it == name)
                && !name.contains('#') =>
            {
                Piece::Name(name.to_owned())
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
    pieces.extend((!text.is_empty()).then_some(Piece::Text(text)));
    Ok(pieces)
}
