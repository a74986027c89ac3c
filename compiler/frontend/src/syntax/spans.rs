//! The spans of large nodes. `syn` prints a whole node to find its span; these look at its ends.

use proc_macro2::Span;
use syn::Expr;
use syn::spanned::Spanned;

/// Inside a macro, stable Rust joins no spans. Then this is the first.
pub fn joined(first: Span, last: Span) -> Span {
    first.join(last).unwrap_or(first)
}

pub fn span_of(written: &Expr) -> Span {
    joined(first(written), last(written))
}

pub fn span_of_macro(call: &syn::Macro) -> Span {
    joined(call.path.span(), call.delimiter.span().join())
}

fn first(mut written: &Expr) -> Span {
    let labelled = |label: &Option<syn::Label>, keyword: Span| {
        label.as_ref().map_or(keyword, |it| it.name.apostrophe)
    };
    loop {
        written = match written {
            Expr::Assign(it) => &it.left,
            Expr::Binary(it) => &it.left,
            Expr::Call(it) => &it.func,
            Expr::Cast(it) => &it.expr,
            Expr::Field(it) => &it.base,
            Expr::Index(it) => &it.expr,
            Expr::MethodCall(it) => &it.receiver,
            Expr::Range(syn::ExprRange {
                start: Some(start), ..
            }) => start,
            Expr::Try(it) => &it.expr,
            Expr::Array(it) => return it.bracket_token.span.join(),
            Expr::Block(it) => return labelled(&it.label, it.block.brace_token.span.join()),
            Expr::Break(it) => return it.break_token.span,
            Expr::Closure(it) if it.capture.is_none() => return it.inputs_begin.span(),
            Expr::ForLoop(it) => return labelled(&it.label, it.for_token.span),
            Expr::If(it) => return it.if_token.span,
            Expr::Loop(it) => return labelled(&it.label, it.loop_token.span),
            Expr::Macro(it) => return it.mac.path.span(),
            Expr::Match(it) => return it.match_token.span,
            Expr::Paren(it) => return it.paren_token.span.join(),
            Expr::Reference(it) => return it.and_token.span(),
            Expr::Repeat(it) => return it.bracket_token.span.join(),
            Expr::Return(it) => return it.return_token.span,
            Expr::Struct(it) => return it.path.span(),
            Expr::Tuple(it) => return it.paren_token.span.join(),
            Expr::Unary(it) => return it.op.span(),
            Expr::While(it) => return labelled(&it.label, it.while_token.span),
            leaf => return leaf.span(),
        };
    }
}

fn last(mut written: &Expr) -> Span {
    loop {
        written = match written {
            Expr::Assign(it) => &it.right,
            Expr::Binary(it) => &it.right,
            Expr::Closure(it) => &it.body,
            Expr::Reference(it) => &it.expr,
            Expr::Unary(it) => &it.expr,
            Expr::Break(syn::ExprBreak {
                expr: Some(end), ..
            })
            | Expr::If(syn::ExprIf {
                else_branch: Some((_, end)),
                ..
            })
            | Expr::Range(syn::ExprRange { end: Some(end), .. })
            | Expr::Return(syn::ExprReturn {
                expr: Some(end), ..
            }) => end,
            Expr::Block(syn::ExprBlock { block, .. })
            | Expr::ForLoop(syn::ExprForLoop { body: block, .. })
            | Expr::If(syn::ExprIf {
                then_branch: block, ..
            })
            | Expr::Loop(syn::ExprLoop { body: block, .. })
            | Expr::While(syn::ExprWhile { body: block, .. }) => {
                return block.brace_token.span.join();
            }
            Expr::Array(it) => return it.bracket_token.span.join(),
            Expr::Call(it) => return it.paren_token.span.join(),
            Expr::Cast(it) => return it.ty.span(),
            Expr::Field(it) => return it.member.span(),
            Expr::Index(it) => return it.bracket_token.span.join(),
            Expr::Macro(it) => return it.mac.delimiter.span().join(),
            Expr::Match(it) => return it.brace_token.span.join(),
            Expr::MethodCall(it) => return it.paren_token.span.join(),
            Expr::Paren(it) => return it.paren_token.span.join(),
            Expr::Repeat(it) => return it.bracket_token.span.join(),
            Expr::Struct(it) => return it.brace_token.span.join(),
            Expr::Try(it) => return it.question_token.span(),
            Expr::Tuple(it) => return it.paren_token.span.join(),
            leaf => return leaf.span(),
        };
    }
}
