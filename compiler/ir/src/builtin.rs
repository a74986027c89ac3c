//! The one table of what the IR has built in.
//!
//! A row says all that the checker, the validator and the analyses need. What a built-in computes
//! is not in it: each back end, the clients, the prover and the interpreter match on [`Builtin`]
//! without a wildcard, so the Rust compiler names each of them that lacks a new one.

use super::{ChildId, Effects, Type};

struct Row {
    name: &'static str,
    parameters: Option<&'static [Type]>,
    result: Option<Type>,
    effects: Effects,
    can_fail: bool,
    amount: Option<Amount>,
}

/// Which argument is the Ether that a built-in sends.
#[derive(Clone, Copy)]
enum Amount {
    Second,
    Last,
}

/// A row of a built-in that is pure, cannot fail, and has no fixed types.
fn named(name: &'static str) -> Row {
    Row {
        name,
        parameters: None,
        result: None,
        effects: Effects::NONE,
        can_fail: false,
        amount: None,
    }
}

impl Row {
    fn takes(mut self, parameters: &'static [Type]) -> Row {
        self.parameters = Some(parameters);
        self
    }

    fn gives(mut self, result: Type) -> Row {
        self.result = Some(result);
        self
    }

    fn has(mut self, effects: Effects) -> Row {
        self.effects = self.effects | effects;
        self
    }

    fn fails(mut self) -> Row {
        self.can_fail = true;
        self
    }

    /// The receiver can call back, or refuse.
    fn sends(mut self, amount: Amount) -> Row {
        self.amount = Some(amount);
        self.has(Effects::CALLS).fails()
    }
}

