//! Wallets from 2 of 3 to 10 of 10 owners make calls with no, short and long data, and with Ether.

use alloy_primitives::{Address, B256, Bytes, keccak256};
use prisma_scenario::{
    CHAIN_ID, START_TIME, Scenario, Value, address, args, contract_address, helper_address,
};

use crate::{TEN_ACCOUNTS, signatures, word};

pub fn scenarios() -> Vec<Scenario> {
    let sizes = [
        (2, 3),
        (3, 3),
        (3, 5),
        (4, 5),
        (5, 5),
        (4, 7),
        (6, 7),
        (7, 7),
        (5, 10),
        (7, 10),
        (9, 10),
        (10, 10),
    ];
    let wallets = sizes.map(|(threshold, owners)| spending(threshold, owners));
    wallets.into_iter().chain([refusals()]).collect()
}

/// All owners sign two calls without data.
pub fn all_sign(owners: usize) -> Scenario {
    let mut s = Scenario::new("all owners sign");
    let names: Vec<_> = (0..owners).map(|index| format!("owner {index}")).collect();
    let mut owners: Vec<_> = names.iter().map(String::as_str).collect();
    owners.sort_by_cached_key(|name| address(name));
    s.deploy("deployer", args![addresses(&owners), owners.len()]);
    for nonce in 0..2 {
        let order = Order {
            nonce,
            ..Order::first()
        };
        s.call("relayer", "execute", order.signed_by(&owners));
    }
    s
}

fn spending(threshold: usize, owners: usize) -> Scenario {
    let mut s = Scenario::new(format!("{threshold} of {owners}"));
    let owners = ascending(owners);
    s.deploy("deployer", args![addresses(&owners), threshold]);
    s.send("donor", 1000);
    for (nonce, (amount, size)) in (0..).zip([(0, 0), (0, 36), (0, 500), (400, 0)]) {
        let data = (1..=u8::MAX).cycle().take(size).collect();
        let order = Order {
            nonce,
            amount,
            data,
            ..Order::first()
        };
        s.call("relayer", "execute", order.signed_by(&owners[..threshold]));
    }
    s.view("nonce", args![]).returns(args![4]);
    s.gained("@target", 400);
    s
}

fn refusals() -> Scenario {
    let mut s = Scenario::new("orders that must fail");
    let [a, b, c, stranger] = ascending(4)[..] else {
        unreachable!("four were asked for")
    };
    s.deploy("careless", args![addresses(&[a, b]), 3])
        .reverts_with("threshold");
    s.deploy("careless", args![addresses(&[a, b]), 0])
        .reverts_with("threshold");
    s.deploy("careless", args![addresses(&[a, a]), 2])
        .reverts_with("owner");
    s.deploy("deployer", args![addresses(&[a, b, c]), 2]);
    s.view("isOwner", args![address(c)]).returns(args![true]);
    s.view("isOwner", args![address(stranger)])
        .returns(args![false]);

    let order = Order::first();
    let mut refuse = |args, reason| {
        s.call("relayer", "execute", args).reverts_with(reason);
    };
    refuse(order.signed_by(&[a]), "threshold");
    refuse(order.signed_by(&[a, a]), "signer");
    refuse(order.signed_by(&[b, a]), "signer");
    refuse(order.signed_by(&[a, stranger]), "signer");
    refuse(
        Order {
            expiry: START_TIME - 1,
            ..Order::first()
        }
        .signed_by(&[a, b]),
        "expired",
    );
    refuse(
        Order {
            wallet: address("another"),
            ..Order::first()
        }
        .signed_by(&[a, b]),
        "signer",
    );
    refuse(
        Order {
            amount: 1,
            ..Order::first()
        }
        .signed_by(&[a, b]),
        "call",
    );
    let data = Bytes::copy_from_slice(&keccak256("refuse()")[..4]);
    refuse(
        Order {
            data: data.clone(),
            ..Order::first()
        }
        .signed_by(&[a, b]),
        "call",
    );
    let tampered = Order {
        data,
        ..Order::first()
    };
    refuse(tampered.with(signatures(&[a, b], order.hash())), "signer");
    let blank = args![0, B256::ZERO, B256::ZERO];
    s.call(
        "relayer",
        "execute",
        order.with([blank.clone(), blank].into()),
    )
    .reverts();

    s.call("relayer", "execute", order.signed_by(&[a, b, c]));
    s.call("relayer", "execute", order.signed_by(&[a, b, c]))
        .reverts_with("signer");
    s
}

struct Order {
    wallet: Address,
    nonce: u64,
    expiry: u64,
    amount: u64,
    data: Bytes,
}

impl Order {
    fn first() -> Self {
        Self {
            wallet: contract_address("deployer"),
            nonce: 0,
            expiry: START_TIME,
            amount: 0,
            data: Bytes::new(),
        }
    }

    fn signed_by(&self, signers: &[&str]) -> Vec<Value> {
        self.with(signatures(signers, self.hash()))
    }

    fn with(&self, signatures: Value) -> Vec<Value> {
        args![
            "@target",
            self.amount,
            self.data.clone(),
            self.expiry,
            signatures
        ]
    }

    fn hash(&self) -> B256 {
        let target = helper_address("target");
        let parts: [&[u8]; 7] = [
            &word(CHAIN_ID),
            &self.wallet[..],
            &word(self.nonce),
            &word(self.expiry),
            &target[..],
            &word(self.amount),
            &self.data,
        ];
        keccak256(parts.concat())
    }
}

/// `count` accounts, in the order in which they must sign.
fn ascending(count: usize) -> Vec<&'static str> {
    let mut names = TEN_ACCOUNTS[..count].to_vec();
    names.sort_by_cached_key(|name| address(name));
    names
}

fn addresses(names: &[&str]) -> Value {
    names.iter().map(|name| address(name)).collect()
}
