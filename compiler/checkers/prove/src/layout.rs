//! A value as a flat list of terms, its leaves.
//!
//! A `Vec`, a map and a long array have one table for each leaf of their element. A `Vec` has its
//! length before them, and a map has the sum of each numeric table after them.

use crate::logic::{Function, Op, Term, Variable, bytes_of};
use alloy_dyn_abi::DynSolValue;
use alloy_primitives::{I256, U256};
use num_bigint::{BigInt, Sign};
use prisma_ir::{IntType, Type};
use std::ops::Range;

/// An array with more leaves than this is a table.
const MAX_UNFOLDED: usize = 32;

pub type Value = Vec<Term>;

#[derive(Clone, Debug)]
pub struct Leaf {
    /// A word, `Bytes` or `String`.
    pub ty: Type,
    pub keys: Vec<Type>,
    pub role: Role,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Plain,
    /// A number that may grow beyond its type.
    Unbounded,
    /// Of the leaf that many places before it. A truth value counts as 1.
    Sum(usize),
}

impl Leaf {
    pub fn new(ty: Type, role: Role) -> Leaf {
        let keys = Vec::new();
        Leaf { ty, keys, role }
    }

    fn is_summed(&self) -> bool {
        self.keys.is_empty() && matches!(self.ty, Type::Bool | Type::Int(_))
    }

    pub fn zero(&self) -> Term {
        let zero = if self.ty == Type::Bool {
            Term::FALSE
        } else {
            Term::ZERO
        };
        self.keys.iter().fold(zero, |inner, _| inner.everywhere())
    }

    pub fn variable(&self) -> Variable {
        let (low, high) = match (self.role, range(&self.ty)) {
            (Role::Plain, Some((low, high))) => (low.as_int(), high.as_int()),
            _ if self.ty == Type::Bool || is_signed(&self.ty) => (None, None),
            _ => (Some(BigInt::ZERO), None),
        };
        Variable {
            keys: self.keys.clone(),
            low,
            high,
            ..Variable::new(self.ty.clone())
        }
    }
}

pub fn leaves(ty: &Type) -> Vec<Leaf> {
    let tables = |key: &Type, element: &Type| {
        let mut inner = leaves(element);
        inner
            .iter_mut()
            .for_each(|leaf| leaf.keys.insert(0, key.clone()));
        inner
    };
    match ty {
        Type::Array(element, length) if is_unfolded(ty) => vec![leaves(element); *length].concat(),
        Type::Array(element, _) => tables(&Type::U256, element),
        Type::Vec(element) => {
            let length = Leaf::new(Type::Int(IntType::new(false, 128)), Role::Plain);
            [vec![length], tables(&Type::U256, element)].concat()
        }
        Type::Map(key, element) => {
            let mut all = tables(key.key_word(), element);
            for (position, leaf) in leaves(element)
                .iter()
                .enumerate()
                .filter(|it| it.1.is_summed())
            {
                let ty = Type::Int(IntType::new(is_signed(&leaf.ty), 256));
                all.push(Leaf::new(ty, Role::Sum(all.len() - position)));
            }
            all
        }
        Type::Tuple(_) | Type::Struct(_) => ty.members().into_iter().flat_map(leaves).collect(),
        _ => vec![Leaf::new(ty.clone(), Role::Plain)],
    }
}

pub fn width(ty: &Type) -> usize {
    leaves(ty).len()
}

fn is_unfolded(ty: &Type) -> bool {
    matches!(ty, Type::Array(element, length) if width(element) * length <= MAX_UNFOLDED)
}

pub fn zero(ty: &Type) -> Value {
    leaves(ty).iter().map(Leaf::zero).collect()
}

/// Any value of the type.
pub fn unknown(ty: &Type) -> Value {
    unknowns(&leaves(ty))
}

pub fn unknown_word(ty: &Type) -> Term {
    unknown(ty)[0]
}

pub fn unknowns(leaves: &[Leaf]) -> Value {
    let mut variables: Vec<Variable> = leaves.iter().map(Leaf::variable).collect();
    let mut terms = Vec::new();
    while let Some(variable) = variables.pop() {
        let (position, term) = (variables.len(), variable.declare());
        if let Role::Sum(distance) = leaves[position].role {
            variables[position - distance].sum = Some(term);
        }
        terms.push(term);
    }
    terms.reverse();
    terms
}

pub fn is_signed(ty: &Type) -> bool {
    ty.as_int().is_some_and(|int| int.signed)
}

/// The least and the greatest number of a word type other than `bool`.
pub fn range(ty: &Type) -> Option<(Term, Term)> {
    let bits = match ty {
        Type::Int(int) => return Some((word(int.min(), ty), word(int.max(), ty))),
        Type::Enum(def) => return Some((Term::ZERO, Term::int(def.variants.len() - 1))),
        Type::Address => 160,
        Type::FixedBytes(length) => 8 * usize::from(*length),
        _ => return None,
    };
    Some((Term::ZERO, Term::power_of_two(bits) - Term::ONE))
}

pub fn fits(number: Term, ty: &Type) -> Term {
    range(ty).map_or(Term::TRUE, |(low, high)| number.within(low, high))
}

