//! Custom errors, and reverts with raw data.

use super::function::Body;
use super::{File, list};
use crate::names::{self, Scope};
use prisma_ir::{ErrorId, Expr, abi};

impl Body<'_, '_> {
    pub fn raise(&mut self, error: Option<ErrorId>, arguments: &[Expr]) -> String {
        let Some(id) = error else {
            return format!("{}({});", self.file.raiser(), self.expr(&arguments[0]));
        };
        let error = &self.file.program.errors[id.0];
        if self.file.declared_errors[id.0] {
            return format!("revert {}({});", error.abi_name, self.members(arguments));
        }
        let data = self.encode_with(abi::error_selector(error), arguments);
        format!("// {}\n{}({data});", error.abi_name, self.file.raiser())
    }
}

impl File<'_> {
    pub fn errors(&mut self) -> String {
        let mut lines = Vec::new();
        for (error, declared) in self.program.errors.iter().zip(self.declared_errors.clone()) {
            if declared {
                let mut scope = Scope::default();
                let members = error.members.iter().map(|(name, ty)| {
                    format!("{} {}", self.ty(ty), scope.claim(&names::variable(name)))
                });
                lines.push(format!("error {}({});", error.abi_name, list(members)));
            }
        }
        lines.join("\n")
    }

    fn raiser(&mut self) -> String {
        self.helper("revertWith", &(), |file| {
            (
                "Reverts with exactly this data.",
                "(bytes memory data) private pure".to_owned(),
                vec![file.assembly("revert(add(data, 0x20), mload(data))")],
            )
        })
    }
}
