/// Vaults (ERC-4626).
#[prisma::dapp]
pub mod erc4626 {
    use prisma::contracts::erc20::Erc20;
    use prisma::contracts::tokens::{holdings, safe_transfer, safe_transfer_from};

    const DECIMALS: FixedBytes<4> = fixed_bytes!("0x313ce567");

    /// A vault whose shares are a token. The dApp adds their `name` and `symbol`.
    ///
    /// It rounds in its own favour, and counts one share and one asset more than it has, so that an
    /// empty vault has a price and a gift to it cannot rob the next saver cheaply.
    #[co]
    #[derive(Default)]
    pub struct Erc4626 {
        #[flatten]
        pub shares: Erc20,
        #[cross]
        pub asset: Address,
        #[cross]
        pub decimals: u8,
    }

    #[event(indexed(sender, owner))]
    pub struct Deposit {
        sender: Address,
        owner: Address,
        assets: U256,
        shares: U256,
    }

    #[event(indexed(sender, receiver, owner))]
    pub struct Withdraw {
        sender: Address,
        receiver: Address,
        owner: Address,
        assets: U256,
        shares: U256,
    }

    #[error]
    pub struct ERC4626ExceededMaxWithdraw(Address, U256, U256);
    #[error]
    pub struct ERC4626ExceededMaxRedeem(Address, U256, U256);

    impl Erc4626 {
        /// The shares have the decimals of the asset, or 18 if it states none.
        pub fn init(&mut self, asset: Address) {
            let (done, answer) = asset.static_call(abi_encode_packed(DECIMALS));
            let is_stated = done && answer.len() >= 32 && abi_decode::<U256>(&answer) < 256;
            self.asset = asset;
            self.decimals = if is_stated { abi_decode(answer) } else { 18 };
        }

        #[cross]
        pub fn total_assets(&self) -> U256 {
            holdings(self.asset)
        }

        #[cross]
        pub fn convert_to_shares(&self, assets: U256) -> U256 {
            mul_div(
                assets,
                self.shares.total_supply + 1,
                self.total_assets() + 1,
            )
        }

        #[cross]
        pub fn convert_to_assets(&self, shares: U256) -> U256 {
            mul_div(
                shares,
                self.total_assets() + 1,
                self.shares.total_supply + 1,
            )
        }

        #[cross]
        pub fn preview_deposit(&self, assets: U256) -> U256 {
            self.convert_to_shares(assets)
        }

        #[cross]
        pub fn preview_mint(&self, shares: U256) -> U256 {
            mul_div_up(
                shares,
                self.total_assets() + 1,
                self.shares.total_supply + 1,
            )
        }

        #[cross]
        pub fn preview_withdraw(&self, assets: U256) -> U256 {
            mul_div_up(
                assets,
                self.shares.total_supply + 1,
                self.total_assets() + 1,
            )
        }

        #[cross]
        pub fn preview_redeem(&self, shares: U256) -> U256 {
            self.convert_to_assets(shares)
        }

        #[cross]
        pub fn max_deposit(_receiver: Address) -> U256 {
            U256::MAX
        }

        #[cross]
        pub fn max_mint(_receiver: Address) -> U256 {
            U256::MAX
        }

        #[cross]
        pub fn max_withdraw(&self, owner: Address) -> U256 {
            self.convert_to_assets(self.shares.balance_of[owner])
        }

        #[cross]
        pub fn max_redeem(&self, owner: Address) -> U256 {
            self.shares.balance_of[owner]
        }

        #[cross]
        pub fn deposit(&mut self, assets: U256, receiver: Address) -> U256 {
            let shares = self.preview_deposit(assets);
            self.enter(receiver, assets, shares);
            shares
        }

        #[cross]
        pub fn mint(&mut self, shares: U256, receiver: Address) -> U256 {
            let assets = self.preview_mint(shares);
            self.enter(receiver, assets, shares);
            assets
        }

        #[cross]
        pub fn withdraw(&mut self, assets: U256, receiver: Address, owner: Address) -> U256 {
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
        pub fn redeem(&mut self, shares: U256, receiver: Address, owner: Address) -> U256 {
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
            safe_transfer_from(self.asset, sender, this(), assets);
            self.shares.mint(owner, shares);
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
                self.shares.spend_allowance(owner, shares);
            }
            self.shares.burn(owner, shares);
            safe_transfer(self.asset, receiver, assets);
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
}
