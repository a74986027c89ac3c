//! The methods that move the elements of an array, a `Vec` or `Bytes`.

use super::Lower;
use super::decision::Claim;
use super::flatten::{effect, hoist};
use super::operands::{Items, Operand};
use super::order::ordered;
use super::snippets::{increment, is_zero, op, require, set, when, word};
use crate::check::thir::{MethodCall, Node};
use prisma_ir::BinaryOp::{Le, Lt, Ne, Shr, WrappingAdd, WrappingSub};
use prisma_ir::{Block, Expr, Panic, Place, Stmt, Type, negate};

impl Lower<'_, '_> {
    pub(super) fn rearrange(&mut self, call: &MethodCall, receiver: Operand) -> Option<Expr> {
        let (name, arguments, mut out) = (call.name.as_str(), &call.arguments, Vec::new());
        let located = self.reference_to(&call.receiver, receiver)?;
        let items = self.items(located, &mut out);
        match name {
            "swap" => {
                let [a, b] = [0, 1].map(|at| self.position(&arguments[at], &mut out));
                self.exchange(&items.at(&a), &items.at(&b), &mut out);
            }
            "remove" | "swap_remove" => {
                let index = self.position(&arguments[0], &mut out);
                let removed = self.locals.variable("removed", items.at(&index), &mut out);
                self.close_gap(&items, &index, name == "remove", &mut out);
                return Some(Expr::block(out, removed));
            }
            "insert" | "resize" => {
                let (index, item) = (
                    self.position(&arguments[0], &mut out),
                    self.expr(&arguments[1]),
                );
                let item = self.locals.variable("item", item, &mut out);
                if name == "insert" {
                    self.insert(&items, index, item, &mut out);
                } else {
                    out.push(self.truncate(&items, &index));
                    out.push(self.count_up(items.length(), index, |_, _, _| {
                        vec![Stmt::Push(items.place.clone(), item)]
                    }));
                }
            }
            "truncate" => {
                let length = self.position(&arguments[0], &mut out);
                out.push(self.truncate(&items, &length));
            }
            "fill" => {
                let item = self.expr(&arguments[0]);
                let item = self.locals.repeatable("item", item, &mut out);
                out.push(self.count_up(word(0), items.length(), |_, at, _| {
                    vec![set(&items.at(&at), item)]
                }));
            }
            "extend" | "extend_from_slice" => {
                let more = self.pipeline(&arguments[0])?;
                out.extend(self.push_all(&arguments[0].span, more, items.place)?);
            }
            "retain" => self.retain(&items, &arguments[0], &mut out),
            "reverse" => self.reverse(&items, &mut out),
            "sort_by" => {
                let is_less = |this: &mut Self, [a, b]: [Expr; 2]| {
                    let is_less = this.compares_as(&arguments[0], [&a.into(), &b.into()], "Less");
                    this.require_repeatable(
                        &arguments[0].span,
                        name,
                        vec![Stmt::Eval(is_less.clone())],
                    );
                    is_less
                };
                self.sort(&[&items], is_less, &mut out);
            }
            "sort_by_key" => {
                let keys = self.keys(&items, &arguments[0], &mut out);
                self.sort(&[&keys, &items], |_, [a, b]| ordered(&a, Lt, &b), &mut out);
            }
            _ => self.sort(&[&items], |_, [a, b]| ordered(&a, Lt, &b), &mut out),
        }
        Some(effect(out))
    }

    fn insert(&mut self, items: &Items, index: Expr, item: Expr, out: &mut Block) {
        out.push(require(op(&index, Le, &items.length()), Panic::OutOfBounds));
        out.push(self.count_up(index, items.length(), |this, at, _| {
            let mut body = Vec::new();
            this.exchange(&items.at(&at), &item, &mut body);
            body
        }));
        out.push(Stmt::Push(items.place.clone(), item));
    }

