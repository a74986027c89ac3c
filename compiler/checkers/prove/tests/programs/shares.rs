//! Shares in a pool of tokens, with allowances, and cheques that the owner signs.

#[prisma::dapp]
pub mod shares {
    use prisma::prelude::*;

    #[interface]
    trait Token {
        fn transfer_from(&mut self, from: Address, to: Address, amount: U256) -> bool;
    }

    pub struct Shares {
        #[cross]
        owner: Address,
        #[cross]
        token: Address,
        #[cross]
        supply: U256,
        #[cross]
        held: Map<Address, U256>,
        #[cross]
        allowed: Map<Address, Map<Address, U256>>,
        #[cross]
        cashed: Map<U256, bool>,
    }

    #[co]
    impl Shares {
        fn init(&mut self, token: Address) {
            (self.owner, self.token) = (sender(), token);
        }

        #[cross]
        fn buy(&mut self, amount: U256) {
            require(Token::at(self.token).transfer_from(sender(), this(), amount), "unpaid");
            self.supply += amount;
            self.held[sender()] = self.held[sender()].wrapping_add(amount);
        }

        #[cross]
        fn allow(&mut self, spender: Address, amount: U256) {
            self.allowed[sender()][spender] = amount;
        }

        #[cross]
        fn spend(&mut self, from: Address, amount: U256) {
            self.allowed[from][sender()] -= amount;
            self.held[from] -= amount;
            self.held[sender()] += amount;
        }

        #[cross]
        fn cash(&mut self, number: U256, v: u8, r: B256, s: B256) {
            let signer = ecrecover(keccak256(abi_encode(number, sender())), v, r, s);
            require(signer == self.owner && !self.cashed[number], "refused");
            self.cashed[number] = true;
            self.held[self.owner] -= 1;
            self.held[sender()] += 1;
        }
    }

    #[spec]
    impl Shares {
        /// Holds
        #[invariant]
        fn the_supply_is_held(&self) -> bool {
            self.held.sum() == self.supply
        }

        /// Fails: the token may say yes.
        #[invariant]
        fn there_are_no_shares(&self) -> bool {
            self.supply == 0
        }

        /// Fails: the owner can sign.
        #[invariant]
        fn no_cheque_is_cashed(&self, number: U256) -> bool {
            !self.cashed[number]
        }

        /// Holds
        #[rule]
        fn spending_uses_the_allowance(&mut self, from: Address, who: Address, amount: U256) {
            let before = self.allowed[from][who];
            assume(tx(who, 0).spend(from, amount));
            assert!(self.allowed[from][who] == before - amount);
        }

        /// Holds
        #[rule]
        fn only_a_holder_raises_an_allowance(&mut self, from: Address, to: Address, who: Address) {
            let before = self.allowed[from][to];
            assume(!has_code(from) && who != from);
            any_tx(who);
            assert!(self.allowed[from][to] <= before);
        }

        /// Holds
        #[rule]
        fn an_allowance_can_be_spent(&mut self, from: Address, who: Address, amount: U256) {
            assume(who != this() && who != Address::ZERO);
            assume(amount <= self.allowed[from][who] && amount <= self.held[from]);
            assert!(tx(who, 0).spend(from, amount));
        }

        /// Holds
        #[rule]
        fn a_cheque_is_cashed_once(&mut self, who: Address, number: U256, v: u8, r: B256, s: B256) {
            assume(tx(who, 0).cash(number, v, r, s));
            any_txs();
            assert!(!tx(who, 0).cash(number, v, r, s));
        }

        /// Fails: the token can buy, too.
        #[rule]
        fn a_purchase_adds_its_amount(&mut self, who: Address, amount: U256) {
            let before = self.supply;
            assume(tx(who, 0).buy(amount));
            assert!(self.supply == before + amount);
        }
    }
}
