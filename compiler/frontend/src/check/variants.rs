//! Keeps the fields of every variant but the tagged one at zero: see [`Variant`](prisma_ir::Variant).
//!
//! Code builds such values only whole. Two ways remain to spoil one: a value from outside, and a
//! write through a reference after a callee has re-entered and changed the variant.

use prisma_ir::{
    Access, BinaryOp, Block, Builtin, Code, Expr, ExprKind, Failure, Field, For, Label, Local,
    LocalId, Panic, Place, Program, Root, Stmt, Type, add_local, bind, fill_locs, label_mut, roots,
    take,
};

pub fn guard_variants(program: &mut Program) {
    let entries: Vec<usize> = roots(program).map(|id| id.0).collect();
    for (id, function) in program.functions.iter_mut().enumerate() {
        let mut free_label = 0;
        function.body.rewrite_stmts(|stmt| {
            free_label = free_label.max(label_mut(stmt).map_or(0, |label| label.0 + 1));
        });
        let mut guard = Guard {
            fields: &program.fields,
            locals: &mut function.locals,
            free_label,
        };
        function.body.rewrite_exprs(|expr| guard.answer(expr));
        function.body.rewrite_blocks(|block| {
            for stmt in std::mem::take(block) {
                let (mut guarded, loc) = (Vec::new(), stmt.loc().cloned());
                guard.statement(stmt, &mut guarded);
                if let Some(loc) = loc {
                    fill_locs(&mut guarded, &loc);
                }
                block.append(&mut guarded);
            }
        });
        if entries.contains(&id) {
            guard.inputs((0..function.parameters).map(LocalId), &mut function.body);
            Expr::locate(&mut function.body, function.span);
        }
    }
}

struct Guard<'a> {
    fields: &'a [Field],
    locals: &'a mut Vec<Local>,
    free_label: usize,
}

impl Guard<'_> {
    fn answer(&mut self, expr: &mut Expr) {
        if matches!(
            expr.kind,
            ExprKind::External(_) | ExprKind::Builtin(Builtin::AbiDecode, _)
        ) && expr.ty.contains(&Type::has_variants)
        {
            let (ty, loc) = (expr.ty.clone(), expr.loc.clone());
            let answer = add_local(self.locals, "answer", ty.clone());
            let mut out = vec![Stmt::Let(answer, take(expr))];
            self.require_clean(Place::local(answer), &ty, &mut out);
            *expr = Expr::block(out, Expr::local(answer, ty));
            fill_locs(expr, &loc);
        }
    }

    fn statement(&mut self, mut stmt: Stmt, out: &mut Block) {
        let is_push = matches!(stmt, Stmt::Push(..));
        if let Stmt::Select(arms) = &mut stmt {
            for arm in arms {
                self.inputs(arm.message.iter().copied(), &mut arm.body);
            }
        } else if let Stmt::Assign(place, value)
        | Stmt::Update(place, _, value)
        | Stmt::Push(place, value) = &mut stmt
            && !self.tag_checks(place).is_empty()
        {
            let mut operands: Vec<&mut Expr> = place.indices_mut().collect();
            operands.insert(if is_push { operands.len() } else { 0 }, value);
            for operand in operands {
                bind(operand, self.locals, out);
            }
            out.extend(self.tag_checks(place));
        }
        out.push(stmt);
    }

    /// Checks that each variant on the way to a place is the tagged one.
    fn tag_checks(&self, place: &Place) -> Block {
        let mut ty = match place.root {
            Root::Local(local) => &self.locals[local.0].ty,
            Root::Field(field) => &self.fields[field.0].ty,
            Root::Constant(_) => return Vec::new(),
        };
        let (mut outer, mut checks) = (Place::whole(place.root), Vec::new());
        for access in &place.path {
            if let Access::Member(member) = access
                && let Some(variant) = ty.variant_of(*member)
            {
                let is_tagged = compare_tag(BinaryOp::Eq, &outer, ty, variant);
                checks.push(Stmt::require(is_tagged, Failure::Panic(Panic::InvalidEnum)));
            }
            (outer, ty) = (outer.then(access.clone()), access.ty(ty));
        }
        checks
    }

    fn inputs(&mut self, inputs: impl Iterator<Item = LocalId>, body: &mut Block) {
        let mut checks = Vec::new();
        for input in inputs {
            let ty = self.locals[input.0].ty.clone();
            self.require_clean(Place::local(input), &ty, &mut checks);
        }
        body.splice(..0, checks);
    }

    fn require_clean(&mut self, place: Place, ty: &Type, out: &mut Block) {
        if !ty.contains(&Type::has_variants) {
            return;
        }
        let members = ty.members();
        for (position, variant) in ty.variants().iter().enumerate() {
            let mut checks = Vec::new();
            for member in variant.members.clone() {
                let part = place.clone().then(Access::Member(member));
                self.require_zero(part, members[member], &mut checks);
            }
            if !checks.is_empty() {
                let is_other = compare_tag(BinaryOp::Ne, &place, ty, position);
                out.push(Stmt::If(is_other, checks, Vec::new()));
            }
        }
        self.each_part(place, ty, out, Self::require_clean);
    }

    fn require_zero(&mut self, place: Place, ty: &Type, out: &mut Block) {
        let word = match ty {
            Type::Bytes | Type::String | Type::Vec(_) => Expr::length(place, ty),
            _ if ty.is_word() => Expr::read(place, ty.clone()),
            _ => return self.each_part(place, ty, out, Self::require_zero),
        };
        let zero = Expr::zero(word.ty.clone());
        let is_zero = Expr::binary(BinaryOp::Eq, word, zero);
        out.push(Stmt::require(is_zero, Failure::Empty));
    }

    fn each_part(
        &mut self,
        place: Place,
        ty: &Type,
        out: &mut Block,
        check: fn(&mut Self, Place, &Type, &mut Block),
    ) {
        for (position, member) in ty.members().into_iter().enumerate() {
            check(
                self,
                place.clone().then(Access::Member(position)),
                member,
                out,
            );
        }
        if let Some(element) = ty.element() {
            let counter = add_local(self.locals, "position", Type::U256);
            let index = Access::Index(Expr::local(counter, Type::U256));
            let mut body = Vec::new();
            check(self, place.clone().then(index), element, &mut body);
            self.free_label += 1;
            out.push(Stmt::For(Box::new(For {
                label: Label(self.free_label - 1),
                counter,
                start: Expr::zero(Type::U256),
                end: Expr::length(place, ty),
                body,
            })));
        }
    }
}

fn compare_tag(op: BinaryOp, place: &Place, ty: &Type, variant: usize) -> Expr {
    let tag = ty.members()[0].clone();
    let found = Expr::read(place.clone().then(Access::Member(0)), tag.clone());
    Expr::binary(op, found, Expr::number(variant, tag))
}
