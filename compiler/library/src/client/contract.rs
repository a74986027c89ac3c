//! The bytecode, and the tables that the runtime follows the protocol by.

use super::Generator;
use super::names::{byte_array, runtime};
use crate::diagnostics::Diagnostic;
use crate::ir::{Entry, FieldId, Origin, Transition};
use crate::{Fork, abi, evm};
use proc_macro2::{Literal, TokenStream};
use quote::quote;

impl Generator<'_> {
    pub(super) fn contract(&self, fork: Fork) -> Result<TokenStream, Diagnostic> {
        let (rt, machine, name) = (runtime(), self.machine, &self.program.name);
        let creation = Literal::byte_string(&evm::compile(machine, fork)?.creation);
        let inspector = evm::inspector(machine, fork)?;
        let deployed = Literal::byte_string(&inspector.deployed);
        let immutables = inspector.immutables.iter().map(|(range, copies)| {
            let (start, end) = (range.start, range.end);
            quote!(#rt::Immutable { range: #start..#end, copies: &[#(#copies),*] })
        });
        let inspector = Literal::byte_string(&inspector.code);
        let phase_probe = self.probe_selector(&machine.phase_probe);
        let whole = |field: &FieldId| !self.program.fields[field.0].ty.contains_map();
        let field_probes = self
            .cross_fields()
            .filter(whole)
            .map(|it| self.field_probe(it));
        let phases = machine.phases.iter().map(|phase| {
            let transitions = phase.transitions.iter().map(|it| self.transition(it));
            quote!(&[#(#transitions),*])
        });
        Ok(quote! {
            #rt::Contract {
                name: #name,
                creation: #creation,
                deployed: #deployed,
                inspector: #inspector,
                immutables: &[#(#immutables),*],
                phase_probe: #phase_probe,
                field_probes: &[#(#field_probes),*],
                phases: &[#(#phases),*],
            }
        })
    }

    pub(super) fn cross_fields(&self) -> impl Iterator<Item = FieldId> {
        self.program
            .functions
            .iter()
            .filter_map(|function| match function.origin {
                Origin::Getter(field) => Some(field),
                _ => None,
            })
    }

    /// The selector of a `#[cross]` field's probe.
    pub(super) fn field_probe(&self, field: FieldId) -> TokenStream {
        let probe = self.machine.field_probes[field.0].as_ref();
        self.probe_selector(probe.expect("a field with a getter has a probe"))
    }

    fn transition(&self, transition: &Transition) -> TokenStream {
        let (rt, index) = (runtime(), transition.step.0);
        let step = &self.program.steps[index];
        let name = &step.abi_name;
        let selector = byte_array(abi::selector(name, &step.message.spread()).as_slice());
        let who_probe = self.probe_selector(&transition.who_probe);
        let locals_probe = self.probe_selector(&transition.locals_probe);
        quote! {
            #rt::Transition {
                step: #index,
                name: #name,
                selector: #selector,
                who_probe: #who_probe,
                locals_probe: #locals_probe,
            }
        }
    }

    fn probe_selector(&self, probe: &Entry) -> TokenStream {
        byte_array(abi::entry_selector(&self.machine.program, probe).as_slice())
    }
}
