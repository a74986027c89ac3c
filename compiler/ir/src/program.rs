//! The declarations of a contract.
//!
//! Names are the source's, without `r#`: any Rust identifier, and not unique. Only the `abi_name`s
//! are ASCII, and visible on chain.

use super::{Block, Code, ExprId, FieldId, FunctionId, Instances, LocalId, StepId, Type, Value};
use prisma_source::Span;
use std::num::NonZeroU32;
use std::sync::Arc;

/// One contract.
#[derive(Clone, Debug, Default)]
pub struct Program {
    /// The split struct's name.
    pub name: String,
    /// The split struct's name in the source.
    pub span: Span,
    pub fields: Vec<Field>,
    /// The field that guarding adds to a protocol that awaits.
    pub phase: Option<FieldId>,
    pub constants: Vec<Constant>,
    /// May hold functions that nothing calls.
    pub functions: Vec<Function>,
    pub events: Vec<Event>,
    pub errors: Vec<CustomError>,
    /// The contracts that this one can create, before the protocol passes.
    pub children: Vec<Arc<Program>>,
    /// Parameters keep their names in the ABI, and do not become lowerCamelCase.
    pub exact_names: bool,
    /// How many calls it will get, if its author has said so. That decides only costs.
    pub calls: Option<NonZeroU32>,
    /// `init`: the constructor and the protocol. It returns unit, and nothing calls it.
    pub init: Option<Entry>,
    /// Getters and `#[cross]` functions. Splitting adds one for each step name.
    pub entries: Vec<Entry>,
    /// Runs on empty calldata.
    pub receive: Option<FunctionId>,
    /// Runs on all other calldata that selects no entry, which otherwise reverts without data. It
    /// has no parameters, and gives unit or the raw `Bytes` to answer with.
    pub fallback: Option<Entry>,
    /// One for each await in the source.
    pub steps: Vec<Step>,
    pub instances: Instances,
}

/// Contract state. It starts at zero.
#[derive(Clone, Debug)]
pub struct Field {
    /// That of a component's field is its path, such as `token.total_supply`.
    pub name: String,
    pub ty: Type,
    pub kind: FieldKind,
}

/// Who has added a field.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FieldKind {
    /// A field of the split struct.
    Declared,
    /// Added by the protocol passes: the phase, or a local that lives across an await.
    Protocol,
    /// Added by the protocol passes: a word that is zero again whenever a transaction ends, so
    /// transient storage can hold it.
    Lock,
    /// Added by the protocol passes: a map from each id to that instance's phase, or to one of its
    /// locals. The number is the position of its [`Protocol`](super::Protocol).
    Instance(usize),
}

/// A `const` item. Uses of one that is a word are replaced by its value.
#[derive(Clone, Debug)]
pub struct Constant {
    pub module: String,
    pub name: String,
    pub ty: Type,
    pub value: Value,
}

/// A function that runs on the contract.
#[derive(Clone, Debug)]
pub struct Function {
    pub name: String,
    /// The first `parameters` locals are the parameters. The split struct's `self` is not one.
    pub parameters: usize,
    pub locals: Vec<Local>,
    pub returns: Type,
    /// Control reaches its end only if `returns` is unit.
    pub body: Block,
    pub origin: Origin,
    pub span: Span,
}

/// Where a function comes from.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Origin {
    Source {
        module: String,
        /// The type in whose `impl` block it stands.
        owner: Option<String>,
        receiver: Option<Receiver>,
        /// `#[co] #[cl]`: clients have a copy.
        shared: bool,
    },
    /// Takes one parameter for each key of the field's maps.
    Getter(FieldId),
    Generated,
}

/// On any type but the split struct, `self` is the first parameter. There, a `Mutable` function
/// returns the new `self`, or the pair of it and the result, for the caller to write back.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Receiver {
    ReadOnly,
    Mutable,
}

