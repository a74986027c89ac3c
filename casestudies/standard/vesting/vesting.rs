//! Releases Ether and ERC-20 tokens to its owner evenly over a period.

#[prisma::dapp]
pub mod vesting {
    use prisma::contracts::VestingWallet;

    pub struct Vesting {
        #[flatten]
        wallet: VestingWallet,
    }

    #[co]
    impl Vesting {
        #[payable]
        fn init(&mut self, beneficiary: Address, start: u64, duration: u64) {
            self.wallet.init(beneficiary, start, duration);
        }
    }

    #[spec]
    impl Vesting {
        #[invariant]
        fn nothing_is_released_before_the_start(&self) -> bool {
            now() >= self.wallet.start || self.wallet.released == 0
        }
    }
}
