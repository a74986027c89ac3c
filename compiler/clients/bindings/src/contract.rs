//! The bytecode, and the pins that the runtime follows the protocol by.

use super::Generator;
use super::names::{byte_array, runtime};
use alloy_primitives::Selector;
use prisma_fork::Fork;
use prisma_ir::{CallGraph, Code, Effects, Expr, ExprKind, FieldId, Origin, abi};
use prisma_pin::Pin;
use prisma_source::{Diagnostic, Source};
use proc_macro2::{Literal, TokenStream};
use quote::quote;

impl Generator<'_> {
    /// `pins` are the files of the module's folder of pins, each named by its full path.
    pub(super) fn contract(&self, fork: Fork, pins: &[Source]) -> Result<TokenStream, Diagnostic> {
        let own = prisma_compiler::record_pin(self.program, self.machine, fork)?;
        let mut texts = vec![own.to_json()];
        for Source { name: path, text } in pins {
            let unusable = |why| {
                let message = format!("the pin {path} cannot be used: {why}");
                let help =
                    "keep only this program's pins in that folder, as `prismac pin` wrote them";
                Diagnostic::error(self.program.span, message, help)
            };
            let pin = Pin::from_json(text).map_err(unusable)?;
            if pin.name == own.name && pin != own {
                pin.fit(&own).map_err(unusable)?;
                texts.push(pin.to_json());
            }
        }
        let (rt, name) = (runtime(), &own.name);
        let creation = Literal::byte_string(&own.creation);
        let whole = own.fields.iter().filter(|field| field.inputs.is_empty());
        let field_probes = whole.map(|field| selector(&field.selector));
        let transitions = self.machine.all_phases().flat_map(|it| &it.transitions);
        let steps = transitions.map(|transition| transition.step.0);
        let has_instances = !own.instances.is_empty();
        let reads_accounts = self.who_reads_accounts();
        let errors = super::errors::errors();
        let tested_pin = self.tested_pin(fork);
        let paths = pins.iter().map(|pin| &pin.name);
        Ok(quote! {{
            // This has cargo build the crate again when a pin changes.
            #(const _: &[::core::primitive::u8] = ::core::include_bytes!(#paths);)*
            #rt::Contract {
                name: #name,
                creation: #creation,
                field_probes: &[#(#field_probes),*],
                pins: &[#(#texts),*],
                tested_pin: #tested_pin,
                steps: &[#(#steps),*],
                has_instances: #has_instances,
                reads_accounts: #reads_accounts,
                errors: #errors,
            }
        }})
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
        let probe = probe.expect("a field with a getter has a probe");
        selector(&abi::entry_selector(&self.machine.program, probe))
    }

    /// Whether a probe asks about any account but the contract's.
    fn who_reads_accounts(&self) -> bool {
        let program = &self.machine.program;
        let reached =
            CallGraph::new(program).reachable(self.machine.probes().map(|it| it.function));
        let asks = |expr: &Expr| matches!(expr.kind, ExprKind::Builtin(it, _) if it.effects().any_of(Effects::READS_ACCOUNTS));
        let mut functions = program.functions.iter().zip(reached);
        functions.any(|(function, reached)| reached && function.body.any_expr(asks))
    }
}

fn selector(selector: &Selector) -> TokenStream {
    byte_array(selector.as_slice())
}
