// The chain as a party sees it: its head, its confirmed block and its clock.

import { type Address, type Hash, type Hex, type RpcTransactionReceipt, toHex } from "viem";
import { type BlockId, type Clients, type NodeTransaction, type RunOptions } from "./types.js";
import { Fault } from "./errors.js";
import { Rpc, unique } from "./rpc.js";

const DEVELOPMENT_CHAINS = [1337, 31337];
/** The default depth. geth keeps the state of 128 blocks. */
const DEPTH = { leastBlocks: 12, seconds: 60, mostBlocks: 96 };
/** A lower head is that of a machine that lags, unless the node keeps to it for this long. */
const LAG_MS = 30_000;
/** A chain whose head is this old makes no empty blocks. */
const IDLE_SECONDS = 30;
const OLD_BLOCKS = 1024;

/** Calls that give the number of the block that they run in. */
const OWN_NUMBER = { data: "0x4360005260206000f3" };
const ARBITRUM_NUMBER = { to: toHex(100, { size: 20 }), data: "0xa3b1b31d" };

export interface Block extends BlockId {
  timestamp: number;
  gasLimit: bigint;
  /** Absent before London. */
  baseFee: bigint | undefined;
  isArbitrum: boolean;
}

/** One look at the chain. */
export interface Look {
  head: Block;
  /** Absent while the chain is shorter than the confirmations. */
  confirmed: Block | undefined;
  /** The time of the next block, if the chain makes none unless it has a transaction. */
  later: number | undefined;
}

/** Tells apart the chains that share an id. A part is absent if the node does not give it. */
export interface Origin {
  genesis?: Hash | undefined;
  /** One run of anvil or Hardhat. */
  instance?: string | undefined;
  isFork: boolean;
}

export interface Call {
  from?: Address | undefined;
  to?: Address | undefined;
  data: Hex;
  value?: Hex;
}

interface NodeBlock<Item> {
  number: Hex;
  hash: Hash;
  timestamp: Hex;
  gasLimit: Hex;
  baseFeePerGas?: Hex | null;
  l1BlockNumber?: Hex;
  transactions: Item[];
}

/** What holds whatever the options are. */
interface Facts {
  id: number;
  origin: Origin;
  isDevelopment: boolean;
  head?: Block;
  lowerSince?: number | undefined;
}

export class Network {
  readonly rpc: Rpc;
  readonly facts: Facts;
  readonly #confirmations: RunOptions["confirmations"];
  readonly #mayBeCached: boolean;
  #last: Look | undefined;
  /** The hashes by number of blocks below the last head. */
  #hashes = new Map<number, Hash>();

  constructor(clients: Clients, options: RunOptions, facts: Facts) {
    const { confirmations = facts.isDevelopment ? 0 : undefined } = options;
    const isDepth = Number.isInteger(confirmations) && Number(confirmations) >= 0;
    if (!isDepth && ![undefined, "safe", "finalized"].includes(confirmations as string)) {
      throw new Error(`confirmations must be a whole number, not ${confirmations}`);
    }
    this.rpc = new Rpc(clients.publicClient, options);
    this.facts = facts;
    this.#confirmations = confirmations;
    this.#mayBeCached = confirmations !== 0 && clients.walletClient?.account?.type !== "local";
  }

