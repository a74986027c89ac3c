//! No operation on a collection has a worse order of cost than in Rust, on either back end.
//!
//! Each is run again and again on collections of one size, and of ten times that size.

use alloy_primitives::{Address, Bytes, U256, keccak256};
use prisma_compiler::{Contract, Fork, Source};
use prisma_evaluate::{Ending, Message, MeteredChain, Profile, Solc, Unit};

const SENDER: Address = Address::repeat_byte(0xaa);
const SIZE: u64 = 24;
/// So many cases fit into one contract.
const BATCH: usize = 12;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Order {
    Constant,
    /// Constant in bytecode. Solidity has no view of a part of memory, and copies it.
    View,
    /// Linear, and in bytecode with `MCOPY` only a few gas for each element.
    Bulk,
    Linear,
    Linearithmic,
}

use Order::{Bulk, Constant, Linear, Linearithmic, View};

/// Each runs in `for i in 0..k`, and adds to `x`, so that nothing is left out.
const CASES: &[(Order, &str)] = &[
    // Borrows and moves.
    (Constant, "put(&mut v, i);"),
    (Constant, "put_slice(&mut v, i);"),
    (Constant, "pass_on(&mut v, i);"),
    (Constant, "recurse(&mut v, 3);"),
    (Constant, "both(&mut v, &mut w);"),
    (Constant, "x += put_and_give(&mut v, i);"),
    (Constant, "v[0] = get(&v, 1);"),
    (Constant, "v[0] = 1; x += get(&v, 1) + head(&v)[0];"),
    (Constant, "put(&mut rows[i % 2], i);"),
    (Constant, "bag.add(i);"),
    (Constant, "bag.add(i); x += bag.total();"),
    (Constant, "put(&mut bag.items, i);"),
    (Constant, "bags[i % 2].add(i);"),
    (Constant, "v = pushed(v, i);"),
    (Constant, "let mut t = v; t[0] = i; v = t;"),
    (
        Constant,
        "rows[0][0] = i; let row = &rows[1]; x += get(row, 0) + get(row, 1);",
    ),
    (
        Constant,
        "v[0] = i; w[0] = i; let t = if i % 2 == 0 { &v } else { &w }; x += t[1];",
    ),
    (Constant, "for row in rows.iter_mut() { put(row, i); }"),
    (
        Constant,
        "rows[0][0] = i; for row in &rows { x += get(row, 0); }",
    ),
    (Constant, "if let Some(t) = &mut maybe { put(t, i); }"),
    (
        Constant,
        "if let Some(row) = rows.last_mut() { row.push(i); }",
    ),
    (
        Constant,
        "rows[0][0] = i; if let Some(row) = rows.get(1) { x += row[0]; }",
    ),
    (Constant, "std::mem::swap(&mut v, &mut w); v[0] = i;"),
    (Constant, "(v, w) = (w, v); v[0] = i;"),
    (
        Constant,
        "let mut t = std::mem::take(&mut bag.items); t[0] = i; bag.items = t;",
    ),
    (
        Constant,
        "w = std::mem::replace(&mut rows[0], w); w[0] = i;",
    ),
    (
        Constant,
        "let mut t = maybe.take().unwrap(); t[0] = i; maybe = Some(t);",
    ),
    // One element.
    (Constant, "v.push(i);"),
    (Constant, "b.push(1);"),
    (Constant, "v.push(i); x += v.pop().unwrap();"),
    (
        Constant,
        "let mut t = rows.pop().unwrap(); t[0] = i; rows.push(t);",
    ),
    (Constant, "v.swap(0, 1); x += v.swap_remove(0); v.push(i);"),
    (Constant, "rows.swap(0, i % 2); rows[0][0] = i;"),
    (
        Constant,
        "let t = rows.remove(0); rows.insert(1, t); rows[0][0] = i;",
    ),
    (
        Constant,
        "rows.reverse(); rows.retain(|row| row.len() > 1); rows[0][0] = i;",
    ),
    (Constant, "rows.sort_by_key(|row| row[0]); rows[0][0] = i;"),
    (
        Constant,
        "v[0] = i; x += v.first().unwrap() + v.last().unwrap() + v.get(2).unwrap() + v.len();",
    ),
    (
        Constant,
        "v[0] = i; x += v.iter().skip(3).take(2).sum::<U256>() + v.iter().next().unwrap();",
    ),
    (Constant, "v.reserve(1); v.extend_from_slice(&[1, 2]);"),
    (Constant, "s.push_str(\"more\");"),
    (Constant, "s = format!(\"{s}, {i}\");"),
    (Constant, "b[0] = 1; x += U256::from(keccak256(&b[1..4]));"),
    (
        Constant,
        "v[1..3].fill(i); b[1..3].copy_from_slice(b\"ab\");",
    ),
    (Constant, "x += (s == \"short\") as U256;"),
    (View, "v[0] = i; x += head(&v[1..])[0];"),
    (
        Constant,
        "v[0] = i; x += v.iter().count() + v.iter().last().unwrap() + v.iter().nth(9).unwrap();",
    ),
    // Storage.
    (Constant, "self.kept.add(i); x += self.kept.total();"),
    (
        Constant,
        "self.list.push(i); x += self.list.pop().unwrap();",
    ),
    (
        Constant,
        "put(&mut self.list, i); x += get(&self.list, 1) + head(&self.list)[0];",
    ),
    (
        Constant,
        "self.list[0] = i; x += self.list[1..3].iter().sum::<U256>();",
    ),
    (Constant, "self.text.push_str(\"more\");"),
    (
        Constant,
        "x += U256::from(keccak256(&self.text.as_bytes()[1..4]));",
    ),
    // All elements.
    (Bulk, "let t: Vec<U256> = vec![0; n]; x += t[n - 1];"),
    (Bulk, "let t = vec![i; n]; x += t[n - 1];"),
    (Bulk, "v.truncate(1); v.resize(n, i);"),
    (Bulk, "w.clear(); w.extend_from_slice(&v);"),
    (Bulk, "b.truncate(1); b.extend(s.bytes());"),
    (Bulk, "let mut t = v.to_vec(); t[0] = i; x += t[1];"),
    (Bulk, "let mut t = v[1..].to_vec(); t[0] = i; x += t[1];"),
    (Bulk, "v.fill(i); b.fill(7);"),
    (Bulk, "w.copy_from_slice(&v);"),
    (Bulk, "v.insert(0, i); x += v.remove(1);"),
    (Bulk, "b.insert(0, 1); x += b.remove(1) as U256;"),
    (Bulk, "x += (v == w) as U256;"),
    (Bulk, "x ^= U256::from(keccak256(abi_encode(v, s)));"),
    (
        Linear,
        "v.reverse(); v.retain(|it| *it != 5); x += v.contains(&5) as U256;",
    ),
    (Linear, "w = v.iter().map(|it| it / 2).collect();"),
    (
        Linear,
        "w = v.drain(..).collect(); v.extend(w.iter().copied());",
    ),
    (
        Linear,
        "x += v.windows(2).filter(|it| it[0] < it[1]).count();",
    ),
    (Linearithmic, "let mut t = v.clone(); t.sort(); x += t[0];"),
    (Linearithmic, "v.sort_unstable(); v.reverse();"),
    (Linearithmic, "let mut t = vec![i; n]; t.sort(); x += t[0];"),
    (Linearithmic, "v.sort_by(|a, b| b.cmp(a)); v.reverse();"),
    (Linearithmic, "v.sort_by_key(|it| it / 2); v.reverse();"),
    (Linearithmic, "b.sort(); b.reverse();"),
];

