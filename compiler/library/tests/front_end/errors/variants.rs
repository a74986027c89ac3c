#[prisma::dapp]
mod variants {
    pub struct Game {}
    #[co] #[cl] enum Shape { Point, Circle(u8), Rect { w: u8, h: u8 } }
    #[co] enum Twice { A = 1, B = 0, C }
    #[co] #[repr(u8)] enum Beyond { A = 255, B }
    #[co] #[repr(u8)] enum Falling { A(u8) = 1, B = 0 }
    #[co] enum HoldsMap { A(Map<u8, u8>) }
    #[co] fn uncovered(s: Shape) { match s { Shape::Point | Shape::Circle(_) | Shape::Rect { w: 0, .. } => {} } }
    #[co] fn uncovered_option(o: Option<Shape>) { match o { None | Some(Shape::Point) => {} } }
    #[co] fn without_fields() -> Shape { Shape::Circle }
    #[co] fn without_names() -> Shape { Shape::Rect(1, 2) }
    #[co] fn too_many(s: Shape) -> u8 { let Shape::Circle(a, b) = s else { return 0 }; a + b }
    #[co] fn mistyped(s: Shape) -> u8 { if let Shape::Circel(r) = s { r } else { 0 } }
    #[co] fn tag(s: Shape) { s.tag; }
    #[co] fn cast(s: Shape) -> u8 { s as u8 }
    #[co] fn ordered(a: Option<String>) -> bool { a < None }
    #[co] fn wrapped(a: u8) -> u8 { a.checked_add(1) }
    #[co] fn bare(a: u8) -> Option<u8> { a }
    #[co] fn question_mark(a: Option<u8>) -> u8 { a? }
    #[co] fn result(a: Option<u8>) { a.ok_or("none"); }
    #[co] fn unknown() { let a = None; }
    #[co] fn comes_back(a: Option<u8>) -> u8 { let Some(b) = a else {}; b }
    #[co] fn let_in_guard(a: Option<u8>) -> u8 { match 0 { _ if let Some(b) = a => 1, _ => 0 } }
    #[co] fn named_rest(v: &mut [u8]) -> u8 { match v { [first, rest @ ..] => *first + rest[0], [] => 0 } }
    #[co] fn debugging(a: u8) -> u8 { debug_assert!(a > 0); }
    #[co] fn message(a: String) { panic!(a); }
    #[co] fn signed(a: u8) { a.abs(); }
    #[co] fn signed_length(v: Vec<u8>) -> i32 { v.len() }
}
