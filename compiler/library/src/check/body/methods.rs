//! The methods of the built-in types.

use super::flatten::effect;
use super::inference::{Class, Ty};
use super::patterns::within_range;
use super::places::{Located, Operand};
use super::{Body, Typed};
use crate::check::names::Item;
use crate::ir::{
    Access, BinaryOp, Builtin, Expr, ExprKind, Panic, Place, Stmt, Type, Value, fold_binary,
};
use crate::syntax::{bare, name_of};
use alloy_primitives::U256;

const INTEGER: &[&str] = &[
    "min",
    "max",
    "pow",
    "is_zero",
    "wrapping_add",
    "wrapping_sub",
    "wrapping_mul",
];
const ARRAY: &[&str] = &["len", "is_empty", "contains"];
const GROWABLE: &[&str] = &["len", "is_empty", "contains", "push", "pop", "clear"];
const STRING: &[&str] = &[
    "len",
    "is_empty",
    "clear",
    "as_bytes",
    "to_string",
    "to_owned",
];
const ADDRESS: &[&str] = &["transfer", "call", "static_call", "is_zero"];

impl Body<'_, '_> {
    pub(super) fn method_call(&mut self, call: &syn::ExprMethodCall) -> Option<Typed> {
        if let Some(turbofish) = &call.turbofish {
            return self.fail(
                turbofish,
                "contract functions take no type arguments",
                "convert with `as`",
            );
        }
        if self.is_split_self(&call.receiver) {
            return self.own_call(call);
        }
        if let syn::Expr::Range(range) = bare(&call.receiver) {
            if call.method == "contains" {
                return self.range_contains(call, range);
            }
            return self.fail(
                &call.method,
                format!("a range has no method `{}` here", name_of(&call.method)),
                "it has `contains`, and in `for` also `rev`; for anything else write a `while` loop",
            );
        }
        let (receiver, amount) = self.receiver(&call.receiver)?;
        let name = name_of(&call.method);
        let available = match self.inference.open(receiver.ty()) {
            Ty::Interface(interface) => {
                let target = self.read(&call.receiver, receiver)?.expr;
                return self.external_call(call, interface, target, amount);
            }
            Ty::Known(ty)
                if let Some(Item::Function(function)) = self.associated_item(&ty, &name) =>
            {
                return self.value_call(call, receiver, function);
            }
            Ty::Array(..) => ARRAY,
            Ty::Vec(_) | Ty::Known(Type::Bytes) => GROWABLE,
            Ty::Known(Type::String) => STRING,
            Ty::Known(Type::Address) => ADDRESS,
            Ty::Known(Type::FixedBytes(_)) => &["is_zero"],
            ty if self.inference.is_integer(&ty) => INTEGER,
            _ => &[],
        };
        if !available.contains(&name.as_str()) && name != "clone" && name != "into" {
            let help = self.method_help(&name, receiver.ty(), available);
            return self.refuse(
                &call.method,
                receiver.ty(),
                &format!("has no method `{name}`"),
                &help,
            );
        }
        self.require_built_in_method(&call.method, receiver.ty())?;
        match name.as_str() {
            "len" | "is_empty" | "contains" | "push" | "pop" | "clear" => {
                self.collection_method(call, &name, receiver)
            }
            _ => {
                let value = self.read(&call.receiver, receiver)?;
                self.value_method(call, &name, value)
            }
        }
    }

    /// The receiver, and the amount if it is `Interface::at(..).paying(amount)`.
    fn receiver(&mut self, written: &syn::Expr) -> Option<(Operand, Option<Expr>)> {
        match bare(written) {
            syn::Expr::MethodCall(call)
                if call.method == "paying" && is_interface_at(&call.receiver) =>
            {
                let target = self.operand(&call.receiver)?;
                if !matches!(target.ty(), Ty::Interface(_)) {
                    return self.refuse(
                        &call.method,
                        target.ty(),
                        "cannot be paid this way",
                        "use an `#[interface]`",
                    );
                }
                Some((
                    target,
                    self.arguments(&call.method, &call.args, &[Type::U256])?
                        .pop(),
                ))
            }
            _ => Some((self.operand(written)?, None)),
        }
    }

