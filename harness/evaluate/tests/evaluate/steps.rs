//! What a step can say, and the chain that it runs on.

use crate::cases::{ADD, Case, check, solidity};

const ADDRESS: &str = "0x5aAeb6053F3E94C9b9A09f33669435E7Ef1BeAed";

/// A contract that tells what it sees.
fn probe(steps: &str) -> Case {
    let in_solidity = "
        function pay(address to) external payable returns (address, uint256) {
            (bool sent, ) = to.call{value: msg.value}('');
            require(sent);
            return (msg.sender, msg.value);
        }
        function clock() external view returns (uint256, uint256) {
            return (block.timestamp - 1_700_000_000, block.number);
        }
        function same(int256 n) external pure returns (int256) { return n; }";
    let in_prisma = "
        #[cross] #[payable] fn pay(&mut self, to: Address) -> (Address, U256) {
            to.transfer(value());
            (sender(), value())
        }
        #[cross] fn clock(&self) -> (U256, U256) { (now() - 1_700_000_000, block_number()) }
        #[cross] fn same(&self, n: I256) -> I256 { n }";
    let steps = steps.replace("ADDRESS", ADDRESS);
    Case::new().members(in_solidity, in_prisma).steps(&steps)
}

#[test]
fn amounts_and_durations_have_units() {
    check(&[
        probe(
            "{ from = 'b', call = 'pay', args = ['@c'], value = '1.5 gwei', returns = ['@b', 1500000000] },
             { from = 'b', call = 'pay', args = ['@c'], value = '1e18', returns = ['@b', '1 ether'] },
             { balance = '@b', gained = '-1.0000000015 ether' },
             { view = 'same', args = ['-2 hours'], returns = [-7200] },
             { wait = '2 days', blocks = 5 }, { view = 'clock', returns = [172800, 8] },
             { blocks = '1e3' }, { wait = '1 minute' }, { view = 'clock', returns = [172860, 1008] }",
        ),
        probe("{ from = 'b', send = '0.5 wei' }").fails(2, &["study.toml:7", "a fraction of a wei"]),
        probe("{ view = 'same', args = ['1e-19 ether'] }").fails(2, &["argument 1", "a fraction of a wei"]),
        probe("{ wait = '1 ether' }").fails(2, &["the wrong unit"]),
        probe("{ wait = 1, blocks = -1 }").fails(2, &["cannot wait for -1 blocks"]),
    ]);
}

#[test]
fn an_address_can_send_and_receive() {
    check(&[probe(
        "{ from = 'ADDRESS', call = 'pay', args = ['@c'], value = 3, returns = ['ADDRESS', 3] },
         { from = 'b', send = 1, to = 'ADDRESS' },
         { balance = 'ADDRESS', gained = -2 },
         { from = 'ADDRESS', deploy = [] }, { view = 'total', returns = [0] }",
    )]);
}

#[test]
fn a_mistyped_account_is_an_error_wherever_it_stands() {
    let wrong = ADDRESS.replace("Aed", "AeD");
    let mut cases = Vec::new();
    for step in [
        "{ from = 'WHO', send = 0, reverts = true }",
        "{ from = 'WHO', view = 'total' }",
        "{ from = 'a', call = 'pay', args = ['@WHO'] }",
        "{ from = 'a', call = 'pay', args = ['@b'], returns = ['@WHO', 0] }",
        "{ balance = '@WHO', gained = 0 }",
    ] {
        let address = step
            .replace('@', "")
            .replace("'b'", "'@b'")
            .replace("WHO", &wrong);
        cases.extend([
            probe(&step.replace("WHO", "A")).fails(2, &["`A` differs from `a` only in case"]),
            probe(&step.replace("WHO", "Contract")).fails(2, &["only in case"]),
            probe(&address).fails(2, &["study.toml:7", "checksum"]),
        ]);
    }
    cases.extend([
        probe(&format!("{{ from = 'a', send = 0, to = '{wrong}' }}")).fails(2, &["checksum"]),
        probe(&format!(
            "{{ from = '{}', view = 'total' }}",
            ADDRESS.to_lowercase()
        )),
        probe("{ from = '0x5aAeb6', view = 'total' }").fails(2, &["40 hex digits"]),
        probe("")
            .keys("helpers = { h = 'Counter.sol', H = 'Counter.sol' }")
            .fails(2, &["only in case"]),
    ]);
    check(&cases);
}

