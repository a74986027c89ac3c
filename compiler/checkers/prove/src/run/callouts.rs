//! The contract's calls to other accounts, and all that those may do meanwhile.

use super::gas::Cost;
use super::{Callees, Fault, Message, Outgoing, Preference, Relation, Run, Shape};
use crate::layout::{self, Value};
use crate::logic::{Function, Term};
use crate::model::{BALANCE, CODE, Kind, Model, SENT};
use alloy_primitives::Selector;
use prisma_ir::{Expr, ExternalCall, Program, Stmt, Type, abi};

/// The chain itself answers calls to some addresses below this.
const PRECOMPILES: u32 = 0x200;

#[derive(Clone)]
pub(super) struct Callout {
    /// Where it stands in the IR.
    pub site: usize,
    pub to: Term,
    pub amount: Term,
    pub is_static: bool,
    /// Whether it has no calldata.
    pub is_plain: Term,
    /// That of a typed call.
    pub function: Option<(String, Selector)>,
    pub answer: (Value, Option<Type>),
    /// Whether a raw call copies its answer, however long.
    pub copies_answer: bool,
}

impl Callout {
    pub fn new<T>(site: &T, to: Term, amount: Term) -> Callout {
        Callout {
            site: std::ptr::from_ref(site).addr(),
            to,
            amount,
            is_static: false,
            is_plain: Term::TRUE,
            function: None,
            answer: (vec![Term::ZERO], None),
            copies_answer: false,
        }
    }
}

