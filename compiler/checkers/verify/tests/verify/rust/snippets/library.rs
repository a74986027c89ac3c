//! The methods that are written in Prisma. Seeds take them in turn, each time with other values.

use super::{pick, see};
use fastrand::Rng;

const UNSIGNED: &[&str] = &["u8", "u16", "u32", "u64", "usize", "u128"];
const SIGNED: &[&str] = &["i8", "i16", "i32", "i64", "i128"];

/// On `a` and `b` of any integer type, and `n`, a `u32`.
const INTEGERS: &[&str] = &[
    "a.ilog2()",
    "(a as u8).is_ascii_alphanumeric() as u8 + (b as u8 / 2).to_ascii_uppercase()",
    "(n as u8).is_ascii_punctuation() || (a as u8).is_ascii_hexdigit()",
    "a.ilog10()",
    "a.ilog(b)",
    "a.checked_ilog2().unwrap_or(99)",
    "a.checked_ilog10().unwrap_or(99)",
    "a.checked_ilog(b).unwrap_or(99)",
    "a.div_euclid(b)",
    "a.checked_div_euclid(b).unwrap_or(99)",
    "a.checked_rem_euclid(b).unwrap_or(99)",
    "a.midpoint(b)",
    "a.wrapping_div(b)",
    "a.wrapping_rem(b)",
    "a.overflowing_div(b).1",
    "a.overflowing_neg().1",
    "a.wrapping_pow(n)",
    "a.overflowing_pow(n).1",
    "a.strict_sub(b)",
    "a.rotate_left(n)",
    "a.rotate_right(n)",
    "a.reverse_bits()",
    "a.swap_bytes()",
    "a.leading_ones() * 1000 + b.trailing_ones()",
    "a.wrapping_shl(n)",
    "a.wrapping_shr(n)",
    "a.overflowing_shl(n).1",
    "a.unbounded_shl(n)",
    "a.to_be_bytes()[0]",
    "a.to_le_bytes()[0]",
    "T::from_le_bytes(a.to_be_bytes())",
    "T::from_be_bytes(a.to_be_bytes())",
    "T::BITS",
    "match u8::try_from(a) { Ok(it) => it, Err(_) => 99 }",
    "i8::try_from(a).map(|it| it / 2).map_err(|_| b).is_ok()",
    "a.partial_cmp(&b).unwrap().then_with(|| n.cmp(&8)).is_le()",
];
const OF_UNSIGNED: &[&str] = &[
    "a.next_power_of_two()",
    "a.is_power_of_two()",
    "a.checked_next_power_of_two().unwrap_or(99)",
    "a.next_multiple_of(b)",
    "a.checked_next_multiple_of(b).unwrap_or(99)",
    "a.checked_add_signed(-3).unwrap_or(99)",
    "a.cast_signed() < 0",
];
const OF_SIGNED: &[&str] = &[
    "a.wrapping_abs()",
    "a.is_negative() as u8 + b.is_positive() as u8 * 2",
    "a.overflowing_abs().1",
    "a.cast_unsigned()",
];

/// On `v` and `w`, `Vec<u32>`s, and `n`, a `usize`.
const SLICES: &[&str] = &[
    "{ let (a, b) = v.split_at(n); a.len() as u32 * 100 + b.iter().sum::<u32>() }",
    "v.split_at_checked(n).map_or(99, |it| it.1.len())",
    "v.split_first().map_or(99, |(a, rest)| *a * 10 + rest.len() as u32)",
    "v.split_last().map_or(99, |(a, rest)| *a * 10 + rest.len() as u32)",
    "v.chunks(n).fold(0, |all, it| all * 10 + it[0] + it.len() as u32)",
    "v.chunks_exact(n).rev().fold(0, |all, it| all * 10 + it[0])",
    "v.starts_with(&w) as u8 * 2 + v.ends_with(&w) as u8",
    "v.strip_prefix(&w[..]).map_or(99, |it| it.len()) + v.strip_suffix(&w[..]).map_or(99, |it| it.len())",
    "{ v = w.repeat(n); 0 }",
    "{ let mut k = 0; v.fill_with(|| { k += 2; k }); k }",
    "{ v.clone_from_slice(&w); 0 }",
    "{ v.rotate_left(n); 0 }",
    "{ v.rotate_right(n); 0 }",
    "{ v.append(&mut w); w.len() }",
    "v.split_off(n).len()",
    "v.iter().map(|it| it.checked_sub(1).ok_or(n)).collect::<Result<Vec<_>, _>>().map_or(99, |it| it.len())",
    "{ let all: Result<Vec<u32>, u8> = v.iter().map(|it| Ok(it * 2)).collect(); all.unwrap().len() }",
    "{ v = [&[7u32, 8][..], &w[..], [9].as_slice()].concat(); 0 }",
    "{ v = v.iter().map(|it| it + 1).chain(w.iter().copied()).chain(7..9).rev().collect(); 0 }",
    "{ let mut pairs = [(1u32, 2u32)]; if let Some(it) = pairs.get_mut(n).map(|it| &mut it.1) { *it += 1; } pairs[0].1 }",
    "{ v.resize_with(n, || 7); 0 }",
    "v.pop_if(|it| { *it += 1; *it % 2 == 0 }).unwrap_or(99)",
    "{ v.retain_mut(|it| { *it += 1; *it % 2 == 0 }); 0 }",
    "{ v.dedup(); 0 }",
    "{ v.dedup_by_key(|it| *it / 2); 0 }",
    "{ let all: [usize; 3] = std::array::from_fn(|at| at * n); all[2] }",
    "{ v.sort(); v.partition_point(|it| (*it as usize) < n) }",
    "{ v.sort(); v.binary_search(&2).unwrap_or_else(|at| at + 100) }",
    "{ v.sort(); v.binary_search_by_key(&1, |it| *it / 2).map_or(99, |at| at) }",
    "v.is_sorted() as u8 + w.is_sorted_by_key(|it| 9 - *it) as u8 * 2",
    "v == [1, 2] || w[..] == v[..]",
    "{ v = [v.clone(), w.clone()].concat(); 0 }",
    "{ let pair: Result<[u32; 2], _> = v[..].try_into(); pair.is_ok() }",
    "v.iter().copied().reduce(|a, b| a * 3 + b).unwrap_or(99)",
    "v.iter().rposition(|it| *it == 1).unwrap_or(99)",
    "v.iter().copied().rfind(|it| *it < 2).unwrap_or(99)",
    "{ (v, w) = v.iter().copied().partition(|it| *it > 1); w.len() }",
    "{ (w, v) = v.iter().map(|it| (*it, *it * 2)).unzip(); w.len() }",
    "v.iter().scan(0, |all, it| { *all += *it; (*all < 6).then_some(*all) }).sum::<u32>()",
    "v.iter().map_while(|it| it.checked_sub(1)).count()",
    "{ let mut k = 0; let c = v.iter().inspect(|it| k += **it).take(n).count(); k + c as u32 }",
    "v.iter().try_fold(5u32, |all, it| all.checked_sub(*it)).unwrap_or(99)",
    "v.iter().try_for_each(|it| if *it < 3 { Ok(()) } else { Err(*it) }).err().unwrap_or(99)",
];

