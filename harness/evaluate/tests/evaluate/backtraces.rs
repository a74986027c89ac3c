//! A revert that no step expects leads back to its line.

use crate::cases::{Case, check_with};

const SOLIDITY: &str = "function add(uint256 amount) external {
    total = less(total, amount);
}
function less(uint256 a, uint256 b) private pure returns (uint256) {
    require(a >= b, \"low\");
    return a - b;
}";

const PRISMA: &str = "#[cross] fn add(&mut self, amount: U256) {
    self.total = self.less(amount);
}
fn less(&self, b: U256) -> U256 {
    self.total - b
}
#[cross] fn below(&self, b: U256) -> U256 { self.less(b) }";

#[test]
fn each_variant_that_reverts_tells_its_calls_with_their_names() {
    let in_prisma = [
        "backtrace of prisma-evm:\n  at ",
        "counter.rs:7, in `less`: self.total - b\n  at ",
        "counter.rs:4, in `add`: self.total = self.less(amount);",
    ];
    let in_solidity = [
        "backtrace of handwritten:\n  at ",
        "Counter.sol:5, in `less`: require(a >= b, \"low\");\n  at ",
        "Counter.sol:2, in `add`: total = less(total, amount);\nbacktrace",
    ];
    let both = Case::new().members(SOLIDITY, PRISMA);
    let mut alone = both.clone();
    alone.keys.clear();
    let through_a_child = Case::new().members(
        "function add(uint256 amount) external { new Child().take(amount); }",
        "#[cross] fn add(&mut self, _amount: U256) {}",
    );
    let child = "contract Child {\nfunction take(uint256 n) external pure { assert(n == 0); } }\n";
    let through_a_child =
        (through_a_child.clone()).baseline(&(child.to_owned() + &through_a_child.files[0].1));
    let cases = [
        both.fails(1, &[in_prisma, in_solidity].concat()),
        alone.clone().fails(1, &in_prisma),
        (alone
            .clone()
            .steps(r#"{ from = "a", call = "add", args = [5], reverts = "other" }"#))
        .fails(1, &in_prisma),
        (alone.clone().steps(r#"{ view = "below", args = [1] }"#))
            .fails(1, &[in_prisma[1], "counter.rs:9, in `below`"]),
        (alone.steps(r#"{ from = "a", call = "add", args = [0], value = 1 }"#))
            .fails(1, &["in `Counter` before any line"]),
        through_a_child.fails(1, &["Counter.sol:2, in `take`", "Counter.sol:3, in `add`"]),
    ];
    check_with(&cases, "legacy", &["prisma-evm".into()]);
    let via_ir = Case::new()
        .members(SOLIDITY, PRISMA)
        .fails(1, &["Counter.sol:5, in `less`"]);
    check_with(&[via_ir], "current", &["prisma-evm".into()]);
}
