//! `for`, over ranges and collections.

use super::flatten::effect;
use super::inference::Ty;
use super::places::Operand;
use super::{Body, Typed};
use crate::ir::visit::{Usage, Visit, walk_expr, walk_place, walk_stmt};
use crate::ir::{
    Access, BinaryOp, Block, Effects, Expr, ExprKind, For, Label, LocalId, Place, Root, Stmt, Type,
    Value,
};
use crate::syntax::bare;
use alloy_primitives::U256;

/// What `for` runs over, without its adapters.
struct Sequence<'s> {
    source: &'s syn::Expr,
    reversed: bool,
    /// With `enumerate`: whether the numbers are reversed too.
    numbered: Option<bool>,
}

impl Body<'_, '_> {
    pub(super) fn for_loop(&mut self, repeat: &syn::ExprForLoop) -> Option<Typed> {
        let sequence = sequence(&repeat.expr);
        let mut out = Vec::new();
        match sequence.source {
            syn::Expr::Range(range) if sequence.numbered.is_none() => {
                self.over_range(repeat, range, sequence.reversed, &mut out)?;
            }
            _ => self.over_collection(repeat, &sequence, &mut out)?,
        }
        Some(effect(out))
    }

    fn over_range(
        &mut self,
        repeat: &syn::ExprForLoop,
        range: &syn::ExprRange,
        reversed: bool,
        out: &mut Block,
    ) -> Option<()> {
        let (Some(start), Some(end)) = (&range.start, &range.end) else {
            return self.fail(
                range,
                "this range needs both ends",
                "write `start..end`, or use `loop`",
            );
        };
        let Typed {
            expr: mut start,
            ty,
        } = self.integer(start);
        let mut end = self.expect(end, &ty);
        let lowered = self.lower(&ty);
        if let syn::RangeLimits::Closed(_) = range.limits {
            let after = Expr::binary(BinaryOp::Add, end.clone(), Expr::number(1, lowered.clone()));
            match self.checker.evaluate(&after) {
                Ok(Value::Word(after)) => end = Expr::word(after, lowered.clone()),
                _ => {
                    self.over_closed_range(repeat, [start, end], ty, reversed, out);
                    return Some(());
                }
            }
        }
        let counter = self.locals.add_temporary("counter", lowered.clone());
        let mut item = Expr::local(counter, lowered);
        if reversed {
            start = self.locals.repeatable("start", start, out);
            end = self.locals.repeatable("end", end, out);
            item = mirror(&start, &end, item);
        } else if !matches!(&*repeat.pat, syn::Pat::Ident(it) if it.mutability.is_none()) {
            // Keeps a `mut` binding from taking over the counter.
            self.locals.reserve(counter);
        }
        let (label, body) = self.iteration(repeat, Typed { expr: item, ty });
        out.push(Stmt::For(Box::new(For {
            label,
            counter,
            start,
            end,
            body,
        })));
        Some(())
    }

    /// The end may be the type's maximum, so a flag says whether another round follows.
    fn over_closed_range(
        &mut self,
        repeat: &syn::ExprForLoop,
        bounds: [Expr; 2],
        ty: Ty,
        reversed: bool,
        out: &mut Block,
    ) {
        let lowered = self.lower(&ty);
        let [start, end] = bounds.map(|bound| self.locals.repeatable("bound", bound, out));
        let more = Expr::binary(BinaryOp::Le, start.clone(), end.clone());
        let more = self.locals.declare("more", more, out);
        let (first, last, advance) = match reversed {
            true => (end, start, BinaryOp::WrappingSub),
            false => (start, end, BinaryOp::WrappingAdd),
        };
        let next = self.locals.declare("next", first, out);
        let mut body = Vec::new();
        let item = self
            .locals
            .declare("item", Expr::local(next, lowered.clone()), &mut body);
        let item = Expr::local(item, lowered.clone());
        body.push(Stmt::Assign(
            Place::local(more),
            Expr::binary(BinaryOp::Ne, item.clone(), last),
        ));
        body.push(Stmt::Update(
            Place::local(next),
            advance,
            Expr::number(1, lowered),
        ));
        let (label, rest) = self.iteration(repeat, Typed { expr: item, ty });
        body.extend(rest);
        out.push(Stmt::While(label, Expr::local(more, Type::Bool), body));
    }