/// A case gets those of these that it mentions. Each has `n` elements.
const VARIABLES: [(&str, &str); 11] = [
    ("kept", "self.kept.items = list(n);"),
    ("v", "let mut v = list(n);"),
    ("w", "let mut w = list(n);"),
    ("b", "let mut b = bytes(n);"),
    ("s", "let mut s = text(n);"),
    ("rows", "let mut rows = vec![list(n), list(n)];"),
    ("bag", "let mut bag = Bag { items: list(n), count: 0 };"),
    (
        "bags",
        "let mut bags = vec![Bag { items: list(n), count: 0 }; 2];",
    ),
    ("maybe", "let mut maybe = Some(list(n));"),
    ("list", "self.list = list(n);"),
    ("text", "self.text = text(n);"),
];

const ITEMS: &str = "
    #[co] #[derive(Clone)] pub struct Bag { items: Vec<U256>, count: U256 }
    impl Bag {
        fn add(&mut self, x: U256) { self.items.push(x); self.count += 1; }
        fn total(&self) -> U256 { self.items[0] + self.count }
    }
    #[co] fn list(n: U256) -> Vec<U256> { (0..n).map(|i| i * 7919 % 1009 + 6).collect() }
    #[co] fn bytes(n: U256) -> Bytes { (0..n).map(|i| (i * 37) as u8).collect() }
    #[co] fn text(n: U256) -> String { let mut s = String::new(); for _ in 0..n { s.push_str(\"a\"); } s }
    #[co] fn put(v: &mut Vec<U256>, x: U256) { v[1] = x; }
    #[co] fn put_slice(v: &mut [U256], x: U256) { v[1] = x; }
    #[co] fn put_and_give(v: &mut Vec<U256>, x: U256) -> U256 { v[1] = x; v[0] }
    #[co] fn pass_on(v: &mut Vec<U256>, x: U256) { if x > 0 { put(v, x); } }
    #[co] fn recurse(v: &mut Vec<U256>, depth: U256) { if depth > 0 { v[depth] = 1; recurse(v, depth - 1); } }
    #[co] fn both(v: &mut Vec<U256>, w: &mut Vec<U256>) { v[0] = w[1]; w.push(1); }
    #[co] fn get(v: &Vec<U256>, i: U256) -> U256 { v[i] }
    #[co] fn head(v: &[U256]) -> Vec<U256> { vec![v[0]] }
    #[co] fn pushed(mut v: Vec<U256>, x: U256) -> Vec<U256> { v.push(x); v }
    #[co] fn turned(row: [U256; 64]) -> [U256; 64] { let mut next = [0; 64]; next[1] = row[0] + 1; next }
    pub struct Cases { #[co] kept: Bag, #[co] list: Vec<U256>, #[co] text: String }";

fn contract<'a>(cases: impl Iterator<Item = &'a str>) -> Contract {
    let entry = |(index, case): (usize, &str)| {
        let mentions = |name: &str| {
            case.split(|it: char| !it.is_alphanumeric())
                .any(|it| it == name)
        };
        let variables = VARIABLES.iter().filter(|it| mentions(it.0));
        let (before, after): (String, String) = variables
            .map(|&(name, declaration)| match name {
                "kept" | "list" | "text" => (declaration, String::new()),
                _ => (
                    declaration,
                    format!("x ^= U256::from(keccak256(abi_encode({name}))) >> 8;"),
                ),
            })
            .unzip();
        format!(
            "#[cross] fn case{index}(&mut self, n: U256, k: U256) -> U256 {{
                let mut x: U256 = 0; {before} for i in 0..k {{ x %= 1000; {case} }} {after} x
            }}"
        )
    };
    let entries: String = cases.enumerate().map(entry).collect();
    let source =
        format!("#[prisma::dapp] mod cases {{ {ITEMS} #[co] impl Cases {{ {entries} }} }}");
    prisma_compiler::check(&Source::new("cases.rs", source), &|_| None)
        .unwrap_or_else(|it| panic!("{it}"))
}

