//! The signatures and bodies of functions.

use super::draft::{optional, or};
use super::instances::START;
use super::{Feature, Function, Generator, Home, Power, Scope, Variable};
use prisma_ir::Type;

/// Enough to leave the sixteen stack slots that the EVM can reach.
const MANY_PARAMETERS: usize = 19;

impl Generator {
    pub(super) fn signature(&mut self, home: Home, power: Power) -> Function {
        let parameters = if self.has(Feature::ManyLocals) && self.chance(3) {
            self.several(12, MANY_PARAMETERS, |this| this.ty_where(Type::is_word))
        } else {
            self.several(0, 4, Self::ty)
        };
        let returns = match parameters.first() {
            Some(first) if self.chance(25) => first.clone(),
            _ => self.results(),
        };
        Function {
            name: self.name("run"),
            home,
            power,
            parameters,
            returns,
            recursive: false,
            cost: 0,
        }
    }

    /// Writes a function, and lets later ones call it.
    pub(super) fn define(&mut self, function: Function, budget: usize) -> String {
        let text = self.body(&function, budget);
        self.functions.push(Function {
            cost: self.scope.cost,
            ..function
        });
        text
    }

    pub(super) fn body(&mut self, function: &Function, budget: usize) -> String {
        self.scope = Scope {
            power: function.power,
            returns: Some(function.returns.clone()),
            recursive: function.recursive,
            budget: self.rng.usize(budget / 4..=budget) / self.brevity,
            rounds: 1,
            ..Scope::default()
        };
        if let Home::Struct {
            ty: Type::Struct(def),
            mutates,
        } = &function.home
        {
            self.scope
                .locals
                .extend(def.members.iter().map(|(name, ty)| Variable {
                    name: format!("self.{name}"),
                    ty: ty.clone(),
                    mutable: *mutates,
                }));
        }
        let parameters =
            function
                .parameters
                .iter()
                .enumerate()
                .map(|(index, ty)| match self.rng.u8(..4) {
                    _ if function.recursive && index == 0 => "fuel: u8".into(),
                    _ if function.home == Home::Borrower && index == 0 => {
                        let name = self.name("v");
                        let (ty, mutable) = (ty.clone(), true);
                        let parameter = format!("{name}: &mut {ty}");
                        self.scope.locals.push(Variable {
                            name: format!("(*{name})"),
                            ty,
                            mutable,
                        });
                        parameter
                    }
                    0 => format!("mut {}: {ty}", self.declare(ty, true)),
                    1 if !ty.is_word() => format!("{}: &{ty}", self.declare(ty, false)),
                    _ => format!("{}: {ty}", self.declare(ty, false)),
                });
        let header = header(function, parameters.collect());
        let mut body = String::new();
        if function.recursive {
            body += &format!(
                "if fuel == 0 {{\nreturn {};\n}}\n",
                self.leaf(&function.returns)
            );
        }
        if function.name == "init" {
            body += &self.opening();
            // A constructor that always reverts would hide the whole program.
            if self.may_await() && self.chance(60) {
                body += &optional(&self.await_statement());
            }
        }
        if function.name.starts_with(START) {
            body += &self.several(0, 3, Self::statement).concat();
            body += &self.await_statement();
        }
        if self.has_channels && self.may(Power::Await) && self.chance(80) {
            body += &self.channel();
        }
        while self.scope.budget > 0 {
            body += &self.statement();
        }
        body += &self.observation();
        if function.name == "init"
            && self.has(Feature::Awaits)
            && (!self.may(Power::Await) || self.chance(30))
        {
            body += &optional(&self.endless_protocol());
        }
        if !function.returns.is_unit() {
            self.scope.budget = 8;
            body += &or(
                &self.hinted(&function.returns),
                &self.zero(&function.returns),
            );
        }
        format!("{header} {{\n{body}\n}}\n")
    }

    /// What constructors mostly do. It also keeps later code from finding every `Vec` empty.
    fn opening(&mut self) -> String {
        let mut text = format!("let {} = sender();\n", self.declare(&Type::Address, false));
        for field in self.fields.clone() {
            if !field.ty.contains_map() && self.chance(50) {
                let value = if self.small.contains(&field.name) {
                    self.small_value(&field.ty)
                } else {
                    self.leaf(&field.ty)
                };
                text += &optional(&format!("{} = {value};\n", field.name));
                // A field that is only written here can become an immutable.
                let is_fixed = self.chance(30);
                let same = self
                    .fields
                    .iter_mut()
                    .filter(|other| other.name == field.name);
                same.for_each(|field| field.mutable = !is_fixed);
            }
        }
        optional(&text)
    }
}

pub fn header(function: &Function, mut parameters: Vec<String>) -> String {
    let receiver = match function.home {
        Home::Module | Home::Borrower => None,
        Home::Struct { mutates, .. } => Some(mutates),
        _ => Some(function.power >= Power::Write),
    };
    parameters.splice(
        ..0,
        receiver.map(|mutates| if mutates { "&mut self" } else { "&self" }.into()),
    );
    let returns = if function.returns.is_unit() {
        String::new()
    } else {
        format!(" -> {}", function.returns)
    };
    format!("fn {}({}){returns}", function.name, parameters.join(", "))
}
