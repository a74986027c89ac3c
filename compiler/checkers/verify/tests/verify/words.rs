//! The words of a protocol, each beside the code that it stands for.

use prisma_compiler::{Contract, Fork};
use prisma_verify::{Options, verify};

const FIELDS: &str = "#[cross] total: U256, #[cross] price: U256, #[cross] end: u64, #[co] members: Vec<Address>, \
                      #[cross] seals: Map<Address, SEALED>";

/// The body of `init(players, amount)`: with a word, and written out.
const PAIRS: &[[&str; 2]] = &[
    [
        r#"let host = sender(); await_cl("a", host, || ()); await_cl("b", players[1], || ());"#,
        r#"let host = sender(); await_cl("a", |a| a == host, || ()); await_cl("b", |a| a == players[1], || ());"#,
    ],
    [
        r#"await_cl("a", Anyone, || ()); await_cl("b", sender(), || ());"#,
        r#"await_cl("a", |_| true, || ()); let last = sender(); await_cl("b", |a| a == last, || ());"#,
    ],
    [
        r#"await_cl("a", players, || ()); self.members.push(sender()); await_cl("b", &self.members, || ());"#,
        r#"await_cl("a", |a| players.contains(&a), || ()); self.members.push(sender());
           await_cl("b", |a| self.members.contains(&a), || ());"#,
    ],
    [
        r#"self.price = amount; await_stake("a", players[0], self.price); await_stake("b", Anyone, 2 * amount);"#,
        r#"self.price = amount; await_paid("a", |a| a == players[0], || (self.price, ())); require(value() == self.price, "stake");
           await_paid("b", |_| true, || (2 * amount, ())); require(value() == 2 * amount, "stake");"#,
    ],
    [
        r#"await_paid("a", Anyone, || (1, ())); await_stake("b", Anyone, value());"#,
        r#"await_paid("a", |_| true, || (1, ())); let stake = value();
           await_paid("b", |_| true, || (stake, ())); require(value() == stake, "stake");"#,
    ],
    [
        r#"let sealed: Sealed<u8> = await_cl("commit", players[0], || seal(1));
           let number = await_open("open", players[0], sealed); self.total = number as U256;"#,
        r#"let sealed: B256 = await_cl("commit", players[0], || salt());
           let (number, salt): (u8, B256) = await_cl("open", players[0], || (1, salt()));
           require(keccak256(abi_encode(sender(), number, salt)) == sealed, "seal"); self.total = number as U256;"#,
    ],
    [
        r#"let sealed = await_cl("commit", Anyone, || seal(1)); self.seals[sender()] = sealed;
           let word = await_open("open", Anyone, self.seals[sender()]); self.total = word.len();"#,
        r#"let sealed = await_cl("commit", Anyone, || salt()); self.seals[sender()] = sealed;
           let (word, salt): (Bytes, B256) = await_cl("open", Anyone, || ask("?"));
           require(keccak256(abi_encode(sender(), word, salt)) == self.seals[sender()], "seal"); self.total = word.len();"#,
    ],
    [
        r#"self.end = amount as u64;
           while let Some(bid) = await_cl("bid", Anyone, || ask("?")).until(self.end, "close") { self.total += bid; }"#,
        r#"self.end = amount as u64;
           loop { select! {
               bid = await_cl("bid", |_| now() <= self.end as U256, || ask("?")) => self.total += bid,
               _ = await_cl("close", |_| now() > self.end as U256, || ()) => break,
           } }"#,
    ],
    [
        r#"self.total = match await_cl("a", players[0], || ask("?")).within(60, "late") { Some(number) => number, None => 7 };"#,
        r#"let deadline = now() + 60; select! {
               number = await_cl("a", |a| a == players[0] && now() <= deadline, || ask("?")) => self.total = number,
               _ = await_cl("late", |_| now() > deadline, || ()) => self.total = 7,
           }"#,
    ],
    [
        r#"for turn in 0..4u8 {
               let taken: Option<(u8, u8)> = await_cl("take", players[turn % 2], || ask("?")).within(60, "late");
               let Some((heap, count)) = taken else { self.price = 1; return };
               self.total += (heap * count) as U256;
           }"#,
        r#"for turn in 0..4u8 { let deadline = now() + 60; select! {
               (heap, count): (u8, u8) = await_cl("take", |a| a == players[turn % 2] && now() <= deadline, || ask("?")) => {
                   self.total += (heap * count) as U256;
               }
               _ = await_cl("late", |_| now() > deadline, || ()) => { self.price = 1; return }
           } }"#,
    ],
    [
        r#"if await_stake("join", players[1], amount).until(now() + 60, "late").is_none() { return; }
           await_cl("stop", Anyone, || ()); sender().transfer(amount);"#,
        r#"let deadline = now() + 60; select! {
               _ = await_paid("join", |a| a == players[1] && now() <= deadline, || (amount, ())) => {
                   require(value() == amount, "stake");
               }
               _ = await_cl("late", |_| now() > deadline, || ()) => return,
           }
           await_cl("stop", Anyone, || ()); sender().transfer(amount);"#,
    ],
    [
        r#"let sealed: Sealed<u8> = await_cl("commit", players[0], || seal(1));
           if let Some(number) = await_open("open", players[0], sealed).within(60, "late") { self.total = number as U256; }"#,
        r#"let sealed: B256 = await_cl("commit", players[0], || salt()); let deadline = now() + 60; select! {
               (number, salt): (u8, B256) = await_cl("open", |a| a == players[0] && now() <= deadline, || ask("?")) => {
                   require(keccak256(abi_encode(sender(), number, salt)) == sealed, "seal"); self.total = number as U256;
               }
               _ = await_cl("late", |_| now() > deadline, || ()) => {}
           }"#,
    ],
    [
        r#"select! {
               bid = await_cl("bid", players, || ask("?")).within(60, "late") => self.total = bid.unwrap_or(7),
               _ = await_cl("cancel", players[0], || ()) => self.price = 1,
           }"#,
        r#"let deadline = now() + 60; select! {
               bid = await_cl("bid", |a| players.contains(&a) && now() <= deadline, || ask("?")) => self.total = bid,
               _ = await_cl("late", |_| now() > deadline, || ()) => self.total = 7,
               _ = await_cl("cancel", players[0], || ()) => self.price = 1,
           }"#,
    ],
];

