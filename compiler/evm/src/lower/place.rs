//! Reading and writing places.

use super::Lowering;
use super::data::{Data, Space, element_type, is_bytes};

use crate::graph::Value;
use crate::layout::{Home, LENGTH_BITS};
use crate::opcode::Opcode;
use prisma_ir::{Access, LocalId, Panic, Place, Root, Type};
use prisma_middle::analysis::Keeping;

/// A place whose path has been walked and checked.
pub struct Target<'a> {
    pub ty: &'a Type,
    root: Root,
    /// Not yet settled.
    pub data: Data,
    /// The words of `data` name variables.
    in_variables: bool,
}

impl<'a> Lowering<'a> {
    /// Evaluates the indices and keys of a place.
    pub(super) fn indices(&mut self, place: &'a Place) -> Vec<Value> {
        let evaluated = place.path.iter().map(|access| match access {
            Access::Member(_) => Value::ZERO,
            Access::Index(index) | Access::Key(index) => self.word(index),
        });
        evaluated.collect()
    }

    pub(super) fn target(&mut self, place: &'a Place) -> Target<'a> {
        let indices = self.indices(place);
        self.walk(place, &indices)
    }

    /// Goes as far as there are indices.
    pub(super) fn walk(&mut self, place: &'a Place, indices: &[Value]) -> Target<'a> {
        let mut target = self.root(place.root);
        for (access, &index) in place.path.iter().zip(indices) {
            let ty = target.ty;
            target.data = match access {
                Access::Member(member) => self.member(&target.data, ty, *member),
                Access::Key(_) if target.data == Data::Zero => Data::Zero,
                Access::Key(key) => {
                    let key = self.unsigned(index, &key.ty);
                    Data::Stored(self.stored_entry(target.data.location(), key))
                }
                Access::Index(at) => {
                    let outer = self.container(&target);
                    if at.proof.is_none() {
                        let length = self.length(&outer, ty);
                        let inside = self.code.lt(index, length);
                        let outside = self.code.is_zero(inside);
                        self.panic_if(outside, Panic::OutOfBounds);
                    }
                    target.in_variables = false;
                    self.element(&outer, ty, index)
                }
            };
            target.ty = access.ty(ty);
        }
        target
    }

    pub(super) fn root_type(&self, root: Root) -> &'a Type {
        match root {
            Root::Local(id) => &self.program.function(self.frame.function).locals[id.0].ty,
            Root::Field(id) => &self.program.fields[id.0].ty,
            Root::Constant(id) => &self.program.constants[id.0].ty,
        }
    }

    fn root(&mut self, root: Root) -> Target<'a> {
        let (data, in_variables) = match root {
            Root::Local(id) => {
                let local = &self.frame.locals[id.0];
                (local.data.clone(), local.assigned)
            }
            Root::Field(id) => (self.field(id), false),
            Root::Constant(id) => (self.constant(id), false),
        };
        let ty = self.root_type(root);
        Target {
            ty,
            root,
            data,
            in_variables,
        }
    }

    /// An array or sequence whose elements can be reached, and also written.
    fn container(&mut self, target: &Target) -> Data {
        match target.data {
            Data::Stored(_) => target.data.clone(),
            _ => self.read(target),
        }
    }

    /// The settled value, which may change with the place.
    pub(super) fn read(&mut self, target: &Target) -> Data {
        if target.in_variables {
            return self.read_variables(&target.data);
        }
        let data = self.settle(target.data.clone(), target.ty);
        let Data::Word(word) = data else { return data };
        let is_source =
            |root| matches!(root, Root::Field(id) if self.layout.sources.fields.contains(&id));
        match target.data {
            Data::Flat(Space::Code, address) if is_source(target.root) => {
                self.note_source(word, address)
            }
            Data::Flat(Space::Memory, _) | Data::Stored(_) => {
                let limit = self
                    .layout
                    .bounds
                    .word(self.frame.function, target.root, target.ty);
                self.code.limited(word, limit);
            }
            _ => {}
        }
        data
    }

    pub(super) fn keeping(&self, local: LocalId) -> Keeping {
        self.ownership.local(self.frame.function, local)
    }

