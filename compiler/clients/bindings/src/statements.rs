//! Shared code's statements and places, in Rust and in the IR's order of evaluation.

use super::Generator;
use super::names::{byte_array, ident, member, runtime};
use super::shared::constant_name;
use prisma_ir::{
    Access, Block, ErrorId, Expr, Failure, For, Function, Label, LocalId, Place, Root, Stmt, Type,
};
use proc_macro2::{Ident, Span, TokenStream};
use quote::{format_ident, quote};

pub struct Translator<'a> {
    pub generator: &'a Generator<'a>,
    pub function: &'a Function,
}

pub fn local_name(local: LocalId) -> Ident {
    format_ident!("__local{}", local.0)
}

/// The front end lets no shared function have an effect on the chain.
pub fn contract_only() -> TokenStream {
    quote!(::core::compile_error!(
        "a `#[co] #[cl]` function does what only the contract can"
    ))
}

impl Translator<'_> {
    pub fn block(&self, block: &Block) -> TokenStream {
        block.iter().map(|stmt| self.stmt(stmt)).collect()
    }

    fn stmt(&self, stmt: &Stmt) -> TokenStream {
        match stmt {
            Stmt::Let(local, value) => {
                let ty = self.generator.ty(&self.function.locals[local.0].ty);
                let (name, value) = (local_name(*local), self.expr(value));
                quote!(let mut #name: #ty = #value;)
            }
            Stmt::Assign(place, value) => {
                let (value, indices) = (self.expr(value), self.indices(place));
                let store = self.modify(place, quote!(*__target = __value));
                quote!({ let __value = #value; #indices #store; })
            }
            Stmt::Update(place, op, value) => {
                let (value, indices) = (self.expr(value), self.indices(place));
                let result =
                    self.binary(*op, self.type_of(place), quote!(*__target), quote!(__value));
                let store = self.modify(place, quote!(*__target = #result));
                quote!({ let __value = #value; #indices #store; })
            }
            Stmt::Push(place, value) => {
                let (indices, value) = (self.indices(place), self.expr(value));
                let push = self.resize(place, quote!(::std::vec::Vec::push(__elements, __value)));
                quote!({ #indices let __value = #value; #push; })
            }
            Stmt::Eval(value) => {
                let value = self.expr(value);
                quote!(let _ = #value;)
            }
            Stmt::If(condition, then, otherwise) => {
                let condition = self.expr(condition);
                let (then, otherwise) = (self.block(then), self.block(otherwise));
                quote!(if (#condition) { #then } else { #otherwise })
            }
            Stmt::While(label, condition, body) => {
                let (label, condition, body) =
                    (lifetime(*label), self.expr(condition), self.block(body));
                quote!(#label: while (#condition) { #body })
            }
            Stmt::For(counted) => self.counted(counted),
            Stmt::Labelled(label, body) => {
                let (label, body) = (lifetime(*label), self.block(body));
                quote!(#label: { #body })
            }
            Stmt::Break(label) => {
                let label = lifetime(*label);
                quote!(break #label;)
            }
            Stmt::Continue(label) => {
                let label = lifetime(*label);
                quote!(continue #label;)
            }
            Stmt::Return(value) => {
                let value = self.expr(value);
                quote!(return #value;)
            }
            Stmt::Require(condition, failure, _) => {
                let (condition, failure) = (self.expr(condition), fail(failure));
                quote!(if !(#condition) { #failure })
            }
            Stmt::Revert(failure, _) => fail(failure),
            Stmt::Raise(error, arguments, _) => self.raise(*error, arguments),
            Stmt::Emit(..) | Stmt::Transfer { .. } | Stmt::Select(_) => {
                let error = contract_only();
                quote!(#error;)
            }
        }
    }

    fn raise(&self, error: Option<ErrorId>, arguments: &[Expr]) -> TokenStream {
        let (rt, arguments, errors) = (runtime(), self.all(arguments), super::errors::errors());
        let Some(error) = error else {
            return quote!(#rt::fail_with_data(#(#arguments)*, #errors););
        };
        let selector = prisma_ir::abi::error_selector(&self.generator.program.errors[error.0]);
        let selector = byte_array(selector.as_slice());
        let values = quote!(::std::vec![#(::prisma::Portable::to_abi(&#arguments)),*]);
        quote!(#rt::fail_with_data([&(#selector)[..], &#rt::encode(#values)].concat().into(), #errors);)
    }

    fn counted(
        &self,
        For {
            label,
            counter,
            start,
            end,
            body,
        }: &For,
    ) -> TokenStream {
        let one = self.generator.word(alloy_primitives::U256::ONE, &start.ty);
        let (label, counter) = (lifetime(*label), local_name(*counter));
        let (start, end, body) = (self.expr(start), self.expr(end), self.block(body));
        quote!({
            let (mut __next, __end) = (#start, #end);
            #label: while __next < __end {
                let #counter = __next;
                __next = __checked::Integer::add(__next, #one);
                #body
            }
        })
    }

    /// Evaluates a place's indices into the variables that [`Translator::path`] uses.
    pub fn indices(&self, place: &Place) -> TokenStream {
        let indices = place
            .path
            .iter()
            .enumerate()
            .map(|(depth, access)| match access {
                Access::Index(index) | Access::Key(index) => {
                    let (name, index) = (index_name(depth), self.expr(index));
                    quote!(let #name = #index;)
                }
                Access::Member(_) => TokenStream::new(),
            });
        indices.collect()
    }

    /// A Rust place for the first `depth` accesses. It checks their bounds.
    pub fn path(&self, place: &Place, depth: usize, is_written: bool) -> TokenStream {
        let (mut path, mut ty) = self.root(place.root);
        for (depth, access) in place.path[..depth].iter().enumerate() {
            let index = index_name(depth);
            path = match access {
                Access::Member(position) if ty.has_variants() => match is_written {
                    true => self.generator.member_place(ty, *position, path),
                    false => self.generator.read_member(ty, *position, path),
                },
                Access::Member(position) => {
                    let member = member(ty, *position);
                    quote!((#path.#member))
                }
                Access::Index(_) if is_written => {
                    quote!((*__checked::at_mut(&mut #path[..], #index)))
                }
                Access::Index(_) => quote!((*__checked::at(&#path[..], #index))),
                Access::Key(_) => quote!((*#path.entry_of_word(__checked::cast(#index)))),
            };
            ty = access.ty(ty);
        }
        path
    }

    /// Runs `change` with the `Vec` or `Bytes` at a place as `__elements`, a `&mut Vec`.
    pub fn resize(&self, place: &Place, change: TokenStream) -> TokenStream {
        let path = self.path(place, place.path.len(), true);
        match self.type_of(place) {
            Type::Bytes => quote!(__checked::edit(&mut #path, |__elements| #change)),
            _ => quote!(({ let __elements = &mut #path; #change })),
        }
    }

    /// Runs `change` with `__target` as a mutable reference to a place.
    fn modify(&self, place: &Place, change: TokenStream) -> TokenStream {
        let depth = place.path.len();
        let mut outer = place.clone();
        if outer.path.pop().is_some() && *self.type_of(&outer) == Type::Bytes {
            let index = index_name(depth - 1);
            return self.resize(
                &outer,
                quote!({ let __target = __checked::at_mut(__elements, #index); #change }),
            );
        }
        let path = self.path(place, depth, true);
        quote!({ let __target = &mut #path; #change })
    }

    fn type_of(&self, place: &Place) -> &Type {
        place.ty(self.root(place.root).1)
    }

    fn root(&self, root: Root) -> (TokenStream, &Type) {
        let program = self.generator.program;
        match root {
            Root::Local(local) => {
                let name = local_name(local);
                (quote!(#name), &self.function.locals[local.0].ty)
            }
            Root::Field(field) => {
                let names = program.fields[field.0].name.split('.').map(ident);
                (quote!(__this #(.#names)*), &program.fields[field.0].ty)
            }
            Root::Constant(constant) => {
                let name = constant_name(constant);
                (quote!((*#name)), &program.constants[constant.0].ty)
            }
        }
    }
}

fn fail(failure: &Failure) -> TokenStream {
    let rt = runtime();
    match failure {
        Failure::Empty => quote!(#rt::fail_empty();),
        Failure::Reason(reason) => quote!(#rt::fail_with(#reason);),
        Failure::Panic(panic) => {
            let code = *panic as u8;
            quote!(#rt::fail(#code);)
        }
    }
}

fn index_name(depth: usize) -> Ident {
    format_ident!("__index{depth}")
}

fn lifetime(label: Label) -> syn::Lifetime {
    syn::Lifetime::new(&format!("'__label{}", label.0), Span::call_site())
}
