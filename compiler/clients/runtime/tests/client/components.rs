//! Components and `prisma::contracts`, from ordinary Rust.

use crate::support::{address, alice};
use coin::{Coin, Order, Refusal};
use prisma::contracts::access::OwnableUnauthorizedAccount;
use prisma::contracts::erc20::Transfer;
use prisma::prelude::*;
use prisma::{Chain, Key, Party};

#[prisma::dapp]
mod coin {
    use prisma::contracts::*;
    use prisma::prelude::*;

    #[derive(Debug)]
    pub struct Coin {
        #[flatten]
        token: Erc20,
        #[flatten]
        admin: Admin,
        #[cross]
        twin: IErc20,
    }

    #[co]
    struct Admin {
        #[flatten]
        ownable: Ownable,
        #[cross]
        address: u8,
    }

    #[co]
    #[cl]
    struct Order {
        to: Address,
        amount: U256,
    }

    #[error]
    enum Refusal {
        Forged,
        TooMuch { most: U256 },
    }

    #[co]
    impl Coin {
        fn init(&mut self, twin: IErc20) {
            self.twin = twin;
            self.admin.ownable.init(sender());
            self.token.mint(sender(), 100);
            let half: U256 = await_cl(
                "halve",
                |a| a == self.admin.owner(),
                || self.token.balance_of[me()] / U256::from(2),
            );
            self.token.burn(sender(), half);
        }

        #[cross]
        fn transfer(&mut self, to: Address, amount: U256) -> bool {
            require(
                amount <= self.tenth(),
                Refusal::TooMuch { most: self.tenth() },
            );
            self.token.transfer(to, amount)
        }

        #[cross]
        fn fill(&mut self, order: Order, v: u8, r: B256, s: B256) {
            let signer = recover(self.digest(order), v, r, s);
            require(signer == self.admin.ownable.owner, Refusal::Forged);
            self.token.mint(order.to, order.amount);
        }
    }

    #[co]
    #[cl]
    impl Coin {
        fn tenth(&self) -> U256 {
            self.token.total_supply / 10
        }

        fn digest(&self, order: Order) -> B256 {
            typed_hash(domain_separator("Coin", "1"), hash_struct(order))
        }
    }
}

#[test]
fn a_client_has_the_fields_functions_events_and_errors_of_components() -> Result {
    let (chain, bob, wei) = (Chain::embedded(), address("bob"), U256::from::<u8>);
    let mut coin = Coin::deploy(&Party::named(&chain, "alice"), bob)?;
    coin.run()?;
    assert_eq!((coin.token.total_supply, coin.tenth()), (wei(50), wei(5)));
    assert_eq!(
        (coin.admin.ownable.owner, coin.twin),
        (address("alice"), bob)
    );
    let refusal = coin.transfer(bob, wei(6)).unwrap_err();
    assert_eq!(refusal.custom(), Some(Refusal::TooMuch { most: wei(5) }));
    assert!(coin.transfer(bob, wei(5))?);
    assert_eq!(
        (coin.token.balance_of[bob], coin.balance_of(bob)?),
        (wei(5), wei(5))
    );
    assert_eq!(coin.events::<Transfer>()?.last().map(|it| it.to), Some(bob));
    let mut other = Coin::attach(&Party::named(&chain, "bob"), coin.address_())?;
    let refusal = other.renounce_ownership().unwrap_err();
    assert_eq!(refusal.custom(), Some(OwnableUnauthorizedAccount(bob)));
    Ok(())
}

#[test]
fn a_client_signs_the_typed_message_that_the_contract_checks() -> Result {
    let mut coin = Coin::deploy(&alice(), Address::ZERO)?;
    let (to, amount) = (address("bob"), U256::from(7));
    let order = Order { to, amount };
    let (v, r, s) = Key::named("bob").sign(coin.digest(order));
    assert_eq!(
        coin.fill(order, v, r, s).unwrap_err().custom(),
        Some(Refusal::Forged)
    );
    let (v, r, s) = Key::named("alice").sign(coin.digest(order));
    coin.fill(order, v, r, s)?;
    assert_eq!(coin.balance_of(to)?, amount);
    Ok(())
}

/// A token that answers nothing, and changes an allowance only by way of zero.
#[prisma::dapp]
mod strict {
    use prisma::contracts::{Erc721, Erc1155, safe_approve};

    pub struct Strict {
        #[cross]
        allowed: U256,
        #[co]
        items: Erc721,
        #[co]
        amounts: Erc1155,
    }

    #[co]
    #[cross]
    impl Strict {
        fn approve(&mut self, _spender: Address, amount: U256) {
            require(self.allowed == 0 || amount == 0);
            self.allowed = amount;
        }

        fn raise(&mut self) {
            safe_approve(this(), sender(), self.allowed + 1);
        }

        fn mint_and_burn(&mut self, to: Address) -> (U256, Address, U256) {
            self.items.mint(to, 1);
            self.items.mint(to, 2);
            self.items.burn(1);
            self.amounts.mint(to, 1, 5, b"");
            self.amounts.burn(to, 1, 2);
            (
                self.items.balance_of(to),
                self.items.items[1].owner,
                self.amounts.balance_of(to, 1),
            )
        }
    }
}

#[test]
fn an_approval_goes_by_way_of_zero_where_it_must() -> Result {
    let mut token = strict::Strict::deploy(&alice())?;
    token.raise()?;
    token.raise()?;
    assert_eq!(token.allowed, U256::from(2));
    Ok(())
}

#[test]
fn a_dapp_burns_the_items_of_others() -> Result {
    let left = strict::Strict::deploy(&alice())?.mint_and_burn(address("bob"))?;
    assert_eq!(left, (U256::from(1), Address::ZERO, U256::from(3)));
    Ok(())
}
