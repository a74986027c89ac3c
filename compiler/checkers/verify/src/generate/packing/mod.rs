//! Programs whose state a compiler can pack: numbers that checks bound, addresses that only change
//! places, wide numbers that are mostly small, boards with gaps, and values that are used up.
//!
//! Some checks only seem to bound a value. Code that trusts one of those stores a wrong value.

mod actions;
mod guards;

use super::draft::optional;
use super::tuple;
use fastrand::Rng;

const INTEGERS: [&str; 9] = [
    "u8", "u8", "u16", "u32", "u64", "u128", "U256", "i16", "i64",
];

pub struct Packing {
    rng: Rng,
    names: usize,
    items: String,
    fields: String,
    /// The constructor's first statements.
    opening: String,
    /// The functions that start instances.
    starts: String,
    numbers: Vec<Number>,
    /// Places that hold one of the players, or nothing.
    seats: Vec<String>,
    /// The length of `self.board`, if there is one.
    board: Option<usize>,
}

/// A place in a field. Its text may mention `i: u8`.
#[derive(Clone)]
struct Number {
    place: String,
    ty: &'static str,
    /// The array or `Vec` that it is an element of, with its type.
    list: Option<(String, String)>,
    /// What its checks allow. Without any, it is a wide number.
    bounds: Option<(i64, i64)>,
}

/// Statements, and the parameters that they need besides `i`.
#[derive(Default)]
struct Action {
    parameters: Vec<(String, String)>,
    body: String,
}

impl Packing {
    pub fn module(rng: Rng) -> String {
        let mut this = Packing {
            rng,
            names: 0,
            items: String::new(),
            fields: "#[cross] host: Address,\n#[co] players: [Address; 2],\n".into(),
            opening: "self.host = sender();\nself.players = players;\n".into(),
            starts: String::new(),
            numbers: Vec::new(),
            seats: Vec::new(),
            board: None,
        };
        this.add_limit();
        for _ in 0..this.rng.usize(..6) {
            this.field();
        }
        let has_protocol = this.chance(60);
        let entries = this.rng.usize(if has_protocol { 0..2 } else { 2..6 });
        let entries: String = (0..entries).map(|_| this.entry()).collect();
        let protocol = if has_protocol {
            this.protocol()
        } else {
            String::new()
        };
        let Packing {
            items,
            fields,
            opening,
            starts,
            ..
        } = this;
        format!(
            "#[prisma::dapp]\npub mod generated {{\nuse prisma::prelude::*;\n{items}\
             pub struct Generated {{\n{fields}}}\n#[co]\nimpl Generated {{\n{entries}{starts}\
             fn init(&mut self, players: [Address; 2], guest: Address, limit: U256) {{\n{opening}{protocol}}}\n}}\n}}\n"
        )
    }

    /// A number that only the constructor writes, and checks after it has stored it.
    fn add_limit(&mut self) {
        let check = format!(
            "require(self.limit < {}, \"limit\");\n",
            self.pick(&[200, 256, 257])
        );
        self.fields += "#[cross] limit: U256,\n";
        self.opening += "self.limit = limit % 300;\n";
        self.opening += &optional(&match self.rng.u8(..5) {
            0 => format!("if limit % 2 == 0 {{\n{check}}}\n"),
            1 => format!("{check}self.limit += limit % 70000;\n"),
            _ => check,
        });
    }

    fn field(&mut self) {
        let name = self.name("f");
        let place = format!("self.{name}");
        let ty = match self.rng.u8(..13) {
            12 => self.members(&place),
            0..=1 => {
                if self.chance(60) {
                    let first = self.pick(&["guest", "sender()", "players[1]"]);
                    self.opening += &optional(&format!("{place} = {first};\n"));
                }
                self.seats.push(place);
                "Address".into()
            }
            2 if self.board.is_none() => return self.add_board(),
            3..=4 => self.record(&place),
            5..=6 => format!("Map<u8, {}>", self.record(&format!("{place}[i % 3]"))),
            7..=8 => {
                let length = self.pick(&[2, 3, 4, 5, 9, 40]);
                let element = self.number(&format!("{place}[i % {length}]"));
                self.listed(place, format!("[{element}; {length}]"))
            }
            9 => {
                let element = self.number(&format!("{place}[i % 2]"));
                self.listed(place, format!("Vec<{element}>"))
            }
            _ => self.number(&place).into(),
        };
        let placement = self.pick(&["#[cross]", "#[cross]", "#[co]"]);
        self.fields += &format!("{placement} {name}: {ty},\n");
    }

    /// A map that only the constructor writes, with few entries or with many.
    fn members(&mut self, place: &str) -> String {
        let (ty, value) = self.pick(&[("bool", "true"), ("bool", "k % 3 != 1"), ("u16", "k + 1")]);
        let (count, keys) = (self.pick(&[1, 4, 12, 20]), self.pick(&[3, 11, 17]));
        let key = format!("if k == 0 {{ guest }} else {{ (k % {keys}) as U256 as Address }}");
        self.opening += &format!("for k in 0..{count}u16 {{\n{place}[{key}] = {value};\n}}\n");
        format!("Map<Address, {ty}>")
    }

    fn listed(&mut self, place: String, ty: String) -> String {
        self.numbers.last_mut().expect("it has an element").list = Some((place, ty.clone()));
        ty
    }

