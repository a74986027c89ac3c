//! Turns pieces into functions. A piece that is tiny, or has one use, is pasted where it is used;
//! any other becomes a function that takes the locals it needs.

use super::liveness::{Locals, live_in};
use super::pieces::{PieceId, Pieces, jump, jump_target};
use super::saving::Saved;
use super::starts::name_instance;
use super::words::converted;
use crate::analysis::whole_local;
use prisma_ir::visit::{Usage, VisitMut, walk_expr_mut, walk_place_mut, walk_stmt_mut};
use prisma_ir::{
    Block, Code, Environment, Expr, ExprKind, FieldKind, Function, FunctionId, Label, Local,
    LocalId, Origin, Place, Program, Root, Step, Stmt, Type, label_mut, label_of, rebase, take,
};
use std::collections::HashMap;

/// Up to this size, a copy of a piece is hardly larger than a call, and often simplifies.
const TINY: usize = 12;

pub struct Assembler<'a> {
    protocol: &'a Function,
    /// That of the saved locals. An instance's functions take its id first.
    kind: FieldKind,
    pieces: &'a Pieces<'a>,
    saved: &'a Saved,
    parameters: Vec<Locals>,
    pasted: Vec<bool>,
    /// The id of the first of `functions`.
    first_id: usize,
    functions: Vec<Function>,
    shared: HashMap<PieceId, FunctionId>,
    unbuilt: Vec<(PieceId, FunctionId)>,
}

impl<'a> Assembler<'a> {
    pub fn new(
        program: &Program,
        protocol: &'a Function,
        kind: FieldKind,
        pieces: &'a Pieces,
        saved: &'a Saved,
    ) -> Self {
        Assembler {
            protocol,
            kind,
            pieces,
            saved,
            parameters: live_in(pieces, &|local| saved.contains_key(&local)),
            pasted: choose_pasted(pieces),
            first_id: program.functions.len(),
            functions: Vec::new(),
            shared: HashMap::new(),
            unbuilt: Vec::new(),
        }
    }

    /// The constructor, or the start of an instance, which is yet to get its id.
    pub fn beginning(&mut self) -> Function {
        let protocol = self.protocol;
        let mut function = Function {
            locals: protocol.locals[..protocol.parameters].to_vec(),
            body: Vec::new(),
            ..protocol.clone()
        };
        let parameters = (0..protocol.parameters).map(LocalId);
        let mut saves = Vec::new();
        for local in parameters.clone() {
            let value = Expr::local(local, protocol.locals[local.0].ty.clone());
            saves.extend(self.saved.get(&local).map(|(field, ty)| {
                Stmt::Assign(self.kind.own_place(*field), converted(value, ty))
            }));
        }
        function.body = vec![jump(self.pieces.start)];
        let mut function = self.build(function, parameters.map(|local| (local, local)).collect());
        function.body.splice(..0, saves);
        function
    }

