//! Promotion of constant maps: keeps the first entries of a map that only the constructor writes in
//! the code.
//!
//! They become arrays of keys and values, which are immutables like any other. Further entries stay
//! in the map. Two new functions look in both.

use super::layout::table_size;
use prisma_fork::Costs;
use prisma_ir::visit::{Usage, Visit, walk_place, walk_stmt};
use prisma_ir::{
    Access, BinaryOp, Code, Expr, ExprKind, Field, FieldId, FieldKind, For, Function, FunctionId,
    Label, Local, LocalId, Machine, Origin, Place, Program, Root, Stmt, Type, take,
};
use prisma_middle::analysis::fixed_fields;
use std::sync::Arc;

/// A longer list would take more gas to search than a slot takes to load.
const MAX_ENTRIES: usize = 16;

/// Each list has code of its own, and a share of the bytes that immutables may take.
const MAX_LISTS: usize = 2;
const MAX_BYTES: usize = 256;

const KEY: LocalId = LocalId(1);

/// Tells whether it changed anything.
pub fn list_maps(machine: &mut Machine, costs: Costs) -> bool {
    let program = &mut machine.program;
    let has_words = |ty: &Type| matches!(ty, Type::Map(_, value) if value.is_word());
    let maps = (0..program.fields.len()).filter(|&id| has_words(&program.fields[id].ty));
    let maps: Vec<FieldId> = maps.map(FieldId).collect();
    if maps.is_empty() {
        return false;
    }
    let fixed = fixed_fields(program);
    let maps = maps.into_iter().filter(|map| fixed[map.0]).take(MAX_LISTS);
    maps.filter(|&map| list(program, map, costs)).count() > 0
}

fn list(program: &mut Program, map: FieldId, costs: Costs) -> bool {
    let Type::Map(key, value) = &program.fields[map.0].ty else {
        return false;
    };
    let (key, value) = (key.key_word().clone(), Type::clone(value));
    let mut writes = Writes {
        map,
        ..Writes::NONE
    };
    program
        .functions
        .iter()
        .for_each(|function| writes.block(&function.body));
    let only_true = writes.only_true && value == Type::Bool;
    let bytes = table_size(&key) + if only_true { 0 } else { table_size(&value) };
    // The list costs what two slots do, so it pays from the third entry on.
    let capacity = 2 * costs.new_slot / (bytes * costs.deployed_byte());
    let capacity = capacity.min(MAX_ENTRIES).min(MAX_BYTES / bytes);
    // Small keys share slots as it is, and a single entry does not pay for the search.
    if table_size(&key) < 8 || !writes.only_assigns || !writes.in_loop || capacity < 2 {
        return false;
    }
    let mut add = |suffix: &str, ty: Type| {
        let name = format!("{}_{suffix}", program.fields[map.0].name);
        program.add_field(Field {
            name,
            ty,
            kind: FieldKind::Declared,
        })
    };
    let array = |element: &Type| Type::Array(Arc::new(element.clone()), capacity);
    let list = List {
        map,
        count: add("count", Type::U8),
        keys: add("keys", array(&key)),
        values: (!only_true).then(|| add("values", array(&value))),
        capacity,
        key,
        value,
    };
    let [get, set] = [0, 1].map(|next| FunctionId(program.functions.len() + next));
    let key_in = |place: &mut Place| match &mut place.path[..] {
        [Access::Key(key)] if place.root == Root::Field(map) => Some(take(key)),
        _ => None,
    };
    for Function { body, .. } in &mut program.functions {
        body.rewrite_exprs(|expr| {
            if let ExprKind::Read(place) = &mut expr.kind
                && let Some(key) = key_in(place)
            {
                expr.kind = ExprKind::Call(get, vec![Expr::zero(list.value.clone()), key]);
            }
        });
        body.rewrite_stmts(|stmt| {
            if let Stmt::Assign(place, value) = stmt
                && let Some(key) = key_in(place)
            {
                *stmt = Stmt::Eval(Expr::new(
                    ExprKind::Call(set, vec![take(value), key]),
                    Type::unit(),
                ));
            }
        });
    }
    let functions = [list.getter(), list.setter()].map(|(name, returns, body)| Function {
        name: format!("{name}_{}", program.fields[map.0].name),
        parameters: 2,
        locals: list.locals(),
        returns,
        body,
        origin: Origin::Generated,
        span: program.span,
    });
    program.functions.extend(functions);
    true
}

