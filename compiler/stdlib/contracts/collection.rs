/// What ERC-721 and ERC-1155 have in common.
#[prisma::dapp]
pub mod collection {
    pub const ERC165: FixedBytes<4> = fixed_bytes!("0x01ffc9a7");

    #[event(indexed(owner, operator))]
    pub struct ApprovalForAll {
        owner: Address,
        operator: Address,
        approved: bool,
    }

    /// Logs that the sender has named or dismissed an operator.
    #[co]
    pub fn announce(operator: Address, approved: bool) {
        emit(ApprovalForAll {
            owner: sender(),
            operator,
            approved,
        });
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
