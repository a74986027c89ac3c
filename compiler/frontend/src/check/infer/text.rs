//! What a `String` can do with `+` and with `char` literals, although no value is a `char`.

use super::ty::Ty;
use super::{Infer, Inferred};
use crate::check::thir::{Family, Kind, MethodCall, Node, Piece};
use crate::syntax::bare;
use prisma_ir::Type;
use syn::spanned::Spanned;

/// The methods to which a character means what the text of it does.
const TAKE_PATTERNS: [&str; 10] = [
    "contains",
    "ends_with",
    "find",
    "push",
    "replace",
    "split",
    "split_once",
    "starts_with",
    "strip_prefix",
    "strip_suffix",
];

impl Infer<'_, '_> {
    /// `left + right` or `left += right`. `right` may be inferred already.
    pub(super) fn concatenation(
        &mut self,
        binary: &syn::ExprBinary,
        assigns: bool,
        left: Node,
        right: Option<Node>,
    ) -> Inferred {
        let (right, text) = (
            right.unwrap_or_else(|| self.value(&binary.right)),
            Ty::Known(Type::String),
        );
        self.unify(&binary.right, &text, &self.ty(&right));
        if !assigns {
            let pieces = vec![Piece::Argument(0), Piece::Argument(1)];
            return Some((Kind::Format(pieces, vec![left, right]), text));
        }
        let call = MethodCall {
            family: Family::Rearranging,
            name: "push_str".into(),
            span: binary.op.span(),
            receiver: left,
            arguments: vec![right],
        };
        Some((Kind::Method(call.into()), Ty::unit()))
    }
}

pub fn character(written: &syn::Expr) -> Option<&syn::LitChar> {
    match bare(written) {
        syn::Expr::Lit(syn::ExprLit {
            lit: syn::Lit::Char(it),
            ..
        }) => Some(it),
        _ => None,
    }
}

/// `text.push('a')` as `text.push_str("a")`, and likewise for patterns. `None` for any other call.
pub fn without_characters(call: &syn::ExprMethodCall) -> Option<syn::ExprMethodCall> {
    let literal = character(call.args.first()?)?;
    TAKE_PATTERNS.iter().find(|it| call.method == it)?;
    let text = syn::LitStr::new(&literal.value().to_string(), literal.span());
    let mut call = call.clone();
    call.args[0] = syn::parse_quote!(#text);
    if call.method == "push" {
        call.method = syn::Ident::new("push_str", call.method.span());
    }
    Some(call)
}
