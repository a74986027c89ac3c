//! The result of a function that gives `&mut` references or an iterator.
//!
//! A reference is a place that is known when compiling, up to its indices. So all exits must give
//! places of one shape, and each leaves its indices in locals.

use super::Lower;
use super::link::Link;
use super::snippets::set;
use super::subject::{Home, Spot, Subject};
use crate::check::generics::Giving;
use crate::check::thir::{Kind, Node, TargetId};
use prisma_ir::{Access, Block, Expr, Label, LocalId, Stmt, Type, diverges};
use std::collections::HashMap;

/// The members that lead to a part of the result.
type Path = Vec<usize>;

pub struct Exits {
    /// `None` if there is one exit, at the end. It needs no jump and no locals.
    label: Option<Label>,
    giving: Giving,
    only: Option<Link>,
    declarations: Block,
    places: HashMap<Path, Spot>,
    values: HashMap<Path, Expr>,
}

impl Exits {
    pub fn new(label: Option<Label>, giving: Giving) -> Exits {
        Exits {
            label,
            giving,
            only: None,
            declarations: Vec::new(),
            places: HashMap::new(),
            values: HashMap::new(),
        }
    }

    fn merged(&self, path: &mut Path, ty: &Type) -> Subject {
        if let Some(spot) = self.places.get(path) {
            return Subject::at(spot.clone(), ty.clone());
        }
        if !has_parts(ty) {
            return self
                .values
                .get(path)
                .cloned()
                .unwrap_or_else(|| Expr::zero(ty.clone()))
                .into();
        }
        let parts = ty
            .members()
            .into_iter()
            .enumerate()
            .map(|(position, part)| {
                path.push(position);
                let part = self.merged(path, part);
                path.pop();
                part
            });
        Subject::aggregate(parts.collect(), ty.clone())
    }
}

impl Lower<'_, '_> {
    /// `return value`.
    pub(super) fn exit(&mut self, target: TargetId, value: &Node) -> Option<Block> {
        let mut out = Vec::new();
        let link = match self.exits[&target].giving {
            Giving::Iterator => self.pipeline(value)?.into(),
            _ => Link::Parts(Vec::new(), self.parts_of(value, &mut out)?.into()),
        };
        let mut exits = self.exits.remove(&target)?;
        let stored = match (exits.label, link) {
            (Some(_), _) if diverges(&out) => Some(()),
            (Some(label), Link::Parts(_, subject)) => {
                let stored = self.store(value, &mut exits, Vec::new(), *subject, &mut out);
                out.push(Stmt::Break(label));
                stored
            }
            (_, link) => {
                exits.only = Some(link);
                Some(())
            }
        };
        self.exits.insert(target, exits);
        stored.map(|()| out)
    }

    /// A subject that may have references in its variants too.
    pub(super) fn parts_of(&mut self, node: &Node, out: &mut Block) -> Option<Subject> {
        let ty = self.ty(node);
        let Kind::Construct(Some(tag), fields) = &node.kind else {
            return self.tuple_part(node, out);
        };
        let mut parts: Vec<Subject> = ty
            .members()
            .into_iter()
            .map(|it| Expr::zero(it.clone()).into())
            .collect();
        let Some(variant) = ty.variants().get(*tag) else {
            return self.tuple_part(node, out);
        };
        parts[0] = Expr::number(*tag, parts[0].value.ty.clone()).into();
        for (position, _, value) in &fields.values {
            let part = self.parts_of(value, out)?;
            if !part.value.ty.is_unit() {
                parts[variant.members.start + position] = part;
            }
        }
        Some(Subject::aggregate(parts, ty.clone()))
    }

    fn store(
        &mut self,
        at: &Node,
        exits: &mut Exits,
        path: Path,
        subject: Subject,
        out: &mut Block,
    ) -> Option<()> {
        let ty = subject.value.ty.clone();
        let mut new_local = |this: &mut Self, ty: &Type| {
            this.locals
                .variable("result", Expr::zero(ty.clone()), &mut exits.declarations)
        };
        match subject.home {
            Home::Place(mut spot) if spot.mode.depth() > 0 || ty.contains_map() => {
                for access in &mut spot.place.path {
                    if let Access::Index(index) = access {
                        *index = index.clone().cast(Type::U256);
                    }
                }
                let kept = exits.places.entry(path).or_insert_with(|| {
                    let mut kept = spot.clone();
                    kept.place
                        .indices_mut()
                        .for_each(|it| *it = new_local(self, &it.ty));
                    kept
                });
                let mut shaped = spot.place.clone();
                shaped
                    .indices_mut()
                    .zip(kept.place.indices())
                    .for_each(|(it, local)| *it = local.clone());
                if shaped != kept.place {
                    let message =
                        "this reference differs from the function's first in more than an index";
                    return self.fail(
                        &at.span,
                        message,
                        "keep the places in one array, or choose in the caller",
                    );
                }
                out.extend(
                    kept.place
                        .indices()
                        .zip(spot.place.indices())
                        .map(|(local, index)| set(local, index.clone())),
                );
            }
            // The locals start at zero.
            _ if subject.value == Expr::zero(ty.clone()) || ty.is_unit() => {}
            _ if has_parts(&ty) => {
                for position in 0..ty.members().len() {
                    self.store(
                        at,
                        exits,
                        [&path[..], &[position]].concat(),
                        subject.part(position),
                        out,
                    )?;
                }
            }
            _ => {
                let local = exits
                    .values
                    .entry(path)
                    .or_insert_with(|| new_local(self, &ty));
                out.push(set(local, subject.value));
            }
        }
        Some(())
    }

    /// What a call gives, after the code of its arguments and its `body`.
    pub(super) fn given_back(
        &mut self,
        node: &Node,
        mut exits: Exits,
        (mut out, copies): (Block, Vec<LocalId>),
        body: Block,
    ) -> Option<Link> {
        let ty = self.ty(node);
        let subject = match (exits.label, exits.only.take()) {
            (None, Some(Link::Iterator(mut pipeline))) => {
                pipeline.setup.splice(..0, out.into_iter().chain(body));
                pipeline.copies.extend(copies);
                return Some(Link::Iterator(pipeline));
            }
            (None, Some(Link::Parts(_, subject))) => {
                out.extend(body);
                *subject
            }
            (label, _) => {
                out.append(&mut exits.declarations);
                out.push(Stmt::Labelled(label?, body));
                exits.merged(&mut Vec::new(), ty)
            }
        };
        Some(match subject.home {
            Home::Place(_) => Link::Operand(subject.into_operand(out)),
            _ if ty.as_option().is_some() => {
                Link::optional(out, subject.part(0).value, subject.part(1))
            }
            _ => Link::Parts(out, subject.into()),
        })
    }
}

/// Whether a value of this type may hold references.
fn has_parts(ty: &Type) -> bool {
    matches!(ty, Type::Tuple(parts) if !parts.is_empty())
        || ty.as_option().is_some()
        || ty.as_result().is_some()
}
