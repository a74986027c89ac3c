// Seeing a party's transactions through. Nothing is sent before the journal has it.

import {
  type Hash,
  type Hex,
  type RpcTransactionReceipt,
  type TransactionReceipt,
  formatTransactionReceipt,
  toHex,
} from "viem";
import { type Store } from "./types.js";
import {
  ALREADY_SENT,
  Fault,
  Refusal,
  decodeRefusal,
  explain,
  faultOf,
  refusing,
} from "./errors.js";
import { type Look, isConfirmed } from "./network.js";
import { type Entry, type Parcel, counts, hasFailed, isOpen, isSought } from "./journal.js";
import { least, most } from "./signer.js";
import { Fates, TAKEN } from "./fate.js";
import { Pusher, type Sender } from "./pusher.js";

/** The most gas that a transaction may have, by EIP-7825. */
const MAX_GAS = 1n << 24n;
/** A reorganisation can move a transaction somewhat below the block that it was made on. */
const SLACK_BLOCKS = 8;
/** How often an open prompt is noted in the journal, so that other processes wait for it too. */
const HEARTBEAT_MS = 15_000;

const UNDECIDED: Partial<Entry> = {
  block: undefined,
  isConfirmed: undefined,
  contractAddress: undefined,
  reason: undefined,
  revert: undefined,
  isOver: undefined,
};

/** The ids of the entries that this process waits for, and of those whose wallet it is asking. */
const busy = new WeakMap<Store, { awaited: Set<string>; asking: Set<string> }>();

/** "mined" is enough for a caller that goes on looking after the transaction. */
export type Goal = "mined" | "confirmed";

export type Filter = (entry: Entry) => boolean;

/** A nonce, and the dropped transaction that had it. */
interface Choice {
  nonce: number;
  rival: Entry | undefined;
}

/** A transaction came to nothing, and the contract is not the cause. */
export class Undelivered extends Error {
  override name = "Undelivered";
  readonly entry: Entry;

  constructor(entry: Entry) {
    const which = entry.hashes.length > 0 ? `transaction ${entry.hashes.at(-1)}` : entry.name;
    super(`${which} was ${entry.status}: ${entry.reason}`);
    this.entry = entry;
  }
}

export class TransactionManager {
  readonly #sender: Sender;
  readonly #fates: Fates;
  readonly #pushers = new Map<string, Pusher>();
  /** Why the wallet refused each entry that it did. */
  readonly #faults = new Map<string, Fault>();
  readonly #awaited: Set<string>;
  readonly #asking: Set<string>;
  /** Ends when the wallet that was last asked has answered. */
  #answer: Promise<void> | undefined;

  constructor(sender: Sender) {
    const { store } = sender.journal;
    const sets = busy.get(store) ?? { awaited: new Set(), asking: new Set() };
    busy.set(store, sets);
    this.#sender = sender;
    this.#fates = new Fates(sender.network, sender.account, sender.abi);
    this.#awaited = sets.awaited;
    this.#asking = sets.asking;
  }

