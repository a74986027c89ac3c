//! The EVM's instructions.

/// The first of each family. `PUSH1` follows `PUSH0`, and so on.
pub const PUSH0: u8 = 0x5f;
pub const DUP1: u8 = 0x80;
pub const SWAP1: u8 = 0x90;

/// What an instruction depends on and changes, which decides how far it may move.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Effect {
    /// Its result depends on its operands alone.
    Pure,
    /// Pure, but works in scratch memory, so it must stay out of any encoding made there.
    Scratch,
    /// Reads something that can change.
    Reads,
    /// May revert, and does nothing else.
    Fails,
    Writes,
}

macro_rules! opcodes {
    ($($effect:ident: $($name:ident = $byte:literal),*;)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub enum Opcode {
            $($($name = $byte,)*)*
        }

        impl Opcode {
            pub fn from_byte(byte: u8) -> Option<Opcode> {
                match byte {
                    $($($byte => Some(Opcode::$name),)*)*
                    _ => None,
                }
            }

            pub fn effect(self) -> Effect {
                match self {
                    $($(Opcode::$name)|* => Effect::$effect,)*
                }
            }
        }
    };
}

opcodes! {
    Pure: Add = 0x01, Mul = 0x02, Sub = 0x03, Div = 0x04, SDiv = 0x05, Mod = 0x06, SMod = 0x07, AddMod = 0x08,
        MulMod = 0x09,
        SignExtend = 0x0b, Lt = 0x10, Gt = 0x11, SLt = 0x12, SGt = 0x13, Eq = 0x14, IsZero = 0x15,
        And = 0x16, Or = 0x17, Xor = 0x18, Not = 0x19, Byte = 0x1a, Shl = 0x1b, Shr = 0x1c,
        Sar = 0x1d, Clz = 0x1e, Address = 0x30, Origin = 0x32, Caller = 0x33, CallValue = 0x34, CallDataLoad = 0x35,
        CallDataSize = 0x36, CodeSize = 0x38, Timestamp = 0x42, Number = 0x43, ChainId = 0x46,
        GasPrice = 0x3a, BlockHash = 0x40, Coinbase = 0x41, Prevrandao = 0x44, BaseFee = 0x48;
    Reads: Keccak256 = 0x20, Balance = 0x31,
        ExtCodeSize = 0x3b, ExtCodeHash = 0x3f, ReturnDataSize = 0x3d, SelfBalance = 0x47,
        MLoad = 0x51, SLoad = 0x54, Gas = 0x5a, TLoad = 0x5c;
    Writes: Stop = 0x00, CallDataCopy = 0x37, CodeCopy = 0x39, ReturnDataCopy = 0x3e, Pop = 0x50,
        MStore = 0x52, MStore8 = 0x53, SStore = 0x55, Jump = 0x56, JumpI = 0x57, JumpDest = 0x5b,
        TStore = 0x5d, MCopy = 0x5e, Log1 = 0xa1, Log2 = 0xa2, Log3 = 0xa3, Log4 = 0xa4,
        Create = 0xf0,
        Call = 0xf1, Return = 0xf3, StaticCall = 0xfa, Revert = 0xfd, Invalid = 0xfe;
}

impl Opcode {
    /// The instruction that gives the same result with the two operands exchanged.
    pub fn mirrored(self) -> Option<Opcode> {
        use Opcode::{Add, And, Eq, Gt, Lt, Mul, Or, SGt, SLt, Xor};
        match self {
            Add | Mul | Eq | And | Or | Xor => Some(self),
            Lt => Some(Gt),
            Gt => Some(Lt),
            SLt => Some(SGt),
            SGt => Some(SLt),
            _ => None,
        }
    }

    /// How many operands it takes, and how many results it gives.
    pub fn arity(self) -> (usize, usize) {
        use Opcode::*;
        match self {
            Stop | JumpDest | Invalid => (0, 0),
            Address | Origin | Caller | CallValue | CallDataSize | CodeSize | Timestamp
            | Number | ChainId | ReturnDataSize | SelfBalance | Gas => (0, 1),
            GasPrice | Coinbase | Prevrandao | BaseFee => (0, 1),
            Clz | BlockHash | ExtCodeHash => (1, 1),
            Pop | Jump => (1, 0),
            IsZero | Not | CallDataLoad | Balance | ExtCodeSize | MLoad | SLoad | TLoad => (1, 1),
            MStore | MStore8 | SStore | TStore | JumpI | Return | Revert => (2, 0),
            Add | Mul | Sub | Div | SDiv | Mod | SMod | SignExtend | Lt | Gt | SLt | SGt | Eq
            | And | Or | Xor | Byte | Shl | Shr | Sar | Keccak256 => (2, 1),
            CallDataCopy | CodeCopy | ReturnDataCopy | MCopy | Log1 => (3, 0),
            AddMod | MulMod | Create => (3, 1),
            Log2 => (4, 0),
            Log3 => (5, 0),
            Log4 => (6, 0),
            StaticCall => (6, 1),
            Call => (7, 1),
        }
    }

    pub fn name(self) -> String {
        format!("{self:?}").to_uppercase()
    }
}
