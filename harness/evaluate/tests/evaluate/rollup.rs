//! The data fee of the OP stack.

use alloy_primitives::{hex, keccak256};
use op_alloy_flz::tx_estimated_size_fjord;
use prisma_report::Rollup;

use crate::cases::{ADD, ADD_IN_PRISMA, Case};
use crate::project::{Project, QUICK};

/// The second transaction of block 124,665,056, whose hash starts with `1059e800`.
#[test]
fn a_transaction_of_op_mainnet_gets_the_fee_that_it_paid() {
    let digits = include_str!("op-mainnet-transaction.hex").split_whitespace();
    let signed = hex::decode(String::from_iter(digits)).unwrap();
    assert!(keccak256(&signed).starts_with(&hex!("1059e800")));
    let rollup = Rollup {
        base_fee: 1_055_991_687.0,
        blob_base_fee: 1.0,
        base_fee_scalar: 5227,
        blob_base_fee_scalar: 1_014_213,
    };
    let fee = rollup.data_fee(tx_estimated_size_fjord(&signed) as f64);
    assert_eq!(fee as u64, 24_681_034_813);
}

#[test]
fn the_fee_follows_the_compressed_size_and_adds_to_the_cost() {
    let noise = hex::encode_prefixed((0..32u8).flat_map(|n| keccak256([n])).collect::<Vec<_>>());
    // A byte costs 16 * 0.5 * 0.01 + 2 * 0.46 = 1 gwei.
    let prices = "--gas-price 2 --l1-base-fee 0.01gwei --base-fee-scalar 500000 \
        --l1-blob-base-fee 0.46gwei --blob-base-fee-scalar 2000000";
    let charged_bytes = |data: &str| {
        let case = Case::new().members(
            &format!("{ADD} function post(bytes calldata) external {{}}"),
            &format!("{ADD_IN_PRISMA} #[cross] fn post(&mut self, _data: Bytes) {{}}"),
        );
        let project = Project::empty();
        let step = format!("{{ from = 'a', call = 'post', args = [{data}] }}");
        case.steps(&step).write(&project, "s");
        project
            .run(&format!("{QUICK} {prices}"))
            .ends(0, &["data in ETH"]);
        let cell = |file: &str, column: usize| -> f64 {
            let table = project.read(&format!("reports/partial/legacy/{file}"));
            let row = table.lines().nth(1).unwrap();
            row.split(',').nth(column).unwrap().parse().unwrap()
        };
        let [all, data] = [3, 9].map(|column| cell("cost.csv", column) * 1e9);
        let gas = cell("summary.csv", 4) * 2e-9;
        assert!((all / (data + gas) - 1.0).abs() < 1e-3);
        data.round()
    };
    assert_eq!(charged_bytes("'0x'"), 100.0);
    // Of 1,024 bytes, FastLZ leaves a few if they are equal, and adds one in 32 if they are noise.
    // About 140 more are in the rest of the transaction, and a byte counts 0.8365, less 42.6 in all.
    assert_eq!(charged_bytes("{ repeat = 1024, bytes = '0xab' }"), 100.0);
    let of_noise = charged_bytes(&format!("'{noise}'"));
    assert!((940.0..970.0).contains(&of_noise), "{of_noise}");

    let project = Project::empty();
    for (options, saying) in [
        ("--l1-base-fee 1 --l1-blob-base-fee 1", "--gas-price"),
        ("--gas-price 1 --l1-base-fee 1", "--l1-blob-base-fee"),
        ("--gas-price 1 --base-fee-scalar 1", "--l1-base-fee"),
        (&prices.replace("500000", "0.5"), "--base-fee-scalar"),
    ] {
        project.run(options).ends(2, &[saying]);
    }
}