    /// `messages` are the locals by which each arm knows the step's parameters.
    pub fn step<'m>(
        &mut self,
        step: &Step,
        messages: impl Iterator<Item = &'m [LocalId]>,
        body: Block,
    ) -> FunctionId {
        let parts = messages.flat_map(|message| message.iter().copied().zip(self.numbers()));
        let parts = parts.collect();
        let function = self.build_with_id(
            Function {
                body,
                ..step_signature(step)
            },
            parts,
        );
        self.add(function)
    }

    pub fn view(&mut self, name: &str, value: Expr) -> FunctionId {
        let mut function = self.signature(name, std::iter::empty());
        function.returns = value.ty.clone();
        function.body = vec![Stmt::Eval(value)];
        let mut function = self.build_with_id(function, HashMap::new());
        // Only now, since a call that is returned would have been taken for a jump.
        if let [Stmt::Eval(value)] = function.body.as_mut_slice() {
            function.body = vec![Stmt::Return(take(value))];
        }
        self.add(function)
    }

    /// The new functions, to be appended to the program's.
    pub fn finish(mut self) -> Vec<Function> {
        while let Some((piece, id)) = self.unbuilt.pop() {
            let scope = self.parameters[piece]
                .iter()
                .copied()
                .zip(self.numbers())
                .collect();
            let mut function = self.functions[id.0 - self.first_id].clone();
            function.body = self.pieces.all[piece].body.clone();
            self.functions[id.0 - self.first_id] = self.build_with_id(function, scope);
        }
        self.functions
    }

    fn add(&mut self, function: Function) -> FunctionId {
        self.functions.push(function);
        FunctionId(self.first_id + self.functions.len() - 1)
    }

    fn signature(&self, name: &str, parameters: impl Iterator<Item = LocalId>) -> Function {
        let id = self.takes_id().then(|| Local::instance_id("id"));
        let parameters = parameters.map(|local| self.protocol.locals[local.0].clone());
        let locals: Vec<Local> = id.into_iter().chain(parameters).collect();
        Function {
            name: name.to_owned(),
            parameters: locals.len(),
            locals,
            returns: Type::unit(),
            body: Vec::new(),
            origin: Origin::Generated,
            span: self.protocol.span,
        }
    }

    /// A call of the function for `piece`, in terms of the protocol's locals.
    fn call(&mut self, piece: PieceId) -> Expr {
        let parameters = self.parameters[piece].clone();
        if !self.shared.contains_key(&piece) {
            let id =
                self.add(self.signature(self.pieces.all[piece].name, parameters.iter().copied()));
            self.shared.insert(piece, id);
            self.unbuilt.push((piece, id));
        }
        let read = |local: LocalId| Expr::local(local, self.protocol.locals[local.0].ty.clone());
        let id = (self.takes_id()).then(|| Expr::environment(Environment::Instance));
        let arguments = (id.into_iter().chain(parameters.into_iter().map(read))).collect();
        Expr::new(ExprKind::Call(self.shared[&piece], arguments), Type::unit())
    }

    fn takes_id(&self) -> bool {
        matches!(self.kind, FieldKind::Instance(_))
    }

    /// Of the parameters after the id.
    fn numbers(&self) -> impl Iterator<Item = LocalId> + use<> {
        (usize::from(self.takes_id())..).map(LocalId)
    }

    fn build_with_id(&mut self, function: Function, scope: HashMap<LocalId, LocalId>) -> Function {
        let mut function = self.build(function, scope);
        if self.takes_id() {
            name_instance(&mut function.body, LocalId(0));
        }
        function
    }

    /// `scope` leads from the protocol's locals to the function's parameters.
    fn build(&mut self, mut function: Function, scope: HashMap<LocalId, LocalId>) -> Function {
        let Function { locals, body, .. } = &mut function;
        Builder {
            assembler: self,
            locals,
            scope,
            trail: Vec::new(),
            labels: Vec::new(),
        }
        .block(body);
        function
    }
}

pub fn step_signature(step: &Step) -> Function {
    let locals = step.parameters();
    Function {
        name: step.abi_name.clone(),
        parameters: locals.len(),
        locals,
        returns: Type::unit(),
        body: Vec::new(),
        origin: Origin::Generated,
        span: step.span,
    }
}

/// Uses are counted apart for the beginning and the steps. A constructor's code is separate anyway,
/// and a start knows that its record is empty.
fn choose_pasted(pieces: &Pieces) -> Vec<bool> {
    let order = pieces.bottom_up();
    let mut sizes = vec![0_usize; pieces.all.len()];
    for &id in &order {
        let piece = &pieces.all[id];
        let own = piece.body.size() - 2 * piece.targets.len();
        sizes[id] = piece
            .targets
            .iter()
            .fold(own, |size, &target| size.saturating_add(sizes[target]));
    }
    let mut uses = vec![[0_usize; 2]; pieces.all.len()];
    uses[pieces.start][0] = 1;
    pieces.resumptions().for_each(|piece| uses[piece][1] = 1);
    let mut pasted = vec![false; pieces.all.len()];
    for &id in order.iter().rev() {
        pasted[id] = sizes[id] <= TINY || uses[id].iter().all(|&count| count <= 1);
        let copies = uses[id].map(|count| if pasted[id] { count } else { count.min(1) });
        for &target in &pieces.all[id].targets {
            uses[target] = [0, 1].map(|side| uses[target][side] + copies[side]);
        }
    }
    pasted
}

