//! The methods that make one iterator of another.

use super::Chain;
use crate::check::body::decisions::Claim;
use crate::check::body::fallback::Use;
use crate::check::body::flatten::hoist;
use crate::check::body::inference::{Class, Ty};
use crate::check::body::snippets::{increment, not_zero, op, require, set, when, word};
use crate::check::body::subjects::{Home, Mode, Spot, Subject};
use crate::check::body::{Body, Typed};
use prisma_ir::{Access, BinaryOp, Expr, Panic, Stmt, Type, negate};
use syn::spanned::Spanned;

pub const METHODS: &[&str] = &[
    "map",
    "filter",
    "filter_map",
    "flatten",
    "zip",
    "step_by",
    "skip",
    "take",
    "skip_while",
    "take_while",
    "enumerate",
    "rev",
    "copied",
    "cloned",
    "into_iter",
];

impl Chain {
    /// Goes on to the next round if the condition holds.
    fn drop_if(&mut self, condition: Expr, mut before: Vec<Stmt>) {
        before.push(Stmt::Continue(self.label));
        self.stages.push(when(condition, before));
        self.is_dense = false;
    }

    fn stop_if(&self, condition: Expr) -> Stmt {
        when(condition, vec![Stmt::Break(self.label)])
    }
}

impl Body<'_, '_> {
    pub(super) fn adapt(
        &mut self,
        call: &syn::ExprMethodCall,
        name: &str,
        mut chain: Chain,
    ) -> Option<Chain> {
        let (callee, arguments) = (&call.method, &call.args);
        match name {
            "skip" | "take" | "step_by" => {
                let [count] = self.exactly(callee, arguments, "count")?;
                let count = self.unsigned(count, Some(Use::Count)).cast(Type::U256);
                let count = self.before_loop(&mut chain, "count", count);
                match name {
                    "skip" => self.skip_items(&mut chain, count),
                    "take" => self.take_items(&mut chain, count),
                    _ => self.step_by(&mut chain, count),
                }
            }
            "zip" => {
                let [other] = self.exactly(callee, arguments, "other")?;
                // Rust may or may not ask the longer one for an item too many.
                if chain.is_dense && chain.has_closures {
                    self.require_repeatable(callee, name, chain.stages.clone());
                }
                self.zip(&mut chain, other)?;
            }
            "map" | "filter_map" => {
                let [closure] = self.exactly(callee, arguments, "|item| ..")?;
                let mapped = self.apply(closure, &[&chain.item], Claim::Glance);
                chain.item = self.settle(mapped, &mut chain.stages);
                chain.has_closures = true;
                if name == "filter_map" {
                    self.keep_payloads(closure, &mut chain);
                }
            }
            "filter" | "skip_while" | "take_while" => {
                let [closure] = self.exactly(callee, arguments, "|item| ..")?;
                let holds = self.holds(closure, &chain.item);
                self.select_items(&mut chain, name, holds);
            }
            _ => {
                let [] = self.exactly(callee, arguments, "")?;
                self.plain_adapter(callee, name, &mut chain)?;
            }
        }
        Some(chain)
    }

    fn plain_adapter(&mut self, at: &syn::Ident, name: &str, chain: &mut Chain) -> Option<()> {
        match name {
            "rev" if !chain.is_reversible => {
                let message = "`rev` cannot follow these adapters in one loop";
                return self.fail(
                    at,
                    message,
                    "move it before the first closure, or `collect` first",
                );
            }
            "rev" => self.reverse_rounds(chain),
            "enumerate" => {
                let number = self.item_number(chain);
                let Typed { expr, ty } = self.as_count(at, number);
                let expr = self.locals.variable("number", expr, &mut chain.stages);
                chain.item =
                    self.tuple_subject(at, vec![Typed { expr, ty }.into(), chain.item.clone()]);
            }
            "flatten" => self.flatten(at, chain)?,
            "into_iter" => {}
            _ => {
                if name == "cloned" {
                    self.require_derived(at, &self.lower(&chain.item.ty), "Clone");
                }
                if let Home::Place(spot) = &mut chain.item.home {
                    spot.mode = Mode::View;
                }
            }
        }
        Some(())
    }

    /// How many items came before this one, as a `U256`.
    pub(super) fn item_number(&mut self, chain: &mut Chain) -> Expr {
        if chain.is_dense {
            self.open_bounds(chain);
            return chain.rounds.number();
        }
        chain.is_reversible = false;
        let count = self.locals.variable("count", word(0), &mut chain.setup);
        let number = self
            .locals
            .variable("number", count.clone(), &mut chain.stages);
        chain.stages.push(increment(&count));
        number
    }

