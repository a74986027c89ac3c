//! Values of random types pass through generic functions, traits and closures, where several
//! members have one name.

use super::pick;
use fastrand::Rng;

/// Each line with a `%` may be left out.
const ITEMS: &str = "
    #[co] #[derive(Clone, Copy, Default)] struct Coin(u32);
    #[co] #[derive(Clone, Copy, Default)] struct Pair<A, B = A> { left: A, right: B }
    #[co] #[derive(Clone, Copy)] enum Either<L, R> { Left(L), Right(R) }
    trait Base: Copy { const UNIT: u32 = 1; fn base(&self) -> u32 { Self::UNIT } }
    trait Worth: Base {
        type Part: Worth;
        fn part(&self) -> Self::Part;
        fn worth(&self) -> u32 { self.base() + 10 }
        fn raise(&mut self, by: u32) {}
    }
    impl Coin {
        fn worth(&self) -> u32 { 500 } %
        fn base(&self) -> u32 { 700 } %
    }
    impl<A: Worth, B> Pair<A, B> {
        fn worth(&self) -> u32 { self.left.worth() + 900 } %
    }
    impl Base for u8 {
        const UNIT: u32 = 2; %
    }
    impl Base for i32 { const UNIT: u32 = 3; }
    impl Base for Coin {
        fn base(&self) -> u32 { self.0 } %
    }
    impl<T: Base> Base for Option<T> { const UNIT: u32 = T::UNIT + 4; }
    impl<T: Base, const N: usize> Base for [T; N] { const UNIT: u32 = N as u32; }
    impl<A: Base, B: Base> Base for Pair<A, B> { const UNIT: u32 = A::UNIT * 2 + B::UNIT; }
    impl<L: Base, R: Base> Base for Either<L, R> {}
    impl Worth for u8 { type Part = i32; fn part(&self) -> i32 { -(*self as i32) } }
    impl Worth for i32 {
        type Part = Coin;
        fn part(&self) -> Coin { Coin(self.unsigned_abs()) }
        fn worth(&self) -> u32 { self.unsigned_abs() * 3 } %
    }
    impl Worth for Coin {
        type Part = u8;
        fn part(&self) -> Self::Part { self.0 as u8 }
        fn worth(&self) -> u32 { self.base() * 5 } %
        fn raise(&mut self, by: u32) { self.0 += by; } %
    }
    impl<T: Worth> Worth for Option<T> {
        type Part = Option<T::Part>;
        fn part(&self) -> Self::Part { Some((*self)?.part()) }
        fn worth(&self) -> u32 { self.map_or(0, |it| it.worth()) } %
    }
    impl<T: Worth, const N: usize> Worth for [T; N] {
        type Part = T;
        fn part(&self) -> T { self[N - 1] }
        fn worth(&self) -> u32 { self.iter().map(T::worth).sum() } %
        fn raise(&mut self, by: u32) { for it in self { it.raise(by); } } %
    }
    impl<A, B> Worth for Pair<A, B> where A: Worth, B: Worth {
        type Part = B;
        fn part(&self) -> B { self.right }
        fn worth(&self) -> u32 { self.left.worth() * 7 + self.right.base() } %
        fn raise(&mut self, by: u32) { self.right.raise(by) } %
    }
    impl<L: Worth, R: Worth> Worth for Either<L, R> {
        type Part = Either<R, L>;
        fn part(&self) -> Self::Part { match *self { Self::Left(it) => Either::Right(it), Self::Right(it) => Either::Left(it) } }
        fn worth(&self) -> u32 { match self { Either::Left(it) => it.worth(), Either::Right(it) => it.base() } } %
    }
    #[co] fn same<T>(value: T) -> T { value }
    #[co] fn part<T: Worth>(whole: &T) -> T::Part { whole.part() }
    #[co] fn raised(mut value: impl Worth, by: u32) -> u32 { value.raise(by); value.worth() }
    #[co] fn unit<T: Base>(_: T) -> u32 { T::UNIT + <T as Base>::UNIT }
    #[co] fn boxed<T: Worth>(value: T) -> u32 { let all = (vec![value], Pair { left: value, right: 1u8 }); all.0[0].worth() + all.1.left.base() }
    #[co] fn through<T, U>(value: T, mut change: impl FnMut(T) -> U) -> U where T: Copy { change(value); change(value) }
    #[co] fn either<T>(pair: &mut [T; 2], is_first: bool) -> &mut T { if is_first { &mut pair[0] } else { &mut pair[1] } }
    #[co] fn checked<T: Worth>(value: T, most: u32) -> Result<T, u8> { if value.worth() > most { return Err(3); } Ok(value) }
    #[co] fn passed<T: Worth>(value: T) -> Result<u32, u32> { Ok(checked(value, 20)?.base()) }
";

const VALUES: &[&str] = &[
    "3u8",
    "4i32",
    "Coin(5)",
    "Coin::default()",
    "Pair::<u8>::default()",
];

const WRAPPERS: &[&str] = &[
    "Some(X)",
    "[X; 2]",
    "[X]",
    "Pair { left: X, right: Y }",
    "Either::<_, Coin>::Left(X)",
    "Either::Right::<u8, _>(X)",
    "same(X)",
    "part(&X)",
    "X.part()",
    "Worth::part(&X)",
    "through(X, |it| { calls += 1; it })",
    "through(X, same)",
    "{ let mut pair = [X; 2]; either(&mut pair, calls == 0).raise(2); pair }",
];

const USES: &[&str] = &[
    "X.worth()",
    "X.base()",
    "Worth::worth(&X)",
    "raised(X, 6)",
    "unit(X)",
    "boxed(X)",
    "through(X, |it| raised(it, 1))",
    "passed(X).unwrap_or_else(|it| it + 1000)",
];

pub fn program(seed: u64) -> String {
    let rng = &mut Rng::with_seed(seed);
    let lines = ITEMS
        .lines()
        .filter(|line| !line.ends_with('%') || rng.bool());
    let items = Vec::from_iter(lines.map(|it| it.trim_end_matches('%'))).join("\n");
    let uses = [(); 2].map(|()| pick(rng, USES).replace('X', "value"));
    let value = value(rng, 3);
    format!(
        "#[prisma::dapp]
pub mod app {{{items}
    pub struct App {{}}
    #[cross] fn answer() -> u32 {{
        let mut calls = 0u32;
        let value = {value};
        ({} * 1000 + {}) * 10 + calls
    }}
}}
",
        uses[0], uses[1]
    )
}

fn value(rng: &mut Rng, depth: usize) -> String {
    if depth == 0 || rng.u8(..5) == 0 {
        return pick(rng, VALUES).to_owned();
    }
    let wrapper = pick(rng, WRAPPERS);
    let [x, y] = [(); 2].map(|()| format!("({})", value(rng, depth - 1)));
    wrapper.replace('Y', &y).replace('X', &x)
}
