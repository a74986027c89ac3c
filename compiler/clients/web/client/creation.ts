// How a contract was created. The same code can stand over any storage, so only its constructor tells.
//
// Nothing is replayed, and no log or getter is believed: a rigged factory can tell a replay from the
// real run. Prisma's code cannot remove itself, so one genuine creation settles the matter.

import {
  type Address,
  type Hash,
  type Hex,
  type RpcTransactionReceipt,
  getAddress,
  getContractAddress,
  toHex,
} from "viem";
import { type BlockId, type NodeTransaction, type Pin } from "./types.js";
import { Fault } from "./errors.js";
import { type Block, type Network, bisect, homeOf, same } from "./network.js";

/** Creation nests this deep at most. */
const MAX_FACTORIES = 4;
const MAX_CHILDREN = 100_000;
/** How much is read in search of a deployment, if the node has no old state. */
const SCAN = { blocks: 1024, transactions: 20_000, atOnce: 8 };

/** What is known of a creation. */
export interface Finding {
  isGenuine: boolean;
  /** Absent if its factory vouches for it, and the transaction was not found. */
  deployment?: { hash: Hash; block: BlockId };
}

/** The creation codes that are genuine for an address, and how many factories lie below it. */
interface Quest {
  address: Address;
  codes: string[];
  /** The factories that make only those. */
  makers: string[];
  depth: number;
}

interface Frame {
  type: string;
  to?: Address;
  input: Hex;
  error?: string;
  calls?: Frame[];
}

interface Creation {
  address: Address;
  code: string;
}

export class Inquiry {
  readonly #network: Network;
  /** Only the chain up to this block counts. */
  readonly #confirmed: Block;
  readonly #factories: string[];
  readonly #vouched = new Map<string, boolean>();

  constructor(network: Network, confirmed: Block, factories: readonly Hex[]) {
    this.#network = network;
    this.#confirmed = confirmed;
    this.#factories = factories.map(digitsOf);
  }

  /** The contracts that a transaction has made, or may have. */
  async childrenOf(
    transaction: NodeTransaction,
    receipt: RpcTransactionReceipt,
  ): Promise<Address[]> {
    const traced = await this.#traced(transaction.hash);
    const made = [...plainCreations(transaction), ...(traced ?? [])].map(({ address }) => address);
    const factory = transaction.to ?? receipt.contractAddress;
    if (!traced && factory) {
      const { number } = homeOf(receipt);
      const nonceAt = (block: number): Promise<number> =>
        this.#network.rpc.maybe("eth_getTransactionCount", factory, toHex(block)).then(Number);
      const [before, after] = await Promise.all([nonceAt(number - 1), nonceAt(number)]);
      for (let nonce = before; nonce < after; nonce++) made.push(childOf(factory, nonce));
    }
    return [...new Set(made.map((address) => getAddress(address)))];
  }

