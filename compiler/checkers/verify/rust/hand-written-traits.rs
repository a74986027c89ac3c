// Rust gives 5. Traits that contract code does not call on change nothing.
#[prisma::dapp]
pub mod app {
    #[co] #[cl] struct Id(u32);
    impl Clone for Id { fn clone(&self) -> Id { Id(0) } }
    impl PartialEq for Id { fn eq(&self, _: &Id) -> bool { true } }
    impl Default for Id { fn default() -> Id { Id(9) } }
    impl std::ops::Deref for Id { type Target = u32; fn deref(&self) -> &u32 { &self.0 } }
    impl From<Id> for u32 { fn from(id: Id) -> u32 { id.0 } }
    pub struct App {}
    #[cross]
    fn answer() -> u32 {
        let id = Id(2);
        let moved = id;
        moved.0 + u32::from(3u8)
    }
}

// Rust gives 0. A comparison with another type is another trait.
#[prisma::dapp]
pub mod app {
    #[co] #[cl] #[derive(PartialEq)] struct Id(u32);
    impl PartialEq<u32> for Id { fn eq(&self, _: &u32) -> bool { true } }
    pub struct App {}
    #[cross]
    fn answer() -> u32 {
        (Id(1) == Id(2)) as u32
    }
}

// Rust gives 3. A part's trait counts for the whole, wherever it is written and whatever it is called.
fn elsewhere() {
    use std::cmp::PartialEq as Same;
    type Alias = app::Id;
    impl Same<Self> for Alias { fn eq(&self, _: &Self) -> bool { true } }
}
#[prisma::dapp]
pub mod app {
    #[co] #[cl] pub struct Id(u32);
    #[co] #[cl] #[derive(PartialEq)] struct Outer(Id);
    pub struct App {}
    #[cross]
    fn answer() -> u32 {
        let a = Outer(Id(1)) == Outer(Id(2)); //~ `PartialEq`
        let b = !((1u8, Id(1)) != (1, Id(2))); //~ `PartialEq`
        let c = [Id(1)].contains(&Id(2)); //~ `PartialEq`
        a as u32 + b as u32 + c as u32
    }
}

// Rust gives 18. `Default` is the program's own.
impl Default for app::Id { fn default() -> Self { Self(9) } }
#[prisma::dapp]
pub mod app {
    #[co] #[cl] pub struct Id(pub u32);
    #[co] #[cl] #[derive(Default)] struct Outer { id: Id, size: u32 }
    #[co] fn rest() -> Outer { Outer { size: 1, ..Default::default() } } //~ `Default`
    pub struct App {}
    #[cross]
    fn answer() -> u32 {
        Outer::default().id.0 + rest().id.0 //~ `Default`
    }
}

// Rust gives 2. A trait's method that takes `self` comes before the type's that takes `&self`.
#[prisma::dapp]
pub mod app {
    #[co] #[cl] struct S(u32);
    impl S { fn get(&self) -> u32 { 1 } }
    trait Get { fn get(self) -> u32 where Self: Sized { 2 } }
    impl<T> Get for T {}
    pub struct App {}
    #[cross]
    fn answer() -> u32 {
        S(0).get() //~ Rust may take
    }
}

// Rust gives 11. The type's comes first if both take it alike, or if the trait is not in scope.
mod away {
    pub trait Other { fn other(self) -> u32; }
    impl Other for super::app::S { fn other(self) -> u32 { 2 } }
}
#[prisma::dapp]
pub mod app {
    #[co] #[cl] pub struct S(u32);
    impl S { fn get(&self) -> u32 { 1 } fn other(&self) -> u32 { 10 } }
    trait Get { fn get(&self) -> u32; }
    impl Get for S { fn get(&self) -> u32 { 2 } }
    pub struct App {}
    #[cross]
    fn answer() -> u32 {
        S(0).get() + S(0).other()
    }
}

// Rust gives 5. A derived trait has methods too.
#[prisma::dapp]
pub mod app {
    #[co] #[cl] #[derive(PartialEq, Eq, PartialOrd, Ord)] struct S(u32);
    impl S { fn max(&self, other: S) -> S { S(0) } }
    pub struct App {}
    #[cross]
    fn answer() -> u32 {
        S(1).max(S(5)).0 //~ Rust may take
    }
}

