//! The warning for a payment that comes before the update of its debt.

use crate::check;

const FUNCTIONS: &str = "
    #[interface] trait Token {
        fn transfer(&mut self, to: Address, amount: U256) -> bool;
        fn transfer_from(&mut self, from: Address, to: Address, amount: U256) -> bool;
    }
    #[co] fn pay(amount: U256) { sender().transfer(amount); } // pays
    #[co] fn clear(owed: &mut Map<Address, U256>) { owed[sender()] = 0; } // clears";

/// The ends of the lines that have a warning, after `//`.
fn warned(body: &str) -> Vec<String> {
    let text = format!(
        "#[prisma::dapp] mod bank {{
            pub struct Bank {{ #[co] owed: Map<Address, U256>, #[co] paid: U256, #[co] locked: bool }}
            {FUNCTIONS}
            #[co] impl Bank {{ #[cross] fn withdraw(&mut self, token: Address) {{
                let amount = self.owed[sender()];
                {body}
            }} }}
        }}"
    );
    let contract = check(&text);
    let lines = (contract.warnings().list().iter())
        .map(|it| text.lines().nth(it.span.start.line - 1).unwrap());
    lines
        .map(|line| line.split_once("// ").unwrap_or(("", line)).1.to_owned())
        .collect()
}

#[test]
fn both_places_are_named() {
    let payments = [
        "sender().transfer(amount);",
        "require(sender().call(amount, b\"\").0, \"failed\");",
        "require(Token::at(token).transfer(sender(), amount), \"failed\");",
        "if amount > 0 { sender().transfer(amount); }",
    ];
    let updates = [
        "self.owed[sender()] = 0;",
        "self.owed[sender()] -= amount;",
        "self.owed.remove(&sender());",
        "*(&mut self.owed[sender()]) = 0;",
    ];
    for (payment, update) in payments.into_iter().zip(updates) {
        let body = format!("{payment} // pays\n{update} // clears");
        assert_eq!(warned(&body), ["pays", "clears"], "{body}");
    }
    assert_eq!(
        warned("pay(amount); clear(&mut self.owed);"),
        ["pays", "clears"]
    );
    assert_eq!(
        warned("pay(amount - self.paid);\nself.paid += 1; // counts"),
        ["pays", "counts"]
    );
}

#[test]
fn safe_orders_pass() {
    for body in [
        "clear(&mut self.owed); pay(amount);",
        "clear(&mut self.owed); pay(amount); self.paid += amount;",
        "clear(&mut self.owed); if !sender().call(amount, b\"\").0 { self.owed[sender()] = amount; }",
        "if amount == 1 { pay(1); return; } clear(&mut self.owed);",
        "if amount == 1 { pay(1); } else { clear(&mut self.owed); }",
        "require(!self.locked, \"busy\"); self.locked = true; pay(amount); clear(&mut self.owed); self.locked = false;",
        "require(Token::at(token).transfer_from(sender(), this(), 5), \"failed\"); self.owed[sender()] = amount + 5;",
    ] {
        assert_eq!(warned(body), [""; 0], "{body}");
    }
}
