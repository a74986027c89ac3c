//! Channels, whose blocks compute on locals between their awaits.

use super::draft::optional;
use super::{Generator, Power};
use crate::compare::PARTIES;
use prisma_ir::Type;

impl Generator {
    pub(super) fn channel(&mut self) -> String {
        let count = self.rng.usize(1..=PARTIES.len());
        let players = PARTIES[..count]
            .iter()
            .map(|it| format!("address!(\"{}\")", it.1));
        let players: Vec<String> = players.collect();
        let window = self.pick(&[0, 60, 3600]);
        let body = self.nested(|this| {
            this.scope.power = Power::Compute;
            this.scope.budget += 30;
            this.turn(&players) + &this.several(0, 2, |this| this.turns(&players)).concat()
        });
        let channel = format!(
            "channel!([{}], {window}, {{\n{body}\n}});\n",
            players.join(", ")
        );
        optional(&match self.chance(20) {
            true => format!("for _ in 0..2 {{\n{channel}}}\n"),
            false => channel,
        })
    }

    fn turns(&mut self, players: &[String]) -> String {
        let head = match self.rng.u8(..3) {
            0 => "for _ in 0..3".into(),
            1 => format!("if ({})", self.expr(&Type::Bool)),
            _ => return optional(&self.turn(players)),
        };
        optional(&format!(
            "{head} {{\n{}}}\n",
            self.nested(|this| this.turn(players))
        ))
    }

    /// An await for one player, and the code after it.
    fn turn(&mut self, players: &[String]) -> String {
        let (who, ty) = (self.pick(players), self.ty());
        let awaited =
            |this: &mut Self| format!("await_cl(\"{}\", {who}, || ask(\"?\"))", this.name("turn"));
        let first = awaited(self);
        let value = match self.rng.u8(..4) {
            0 => format!(
                "{first}.within(60, \"{}\").unwrap_or({})",
                self.name("late"),
                self.zero(&ty)
            ),
            1 => format!(
                "select! {{ one: {ty} = {first} => one, other: {ty} = {} => other }}",
                awaited(self)
            ),
            _ => first,
        };
        let (message, mover) = (
            self.declare(&ty, false),
            self.declare(&Type::Address, false),
        );
        let rest = self.statements(0, 3) + &self.observation();
        format!("let {message}: {ty} = {value};\nlet {mover} = sender();\n{rest}")
    }
}