#[test]
fn raw_calldata_is_sent_as_it_is_and_named_by_its_selector() {
    let steps = format!(
        "{{ from = 'a', data = '0x1003e2d2{:064x}' }}, {{ view = 'total', returns = [10] }},
         {{ from = 'a', data = '0x1003e2d2', reverts = true }},
         {{ from = 'a', data = '0xdeadbeef', reverts = true }},
         {{ from = 'a', data = '0x', value = 1, reverts = true }},
         {{ from = 'a', data = '0xabcd', to = '0x{:040x}', returns = ['0xabcd'] }}",
        5, 4
    );
    let odd = Case::new().steps("{ from = 'a', data = '0x123' }");
    let measured = check(&[Case::new().steps(&steps), odd.fails(2, &["an even number"])]);
    let functions: Vec<_> = (measured[0][0].transactions.iter())
        .map(|it| &it.function)
        .collect();
    assert_eq!(functions, ["deploy", "add", "add", "fallback", "receive"]);
}

#[test]
fn neither_coinbase_nor_prevrandao_is_zero() {
    let steps = format!(
        "{{ from = 'a', call = 'pay', args = ['0x{:040x}'], value = 1 }},
         {{ from = 'a', call = 'pay', args = ['ADDRESS'], value = 1 }},
         {{ view = 'areSet', to = 'block', returns = [true] }}",
        0
    );
    let block = "contract Block { function areSet() external view returns (bool) {
        return block.coinbase != address(0) && block.prevrandao != 0; } }";
    let case = probe(&steps)
        .file("Block.sol", block)
        .keys("helpers.block = 'Block.sol'");
    for variant in &check(&[case])[0] {
        let paid = |step: usize| variant.transactions[step].breakdown.calls_and_logs;
        assert_eq!(paid(1), paid(2));
    }
}

#[test]
fn limits_and_prices_are_those_that_a_chain_could_have() {
    let block = "contract Block { function check() external view {
        require(block.gaslimit == 30_000_000 && block.basefee == 1 gwei && tx.gasprice == 1 gwei);
        require(block.blobbasefee > 0 && blockhash(block.number - 1) != 0); } }";
    let case = Case::new()
        .file("Block.sol", block)
        .keys("helpers.block = 'Block.sol'")
        .steps(
            "{ view = 'check', to = 'block' }, { from = 'a', call = 'check', to = 'block' },
             { balance = '@a', gained = 0 }",
        );
    for profile in ["legacy", "amsterdam"] {
        crate::cases::check_with(std::slice::from_ref(&case), profile, &["prisma-evm".into()]);
    }
}

#[test]
fn custom_errors_are_decoded_and_their_data_may_be_left_out() {
    let capped = |reverts: &str| {
        let guard = "{ if (amount > 9) revert TooMuch(msg.sender, amount);";
        let members = format!(
            "error TooMuch(address who, uint256 n); {}",
            ADD.replace('{', guard)
        );
        let in_prisma =
            "#[cross] fn add(&mut self, amount: U256) { require(amount < 10, \"much\"); }";
        (Case::new().members(&members, in_prisma)).steps(&format!(
            "{{ from = 'a', call = 'add', args = [10], reverts = {reverts} }}"
        ))
    };
    let outcome = "compare_reverts = 'outcome'";
    check(&[
        capped("true").fails(
            1,
            &["disagree", "with TooMuch(0x", ", 10)", "compare_reverts"],
        ),
        capped("true").keys(outcome),
        capped("'much'").keys(outcome),
        capped("'TooMuch'").keys(outcome),
        capped("'TooMuch(@a,10)'").keys(outcome),
        capped("'TooMuch(@b, 10)'")
            .keys(outcome)
            .fails(1, &["not as expected"]),
        capped("true")
            .keys(outcome)
            .baseline(&solidity(ADD))
            .fails(1, &["handwritten: succeeds"]),
        capped("true")
            .keys("compare_reverts = 'no'")
            .fails(2, &["\"outcome\""]),
    ]);
}
