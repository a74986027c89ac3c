//! Variables, indexing and slicing, and the rules on reading and changing places.

use super::Lower;
use super::locals::Meaning;
use super::operands::{Located, Operand};
use super::snippets::{key_word, op, require, word};
use crate::check::thir::{Node, Protection, Range, VariableId};
use prisma_ir::{
    Access, BinaryOp, Builtin, Expr, ExprKind, Failure, Panic, Place, Root, Stmt, Type, Value,
};
use syn::spanned::Spanned;

impl Lower<'_, '_> {
    pub(super) fn variable(&mut self, node: &Node, variable: VariableId) -> Option<Operand> {
        let binding = self.locals.lookup(variable)?.clone();
        let place = match binding.meaning {
            Meaning::Value(value) => return Some(Operand::Value(value)),
            Meaning::Local(local) => Place::local(local),
            Meaning::Alias(place) => place,
            Meaning::Outdated => {
                let message =
                    "this reference is used after its place was changed or borrowed again";
                return self.fail(
                    &node.span,
                    message,
                    "borrow it anew, or keep a copy with `*`",
                );
            }
        };
        let is_outside = matches!((place.root, self.outer_locals), (Root::Local(local), Some(count)) if local.0 < count);
        let protection = is_outside
            .then_some(Protection::Guard)
            .or(binding.protection);
        Some(Operand::Place(Located {
            depth: binding.depth,
            age: binding.age,
            ..Located::new(place, self.ty(node).clone(), protection)
        }))
    }

    pub(super) fn read(&mut self, at: &dyn Spanned, operand: Operand) -> Option<Expr> {
        let Located {
            setup, place, ty, ..
        } = match operand {
            Operand::Place(located) => located,
            Operand::Value(value) => return Some(value),
        };
        let is_constant = matches!(place.root, Root::Constant(_));
        self.checker.require_copyable(self.scope, at, &ty)?;
        let mut expr = Expr::read(place, ty);
        if is_constant
            && expr.ty.is_word()
            && let Ok(Value::Word(word)) = self.checker.evaluate(&expr)
        {
            expr.kind = ExprKind::Word(word);
        }
        let mut expr = Expr::block(setup, expr);
        self.stamp(at.span(), &mut expr);
        Some(expr)
    }

    /// Reads a value that may be kept, so that a copy must not stand in for a `&mut` reference.
    pub(super) fn read_owned(&mut self, at: &dyn Spanned, operand: Operand) -> Option<Expr> {
        match operand {
            _ if operand.depth() > 0 => self.refuse_reference(at),
            _ => self.read(at, operand),
        }
    }

    /// The target of an assignment.
    pub(super) fn writable(&mut self, node: &Node) -> Option<Located> {
        let operand = self.operand(node)?;
        self.require_mutable(&node.span, operand)
    }

    pub(super) fn require_mutable(
        &mut self,
        at: &dyn Spanned,
        operand: Operand,
    ) -> Option<Located> {
        let located = self.locate(operand);
        self.require_unprotected(at, located.protection)?;
        self.locals.note_write(&located.place, located.age);
        Some(located)
    }

    pub(super) fn require_unprotected(
        &mut self,
        at: &dyn Spanned,
        protection: Option<Protection>,
    ) -> Option<()> {
        let (message, help) = match protection {
            None => return Some(()),
            Some(Protection::Alternatives) => (
                "a reference that alternatives bind cannot be written through",
                "write an arm for each alternative",
            ),
            Some(Protection::Moved) => (
                "a `move` closure cannot change its copies",
                "remove `move`, or write `scan`",
            ),
            Some(Protection::NotMut) => {
                ("this variable cannot be changed", "declare it with `mut`")
            }
            Some(Protection::Reference) => (
                "a `&` reference is read-only",
                "borrow it with `&mut`, or copy it with `let mut`",
            ),
            Some(Protection::ReadOnlySelf) => ("`&self` is read-only", "take `&mut self`"),
            Some(Protection::Constant) => {
                ("a constant cannot be changed", "copy it with `let mut`")
            }
            Some(Protection::Temporary) => {
                ("this value cannot be changed", "keep it with `let mut`")
            }
            Some(Protection::Guard) => (
                "`who` and `sealed` must be pure, but this changes a local",
                "do this before or after the await",
            ),
            Some(Protection::CrossField) => (
                "a `#[co] #[cl]` function cannot change a `#[cross]` field",
                "clients can only read it: place this function with `#[co]` alone",
            ),
        };
        self.fail(at, message, help)
    }

