//! `hash_struct`, which is EIP-712's `hashStruct`.

use super::Lower;
use super::snippets::{key_word, project, word};
use crate::check::thir::Node;
use alloy_primitives::keccak256;
use prisma_ir::{Access, Block, Builtin, Expr, Place, Stmt, Type};
use std::sync::Arc;

impl Lower<'_, '_> {
    pub(super) fn hash_struct(&mut self, message: &Node) -> Option<Expr> {
        if let Err(part) = self.checker.encode_type(self.ty(message)) {
            let help = "a message is a struct with named fields: words, `Bytes`, `String`, arrays, \
                        and such structs, each with a name of its own";
            return self.refuse(&message.span, part, "cannot be hashed by EIP-712", help);
        }
        let (mut out, message) = (Vec::new(), self.expr(message));
        let hash = self.encode_data(message, &mut out);
        Some(Expr::block(out, hash))
    }

    /// The word that stands for a value in a message.
    fn encode_data(&mut self, value: Expr, out: &mut Block) -> Expr {
        let hashed = |encoding, parts| {
            Expr::builtin(Builtin::Keccak256, vec![Expr::builtin(encoding, parts)])
        };
        match value.ty.clone() {
            ty @ Type::Struct(_) => {
                let kind = self
                    .checker
                    .encode_type(&ty)
                    .expect("it is part of a message");
                let value = self.locals.repeatable("message", value, out);
                let mut words = vec![Expr::word(keccak256(kind).into(), Type::B256)];
                for member in 0..ty.members().len() {
                    words.push(self.encode_data(project(&value, member), out));
                }
                hashed(Builtin::AbiEncode, words)
            }
            Type::Array(element, _) | Type::Vec(element) if element.is_word() => {
                hashed(Builtin::AbiEncodePacked, vec![value])
            }
            Type::Array(element, _) | Type::Vec(element) => {
                let (ty, list) = (value.ty.clone(), Type::Vec(Arc::new(Type::B256)));
                let items = self.locals.snapshot("items", value, out);
                let words = self.locals.declare("words", Expr::zero(list.clone()), out);
                let each = self.count_up(
                    word(0),
                    Expr::length(items.clone(), &ty),
                    |this, index, _| {
                        let item = Expr::read(items.then(Access::Index(index)), (*element).clone());
                        let mut body = Vec::new();
                        let word = this.encode_data(item, &mut body);
                        body.push(Stmt::Push(Place::local(words), word));
                        body
                    },
                );
                out.push(each);
                hashed(Builtin::AbiEncodePacked, vec![Expr::local(words, list)])
            }
            _ => key_word(value),
        }
    }
}
