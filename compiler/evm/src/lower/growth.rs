//! Sequences that grow in memory.
//!
//! If any code lengthens sequences of a type, each owner of one has a *buffer*: the word before its
//! first element says how many bytes it has room for. A full buffer is left for one twice as large.

use super::Lowering;
use super::call::Routine;
use super::data::{Data, POINTER_LIMIT, Space};
use super::encode::Piece;
use super::expr::is_quiet;
use super::stepped::Stepped;
use crate::graph::{Symbol, Value};
use alloy_primitives::U256;
use prisma_ir::visit::Usage;
use prisma_ir::{
    Block, Builtin, Code, Expr, ExprKind, For, Label, Pass, Place, Root, Stmt, Type, label_of, ones,
};
use prisma_middle::analysis::{is_below, read_place};

/// What a new buffer has to spare, so that the first few pushes share it.
const SPARE_BYTES: usize = 96;
/// Room is made ahead for so many sequences of one loop.
const MAX_RESERVED: usize = 4;
/// An inner loop of so many rounds counts as that many pushes.
const MAX_INNER_ROUNDS: usize = 64;
/// A loop of this many rounds can have all its memory set aside, whatever else it does.
const MAX_FIXED_ROUNDS: usize = 1 << 12;

/// How many elements one round of a loop pushes at most.
pub struct Pushes<'a> {
    place: &'a Place,
    count: usize,
    /// How many statements push them.
    sites: usize,
    /// A round that reaches its end has pushed them all.
    is_exact: bool,
}

impl<'a> Lowering<'a> {
    /// Where a sequence starts that has no memory yet.
    pub(super) fn empty(&mut self, ty: &Type) -> Value {
        if !self.ownership.grows(ty) {
            return Value::ZERO;
        }
        // Nothing writes the word that is set aside here, so it says that there is no room.
        *self.empty.get_or_insert_with(|| {
            self.module.reserved += 32;
            Value::Symbol(Symbol::Heap, self.module.reserved)
        })
    }

    pub(super) fn allocate_buffer(&mut self, capacity: Value, slack: usize) -> Value {
        let size = self.code.add(capacity, 32 + slack);
        let header = self.allocate(size);
        self.code.mstore(header, capacity);
        self.code.add(header, 32_usize)
    }

    /// Where an owner's elements start, once there is room for `longer` of them.
    pub(super) fn make_room(
        &mut self,
        ty: &Type,
        start: Value,
        length: Value,
        longer: Value,
    ) -> Value {
        let stride = Space::Memory.stride(ty);
        let needed = self.code.mul(longer, stride);
        // Only in a loop is the test worth its own code.
        if !self.frame.labels.is_empty() {
            return self.grow_if_full(start, needed, |this| this.code.mul(length, stride));
        }
        let used = self.code.mul(length, stride);
        let start = self.compute(
            Routine::Room,
            [start, used, needed],
            |this, [start, used, needed]| this.grow_if_full(start, needed, |_| used),
        );
        self.code.limited(start, POINTER_LIMIT)
    }

    pub(super) fn note_fresh(&mut self, previous: Option<&Stmt>, stmt: &Stmt) {
        let is_quiet = |bound: &Expr| is_quiet(bound, &self.layout.usage.calls);
        self.frame.fresh = match (previous, stmt) {
            (Some(Stmt::Let(local, value)), Stmt::For(_) | Stmt::While(..))
                if value.kind == ExprKind::Zero && stmt.operands().into_iter().all(is_quiet) =>
            {
                Some(*local)
            }
            _ => None,
        };
    }

    /// As [`Lowering::make_room`], which a sequence that is known to be empty can do without.
    fn room_for(&mut self, place: &Place, ty: &Type, [start, length, longer]: [Value; 3]) -> Value {
        match self.frame.fresh.map(Place::local).as_ref() == Some(place) {
            true => self.allocate_elements(ty, longer),
            false => self.make_room(ty, start, length, longer),
        }
    }

    fn grow_if_full(
        &mut self,
        start: Value,
        needed: Value,
        used: impl FnOnce(&mut Self) -> Value,
    ) -> Value {
        let (result, done) = (self.counter(start, POINTER_LIMIT), self.code.block());
        let header = self.code.sub(start, 32_usize);
        let capacity = self.load(Space::Memory, header);
        let is_full = self.code.lt(capacity, needed);
        self.code.unless(is_full, done);
        let operands = [start, used(self), needed];
        let larger = self.compute(Routine::Grow, operands, |this, [start, used, needed]| {
            let twice = this.code.add(used, needed);
            let capacity = this.code.add(twice, SPARE_BYTES);
            let larger = this.allocate_buffer(capacity, 32);
            this.copy_bytes(larger, Space::Memory, start, used);
            larger
        });
        self.code.assign(result, larger);
        self.code.enter(done);
        self.code.read(result)
    }