fn contract(body: &str, sealed: &str) -> Contract {
    let init = format!("fn init(&mut self, players: [Address; 2], amount: U256) {{ {body} }}");
    super::contract(&FIELDS.replace("SEALED", sealed), &init)
}

#[test]
fn a_word_compiles_to_the_same_abi_and_bytecode_as_what_it_stands_for() {
    let differs = |[word, written]: &&[&str; 2]| {
        let pair = [contract(word, "Sealed<Bytes>"), contract(written, "B256")];
        let [word, written] = pair.map(|it| (it.abi(), it.bytecode(Fork::default()).unwrap()));
        word != written
    };
    let different: Vec<_> = PAIRS.iter().filter(differs).map(|it| it[0]).collect();
    assert!(different.is_empty(), "{different:#?}");
}

#[test]
fn the_verifier_pays_stakes_opens_seals_and_lets_deadlines_pass() {
    let body = r#"let sealed: Sealed<(u8, String)> = await_cl("commit", players, || ask("?"));
        let host = sender();
        if await_stake("join", Anyone, 12345).within(60, "late").is_some() {
            self.total = await_open("open", host, sealed).within(60, "late").map_or(0, |it| it.0 as U256);
        }"#;
    let mut options = Options::default();
    options.transactions = 900;
    let report = verify(&contract(body, "B256"), &options).unwrap();
    assert!(
        report.passed() && !report.to_string().contains("NOT REACHED"),
        "{report}"
    );
}