/// Whether the leaves of values of these types are in range.
pub fn all_fit(types: &[Type], values: &[Term]) -> Term {
    let all = types.iter().flat_map(leaves).zip(values);
    let plain = all.filter(|(leaf, _)| leaf.role == Role::Plain);
    Term::all(plain.map(|(leaf, term)| entries_fit(*term, &leaf.ty)))
}

/// Of a word, or of all that has been put into a table.
fn entries_fit(term: Term, ty: &Type) -> Term {
    let node = term.node();
    match (&node.op, &node.args[..]) {
        _ if !term.is_table() || range(ty).is_none() => fits(term, ty),
        (Op::Choose, &[condition, a, b]) => {
            condition.choose(entries_fit(a, ty), entries_fit(b, ty))
        }
        (Op::Store, &[table, _, entry]) => entries_fit(table, ty) & entries_fit(entry, ty),
        (Op::Fill | Op::Select, &[inner, ..]) => entries_fit(inner, ty),
        _ => Term::bool(term.as_variable().is_some_and(|it| it.high.is_some())),
    }
}

/// Whether all that does not belong to a variant is zero, outside of tables.
pub fn is_proper(value: &[Term], ty: &Type) -> Term {
    let has_parts = is_unfolded(ty) || !ty.members().is_empty();
    let all = has_parts
        .then(|| parts(value, ty))
        .flatten()
        .unwrap_or_default();
    Term::all(all.iter().enumerate().map(|(index, (part, inner))| {
        let is_zero = Term::all(
            part.iter()
                .filter(|it| !it.is_table())
                .map(|it| it.is_zero()),
        );
        let belongs = ty
            .variant_of(index)
            .map_or(Term::TRUE, |it| value[0].as_number().equals(Term::int(it)));
        is_proper(part, inner) & (belongs | is_zero)
    }))
}

pub fn word(word: U256, ty: &Type) -> Term {
    let bytes = (word >> ty.padding()).to_be_bytes::<32>();
    match ty {
        Type::Bool => Term::bool(!word.is_zero()),
        _ if is_signed(ty) => Term::int(BigInt::from_signed_bytes_be(&bytes)),
        _ => Term::int(BigInt::from_bytes_be(Sign::Plus, &bytes)),
    }
}

/// The inverse of [`word`], for a constant in range.
pub fn word_of(term: Term, ty: &Type) -> Option<U256> {
    let (sign, digits) = term.as_number().as_int()?.to_bytes_be();
    let size = U256::try_from_be_slice(&digits).filter(|_| fits(term, ty) == Term::TRUE)?;
    Some(if sign == Sign::Minus {
        size.wrapping_neg()
    } else {
        size << ty.padding()
    })
}

pub fn text(bytes: &[u8]) -> Term {
    match bytes {
        [] => Term::ZERO,
        _ => Function::Literal(bytes.to_vec()).of(&[]),
    }
}

pub fn constant(value: &prisma_ir::Value, ty: &Type) -> Value {
    match value {
        prisma_ir::Value::Word(number) => vec![word(*number, ty)],
        prisma_ir::Value::Bytes(bytes) => vec![text(bytes)],
        prisma_ir::Value::List(parts) => {
            let parts = parts.iter().enumerate();
            aggregate(
                ty,
                parts
                    .map(|(index, part)| constant(part, part_type(ty, index)))
                    .collect(),
            )
        }
    }
}

fn part_type(ty: &Type, index: usize) -> &Type {
    ty.element().unwrap_or_else(|| ty.members()[index])
}

/// A tuple, struct, array or `Vec` of these parts.
pub fn aggregate(ty: &Type, parts: Vec<Value>) -> Value {
    if ty.element().is_none() || is_unfolded(ty) {
        return parts.concat();
    }
    let mut whole = zero(ty);
    if let Type::Vec(_) = ty {
        whole[0] = Term::int(parts.len());
    }
    for (index, part) in parts.iter().enumerate() {
        set_element(&mut whole, ty, Term::int(index), part);
    }
    whole
}

pub fn repeat(ty: &Type, element: &[Term]) -> Value {
    match ty {
        Type::Array(_, length) if is_unfolded(ty) => element.repeat(*length),
        _ => element.iter().map(|leaf| leaf.everywhere()).collect(),
    }
}

pub fn member(ty: &Type, index: usize) -> Range<usize> {
    let members = ty.members();
    let start: usize = members[..index].iter().map(|it| width(it)).sum();
    start..start + width(members[index])
}

/// `None` for a map.
pub fn length(whole: &[Term], ty: &Type) -> Option<Term> {
    match ty {
        Type::Array(_, length) => Some(Term::int(*length)),
        Type::Vec(_) => Some(whole[0]),
        Type::Bytes | Type::String => Some(Function::Length.of(whole)),
        _ => None,
    }
}

