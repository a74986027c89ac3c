//! Calls of other contracts.

use super::ty::Ty;
use super::{Infer, Inferred};
use crate::check::interfaces::InterfaceMethod;
use crate::check::items::TypeRef;
use crate::check::thir::{External, Kind, Node};
use crate::syntax::name_of;
use prisma_ir::Type;

impl Infer<'_, '_> {
    pub(super) fn interface_of(&self, node: &Node) -> Option<TypeRef> {
        let ty = self.inference.known(&self.ty(node));
        self.checker
            .declarations
            .declaration_of(&ty.filter(Type::is_interface)?)
    }

    /// Whether a value is an interface with this method.
    pub(super) fn interface_has(&mut self, node: &Node, name: &str) -> bool {
        let lineage = self
            .interface_of(node)
            .map(|it| self.checker.lineage(it))
            .into_iter()
            .flatten();
        let mut methods = lineage.flat_map(|it| self.checker.interface_methods(it));
        methods.any(|it| it.sig.ident == name)
    }

    /// Whether any module declares a function of this name.
    pub(super) fn has_function(&self, name: &str) -> bool {
        let mut functions = self.checker.declarations.functions.iter();
        functions.any(|it| it.signature.ident == name)
    }

    pub(super) fn external_call(
        &mut self,
        call: &syn::ExprMethodCall,
        interface: TypeRef,
        target: Node,
        amount: Option<Node>,
    ) -> Inferred {
        self.require_chain(&call.method, "an interface");
        let written = name_of(&call.method);
        let tried = written.strip_prefix("try_");
        let tried = tried.filter(|_| !self.interface_has(&target, &written));
        let name = tried.unwrap_or(&written);
        let method = self.inherited_method(&call.method, interface, name)?;
        if amount.is_some() && !method.payable {
            let help = "mark it `#[payable]` in the interface";
            self.error(&call.method, format!("`{name}` takes no Ether"), help);
        }
        let external = External {
            arguments: self.arguments(&call.method, &call.args, &method.parameters)?,
            interface: name_of(self.checker.declarations[interface].ident),
            abi_name: method.abi_name,
            view: method.view,
            tried: tried.map(|_| method.returns.clone()),
            target,
            amount,
        };
        let ty = match tried {
            Some(_) => Type::result(method.returns, Type::Bytes),
            None => method.returns,
        };
        Some((Kind::External(external.into()), Ty::Known(ty)))
    }

    /// The interface's own method of this name, or else the only one that it inherits.
    fn inherited_method(
        &mut self,
        at: &syn::Ident,
        interface: TypeRef,
        name: &str,
    ) -> Option<InterfaceMethod> {
        let declarations = self.checker.declarations;
        let lineage = self.checker.lineage(interface).into_iter();
        let all = lineage.flat_map(|from| {
            self.checker
                .interface_methods(from)
                .map(move |it| (from, it))
        });
        let (named, others): (Vec<_>, Vec<_>) =
            all.partition(|it| name_of(&it.1.sig.ident) == name);
        let own = declarations[interface].ident;
        let (message, help) = match named[..] {
            [(first, _), (second, _), ..] if first != interface => {
                let [first, second] = [first, second].map(|it| declarations[it].ident);
                (
                    format!("`{own}` inherits `{name}` from both `{first}` and `{second}`"),
                    format!("declare the one that you mean in `{own}` too"),
                )
            }
            [(from, method), ..] => return self.checker.interface_method(from, method),
            [] => {
                let names = others.iter().map(|it| name_of(&it.1.sig.ident));
                let help = self
                    .checker
                    .errors
                    .suggest(name, names, "declare it in the interface");
                (format!("`{own}` has no method `{name}`"), help)
            }
        };
        self.fail(at, message, help)
    }
}
