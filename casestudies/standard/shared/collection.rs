//! What the ERC-721 and the ERC-1155 collection have in common.

#[prisma::dapp]
pub mod collection {
    use prisma::prelude::*;

    pub const ERC165: FixedBytes<4> = fixed_bytes!("0x01ffc9a7");

    #[event(indexed(owner, operator))]
    pub struct ApprovalForAll {
        pub owner: Address,
        pub operator: Address,
        pub approved: bool,
    }

    #[error]
    pub struct NotMinter;

    /// Logs that the sender has named or dismissed an operator.
    #[co]
    pub fn announce(operator: Address, approved: bool) {
        let owner = sender();
        emit(ApprovalForAll {
            owner,
            operator,
            approved,
        });
    }
}
