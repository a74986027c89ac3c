import assert from "node:assert/strict";
import { once } from "node:events";
import { join } from "node:path";
import { it } from "node:test";
import { Worker } from "node:worker_threads";
import { moduleUrl } from "./support/stage.js";

const url = moduleUrl(join(import.meta.dirname, "programs/duel.rs"));

async function play(first, end, fixed) {
  const workerData = { url, first, end, fixed };
  const worker = new Worker(join(import.meta.dirname, "simulation/worker.js"), { workerData });
  return (await once(worker, "message"))[0];
}

it("lets an honest party win and do nothing twice, whatever the network does", async () => {
  const [first, end] = (process.env.PRISMA_SEEDS ?? "0..40").split("..").map(Number);
  assert.equal((await play(first, end)).length, end - first);
});

it("keeps up with blocks of 0.3 seconds when every third request is turned away", async (t) => {
  const weather = { limitsEvery: 3, receiptDelay: 0, widestLogRange: 10, keptStates: 128 };
  const calm = { weather, blockSeconds: 0.3, signer: "key", isHost: true, isTooDeep: false };
  for (const [confirmations, depth, most] of [
    [2, 2, 20],
    [undefined, 96, 55],
  ]) {
    const seconds = Math.max(...(await play(0, 3, { ...calm, confirmations, depth })));
    t.diagnostic(`${depth} confirmations: ${seconds.toFixed()} s from the guess to the opening`);
    assert(seconds < most);
  }
});
