//! The declarations of a contract.
//!
//! Names are the source's, without `r#`: any Rust identifier, and not unique. Only the `abi_name`s
//! are ASCII, and visible on chain.

use super::{Block, FieldId, FunctionId, LocalId, Type, Value};
use crate::source::Span;

#[derive(Clone, Debug, Default)]
pub struct Program {
    /// The split struct's name.
    pub name: String,
    /// The split struct's name in the source.
    pub span: Span,
    pub fields: Vec<Field>,
    pub constants: Vec<Constant>,
    /// May hold functions that nothing calls.
    pub functions: Vec<Function>,
    pub events: Vec<Event>,
    /// `init`: the constructor and the protocol. It returns unit, and nothing calls it.
    pub init: Option<Entry>,
    /// Getters and `#[cross]` functions. Splitting adds one for each step name.
    pub entries: Vec<Entry>,
    /// Runs on empty calldata. Any other calldata that matches no entry reverts without data.
    pub receive: Option<FunctionId>,
    /// One for each await in the source.
    pub steps: Vec<Step>,
}

/// Contract state. It starts at zero.
#[derive(Clone, Debug)]
pub struct Field {
    pub name: String,
    pub ty: Type,
    pub kind: FieldKind,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FieldKind {
    /// A field of the split struct.
    Declared,
    /// Added by the protocol passes: the phase, or a local that lives across an await.
    Protocol,
    /// Added by the protocol passes: a word that is zero again whenever a transaction ends, so
    /// transient storage can hold it.
    Lock,
}

/// A `const` item. Uses of one that is a word are replaced by its value.
#[derive(Clone, Debug)]
pub struct Constant {
    pub module: String,
    pub name: String,
    pub ty: Type,
    pub value: Value,
}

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

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mutability {
    View,
    NonPayable,
    Payable,
}

#[derive(Clone, Debug)]
pub struct Event {
    /// ASCII, and unique in the program.
    pub name: String,
    pub members: Vec<EventMember>,
}

#[derive(Clone, Debug)]
pub struct EventMember {
    pub abi_name: String,
    pub ty: Type,
    /// At most three are, each a word, or a `Bytes` or `String` whose hash is the topic.
    pub indexed: bool,
}

/// What an await asks for. Steps with the same name have the same message type.
#[derive(Clone, Debug)]
pub struct Step {
    pub abi_name: String,
    pub message: Type,
    /// One name for each of `message.spread()`.
    pub parameter_names: Vec<String>,
    /// `await_paid`.
    pub paid: bool,
    pub span: Span,
}

impl Program {
    pub fn function(&self, id: FunctionId) -> &Function {
        &self.functions[id.0]
    }

    pub fn add_function(&mut self, function: Function) -> FunctionId {
        self.functions.push(function);
        FunctionId(self.functions.len() - 1)
    }

    pub fn add_field(&mut self, field: Field) -> FieldId {
        self.fields.push(field);
        FieldId(self.fields.len() - 1)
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