  /** Takes the same few requests however many blocks have passed. */
  async look(): Promise<Look> {
    const [head, last] = [await this.head(), this.#last];
    const isSame = last?.head.hash === head.hash;
    if (!isSame) this.#hashes = new Map();
    // MetaMask keeps what it has seen of a block's number, also once the chain has lost that block.
    // A request without a block makes it forget all below its head.
    if (!isSame && this.#mayBeCached) await this.rpc.maybe("eth_blockNumber");
    const isKnown = isSame && typeof this.#confirmations !== "string";
    const [found, later] = await Promise.all([
      isKnown ? last.confirmed : this.#confirmed(head),
      this.#later(head),
    ]);
    // A tag can be ahead of a head that was asked for earlier, or that a wallet has cached.
    const look = {
      head: found && found.number > head.number ? found : head,
      confirmed: found,
      later,
    };
    const before = last?.confirmed;
    if (before && before.number > (found?.number ?? -1) && (await this.has(before, look))) {
      look.confirmed = before;
    }
    return (this.#last = look);
  }

  async head(): Promise<Block> {
    const [head, facts] = [await this.block("latest"), this.facts];
    if (facts.head && head.number < facts.head.number && !facts.isDevelopment) {
      if (Date.now() - (facts.lowerSince ??= Date.now()) < LAG_MS) return facts.head;
    }
    facts.lowerSince = undefined;
    return (facts.head = head);
  }

  async block(which: number | string): Promise<Block> {
    return blockOf(await this.#fetch(which, false));
  }

  async transactionsIn(number: number): Promise<[BlockId, NodeTransaction[]]> {
    const block = await this.#fetch<NodeTransaction>(number, true);
    return [{ number, hash: block.hash }, block.transactions];
  }

  receipt(hash: Hash): Promise<RpcTransactionReceipt | null> {
    return this.rpc.ask("eth_getTransactionReceipt", hash);
  }

  code(address: Address, { number }: BlockId): Promise<Hex> {
    return this.rpc.ask("eth_getCode", address, toHex(number));
  }

  async nonce(account: Address, block: number): Promise<number> {
    return Number(await this.rpc.ask<Hex>("eth_getTransactionCount", account, toHex(block)));
  }

  /** The account's first nonce that is in no block, and the first that is not in the pool either. */
  async nonces(account: Address, { head }: Look): Promise<{ unmined: number; free: number }> {
    const [unmined, free] = await Promise.all([
      this.nonce(account, head.number),
      this.rpc.maybe<Hex>("eth_getTransactionCount", account, "pending"),
    ]);
    return { unmined, free: Math.max(unmined, Number(free ?? 0)) };
  }

  /** Whether a block is of the chain that `look` saw. */
  async has({ number, hash }: BlockId, { head, confirmed }: Look): Promise<boolean> {
    if (number > head.number) return false;
    const [seen, hashes] = [[head, confirmed].find((it) => it?.number === number), this.#hashes];
    if (seen) return seen.hash === hash;
    // A node may have dropped an old block, but no reorganisation reaches that.
    const fetch = async (): Promise<Hash> =>
      number < head.number - OLD_BLOCKS
        ? ((await this.rpc.maybe<BlockId>("eth_getBlockByNumber", toHex(number), false))?.hash ??
          hash)
        : (await this.block(number)).hash;
    const own = hashes.get(number) ?? (await fetch());
    if (isConfirmed({ number }, { confirmed })) hashes.set(number, own);
    return own === hash;
  }

  /** Throws what the next block would. Gives the block in which the call worked. */
  async trial(call: Call, { head, later }: Look): Promise<string> {
    try {
      await this.rpc.ask("eth_call", call, toHex(head.number));
      return toHex(head.number);
    } catch (error) {
      const isEarly = later && error instanceof Fault && error.revert;
      if (isEarly && (await this.rpc.maybe("eth_call", call, "pending"))) return "pending";
      throw error;
    }
  }

  async #fetch<Item>(which: number | string, isFull: boolean): Promise<NodeBlock<Item>> {
    const tag = typeof which === "number" ? toHex(which) : which;
    const block = await this.rpc.ask<NodeBlock<Item> | null>("eth_getBlockByNumber", tag, isFull);
    if (!block) throw new Fault("unclear", `the node does not have the block ${which}`);
    return block;
  }

  async #confirmed(head: Block): Promise<Block | undefined> {
    const depth = this.#confirmations;
    if (depth === 0) return head;
    if (typeof depth === "string") return this.#tagged(depth, head);
    if (depth) return head.number < depth ? undefined : this.block(head.number - depth);
    const [deep, final] = await Promise.all([
      this.#deep(head),
      this.rpc
        .once<NodeBlock<Hash>>("eth_getBlockByNumber", ["finalized", false])
        .then(blockOf)
        .catch(() => undefined),
    ]);
    return final && final.number > deep.number ? final : deep;
  }

  async #deep(head: Block): Promise<Block> {
    for (let depth = DEPTH.leastBlocks; ;) {
      const block = await this.block(Math.max(head.number - depth, 0));
      const age = head.timestamp - block.timestamp;
      if (age >= DEPTH.seconds || depth === DEPTH.mostBlocks || block.number === 0) return block;
      depth = Math.min(DEPTH.mostBlocks, Math.ceil((depth * DEPTH.seconds) / Math.max(age, 1)));
    }
  }

  /** MetaMask keeps a tag's block for ever, but it has never seen a call from a new sender. */
  async #tagged(tag: string, head: Block): Promise<Block> {
    const call = {
      ...(head.isArbitrum ? ARBITRUM_NUMBER : OWN_NUMBER),
      from: unique().slice(0, 42),
    };
    const [block, number] = await Promise.all([
      this.block(tag),
      this.rpc.maybe<Hex>("eth_call", call, tag).then(Number),
    ]);
    return number > block.number ? this.block(number).catch(() => block) : block;
  }

  async #later(head: Block): Promise<number | undefined> {
    const least = this.facts.isDevelopment ? 0 : IDLE_SECONDS;
    if (least && Date.now() / 1000 - head.timestamp < least) return undefined;
    const next = await this.rpc.maybe<NodeBlock<Hash>>("eth_getBlockByNumber", "pending", false);
    const time = Number(next?.timestamp);
    return time > head.timestamp + least ? time : undefined;
  }
}

