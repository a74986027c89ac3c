//! Types with unknown parts, and their unification.

use super::applied::{Head, show};
use super::fallback::{Use, Uses};
use crate::limits::INFERRED_PARTS;
use alloy_primitives::U256;
use prisma_ir::{GenericArgument, IntType, Type};
use std::collections::HashMap;
use std::rc::Rc;
use std::sync::Arc;

#[derive(Clone, Debug)]
pub enum Ty {
    Known(Type),
    Array(Rc<Ty>, usize),
    Vec(Rc<Ty>),
    Option(Rc<Ty>),
    Sealed(Rc<Ty>),
    Tuple(Rc<[Ty]>),
    /// Any other generic type, and an array whose length is a parameter.
    Applied(Head, Rc<[Ty]>),
    /// The argument for a const parameter.
    Const(U256, Type),
    Variable(usize),
    /// Of an expression whose error is reported. It fits everywhere.
    Error,
}

/// What a variable may become, and becomes by default. Each class narrows the ones before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Class {
    /// No default.
    Any,
    /// Any type, or else unit: the type of code that never finishes, or of an unused value.
    Unused,
    /// Any integer type, or else the [fallback](super::fallback) for its uses.
    Integer,
    /// Any integer type, or else `usize`.
    Size,
    /// Any integer type, or else `I256`.
    Negative,
}

#[derive(Default)]
pub struct Inference {
    variables: Vec<Variable>,
    uses: Vec<(Ty, Use)>,
    /// Each with the type that it is taken of, and its result.
    projections: Vec<(Projection, Ty, Ty)>,
    tainted: bool,
    pub(super) defined: HashMap<(Head, Vec<GenericArgument>), Type>,
}

/// What the variables are at one moment.
pub struct Snapshot(Vec<Variable>);

/// The result of a method of integers, whose type follows from the receiver's.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Projection {
    /// The unsigned type of the same width.
    Unsigned,
    /// A number of bits.
    BitCount,
}

impl Projection {
    /// `None` leaves it to the context.
    pub fn of(self, ty: &Type) -> Option<Type> {
        let int = ty.as_int()?;
        Some(Type::Int(match self {
            Projection::Unsigned if int.signed => IntType::new(false, int.bits),
            Projection::Unsigned => int,
            Projection::BitCount => int.is_primitive().then_some(IntType::U32)?,
        }))
    }
}

#[derive(Clone)]
enum Variable {
    Open(Class),
    Bound(Ty),
    /// The mark of a generic parameter, with its argument. Code that has a value of such a type
    /// sees the members of its bounds, and not those of the argument.
    Parameter(Ty),
}

impl From<&Type> for Ty {
    fn from(ty: &Type) -> Ty {
        Ty::Known(ty.clone().loaded())
    }
}

impl Ty {
    pub const BOOL: Ty = Ty::Known(Type::Bool);

    pub fn unit() -> Ty {
        Ty::Known(Type::unit())
    }
}

impl Inference {
    pub fn fresh(&mut self, class: Class) -> Ty {
        self.variables.push(Variable::Open(class));
        Ty::Variable(self.variables.len() - 1)
    }

    /// Another name for `ty`, which [`Inference::settle`] can later make short.
    pub fn alias(&mut self, ty: Ty) -> Ty {
        self.variables.push(Variable::Bound(ty));
        Ty::Variable(self.variables.len() - 1)
    }

    pub fn settle(&mut self, alias: &Ty, ty: Ty) {
        if let Ty::Variable(variable) = alias {
            self.variables[*variable] = Variable::Bound(ty);
        }
    }

    /// `argument`, marked as a generic parameter.
    pub fn parameter(&mut self, argument: Ty) -> Ty {
        self.variables.push(Variable::Parameter(argument));
        Ty::Variable(self.variables.len() - 1)
    }

    pub fn is_parameter(&self, ty: &Ty) -> bool {
        self.mark(ty).is_some()
    }

    pub fn is_same_parameter(&self, left: &Ty, right: &Ty) -> bool {
        self.mark(left)
            .is_some_and(|it| Some(it) == self.mark(right))
    }

    pub fn has_parameter(&self, ty: &Ty) -> bool {
        self.parts(ty).into_iter().any(|it| self.is_parameter(it))
    }

