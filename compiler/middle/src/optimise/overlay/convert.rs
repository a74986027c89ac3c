//! Code that converts between a value and its stored form.

use super::Overlay;
use super::types::{Home, home_of, homes, is_overlaid, live_tags, stored};
use prisma_ir::{
    Access, BinaryOp, Block, Expr, ExprKind, For, Label, Place, Stmt, TEMPORARY, Type, add_local,
    bind,
};

impl Overlay<'_> {
    /// The value of type `ty` whose stored form is at a place. Its indices must be atoms.
    pub(super) fn unpack(&mut self, place: Place, ty: &Type) -> Expr {
        if !is_overlaid(ty) {
            return Expr::read(place, ty.clone());
        }
        if let Some(element) = ty.element() {
            return self.map_elements(place, ty.clone(), |this, at| this.unpack(at, element));
        }
        let members = ty.members().into_iter().enumerate();
        let members = members.map(|(member, member_type)| {
            let (home, is_shared) = home_of(ty, member);
            let value = self.unpack(place.clone().then(Access::Member(home)), member_type);
            if !is_shared {
                return value;
            }
            let is_live = has_tag(&place, ty, &live_tags(ty, member));
            Expr::choose(is_live, value, Expr::zero(member_type.clone()))
        });
        Expr::new(ExprKind::Aggregate(members.collect()), ty.clone())
    }

    /// The stored form of a value.
    pub(super) fn pack(&mut self, value: Expr) -> Expr {
        let ty = value.ty.clone();
        if !is_overlaid(&ty) {
            return value;
        }
        if value.kind == ExprKind::Zero {
            return Expr::zero(stored(&ty));
        }
        let mut start = Vec::new();
        let packed = match ty.element() {
            Some(element) => {
                let place = self.hold(value, &mut start);
                self.map_elements(place, stored(&ty), |this, at| {
                    this.pack(Expr::read(at, element.clone()))
                })
            }
            None => {
                let parts = self.pack_members(value, &mut start);
                Expr::new(ExprKind::Aggregate(parts), stored(&ty))
            }
        };
        Expr::block(start, packed)
    }

    /// What each home of a record gets, once `start` has run.
    pub(super) fn pack_members(&mut self, mut value: Expr, start: &mut Block) -> Vec<Expr> {
        let (ty, tag) = (value.ty.clone(), literal_tag(&value));
        let parts: Vec<Expr> = match &mut value.kind {
            ExprKind::Aggregate(parts) => {
                let held = parts.iter_mut().filter(|it| it.kind != ExprKind::Zero);
                held.for_each(|part| bind(part, self.locals, start));
                std::mem::take(parts)
            }
            _ => crate::rewrite::member_reads(&self.hold(value, start), &ty),
        };
        let content = |home: Home| {
            let options = home
                .members
                .iter()
                .map(|&it| (live_tags(&ty, it), parts[it].clone()));
            let chosen = options.reduce(|(_, others), (tags, part)| match tag {
                Some(tag) if tags.contains(&tag) => (tags, part),
                Some(_) => (tags, others),
                None => {
                    let chosen = Expr::choose(is_among(&parts[0], &tags), part, others);
                    (tags, chosen)
                }
            });
            self.pack(chosen.expect("a home has a member").1)
        };
        homes(&ty).into_iter().map(content).collect()
    }

    /// Puts a value into a new local.
    pub(super) fn hold(&mut self, value: Expr, out: &mut Block) -> Place {
        let local = add_local(self.locals, TEMPORARY, value.ty.clone());
        out.push(Stmt::Let(local, value));
        Place::local(local)
    }

    /// An array or `Vec` of type `ty`, with what `convert` makes of each element at a place.
    fn map_elements(
        &mut self,
        source: Place,
        ty: Type,
        convert: impl FnOnce(&mut Self, Place) -> Expr,
    ) -> Expr {
        let mut start = Vec::new();
        let target = self.hold(Expr::zero(ty.clone()), &mut start);
        let counter = add_local(self.locals, "position", Type::U256);
        let index = Access::Index(Expr::local(counter, Type::U256));
        let element = convert(self, source.clone().then(index.clone()));
        let store = match ty {
            Type::Array(..) => Stmt::Assign(target.clone().then(index), element),
            _ => Stmt::Push(target.clone(), element),
        };
        self.free_label += 1;
        start.push(Stmt::For(Box::new(For {
            label: Label(self.free_label - 1),
            counter,
            start: Expr::zero(Type::U256),
            end: Expr::length(source, &ty),
            body: vec![store],
        })));
        Expr::block(start, Expr::read(target, ty))
    }
}

/// The tag of a variant that is built on the spot.
pub fn literal_tag(value: &Expr) -> Option<usize> {
    match &value.kind {
        ExprKind::Aggregate(parts) if value.ty.has_variants() => Some(parts[0].as_word()?.to()),
        _ => None,
    }
}

/// Whether the record at a place has one of these tags. The tag is its first member in both forms.
pub fn has_tag(place: &Place, record: &Type, tags: &[usize]) -> Expr {
    let tag = place.clone().then(Access::Member(0));
    is_among(&Expr::read(tag, record.members()[0].clone()), tags)
}

fn is_among(tag: &Expr, tags: &[usize]) -> Expr {
    let is =
        |&it: &usize| Expr::binary(BinaryOp::Eq, tag.clone(), Expr::number(it, tag.ty.clone()));
    let any = tags
        .iter()
        .map(is)
        .reduce(|a, b| Expr::binary(BinaryOp::Or, a, b));
    any.expect("a member of a variant has a tag")
}
