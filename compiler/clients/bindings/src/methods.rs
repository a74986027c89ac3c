//! The methods that the split struct gains: `deploy`, `run` and so on, and one per cross member.

use super::Generator;
use super::items::type_name;
use super::names::{byte_array, ident, runtime};
use prisma_frontend::syntax::name_of;
use prisma_ir::{Entry, Function, Mutability, Origin, abi, runtime_roots};
use proc_macro2::{Ident, TokenStream};
use quote::quote;

/// How a method takes an entry's arguments, and passes them on.
#[derive(Default)]
struct Call {
    parameters: Vec<TokenStream>,
    arguments: Vec<TokenStream>,
    /// The parameter that holds the amount, if the entry is payable.
    wei: Option<Ident>,
}

impl Generator<'_> {
    pub(super) fn methods(&self) -> TokenStream {
        let rt = runtime();
        let [
            deploy,
            attach,
            run,
            refresh,
            save,
            events,
            address,
            deployment,
        ] = [
            "deploy",
            "attach",
            "run",
            "refresh",
            "save",
            "events",
            "address",
            "deployment",
        ]
        .map(|it| self.free_name(it));
        let init = self
            .program
            .init
            .as_ref()
            .map(|init| self.call(init))
            .unwrap_or_default();
        let (parameters, arguments, value) = (&init.parameters, &init.arguments, init.value());
        let entries = self
            .program
            .entries
            .iter()
            .map(|entry| self.entry_method(entry));
        let receive = self.program.receive.map(|_| {
            quote! {
                /// Sends Ether to the contract, without data.
                pub fn receive(&mut self, wei: #rt::U256) -> ::prisma::Result {
                    #rt::transact(self, &[], ::std::vec::Vec::new(), wei)
                }
            }
        });
        let fallback = self
            .program
            .fallback
            .as_ref()
            .map(|entry| self.fallback_method(entry));
        let instances = self.instance_methods();
        quote! {
            /// Deploys the contract as this party, with the arguments of `init`.
            pub fn #deploy(__party: &::prisma::Party, #(#parameters),*) -> ::prisma::Result<Self> {
                #rt::deploy(__party, ::std::vec![#(#arguments),*], #value)
            }

            /// Joins a contract as this party, with any client state that it saved. It takes the
            /// contract's address or the hash of its deployment, and checks how it was created.
            pub fn #attach(
                party: &::prisma::Party,
                invitation: impl ::core::convert::Into<::prisma::Invitation>,
            ) -> ::prisma::Result<Self> {
                #rt::attach(party, ::core::convert::Into::into(invitation))
            }

            /// Plays this party's steps until the protocol ends.
            pub fn #run(&mut self) -> ::prisma::Result {
                #rt::run(self)
            }

            /// Renews the `#[cross]` fields from the newest block.
            pub fn #refresh(&mut self) -> ::prisma::Result {
                #rt::refresh(self)
            }

            /// Saves the `#[cl]` fields now.
            pub fn #save(&self) -> ::prisma::Result {
                #rt::save(self)
            }

            /// Every event of this type that the contract has emitted, oldest first.
            pub fn #events<__E: ::prisma::Event>(&self) -> ::prisma::Result<::std::vec::Vec<__E>> {
                self.__prisma.events()
            }

            /// The contract's address.
            pub fn #address(&self) -> #rt::Address {
                self.__prisma.address()
            }

            /// The hash of the transaction that created the contract, which others can join with.
            pub fn #deployment(&self) -> ::prisma::Result<#rt::B256> {
                self.__prisma.deployment()
            }

            #instances
            #(#entries)*
            #receive
            #fallback
        }
    }

    fn instance_methods(&self) -> Option<TokenStream> {
        let (rt, [instance, instances]) = (
            runtime(),
            ["instance", "instances"].map(|it| self.free_name(it)),
        );
        (!self.machine.instances.is_empty()).then(|| {
            quote! {
                /// Attaches to an instance, with any client state that this party saved for it.
                pub fn #instance(&self, id: ::core::primitive::u64) -> ::prisma::Result<::prisma::Instance<Self>> {
                    #rt::instance(self, id)
                }

                /// The instances that are open, oldest first, with what they wait for.
                pub fn #instances(&self) -> ::prisma::Result<::std::vec::Vec<::prisma::OpenInstance>> {
                    #rt::instances(self)
                }
            }
        })
    }

    fn fallback_method(&self, entry: &Entry) -> TokenStream {
        let (rt, call) = (runtime(), self.call(entry));
        let name = self.method_name(self.program.function(entry.function));
        let (parameters, value) = (&call.parameters, call.value());
        quote! {
            /// Sends exactly this calldata, and gives the raw answer.
            pub fn #name(&mut self, data: #rt::Bytes, #(#parameters),*) -> ::prisma::Result<#rt::Bytes> {
                #rt::transact_raw(self, data, #value)
            }
        }
    }

    fn entry_method(&self, entry: &Entry) -> TokenStream {
        let (rt, function, call) = (
            runtime(),
            self.program.function(entry.function),
            self.call(entry),
        );
        let (name, mut returns) = (self.method_name(function), self.ty(&function.returns));
        let (parameters, arguments, value) = (&call.parameters, &call.arguments, call.value());
        let selector = byte_array(abi::entry_selector(self.program, entry).as_slice());
        let signature = abi::signature(&entry.abi_name, function.parameter_types());
        let call = quote!(&#selector, ::std::vec![#(#arguments),*]);
        let (doc, receiver, body) = match entry.mutability {
            _ if self.program.instances.started_by(entry.function).is_some() => {
                returns = quote!(::prisma::Instance<Self>);
                (
                    format!("Starts an instance with `{signature}`, and gives its handle."),
                    quote!(&mut self),
                    quote!(#rt::start(self, #call, #value)),
                )
            }
            Mutability::View => (
                format!("Reads `{signature}` in the newest block."),
                quote!(&self),
                quote!(self.__prisma.view(#call)),
            ),
            _ => (
                format!("Sends `{signature}`, and waits until it is in a block."),
                quote!(&mut self),
                quote!(#rt::transact(self, #call, #value)),
            ),
        };
        quote! {
            #[doc = #doc]
            pub fn #name(#receiver, #(#parameters),*) -> ::prisma::Result<#returns> {
                #body
            }
        }
    }

    fn call(&self, entry: &Entry) -> Call {
        let (rt, function) = (runtime(), self.program.function(entry.function));
        let (mut call, mut taken) = (Call::default(), Vec::new());
        let mut unique = |name: &str| {
            let name = unused(name, |name| taken.iter().any(|it| it == name));
            taken.push(name.clone());
            ident(&name)
        };
        for local in &function.locals[..function.parameters] {
            let (name, ty) = (unique(&local.name), self.ty(&local.ty));
            call.parameters.push(quote!(#name: #ty));
            call.arguments
                .push(quote!(::prisma::Portable::to_abi(&#name)));
        }
        if entry.mutability == Mutability::Payable {
            let wei = call.wei.insert(unique("wei"));
            call.parameters.push(quote!(#wei: #rt::U256));
        }
        call
    }

    /// A getter makes way for a function that has its field's name.
    pub(super) fn method_name(&self, function: &Function) -> Ident {
        match function.origin {
            Origin::Getter(_) if self.declares_method(&function.name) => {
                self.free_name(&function.name)
            }
            _ => ident(&function.name),
        }
    }

    /// `name`, with underscores added until no member of the dApp has it.
    fn free_name(&self, name: &str) -> Ident {
        let is_entry = |name: &str| {
            runtime_roots(self.program).any(|it| self.program.function(it).name == name)
        };
        ident(&unused(name, |name| {
            self.declares_method(name) || is_entry(name)
        }))
    }

    fn declares_method(&self, name: &str) -> bool {
        let blocks = self.syntax.iter().filter_map(|item| match item {
            syn::Item::Impl(block) if block.trait_.is_none() => Some(block),
            _ => None,
        });
        let own =
            blocks.filter(|block| type_name(&block.self_ty).as_ref() == Some(&self.program.name));
        own.flat_map(|block| &block.items)
            .any(|item| matches!(item, syn::ImplItem::Fn(it) if name_of(&it.sig.ident) == name))
    }
}

impl Call {
    fn value(&self) -> TokenStream {
        let rt = runtime();
        self.wei
            .as_ref()
            .map_or(quote!(#rt::U256::ZERO), |wei| quote!(#wei))
    }
}

fn unused(name: &str, is_taken: impl Fn(&str) -> bool) -> String {
    let mut name = name.to_owned();
    while is_taken(&name) {
        name.push('_');
    }
    name
}
