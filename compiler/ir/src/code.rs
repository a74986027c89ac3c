//! Statements and expressions.

use super::{
    Builtin, ConstantId, DebugLoc, Environment, ErrorId, EventId, ExprId, FieldId, FunctionId,
    Label, LocalId, Signs, StepId, Type,
};
use alloy_primitives::U256;

/// Statements that run in order, and the scope of their locals.
pub type Block = Vec<Stmt>;

/// A statement. See [`Stmt::loc`] for its position.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Stmt {
    /// Declares a local for the rest of the enclosing block.
    Let(LocalId, Expr),
    /// Evaluates the value, then the place.
    Assign(Place, Expr),
    /// `place op= value`: evaluates the value, then the place, once.
    Update(Place, BinaryOp, Expr),
    /// Appends to a `Vec` or `Bytes`: evaluates the place's indices, then the value, then checks
    /// the place's bounds.
    Push(Place, Expr),
    /// Evaluates and discards.
    Eval(Expr),
    If(Expr, Block, Block),
    /// `loop` is `while true`. The condition does not mention the loop's own label.
    While(Label, Expr, Block),
    For(Box<For>),
    /// A block that `Break` can leave.
    Labelled(Label, Block),
    Break(Label),
    Continue(Label),
    /// With a unit expression in a function that returns unit.
    Return(Expr),
    /// Reverts if the condition is false.
    Require(Expr, Failure, DebugLoc),
    Revert(Failure, DebugLoc),
    /// Reverts with a custom error, from one argument for each of its members. Without an error,
    /// the only argument is a `Bytes` that holds all the data.
    Raise(Option<ErrorId>, Vec<Expr>, DebugLoc),
    /// One argument for each member of the event.
    Emit(EventId, Vec<Expr>, DebugLoc),
    /// Sends Ether with all gas and no data, and reverts without data if that fails.
    Transfer {
        to: Expr,
        amount: Expr,
    },
    /// Suspends until a message arrives for one of the arms. A lone await has one arm.
    ///
    /// A message names a step. Its checks come in this order:
    /// 1. No step of that name in the program is paid, and it carries Ether: revert without data.
    /// 2. No arm has that name, or the protocol is over, or the id is that of no instance, or any
    ///    step or start is running: `"phase"`.
    /// 3. The first arm of that name whose `who` holds takes it. If there is none: `"sender"`.
    /// 4. That arm's step is not paid, and it carries Ether: revert without data.
    Select(Vec<Arm>),
}

/// Counts from `start` up to but without `end`. Both are evaluated once, before the loop, and
/// have the counter's integer type. The body never assigns the counter.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct For {
    pub label: Label,
    pub counter: LocalId,
    pub start: Expr,
    pub end: Expr,
    pub body: Block,
}

/// One way for a [`Stmt::Select`] to go on.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Arm {
    pub step: StepId,
    /// A condition on [`Environment::Sender`]. It may revert and have locals of its own, but changes
    /// nothing else, calls no contract, does not read [`Environment::Value`], and no jump leaves it.
    pub who: Expr,
    /// The locals that the step's client code reads. They must be kept while this arm waits.
    pub client_reads: Vec<LocalId>,
    /// What a client needs for a [stake or an opening](super::StepKind). It keeps the rules of
    /// `who`, and only clients evaluate it.
    pub subject: Option<Expr>,
    /// Declares one local for each of the step's `message.spread()`. Those of a lone arm stay in
    /// scope after the `Select`, like those of a `Let`.
    pub message: Vec<LocalId>,
    pub body: Block,
}

/// The data of a revert.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Failure {
    Empty,
    /// `Error(string)`.
    Reason(String),
    /// `Panic(uint256)`.
    Panic(Panic),
}

/// The code of a panic, as Solidity numbers them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Panic {
    Assertion = 0x01,
    Overflow = 0x11,
    DivisionByZero = 0x12,
    InvalidEnum = 0x21,

    OutOfBounds = 0x32,
}

/// Where a value lives.
///
/// All index and key expressions are evaluated first, left to right. Only then is the path walked
/// and each bound checked, so no check can be stale.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Place {
    pub root: Root,
    pub path: Vec<Access>,
    /// Where it is written to.
    pub loc: DebugLoc,
}

/// The variable at which a [`Place`] starts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Root {
    Local(LocalId),
    Field(FieldId),
    /// Only read.
    Constant(ConstantId),
}

/// One step on the path of a [`Place`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Access {
    /// Of a tuple or struct.
    Member(usize),
    /// Into an array, `Vec` or `Bytes`, by any unsigned type. Fails with [`Panic::OutOfBounds`].
    Index(Expr),
    /// Into a map, by a word.
    Key(Expr),
}

/// An expression, with its type and position.
#[derive(Clone, Debug, Eq)]
pub struct Expr {
    pub kind: ExprKind,
    pub ty: Type,
    pub loc: DebugLoc,
    /// Tells it from the program's other expressions, after [`Program::number_exprs`](super::Program::number_exprs).
    pub id: ExprId,
    /// What is proven of the arithmetic, cast or index whose last operand this is.
    pub proof: Option<Box<Proof>>,
    /// What is proven of its value, if it is an operand of arithmetic. It is stated with the proofs.
    pub signs: Signs,
}

