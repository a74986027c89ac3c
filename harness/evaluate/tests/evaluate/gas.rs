//! Gas figures against the fee schedule, on code short enough to price by hand.

use alloy_primitives::{Address, Bytes, U256, hex};
use prisma_compiler::Fork;
use prisma_evaluate::{Ending, GAS_LIMIT, Message, MeteredChain, Profile, Receipt, Solc, Unit};
use prisma_report::Breakdown;

const SENDER: Address = Address::repeat_byte(0xaa);

struct Deployed {
    chain: MeteredChain,
    deployment: Receipt,
}

impl Deployed {
    fn new(fork: Fork, runtime: &str) -> Self {
        let size = runtime.replace(' ', "").len() / 2;
        let mut chain = MeteredChain::new(fork);
        chain.fund(SENDER);
        let copy_and_return = format!("60{size:02x} 80 600b 6000 39 6000 f3");
        let deployment = send(&mut chain, None, &(copy_and_return + runtime));
        Self { chain, deployment }
    }

    fn call(&mut self, data: &str) -> Receipt {
        send(
            &mut self.chain,
            Some(self.deployment.deployed.unwrap().0),
            data,
        )
    }
}

fn send(chain: &mut MeteredChain, to: Option<Address>, data: &str) -> Receipt {
    let data = Bytes::from(hex::decode(data.replace(' ', "")).unwrap());
    let receipt = chain
        .send(&Message {
            from: SENDER,
            to,
            value: U256::ZERO,
            data,
        })
        .unwrap();
    assert_eq!(receipt.breakdown.total(), receipt.gas);
    receipt
}

const PLAIN: Breakdown = Breakdown {
    intrinsic: 21_000,
    storage: 0,
    code_deposit: 0,
    calls_and_logs: 0,
    computation: 0,
    refund: 0,
};

/// `sstore(0, calldatasize())`
const STORE_SIZE: &str = "36 6000 55";

#[test]
fn storage_is_cold_in_every_transaction() {
    for &fork in Fork::ALL {
        let storage = if fork == Fork::Istanbul {
            800 + 800
        } else {
            2_100 + 100
        };
        let mut two_loads = Deployed::new(fork, "6000 54 6000 54");
        for _ in 0..2 {
            assert_eq!(
                two_loads.call("").breakdown,
                Breakdown {
                    intrinsic: if fork == Fork::Amsterdam {
                        15_000
                    } else {
                        21_000
                    },
                    storage,
                    computation: 6,
                    ..PLAIN
                }
            );
        }
    }
}

#[test]
fn refunds_are_counted_up_to_the_forks_cap() {
    for (fork, refund) in [(Fork::Osaka, 4_800), (Fork::Istanbul, 26_005 / 2)] {
        let mut store = Deployed::new(fork, STORE_SIZE);
        store.call("01");
        let cleared = store.call("");
        assert_eq!(
            cleared.breakdown,
            Breakdown {
                storage: 5_000,
                computation: 5,
                refund,
                ..PLAIN
            }
        );
        assert_eq!(cleared.gas, 26_005 - refund);
    }
}

#[test]
fn the_calldata_floor_applies_from_prague_on() {
    let data = "ff".repeat(1_000);
    assert_eq!(
        Deployed::new(Fork::Cancun, "00").call(&data).gas,
        21_000 + 16 * 1_000
    );
    let floored = Deployed::new(Fork::Osaka, "6000 54").call(&data);
    assert_eq!(
        (floored.gas, floored.breakdown.storage),
        (21_000 + 40 * 1_000, 2_100)
    );
}

#[test]
fn the_floor_takes_back_part_of_a_refund() {
    // `sstore(0, iszero(calldatasize()))`
    let mut store = Deployed::new(Fork::Osaka, "36 15 6000 55");
    store.call("");
    let cleared = store.call(&"ff".repeat(100));
    assert_eq!(
        (cleared.gas, cleared.breakdown.refund),
        (21_000 + 40 * 100, 4_800)
    );
}

#[test]
fn a_deployment_pays_for_its_code() {
    let deployment = Deployed::new(Fork::Istanbul, STORE_SIZE).deployment;
    let intrinsic = 53_000 + 12 * 16 + 3 * 4;
    let expected = Breakdown {
        intrinsic,
        code_deposit: 4 * 200,
        computation: 24,
        ..PLAIN
    };
    assert_eq!(deployment.breakdown, expected);
}

