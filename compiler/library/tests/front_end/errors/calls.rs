#[prisma::dapp]
mod calls {
    #[co] #[cl] struct Point { x: u8, y: u8 }
    #[event] struct Moved { x: u8 }
    #[interface] trait Other { fn deposit(&mut self); }
    pub struct Game { #[co] score: u8, #[co] owed: Map<u8, u8> }

    #[co] impl Game {
        fn no_self() {}
        fn takes_one(a: u8) {}
        fn method(&self) {}
        fn mistyped_function() { keccak265(b""); }
        fn mistyped_own_function(&self) { self.no_slef(); }
        fn mistyped_method(a: Vec<u8>) { a.lenn(); }
        fn map_method(&self) { self.owed.get(1); }
        fn unknown_associated() { Point::origin(); }
        fn unknown_external(a: Address) { Other::at(a).depost(); }
        fn pays_unpayable(a: Address) { Other::at(a).paying(1).deposit(); }
        fn too_many_arguments() { Self::takes_one(1, 2); }
        fn method_as_function() { Self::method(); }
        fn function_as_method(&self) { self.no_self(); }
        fn numbered_reason(why: U256) { revert(why); }
        fn emits_struct() { emit(Point { x: 1, y: 2 }); }
        fn event_with_base(p: Point) { emit(Moved { ..p }); }
        fn hashes_integer(a: u8) { keccak256(a); }
        fn packs_struct(p: Point) { abi_encode_packed(p); }
        fn encodes_unit() { abi_encode(()); }
    }
}
