// A contract's events, from a node that limits the range of blocks in a request.

import {
  type Abi,
  type Address,
  type Hex,
  type RpcLog,
  decodeEventLog,
  formatLog,
  toHex,
} from "viem";
import { type AnyEvent, type BlockId } from "./types.js";
import { Fault } from "./errors.js";
import { type Network } from "./network.js";

/** The limits that nodes are known to have, and some between them. */
const RANGES = [Infinity, 100_000, 10_000, 2000, 1000, 500, 100, 50, 25, 10, 5, 2, 1];
/** After this many requests that worked, a longer range is tried again. */
const RETRY_LONGER = 16;
/** How far back events are fetched again after a reorganisation. */
const UNSETTLED_BLOCKS = 128;
/** The machine that gives the logs may lag behind the one that gave the head. */
const OVERLAP_BLOCKS = 3;

export class EventLog {
  readonly #network: Network;
  readonly #abi: Abi;
  readonly #address: Address;
  /** The block of the deployment, if that is known. */
  readonly #first: number | undefined;
  #range = 0;
  #successes = 0;

  constructor(network: Network, abi: Abi, address: Address, first: number | undefined) {
    this.#network = network;
    this.#abi = abi;
    this.#address = address;
    this.#first = first;
  }

  /** Oldest first. */
  async between(first: number, last: number, topics?: Hex[]): Promise<AnyEvent[]> {
    const pieces: AnyEvent[][] = [];
    for (let end: number | undefined = last; end !== undefined;) {
      const piece = await this.#piece(first, end, topics);
      pieces.push(piece.events);
      end = piece.rest;
    }
    return pieces.reverse().flat();
  }

  /** Keeps the newest `most` events with these topics up to date, for as long as the network's signal allows. */
  async follow(
    most: number,
    topics: Hex[],
    onChange: (events: AnyEvent[], isComplete: boolean) => void,
  ): Promise<never> {
    const network = this.#network;
    let events: AnyEvent[] = [];
    // All the blocks above `rest` have been read, up to `top`.
    let top: BlockId | undefined;
    let rest: number | undefined;
    // A busy contract has enough of them in its last blocks.
    let span = UNSETTLED_BLOCKS;
    const isComplete = (): boolean => rest === undefined || events.length >= most;
    const readOlder = async (end: number): Promise<void> => {
      const piece = await this.#piece(0, end, topics, (span *= 8));
      [events, rest] = [[...piece.events, ...events], piece.rest];
    };
    const renew = async (): Promise<undefined> => {
      do {
        const head = await network.head();
        if (top?.hash === head.hash && isComplete()) return;
        if (!top || head.number - top.number > UNSETTLED_BLOCKS * (RANGES[this.#range] ?? 1)) {
          // After a long time away, the newest events come first.
          [events, rest] = [[], head.number];
        } else if (top.hash !== head.hash) {
          const isKept = await network.has(top, { head, confirmed: undefined, later: undefined });
          const back = isKept ? OVERLAP_BLOCKS : UNSETTLED_BLOCKS;
          const from = Math.max(Math.min(top.number, head.number) - back, (rest ?? -1) + 1);
          const recent = await this.between(from, head.number, topics);
          events = [...events.filter(({ blockNumber }) => blockNumber < from), ...recent];
        }
        top = head;
        if (rest !== undefined && !isComplete()) await readOlder(Math.min(rest, head.number));
        onChange(events.slice(-most), isComplete());
      } while (!isComplete());
      return undefined;
    };
    return network.rpc.until<never>(renew, () => false);
  }

  /** The events of as many blocks up to `end` as the node gives, and the last block that is left. */
  async #piece(
    first: number,
    end: number,
    topics?: Hex[],
    longest = Infinity,
  ): Promise<{ events: AnyEvent[]; rest: number | undefined }> {
    const [{ rpc }, address, abi] = [this.#network, this.#address, this.#abi];
    first = Math.max(first, this.#first ?? 0);
    while (end >= first) {
      const start = Math.max(first, end - Math.min(RANGES[this.#range] ?? 1, longest) + 1);
      const filter = {
        address,
        fromBlock: toHex(start),
        toBlock: toHex(end),
        ...(topics && { topics: [topics] }),
      };
      let logs: RpcLog[];
      try {
        logs = await rpc.once<RpcLog[]>("eth_getLogs", [filter]).catch((error: unknown) => {
          if (start < end && Object(error).kind !== "busy") throw error;
          return rpc.ask<RpcLog[]>("eth_getLogs", filter);
        });
      } catch (error) {
        if (start === end || !(error instanceof Fault)) throw error;
        [this.#range, this.#successes] = [RANGES.findIndex((it) => it <= end - start), 0];
        continue;
      }
      if (++this.#successes % RETRY_LONGER === 0) this.#range = Math.max(this.#range - 1, 0);
      const events = logs
        .map((log) => formatLog(log))
        .map((log) => ({ ...log, ...Object(decodeEventLog({ ...log, abi })) }) as AnyEvent);
      const isLast =
        start === first || (this.#first === undefined && (await this.#isBefore(start - 1)));
      return { events, rest: isLast ? undefined : start - 1 };
    }
    return { events: [], rest: undefined };
  }

  /** A node that has forgotten the block cannot tell that the contract began later. */
  async #isBefore(block: number): Promise<boolean> {
    const code = this.#network.rpc.once("eth_getCode", [this.#address, toHex(block)]);
    return (await code.catch(String)) === "0x";
  }
}
