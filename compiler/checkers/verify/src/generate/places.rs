//! Variables and their parts.

use super::{Feature, Generator, Power, Variable};
use prisma_ir::Type;

pub struct Place {
    pub variable: String,
    pub text: String,
    pub ty: Type,
    /// Conditions under which each `Vec` on the way is long enough.
    guards: Vec<String>,
}

/// A variable, and the position of the part that is taken at each level.
type Route = (Variable, Vec<usize>);

impl Generator {
    /// A place whose type `suits`. Recent locals are the likeliest.
    pub(super) fn place(&mut self, writable: bool, suits: impl Fn(&Type) -> bool) -> Option<Place> {
        // A guard repeats its place, so the text grows exponentially with this.
        if self.scope.indexing > 2 {
            return None;
        }
        let fields = self.may(if writable { Power::Write } else { Power::Read });
        let fields = self.fields.iter().filter(|_| fields);
        let variables = self
            .constants
            .iter()
            .chain(fields)
            .chain(&self.scope.locals);
        let mut routes = Vec::new();
        for variable in variables.filter(|variable| variable.mutable || !writable) {
            collect(variable, &variable.ty, &mut Vec::new(), &suits, &mut routes);
        }
        if self.chance(30) {
            routes.drain(..routes.len().saturating_sub(3));
        }
        let (variable, positions) = self.pick_from(routes)?;
        let root = Place {
            text: variable.name.clone(),
            variable: variable.name,
            ty: variable.ty,
            guards: Vec::new(),
        };
        self.scope.indexing += 1;
        let place = positions
            .into_iter()
            .fold(root, |place, position| self.part(place, position));
        self.scope.indexing -= 1;
        Some(place)
    }

    pub(super) fn place_of(&mut self, writable: bool, ty: &Type) -> Option<Place> {
        self.place(writable, |other| other == ty)
    }

    /// A statement that uses `place`, mostly under the conditions that it needs.
    pub(super) fn guarded(&mut self, place: &Place, statement: &str) -> String {
        match self.guard(place) {
            Some(guard) => format!("if {guard} {{\n{statement}}}\n"),
            None => statement.into(),
        }
    }

    /// The same for an expression of type `ty`.
    pub(super) fn guarded_value(&mut self, place: &Place, value: &str, ty: &Type) -> String {
        match self.guard(place) {
            Some(guard) => format!("(if {guard} {{ {value} }} else {{ {} }})", self.literal(ty)),
            None => value.into(),
        }
    }

    fn guard(&mut self, place: &Place) -> Option<String> {
        (!place.guards.is_empty() && !self.reckless()).then(|| place.guards.join(" && "))
    }

    /// Whether to write something that is likely to fail.
    pub(super) fn reckless(&mut self) -> bool {
        self.has(Feature::Failures) && self.chance(7)
    }

    fn part(&mut self, mut place: Place, position: usize) -> Place {
        let access = match &place.ty {
            Type::Struct(def) => format!(".{}", def.members[position].0),
            Type::Tuple(_) => format!(".{position}"),
            Type::Map(key, _) if self.chance(50) => format!("[{}]", self.leaf(key)),
            Type::Map(key, _) => format!("[{}]", self.expr(key)),
            Type::Array(_, length) => format!("[{}]", self.index(*length)),
            _ => {
                let length = self.pick(&[1, 1, 2, 3]);
                place.require(length);
                match self.rng.u8(..4) {
                    0 => format!("[{}.len() - 1]", place.text),
                    _ => format!("[{}]", self.index(length)),
                }
            }
        };
        place.text += &access;
        place.ty = parts(&place.ty)[position].clone();
        place
    }

    fn index(&mut self, length: usize) -> String {
        let ty = self.unsigned_type();
        match self.rng.u8(..5) {
            _ if self.scope.budget == 0 => self.rng.usize(..length).to_string(),
            0 if self.reckless() => self.expr(&ty),
            1 if self.reckless() => format!("{} % {}", self.expr(&ty), length + 1),
            0..=1 => format!("{} % {length}", self.expr(&ty)),
            2 => format!("{} & {}", self.expr(&ty), length - 1),
            _ => self.rng.usize(..length).to_string(),
        }
    }
}

impl Place {
    /// Notes that this `Vec` needs `length` elements.
    pub fn require(&mut self, length: usize) {
        self.guards.push(format!("{}.len() >= {length}", self.text));
    }
}

pub fn grows(ty: &Type) -> bool {
    matches!(ty, Type::Vec(_) | Type::Bytes)
}

fn collect(
    variable: &Variable,
    ty: &Type,
    positions: &mut Vec<usize>,
    suits: &impl Fn(&Type) -> bool,
    routes: &mut Vec<Route>,
) {
    if suits(ty) && !ty.contains_map() {
        routes.push((variable.clone(), positions.clone()));
    }
    for (position, part) in parts(ty).into_iter().enumerate() {
        positions.push(position);
        collect(variable, part, positions, suits, routes);
        positions.pop();
    }
}

fn parts(ty: &Type) -> Vec<&Type> {
    let members = ty.members().into_iter().filter(|_| !ty.has_variants());
    members.chain(ty.element()).collect()
}