/// The fact that an operation never fails and never wraps, so that it needs no check.
///
/// It holds for the program as it was analysed, so only the last step before lowering states it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Proof {
    /// No result is a larger word.
    pub limit: U256,
}

/// Code is the same wherever it stands, and whatever is known of it.
impl PartialEq for Expr {
    fn eq(&self, other: &Expr) -> bool {
        self.kind == other.kind && self.ty == other.ty
    }
}

/// What an expression computes.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum ExprKind {
    /// A literal of any word type: see [`Value::Word`](super::Value::Word).
    Word(U256),
    /// A literal `Bytes` or `String`.
    Bytes(Vec<u8>),
    /// The zero of a type that is not a word. This is also the unit value.
    Zero,
    /// All parts of a tuple, struct, array or `Vec`; at least one.
    Aggregate(Vec<Expr>),
    /// An array filled with copies of one value.
    Repeat(Box<Expr>),
    Read(Place),
    /// The length of a `Vec`, `Bytes` or `String`, as a `U256`.
    Length(Place),
    /// Removes and gives the last element of a `Vec` or `Bytes`, which is not empty.
    Pop(Place),
    Unary(UnaryOp, Box<Expr>),
    Binary(BinaryOp, Box<Expr>, Box<Expr>),
    /// Never fails. From any word type to an integer type, or from `U256` to `Address`: keeps the
    /// low bits of the word. From a `U256` whose other bytes are known to be zero to `FixedBytes`.
    /// From a `u8` that is known to be in range to an enum. Between `Bytes` and `String`.
    Cast(Box<Expr>),
    /// Evaluates only the chosen branch.
    If(Box<Expr>, Box<Expr>, Box<Expr>),
    /// Runs the statements, which may jump out, and gives the expression, which sees their locals.
    Block(Block, Box<Expr>),
    Call(FunctionId, Vec<Expr>),
    Environment(Environment),
    Builtin(Builtin, Vec<Expr>),
    External(Box<ExternalCall>),
}

/// An operator on one word.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum UnaryOp {
    /// Logical on `bool`, bitwise on integers and `FixedBytes`.
    Not,
    /// On signed integers. Fails with [`Panic::Overflow`] for the minimum.
    Negate,
}

/// Both operands are words of one type, except in shifts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum BinaryOp {
    /// `Add`, `Sub`, `Mul` and `Div` fail with [`Panic::Overflow`] if the result does not fit.
    Add,
    Sub,
    Mul,
    /// `Div` and `Rem` round towards zero, and fail with [`Panic::DivisionByZero`].
    Div,
    /// `MIN % -1` is zero, as on the EVM. The front end adds Rust's check.
    Rem,
    WrappingAdd,
    WrappingSub,
    WrappingMul,
    /// The bitwise operators take integers, `FixedBytes` and `bool`, and never short-circuit.
    BitAnd,
    BitOr,
    BitXor,
    /// The amount has any unsigned type, and fails with [`Panic::Overflow`] unless it is below the
    /// left type's width. Bits that are shifted out are lost; `Shr` keeps the sign.
    Shl,
    Shr,
    /// Comparisons take any word type.
    Eq,
    Ne,
    Lt,
    Le,
    Gt,
    Ge,
    /// `And` and `Or` short-circuit.
    And,
    Or,
}

/// Every precompile has an address of this many bits.
pub const PRECOMPILE_BITS: usize = 16;

/// A call through an `#[interface]`, with all gas.
///
/// The callee's revert data is passed on. It reverts without data if the target has no code, or if
/// the answer is not a valid encoding of `ty.spread()`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ExternalCall {
    pub interface: String,
    pub abi_name: String,
    /// A `&self` method: a static call.
    pub view: bool,
    pub target: Expr,
    pub amount: Option<Expr>,
    pub arguments: Vec<Expr>,
}

impl BinaryOp {
    pub fn is_comparison(self) -> bool {
        use BinaryOp::{Eq, Ge, Gt, Le, Lt, Ne};
        matches!(self, Eq | Ne | Lt | Le | Gt | Ge)
    }
}

/// These leave the position to [`Expr::locate`].
impl Stmt {
    pub fn require(condition: Expr, failure: Failure) -> Stmt {
        Stmt::Require(condition, failure, DebugLoc::UNKNOWN)
    }

    pub const fn revert(failure: Failure) -> Stmt {
        Stmt::Revert(failure, DebugLoc::UNKNOWN)
    }

    pub fn raise(error: Option<ErrorId>, arguments: Vec<Expr>) -> Stmt {
        Stmt::Raise(error, arguments, DebugLoc::UNKNOWN)
    }

    pub fn emit(event: EventId, arguments: Vec<Expr>) -> Stmt {
        Stmt::Emit(event, arguments, DebugLoc::UNKNOWN)
    }
}

