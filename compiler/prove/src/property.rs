//! The properties of a program: those of its spec, and those that need none.

use crate::model::Model;
use crate::run::Fault;
use prisma_ir::spec::Property;
use prisma_ir::{Code, Stmt};
use prisma_source::Span;

#[derive(Clone, Copy)]
pub enum Subject<'a> {
    Stated(&'a Property),
    Never(Fault),
    NoEtherLeft,
    NoHostage,
}

impl<'a> Subject<'a> {
    pub fn all(model: &Model<'a>) -> Vec<Subject<'a>> {
        let stated = model.spec.properties.iter().map(Subject::Stated);
        let built_in = [
            Subject::Never(Fault::Assertion),
            Subject::Never(Fault::Funds),
            Subject::NoEtherLeft,
            Subject::NoHostage,
        ];
        stated.chain(built_in).collect()
    }

    pub fn name(self) -> &'a str {
        match self {
            Subject::Stated(property) => &property.name,
            Subject::Never(Fault::Funds) => "can-pay",
            Subject::Never(Fault::Assertion | Fault::Claim) => "asserts",
            Subject::NoEtherLeft => "no-ether-left",
            Subject::NoHostage => "no-hostage",
        }
    }

    pub fn span(self, model: &Model) -> Span {
        match self {
            Subject::Stated(property) => model.program.function(property.function).span,
            _ => model.program.span,
        }
    }

    pub fn allows_forced_ether(self) -> bool {
        matches!(self, Subject::Stated(_))
    }

    /// Whether the program has nothing that could break it.
    pub fn is_void(self, model: &Model) -> bool {
        let init = model.program.init.iter();
        let roots = model
            .methods
            .iter()
            .map(|it| it.function)
            .chain(init.clone().map(|it| it.function))
            .collect();
        let takes_ether = model.methods.iter().any(|it| it.is_payable)
            || init
                .into_iter()
                .any(|it| it.mutability == prisma_ir::Mutability::Payable);
        match self {
            Subject::Stated(_) => false,
            Subject::Never(Fault::Funds) => !model
                .bodies(roots)
                .any(|it| it.any_stmt(|it| matches!(it, Stmt::Transfer { .. }))),
            Subject::Never(Fault::Assertion | Fault::Claim) => !model.asserts(roots),
            Subject::NoEtherLeft => !takes_ether,
            Subject::NoHostage => !takes_ether || model.machine.phases.is_empty(),
        }
    }
}
