//! The built-in functions.

use super::Run;
use super::callouts::Callout;
use crate::layout::{self, Value};
use crate::logic::{Function, Term};
use crate::model::BALANCE;
use prisma_ir::{Builtin, Expr, Type};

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
            Builtin::Slice => {
                self.require(args[2].within(args[1], Function::Length.of(&args[..1])));
                return self.edited_bytes(args[2] - args[1]);
            }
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

    pub fn balance_of(&self, account: Term) -> Term {
        let is_this = account.equals(self.model.this);
        is_this.choose(self.slot(BALANCE), self.state.world.ether.select(account))
    }
}
