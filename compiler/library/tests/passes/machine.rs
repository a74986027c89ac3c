//! Phases, warnings, and how the result grows with the program.

use crate::{check, protocol};
use prisma_compiler::{Contract, Fork};
use prisma_ir::Successor::{End, Phase};
use prisma_ir::{FieldKind, Successor};
use prisma_middle::analysis::fixed_fields;

const AWAIT: &str = "await_cl(\"go\", |_| true, || ());";

fn successors(contract: &Contract) -> Vec<Vec<Successor>> {
    let transitions = contract
        .machine()
        .phases
        .iter()
        .flat_map(|phase| &phase.transitions);
    transitions
        .map(|transition| transition.successors.clone())
        .collect()
}

fn warnings(contract: &Contract) -> Vec<String> {
    contract
        .warnings()
        .list()
        .iter()
        .map(|warning| warning.message.clone())
        .collect()
}

#[test]
fn phases_follow_the_control_flow() {
    let contract = protocol(&format!(
        "if flag {{ {AWAIT} }} loop {{ {AWAIT} if now() > 9 {{ break; }} }}"
    ));
    assert_eq!(contract.machine().start, [Phase(0), Phase(1)]);
    assert_eq!(successors(&contract), [vec![Phase(1)], vec![Phase(1), End]]);
}

#[test]
fn a_loop_that_is_sure_to_start_does_not_end_the_protocol_at_deployment() {
    let contract = protocol(&format!("for _ in 0..3u8 {{ {AWAIT} }}"));
    assert_eq!(contract.machine().start, [Phase(0)]);
    assert_eq!(successors(&contract), [[Phase(0), End]]);
}

#[test]
fn one_endless_phase_needs_only_a_lock() {
    let kinds = |body: &str| -> Vec<FieldKind> {
        protocol(body)
            .machine()
            .program
            .fields
            .iter()
            .skip(1)
            .map(|field| field.kind)
            .collect()
    };
    assert_eq!(kinds(&format!("loop {{ {AWAIT} }}")), [FieldKind::Lock]);
    assert_eq!(kinds(AWAIT), [FieldKind::Protocol]);
    assert_eq!(kinds("self.count = 1;"), []);
}

#[test]
fn what_is_set_before_the_first_await_is_fixed() {
    let contract = protocol(&format!(
        "let host = sender(); {AWAIT} let guest = sender(); {AWAIT} require(host != guest);"
    ));
    let program = &contract.machine().program;
    let fixed = program
        .fields
        .iter()
        .zip(fixed_fields(program))
        .filter(|(_, fixed)| *fixed);
    assert_eq!(
        fixed
            .map(|(field, _)| field.name.as_str())
            .collect::<Vec<_>>(),
        ["count", "host"]
    );
}

#[test]
fn a_step_that_cannot_be_reached_is_a_warning_and_has_no_phase() {
    let late = "await_cl(\"late\", |_| true, || ());";
    for body in [
        format!("loop {{ {AWAIT} }} {late}"),
        format!("{AWAIT} if 1u8 > 2 {{ {late} }}"),
        format!("await_cl(\"go\", |_| false, || ()); {late}"),
    ] {
        let contract = protocol(&body);
        assert_eq!(
            warnings(&contract),
            ["the step `late` can never be reached"],
            "{body}"
        );
        assert_eq!(contract.machine().phases.len(), 1);
        assert!(contract.abi().function("late").is_some());
    }
}

#[test]
fn ether_that_cannot_leave_is_a_warning() {
    let pay = "await_paid(\"pay\", |_| true, || (1, ()));";
    let locked = ["`Game` takes Ether here, and has no way to pay any out"];
    assert_eq!(warnings(&protocol(pay)), locked);
    assert_eq!(
        warnings(&protocol(&format!(
            "{pay} let _ = sender().call(0, b\"\");"
        ))),
        locked
    );
    assert!(warnings(&protocol(&format!("{pay} sender().transfer(value());"))).is_empty());
    assert!(warnings(&protocol(AWAIT)).is_empty());
}

#[test]
fn splitting_copies_little_code() {
    let optional = format!("if now() % 2 == 0 {{ {AWAIT} }} self.count += 1;");
    let repeated = format!("while self.count < 9 {{ {optional} }} self.count ^= now() as u8;");
    for part in [optional, repeated] {
        let size = |times: usize| {
            protocol(&part.repeat(times))
                .machine()
                .program
                .to_string()
                .split_whitespace()
                .count()
        };
        assert!(size(40) <= 11 * size(4), "{part}");
    }
}

#[test]
fn a_constructor_that_solidity_cannot_declare_is_a_clear_error() {
    let parameters: Vec<String> = (0..9).map(|index| format!("p{index}: Bytes")).collect();
    let init = format!(
        "#[co] impl Game {{ fn init(&mut self, {}) {{}} }}",
        parameters.join(", ")
    );
    let contract = check(&format!(
        "#[prisma::dapp] mod game {{ pub struct Game {{}} {init} }}"
    ));
    let error = contract.solidity(Fork::Osaka).unwrap_err().to_string();
    assert!(
        error.contains("cannot take this many parameters of varying size"),
        "{error}"
    );
}
