//! The inside of `select! { pattern: Type = await_cl(..) => body, .. }`.

use syn::Token;
use syn::parse::{Parse, ParseStream};

pub struct Select {
    pub arms: Vec<SelectArm>,
}

pub struct SelectArm {
    pub pattern: syn::Pat,
    pub annotation: Option<syn::Type>,
    pub call: syn::Expr,
    pub body: syn::Expr,
}

impl Parse for Select {
    fn parse(input: ParseStream) -> syn::Result<Select> {
        let mut arms = vec![input.parse()?];
        while !input.is_empty() {
            arms.push(input.parse()?);
        }
        Ok(Select { arms })
    }
}

impl Parse for SelectArm {
    fn parse(input: ParseStream) -> syn::Result<SelectArm> {
        let pattern = syn::Pat::parse_single(input)?;
        let colon: Option<Token![:]> = input.parse()?;
        let annotation = colon.map(|_| input.parse()).transpose()?;
        input.parse::<Token![=]>()?;
        let call = input.parse()?;
        input.parse::<Token![=>]>()?;
        // As in `match`, a block ends the arm, even if the next pattern starts with a bracket.
        let body = syn::Expr::parse_with_earlier_boundary_rule(input)?;
        input.parse::<Option<Token![,]>>()?;
        Ok(SelectArm {
            pattern,
            annotation,
            call,
            body,
        })
    }
}