    /// Puts a value that has no place into a temporary.
    pub(super) fn locate(&mut self, operand: Operand) -> Located {
        match operand {
            Operand::Place(located) => located,
            Operand::Value(value) => {
                let (mut setup, ty) = (Vec::new(), value.ty.clone());
                let place = self.locals.snapshot("value", value, &mut setup);
                Located {
                    setup,
                    ..Located::new(place, ty, Some(Protection::Temporary))
                }
            }
        }
    }

    pub(super) fn descend(&mut self, base: Operand, access: Access) -> Operand {
        let base = self.locate(base);
        Operand::Place(Located {
            ty: access.ty(&base.ty).clone(),
            place: base.place.then(access),
            depth: 0,
            ..base
        })
    }

    pub(super) fn index(&mut self, base: &Node, index: &Node) -> Option<Operand> {
        let operand = self.operand(base)?;
        let operand = self.reached_before(operand, [index]);
        let access = match operand.ty() {
            Type::Map(..) => Access::Key(key_word(self.expr(index))),
            Type::FixedBytes(_) => {
                let (word, index) = (self.read(&base.span, operand)?, self.expr(index));
                return Some(Operand::Value(self.byte_of(word, index)));
            }
            _ => Access::Index(self.expr(index)),
        };
        Some(self.descend(operand, access))
    }

    fn byte_of(&mut self, word: Expr, index: Expr) -> Expr {
        let number = |number: usize| Expr::number(number, Type::U256);
        let (length, mut out) = (32 - word.ty.padding() / 8, Vec::new());
        let word = self
            .locals
            .repeatable("word", word, &mut out)
            .cast(Type::U256);
        let index = self
            .locals
            .repeatable("index", index, &mut out)
            .cast(Type::U256);
        let in_range = Expr::binary(BinaryOp::Lt, index.clone(), number(length));
        out.push(Stmt::require(in_range, Failure::Panic(Panic::OutOfBounds)));
        let bytes_after = Expr::binary(BinaryOp::WrappingSub, number(31), index);
        let shift = Expr::binary(BinaryOp::WrappingMul, bytes_after, number(8));
        Expr::block(out, Expr::binary(BinaryOp::Shr, word, shift).cast(Type::U8))
    }

    /// `base[range]`.
    pub(super) fn slice(&mut self, base: &Node, range: &Range) -> Option<Operand> {
        let operand = self.operand(base)?;
        let operand = self.reached_before(
            operand,
            range.start.iter().chain(&range.end).map(|it| &**it),
        );
        let bytes = match operand.ty() {
            Type::Bytes => operand,
            Type::FixedBytes(_) => Operand::Value(Expr::builtin(
                Builtin::AbiEncodePacked,
                vec![self.read(&base.span, operand)?],
            )),
            _ if range.start.is_none() && range.end.is_none() => {
                return Some(operand.dereferenced());
            }
            _ => return Some(Operand::Value(self.subslice(operand, range))),
        };
        Some(Operand::Value(self.slice_of_bytes(bytes, range)))
    }

    fn slice_of_bytes(&mut self, bytes: Operand, range: &Range) -> Expr {
        // The bytes of a `String` are cut from where it lies, too.
        let located = match bytes {
            Operand::Value(Expr {
                kind: ExprKind::Cast(ref text),
                ..
            }) if let ExprKind::Read(place) = &text.kind => {
                Located::new(place.clone(), text.ty.clone(), None)
            }
            bytes => self.locate(bytes),
        };
        let mut out = located.setup;
        let place = self.locals.pin(located.place, &mut out);
        let [start, end] = [&range.start, &range.end].map(|bound| {
            let bound = self.expr(bound.as_ref()?).cast(Type::U256);
            Some(self.locals.repeatable("bound", bound, &mut out))
        });
        let length = Expr::length(place.clone(), &Type::Bytes);
        let end = match end {
            None => length,
            Some(last) if range.is_closed => {
                out.push(require(
                    op(&last, BinaryOp::Lt, &length),
                    Panic::OutOfBounds,
                ));
                op(&last, BinaryOp::WrappingAdd, &word(1))
            }
            Some(end) => end,
        };
        let operands = vec![
            Expr::read(place, located.ty).cast(Type::Bytes),
            start.unwrap_or(word(0)),
            end,
        ];
        Expr::block(out, Expr::builtin(Builtin::Slice, operands))
    }
}
