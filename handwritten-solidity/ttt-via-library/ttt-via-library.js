// One player of TicTacToe: `first OPPONENT` deploys the rules and the game, and `second` attaches.
import { ask, cast, deployed, factory, join, me, pause, send, show } from "#party";

const { seat, args } = cast("first", "second");
/** @type {(games: import("ethers").ContractFactory) => Promise<import("ethers").Contract>} */
const deploy = (games) => games.deploy([me, ...args], deployed(factory("Rules").deploy()));
const game = await join("TicTacToeViaLibrary", deploy);
while (true) {
  // The board comes first: an older winner could make a finished game look like our turn.
  const board = await game.board();
  const moves = board.filter(Boolean).length;
  if (moves === 9 || (await game.winner()) !== 0n) break;
  if (moves % 2 === seat) {
    console.log(board.join(" "));
    await send(game.move(await ask("Cell?")));
  }
  await pause();
}
await show(game);
