//! Transfers, approvals and permits among five accounts, and permits that must fail.

use alloy_primitives::{Address, B256, U256, keccak256, uint};
use prisma_scenario::{
    Account, CHAIN_ID, START_TIME, Scenario, Signature, Value, address, args, contract_address,
};

use crate::{TEN_ACCOUNTS, word};

const SUPPLY: u64 = 1_000_000;
/// The order of the curve secp256k1.
const ORDER: U256 = uint!(0xfffffffffffffffffffffffffffffffebaaedce6af48a03bbfd25e8cd0364141_U256);

pub fn scenarios() -> Vec<Scenario> {
    vec![trading(), limits(), permits()]
}

fn trading() -> Scenario {
    let mut s = Scenario::new("five accounts trade");
    let holders = &TEN_ACCOUNTS[..5];
    s.deploy("alice", args![SUPPLY]);
    for holder in &holders[1..] {
        s.call("alice", "transfer", args![address(holder), SUPPLY / 5]);
    }
    for owner in holders {
        for (nonce, other) in (0..).zip(holders.iter().filter(|other| *other != owner)) {
            let (from, to) = (address(owner), address(other));
            s.call(owner, "transfer", args![to, 70])
                .returns(args![true]);
            s.call(owner, "approve", args![to, 500])
                .returns(args![true]);
            s.call(other, "transferFrom", args![from, to, 300])
                .returns(args![true]);
            let permit = Permit {
                owner: from,
                spender: to,
                nonce,
                ..Permit::first()
            };
            s.call(other, "permit", permit.signed_by(owner));
            s.view("allowance", args![from, to])
                .returns(args![permit.value]);
        }
        s.view("nonces", args![address(owner)]).returns(args![4]);
    }
    s.view("balanceOf", args!["@erin"])
        .returns(args![SUPPLY / 5]);
    s
}

fn limits() -> Scenario {
    let mut s = Scenario::new("balances and allowances run out");
    s.deploy("alice", args![SUPPLY]);
    s.call("bob", "transfer", args!["@alice", 1])
        .reverts_with("ERC20InsufficientBalance(@bob, 0, 1)");
    s.call("alice", "transfer", args!["@alice", SUPPLY]);
    s.call("alice", "approve", args!["@bob", 100]);
    s.call("bob", "transferFrom", args!["@alice", "@carol", 101])
        .reverts_with("ERC20InsufficientAllowance(@bob, 100, 101)");
    s.call("bob", "transferFrom", args!["@alice", "@carol", 100]);
    s.call("carol", "approve", args!["@dave", U256::MAX]);
    s.call("dave", "transferFrom", args!["@carol", "@erin", 101])
        .reverts_with("ERC20InsufficientBalance(@carol, 100, 101)");
    s.call("dave", "transferFrom", args!["@carol", "@erin", 100]);
    s.view("allowance", args!["@carol", "@dave"])
        .returns(args![U256::MAX]);
    s
}

fn permits() -> Scenario {
    let mut s = Scenario::new("permits that must fail");
    s.deploy("alice", args![SUPPLY]);
    s.view("DOMAIN_SEPARATOR", args![]).returns(args![domain()]);
    s.view("eip712Domain", args![]).returns(args![
        "0x0f",
        "Coin",
        "1",
        CHAIN_ID,
        "@contract",
        B256::ZERO,
        args![]
    ]);

    let permit = Permit::first();
    let expired = Permit {
        deadline: START_TIME - 1,
        ..permit
    };
    let good = Account::named("alice").sign(permit.hash());
    // The other solution of the same equation, which the precompile accepts.
    let mirrored = Signature {
        v: 55 - good.v,
        s: (ORDER - U256::from_be_bytes(good.s.0)).into(),
        ..good
    };
    for (args, error) in [
        (expired.signed_by("alice"), "ERC2612ExpiredSignature"),
        (
            permit.signed_by("bob"),
            "ERC2612InvalidSigner(@bob, @alice)",
        ),
        (permit.with(mirrored), "ECDSAInvalidSignatureS"),
        (
            permit.with(Signature { v: 0, ..good }),
            "ECDSAInvalidSignature",
        ),
    ] {
        s.call("bob", "permit", args).reverts_with(error);
    }
    s.call("bob", "permit", permit.with(good));
    s.call("bob", "permit", permit.with(good))
        .reverts_with("ERC2612InvalidSigner");
    s
}

#[derive(Clone, Copy)]
struct Permit {
    owner: Address,
    spender: Address,
    value: u64,
    nonce: u64,
    deadline: u64,
}

impl Permit {
    fn first() -> Self {
        Self {
            owner: address("alice"),
            spender: address("bob"),
            value: 900,
            nonce: 0,
            deadline: START_TIME,
        }
    }

    fn signed_by(&self, signer: &str) -> Vec<Value> {
        self.with(Account::named(signer).sign(self.hash()))
    }

    fn with(&self, Signature { v, r, s }: Signature) -> Vec<Value> {
        args![self.owner, self.spender, self.value, self.deadline, v, r, s]
    }

    fn hash(&self) -> B256 {
        let kind =
            "Permit(address owner,address spender,uint256 value,uint256 nonce,uint256 deadline)";
        let words = [
            keccak256(kind).0,
            self.owner.into_word().0,
            self.spender.into_word().0,
            word(self.value),
            word(self.nonce),
            word(self.deadline),
        ];
        keccak256([&[0x19, 1], &domain()[..], &keccak256(words.concat())[..]].concat())
    }
}

fn domain() -> B256 {
    let kind = "EIP712Domain(string name,string version,uint256 chainId,address verifyingContract)";
    let [kind, name, version] = [kind, "Coin", "1"].map(|text| keccak256(text).0);
    let contract = contract_address("alice").into_word().0;
    keccak256([kind, name, version, word(CHAIN_ID), contract].concat())
}