/// Both functions take a value and then a key, which is the order in which `=` evaluates them.
struct List {
    map: FieldId,
    count: FieldId,
    keys: FieldId,
    /// None if each is `true`.
    values: Option<FieldId>,
    capacity: usize,
    key: Type,
    value: Type,
}

impl List {
    fn locals(&self) -> Vec<Local> {
        let locals = [
            ("value", &self.value),
            ("key", &self.key),
            ("index", &Type::U8),
        ];
        let locals = locals.map(|(name, ty)| Local {
            name: name.into(),
            ty: ty.clone(),
        });
        locals.into()
    }

    fn getter(&self) -> (&'static str, Type, Vec<Stmt>) {
        let found = match self.values {
            Some(values) => Expr::read(element(values, index()), self.value.clone()),
            None => Expr::bool(true),
        };
        let further = Expr::read(self.entry(), self.value.clone());
        let body = vec![
            self.search(vec![Stmt::Return(found)]),
            Stmt::Return(further),
        ];
        ("get", self.value.clone(), body)
    }

    fn setter(&self) -> (&'static str, Type, Vec<Stmt>) {
        let value = Expr::local(LocalId(0), self.value.clone());
        let store = |at: Expr| {
            self.values
                .map(|values| Stmt::Assign(element(values, at), value.clone()))
        };
        let replace = store(index())
            .into_iter()
            .chain([Stmt::Return(Expr::unit())]);
        let append = store(self.count()).into_iter().chain([
            Stmt::Assign(element(self.keys, self.count()), self.key()),
            Stmt::Update(
                Place::field(self.count),
                BinaryOp::Add,
                Expr::number(1, Type::U8),
            ),
        ]);
        let has_room = Expr::binary(
            BinaryOp::Lt,
            self.count(),
            Expr::number(self.capacity, Type::U8),
        );
        let further = vec![Stmt::Assign(self.entry(), value.clone())];
        let body = vec![
            self.search(replace.collect()),
            Stmt::If(has_room, append.collect(), further),
        ];
        ("set", Type::unit(), body)
    }

    fn search(&self, found: Vec<Stmt>) -> Stmt {
        let listed = Expr::read(element(self.keys, index()), self.key.clone());
        Stmt::For(Box::new(For {
            label: Label(0),
            counter: LocalId(2),
            start: Expr::zero(Type::U8),
            end: self.count(),
            body: vec![Stmt::If(
                Expr::binary(BinaryOp::Eq, listed, self.key()),
                found,
                Vec::new(),
            )],
        }))
    }

    fn key(&self) -> Expr {
        Expr::local(KEY, self.key.clone())
    }

    fn count(&self) -> Expr {
        Expr::read(Place::field(self.count), Type::U8)
    }

    fn entry(&self) -> Place {
        Place::field(self.map).then(Access::Key(self.key()))
    }
}

fn index() -> Expr {
    Expr::local(LocalId(2), Type::U8)
}

fn element(array: FieldId, index: Expr) -> Place {
    Place::field(array).then(Access::Index(index))
}

/// How a map is written.
struct Writes {
    map: FieldId,
    depth: usize,
    in_loop: bool,
    only_assigns: bool,
    only_true: bool,
}

impl Writes {
    const NONE: Writes = Writes {
        map: FieldId(0),
        depth: 0,
        in_loop: false,
        only_assigns: true,
        only_true: true,
    };
}

impl Visit for Writes {
    fn stmt(&mut self, stmt: &Stmt) {
        if let Stmt::Assign(place, value) = stmt
            && place.root == Root::Field(self.map)
        {
            self.in_loop |= self.depth > 0;
            self.only_true &= *value == Expr::bool(true);
        }
        let repeats = usize::from(matches!(stmt, Stmt::For(_) | Stmt::While(..)));
        self.depth += repeats;
        walk_stmt(self, stmt);
        self.depth -= repeats;
    }

    fn place(&mut self, place: &Place, usage: Usage) {
        self.only_assigns &= place.root != Root::Field(self.map) || usage != Usage::Modify;
        walk_place(self, place);
    }
}