/// Gives each declaration and label of one function a number of its own.
struct Builder<'a, 'b> {
    assembler: &'b mut Assembler<'a>,
    locals: &'b mut Vec<Local>,
    scope: HashMap<LocalId, LocalId>,
    /// What each declaration replaced in `scope`.
    trail: Vec<(LocalId, Option<LocalId>)>,
    /// The enclosing labels. Each one's new number is its position.
    labels: Vec<Label>,
}

impl Builder<'_, '_> {
    fn declare(&mut self, local: LocalId) -> LocalId {
        let new = LocalId(self.locals.len());
        self.locals
            .push(self.assembler.protocol.locals[local.0].clone());
        self.trail.push((local, self.scope.insert(local, new)));
        new
    }

    fn scoped(&mut self, visit: impl FnOnce(&mut Self)) {
        let depth = self.trail.len();
        visit(self);
        for (local, outer) in self.trail.drain(depth..).rev() {
            match outer {
                Some(outer) => self.scope.insert(local, outer),
                None => self.scope.remove(&local),
            };
        }
    }

    fn statements(&mut self, block: &mut Block) {
        let mut pending = std::mem::take(block).into_iter();
        while let Some(mut stmt) = pending.next() {
            match jump_target(&stmt) {
                Some(piece) if self.assembler.pasted[piece] => {
                    pending = self.assembler.pieces.all[piece].body.clone().into_iter();
                }
                Some(piece) => {
                    let mut call = self.assembler.call(piece);
                    self.expr(&mut call);
                    block.extend([Stmt::Eval(call), Stmt::Return(Expr::unit())]);
                }
                None => {
                    self.stmt(&mut stmt);
                    block.push(stmt);
                }
            }
        }
    }
}

impl<'a> Builder<'_, 'a> {
    /// What the field holds, if the place is a whole word that is saved.
    fn saved_type(&self, place: &Place) -> Option<&'a Type> {
        let (_, ty) = self.assembler.saved.get(&whole_local(place)?)?;
        ty.is_word().then_some(ty)
    }
}

impl VisitMut for Builder<'_, '_> {
    fn block(&mut self, block: &mut Block) {
        self.scoped(|this| this.statements(block));
    }

    fn stmt(&mut self, stmt: &mut Stmt) {
        let saved = self.assembler.saved;
        match stmt {
            Stmt::Let(local, value) if saved.contains_key(local) => {
                *stmt = Stmt::Assign(Place::local(*local), take(value));
            }
            // Its declaration ran in an earlier transaction, but its value was not needed.
            Stmt::Assign(
                Place {
                    root: Root::Local(local),
                    path,
                    ..
                },
                value,
            ) if path.is_empty()
                && !saved.contains_key(local)
                && !self.scope.contains_key(local) =>
            {
                *stmt = Stmt::Let(*local, take(value));
            }
            Stmt::For(counted) => counted.counter = self.declare(counted.counter),
            _ => {}
        }
        if let Stmt::Assign(place, value) = stmt
            && let Some(ty) = self.saved_type(place)
        {
            *value = converted(take(value), ty);
        }
        let depth = self.labels.len();
        self.labels.extend(label_of(stmt));
        if let Some(label) = label_mut(stmt) {
            let position = self.labels.iter().rposition(|outer| outer == label);
            label.0 = position.expect("a jump out of a piece has become a jump to another");
        }
        walk_stmt_mut(self, stmt);
        self.labels.truncate(depth);
        if let Stmt::Let(local, _) = stmt {
            *local = self.declare(*local);
        }
    }

    fn expr(&mut self, expr: &mut Expr) {
        match &mut expr.kind {
            ExprKind::Block(statements, value) => self.scoped(|this| {
                this.statements(statements);
                this.expr(value);
            }),
            ExprKind::Read(place) if let Some(held) = self.saved_type(place) => {
                let ty = std::mem::replace(&mut expr.ty, held.clone());
                walk_expr_mut(self, expr);
                *expr = converted(take(expr), &ty);
            }
            _ => walk_expr_mut(self, expr),
        }
    }

    fn place(&mut self, place: &mut Place, _: Usage) {
        walk_place_mut(self, place);
        if let Root::Local(local) = place.root {
            match self.assembler.saved.get(&local) {
                Some((field, _)) => rebase(place, &self.assembler.kind.own_place(*field)),
                None => place.root = Root::Local(self.scope[&local]),
            }
        }
    }
}
