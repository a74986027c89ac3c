//! Invitations, honest and rigged, on nodes that show more or less of the past.

use crate::support::{Anvil, Network, Relay, Verdict, address, alice};
use alloy_primitives::hex;
use auction::Auction;
use house::House;
use prisma::prelude::*;
use prisma::{Chain, Confirmations, Dapp, Error, Invitation, Party, Settings};
use serde_json::{Value, json};
use std::time::Duration;

#[prisma::dapp]
mod auction {
    use prisma::prelude::*;

    pub struct Auction {
        #[cross]
        owed: Map<Address, U256>,
    }

    #[co]
    impl Auction {
        #[cross]
        fn bid(&mut self) {
            self.owed[sender()] += 1;
        }
    }
}

/// The auction's code behind another constructor.
#[prisma::dapp]
mod rigged {
    use prisma::prelude::*;

    pub struct Auction {
        #[cross]
        owed: Map<Address, U256>,
    }

    #[co]
    impl Auction {
        fn init(&mut self) {
            self.owed[origin()] = 1000;
        }

        #[cross]
        fn bid(&mut self) {
            self.owed[sender()] += 1;
        }
    }
}

#[prisma::dapp]
mod house {
    use prisma::prelude::*;

    pub struct House {}

    #[co]
    impl House {
        #[cross]
        fn open(&mut self) -> Address {
            super::auction::Auction::deploy()
        }

        #[cross]
        fn open_two(&mut self) {
            self.open();
            self.open();
        }
    }
}

#[prisma::dapp]
mod group {
    use prisma::prelude::*;

    pub struct Group {
        #[cross]
        house: Address,
    }

    #[co]
    impl Group {
        fn init(&mut self) {
            self.house = super::house::House::deploy();
        }
    }
}

#[prisma::dapp]
mod den {
    use prisma::prelude::*;

    pub struct Den {}

    #[co]
    impl Den {
        #[cross]
        fn open(&mut self, is_fair: bool) -> Address {
            if is_fair {
                super::auction::Auction::deploy()
            } else {
                super::rigged::Auction::deploy()
            }
        }
    }
}

/// One of anvil's accounts, for which it signs.
const HOST: Address = address!("0xf39Fd6e51aad88F6F4ce6aB8827279cffFb92266");
/// The `CREATE2` proxy that anvil starts with.
const PROXY: Address = address!("0x4e59b44847b379578588920ca78fbf26c0b4956c");

const HONEST: &[u8] = Auction::CONTRACT.creation;
const RIGGED: &[u8] = rigged::Auction::CONTRACT.creation;

/// What a node has besides the standard methods and the newest state.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Past {
    Traces,
    States,
    Index,
    Nothing,
}

/// Bob, without saved state.
struct Guest {
    party: Party,
    folder: tempfile::TempDir,
}

impl Guest {
    fn with(past: Past, network: &Network) -> Guest {
        let refuses = move |request: &Value| match request["method"].as_str().unwrap_or("") {
            "debug_traceTransaction" => past != Past::Traces,
            "ots_getContractCreator" => past != Past::Index,
            "eth_getCode" | "eth_getTransactionCount" => {
                let block = request["params"][1].as_str().unwrap_or("");
                block.starts_with("0x") && matches!(past, Past::Index | Past::Nothing)
            }
            _ => false,
        };
        let relay = Relay::reading(&network.anvil, move |request| {
            match refuses(request) || request.as_array().is_some_and(|it| it.iter().any(refuses)) {
                true => Verdict::Refuse(-32601, "not available".into()),
                false => Verdict::Forward,
            }
        });
        let folder = tempfile::tempdir().unwrap();
        let party = network.party_via(&relay.url, "bob", Duration::from_secs(60));
        let party = party.saving_in(folder.path());
        Guest { party, folder }
    }

    fn join(&self, invitation: impl Into<Invitation>) -> Result<Address> {
        Auction::attach(&self.party, invitation).map(|it| it.address())
    }
}

fn result(anvil: &Anvil, method: &str, params: Value) -> Value {
    let params = params.to_string();
    let answer = anvil.call(method, &params[1..params.len() - 1]);
    let body = answer.split_once("\r\n\r\n").unwrap().1;
    serde_json::from_str::<Value>(body).unwrap()["result"].take()
}

/// Sends a transaction of the host, without waiting for a block.
fn submit(network: &Network, to: Option<Address>, data: &[u8]) -> B256 {
    let data = hex::encode_prefixed(data);
    let transaction = json!([{ "from": HOST, "to": to, "data": data, "gas": "0x200000" }]);
    let hash = result(&network.anvil, "eth_sendTransaction", transaction);
    hash.as_str().unwrap().parse().unwrap()
}

fn send(network: &Network, to: Option<Address>, data: &[u8]) -> B256 {
    let hash = submit(network, to, data);
    while result(&network.anvil, "eth_getTransactionReceipt", json!([hash])).is_null() {}
    hash
}

fn deploy(network: &Network, code: &[u8]) -> (Address, B256) {
    let nonce = network.anvil.sent_by(HOST, "pending");
    (HOST.create(nonce), send(network, None, code))
}

