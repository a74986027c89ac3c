#[prisma::dapp]
mod subset {
    pub struct Game {}
    #[co] fn closure() { let f = |x| x; }
    #[co] fn if_let(x: u8) { if let 1 = x {} }
    #[co] fn let_else(x: u8) { let y = x else { return }; }
    #[co] fn range() { let r = 0..1; }
    #[co] fn question_mark(x: u8) { x?; }
    #[co] fn dot_await(x: u8) { x.await; }
    #[co] fn unsafe_block() { unsafe {} }
    #[co] fn const_block() { const { 1 }; }
    #[co] fn underscore() { let x: u8 = _; }
    #[co] fn mutable_reference(mut x: u8) { let y = &mut x; }
    #[co] fn printing() { println!("hello"); }
    #[co] fn asserting() { assert!(true); }
    #[co] fn float() { 1.5; }
    #[co] fn character() { 'a'; }
    #[co] fn c_string() { c"a"; }
    #[co] fn suffix() { 1usize; }
    #[co] fn nested_item() { fn inner() {} }
    #[co] fn conditional() { #[cfg(test)] revert("only in tests"); }
    #[co] fn turbofish(x: u8) { x.into::<u16>(); }
    #[co] fn type_arguments() { float::<u8>(); }
    #[co] fn qualified() { <u8 as Bounded>::MAX; }
    #[co] fn computed_callee(x: (u8, u8)) { (x.0)(); }
    #[co] fn open_range() { for i in 0.. {} }
    #[co] fn stepped_range() { for i in (0..9).step_by(2) {} }
    #[co] fn asks() -> u8 { ask("x?") }
}