/// The gas of a case before refunds, on a fresh contract.
fn gas(creation: &Bytes, fork: Fork, case: usize, size: u64, rounds: u64) -> u64 {
    let mut chain = MeteredChain::new(fork);
    chain.fund(SENDER);
    let mut send = |to, data| {
        let (from, value) = (SENDER, U256::ZERO);
        chain
            .send(&Message {
                from,
                to,
                value,
                data,
            })
            .unwrap()
    };
    let address = send(None, creation.clone()).deployed.unwrap().0;
    let mut data = keccak256(format!("case{case}(uint256,uint256)"))[..4].to_vec();
    data.extend(
        [size, rounds]
            .iter()
            .flat_map(|it| U256::from(*it).to_be_bytes::<32>()),
    );
    let receipt = send(Some(address), data.into());
    assert!(
        matches!(receipt.ending, Ending::Returned(_)),
        "case {case}: {:?}",
        receipt.ending
    );
    receipt.breakdown.computation + receipt.breakdown.storage
}

/// The cases of a batch whose rounds grow too dear with the size.
fn faults(batch: &[(Order, &str)], creation: &Bytes, fork: Fork, is_bytecode: bool) -> Vec<String> {
    let fault = |(index, &(order, case)): (usize, &(Order, &str))| {
        let rounds = if matches!(order, Constant | View) {
            100
        } else {
            1
        };
        let [small, large] = [SIZE, 10 * SIZE].map(|size| {
            let [few, more] = [1, 1 + rounds].map(|k| gas(creation, fork, index, size, k));
            more.saturating_sub(few) / rounds
        });
        let limit = match order {
            // Without `MCOPY`, a buffer that grows is moved word by word.
            Constant => small * 5 / 4 + 200,
            View if is_bytecode => small * 5 / 4,
            Bulk if is_bytecode && fork >= Fork::Cancun => small + 9 * SIZE * 25,
            View | Bulk | Linear => small * 12,
            Linearithmic => small * 22,
        };
        (large > limit).then(|| format!("{fork}, {order:?}: `{case}` takes {small}, then {large}"))
    };
    batch.iter().enumerate().filter_map(fault).collect()
}

