//! The validator finds each kind of broken rule.

use crate::protocol;
use prisma_ir::{Expr, FieldId, Label, LocalId, Place, Stmt, Type, validate};

fn fault(body: Vec<Stmt>) -> String {
    let mut program = protocol("let spare = 1u8;").program().clone();
    assert_eq!(validate(&program), Ok(()));
    let init = program.init.as_ref().unwrap().function;
    program.functions[init.0].body = body;
    validate(&program).unwrap_err()
}

#[test]
fn broken_programs_are_refused() {
    let count = |value| Stmt::Assign(Place::field(FieldId(0)), value);
    let declare = || Stmt::Let(LocalId(1), Expr::number(1, Type::U8));
    let spare = || Expr::local(LocalId(1), Type::U8);
    for (body, expected) in [
        (
            vec![count(Expr::bool(true))],
            "found `bool` in place of `u8`",
        ),
        (
            vec![count(Expr::number(256, Type::U8))],
            "a literal is outside its type",
        ),
        (
            vec![Stmt::Labelled(Label(0), vec![declare()]), count(spare())],
            "local 1 is not in scope",
        ),
        (
            vec![declare(), declare()],
            "a local is unknown or declared twice",
        ),
        (vec![Stmt::Break(Label(0))], "a `break` has no target"),
        (
            vec![Stmt::Labelled(Label(0), vec![Stmt::Continue(Label(0))])],
            "a `continue` has no loop",
        ),
    ] {
        assert_eq!(fault(body), format!("in `init`: {expected}"));
    }
}
