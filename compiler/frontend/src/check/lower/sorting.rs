//! `sort` and its relatives, which are all stable.

use super::Lower;
use super::decision::Claim;
use super::flatten::hoist;
use super::operands::Items;
use super::order::ordered;
use super::snippets::{increment, is_zero, op, set, when, word};
use crate::check::thir::{MethodCall, Node};
use prisma_ir::BinaryOp::{And, Eq, Le, Lt, Or, Shl, WrappingAdd, WrappingSub};
use prisma_ir::{Block, Builtin, Expr, For, Place, Stmt, Type, negate};

/// Up to this length, insertion sorts an array with the least code and gas.
const MAX_INSERTED: usize = 16;

impl Lower<'_, '_> {
    pub(super) fn sort(&mut self, call: &MethodCall, items: &Items, out: &mut Block) {
        let (name, closure) = (call.name.as_str(), call.arguments.first());
        let is_short = matches!(items.ty, Type::Array(_, ..=MAX_INSERTED));
        let has_word_order = matches!(
            items.element,
            Type::Int(_) | Type::Address | Type::FixedBytes(_)
        );
        if closure.is_none() && has_word_order && !is_short && items.ty != Type::Bytes {
            let all = Expr::read(items.place.clone(), items.ty.clone());
            return out.push(set(&all, Expr::builtin(Builtin::Sort, vec![all.clone()])));
        }
        let keys = closure
            .filter(|_| name.ends_with("key"))
            .map(|it| self.keys(items, it, out));
        let lists: Vec<&Items> = keys.iter().chain([items]).collect();
        let is_less = |this: &mut Self, [a, b]: [Expr; 2]| match closure.filter(|_| keys.is_none())
        {
            None => ordered(&a, Lt, &b),
            Some(closure) => {
                let is_less = this.compares_as(closure, [&a.into(), &b.into()], "Less");
                this.require_repeatable(&closure.span, name, vec![Stmt::Eval(is_less.clone())]);
                is_less
            }
        };
        if is_short {
            self.insertion_sort(&lists, is_less, out)
        } else {
            self.merge_sort(lists[0], items, is_less, out)
        }
    }

    /// The key of each item, in a new `Vec`.
    fn keys(&mut self, items: &Items, closure: &Node, out: &mut Block) -> Items {
        let mut keys = None;
        let each = self.count_up(word(0), items.length(), |this, at, _| {
            let item = items.at(&at).into();
            let key = this.apply(closure, &[&item], Claim::Glance);

            this.require_repeatable(&closure.span, "sort_by_key", vec![Stmt::Eval(key.clone())]);
            let place = keys
                .insert(this.new_list("keys", &key.ty, out))
                .place
                .clone();
            vec![Stmt::Push(place, key)]
        });
        // Rust asks for no key if there is nothing to compare.
        out.push(when(op(&word(1), Lt, &items.length()), vec![each]));
        keys.expect("the loop's body is built")
    }

    /// Sorts the first of `lists`, and moves the elements of the others along.
    fn insertion_sort(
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

    /// Sorts `items` by `keys`, which may be the same list. Words that are their own keys are merged
    /// themselves. Otherwise their positions are, so that each item is moved only twice.
    fn merge_sort(
        &mut self,
        keys: &Items,
        items: &Items,
        is_less: impl FnOnce(&mut Self, [Expr; 2]) -> Expr,
        out: &mut Block,
    ) {
        let is_direct = keys.place == items.place && items.element.is_word();
        let count = self.locals.variable("count", keys.length(), out);
        let runs = self.new_list(
            "runs",
            if is_direct {
                &items.element
            } else {
                &Type::U256
            },
            out,
        );
        out.push(self.count_up(word(0), count.clone(), |_, at, _| {
            vec![Stmt::Push(
                runs.place.clone(),
                if is_direct { items.at(&at) } else { at },
            )]
        }));
        let compare = |this: &mut Self, pair: [Expr; 2]| {
            let mut body = Vec::new();
            let pair = pair.map(|it| this.locals.variable("item", it, &mut body));
            let is_less = is_less(
                this,
                pair.map(|it| if is_direct { it } else { keys.at(&it) }),
            );
            Expr::block(body, is_less)
        };
        self.merge_runs(&runs, &count, compare, out);
        let mut sorted = runs;
        if !is_direct {
            let moved = self.new_list("sorted", &items.element, out);
            out.push(self.count_up(word(0), count.clone(), |this, at, _| {
                let mut body = Vec::new();
                let from = this.locals.variable("from", sorted.at(&at), &mut body);
                let item = this.move_out("item", &items.at(&from), &mut body);
                body.push(Stmt::Push(moved.place.clone(), item));
                body
            }));
            sorted = moved;
        }
        out.push(self.count_up(word(0), count, |this, at, _| {
            this.move_over(&items.at(&at), sorted.at(&at))
        }));
    }

    /// Merges runs of one, two, four and so on words, back and forth between two lists.
    fn merge_runs(
        &mut self,
        runs: &Items,
        count: &Expr,
        is_less: impl FnOnce(&mut Self, [Expr; 2]) -> Expr,
        out: &mut Block,
    ) {
        let all = Expr::read(runs.place.clone(), runs.ty.clone());
        let merged = Items {
            place: Place::local(self.locals.declare("merged", all.clone(), out)),
            ty: runs.ty.clone(),
            element: runs.element.clone(),
        };
        // A count of the passes tells the range analysis at once how wide a run can be.
        let (counter, label) = (
            self.locals.add_named("pass".into(), Type::U256),
            self.new_label(),
        );
        let (mut pass, mut merge) = (Vec::new(), Vec::new());
        let width = op(&word(1), Shl, &Expr::local(counter, Type::U256));
        let width = self.locals.variable("width", width, &mut pass);
        pass.push(when(op(count, Le, &width), vec![Stmt::Break(label)]));
        let low = self.locals.variable("low", word(0), &mut pass);
        let end_of_run = |start: &Expr| {
            let end = op(start, WrappingAdd, &width);
            Expr::choose(op(&end, Lt, count), end, count.clone())
        };
        let middle = self.locals.variable("middle", end_of_run(&low), &mut merge);
        let high = self
            .locals
            .variable("high", end_of_run(&middle), &mut merge);
        let left = self.locals.variable("left", low.clone(), &mut merge);
        let right = self.locals.variable("right", middle.clone(), &mut merge);
        merge.push(self.count_up(low.clone(), high.clone(), |this, at, _| {
            let is_less = is_less(this, [runs.at(&right), runs.at(&left)]);
            let is_next = op(&op(&right, Lt, &high), And, &is_less);
            let take = |from: &Expr| vec![set(&merged.at(&at), runs.at(from)), increment(from)];
            vec![Stmt::If(
                op(&op(&left, Eq, &middle), Or, &is_next),
                take(&right),
                take(&left),
            )]
        }));
        merge.push(set(&low, high));
        pass.push(Stmt::While(self.new_label(), op(&low, Lt, count), merge));
        self.exchange(&all, &Expr::read(merged.place, merged.ty), &mut pass);
        out.push(Stmt::For(Box::new(For {
            label,
            counter,
            start: word(0),
            end: word(64),
            body: pass,
        })));
    }

    fn new_list(&mut self, name: &str, element: &Type, out: &mut Block) -> Items {
        let (element, ty) = (element.clone(), Type::Vec(element.clone().into()));
        let place = Place::local(self.locals.declare(name, Expr::zero(ty.clone()), out));
        Items { place, ty, element }
    }
}
