//! The typed tree of a body, after rustc's THIR: what inference gives, and lowering takes.
//!
//! Every name in it is resolved, every macro is parsed, and every coercion is a node. Types stand
//! beside the tree, in a table by [`NodeId`]. Generic code has a tree for each instantiation.

use super::exports::ClientBody;
use super::generics::Giving;
use super::items::{FunctionRef, Scope};
use alloy_primitives::U256;
use prisma_ir::spec::Command;
use prisma_ir::{
    BinaryOp, Builtin, ConstantId, Environment, ErrorId, EventId, FieldId, FunctionId, Type,
    UnaryOp,
};
use proc_macro2::Span;
use std::collections::HashMap;
use std::ops::Index;
use std::rc::Rc;

/// Names an expression of one body, and so its type.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct NodeId(pub usize);

/// Names a variable. The alternatives of a pattern bind the same one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct VariableId(pub usize);

/// Names a loop, a labelled block or a closure, for the jumps that leave it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct TargetId(pub usize);

/// Names the code that a call runs.
#[derive(Clone, Copy)]
pub struct CalleeId(pub usize);

/// The code of a function or a constant.
pub struct Body {
    /// One for each of the [inputs](super::signature::Signature::inputs).
    pub parameters: Vec<Parameter>,
    pub value: Node,
    pub types: Types,
}

/// The type of each node. That of an iterator is its item's, and that of a closure is its result's.
pub struct Types {
    pub by_node: Vec<Type>,
    /// The nodes whose type is a default, each with whether Rust's would be `i32`.
    pub defaulted: HashMap<NodeId, bool>,
    /// By [`CalleeId`]. Types decide them too.
    pub callees: Vec<Callee>,
}

pub enum Callee {
    Function(FunctionRef),
    Expansion(Box<Expansion>),
}

/// A function that is written out at its call. Its nodes and variables count as the caller's.
pub struct Expansion {
    pub scope: Scope,
    /// `self`, unless that is the split struct, and then the parameters.
    pub parameters: Vec<Formal>,
    pub body: Node,
    /// What a `return` leaves. Unless it gives a plain value, it ends in one.
    pub target: TargetId,
    pub giving: Giving,
    pub has_return: bool,
    /// Its only `return` is its end.
    pub has_one_exit: bool,
    pub is_library: bool,
}

/// How an [`Expansion`] takes an argument.
pub enum Formal {
    Value(Pattern),
    Shared(Pattern),
    Mutable(Pattern),
    Closure(VariableId),
    Iterator(VariableId),
}

impl Index<NodeId> for Types {
    type Output = Type;

    fn index(&self, node: NodeId) -> &Type {
        &self.by_node[node.0]
    }
}

/// Each has the number of `&mut`s that its type starts with.
pub enum Parameter {
    Named(VariableId, Option<Protection>, usize),
    Pattern(Pattern, usize),
}

/// Why a place cannot be changed.
#[derive(Clone, Copy)]
pub enum Protection {
    NotMut,
    Reference,
    ReadOnlySelf,
    Constant,
    Temporary,
    Guard,
    CrossField,
    /// A reference that alternatives bind to different places.
    Alternatives,
    /// The copy that a `move` closure has.
    Moved,
}

/// An expression.
pub struct Node {
    pub id: NodeId,
    pub span: Span,
    pub kind: Kind,
    /// Whether it holds a `return`, `break`, `continue` or `?` outside of closures.
    pub may_jump: bool,
}

pub enum Kind {
    Word(U256),
    Bytes(Vec<u8>),
    Zero,
    /// `Default::default()`.
    Default,

    Variable(VariableId),
    Field(FieldId, Option<Protection>),
    Constant(ConstantId),
    Member(Box<Node>, usize),
    Index(Box<Node>, Box<Node>),
    Slice(Box<Node>, Range),
    Borrow(Box<Node>),
    BorrowMut(Box<Node>),
    Deref(Box<Node>),
    /// The coercion that copies the value behind any `&mut` references.
    Load(Box<Node>),
    /// The coercion of a collection to a slice, which is a `Vec` or `Bytes` here.
    AsSlice(Box<Node>),

    Unary(UnaryOp, Box<Node>),
    Binary(BinaryOp, Box<Node>, Box<Node>),
    /// `place op= value`, with the span of the operator.
    Update(BinaryOp, Span, Box<Node>, Box<Node>),
    Assign(Box<Assignee>, Box<Node>),
    /// `as`.
    Cast(Box<Node>),
    /// `T::from(value)`.
    From(Box<Node>),
    TryFrom(Box<Node>),
    FromSlice(Box<Node>),

    Tuple(Vec<Node>),
    /// The elements of an array or a `Vec`.
    List(Vec<Node>),
    /// `[value; N]`.
    Repeat(Box<Node>),
    /// `vec![value; count]`.
    Fill(Box<Node>, Box<Node>),
    /// A struct, or the variant at this position.
    Construct(Option<usize>, Fields),
    Format(Vec<Piece>, Vec<Node>),
    Range(Range),
    /// `range.contains(item)`.
    Contains(Range, Box<Node>),

