#[prisma::dapp]
mod game {
    trait Size { fn size(&self) -> u32; }
    impl Size for u8 { fn size(&self) -> u32 { 1 } }
    impl Size for u16 {}
    impl<T> Size for Vec<T> where Vec<(T, T)>: Size { fn size(&self) -> u32 { 0 } }
    trait Caller { fn caller(&self) -> Address { sender() } }
    impl Caller for u8 {}

    #[co] fn size<T: Size>(of: T) -> u32 { of.size() }
    #[co] fn lacks_the_trait() -> u32 { size(true) }
    #[co] fn lacks_the_method() -> u32 { size(1u16) }
    #[co] fn asks_for_ever() -> u32 { size(vec![1u8]) }
    #[co] fn make<T: Default>() -> T { T::default() }
    #[co] fn undecided() { make(); make::<u8, u8>(); }
    #[co] fn unknown() { let _ = Vec::<u8>::new().len() + { let it = make(); 1 }; }
    #[co] fn twice<T>(it: T) -> T { it + it }
    #[co] fn wrong_inside() -> bool { twice(true) }
    #[co] fn grow<T>(it: T, n: u8) { if n > 0 { grow([it], n - 1); grow((it, n), n - 1) } }
    #[co] fn runs_away() { grow(0u8, 3) }
    #[co] fn in_the_library(names: Vec<String>) -> bool { names.is_sorted() }
    #[co] fn not_for_signed(n: i8) -> i8 { n.next_power_of_two() }
    #[co] fn object(it: &dyn Size) -> u32 { 0 }
    #[co] fn mixed(n: Result<u8, bool>) -> Result<u8, Address> { Ok(n?) }
    #[co] #[cl] fn shared() -> Address { 1u8.caller() }
    #[co] #[cl] struct Marker;

    pub struct Game {}
    #[cross] fn generic<T>(it: T) {}
    #[cross] fn failing() -> Result<u8, u8> { Err(1) }
    #[cross] fn marked(it: Marker) {}
}
