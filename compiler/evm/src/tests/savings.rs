//! That each saving is made where it pays, and only there.

use super::{contract, count};
use crate::compile_and_inspect;
use prisma_fork::Fork;
use prisma_ir::Machine;

fn applies(name: &str, contract: &Machine, fork: Fork) -> bool {
    let (.., applied) = compile_and_inspect(contract, fork).unwrap();
    applied.contains(name)
}

#[test]
fn swapped_players_are_positions_that_the_constructor_need_not_store() {
    let game = |challenger: &str| {
        let init = format!(
            "fn init(&mut self, guest: Address) {{
                let (mut mover, mut waiter) = (sender(), guest);
                loop {{
                    let other: Address = await_cl(\"move\", |a| a == mover, || ask(\"?\"));
                    (mover, waiter) = (waiter, {challenger});
                }}
            }}"
        );
        contract("", &init)
    };
    assert!(applies("choice", &game("mover"), Fork::Osaka));
    assert!(applies("choice", &game("sender()"), Fork::Osaka));
    assert!(!applies("choice", &game("other"), Fork::Osaka));
    let listing = crate::assembly(&game("mover"), Fork::Osaka).unwrap();
    assert_eq!(listing.matches("SSTORE").count(), 1);
}

#[test]
fn an_amount_spills_only_to_save_a_slot() {
    let bid = |more: &str| {
        let bid =
            format!("#[cross] #[payable] fn bid(&mut self) {{ self.price = value(); {more} }}");
        contract("#[cross] price: U256, #[cross] leader: Address", &bid)
    };
    assert!(applies(
        "spill",
        &bid("self.leader = sender();"),
        Fork::Osaka
    ));
    assert!(!applies("spill", &bid(""), Fork::Osaka));
}

#[test]
fn a_commitment_is_cleared_if_nothing_sees_it_and_the_refund_pays() {
    let sealed = |placement: &str| {
        let init = "fn init(&mut self) {
            self.sealed = await_cl(\"commit\", |_| true, || ask(\"?\"));
            let secret: Bytes = await_cl(\"open\", |_| true, || ask(\"?\"));
            require(keccak256(secret) == self.sealed, \"\");
        }";
        contract(&format!("{placement} sealed: B256"), init)
    };
    assert!(applies("clear-dead", &sealed("#[co]"), Fork::Osaka));
    assert!(!applies("clear-dead", &sealed("#[co]"), Fork::Amsterdam));
    assert!(!applies("clear-dead", &sealed("#[cross]"), Fork::Osaka));
}

#[test]
fn members_that_only_the_constructor_adds_are_in_the_code() {
    let club = |more: &str| {
        let init = format!(
            "{more} fn init(&mut self, all: Vec<Address>) {{ for it in all {{ self.members[it] = true; }} }}"
        );
        contract("#[cross] members: Map<Address, bool>", &init)
    };
    let join = "#[cross] fn join(&mut self) { self.members[sender()] = true; }";
    assert!(applies("list-maps", &club(""), Fork::Osaka));
    assert!(!applies("list-maps", &club(join), Fork::Osaka));
}

#[test]
fn a_board_is_set_up_without_a_loop() {
    let board = |count: &str| {
        let functions = format!(
            "fn init(&mut self, n: u8) {{ for i in 0..{count} {{ self.it[2 * i + i / 3] = i % 2 + 1; }} }}
             #[cross] fn take(&mut self, i: u8) {{ self.it[i] = 0; }}"
        );
        contract("#[cross] it: [u8; 64]", &functions)
    };
    assert!(applies("precompute", &board("20u8"), Fork::Osaka));
    assert!(!applies("precompute", &board("n"), Fork::Osaka));
}

#[test]
fn a_shared_helper_loads_and_stores_nothing_itself() {
    let functions = "#[cross] fn play(&mut self, a: u8, b: u8) {
        self.moves += 1;
        self.sow(a); self.sow(b); self.sow(a ^ b);
    }
    fn sow(&mut self, from: u8) {
        for pit in from..from + self.pits[from] { self.pits[pit % 14] += pit / 3 + 1; }
    }";
    let game = contract("#[co] pits: [u8; 14], #[co] moves: u8", functions);
    assert!(applies("slot passed to a function", &game, Fork::Osaka));
    assert_eq!(count(&game, Fork::Osaka, ["SLOAD", "SSTORE"]), [1, 1]);
}

#[test]
fn tuples_and_packed_arrays_are_compared_without_a_hash() {
    let functions = "#[cross] fn set(&mut self, i: u8, at: (u8, bool)) {
        require(at != self.at && self.heaps != [0; 9], \"\");
        (self.at, self.heaps[i]) = (at, i);
    }
    fn init(&mut self) { self.heaps[0] = 1; }";
    let game = contract("#[co] at: (u8, bool), #[co] heaps: [u8; 9]", functions);
    assert_eq!(count(&game, Fork::Osaka, ["KECCAK256"]), [0]);
}

#[test]
fn a_loop_reuses_the_memory_that_no_later_round_sees() {
    let function = "#[cross] fn sum(&self, n: u8) -> u8 {
        let mut total = 0u8;
        for i in 0..n {
            let mut counts = [0u8; 4];
            counts[i % 4] = i;
            total ^= counts[n % 4];
        }
        total
    }";
    assert!(applies(
        "memory reused",
        &contract("", function),
        Fork::Osaka
    ));
}

