//! The methods of slices that take a range. A range is no value, so the library has each under
//! the name `.._range`, with the two ends and whether the second is left out.

use super::fallback::Use;
use super::generic_calls::{Given, Member};
use super::places::is_full_range;
use super::ty::Ty;
use super::{Infer, Inferred};
use crate::check::thir::{Kind, Node};
use crate::syntax::bare;
use alloy_primitives::U256;
use prisma_ir::{BinaryOp, Type};
use quote::format_ident;

impl Infer<'_, '_> {
    /// `None` unless the call is of such a method, on a receiver of type `ty`.
    pub(super) fn range_member<'w>(
        &mut self,
        call: &'w syn::ExprMethodCall,
        ty: &Ty,
    ) -> Option<(Member, &'w syn::ExprRange)> {
        let written @ syn::Expr::Range(range) = bare(call.args.first()?) else {
            return None;
        };
        self.element_type(ty)?;
        if call.method == "drain" && (is_full_range(written) || !self.has_built_in(ty, "drain")) {
            return None;
        }
        let name = format_ident!("{}_range", call.method);
        let block = self.inherent_block(ty, &name.to_string(), false)?;
        self.require_built_in_method(&call.method, ty)?;
        Some((self.block_member(block, ty, &name)?, range))
    }

    pub(super) fn range_call(
        &mut self,
        call: &syn::ExprMethodCall,
        member: Member,
        receiver: Node,
        range: &syn::ExprRange,
    ) -> Inferred {
        let (at, wide) = (call.method.span(), Ty::Known(Type::U256));
        let word = |this: &mut Self, word: bool, ty: &Ty| {
            this.node(at, Kind::Word(U256::from(word)), ty.clone())
        };
        let range = self.bounds(range, |this, bound| {
            let bound = this.unsigned(bound, Some(Use::Count));
            this.coerced(bound, Kind::Cast, wide.clone())
        });
        let is_open = word(self, range.end.is_none(), &Ty::BOOL);
        let [start, mut end] = [range.start, range.end]
            .map(|it| it.map_or_else(|| word(self, false, &wide), |it| *it));
        if range.is_closed {
            let one = word(self, true, &wide);
            end = Node {
                may_jump: end.may_jump,
                ..self.node(
                    at,
                    Kind::Binary(BinaryOp::Add, end.into(), one.into()),
                    wide,
                )
            };
        }
        let given = [receiver, start, end, is_open]
            .map(Given::Inferred)
            .into_iter();
        let rest = call.args.iter().skip(1).map(Given::Written);
        self.generic_call(at, member, None, given.chain(rest).collect())
    }
}
