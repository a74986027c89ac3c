//! Hands each built-in method to its family.

use super::Lower;
use super::conversions::text_of;
use super::decision::Claim;
use super::flatten::effect;
use super::link::Link;
use super::operands::Operand;
use super::parts::part;
use super::snippets::is_zero;
use crate::check::thir::{Family, MethodCall, Node};
use prisma_ir::{Builtin, Expr, Stmt, Type};

impl Lower<'_, '_> {
    pub(super) fn method_call(&mut self, node: &Node, call: &MethodCall) -> Option<Link> {
        if let Some((base, range)) = Self::changed_range(call) {
            return Some(self.rearrange_range(call, base, range)?.into());
        }
        let (ty, name, at) = (self.ty(node), call.name.as_str(), &call.receiver.span);
        if let ("iter_mut", Some((base, range))) = (name, part(&call.receiver)) {
            return Some(self.over_part(base, range)?.into());
        } else if name == "len" && call.family == Family::Consumer {
            return Some(self.exact_length(call, ty)?.into());
        }
        let receiver = match self.link(&call.receiver)? {
            Link::Iterator(pipeline) if call.family == Family::Adapter => {
                return Some(self.adapt_moving(call, *pipeline, ty)?.into());
            }
            Link::Iterator(pipeline) => return self.consume(call, *pipeline, ty),
            link @ Link::Optional(..) if call.family == Family::Option => {
                return self.option_method(call, link);
            }
            link => self.receiver(&call.receiver, link, &call.arguments)?,
        };
        // Of two references, Rust's `min` and `max` give one.
        let keeps_other = receiver.depth() > 0 && name != "cmp";
        let value = match call.family {
            Family::Source => return Some(self.source(call, receiver, ty)?.into()),
            Family::Sequence => return self.sequence_method(call, receiver, ty),
            Family::Rearranging => return Some(self.rearrange(call, receiver)?.into()),
            Family::Map => return Some(self.map_method(call, receiver)?.into()),
            Family::Option => return self.option_method(call, Link::Operand(receiver)),
            _ => self.read(at, receiver)?,
        };
        Some(match call.family {
            Family::Integer => self.integer_method(call, value, ty).into(),
            Family::Narrowing => self.narrowing_method(value, ty),
            Family::Order => {
                let other = match keeps_other {
                    true => self.expr(&call.arguments[0]),
                    false => self.value(&call.arguments[0]),
                };
                self.order_method(name, value, other).into()
            }
            _ => self.value_method(node, call, value),
        })
    }

    /// What stands before the dot of a call with these arguments.
    pub(super) fn receiver(
        &mut self,
        node: &Node,
        link: Link,
        arguments: &[Node],
    ) -> Option<Operand> {
        let operand = self.linked_operand(&node.span, link)?;
        Some(self.reached_before(operand, arguments))
    }

    fn value_method(&mut self, node: &Node, call: &MethodCall, value: Expr) -> Link {
        let arguments = &call.arguments;
        Link::from(match call.name.as_str() {
            "then" | "reverse" if value.ty != Type::Bool => {
                self.ordering_method(value, arguments.first())
            }
            "then" => Expr::some_if(value, self.apply(&arguments[0], &[], Claim::Shared)),
            "then_some" => {
                let (mut out, payload) = (Vec::new(), self.expr(&arguments[0]));
                let condition = self.locals.repeatable("is_some", value, &mut out);
                let payload = self.settle(payload, &mut out);
                return Link::optional(out, condition, payload);
            }
            "transfer" => effect(vec![Stmt::Transfer {
                // The statement takes its position from this, which gets that of the whole call.
                to: Expr::new(value.kind, value.ty),
                amount: self.expr(&arguments[0]),
            }]),
            "call" => Expr::builtin(
                Builtin::RawCall,
                [vec![value], self.exprs(arguments)].concat(),
            ),
            "static_call" => Expr::builtin(
                Builtin::StaticCall,
                [vec![value], self.exprs(arguments)].concat(),
            ),
            "is_zero" => is_zero(&value),
            "as_bytes" => value.cast(Type::Bytes),
            "to_string" => text_of(value),
            "into" => self.convert_exactly(&node.span, value, self.ty(node)),
            _ => value,
        })
    }
}
