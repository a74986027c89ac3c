// One player of TicTacToe: `first OPPONENT` deploys, and `second` attaches.
import { ask, cast, join, me, pause, send, show } from "#party";

const { seat, args } = cast("first", "second");
const game = await join("TicTacToe", (factory) => factory.deploy([me, ...args]));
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
