//! Instances: protocols that run many at a time, one for each call of a `#[cross]` function.

use super::{
    Access, Environment, Event, EventMember, Expr, Field, FieldId, FieldKind, FunctionId, IntType,
    Local, Place, Program, Root, Step, Type,
};

/// The type of an instance's id. Ids count from 1 over the whole contract.
pub const INSTANCE_ID: Type = Type::Int(IntType::new(false, 64));

/// What a program has for its instances. Without any, all of it is empty.
#[derive(Clone, Debug, Default)]
pub struct Instances {
    pub protocols: Vec<Protocol>,
    /// The field that splitting adds for the last id. Until then, starts and ids are implicit.
    pub last_id: Option<FieldId>,
    /// The field that splitting adds to tell that a step or a start is running.
    pub lock: Option<FieldId>,
}

/// An entry that awaits.
///
/// A call of it reverts with `"phase"` while any step or start is running. Otherwise it takes the
/// next id, runs up to its first await or its end, and gives that id in place of unit.
#[derive(Clone, Debug)]
pub struct Protocol {
    pub function: FunctionId,
    /// The field that guarding adds: whether an instance has started and not yet ended.
    pub open: Option<FieldId>,
    /// Likewise, if there are several phases: the one that waits, and zero unless it is open.
    pub phase: Option<FieldId>,
}

impl Instances {
    /// The position of the protocol that this entry starts.
    pub fn started_by(&self, function: FunctionId) -> Option<usize> {
        (self.protocols.iter()).position(|protocol| protocol.function == function)
    }
}

impl Program {
    /// The fields that together are the record of each instance of a protocol.
    pub fn record(&self, protocol: usize) -> impl Iterator<Item = FieldId> {
        let all = (0..self.fields.len()).map(FieldId);
        all.filter(move |id| self.fields[id.0].kind == FieldKind::Instance(protocol))
    }

    pub fn is_of_instance(&self, root: Root) -> bool {
        matches!(root, Root::Field(id) if matches!(self.fields[id.0].kind, FieldKind::Instance(_)))
    }

    /// Where the running protocol has its value of a field. Only until splitting.
    pub fn own_place(&self, field: FieldId) -> Place {
        self.fields[field.0].kind.own_place(field)
    }
}

impl FieldKind {
    /// See [`Program::own_place`].
    pub fn own_place(self, field: FieldId) -> Place {
        match self {
            FieldKind::Instance(_) => {
                Place::field(field).then(Access::Key(Expr::environment(Environment::Instance)))
            }
            _ => Place::field(field),
        }
    }
}

impl Field {
    /// A field that gives each protocol of this kind one value of type `ty`.
    pub fn holding(name: &str, ty: Type, kind: FieldKind) -> Field {
        let ty = match kind {
            FieldKind::Instance(_) => Type::Map(INSTANCE_ID.into(), ty.into()),
            _ => ty,
        };
        let name = name.to_owned();
        Field { name, ty, kind }
    }

    /// The type of one instance's value, or else that of the field.
    pub fn held(&self) -> &Type {
        match (self.kind, &self.ty) {
            (FieldKind::Instance(_), Type::Map(_, value)) => value,
            _ => &self.ty,
        }
    }
}

impl Step {
    /// As in the ABI: an instance's id, and then the message.
    pub fn parameters(&self) -> Vec<Local> {
        let parts = (self.parameter_names.iter().cloned()).zip(self.message.spread());
        let message = parts.map(|(name, ty)| Local { name, ty });
        let id = self.of_instance.then(|| {
            let is_taken = self.parameter_names.iter().any(|name| name == "id");
            Local::instance_id(if is_taken { "instance_id" } else { "id" })
        });
        id.into_iter().chain(message).collect()
    }

    pub fn parameter_types(&self) -> Vec<Type> {
        let id = self.of_instance.then_some(INSTANCE_ID);
        id.into_iter().chain(self.message.spread()).collect()
    }
}

impl Local {
    pub fn instance_id(name: &str) -> Local {
        Local {
            name: name.to_owned(),
            ty: INSTANCE_ID,
        }
    }
}

impl Event {
    /// What each start logs first.
    pub fn started() -> Event {
        Event {
            name: "Started".to_owned(),
            members: vec![EventMember {
                abi_name: "id".to_owned(),
                ty: INSTANCE_ID,
                indexed: true,
            }],
        }
    }
}