impl Run<'_> {
    pub(super) fn transfer(&mut self, site: &Stmt, to: Term, amount: Term) {
        self.fault(Fault::Funds, self.slot(BALANCE).below(amount));
        self.require(amount.at_most(self.slot(BALANCE)));
        self.call_out(&Callout::new(site, to, amount), true);
    }

    pub(super) fn raw_call(&mut self, callout: Callout, data: Term, operands: &[Expr]) -> Value {
        let callout = Callout {
            is_plain: data.is_zero(),
            copies_answer: self.model.answers.is_read(operands),
            ..callout
        };
        let ty = Type::Tuple([Type::Bool, Type::Bytes].into());
        let token = |run: &mut Self| run.ask_token(callout.to, &ty, vec![Term::TRUE, Term::ZERO]);
        self.branch(self.is_to_token(&callout), token, |run| {
            run.send_raw(callout.clone())
        })
    }

    fn send_raw(&mut self, mut callout: Callout) -> Value {
        let answer = layout::unknown_word(&Type::Bytes);
        self.prefer(Preference::Small, answer.is_zero());
        callout.answer.0 = vec![answer];
        let is_funded = callout.amount.at_most(self.slot(BALANCE));
        let answers = is_funded & self.may_act(&callout);
        let call = |run: &mut Self| vec![run.call_out(&callout, false)];
        let succeeds = self.branch(is_funded, call, |_| vec![Term::FALSE]);
        vec![succeeds[0], answers.choose(answer, Term::ZERO)]
    }

    pub(super) fn external(&mut self, expr: &Expr, call: &ExternalCall) -> Value {
        let to = self.word(&call.target);
        let amount = call
            .amount
            .as_ref()
            .map_or(Term::ZERO, |amount| self.word(amount));
        self.exprs(&call.arguments);
        let selector = abi::selector(&call.abi_name, call.arguments.iter().map(|it| &it.ty));
        let answer = self.input(&expr.ty);
        let callout = Callout {
            is_static: call.view,
            is_plain: Term::FALSE,
            function: Some((call.abi_name.clone(), selector)),
            answer: (answer.clone(), Some(expr.ty.clone())),
            ..Callout::new(expr, to, amount)
        };
        let good = if expr.ty == Type::Bool {
            vec![Term::TRUE]
        } else {
            answer.clone()
        };
        let token = |run: &mut Self| run.ask_token(to, &expr.ty, good);
        self.branch(self.is_to_token(&callout), token, |run| {
            let answers = run.may_act(&callout);
            run.require(answers & amount.at_most(run.slot(BALANCE)));
            run.call_out(&callout, true);
            answer
        })
    }

    fn is_to_token(&self, callout: &Callout) -> Term {
        match self.setting.callees {
            Callees::Quiet { trusts_tokens, .. } => {
                trusts_tokens & !callout.is_plain & callout.amount.is_zero()
            }
            Callees::Summarised | Callees::Scripted { .. } => Term::FALSE,
        }
    }

    /// A token that is trusted has code, and gives the `good` answer.
    fn ask_token(&mut self, token: Term, ty: &Type, good: Value) -> Value {
        self.charge(Cost::Token);
        self.state.world.slots[CODE] = self.slot(CODE).store(token, Term::TRUE);
        match self.setting.callees {
            Callees::Quiet {
                others_may_refuse: true,
                ..
            } => layout::unknown(ty),
            _ => good,
        }
    }

    /// Whether the callee can refuse or answer.
    fn may_act(&mut self, callout: &Callout) -> Term {
        let is_precompile =
            !callout.is_plain & callout.to.within(Term::ONE, Term::int(PRECOMPILES));
        if self.is_search() {
            self.assume(!is_precompile);
        }
        self.has_code(callout.to) | is_precompile
    }

    /// Makes a call that the contract has the Ether for, and gives whether it succeeds.
    fn call_out(&mut self, callout: &Callout, must_succeed: bool) -> Term {
        if self.running.is_empty() && self.is_deployed {
            return self.unmodelled("a call to another contract from a spec", &Type::Bool)[0];
        }
        self.charge(Cost::Call(callout.amount));
        let finish = |run: &mut Self, succeeds: Term| {
            run.require(succeeds | Term::bool(!must_succeed));
            vec![succeeds]
        };
        let to_itself = |run: &mut Self| {
            let succeeds = run.call_itself(callout, must_succeed);
            finish(run, succeeds)
        };
        let to_other = |run: &mut Self| vec![run.call_other(callout, must_succeed)];
        self.branch(callout.to.equals(self.model.this), to_itself, to_other)[0]
    }

    fn call_other(&mut self, callout: &Callout, must_succeed: bool) -> Term {
        let Callout {
            to,
            amount,
            is_static,
            ..
        } = *callout;
        let (when, has_code, acts) = (self.guard(), self.has_code(to), self.may_act(callout));
        let (wants, burns) = self.conduct(to, acts, must_succeed);
        let accepts = acts.implies(wants);
        if !must_succeed {
            self.burn(burns);
        }
        if callout.copies_answer {
            self.when(burns, |run| run.charge(Cost::Unbounded));
        }
        self.prefer(Preference::Plain, accepts);
        self.prefer(Preference::Plain, !has_code);
        let (outer_calls, mut gift) = (std::mem::take(&mut self.log.calls), (to, Term::ZERO));
        let mut accept = |run: &mut Self| {
            run.move_ether(run.model.this, to, amount);
            run.record_payment(to, amount);
            run.when(has_code, |run| gift = run.callee_acts(callout));
        };
        if must_succeed {
            self.require(accepts);
            accept(self);
        } else {
            self.when(accepts, accept);
        }
        let calls = std::mem::replace(&mut self.log.calls, outer_calls);
        let (function, answer) = (callout.function.clone(), callout.answer.clone());
        self.log.outgoing.push(Outgoing {
            when,
            to,
            amount,
            function,
            is_static,
            has_code,
            accepts,
            burns,
            answer,
            gift,
            calls,
        });
        accepts
    }

    /// Whether a callee that `acts` accepts the call, and whether it burns its gas.
    fn conduct(&mut self, to: Term, acts: Term, must_succeed: bool) -> (Term, Term) {
        if let Callees::Quiet {
            refuser,
            others_may_refuse,
            ..
        } = self.setting.callees
        {
            let refuses = Term::any(refuser.map(|it| it.equals(to)));
            let agrees = if others_may_refuse {
                Term::flag()
            } else {
                Term::TRUE
            };
            return (!refuses & agrees, acts & refuses);
        }
        // Where a refusal ends the call, burning can do no worse.
        if must_succeed || self.meter.is_none() {
            return (Term::flag(), Term::FALSE);
        }
        let burns = acts & Term::flag();
        self.log.burns.push((self.guard(), burns));
        (
            Term::flag() & !(burns & Term::bool(self.has_a_trace())),
            burns,
        )
    }

    fn call_itself(&mut self, callout: &Callout, must_succeed: bool) -> Term {
        let (model, amount) = (self.model, callout.amount);
        let plainly = |run: &mut Self| {
            let receivers = model.offering(|kind| matches!(kind, Kind::Receive | Kind::Fallback));
            match receivers.first() {
                None => vec![Term::FALSE],
                Some(_) if run.message.from == model.this || callout.is_static => {
                    run.call_itself_somehow(callout)
                }
                Some(&receiver) => {
                    let message = Message {
                        from: model.this,
                        value: amount,
                        ..run.message
                    };
                    let data = vec![Term::ZERO; model.methods[receiver].parameters.len()];
                    let succeeds = run.send(receiver, message, &data, must_succeed);
                    let call = run.log.calls.pop().expect("the call is logged");
                    run.log.outgoing.extend(call.outgoing);
                    vec![succeeds]
                }
            }
        };
        let succeeds = match callout.function {
            Some((_, selector)) if !answers(model.program, selector) => Term::FALSE,
            _ if !self.is_deployed => Term::TRUE,
            _ => self.branch(callout.is_plain, plainly, |run| {
                run.call_itself_somehow(callout)
            })[0],
        };
        self.record_payment(model.this, succeeds.choose(amount, Term::ZERO));
        succeeds
    }

    /// Any calls by the contract itself cover the one that it makes.
    fn call_itself_somehow(&mut self, callout: &Callout) -> Value {
        let succeeds = self.approximate("a call of the contract to itself", &Type::Bool);
        match self.setting.callees {
            Callees::Summarised => self.when(succeeds[0], |run| run.calls_back(callout, true)),
            _ if self.model.is_sealed => {}
            _ => drop(self.unmodelled("a call of the contract to itself", &Type::Bool)),
        }
        succeeds
    }

    fn record_payment(&mut self, to: Term, amount: Term) {
        if self.model.changes[SENT.start] {
            let sent = &mut self.state.world.slots[SENT];
            layout::set_element(sent, &Model::ledger(), to, &[sent[0].select(to) + amount]);
        }
    }

    /// Gives what the callee hands to whom without a call.
    fn callee_acts(&mut self, callout: &Callout) -> (Term, Term) {
        let mut gift = (callout.to, Term::ZERO);
        match self.setting.callees {
            Callees::Summarised => self.calls_back(callout, false),
            Callees::Scripted { depth, calls } if !callout.is_static => {
                if self.setting.forced_ether || self.model.reads_accounts {
                    gift = self.give_away(callout.to);
                }
                if self.running.len() <= depth && self.is_deployed && !self.model.is_sealed {
                    (0..calls).for_each(|_| self.call_back(callout.to));
                }
            }
            Callees::Scripted { .. } | Callees::Quiet { .. } => {}
        }
        gift
    }

    fn give_away(&mut self, from: Term) -> (Term, Term) {
        let [to, amount] = [Type::Address, Type::U256].map(|ty| self.input(&ty)[0]);
        let is_allowed = to.differs(self.model.this) | Term::bool(self.setting.forced_ether);
        self.assume(amount.at_most(self.balance_of(from)) & is_allowed);
        self.prefer(Preference::Short, amount.is_zero());
        self.move_ether(from, to, amount);
        (to, amount)
    }

    fn call_back(&mut self, callee: Term) {
        let happens = Term::flag();
        self.prefer(Preference::Short, !happens);
        self.when(happens, |run| {
            let message = Message {
                origin: run.message.origin,
                ..Message::unknown()
            };
            run.assume(run.runs_code(message.from) & message.from.differs(run.model.this));
            run.prefer(Preference::Plain, message.from.equals(callee));
            let methods = run
                .model
                .offering(|kind| kind != Kind::View || run.model.has_asserts);
            let which = run.any_method(&methods);
            run.any_call(&methods, which, message, false);
        });
    }

    /// Any number of calls back, by way of the site's relation.
    fn calls_back(&mut self, callout: &Callout, by_itself: bool) {
        let model = self.model;
        let before = self.state.world.clone();
        if model.is_sealed || !self.is_deployed {
            if self.setting.forced_ether && !callout.is_static {
                self.force_ether();
            }
        } else if !callout.is_static || model.has_asserts {
            let Some(relation) = self.site(callout, by_itself) else {
                return drop(self.unmodelled("this call", &Type::Bool));
            };
            self.establish(relation, before.slots.repeat(2));
            if !callout.is_static {
                self.state.world.slots = self.changed(&before.slots);
                self.rely_on(
                    relation,
                    [&before.slots[..], &self.state.world.slots].concat(),
                );
            }
        }
        if !callout.is_static {
            self.redistribute(Some(&before));
        }
    }

    /// These slots, with unknowns for all that a call can change.
    pub(super) fn changed(&self, slots: &[Term]) -> Value {
        let all = slots
            .iter()
            .zip(self.model.unknown_slots())
            .zip(&self.model.changes);
        all.map(|((old, new), changes)| if *changes { new } else { *old })
            .collect()
    }

    fn site(&mut self, callout: &Callout, by_itself: bool) -> Option<usize> {
        let site = (self.running.clone(), callout.site, by_itself);
        if !self.relations.sites.contains_key(&site) && !self.relations.is_complete {
            let after = self.relations.all[super::IDLE].formals.clone();
            let before = self.changed(&after);
            let relation = self.relations.add(Relation {
                shape: Shape::Callout { by_itself },
                formals: [&before[..], &after].concat(),
                before,
                after,
                leaves: self.model.slots.clone(),
                context: Vec::new(),
            });
            self.relations.sites.insert(site.clone(), relation);
        }
        self.relations.sites.get(&site).copied()
    }

    /// A value that someone outside chooses.
    pub fn input(&mut self, ty: &Type) -> Value {
        let value = layout::unknown(ty);
        if !self.is_search() {
            return value;
        }
        for (leaf, &term) in layout::leaves(ty).iter().zip(&value) {
            match leaf.ty {
                _ if term.is_table() => {}
                Type::Address => self.prefer_stranger(term),
                Type::Bytes | Type::String => {
                    self.prefer(
                        Preference::Short,
                        Function::Length.of(&[term]).at_most(Term::int(64)),
                    );
                }
                Type::Int(_) | Type::FixedBytes(_) => self.prefer_small(term),
                _ => {}
            }
        }
        value
    }

    pub(super) fn prefer_stranger(&mut self, account: Term) {
        self.prefer(
            Preference::Plain,
            !account.is_zero() & account.differs(self.model.this),
        );
    }

    pub(super) fn prefer_small(&mut self, number: Term) {
        for bound in [1000, 10] {
            self.prefer(
                Preference::Small,
                number.within(Term::int(-bound), Term::int(bound)),
            );
        }
    }

    pub fn prefer(&mut self, preference: Preference, condition: Term) {
        if self.is_search() {
            self.log
                .preferences
                .push((preference, self.guard().implies(condition)));
        }
    }
}

fn answers(program: &Program, selector: Selector) -> bool {
    let mut entries = program.entries.iter();
    program.fallback.is_some()
        || entries.any(|entry| abi::entry_selector(program, entry) == selector)
}
