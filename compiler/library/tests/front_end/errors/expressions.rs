#[prisma::dapp]
mod expressions {
    #[co] #[cl] struct Point { x: u8, y: u8 }
    #[co] struct HoldsMap { inner: Map<u8, u8> }
    #[co] #[cl] enum Colour { Red, Green }
    #[interface] trait Other { fn deposit(&mut self); }
    pub struct Game { #[co] score: u8, #[co] owed: Map<u8, u8> }

    #[co] impl Game {
        fn mixed_integers(a: u8, b: U256) { a + b; }
        fn integer_as_condition(a: u8) { if a {} }
        fn missing_result() -> u8 { 1; }
        fn stray_value() { 1 }
        fn if_without_else(a: bool) -> u8 { if a { 1 } }
        fn literal_as_address() -> Address { 0 }
        fn too_large() -> u8 { 256 }
        fn too_small() -> i8 { -129 }
        fn enormous() { 0x1_0000000000000000_0000000000000000_0000000000000000_0000000000000000; }
        fn short_address() { address!("0x12"); }
        fn adds_booleans(a: bool) { a + a; }
        fn negates_unsigned(a: u8) { -a; }
        fn signed_index(a: [u8; 2], i: i8) { a[i]; }
        fn bits_of_address(a: Address) { a & a; }
        fn orders_lists(a: Vec<u8>) { a < a; }
        fn compares_units() { () == (); }
        fn bad_cast(a: u8) { a as bool; }
        fn lossy_from(a: u16) { u8::from(a); }
        fn unknown_element() { let list = Vec::new(); }
        fn contains_itself() { let mut list = Vec::new(); list.push(list); }
        fn unit_in_tuple() { ((), 1); }
        fn interface_as_number(a: Address) { Other::at(a) as u8; }
        fn empty_array() { let a: [u8; 1] = []; }
        fn malformed_vec() { vec![1 2]; }
        fn mistyped_name(amount: u8) { amuont; }
        fn field_without_self(&self) { score; }
        fn no_self() { self.score; }
        fn self_as_value(&self) { self; }
        fn function_as_value() { Self::no_self; }
        fn mistyped_field(&self) { self.scroe; }
        fn mistyped_member(p: Point) { p.z; }
        fn mistyped_variant() { Colour::Gren; }
        fn indexes_integer(a: u8) { a[0]; }
        fn iterates_integer(a: u8) { for x in a {} }
        fn copies_map(&self) { let copy = self.owed; }
        fn builds_map(&self) { HoldsMap { inner: self.owed }; }
        fn not_a_struct() { Colour { x: 1 }; }
        fn missing_field() { Point { x: 1 }; }
        fn extra_field() { Point { x: 1, y: 2, z: 3 }; }
        fn repeated_field() { Point { x: 1, x: 2, y: 3 }; }
        fn positional_fields() { Point(1, 2); }
    }
}
