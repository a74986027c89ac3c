use super::Bounds;
use prisma_ir::{FieldId, Machine};
use prisma_source::Source;

fn contract(fields: &str, functions: &str) -> Machine {
    let text = format!(
        "#[prisma::dapp] mod test {{ struct Test {{ {fields} }} #[co] impl Test {{ {functions} }} }}"
    );
    let mut sources = vec![Source::new("test.rs", text)];
    let checked = prisma_frontend::check_file(&mut sources, &|_| None).unwrap();
    crate::protocol::lower(&checked.program)
}

/// For each leaf of the first field, its values other than zero.
fn values(field: &str, functions: &str) -> String {
    let mut contract = contract(&format!("#[cross] it: {field}"), functions);
    let bounds = Bounds::of(&mut contract, 32);
    let ranges = bounds.leaves(FieldId(0)).iter().map(|leaf| {
        let range = leaf.values.others;
        range.map_or("none".into(), |it| format!("{}..={}", it.low, it.high))
    });
    ranges.collect::<Vec<_>>().join(", ")
}

/// The same for a `u8` that one function sets from `x`, `y` and `xs`.
fn stored(body: &str) -> String {
    let functions = format!(
        "#[cross] fn set(&mut self, mut x: u8, y: u8, xs: Vec<u8>) {{ {body} }}
         fn is_letter(&self, x: u8) -> bool {{ (97..=122).contains(&x) }}
         fn check(&self, x: u8) {{ require(x < 6, \"\"); }}"
    );
    values("u8", &functions)
}

#[test]
fn a_check_bounds_what_is_stored_after_it() {
    for (body, expected) in [
        ("require(x < 10, \"\"); self.it = x + 1;", "1..=10"),
        ("if self.is_letter(x) { self.it = x; }", "97..=122"),
        ("self.check(x); self.it = x;", "1..=5"),
        (
            "let fine = x > 3 && x < 9; if fine { self.it = x; }",
            "4..=8",
        ),
        ("self.it = x.min(20);", "1..=20"),
        ("require(x < 9 && y <= x, \"\"); self.it = x - y;", "1..=8"),
        ("require(x <= 50 - self.it, \"\"); self.it += x;", "1..=50"),
        ("for x in &xs { self.check(x); } self.it = xs[y];", "1..=5"),
        ("if self.it != 42 { self.it += 1; }", "1..=42"),
    ] {
        assert_eq!(stored(body), expected, "{body}");
    }
}

#[test]
fn a_check_of_something_else_bounds_nothing() {
    for body in [
        "require(y < 10, \"\"); self.it = x;",
        "require(x < 10 || y == 0, \"\"); self.it = x;",
        "let fine = x < 10; x = y; if fine { self.it = x; }",
        "self.it = x; require(x < 10, \"\");",
        "self.check(x); for _ in 0..y { self.it = x; x = y; }",
        "for x in &xs { if x == y { break; } self.check(x); } self.it = xs[y];",
        "for x in &xs { if x == y { continue; } self.check(x); } self.it = xs[y];",
        "for i in 1..xs.len() { self.check(xs[i]); } self.it = xs[y];",
        "let mut zs = xs.clone(); zs.pop(); for z in &zs { self.check(z); } self.it = xs[y];",
        "if self.it != 42 { self.it = self.it.wrapping_add(x); }",
    ] {
        assert_eq!(stored(body), "1..=255", "{body}");
    }
}

#[test]
fn members_and_lengths_have_bounds_of_their_own() {
    let set = "#[cross] fn set(&mut self, to: (i64, u8)) {
        require(to.0 >= -7 && to.0 <= 7 && self.it.len() < 3, \"\");
        self.it.push(to);
    }";
    assert_eq!(values("Vec<(i64, u8)>", set), "1..=3, -7..=7, 1..=255");
}

#[test]
fn a_loop_condition_still_holds_some_steps_later() {
    let protocol = |others: &str| {
        format!(
            "{others} fn init(&mut self) {{
                while self.it < 5 {{
                    await_cl(\"ask\", |_| true, || ());
                    await_cl(\"answer\", |_| true, || ());
                    self.it += 1;
                }}
            }}"
        )
    };
    assert_eq!(values("u8", &protocol("")), "1..=5");
    let meddler = "#[cross] fn set(&mut self) { self.it = 5; }";
    assert_ne!(values("u8", &protocol(meddler)), "1..=5");
}

#[test]
fn only_cells_that_pass_a_test_or_hold_a_piece_get_one() {
    let play = "fn init(&mut self) { for i in 0..3u8 { self.it[2 * i] = 1; } }
        #[cross] fn put(&mut self, x: u8) { let to = x % 50; require(to / 10 == to % 10, \"\"); self.it[to] = 1; }
        #[cross] fn crown(&mut self, at: u8) { require(self.it[at] == 1, \"\"); self.it[at] = 2; }
        #[cross] fn take(&mut self, at: u8) { self.it[at] = 0; }";
    let bounds = Bounds::of(&mut contract("#[cross] it: [u8; 50]", play), 32);
    let support = bounds.leaves(FieldId(0))[0].support.as_ref().unwrap();
    let cells: Vec<usize> = (0..50).filter(|&cell| support.can_be(cell)).collect();
    assert_eq!(cells, [0, 2, 4, 11, 22, 33, 44]);
}
