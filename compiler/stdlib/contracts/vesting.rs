/// Payment over time.
#[prisma::dapp]
pub mod vesting {
    use prisma::contracts::access::Ownable;
    use prisma::contracts::tokens::{holdings, safe_transfer};

    /// Releases Ether and ERC-20 tokens to its owner evenly over a period. What arrives later vests
    /// as if it had been there from the start. That is all that the contract holds.
    #[co]
    #[derive(Default)]
    pub struct VestingWallet {
        #[cross]
        pub start: U256,
        #[cross]
        pub duration: U256,
        #[cross]
        pub released: U256,
        #[cross]
        #[abi(name = "released")]
        pub released_of: Map<Address, U256>,
        #[flatten]
        pub ownable: Ownable,
    }

    #[event]
    pub struct EtherReleased {
        amount: U256,
    }

    #[event(indexed(token))]
    pub struct ERC20Released {
        token: Address,
        amount: U256,
    }

    #[error]
    pub struct FailedCall;

    impl VestingWallet {
        pub fn init(&mut self, beneficiary: Address, start: u64, duration: u64) {
            self.ownable.init(beneficiary);
            self.start = start.into();
            self.duration = duration.into();
        }

        #[cross]
        #[payable]
        pub fn receive(&mut self) {}

        #[cross]
        pub fn end(&self) -> U256 {
            self.start + self.duration
        }

        #[cross]
        pub fn vested_amount(&self, time: u64) -> U256 {
            self.vested(balance() + self.released, time)
        }

        #[cross]
        #[abi(name = "vestedAmount")]
        pub fn vested_amount_of(&self, token: Address, time: u64) -> U256 {
            self.vested(holdings(token) + self.released_of[token], time)
        }

        #[cross]
        pub fn releasable(&self) -> U256 {
            self.vested_amount(now() as u64) - self.released
        }

        #[cross]
        #[abi(name = "releasable")]
        pub fn releasable_of(&self, token: Address) -> U256 {
            self.vested_amount_of(token, now() as u64) - self.released_of[token]
        }

        #[cross]
        pub fn release(&mut self) {
            let amount = self.releasable();
            self.released += amount;
            emit(EtherReleased { amount });
            let (paid, answer) = self.ownable.owner.call(amount, b"");
            if !paid {
                require(!answer.is_empty(), FailedCall);
                revert_with(answer);
            }
        }

        #[cross]
        #[abi(name = "release")]
        pub fn release_of(&mut self, token: Address) {
            let amount = self.releasable_of(token);
            self.released_of[token] += amount;
            emit(ERC20Released { token, amount });
            safe_transfer(token, self.ownable.owner, amount);
        }

        fn vested(&self, total: U256, time: u64) -> U256 {
            let time = U256::from(time);
            if time >= self.end() {
                total
            } else if time < self.start {
                0
            } else {
                total * (time - self.start) / self.duration
            }
        }
    }
}
