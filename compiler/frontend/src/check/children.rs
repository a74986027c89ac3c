//! The contracts that a contract creates.

use super::Checker;
use super::items::{ModuleRef, Scope};
use crate::limits;
use prisma_ir::ChildId;
use std::sync::Arc;
use syn::spanned::Spanned;

impl Checker<'_> {
    /// Checks the dApp of `module` as a program of its own.
    pub(super) fn child(
        &mut self,
        scope: Scope,
        at: &dyn Spanned,
        module: ModuleRef,
    ) -> Option<ChildId> {
        if let Some(known) = self.children.get(&module) {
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
        let child = Checker::check(self.declarations, module, &creators, self.errors).program;
        let id = (self.errors.count() == before).then(|| {
            self.program.children.push(Arc::new(child));
            ChildId(self.program.children.len() - 1)
        });
        self.children.insert(module, id);
        id
    }
}
