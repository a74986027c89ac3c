// What the tests of the TypeScript module share.

import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { createWalletClient, custom } from "viem";
import { foundry } from "viem/chains";
import { ROOT } from "./stage.js";

/** The arguments of `duel.rs` besides the guest, and what it takes as a stake. */
export const [PERIOD, STAKE] = [3600n, 1000n];

/** anvil's options for the chain on which Prisma 0.2.0 left a game, and that game's address. */
export const LIVE_GAME = [
  ...["--timestamp", "1700000000", "--hardfork", "osaka", "--load-state"],
  join(ROOT, "compiler/clients/runtime/tests/state/live-game/anvil.json"),
];
export const LIVE_ADDRESS = "0x5FbDB2315678afecb367f032d93F642f64180aa3";

/** Options for a party that says nothing, and remembers what it would have said. */
export function quiet(options) {
  const notices = [];
  return { notices, onNotice: (text) => notices.push(text), ...options };
}

export async function until(condition) {
  while (!(await condition())) await sleep(20, undefined, { ref: false });
}

/** Mines a block at a time until `task` ends. */
export async function mining(send, task) {
  let isDone = false;
  const done = task.finally(() => (isDone = true));
  done.catch(() => {});
  for (await sleep(30); !isDone; await sleep(30)) await send("evm_mine");
  return done;
}

/** Clients whose wallet signs: anvil does, with the key that it has for `account`. */
export function walletOf({ clients, send }, account, intercept = (call, next) => next(call)) {
  const request = (call) => intercept(call, ({ method, params = [] }) => send(method, ...params));
  const transport = custom({ request }, { retryCount: 0 });
  const walletClient = createWalletClient({ account: account.address, chain: foundry, transport });
  return { ...clients(undefined, intercept), walletClient };
}

/** Answers these methods as a node that lacks them. */
export function lacking(pattern, intercept = (call, next) => next(call)) {
  return (call, next) =>
    pattern.test(call.method)
      ? Promise.reject({ code: -32601, message: "no such method" })
      : intercept(call, next);
}

/** A node that has the state of its newest 64 blocks only. */
export function pruned(call, next) {
  const block = /^eth_(getCode|getTransactionCount)$/.test(call.method) && call.params[1];
  return next({ method: "eth_blockNumber" }).then((head) =>
    block && head - block > 64
      ? Promise.reject({ code: -32000, message: "missing trie node" })
      : next(call),
  );
}
