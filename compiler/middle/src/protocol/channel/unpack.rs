//! Reads a message from a log. A word takes the bytes of its type, and a length takes two.

use super::settle::Ledger;
use super::{Lowering, Variable};
use prisma_ir::{
    Access, BinaryOp, Block, Builtin, Expr, ExprKind, Failure, For, IntType, Label, Local, Step,
    Stmt, TEMPORARY, Type,
};

/// The zeros before a log. With them, any value is the low bytes of a word that lies inside.
const PADDING: usize = 32;

const LENGTH: Type = Type::Int(IntType::new(false, 16));

pub fn padded(log: Expr) -> Expr {
    Expr::builtin(Builtin::AbiEncodePacked, vec![Expr::zero(Type::B256), log])
}

/// Where the byte at the cursor lies in a [`padded`] log.
pub fn position(cursor: &Variable) -> Expr {
    Expr::binary(BinaryOp::Add, cursor.read(), number(PADDING))
}

/// No cursor gets far, as each read is checked.
pub fn advance(cursor: &Variable, bytes: Expr) -> Stmt {
    Stmt::Update(cursor.place(), BinaryOp::WrappingAdd, bytes)
}

impl Lowering<'_> {
    /// Gives the parts of the message.
    pub(super) fn unpack(&mut self, step: &Step, ledger: &Ledger, out: &mut Block) -> Vec<Expr> {
        let types = step.message.spread();
        if types.is_empty() {
            return Vec::new();
        }
        let arguments = [("log", ledger.log.read()), ("cursor", ledger.cursor.read())];
        let name = format!("read_{}", step.abi_name);
        let call = self.call(&name, arguments, |locals, [log, cursor]| {
            let mut reader = Reader {
                locals,
                log,
                cursor,
                depth: 0,
            };
            let mut body = Vec::new();
            let mut results = reader.values(&types, &mut body);
            results.push(reader.cursor.read());
            let ty = Type::Tuple(results.iter().map(|it| it.ty.clone()).collect());
            (body, Expr::new(ExprKind::Aggregate(results), ty))
        });
        let read = Variable::add(self.locals, TEMPORARY, call.ty.clone());
        out.extend([
            read.declare(call),
            ledger.cursor.assign(read.member(types.len())),
        ]);
        (0..types.len()).map(|index| read.member(index)).collect()
    }
}

struct Reader<'a> {
    locals: &'a mut Vec<Local>,
    log: Variable,
    cursor: Variable,
    /// Of loops.
    depth: usize,
}

