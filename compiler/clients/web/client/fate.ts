// What has become of a transaction.
//
// A missing receipt proves nothing: receipts lag, and a wallet changes the hash when it speeds a
// transaction up. What counts is the transaction that a block holds for the account's nonce.

import { type Abi, type Address, type Hash, type RpcTransactionReceipt, getAddress } from "viem";
import { type BlockId, type NodeTransaction } from "./types.js";
import { Fault, decodeRefusal } from "./errors.js";
import { type Look, type Network, bisect, homeOf, isConfirmed, same } from "./network.js";
import { type Entry } from "./journal.js";

/** Every node has the state of this many blocks. */
const RECENT_BLOCKS = 64;
/** Without old state, this many blocks after the sending are read. */
const SEARCHED_BLOCKS = 128;
/** How many of a wallet's nonces are searched in one look. */
const SEARCHED_NONCES = 8;

export const TAKEN = "another transaction of this account took its nonce";
const CANCELLED = "it was cancelled in the wallet";
const FORGOTTEN =
  "its nonce went to a transaction that the node no longer shows, which may be this one at another fee";

export class Fates {
  readonly #network: Network;
  readonly #account: Address;
  readonly #abi: Abi;
  readonly receipts = new Map<Hash, RpcTransactionReceipt>();

  constructor(network: Network, account: Address, abi: Abi) {
    this.#network = network;
    this.#account = account;
    this.#abi = abi;
  }

  /**
   * What is new about an entry that is in no block. `used` is the account's first unused nonce, and
   * `claimed` are the hashes of the journal's other entries.
   */
  async of(entry: Entry, used: number, claimed: Hash[], look: Look): Promise<Partial<Entry>> {
    const first = entry.nonce ?? entry.floor;
    // The newest is asked for in any case, since a receipt is what moves MetaMask's head on.
    for (const hash of [...entry.hashes].reverse().slice(0, used > first ? Infinity : 1)) {
      const fate = await this.#byReceipt(entry, hash, look);
      if (fate) return fate;
    }
    let floor = entry.floor;
    const end = Math.min(used, first + (entry.nonce === undefined ? SEARCHED_NONCES : 1));
    for (let nonce = first; nonce < end; nonce++) {
      const [block, found, isForgotten] = await this.#holder(nonce, entry.since, look);
      const isOwn = found && entry.hashes.includes(found.hash);
      if (found && (isOwn || (says(found, entry) && !claimed.includes(found.hash)))) {
        const hashes = isOwn ? entry.hashes : [...entry.hashes, found.hash];
        const fate = await this.#byReceipt(entry, found.hash, look);
        return { status: "pending", nonce, hashes, reason: undefined, ...fate };
      }
      if (!found && !isConfirmed(block, look)) break;
      const isCancel = found && same(found.to, this.#account) && found.input === "0x" && !entry.fee;
      if (entry.nonce !== undefined || isForgotten || (isCancel && nonce === entry.expected)) {
        const reason = isForgotten ? FORGOTTEN : isCancel ? CANCELLED : TAKEN;
        return entry.status === "dropped" ? { block } : { status: "replaced", block, reason };
      }
      if (floor === nonce && isConfirmed(block, look)) floor++;
    }
    return { floor };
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
      return { ...fate, status: "mined", contractAddress };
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

  /** The block that used a nonce, its transaction, and whether the node has forgotten where that is. */
  async #holder(
    nonce: number,
    since: number,
    { head }: Look,
  ): Promise<[BlockId, NodeTransaction | undefined, boolean]> {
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
    if (found || !isPruned) return [block, found, false];
    for (let early = since + 1; early < Math.min(since + SEARCHED_BLOCKS, number); early++) {
      const [block, found] = await search(early);
      if (found) return [block, found, false];
    }
    return [block, undefined, true];
  }
}

/** A wallet may append to the data, to say which app it came from. */
function says({ to, input, value }: NodeTransaction, entry: Entry): boolean {
  const hasData = input.toLowerCase().startsWith(entry.data.toLowerCase());
  return same(to, entry.to) && hasData && BigInt(value) === BigInt(entry.value);
}
