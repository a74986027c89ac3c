//! Adds to the shapes of a program's values what they seem to mean. Only the page's display and
//! its forms depend on that, and a form always shows what it would send.

use crate::cells::{Coordinate, coordinates};
use crate::commitments::Commitments;
use crate::description::{self, Variable, declared};
use crate::flow::{Flow, Holder, Slot};
use crate::units::{Unit, Units};
use prisma_compiler::Contract;
use prisma_ir::{
    CallGraph, Code, Effects, Entry, FieldId, FunctionId, Origin, Program, Root, StepId, StepKind,
    Stmt, Type, abi,
};
use serde_json::{Value, json};
use std::cmp::Reverse;
use std::collections::BTreeMap;

pub struct Meanings<'a> {
    program: &'a Program,
    flow: Flow,
    units: Units,
    commitments: Commitments,
    /// The arrays that the page shows, each with the numbers that point into it.
    boards: Vec<(Slot, BTreeMap<Slot, Coordinate>)>,
}

impl<'a> Meanings<'a> {
    pub fn new(contract: &'a Contract) -> Meanings<'a> {
        let (program, flow) = (contract.program(), Flow::new(contract.program()));
        let mentions = |text: &str| contract.sources().iter().any(|it| it.text.contains(text));
        let is_letter = |byte: u8| {
            let is_bound = b"aA".contains(&byte) && mentions(".is_ascii_");
            let literal = format!("b'{}'", char::from(byte));
            is_bound || (byte.is_ascii_alphabetic() && mentions(&literal))
        };
        let machine = &contract.machine().program;
        let entries = machine.init.iter().chain(&machine.entries);
        let given = entries.flat_map(|entry| {
            let types = machine.function(entry.function).parameter_types();
            let parameters = inputs(program, machine, entry).into_iter().zip(types);
            parameters.flat_map(|(slots, ty)| slots.into_iter().flat_map(|slot| slot.leaves(ty)))
        });
        let mut meanings = Meanings {
            program,
            units: Units::new(&flow, is_letter),
            commitments: Commitments::new(&flow, given),
            boards: Vec::new(),
            flow,
        };
        for field in description::fields(program) {
            meanings.find_boards(field_slots(program, &field), &field.ty);
        }
        for local in description::locals(contract) {
            meanings.find_boards(local_slots(program, &local), &local.ty);
        }
        meanings
    }

    pub fn field(&self, field: &Variable) -> Value {
        self.variable(field, &field_slots(self.program, field))
    }

    pub fn local(&self, local: &Variable) -> Value {
        self.variable(local, &local_slots(self.program, local))
    }

    /// An entry of `machine`, which is the program once it is split.
    pub fn entry(&self, machine: &Program, entry: &Entry) -> Value {
        let mut json = description::function(machine, entry);
        let (parameters, types) = description::inputs(self.program, machine, entry);
        json["inputs"] = description::shapes(&parameters, &types);
        for (index, slots) in inputs(self.program, machine, entry).iter().enumerate() {
            self.explain(&mut json["inputs"][index], slots);
            self.explain_secrets(&mut json["inputs"][index], &types[index]);
        }
        if let Some(function) = declared(self.program, machine, entry) {
            self.explain_results(&mut json, function);
            if let Origin::Getter(field) = self.program.function(function).origin {
                self.name_keys(&mut json, field);
            }
        }
        json
    }

    pub fn explain_results(&self, json: &mut Value, function: FunctionId) {
        let result = Slot::of(Holder::Result(function));
        let is_spread = matches!(self.program.function(function).returns, Type::Tuple(_));
        for (index, shape) in parts(json, "outputs") {
            let slot = is_spread.then(|| result.member(index));
            self.explain(shape, &[slot.unwrap_or_else(|| result.clone())]);
        }
    }

    /// Whether the function's result is checked against a commitment.
    pub fn seals(&self, function: FunctionId) -> bool {
        let result = Slot::of(Holder::Result(function));
        self.commitments.seals.contains(&result)
    }

    /// `slots` are all that the value of this shape may be in.
    pub fn explain(&self, shape: &mut Value, slots: &[Slot]) {
        for (index, part) in parts(shape, "components") {
            let members: Vec<Slot> = slots.iter().map(|slot| slot.member(index)).collect();
            self.explain(part, &members);
        }
        let ty = shape["type"].as_str().unwrap_or_default();
        let word = ty.split('[').next().unwrap_or_default().to_owned();
        let is_number = word.contains("int") && shape.get("variants").is_none();
        let fits = |unit: &Unit| match unit {
            Unit::Letter => word == "uint8" || word == "bytes",
            _ => is_number,
        };
        let unit = slots.iter().find_map(|slot| self.units.of(slot));
        if let Some(unit) = unit.filter(fits) {
            shape["unit"] = format!("{unit:?}").to_lowercase().into();
        }
        let commitments = &self.commitments;
        if slots.iter().any(|it| commitments.secrets.contains(it)) {
            shape["role"] = "secret".into();
        } else if slots.iter().any(|it| commitments.promises.contains(it)) {
            shape["role"] = "commitment".into();
        }
        for (board, (slot, coordinates)) in self.boards.iter().enumerate() {
            if slots.contains(slot) {
                shape["board"] = board.into();
            }
            let coordinate = slots.iter().find_map(|slot| coordinates.get(slot));
            if let Some(Coordinate { axis, first, width }) = coordinate.filter(|_| is_number) {
                let axis = format!("{axis:?}").to_lowercase();
                let cell = json!({ "board": board, "axis": axis, "first": first, "width": width });
                match shape["cells"].as_array_mut() {
                    Some(cells) => cells.push(cell),
                    None => shape["cells"] = json!([cell]),
                }
            }
        }
    }

    /// What is sealed means what the openings of its type do.
    fn explain_secrets(&self, shape: &mut Value, ty: &Type) {
        let ty = description::innermost(ty);
        for ((_, part), ty) in parts(shape, "components").zip(ty.members()) {
            self.explain_secrets(part, ty);
        }
        let Type::Sealed(secret) = ty else { return };
        let mut slots = Vec::new();
        for (id, function) in self.program.functions.iter().enumerate() {
            function.body.each_stmt(|stmt| {
                let Stmt::Select(arms) = stmt else { return };
                let is_opening =
                    |step: StepId| self.program.steps[step.0].kind == StepKind::Opening;
                let values = arms
                    .iter()
                    .filter(|it| is_opening(it.step))
                    .map(|it| it.message[0].0);
                let values = values.filter(|&it| function.locals[it].ty == **secret);
                slots.extend(values.map(|it| Slot::local(FunctionId(id), it)));
            });
        }
        shape["role"] = Value::Null;
        self.explain(&mut shape["sealed"], &slots);
    }

    fn variable(&self, variable: &Variable, slots: &[Slot]) -> Value {
        let mut json = variable.json();
        self.explain(&mut json["parameter"], slots);
        json
    }

    fn find_boards(&mut self, slots: Vec<Slot>, ty: &Type) {
        for (index, member) in ty.members().into_iter().enumerate() {
            self.find_boards(slots.iter().map(|it| it.member(index)).collect(), member);
        }
        if let (Type::Array(..) | Type::Vec(_), Some(first)) = (ty, slots.first()) {
            let found = coordinates(&self.flow, &slots, ty);
            self.boards.push((first.clone(), found));
        }
    }

    /// A getter's key is called as the locals that the program looks up most often.
    fn name_keys(&self, getter: &mut Value, field: FieldId) {
        let (map, mut taken) = (Slot::of(Holder::Global(Root::Field(field))), Vec::new());
        let count = parts(getter, "inputs").count();
        for (depth, shape) in parts(getter, "inputs") {
            let key = map.key(depth);
            let uses = self.flow.copies.iter().filter(|[_, to]| *to == key);
            let locals = uses.filter(|[from, _]| matches!(from.holder, Holder::Local(..)));
            let names: Vec<String> = locals
                .filter_map(|[from, _]| self.flow.names.get(from))
                .map(|name| abi::default_name(name, self.program.exact_names))
                .filter(|name| name.len() > 1 && !name.starts_with("key") && !taken.contains(name))
                .collect();
            let rarity = |name: &&String| Reverse(names.iter().filter(|it| it == name).count());
            let is_account = shape["type"] == "address";
            let plain = if is_account { "account" } else { "key" };
            let name = match names.iter().min_by_key(rarity) {
                Some(name) if count > 1 || !is_account => name.clone(),
                _ if taken.iter().any(|it| it == plain) => format!("{plain} {}", depth + 1),
                _ => plain.to_owned(),
            };
            shape["name"] = name.as_str().into();
            taken.push(name);
        }
    }
}

fn parts<'a>(json: &'a mut Value, key: &str) -> impl Iterator<Item = (usize, &'a mut Value)> {
    let list = json.get_mut(key).and_then(Value::as_array_mut);
    list.into_iter().flatten().enumerate()
}