#[test]
fn the_cost_model_has_each_forks_prices() {
    for &fork in Fork::ALL {
        let mut store = Deployed::new(fork, STORE_SIZE);
        let slots = ["01", "0101"].map(|data| store.call(data).breakdown.storage as usize);
        let load = Deployed::new(fork, "6000 54").call("").breakdown.storage as usize;
        let deposit = store.deployment.breakdown.code_deposit as usize;
        // The loop spends enough for the refund to stay below its cap.
        let mut busy = Deployed::new(fork, "36 6000 55 611000 5b 6001 90 03 80 6007 57");
        busy.call("01");
        let found = prisma_fork::Costs {
            code_byte: deposit / 4,
            load,
            new_slot: slots[0],
            changed_slot: slots[1],
            clear_refund: busy.call("").breakdown.refund as usize,
            ..fork.costs()
        };
        assert_eq!(found, fork.costs(), "{fork}");
    }
}

#[test]
fn state_gas_counts_only_where_the_state_stays() {
    let storage = |code| {
        Deployed::new(Fork::Amsterdam, code)
            .call("")
            .breakdown
            .storage
    };
    let (undone, reverted) = ("6001 5f 55 5f 5f 55", "6001 5f 55 5f 5f fd");
    assert_eq!([undone, reverted].map(storage), [12_200, 12_100]);
}

#[test]
fn amsterdam_deploys_large_code_and_its_transfer_logs_are_left_out() {
    let mut chain = MeteredChain::new(Fork::Amsterdam);
    chain.fund(SENDER);
    let large = send(&mut chain, None, "62010000 5f f3");
    assert_eq!(large.breakdown.code_deposit, 65_536 * 1_530);
    // Passes its Ether on to a new account.
    let mut payer = Deployed::new(Fork::Amsterdam, "5f 5f 5f 5f 34 61beef 5a f1");
    let message = Message {
        from: SENDER,
        to: Some(payer.deployment.deployed.unwrap().0),
        value: U256::ONE,
        data: Bytes::new(),
    };
    let paid = payer.chain.send(&message).unwrap();
    assert_eq!((paid.breakdown.total(), paid.logs.len()), (paid.gas, 0));
    assert!(paid.breakdown.calls_and_logs > 120 * 1_530);
}

#[test]
fn calls_and_logs_leave_out_memory_and_gas_that_comes_back() {
    // A log of one word, then a call of the identity precompile with all gas.
    let receipt = Deployed::new(Fork::Osaka, "6020 5f a0 5f 5f 5f 5f 6004 5a fa").call("");
    let calls_and_logs = 375 + 32 * 8 + 100 + 15;
    assert_eq!(
        receipt.breakdown,
        Breakdown {
            calls_and_logs,
            computation: 18 + 3,
            ..PLAIN
        }
    );
}

#[test]
fn a_look_at_the_callee_belongs_to_the_call() {
    let calls_and_logs = |code| {
        Deployed::new(Fork::Osaka, code)
            .call("")
            .breakdown
            .calls_and_logs
    };
    let call = "5f 5f 5f 5f 61beef 5a fa";
    let checked_call = format!("61beef 3b {call}");
    assert_eq!([call, &checked_call].map(calls_and_logs), [2_600, 2_700]);
}

#[test]
fn a_halt_costs_the_whole_limit() {
    let receipt = Deployed::new(Fork::Osaka, "fe").call("");
    assert!(matches!(receipt.ending, Ending::Halted(_)));
    assert_eq!(receipt.gas, GAS_LIMIT);
}

#[test]
fn layout_file_name_and_batch_do_not_change_the_code() {
    let text = include_str!("../../starter/Deposit.sol");
    let unit = |name, text: &str| Unit::single(name, text).unwrap();
    let reformatted = text.replace("    ", "\t").replace("/// A", "\n\n// The");
    for profile in Profile::all() {
        let alone = Solc::new(&profile)
            .unwrap()
            .compile(&[unit("Deposit.sol", text)]);
        let batch = [
            unit("a.sol", "contract A {}"),
            unit("b.sol", "contract B {}"),
            unit("c/d.sol", &reformatted),
        ];
        let batched = Solc::new(&profile).unwrap().compile(&batch);
        let [alone, batched] = [&alone[0], &batched[2]].map(|it| it.as_ref().unwrap());
        assert_eq!(alone.creation, batched.creation);
    }
}

#[test]
fn each_deployment_of_a_sender_pays_for_its_new_account() {
    let mut chain = MeteredChain::new(Fork::Amsterdam);
    chain.fund(SENDER);
    let [first, second] = [(); 2].map(|()| send(&mut chain, None, "6001 6000 f3").gas);
    assert_eq!(first, second);
}
