//! From text to `syn`'s trees, and the parts of Prisma's syntax that Rust does not define.

mod arguments;
mod attributes;
mod depth;
mod files;
mod select;

pub use arguments::Arguments;
pub use attributes::{Attributes, Tier};
pub use depth::check_limits;
pub(crate) use files::{ParsedModule, parse_modules};
pub(crate) use select::{Select, SelectArm};

/// The identifier without `r#`.
pub fn name_of(ident: &syn::Ident) -> String {
    let written = ident.to_string();
    written
        .strip_prefix("r#")
        .map(str::to_owned)
        .unwrap_or(written)
}

pub(crate) fn segments_of(path: &syn::Path) -> Vec<String> {
    path.segments
        .iter()
        .map(|segment| name_of(&segment.ident))
        .collect()
}

pub(crate) fn member_name(member: &syn::Member) -> String {
    match member {
        syn::Member::Named(ident) => name_of(ident),
        syn::Member::Unnamed(index) => index.index.to_string(),
    }
}

/// Looks through parentheses.
pub(crate) fn bare(mut expr: &syn::Expr) -> &syn::Expr {
    while let syn::Expr::Paren(syn::ExprParen { expr: inner, .. })
    | syn::Expr::Group(syn::ExprGroup { expr: inner, .. }) = expr
    {
        expr = inner;
    }
    expr
}

/// Whether the expression is just the identifier `name`.
pub(crate) fn is_named(expr: &syn::Expr, name: &str) -> bool {
    matches!(bare(expr), syn::Expr::Path(path) if path.path.is_ident(name))
}
