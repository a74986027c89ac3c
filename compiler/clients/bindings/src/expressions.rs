//! Shared code's expressions, in Rust. Each result can stand as an operand without parentheses.

use super::names::runtime;
use super::shared::copy_name;
use super::statements::{Translator, contract_only};
use prisma_ir::{BinaryOp, Builtin, Environment, Expr, ExprKind, FunctionId, Place, Type, UnaryOp};
use proc_macro2::TokenStream;
use quote::{format_ident, quote};

impl Translator<'_> {
    pub fn expr(&self, expr: &Expr) -> TokenStream {
        let (rt, generator, ty) = (runtime(), self.generator, &expr.ty);
        match &expr.kind {
            ExprKind::Word(word) => generator.word(*word, ty),
            ExprKind::Bytes(bytes) => generator.bytes(bytes, ty),
            ExprKind::Zero => generator.zero(ty),
            ExprKind::Aggregate(parts) => generator.aggregate(ty, self.all(parts)),
            ExprKind::Repeat(element) => {
                let (copier, element, ty) =
                    (generator.copier(ty), self.expr(element), generator.ty(ty));
                quote!(({ let __filled: #ty = __checked::repeat(#element, #copier); __filled }))
            }
            ExprKind::Read(place) => {
                let copier = generator.copier(ty);
                self.read(place, |it| quote!(#copier(&#it)))
            }
            ExprKind::Length(place) => self.read(place, |it| quote!(#rt::U256::from(#it.len()))),
            ExprKind::Pop(place) => {
                let indices = self.indices(place);
                let pop = self.resize(place, quote!(__checked::pop(__elements)));
                quote!(({ #indices #pop }))
            }
            ExprKind::Unary(op, operand) => {
                let operand = self.expr(operand);
                match op {
                    UnaryOp::Not => quote!((!#operand)),
                    UnaryOp::Negate => quote!(__checked::Integer::neg(#operand)),
                }
            }
            ExprKind::Binary(op, left, right) => {
                self.binary(*op, &left.ty, self.expr(left), self.expr(right))
            }
            ExprKind::Cast(operand) => self.cast(self.expr(operand), ty),
            ExprKind::If(condition, then, otherwise) => {
                let [condition, then, otherwise] =
                    [condition, then, otherwise].map(|it| self.expr(it));
                quote!((if (#condition) { #then } else { #otherwise }))
            }
            ExprKind::Block(statements, value) => {
                let (statements, value) = (self.block(statements), self.expr(value));
                quote!(({ #statements #value }))
            }
            ExprKind::Call(callee, arguments) => self.call(*callee, self.all(arguments)),
            ExprKind::Environment(chain) => match chain {
                Environment::Balance => quote!(#rt::balance()),
                Environment::Now => quote!(#rt::now()),
                Environment::BlockNumber => quote!(#rt::block_number()),
                Environment::ChainId => quote!(#rt::chain_id()),
                Environment::This => quote!(#rt::this()),
                Environment::Instance
                | Environment::Sender
                | Environment::Origin
                | Environment::Value
                | Environment::BaseFee
                | Environment::GasPrice
                | Environment::Coinbase
                | Environment::Prevrandao => contract_only(),
            },
            ExprKind::Builtin(Builtin::Slice, arguments) if *ty != Type::Bytes => {
                let arguments = self.all(arguments);
                quote!(__checked::part(#(#arguments),*))
            }
            ExprKind::Builtin(builtin, arguments) => {
                builtin_call(*builtin, &self.all(arguments), &generator.ty(ty))
            }
            ExprKind::External(_) => contract_only(),
        }
    }

    /// `ty` is the left operand's.
    pub fn binary(
        &self,
        op: BinaryOp,
        ty: &Type,
        left: TokenStream,
        right: TokenStream,
    ) -> TokenStream {
        let rt = runtime();
        let checked = |name| quote!(__checked::Integer::#name(#left, #right));
        let word = |operand| quote!(#rt::Word::to_word(#operand));
        let wrapping = |name| {
            let (left, right) = (word(&left), word(&right));
            self.cast(quote!(#left.#name(#right)), ty)
        };
        let native = |operator| quote!((#left #operator #right));
        // The user may have given an enum another order.
        let compared = |operator| match ty {
            Type::Enum(_) => {
                let (left, right) = (word(&left), word(&right));
                quote!((#left #operator #right))
            }
            _ => native(operator),
        };
        match op {
            BinaryOp::Add => checked(quote!(add)),
            BinaryOp::Sub => checked(quote!(sub)),
            BinaryOp::Mul => checked(quote!(mul)),
            BinaryOp::Div => checked(quote!(div)),
            BinaryOp::Rem => checked(quote!(rem)),
            BinaryOp::Shl => checked(quote!(shl)),
            BinaryOp::Shr => checked(quote!(shr)),
            BinaryOp::WrappingAdd => wrapping(quote!(wrapping_add)),
            BinaryOp::WrappingSub => wrapping(quote!(wrapping_sub)),
            BinaryOp::WrappingMul => wrapping(quote!(wrapping_mul)),
            BinaryOp::BitAnd => native(quote!(&)),
            BinaryOp::BitOr => native(quote!(|)),
            BinaryOp::BitXor => native(quote!(^)),
            BinaryOp::And => native(quote!(&&)),
            BinaryOp::Or => native(quote!(||)),
            BinaryOp::Eq => compared(quote!(==)),
            BinaryOp::Ne => compared(quote!(!=)),
            BinaryOp::Lt => compared(quote!(<)),
            BinaryOp::Le => compared(quote!(<=)),
            BinaryOp::Gt => compared(quote!(>)),
            BinaryOp::Ge => compared(quote!(>=)),
        }
    }

    pub fn all(&self, operands: &[Expr]) -> Vec<TokenStream> {
        operands.iter().map(|operand| self.expr(operand)).collect()
    }

    fn read(&self, place: &Place, take: impl FnOnce(TokenStream) -> TokenStream) -> TokenStream {
        let (indices, value) = (
            self.indices(place),
            take(self.path(place, place.path.len(), false)),
        );
        if indices.is_empty() {
            value
        } else {
            quote!(({ #indices #value }))
        }
    }

    fn cast(&self, operand: TokenStream, ty: &Type) -> TokenStream {
        let target = self.generator.ty(ty);
        match ty {
            Type::Bytes => quote!(#target::from(#operand.into_bytes())),
            Type::String => quote!(#target::from_utf8_lossy(&#operand).into_owned()),
            _ => quote!(__checked::cast::<#target>(#operand)),
        }
    }

    fn call(&self, callee: FunctionId, arguments: Vec<TokenStream>) -> TokenStream {
        let name = copy_name(callee);
        if self
            .generator
            .split_receiver(self.generator.program.function(callee))
            .is_none()
        {
            return quote!(#name(#(#arguments),*));
        }
        // The arguments may use the split struct, so it is borrowed after them.
        let names: Vec<_> = (0..arguments.len())
            .map(|it| format_ident!("__argument{it}"))
            .collect();
        quote!(({ #(let #names = #arguments;)* #name(__this, #(#names),*) }))
    }
}

/// `ty` is the result's.
fn builtin_call(builtin: Builtin, arguments: &[TokenStream], ty: &TokenStream) -> TokenStream {
    let rt = runtime();
    let values = quote!(::std::vec![#(::prisma::Portable::to_abi(&#arguments)),*]);
    match builtin {
        Builtin::AbiEncode => quote!(#rt::encode(#values)),
        Builtin::AbiEncodePacked => quote!(#rt::encode_packed(#values)),
        Builtin::LeadingZeros => {
            quote!(#rt::U256::from(#rt::U256::leading_zeros(&#(#arguments)*)))
        }
        Builtin::AbiDecode => quote!(#rt::abi_decode::<#ty>(#(#arguments),*)),
        Builtin::Sort => quote!(__checked::sorted(#(#arguments),*)),
        Builtin::Keccak256
        | Builtin::Sha256
        | Builtin::Slice
        | Builtin::Decimal
        | Builtin::Ecrecover
        | Builtin::EcrecoverOrZero
        | Builtin::AddMod
        | Builtin::MulMod
        | Builtin::MulDiv => {
            let name = format_ident!("{}", builtin.name());
            quote!(#rt::#name(#(#arguments),*))
        }
        Builtin::BalanceOf
        | Builtin::HasCode
        | Builtin::CodeHash
        | Builtin::BlockHash
        | Builtin::Calldata
        | Builtin::RawCall
        | Builtin::StaticCall
        | Builtin::Channel(_)
        | Builtin::Create(_) => contract_only(),
    }
}