/// A parameter or variable of a function.
#[derive(Clone, Debug)]
pub struct Local {
    pub name: String,
    pub ty: Type,
}

/// A function that can be called from outside.
///
/// A call reverts without data if it carries Ether that the entry does not take, or if any part of
/// its arguments is out of bounds or out of range. The results are `returns.spread()`.
#[derive(Clone, Debug)]
pub struct Entry {
    pub abi_name: String,
    pub function: FunctionId,
    pub mutability: Mutability,
}

/// What an entry may do, as the ABI states it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mutability {
    View,
    NonPayable,
    Payable,
}

/// An `#[event]` struct.
#[derive(Clone, Debug)]
pub struct Event {
    /// As on chain. Events that share it differ in their types.
    pub name: String,
    pub members: Vec<EventMember>,
}

/// A member of an [`Event`].
#[derive(Clone, Debug)]
pub struct EventMember {
    pub abi_name: String,
    pub ty: Type,
    /// At most three are, each a word, or a `Bytes` or `String` whose hash is the topic.
    pub indexed: bool,
}

/// An `#[error]` struct. Its data is that of a call to a function of this name.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct CustomError {
    pub abi_name: String,
    /// Each with its name in the ABI.
    pub members: Vec<(String, Type)>,
}

/// What an await asks for. Steps with the same name have the same message type.
#[derive(Clone, Debug)]
pub struct Step {
    pub abi_name: String,
    pub message: Type,
    /// One name for each of `message.spread()`.
    pub parameter_names: Vec<String>,
    /// `await_paid` or `await_stake`.
    pub paid: bool,
    /// Instances await it, so the ABI's function takes an id before the message.
    pub of_instance: bool,
    pub kind: StepKind,
    pub span: Span,
}

/// How a client comes by a step's message. The contract's checks are ordinary code in the arm.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum StepKind {
    /// Its body gives it.
    Message,
    /// It has none, and carries the [subject](super::Arm::subject) in wei.
    Stake,
    /// The value and the salt that the [subject](super::Arm::subject) commits to.
    Opening,
    /// It has none. Anyone may send it once another arm of its `Select` has closed.
    Timeout {
        of: StepId,
        /// `within`: the deadline counts from when the await is reached.
        is_relative: bool,
    },
    /// It posts the log of a [channel](super::Channel). Normal form adds it to each await of the
    /// block, as the last arm. The subject is `(players, window, entry, applied, window_end)`.
    Settle,
}

impl Program {
    /// Those of `init`.
    pub fn constructor_parameters(&self) -> impl Iterator<Item = &Type> {
        let init = self.init.iter().map(|init| self.function(init.function));
        init.flat_map(Function::parameter_types)
    }

    pub fn function(&self, id: FunctionId) -> &Function {
        &self.functions[id.0]
    }

    pub fn add_function(&mut self, function: Function) -> FunctionId {
        self.functions.push(function);
        FunctionId(self.functions.len() - 1)
    }

    /// Gives each expression an id of its own, which holds until the code is changed.
    pub fn number_exprs(&mut self) {
        let mut count = 0;
        for function in &mut self.functions {
            function.body.rewrite_exprs(|expr| {
                count += 1;
                expr.id = ExprId(count);
            });
        }
    }

    pub fn add_field(&mut self, field: Field) -> FieldId {
        self.fields.push(field);
        FieldId(self.fields.len() - 1)
    }
}

impl CustomError {
    pub fn types(&self) -> impl Iterator<Item = &Type> {
        self.members.iter().map(|(_, ty)| ty)
    }
}

impl Function {
    pub fn parameter_types(&self) -> impl Iterator<Item = &Type> {
        self.locals[..self.parameters].iter().map(|local| &local.ty)
    }

    pub fn add_local(&mut self, name: impl Into<String>, ty: Type) -> LocalId {
        let name = name.into();
        self.locals.push(Local { name, ty });
        LocalId(self.locals.len() - 1)
    }
}