    /// Whether what is read from `root` can change before the running function returns.
    pub(super) fn is_unstable(&self, root: Root) -> bool {
        match root {
            Root::Local(local) => self.keeping(local) != Keeping::Shared,
            Root::Field(field) => match self.layout.homes[field.0] {
                Home::Storage(..) => !self.layout.usage.preserves(self.frame.function, field),
                // A reference to it could be returned, and outlive the function.
                Home::Immutable(_) | Home::Table(_) => self.staged.is_some(),
                Home::Zero => false,
            },
            Root::Constant(_) => false,
        }
    }

    /// Writes a settled value.
    pub(super) fn write(&mut self, target: &Target, data: Data) {
        match &target.data {
            variables if target.in_variables => {
                let keeping = match target.root {
                    Root::Local(local) => self.keeping(local),
                    _ => Keeping::Shared,
                };
                let data = self.canonical(data, target.ty, keeping);
                self.write_variables(variables, &data);
            }
            spot => self.write_at(spot, data, target.ty),
        }
    }

    pub(super) fn write_at(&mut self, spot: &Data, data: Data, ty: &Type) {
        match spot {
            Data::Flat(_, address) => self.write_memory(*address, data, ty),
            Data::Byte(_, address) => self.code.run(Opcode::MStore8, &[*address, data.word()]),
            other => self.write_storage(other.location(), data, ty),
        }
    }

    /// Empties a sequence, if it is sure to have a buffer that it can use again.
    pub(super) fn clear_buffer(&mut self, target: &Target) -> bool {
        let keeps = |local| self.ownership.keeps_memory(self.frame.function, local);
        let has_buffer =
            self.ownership.grows(target.ty) && matches!(target.root, Root::Local(it) if keeps(it));
        if has_buffer {
            self.module.applied.insert("buffer kept");
            let sequence = self.read(target);
            self.resize(target, &sequence, Value::ZERO);
        }
        has_buffer
    }

    pub(super) fn push(&mut self, target: &Target<'a>, element: Data, has_room: bool) {
        let mut sequence = self.container(target);
        let length = self.length(&sequence, target.ty);
        let longer = self.code.add(length, Value::ONE);
        if let Data::Slice(space, start, _) = sequence {
            if !has_room {
                sequence = Data::Slice(
                    space,
                    self.make_room(target.ty, start, length, longer),
                    longer,
                );
            }
        } else {
            let excess = self.code.shr(LENGTH_BITS, longer);
            self.panic_if(excess, Panic::Overflow);
        }
        self.resize(target, &sequence, longer);
        let last = self.element_target(target, &sequence, length);
        self.write(&last, element);
    }

    pub(super) fn pop(&mut self, target: &Target<'a>) -> Data {
        let sequence = self.container(target);
        let length = self.length(&sequence, target.ty);

        let shorter = self.code.sub(length, Value::ONE);
        self.resize(target, &sequence, shorter);
        let last = self.element_target(target, &sequence, shorter);
        let element = self.read(&last);
        if !matches!(sequence, Data::Stored(_)) {
            return self.take_out(element, last.ty);
        }
        let element = self.snapshot(element, last.ty);
        if !is_bytes(target.ty) {
            // For the refund.
            let zero = self.settle(Data::Zero, last.ty);
            self.write(&last, zero);
        }
        element
    }

    fn element_target(&mut self, outer: &Target<'a>, sequence: &Data, at: Value) -> Target<'a> {
        Target {
            ty: element_type(outer.ty),
            root: outer.root,
            data: self.element(sequence, outer.ty, at),
            in_variables: false,
        }
    }

    pub(super) fn resize(&mut self, target: &Target, sequence: &Data, length: Value) {
        let Data::Slice(space, start, _) = *sequence else {
            return self.store_length(sequence.location(), length);
        };
        match target.data {
            Data::Flat(_, address) => self.write_words(address, &[start, length]),
            ref variables => self.write_variables(variables, &Data::Slice(space, start, length)),
        }
    }

    pub(super) fn read_variables(&mut self, variables: &Data) -> Data {
        variables.map(&mut |name| name.temp().map_or(name, |name| self.code.read(name)))
    }

    /// Both have the canonical form of one type.
    pub(super) fn write_variables(&mut self, variables: &Data, data: &Data) {
        let names = variables.words().into_iter().filter_map(Value::temp);
        for (name, word) in names.zip(data.words()) {
            self.code.assign(name, word);
        }
    }
}
