//! Expressions of type `u32` that work on structs, collections and iterators.

use super::{Generator, Symbol};

impl Generator {
    pub fn with_struct(&mut self, depth: u8) -> Option<String> {
        let (ty, _) = self.path(|it| matches!(it, Symbol::Struct(_)))?;
        let (first, second) = (self.number(depth), self.number(0));
        let value = match self.rng.u8(..4) {
            0 => format!("{ty} {{ b: {first}, a: {second} }}"),
            1 => format!("{ty} {{ a: {first}, ..Default::default() }}"),
            2 => format!("{ty} {{ b: {second}, ..{ty}::new({first}) }}"),
            _ => format!("{ty}::new({first})"),
        };
        Some(self.scoped(|it| {
            it.here
                .fields
                .retain(|(field, _)| field.starts_with("self."));
            let (method, argument) = (it.pick(&["get", "bump", "spend"]), it.number(0));
            it.here
                .fields
                .extend(["item.a", "item.b"].map(|field| (field.into(), true)));
            let change = it.assignment(0);
            format!(
                "({{ let mut item = {value}; let old = item; {change}\
                 item.{method}({argument}) ^ item.a.wrapping_sub(item.b) ^ (item == old) as u32 }})"
            )
        }))
    }

    pub fn with_iterator(&mut self, depth: u8) -> String {
        let mut chain = match self.rng.u8(..3) {
            0 => format!("({}..{} % 9)", self.rng.u8(..3), self.number(depth)),
            1 => format!("(1..={} % 6).rev()", self.number(depth)),
            _ => format!("[{}].iter().copied()", self.numbers(depth)),
        };
        for _ in 0..self.rng.u8(..4) {
            chain += &match self.rng.u8(..8) {
                0 | 1 => format!(".map({})", self.closure("", |it| it.number(0))),
                2 | 3 => format!(".filter({})", self.closure("&", |it| it.condition_on(0))),
                4 => ".enumerate().map(|(at, one)| one ^ at as u32)".into(),
                5 => format!(
                    ".zip([{}]).map(|(one, other)| one.wrapping_sub(other))",
                    self.numbers(0)
                ),
                _ => format!(
                    ".{}({})",
                    self.pick(&["skip", "take", "step_by"]),
                    self.rng.u8(1..4)
                ),
            };
        }
        let test = |it: &mut Self| it.condition_on(0);
        match self.rng.u8(..8) {
            0 => format!("({chain}.count() as u32)"),
            1 => format!(
                "({chain}.{}({}) as u32)",
                self.pick(&["any", "all"]),
                self.closure("", test)
            ),
            2 => format!("{chain}.{}().unwrap_or(7)", self.pick(&["min", "max"])),
            3 => format!("{chain}.find({}).unwrap_or(7)", self.closure("&", test)),
            4 => format!(
                "({chain}.position({}).unwrap_or(7) as u32)",
                self.closure("", test)
            ),
            5 => format!("{chain}.map(|one| one % 1000).sum::<u32>()"),
            _ => format!("{chain}{DIGEST}"),
        }
    }

    pub fn with_collection(&mut self, depth: u8) -> String {
        let mut text = format!(
            "({{ let mut list = vec![{}]; let mut held = {}; ",
            self.numbers(0),
            self.number(depth)
        );
        for _ in 0..self.rng.u8(1..4) {
            let (at, other) = (self.rng.u8(..2), self.rng.u8(..3));
            text += &match self.rng.u8(..9) {
                0 => format!("list.swap({at}, {other}); "),
                1 => format!("list.insert({other}, held); "),
                2 => format!(
                    "held ^= list.{}({at}); ",
                    self.pick(&["remove", "swap_remove"])
                ),
                3 => format!("list.truncate({}); ", other + 2),
                4 => format!("std::mem::swap(&mut held, &mut list[{at}]); "),
                5 => format!(
                    "held = std::mem::replace(&mut list[{at}], held) ^ std::mem::take(&mut list[1]); "
                ),
                6 => "for one in list.iter_mut() { *one ^= held; held = held.wrapping_add(1); } "
                    .into(),
                7 => format!("[held, list[{at}]] = [list[{other}], held]; "),
                _ => "list.push(held); ".into(),
            };
        }
        format!("{text}held ^ list.iter().copied(){DIGEST} }})")
    }

    fn numbers(&mut self, depth: u8) -> String {
        let numbers = (0..self.rng.u8(4..6)).map(|_| self.number(depth));
        numbers.collect::<Vec<_>>().join(", ")
    }

    fn closure(&mut self, reference: &str, body: impl FnOnce(&mut Self) -> String) -> String {
        self.scoped(|it| {
            let name = it.variable(false, &[]);
            format!("|{reference}{name}| {} ", body(it))
        })
    }
}

/// Ends an iterator with a number that depends on each item, and on their order.
const DIGEST: &str = ".fold(1u32, |sum, one| sum.wrapping_mul(33) ^ one)";