  /** `builds` are the pins whose code the address has. Gives nothing if it cannot be found out. */
  async check(
    address: Address,
    builds: Pin[],
    hints: { hash?: Hash | undefined; block?: number | undefined },
  ): Promise<Finding | undefined> {
    const makesOnly = (factory: string, pin: Pin): boolean => {
      const [creation, deployed] = [digitsOf(pin.creation), digitsOf(pin.deployed)];
      const copies = occurrences(creation, factory);
      // Otherwise it has a second child, with the same code behind another constructor.
      return (
        copies > 0 && occurrences(deployed, factory) === copies * occurrences(deployed, creation)
      );
    };
    const makers = this.#factories.filter((factory) =>
      builds.some((pin) => makesOnly(factory, pin)),
    );
    const quest = {
      address,
      codes: builds.map(({ creation }) => digitsOf(creation)),
      makers,
      depth: 0,
    };
    const hinted = hints.hash && (await this.#byHash(quest, hints.hash));
    const isPast = hints.block !== undefined && hints.block <= this.#confirmed.number;
    const inBlock = !hinted && isPast && (await this.#inBlock(quest, Number(hints.block), false));
    return hinted || inBlock || this.#find(quest);
  }

  async #find(quest: Quest): Promise<Finding | undefined> {
    const { rpc } = this.#network;
    // The oldest block that is known to have the code, and whether the one before it has none.
    let [oldest, isFirst] = [this.#confirmed.number, true];
    const hasCode = async (number: number): Promise<boolean> => {
      const code = await rpc.maybe<Hex>("eth_getCode", quest.address, toHex(number));
      if (code === undefined || code === "0x") isFirst = code === "0x";
      return code !== undefined && code !== "0x";
    };
    let low = oldest - 1;
    for (let step = 2; low >= 0 && (await hasCode(low)); step *= 2) {
      [oldest, low] = [low, low === 0 ? -1 : Math.max(low - step, 0)];
    }
    oldest = await bisect(low, oldest, hasCode);
    if (isFirst) return this.#inBlock(quest, oldest, true);
    const told = await this.#optional<{ hash: Hash }>("ots_getContractCreator", quest.address);
    return (told && (await this.#byHash(quest, told.hash))) ?? this.#scan(quest, oldest);
  }

  async #scan(quest: Quest, newest: number): Promise<Finding | undefined> {
    const end = Math.max(newest - SCAN.blocks, 0);
    for (let [top, seen] = [newest, 0]; top > end && seen < SCAN.transactions; top -= SCAN.atOnce) {
      const numbers = Array.from({ length: Math.min(SCAN.atOnce, top - end) }, (_, it) => top - it);
      const blocks = await Promise.all(numbers.map((number) => this.#transactionsIn(number)));
      if (blocks.includes(undefined)) return undefined;
      for (const transaction of blocks.flatMap((all) => all ?? [])) {
        const finding = await this.#judge(quest, transaction, false);
        if (finding) return finding;
        if (transaction.to && (await this.#vouches(transaction.to, quest)))
          return { isGenuine: true };
        seen++;
      }
    }
    return undefined;
  }

  async #inBlock(quest: Quest, number: number, isSure: boolean): Promise<Finding | undefined> {
    const transactions = (await this.#transactionsIn(number)) ?? [];
    for (const isThorough of isSure ? [false, true] : [false]) {
      for (const transaction of transactions) {
        const finding = await this.#judge(quest, transaction, isThorough);
        if (finding) return finding;
      }
    }
    return undefined;
  }

  async #byHash(quest: Quest, hash: Hash): Promise<Finding | undefined> {
    const transaction = await this.#network.rpc.maybe<NodeTransaction>(
      "eth_getTransactionByHash",
      hash,
    );
    return transaction && this.#judge(quest, transaction, true);
  }

  /** Unless it `isThorough`, a transaction that is not plainly the creation costs no request. */
  async #judge(
    quest: Quest,
    transaction: NodeTransaction,
    isThorough: boolean,
  ): Promise<Finding | undefined> {
    const isSought = ({ address }: Creation): boolean => same(address, quest.address);
    let creations = plainCreations(transaction).filter(isSought);
    if (creations.length === 0 && !isThorough) return undefined;
    const { hash } = transaction;
    const receipt = await this.#network.receipt(hash);
    if (!receipt) {
      // Only its constructor can have left code at the address that a sender's nonce gives.
      return transaction.to || creations.length === 0
        ? undefined
        : this.#unreceipted(quest, transaction);
    }
    const [block, head] = [homeOf(receipt), this.#confirmed];
    const look = { head, confirmed: head, later: undefined };
    if (Number(receipt.status) !== 1 || !(await this.#network.has(block, look))) return undefined;
    const deployment = { hash, block };
    if (creations.length === 0) {
      const traced = await this.#traced(hash);
      creations = traced?.filter(isSought) ?? [];
      if (traced && creations.length === 0) return undefined;
    }
    if (creations.length > 0) {
      return { isGenuine: creations.every(({ code }) => isGenuine(quest, code)), deployment };
    }
    const involved = [
      transaction.to,
      receipt.contractAddress,
      ...receipt.logs.map((it) => it.address),
    ];
    for (const factory of involved) {
      if (factory && (await this.#vouches(factory, quest))) return { isGenuine: true, deployment };
    }
    return undefined;
  }

  /** A node may keep a block for longer than its receipts, or give those late. */
  async #unreceipted(quest: Quest, transaction: NodeTransaction): Promise<Finding | undefined> {
    const { hash, input, blockNumber } = transaction;
    if (!blockNumber || Number(blockNumber) > this.#confirmed.number) return undefined;
    const [block, all] = await this.#network.transactionsIn(Number(blockNumber));
    const finding = { isGenuine: isGenuine(quest, digitsOf(input)), deployment: { hash, block } };
    return all.some((it) => it.hash === hash) ? finding : undefined;
  }

  /** Whether an account made the contract, and is itself a genuine factory of nothing else like it. */
  async #vouches(factory: Address, quest: Quest): Promise<boolean> {
    if (quest.makers.length === 0 || quest.depth === MAX_FACTORIES) return false;
    const key = `${factory} ${quest.address}`.toLowerCase();
    if (!this.#vouched.has(key)) {
      let nonce = await this.#network.nonce(factory, this.#confirmed.number);
      const lowest = Math.max(nonce - MAX_CHILDREN, 1);
      do nonce--;
      while (nonce >= lowest && !same(childOf(factory, nonce), quest.address));
      const codes = quest.makers;
      const makers = this.#factories.filter((it) =>
        codes.some((code) => it !== code && it.includes(code)),
      );
      const above = { address: factory, codes, makers, depth: quest.depth + 1 };
      this.#vouched.set(key, nonce >= lowest && (await this.#find(above))?.isGenuine === true);
    }
    return this.#vouched.get(key) === true;
  }

  /** The creations that lasted: one that was reverted may have made way for a rigged one. */
  async #traced(hash: Hash): Promise<Creation[] | undefined> {
    const creationsIn = ({ type, to, input, error, calls = [] }: Frame): Creation[] => {
      const own = /^create/i.test(type) && to ? [{ address: to, code: digitsOf(input) }] : [];
      return error ? [] : [...own, ...calls.flatMap(creationsIn)];
    };
    const trace = await this.#optional<Frame>("debug_traceTransaction", hash, {
      tracer: "callTracer",
    });
    return trace?.type ? creationsIn(trace) : undefined;
  }

  /** For a method that most nodes lack, and turn down in any way. */
  async #optional<T>(method: string, ...params: unknown[]): Promise<T | undefined> {
    return this.#network.rpc.maybe<T>(method, ...params).catch((error: unknown) => {
      return error instanceof Fault ? undefined : Promise.reject(error);
    });
  }

