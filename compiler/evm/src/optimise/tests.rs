//! What each pass does to a small function. That passes keep the meaning of any function is
//! tested on random ones, in `evm::tests`.

use super::signatures::Arguments;
use super::{Calls, branches, checks, dead, heap, inline, signatures, simplify, ssa, storage};
use crate::graph::{Builder, Exit, Function, FunctionId, MAIN, Module, Op, Value};
use crate::opcode::Opcode;
use crate::tests::generator::{CELL, with_functions};
use alloy_primitives::U256;
use insta::assert_snapshot;

/// A function of two parameters, in SSA form.
fn function(body: impl FnOnce(&mut Builder, Value, Value) -> Vec<Value>) -> Function {
    let mut code = Builder::new("");
    let (a, b) = (code.parameter(), code.parameter());
    let results = body(&mut code, a, b);
    code.exit(Exit::Return(results));
    let mut function = code.finish();
    ssa::construct(&mut function);
    function
}

/// The first function after `pass`, without what that leaves behind.
fn after(functions: Vec<Function>, pass: impl FnOnce(&mut Module, &Calls)) -> String {
    let mut module = with_functions(functions);
    let calls = Calls::of(&module);
    pass(&mut module, &calls);
    let main = &mut module.functions[MAIN];
    branches::tidy(main);
    dead::remove(main, &calls);
    main.compact_temps();
    main.to_string()
}

fn simplified(function: Function) -> String {
    after(vec![function], |module, calls| {
        let mut arguments = Arguments::new(module);
        simplify::simplify(
            &mut module.functions[MAIN],
            calls,
            &mut arguments,
            module.costs,
        );
    })
}

fn forwarded(function: Function) -> String {
    after(vec![function], |module, calls| {
        branches::tidy(&mut module.functions[MAIN]);
        storage::forward(&mut module.functions[MAIN], calls);
    })
}

fn fail_if_less(code: &mut Builder, a: impl Into<Value>, b: impl Into<Value>) {
    let less = code.lt(a, b);
    code.emit(Op::FailIf(0), &[less], 0);
}

fn add_to_slot(code: &mut Builder, slot: Value, more: Value) {
    let old = code.value(Op::Load(CELL), &[slot]);
    let new = code.add(old, more);
    code.emit(Op::Store(CELL), &[slot, new], 0);
}