    pub(super) fn skip_items(&mut self, chain: &mut Chain, count: Expr) {
        if chain.is_dense && !chain.has_closures {
            self.open_bounds(chain);
            return chain.rounds.skip(count);
        }
        let skipped = self.locals.variable("skipped", word(0), &mut chain.setup);
        chain.drop_if(
            op(&skipped, BinaryOp::Lt, &count),
            vec![increment(&skipped)],
        );
        chain.is_reversible = false;
    }

    fn take_items(&mut self, chain: &mut Chain, count: Expr) {
        chain.is_reversible &= !chain.has_closures;
        if chain.is_dense {
            self.open_bounds(chain);
            return chain.rounds.take(count);
        }
        // It stops before it asks for an item too many.
        let taken = self.locals.variable("taken", word(0), &mut chain.setup);
        chain
            .stages
            .insert(0, chain.stop_if(op(&taken, BinaryOp::Eq, &count)));
        chain.stages.push(increment(&taken));
        chain.is_reversible = false;
    }

    fn step_by(&mut self, chain: &mut Chain, step: Expr) {
        chain.setup.push(require(not_zero(&step), Panic::Assertion));
        if chain.is_dense && !chain.has_closures {
            return self.thin_rounds(chain, &step);
        }
        let number = self.item_number(chain);
        chain.drop_if(not_zero(&op(&number, BinaryOp::Rem, &step)), Vec::new());
        chain.is_reversible = false;
    }

    fn zip(&mut self, chain: &mut Chain, written: &syn::Expr) -> Option<()> {
        self.settle_bounds(chain);
        let mut other = self.chain(written)?;
        if !other.is_dense {
            let help = "put the one that is filtered first, or `collect` it";
            return self.fail(
                written,
                "`zip` cannot take an iterator that leaves items out",
                help,
            );
        }
        self.open_bounds(&mut other);
        chain.setup.append(&mut other.setup);
        chain.copies.append(&mut other.copies);
        chain.has_closures |= other.has_closures;
        chain.is_reversible &= !chain.has_closures;
        let count = self.before_loop(chain, "count", other.rounds.count());
        let number = self.item_number(chain);
        match chain.is_dense {
            true => chain.rounds.take(count),
            false => chain
                .stages
                .push(chain.stop_if(op(&number, BinaryOp::Eq, &count))),
        }
        chain.stages.push(other.rounds.enter(number));
        chain.stages.append(&mut other.stages);
        chain.item = self.tuple_subject(written, vec![chain.item.clone(), other.item]);
        Some(())
    }

    fn select_items(&mut self, chain: &mut Chain, name: &str, holds: Expr) {
        chain.has_closures = true;
        chain.is_reversible &= name == "filter";
        match name {
            "filter" => {
                let holds = hoist(holds, &mut chain.stages);
                chain.drop_if(negate(holds), Vec::new());
            }
            "take_while" => {
                let holds = hoist(holds, &mut chain.stages);
                chain.stages.push(chain.stop_if(negate(holds)));
                chain.is_dense = false;
            }
            _ => {
                let skips = self
                    .locals
                    .variable("skips", Expr::bool(true), &mut chain.setup);
                chain.drop_if(op(&skips, BinaryOp::And, &holds), Vec::new());
                chain.stages.push(set(&skips, Expr::bool(false)));
            }
        }
    }

    /// Of `Option`s, or of the arrays in a collection.
    fn flatten(&mut self, at: &syn::Ident, chain: &mut Chain) -> Option<()> {
        match (self.inference.open(&chain.item.ty), chain.item.home.clone()) {
            (Ty::Option(_), _) => self.keep_payloads(at, chain),
            (Ty::Array(element, length), Home::Place(spot))
                if chain.is_dense && !chain.has_closures =>
            {
                let place = spot
                    .place
                    .then(Access::Index(self.split_rounds(chain, length)));
                chain.item = Subject::at(
                    Spot { place, ..spot },
                    (*element).clone(),
                    self.lower(&element),
                );
            }
            _ => {
                return self.refuse(
                    at,
                    &chain.item.ty,
                    "cannot be flattened here",
                    "write two loops",
                );
            }
        }
        Some(())
    }

    /// Of items that are `Option`s.
    pub(super) fn keep_payloads(&mut self, at: &dyn Spanned, chain: &mut Chain) {
        let payload = self.fresh(at, Class::Any);
        self.unify(at, &Ty::Option(payload.clone().into()), &chain.item.ty);
        let is_some = chain.item.part(0, Ty::BOOL, Type::Bool);
        chain.drop_if(negate(is_some.value), Vec::new());
        chain.item = chain.item.part(1, payload.clone(), self.lower(&payload));
    }
}
