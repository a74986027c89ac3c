//! `#[cross]` functions that await, and the helpers that only they call.

use super::draft::optional;
use super::{Function, Generator, Home, Power};
use prisma_ir::Type;

/// How their names begin.
pub const START: &str = "start";

impl Generator {
    pub(super) fn instances(&mut self) -> String {
        let shared = self.functions.len();
        self.has_id = true;
        let helpers = self.several(0, 2, |this| this.dapp_function(Power::Await, ""));
        let starts = self.several(1, 2, Self::start);
        // `init` has no id, and cannot share the name of a step.
        self.has_id = false;
        self.functions.truncate(shared);
        self.steps.clear();
        helpers.concat() + &starts.concat()
    }

    fn start(&mut self) -> String {
        let function = Function {
            name: self.name(START),
            returns: Type::unit(),
            ..self.signature(Home::Dapp, Power::Await)
        };
        let payable = if self.chance(50) { "#[payable]" } else { "" };
        optional(&format!(
            "#[cross] {payable}\n{}",
            self.body(&function, 120)
        ))
    }
}