    /// The statements, and the value.
    Block(Vec<Statement>, Box<Node>),
    If(Vec<Clause>, Box<Node>, Option<Box<Node>>),
    Match(Box<Node>, Vec<(Case, Node)>),
    Matches(Box<Node>, Box<Case>),
    Loop(TargetId, Box<Node>),
    While(TargetId, Vec<Clause>, Box<Node>),
    /// The pattern, the items, and the body.
    For(TargetId, Pattern, Box<Node>, Box<Node>),
    Labelled(TargetId, Box<Node>),
    /// Also the `return` of a closure.
    Break(TargetId, Box<Node>),
    Continue(TargetId),
    Return(Box<Node>),
    /// `option?`, with the jump that it takes for `None`.
    Try(Box<Node>, Box<Node>),
    /// `result?`, with the name of the error and the jump that passes it on.
    TryResult(Box<Node>, Pattern, Box<Node>),
    /// The `Option` of a narrowing conversion, perhaps as a `Result`.
    Narrowed(Box<Node>),
    /// Only as the argument of a built-in method, or in the next.
    Closure(Box<Closure>),
    /// A closure for a parameter or a variable, after the copies that it takes if it is `move`.
    NamedClosure(Vec<Statement>, Rc<Node>),
    CallClosure(VariableId, Vec<Node>),
    /// A parameter or a variable that is one.
    Iterator(VariableId),
    /// A value that stands for a part of another, so that a change of it would be lost.
    ReadOnly(Box<Node>),

    Call(Box<Call>),
    External(Box<External>),
    Method(Box<MethodCall>),
    Environment(Environment),
    Builtin(Builtin, Vec<Node>),
    /// EIP-712's `hashStruct`.
    HashStruct(Box<Node>),
    /// `Some(word)`, unless the word is zero.
    NonZero(Box<Node>),
    /// `cmp::min` or `cmp::max`, by the name of the method.
    Extreme(String, Box<Node>, Box<Node>),
    Swap(Box<Node>, Box<Node>),
    Replace(Box<Node>, Box<Node>),
    Emit(EventId, Fields),
    Require(Box<Node>, Reason),
    Revert(Reason),
    RevertWith(Box<Node>),
    /// The condition, and the arguments of the message.
    Assert(Box<Node>, Vec<Node>),
    Panic(Vec<Node>),
    Await(Box<Await>),
    Select(Vec<(Await, Pattern, Node)>),
    /// The players, the window and the block.
    Channel(Box<[Node; 3]>),
    Spec(SpecCall),
}

pub struct Range {
    pub start: Option<Box<Node>>,
    pub end: Option<Box<Node>>,
    pub is_closed: bool,
}

/// The left side of `=`.
pub enum Assignee {
    Nothing,
    Place(Node),
    /// Of a tuple or an array. A `..` stands for those that are `None`.
    Parts(Vec<Option<Assignee>>),
}

/// The fields of a struct, variant, event or error.
pub struct Fields {
    /// In the order that they are written, each with its position and name.
    pub values: Vec<(usize, String, Node)>,
    pub base: Option<Box<Node>>,
}

/// Of the template of `format!`.
pub enum Piece {
    Text(String),
    Argument(usize),
}

pub struct Statement {
    pub span: Span,
    pub kind: StatementKind,
}

pub enum StatementKind {
    /// With its `else`.
    Let(Pattern, Initial, Option<Box<Node>>),
    /// `let name;`, with the node that has its type.
    Declare(Binder, NodeId),
    /// `let name = |..| ..;`.
    Closure(VariableId, Node),
    /// `let name = items.iter();`. Nothing uses the name of `items.drain(..);`.
    Iterator(VariableId, Node),
    /// With whether a `;` drops its value.
    Expression(Node, bool),
}

/// The right side of a `let`.
pub enum Initial {
    Value(Node),
    /// The pattern may bind references into it. An annotation may state their depth.
    Subject(Node, Option<usize>),
    /// A subject if it is a reference, and else a value.
    Either(Node),
}

/// One operand of the `&&`s in a condition that has a `let`, or else the whole condition.
pub enum Clause {
    Test(Node),
    Let(Pattern, Node),
}

/// An arm of a `match`, without its body.
pub struct Case {
    pub pattern: Pattern,
    pub guard: Option<Node>,
    /// Whether the guard has more than names, literals and operators.
    pub may_act: bool,
}

pub struct Closure {
    pub parameters: Vec<Pattern>,
    pub body: Node,
    pub target: TargetId,
    pub has_return: bool,
    /// The variables that it takes by `move`, with their names.
    pub moved: Vec<(VariableId, String)>,
}

/// A call of one of the program's own functions.
pub struct Call {
    pub callee: Span,
    pub function: CalleeId,
    /// It gives an `impl Iterator`.
    pub is_iterator: bool,
    /// `None` on the split struct.
    pub receiver: Option<Node>,
    pub arguments: Vec<Node>,
}

