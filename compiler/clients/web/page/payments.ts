// Who was paid. A transfer leaves no log, so the blocks that changed the balance are replayed.

import { createAddressFromString } from "@ethereumjs/util";
import { type Address, type Hash, type Hex, isAddressEqual, toHex } from "viem";
import type { Party } from "../client/party.js";
import { Replica, tried } from "./evm.js";

/** Bounds the requests after a reload, or after a long pause. */
const MAX_BLOCKS_AT_ONCE = 8;
/** Every node has the state of so many blocks. */
const RECENT_BLOCKS = 64n;

export interface Payment {
  /** Unknown if the replay does not explain the balance, as when another contract made the call. */
  to?: Address;
  value: bigint;
  block: bigint;
  blockHash: Hash;
}

interface Sample {
  block: bigint;
  balance: bigint;
}

interface FullBlock {
  hash: Hash;
  timestamp: Hex;
  transactions: { from: Address; to?: Address | null; input: Hex; value: Hex }[];
}

export class Payments {
  /** Newest first. */
  found: Payment[] = [];
  readonly #party: Party;
  readonly #contract: Address;
  readonly #firstBlock: bigint;
  readonly #replayed = new Set<bigint>();
  #last: Sample | undefined;

  constructor(party: Party, contract: Address, firstBlock: bigint) {
    this.#party = party;
    this.#contract = contract;
    this.#firstBlock = firstBlock;
  }

  /** `paidIn` are blocks in which Ether came in. It may have left at once, with no trace in the balance. */
  async update(head: Sample, paidIn: bigint[]): Promise<void> {
    const [newest] = this.found;
    if (newest && (await this.#block(newest.block, false))?.hash !== newest.blockHash) {
      [this.found, this.#last] = [[], undefined];
      this.#replayed.clear();
    }
    const isRecent = (block: bigint): boolean => head.block - block <= RECENT_BLOCKS;
    const last = this.#last && this.#last.block <= head.block ? this.#last : undefined;
    const samples =
      last && isRecent(last.block)
        ? [last]
        : this.#samples(last?.block ?? this.#firstBlock, head.block);
    let [later, budget] = [head, MAX_BLOCKS_AT_ONCE];
    for await (const sample of samples) {
      for await (const block of this.#changes(sample, later)) {
        await this.#replay(block);
        if (--budget === 0) break;
      }
      if (budget === 0) break;
      later = sample;
    }
    for (const block of paidIn.filter(isRecent)) await this.#replay(block);
    this.#last = head;
  }

  /** Going back, dense at both ends, as far as the node has old state. */
  async *#samples(first: bigint, head: bigint): AsyncGenerator<Sample> {
    const blocks = new Set<bigint>();
    for (let step = 1n; step <= head - first; step *= 2n) {
      blocks.add(head - step).add(first + step - 1n);
    }
    for (const block of [...blocks].sort((a, b) => Number(b - a))) {
      const sample = await this.#sample(block).catch(() => undefined);
      if (!sample) return;
      yield sample;
    }
  }

  /** The blocks after `before` that changed the balance, newest first, by bisection. */
  async *#changes(before: Sample, after: Sample): AsyncGenerator<bigint> {
    if (before.balance === after.balance || before.block === after.block) return;
    if (before.block + 1n === after.block) return yield after.block;
    const middle = await this.#sample((before.block + after.block) / 2n);
    yield* this.#changes(middle, after);
    yield* this.#changes(before, middle);
  }

  async #replay(block: bigint): Promise<void> {
    if (this.#replayed.has(block)) return;
    const [full, before, after] = await Promise.all([
      this.#block(block, true),
      this.#sample(block - 1n),
      this.#sample(block),
    ]);
    if (!full) throw new Error(`the node does not have the block ${block}`);
    const [replica, place] = [
      new Replica(this.#party, block - 1n),
      { block, blockHash: full.hash },
    ];
    let paid: Payment[] = [];
    for (const { from, to, input, value } of full.transactions) {
      if (!to || !isAddressEqual(to, this.#contract)) continue;
      const call = { from, to, data: input, value: BigInt(value) };
      const { transfers = [] } = (await tried(replica.run(call, BigInt(full.timestamp)))) ?? {};
      const own = transfers.filter(({ from }) => isAddressEqual(from, this.#contract));
      paid.push(...own.map(({ to, value }) => ({ to, value, ...place })));
    }
    const replayed = await replica.getAccount(createAddressFromString(this.#contract));
    if (replayed?.balance !== after.balance) {
      const value = before.balance - after.balance;
      paid = value > 0n ? [{ value, ...place }] : [];
    }
    this.found = [...this.found, ...paid].sort((a, b) => Number(b.block - a.block));
    this.#replayed.add(block);
  }

  async #sample(block: bigint): Promise<Sample> {
    const balance = await this.#party.request<Hex>("eth_getBalance", this.#contract, toHex(block));
    return { block, balance: BigInt(balance) };
  }

  #block(number: bigint, isFull: boolean): Promise<FullBlock | null> {
    return this.#party.request("eth_getBlockByNumber", toHex(number), isFull);
  }
}
