//! What lets a `#[test]` call a `#[co]` function.
//!
//! It is declared as a shared function is, but its copy calls a contract that has it as an entry. For a
//! method of the dApp, that is the dApp's contract with more entries, which tests deploy on the embedded
//! chain. Any other function runs in a contract without state.

use super::Generator;
use super::errors::errors;
use super::names::{byte_array, runtime};
use super::statements::local_name;
use prisma_fork::Fork;
use prisma_ir::{
    Entry, FunctionId, Instances, LocalId, Mutability, Origin, Program, Receiver, abi,
};
use prisma_middle::protocol;
use prisma_pin::Pin;
use proc_macro2::{Literal, TokenStream};
use quote::quote;

impl Generator<'_> {
    /// The pin of the contract that tests deploy, as an `Option`.
    pub(super) fn tested_pin(&self, fork: Fork) -> TokenStream {
        let pin = with_entries(self.program.clone(), &self.tested(true), fork);
        let text = pin.map(|it| it.to_json()).into_iter();
        quote! {
            match ::core::cfg!(test) {
                #(true => ::core::option::Option::Some(#text),)*
                _ => ::core::option::Option::None,
            }
        }
    }

    pub(super) fn tested_copies(&self, fork: Fork) -> TokenStream {
        let stateless = Program {
            init: None,
            entries: Vec::new(),
            receive: None,
            fallback: None,
            instances: Instances::default(),
            ..self.program.clone()
        };
        let pin = with_entries(stateless, &self.tested(false), fork);
        let code = Literal::byte_string(pin.as_ref().map_or(&[], |it| &it.creation));
        let (rt, errors, fork) = (runtime(), errors(), fork.name());
        let copies = self.checked.tested.iter().map(|&id| {
            let function = self.program.function(id);
            let selector = byte_array(abi::entry_selector(self.program, &entry(id)).as_slice());
            let names = (0..function.parameters).map(|local| local_name(LocalId(local)));
            let call = quote!(&#selector, ::std::vec![#(::prisma::Portable::to_abi(&#names)),*]);
            let body = match function.origin {
                _ if self.split_receiver(function).is_none() => {
                    quote!(#rt::test_function(__PRISMA_TESTED, #fork, #errors, #call))
                }
                Origin::Source {
                    receiver: Some(Receiver::Mutable),
                    ..
                } => {
                    quote!(#rt::test_transaction(__this, #call))
                }
                _ => quote!(#rt::test_view(__this, #call)),
            };
            let copy = self.copy_with(id, body);
            quote!(#[cfg(test)] #copy)
        });
        let code = (!self.tested(false).is_empty())
            .then(|| quote!(#[cfg(test)] const __PRISMA_TESTED: &[::core::primitive::u8] = #code;));
        quote!(#code #(#copies)*)
    }

    /// Those that are methods of the dApp, or those that are not.
    fn tested(&self, has_state: bool) -> Vec<FunctionId> {
        let tested = self.checked.tested.iter().copied();
        let is_method = |id| self.split_receiver(self.program.function(id)).is_some();
        tested.filter(|&id| is_method(id) == has_state).collect()
    }
}

/// `None` without functions, and if the code is too large. Then a call says so.
fn with_entries(mut program: Program, functions: &[FunctionId], fork: Fork) -> Option<Pin> {
    functions.first()?;
    program.entries.extend(functions.iter().copied().map(entry));
    prisma_compiler::record_pin(&program, &protocol::lower(&program), fork).ok()
}

fn entry(function: FunctionId) -> Entry {
    Entry {
        abi_name: format!("__tested{}", function.0),
        function,
        mutability: Mutability::NonPayable,
    }
}
