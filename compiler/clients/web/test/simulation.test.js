import assert from "node:assert/strict";
import { once } from "node:events";
import { join } from "node:path";
import { it } from "node:test";
import { Worker } from "node:worker_threads";
import { moduleUrl } from "./support/stage.js";

const seeds = (usual) => (process.env.PRISMA_SEEDS ?? usual).split("..").map(Number);

async function play(kind, first, end, fixed) {
  const url = moduleUrl(join(import.meta.dirname, `programs/${kind}.rs`));
  const workerData = { kind, url, first, end, fixed };
  const worker = new Worker(join(import.meta.dirname, "simulation/worker.js"), { workerData });
  return (await once(worker, "message"))[0];
}

it("lets an honest party win and do nothing twice, whatever the network does", async () => {
  const [first, end] = seeds("0..40");
  assert.equal((await play("duel", first, end)).length, end - first);
});

it("starts each instance once and wins each, also where a reorganisation changes ids", async (t) => {
  const results = await play("games", ...seeds("0..12"));
  const count = (key) => results.filter((it) => it[key]).length;
  const counts = ["wasKilled", "hasChangedId", "hasFollowedId"].map((it) => `${it}: ${count(it)}`);
  t.diagnostic(`Of ${results.length} seeds, ${counts.join(", ")}`);
  assert(process.env.PRISMA_SEEDS || (count("wasKilled") > 0 && count("hasChangedId") > 0));
});

it("keeps up with blocks of 0.3 seconds when every third request is turned away", async (t) => {
  const weather = { limitsEvery: 3, receiptDelay: 0, widestLogRange: 10, keptStates: 128 };
  const calm = { weather, blockSeconds: 0.3, signer: "key", isHost: true, isTooDeep: false };
  for (const [confirmations, depth, most] of [
    [2, 2, 20],
    [undefined, 96, 55],
  ]) {
    const seconds = Math.max(...(await play("duel", 0, 3, { ...calm, confirmations, depth })));
    t.diagnostic(`${depth} confirmations: ${seconds.toFixed()} s from the guess to the opening`);
    assert(seconds < most);
  }
});
