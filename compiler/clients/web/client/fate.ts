// What has become of a transaction.
//
// A missing receipt proves nothing: receipts lag, and a wallet changes the hash when it speeds a
// transaction up. What counts is the transaction that a block holds for the account's nonce.

import {
  type Abi,
  type Address,
  type Hash,
  type RpcTransactionReceipt,
  getAddress,
  toEventSelector,
} from "viem";
import { type BlockId, type NodeTransaction } from "./types.js";
import { Fault, decodeRefusal } from "./errors.js";
import { type Look, type Network, bisect, homeOf, isConfirmed, same } from "./network.js";
import { type Entry, isSought } from "./journal.js";

/** Every node has the state of this many blocks. */
const RECENT_BLOCKS = 64;
/** Without old state, this many blocks after the sending are read. */
const SEARCHED_BLOCKS = 128;
/** How many of a wallet's nonces are searched in one look. */
const SEARCHED_NONCES = 8;
/** For so long, a node must keep to what is unlikely. */
const DOUBT_MS = 30_000;

const STARTED = toEventSelector("Started(uint64)");

export const TAKEN = "another transaction of this account took its nonce";
const CANCELLED = "it was cancelled in the wallet";
const FORGOTTEN =
  "its nonce went to a transaction that the node no longer shows, which may be this one at another fee";

export class Fates {
  readonly #network: Network;
  readonly #account: Address;
  readonly #abi: Abi;
  readonly receipts = new Map<Hash, RpcTransactionReceipt>();
  /** Since when each block has seemed to use a nonce without a transaction. */
  readonly #doubts = new Map<string, number>();

  constructor(network: Network, account: Address, abi: Abi) {
    this.#network = network;
    this.#account = account;
    this.#abi = abi;
  }

  /**
   * What is new about an entry that is in no block. `used` is the account's first unused nonce, and
   * `others` are the journal's other entries.
   */
  async of(entry: Entry, used: number, others: Entry[], look: Look): Promise<Partial<Entry>> {
    const claimed = others.flatMap(({ hashes }) => hashes);
    const first = entry.nonce ?? entry.floor;
    // The newest is asked for in any case, since a receipt is what moves MetaMask's head on.
    for (const hash of [...entry.hashes].reverse().slice(0, used > first ? Infinity : 1)) {
      const fate = await this.#byReceipt(entry, hash, look);
      if (fate) return fate;
    }
    let floor = entry.floor;
    const end = Math.min(used, first + (entry.nonce === undefined ? SEARCHED_NONCES : 1));
    for (let nonce = first; nonce < end; nonce++) {
      const holder = await this.#holder(nonce, entry.since, look);
      if (!holder) break;
      const [block, found, isForgotten] = holder;
      const isOwn = found && entry.hashes.includes(found.hash);
      if (found && (isOwn || (says(found, entry) && !claimed.includes(found.hash)))) {
        const hashes = isOwn ? entry.hashes : [...entry.hashes, found.hash];
        const fate = await this.#byReceipt(entry, found.hash, look);
        return { status: "pending", nonce, hashes, reason: undefined, ...fate };
      }
      if (!found && !isConfirmed(block, look)) break;
      const isCancel = found && same(found.to, this.#account) && found.input === "0x" && !entry.fee;
      // With several prompts open at once, the wallet may have cancelled any of them.
      const isOwnCancel =
        isCancel && nonce === entry.expected && !others.some((it) => mayHave(it, nonce));
      if (entry.nonce !== undefined || isForgotten || isOwnCancel) {
        const reason = isForgotten ? FORGOTTEN : isCancel ? CANCELLED : TAKEN;
        return entry.status === "dropped" ? { block } : { status: "replaced", block, reason };
      }
      if (floor === nonce && isConfirmed(block, look)) floor++;
    }
    return { floor };
  }

  /**
   * Whether a block has really used a nonce without a transaction, as EIP-7702 allows. More often
   * a machine is on another branch, or anvil is mining and gives the next state too early.
   */
  #isSure(nonce: number, { hash }: BlockId): boolean {
    const key = `${nonce} ${hash}`;
    const since = this.#doubts.get(key) ?? Date.now();
    this.#doubts.set(key, since);
    return Date.now() - since > DOUBT_MS;
  }

