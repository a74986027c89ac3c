//! Type erasure, for the word types that only the front end or clients tell from others.

use super::{Code, ExprKind, Program, Type, take};
use std::sync::Arc;

impl Program {
    /// The same program with `B256` for every `Sealed<T>`. No pass, back end or checker sees any
    /// other, so a seal costs what its hash would.
    #[must_use]
    pub fn without_seals(mut self) -> Program {
        self.erase(Type::is_sealed, &Type::B256);
        for child in &mut self.children {
            *child = Arc::new(Program::clone(child).without_seals());
        }
        self
    }

    /// [`Type::erase`] for all of its types. It drops the casts that this makes idle.
    pub fn erase(&mut self, is_erased: fn(&Type) -> bool, plain: &Type) {
        let erase = |ty: &mut Type| ty.erase(is_erased, plain);
        let events = self.events.iter_mut().flat_map(|it| &mut it.members);
        let errors = self.errors.iter_mut().flat_map(|it| &mut it.members);
        (self.fields.iter_mut().map(|it| &mut it.ty))
            .chain(self.constants.iter_mut().map(|it| &mut it.ty))
            .chain(self.steps.iter_mut().map(|it| &mut it.message))
            .chain(events.map(|it| &mut it.ty))
            .chain(errors.map(|(_, ty)| ty))
            .for_each(erase);
        for function in &mut self.functions {
            let locals = function.locals.iter_mut().map(|it| &mut it.ty);
            locals.chain([&mut function.returns]).for_each(erase);
            function.body.rewrite_exprs(|expr| {
                erase(&mut expr.ty);
                if let ExprKind::Cast(inner) = &mut expr.kind
                    && [&inner.ty, &expr.ty] == [plain; 2]
                {
                    *expr = take(inner);
                }
            });
        }
    }
}

impl Type {
    pub fn is_sealed(&self) -> bool {
        matches!(self, Type::Sealed(_))
    }

    /// Puts `plain` for each of its parts that `is_erased`.
    pub fn erase(&mut self, is_erased: fn(&Type) -> bool, plain: &Type) {
        let erase = |ty: &mut Type| ty.erase(is_erased, plain);
        match self {
            _ if is_erased(self) => *self = plain.clone(),
            _ if !self.mentions(is_erased) => {}
            Type::Array(part, _) | Type::Vec(part) | Type::Sealed(part) => {
                erase(Arc::make_mut(part))
            }
            Type::Map(key, value) => [key, value].into_iter().map(Arc::make_mut).for_each(erase),
            Type::Tuple(members) => Arc::make_mut(members).iter_mut().for_each(erase),
            Type::Struct(def) => {
                let def = Arc::make_mut(def);
                def.members.iter_mut().for_each(|it| erase(&mut it.1));
                for argument in &mut def.arguments {
                    if let super::GenericArgument::Type(ty) = argument {
                        erase(ty);
                    }
                }
            }
            _ => {}
        }
    }

    /// Like [`Type::contains`], but also looks at keys and at what is sealed.
    fn mentions(&self, test: fn(&Type) -> bool) -> bool {
        self.contains(&|part| {
            test(part)
                || matches!(part, Type::Map(inner, _) | Type::Sealed(inner) if inner.mentions(test))
        })
    }
}