  /**
   * Gets a message as far as `goal`. If a process ended before it learnt what became of the same
   * message, that transaction is the one. `permit` gives a look at which the node may see it.
   */
  async deliver(
    parcel: Parcel,
    goal: Goal,
    permit: () => Promise<Look | undefined>,
  ): Promise<TransactionReceipt> {
    const { network, journal } = this.#sender;
    const orphan = (): Entry | undefined =>
      journal
        .entries(parcel.scope)
        .find(
          (it) =>
            counts(it) &&
            !(it.isReported || it.isUndone || this.#awaited.has(it.id)) &&
            journal.meansTheSame(it.data, parcel.data) &&
            it.value === parcel.value,
        );
    for (;;) {
      const earlier = orphan();
      if (earlier)
        network.rpc.notice(`The same ${parcel.name} was sent before, so that one counts.`);
      const entry =
        earlier ??
        (await network.rpc.until(async () => {
          const look = await permit();
          return look && this.dispatch(parcel, look);
        }));
      try {
        return await this.outcome(entry, goal);
      } catch (error) {
        if (!(error instanceof Undelivered)) throw error;
        const isDisplaced = entry.fee && error.entry.reason === TAKEN;
        if (!isDisplaced && !(earlier && error.entry.isUndone)) throw error;
      }
    }
  }

  /** Tries a message, records it and sends it. Gives nothing if the journal has moved on meanwhile. */
  async dispatch(parcel: Parcel, look: Look, isWanted = () => true): Promise<Entry | undefined> {
    const { network, journal, account, signer, abi } = this.#sender;
    const call = { from: account, to: parcel.to, data: parcel.data, value: parcel.value };
    const closed = new Set(journal.entries().flatMap((it) => (isOpen(it) ? [] : it.id)));
    const [block, { unmined, free }] = await Promise.all([
      network.trial(call, look).catch(refusing(abi)),
      network.nonces(account, look),
    ]);
    const estimate = await network.rpc
      .ask<Hex>("eth_estimateGas", call, ...(block === "pending" ? [block] : []))
      .then(BigInt, refusing(abi));
    const gas = toHex(gasLimitOf(estimate, look.head.gasLimit));
    const since = Math.max((look.confirmed?.number ?? 0) - SLACK_BLOCKS, 0);
    const draft = { ...parcel, gas, since, floor: unmined, expected: free };

    const choose = (): Choice => this.#nonce(unmined, free, closed);
    let nonce, rival, version;
    // Another of the party's transactions may take the nonce while this one is signed.
    do {
      ({ nonce, rival } = choose());
      version = await signer?.sign({ ...draft, nonce }, estimate, rival?.fee, look);
    } while (version && choose().nonce !== nonce);
    if (!isWanted()) return undefined;
    const entry = journal.add(
      version
        ? { ...draft, ...version, nonce, status: "pending" }
        : { ...draft, hashes: [], status: "signing" },
    );
    this.#awaited.add(entry.id);
    if (!version) {
      this.#answer = this.#ask(entry, rival && nonce);
      return entry;
    }
    try {
      network.rpc.notice(`Sending ${entry.name} as ${version.hashes[0]}.`);
      await this.#pusherOf(entry).broadcast(entry, look);
      return entry;
    } catch (error) {
      this.#awaited.delete(entry.id);
      throw error;
    }
  }

  /** Waits until the transaction has come as far as `goal`, or throws why it has failed. */
  async outcome(sent: Entry, goal: Goal): Promise<TransactionReceipt> {
    const { network, journal, abi } = this.#sender;
    this.#awaited.add(sent.id);
    try {
      if (this.#asking.has(sent.id)) await network.rpc.pause(this.#answer);
      const [entry, receipt] = await network.rpc.until(
        async (): Promise<[Entry, RpcTransactionReceipt?] | undefined> => {
          if (!this.#faults.has(sent.id))
            await this.review(sent.scope, await network.look(), ({ id }) => id === sent.id);
          const entry = journal.current(sent);
          // A failure invites another try, so it counts only once no reorganisation can reverse it.
          if (entry.status !== "mined") return hasFailed(entry) ? [entry] : undefined;
          if (goal === "confirmed" && !entry.isConfirmed) return undefined;
          const hash = entry.hashes.at(-1) as Hash;
          const receipt = this.#fates.receipts.get(hash) ?? (await network.receipt(hash));
          return receipt ? [entry, receipt] : undefined;
        },
        () => false,
      );
      journal.change(journal.current(entry), { isReported: true });
      if (receipt) return formatTransactionReceipt(receipt);
      if (entry.revert) throw decodeRefusal(entry.revert, abi);
      if (entry.status === "reverted") throw new Refusal(String(entry.reason));
      throw this.#faults.get(entry.id) ?? new Undelivered(entry);
    } finally {
      this.#awaited.delete(sent.id);
      this.#fates.receipts.delete(journal.current(sent).hashes.at(-1) as Hash);
    }
  }

  /**
   * Makes the journal agree with the chain, and pushes what is in no block. That includes those of
   * other instances, whose nonces may come first, unless this process waits for them elsewhere.
   */
  async review(scope: string, look: Look, isOwn: Filter = () => true): Promise<void> {
    const { network, journal, account } = this.#sender;
    await this.#verify(scope, look);
    const sought = journal
      .entries(scope)
      .filter((it) => isSought(it) && (isOwn(it) || !this.#awaited.has(it.id)));
    if (sought.length === 0) return;
    const { head, confirmed = head } = look;
    const [nonces, settled] = await Promise.all([
      network.nonces(account, look),
      confirmed.hash === head.hash ? 0 : network.nonce(account, confirmed.number),
    ]);
    const used = Math.max(nonces.unmined, settled);
    for (const entry of sought.reverse()) {
      const others = journal.entries().filter(({ id }) => id !== entry.id);
      const news = await this.#fates.of(entry, used, others, look);
      // Once another transaction has its nonce, a silent wallet may have sent it in vain.
      const isPrompting = this.#asking.has(entry.id) && entry.floor <= entry.expected;
      if (isPrompting && Date.now() - entry.touched > HEARTBEAT_MS) {
        news.touched = Date.now();
      }
      if (news.block && isConfirmed(news.block, look)) news.isConfirmed = true;
      if (news.status === "mined") news.isUndone = undefined;
      // The pin is tied to the contract before the journal says that there is one.
      if (news.contractAddress && news.block && entry.pin) {
        const hash = news.hashes?.at(-1);
        journal.join(news.contractAddress, { pin: entry.pin, block: news.block, hash });
      }
      const known = journal.change(entry, news);
      if (!known || !isOpen(known)) continue;
      if (used <= (known.nonce ?? used)) await this.#pusherOf(known).push(known, nonces, look);
      if (Date.now() - known.touched > 2 * HEARTBEAT_MS)
        network.rpc.notice(waitingFor(known), known.id);
    }
  }

  /** Notes that somebody has seen the outcomes of these. */
  report(scope: string, isOwn: Filter): void {
    const { journal } = this.#sender;
    for (const entry of journal.entries(scope).filter(isOwn)) {
      if (entry.block && !this.#awaited.has(entry.id)) journal.change(entry, { isReported: true });
    }
  }

  /** Reopens the entries whose blocks the chain has lost. */
  async #verify(scope: string, look: Look): Promise<void> {
    const { network, journal } = this.#sender;
    const decided = journal
      .entries(scope)
      .flatMap((it) => (it.block ? [[it, it.block] as const] : []));
    // They are of one chain, so the newest that is confirmed vouches for the others.
    let isVouchedFor = false;
    for (const [entry, block] of decided.sort(([, a], [, b]) => b.number - a.number)) {
      if (isVouchedFor || (await network.has(block, look))) {
        isVouchedFor = isConfirmed(block, look);
        if (isVouchedFor && !entry.isConfirmed) journal.change(entry, { isConfirmed: true });
        continue;
      }
      // Somebody else may have had a later look.
      if (block.number > look.head.number && block.number <= (await network.head()).number)
        continue;
      const status = entry.hashes.length > 0 ? "pending" : "signing";
      journal.change(entry, {
        ...undecided(entry),
        ...(entry.status === "dropped" ? { reason: entry.reason } : { status }),
        isUndone: entry.isUndone ?? entry.isConfirmed,
        since: Math.min(entry.since, Math.max(look.head.number - SLACK_BLOCKS, 0)),
      });
    }
  }

  /**
   * A transaction that was given up yields its nonce, so that the chain cannot take both. `closed`
   * are the entries that were on their way no more when the node gave its numbers.
   */
  #nonce(unmined: number, free: number, closed: Set<string>): Choice {
    const all = this.#sender.journal.entries();
    const nonceOf = (entry: Entry): number => entry.nonce ?? entry.expected;
    const holds = (it: Entry): boolean =>
      isOpen(it) ? !it.isUndone : Boolean(it.block) && !closed.has(it.id);
    const held = all.filter(holds).map(nonceOf);
    const rivals = all.filter((it) => it.status === "dropped" && !it.block && !it.isUnsent);
    const yielded = rivals
      .flatMap((it) => it.nonce ?? [])
      .filter((it) => it >= unmined && !held.includes(it));
    let nonce = Math.min(free, ...yielded);
    while (held.includes(nonce)) nonce++;
    return { nonce, rival: rivals.filter((it) => nonceOf(it) === nonce).at(-1) };
  }

  /** Runs beside the search of the chain, which also finds what a wallet sends without a word. */
  async #ask(entry: Entry, nonce: number | undefined): Promise<void> {
    const { network, journal, wallet, account } = this.#sender;
    const { id, name, to, data } = entry;
    const sender = { account: wallet.account ?? account, chain: wallet.chain ?? null };
    const request = {
      to,
      data,
      value: BigInt(entry.value),
      gas: BigInt(entry.gas),
      nonce,
      ...sender,
    };
    let tries = 0;
    const attempt = async (): Promise<Hash | Fault> => {
      if (tries++ > 0 && !(await this.#isStillUnsent(entry)))
        return new Fault("unclear", "too many requests");
      const answer = await wallet.sendTransaction(request as never).catch(faultOf);
      return answer instanceof Fault && answer.kind === "busy" ? Promise.reject(answer) : answer;
    };
    this.#asking.add(id);
    const answer = await network.rpc.until(attempt).catch(faultOf);
    this.#asking.delete(id);
    try {
      const now = journal.current(entry);
      if (answer instanceof Fault) {
        if (now.status !== "signing") return;
        const { message: reason, revert } = answer;
        const isUnsent = answer.kind === "lasting" && !ALREADY_SENT.test(reason);
        journal.change(
          now,
          isUnsent ? { status: "dropped", reason, revert, isUnsent } : { reason },
        );
        if (isUnsent) this.#faults.set(id, answer);
        else
          network.rpc.notice(`The wallet failed (${reason}). Looking whether it has sent ${name}.`);
      } else if (!now.hashes.includes(answer)) {
        // What the search found may be the same message from another call.
        const sent = { hashes: [answer], nonce: undefined, touched: Date.now() };
        journal.change(now, { ...undecided(now), ...sent, status: "pending" });
        this.#pushers.delete(id);
        network.rpc.notice(`Sent ${name} as ${answer}.`);
      }
    } catch (error) {
      network.rpc.notice(`The wallet's answer is lost: ${explain(error)}.`);
    }
  }

  /** A wallet may have got through to its node before it was turned away. */
  async #isStillUnsent(entry: Entry): Promise<boolean> {
    const { network, journal, account } = this.#sender;
    if (journal.current(entry).status !== "signing") return false;
    return (await network.nonces(account, await network.look())).free <= entry.expected;
  }

  #pusherOf({ id }: Entry): Pusher {
    const pusher = this.#pushers.get(id) ?? new Pusher(this.#sender);
    this.#pushers.set(id, pusher);
    return pusher;
  }
}

/** The changes that take an entry out of its block. A start may get another id in the next. */
function undecided({ isStart }: Entry): Partial<Entry> {
  return isStart ? { ...UNDECIDED, instance: undefined } : UNDECIDED;
}

/** In its own block, a step may change a slot that the estimate found unchanged. */
function gasLimitOf(estimate: bigint, blockLimit: bigint): bigint {
  // An estimate beyond the cap shows that the chain allows more.
  const cap = estimate > MAX_GAS ? blockLimit : least(blockLimit, MAX_GAS);
  return most(least(estimate + estimate / 4n + 50_000n, cap), estimate);
}

function waitingFor({ name, hashes, id }: Entry): string {
  const hash = hashes.at(-1);
  if (hash) return `Waiting for a block to take ${name}, which is ${hash}.`;
  return `Waiting for the wallet to send ${name}. If it no longer asks, dismiss transaction ${id}.`;
}
