//! The built-in functions.

use super::Run;
use super::callouts::Callout;
use crate::layout::{self, Value};
use crate::logic::{Function, Term};
use crate::model::BALANCE;
use prisma_ir::{Builtin, Expr, Type};

/// A sorted list or a part of a `Vec` is known exactly up to this length.
const MAX_EXACT: usize = 5;

impl Run<'_> {
    pub(super) fn builtin(&mut self, expr: &Expr, builtin: Builtin, operands: &[Expr]) -> Value {
        let args = self.exprs(operands);
        let types: Vec<Type> = operands.iter().map(|it| it.ty.clone()).collect();
        if self.frame.is_exact {
            self.require(layout::all_fit(&types, &args));
        }
        let name = format!("`{}`", builtin.name());
        let word = match builtin {
            Builtin::Keccak256 => Function::Keccak.of(&args),
            Builtin::Sha256 => Function::Sha256.of(&args),
            Builtin::AbiEncode | Builtin::AbiEncodePacked => {
                let packed = builtin == Builtin::AbiEncodePacked;
                match types[..] {
                    [Type::Bytes | Type::String] if packed => args[0],
                    _ if args.iter().any(|it| it.is_table()) => {
                        return self
                            .approximate("the encoding of a `Vec` or a long array", &expr.ty);
                    }
                    _ => Function::Encode { packed, types }.of(&args),
                }
            }
            Builtin::AbiDecode => {
                let value = self.approximate(&name, &expr.ty);
                self.require(Term::flag());
                return value;
            }
            Builtin::Sort => return self.sorted(args, &expr.ty),
            Builtin::Slice if expr.ty != Type::Bytes => return self.part_of(&args, &expr.ty),
            Builtin::Slice => {
                self.require(args[2].within(args[1], Function::Length.of(&args[..1])));
                return self.edited_bytes(args[2] - args[1]);
            }
            Builtin::LeadingZeros => (0..256).fold(Term::int(256_usize), |fewer, bit: usize| {
                let is_below = args[0].below(Term::power_of_two(bit));
                is_below.choose(fewer, Term::int(255 - bit))
            }),
            Builtin::Decimal => return self.approximate("`format!`", &expr.ty),
            Builtin::Ecrecover | Builtin::EcrecoverOrZero => {
                let signer = Function::Signer.of(&args);
                if builtin == Builtin::Ecrecover {
                    self.require(!signer.is_zero());
                }
                signer
            }
            Builtin::AddMod | Builtin::MulMod | Builtin::MulDiv => {
                self.require(!args[2].is_zero());
                match builtin {
                    Builtin::AddMod => (args[0] + args[1]).modulo(args[2]),
                    Builtin::MulMod => (args[0] * args[1]).modulo(args[2]),
                    _ => {
                        let quotient = (args[0] * args[1]).divided_by(args[2]);
                        self.require(quotient.below(Term::power_of_two(256)));
                        quotient
                    }
                }
            }
            Builtin::BalanceOf => self.balance_of(args[0]),
            Builtin::HasCode => self.ask_for_code(args[0]),
            Builtin::CodeHash | Builtin::BlockHash => return self.approximate(&name, &expr.ty),
            Builtin::Calldata => match self.message.data {
                Some(data) => data,
                None => return self.approximate(&name, &expr.ty),
            },
            Builtin::RawCall => {
                return self.raw_call(Callout::new(expr, args[0], args[1]), args[2], operands);
            }
            Builtin::StaticCall => {
                let callout = Callout {
                    is_static: true,
                    ..Callout::new(expr, args[0], Term::ZERO)
                };
                return self.raw_call(callout, args[1], operands);
            }
            Builtin::Channel(_) => unreachable!("normal form has no channels"),
            Builtin::Create(_) => return self.unmodelled("the creation of a contract", &expr.ty),
        };
        vec![word]
    }

    fn sorted(&mut self, mut list: Value, ty: &Type) -> Value {
        let length = layout::length(&list, ty).expect("the IR is well typed");
        self.exact_if_short(length, ty, "sorting a long list", || {
            let at = |index| layout::element(&list, ty, Term::int(index))[0];
            let mut items: Vec<Term> = (0..MAX_EXACT).map(at).collect();
            for right in (1..MAX_EXACT).flat_map(|last| (1..=last).rev()) {
                let (a, b) = (items[right - 1], items[right]);
                let swaps = Term::int(right).below(length) & b.below(a);
                (items[right - 1], items[right]) = (swaps.choose(b, a), swaps.choose(a, b));
            }
            for (index, item) in items.into_iter().enumerate() {
                layout::set_element(&mut list, ty, Term::int(index), &[item]);
            }
            list
        })
    }

    fn part_of(&mut self, args: &[Term], ty: &Type) -> Value {
        let [ref list @ .., start, end] = *args else {
            unreachable!("the IR is well typed");
        };
        self.require(end.within(start, list[0]));
        self.exact_if_short(end - start, ty, "a long part of a `Vec`", || {
            let at = |index| layout::element(list, ty, start + Term::int(index));
            let mut part = layout::aggregate(ty, (0..MAX_EXACT).map(at).collect());
            part[0] = end - start;
            part
        })
    }

    /// Of a long list, only the length is known.
    fn exact_if_short(
        &mut self,
        length: Term,
        ty: &Type,
        what: &str,
        exact: impl FnOnce() -> Value,
    ) -> Value {
        let long = |run: &mut Self| {
            let mut list = run.approximate(what, ty);
            if let Type::Vec(_) = ty {
                list[0] = length;
            }
            list
        };
        self.branch(length.at_most(Term::int(MAX_EXACT)), |_| exact(), long)
    }

    pub fn balance_of(&self, account: Term) -> Term {
        let is_this = account.equals(self.model.this);
        is_this.choose(self.slot(BALANCE), self.state.world.ether.select(account))
    }
}