/// Deploys a contract whose code is given.
fn install(network: &Network, code: &[u8]) -> Address {
    let loader = [
        0x60,
        code.len() as u8,
        0x80,
        0x60,
        9,
        0x5f,
        0x39,
        0x5f,
        0xf3,
    ];
    deploy(network, &[&loader, code].concat()).0
}

fn selector(signature: &str) -> Vec<u8> {
    keccak256(signature)[..4].into()
}

#[track_caller]
fn assert_rigged<T: std::fmt::Debug>(joined: Result<T>) {
    assert!(matches!(joined, Err(Error::Rigged(_))), "{joined:?}");
}

#[track_caller]
fn assert_unverified(joined: Result<Address>, cause: &str) {
    let error = joined.unwrap_err();
    let says = |text| error.to_string().contains(text);
    let is_clear = says(cause) && says("--trust-address");
    assert!(
        matches!(error, Error::Unverified(..)) && is_clear,
        "{error}"
    );
}

#[test]
fn the_embedded_chain_tells_the_constructors_apart() -> Result {
    let alice = alice();
    let join = |invitation: Invitation| Auction::attach(&alice, invitation).map(|it| it.address());
    let (honest, rigged) = (Auction::deploy(&alice)?, rigged::Auction::deploy(&alice)?);
    assert_eq!(join(honest.deployment()?.into())?, honest.address());
    assert_rigged(join(rigged.address().into()));
    assert_rigged(join(rigged.deployment()?.into()));
    let trusted = Auction::attach(&alice, Invitation::Trusted(rigged.address()))?;
    assert_eq!(trusted.owed[alice.address()], U256::from(1000));

    let mut den = den::Den::deploy(&alice)?;
    join(den.open(true)?.into())?;
    assert_rigged(join(den.open(false)?.into()));
    Ok(())
}

#[test]
fn a_deployment_is_checked_by_its_address_or_its_hash_on_every_node() -> Result {
    let network = Network::start();
    let [honest, rigged] = [HONEST, RIGGED].map(|code| {
        let salted = [&[0; 32], code].concat();
        let proxied = PROXY.create2_from_code([0; 32], code);
        [
            deploy(&network, code),
            (proxied, send(&network, Some(PROXY), &salted)),
        ]
    });
    network.anvil.call("anvil_mine", "20");
    for past in [Past::States, Past::Index, Past::Nothing] {
        for (address, hash) in honest {
            assert_eq!(Guest::with(past, &network).join(hash)?, address);
            let joined = Auction::attach(&Guest::with(past, &network).party, address)?;
            assert_eq!(joined.deployment()?, hash, "{past:?}");
        }
        let guest = Guest::with(past, &network);
        for (address, hash) in rigged {
            assert_rigged(guest.join(address));
            assert_rigged(guest.join(hash));
        }
        assert_eq!(guest.folder.path().read_dir().unwrap().count(), 0);
    }
    Ok(())
}

