/// Calls to ERC-20 tokens, which may not keep to their standard.
#[prisma::dapp]
pub mod tokens {
    const APPROVE: FixedBytes<4> = fixed_bytes!("0x095ea7b3");
    const BALANCE_OF: FixedBytes<4> = fixed_bytes!("0x70a08231");
    const TRANSFER: FixedBytes<4> = fixed_bytes!("0xa9059cbb");
    const TRANSFER_FROM: FixedBytes<4> = fixed_bytes!("0x23b872dd");

    /// A token that keeps to it.
    #[interface]
    pub trait IErc20 {
        fn total_supply(&self) -> U256;
        fn balance_of(&self, owner: Address) -> U256;
        fn allowance(&self, owner: Address, spender: Address) -> U256;
        fn transfer(&mut self, to: Address, amount: U256) -> bool;
        fn approve(&mut self, spender: Address, amount: U256) -> bool;
        fn transfer_from(&mut self, from: Address, to: Address, amount: U256) -> bool;
    }

    #[error]
    pub struct SafeERC20FailedOperation(Address);

    /// How many tokens this contract has.
    #[co]
    pub fn holdings(token: Address) -> U256 {
        let (done, answer) = token.static_call(abi_encode_packed(BALANCE_OF, abi_encode(this())));
        if !done {
            revert_with(answer);
        }
        abi_decode(answer)
    }

    /// Pays from this contract's tokens, or reverts.
    #[co]
    pub fn safe_transfer(token: Address, to: Address, amount: U256) {
        expect_success(token, abi_encode_packed(TRANSFER, abi_encode(to, amount)));
    }

    /// Pays from the tokens that `from` has approved for this contract, or reverts.
    #[co]
    pub fn safe_transfer_from(token: Address, from: Address, to: Address, amount: U256) {
        let arguments = abi_encode(from, to, amount);
        expect_success(token, abi_encode_packed(TRANSFER_FROM, arguments));
    }

    /// Sets an allowance, or reverts. Some tokens change one only by way of zero.
    #[co]
    pub fn safe_approve(token: Address, spender: Address, amount: U256) {
        let approval = abi_encode_packed(APPROVE, abi_encode(spender, amount));
        let (done, answer) = token.call(0, approval);
        if !(done && is_success(token, answer)) {
            let reset = abi_encode_packed(APPROVE, abi_encode(spender, U256::ZERO));
            expect_success(token, reset);
            expect_success(token, approval);
        }
    }

    #[co]
    fn expect_success(token: Address, data: Bytes) {
        let (done, answer) = token.call(0, data);
        if !done {
            revert_with(answer);
        }
        require(is_success(token, answer), SafeERC20FailedOperation(token));
    }

    /// Some tokens answer nothing when they succeed, and some answer `false` when they fail.
    #[co]
    fn is_success(token: Address, answer: Bytes) -> bool {
        let is_true = answer.len() >= 32 && abi_decode::<U256>(&answer) == 1;
        let is_mute = answer.is_empty() && has_code(token);
        is_true || is_mute
    }
}
