//! How large a type is, and may be.

use super::Checker;
use super::items::Scope;
use crate::limits;
use prisma_ir::Type;
use syn::spanned::Spanned;

#[derive(Clone, Copy, Default)]
struct Extent {
    words: usize,
    parts: usize,
    depth: usize,
}

impl Extent {
    fn of(ty: &Type) -> Extent {
        let inner = match ty {
            Type::Array(element, length) => {
                let element = Extent::of(element);
                Extent {
                    words: element.words.saturating_mul(*length),
                    ..element
                }
            }
            Type::Sealed(secret) => Extent {
                words: 1,
                ..Extent::of(secret)
            },
            Type::Vec(element) | Type::Map(_, element) => Extent::of(element),
            _ => ty
                .members()
                .into_iter()
                .map(Extent::of)
                .fold(Extent::default(), Extent::beside),
        };
        Extent {
            words: inner.words.max(1),
            parts: inner.parts + 1,
            depth: inner.depth + 1,
        }
    }

    fn beside(self, other: Extent) -> Extent {
        Extent {
            words: self.words.saturating_add(other.words),
            parts: self.parts + other.parts,
            depth: self.depth.max(other.depth),
        }
    }
}

impl Checker<'_> {
    pub(super) fn within_limits(
        &mut self,
        scope: Scope,
        at: &dyn Spanned,
        ty: Type,
    ) -> Option<Type> {
        let Extent {
            words,
            parts,
            depth,
        } = Extent::of(&ty);
        let message = if words > limits::TYPE_WORDS {
            format!(
                "this type is larger than the limit of {} words",
                limits::TYPE_WORDS
            )
        } else if parts > limits::TYPE_PARTS {
            format!(
                "this type is larger than the limit of {} parts",
                limits::TYPE_PARTS
            )
        } else if depth > limits::TYPE_DEPTH {
            format!(
                "this type nests deeper than the limit of {}",
                limits::TYPE_DEPTH
            )
        } else {
            return Some(ty);
        };
        self.errors
            .fail(scope, at, message, "use a flat `Vec` or `Map`")
    }
}
