//! The bytecode, and the tables that the runtime follows the protocol by.

use super::Generator;
use super::names::{byte_array, runtime};
use crate::diagnostics::Diagnostic;
use crate::ir::{Builtin, CallGraph, Code, Expr, ExprKind, FieldId, Origin};
use crate::pin::{Fit, Immutable, Pin, StepFit, Transition};
use crate::{Fork, Source, abi};
use alloy_primitives::Selector;
use proc_macro2::{Literal, TokenStream};
use quote::{format_ident, quote};

impl Generator<'_> {
    /// `pins` are the files of the module's folder of pins, each named by its full path.
    pub(super) fn contract(&self, fork: Fork, pins: &[Source]) -> Result<TokenStream, Diagnostic> {
        let own = Pin::new(self.program, self.machine, fork)?;
        let fit = own.fit(&own).expect("a client fits its own contract");
        let mut builds = vec![self.build(&own, &fit)];
        for Source { name: path, text } in pins {
            let unusable = |why| {
                let message = format!("the pin {path} cannot be used: {why}");
                let help =
                    "keep only this program's pins in that folder, as `prismac pin` wrote them";
                Diagnostic::error(self.program.span, message, help)
            };
            let pin = Pin::from_json(text).map_err(unusable)?;
            if pin.name == own.name && pin != own {
                builds.push(self.build(&pin, &pin.fit(&own).map_err(unusable)?));
            }
        }
        let (rt, name) = (runtime(), &own.name);
        let creation = Literal::byte_string(&own.creation);
        let whole = own.fields.iter().filter(|field| field.inputs.is_empty());
        let field_probes = whole.map(|field| selector(&field.selector));
        let errors = super::errors::errors();
        let paths = pins.iter().map(|pin| &pin.name);
        Ok(quote! {{
            // This has cargo build the crate again when a pin changes.
            #(const _: &[::core::primitive::u8] = ::core::include_bytes!(#paths);)*
            #rt::Contract {
                name: #name,
                creation: #creation,
                field_probes: &[#(#field_probes),*],
                builds: &[#(#builds),*],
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
        let asks = |expr: &Expr| {
            matches!(
                expr.kind,
                ExprKind::Builtin(Builtin::BalanceOf | Builtin::HasCode, _)
            )
        };
        let mut functions = program.functions.iter().zip(reached);
        functions.any(|(function, reached)| reached && function.body.any_expr(asks))
    }

    fn build(&self, pin: &Pin, fit: &Fit) -> TokenStream {
        let rt = runtime();
        let [deployed, inspector] =
            [&pin.deployed, &pin.inspector].map(|code| Literal::byte_string(code));
        let immutables = pin.immutables.iter().map(|immutable| {
            let Immutable {
                length,
                starts,
                copies,
                ..
            } = immutable;
            quote!(#rt::Immutable { length: #length, starts: &[#(#starts),*], copies: &[#(#copies),*] })
        });
        let [functions, fields] = [&fit.functions, &fit.fields].map(|pairs| {
            let own = pairs.iter().map(|(own, _)| selector(own));
            let pinned = pairs.iter().map(|(_, pinned)| selector(pinned));
            quote!(&[#((#own, #pinned)),*])
        });
        let fork = pin.fork.parse::<Fork>().expect("a pin's fork is checked");
        let fork = format_ident!("{fork:?}");
        let phase_probe = selector(&pin.phase_probe);
        let reads_accounts = self.who_reads_accounts();
        let phases = pin.phases.iter().zip(&fit.phases).map(|(phase, fits)| {
            let transitions = (phase.iter().zip(fits)).map(|(it, fit)| self.transition(it, fit));
            quote!(&[#(#transitions),*])
        });
        quote! {
            #rt::Build {
                fork: #rt::Fork::#fork,
                deployed: #deployed,
                inspector: #inspector,
                immutables: &[#(#immutables),*],
                functions: #functions,
                fields: #fields,
                phase_probe: #phase_probe,
                reads_accounts: #reads_accounts,
                phases: &[#(#phases),*],
            }
        }
    }

    fn transition(&self, transition: &Transition, fit: &StepFit) -> TokenStream {
        let (rt, name, places) = (runtime(), &transition.name, &fit.locals);
        let mut own = self.machine.phases.iter().flat_map(|it| &it.transitions);
        let own = own.nth(fit.transition);
        let step = own.expect("a pin has its machine's transitions").step.0;
        let (who_probe, locals_probe) = (&transition.who_probe, &transition.locals_probe);
        let [selector, who_probe, locals_probe] =
            [&transition.selector, who_probe, locals_probe].map(selector);
        let types: Vec<&str> = transition.locals.iter().map(|it| it.ty.as_str()).collect();
        let wanted_locals = match places.iter().copied().eq(0..types.len()) {
            true => quote!(::core::option::Option::None),
            false => {
                let tuple = format!("({})", types.join(","));
                quote!(::core::option::Option::Some((#tuple, &[#(#places),*])))
            }
        };
        quote! {
            #rt::Transition {
                step: #step,
                name: #name,
                selector: #selector,
                who_probe: #who_probe,
                locals_probe: #locals_probe,
                wanted_locals: #wanted_locals,
            }
        }
    }
}

fn selector(selector: &Selector) -> TokenStream {
    byte_array(selector.as_slice())
}
