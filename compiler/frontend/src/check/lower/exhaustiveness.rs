//! Finds a value that no arm of a `match` accepts.

use crate::limits;
use alloy_primitives::{I256, U256};
use prisma_ir::Type;

/// The set of values that a pattern accepts.
#[derive(Clone)]
pub enum Shape {
    Any,
    /// Both ends included, as ranks: see [`offset`].
    Range(U256, U256),
    Product(Vec<Shape>),
    Or(Vec<Shape>),
    /// Values that the search does not count on, such as one text.
    Some,
}

pub enum Coverage {
    Complete,
    Misses(String),
    Undecided,
}

impl Shape {
    pub fn range(ty: &Type, first: U256, last: U256) -> Shape {
        Shape::Range(
            first.wrapping_sub(offset(ty)),
            last.wrapping_sub(offset(ty)),
        )
    }

    /// Whether some value might have both shapes.
    pub fn meets(&self, other: &Shape) -> bool {
        match (self, other) {
            (Shape::Or(cases), other) | (other, Shape::Or(cases)) => {
                cases.iter().any(|it| it.meets(other))
            }
            (Shape::Range(first, last), Shape::Range(from, to)) => first <= to && from <= last,
            (Shape::Product(parts), Shape::Product(others)) => {
                parts.iter().zip(others).all(|(a, b)| a.meets(b))
            }
            _ => true,
        }
    }

    pub fn without_last(self) -> Shape {
        match self {
            Shape::Range(first, last) if !last.is_zero() => Shape::Range(first, last - U256::ONE),
            _ => Shape::Or(Vec::new()),
        }
    }
}

pub fn coverage(ty: &Type, arms: &[Shape]) -> Coverage {
    let rows = arms.iter().map(|shape| vec![shape]).collect();
    match (Search {
        fuel: limits::MATCH_WORK,
    })
    .missing(&[ty], rows)
    {
        Ok(None) => Coverage::Complete,
        Ok(Some(example)) => Coverage::Misses(example.concat()),
        Err(OutOfFuel) => Coverage::Undecided,
    }
}

/// The smallest word of a type. A word's rank is its distance from that.
fn offset(ty: &Type) -> U256 {
    ty.as_int().map_or(U256::ZERO, |int| int.min())
}

fn last_rank(ty: &Type) -> U256 {
    match ty {
        Type::Bool => U256::ONE,
        Type::Enum(def) => U256::from(def.variants.len() - 1),
        Type::Int(int) => int.max().wrapping_sub(int.min()),
        _ => U256::MAX,
    }
}

fn describe(ty: &Type, rank: U256) -> String {
    match ty {
        Type::Bool => (!rank.is_zero()).to_string(),
        Type::Enum(def) => format!("{}::{}", def.name, def.variants[rank.to::<usize>()]),
        Type::Int(int) if int.signed => I256::from_raw(rank.wrapping_add(int.min())).to_string(),
        Type::Int(_) => rank.to_string(),
        _ => "_".into(),
    }
}

/// From the descriptions of the tag and all fields.
fn describe_variant(ty: &Type, members: &[String]) -> String {
    let tag = ty.members()[0];
    let is_tagged = |position: &usize| describe(tag, U256::from(*position)) == members[0];
    let Some(position) = (0..ty.variants().len()).find(is_tagged) else {
        return "_".into();
    };
    let variant = &ty.variants()[position];
    let name = ty.as_option().map_or(&members[0], |_| &variant.name);
    let values = &members[variant.members.clone()];
    match variant.fields.first().map(String::as_str) {
        None => name.clone(),
        Some("0") => format!("{name}({})", values.join(", ")),
        Some(_) => {
            let fields = variant
                .fields
                .iter()
                .zip(values)
                .map(|(field, value)| format!("{field}: {value}"));
            format!("{name} {{ {} }}", fields.collect::<Vec<_>>().join(", "))
        }
    }
}

/// One shape for each column. Columns are kept last first, so that the next one can be popped.
type Row<'s> = Vec<&'s Shape>;
/// A value for each column, as text.
type Found = Result<Option<Vec<String>>, OutOfFuel>;

