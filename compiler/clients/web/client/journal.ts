// What a party keeps: its transactions, its secrets, and the contracts that it has joined with their pins.
//
// Each has a key of its own, so tabs and processes that share a store do not overwrite each other.

import { type Address, type Hash, type Hex, getAddress, keccak256 } from "viem";
import {
  type BlockId,
  type Options,
  type Parameter,
  type Pin,
  type Store,
  type Tally,
  type Transaction,
} from "./types.js";
import { explain } from "./errors.js";
import { defaultStore } from "./store.js";
import { unique } from "./rpc.js";
import { type Network, type Origin } from "./network.js";

/** The format's version is part of each key. */
const ROOT = "prisma/client/1";
/** How many transactions to one contract are remembered once nothing can become of them. */
const MAX_KEPT = 64;
/** How long a dropped transaction is looked out for, since a block can still take it. */
const AFTERLIFE_MS = 3_600_000;

/** What a transaction is to say. */
export interface Parcel {
  name: string;
  /** The contract's address, or for a deployment the program's name. */
  scope: string;
  to?: Address | undefined;
  data: Hex;
  value: Hex;
  /** The key of a deployment's pin. */
  pin?: string;
  /** The instance that it is a step of. A start has one while it is in a block. */
  instance?: number | undefined;
  isStart?: boolean;
}

export interface Entry extends Parcel {
  id: string;
  origin: Origin;
  status: Exclude<Transaction["status"], "confirmed">;
  gas: Hex;
  /** It is in no block up to this one. */
  since: number;
  /** A wallet picks its own, which is then found out. Until then it is at least `floor`. */
  nonce?: number | undefined;
  floor: number;
  /** The account's next nonce when the wallet was asked. */
  expected: number;
  /** Of all its versions. The last is the one in a block, or else the newest. */
  hashes: Hash[];
  /** The newest version, signed. */
  raw?: Hex | undefined;
  /** What that offers, if this client signed it. */
  fee?: { cap: Hex; tip: Hex } | undefined;
  /** The block on which its status rests. */
  block?: BlockId | undefined;
  isConfirmed?: boolean | undefined;
  /** It was confirmed, and the chain has gone back. */
  isUndone?: boolean | undefined;
  /** Somebody has been told its outcome, so the same message again is a new transaction. */
  isReported?: boolean | undefined;
  /** Its instance has ended. */
  isOver?: boolean | undefined;
  /** The wallet refused it, so it cannot appear. */
  isUnsent?: boolean;
  /** When its wallet was last known to be asking, or when it was dropped. */
  touched: number;
  reason?: string | undefined;
  revert?: Hex | undefined;
  contractAddress?: Address | undefined;
}

export interface Joined {
  /** The key of its pin. */
  pin: string;
  /** It is the contract that was joined on every chain that has this block. */
  block: BlockId;
  /** The transaction in that block that deployed it. */
  hash?: Hash | undefined;
}

/** What a commitment was made from. */
export interface Kept {
  program: string;
  parameter: Parameter;
  /** As `abi_encode(value)` gives it. */
  value: Hex;
  salt: Hex;
}

export class Journal {
  readonly store: Store;
  readonly #account: Address | undefined;
  readonly #prefix: string;
  readonly #origin: Origin;
  readonly #options: Options;

  constructor({ facts }: Network, account: Address | undefined, options: Options) {
    this.store = options.store ?? defaultStore();
    this.#prefix = `${ROOT}/${facts.id}/${account}`.toLowerCase();
    this.#account = account;
    this.#origin = facts.origin;
    this.#options = options;
  }

  /** Those of this chain, oldest first. */
  entries(scope?: string): Entry[] {
    const [own, agree] = [this.#origin, <T>(a: T, b: T): boolean => !a || !b || a === b];
    return this.#all(scope).filter(
      ({ origin }) =>
        origin.isFork === own.isFork &&
        agree(origin.genesis, own.genesis) &&
        agree(origin.instance, own.instance),
    );
  }