  async #transactionsIn(number: number): Promise<NodeTransaction[] | undefined> {
    type Full = { transactions: NodeTransaction[] };
    return (await this.#network.rpc.maybe<Full>("eth_getBlockByNumber", toHex(number), true))
      ?.transactions;
  }
}

/** What a deployment makes, or a call of the usual CREATE2 proxy, whose data is a salt and the code. */
function plainCreations({ from, to, nonce, input }: NodeTransaction): Creation[] {
  if (!to) return [{ address: childOf(from, Number(nonce)), code: digitsOf(input) }];
  if (input.length <= 66) return [];
  const [salt, bytecode] = [input.slice(0, 66) as Hex, `0x${input.slice(66)}` as const];
  const address = getContractAddress({ opcode: "CREATE2", from: to, salt, bytecode });
  return [{ address, code: digitsOf(bytecode) }];
}

/** The arguments of `init` follow the code. */
function isGenuine({ codes }: Quest, code: string): boolean {
  return codes.some((genuine) => code.startsWith(genuine));
}

function childOf(from: Address, nonce: number): Address {
  return getContractAddress({ from, nonce: BigInt(nonce) });
}

function digitsOf(hex: string): string {
  return hex.slice(2).toLowerCase();
}

function occurrences(part: string, whole: string): number {
  return whole.split(part).length - 1;
}
