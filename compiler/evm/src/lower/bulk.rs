//! Loop idiom recognition: a counted loop that only fills, copies, shifts or shortens memory
//! becomes one copy. The front end writes most methods of collections as such loops.
//!
//! The first round's operands are evaluated and checked as usual. The only check that a later round
//! can then fail is that of a bound, so one test of the last index stands for all.

use super::Lowering;
use super::call::Routine;
use super::data::{Data, POINTER_LIMIT, Space, is_bytes};
use crate::graph::Value;
use prisma_fork::Fork;
use prisma_ir::{
    Access, BinaryOp, Code, Expr, ExprKind, For, LocalId, Panic, Pass, Place, Root, Stmt, Type,
};
use prisma_middle::analysis::{is_atom, is_below, is_repeatable, read_place, whole_local};

/// A loop of fewer rounds that fills memory with anything but zeros is cheaper as it is.
const MIN_FILLED: usize = 12;

enum Idiom<'a> {
    Write(Sink<'a>, Source<'a>),
    /// `place.pop()`.
    Shorten(&'a Place),
    /// `swap(element, carried)`, which moves each element up by one.
    Shift {
        element: &'a Place,
        carried: &'a Expr,
    },
}

#[derive(Clone, Copy)]
enum Sink<'a> {
    End(&'a Place),
    /// An element whose index rises with the counter.
    Elements(&'a Place),
}

#[derive(Clone, Copy)]
enum Source<'a> {
    Same(&'a Expr),
    /// As in [`Sink::Elements`].
    Elements(&'a Place),
}

/// The elements that a loop runs over, of which only the first is known to exist.
struct Run {
    space: Space,
    address: Value,
    /// How many there are from the first on, unless they are proven to be enough.
    available: Option<Value>,
}

impl<'a> Lowering<'a> {
    /// Lowers a loop if it is an idiom.
    pub(super) fn in_bulk(&mut self, counted: &'a For) -> bool {
        let idiom = self
            .module
            .passes
            .contains(Pass::Bulk)
            .then(|| self.idiom(counted));
        let Some(idiom) = idiom.flatten() else {
            return false;
        };
        let (start, end) = (self.word(&counted.start), self.word(&counted.end));
        let (runs, done) = (self.code.lt(start, end), self.code.block());
        self.code.unless(runs, done);
        self.frame.locals[counted.counter.0].data = Data::Word(start);
        let count = self.code.sub(end, start);
        let name = match idiom {
            Idiom::Write(sink, source) => self.write_run(sink, source, count),
            Idiom::Shorten(place) => {
                let target = self.target(place);
                let sequence = self.read(&target);
                let length = self.length(&sequence, target.ty);
                let shorter = self.code.sub(length, count);
                self.resize(&target, &sequence, shorter);
                "truncated in bulk"
            }
            Idiom::Shift { element, carried } => self.shift_run(element, carried, count),
        };
        self.module.applied.insert(name);
        self.code.enter(done);
        true
    }

    fn idiom(&mut self, counted: &'a For) -> Option<Idiom<'a>> {
        let counter = counted.counter;
        counted.start.ty.is_unsigned().then_some(())?;
        let is_read =
            |expr: &Expr, local: LocalId| read_place(expr).and_then(whole_local) == Some(local);
        let (stmt, value) = match &counted.body[..] {
            [Stmt::Let(_, popped) | Stmt::Eval(popped)]
                if let ExprKind::Pop(place) = &popped.kind =>
            {
                return is_pinned(place, &place.path, counter).then_some(Idiom::Shorten(place));
            }
            [
                Stmt::Let(held, old),
                Stmt::Assign(element, carried),
                Stmt::Assign(carrier, back),
            ] => {
                let carrier = whole_local(carrier)?;
                let swaps = read_place(old) == Some(element)
                    && is_read(carried, carrier)
                    && is_read(back, *held);
                let outer = collection(element, counter)?;
                let is_apart = !element
                    .indices()
                    .any(|it| mentions(it, &Place::local(carrier)));
                let suits = old.ty.is_word()
                    && self.fork >= Fork::Cancun
                    && is_pinned(element, &outer.path, counter);
                let is_fixed = rises(element, counter, &outer);
                return (swaps && suits && is_apart && is_fixed)
                    .then_some(Idiom::Shift { element, carried });
            }
            [stmt @ (Stmt::Push(_, value) | Stmt::Assign(_, value))] => (stmt, value),
            [
                Stmt::Let(item, value),
                stmt @ (Stmt::Push(place, read) | Stmt::Assign(place, read)),
            ] if is_read(read, *item)
                && !place.indices().any(|it| mentions(it, &Place::local(*item))) =>
            {
                (stmt, value)
            }
            _ => return None,
        };
        let (sink, written) = match stmt {
            Stmt::Push(place, _) => (Sink::End(place), place.clone()),
            Stmt::Assign(place, _) => {
                let outer = collection(place, counter).filter(|it| rises(place, counter, it))?;
                (Sink::Elements(place), outer)
            }
            _ => return None,
        };
        (is_pinned(&written, &written.path, counter) && !value.ty.is_dynamic()).then_some(())?;
        let is_zero = *value == Expr::zero(value.ty.clone());
        if is_zero || is_invariant(value, counter, &written) {
            let is_short = counted.start.as_word().is_some() && is_below(&counted.end, MIN_FILLED);
            return (is_zero || !is_short).then_some(Idiom::Write(sink, Source::Same(value)));
        }
        let read = read_place(value)?;
        let outer = collection(read, counter)?;
        let is_fixed = outer
            .indices()
            .all(|it| is_invariant(it, counter, &written));
        // Elements can move down within one collection, as a copy from the first to the last does.
        let is_apart = !outer.may_overlap(&written)
            || matches!(sink, Sink::Elements(target) if outer == written && is_just_below(target, read, counter));
        let [from, to] = [&outer, &written].map(|it| is_bytes(self.type_at(it, it.path.len())));
        let is_alike = from == to && self.lies_flat(&outer);
        (is_fixed && is_apart && is_alike && rises(read, counter, &written))
            .then_some(Idiom::Write(sink, Source::Elements(read)))
    }

    /// Whether the elements of a collection follow one another as they would in memory.
    pub(super) fn lies_flat(&mut self, place: &Place) -> bool {
        let data = match place.root {
            Root::Local(local) => self.frame.locals[local.0].data.clone(),
            Root::Constant(constant) => self.constant(constant),
            Root::Field(_) => return false,
        };
        matches!(
            data.at_members(&place.path),
            Data::Slice(..) | Data::Flat(Space::Memory | Space::Calldata, _)
        )
    }

    fn run(&mut self, element: &'a Place) -> Run {
        let indices = self.indices(element);
        let (Data::Flat(space, address) | Data::Byte(space, address)) =
            self.walk(element, &indices).data
        else {
            unreachable!("the collection lies flat");
        };
        let is_proven =
            matches!(element.path.last(), Some(Access::Index(at)) if at.proof.is_some());
        let available = indices
            .split_last()
            .filter(|_| !is_proven)
            .map(|(&first, outer)| {
                let outer = self.walk(element, outer);
                let data = self.read(&outer);
                let length = self.length(&data, outer.ty);
                self.code.sub(length, first)
            });
        Run {
            space,
            address,
            available,
        }
    }

    fn require_all(&mut self, run: &Run, count: Value) {
        if let Some(available) = run.available {
            let beyond = self.code.lt(available, count);
            self.panic_if(beyond, Panic::OutOfBounds);
        }
    }

    /// The type at a depth on the path of a place.
    fn type_at(&self, place: &Place, depth: usize) -> &'a Type {
        let root = self.root_type(place.root);
        place.path[..depth]
            .iter()
            .fold(root, |ty, access| access.ty(ty))
    }

    fn write_run(&mut self, sink: Sink<'a>, source: Source<'a>, count: Value) -> &'static str {
        let (value, from) = match source {
            Source::Same(value) => (self.borrow(value), None),
            Source::Elements(element) => (Data::Zero, Some(self.run(element))),
        };
        let (ty, target, overwrites) = match sink {
            Sink::Elements(element) => {
                let to = self.run(element);
                from.iter()
                    .chain([&to])
                    .for_each(|run| self.require_all(run, count));
                (
                    self.type_at(element, element.path.len() - 1),
                    to.address,
                    true,
                )
            }
            Sink::End(place) => {
                if let Some(run) = &from {
                    self.require_all(run, count);
                } else {
                    // The loop would have run out of gas, unless its place is out of bounds.
                    self.target(place);
                    let excess = self.code.lt(POINTER_LIMIT, count);
                    self.reject_if(excess);
                }
                (
                    self.type_at(place, place.path.len()),
                    self.lengthen(place, count),
                    false,
                )
            }
        };
        let stride = Space::Memory.stride(ty);
        let size = self.code.mul(count, stride);
        // Without `MCOPY`, bytes are copied a word at a time, and so beyond their end.
        let end = self.code.add(target, size);
        let spoils = overwrites && is_bytes(ty) && self.fork < Fork::Cancun;
        let after = spoils.then(|| self.load(Space::Memory, end));
        match (&from, value) {
            (Some(run), _) => self.copy_bytes(target, run.space, run.address, size),
            (None, Data::Zero | Data::Word(Value::ZERO)) => self.zero_bytes(target, size),
            (None, value) => {
                let first =
                    self.element(&Data::Slice(Space::Memory, target, count), ty, Value::ZERO);
                self.write_at(&first, value, ty.element().unwrap_or(&Type::U8));
                self.replicate(target, stride.into(), size);
            }
        }
        after
            .into_iter()
            .for_each(|word| self.code.mstore(end, word));
        if from.is_some() {
            "copied in bulk"
        } else {
            "filled in bulk"
        }
    }

    /// Repeats the first bytes at `start` up to `size`, by doubling them.
    pub(super) fn replicate(&mut self, start: Value, first: Value, size: Value) {
        let operands = [start, first, size].map(Data::Word);
        self.perform(Routine::Replicate, operands, |this, operands| {
            let [start, first, size] = operands.map(|it| it.word());
            let counter = this.counter(first, POINTER_LIMIT);
            let (head, done) = (this.code.block(), this.code.block());
            this.code.enter(head);
            let filled = this.code.read(counter);
            let (end, rest) = (this.code.add(start, filled), this.code.sub(size, filled));
            let more = this.code.lt(filled, rest);
            this.code.unless(more, done);
            this.copy_bytes(end, Space::Memory, start, filled);
            let twice = this.code.add(filled, filled);
            this.code.assign(counter, twice);
            this.code.jump_then(head, done);
            this.copy_bytes(end, Space::Memory, start, rest);
        });
    }

    fn shift_run(&mut self, element: &'a Place, carried: &'a Expr, count: Value) -> &'static str {
        let ty = self.type_at(element, element.path.len() - 1);
        let run = self.run(element);
        self.require_all(&run, count);
        let (all, moved) = (
            Data::Slice(run.space, run.address, count),
            self.code.sub(count, Value::ONE),
        );
        let [first, last] = [Value::ZERO, moved].map(|index| self.element(&all, ty, index));
        let last = self.settle(last, &carried.ty);
        let stride = Space::Memory.stride(ty);
        let (second, size) = (
            self.code.add(run.address, stride),
            self.code.mul(moved, stride),
        );
        self.copy_bytes(second, run.space, run.address, size);
        let value = self.expr(carried);
        self.write_at(&first, value, &carried.ty);
        let carrier = self.target(read_place(carried).expect("a local is carried"));
        self.write(&carrier, last);
        "shifted in bulk"
    }
}