    fn record(&mut self, place: &str) -> String {
        let (name, mut members) = (self.name("Record"), String::new());
        for index in 0..self.rng.usize(2..6) {
            let member = format!("{place}.m{index}");
            let ty = match self.rng.u8(..10) {
                0..=1 => {
                    self.seats.push(member);
                    "Address"
                }
                2 => {
                    let (ty, list, bounds) = ("Bytes", None, None);
                    self.numbers.push(Number {
                        place: member,
                        ty,
                        list,
                        bounds,
                    });
                    ty
                }
                _ => self.number(&member),
            };
            members += &format!("m{index}: {ty}, ");
        }
        self.items += &format!("#[co] #[cl]\npub struct {name} {{ {members}}}\n");
        name
    }

    fn number(&mut self, place: &str) -> &'static str {
        let is_wide = self.chance(45);
        let ty = if is_wide {
            self.pick(&["U256", "U256", "u128", "u64", "I256", "i128"])
        } else {
            self.pick(&INTEGERS)
        };
        let low = match ty.starts_with('i') {
            true => self.pick(&[-100, -9, -8, -7, -1, 0, 3]),
            false => self.pick(&[0, 0, 0, 1, 2, 97, 100]),
        };
        let high = low + self.pick(&[1, 2, 3, 4, 6, 7, 8, 15, 16, 25]);
        self.numbers.push(Number {
            place: place.into(),
            ty,
            list: None,
            bounds: (!is_wide).then_some((low, high)),
        });
        ty
    }

    fn entry(&mut self) -> String {
        let (name, Action { parameters, body }) = (self.name("run"), self.actions());
        let parameters: String = parameters
            .iter()
            .map(|(name, ty)| format!(", mut {name}: {ty}"))
            .collect();
        optional(&format!(
            "#[cross] #[payable]\nfn {name}(&mut self, i: u8{parameters}) {{\n{body}}}\n"
        ))
    }

    /// Steps in a row, in a counted loop and in a choice, with locals that live across them.
    fn protocol(&mut self) -> String {
        let mut text = "let (mut mover, mut waiter) = (sender(), guest);\n".to_owned();
        self.seats.extend(["mover".into(), "waiter".into()]);
        let secret = self.pick(&["B256", "B256", "U256", "(u64, Address)"]);
        text += &format!("let sealed: {secret} = await_cl(\"seal\", |_| true, || ask(\"?\"));\n");
        let has_pot = self.chance(50);
        if has_pot {
            text.insert_str(0, &format!("let mut pot: {} = 3;\n", self.number("pot")));
        }
        let parts = self.rng.usize(1..4);
        let opened = self.rng.usize(..parts);
        for part in 0..parts {
            let (rounds, counter, step) =
                (self.pick(&[2, 3, 4, 5, 8]), self.name("n"), self.step());
            let swap = optional("(mover, waiter) = (waiter, mover);\n");
            text += &optional(&match self.rng.u8(..5) {
                0 => format!("for {counter} in 0..{rounds}u8 {{\n{step}{swap}}}\n"),
                1 => format!(
                    "let mut {counter}: U256 = 0;\nwhile {counter} < {rounds} {{\n{step}{counter} += 1;\n}}\n"
                ),
                2 => format!(
                    "let mut {counter}: u64 = 0;\nloop {{\n{step}{swap}{counter} += 1;\n\
                     if {counter} == {rounds} {{\nbreak;\n}}\n}}\n"
                ),
                _ => step,
            });
            if part == opened {
                let sometimes = if self.chance(30) {
                    "if now() % 2 == 0 "
                } else {
                    ""
                };
                text += &optional(&format!(
                    "{sometimes}{{\nlet guess: {secret} = await_cl(\"open\", |_| true, || ask(\"?\"));\n\
                     require(guess != sealed, \"same\");\n}}\n"
                ));
            }
        }
        if has_pot {
            text += "if pot > 2 {\nmover.transfer(0);\n}\n";
        }
        if self.chance(50) {
            text += &optional(&format!("loop {{\n{}}}\n", self.step()));
        }
        text
    }

    fn step(&mut self) -> String {
        let (name, Action { parameters, body }) = (self.name("step"), self.actions());
        let index = [("i".to_owned(), "u8".to_owned())];
        let named = index
            .into_iter()
            .chain(parameters)
            .map(|(name, ty)| (format!("mut {name}"), ty));
        let (names, types): (Vec<_>, Vec<_>) = named.unzip();
        let who = self.pick(&[
            "|_| true",
            "|_| true",
            "|a| a == mover || a == self.host",
            "|a| a != waiter",
        ]);
        format!(
            "let {}: {} = await_paid(\"{name}\", {who}, || (ask(\"Wei?\"), ask(\"?\")));\n{body}",
            tuple(&names),
            tuple(&types)
        )
    }

    fn name(&mut self, stem: &str) -> String {
        self.names += 1;
        format!("{stem}{}", self.names)
    }

    fn chance(&mut self, percent: u8) -> bool {
        self.rng.u8(..100) < percent
    }

    fn pick<T: Clone>(&mut self, choices: &[T]) -> T {
        choices[self.rng.usize(..choices.len())].clone()
    }
}
