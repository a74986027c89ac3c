//! An ERC-4626 vault, whose shares are an ERC-20 token.

#[prisma::dapp]
pub mod erc4626 {
    use prisma::contracts::Erc4626;

    pub struct Vault {
        #[flatten]
        vault: Erc4626,
    }

    #[co]
    impl Vault {
        fn init(&mut self, asset: Address) {
            self.vault.init(asset);
        }

        #[cross]
        fn name() -> String {
            "Share"
        }

        #[cross]
        fn symbol() -> String {
            "SHARE"
        }
    }

    #[spec]
    impl Vault {
        #[invariant]
        fn the_shares_add_up(&self) -> bool {
            self.vault.shares.balance_of.sum() == self.vault.shares.total_supply
        }

        #[rule]
        fn a_stranger_cannot_redeem(&mut self, who: Address, owner: Address, shares: U256) {
            assume(who != owner && shares > self.vault.allowance(owner, who));
            assert!(!tx(who, 0).redeem(shares, who, owner));
        }
    }
}
