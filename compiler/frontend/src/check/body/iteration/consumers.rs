//! The methods that run an iterator to its end, or to the item that they look for.

use super::Chain;
use crate::check::body::decisions::Claim;
use crate::check::body::fallback::Use;
use crate::check::body::flatten::{effect, hoist, statements};
use crate::check::body::inference::Ty;
use crate::check::body::methods::Link;
use crate::check::body::order::ordered;
use crate::check::body::snippets::{increment, op, set, when, word};
use crate::check::body::subjects::{Home, Subject};
use crate::check::body::{Body, Typed};
use prisma_ir::{BinaryOp, Block, Expr, IntType, Place, Stmt, Type, negate};

pub const METHODS: &[&str] = &[
    "sum",
    "product",
    "count",
    "any",
    "all",
    "min",
    "max",
    "min_by",
    "max_by",
    "min_by_key",
    "max_by_key",
    "find",
    "find_map",
    "position",
    "next",
    "nth",
    "last",
    "fold",
    "for_each",
    "collect",
];

impl Body<'_, '_> {
    pub(super) fn consume(
        &mut self,
        call: &syn::ExprMethodCall,
        name: &str,
        mut chain: Chain,
    ) -> Option<Link> {
        let (callee, arguments) = (&call.method, &call.args);
        if name == "fold" {
            let [start, closure] = self.exactly(callee, arguments, "start, |total, item| ..")?;
            return Some(self.fold(chain, start, closure).into());
        }
        if let "sum" | "product" | "count" | "min" | "max" | "next" | "last" | "collect" = name {
            let [] = self.exactly(callee, arguments, "")?;
            return match name {
                "count" => Some(self.count_items(callee, chain).into()),
                "min" | "max" => self.extreme(call, name, chain, None),
                "next" | "last" => self.pick(callee, chain, name == "next"),
                "collect" => Some(self.collect(call, chain)?.into()),
                _ => Some(self.total(call, name, chain)?.into()),
            };
        }
        let [argument] = self.exactly(
            callee,
            arguments,
            if name == "nth" { "n" } else { "|item| .." },
        )?;
        match name {
            "any" | "all" => {
                let holds = self.holds(argument, &chain.item);
                let holds = hoist(holds, &mut chain.stages);
                return Some(Link::from(Typed::from(match name {
                    "any" => self.search(chain, holds),
                    _ => negate(self.search(chain, negate(holds))),
                })));
            }
            "min_by" | "max_by" | "min_by_key" | "max_by_key" => {
                return self.extreme(call, name, chain, Some(argument));
            }
            "for_each" => {
                let value = self.apply(argument, &[&chain.item], Claim::Glance);
                self.unify(argument, &Ty::unit(), &value.ty);
                return Some(effect(self.finish(chain, statements(value.expr))).into());
            }
            "nth" => {
                let count = self.unsigned(argument, Some(Use::Count)).cast(Type::U256);
                let count = self.before_loop(&mut chain, "count", count);
                self.skip_items(&mut chain, count);
            }
            "find_map" => chain = self.adapt(call, "filter_map", chain)?,
            "find" => chain = self.adapt(call, "filter", chain)?,
            _ => {
                let number = self.item_number(&mut chain);
                chain = self.adapt(call, "filter", chain)?;
                chain.item = self.as_count(callee, number).into();
            }
        }
        self.pick(callee, chain, true)
    }

    /// Whether `test` holds for some item.
    pub(super) fn search(&mut self, mut chain: Chain, test: Expr) -> Expr {
        let found = self
            .locals
            .variable("found", Expr::bool(false), &mut chain.setup);
        let hit = vec![set(&found, Expr::bool(true)), Stmt::Break(chain.label)];
        Expr::block(self.finish(chain, vec![when(test, hit)]), found)
    }

    /// The first or the last item.
    fn pick(&mut self, at: &syn::Ident, mut chain: Chain, is_first: bool) -> Option<Link> {
        let (found, picked, mut body) = self.keep_item(at, &mut chain)?;
        body.extend(is_first.then_some(Stmt::Break(chain.label)));
        Some(Link::optional(self.finish(chain, body), found, picked))
    }

