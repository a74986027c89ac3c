//! Calls of the program's own functions, and of other accounts.

use super::places::grows;
use super::{Feature, Function, Generator, Home, Power};
use prisma_ir::Type;

/// Keeps what a transaction evaluates far from the gas limit.
const MAX_COST: usize = 600;

impl Generator {
    /// A call that gives `ty`, or anything.
    pub(super) fn call(&mut self, ty: Option<&Type>) -> Option<String> {
        let callable = self
            .functions
            .iter()
            .chain(&self.remote)
            .filter(|function| {
                ty.is_none_or(|ty| *ty == function.returns)
                    && self.may(function.power)
                    && self.scope.cost + self.scope.rounds * function.cost <= MAX_COST
            });
        let function = self.pick_from(callable.cloned().collect())?;
        self.scope.cost += self.scope.rounds * function.cost;
        let callee = match &function.home {
            Home::Module => String::new(),
            Home::Borrower => {
                let lent = self.lent(&function.parameters[0])?;
                let others = function.parameters[1..]
                    .iter()
                    .map(|ty| format!(", {}", self.hinted(ty)));
                return Some(format!(
                    "{}(&mut {lent}{})",
                    function.name,
                    others.collect::<String>()
                ));
            }
            Home::Dapp => "self.".into(),
            Home::Struct { ty, mutates: true } => {
                // A guard would need a value for the other branch, so this may be out of range.
                format!("{}.", self.place_of(true, ty)?.text)
            }
            Home::Struct { ty, mutates: false } => format!("{}.", self.expr(ty)),
            Home::Interface { payable: true } if self.chance(70) => {
                format!("Remote::at({}).paying({}).", self.account(), self.amount())
            }
            Home::Interface { .. } => format!("Remote::at({}).", self.account()),
        };
        Some(format!(
            "{callee}{}({})",
            function.name,
            self.arguments(&function)
        ))
    }

    fn lent(&mut self, ty: &Type) -> Option<String> {
        if !ty.contains_map() {
            return Some(self.place_of(true, ty)?.text);
        }
        let fields = self.fields.iter().filter(|_| self.may(Power::Write));
        let maps = fields
            .chain(&self.scope.locals)
            .filter(|it| it.mutable && it.ty == *ty);
        self.pick_from(maps.map(|it| it.name.clone()).collect())
    }

    /// Takes an element of type `ty`, or of any type, from a `Vec`.
    pub(super) fn pop(&mut self, ty: Option<&Type>) -> Option<String> {
        let mut place = self.place(true, |list| {
            grows(list) && (ty.is_none() || list.element() == ty)
        })?;
        place.require(1);
        Some(self.guarded_value(
            &place,
            &format!("{}.pop().unwrap()", place.text),
            place.ty.element()?,
        ))
    }

    pub(super) fn payment(&mut self) -> Option<String> {
        if !self.has(Feature::Transfers) || !self.may(Power::Write) {
            return None;
        }
        let (to, amount) = (self.account(), self.amount());
        if self.chance(60) {
            return Some(format!("{to}.transfer({amount});\n"));
        }
        let data = self.expr(&Type::Bytes);
        let success = self.declare(&Type::Bool, false);
        let answer = if self.chance(50) {
            self.declare(&Type::Bytes, false)
        } else {
            "_".into()
        };
        Some(format!(
            "let ({success}, {answer}) = {to}.call({amount}, {data});\n"
        ))
    }

    fn arguments(&mut self, function: &Function) -> String {
        let arguments = function
            .parameters
            .iter()
            .enumerate()
            .map(|(index, ty)| match index {
                0 if function.recursive && self.scope.recursive => "fuel - 1".into(),
                0 if function.recursive => format!("{} % 3 + 1", self.expr(ty)),
                // A compiler may pass a variable in place, and must then mind who else changes it.
                _ if !ty.is_word() && self.chance(60) => self.leaf(ty),
                _ => self.hinted(ty),
            });
        arguments.collect::<Vec<_>>().join(", ")
    }

    pub(super) fn account(&mut self) -> String {
        if self.chance(80) {
            "sender()".into()
        } else {
            self.expr(&Type::Address)
        }
    }

    pub(super) fn amount(&mut self) -> String {
        match self.rng.u8(..6) {
            _ if self.reckless() => self.expr(&Type::U256),
            0 => "0".into(),
            _ if self.has_instances => "value() / 2".into(),
            1 => "balance()".into(),
            2..=3 => "balance() / 2".into(),
            _ => format!("{} & balance()", self.expr(&Type::U256)),
        }
    }
}
