// One player of Chinese checkers: `first SECOND THIRD` deploys, and `second` and `third` attach.
import { ask, cast, join, me, pause, send, show } from "#party";

const SIDE = 17;

const { seat, args } = cast("first", "second", "third");
const game = await join("ChineseCheckers", (factory) => factory.deploy([me, ...args]));
while (true) {
  // The count comes first: an older winner could make a finished game look like our turn.
  const moves = Number(await game.moves());
  if ((await game.winner()) !== 0n) break;
  if (moves % 3 === seat) {
    const board = await game.board();
    for (let i = 0; i < board.length; i += SIDE) console.log(board.slice(i, i + SIDE).join(" "));
    await send(game.move(await ask("From?"), (await ask("Path?")).trim().split(/\s+/)));
  }
  await pause();
}
await show(game);
