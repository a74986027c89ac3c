// Looking after a transaction while it is in no block: sending it again, at a higher fee, or no more.

import {
  type Abi,
  type Address,
  type Hex,
  type RpcTransaction,
  formatTransaction,
  keccak256,
  serializeTransaction,
  toHex,
} from "viem";
import { type Wallet } from "./types.js";
import { ALREADY_SENT, Fault, HOPELESS, TOO_CHEAP, decodeRefusal } from "./errors.js";
import { type Look, type Network } from "./network.js";
import { type Entry, type Journal } from "./journal.js";
import { type Signer } from "./signer.js";

/** After this many blocks without the transaction, its tip is raised. */
const SLOW_BLOCKS = 2;
/** What one machine says about the sender's funds or nonces may be out of date. */
const TIMES_TO_BELIEVE = 3;
/** It is looked after with each block, but not more often than this, and at least that often. */
const [SHORTEST_WAIT_MS, LONGEST_WAIT_MS] = [1000, 10_000];
/** How long there must be no trace of a transaction before it is taken to be lost. */
const SILENCE_MS = 60_000;

export const UNANSWERED = "the wallet did not say whether it sent it, and it has not appeared";

/** What it takes to send for one account. */
export interface Sender {
  network: Network;
  journal: Journal;
  abi: Abi;
  account: Address;
  wallet: Wallet;
  /** Absent if the wallet signs. */
  signer: Signer | undefined;
}

export class Pusher {
  readonly #sender: Sender;
  #last = { time: 0, head: "" };
  /** The head's number at the first look after its fee was set. */
  #priced: number | undefined;
  /** Why the node did not take it the last time. */
  #objection = "";
  #hopelessTries = 0;
  #gapsSeen = 0;
  #filler: number | undefined;
  #silentSince: number | undefined;

  constructor(sender: Sender) {
    this.#sender = sender;
  }

