//! The types in which records are stored, once their variants share members.

use prisma_ir::{StructType, Type};
use std::sync::Arc;

/// One member of a stored record, with those of the source's record that it stands for.
#[derive(Clone)]
pub struct Home {
    pub members: Vec<usize>,
    /// The tags under which one of them is live. It is empty if that is always so.
    pub tags: Vec<usize>,
}

/// The tags under which a member is live, or none if it always is.
pub fn live_tags(record: &Type, member: usize) -> Vec<usize> {
    let variants = record.variants().iter().enumerate();
    let holding = variants.filter(|(_, variant)| variant.members.contains(&member));
    holding.map(|(tag, _)| tag).collect()
}

/// Greedy colouring: members of one type share a home if they are never live together. Those of
/// one name choose first, as they are likely to keep their value from one variant to the next.
pub fn homes(record: &Type) -> Vec<Home> {
    let types = record.members();
    let alone = |member| Home {
        members: vec![member],
        tags: live_tags(record, member),
    };
    let mut homes: Vec<Home> = (0..types.len()).map(alone).collect();
    for by_name in [true, false] {
        for home in std::mem::take(&mut homes) {
            let fits = |other: &Home| {
                let (ours, theirs) = (home.members[0], other.members[0]);
                !home.tags.is_empty()
                    && !other.tags.is_empty()
                    && !home.tags.iter().any(|tag| other.tags.contains(tag))
                    && types[ours] == types[theirs]
                    && (!by_name || field_name(record, ours) == field_name(record, theirs))
            };
            match homes.iter().position(fits) {
                Some(other) => {
                    homes[other].members.extend(home.members);
                    homes[other].tags.extend(home.tags);
                }
                None => homes.push(home),
            }
        }
    }
    homes
}

/// The position of a member's home, and whether it shares that.
pub fn home_of(record: &Type, member: usize) -> (usize, bool) {
    let homes = homes(record);
    let position = homes.iter().position(|it| it.members.contains(&member));
    let position = position.expect("each member has a home");
    (position, homes[position].members.len() > 1)
}

/// Whether a value of this type is stored in another.
pub fn is_overlaid(ty: &Type) -> bool {
    ty.contains(&|part| part.has_variants() && homes(part).len() < part.members().len())
}

pub fn stored(ty: &Type) -> Type {
    match ty {
        _ if !is_overlaid(ty) => ty.clone(),
        Type::Array(element, length) => Type::Array(Arc::new(stored(element)), *length),
        Type::Vec(element) => Type::Vec(Arc::new(stored(element))),
        Type::Map(key, value) => Type::Map(key.clone(), Arc::new(stored(value))),
        Type::Struct(def) => {
            let member = |home: Home| {
                let (own, member_type) = &def.members[home.members[0]];
                let name = shared_name(ty, &home).unwrap_or_else(|| own.clone());
                (name, stored(member_type))
            };
            Type::Struct(Arc::new(StructType {
                arguments: Vec::new(),
                module: def.module.clone(),
                name: format!("Stored{}", def.name),
                members: homes(ty).into_iter().map(member).collect(),
                variants: Vec::new(),
            }))
        }
        _ => Type::Tuple(ty.members().into_iter().map(stored).collect()),
    }
}

/// `host` for the `host` of two variants, and `seller_or_buyer` for two names.
fn shared_name(record: &Type, home: &Home) -> Option<String> {
    let Type::Struct(def) = record else {
        return None;
    };
    let name = |&member: &usize| match field_name(record, member) {
        Some(name) if name.starts_with(|first: char| !first.is_ascii_digit()) => name,
        _ => &def.members[member].0,
    };
    let mut names: Vec<&str> = home.members.iter().map(name).collect();
    names.dedup();
    (home.members.len() > 1).then(|| names.join("_or_"))
}

fn field_name(record: &Type, member: usize) -> Option<&str> {
    let variant = &record.variants()[record.variant_of(member)?];
    Some(&variant.fields[member - variant.members.start])
}
