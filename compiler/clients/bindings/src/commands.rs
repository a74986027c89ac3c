//! What the runtime's `console` needs to offer the `#[cross]` members.

use super::Generator;
use super::names::runtime;
use super::portable::has_standard_traits;
use prisma_ir::{FunctionId, Mutability, Origin};
use proc_macro2::TokenStream;
use quote::quote;

impl Generator<'_> {
    pub(super) fn commands(&self) -> TokenStream {
        let program = self.program;
        let entries = program
            .entries
            .iter()
            .map(|it| (it.function, it.mutability));
        let entries = entries.chain(program.receive.map(|it| (it, Mutability::Payable)));
        let (names, commands): (Vec<&String>, Vec<TokenStream>) = entries
            .map(|(id, mutability)| (&program.function(id).name, self.command(id, mutability)))
            .unzip();
        let indices = 0..names.len();
        let fields = program.entries.iter().enumerate().filter(|(_, entry)| {
            let function = program.function(entry.function);
            matches!(function.origin, Origin::Getter(_)) && function.parameters == 0
        });
        let fields = fields.map(|(index, _)| index);
        quote! {
            const COMMANDS: &'static [&'static ::core::primitive::str] = &[#(#names),*];
            const FIELDS: &'static [::core::primitive::usize] = &[#(#fields),*];

            fn run_command(
                &mut self,
                __index: ::core::primitive::usize,
            ) -> ::prisma::Result<::std::string::String> {
                match __index {
                    #(#indices => #commands,)*
                    _ => ::core::unreachable!("the console offers no other command"),
                }
            }
        }
    }

    fn command(&self, id: FunctionId, mutability: Mutability) -> TokenStream {
        let function = self.program.function(id);
        let (rt, name) = (runtime(), self.method_name(function));
        let prompts =
            function.locals[..function.parameters]
                .iter()
                .map(|local| match function.origin {
                    Origin::Getter(_) => format!("key ({})?", local.ty),
                    _ => format!("{} ({})?", local.name, local.ty),
                });
        let prompts = prompts.chain(
            (mutability == Mutability::Payable)
                .then(|| "payment (in wei, or as `1.5 ether`)?".into()),
        );
        let shown = match &function.returns {
            _ if self.program.instances.started_by(id).is_some() => {
                quote!(::std::format!(
                    "instance {}",
                    ::prisma::Instance::id(&__result)
                ))
            }
            returns if returns.is_unit() => quote!(::std::string::String::from("done")),
            returns if has_standard_traits(returns) => quote!(::std::format!("{:?}", __result)),
            _ => quote!(::std::format!("{}", #rt::encode(#rt::spread(&__result)))),
        };
        quote!(Self::#name(self, #(::prisma::prelude::ask(#prompts)),*).map(|__result| #shown))
    }
}
