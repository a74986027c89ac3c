//! Calls to contracts that may not keep to their standard.

#[prisma::dapp]
pub mod calls {
    use prisma::prelude::*;

    const BALANCE_OF: FixedBytes<4> = fixed_bytes!("0x70a08231");
    const TRANSFER: FixedBytes<4> = fixed_bytes!("0xa9059cbb");
    const TRANSFER_FROM: FixedBytes<4> = fixed_bytes!("0x23b872dd");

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

    /// Pays `value` of this contract's tokens.
    #[co]
    pub fn pay(token: Address, to: Address, value: U256) {
        expect_payment(token, abi_encode_packed(TRANSFER, abi_encode(to, value)));
    }

    /// Collects `value` of the sender's tokens.
    #[co]
    pub fn collect(token: Address, value: U256) {
        let arguments = abi_encode(sender(), this(), value);
        expect_payment(token, abi_encode_packed(TRANSFER_FROM, arguments));
    }

    /// Some tokens answer nothing when they succeed, and some answer `false` when they fail.
    #[co]
    fn expect_payment(token: Address, data: Bytes) {
        let (done, answer) = token.call(0, data);
        if !done {
            revert_with(answer);
        }
        let is_true = answer.len() >= 32 && abi_decode::<U256>(&answer) == 1;
        let is_mute = answer.is_empty() && has_code(token);
        require(is_true || is_mute, SafeERC20FailedOperation(token));
    }

    /// Whether a contract takes tokens: its `hook` then answers with its own selector.
    #[co]
    pub fn accepts(to: Address, hook: FixedBytes<4>, arguments: Bytes) -> bool {
        let (done, answer) = to.call(0, abi_encode_packed(hook, arguments));
        if !done && !answer.is_empty() {
            revert_with(answer);
        }
        done && abi_decode::<FixedBytes<4>>(answer) == hook
    }
}