    /// Lengthens the sequence of an owner, and gives the address of the elements that it lacks.
    pub(super) fn lengthen(&mut self, place: &'a Place, count: Value) -> Value {
        let target = self.target(place);
        let Data::Slice(space, start, length) = self.read(&target) else {
            unreachable!("an owner's sequences are in memory");
        };
        let longer = self.code.add(length, count);
        let start = match self.frame.reserved.contains(&place) {
            true => start,
            false => self.room_for(place, target.ty, [start, length, longer]),
        };
        self.resize(&target, &Data::Slice(space, start, longer), longer);
        self.code.offset(start, length, space.stride(target.ty))
    }

    /// `place = abi_encode_packed(place, rest..)`.
    pub(super) fn append(&mut self, place: &'a Place, rest: &'a [Expr]) {
        self.module.applied.insert("appended in place");
        // Its bounds are checked first.
        let target = self.target(place);
        let pieces = self.pieces(rest);
        if !matches!(place.root, Root::Local(_)) {
            let (start, size) = self.encode_packed(pieces, false);
            return self.append_stored(target.data.location(), start, size);
        }
        let size = pieces.iter().fold(Value::ZERO, |sum, piece| {
            let size = match piece {
                Piece::Fixed(_, bytes) => (*bytes).into(),
                Piece::Elements((data, ty)) => {
                    let length = self.length(data, ty);
                    self.code.mul(length, Space::Memory.stride(ty))
                }
            };
            self.code.add(sum, size)
        });
        let end = self.lengthen(place, size);
        self.write_pieces(end, Value::ZERO, pieces);
    }

    /// The sequences that a loop's body only pushes onto, a known number of times at most.
    pub(super) fn pushes(&self, body: &'a Block) -> Vec<Pushes<'a>> {
        let mut all = Vec::new();
        if self.module.passes.contains(Pass::Bulk) {
            count_pushes(body, 1, true, &mut all);
        }
        all.retain(|pushes| {
            let (place, mut writes) = (pushes.place, 0);
            body.each_place(|other, usage| {
                let resizes = usage != Usage::Read && other.path.len() <= place.path.len();
                writes += usize::from(resizes && other.may_overlap(place));
            });
            let is_inner =
                |it: &Stmt| matches!(it, Stmt::Let(local, _) if place.root == Root::Local(*local));
            writes == pushes.sites
                && !self.frame.reserved.contains(&place)
                && !body.any_stmt(is_inner)
        });
        all
    }

    /// Makes room for the pushes of all rounds, where these are sure to happen or to revert. Gives
    /// the other pushes. `bounds` gives the values of the loop's start and end.
    pub(super) fn reserve_for_loop(
        &mut self,
        stepped: Stepped<'a>,
        bounds: impl FnOnce(&mut Self) -> [Value; 2],
    ) -> Vec<Pushes<'a>> {
        let (mut ahead, mut later) = (Vec::new(), self.pushes(stepped.body));
        if !later.is_empty() && self.can_reserve_for(stepped) {
            (ahead, later) = later.into_iter().partition(|it| it.is_exact);
        }
        if !ahead.is_empty() {
            let [start, end] = bounds(self);
            let runs = self.less(&stepped.start.ty, start, end);
            let mut rounds = self.code.sub(end, start);
            if stepped.step != U256::ONE {
                self.module.applied.insert("room made for steps");
                let between = self.code.sub(rounds, Value::ONE);
                let further = self.code.div(between, stepped.step);
                rounds = self.code.add(further, Value::ONE);
            }
            let rounds = self.code.mul(rounds, runs);
            // No loop can fill 4 GiB, so that is as good as any larger size.
            let excess = self.code.lt(ones(32), rounds);
            let all_ones = self.code.sub(Value::ZERO, excess);
            let saturated = self.code.or(rounds, all_ones);
            let rounds = self.code.and(saturated, ones(32));
            ahead.iter().for_each(|pushes| self.reserve(pushes, rounds));
        }
        later
    }

