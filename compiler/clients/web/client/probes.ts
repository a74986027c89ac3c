// Running the compiler's own views on a contract's storage, many in one request.

import { type Address, type Hex, keccak256, toHex } from "viem";
import { Fault } from "./errors.js";
import { type Rpc, unique } from "./rpc.js";

/** Where the inspector's code stands during a call. Nobody has its key. */
const HOST = keccak256(toHex("prisma.inspector")).slice(0, 42);

/**
 * Code that returns its first word of calldata, its balance and the time. For each 36 bytes that
 * follow, it adds whether that probe succeeded, and its result after that result's length.
 */
const BATCH = [
  "0x6000356000524760205242604052", // memory = [calldataload(0), selfbalance, timestamp]
  "602060605b", // at = 32; end = 96; do {
  "6024828237", // calldatacopy(end, at, 36)
  `6000600060248373${HOST.slice(2)}5af48152`, // mstore(end, delegatecall(gas, HOST, end, 36, 0, 0))
  "3d8160200152604001", // mstore(end + 32, returndatasize); end += 64
  "3d6000823e3d01", // returndatacopy(end, 0, returndatasize); end += returndatasize
  "9060240190813611601257", // at += 36 } while calldatasize > at
  "6000f3",
].join("");

export interface Answers {
  balance: bigint;
  time: bigint;
  /** By call. */
  results: Map<string, { isSuccess: boolean; data: Hex }>;
}

/** The node lacks state overrides. */
export class Blind extends Error {
  constructor(said: string) {
    super(`reading the protocol needs a node whose eth_call takes a state override (${said})`);
  }
}

/** A call of a probe. One that takes no id ignores it. */
export function probeCall(selector: string, id = 0): string {
  return selector.slice(2) + id.toString(16).padStart(64, "0");
}

export class Prober {
  readonly #rpc: Rpc;
  readonly #address: Address;
  #hasWorked = false;

  constructor(rpc: Rpc, address: Address) {
    this.#rpc = rpc;
    this.#address = address;
  }

  /** One request for all the calls, so they see one state, whichever machine answers. */
  async ask(inspector: string, calls: string[], tag: string, from?: Address): Promise<Answers> {
    const mark = unique();
    const override = { [this.#address]: { code: BATCH }, [HOST]: { code: inspector } };
    const answer = await this.#rpc
      .ask<Hex>("eth_call", { from, to: this.#address, data: mark + calls.join("") }, tag, override)
      .catch((error: unknown) => {
        if (!(error instanceof Fault) || this.#hasWorked) throw error;
        if (error.revert) return "0x";
        const isRefused =
          error.kind === "lasting" || /override|argument|param/i.test(error.message);
        throw isRefused || Object(error.cause).code === -32602 ? new Blind(error.message) : error;
      });
    if (!answer.startsWith(mark)) {
      const said = "it ignored the override";
      throw this.#hasWorked ? new Fault("unclear", said) : new Blind(said);
    }
    this.#hasWorked = true;
    let at = mark.length;
    const take = (bytes: number): Hex => `0x${answer.slice(at, (at += 2 * bytes))}`;
    const [balance, time] = [BigInt(take(32)), BigInt(take(32))];
    const results: Answers["results"] = new Map();
    for (const call of calls) {
      results.set(call, { isSuccess: Number(take(32)) === 1, data: take(Number(take(32))) });
    }
    return { balance, time, results };
  }
}