  /** The newest deployment of a program that has had this hash. */
  deployment(program: string, hash: Hash | undefined): Entry | undefined {
    return this.entries(program)
      .filter(({ hashes }) => hash && hashes.includes(hash))
      .at(-1);
  }

  add(draft: Omit<Entry, "id" | "origin" | "touched">): Entry {
    const earlier = this.#all(draft.scope);
    const number = String(parseInt(earlier.at(-1)?.id ?? "0") + 1).padStart(9, "0");
    const id = `${number}-${unique().slice(2, 14)}`;
    const entry = this.#save({ ...draft, id, origin: this.#origin, touched: Date.now() });
    // These tell that an open instance is the party's, and which secrets belong to it.
    const isNeeded = (old: Entry): boolean =>
      Boolean(old.instance && counts(old) && !old.isOver) &&
      (old === earlier.find((it) => it.instance === old.instance && counts(it)) ||
        wordsOf(old.data).some((word) => this.secret(word)));
    for (const old of earlier.slice(0, -MAX_KEPT)) {
      if ((old.isConfirmed || old.status === "dropped") && !isNeeded(old))
        this.store.delete(this.#keyOf(old));
    }
    return entry;
  }

  /** Notes that an instance has ended, so that its transactions can be forgotten in time. */
  retire(contract: Address, id: number): void {
    for (const entry of this.entries(contract))
      if (entry.instance === id && !entry.isOver)
        this.#write(this.#keyOf(entry), { ...entry, isOver: true });
  }

  /** It only spares requests, so it is no fault if it cannot be read or kept. */
  tally(contract: Address): Tally | undefined {
    try {
      const tally = this.#read<Tally>(this.#tallyKey(contract), "block");
      return tally && [tally.last, ...tally.open].every(Number.isSafeInteger) ? tally : undefined;
    } catch {
      return undefined;
    }
  }

  keepTally(contract: Address, tally: Tally): void {
    try {
      this.#write(this.#tallyKey(contract), tally);
    } catch {
      // The next process asks the node again.
    }
  }

  /** The entry as it is now. */
  current(entry: Entry): Entry {
    return this.#read<Entry>(this.#keyOf(entry)) ?? entry;
  }

  /** Does nothing, and gives nothing, if somebody else has changed the entry since it was read. */
  change(entry: Entry, changes: Partial<Entry>): Entry | undefined {
    const [before, after] = [JSON.stringify(entry), { ...entry, ...changes }];
    if (JSON.stringify(this.current(entry)) !== before) return undefined;
    return JSON.stringify(after) === before ? entry : this.#save(after);
  }

  joined(address: Address): Joined | undefined {
    return this.#read(`${this.#prefix}/contracts/${address.toLowerCase()}`);
  }

  /** The joined contract that a transaction made. Nodes forget old transactions by their hashes. */
  deployedBy(hash: Hash): Address | undefined {
    const addresses = this.#keys("contracts/").map((key) => getAddress(key.slice(-42)));
    return addresses.find((address) => this.joined(address)?.hash === hash);
  }

  join(address: Address, joined: Joined): void {
    this.#write(`${this.#prefix}/contracts/${address.toLowerCase()}`, joined);
  }

  pin(key: string): Pin | undefined {
    return this.#read(`${ROOT}/pins/${key}`);
  }

  /** Gives its key. */
  keep(pin: Pin): string {
    const key = keccak256(`${pin.creation}${pin.inspector.slice(2)}` as Hex);
    if (!this.pin(key)) this.#write(`${ROOT}/pins/${key}`, pin);
    return key;
  }

  /** A secret belongs to no chain or contract, and is never removed. */
  secret(sealed: string): Kept | undefined {
    return this.#read<Kept>(`${ROOT}/secrets/${this.#account}/${sealed}`.toLowerCase(), "salt");
  }

  keepSecret(account: Address, sealed: Hex, kept: Kept): void {
    this.#write(`${ROOT}/secrets/${account}/${sealed}`.toLowerCase(), kept);
  }

  /** Those of all accounts. */
  secrets(): (Kept & { account: Address })[] {
    const keys = [...this.store.keys()].filter((key) => key.startsWith(`${ROOT}/secrets/`));
    return keys.flatMap((key) => {
      const [kept, account] = [this.#read<Kept>(key, "salt"), key.split("/").at(-2) as Address];
      return kept ? { ...kept, account } : [];
    });
  }

  /** Whether two messages differ at most in the salts of this party's commitments. */
  meansTheSame(one: Hex, other: Hex): boolean {
    if (one.length !== other.length) return false;
    const others = wordsOf(other);
    return wordsOf(one).every((word, at) => {
      if (word === others[at]) return true;
      const [ours, theirs] = [word, others[at] ?? ""].map((it) => this.secret(it)?.value);
      return Boolean(ours) && ours === theirs;
    });
  }

  /** What took a commitment to another instance of a contract, unless it went to `id` too. */
  otherHomeOf(sealed: Hex, contract: Address, id: number): Entry | undefined {
    const carriers = this.entries(contract).filter(
      (it) => (it.instance || it.isStart) && !it.isOver && wordsOf(it.data).includes(sealed),
    );
    return carriers.some(({ instance }) => instance === id) ? undefined : carriers[0];
  }

  #all(scope?: string): Entry[] {
    const keys = this.#keys(`transactions/${scope ? `${scope.toLowerCase()}/` : ""}`);
    return keys.flatMap((key) => this.#read<Entry>(key, "hashes") ?? []);
  }

  #keys(start: string): string[] {
    return [...this.store.keys()]
      .filter((key) => key.startsWith(`${this.#prefix}/${start}`))
      .sort();
  }

  #keyOf({ scope, id }: Entry): string {
    return `${this.#prefix}/transactions/${scope.toLowerCase()}/${id}`;
  }