fn field_slots(program: &Program, field: &Variable) -> Vec<Slot> {
    let index = program.fields.iter().position(|it| it.name == field.source);
    Vec::from_iter(index.map(|index| Slot::of(Holder::Global(Root::Field(FieldId(index))))))
}

/// Those of its name and type, in the functions that await.
fn local_slots(program: &Program, local: &Variable) -> Vec<Slot> {
    let (graph, mut slots) = (CallGraph::new(program), Vec::new());
    for (id, function) in program.functions.iter().enumerate() {
        let awaits = graph.effects(FunctionId(id)).any_of(Effects::AWAITS);
        for (index, it) in function.locals.iter().enumerate() {
            if awaits
                && it.name == local.source
                && abi::type_name(&it.ty) == abi::type_name(&local.ty)
            {
                slots.push(Slot::local(FunctionId(id), index));
            }
        }
    }
    slots
}

/// For each parameter of an entry of `machine`, where the source receives it.
fn inputs(source: &Program, machine: &Program, entry: &Entry) -> Vec<Vec<Slot>> {
    let count = machine.function(entry.function).parameters;
    if let Some(function) = declared(source, machine, entry) {
        return Vec::from_iter((0..count).map(|index| vec![Slot::local(function, index)]));
    }
    let mut slots = vec![Vec::new(); count];
    for (id, function) in source.functions.iter().enumerate() {
        function.body.each_stmt(|stmt| {
            let Stmt::Select(arms) = stmt else { return };
            let arms = arms.iter();
            for arm in arms.filter(|it| source.steps[it.step.0].abi_name == entry.abi_name) {
                let skipped = usize::from(source.steps[arm.step.0].of_instance);
                for (slots, local) in slots.iter_mut().skip(skipped).zip(&arm.message) {
                    slots.push(Slot::local(FunctionId(id), local.0));
                }
            }
        });
    }
    slots
}