    /// Gives whether an item was kept, that item, and the statements that keep the current one. Of
    /// a `&mut` reference they keep the indices.
    fn keep_item(&mut self, at: &syn::Ident, chain: &mut Chain) -> Option<(Expr, Subject, Block)> {
        let found = self
            .locals
            .variable("found", Expr::bool(false), &mut chain.setup);
        let mut keep = vec![set(&found, Expr::bool(true))];
        let mut outliving = |this: &mut Self, name: &str, value: Expr| {
            let kept = this
                .locals
                .variable(name, Expr::zero(value.ty.clone()), &mut chain.setup);
            keep.push(set(&kept, value));
            kept
        };
        let item = chain.item.clone();
        let kept = match &item.home {
            Home::Place(spot) if item.home.holds_reference() => {
                let mut spot = spot.clone();
                for index in spot.place.indices_mut() {
                    *index = outliving(self, "index", index.clone());
                }
                Subject::at(spot, item.ty, item.value.ty)
            }
            _ => {
                let Typed { expr, ty } = self.owned(at, item)?;
                self.composite(at, Ty::Option(ty.clone().into()));
                Typed {
                    expr: outliving(self, "item", expr),
                    ty,
                }
                .into()
            }
        };
        Some((found, kept, keep))
    }

    /// As in Rust, the first of the smallest items, or the last of the largest.
    fn extreme(
        &mut self,
        call: &syn::ExprMethodCall,
        name: &str,
        mut chain: Chain,
        closure: Option<&syn::Expr>,
    ) -> Option<Link> {
        let is_min = name.starts_with("min");
        if let (None, Some(int), Home::Nowhere) =
            (closure, chain.item.value.ty.as_int(), &chain.item.home)
            && self.inference.is_integer(&chain.item.ty)
        {
            return Some(self.extreme_number(chain, int, is_min));
        }
        let (found, kept, mut keep) = self.keep_item(&call.method, &mut chain)?;
        let is_better = if let Some(closure) = closure.filter(|_| name.ends_with("_by")) {
            let is_greater = self.compares_as(closure, [&kept, &chain.item], "Greater");
            if is_min {
                is_greater
            } else {
                negate(is_greater)
            }
        } else {
            let (mut key, mut best) = (chain.item.clone(), kept.value.clone());
            if let Some(closure) = closure {
                let measured = self.apply(closure, &[&chain.item], Claim::Glance);
                key = self.settle(measured, &mut chain.stages);
                best =
                    self.locals
                        .variable("best", self.zero(key.ty.clone()).expr, &mut chain.setup);
                keep.push(set(&best, key.value.clone()));
            }
            self.require_order(&call.method, &key.ty);
            ordered(
                &key.value,
                if is_min { BinaryOp::Lt } else { BinaryOp::Ge },
                &best,
            )
        };
        let is_better = op(&negate(found.clone()), BinaryOp::Or, &is_better);
        Some(Link::optional(
            self.finish(chain, vec![when(is_better, keep)]),
            found,
            kept,
        ))
    }

    /// Equal numbers cannot be told apart, so the search starts from the type's other end.
    fn extreme_number(&mut self, mut chain: Chain, int: IntType, is_min: bool) -> Link {
        let Subject { value, ty, .. } = chain.item.clone();
        let (seed, relation) = if is_min {
            (int.max(), BinaryOp::Lt)
        } else {
            (int.min(), BinaryOp::Gt)
        };
        let best =
            self.locals
                .variable("best", Expr::word(seed, value.ty.clone()), &mut chain.setup);
        let mut body = vec![when(op(&value, relation, &best), vec![set(&best, value)])];
        let found = if chain.is_dense {
            self.settle_bounds(&mut chain);
            chain.rounds.has_any()
        } else {
            let found = self
                .locals
                .variable("found", Expr::bool(false), &mut chain.setup);
            body.push(set(&found, Expr::bool(true)));
            found
        };
        let best = Box::new(Typed { expr: best, ty }.into());
        Link::Optional(self.finish(chain, body), found, best, Some(seed))
    }

