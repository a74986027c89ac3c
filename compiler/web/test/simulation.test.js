import { it } from "node:test";
import { play } from "./simulation/game.js";
import { generated } from "./support/stage.js";

const duel = await generated("duel");
const [first, end] = (process.env.PRISMA_SEEDS ?? "0..40").split("..").map(Number);

it("lets an honest party win and do nothing twice, whatever the network does", async () => {
  for (let seed = first; seed < end; seed++) {
    const lines = [];
    const log = (what) =>
      lines.push(`${new Date(Date.now()).toISOString()} ${JSON.stringify(what)}`);
    await play(duel, seed, log).catch((cause) => {
      throw new Error(`PRISMA_SEEDS=${seed}..${seed + 1}: ${cause.message}\n${lines.join("\n")}`, {
        cause,
      });
    });
  }
});
