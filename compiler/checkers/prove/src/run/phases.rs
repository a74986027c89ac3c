//! Where the protocols stand. Ids count from 1, so the id zero stands for the protocol of `init`.

use super::Run;
use crate::layout;
use crate::logic::Term;
use crate::model::{Method, Model};

impl Run<'_> {
    /// The position of the waiting phase among all of the machine's, or else their number.
    pub fn phase(&mut self, id: Term) -> Term {
        let machine = self.model.machine;
        let of_init = self.function(machine.phase_probe.function, &[])[0];
        if machine.instances.is_empty() {
            return of_init;
        }
        let (mut first, end) = (machine.phases.len(), self.end());
        let of_init = of_init.below(Term::int(first)).choose(of_init, end);
        let mut of_instance = end;
        for protocol in &machine.instances {
            let own = self.function(protocol.phase_probe.function, &[id])[0];
            let waits = own.below(Term::int(protocol.phases.len()));
            of_instance = waits.choose(Term::int(first) + own, of_instance);
            first += protocol.phases.len();
        }
        id.is_zero().choose(of_init, of_instance)
    }

    fn end(&self) -> Term {
        Term::int(self.model.machine.all_phases().count())
    }

    /// Whether it has ended, or has not started.
    pub fn is_closed(&mut self, id: Term) -> Term {
        self.phase(id).equals(self.end())
    }

    /// Whether the protocol of `init` is over, and no instance is open.
    pub fn all_have_ended(&mut self) -> Term {
        let (model, is_over) = (self.model, self.is_closed(Term::ZERO));
        let open = (model.program.instances.protocols.iter()).filter_map(|it| it.open);
        // A map of flags is followed by their count.
        is_over & Term::all(open.map(|it| self.slot(model.slot_of(it) + 1).is_zero()))
    }

    /// An instance holds what its calls have brought in, and neither paid out nor credited to anyone.
    pub(super) fn record_stake(&mut self, method: &Method, arguments: &[Term], before: &[Term]) {
        let model = self.model;
        let id = match model.program.instances.started_by(method.function) {
            _ if self.has_a_trace() => return,
            Some(_) => self.last_id(),
            None if method.takes_id => arguments[0],
            None => return,
        };
        let gain = model.unowed(&self.state.world.slots) - model.unowed(before);
        let stakes = &mut self.state.world.slots[model.stakes.clone()];
        let held = stakes[0].select(id) + gain;
        let held = held.below(Term::ZERO).choose(Term::ZERO, held);
        layout::set_element(stakes, &Model::stakes_by_id(), id, &[held]);
    }

    /// The id of the newest instance.
    pub fn last_id(&self) -> Term {
        let field = self.model.program.instances.last_id;
        field.map_or(Term::ZERO, |it| self.slot(self.model.slot_of(it)))
    }
}
