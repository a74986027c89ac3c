#[prisma::dapp]
mod subset {
    pub struct Game {}
    #[co] fn closure() { let f = |x| x; }
    #[co] fn range() { let r = (0..1, 2); }
    #[co] fn question_mark(x: u8) { x?; }
    #[co] fn dot_await(x: u8) { x.await; }
    #[co] fn unsafe_block() { unsafe {} }
    #[co] fn const_block() { const { 1 }; }
    #[co] fn underscore() { let x: u8 = _; }
    #[co] fn printing() { println!("hello"); }
    #[co] fn float() { 1.5; }
    #[co] fn character() { 'a'; }
    #[co] fn c_string() { c"a"; }
    #[co] fn suffix() { 1isize; }
    #[co] fn nested_item() { struct Inner; }
    #[co] fn conditional() { #[cfg(test)] revert("only in tests"); }
    #[co] fn turbofish(x: u8) { x.into::<u16>(); }
    #[co] fn type_arguments() { float::<u8>(); }
    #[co] fn qualified() { <u8 as Bounded>::MAX; }
    #[co] fn computed_callee(x: (u8, u8)) { (x.0)(); }
    #[co] fn open_range() { for i in ..9 {} }
    #[co] fn asks() -> u8 { ask("x?") }
}