/// What a place is an element of, if that element depends on the counter.
fn collection(element: &Place, counter: LocalId) -> Option<Place> {
    let (Access::Index(index), outer) = element.path.split_last()? else {
        return None;
    };
    mentions(index, &Place::local(counter)).then(|| Place::new(element.root, outer.to_vec()))
}

/// Whether a path from a local is the same in each round, and has indices that cannot fail.
fn is_pinned(place: &Place, path: &[Access], counter: LocalId) -> bool {
    let is_fixed = |access: &Access| match access {
        Access::Index(index) => is_atom(unwidened(index)) && !is_counter(index, counter),
        _ => true,
    };
    matches!(place.root, Root::Local(_)) && path.iter().all(is_fixed)
}

/// Whether an element's index is one higher in each round. With 64 bits, it leaves its collection
/// before it can overflow.
fn rises(element: &Place, counter: LocalId, written: &Place) -> bool {
    use BinaryOp::{Add, Sub, WrappingAdd, WrappingSub};
    let Some(index) = element.indices().last().map(unwidened) else {
        return false;
    };
    let is_offset =
        |a: &Expr, b: &Expr| is_counter(a, counter) && is_invariant(b, counter, written);
    match &index.kind {
        _ if is_counter(index, counter) => true,
        _ if index.ty.as_int().is_none_or(|int| int.bits < 64) => false,
        ExprKind::Binary(Add | WrappingAdd, a, b) => is_offset(a, b) || is_offset(b, a),
        ExprKind::Binary(Sub | WrappingSub, a, b) => is_offset(a, b),
        _ => false,
    }
}

