//! The contracts that a contract creates.

use super::Checker;
use super::items::{ModuleRef, Scope};
use crate::limits;
use prisma_ir::ProductId;
use std::sync::Arc;
use syn::spanned::Spanned;

impl Checker<'_> {
    /// Checks the dApp of `module` as a program of its own.
    pub(super) fn product(
        &mut self,
        scope: Scope,
        at: &dyn Spanned,
        module: ModuleRef,
    ) -> Option<ProductId> {
        if let Some(known) = self.products.get(&module) {
            return *known;
        }
        let creators = [self.creators, &[self.main]].concat();
        if creators.contains(&module) {
            let name = &self.declarations[module].name;
            let message = format!("the code of `{name}` would have to contain itself");
            let help = "a contract holds the code of all that it creates: call a factory through an `#[interface]`";
            return self.errors.fail(scope, at, message, help);
        }
        if creators.len() > limits::CREATION_DEPTH {
            let message = format!(
                "contracts create each other deeper than the limit of {}",
                limits::CREATION_DEPTH
            );
            return self.errors.fail(
                scope,
                at,
                message,
                "call a factory through an `#[interface]`",
            );
        }
        let before = self.errors.count();
        let product = Checker::check(self.declarations, module, &creators, self.errors).program;
        let id = (self.errors.count() == before).then(|| {
            self.program.products.push(Arc::new(product));
            ProductId(self.program.products.len() - 1)
        });
        self.products.insert(module, id);
        id
    }
}