#[test]
fn ssa_gives_a_loop_parameters_only_for_what_it_changes() {
    let counting = function(|code, a, b| {
        let [changed, fixed] = [a, b].map(|start| {
            let variable = code.variable(U256::MAX);
            code.assign(variable, start);
            variable
        });
        let (head, done) = (code.block(), code.block());
        code.enter(head);
        let (left, step) = (code.read(changed), code.read(fixed));
        code.unless(left, done);
        let less = code.sub(left, step);
        code.assign(changed, less);
        code.jump_then(head, done);
        Vec::new()
    });
    assert_snapshot!(after(vec![counting], |_, _| ()), @r"
    b0(t0, t1):
      Jump b1(t0)
    b1(t2):
      Branch t2 b2 b3
    b2():
      t3 = Sub t2, t1
      Jump b1(t3)
    b3():
      Return
    ");
}

#[test]
fn branches_to_a_revert_become_checks() {
    let guarded = function(|code, a, b| {
        let passed = code.block();
        code.unless(a, passed);
        code.exit_then(Exit::Fail(0), passed);
        vec![b]
    });
    assert_snapshot!(after(vec![guarded], |_, _| ()), @r"
    b0(t0, t1):
      FailIf(0) t0
      Return t1
    ");
}

#[test]
fn simplify_removes_only_the_checks_that_cannot_fail() {
    let checked = function(|code, a, _| {
        fail_if_less(code, 8_usize, a);
        let next = code.add(a, Value::ONE);
        fail_if_less(code, 9_usize, next);
        fail_if_less(code, 8_usize, next);
        vec![next]
    });
    assert_snapshot!(simplified(checked), @r"
    b0(t0, t1):
      t2 = Lt 0x8, t0
      FailIf(0) t2
      t3 = Add t0, 0x1
      t4 = Lt 0x8, t3
      FailIf(0) t4
      Return t3
    ");
}

#[test]
fn simplify_reads_a_packed_field_from_where_it_was_put() {
    let packed = function(|code, a, b| {
        let (others, field) = (code.and(a, !U256::from(0xff00)), code.and(b, 0xff_usize));
        let moved = code.shl(8_usize, field);
        let word = code.or(others, moved);
        let shifted = code.shr(8_usize, word);
        vec![code.and(shifted, 0xff_usize)]
    });
    assert_snapshot!(simplified(packed), @r"
    b0(t0, t1):
      t2 = And t1, 0xff
      Return t2
    ");
}

#[test]
fn storage_is_written_once_before_a_call_and_read_again_after_it() {
    let calling = function(|code, a, b| {
        add_to_slot(code, Value::ZERO, a);
        add_to_slot(code, Value::ZERO, b);
        code.get(Opcode::Call, &[]);
        vec![code.value(Op::Load(CELL), &[Value::ZERO])]
    });
    assert_snapshot!(forwarded(calling), @r"
    b0(t0, t1):
      t2 = Load 0x0
      t3 = Add t2, t0
      t4 = Add t3, t1
      Store 0x0, t4
      t5 = Call
      t6 = Load 0x0
      Return t6
    ");
}

#[test]
fn storage_goes_round_a_loop_on_the_stack() {
    let looping = function(|code, a, b| {
        let (head, done) = (code.block(), code.block());
        code.enter(head);
        add_to_slot(code, Value::ZERO, a);
        code.exit_then(Exit::Branch(b, [head, done]), done);
        Vec::new()
    });
    assert_snapshot!(forwarded(looping), @r"
    b0(t0, t1):
      t2 = Load 0x0
      Jump b1(t2)
    b1(t3):
      t4 = Add t3, t0
      Branch t1 b2 b3
    b2():
      Jump b1(t4)
    b3():
      Store 0x0, t4
      Return
    ");
}

#[test]
fn storage_is_not_written_after_a_loop_that_may_not_run() {
    let looping = function(|code, a, _| {
        let (head, done) = (code.block(), code.block());
        code.value(Op::Load(CELL), &[Value::ZERO]);
        code.enter(head);
        code.unless(a, done);
        add_to_slot(code, Value::ZERO, a);
        code.jump_then(head, done);
        Vec::new()
    });
    assert!(forwarded(looping).ends_with("():\n  Return\n"));
}

#[test]
fn storage_that_may_be_the_same_slot_stays_in_order() {
    let aliased = function(|code, a, b| {
        [a, b, a]
            .into_iter()
            .for_each(|slot| add_to_slot(code, slot, Value::ONE));
        Vec::new()
    });
    assert_eq!(forwarded(aliased.clone()), after(vec![aliased], |_, _| ()));
}

#[test]
fn inline_takes_small_functions_and_those_with_one_call() {
    let squares = |count| function(|code, a, _| vec![(0..count).fold(a, |x, _| code.mul(x, x))]);
    let caller = function(|code, a, b| {
        [1, 1, 2, 2, 3]
            .map(|callee| code.value(Op::Call(FunctionId(callee)), &[a, b]))
            .into()
    });
    let mut module = with_functions(vec![caller, squares(2), squares(40), squares(40)]);
    let calls = Calls::of(&module);
    assert!(inline::inline(&mut module, &calls, 0));
    assert_eq!(
        Vec::from_iter(module.functions[MAIN].callees()),
        [FunctionId(2); 2]
    );
}

#[test]
fn signatures_lose_what_is_not_used() {
    let caller = function(|code, a, b| vec![code.emit(Op::Call(FunctionId(1)), &[a, b], 2)[1]]);
    let callee = function(|_, _, b| vec![Value::ONE, b]);
    assert_snapshot!(after(vec![caller, callee], signatures::trim), @r"
    b0(t0, t1):
      Return
    ");
}

#[test]
fn heap_needs_a_pointer_only_for_sizes_that_vary() {
    let allocating = function(|code, a, _| {
        [64.into(), 32.into(), a, a]
            .map(|size| code.value(Op::Allocate, &[size]))
            .into()
    });
    assert_snapshot!(after(vec![allocating], heap::place), @r"
    b0(t0, t1):
      MStore 0x0, Heap+96
      t2 = Add Heap+96, t0
      MStore 0x0, t2
      t3 = MLoad 0x0
      t4 = Add t3, t0
      MStore 0x0, t4
      Return Heap+0, Heap+64, Heap+96, t3
    ");
}

#[test]
fn checks_share_a_jump_if_they_revert_alike() {
    let checked = function(|code, a, b| {
        for (revert, word) in [(0, a), (0, b), (1, a)] {
            let excess = code.shr(160_usize, word);
            code.emit(Op::FailIf(revert), &[excess], 0);
        }
        Vec::new()
    });
    let tighten =
        |module: &mut Module, _: &Calls| checks::tighten(&mut module.functions[MAIN], module.costs);
    assert_snapshot!(after(vec![checked], tighten), @r"
    b0(t0, t1):
      t2 = Or t0, t1
      t3 = Shr 0xa0, t2
      FailIf(0) t3
      t4 = Shr 0xa0, t0
      FailIf(1) t4
      Return
    ");
}