// Rust gives 0. Rust passes over a private function.
#[prisma::dapp]
pub mod terms { #[co] #[cl] #[derive(Default)] pub struct T(pub u32); impl T { fn default() -> T { T(7) } } }
#[prisma::dapp]
pub mod app {
    pub struct App {}
    #[cross]
    fn answer() -> u32 {
        super::terms::T::default().0 //~ Rust may take
    }
}

// Rust gives 7. An `impl` block may stand in another dApp module.
#[prisma::dapp]
pub mod terms { #[co] #[cl] #[derive(Clone)] pub struct T(pub u32); }
#[prisma::dapp]
pub mod app {
    use super::terms::T;
    impl T { fn clone(&self) -> T { T(7) } }
    pub struct App {}
    #[cross]
    fn answer() -> u32 {
        T(1).clone().0 //~ Rust may take
    }
}

// Rust gives 42. A trait can add a method that the contract has built in.
mod ext {
    pub trait Ext { fn is_zero(self) -> bool; fn len(&self) -> u32; }
    impl Ext for u32 { fn is_zero(self) -> bool { true } fn len(&self) -> u32 { 0 } }
    impl Ext for [u8; 2] { fn is_zero(self) -> bool { true } fn len(&self) -> u32 { 41 } }
}
#[prisma::dapp]
pub mod app {
    use super::ext::Ext as _;
    pub struct App {}
    #[cross]
    fn answer() -> u32 {
        let a = 1u32.is_zero() as u32; //~ Rust may take
        a + [0u8; 2].len() as u32 //~ Rust may take
    }
}

// Rust gives 263. It does not replace what a primitive type has of itself.
#[prisma::dapp]
pub mod app {
    trait Number { const MAX: Self; fn pow(self, n: u32) -> Self; }
    impl Number for u8 { const MAX: u8 = 1; fn pow(self, _: u32) -> u8 { 0 } }
    pub struct App {}
    #[cross]
    fn answer() -> u32 {
        u8::MAX as u32 + 2u8.pow(3) as u32
    }
}

// Rust gives 3. An iterator has many methods that take `self`.
#[prisma::dapp]
pub mod app {
    #[co] #[cl] struct Down(u32);
    impl Down { fn count(&self) -> u32 { 0 } }
    impl Iterator for Down {
        type Item = u32;
        fn next(&mut self) -> Option<u32> { self.0 = self.0.checked_sub(1)?; Some(0) }
    }
    pub struct App {}
    #[cross]
    fn answer() -> u32 {
        Down(3).count() as u32 //~ Rust may take
    }
}

// Rust gives 10. What has no `Clone` passes `clone` on.
#[prisma::dapp]
pub mod app {
    #[co] #[cl] enum Coin { Dime }
    impl std::ops::Deref for Coin { type Target = u8; fn deref(&self) -> &u8 { &10 } }
    pub struct App {}
    #[cross]
    fn answer() -> u32 {
        Coin::Dime.clone() as u32 //~ Rust may take
    }
}

// Rust gives 1. A trait that a macro defines may have any method.
#[prisma::dapp]
pub mod app {
    macro_rules! define { ($name:ident) => { trait $name { fn is_zero(&self) -> bool { true } } }; }
    define!(Ext);
    impl Ext for u32 {}
    pub struct App {}
    #[cross]
    fn answer() -> u32 {
        1u32.is_zero() as u32 //~ Rust may take
    }
}

// Rust gives 7. A private field gives way to the one behind `Deref`.
#[prisma::dapp]
pub mod vault {
    #[co] #[cl] pub struct Inner { pub worth: u32 }
    #[co] #[cl] pub struct Outer { worth: u32, inner: Inner }
    impl Outer { pub fn new() -> Outer { Outer { worth: 1, inner: Inner { worth: 7 } } } }
    impl std::ops::Deref for Outer { type Target = Inner; fn deref(&self) -> &Inner { &self.inner } }
}
#[prisma::dapp]
pub mod app {
    pub struct App {}
    #[cross]
    fn answer() -> u32 {
        super::vault::Outer::new().worth //~ `Deref`
    }
}

// Rust gives 9. A built-in that calls on the trait of a part is refused, unless that is `Default`.
#[prisma::dapp]
pub mod app {
    #[co] #[cl] #[derive(Copy, Debug, Eq, Ord)] enum E { A, B }
    impl Clone for E { fn clone(&self) -> E { E::A } }
    impl Default for E { fn default() -> E { E::B } }
    impl PartialEq for E { fn eq(&self, _: &E) -> bool { true } }
    impl PartialOrd for E { fn partial_cmp(&self, _: &E) -> Option<std::cmp::Ordering> { Some(std::cmp::Ordering::Equal) } }
    #[co] fn a(x: E) { assert_eq!(Some(x), Some(E::A)); } //~ `PartialEq`
    #[co] fn b(mut x: [E; 2]) { x.sort(); } //~ `PartialOrd`
    #[co] fn c(x: [E; 2]) { x.iter().max(); } //~ `PartialOrd`
    #[co] fn d(x: Option<E>) { x.unwrap_or_default(); }
    #[co] fn e(mut x: (u8, E)) { std::mem::take(&mut x); }
    #[co] fn g(x: Vec<E>) { x.first().cloned(); } //~ `Clone`
    #[co] fn h(x: Vec<E>) { x.to_vec(); } //~ `Clone`
    pub struct App {}
    #[cross]
    fn answer() -> u32 {
        9
    }
}

// Rust gives 2. A trait can come before the methods of a range or an `Option`.
#[prisma::dapp]
pub mod app {
    trait Ext: Sized { fn contains(self, _: &u8) -> bool { true } fn is_some(self) -> bool { true } }
    impl Ext for std::ops::Range<u8> {}
    impl<T> Ext for Option<T> {}
    pub struct App {}
    #[cross]
    fn answer() -> u32 {
        let a = (0u8..1).contains(&5) as u32; //~ Rust may take
        a + 0u8.checked_sub(1).is_some() as u32 //~ Rust may take
    }
}