#[test]
fn signed_steps_on_a_board_need_no_checks() {
    let function = "#[cross] fn look(&mut self, x: i8, dx: i8) {
        require((0..7).contains(&x) && (-1..=1).contains(&dx), \"\");
        for distance in 1..40i8 { self.sum ^= x + distance * dx; }
    }";
    let listing = crate::assembly(&contract("#[cross] sum: i8", function), Fork::Osaka);
    assert!(!listing.unwrap().contains("panic"));
}

#[test]
fn the_dispatcher_loads_a_slot_once_but_only_for_entries_that_need_it() {
    let init = "fn init(&mut self) {
        let host = sender();
        await_cl(\"one\", |a| a == host, || ());
        await_cl(\"two\", |a| a == host, || ());
        await_cl(\"three\", |a| a == host, || ());
    }";
    let steps = contract("", init);
    assert_eq!(count(&steps, Fork::Osaka, ["SLOAD", "PUSH20"]), [1, 1]);

    let views = "#[cross] fn a(&self) -> u8 { 1 } #[cross] fn b(&self) -> u8 { 2 }
                 #[cross] fn c(&self) -> u8 { 3 }";
    let with_views = contract("", &format!("{init} {views}"));
    assert_eq!(count(&with_views, Fork::Osaka, ["SLOAD"]), [3]);
    assert_eq!(count(&with_views, Fork::Amsterdam, ["SLOAD"]), [1]);
}

#[test]
fn a_call_is_repeated_only_if_what_it_loads_may_have_changed() {
    let twice = |between: &str| {
        let functions = format!(
            "#[cross] fn run(&mut self, n: u8) -> (U256, U256) {{
                let first = self.total(n);
                {between}
                (first, self.total(n))
            }}
            #[cross] fn set(&mut self, i: u8, to: U256) {{ self.parts[i] = to; }}
            fn total(&self, n: u8) -> U256 {{ (0..n).map(|i| self.parts[i]).sum() }}"
        );
        let sums = contract(
            "#[co] parts: Map<u8, U256>, #[cross] last: U256",
            &functions,
        );
        !applies("repeated call", &sums, Fork::Osaka)
    };
    assert!(!twice("self.last = first;"));
    assert!(twice("if n > 1 { self.parts[1] = first; }"));
    assert!(twice("sender().transfer(first);"));
}

#[test]
fn the_end_is_zero_if_the_constructor_stores_anyway_and_nothing_is_left_to_see() {
    let is_zero = |fields: &str, start: &str, each: &str| {
        let init = format!(
            "fn init(&mut self, rounds: u8) {{
                let mut left = {start};
                while left != 9 {{ await_cl(\"go\", |_| true, || ()); left += 1; {each} }}
            }}"
        );
        applies("zero at the end", &contract(fields, &init), Fork::Osaka)
    };
    assert!(is_zero("", "rounds", ""));
    assert!(!is_zero("", "0u8", ""));
    assert!(!is_zero("#[cross] seen: u8", "rounds", "self.seen = left;"));
}

#[test]
fn a_check_after_the_store_narrows_an_immutable() {
    let width = |check: &str| {
        let init = format!("fn init(&mut self, most: U256) {{ self.most = most; {check} }}");
        let capped = contract("#[cross] most: U256", &init);
        crate::inspector(&capped, Fork::Osaka).unwrap().immutables[0].length
    };
    assert_eq!(width("require(most <= 256, \"\");"), 2);
    assert_eq!(
        width("if value() > 0 || now() > 5 { require(most <= 256, \"\"); }"),
        32
    );
}

#[test]
fn a_number_that_only_counts_down_follows_what_it_is_set_to() {
    let functions = "#[cross] fn reset(&mut self) { self.it = 41; }
        #[cross] fn grow(&mut self) { self.it >>= 0u8; self.it *= 7; }";
    let listing = crate::graph(&contract("#[cross] it: u32", functions), Fork::default());
    assert!(listing.contains("Overflow"), "{listing}");
}
