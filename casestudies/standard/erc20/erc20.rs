//! An ERC-20 token with permits (ERC-2612), whose supply goes to the deployer.

#[prisma::dapp]
pub mod erc20 {
    use prisma::contracts::eip712::DomainFields;
    use prisma::contracts::{Erc20, Permits, domain_fields, domain_separator};

    const NAME: &str = "Coin";
    const VERSION: &str = "1";

    pub struct Coin {
        #[flatten]
        token: Erc20,
        #[flatten]
        permits: Permits,
    }

    #[co]
    impl Coin {
        fn init(&mut self, supply: U256) {
            self.token.mint(sender(), supply);
        }

        #[cross]
        fn name() -> String {
            NAME
        }

        #[cross]
        fn symbol() -> String {
            "COIN"
        }

        #[cross]
        fn decimals() -> u8 {
            18
        }

        #[cross]
        fn permit(
            &mut self,
            owner: Address,
            spender: Address,
            value: U256,
            deadline: U256,
            v: u8,
            r: B256,
            s: B256,
        ) {
            let (domain, approval) = (Self::domain(), (owner, spender, value));
            self.permits.redeem(domain, approval, deadline, (v, r, s));
            self.token.set_allowance(owner, spender, value);
        }

        #[cross]
        #[abi(name = "DOMAIN_SEPARATOR")]
        fn domain() -> B256 {
            domain_separator(NAME, VERSION)
        }

        #[cross]
        fn eip712_domain() -> DomainFields {
            domain_fields(NAME, VERSION)
        }
    }

    #[spec]
    impl Coin {
        #[invariant]
        fn the_balances_add_up(&self) -> bool {
            self.token.balance_of.sum() == self.token.total_supply
        }

        #[rule]
        fn only_a_holder_or_a_spender_lowers_a_balance(&mut self, holder: Address, who: Address) {
            let held = self.token.balance_of[holder];
            let allowed = self.token.allowance[holder][who];
            any_tx(who);
            assert!(who == holder || held - self.token.balance_of[holder] <= allowed);
        }
    }
}
