//! Which checks the bounds analysis proves needless. The interpreter holds each proof to its claim.

use crate::contract;
use fastrand::Rng;
use prisma_compiler::{Contract, Fork};
use prisma_ir::{Access, BinaryOp, Code, Expr, ExprKind, Stmt};
use prisma_verify::{Target, play, seeds};

const PARAMETERS: &str = "mut v: Vec<u8>, w: Vec<u8>, mut a: U256, mut b: U256, x: I256, y: I256";

/// Bodies, each with the number of checks that it must keep.
const BODIES: &[(&str, usize)] = &[
    ("for i in 1..v.len() { v[i - 1] = v[i]; }", 0),
    ("for i in 0..v.len() { v[i - 1] = v[i]; }", 1),
    ("for i in 0..v.len() { v[i + 1] = 0; }", 1),
    ("for i in 0..v.len() / 2 { v.swap(i, v.len() - 1 - i); }", 0),
    ("for i in (0..v.len()).rev() { v[i] = 0; }", 0),
    ("for i in 0..v.len() / 2 { v[i] = v[2 * i + 1]; }", 0),
    ("for i in 0..v.len() / 2 { v[i] = v[2 * i + 2]; }", 1),
    ("for i in 0..v.len().min(w.len()) { v[i] = w[i]; }", 0),
    ("for i in 0..v.len().max(w.len()) { v[i] = w[i]; }", 2),
    ("require(v.len() == w.len(), \"\"); for i in 0..v.len() { v[i] = w[i]; }", 0),
    ("for i in 0..v.len() { v[i] = 0; v.pop(); }", 1),
    ("if !v.is_empty() { v[a % v.len()] = 0; }", 0),
    ("let mut j = 0; for i in 0..v.len() { if v[i] > 9 { v[j] = v[i]; j += 1; } }", 0),
    ("let mut j = 0; for i in 0..v.len() { if v[i] > 9 { j += 1; v[j] = 0; } }", 1),
    ("for i in 0..v.len() { let mut j = i; while j > 0 && v[j - 1] > v[j] { v.swap(j - 1, j); j -= 1; } }", 0),
    ("let (mut lo, mut hi) = (0, v.len());
      while lo < hi { let mid = (lo + hi) / 2; if v[mid] < 9 { lo = mid + 1; } else { hi = mid; } }", 0),
    ("let (mut lo, mut hi) = (0, v.len());
      while lo < hi { let mid = (lo + hi + 1) / 2; if v[mid] < 9 { lo = mid; } else { hi = mid - 1; } }", 1),
    ("let mut u = vec![0u8; 2 * w.len()]; for i in 0..w.len() { u[2 * i + 1] = w[i]; } v = u;", 0),
    ("let mut u = vec![0u8; w.len()]; for i in 0..=w.len() { u[i] = 1; } v = u;", 1),
    ("v = vec![]; for byte in &w { v.push(byte); } for i in 0..w.len() { v[i] ^= w[i]; }", 0),
    ("let mut sum = 0u64; for byte in &w { sum += byte as u64; } a = sum as U256;", 0),
    ("if a > b { a -= b; b = b / a; }", 0),
    ("if a >= b { a -= b; b = b / a; }", 1),
    ("a = mul_mod(a, b, 1000) * add_mod(a, b, 1000) + (b >> 8u8);", 0),
    ("a = [3, 5, 7][b % 3] - 3;", 0),
    ("require(x > -1000 && x < 1000, \"\"); a = (((x << 96u8) / 7 * x >> 90u8) - y % 9) as U256;", 0),
    ("require(y > 0, \"\"); a = (x / y) as U256;", 0),
    ("require(y != 0, \"\"); a = (x / y) as U256;", 1),
    ("let mut sum: I256 = 0; for byte in &w { sum -= byte as I256; } a = sum as U256;", 0),
    ("require(x > 0, \"\"); a = ((x + y) ^ (y - x) ^ (y * x) ^ (x * y)) as U256;", 4),
    ("require(x < 0, \"\"); a = ((x + y) ^ (y - x) ^ (y / x) ^ (y * x)) as U256;", 4),
    ("require(x > -9 && x < 9, \"\"); a = ((y * x) ^ (x * y)) as U256;", 2),
];

fn with_bodies(bodies: impl Iterator<Item = String>) -> Contract {
    let functions = bodies.enumerate().map(|(index, body)| {
        format!(
            "#[cross] fn f{index}({PARAMETERS}) -> (Vec<u8>, U256, U256) {{ {body} (v, a, b) }}\n"
        )
    });
    contract("", &functions.collect::<String>())
}

fn attack(contract: &Contract, seed: u64, transactions: usize) {
    let target = Target::bytecode(contract, Fork::Amsterdam).unwrap();
    target
        .attack(seed, transactions)
        .unwrap_or_else(|found| panic!("seed {seed}: {found}"));
}

#[test]
fn a_check_goes_if_and_only_if_it_cannot_fail() {
    let contract = with_bodies(BODIES.iter().map(|it| it.0.to_owned()));
    let program = prisma_evm::proven(contract.machine()).unwrap();
    let is_open = |op: &BinaryOp, right: &Expr| {
        use BinaryOp::{Add, Div, Mul, Rem, Sub};
        usize::from(matches!(op, Add | Sub | Mul | Div | Rem) && right.proof.is_none())
    };
    let wrong = BODIES
        .iter()
        .zip(&program.entries)
        .filter_map(|(&(text, wanted), entry)| {
            let (body, mut open) = (&program.function(entry.function).body, 0);
            body.each_expr(|expr| {
                if let ExprKind::Binary(op, _, right) = &expr.kind {
                    open += is_open(op, right);
                }
            });
            body.each_stmt(|stmt| {
                if let Stmt::Update(_, op, right) = stmt {
                    open += is_open(op, right);
                }
            });
            body.each_place(|place, _| {
                let is_checked =
                    |it: &&Access| matches!(it, Access::Index(at) if at.proof.is_none());
                open += place.path.iter().filter(is_checked).count();
            });
            (open != wanted).then(|| format!("{open} in {text}"))
        });
    assert_eq!(wrong.collect::<Vec<_>>(), [""; 0]);
    attack(&contract, 0, 20 * BODIES.len());
}

#[test]
fn a_long_row_of_loops_does_not_exhaust_the_analysis() {
    let scan = "let mut a = 0; while a < w.len() { b ^= w[a] as U256; a += 1; }";
    let contract = with_bodies(std::iter::once(scan.repeat(50)));
    let listing = contract.machine().program.to_string();
    assert_eq!(listing.matches("+%= 1").count(), 50);
}

#[test]
fn a_step_that_runs_inside_a_plain_function_undoes_what_that_has_checked() {
    let contract = contract(
        "#[cross] level: u8, #[cross] seen: u8",
        r#"fn init(&mut self) { loop { self.level = await_cl("set", |_| true, || 1); } }
           #[cross] fn look(&mut self) -> u8 {
               require(self.level < 4, "");
               sender().transfer(0);
               self.seen = self.level;
               self.level + 100
           }"#,
    );
    let target = Target::bytecode(&contract, Fork::Osaka).unwrap();
    let lines = [
        "init() -> ok",
        "callback set(200); look() -> panic 0x11",
        "callback set(99); look() -> (199)",
        "seen() -> (99)",
    ];
    play(&contract, &target, &lines).unwrap();
}

/// `PRISMA_PROGRAMS` sets how many contracts, and `PRISMA_SEED` the first.
#[test]
fn no_proof_about_a_random_loop_is_false() {
    for seed in seeds(4) {
        let mut rng = Rng::with_seed(seed);
        let bodies = (0..12).map(|_| {
            let start = "a %= 6; b %= 6; let (mut i, mut j, mut fuel) = (0, v.len(), 12u8);";
            format!(
                "{start} {} a ^= i << 8u8; b ^= j << 8u8;",
                statements(&mut rng, 2)
            )
        });
        attack(&with_bodies(bodies), seed, 200);
    }
}

fn statements(rng: &mut Rng, depth: usize) -> String {
    let each = (0..rng.usize(1..4)).map(|_| {
        let variable = rng.choice(["a", "b", "i", "j"]).unwrap();
        let (one, other) = (number(rng, 1), number(rng, 1));
        let test = format!("{one} {} {other}", rng.choice(["<", "<", "<=", "==", "!=", ">"]).unwrap());
        match rng.u8(..if depth > 0 { 13 } else { 8 }) {
            0 | 1 => format!("{variable} {}= {};", rng.choice(["+", "-"]).unwrap(), rng.u8(1..3)),
            2 => format!("{variable} = {};", number(rng, 2)),
            3 | 4 => format!("v[{one}] ^= 1;"),
            5 => format!("if {test} {{ v[{one}] ^= w[{other}]; }}"),
            6 => rng.choice(["v.push(1);", "v.pop();"]).unwrap().to_owned(),
            7 => format!("if {test} {{ {variable} = ({other}) - ({one}); }}"),
            8 | 9 => format!("if {test} {{ {} }} else {{ {} }}", statements(rng, depth - 1), statements(rng, 0)),
            10 => format!("while {test} {{ fuel -= 1; {} }}", statements(rng, depth - 1)),
            _ => {
                let jump = rng.choice(["break", "continue"]).unwrap();
                let [first, second] = [depth - 1, 0].map(|depth| statements(rng, depth));
                format!("for k in {one}..{other} {{ fuel -= 1; let mut a = k; {first} if {test} {{ {jump}; }} {second} }}")
            }
        }
    });
    each.collect()
}

fn number(rng: &mut Rng, depth: usize) -> String {
    let atoms = ["a", "b", "i", "j", "v.len()", "w.len()", "U256::from(1)"];
    if depth == 0 || rng.bool() {
        return rng.choice(atoms).unwrap().to_owned();
    }
    let (one, other) = (number(rng, depth - 1), number(rng, depth - 1));
    match rng.u8(..8) {
        0 => format!("({one} + {other}) / 2"),
        1 => format!("2 * {one}"),
        2 => format!("({one}).min({other})"),
        3 => format!("({one}) % ({other} + 1)"),
        4 => format!("({one} - {other})"),
        5 => format!("({one} >> 1u8)"),
        _ => format!("({one} + 1)"),
    }
}