#[test]
fn what_cannot_be_found_needs_the_hash_saved_state_or_trust() -> Result {
    let network = Network::start();
    let (address, hash) = deploy(&network, HONEST);
    // It has dropped the block.
    let relay = Relay::reading(&network.anvil, |request| {
        let (params, text) = (&request["params"], request.to_string());
        let is_old = params[1].is_string() || text.contains(r#"["0x1",true]"#);
        match is_old || text.contains("ots_") {
            true => Verdict::Refuse(-32601, "pruned".into()),
            false => Verdict::Forward,
        }
    });
    network.anvil.call("anvil_mine", "70");
    for (name, way) in [
        ("bob", hash.into()),
        ("carol", Invitation::Trusted(address)),
    ] {
        let party = network.party_via(&relay.url, name, Duration::from_secs(60));
        let join = |invitation| Auction::attach(&party, invitation).map(|it| it.address());
        assert_unverified(join(address.into()), "the hash of the deployment");
        assert_eq!(join(way)?, address);
        assert_eq!(join(address.into())?, address);
    }
    Ok(())
}

#[test]
fn neither_an_early_try_nor_another_chain_counts_as_saved_state() -> Result {
    let (network, contract) = (Network::start(), HOST.create(0));
    let join = |party: &Party| Auction::attach(party, contract).map(|it| it.address());
    let other = Network::on(Anvil::with(&["--timestamp", "1700000000"]));
    deploy(&other, HONEST);
    join(&other.party("bob").saving_in(network.folder.path()))?;

    let bob = network.party("bob");
    assert!(matches!(join(&bob), Err(Error::NoContract(_))));
    deploy(&network, RIGGED);
    assert_rigged(join(&bob));
    Ok(())
}

#[test]
fn a_deployment_counts_only_once_it_is_confirmed() -> Result {
    let network = Network::start();
    let before = result(&network.anvil, "evm_snapshot", json!([]));
    let (_, hash) = deploy(&network, HONEST);
    let (asked, is_asked) = std::sync::mpsc::channel();
    let relay = Relay::to(&network.anvil, move |method| {
        if method == "eth_getTransactionByHash" {
            let _ = asked.send(());
        }
        Verdict::Forward
    });
    let mut settings = Settings::default();
    settings.confirmations = Some(Confirmations::Blocks(2));
    let bob = network.party_on(&Chain::connect_with(&relay.url, &settings)?, "bob");
    let guest = std::thread::spawn(move || Auction::attach(&bob, hash).map(|it| it.address()));
    assert_eq!(is_asked.iter().take(2).count(), 2);
    // The rigged contract takes the honest one's nonce, and so its address.
    result(&network.anvil, "evm_revert", json!([before]));
    deploy(&network, RIGGED);
    network.anvil.call("anvil_mine", "3");
    let error = guest.join().unwrap().unwrap_err().to_string();
    assert!(error.contains("has no transaction"), "{error}");
    Ok(())
}

#[test]
fn the_children_of_a_prisma_factory_pass_without_traces() -> Result {
    let network = Network::start();
    let direct = deploy(&network, House::CONTRACT.creation).0;
    let nested = deploy(&network, group::Group::CONTRACT.creation)
        .0
        .create(1);
    for house in [direct, nested] {
        let hash = send(&network, Some(house), &selector("open()"));
        let both = send(&network, Some(house), &selector("openTwo()"));
        for past in [Past::Traces, Past::States, Past::Index, Past::Nothing] {
            Guest::with(past, &network).join(house.create(2))?;
        }
        for past in [Past::Traces, Past::States] {
            let guest = Guest::with(past, &network);
            assert_eq!(guest.join(hash)?, house.create(1));
            let error = guest.join(both).unwrap_err().to_string();
            assert!(error.contains(&house.create(3).to_string()), "{error}");
        }
    }
    Ok(())
}

#[test]
fn a_factory_that_was_joined_vouches_for_its_children() -> Result {
    let network = Network::start();
    // No deployment shows where this one is from.
    let (original, house) = (House::deploy(&network.party("alice"))?, address("house"));
    let code = result(
        &network.anvil,
        "eth_getCode",
        json!([original.address(), "latest"]),
    );
    result(&network.anvil, "anvil_setCode", json!([house, code]));
    result(&network.anvil, "anvil_setNonce", json!([house, "0x1"]));
    network.anvil.call("anvil_mine", "1");
    send(&network, Some(house), &selector("open()"));
    let guest = Guest::with(Past::States, &network);
    assert_unverified(guest.join(house.create(1)), "attach to the factory");
    House::attach(&guest.party, Invitation::Trusted(house))?;
    guest.join(house.create(1)).map(drop)
}

#[test]
fn a_factory_that_can_rig_passes_only_with_a_trace_of_an_honest_creation() -> Result {
    let network = Network::start();
    let den = deploy(&network, den::Den::CONTRACT.creation).0;
    // They pass their calldata to CREATE, and to CREATE2 with a salt of zero.
    let plain = install(&network, &hex!("365f5f37 365f5f f0"));
    let salted = install(&network, &hex!("365f5f37 5f365f5f f5"));
    // Each rigged contract stands behind an honest one in the same block.
    network.anvil.call("evm_setAutomine", "false");
    let [honest, rigged] = [(1, HONEST), (2, RIGGED)].map(|(nonce, code)| {
        let call = [&selector("open(bool)")[..], &abi_encode!(nonce == 1)].concat();
        let hashes = [(den, &call[..]), (plain, code), (salted, code)]
            .map(|(factory, data)| submit(&network, Some(factory), data));
        let derived = salted.create2_from_code([0; 32], code);
        [den.create(nonce), plain.create(nonce), derived]
            .into_iter()
            .zip(hashes)
    });
    network.anvil.call("evm_mine", "");
    let [tracing, blind] = [Past::Traces, Past::States].map(|past| Guest::with(past, &network));
    for (address, hash) in honest {
        assert_eq!(tracing.join(hash)?, address);
        assert_unverified(blind.join(address), "node");
    }
    for (address, hash) in rigged {
        assert_rigged(tracing.join(address));
        assert_rigged(tracing.join(hash));
        assert_unverified(blind.join(address), "node");
        assert!(blind.join(hash).is_err());
    }
    Ok(())
}

#[test]
fn an_honest_creation_that_was_reverted_does_not_cover_a_rigged_one() {
    let network = Network::start();
    // Called by itself, it creates from its calldata and reverts. Otherwise it calls itself with
    // the first 1,024 bytes, and then creates from the rest.
    let code = [
        &hex!("365f5f37 3330 14 6021 57")[..],
        &hex!("5f5f 610400 5f5f 30 5a f1 50"),
        &hex!("610400 36 03 610400 5f f0 50 00"),
        &hex!("5b 365f5f f0 5f5f fd"),
    ];
    let factory = install(&network, &code.concat());
    let mut data = HONEST.to_vec();
    assert!(data.len() <= 1024);
    data.resize(1024, 0);
    let hash = send(&network, Some(factory), &[&data, RIGGED].concat());

    let guest = Guest::with(Past::Traces, &network);
    assert_rigged(guest.join(factory.create(1)));
    assert_rigged(guest.join(hash));
}