/// Whether the indices are `counter` and `counter + 1`, or a little more.
fn is_just_below(target: &Place, source: &Place, counter: LocalId) -> bool {
    let [target, source] = [target, source].map(|it| it.indices().last().map(unwidened));
    target.is_some_and(|it| is_counter(it, counter))
        && matches!(source.map(|it| &it.kind), Some(ExprKind::Binary(BinaryOp::Add | BinaryOp::WrappingAdd, _, by))
            if is_below(by, 1 << 16))
}

fn is_counter(expr: &Expr, counter: LocalId) -> bool {
    read_place(unwidened(expr)).and_then(whole_local) == Some(counter)
}

fn is_invariant(expr: &Expr, counter: LocalId, written: &Place) -> bool {
    is_repeatable(expr) && !mentions(expr, &Place::local(counter)) && !mentions(expr, written)
}

fn mentions(expr: &Expr, place: &Place) -> bool {
    let mut found = false;
    expr.each_place(|other, _| found |= other.may_overlap(place));
    found
}

fn unwidened(expr: &Expr) -> &Expr {
    let bits = |it: &Expr| it.ty.as_int().filter(|int| !int.signed).map(|int| int.bits);
    match &expr.kind {
        ExprKind::Cast(inner) if bits(inner).is_some() && bits(inner) <= bits(expr) => {
            unwidened(inner)
        }
        _ => expr,
    }
}
