//! The programs of the suite `standard`, as dApps with clients.

use prisma::contracts::erc721::ERC721NonexistentToken;
use prisma::prelude::*;
use prisma::{Chain, Party};

use crate::address;

// Each program declares the shared files that it needs, so that it can be copied with only those.
#[allow(clippy::duplicate_mod)]
#[path = "../../standard"]
mod programs {
    #[path = "erc1155/erc1155.rs"]
    pub mod erc1155;
    #[path = "erc20/erc20.rs"]
    pub mod erc20;
    #[path = "erc4626/erc4626.rs"]
    pub mod erc4626;
    #[path = "erc721/erc721.rs"]
    pub mod erc721;
    #[path = "vesting/vesting.rs"]
    pub mod vesting;
}
use programs::erc20::erc20::Coin;
use programs::erc721::erc721::Collectible;
use programs::erc1155::erc1155::Items;
use programs::erc4626::erc4626::Vault;
use programs::vesting::vesting::Vesting;

fn n(number: u64) -> U256 {
    U256::from(number)
}

#[test]
fn coins_go_through_a_vault_and_a_vesting_wallet() -> Result {
    let alice = Party::named(&Chain::embedded(), "alice");
    let mut coin = Coin::deploy(&alice, n(1000))?;
    let mut vault = Vault::deploy(&alice, coin.address())?;
    let mut vesting = Vesting::deploy(&alice, address("bob"), 0, 0, n(0))?;

    coin.approve(vault.address(), n(600))?;
    assert_eq!(vault.deposit(n(600), address("alice"))?, n(600));
    vault.redeem(n(250), vesting.address(), address("alice"))?;
    vesting.release_of(coin.address())?;
    assert_eq!(coin.balance_of(address("bob"))?, n(250));
    assert_eq!(vault.total_assets()?, n(350));
    Ok(())
}

#[test]
fn items_are_minted_and_moved() -> Result {
    let alice = Party::named(&Chain::embedded(), "alice");
    let (from, to) = (address("alice"), address("bob"));

    let mut collectible = Collectible::deploy(&alice)?;
    collectible.mint(from, n(7))?;
    collectible.safe_transfer_from(from, to, n(7))?;
    assert_eq!(collectible.owner_of(n(7))?, to);
    let refusal = collectible.burn(n(8)).unwrap_err();
    assert_eq!(refusal.custom(), Some(ERC721NonexistentToken(n(8))));

    let mut items = Items::deploy(&alice)?;
    items.mint_batch(from, vec![n(1), n(2)], vec![n(10), n(20)], Bytes::new())?;
    items.safe_transfer_from(from, to, n(2), n(5), Bytes::new())?;
    let balances = items.balance_of_batch(vec![from, to], vec![n(2), n(2)])?;
    assert_eq!(balances, [n(15), n(5)]);
    Ok(())
}
