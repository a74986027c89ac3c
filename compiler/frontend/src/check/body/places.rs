//! Fields and indexing: the expressions that can stand for a place.

use super::fallback::Use;
use super::inference::Ty;
use super::locals::Protection;
use super::{Body, Typed};
use crate::syntax::{bare, is_named, member_name};
use prisma_ir::{
    Access, BinaryOp, Block, Builtin, Expr, ExprKind, Failure, Panic, Place, Receiver, Root, Stmt,
    Type, Value,
};
use syn::spanned::Spanned;

/// An expression that is not yet read.
pub enum Operand {
    Place(Located),
    Value(Typed),
}

pub struct Located {
    /// Computes the temporary that the place lies in, if it does.
    pub setup: Block,
    pub place: Place,
    pub ty: Ty,
    pub protection: Option<Protection>,
    /// How many `&mut`s lie between the expression and the place: 2 for a `&mut &mut T`.
    pub depth: usize,
    /// [`Binding::age`](super::locals::Binding::age) of the name that the expression starts with. Fields are the oldest.
    pub age: usize,
}

impl Located {
    pub fn new(place: Place, ty: Ty, protection: Option<Protection>) -> Located {
        Located {
            setup: Vec::new(),
            place,
            ty,
            protection,
            depth: 0,
            age: usize::MAX,
        }
    }
}

impl Operand {
    pub fn ty(&self) -> &Ty {
        match self {
            Operand::Place(located) => &located.ty,
            Operand::Value(value) => &value.ty,
        }
    }

    pub fn root(root: Root, ty: Ty, protection: Option<Protection>) -> Operand {
        Operand::Place(Located {
            age: 0,
            ..Located::new(Place::whole(root), ty, protection)
        })
    }
}

/// A word that is equal only for equal values: the value itself, or its hash.
pub fn key_word(value: Expr) -> Expr {
    let bytes = match value.ty {
        _ if value.ty.is_word() => return value,
        Type::Bytes | Type::String => value.cast(Type::Bytes),
        _ => Expr::builtin(Builtin::AbiEncode, vec![value]),
    };
    Expr::builtin(Builtin::Keccak256, vec![bytes])
}

impl Body<'_, '_> {
    pub(super) fn operand(&mut self, written: &syn::Expr) -> Option<Operand> {
        match bare(written) {
            syn::Expr::Path(path) => self.path(path),
            syn::Expr::Field(access) if self.is_split_self(&access.base) => {
                self.field(&access.member)
            }
            syn::Expr::Field(access) => self.member(access),
            syn::Expr::Index(access) => self.index(access),
            syn::Expr::MethodCall(_) | syn::Expr::Try(_) | syn::Expr::Range(_) => {
                let link = self.link(written)?;
                self.linked_operand(written, link)
            }
            // A `&` reference is its value.
            syn::Expr::Reference(reference) if reference.mutability.is_none() => Some(
                self.operand(&reference.expr)?
                    .read_only(Protection::Reference),
            ),
            syn::Expr::Unary(syn::ExprUnary {
                op: syn::UnOp::Deref(_),
                expr,
                ..
            }) => {
                let operand = self.operand(expr)?;
                self.require_no_deref(written, operand.ty());
                Some(operand.pointee())
            }
            syn::Expr::Reference(reference) => {
                let operand = self.operand(&reference.expr)?;
                let depth = operand.depth() + 1;
                let located = self.reference_to(written, operand)?;
                Some(Operand::Place(Located { depth, ..located }))
            }
            other => Some(Operand::Value(self.expr(other))),
        }
    }

    pub(super) fn read(&mut self, at: &dyn Spanned, operand: Operand) -> Option<Typed> {
        let Located {
            setup, place, ty, ..
        } = match operand {
            Operand::Place(located) => located,
            // The first walk may have built it with a stand-in for a type that is known by now.
            Operand::Value(Typed { expr, ty })
                if !self.inference.is_solved() && self.inference.known(&ty).is_some() =>
            {
                return Some(self.typed(expr.kind, ty));
            }
            Operand::Value(value) => return Some(value),
        };
        let is_constant = matches!(place.root, Root::Constant(_));
        self.require_copyable(at, &ty)?;
        let mut expr = Expr::read(place, self.lower(&ty));
        if is_constant
            && expr.ty.is_word()
            && let Ok(Value::Word(word)) = self.checker.evaluate(&expr)
        {
            expr.kind = ExprKind::Word(word);
        }
        Some(Typed {
            expr: Expr::block(setup, expr),
            ty,
        })
    }

    /// Reads a value that may be kept, so that a copy must not stand in for a `&mut` reference.
    pub(super) fn read_owned(&mut self, at: &dyn Spanned, operand: Operand) -> Option<Typed> {
        match operand {
            _ if operand.depth() > 0 => self.refuse_reference(at),
            _ => self.read(at, operand),
        }
    }

    /// The target of an assignment.
    pub(super) fn writable(&mut self, written: &syn::Expr) -> Option<Located> {
        let operand = self.operand(written)?;
        let located = self.require_mutable(written, operand)?;
        self.require_copyable(written, &located.ty)?;
        Some(located)
    }