    fn total(&mut self, call: &syn::ExprMethodCall, name: &str, mut chain: Chain) -> Option<Typed> {
        let Subject { value, ty, .. } = chain.item.clone();
        if let Some(stated) = &call.turbofish {
            let annotated = self.type_argument(stated)?;
            self.unify(stated, &annotated, &ty);
        }
        self.require_integer(&call.method, &ty);
        let (start, operation) = if name == "sum" {
            (0, BinaryOp::Add)
        } else {
            (1, BinaryOp::Mul)
        };
        let total =
            self.locals
                .declare(name, Expr::number(start, self.lower(&ty)), &mut chain.setup);
        let out = self.finish(
            chain,
            vec![Stmt::Update(Place::local(total), operation, value)],
        );
        let expr = Expr::block(out, Expr::local(total, self.lower(&ty)));
        Some(Typed { expr, ty })
    }

    fn count_items(&mut self, at: &syn::Ident, mut chain: Chain) -> Typed {
        let count = self.locals.variable("count", word(0), &mut chain.setup);
        let out = self.finish(chain, vec![increment(&count)]);
        let Typed { expr, ty } = self.as_count(at, count);
        Typed {
            expr: Expr::block(out, expr),
            ty,
        }
    }

    fn fold(&mut self, mut chain: Chain, start: &syn::Expr, closure: &syn::Expr) -> Typed {
        let Typed { expr, ty } = self.expr(start);
        self.require(
            start,
            &ty,
            |ty| !ty.is_unit(),
            "cannot be folded",
            "write `for_each`",
        );
        self.settle_bounds(&mut chain);
        let total = self.locals.variable("total", expr, &mut chain.setup);
        let so_far = Typed {
            expr: total.clone(),
            ty: ty.clone(),
        }
        .into();
        let next = self.apply(closure, &[&so_far, &chain.item], Claim::Sole);
        self.unify(closure, &ty, &next.ty);
        let mut body = Vec::new();
        let next = hoist(next.expr, &mut body);
        body.extend((next != total).then(|| set(&total, next)));
        Typed {
            expr: Expr::block(self.finish(chain, body), total),
            ty,
        }
    }

    fn collect(&mut self, call: &syn::ExprMethodCall, chain: Chain) -> Option<Typed> {
        let mut ty = Ty::Vec(chain.item.ty.clone().into());
        let stated = match &call.turbofish {
            Some(stated) => Some(self.type_argument(stated)?),
            None => self.wants_bytes(call).then_some(Ty::Known(Type::Bytes)),
        };
        match stated {
            Some(bytes @ Ty::Known(Type::Bytes)) => ty = bytes,
            Some(other) => self.unify(&call.turbofish, &other, &ty),
            None => {}
        }
        let ty = self.composite(call, ty);
        self.gather(&call.receiver, chain, ty)
    }

    /// All items, in a new `Vec` or `Bytes`.
    pub(in crate::check::body) fn gather(
        &mut self,
        at: &syn::Expr,
        mut chain: Chain,
        ty: Ty,
    ) -> Option<Typed> {
        let lowered = self.lower(&ty);
        let items = self
            .locals
            .declare("items", Expr::zero(lowered.clone()), &mut chain.setup);
        let out = self.push_all(at, chain, Place::local(items), &self.element_type(&ty)?)?;
        Some(Typed {
            expr: Expr::block(out, Expr::local(items, lowered)),
            ty,
        })
    }

    pub(in crate::check::body) fn push_all(
        &mut self,
        at: &syn::Expr,
        chain: Chain,
        target: Place,
        element: &Ty,
    ) -> Option<Block> {
        let item = self.owned(at, chain.item.clone())?;
        self.unify(at, element, &item.ty);
        Some(self.finish(chain, vec![Stmt::Push(target, item.expr)]))
    }
}
