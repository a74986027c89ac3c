//! Methods on the values at the ends of a type, with their results used in many ways.

use super::{pick, see};
use fastrand::Rng;

const TYPES: &[&str] = &[
    "u8", "i8", "i16", "u32", "i32", "i64", "usize", "u128", "i128",
];
const VALUES: &[&str] = &[
    "T::MIN",
    "T::MIN",
    "T::MAX",
    "!0",
    "!0",
    "0",
    "1",
    "2",
    "T::MAX / 2 + 1",
];
const OPERATIONS: &[&str] = &[
    "a % b",
    "a / b",
    "a * b",
    "a - b",
    "{ let mut all = [a, a]; all[1] %= b; all[1] }",
    "{ let mut c = a; c /= b; c }",
    "a.rem_euclid(b)",
    "a.abs_diff(b)",
    "a.clamp(b, T::MAX)",
    "a.pow(b as u32 % 9)",
    "a.checked_OP(b).unwrap_or(77)",
    "a.checked_OP(b).unwrap_or(77)",
    "a.checked_div(b).unwrap_or(77)",
    "a.checked_rem(b).unwrap_or(77)",
    "a.checked_pow(b as u32).unwrap_or(77)",
    "a.checked_shl(b as u32).unwrap_or(77)",
    "a.checked_neg().unwrap_or(77)",
    "a.saturating_OP(b)",
    "a.saturating_div(b)",
    "a.saturating_pow(b as u32)",
    "a.wrapping_OP(b)",
    "a.overflowing_OP(b).1",
    "a.leading_zeros() + b.trailing_zeros()",
    "a.abs()",
    "a.unsigned_abs()",
    "a.div_ceil(b)",
    "a.is_multiple_of(b)",
    "a.isqrt()",
];

pub fn of_integers(rng: &mut Rng) -> String {
    let [a, b] = [(); 2].map(|()| pick(rng, VALUES));
    let operation = pick(rng, OPERATIONS).replace("OP", pick(rng, &["add", "sub", "mul"]));
    let text = format!("let (a, b): (T, T) = ({a}, {b});\n{}", see(&operation));
    text.replace('T', pick(rng, TYPES))
}

/// Each gives an `Option` of an element, and perhaps changes `list`.
const TAKINGS: &[&str] = &[
    "list.pop()",
    "list.pop()",
    "list.pop().or(list.pop())",
    "list.pop().filter(|_| seen > 0)",
    "list.pop().take()",
    "list.last().copied()",
    "list.get(1).cloned()",
    "list.iter().copied().max()",
    "list.iter().copied().rev().nth(1)",
    "list.drain(..).last()",
    "list.first_mut().map(|it| mem::take(it))",
    "(list.len() > 1).then(|| list.swap_remove(0))",
];
/// From the `Option` in `X` to the same in `top`.
const ROUTES: &[&str] = &[
    "let top = X;",
    "let top = { X };",
    "let top = if seen == 0 { X } else { None };",
    "let (top, _) = (X, 0u8);",
    "let [top] = [X];",
    "let mut top = None; top = X;",
    "let top: Option<_> = X;",
    "let top = match X { Some(it) => Some(it), None => None };",
    "let top = match X { all => all };",
    "let top = Some(X).unwrap();",
    "X; let top = X;",
];

pub fn of_collections(rng: &mut Rng) -> String {
    let nesting = rng.usize(..3);
    let elements: Vec<String> = (0..rng.usize(..4)).map(|_| element(rng, nesting)).collect();
    let ty = format!("{}u32{}", "Option<".repeat(nesting), ">".repeat(nesting));
    let route = pick(rng, ROUTES).replace('X', pick(rng, TAKINGS));
    let look = match rng.u8(..3) {
        0 => "top.is_some()".to_owned(),
        1 => "match top { Some(_) => 1u8, None => 0 }".to_owned(),
        _ => number_of("top", nesting + 1),
    };
    let looks = see(&look) + &see("list.len()");
    format!(
        "let mut list: Vec<{ty}> = vec![{}];\n{route}\n{looks}",
        elements.join(", ")
    )
}

fn element(rng: &mut Rng, nesting: usize) -> String {
    match nesting {
        0 => rng.u8(..9).to_string(),
        _ if rng.bool() => "None".to_owned(),
        _ => format!("Some({})", element(rng, nesting - 1)),
    }
}

/// Another number for each value.
fn number_of(value: &str, nesting: usize) -> String {
    match nesting {
        0 => value.to_owned(),
        _ => format!(
            "{value}.map_or(0, |it| 1 + {})",
            number_of("it", nesting - 1)
        ),
    }
}
