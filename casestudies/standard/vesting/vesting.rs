//! Releases Ether and ERC-20 tokens to its owner evenly over a period. What arrives later vests as
//! if it had been there from the start.

#[path = "../shared/calls.rs"]
mod outside;

#[prisma::dapp]
pub mod vesting {
    use super::outside::calls::{holdings, pay};
    use prisma::prelude::*;

    pub struct Vesting {
        #[cross]
        owner: Address,
        #[cross]
        start: U256,
        #[cross]
        duration: U256,
        #[cross]
        released: U256,
        #[cross]
        #[abi(name = "released")]
        released_of: Map<Address, U256>,
    }

    #[event]
    struct EtherReleased {
        amount: U256,
    }

    #[event(indexed(token))]
    struct ERC20Released {
        token: Address,
        amount: U256,
    }

    #[event(indexed(previous, owner))]
    struct OwnershipTransferred {
        previous: Address,
        owner: Address,
    }

    #[error]
    struct OwnableUnauthorizedAccount(Address);
    #[error]
    struct OwnableInvalidOwner(Address);
    #[error]
    struct FailedCall;

    #[co]
    impl Vesting {
        #[payable]
        fn init(&mut self, beneficiary: Address, start: u64, duration: u64) {
            require(
                beneficiary != Address::ZERO,
                OwnableInvalidOwner(beneficiary),
            );
            self.hand_over(beneficiary);
            self.start = start.into();
            self.duration = duration.into();
        }

        #[cross]
        #[payable]
        fn receive(&mut self) {}

        #[cross]
        fn end(&self) -> U256 {
            self.start + self.duration
        }

        #[cross]
        fn vested_amount(&self, time: u64) -> U256 {
            self.vested(balance() + self.released, time)
        }

        #[cross]
        #[abi(name = "vestedAmount")]
        fn vested_amount_of(&self, token: Address, time: u64) -> U256 {
            self.vested(holdings(token) + self.released_of[token], time)
        }

        #[cross]
        fn releasable(&self) -> U256 {
            self.vested_amount(now() as u64) - self.released
        }

        #[cross]
        #[abi(name = "releasable")]
        fn releasable_of(&self, token: Address) -> U256 {
            self.vested_amount_of(token, now() as u64) - self.released_of[token]
        }

        #[cross]
        fn release(&mut self) {
            let amount = self.releasable();
            self.released += amount;
            emit(EtherReleased { amount });
            let (paid, answer) = self.owner.call(amount, b"");
            if !paid {
                require(!answer.is_empty(), FailedCall);
                revert_with(answer);
            }
        }

        #[cross]
        #[abi(name = "release")]
        fn release_of(&mut self, token: Address) {
            let amount = self.releasable_of(token);
            self.released_of[token] += amount;
            emit(ERC20Released { token, amount });
            pay(token, self.owner, amount);
        }

        #[cross]
        fn transfer_ownership(&mut self, owner: Address) {
            require(sender() == self.owner, OwnableUnauthorizedAccount(sender()));
            require(owner != Address::ZERO, OwnableInvalidOwner(owner));
            self.hand_over(owner);
        }

        #[cross]
        fn renounce_ownership(&mut self) {
            require(sender() == self.owner, OwnableUnauthorizedAccount(sender()));
            self.hand_over(Address::ZERO);
        }

        fn hand_over(&mut self, owner: Address) {
            let previous = std::mem::replace(&mut self.owner, owner);
            emit(OwnershipTransferred { previous, owner });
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

    #[spec]
    impl Vesting {
        #[invariant]
        fn nothing_is_released_before_the_start(&self) -> bool {
            now() >= self.start || self.released == 0
        }
    }
}
