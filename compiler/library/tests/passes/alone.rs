//! Each pass on its own, after nothing but the passes that it needs.

use crate::check;
use prisma_compiler::{Fork, Pass};

#[test]
fn each_pass_alone_turns_its_input_into_its_output() {
    let idle = Pass::ALL.iter().filter(|&&pass| {
        let (fields, functions) = example(pass);
        let contract = check(&format!(
            "#[prisma::dapp] mod game {{
                pub struct Game {{ {fields} }}
                #[co] impl Game {{ {functions} }}
                #[co] fn first(cells: [u8; 4]) -> u8 {{ cells[0] }}
                const PRIMES: [u8; 4] = [2, 3, 5, 7];
                #[co] enum Deal {{ None, Open {{ host: Address }}, Joined {{ host: Address, guest: Address }} }}
            }}"
        ));
        let [input, output] = contract.run_alone(pass, Fork::Shanghai);
        insta::with_settings!({ snapshot_path => "alone", prepend_module_to_snapshot => false, omit_expression => true }, {
            insta::assert_snapshot!(pass.name(), format!("{input}\n==== {pass} ====\n\n{output}"));
        });
        input == output
    });
    assert_eq!(Vec::from_iter(idle), Vec::<&Pass>::new());
}

/// The fields and functions of a program in which the pass finds something to do.
fn example(pass: Pass) -> (&'static str, &'static str) {
    match pass {
        Pass::NormalForm | Pass::Guard | Pass::Split | Pass::RelaxLock => (
            "#[co] sum: u8",
            r#"fn init(&mut self) { self.sum = self.get() + 1; }
               fn get(&mut self) -> u8 { await_cl("get", |_| true, || 1) }"#,
        ),
        Pass::Slices => (
            "",
            "#[cross] fn get(&self, mut cells: [u8; 2]) -> u8 { Self::clear_last(&mut cells); cells[0] }
             fn clear_last(cells: &mut [u8]) { cells[cells.len() - 1] = 0; }",
        ),
        Pass::Borrow => (
            "#[co] cells: [u8; 4]",
            "#[cross] fn get(&self) -> u8 { first(self.cells) }
             #[cross] fn set(&mut self) { self.cells[0] = 1; }",
        ),
        Pass::BorrowSaved => (
            "#[co] sum: u8",
            r#"fn init(&mut self, mut cells: [u8; 4]) {
                cells[0] = await_cl("set", |_| true, || 1);
                self.sum = first(cells);
            }"#,
        ),
        Pass::Propagate | Pass::Simplify | Pass::SimplifySolidity | Pass::Widen => (
            "",
            r#"#[cross] fn next(&self, n: u8) -> u8 { require(n < 9, ""); let more = n + 1; more * more }"#,
        ),
        Pass::EliminateChecks | Pass::Ssa | Pass::SimplifyGraph | Pass::Inline => (
            "",
            "#[cross] fn next(&self, mut n: u8) -> u8 { n %= 8; n + 1 }",
        ),
        Pass::FlattenFields => (
            "#[co] pair: (U256, U256)",
            "#[cross] fn set(&mut self, n: U256) { self.pair.1 = n; }",
        ),
        Pass::Coalesce => (
            "",
            r#"#[cross] fn play(&mut self, guest: Address, turn: u8) {
                require(turn < 2, "");
                let players = [sender(), guest];
                await_cl("join", guest, || ());
                await_cl("go", players[turn], || ());
            }"#,
        ),
        Pass::Records => (
            "#[co] sum: u8",
            r#"#[cross] fn add(&mut self, n: u8) { await_cl("go", |_| true, || ()); self.sum += n; }"#,
        ),
        Pass::ShareVariants => (
            "#[co] deal: Deal",
            "#[cross] fn open(&mut self) { self.deal = Deal::Open { host: sender() }; }
             #[cross] fn join(&mut self) {
                if let Deal::Open { host } = self.deal { self.deal = Deal::Joined { host, guest: sender() }; }
             }",
        ),
        Pass::Precompute => (
            "#[co] cells: [u8; 16]",
            "fn init(&mut self) { for i in 0..8u8 { self.cells[i] = i + 1; } }
             #[cross] fn take(&mut self, i: u8) { self.cells[i] = 0; }",
        ),
        Pass::ListMaps => (
            "#[cross] members: Map<Address, bool>",
            "fn init(&mut self, all: Vec<Address>) { for it in all { self.members[it] = true; } }",
        ),
        Pass::Encodings => (
            "#[co] bids: Map<Address, (U256, Address)>",
            "#[cross] #[payable] fn bid(&mut self) { self.bids[sender()] = (value(), sender()); }",
        ),
        Pass::Pack => (
            "#[co] low: u8, #[co] high: u8",
            "#[cross] fn set(&mut self, n: u8) { self.low = n; self.high = n; }",
        ),
        Pass::ClearDead | Pass::ClearHashes => (
            "",
            r#"fn init(&mut self) {
                let sealed: B256 = await_cl("commit", |_| true, || ask("?"));
                let opened: B256 = await_cl("open", |_| true, || ask("?"));
                require(opened == sealed, "");
            }"#,
        ),
        Pass::Storage | Pass::PassSlots => (
            "#[co] last: U256",
            "#[cross] fn set(&mut self, n: U256) { self.last = n; self.last ^= n; self.flip(); }
             fn flip(&mut self) { self.last = !self.last; }",
        ),
        Pass::Repeats => (
            "#[co] last: U256",
            "#[cross] fn set(&mut self) { self.last = self.get() ^ self.get(); }
             fn get(&self) -> U256 { self.last }",
        ),
        Pass::Moves | Pass::Returned => (
            "",
            "#[cross] fn get(&self, i: u8) -> u8 { let mut cells = [0u8; 2]; let mut with = 1; Self::mark(&mut cells, i, &mut with); cells[0] ^ with }
             fn mark(cells: &mut [u8; 2], i: u8, with: &mut u8) { cells[i] = *with; }",
        ),
        Pass::Reclaim => (
            "",
            "#[cross] fn spin(&self, n: u8) { for i in 0..n { let mut cells = [0u8; 2]; cells[1] = i; } }",
        ),
        Pass::Bulk => (
            "",
            "#[cross] fn get(&self, n: u8) -> u8 { let mut cells = [1u8; 2]; for i in 0..n { cells[i] = 0; } cells[0] }",
        ),
        Pass::Reuse | Pass::Heap => (
            "",
            "#[cross] fn get(&self, i: u8) -> u8 { let mut cells = [0u8; 2]; cells[i] = 1; cells[0] }",
        ),
        Pass::Checks | Pass::Dead => (
            "",
            "#[cross] fn take(&self, a: u8, b: u8) { let _c = a ^ b; }",
        ),
        Pass::Unroll => (
            "",
            "#[cross] fn mix(&self, mut n: U256) -> U256 { for i in 0..2 { n ^= i; } n }",
        ),
        Pass::Invariants | Pass::Induction => (
            "",
            "#[cross] fn mix(&self, a: U256, b: U256) -> U256 { let mut n = 0; for _ in 0..a { n ^= a & b; } n }",
        ),
        Pass::Comparisons => (
            "",
            "#[cross] fn pick(&self, n: U256) -> U256 { if n & 3 == 1 && n >> 4 & 3 == 2 { return n; } 0 }",
        ),
        Pass::Switches => (
            "",
            "#[cross] fn is_prime(&self, n: U256) -> U256 { if n == 2 || n == 3 || n == 5 { return n; } 0 }",
        ),
        Pass::Selects => (
            "",
            "#[cross] fn mark(&self, mut n: U256) -> U256 { if n < 5 { n |= 8; } n }",
        ),
        Pass::StackSearch => (
            "",
            "#[cross] fn mix(&self, a: U256, b: U256, c: U256) -> U256 { let d = a ^ b; (c / (a | 1)) ^ d & (d | b) }",
        ),
        Pass::ShareConstants => (
            "",
            "#[cross] fn mix(&self, a: U256, b: U256) -> U256 {
                (a ^ 0x1234_5678_9abc_def0_1234_5678) & (b | 0x1234_5678_9abc_def0_1234_5678)
            }",
        ),
        Pass::Hoist => (
            "",
            "#[cross] fn a(&self, _n: U256) {} #[cross] fn b(&self, _n: U256) {} #[cross] fn c(&self, _n: U256) {}",
        ),
        Pass::Narrow => (
            "",
            r#"fn init(&mut self) {
                await_cl("start", |_| true, || ());
                let start = now();
                await_cl("stop", |_| now() > start, || ());
            }"#,
        ),
        Pass::SeparateEntries | Pass::TakeApart => (
            "",
            "#[cross] fn pair(&self) -> (u8, u8) { (1, 2) }
             #[cross] fn sum(&self) -> u8 { let pair = self.pair(); pair.0 + pair.1 }",
        ),
        Pass::InlineIntoConstructor => (
            "#[cross] owner: Address",
            "fn init(&mut self) { self.claim(); } fn claim(&mut self) { self.owner = sender(); }",
        ),
        Pass::Immutables => (
            "#[cross] owner: Address",
            "fn init(&mut self, own: bool) { if own { self.owner = sender(); } }",
        ),
        Pass::Operators | Pass::Sequence => (
            "",
            "#[cross] fn shift(&self, n: u8, by: u8) -> u8 { n << by }",
        ),
        Pass::Tables => ("", "#[cross] fn prime(&self, i: u8) -> u8 { PRIMES[i] }"),
        Pass::Cache => (
            "#[co] last: U256",
            "#[cross] fn cube(&mut self) { self.last = self.last * self.last * self.last; }",
        ),
        Pass::BuildByMember => (
            "",
            "#[cross] fn deep(&self, n: u8) -> u8 {
                let wide = (n, n, n, n, n, n, n, n, n, n);
                if n > 0 { self.deep(wide.9 - 1) } else { 0 }
            }",
        ),
        Pass::BindOperands => (
            "#[co] seen: [bool; 2]",
            "#[cross] fn see(&mut self, i: u8) { self.seen[i - 1] |= true; }",
        ),
        Pass::Order => (
            "#[co] count: u8",
            "#[cross] fn both(&mut self) -> u8 { self.count + self.next() }
             fn next(&mut self) -> u8 { self.count += 1; self.count }",
        ),
        Pass::Flags => (
            "",
            "#[cross] fn find(&self, n: u8) { 'outer: for i in 0..n { for j in 0..n { if i > j { break 'outer; } } } }",
        ),
    }
}