    /// A loop with a huge bound may revert in its first round. It must then not have run out of gas,
    /// as it would if it used any memory after what was set aside.
    fn can_reserve_for(&mut self, stepped: Stepped) -> bool {
        let (body, mut inner, mut grown) = (stepped.body, Vec::<Label>::new(), Vec::new());
        body.each_stmt(|stmt| match stmt {
            Stmt::Push(place, _) if !grown.contains(place) && grown.len() < 2 => {
                grown.push(place.clone())
            }
            _ => inner.extend(label_of(stmt)),
        });
        let leaves = body.any_stmt(|stmt| match stmt {
            Stmt::Break(label) | Stmt::Continue(label) => !inner.contains(label),
            _ => matches!(stmt, Stmt::Return(_)),
        });
        let is_modest = matches!(stepped.end.kind, ExprKind::Length(_))
            || [stepped.start, stepped.end]
                .iter()
                .all(|it| is_below(it, MAX_FIXED_ROUNDS));
        // A word that is decoded in place has two operands that are no words, and takes no memory.
        let (mut suspects, mut in_place) = (0, 0);
        body.each_expr(|it| {
            let may_allocate = matches!(
                it.kind,
                ExprKind::Call(..)
                    | ExprKind::External(_)
                    | ExprKind::Builtin(Builtin::Create(_), _)
            );
            suspects += usize::from(may_allocate || !it.ty.is_word());
            in_place += 2 * usize::from(decoded_from(it).is_some_and(|it| self.lies_flat(it)));
        });
        let uses_memory = grown.len() > 1
            || body.any_stmt(|stmt| matches!(stmt, Stmt::Raise(..) | Stmt::Emit(..)))
            || suspects > in_place;
        !leaves && (is_modest || !uses_memory)
    }

    /// Makes room for the pushes of one round, if one test can then stand for several.
    pub(super) fn reserve_for_round(&mut self, pushes: &[Pushes<'a>]) {
        for pushes in pushes.iter().filter(|it| it.count > 1) {
            self.reserve(pushes, Value::ONE);
        }
    }

    fn reserve(&mut self, pushes: &Pushes<'a>, rounds: Value) {
        self.module.applied.insert("room made ahead");
        let target = self.target(pushes.place);
        let Data::Slice(space, start, length) = self.read(&target) else {
            unreachable!("an owner's sequences are in memory");
        };
        let longer = self.code.offset(length, rounds, pushes.count);
        let start = self.room_for(pushes.place, target.ty, [start, length, longer]);
        self.resize(&target, &Data::Slice(space, start, length), length);
        self.frame.reserved.push(pushes.place);
    }
}

/// For a block that runs `times` in each round.
fn count_pushes<'a>(block: &'a [Stmt], times: usize, is_exact: bool, all: &mut Vec<Pushes<'a>>) {
    for (index, stmt) in block.iter().enumerate() {
        match stmt {
            Stmt::Push(place, _)
                if matches!(place.root, Root::Local(_)) && place.indices().next().is_none() =>
            {
                if let Some(known) = all.iter_mut().find(|it| it.place == place) {
                    (known.count, known.sites) = (known.count + times, known.sites + 1);
                    known.is_exact &= is_exact;
                } else if all.len() < MAX_RESERVED {
                    let (count, sites) = (times, 1);
                    all.push(Pushes {
                        place,
                        count,
                        sites,
                        is_exact,
                    });
                }
            }
            Stmt::For(inner)
                if let Some(rounds) = few_rounds(inner, block[..index].last())
                    && times * rounds <= MAX_INNER_ROUNDS =>
            {
                count_pushes(&inner.body, times * rounds, false, all);
            }
            Stmt::If(..) | Stmt::Labelled(..) => {
                for inner in stmt.blocks() {
                    count_pushes(inner, times, false, all);
                }
            }
            _ => {}
        }
    }
}

/// How many rounds a loop has at most, if it ends at a literal or runs over one.
fn few_rounds(counted: &For, previous: Option<&Stmt>) -> Option<usize> {
    counted.start.ty.is_unsigned().then_some(())?;
    let rounds = match (&counted.end.kind, previous) {
        (ExprKind::Word(end), _) => end.saturating_to(),
        (ExprKind::Length(place), Some(Stmt::Let(local, value)))
            if *place == Place::local(*local)
                && let ExprKind::Bytes(bytes) = &value.kind =>
        {
            bytes.len()
        }
        _ => return None,
    };
    (1..=MAX_INNER_ROUNDS).contains(&rounds).then_some(rounds)
}

/// The place from a slice of which this word is decoded.
fn decoded_from(word: &Expr) -> Option<&Place> {
    let ExprKind::Builtin(Builtin::AbiDecode, bytes) = &word.kind else {
        return None;
    };
    match &bytes[0].kind {
        ExprKind::Builtin(Builtin::Slice, parts) if word.ty.is_word() => read_place(&parts[0]),
        _ => None,
    }
}