    fn method_help(&self, name: &str, ty: &Ty, available: &[&str]) -> String {
        let declarations = self.checker.declarations;
        let ty = self.lower(ty);
        let own = declarations
            .declaration_of(&ty)
            .into_iter()
            .flat_map(|it| declarations[it].items.keys());
        let otherwise = match name {
            _ if matches!(ty, Type::Map(..)) => {
                "read and write `map[key]`, which is zero until written".into()
            }
            "iter" | "iter_mut" | "into_iter" => "write a `for` loop".into(),
            _ if available.is_empty() => "write a `#[co]` function".into(),
            _ => format!("it has `{}`", available.join("`, `")),
        };
        self.checker.errors.suggest(
            name,
            own.map(String::as_str).chain(available.iter().copied()),
            &otherwise,
        )
    }

    fn collection_method(
        &mut self,
        call: &syn::ExprMethodCall,
        name: &str,
        receiver: Operand,
    ) -> Option<Typed> {
        let element = self.element_type(receiver.ty());
        if let "contains" | "push" = name {
            let [item] = self.exactly(&call.method, &call.args, "item")?;
            if name == "contains" {
                return self.contains(&call.receiver, receiver, item);
            }
            let place = self.require_mutable(&call.receiver, receiver)?.place;
            return Some(effect(vec![Stmt::Push(
                place,
                self.expect(item, &element?),
            )]));
        }
        let [] = self.exactly(&call.method, &call.args, "")?;
        Some(match name {
            "len" => self.length(receiver).into(),
            "is_empty" => is_zero(self.length(receiver)).into(),
            _ => match self.require_mutable(&call.receiver, receiver)? {
                Located { place, .. } if name == "pop" => {
                    self.typed(ExprKind::Pop(place), element?)
                }
                Located { place, ty, .. } => {
                    effect(vec![Stmt::Assign(place, Expr::zero(self.lower(&ty)))])
                }
            },
        })
    }

    fn range_contains(
        &mut self,
        call: &syn::ExprMethodCall,
        range: &syn::ExprRange,
    ) -> Option<Typed> {
        let [item] = self.exactly(&call.method, &call.args, "item")?;
        let ty = self.fresh(range, Class::Integer);
        let mut out = Vec::new();
        let [start, end, item] =
            [range.start.as_deref(), range.end.as_deref(), Some(item)].map(|it| {
                let value = self.expect(it?, &ty);
                Some(self.locals.repeatable("operand", value, &mut out))
            });
        let condition = within_range(&item?, start, end, range.limits);
        Some(Expr::block(out, condition.unwrap_or_else(|| Expr::bool(true))).into())
    }

    fn length(&mut self, receiver: Operand) -> Expr {
        let Located {
            mut setup,
            place,
            ty,
            ..
        } = self.locate(receiver);
        let ty = self.lower(&ty);
        let Type::Array(_, length) = ty else {
            return Expr::block(setup, Expr::new(ExprKind::Length(place), Type::U256));
        };
        // The length is known, but the indices on the way must still be evaluated and checked.
        if place
            .path
            .iter()
            .any(|access| !matches!(access, Access::Member(_)))
        {
            setup.push(Stmt::Eval(first_word(place, &ty)));
        }
        Expr::block(setup, Expr::number(length, Type::U256))
    }

    fn value_method(
        &mut self,
        call: &syn::ExprMethodCall,
        name: &str,
        value: Typed,
    ) -> Option<Typed> {
        let (callee, arguments) = (&call.method, &call.args);
        let Typed { expr, ty } = value;
        match name {
            "transfer" => {
                self.require_chain(callee, "`transfer`");
                let amount = self.arguments(callee, arguments, &[Type::U256])?.pop()?;
                Some(effect(vec![Stmt::Transfer { to: expr, amount }]))
            }
            "call" | "static_call" => {
                self.require_chain(callee, &format!("`{name}`"));
                let builtin = if name == "call" {
                    Builtin::RawCall
                } else {
                    Builtin::StaticCall
                };
                let mut operands =
                    self.arguments(callee, arguments, &builtin.parameters()?[1..])?;
                operands.insert(0, expr);
                Some(Expr::builtin(builtin, operands).into())
            }
            "pow" => {
                let [exponent] = self.exactly(callee, arguments, "exponent")?;
                let exponent = self.unsigned(exponent);
                Some(Typed {
                    expr: self.power(expr, exponent),
                    ty,
                })
            }
            _ if INTEGER.contains(&name) && name != "is_zero" => {
                let [other] = self.exactly(callee, arguments, "other")?;
                let other = self.expect(other, &ty);
                Some(Typed {
                    expr: self.integer_method(name, expr, other),
                    ty,
                })
            }
            _ => {
                let [] = self.exactly(callee, arguments, "")?;
                Some(match name {
                    "is_zero" => is_zero(expr).into(),
                    "as_bytes" => expr.cast(Type::Bytes).into(),
                    "into" => {
                        let target = self.fresh(call, Class::Any);
                        self.convert_exactly(call, Typed { expr, ty }, target)
                    }
                    _ => Typed { expr, ty },
                })
            }
        }
    }