  async push(entry: Entry, nonces: { unmined: number; free: number }, look: Look): Promise<void> {
    const [{ network, journal }, { unmined, free }] = [this.#sender, nonces];
    this.#priced ??= look.head.number;
    const waited = Date.now() - this.#last.time;
    const isNews = this.#last.head !== look.head.hash && waited >= SHORTEST_WAIT_MS;
    if (!isNews && !this.#objection && waited < LONGEST_WAIT_MS) return;
    if (waited > SILENCE_MS / 2) this.#silentSince = undefined;
    this.#last = { time: Date.now(), head: look.head.hash };

    const hash = entry.hashes.at(-1);
    const known =
      hash && (await network.rpc.ask<RpcTransaction | null>("eth_getTransactionByHash", hash));
    if (known && entry.nonce === undefined) {
      journal.change(entry, { nonce: Number(known.nonce), raw: signedBytes(known) });
      return;
    }
    const hasTrace = Boolean(known) || free > (entry.nonce ?? Math.max(unmined, entry.floor));
    this.#silentSince = hasTrace ? undefined : (this.#silentSince ?? Date.now());
    const end = hasTrace ? undefined : await this.#end(entry, look);
    if (end) return this.#drop(entry, end);
    // One that was undone is not sent again. But if it is back in the pool, it holds up the others.
    if ((entry.isUndone && !known) || !entry.raw) return;
    if (entry.fee) await this.#reprice(entry, unmined, free, look);
    else if (!hasTrace) await this.broadcast(entry, look);
  }

  /** Never fails for the node's sake, as the transaction may be out all the same. */
  async broadcast(entry: Entry, { head }: Look): Promise<void> {
    this.#last = { time: Date.now(), head: head.hash };

    const fault = await this.#send(entry.raw);
    const objection = fault?.message ?? "";
    this.#objection = ALREADY_SENT.test(objection) ? "" : objection;
    this.#hopelessTries = HOPELESS.test(objection) ? this.#hopelessTries + 1 : 0;
    if (this.#hopelessTries === TIMES_TO_BELIEVE) this.#drop(entry, { reason: objection });
    else if (this.#objection && !TOO_CHEAP.test(objection) && !HOPELESS.test(objection)) {
      const text = `The node does not take ${entry.name} (${objection}). Still trying.`;
      this.#sender.network.rpc.notice(text, entry.id);
    }
  }

  /** Why a transaction of which the node has no trace is to be given up, if it is. */
  async #end(entry: Entry, look: Look): Promise<Partial<Entry> | undefined> {
    const { network, abi, account } = this.#sender;
    const silence = Date.now() - Math.max(this.#silentSince ?? Infinity, entry.touched);
    const isLost = silence >= SILENCE_MS;
    if (entry.isUndone) {
      return isLost || network.facts.isDevelopment
        ? { reason: "the chain has undone it" }
        : undefined;
    }
    // A prompt can outlive its page, so only the person can say that no Ether will follow from it.
    const mayStillPay = BigInt(entry.value) > 0n && !entry.reason;
    if (isLost && entry.status === "signing" && !mayStillPay) {
      return { reason: entry.reason ? `${UNANSWERED} (${entry.reason})` : UNANSWERED };
    }
    if (isLost && entry.status === "pending" && !entry.raw && entry.floor > entry.expected) {
      return { reason: "it has not appeared, and a later transaction of this account has" };
    }
    if (!look.confirmed) return undefined;
    const call = { from: account, to: entry.to, data: entry.data, value: entry.value };
    const revertOf = (trial: Promise<unknown>): Promise<Hex | undefined> =>
      trial.then(
        () => undefined,
        (error: unknown) => (error instanceof Fault ? error.revert : Promise.reject(error)),
      );
    const revert =
      (await revertOf(network.trial(call, look))) &&
      (await revertOf(network.rpc.ask("eth_call", call, toHex(look.confirmed.number))));
    return revert && { reason: decodeRefusal(revert, abi).message, revert };
  }

  async #reprice(entry: Entry, unmined: number, free: number, look: Look): Promise<void> {
    const { journal, signer } = this.#sender;
    await this.#closeGap(entry, unmined, free, look);
    const isSlow = look.head.number >= (this.#priced ?? Infinity) + SLOW_BLOCKS;
    // What another program has sent with this key is not ours to push out.
    const isPassedOver = /replace/i.test(this.#objection)
      ? entry.hashes.length > 1
      : TOO_CHEAP.test(this.#objection) || (isSlow && unmined === entry.nonce);
    const version = await signer?.reprice(entry, isPassedOver, look);
    if (version) this.#priced = undefined;
    const saved = journal.change(entry, version ?? {});
    if (saved) await this.broadcast(saved, look);
  }

  /** If an earlier transaction of the account has left the pool, one that does nothing takes its nonce. */
  async #closeGap(entry: Entry, unmined: number, free: number, look: Look): Promise<void> {
    const { network, signer, account } = this.#sender;
    this.#gapsSeen = free < (entry.nonce ?? 0) ? this.#gapsSeen + 1 : 0;
    if (this.#gapsSeen >= TIMES_TO_BELIEVE) this.#filler = free;
    if (this.#filler === undefined || this.#filler < unmined || !signer) return;
    const nothing = { to: account, data: "0x", value: "0x0" } as const;
    const gas = await network.rpc.ask<Hex>("eth_estimateGas", { ...nothing, from: account });
    const terms = { ...nothing, gas, nonce: this.#filler };
    await this.#send((await signer.sign(terms, 0n, undefined, look)).raw);
  }

  async #send(raw: Hex | undefined): Promise<Fault | undefined> {
    const { network, wallet } = this.#sender;
    try {
      await network.rpc.askOf(wallet.request?.bind(wallet), "eth_sendRawTransaction", [raw]);
      return undefined;
    } catch (error) {
      if (error instanceof Fault) return error;
      throw error;
    }
  }

  #drop(entry: Entry, why: Partial<Entry>): void {
    this.#sender.journal.change(entry, { ...why, status: "dropped", touched: Date.now() });
  }
}

/** With these, a wallet's transaction can be sent again should the pool lose it. */
function signedBytes(known: RpcTransaction): Hex | undefined {
  try {
    const transaction = formatTransaction(known);
    const raw = serializeTransaction({ ...transaction, data: known.input } as never);
    return keccak256(raw) === known.hash ? raw : undefined;
  } catch {
    // It is of a type that only its chain has.
    return undefined;
  }
}