/// On `p` and `q`, `Option<u32>`s, and `r` and `s`, `Result<u32, u8>`s.
const VARIANTS: &[&str] = &[
    "p.and(q).unwrap_or(99)",
    "p.xor(q).unwrap_or(99)",
    "p.zip(q).unzip().1.unwrap_or(99)",
    "p.map_or_else(|| 99, |it| it + 1)",
    "{ *p.insert(4) += 1; p.unwrap() }",
    "{ *p.get_or_insert_with(|| 7) += 1; *q.get_or_insert_default() + p.unwrap() }",
    "p.take_if(|it| *it > 1).unwrap_or(99) + p.unwrap_or(50)",
    "p.map(|_| q).flatten().unwrap_or(99)",
    "p.ok_or(3u8).unwrap_or_else(|it| it as u32)",
    "p.ok_or_else(|| q).err().flatten().unwrap_or(99)",
    "r.is_ok_and(|it| it > 1) as u8 + s.is_err_and(|it| it > 1) as u8 * 2",
    "r.and(s).unwrap_or_default()",
    "r.or(s).ok().unwrap_or(99)",
    "r.and_then(|a| s.map(|b| a + b)).map_or_else(|it| it as u32 + 50, |it| it)",
    "r.or_else(|_| s.map_err(|it| it > 1)).is_err()",
    "r.expect(\"why\")",
    "r.unwrap_err()",
    "r.map(|_| p).transpose().is_some()",
    "p.map(|_| r).transpose().is_ok()",
    "{ if let Ok(it) = r.as_mut() { *it += 5; } r.unwrap_or(99) }",
    "(r == s) as u8 + (r < s) as u8 * 2",
    "{ let mut k = 0; let _ = r.inspect(|it| k = *it).inspect_err(|_| ()); k }",
    "r.map(|_| ()).ok().is_some()",
];

const ALL: [&[&str]; 5] = [INTEGERS, OF_UNSIGNED, OF_SIGNED, SLICES, VARIANTS];

pub const COUNT: usize =
    INTEGERS.len() + OF_UNSIGNED.len() + OF_SIGNED.len() + SLICES.len() + VARIANTS.len();

pub fn body(seed: u64) -> String {
    let mut calls = ALL
        .into_iter()
        .flat_map(|list| list.iter().map(move |call| (list, *call)));
    let (list, call) = calls.nth(seed as usize % COUNT).unwrap();
    let rng = &mut Rng::with_seed(seed);
    match list {
        SLICES => {
            let [v, w] =
                [6, 3].map(|most| Vec::from_iter((0..rng.usize(..=most)).map(|_| rng.u8(..4))));
            let values = format!(
                "let (mut v, mut w, n): (Vec<u32>, Vec<u32>, usize) = (vec!{v:?}, vec!{w:?}, {});",
                rng.u8(..4)
            );
            format!("{values}\n{}for it in v {{ {} }}", see(call), see("it"))
        }
        VARIANTS => {
            let [p, q] = [(); 2].map(|()| pick(rng, &["None", "Some(1)", "Some(2)"]));
            let [r, s] = [(); 2].map(|()| pick(rng, &["Ok(1)", "Ok(2)", "Err(1)", "Err(2)"]));
            format!(
                "let [mut p, mut q]: [Option<u32>; 2] = [{p}, {q}];\nlet [mut r, s]: [Result<u32, u8>; 2] = [{r}, {s}];\n{}",
                see(call)
            )
        }
        _ => {
            let is_signed = list == OF_SIGNED || list == INTEGERS && rng.bool();
            let [a, b] = [(); 2].map(|()| {
                pick(
                    rng,
                    &[
                        "T::MIN",
                        "T::MAX",
                        "!0",
                        "!6",
                        "0",
                        "1",
                        "3",
                        "100",
                        "T::MAX / 3",
                    ],
                )
            });
            let text = format!(
                "let (a, b, n): (T, T, u32) = ({a}, {b}, {});\n{}",
                pick(rng, &[0, 1, 7, 8, 33, 200]),
                see(call)
            );
            let ty = pick(rng, if is_signed { SIGNED } else { UNSIGNED });
            text.replace("T::", &format!("{ty}::"))
                .replace("(T, T", &format!("({ty}, {ty}"))
        }
    }
}