    fn integer_method(&mut self, name: &str, left: Expr, right: Expr) -> Expr {
        let keeps_left = match name {
            "wrapping_add" => return Expr::binary(BinaryOp::WrappingAdd, left, right),
            "wrapping_sub" => return Expr::binary(BinaryOp::WrappingSub, left, right),
            "wrapping_mul" => return Expr::binary(BinaryOp::WrappingMul, left, right),
            "min" => BinaryOp::Lt,
            _ => BinaryOp::Gt,
        };
        let mut out = Vec::new();
        let [left, right] = [left, right].map(|it| self.locals.repeatable("operand", it, &mut out));
        let condition = Expr::binary(keeps_left, left.clone(), right.clone());
        Expr::block(out, Expr::choose(condition, left, right))
    }

    /// By squaring. The last square is left out, so that it cannot overflow when the power does not.
    fn power(&mut self, base: Expr, exponent: Expr) -> Expr {
        let (ty, exponent_type) = (base.ty.clone(), exponent.ty.clone());
        if let (Ok(Value::Word(base)), Ok(Value::Word(exponent))) = (
            self.checker.evaluate(&base),
            self.checker.evaluate(&exponent),
        ) && let Ok(power) = constant_power(&ty, base, exponent)
        {
            return Expr::word(power, ty);
        }
        let mut out = Vec::new();
        let square = self.locals.declare("base", base, &mut out);
        let rest = self.locals.declare("exponent", exponent, &mut out);
        let power = self
            .locals
            .declare("power", Expr::number(1, ty.clone()), &mut out);
        let (one, zero) = (
            Expr::number(1, exponent_type.clone()),
            Expr::zero(exponent_type.clone()),
        );
        let bits = Expr::local(rest, exponent_type);
        let is_set = |bits: Expr| Expr::binary(BinaryOp::Ne, bits, zero.clone());
        let multiply = |local| {
            vec![Stmt::Update(
                Place::local(local),
                BinaryOp::Mul,
                Expr::local(square, ty.clone()),
            )]
        };
        let body = vec![
            Stmt::If(
                is_set(Expr::binary(BinaryOp::BitAnd, bits.clone(), one.clone())),
                multiply(power),
                Vec::new(),
            ),
            Stmt::Update(Place::local(rest), BinaryOp::Shr, one),
            Stmt::If(is_set(bits.clone()), multiply(square), Vec::new()),
        ];
        out.push(Stmt::While(self.new_label(), is_set(bits), body));
        Expr::block(out, Expr::local(power, ty))
    }
}

fn constant_power(ty: &Type, base: U256, exponent: U256) -> Result<U256, Panic> {
    (0..exponent.bit_len())
        .rev()
        .try_fold(U256::ONE, |power, bit| {
            let square = fold_binary(BinaryOp::Mul, ty, power, power)?;
            if exponent.bit(bit) {
                fold_binary(BinaryOp::Mul, ty, square, base)
            } else {
                Ok(square)
            }
        })
}

fn is_zero(value: Expr) -> Expr {
    let zero = Expr::zero(value.ty.clone());
    Expr::binary(BinaryOp::Eq, value, zero)
}

fn is_interface_at(written: &syn::Expr) -> bool {
    matches!(bare(written), syn::Expr::Call(call) if matches!(&*call.func,
        syn::Expr::Path(callee) if callee.path.segments.last().is_some_and(|it| it.ident == "at")))
}

/// The cheapest read that reaches into `place`.
fn first_word(place: Place, ty: &Type) -> Expr {
    let access = match ty {
        Type::Array(..) => Access::Index(Expr::zero(Type::U256)),
        Type::Map(key, _) => Access::Key(Expr::zero(key.key_word().clone())),
        Type::Tuple(_) | Type::Struct(_) => Access::Member(0),
        _ if ty.is_word() => return Expr::read(place, ty.clone()),
        _ => return Expr::new(ExprKind::Length(place), Type::U256),
    };
    let inner = access.ty(ty);
    first_word(place.then(access), inner)
}