/// A call through an `#[interface]`.
pub struct External {
    pub interface: String,
    pub abi_name: String,
    pub view: bool,
    /// `try_name(..)`, with the type of the answer. The call gives a `Result`.
    pub tried: Option<Type>,
    pub target: Node,
    pub amount: Option<Node>,
    pub arguments: Vec<Node>,
}

/// A call of a built-in method, with the arguments that it takes.
pub struct MethodCall {
    pub family: Family,
    pub name: String,
    /// Of the name.
    pub span: Span,
    pub receiver: Node,
    pub arguments: Vec<Node>,
}

/// Whose method it is.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Family {
    /// It makes an iterator of a collection.
    Source,
    /// It makes one iterator of another.
    Adapter,
    /// It runs an iterator.
    Consumer,
    /// Of an array, a `Vec` or `Bytes`.
    Sequence,
    /// Likewise, and it moves their elements.
    Rearranging,
    Map,
    Option,
    Integer,
    /// `try_into` and `to`.
    Narrowing,
    /// `cmp`, `min` and `max`.
    Order,
    /// Of any other value.
    Value,
}

/// What a revert says.
pub enum Reason {
    Empty,
    Text(Box<Node>),
    Error(ErrorId, Fields),
    /// A value of an `#[error]` enum, with the error of each variant.
    Variant(Vec<ErrorId>, Box<Node>),
}

pub struct Await {
    /// Has the type of the message, or of the value that it opens.
    pub message: NodeId,
    pub name: Node,
    pub who: Who,
    pub answer: Answer,
    pub deadline: Option<Deadline>,
}

pub struct Who {
    pub span: Span,
    pub sender: Option<VariableId>,
    pub condition: Node,
    /// Otherwise `condition` looks for `sender` among the parties that are written.
    pub is_closure: bool,
}

/// Where the client has a step's message from.
pub enum Answer {
    Body {
        is_paid: bool,
        code: Box<ClientBody>,
        /// The variables that it reads, with their names.
        reads: Vec<(VariableId, String)>,
    },
    /// The amount.
    Stake(Node),
    /// The commitment.
    Opening(Node),
}

/// `.until(time, name)`, or `.within(time, name)`.
pub struct Deadline {
    pub time: Node,
    pub is_relative: bool,
    pub name: Node,
}

/// What only a `#[spec]` can write.
pub enum SpecCall {
    Command(Command, Vec<Node>),
    /// Another function of the spec.
    Helper(FunctionId, Vec<Node>),
    Awaiting(Box<Node>, Option<Box<Node>>),
    /// `transaction.is(name)`.
    Is(Box<Node>, Box<Node>),
    Sum(Box<Node>),
}

/// It has the type of the value that it is matched against.
pub struct Pattern {
    pub span: Span,
    pub kind: PatternKind,
}

pub enum PatternKind {
    Wild,
    /// `name`, or `name @ pattern`.
    Binding(Binder, Option<Box<Pattern>>),
    /// `&pattern`.
    Deref(Box<Pattern>),
    Value(Box<Node>),
    Range(Range),
    Or(Vec<Pattern>),
    /// A pattern or none for each part of a tuple, a struct or an array.
    Parts(Vec<Option<Pattern>>),
    /// The same for the fields of the variant at this position.
    Variant(usize, Vec<Option<Pattern>>),
    /// An array's pattern with `name @ ..`, and the positions that this stands for.
    NamedRest(Box<Pattern>, Binder, std::ops::Range<usize>),
    /// Of a `Vec` or `Bytes`. `None` is the `..`, which may have a name.
    Sequence(Vec<Option<Pattern>>, Option<Binder>),
}

/// A name in a pattern.
#[derive(Clone)]
pub struct Binder {
    pub variable: VariableId,
    pub name: String,
    pub span: Span,
    pub is_mut: bool,
    /// `ref`.
    pub is_ref: bool,
}

impl Node {
    /// Whether it may stand for a place, and not only for a value.
    pub fn may_be_place(&self) -> bool {
        use Kind::{
            Borrow, BorrowMut, Call, Constant, Deref, Field, Index, Member, Method, Slice, Try,
            TryResult, Variable,
        };
        matches!(
            self.kind,
            Variable(_)
                | Field(..)
                | Constant(_)
                | Member(..)
                | Index(..)
                | Slice(..)
                | Borrow(_)
                | BorrowMut(_)
                | Deref(_)
                | Method(_)
                | Try(..)
                | TryResult(..)
                | Call(_)
        )
    }

    pub fn is_iterator(&self) -> bool {
        match &self.kind {
            Kind::Method(call) => matches!(call.family, Family::Source | Family::Adapter),
            Kind::Call(call) => call.is_iterator,
            Kind::Block(_, value) => value.is_iterator(),
            other => matches!(other, Kind::Range(_) | Kind::Iterator(_)),
        }
    }
}
