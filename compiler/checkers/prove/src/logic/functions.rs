//! Functions that the solver knows only by a few facts, and that a replay works out in full.
//!
//! A string of bytes is one number, as [`bytes_number`] gives it.

use super::Term;
use crate::layout;
use alloy_primitives::{B256, Signature, U256, keccak256};
use num_bigint::{BigInt, Sign};
use prisma_ir::{BinaryOp, Type};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Function {
    Literal(Vec<u8>),
    Length,
    /// Of bytes and an index.
    Byte,
    /// Of the leaves of values of these types.
    Encode {
        packed: bool,
        types: Vec<Type>,
    },
    Keccak,
    Sha256,
    /// Of a hash and `v`, `r` and `s`. Zero if there is no signer.
    Signer,
    /// `&`, `|` or `^` on two words without a sign.
    Bits(BinaryOp),
    /// Gives back one argument of a function, which shows that it is injective.
    Inverse(Box<Function>, usize),
}

impl Function {
    pub fn is_injective(&self) -> bool {
        match self {
            Function::Keccak | Function::Sha256 => true,
            Function::Encode { packed, types } => {
                !packed || types.iter().filter(|ty| ty.is_dynamic()).count() < 2
            }
            Function::Literal(_)
            | Function::Length
            | Function::Byte
            | Function::Signer
            | Function::Bits(_)
            | Function::Inverse(..) => false,
        }
    }

    /// What is known of `result`, which is this function of `args`.
    pub(super) fn facts(&self, args: &[Term], result: Term) -> Vec<Term> {
        let word = |bits| result.within(Term::ZERO, Term::power_of_two(bits) - Term::ONE);
        let length = |bytes| Function::Length.of(&[bytes]);
        let mut facts = match self {
            Function::Literal(bytes) => {
                // These say which function it selects, as calldata.
                let first = bytes.iter().take(4).enumerate().map(|(index, byte)| {
                    Function::Byte
                        .of(&[result, Term::int(index)])
                        .equals(Term::int(*byte))
                });
                first
                    .chain([length(result).equals(Term::int(bytes.len()))])
                    .collect()
            }
            Function::Length => vec![word(32), result.is_zero().equals(args[0].is_zero())],
            Function::Byte => vec![word(8)],
            Function::Encode { packed, types } => {
                let size = layout::encoded_length(types, *packed, args);
                vec![Term::ZERO.at_most(result), length(result).equals(size)]
            }
            Function::Keccak | Function::Sha256 => vec![word(256), !result.is_zero()],
            Function::Signer => {
                let parity = args[1].within(Term::int(27), Term::int(28));
                vec![word(160), parity | result.is_zero()]
            }
            Function::Bits(op) => {
                let (both, sum) = (Function::Bits(BinaryOp::BitAnd).of(args), args[0] + args[1]);
                let are_words = layout::all_fit(&[Type::U256, Type::U256], args);
                vec![are_words.implies(match op {
                    BinaryOp::BitOr => result.equals(sum - both) & word(256),
                    BinaryOp::BitXor => result.equals(sum - both - both) & word(256),
                    _ => result.within(Term::ZERO, args[0]) & result.at_most(args[1]),
                })]
            }
            Function::Inverse(..) => return Vec::new(),
        };
        if self.is_injective() {
            facts.extend(args.iter().enumerate().map(|(position, arg)| {
                let inverse = Function::Inverse(Box::new(self.clone()), position);
                inverse.of(&[result]).equals(arg.as_number())
            }));
        }
        facts.extend(computed(result).map(|value| result.equals(value)));
        // The numbers on a path that has reverted may be out of range, and have no encoding.
        if let Function::Encode { types, .. } = self {
            let fits = layout::all_fit(types, args);
            facts = vec![fits.implies(Term::all(facts))];
        }
        facts
    }

    /// The value for constant arguments, if they are in its domain.
    pub fn compute(&self, args: &[Term]) -> Option<Term> {
        let bytes = || bytes_of(args[0]);
        let word = |index: usize| layout::word_of(args[index], &Type::U256);
        let number = |word: B256| Term::int(BigInt::from_bytes_be(Sign::Plus, &word.0));
        Some(match self {
            Function::Literal(bytes) => bytes_number(bytes),
            Function::Length => Term::int(bytes()?.len()),
            Function::Byte => Term::int(*bytes()?.get(usize::try_from(word(1)?).ok()?)?),
            Function::Encode { packed, types } => {
                bytes_number(&layout::encode(types, *packed, args)?)
            }
            Function::Keccak => number(keccak256(bytes()?)),
            Function::Sha256 => number(revm::precompile::crypto().sha256(&bytes()?).into()),
            Function::Signer => {
                let [hash, v, r, s] = [word(0)?, word(1)?, word(2)?, word(3)?];
                let parity = [27, 28].iter().position(|it| v == U256::from(*it));
                let signature = parity.map(|parity| Signature::new(r, s, parity == 1));
                let signer =
                    signature.and_then(|it| it.recover_address_from_prehash(&hash.into()).ok());
                number(signer.unwrap_or_default().into_word())
            }
            Function::Bits(op) => number(B256::from(match op {
                BinaryOp::BitOr => word(0)? | word(1)?,
                BinaryOp::BitXor => word(0)? ^ word(1)?,
                _ => word(0)? & word(1)?,
            })),
            Function::Inverse(..) => return None,
        })
    }
}

/// The value of a term that applies functions to nothing but constants.
fn computed(term: Term) -> Option<Term> {
    let node = term.node();
    let super::Op::Apply(function) = &node.op else {
        return term.is_constant().then_some(term);
    };
    let args: Option<Vec<Term>> = node.args.iter().map(|arg| computed(*arg)).collect();
    function.compute(&args?)
}

/// The bytes after a leading 1, less one, so that the empty string is zero.
pub fn bytes_number(bytes: &[u8]) -> Term {
    Term::int(BigInt::from_bytes_be(Sign::Plus, &[&[1], bytes].concat()) - 1)
}

pub fn bytes_of(number: Term) -> Option<Vec<u8>> {
    let (sign, digits) = (number.as_int()? + BigInt::from(1)).to_bytes_be();
    (sign == Sign::Plus && digits[0] == 1).then(|| digits[1..].to_vec())
}
