//! What a transaction gives when another party comes between its trial and its block, on anvil.

use crate::support::{Network, Relay, Verdict, address};
use prisma::Error;
use prisma::prelude::*;
use std::sync::Arc;
use std::time::Duration;

#[prisma::dapp]
mod room {
    pub struct Room {
        #[cross]
        guest: Address,
    }

    #[co]
    impl Room {
        fn init(&mut self, guest: Address) {
            self.guest = guest;
        }
    }
}

#[prisma::dapp]
mod desk {
    use prisma::prelude::*;

    #[event]
    struct Served {
        guest: Address,
    }

    pub struct Desk {
        #[cross]
        last: Address,
    }

    #[co]
    impl Desk {
        /// Each part of the result depends on where in the chain it runs.
        #[cross]
        fn enter(&mut self) -> (Address, U256, U256, Address) {
            let before = self.last;
            self.last = sender();
            let room = super::room::Room::deploy(sender());
            (before, now(), balance_of(before), room)
        }

        #[cross]
        fn serve(&mut self) {
            emit(Served { guest: self.last });
        }
    }
}

const TRACER: &str = "debug_traceBlockByHash";
const SIMULATOR: &str = "eth_simulateV1";
const WHOLE_BLOCKS: &str = "eth_getBlockByHash";
const CODE: &str = "eth_getCode";

/// Bob enters and serves just before Alice enters. Once she has sent, her node lacks some methods.
fn race(is_one_block: bool, lacking: &'static [&str]) -> Result<Address> {
    let network = Arc::new(Network::start());
    let contract = desk::Desk::deploy(&network.party("bob"))?.address();
    // The relay's thread outlives the test, and must not keep anvil running.
    let (anvil, shared) = (&network.anvil, Arc::downgrade(&network));
    anvil.call("anvil_autoImpersonateAccount", "true");
    anvil.call("evm_setAutomine", "false");
    let mut has_sent = false;
    let relay = Relay::reading(anvil, move |request| {
        let network = shared.upgrade().unwrap();
        let anvil = &network.anvil;
        let method = request["method"].as_str().unwrap_or_default();
        if method == "eth_sendRawTransaction" && !std::mem::replace(&mut has_sent, true) {
            for signature in ["enter()", "serve()"] {
                let call = serde_json::json!({
                    "from": address("bob"), "to": contract, "gas": "0x80000",
                    "data": Bytes::copy_from_slice(&keccak256(signature)[..4]),
                    "gasPrice": "0x1000000000",
                });
                anvil.call("eth_sendTransaction", &call.to_string());
            }
            if !is_one_block {
                anvil.call("evm_mine", "");
            }
            anvil.call(method, &request["params"][0].to_string());
            anvil.call("evm_mine", "2000000000");
        }
        match has_sent && (method.is_empty() || lacking.contains(&method)) {
            true => Verdict::Refuse(-32601, "the method does not exist".into()),
            false => Verdict::Forward,
        }
    });
    let alice = network.party_via(&relay.url, "alice", Duration::from_secs(30));
    let mut desk = desk::Desk::attach(&alice, contract)?;
    let result = desk.enter();
    assert_eq!(desk.last, address("alice"));
    assert_eq!(anvil.sent_by(address("alice"), "pending"), 1);
    let (before, time, balance, room) = result?;
    assert_eq!(room, contract.create(2), "Bob has the first");
    assert_eq!(time, U256::from(2_000_000_000));
    assert_eq!(
        balance,
        prisma::Chain::connect(&anvil.url())?.balance(before)?
    );
    Ok(before)
}

#[test]
fn a_result_is_that_of_the_block_however_the_node_can_tell_it() -> Result {
    for lacking in [&[WHOLE_BLOCKS][..], &[TRACER, CODE], &[TRACER, SIMULATOR]] {
        for is_one_block in [true, false] {
            assert_eq!(race(is_one_block, lacking)?, address("bob"), "{lacking:?}");
        }
    }
    Ok(())
}

#[test]
fn a_result_that_the_node_cannot_tell_is_an_error() {
    let error = race(true, &[TRACER, WHOLE_BLOCKS]).unwrap_err();
    assert!(matches!(error, Error::ResultUnknown(..)), "{error}");
    assert!(error.to_string().contains("has succeeded"), "{error}");
}