impl Place {
    pub fn new(root: Root, path: Vec<Access>) -> Place {
        Place {
            root,
            path,
            loc: DebugLoc::UNKNOWN,
        }
    }

    pub fn whole(root: Root) -> Place {
        Place::new(root, Vec::new())
    }

    pub fn local(local: LocalId) -> Place {
        Place::whole(Root::Local(local))
    }

    pub fn field(field: FieldId) -> Place {
        Place::whole(Root::Field(field))
    }

    pub fn then(mut self, access: Access) -> Place {
        self.path.push(access);
        self
    }

    /// Whether the two could be the same, or one a part of the other.
    pub fn may_overlap(&self, other: &Place) -> bool {
        let differ = |pair: (&Access, &Access)| match pair {
            (Access::Member(a), Access::Member(b)) => a != b,
            (Access::Index(a), Access::Index(b)) => {
                a.as_word().zip(b.as_word()).is_some_and(|(a, b)| a != b)
            }
            _ => false,
        };
        self.root == other.root && !self.path.iter().zip(&other.path).any(differ)
    }

    /// The type at the end of the path, given the root's.
    pub fn ty<'a>(&self, root: &'a Type) -> &'a Type {
        self.path.iter().fold(root, |ty, access| access.ty(ty))
    }
}

impl Access {
    /// The type that this access reaches in a value of type `outer`.
    pub fn ty<'a>(&self, outer: &'a Type) -> &'a Type {
        match (self, outer) {
            (Access::Member(index), Type::Struct(def)) => &def.members[*index].1,
            (Access::Member(index), Type::Tuple(members)) => &members[*index],
            _ => outer.element().expect("the IR is well typed"),
        }
    }
}

impl Expr {
    pub fn new(kind: ExprKind, ty: Type) -> Expr {
        Expr {
            kind,
            ty,
            loc: DebugLoc::UNKNOWN,
            id: ExprId(0),
            proof: None,
            signs: Signs::ANY,
        }
    }

    pub fn word(word: U256, ty: Type) -> Expr {
        Expr::new(ExprKind::Word(word), ty)
    }

    pub fn number(number: usize, ty: Type) -> Expr {
        Expr::word(U256::from(number), ty)
    }

    pub fn bool(value: bool) -> Expr {
        Expr::word(U256::from(value), Type::Bool)
    }

    pub fn zero(ty: Type) -> Expr {
        if ty.is_word() {
            Expr::word(U256::ZERO, ty)
        } else {
            Expr::new(ExprKind::Zero, ty)
        }
    }

    pub fn unit() -> Expr {
        Expr::zero(Type::unit())
    }

    pub fn read(place: Place, ty: Type) -> Expr {
        Expr::new(ExprKind::Read(place), ty)
    }

    pub fn local(local: LocalId, ty: Type) -> Expr {
        Expr::read(Place::local(local), ty)
    }

    /// The number of elements in the array, `Vec`, `Bytes` or `String` at a place. That of an array
    /// is a literal, which does not walk the place.
    pub fn length(place: Place, ty: &Type) -> Expr {
        match ty {
            Type::Array(_, length) => Expr::number(*length, Type::U256),
            _ => Expr::new(ExprKind::Length(place), Type::U256),
        }
    }

    pub fn environment(value: Environment) -> Expr {
        Expr::new(ExprKind::Environment(value), value.ty())
    }

    /// For any built-in but [`Builtin::AbiDecode`], whose type does not follow from its arguments.
    pub fn builtin(builtin: Builtin, arguments: Vec<Expr>) -> Expr {
        let ty = builtin.result().unwrap_or_else(|| arguments[0].ty.clone());
        Expr::new(ExprKind::Builtin(builtin, arguments), ty)
    }

    pub fn unary(op: UnaryOp, operand: Expr) -> Expr {
        let ty = operand.ty.clone();
        Expr::new(ExprKind::Unary(op, Box::new(operand)), ty)
    }

    pub fn binary(op: BinaryOp, left: Expr, right: Expr) -> Expr {
        let ty = if op.is_comparison() {
            Type::Bool
        } else {
            left.ty.clone()
        };
        Expr::new(ExprKind::Binary(op, Box::new(left), Box::new(right)), ty)
    }

    pub fn cast(self, ty: Type) -> Expr {
        if self.ty == ty {
            self
        } else {
            Expr::new(ExprKind::Cast(Box::new(self)), ty)
        }
    }

    pub fn choose(condition: Expr, then: Expr, otherwise: Expr) -> Expr {
        let ty = then.ty.clone();
        Expr::new(
            ExprKind::If(Box::new(condition), Box::new(then), Box::new(otherwise)),
            ty,
        )
    }

    /// Runs `statements`, then gives `value`.
    pub fn block(statements: Block, value: Expr) -> Expr {
        if statements.is_empty() {
            return value;
        }
        let ty = value.ty.clone();
        Expr::new(ExprKind::Block(statements, Box::new(value)), ty)
    }

    pub fn as_word(&self) -> Option<U256> {
        match self.kind {
            ExprKind::Word(word) => Some(word),
            _ => None,
        }
    }
}