pub fn element(whole: &[Term], ty: &Type, key: Term) -> Value {
    let size = width(part_type(ty, 0));
    match ty {
        Type::Bytes => vec![Function::Byte.of(&[whole[0], key])],
        _ if is_unfolded(ty) => {
            let others = whole.chunks(size).enumerate().skip(1);
            others.fold(whole[..size].to_vec(), |rest, (index, part)| {
                choose(key.equals(Term::int(index)), part, &rest)
            })
        }
        _ => {
            let tables = &whole[usize::from(matches!(ty, Type::Vec(_)))..][..size];
            tables.iter().map(|table| table.select(key)).collect()
        }
    }
}

/// Not for `Bytes`.
pub fn set_element(whole: &mut [Term], ty: &Type, key: Term, new: &[Term]) {
    if is_unfolded(ty) {
        for (index, part) in whole.chunks_mut(new.len()).enumerate() {
            part.copy_from_slice(&choose(key.equals(Term::int(index)), new, part));
        }
        return;
    }
    let (old, first) = (
        element(whole, ty, key),
        usize::from(matches!(ty, Type::Vec(_))),
    );
    for (position, leaf) in leaves(ty).iter().enumerate().skip(first) {
        let summed = match leaf.role {
            Role::Sum(distance) if position - first >= new.len() => Some(position - distance),
            _ => None,
        };
        let part = summed.unwrap_or(position - first);
        whole[position] = match summed {
            _ if old[part] == new[part] => continue,
            Some(_) => whole[position] - old[part].as_number() + new[part].as_number(),
            None => whole[position].store(key, new[part]),
        };
    }
}

pub fn choose(condition: Term, then: &[Term], otherwise: &[Term]) -> Value {
    let pairs = then.iter().zip(otherwise);
    pairs.map(|(a, b)| condition.choose(*a, *b)).collect()
}

/// The parts of a constant tuple, struct, array or `Vec`.
pub fn parts<'t>(whole: &[Term], ty: &'t Type) -> Option<Vec<(Value, &'t Type)>> {
    let Some(length) = length(whole, ty) else {
        let members = ty.members().into_iter().enumerate();
        return Some(
            members
                .map(|(index, it)| (whole[member(ty, index)].to_vec(), it))
                .collect(),
        );
    };
    let indices = 0..u16::try_from(length.as_int()?).ok()?;
    Some(
        indices
            .map(|index| (element(whole, ty, Term::int(index)), part_type(ty, 0)))
            .collect(),
    )
}

/// The ABI encoding of constant values.
pub fn encode(types: &[Type], packed: bool, values: &[Term]) -> Option<Vec<u8>> {
    let tuple = Type::Tuple(types.into());
    if !packed {
        return Some(abi_value(values, &tuple)?.abi_encode_params());
    }
    let pack = |(value, ty): (Value, &Type)| match ty {
        Type::Array(..) | Type::Vec(_) => {
            let value = abi_value(&value, ty)?;
            let words = value.as_array().or(value.as_fixed_array())?;
            Some(words.iter().flat_map(DynSolValue::abi_encode).collect())
        }
        _ => Some(abi_value(&value, ty)?.abi_encode_packed()),
    };
    let pieces: Option<Vec<Vec<u8>>> = parts(values, &tuple)?.into_iter().map(pack).collect();
    Some(pieces?.concat())
}

/// For values without tables.
pub fn encoded_length(types: &[Type], packed: bool, values: &[Term]) -> Term {
    let leaves = leaves(&Type::Tuple(types.into()));
    let zeros: Value = leaves.iter().map(Leaf::zero).collect();
    let fixed = encode(types, packed, &zeros)
        .expect("zeros have an encoding")
        .len();
    let texts = leaves
        .iter()
        .zip(values)
        .filter(|(leaf, _)| !leaf.ty.is_word());
    let (word, padding) = (Term::int(32), Term::int(31));
    let lengths = texts.map(|(_, text)| match Function::Length.of(&[*text]) {
        length if packed => length,
        length => word * (length + padding).divided_by(word),
    });
    Term::int(fixed) + Term::sum(lengths)
}

fn abi_value(value: &[Term], ty: &Type) -> Option<DynSolValue> {
    let word = || word_of(value[0], ty);
    let inner = || -> Option<Vec<DynSolValue>> {
        parts(value, ty)?
            .iter()
            .map(|(part, ty)| abi_value(part, ty))
            .collect()
    };
    Some(match ty {
        Type::Bool => DynSolValue::Bool(!word()?.is_zero()),
        Type::Int(int) if int.signed => DynSolValue::Int(I256::from_raw(word()?), int.bits.into()),
        Type::Int(int) => DynSolValue::Uint(word()?, int.bits.into()),
        Type::Enum(_) => DynSolValue::Uint(word()?, 8),
        Type::Address => DynSolValue::Uint(word()?, 160),
        Type::FixedBytes(length) => DynSolValue::FixedBytes(word()?.into(), (*length).into()),
        Type::Bytes | Type::String => DynSolValue::Bytes(bytes_of(value[0])?),
        Type::Array(..) => DynSolValue::FixedArray(inner()?),
        Type::Vec(_) => DynSolValue::Array(inner()?),
        Type::Tuple(_) | Type::Struct(_) => DynSolValue::Tuple(inner()?),
        Type::Map(..) | Type::Sealed(_) => return None,
    })
}
