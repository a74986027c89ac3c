// One player of rock-paper-scissors: the `host` deploys, and a `challenger` attaches.
import { ask, cast, ethers, join, me, now, pause, salt, saved, send, show } from "#party";

const HANDS = ["rock", "paper", "scissors"];

const { role } = cast("host", "challenger");
const game = await join("RockPaperScissors", (factory) => factory.deploy());
/** @type {() => Promise<number>} */
const choose = async () =>
  HANDS.indexOf(await ask("rock, paper or scissors?", /^(rock|paper|scissors)$/));
const secret = saved(game, async () => [await choose(), salt()]);

while ((await game.outcome()) === 0n) {
  const [challenger, deadline] = await Promise.all([game.challenger(), game.deadline()]);
  if (challenger === ethers.ZeroAddress) {
    if (role === "challenger") {
      const seal = ethers.solidityPackedKeccak256(["uint256", "bytes32"], await secret.get());
      await send(game.commit(seal));
    }
  } else if (deadline === 0n) {
    if (role === "host") await send(game.reply(await choose()));
  } else if ((await now()) > deadline) {
    await send(game.timeout());
  } else if (challenger === me.address) {
    await send(game.open(...(await secret.get())));
  }
  await pause();
}
await show(game, { outcome: ["Open", "Draw", "ChallengerWins", "HostWins"] });
secret.forget();