  #tallyKey(contract: Address): string {
    return `${this.#prefix}/instances/${contract.toLowerCase()}`;
  }

  #save(entry: Entry): Entry {
    this.#write(this.#keyOf(entry), entry);
    this.#options.onTransaction?.(transactionOf(entry));
    return entry;
  }

  #read<T>(key: string, member?: keyof T): T | undefined {
    const text = this.store.get(key);
    if (text === undefined) return undefined;
    try {
      const value = JSON.parse(text) as T;
      if (member ? value[member] : value) return value;
    } catch {
      // The parser's message could quote a secret.
    }
    throw new Error(`${key} in the store is damaged; mend it, or remove it`);
  }

  #write(key: string, value: unknown): void {
    try {
      this.store.set(key, JSON.stringify(value));
    } catch (cause) {
      throw new Error(`the party's state cannot be saved: ${explain(cause)}`, { cause });
    }
  }
}

/** Whether it is on its way, and in no block. */
export function isOpen({ status }: Entry): boolean {
  return status === "signing" || status === "pending";
}

/** Whether it has succeeded, or is on its way. */
export function counts(entry: Entry): boolean {
  return isOpen(entry) || entry.status === "mined";
}

/** Whether it is in no block, and may yet appear in one. */
export function isSought(entry: Entry): boolean {
  return (
    isOpen(entry) || (!entry.block && !entry.isUnsent && Date.now() - entry.touched < AFTERLIFE_MS)
  );
}

/** Whether it has come to nothing, and no reorganisation can change that. */
export function hasFailed({ status, isConfirmed }: Entry): boolean {
  return status === "dropped" || (status !== "mined" && isConfirmed === true);
}

export function transactionOf(entry: Entry): Transaction {
  const { id, name, to, data, reason, contractAddress } = entry;
  return {
    ...{ id, name, to, data, reason, contractAddress },
    value: BigInt(entry.value),
    status: entry.status === "mined" && entry.isConfirmed ? "confirmed" : entry.status,
    hash: entry.hashes.at(-1),
    blockNumber: entry.block && BigInt(entry.block.number),
    instance: entry.instance === undefined ? undefined : BigInt(entry.instance),
  };
}

/** Counted from the end, where the arguments are. */
function wordsOf(data: Hex): string[] {
  const words: string[] = [];
  for (let end = data.length; end > 2; end -= 64)
    words.push(`0x${data.slice(Math.max(end - 64, 2), end).toLowerCase()}`);
  return words;
}
