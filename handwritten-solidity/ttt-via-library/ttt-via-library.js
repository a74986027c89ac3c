// One player of TicTacToe: `first OPPONENT` deploys the rules and the game, and `second` attaches.
import { ask, cast, factory, join, me, pause, send } from "#party";

const { seat, args } = cast("first", "second");
const game = await join("TicTacToeViaLibrary", async (games) => {
  const rules = await factory("Rules").deploy();
  return games.deploy([me, ...args], await rules.waitForDeployment());
});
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
console.log(`Winner: ${await game.winner()}`);
