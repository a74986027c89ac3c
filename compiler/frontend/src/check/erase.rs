//! Turns each interface into the `Address` that it is to later stages and to clients.

use super::Checker;
use prisma_ir::Type;

impl Checker<'_> {
    pub(super) fn erase_interfaces(&mut self) {
        if !self.types.values().flatten().any(Type::is_interface) {
            return;
        }
        self.program.erase(Type::is_interface, &Type::Address);
        let bodies = self.client_bodies.iter_mut().flatten();
        let captured = bodies.flat_map(|it| &mut it.constants);
        (captured.filter_map(|(_, (ty, _))| ty.as_mut()))
            .chain(self.types.values_mut().flatten())
            .for_each(|ty| ty.erase(Type::is_interface, &Type::Address));
    }
}
