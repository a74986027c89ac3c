#[prisma::dapp]
mod control {
    #[co] #[cl] struct Point { x: u8, y: u8 }
    #[co] #[cl] enum Colour { Red, Green }
    const LIMIT: u8 = 1;
    pub struct Game { #[co] score: u8 }

    #[co] impl Game {
        fn not_mutable() { let x = 1; x = 2; }
        fn through_reference(p: &Point) { p.x = 1; }
        fn through_shared_self(&self) { self.score = 1; }
        fn mutates(&mut self) {}
        fn calls_mutating(&self) { self.mutates(); }
        fn changes_constant() { LIMIT += 1; }
        fn changes_temporary() { vec![1].push(2); }
        fn break_outside() { break; }
        fn unknown_label() { loop { break 'outer; } }
        fn jump_in_condition() { loop { while { break } {} } }
        fn continues_block() { 'block: { continue 'block; } }
        fn misses_variant(c: Colour) { match c { Colour::Red => {} } }
        fn misses_number(n: i8) { match n { ..0 | 1.. => {} } }
        fn misses_pair(a: bool, c: Colour) { match (a, c) { (true, _) => {} (_, Colour::Red) => {} } }
        fn guards_do_not_cover(a: bool) { match a { true => {} false if a => {} } }
        fn bare_variant(c: Colour) { match c { Red => {} } }
        fn binds_in_alternative(p: (u8, u8)) { match p { (x, 0) | (0, _) => {} _ => {} } }
        fn refutable_let(p: (u8, u8)) { let (x, 0) = p; }
        fn bound_twice(p: (u8, u8)) { let (x, x) = p; }
        fn parameter_twice(x: u8, x: u8) {}
        fn leaves_out_field(p: Point) { let Point { x } = p; }
        fn extra_field(p: Point) { let Point { z, .. } = p; }
        fn variable_range(n: u8, end: u8) { match n { 0..end => {} _ => {} } }
        fn pattern_without_value() { let (a, b); }
    }
}
