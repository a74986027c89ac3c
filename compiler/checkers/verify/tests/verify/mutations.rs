//! The check can fail: each test takes one protection out of the compiled program.

use crate::contract;
use prisma_compiler::Fork;
use prisma_ir::visit::VisitMut;
use prisma_ir::{Block, Failure, FieldKind, Mutability, Program, Root, Stmt};
use prisma_verify::{Options, Report, Target};

const AUCTION: &str = r#"
    fn init(&mut self) {
        let seller = sender();
        let deposit: u8 = await_paid("bid", |_| true, || (ask("Wei?"), ask("Deposit?")));
        await_cl("settle", |a| a == seller, || ());
        seller.transfer(balance() / 2);
        await_cl("close", |_| true, || ());
        self.kept = deposit;
    }"#;

/// The report on the auction, after `mutate` has changed what `pass` made.
fn report(pass: &str, mutate: fn(&mut Program)) -> Report {
    let contract = contract("#[cross] kept: u8", AUCTION);
    let mut mutate = |name: &str, program: &mut Program| {
        if name == pass {
            mutate(program);
        }
    };
    let mut options = Options::default();
    options.transactions = 900;
    let mutant = Target::mutant(&contract, Fork::default(), &mut mutate).unwrap();
    mutant.verify(&options)
}

#[track_caller]
fn assert_caught(report: &Report, transactions: usize, evidence: &str) {
    let text = report.to_string();
    assert!(!report.passed() && text.contains(evidence), "{text}");
    assert!(
        !text.contains(&format!(" {}. ", transactions + 1)),
        "not shrunk: {text}"
    );
}

fn edit_blocks(program: &mut Program, edit: impl Fn(&mut Block)) {
    struct Editor<F>(F);
    impl<F: Fn(&mut Block)> VisitMut for Editor<F> {
        fn block(&mut self, block: &mut Block) {
            self.0(block);
            block.iter_mut().for_each(|stmt| self.stmt(stmt));
        }
    }
    let mut editor = Editor(edit);
    program
        .functions
        .iter_mut()
        .for_each(|function| editor.block(&mut function.body));
}

fn remove_requirement(program: &mut Program, failure: Failure) {
    edit_blocks(program, |block| {
        block.retain(|stmt| !matches!(stmt, Stmt::Require(_, found, _) if *found == failure))
    });
}

#[test]
fn the_untouched_program_passes() {
    let report = report("split", |_| {});
    assert!(
        report.passed() && !report.to_string().contains("NOT REACHED"),
        "{report}"
    );
}

#[test]
fn a_missing_phase_guard_is_caught() {
    let report = report("split", |program| {
        remove_requirement(program, Failure::Reason("phase".into()))
    });
    assert_caught(&report, 2, "the program reverts with \"phase\"");
}

#[test]
fn a_missing_sender_guard_is_caught() {
    let report = report("split", |program| {
        remove_requirement(program, Failure::Reason("sender".into()))
    });
    assert_caught(&report, 3, "the program reverts with \"sender\"");
}

#[test]
fn missing_protection_against_reentry_is_caught() {
    // Each arm begins with its guards, and then closes the phase.
    let report = report("guard", |program| {
        edit_blocks(program, |block| {
            for stmt in block {
                let Stmt::Select(arms) = stmt else { continue };
                for arm in arms {
                    let lock = arm
                        .body
                        .iter()
                        .position(|stmt| matches!(stmt, Stmt::Assign(..)));
                    arm.body.remove(lock.unwrap());
                }
            }
        });
    });
    assert_caught(&report, 3, "during outgoing call 1");
}

#[test]
fn a_missing_ether_check_is_caught() {
    let report = report("split", |program| {
        remove_requirement(program, Failure::Empty);
        let steps = program
            .entries
            .iter_mut()
            .filter(|entry| entry.mutability == Mutability::NonPayable);
        steps.for_each(|entry| entry.mutability = Mutability::Payable);
    });
    assert_caught(&report, 3, "with 1 wei");
}

#[test]
fn a_live_local_that_is_not_saved_is_caught() {
    let report = report("split", |program| {
        let mut fields = program.fields.iter();
        let saved = fields
            .position(|field| field.kind == FieldKind::Protocol && field.name.contains("deposit"))
            .unwrap();
        let saves = |stmt: &Stmt| matches!(stmt, Stmt::Assign(place, _) if matches!(place.root, Root::Field(field) if field.0 == saved));
        edit_blocks(program, |block| block.retain(|stmt| !saves(stmt)));
    });
    assert_caught(&report, 4, "`kept`");
}

#[test]
fn a_stray_write_is_caught_in_a_field_that_the_source_leaves_alone() {
    let target = |stray: &str| {
        let code = format!("#[cross] fn bump(&mut self) {{ self.count += 1; {stray} }}");
        let contract = contract("#[cross] count: u8, #[cross] kept: Map<u8, u8>", &code);
        Target::bytecode(&contract, Fork::default()).unwrap()
    };
    let faulty = target("").with_code_of(target("if self.count == 2 { self.kept[0] = 1; }"));
    let report = faulty.verify(&Options::default());
    assert_caught(&report, 3, "for the field `kept`");
}
