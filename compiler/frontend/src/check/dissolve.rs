//! Replaces each field that holds a component by the fields of its members. So no later stage can tell
//! a component from the same code written out.

use super::Checker;
use prisma_ir::{
    Access, Block, Code, Expr, ExprKind, FieldId, Origin, Place, Root, Stmt, Type, add_local,
    fill_locs,
};
use std::collections::{BTreeSet, HashMap};

/// What stands for a component, or for a member of one.
pub enum Part {
    Field(FieldId),
    Component(Vec<Part>),
}

struct Wholes(HashMap<FieldId, Part>);

impl Checker<'_> {
    pub(super) fn dissolve_components(&mut self) {
        let wholes = Wholes(std::mem::take(&mut self.components.wholes));
        if wholes.0.is_empty() || self.errors.count() > 0 {
            return;
        }
        let is_whole = |field: usize| wholes.0.contains_key(&FieldId(field));
        let renumbered = |id: FieldId| FieldId((0..id.0).filter(|&it| !is_whole(it)).count());
        let functions = self.program.functions.iter();
        let getters = functions.filter_map(|it| match it.origin {
            Origin::Getter(field) => Some(field),
            _ => None,
        });
        let shown: BTreeSet<FieldId> = getters.collect();
        for function in &mut self.program.functions {
            function.body.rewrite_blocks(|block| {
                for stmt in std::mem::take(block) {
                    match stmt {
                        Stmt::Assign(place, value) if wholes.is_component(&place) => {
                            let (ty, loc) = (value.ty.clone(), place.loc.clone());
                            let local = add_local(&mut function.locals, "value", ty.clone());
                            let mut out = vec![Stmt::Let(local, value)];
                            wholes.write(place, Place::local(local), &ty, &mut out);
                            fill_locs(&mut out, &loc);
                            block.append(&mut out);
                        }
                        other => block.push(other),
                    }
                }
            });
            function.body.rewrite_exprs(|expr| {
                if let ExprKind::Read(place) = &expr.kind
                    && wholes.is_component(place)
                {
                    let loc = expr.loc.clone();
                    *expr = wholes.read(place.clone(), &expr.ty);
                    fill_locs(expr, &loc);
                }
            });
            let is_shared = matches!(function.origin, Origin::Source { shared: true, .. });
            function.body.rewrite_places(|place, _| {
                if let Some((&Part::Field(field), depth)) = wholes.part_at(place) {
                    place.root = Root::Field(field);
                    place.path.drain(..depth);
                    if is_shared && !shown.contains(&field) {
                        let name = &self.program.fields[field.0].name;
                        let message = format!("a `#[co] #[cl]` function cannot use `{name}`, which is only on the contract");
                        let help = "pass in what it needs as a parameter, or place it with `#[co]` alone";
                        self.errors.add_at(function.span, message, help);
                    }
                }
                if let Root::Field(field) = &mut place.root {
                    *field = renumbered(*field);
                }
            });
            if let Origin::Getter(field) = &mut function.origin {
                *field = renumbered(*field);
            }
        }
        let fields = std::mem::take(&mut self.program.fields)
            .into_iter()
            .enumerate();
        self.program.fields = fields.filter(|it| !is_whole(it.0)).map(|it| it.1).collect();
    }
}

impl Wholes {
    /// The innermost part that a place lies in, and how many members lead there.
    fn part_at(&self, place: &Place) -> Option<(&Part, usize)> {
        let Root::Field(field) = place.root else {
            return None;
        };
        let (mut part, mut depth) = (self.0.get(&field)?, 0);
        while let (Part::Component(parts), Some(&Access::Member(at))) =
            (part, place.path.get(depth))
        {
            (part, depth) = (&parts[at], depth + 1);
        }
        Some((part, depth))
    }

    fn is_component(&self, place: &Place) -> bool {
        matches!(self.part_at(place), Some((Part::Component(_), _)))
    }

    fn read(&self, place: Place, ty: &Type) -> Expr {
        if !self.is_component(&place) {
            return Expr::read(place, ty.clone());
        }
        let members = ty.members().into_iter().enumerate();
        let members = members.map(|(at, ty)| self.read(place.clone().then(Access::Member(at)), ty));
        Expr::new(ExprKind::Aggregate(members.collect()), ty.clone())
    }

    fn write(&self, target: Place, source: Place, ty: &Type, out: &mut Block) {
        if !self.is_component(&target) {
            return out.push(Stmt::Assign(target, Expr::read(source, ty.clone())));
        }
        for (at, ty) in ty.members().into_iter().enumerate() {
            let [target, source] = [&target, &source].map(|it| it.clone().then(Access::Member(at)));
            self.write(target, source, ty, out);
        }
    }
}
