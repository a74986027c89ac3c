//! The properties of a program: those of its spec, and those that need none.

use crate::model::Model;
use crate::run::Fault;
use prisma_ir::spec::Property;
use prisma_ir::{Code, Mutability, Phase, Stmt, Successor};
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

    /// What the program lacks, if it has nothing that the property is about.
    pub fn lack(self, model: &Model) -> Option<&'static str> {
        let (init, machine) = (model.program.init.iter(), model.machine);
        let methods = model.methods.iter();
        let roots = methods.clone().map(|it| it.function);
        let roots = roots.chain(init.clone().map(|it| it.function)).collect();
        let takes_ether = methods.clone().any(|it| it.is_payable)
            || init
                .into_iter()
                .any(|it| it.mutability == Mutability::Payable);
        let has_protocol = !machine.phases.is_empty();
        match self {
            Subject::Never(Fault::Funds) => {
                let is_transfer = |it: &Stmt| matches!(it, Stmt::Transfer { .. });
                let pays = model.bodies(roots).any(|it| it.any_stmt(is_transfer));
                (!pays).then_some("the contract has no `transfer` of Ether")
            }
            Subject::Never(_) if !model.asserts(roots) => Some("the contract asserts nothing"),
            Subject::NoEtherLeft if !takes_ether => Some("the contract takes no Ether"),
            Subject::NoEtherLeft if has_protocol && !can_end(&machine.start, &machine.phases) => {
                Some("the protocol has no end")
            }
            Subject::NoHostage if !has_protocol && !model.has_instances() => {
                Some("the contract has no protocol")
            }
            Subject::NoHostage if !takes_ether && !model.may_hold_tokens => {
                Some("the contract takes no Ether, and moves no tokens")
            }
            _ => None,
        }
    }

    /// What a verdict that is not `refuted` must not be taken to say.
    pub fn limit(self, model: &Model) -> Option<&'static str> {
        let mut instances = model.machine.instances.iter();
        match self {
            Subject::NoEtherLeft if model.may_hold_tokens => {
                Some("this speaks of Ether alone, and the contract may hold tokens")
            }
            Subject::NoEtherLeft
                if self.lack(model).is_none() && instances.any(|it| !can_end(&[], &it.phases)) =>
            {
                Some("this says nothing while an instance is open, and some can never end")
            }
            _ if model.asks_for_origin && !model.has_delegation() && self.lack(model).is_none() => {
                Some("this is for a fork before Prague: from then on, `origin()` can have code")
            }
            _ => None,
        }
    }
}

fn can_end(start: &[Successor], phases: &[Phase]) -> bool {
    let transitions = phases.iter().flat_map(|it| &it.transitions);
    let mut successors = transitions.flat_map(|it| &it.successors).chain(start);
    successors.any(|it| *it == Successor::End)
}
