//! Rock, paper, scissors, as 0, 1 and 2. Whoever takes an hour loses, and the guest wins a tie.

#[prisma::dapp]
pub mod rules {
    const HOUR: U256 = 3600;

    /// The position of the winner.
    #[co]
    pub fn play(players: [Address; 2]) -> u8 {
        let sealed: Option<Sealed<u8>> =
            await_cl("commit", players[0], || seal(ask("Hand?"))).within(HOUR, "late");
        let Some(sealed) = sealed else { return 1 };
        let reply: Option<u8> = await_cl("reply", players[1], || ask("Hand?")).within(HOUR, "late");
        let Some(reply) = reply else { return 0 };
        require(reply < 3, "hand");
        match await_open("open", players[0], sealed).within(HOUR, "late") {
            Some(hand) if hand == (reply + 1) % 3 => 0,
            _ => 1,
        }
    }
}
