//! An integer without a stated type, a use from which Rust learns one, and a look at its width.

use super::{pick, see};
use fastrand::Rng;

/// Ways to make `m` of the type that `n` has.
const ROUTES: &[&str] = &[
    "let m = n;",
    "let m = n + 0;",
    "let (m, _) = (n, true);",
    "let m = [1, n][1usize];",
    "let m = Some(n).unwrap_or(1);",
    "let m = if seen == 0 { 1 } else { n };",
    "let m = (0..n).last().unwrap();",
    "let mut all = Vec::new(); all.push(n); let m = all[0];",
    "let mut m = 1; m = n;",
];
/// After these, `m` has exactly Rust's type.
const ARGUMENTS: &[&str] = &[
    "3u64.pow(m)",
    "3i8.checked_pow(m).is_some()",
    "3u16.saturating_pow(m)",
    "3u8.checked_shl(m).unwrap_or(0)",
    "300u32.checked_shr(m).unwrap_or(0)",
    "list.iter().take(m).count()",
    "list.iter().skip(m).count()",
    "list.iter().step_by(m).count()",
    "list.iter().nth(m).is_some()",
    "list.get(m).is_some()",
    "list.remove(m)",
    "list.swap_remove(m)",
    "{ list.swap(0, m); list[0] }",
    "{ list.insert(m, 9); list[1] }",
    "{ list.truncate(m); list.len() }",
    "{ list.resize(m, 0); list.len() }",
    "vec![0u8; m].len()",
    "{ let spare: Vec<u8> = Vec::with_capacity(m); spare.len() }",
    "7u8.count_ones() == m",
    "7i64.min(m)",
    "7u8.wrapping_add(m)",
    "7i16.abs_diff(m)",
    "narrow(m)",
    "list.contains(&m)",
    "(0u64..9).contains(&m)",
];
/// After these it may have 256 bits, where only an overflow would tell.
const OTHERS: &[&str] = &[
    "list[m]",
    "list[m..].len()",
    "list.len() > m",
    "list.iter().count() == m",
    "list.iter().position(|it| *it == 2) == Some(m)",
    "list.iter().enumerate().any(|(at, _)| at == m)",
    "1u64 << m",
    "m",
];
const WIDTHS: &[&str] = &[
    "!n",
    "!n >> 1",
    "!n > 0",
    "n << 30",
    "{ let mut shifted = n; shifted <<= 31; shifted >> 3 }",
    "(!n).count_ones()",
    "n.count_zeros()",
    "n.leading_zeros()",
    "{ let mut total = 0; total += n.leading_zeros(); !total }",
    "n.wrapping_sub(9)",
    "n.wrapping_neg()",
    "n.overflowing_sub(9).0",
    "n.saturating_pow(70)",
    "n.checked_pow(40).is_some()",
    "n.checked_shl(40).is_some()",
    "u32::try_from(!n).is_ok()",
];
const OVERFLOWS: &[&str] = &["n.pow(35)", "n.pow(70)", "n * 100 * 100 * 100 * 100 * 100"];

pub fn body(rng: &mut Rng) -> String {
    let (used, looks) = match rng.u8(..3) {
        0 => (pick(rng, OTHERS), WIDTHS.to_vec()),
        _ => (pick(rng, ARGUMENTS), [WIDTHS, OVERFLOWS].concat()),
    };
    let mut uses = [see(used), see(pick(rng, &looks))];
    if rng.u8(..5) == 0 {
        uses.reverse();
    }
    let (route, uses) = (pick(rng, ROUTES), uses.concat());
    format!(
        "let mut list = vec![1u8, 2, 3, 4];\nlet n = {};\n{route}\n{uses}",
        rng.u8(2..4)
    )
}
