// The node as a client meets it: JSON-RPC from several machines, not all of them well.

import { toHex } from "viem";
import { GAS_LIMIT } from "./chain.js";
import { sleep } from "./clock.js";
import { CHAIN_ID } from "./world.js";

const failure = (code, message, data) => ({ error: { code, message, ...(data && { data }) } });

/** Gives `{ result }` or `{ error }`, and throws what HTTP would. */
export async function respond(world, { method, params = [] }) {
  const { random, weather } = world;
  await sleep(10 + random.below(140));
  if (Date.now() < world.awayUntil) throw new Error("fetch failed");
  if (random.happens(weather.hang)) await sleep(60_000);
  const trouble = random.happens(weather.error) ? random.below(5) : undefined;
  if (trouble === 0) throw Object.assign(new Error("Bad Gateway"), { status: 502 });
  if (trouble === 1 || ++world.requests % weather.limitsEvery === 0) {
    const headers = new Map([["Retry-After", "1"]]);
    throw Object.assign(new Error("Slow down"), { status: 429, headers });
  }
  if (trouble === 2) return failure(-32603, "internal error");
  if (trouble === 3) return failure(-32000, "transaction indexing is in progress");
  const response = await answer(world, machineOf(world), method, params);
  if (trouble === 4) throw new Error("socket hang up");
  return response;
}

/** The newest block of the machine that answers, which may be behind or on a branch that has lost. */
function machineOf({ random, weather, head, orphan }) {
  if (!random.happens(weather.lag)) return head;
  const behind = random.below(3);
  return behind === 0 && orphan?.number + 2 >= head.number ? orphan : head.below(behind);
}

async function answer(world, head, method, params) {
  const { weather, random } = world;
  const named = (tag) => {
    if (tag === "safe") return head.below(weather.safeDepth);
    if (tag === "finalized") return head.below(100);
    if (tag === "latest" || tag === "pending") return head;
    return tag <= head.number ? head.below(head.number - tag) : undefined;
  };
  const inState = async (tag, read) => {
    const block = named(tag);
    if (!block) return failure(-32000, "header not found");
    if (block.number < head.number - weather.keptStates)
      return failure(-32000, "missing trie node");
    return read(block);
  };
  const call = (tag, resultOf) =>
    inState(tag, async (block) => {
      const outcome = await block.run(params[0], params[2]);
      if (outcome.isSuccess) return { result: resultOf(outcome) };
      return failure(3, "execution reverted", outcome.output);
    });
  const [first, second] = params;
  switch (method) {
    case "eth_chainId":
      return { result: toHex(CHAIN_ID) };
    case "eth_blockNumber":
      return { result: toHex(head.number) };
    case "eth_gasPrice":
      return { result: toHex(head.baseFee + world.tip) };
    case "eth_maxPriorityFeePerGas":
      return { result: toHex(world.tip) };
    case "eth_getBlockByNumber":
      return { result: named(first) ? blockOf(named(first), second) : null };
    case "eth_getBalance":
      return inState(second, (block) => ({ result: toHex(block.account(first).balance) }));
    case "eth_getCode":
      return inState(second, (block) => ({ result: block.code(first) }));
    case "eth_getTransactionCount":
      if (second === "pending") return { result: toHex(world.freeNonce(head)) };
      return inState(second, (block) => ({ result: toHex(block.nonce(first)) }));
    case "eth_call":
      return call(second, ({ output }) => output);
    case "eth_estimateGas":
      return call("latest", ({ gas }) => toHex(gas));
    case "eth_sendRawTransaction": {
      const transaction = world.decode(first);
      const objection = world.submit(transaction);
      return objection ? failure(-32000, objection) : { result: transaction.hash };
    }
    case "eth_getTransactionByHash": {
      const known = head.find(first) ?? [...world.pool.values()].find((it) => it.hash === first);
      return { result: known && !random.happens(weather.forgetful) ? transactionOf(known) : null };
    }
    case "eth_getTransactionReceipt": {
      const known = head.find(first);
      const isIndexed = known?.block.timestamp + weather.receiptDelay <= Date.now() / 1000;
      return { result: isIndexed ? receiptOf(known) : null };
    }
    case "eth_getLogs": {
      const [from, to] = [Number(first.fromBlock), Number(first.toBlock)];
      if (to - from >= weather.widestLogRange) return failure(-32005, "the range is too wide");
      if (to > head.number) return failure(-32000, "block range extends beyond current head block");
      const all = head.all().filter(({ block }) => block.number >= from && block.number <= to);
      const logs = all
        .flatMap((it) => receiptOf(it).logs)
        .sort((a, b) => a.blockNumber - b.blockNumber);
      return { result: logs.filter(({ address }) => address === first.address.toLowerCase()) };
    }
    default:
      return failure(-32601, `the method ${method} does not exist/is not available`);
  }
}

function blockOf({ number, hash, timestamp, baseFee, transactions }, isFull) {
  return {
    ...hexOf({
      number,
      timestamp: Math.floor(timestamp),
      gasLimit: GAS_LIMIT,
      baseFeePerGas: baseFee,
    }),
    hash,
    transactions: transactions.map((it) => (isFull ? transactionOf(it) : it.hash)),
  };
}

function transactionOf({
  hash,
  from,
  to,
  data,
  block,
  r,
  s,
  nonce,
  value,
  gas,
  cap,
  tip,
  yParity,
}) {
  const fees = { gas, maxFeePerGas: cap, maxPriorityFeePerGas: tip };
  return {
    ...{ hash, from, to: to ?? null, input: data, type: "0x2", ...(r && { r, s }) },
    ...hexOf({ nonce, value, chainId: CHAIN_ID, yParity, blockNumber: block?.number, ...fees }),
    blockHash: block?.hash ?? null,
  };
}

function receiptOf({ hash, block, receipt: { isSuccess, created, logs } }) {
  const place = { transactionHash: hash, blockHash: block.hash, blockNumber: toHex(block.number) };
  return {
    ...place,
    status: toHex(isSuccess),
    contractAddress: created ?? null,
    logs: logs.map((log) => ({ ...log, ...place })),
  };
}

function hexOf(numbers) {
  const entries = Object.entries(numbers);
  return Object.fromEntries(
    entries.map(([name, it]) => [name, it === undefined ? null : toHex(it)]),
  );
}