    fn mark<'t>(&'t self, mut ty: &'t Ty) -> Option<usize> {
        loop {
            let &Ty::Variable(variable) = ty else {
                return None;
            };
            match &self.variables[variable] {
                Variable::Open(_) => return None,
                Variable::Bound(bound) => ty = bound,
                Variable::Parameter(_) => return Some(variable),
            }
        }
    }

    pub fn snapshot(&self) -> Snapshot {
        Snapshot(self.variables.clone())
    }

    pub fn roll_back(&mut self, snapshot: Snapshot) {
        self.variables = snapshot.0;
    }

    /// Whether nothing is known of a type.
    pub fn is_open(&self, ty: &Ty) -> bool {
        matches!(self.follow(ty), Ty::Variable(_)) && !self.is_integer(ty)
    }

    /// Whether two types are surely one.
    pub fn is_same(&self, left: &Ty, right: &Ty) -> bool {
        match (self.known(left), self.known(right)) {
            (Some(left), Some(right)) => left == right,
            _ => {
                self.open_parts(left) == self.open_parts(right)
                    && self.describe(left) == self.describe(right)
            }
        }
    }

    /// The integers in a type that would be `i32`s to Rust if nothing more were learned of them.
    pub fn open_integers(&self, ty: &Ty) -> Vec<Ty> {
        let is_plain = |&it: &usize| {
            matches!(self.class(it), Class::Integer | Class::Negative)
                && self.uses_of(it).mean_i32()
        };
        self.open_parts(ty)
            .into_iter()
            .filter(is_plain)
            .map(Ty::Variable)
            .collect()
    }

    /// Gives the integers in a type their defaults ahead of the others.
    pub fn take_defaults(&mut self, ty: &Ty) {
        for variable in self.open_parts(ty) {
            if self.class(variable) >= Class::Integer {
                let mut uses = self.uses_of(variable);
                uses.add(Use::Measured);
                self.take_default(variable, &uses);
            }
        }
    }

    fn uses_of(&self, variable: usize) -> Uses {
        let mut uses = Uses::default();
        let own = self
            .uses
            .iter()
            .filter(|(ty, _)| self.open_parts(ty).contains(&variable));
        own.for_each(|(_, used)| uses.add(*used));
        uses
    }

    /// Records a use of the integers in `ty`.
    pub fn note(&mut self, ty: &Ty, used: Use) {
        self.uses.push((ty.clone(), used));
    }

    /// Records that `result` follows from `source`, which is not known yet.
    pub fn project(&mut self, projection: Projection, source: &Ty, result: &Ty) {
        self.projections
            .push((projection, source.clone(), result.clone()));
    }

    /// Gives each variable that is left its default. Tells which of `types` were such a variable,
    /// and how they are used.
    pub fn solve(&mut self, types: &[Ty]) -> std::vec::IntoIter<(usize, Uses)> {
        let projections = std::mem::take(&mut self.projections);
        // An unsigned type is its own projection, so the result may decide it.
        for (projection, source, result) in &projections {
            if *projection == Projection::Unsigned && !self.is_signed(source) {
                self.unify(source, result);
            }
        }
        let mut uses = vec![Uses::default(); self.variables.len()];
        for (ty, used) in &self.uses {
            for variable in self.open_parts(ty) {
                uses[variable].add(*used);
            }
        }
        let defaulted = types
            .iter()
            .enumerate()
            .filter_map(|(at, ty)| match self.follow(ty) {
                Ty::Variable(variable) => Some((at, uses[*variable].clone())),
                _ => None,
            });
        let defaulted: Vec<_> = defaulted.collect();
        for (projection, source, result) in &projections {
            if let Ty::Variable(variable) = *self.follow(source) {
                self.take_default(variable, &uses[variable]);
            }
            if let Some(ty) = self.known(source).and_then(|it| projection.of(&it)) {
                self.unify(result, &Ty::Known(ty));
            }
        }
        for (variable, uses) in uses.iter().enumerate() {
            self.take_default(variable, uses);
        }
        defaulted.into_iter()
    }

    fn take_default(&mut self, variable: usize, uses: &Uses) {
        self.variables[variable] = Variable::Bound(Ty::Known(match self.class(variable) {
            Class::Any => return,
            Class::Unused => Type::unit(),
            Class::Integer => uses.fallback(),
            Class::Size => Type::USIZE,
            Class::Negative => Type::Int(IntType::I256),
        }));
    }

    fn is_signed(&self, ty: &Ty) -> bool {
        match self.follow(ty) {
            Ty::Variable(variable) => self.class(*variable) == Class::Negative,
            other => matches!(other, Ty::Known(Type::Int(int)) if int.signed),
        }
    }

    /// The type of an expression that has an error, perhaps one reported at a declaration.
    pub fn taint(&mut self) -> Ty {
        self.tainted = true;
        Ty::Error
    }

    pub fn is_tainted(&self) -> bool {
        self.tainted
    }

    /// The outermost layer of a type. Arrays, `Vec`s, `Option`s and tuples never come back as `Known`.
    pub fn open(&self, ty: &Ty) -> Ty {
        match self.follow(ty) {
            Ty::Known(Type::Array(element, length)) => {
                Ty::Array(Rc::new((&**element).into()), *length)
            }
            Ty::Known(Type::Vec(element)) => Ty::Vec(Rc::new((&**element).into())),
            Ty::Known(Type::Sealed(secret)) => Ty::Sealed(Rc::new((&**secret).into())),
            Ty::Known(Type::Tuple(parts)) => Ty::Tuple(parts.iter().map(Ty::from).collect()),
            Ty::Known(ty) if let Some(payload) = ty.as_option() => {
                Ty::Option(Rc::new(payload.into()))
            }
            whole @ Ty::Applied(head, arguments) => self.open_applied(whole, head, arguments),
            other => other.clone(),
        }
    }

    pub fn known(&self, ty: &Ty) -> Option<Type> {
        self.known_within(ty, &mut { INFERRED_PARTS })
    }

    pub fn is_integer(&self, ty: &Ty) -> bool {
        match self.follow(ty) {
            Ty::Variable(variable) => self.class(*variable) >= Class::Integer,
            other => matches!(other, Ty::Known(Type::Int(_))),
        }
    }

    /// Narrows a variable to `class`. For any other type, tells whether it is of that class.
    pub fn narrow(&mut self, ty: &Ty, class: Class) -> bool {
        match self.follow(ty).clone() {
            Ty::Variable(variable) => {
                self.variables[variable] = Variable::Open(self.class(variable).max(class));
                true
            }
            Ty::Known(Type::Int(_)) | Ty::Error => true,
            _ => class < Class::Integer,
        }
    }

    pub fn unify(&mut self, left: &Ty, right: &Ty) -> bool {
        self.unify_within(left, right, &mut { INFERRED_PARTS })
    }

    /// As a message shows it.
    pub fn describe(&self, ty: &Ty) -> String {
        self.describe_within(ty, &mut 32)
    }

    pub(super) fn follow<'t>(&'t self, mut ty: &'t Ty) -> &'t Ty {
        while let Ty::Variable(variable) = ty
            && let Variable::Bound(bound) | Variable::Parameter(bound) = &self.variables[*variable]
        {
            ty = bound;
        }
        ty
    }

    fn class(&self, variable: usize) -> Class {
        match self.variables[variable] {
            Variable::Open(class) => class,
            Variable::Bound(_) | Variable::Parameter(_) => Class::Any,
        }
    }

    /// The variables in a type that are not bound.
    fn open_parts(&self, ty: &Ty) -> Vec<usize> {
        let open = self
            .parts(ty)
            .into_iter()
            .filter_map(|it| match self.follow(it) {
                Ty::Variable(variable) => Some(*variable),
                _ => None,
            });
        open.collect()
    }

    /// A type and those that it is written with, as far as they are not `Known`.
    fn parts<'t>(&'t self, ty: &'t Ty) -> Vec<&'t Ty> {
        let (mut pending, mut found) = (vec![ty], Vec::new());
        while let Some(ty) = pending.pop().filter(|_| found.len() < INFERRED_PARTS) {
            found.push(ty);
            match self.follow(ty) {
                Ty::Array(part, _) | Ty::Vec(part) | Ty::Option(part) | Ty::Sealed(part) => {
                    pending.push(part)
                }
                Ty::Tuple(parts) | Ty::Applied(_, parts) => pending.extend(parts.iter()),
                _ => {}
            }
        }
        found
    }

    pub(super) fn known_within(&self, ty: &Ty, fuel: &mut usize) -> Option<Type> {
        *fuel = fuel.checked_sub(1)?;
        Some(match self.follow(ty) {
            Ty::Known(ty) => ty.clone(),
            Ty::Array(element, length) => {
                Type::Array(Arc::new(self.known_within(element, fuel)?), *length)
            }
            Ty::Vec(element) => Type::Vec(Arc::new(self.known_within(element, fuel)?)),
            Ty::Option(payload) => Type::option(self.known_within(payload, fuel)?),
            Ty::Sealed(secret) => Type::Sealed(Arc::new(self.known_within(secret, fuel)?)),
            Ty::Tuple(parts) => Type::Tuple(
                parts
                    .iter()
                    .map(|part| self.known_within(part, fuel))
                    .collect::<Option<_>>()?,
            ),
            Ty::Applied(head, arguments) => {
                self.apply(head, self.arguments_within(arguments, fuel)?)?
            }
            Ty::Const(..) | Ty::Variable(_) | Ty::Error => return None,
        })
    }

    fn unify_within(&mut self, left: &Ty, right: &Ty, fuel: &mut usize) -> bool {
        let Some(rest) = fuel.checked_sub(1) else {
            return false;
        };
        *fuel = rest;
        match (self.follow(left).clone(), self.follow(right).clone()) {
            (Ty::Known(left), Ty::Known(right)) => left == right,
            (Ty::Variable(left), Ty::Variable(right)) if left == right => true,
            // The newer one points at the older, which keeps the paths short.
            (Ty::Variable(left), Ty::Variable(right)) => {
                self.bind(left.max(right), Ty::Variable(left.min(right)))
            }
            (Ty::Variable(variable), other) => {
                self.bind(variable, self.mark(right).map_or(other, Ty::Variable))
            }
            (other, Ty::Variable(variable)) => {
                self.bind(variable, self.mark(left).map_or(other, Ty::Variable))
            }
            (Ty::Const(left, _), Ty::Const(right, _)) => left == right,
            (left, right) => match (self.open(&left), self.open(&right)) {
                (Ty::Error, _) | (_, Ty::Error) => true,
                (Ty::Known(left), Ty::Known(right)) => left == right,
                (Ty::Applied(..), _) | (_, Ty::Applied(..)) => {
                    match (self.applied(&left), self.applied(&right)) {
                        (Some((head, left)), Some((other_head, right))) => {
                            head == other_head
                                && left
                                    .iter()
                                    .zip(&right)
                                    .all(|(a, b)| self.unify_within(a, b, fuel))
                        }
                        _ => false,
                    }
                }
                (Ty::Array(left, length), Ty::Array(right, other_length)) => {
                    length == other_length && self.unify_within(&left, &right, fuel)
                }
                (Ty::Vec(left), Ty::Vec(right))
                | (Ty::Option(left), Ty::Option(right))
                | (Ty::Sealed(left), Ty::Sealed(right)) => self.unify_within(&left, &right, fuel),
                (Ty::Tuple(left), Ty::Tuple(right)) => {
                    let mut pairs = left.iter().zip(right.iter());
                    left.len() == right.len() && pairs.all(|(a, b)| self.unify_within(a, b, fuel))
                }
                _ => false,
            },
        }
    }

    fn bind(&mut self, variable: usize, ty: Ty) -> bool {
        let fits = self.narrow(&ty, self.class(variable));
        if fits {
            self.variables[variable] = Variable::Bound(ty);
        }
        fits
    }

    fn describe_within(&self, ty: &Ty, fuel: &mut usize) -> String {
        let Some(rest) = fuel.checked_sub(1) else {
            return "..".into();
        };
        *fuel = rest;
        match self.follow(ty) {
            Ty::Known(ty) => ty.to_string(),
            Ty::Array(element, length) => {
                format!("[{}; {length}]", self.describe_within(element, fuel))
            }
            Ty::Vec(element) => format!("Vec<{}>", self.describe_within(element, fuel)),
            Ty::Option(payload) => format!("Option<{}>", self.describe_within(payload, fuel)),
            Ty::Sealed(secret) => format!("Sealed<{}>", self.describe_within(secret, fuel)),
            Ty::Tuple(parts) => {
                let parts: Vec<String> = parts
                    .iter()
                    .map(|it| self.describe_within(it, fuel))
                    .collect();
                format!("({})", parts.join(", "))
            }
            Ty::Applied(head, arguments) => show(
                head,
                &Vec::from_iter(arguments.iter().map(|it| self.describe_within(it, fuel))),
            ),
            Ty::Const(value, ty) => GenericArgument::Const(*value, ty.clone()).to_string(),
            _ if self.is_integer(ty) => "{integer}".into(),
            _ => "_".into(),
        }
    }
}
