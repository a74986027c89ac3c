//! The client code of each step, as a method of the split struct.

use super::Generator;
use super::names::{ident, runtime};
use prisma_frontend::ClientBody;
use prisma_ir::visit::{Visit, walk_stmt};
use prisma_ir::{Arm, Function, Origin, StepKind, Stmt, Type};
use proc_macro2::{Group, TokenStream, TokenTree};
use quote::{ToTokens, format_ident, quote, quote_spanned};
use syn::spanned::Spanned;

impl Generator<'_> {
    /// The methods, and the function of `Dapp` that chooses among them.
    pub(super) fn bodies(&self) -> (TokenStream, TokenStream) {
        let rt = runtime();
        let mut methods = TokenStream::new();
        let mut choices = TokenStream::new();
        for function in &self.program.functions {
            let mut arms = Arms::default();
            arms.block(&function.body);
            for arm in arms.0 {
                let (step, name) = (arm.step.0, format_ident!("__prisma_body_{}", arm.step.0));
                let Some(body) = &self.checked.client_bodies[step] else {
                    let reply = self.automatic_reply(&arm);
                    choices.extend(quote!(#step => #reply,));
                    continue;
                };
                methods.extend(self.body(&name, function, &arm, body));
                choices.extend(quote!(#step => self.#name(__locals),));
            }
        }
        let run_body = quote! {
            fn run_body(
                &mut self,
                __step: ::core::primitive::usize,
                __locals: &[::core::primitive::u8],
            ) -> #rt::Offered {
                match __step {
                    #choices
                    _ => ::core::unreachable!("each step has a body"),
                }
            }
        };
        (methods, run_body)
    }

    /// For a step without a body.
    fn automatic_reply(&self, arm: &Arm) -> TokenStream {
        let (rt, step) = (runtime(), &self.program.steps[arm.step.0]);
        match step.kind {
            StepKind::Stake => quote!(#rt::Reply::stake(__locals)),
            StepKind::Opening => {
                let (name, secret) = (&step.abi_name, self.ty(step.message.members()[0]));
                quote!(#rt::Reply::opening::<#secret>(#name, __locals))
            }
            StepKind::Timeout { .. } | StepKind::Message | StepKind::Settle => {
                quote!(#rt::Reply::empty())
            }
        }
    }

    fn body(
        &self,
        name: &syn::Ident,
        function: &Function,
        arm: &Arm,
        body: &ClientBody,
    ) -> TokenStream {
        let (rt, step) = (runtime(), &self.program.steps[arm.step.0]);
        let ClientBody {
            closure,
            constants,
            generics,
        } = body;
        let constants = constants
            .iter()
            .filter_map(|(name, it)| self.constant(&[], &ident(name), it));
        let generics = generics
            .iter()
            .map(|(name, it)| self.generic_parameter(&ident(name), it));
        // What the closure captures must be declared with the hygiene of the user's code.
        let site = closure.inputs_begin.span;
        let locals = arm
            .client_reads
            .iter()
            .map(|local| &function.locals[local.0]);
        let names = locals.clone().map(|local| {
            let mut name = ident(&local.name);
            name.set_span(site);
            name
        });
        let types = self.ty(&Type::Tuple(
            locals.clone().map(|it| it.ty.clone()).collect(),
        ));
        let mut code = self.client_item(closure.to_token_stream());
        if locals.clone().any(|local| local.name == "self") {
            code = rename_self(code);
        }
        let (message, reply) = match step.paid {
            true => (
                Type::Tuple([Type::U256, step.message.clone()].into()),
                quote!(paid),
            ),
            false => (step.message.clone(), quote!(unpaid)),
        };
        let (message, imports) = (self.ty(&message), self.home_imports(function));
        let gave = quote!(#rt::Gave::<#message, _>::by(#code));
        let offer = quote_spanned!(closure.body.span()=> #gave.offer());
        let this = quote_spanned!(site=> self);
        quote! {
            fn #name(&mut #this, __locals: &[::core::primitive::u8]) -> #rt::Offered {
                #[allow(unused_imports)]
                use #rt::Otherwise as _;
                #imports
                #(#constants)*
                #(#generics)*
                #[allow(unused_variables, non_snake_case, clippy::all)]
                let (#(#names,)*): #types = #rt::decode(__locals)?;
                ::core::result::Result::Ok(#offer?.map(#rt::Reply::#reply))
            }
        }
    }

    /// A body from another module sees that module's public items.
    fn home_imports(&self, function: &Function) -> Option<TokenStream> {
        let Origin::Source { module, .. } = &function.origin else {
            return None;
        };
        if *module == self.module_name {
            return None;
        }
        let path = self.path_to(module)?;
        Some(quote!(#[allow(unused_imports)] use #path::*;))
    }
}

/// In a method of another type than the split struct, `self` is one of the protocol's locals.
fn rename_self(tokens: TokenStream) -> TokenStream {
    let renamed = tokens.into_iter().map(|token| -> TokenTree {
        let mut renamed: TokenTree = match &token {
            TokenTree::Ident(name) if name == "self" => ident("self").into(),
            TokenTree::Group(group) => {
                Group::new(group.delimiter(), rename_self(group.stream())).into()
            }
            _ => return token,
        };
        renamed.set_span(token.span());
        renamed
    });
    renamed.collect()
}

/// The arms of a function's awaits, one for each step.
#[derive(Default)]
struct Arms(Vec<Arm>);

impl Visit for Arms {
    fn stmt(&mut self, stmt: &Stmt) {
        if let Stmt::Select(arms) = stmt {
            self.0.extend(arms.iter().cloned());
        }
        walk_stmt(self, stmt);
    }
}
