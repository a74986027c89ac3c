//! Where raw calldata goes. The fallback gets only what selects nothing else.

use super::{Message, Run};
use crate::layout;
use crate::logic::{Function, Term};
use crate::model::Kind;
use alloy_primitives::Selector;
use prisma_ir::Type;

impl Run<'_> {
    pub(super) fn reaches_fallback(&self, data: Term) -> Term {
        let is_plain = Term::bool(self.model.program.receive.is_some()) & data.is_zero();
        !is_plain & !Term::any(self.model.selectors.iter().map(|it| selects(data, it.0)))
    }

    /// Sends `data` to whatever it selects, and gives whether that succeeds.
    pub(super) fn dispatch(&mut self, fallback: usize, message: Message, data: Term) -> Term {
        let model = self.model;
        let mut succeeds = Term::FALSE;
        let mut route = |run: &mut Self, condition: Term, send: &dyn Fn(&mut Self) -> Term| {
            succeeds =
                succeeds | run.branch(condition, |run| vec![send(run)], |_| vec![Term::FALSE])[0];
        };
        route(self, self.reaches_fallback(data), &|run| {
            run.send(fallback, message, &[data], false)
        });
        for receive in model.offering(|kind| kind == Kind::Receive) {
            route(self, data.is_zero(), &|run| {
                run.send(receive, message, &[], false)
            });
        }
        for &(selector, method) in &model.selectors {
            route(self, selects(data, selector), &|run| match method {
                Some(method) => run.send_encoded(method, selector, message, data),
                None => run.approximate("a getter as raw calldata", &Type::Bool)[0],
            });
        }
        succeeds
    }

    /// A proof allows for any arguments, and for malformed ones. A search encodes them.
    fn send_encoded(
        &mut self,
        method: usize,
        selector: Selector,
        message: Message,
        data: Term,
    ) -> Term {
        let types = self.model.methods[method].parameters.clone();
        let arguments = self.input(&Type::Tuple(types[..].into()));
        let mut is_well_formed = Term::TRUE;
        if self.is_search() && !arguments.iter().any(|it| it.is_table()) {
            let encode =
                |packed, types, values: &[Term]| Function::Encode { packed, types }.of(values);
            let parts = [layout::text(&selector.0), encode(false, types, &arguments)];
            self.assume(data.equals(encode(true, vec![Type::Bytes; 2], &parts)));
        } else if !types.is_empty() {
            is_well_formed = self.approximate("arguments as raw calldata", &Type::Bool)[0];
        }
        self.exclude_logs(method, &arguments);
        let send = |run: &mut Self| vec![run.send(method, message, &arguments, false)];
        self.branch(is_well_formed, send, |_| vec![Term::FALSE])[0]
    }
}

fn selects(data: Term, selector: Selector) -> Term {
    let byte = |index: usize| Function::Byte.of(&[data, Term::int(index)]);
    let bytes = (selector.iter().enumerate()).map(|(index, it)| byte(index).equals(Term::int(*it)));
    Term::int(selector.len()).at_most(Function::Length.of(&[data])) & Term::all(bytes)
}
