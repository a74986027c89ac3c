//! What entries and steps do with the state.

use super::super::draft::optional;
use super::{Action, Number, Packing};

impl Packing {
    pub(super) fn actions(&mut self) -> Action {
        let mut action = Action::default();
        for _ in 0..self.rng.usize(1..5) {
            let text = match (self.rng.u8(..10), self.board) {
                (0..=3, Some(length)) => self.play(length, &mut action),
                (0..=2, _) if !self.seats.is_empty() => self.seat(),
                _ if self.numbers.is_empty() => continue,
                _ => {
                    let index = self.rng.usize(..self.numbers.len());
                    self.change(&self.numbers[index].clone(), &mut action)
                }
            };
            action.body += &optional(&text);
        }
        action
    }

    pub(super) fn parameter(&mut self, ty: &str, action: &mut Action) -> String {
        let name = self.name("x");
        action.parameters.push((name.clone(), ty.into()));
        name
    }

    fn change(&mut self, number: &Number, action: &mut Action) -> String {
        let Number { place, ty, .. } = number;
        if *ty == "Bytes" {
            return match self.chance(70) {
                true => format!("{place} = {};\n", self.parameter(ty, action)),
                false => format!("{place}.push(i);\n"),
            };
        }
        let mut text = String::new();
        if let Some((list, list_type)) = &number.list {
            if self.chance(35) {
                return self.whole_list(number, (list, list_type), action);
            }
            if list_type.starts_with("Vec") {
                let most = self.pick(&[2, 3, 4]);
                text = format!("while {list}.len() < {most} {{\n{list}.push(0);\n}}\n");
            }
        }
        text + &match number.bounds {
            Some(bounds) if self.chance(75) => self.bounded(number, bounds, action),
            _ if self.chance(15) => format!("{place} = self.limit as {ty};\n"),
            Some((_, high)) => self.count(place, high),
            None => self.widen(number, action),
        }
    }

    fn count(&mut self, place: &str, high: i64) -> String {
        let step = self.pick(&[1, 1, 1, 2]);
        match self.rng.u8(..5) {
            0 => format!("if {place} != {high} {{\n{place} += {step};\n}}\n"),
            1 => format!("if {place} + {step} <= {high} {{\n{place} += {step};\n}}\n"),
            2 => format!("{place} = ({place} + {step}) % 5;\n"),
            3 => format!("if {place} > 1 {{\n{place} -= {step};\n}}\n"),
            _ => format!("if {place} < {high} {{\n{place} += {step};\n}}\n"),
        }
    }

    fn widen(&mut self, Number { place, ty, .. }: &Number, action: &mut Action) -> String {
        let bits = if *ty == "u64" { 60 } else { 127 };
        match self.rng.u8(..10) {
            0 => format!("{place} = now() as {ty};\n"),
            1 => format!("{place} = (now() * now() + value()) as {ty};\n"),
            2 => format!("{place} = {place}.wrapping_add(value() as {ty});\n"),
            3 => format!(
                "{place} = {place}.wrapping_add({});\n",
                self.pick(&[1, 341, 511, 1023])
            ),
            4 => format!("{place} /= 2;\n"),
            7 => format!(
                "{place} = {place}.wrapping_sub({});\n",
                self.pick(&[1, 256, 512])
            ),
            // All ones, in any number of bits, and the neighbours of that.
            5..=6 => {
                let (shift, ones) = (self.parameter("u8", action), u128::MAX >> (128 - bits));
                let shift = format!("({shift}.wrapping_mul(37) % {bits})");
                format!("{place} = (({ones}u128 >> {shift}) + (i % 3) as u128 - 1) as {ty};\n")
            }
            _ => format!("{place} = {};\n", self.parameter(ty, action)),
        }
    }

    fn seat(&mut self) -> String {
        let seats = self.seats.clone();
        let (seat, other) = (self.pick(&seats), self.pick(&seats));
        let player = "self.players[i % 2]";
        match self.rng.u8(..14) {
            0..=2 => format!("({seat}, {other}) = ({other}, {seat});\n"),
            3..=4 => format!("{seat} = {player};\n"),
            5 => format!("{seat} = self.host;\n"),
            6 => format!("{seat} = Address::ZERO;\n"),
            7 => format!("{seat} = if i < 2 {{ {other} }} else {{ {player} }};\n"),
            8..=9 => format!(
                "if sender() == {other} || sender() == {player} {{\n{seat} = sender();\n}}\n"
            ),
            10 => format!("if sender() != {other} {{\n{seat} = sender();\n}}\n"),
            11 => format!("{other}.transfer(0);\n"),
            _ => format!("{seat} = {other};\n"),
        }
    }

    /// A board that fits a slot only without the cells that `is_cell` refuses.
    pub(super) fn add_board(&mut self) {
        let (side, odd) = (self.pick(&[12, 13, 15, 17]), self.rng.u8(..2));
        let length = side * side;
        let rule = match self.rng.u8(..3) {
            0 => format!("(row + column) % 3 == {odd}"),
            1 => "row <= column && column < 11".to_owned(),
            _ => format!("(row < 4 || row == 9) && column != {odd}"),
        };
        self.items += &format!(
            "#[co] #[cl]\nfn is_cell(cell: u16) -> bool {{\n\
             let (row, column) = (cell / {side}, cell % {side});\n{rule}\n}}\n"
        );
        self.fields += &format!("#[cross] board: [u8; {length}],\n");
        let (count, stride) = (self.pick(&[1, 7, 11]), self.pick(&[1, 5, 13]));
        let opening = format!(
            "for cell in 0..{count}u16 {{\nself.board[{stride} * cell + 2] = if is_cell(cell) {{ 1 }} else {{ 2 }};\n}}\n"
        );
        self.opening += &optional(&opening);
        self.board = Some(length);
        if self.chance(50) {
            self.add_game(length, &opening);
        }
    }

    /// Instances, each with such a board in a local.
    fn add_game(&mut self, length: usize, opening: &str) {
        let mut action = Action::default();
        let (turn, given) = (self.play(length, &mut action), &action.parameters[0].0);
        let game = format!(
            "let mut board = [0u8; {length}];\n{opening}for _ in 0..6 {{\n\
             let (i, {given}): (u8, u8) = await_cl(\"place\", |_| true, || ask(\"?\"));\n\
             {turn}self.seen = board.iter().fold(0u32, |sum, it| (3 * sum + *it as u32) % 65521);\n}}\n"
        );
        self.fields += "#[cross] seen: u32,\n";
        let game = game.replace("self.board", "board");
        self.starts += &optional(&format!("#[cross]\nfn start(&mut self) {{\n{game}}}\n"));
    }

    fn play(&mut self, length: usize, action: &mut Action) -> String {
        let (given, cell) = (self.parameter("u8", action), self.name("cell"));
        let place = format!("self.board[{cell}]");
        format!("let {cell} = ({given} as u16 * 7 + i as u16) % {length};\n")
            + &match self.rng.u8(..12) {
                0 => format!("{place} = 0;\n"),
                1 => format!("if {place} != 0 {{\n{place} = 3;\n}}\n"),
                2 => format!(
                    "if is_cell({cell}) && {cell} > 0 {{\nself.board[{cell} - 1] = 2;\n}}\n"
                ),
                3 => format!("self.board[{}] = {place};\n", self.rng.usize(..length)),
                4 if self.chance(30) => format!("self.board = [0; {length}];\n"),
                _ => format!("if is_cell({cell}) {{\n{place} = i % 3 + 1;\n}}\n"),
            }
    }
}
