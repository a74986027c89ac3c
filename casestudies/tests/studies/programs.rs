//! The Prisma files, as modules.

#[path = "../../chinese-checkers/chinese-checkers.rs"]
pub mod chinese_checkers;
#[path = "../../crowdfunding/crowdfunding.rs"]
pub mod crowdfunding;
#[path = "../../escrow/escrow.rs"]
pub mod escrow;
#[path = "../../hangman/hangman.rs"]
pub mod hangman;
#[path = "../../notary/notary.rs"]
pub mod notary;
#[path = "../../rock-paper-scissors/rock-paper-scissors.rs"]
pub mod rock_paper_scissors;
#[path = "../../tictactoe/tictactoe.rs"]
pub mod tictactoe;
#[path = "../../token/token.rs"]
pub mod token;
#[path = "../../ttt-channel/ttt-channel.rs"]
pub mod ttt_channel;
#[path = "../../ttt-via-library/ttt-via-library.rs"]
pub mod ttt_via_library;
#[path = "../../wallet/wallet.rs"]
pub mod wallet;