    fn over_collection(
        &mut self,
        repeat: &syn::ExprForLoop,
        sequence: &Sequence,
        out: &mut Block,
    ) -> Option<()> {
        let operand = self.operand(sequence.source)?;
        let Some(element) = self.element_type(operand.ty()) else {
            let help = "`for` runs over a range, an array, a `Vec` or `Bytes`";
            return self.refuse(sequence.source, operand.ty(), "cannot be iterated", help);
        };
        let collection = self.read(sequence.source, operand)?.expr;
        let collection_type = collection.ty.clone();
        let counter = self.locals.add_named("position".into(), Type::U256);
        let (label, mut body, item) = self.iteration_over(repeat, sequence, element);
        let items = self.hold_still(collection, &body, out);
        let (start, end) = (
            Expr::zero(Type::U256),
            length(items.clone(), &collection_type),
        );
        let round = Expr::local(counter, Type::U256);
        let from_the_end = mirror(&start, &end, round.clone());
        let position = |reversed: bool| {
            if reversed {
                from_the_end.clone()
            } else {
                round.clone()
            }
        };
        let element_type = collection_type.element().cloned().unwrap_or(Type::U256);
        let element = Expr::read(
            items.then(Access::Index(position(sequence.reversed))),
            element_type,
        );
        let values = sequence.numbered.map(position).into_iter().chain([element]);
        body.splice(
            0..0,
            item.into_iter()
                .zip(values)
                .map(|(local, value)| Stmt::Let(local, value)),
        );
        out.push(Stmt::For(Box::new(For {
            label,
            counter,
            start,
            end,
            body,
        })));
        Some(())
    }

    /// Checks the body, and gives the locals that it expects the number and the element in.
    fn iteration_over(
        &mut self,
        repeat: &syn::ExprForLoop,
        sequence: &Sequence,
        element: Ty,
    ) -> (Label, Block, Vec<LocalId>) {
        let mut locals = vec![self.locals.add_temporary("item", self.lower(&element))];
        let mut item = Typed {
            expr: Expr::local(locals[0], self.lower(&element)),
            ty: element,
        };
        if sequence.numbered.is_some() {
            locals.insert(0, self.locals.add_temporary("number", Type::U256));
            let parts = vec![Expr::local(locals[0], Type::U256), item.expr];
            let ty = Ty::Tuple([Ty::Known(Type::U256), item.ty].into());
            item = self.typed(ExprKind::Aggregate(parts), ty);
        }
        let (label, body) = self.iteration(repeat, item);
        (label, body, locals)
    }

    fn iteration(&mut self, repeat: &syn::ExprForLoop, item: Typed) -> (Label, Block) {
        self.scoped(|this| {
            let mut body = Vec::new();
            this.bind(&repeat.pat, item, &mut body);
            let (label, rest) = this.loop_body(repeat.label.as_ref(), &repeat.body);
            body.extend(rest);
            (label, body)
        })
    }

    /// A place that holds `collection` while `code` runs: a copy, unless that needs none.
    fn hold_still(&mut self, collection: Expr, code: &Block, out: &mut Block) -> Place {
        match collection.kind {
            ExprKind::Read(place) if !has_indices(&place) && !may_change(code, place.root) => place,
            _ => self.locals.snapshot("items", collection, out),
        }
    }