impl Reader<'_> {
    /// Neighbouring words, and the length that follows them, come from one read.
    fn values(&mut self, mut types: &[Type], out: &mut Block) -> Vec<Expr> {
        let mut values = Vec::new();
        while let Some(first) = types.first() {
            let mut heads: Vec<&Type> = Vec::new();
            for ty in types {
                let used: usize = heads.iter().copied().map(bytes_of).sum();
                heads.extend(head_of(ty).filter(|head| used + bytes_of(head) <= PADDING));
                if heads.last().is_none_or(|head| !std::ptr::eq(*head, ty)) {
                    break;
                }
            }
            let words = self.words(&heads, out);
            let count = words.len().max(1);
            if words.is_empty() {
                values.push(self.fixed(first, out));
            }
            for (word, ty) in words.into_iter().zip(types) {
                values.push(match ty.is_word() {
                    true => word,
                    false => self.sequence(ty, word.cast(Type::U256), out),
                });
            }
            types = &types[count..];
        }
        values
    }

    fn words(&mut self, types: &[&Type], out: &mut Block) -> Vec<Expr> {
        let mut rest: usize = types.iter().copied().map(bytes_of).sum();
        if rest == 0 {
            return Vec::new();
        }
        let bytes = self.take(number(rest), self.cursor.read(), out);
        let all = Expr::new(
            ExprKind::Builtin(Builtin::AbiDecode, vec![bytes]),
            Type::U256,
        );
        let all = self.bind(all, out);
        let word = |ty: &&Type| {
            rest -= bytes_of(ty);
            let low = shift(all.read(), BinaryOp::Shr, 8 * rest);
            let value = typed(low, ty, out);
            self.bind(value, out).read()
        };
        types.iter().map(word).collect()
    }

    /// Moves on by `count` bytes, and then gives the padded log from `start` up to the cursor.
    fn take(&mut self, count: Expr, start: Expr, out: &mut Block) -> Expr {
        out.push(advance(&self.cursor, count));
        let end = position(&self.cursor);
        Expr::builtin(Builtin::Slice, vec![self.log.read(), start, end])
    }

    fn sequence(&mut self, ty: &Type, length: Expr, out: &mut Block) -> Expr {
        let Type::Vec(element) = ty else {
            let start = self.bind(position(&self.cursor), out);
            let bytes = self.take(length, start.read(), out).cast(ty.clone());
            return self.bind(bytes, out).read();
        };
        let list = self.bind(Expr::zero(ty.clone()), out);
        self.repeat(length, element, out, |_, value| {
            Stmt::Push(list.place(), value)
        });
        list.read()
    }

    /// An array, tuple or struct.
    fn fixed(&mut self, ty: &Type, out: &mut Block) -> Expr {
        let Type::Array(element, length) = ty else {
            let members: Vec<Type> = ty.members().into_iter().cloned().collect();
            return Expr::new(ExprKind::Aggregate(self.values(&members, out)), ty.clone());
        };
        let array = self.bind(Expr::zero(ty.clone()), out);
        self.repeat(number(*length), element, out, |index, value| {
            Stmt::Assign(array.place().then(Access::Index(index)), value)
        });
        array.read()
    }

    fn repeat(
        &mut self,
        end: Expr,
        element: &Type,
        out: &mut Block,
        store: impl FnOnce(Expr, Expr) -> Stmt,
    ) {
        let (counter, mut body) = (Variable::add(self.locals, "index", Type::U256), Vec::new());
        self.depth += 1;
        let value = self
            .values(std::slice::from_ref(element), &mut body)
            .remove(0);
        self.depth -= 1;
        body.push(store(counter.read(), value));
        out.push(Stmt::For(Box::new(For {
            label: Label(self.depth),
            counter: counter.0,
            start: number(0),
            end,
            body,
        })));
    }

    fn bind(&mut self, value: Expr, out: &mut Block) -> Variable {
        let variable = Variable::add(self.locals, TEMPORARY, value.ty.clone());
        out.push(variable.declare(value));
        variable
    }
}

/// The word with which a value begins: itself, or its length.
fn head_of(ty: &Type) -> Option<&Type> {
    match ty {
        Type::Bytes | Type::String | Type::Vec(_) => Some(&LENGTH),
        _ => ty.is_word().then_some(ty),
    }
}

fn bytes_of(word: &Type) -> usize {
    match word {
        Type::Int(int) => usize::from(int.bits / 8),
        Type::Address => 20,
        Type::FixedBytes(length) => usize::from(*length),
        _ => 1,
    }
}

/// The word whose bytes are the low ones of `low`.
fn typed(low: Expr, ty: &Type, out: &mut Block) -> Expr {
    let mut byte_below = |count: usize| {
        let byte = low.clone().cast(Type::U8);
        let fits = Expr::binary(
            BinaryOp::Le,
            byte.clone(),
            Expr::number(count - 1, Type::U8),
        );
        out.push(Stmt::require(fits, Failure::Empty));
        byte
    };
    match ty {
        Type::Bool => Expr::binary(BinaryOp::Ne, byte_below(2), Expr::zero(Type::U8)),
        Type::Enum(def) => byte_below(def.variants.len()).cast(ty.clone()),
        _ => shift(low, BinaryOp::Shl, ty.padding()).cast(ty.clone()),
    }
}

fn shift(word: Expr, op: BinaryOp, bits: usize) -> Expr {
    match bits {
        0 => word,
        _ => Expr::binary(op, word, number(bits)),
    }
}

fn number(value: usize) -> Expr {
    Expr::number(value, Type::U256)
}
