//! An ERC-4626 vault. It rounds in its own favour, and counts one share and one asset more than it
//! has, so that an empty vault has a price and a gift to it cannot rob the next saver cheaply.

#[path = "../shared/ledger.rs"]
mod books;
#[path = "../shared/calls.rs"]
mod outside;

#[prisma::dapp]
pub mod erc4626 {
    use super::books::ledger::Ledger;
    use super::outside::calls::{collect, holdings, pay};
    use prisma::prelude::*;

    const DECIMALS: FixedBytes<4> = fixed_bytes!("0x313ce567");

    pub struct Vault {
        #[co]
        ledger: Ledger,
        #[cross]
        asset: Address,
        #[cross]
        decimals: u8,
    }

    #[event(indexed(sender, owner))]
    struct Deposit {
        sender: Address,
        owner: Address,
        assets: U256,
        shares: U256,
    }

    #[event(indexed(sender, receiver, owner))]
    struct Withdraw {
        sender: Address,
        receiver: Address,
        owner: Address,
        assets: U256,
        shares: U256,
    }

    #[error]
    struct ERC4626ExceededMaxWithdraw(Address, U256, U256);
    #[error]
    struct ERC4626ExceededMaxRedeem(Address, U256, U256);

    /// The shares, as an ERC-20 token.
    #[co]
    impl Vault {
        #[cross]
        fn name() -> String {
            "Share"
        }

        #[cross]
        fn symbol() -> String {
            "SHARE"
        }

        #[cross]
        fn total_supply(&self) -> U256 {
            self.ledger.supply
        }

        #[cross]
        fn balance_of(&self, holder: Address) -> U256 {
            self.ledger.balances[holder]
        }

        #[cross]
        fn allowance(&self, owner: Address, spender: Address) -> U256 {
            self.ledger.allowances[owner][spender]
        }

        #[cross]
        fn transfer(&mut self, to: Address, value: U256) -> bool {
            self.ledger.transfer(sender(), to, value);
            true
        }

        #[cross]
        fn approve(&mut self, spender: Address, value: U256) -> bool {
            self.ledger.approve(sender(), spender, value);
            true
        }

        #[cross]
        fn transfer_from(&mut self, from: Address, to: Address, value: U256) -> bool {
            self.ledger.spend(from, value);
            self.ledger.transfer(from, to, value);
            true
        }
    }

    #[co]
    impl Vault {
        fn init(&mut self, asset: Address) {
            let (done, answer) = asset.static_call(abi_encode_packed(DECIMALS));
            let is_stated = done && answer.len() >= 32 && abi_decode::<U256>(&answer) < 256;
            self.asset = asset;
            self.decimals = if is_stated { abi_decode(answer) } else { 18 };
        }

        #[cross]
        fn total_assets(&self) -> U256 {
            holdings(self.asset)
        }

        #[cross]
        fn convert_to_shares(&self, assets: U256) -> U256 {
            mul_div(assets, self.ledger.supply + 1, self.total_assets() + 1)
        }

        #[cross]
        fn convert_to_assets(&self, shares: U256) -> U256 {
            mul_div(shares, self.total_assets() + 1, self.ledger.supply + 1)
        }

        #[cross]
        fn preview_deposit(&self, assets: U256) -> U256 {
            self.convert_to_shares(assets)
        }

        #[cross]
        fn preview_mint(&self, shares: U256) -> U256 {
            mul_div_up(shares, self.total_assets() + 1, self.ledger.supply + 1)
        }

        #[cross]
        fn preview_withdraw(&self, assets: U256) -> U256 {
            mul_div_up(assets, self.ledger.supply + 1, self.total_assets() + 1)
        }

        #[cross]
        fn preview_redeem(&self, shares: U256) -> U256 {
            self.convert_to_assets(shares)
        }

        #[cross]
        fn max_deposit(_receiver: Address) -> U256 {
            U256::MAX
        }

        #[cross]
        fn max_mint(_receiver: Address) -> U256 {
            U256::MAX
        }

        #[cross]
        fn max_withdraw(&self, owner: Address) -> U256 {
            self.convert_to_assets(self.ledger.balances[owner])
        }

        #[cross]
        fn max_redeem(&self, owner: Address) -> U256 {
            self.ledger.balances[owner]
        }

        #[cross]
        fn deposit(&mut self, assets: U256, receiver: Address) -> U256 {
            let shares = self.preview_deposit(assets);
            self.enter(receiver, assets, shares);
            shares
        }

        #[cross]
        fn mint(&mut self, shares: U256, receiver: Address) -> U256 {
            let assets = self.preview_mint(shares);
            self.enter(receiver, assets, shares);
            assets
        }

        #[cross]
        fn withdraw(&mut self, assets: U256, receiver: Address, owner: Address) -> U256 {
            let most = self.max_withdraw(owner);
            require(
                assets <= most,
                ERC4626ExceededMaxWithdraw(owner, assets, most),
            );
            let shares = self.preview_withdraw(assets);
            self.leave(receiver, owner, assets, shares);
            shares
        }

        #[cross]
        fn redeem(&mut self, shares: U256, receiver: Address, owner: Address) -> U256 {
            let most = self.max_redeem(owner);
            require(
                shares <= most,
                ERC4626ExceededMaxRedeem(owner, shares, most),
            );
            let assets = self.preview_redeem(shares);
            self.leave(receiver, owner, assets, shares);
            assets
        }

        /// An asset that calls back finds no shares that are not paid for, here and in `leave`.
        fn enter(&mut self, owner: Address, assets: U256, shares: U256) {
            let sender = sender();
            collect(self.asset, assets);
            self.ledger.mint(owner, shares);
            emit(Deposit {
                sender,
                owner,
                assets,
                shares,
            });
        }

        fn leave(&mut self, receiver: Address, owner: Address, assets: U256, shares: U256) {
            let sender = sender();
            if sender != owner {
                self.ledger.spend(owner, shares);
            }
            self.ledger.burn(owner, shares);
            pay(self.asset, receiver, assets);
            emit(Withdraw {
                sender,
                receiver,
                owner,
                assets,
                shares,
            });
        }
    }

    #[co]
    fn mul_div_up(a: U256, b: U256, divisor: U256) -> U256 {
        mul_div(a, b, divisor) + U256::from(mul_mod(a, b, divisor) != 0)
    }

    #[spec]
    impl Vault {
        #[invariant]
        fn the_shares_add_up(&self) -> bool {
            self.ledger.balances.sum() == self.ledger.supply
        }

        #[rule]
        fn a_stranger_cannot_redeem(&mut self, who: Address, owner: Address, shares: U256) {
            assume(who != owner && shares > self.allowance(owner, who));
            assert!(!tx(who, 0).redeem(shares, who, owner));
        }
    }
}