struct OutOfFuel;

struct Search {
    fuel: usize,
}

impl Search {
    fn missing(&mut self, columns: &[&Type], rows: Vec<Row>) -> Found {
        if rows
            .iter()
            .any(|row| row.iter().all(|shape| matches!(shape, Shape::Any)))
        {
            return Ok(None);
        }
        let Some((ty, rest)) = columns.split_last() else {
            return Ok(Some(Vec::new()));
        };
        let mut heads = Vec::new();
        for mut row in rows {
            let head = row.pop().unwrap_or(&Shape::Any);
            self.add_alternatives(head, &row, &mut heads)?;
        }
        self.spend(columns.len())?;
        if heads
            .iter()
            .any(|(head, _)| matches!(head, Shape::Product(_)))
        {
            self.missing_product(ty, rest, heads)
        } else {
            self.missing_word(ty, rest, &heads)
        }
    }

    fn add_alternatives<'s>(
        &mut self,
        head: &'s Shape,
        rest: &Row<'s>,
        heads: &mut Vec<(&'s Shape, Row<'s>)>,
    ) -> Result<(), OutOfFuel> {
        self.spend(1 + rest.len())?;
        match head {
            Shape::Or(cases) => cases
                .iter()
                .try_for_each(|case| self.add_alternatives(case, rest, heads))?,
            Shape::Some => {}
            Shape::Any | Shape::Range(..) | Shape::Product(_) => heads.push((head, rest.clone())),
        }
        Ok(())
    }

    fn missing_product(&mut self, ty: &Type, rest: &[&Type], heads: Vec<(&Shape, Row)>) -> Found {
        let parts = match ty {
            Type::Array(element, length) => vec![&**element; *length],
            _ => ty.members(),
        };
        self.spend(parts.len() * heads.len())?;
        let rows = heads.into_iter().map(|(head, mut row)| {
            match head {
                Shape::Product(shapes) => row.extend(shapes.iter().rev()),
                _ => row.extend(parts.iter().map(|_| &Shape::Any)),
            }
            row
        });
        let columns: Vec<&Type> = rest.iter().chain(parts.iter().rev()).copied().collect();
        Ok(self.missing(&columns, rows.collect())?.map(|mut example| {
            let inside: Vec<String> = example.drain(rest.len()..).rev().collect();
            example.push(match ty {
                Type::Array(..) => format!("[{}]", inside.join(", ")),
                _ if ty.has_variants() => describe_variant(ty, &inside),
                Type::Struct(def) => format!("{}({})", def.name, inside.join(", ")),
                _ => format!("({})", inside.join(", ")),
            });
            example
        }))
    }

    /// The set of rows that accept a value only shrinks just after the end of a range.
    fn missing_word(&mut self, ty: &Type, rest: &[&Type], heads: &[(&Shape, Row)]) -> Found {
        let after_ranges = heads.iter().filter_map(|(head, _)| match head {
            Shape::Range(_, last) if *last < last_rank(ty) => Some(*last + U256::ONE),
            _ => None,
        });
        let candidates: std::collections::BTreeSet<U256> =
            after_ranges.chain([U256::ZERO]).collect();
        let is_tested = heads
            .iter()
            .any(|(head, _)| matches!(head, Shape::Range(..)));
        for rank in candidates {
            self.spend(heads.len() / 8)?;
            let accepting = heads.iter().filter(|(head, _)| match head {
                Shape::Range(first, last) => (*first..=*last).contains(&rank),
                _ => true,
            });
            if let Some(mut example) =
                self.missing(rest, accepting.map(|(_, row)| row.clone()).collect())?
            {
                example.push(if is_tested {
                    describe(ty, rank)
                } else {
                    "_".into()
                });
                return Ok(Some(example));
            }
        }
        Ok(None)
    }

    fn spend(&mut self, work: usize) -> Result<(), OutOfFuel> {
        self.fuel = self.fuel.checked_sub(work).ok_or(OutOfFuel)?;
        Ok(())
    }
}
