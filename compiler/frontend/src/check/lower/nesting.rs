//! `flatten` and `flat_map`, which put a loop inside a pipeline's.

use super::Lower;
use super::adapters::keep_payloads;
use super::decision::Claim;
use super::pipeline::Pipeline;
use super::subject::{Home, Spot, Subject};
use crate::check::thir::{Kind, Node};
use prisma_ir::{Access, Type};

impl Lower<'_, '_> {
    /// `Option`s and the arrays of a collection need no loop of their own.
    pub(super) fn flatten(&mut self, pipeline: &mut Pipeline) {
        match (pipeline.item.value.ty.clone(), pipeline.item.home.clone()) {
            (ty, _) if ty.as_option().is_some() => keep_payloads(pipeline),
            (Type::Array(element, length), Home::Place(spot))
                if pipeline.is_dense && !pipeline.has_closures =>
            {
                let place = spot
                    .place
                    .then(Access::Index(self.split_rounds(pipeline, length)));
                pipeline.item = Subject::at(Spot { place, ..spot }, (*element).clone());
            }
            _ => {
                let items = pipeline.item.clone().into_operand(Vec::new());
                pipeline.nest(self.over_collection(items));
            }
        }
    }

    pub(super) fn flat_map(&mut self, pipeline: &mut Pipeline, node: &Node) -> Option<()> {
        let Kind::Closure(closure) = &node.kind else {
            unreachable!("inference found a closure");
        };
        if closure.has_return {
            let items = self.apply(node, &[&pipeline.item], Claim::Glance);
            pipeline.item = self.settle(items, &mut pipeline.stages);
            pipeline.has_closures = true;
            self.flatten(pipeline);
            return Some(());
        }
        let (statements, items) = match &closure.body.kind {
            Kind::Block(statements, value) => (&statements[..], &**value),
            _ => (&[][..], &closure.body),
        };
        let inner = self.scoped(|this| {
            let (item, out) = (&pipeline.item, &mut pipeline.stages);
            this.bind_subject(&closure.parameters[0], item, Claim::Glance, out)?;
            let copies = this.statements(statements, out);
            let mut inner = this.pipeline(items)?;
            inner.copies.extend(copies);
            Some(inner)
        })?;
        pipeline.nest(inner);
        Some(())
    }
}