    fn close_gap(&mut self, items: &Items, index: &Expr, keeps_order: bool, out: &mut Block) {
        if keeps_order {
            let next = |at: &Expr| op(at, WrappingAdd, &word(1));
            let last = op(&items.length(), WrappingSub, &word(1));
            out.push(self.count_up(index.clone(), last, |_, at, _| {
                vec![set(&items.at(&at), items.at(&next(&at)))]
            }));
            return out.push(Stmt::Eval(items.pop()));
        }
        let last = self.locals.variable("last", items.pop(), out);
        out.push(when(
            op(index, Lt, &items.length()),
            vec![set(&items.at(index), last)],
        ));
    }

    fn truncate(&mut self, items: &Items, length: &Expr) -> Stmt {
        self.count_up(length.clone(), items.length(), |_, _, _| {
            vec![Stmt::Eval(items.pop())]
        })
    }

    fn retain(&mut self, items: &Items, closure: &Node, out: &mut Block) {
        let kept = self.locals.variable("kept", word(0), out);
        out.push(self.count_up(word(0), items.length(), |this, at, label| {
            let (mut body, expr) = (Vec::new(), items.at(&at));
            let is_kept = hoist(this.holds(closure, &expr.into()), &mut body);
            body.extend([
                when(negate(is_kept), vec![Stmt::Continue(label)]),
                when(
                    op(&kept, Ne, &at),
                    vec![set(&items.at(&kept), items.at(&at))],
                ),
                increment(&kept),
            ]);
            body
        }));
        out.push(self.truncate(items, &kept));
    }

    fn reverse(&mut self, items: &Items, out: &mut Block) {
        let last = self
            .locals
            .variable("last", op(&items.length(), WrappingSub, &word(1)), out);
        out.push(self.count_up(
            word(0),
            op(&items.length(), Shr, &word(1)),
            |this, at, _| {
                let mut body = Vec::new();
                this.exchange(
                    &items.at(&at),
                    &items.at(&op(&last, WrappingSub, &at)),
                    &mut body,
                );
                body
            },
        ));
    }

    /// The key of each item, in a new `Vec`.
    fn keys(&mut self, items: &Items, closure: &Node, out: &mut Block) -> Items {
        let mut keys = None;
        let each = self.count_up(word(0), items.length(), |this, at, _| {
            let item = items.at(&at).into();
            let key = this.apply(closure, &[&item], Claim::Glance);

            this.require_repeatable(&closure.span, "sort_by_key", vec![Stmt::Eval(key.clone())]);
            let (element, ty) = (key.ty.clone(), Type::Vec(key.ty.clone().into()));
            let place = Place::local(this.locals.declare("keys", Expr::zero(ty.clone()), out));
            keys = Some(Items {
                place: place.clone(),
                ty,
                element,
            });
            vec![Stmt::Push(place, key)]
        });
        // Rust asks for no key if there is nothing to compare.
        out.push(when(op(&word(1), Lt, &items.length()), vec![each]));
        keys.expect("the loop's body is built")
    }

    /// Sorts the first of `lists`, and moves the elements of the others along. Insertion is stable,
    /// takes the least code, and is fastest on the few items that gas allows.
    fn sort(
        &mut self,
        lists: &[&Items],
        is_less: impl FnOnce(&mut Self, [Expr; 2]) -> Expr,
        out: &mut Block,
    ) {
        out.push(self.count_up(word(1), lists[0].length(), |this, at, _| {
            let mut body = Vec::new();
            let held = lists
                .iter()
                .map(|list| this.locals.variable("item", list.at(&at), &mut body));
            let held: Vec<Expr> = held.collect();
            let hole = this.locals.variable("hole", at, &mut body);
            let (before, label) = (op(&hole, WrappingSub, &word(1)), this.new_label());
            let mut shift = vec![when(is_zero(&hole), vec![Stmt::Break(label)])];
            let moves_on = hoist(
                is_less(this, [held[0].clone(), lists[0].at(&before)]),
                &mut shift,
            );
            shift.push(when(negate(moves_on), vec![Stmt::Break(label)]));
            shift.extend(
                lists
                    .iter()
                    .map(|list| set(&list.at(&hole), list.at(&before))),
            );
            shift.push(set(&hole, before));
            body.push(Stmt::While(label, Expr::bool(true), shift));
            body.extend(
                lists
                    .iter()
                    .zip(held)
                    .map(|(list, item)| set(&list.at(&hole), item)),
            );
            body
        }));
    }
}