    /// `items.contains(&wanted)`.
    pub(super) fn contains(
        &mut self,
        at: &syn::Expr,
        items: Operand,
        wanted: &syn::Expr,
    ) -> Option<Typed> {
        let element = self.element_type(items.ty())?;
        let collection = self.read(at, items)?.expr;
        let wanted = self.expect(wanted, &element);
        let (mut out, ty) = (Vec::new(), collection.ty.clone());
        let items = self.hold_still(collection, &vec![Stmt::Eval(wanted.clone())], &mut out);
        let wanted = self.locals.repeatable("wanted", wanted, &mut out);
        let found = self.locals.declare("found", Expr::bool(false), &mut out);
        let (label, counter) = (
            self.new_label(),
            self.locals.add_named("position".into(), Type::U256),
        );
        let index = Access::Index(Expr::local(counter, Type::U256));
        let item = Expr::read(items.clone().then(index), self.lower(&element));
        let hit = vec![
            Stmt::Assign(Place::local(found), Expr::bool(true)),
            Stmt::Break(label),
        ];
        let test = super::operators::equality(BinaryOp::Eq, item, wanted);
        let (start, end) = (Expr::zero(Type::U256), length(items, &ty));
        let body = vec![Stmt::If(test, hit, Vec::new())];
        out.push(Stmt::For(Box::new(For {
            label,
            counter,
            start,
            end,
            body,
        })));
        Some(Expr::block(out, Expr::local(found, Type::Bool)).into())
    }
}

fn sequence(written: &syn::Expr) -> Sequence<'_> {
    let whole = Sequence {
        source: bare(written),
        reversed: false,
        numbered: None,
    };
    let syn::Expr::MethodCall(call) = whole.source else {
        return whole;
    };
    let inner = || sequence(&call.receiver);
    match call.method.to_string().as_str() {
        _ if !call.args.is_empty() => whole,
        "iter" | "into_iter" | "copied" | "cloned" => inner(),
        "rev" => {
            let Sequence {
                source,
                reversed,
                numbered,
            } = inner();
            Sequence {
                source,
                reversed: !reversed,
                numbered: numbered.map(|it| !it),
            }
        }
        "enumerate" => match inner() {
            inner @ Sequence { numbered: None, .. } => Sequence {
                numbered: Some(false),
                ..inner
            },
            _ => whole,
        },
        _ => whole,
    }
}

/// The item that stands as far from the end of `start..end` as `item` does from its start.
fn mirror(start: &Expr, end: &Expr, item: Expr) -> Expr {
    let last = Expr::binary(
        BinaryOp::WrappingSub,
        end.clone(),
        Expr::number(1, item.ty.clone()),
    );
    let distance = match start.as_word() {
        Some(U256::ZERO) => item,
        _ => Expr::binary(BinaryOp::WrappingSub, item, start.clone()),
    };
    Expr::binary(BinaryOp::WrappingSub, last, distance)
}

fn length(items: Place, ty: &Type) -> Expr {
    match ty {
        Type::Array(_, length) => Expr::number(*length, Type::U256),
        _ => Expr::new(ExprKind::Length(items), Type::U256),
    }
}

fn has_indices(place: &Place) -> bool {
    place
        .path
        .iter()
        .any(|access| !matches!(access, Access::Member(_)))
}

fn may_change(code: &Block, root: Root) -> bool {
    let mut changes = Changes { root, found: false };
    changes.block(code);
    changes.found
}

struct Changes {
    root: Root,
    found: bool,
}

impl Changes {
    /// Other code runs here, and may write any field.
    fn loses_control(&mut self) {
        self.found |= matches!(self.root, Root::Field(_));
    }
}

impl Visit for Changes {
    fn stmt(&mut self, stmt: &Stmt) {
        if stmt.own_effects().any_of(Effects::CALLS | Effects::AWAITS) {
            self.loses_control();
        }
        walk_stmt(self, stmt);
    }

    fn expr(&mut self, expr: &Expr) {
        if matches!(expr.kind, ExprKind::Call(..)) || expr.own_effects().any_of(Effects::CALLS) {
            self.loses_control();
        }
        walk_expr(self, expr);
    }

    fn place(&mut self, place: &Place, usage: Usage) {
        self.found |= place.root == self.root && usage != Usage::Read;
        walk_place(self, place);
    }
}