  async #byReceipt(entry: Entry, hash: Hash, look: Look): Promise<Partial<Entry> | undefined> {
    const receipt = await this.#network.receipt(hash);
    if (!receipt?.blockNumber || !(await this.#network.has(homeOf(receipt), look)))
      return undefined;
    this.receipts.set(hash, receipt);
    const hashes = [...entry.hashes.filter((other) => other !== hash), hash];
    const fate = { hashes, block: homeOf(receipt), reason: undefined };
    if (Number(receipt.status) === 1) {
      const contractAddress = receipt.contractAddress
        ? getAddress(receipt.contractAddress)
        : undefined;
      const instance = entry.isStart ? startedIn(receipt, entry.to) : entry.instance;
      return { ...fate, status: "mined", contractAddress, instance };
    }
    // A receipt holds no reason, but another try usually has the same.
    const call = { from: this.#account, to: entry.to, data: entry.data, value: entry.value };
    const revert = await this.#network.rpc.ask("eth_call", call, receipt.blockNumber).then(
      () => undefined,
      (error: unknown) => (error instanceof Fault ? error.revert : Promise.reject(error)),
    );
    const reason = revert
      ? decodeRefusal(revert, this.#abi).message
      : `transaction ${hash} reverted`;
    return { ...fate, status: "reverted", reason, revert };
  }

  /**
   * The block that used a nonce, its transaction, and whether the node has forgotten where that is.
   * Gives nothing while that is in doubt.
   */
  async #holder(
    nonce: number,
    since: number,
    { head }: Look,
  ): Promise<[BlockId, NodeTransaction | undefined, boolean] | undefined> {
    const network = this.#network;
    const search = async (number: number): Promise<[BlockId, NodeTransaction | undefined]> => {
      const [block, all] = await network.transactionsIn(number);
      return [block, all.find((it) => same(it.from, this.#account) && Number(it.nonce) === nonce)];
    };
    let isPruned = false;
    const number = await bisect(since, head.number, async (number) => {
      try {
        return (await network.nonce(this.#account, number)) > nonce;
      } catch (error) {
        const isOld = number < head.number - RECENT_BLOCKS && error instanceof Fault;
        if (!isOld || error.kind === "busy" || error.kind === "away") throw error;
        isPruned = true;
        return false;
      }
    });
    const [block, found] = await search(number);
    if (found) return [block, found, false];
    if (!isPruned) return this.#isSure(nonce, block) ? [block, undefined, false] : undefined;
    for (let early = since + 1; early < Math.min(since + SEARCHED_BLOCKS, number); early++) {
      const [block, found] = await search(early);
      if (found) return [block, found, false];
    }
    return [block, undefined, true];
  }
}

function mayHave(entry: Entry, nonce: number): boolean {
  if (entry.nonce !== undefined) return entry.nonce === nonce;
  if (entry.status === "replaced") return entry.expected === nonce;
  return isSought(entry) && entry.expected <= nonce;
}

function startedIn({ logs, transactionHash }: RpcTransactionReceipt, contract?: Address): number {
  const log = logs.find(({ address, topics }) => same(address, contract) && topics[0] === STARTED);
  if (!log) throw new Fault("unclear", `the receipt of ${transactionHash} lacks its logs`);
  return Number(log.topics[1]);
}

/** A wallet may append to the data, to say which app it came from. */
function says({ to, input, value }: NodeTransaction, entry: Entry): boolean {
  const hasData = input.toLowerCase().startsWith(entry.data.toLowerCase());
  return same(to, entry.to) && hasData && BigInt(value) === BigInt(entry.value);
}