macro_rules! builtins {
    (
        plain { $($(#[$plain_doc:meta])* $plain:ident => $plain_row:expr,)* }
        special { $($(#[$doc:meta])* $special:ident $(($id:ty))? => $row:expr,)* }
    ) => {
        /// A function that the IR has built in.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum Builtin {
            $($(#[$plain_doc])* $plain,)*
            $($(#[$doc])* $special $(($id))?,)*
        }

        impl Builtin {
            /// Those that a program calls by their name, with exactly their parameters. The checker
            /// has a rule of its own for each of the others.
            pub const PLAIN: &[Builtin] = &[$(Builtin::$plain,)*];

            fn row(self) -> Row {
                match self {
                    $(Builtin::$plain => $plain_row,)*
                    $(Builtin::$special { .. } => $row,)*
                }
            }
        }
    };
}

const ADDRESS: Type = Type::Address;
const BYTES: Type = Type::Bytes;
const HASH: Type = Type::B256;
const NUMBER: Type = Type::U256;
const SIGNED_HASH: [Type; 4] = [HASH, Type::U8, HASH, HASH];

builtins! {
    plain {
        /// `(hash, v, r, s)`. Reverts without data if the precompile finds no signer.
        Ecrecover => named("ecrecover").takes(&SIGNED_HASH).gives(ADDRESS).fails(),
        /// `(a + b) % m`, computed on whole numbers. It fails with
        /// [`Panic::DivisionByZero`](super::Panic::DivisionByZero).
        AddMod => named("add_mod").takes(&[NUMBER; 3]).gives(NUMBER).fails(),
        /// `(a * b) % m`, likewise.
        MulMod => named("mul_mod").takes(&[NUMBER; 3]).gives(NUMBER).fails(),
        /// `(a * b) / m`, likewise. It also fails with [`Panic::Overflow`](super::Panic::Overflow).
        MulDiv => named("mul_div").takes(&[NUMBER; 3]).gives(NUMBER).fails(),
        BalanceOf => named("balance_of").takes(&[ADDRESS]).gives(NUMBER)
            .has(Effects::READS_CHAIN | Effects::READS_ACCOUNTS),
        HasCode => named("has_code").takes(&[ADDRESS]).gives(Type::Bool)
            .has(Effects::READS_CHAIN | Effects::READS_ACCOUNTS),
        /// That of an account's code, or zero if it has no code, no Ether and no nonce.
        CodeHash => named("code_hash").takes(&[ADDRESS]).gives(HASH)
            .has(Effects::READS_CHAIN | Effects::READS_ACCOUNTS | Effects::UNFORESEEABLE),
        /// That of one of the 256 blocks before the current one. Any other number gives zero.
        BlockHash => named("block_hash").takes(&[NUMBER]).gives(HASH)
            .has(Effects::READS_CHAIN | Effects::UNFORESEEABLE),
        /// That of the current message. It is empty while the contract is deployed.
        Calldata => named("calldata").takes(&[]).gives(BYTES)
            .has(Effects::READS_CHAIN | Effects::READS_CALLDATA),
    }
    special {
        Keccak256 => named("keccak256").takes(&[BYTES]).gives(HASH),
        Sha256 => named("sha256").takes(&[BYTES]).gives(HASH),
        /// From any arguments.
        AbiEncode => named("abi_encode").gives(BYTES),
        /// As Solidity packs: from words, `Bytes`, `String`, and arrays and `Vec`s of words, whose
        /// elements take 32 bytes each.
        AbiEncodePacked => named("abi_encode_packed").gives(BYTES),
        /// To the expression's type. Reverts without data unless the bytes are a valid encoding of
        /// its `spread()`.
        AbiDecode => named("abi_decode").takes(&[BYTES]).fails(),
        /// `(items, start, end)`: that part of a `Bytes` or `Vec`. Fails with
        /// [`Panic::OutOfBounds`](super::Panic::OutOfBounds) unless `start <= end <= items.len()`.
        Slice => named("slice").fails(),
        /// An array or `Vec` of integers, addresses or `FixedBytes`, in ascending order.
        Sort => named("sorted"),
        /// Of all 256 bits.
        LeadingZeros => named("leading_zeros").takes(&[NUMBER]).gives(NUMBER),
        /// The digits of a number, without leading zeros.
        Decimal => named("decimal").takes(&[NUMBER]).gives(Type::String),
        /// As [`Builtin::Ecrecover`], but gives the zero address if there is no signer.
        EcrecoverOrZero => named("ecrecover_or_zero").takes(&SIGNED_HASH).gives(ADDRESS),
        /// `(to, amount, data) -> (success, answer)`, with all gas.
        RawCall => named("call").takes(&[ADDRESS, NUMBER, BYTES]).gives(answer())
            .sends(Amount::Second),
        /// `(to, data) -> (success, answer)`, with all gas.
        StaticCall => named("static_call").takes(&[ADDRESS, BYTES]).gives(answer())
            .has(Effects::VIEWS).fails(),
        /// From the arguments of the child's `init`, and then an amount, to the new contract's
        /// address. The constructor's revert data is passed on.
        Create(ChildId) => named("deploy").gives(ADDRESS).sends(Amount::Last),
        /// `(players, window)`: enters a [`Channel`](super::Channel), whose logs this step posts.
        Channel(super::StepId) => named("channel!").gives(Type::unit()).has(Effects::AWAITS),
    }
}

fn answer() -> Type {
    Type::Tuple([Type::Bool, BYTES].into())
}

impl Builtin {
    /// As a program writes it, if it can.
    pub fn name(self) -> &'static str {
        self.row().name
    }

    /// `None` if they are not always the same.
    pub fn parameters(self) -> Option<Vec<Type>> {
        self.row().parameters.map(<[Type]>::to_vec)
    }

    /// `None` if it is not always the same.
    pub fn result(self) -> Option<Type> {
        self.row().result
    }

    pub fn effects(self) -> Effects {
        self.row().effects
    }

    /// Whether it can revert, for some arguments.
    pub fn can_fail(self) -> bool {
        self.row().can_fail
    }

    /// The argument that says how much Ether it sends, if it sends any.
    pub fn amount<T>(self, arguments: &[T]) -> Option<&T> {
        match self.row().amount? {
            Amount::Second => arguments.get(1),
            Amount::Last => arguments.last(),
        }
    }
}

macro_rules! environment {
    ($($(#[$doc:meta])* $value:ident => $name:literal, $ty:expr, $effects:expr;)*) => {
        /// A value of the environment in which code runs: of the message, the block or the contract.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum Environment {
            $($(#[$doc])* $value,)*
        }

        impl Environment {
            pub const ALL: &[Environment] = &[$(Environment::$value,)*];

            /// That of the function without parameters which gives it.
            pub fn name(self) -> &'static str {
                match self { $(Environment::$value => $name,)* }
            }

            pub fn ty(self) -> Type {
                match self { $(Environment::$value => $ty,)* }
            }

            pub fn effects(self) -> Effects {
                Effects::READS_CHAIN | match self { $(Environment::$value => $effects,)* }
            }
        }
    };
}

environment! {
    /// The id of the running instance. Splitting makes a parameter of it.
    Instance => "instance", super::INSTANCE_ID, Effects::READS_ID;
    /// The account that signed the transaction.
    Origin => "origin", ADDRESS, Effects::NONE;
    Sender => "sender", ADDRESS, Effects::READS_SENDER;
    Value => "value", NUMBER, Effects::READS_VALUE;
    /// The contract's own.
    Balance => "balance", NUMBER, Effects::READS_ACCOUNTS;
    Now => "now", NUMBER, Effects::NONE;
    BlockNumber => "block_number", NUMBER, Effects::NONE;
    ChainId => "chain_id", NUMBER, Effects::NONE;
    This => "this", ADDRESS, Effects::NONE;
    BaseFee => "base_fee", NUMBER, Effects::UNFORESEEABLE;
    /// What the transaction pays for each unit of gas.
    GasPrice => "gas_price", NUMBER, Effects::UNFORESEEABLE;
    /// The account that gets the block's priority fees.
    Coinbase => "coinbase", ADDRESS, Effects::UNFORESEEABLE;
    Prevrandao => "prevrandao", NUMBER, Effects::UNFORESEEABLE;
}
