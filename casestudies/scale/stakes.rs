//! Equal stakes for a game of two, which the winner takes.

#[prisma::dapp]
pub mod stakes {
    const DAY: U256 = 86_400;

    /// Whether the guest has matched the host's stake within a day. If not, the host gets it back.
    #[co]
    pub fn matched(players: [Address; 2], stake: U256) -> bool {
        require(stake < 1 << 80, "stake");
        let joined = await_stake("join", players[1], stake).within(DAY, "cancel");
        if joined.is_none() {
            players[0].transfer(stake);
        }
        joined.is_some()
    }
}
