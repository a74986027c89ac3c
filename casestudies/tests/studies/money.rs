//! The studies that keep tokens, Ether and records.

use prisma::prelude::*;

use crate::{address, played, wei};

#[test]
fn tokens_are_sent_approved_and_collected() -> Result {
    let alice = "transfer; bob; 300; approve; bob; 50; quit";
    let bob = "balance_of; bob; transfer_from; alice; bob; 51; transfer_from; alice; bob; 40";
    let (token, _) = played!(token::token::Token, &[("alice", alice), ("bob", bob)]);
    assert_eq!(token.balance_of(address("alice"))?, U256::from(999_660));
    assert_eq!(token.balance_of(address("bob"))?, U256::from(340));
    assert_eq!(
        token.allowance(address("alice"), address("bob"))?,
        U256::from(10)
    );
    Ok(())
}

#[test]
fn a_funded_campaign_pays_its_owner() -> Result {
    let (_, end) = played!(
        crowdfunding::crowdfunding::Crowdfunding,
        &[("bob", "60"), ("carol", "45")]
    );
    assert_eq!(
        ["alice", "bob", "carol"].map(|name| end.gained(name)),
        [105, -60, -45].map(wei)
    );
    Ok(())
}

#[test]
fn a_failed_campaign_refunds_its_backers() -> Result {
    let (campaign, end) = played!(
        crowdfunding::crowdfunding::Crowdfunding,
        &[("bob", "60"), ("carol", "39")]
    );
    assert_eq!(
        ["alice", "bob", "carol"].map(|name| end.gained(name)),
        [I256::ZERO; 3]
    );
    assert_eq!(campaign.total, 0);
    Ok(())
}

#[test]
fn an_escrow_ends_in_each_of_its_three_ways() -> Result {
    for (arrived, refund, paid) in [("yes", "", 100), ("no", "no", 100), ("no", "yes", 0)] {
        let (_, end) = played!(
            escrow::escrow::Escrow,
            &[("buyer", arrived), ("arbiter", refund)]
        );
        assert_eq!(
            [end.gained("buyer"), end.gained("seller")],
            [-paid, paid].map(wei)
        );
    }
    Ok(())
}

#[test]
fn a_wallet_pays_when_two_of_three_sign() -> Result {
    let scripts = [
        ("alice", "bob; 400; 0x01; yes"),
        ("bob", "no"),
        ("carol", "yes"),
    ];
    let (wallet, end) = played!(wallet::wallet::Wallet, &scripts);
    assert_eq!((wallet.nonce, end.gained("bob")), (U256::ONE, wei(400)));
    Ok(())
}

#[test]
fn a_wallet_refuses_when_one_of_three_signs() {
    let scripts = [
        ("alice", "bob; 400; 0x01; yes"),
        ("bob", "no"),
        ("carol", "no"),
    ];
    let error = rehearse(crate::programs::wallet::main, &scripts).unwrap_err();
    assert!(error.to_string().contains("threshold"), "{error}");
}

#[test]
fn a_notary_keeps_a_document() -> Result {
    let (notary, _) = played!(notary::notary::Notary, &[("alice", "my will")]);
    let record = notary.records(keccak256([&address("alice")[..], b"my will"].concat()))?;
    assert_eq!(
        (record.owner, record.data),
        (address("alice"), Bytes::from("my will"))
    );
    Ok(())
}
