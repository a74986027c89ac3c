//! A constant-product exchange between two ERC-20 tokens, with a fee of 0.3%.
//!
//! It keeps its own books and updates them before it calls a token, so neither re-entry nor a gift
//! moves the price. Tokens that charge a fee on transfers are not supported.

#[prisma::dapp]
pub mod exchange {
    pub struct Exchange {
        #[co]
        token_a: Address,
        #[co]
        token_b: Address,
        #[cross]
        reserve_a: u128,
        #[cross]
        reserve_b: u128,
        #[cross]
        total_shares: U256,
        #[cross]
        shares: Map<Address, U256>,
    }

    #[interface]
    trait Erc20 {
        fn transfer(&mut self, to: Address, value: U256) -> bool;
        fn transfer_from(&mut self, from: Address, to: Address, value: U256) -> bool;
    }

    #[event]
    struct Swap {
        #[indexed]
        trader: Address,
        sells_a: bool,
        sold: u128,
        bought: u128,
    }

    #[co]
    impl Exchange {
        fn init(&mut self, token_a: Address, token_b: Address) {
            self.token_a = token_a;
            self.token_b = token_b;
        }

        /// Adds `a` of one token, and as much of the other as keeps the price. The first deposit
        /// takes all of `most_b`, and so sets the price.
        #[cross]
        fn deposit(&mut self, a: u128, most_b: u128) -> U256 {
            let (reserve_a, reserve_b) = (self.reserve_a, self.reserve_b);
            let total = self.total_shares;
            let (minted, b) = if total == 0 {
                (a as U256, most_b as U256)
            } else {
                let b = (a as U256 * reserve_b as U256 + reserve_a as U256 - 1) / reserve_a as U256;
                (a as U256 * total / reserve_a as U256, b)
            };
            require(minted != 0 && b != 0, "amount");
            require(b <= most_b as U256, "price");
            self.reserve_a = reserve_a + a;
            self.reserve_b = reserve_b + b as u128;
            self.total_shares = total + minted;
            self.shares[sender()] += minted;
            take(self.token_a, a as U256);
            take(self.token_b, b);
            minted
        }

        #[cross]
        fn withdraw(&mut self, burned: U256) -> (U256, U256) {
            let (reserve_a, reserve_b) = (self.reserve_a, self.reserve_b);
            let (total, held) = (self.total_shares, self.shares[sender()]);
            require(burned != 0 && burned <= held, "amount");
            let a = burned * reserve_a as U256 / total;
            let b = burned * reserve_b as U256 / total;
            self.reserve_a = reserve_a - a as u128;
            self.reserve_b = reserve_b - b as u128;
            self.total_shares = total - burned;
            self.shares[sender()] = held - burned;
            give(self.token_a, a);
            give(self.token_b, b);
            (a, b)
        }

        #[cross]
        fn swap(&mut self, sells_a: bool, sold: u128, least: u128) -> u128 {
            let (a, b) = (self.reserve_a, self.reserve_b);
            let bought = if sells_a {
                quote(sold, a, b)
            } else {
                quote(sold, b, a)
            };
            require(bought != 0 && bought >= least, "price");
            let (paid_in, paid_out) = if sells_a {
                self.reserve_a = a + sold;
                self.reserve_b = b - bought;
                (self.token_a, self.token_b)
            } else {
                self.reserve_a = a - bought;
                self.reserve_b = b + sold;
                (self.token_b, self.token_a)
            };
            emit(Swap {
                trader: sender(),
                sells_a,
                sold,
                bought,
            });
            take(paid_in, sold as U256);
            give(paid_out, bought as U256);
            bought
        }
    }

    /// What `sold` buys after the fee, if the product of the reserves must not fall.
    #[co]
    fn quote(sold: u128, reserve_in: u128, reserve_out: u128) -> u128 {
        let net = sold as U256 * 997;
        (net * reserve_out as U256 / (reserve_in as U256 * 1000 + net)) as u128
    }

    #[co]
    fn take(token: Address, value: U256) {
        require(Erc20::at(token).transfer_from(sender(), this(), value));
    }

    #[co]
    fn give(token: Address, value: U256) {
        require(Erc20::at(token).transfer(sender(), value));
    }
}
