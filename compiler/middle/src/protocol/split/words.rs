//! Lets an instance's locals of different types share a field, which then holds a `B256`.
//!
//! Such a field forgets its values' bounds and fills a slot. So they share only if that saves one.

use super::interference::Interference;
use prisma_ir::{Code, Expr, Function, LocalId, Place, Root, Stmt, Type};
use std::cmp::Reverse;

/// About what the layout gives a `U256` that nothing is known of.
const AMOUNT_BITS: usize = 96;
const TIME_BITS: usize = 40;
const PHASE_BITS: usize = 4;

/// The locals of one field.
#[derive(Clone)]
pub struct Group {
    pub locals: Vec<LocalId>,
    pub ty: Type,
    pub is_time: bool,
}

impl Group {
    /// `None` unless it is a word.
    fn bits(&self) -> Option<usize> {
        Some(match &self.ty {
            _ if self.is_time => TIME_BITS,
            &Type::U256 => AMOUNT_BITS,
            Type::Int(int) => int.bits.into(),
            Type::Address => 160,
            Type::FixedBytes(bytes) => 8 * usize::from(*bytes),
            Type::Bool => 1,
            ty => ty.is_word().then_some(8)?,
        })
    }
}

pub fn share(groups: &mut Vec<Group>, protocol: &Function, interference: &Interference) {
    let mut updated = Vec::new();
    protocol.body.each_stmt(|stmt| {
        if let Stmt::Update(Place { root, .. }, ..) = stmt {
            updated.push(*root);
        }
    });
    let can_share = |group: &Group| {
        let is_updated = |it: &LocalId| updated.contains(&Root::Local(*it));
        (matches!(group.ty, Type::Address | Type::B256) || group.ty.is_unsigned())
            && group.bits() >= Some(AMOUNT_BITS)
            && !group.locals.iter().any(is_updated)
    };
    let are_apart = |a: &Group, b: &Group| {
        let mut pairs = a
            .locals
            .iter()
            .flat_map(|x| b.locals.iter().map(move |y| (*x, *y)));
        !pairs.any(|(x, y)| interference.between(x, y))
    };
    // A slot may come free only after several have moved, so all are tried and the best is kept.
    let mut trial = groups.clone();
    let mut guest = 0;
    while guest < trial.len() {
        let fits = |&host: &usize| {
            host != guest && can_share(&trial[host]) && are_apart(&trial[host], &trial[guest])
        };
        let hosts = (0..trial.len())
            .filter(|_| can_share(&trial[guest]))
            .filter(fits);
        let Some(host) = hosts.max_by_key(|&it| trial[it].bits()) else {
            guest += 1;
            continue;
        };
        let locals = trial[guest].locals.clone();
        trial[host].locals.extend(locals);
        trial[host].ty = Type::B256;
        trial.remove(guest);
        if slots(&trial) < slots(groups) {
            groups.clone_from(&trial);
        }
    }
}

/// How many the words take, by first fit.
fn slots(groups: &[Group]) -> usize {
    let mut widths = Vec::from_iter(groups.iter().filter_map(Group::bits).chain([PHASE_BITS]));
    widths.sort_by_key(|&it| Reverse(it));
    let mut used: Vec<usize> = Vec::new();
    for width in widths {
        match used.iter_mut().find(|it| **it + width <= 256) {
            Some(slot) => *slot += width,
            None => used.push(width),
        }
    }
    used.len()
}

/// Into or out of a field that locals of several types share.
pub fn converted(value: Expr, ty: &Type) -> Expr {
    match value.ty == *ty {
        true => value,
        false => value.cast(Type::U256).cast(ty.clone()),
    }
}