export async function factsOf(rpc: Rpc): Promise<Facts> {
  const id = Number(await rpc.ask<Hex>("eth_chainId"));
  // Public nodes turn down a method that they lack in every way, also with status 500.
  const local = <T>(method: string): Promise<T | undefined> =>
    rpc.ask<T>(method).catch(() => undefined);
  const [genesis, metadata, automine] = await Promise.all([
    rpc.maybe<{ hash: Hash }>("eth_getBlockByNumber", "0x0", false),
    local<{ instanceId?: string; forkedNetwork?: object }>("hardhat_metadata"),
    DEVELOPMENT_CHAINS.includes(id) || local<boolean>("hardhat_getAutomine"),
  ]);
  const [instance, isFork] = [metadata?.instanceId, Boolean(metadata?.forkedNetwork)];
  const origin = { genesis: genesis?.hash, instance, isFork };
  return { id, origin, isDevelopment: automine === true };
}

export function isConfirmed(
  { number }: Pick<BlockId, "number">,
  { confirmed }: Pick<Look, "confirmed">,
): boolean {
  return confirmed !== undefined && number <= confirmed.number;
}

export function homeOf({ blockNumber, blockHash }: RpcTransactionReceipt): BlockId {
  return { number: Number(blockNumber), hash: blockHash };
}

/** Whether two addresses or hashes are the same, or both absent. */
export function same(one: string | null | undefined, other: string | null | undefined): boolean {
  return one?.toLowerCase() === other?.toLowerCase();
}

/** The first number above `low` of which `holds` is true, given that it is of `high`. */
export async function bisect(
  low: number,
  high: number,
  holds: (number: number) => Promise<boolean>,
): Promise<number> {
  while (high - low > 1) {
    const middle = Math.floor((low + high) / 2);
    if (await holds(middle)) high = middle;
    else low = middle;
  }
  return high;
}

function blockOf(block: NodeBlock<unknown>): Block {
  return {
    number: Number(block.number),
    hash: block.hash,
    timestamp: Number(block.timestamp),
    gasLimit: BigInt(block.gasLimit),
    baseFee: block.baseFeePerGas ? BigInt(block.baseFeePerGas) : undefined,
    isArbitrum: block.l1BlockNumber !== undefined,
  };
}
