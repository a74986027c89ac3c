//! An abstraction costs the gas of the code that one would write without it.

use crate::sugar::run;

const ITEMS: &str = "
    use std::ops::{Add, AddAssign};
    #[co] fn larger<T: Ord>(a: T, b: T) -> T { if a > b { a } else { b } }
    #[co] fn larger_number(a: U256, b: U256) -> U256 { if a > b { a } else { b } }
    #[co] fn total<const N: usize>(items: [U256; N]) -> U256 { items.iter().sum() }
    #[co] fn total_of_two(items: [U256; 2]) -> U256 { items.iter().sum() }
    #[co] struct Pair<T>(T, T);
    impl<T> Pair<T> { fn swapped(self) -> Self { Pair(self.1, self.0) } }
    trait Fee { const RATE: U256; fn fee(&self, n: U256) -> U256 { n * Self::RATE } }
    #[co] struct Flat;
    impl Fee for Flat { const RATE: U256 = 3; }
    #[co] fn charge(fee: impl Fee, n: U256) -> U256 { n + fee.fee(n) }
    #[co] struct Wad(U256);
    impl Add for Wad { type Output = Wad; fn add(self, other: Wad) -> Wad { Wad(self.0 + other.0) } }
    impl AddAssign for Wad { fn add_assign(&mut self, other: Wad) { self.0 += other.0; } }
    impl From<U256> for Wad { fn from(n: U256) -> Wad { Wad(n) } }
    #[co] fn count<T>(items: &[T], test: impl Fn(&T) -> bool) -> U256 {
        let mut n = 0;
        for i in 0..items.len() { if test(&items[i]) { n += 1; } }
        n
    }
    #[co] fn sum(items: impl Iterator<Item = U256>) -> U256 { items.sum() }
    #[co] fn half(n: U256) -> Result<U256, u8> { if n > 99 { Err(1) } else { Ok(n / 2) } }
    #[co] fn quarter(n: U256) -> Result<U256, u8> { half(half(n)?) }
    #[co] enum Half { Fine(U256), Failed(u8) }
    #[co] fn own_half(n: U256) -> Half { if n > 99 { Half::Failed(1) } else { Half::Fine(n / 2) } }
    #[co] fn own_quarter(n: U256) -> Half {
        own_half(match own_half(n) { Half::Fine(n) => n, Half::Failed(code) => return Half::Failed(code) })
    }
    #[co] impl Test {
        fn second(&mut self, at: usize) -> &mut U256 { &mut self.pairs[at].1 }
    }
";

/// Each abstraction, and the same written out.
const PAIRS: [(&str, &str); 12] = [
    ("larger(self.items[0], self.items[1])", "larger_number(self.items[0], self.items[1])"),
    ("total([self.items[0], self.items[1]])", "total_of_two([self.items[0], self.items[1]])"),
    ("Pair(self.items[0], self.items[1]).swapped().0", "let pair = (self.items[0], self.items[1]); pair.1"),
    ("charge(Flat, self.items[1])", "let n = self.items[1]; n + n * 3"),
    ("(Wad(self.items[0]) + self.items[1].into()).0", "self.items[0] + self.items[1]"),
    (
        "let mut all = Wad(0); for item in self.items { all += Wad(item); } all.0",
        "let mut all = 0; for item in self.items { all += item; } all",
    ),
    (
        "count(&self.items, |item| *item > 4)",
        "let mut n = 0; for i in 0..self.items.len() { if self.items[i] > 4 { n += 1; } } n",
    ),
    ("let double = |n| n * 2; double(self.items[0]) + double(self.items[1])", "self.items[0] * 2 + self.items[1] * 2"),
    ("sum(self.items.iter().map(|item| item / 2))", "self.items.iter().map(|item| item / 2).sum()"),
    ("*self.second(3) += 1; *self.second(3)", "let second = &mut self.pairs[3].1; *second += 1; self.pairs[3].1"),
    (
        "quarter(self.items[0]).unwrap_or(7)",
        "match own_quarter(self.items[0]) { Half::Fine(n) => n, Half::Failed(_) => 7 }",
    ),
    (
        "self.items.partition_point(|_| balance() == 0) as U256",
        "let (mut low, mut high): (usize, usize) = (0, self.items.len());
         while low < high { let middle = (low + high) / 2; let _ = self.items[middle]; if balance() == 0 { low = middle + 1; } else { high = middle; } }
         low as U256",
    ),
];

#[test]
fn an_abstraction_costs_no_more_than_the_code_written_out() {
    let dearer = PAIRS.iter().filter_map(|(abstraction, written_out)| {
        let ((gas, result), (limit, expected)) = (run(ITEMS, abstraction), run(ITEMS, written_out));
        assert_eq!(result, expected, "{abstraction}");
        (gas > limit).then(|| (abstraction, gas - limit))
    });
    let dearer: Vec<_> = dearer.collect();
    assert!(dearer.is_empty(), "{dearer:?}");
}