#[test]
fn bytecode_has_the_orders_of_rust() {
    let mut found = Vec::new();
    for batch in CASES.chunks(BATCH) {
        let contract = contract(batch.iter().map(|it| it.1));
        for fork in [Fork::Istanbul, Fork::Osaka] {
            let creation = contract.bytecode(fork).unwrap().into();
            found.extend(faults(batch, &creation, fork, true));
        }
    }
    assert!(found.is_empty(), "{}", found.join("\n"));
}

#[test]
fn solidity_has_the_orders_of_rust() {
    let profile = Profile::named("legacy").unwrap();
    let unit = |batch: &[(Order, &str)]| {
        let solidity = contract(batch.iter().map(|it| it.1)).solidity(profile.fork);
        Unit::single("cases.sol", &solidity.unwrap()).unwrap()
    };
    let units = Vec::from_iter(CASES.chunks(BATCH).map(unit));
    let artifacts = Solc::new(&profile).unwrap().compile(&units);
    let batches = CASES.chunks(BATCH).zip(artifacts);
    let found =
        batches.flat_map(|(batch, it)| faults(batch, &it.unwrap().creation, profile.fork, false));
    let found = Vec::from_iter(found);
    assert!(found.is_empty(), "{}", found.join("\n"));
}

/// The size of an array is part of its type, so each has a case of its own.
#[test]
fn an_array_is_borrowed_at_the_same_cost_whatever_its_size() {
    let cases = [SIZE, 10 * SIZE].map(|size| {
        format!(
            "if i == 0 {{
                let (mut row, mut grid) = ([n; {size}], [[n; {size}]; 2]);
                for j in 0..k {{
                    put_slice(&mut row, j);
                    put_slice(&mut grid[j % 2], j);
                    x += head(&row)[0] + head(&grid[1])[0];
                }}
            }}"
        )
    });
    let (contract, profile) = (
        contract(cases.iter().map(String::as_str)),
        Profile::named("legacy").unwrap(),
    );
    let unit = Unit::single("cases.sol", &contract.solidity(profile.fork).unwrap()).unwrap();
    let through_solc = Solc::new(&profile)
        .unwrap()
        .compile(&[unit])
        .remove(0)
        .unwrap();
    for creation in [
        contract.bytecode(profile.fork).unwrap().into(),
        through_solc.creation,
    ] {
        let [small, large] = [0, 1].map(|case| {
            let [few, more] = [1, 51].map(|rounds| gas(&creation, profile.fork, case, 1, rounds));
            more - few
        });
        assert!(large <= small * 5 / 4, "{small}, then {large}");
    }
}

/// Memory costs its square, so a loop that left its garbage behind would grow dearer by the round.
#[test]
fn loops_free_what_they_throw_away() {
    let cases = [
        "let mut t = [i; 64]; t[i % 64] = 1; x += turned(t)[1];",
        "let mut t = Vec::new(); t.resize(n, i); x += t[i % n]; b.push(1);",
        "w.clear(); w.extend_from_slice(&v);",
        "if i == 0 { let mut t = [0; 64]; for _ in 0..k { t = turned(t); } x += t[1]; }",
        "if i == 0 { let (mut t, mut u) = ([0; 64], [1; 64]); for _ in 0..k { (t, u) = (turned(u), t); } x += t[1]; }",
    ];
    let bytecode = contract(cases.into_iter()).bytecode(Fork::Osaka).unwrap();
    let creation = bytecode.into();
    for (index, case) in cases.iter().enumerate() {
        let [few, many] = [200, 2000].map(|rounds| gas(&creation, Fork::Osaka, index, 64, rounds));
        assert!(many <= 11 * few, "`{case}` takes {few}, then {many}");
    }
}