    pub(super) fn require_mutable(
        &mut self,
        at: &dyn Spanned,
        operand: Operand,
    ) -> Option<Located> {
        if let Ty::Error = operand.ty() {
            return None;
        }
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
                "`who` must be pure, but this changes a local",
                "do this after the await",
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
                let mut setup = Vec::new();
                let place = self.locals.snapshot("value", value.expr, &mut setup);
                Located {
                    setup,
                    ..Located::new(place, value.ty, Some(Protection::Temporary))
                }
            }
        }
    }

    /// For an array, a `Vec` or `Bytes`.
    pub(super) fn element_type(&self, ty: &Ty) -> Option<Ty> {
        match self.inference.open(ty) {
            Ty::Array(element, _) | Ty::Vec(element) => Some((*element).clone()),
            Ty::Known(Type::Bytes) => Some(Ty::Known(Type::U8)),
            _ => None,
        }
    }

    pub(super) fn is_split_self(&self, written: &syn::Expr) -> bool {
        is_named(written, "self") && self.has_split_self()
    }

    pub(super) fn has_split_self(&self) -> bool {
        self.signature
            .is_some_and(|it| it.receiver.is_some() && it.self_type.is_none())
    }

    pub(super) fn self_is_mutable(&self) -> bool {
        self.signature
            .is_some_and(|signature| signature.receiver == Some(Receiver::Mutable))
    }

    pub(super) fn require_copyable(&mut self, at: &dyn Spanned, ty: &Ty) -> Option<()> {
        if self.lower(ty).contains_map() {
            let help = "index it with a key, or borrow it with `&` or `&mut`";
            return self.fail(at, "a `Map` cannot be copied or replaced", help);
        }
        Some(())
    }

    fn field(&mut self, member: &syn::Member) -> Option<Operand> {
        let name = member_name(member);
        let Some(declared) = self.checker.fields.get(&name).copied() else {
            if self
                .checker
                .declarations
                .field(self.scope.owner?, &name)
                .is_some()
            {
                let message = format!("contract code cannot use `{name}`, which is on the client");
                return self.fail(
                    member,
                    message,
                    "ask a client for the value with `await_cl`",
                );
            }
            let help = self.checker.errors.suggest(
                &name,
                self.checker.fields.keys(),
                "declare it in the struct",
            );
            return self.fail(
                member,
                format!("`{}` has no field `{name}`", self.checker.program.name),
                help,
            );
        };
        let mut protection = (!self.self_is_mutable()).then_some(Protection::ReadOnlySelf);
        if self.is_shared {
            let attributes = self.checker.declarations.field(self.scope.owner?, &name)?;
            if attributes.cross.is_some() {
                protection = Some(Protection::CrossField);
            } else if attributes.cl.is_none() {
                self.require_chain(member, &format!("`{name}`"));
            }
        }
        let ty = Ty::from(&self.checker.program.fields[declared?.0].ty);
        Some(Operand::root(Root::Field(declared?), ty, protection))
    }

    fn member(&mut self, access: &syn::ExprField) -> Option<Operand> {
        let base = self.operand(&access.base)?;
        let name = member_name(&access.member);
        let members: Vec<(String, Ty)> = match self.inference.open(base.ty()) {
            Ty::Tuple(parts) => parts
                .iter()
                .enumerate()
                .map(|(at, ty)| (at.to_string(), ty.clone()))
                .collect(),
            Ty::Known(Type::Struct(def)) if def.variants.is_empty() => def
                .members
                .iter()
                .map(|(it, ty)| (it.clone(), ty.into()))
                .collect(),
            _ => Vec::new(),
        };
        let Some(position) = members.iter().position(|(member, _)| *member == name) else {
            let names = members.iter().map(|(member, _)| member);
            let help = self
                .checker
                .errors
                .suggest(&name, names, "a method is called with `()`");
            return self.refuse(
                &access.member,
                base.ty(),
                &format!("has no field `{name}`"),
                &help,
            );
        };
        self.checker.require_own_field(
            self.scope,
            &access.member,
            &self.lower(base.ty()),
            position,
        );
        Some(self.descend(base, Access::Member(position), members[position].1.clone()))
    }

    fn index(&mut self, access: &syn::ExprIndex) -> Option<Operand> {
        let base = self.operand(&access.expr)?;
        let base = self.reached_before(base, [&*access.index]);
        if let syn::Expr::Range(range) = bare(&access.index) {
            return match self.inference.open(base.ty()) {
                Ty::Array(..) | Ty::Vec(_) => {
                    self.subslice(&access.expr, base.dereferenced(), range)
                }
                _ => self.slice(&access.expr, base, range).map(Operand::Value),
            };
        }
        match (self.inference.open(base.ty()), self.element_type(base.ty())) {
            (_, Some(element)) => {
                let index = self.unsigned(&access.index, Some(Use::Position));
                Some(self.descend(base, Access::Index(index), element))
            }
            (Ty::Known(Type::Map(key, value)), _) => {
                let key = key_word(self.expect(&access.index, &(&*key).into()));
                Some(self.descend(base, Access::Key(key), (&*value).into()))
            }
            (Ty::Known(Type::FixedBytes(_)), _) => {
                let word = self.read(access, base)?.expr;
                let index = self.unsigned(&access.index, Some(Use::Position));
                Some(Operand::Value(self.byte_of(word, index).into()))
            }
            _ => {
                let help = "arrays, `Vec`, `Bytes`, `FixedBytes` and `Map` can; a `String` has `.as_bytes()`";
                self.refuse(&access.expr, base.ty(), "cannot be indexed", help)
            }
        }
    }

    fn descend(&mut self, base: Operand, access: Access, ty: Ty) -> Operand {
        let base = self.locate(base);
        Operand::Place(Located {
            place: base.place.then(access),
            ty,
            depth: 0,
            ..base
        })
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
}
