// Plays seeds in a thread of their own, where the timers can be replaced. The test runner also
// tracks every promise of its thread, which would slow the EVM severalfold.

import { format } from "node:util";
import { parentPort, workerData } from "node:worker_threads";
import { play } from "./game.js";

const { kind, url, first, end, fixed } = workerData;
const [{ default: Kind }, dapp, results] = [await import(`./${kind}.js`), await import(url), []];
for (let seed = first; seed < end; seed++) {
  const lines = [];
  const log = (what) => lines.push(format(new Date(Date.now()), what));
  try {
    results.push(await play(Kind, dapp, seed, log, fixed));
  } catch (cause) {
    throw new Error([`seed ${seed}: ${cause.message}`, ...lines].join("\n"), { cause });
  }
}
parentPort.postMessage(results);
