// An account's calculations, which hold the secrets behind its commitments, and the file of all secrets.

import type { Address, Hex } from "viem";
import type { Journal, Kept } from "../client/journal.js";
import { commitmentOf } from "../client/seals.js";
import type { Transaction } from "../client/types.js";
import { type Calculator, dapp } from "./description.js";
import { type Draft, Memory, type Note } from "./memory.js";

const FILE_VERSION = 2;
const NOTES = /^\d+\/0x[0-9a-f]{40}\/notes$/;
/** Numbers from here on do not turn up in a message by chance. */
const UNIQUE = 1n << 64n;
const BEYOND_ADDRESSES = 1n << 160n;

export class Secrets {
  onChange = (): void => {};
  readonly #memory = new Memory(dapp.name);
  readonly #key: string;
  readonly #journal: Journal;

  constructor(chain: number, account: Address, journal: Journal) {
    this.#journal = journal;
    this.#key = `${chain}/${account.toLowerCase()}/notes`;
  }

  /** Oldest first. */
  notes(key = this.#key): Note[] {
    const notes = this.#memory.read<unknown>(key);
    return Array.isArray(notes) ? notes.filter(isNote) : [];
  }

  /** Tells whether the browser kept it. */
  add(note: Note, key = this.#key): boolean {
    const notes = this.notes(key);
    const same = notes.find((old) => identity(old) === identity(note));
    const newest = { ...note, ...same };
    const isKept = this.#memory.write(key, [...notes.filter((old) => old !== same), newest]);
    this.onChange();
    return isKept;
  }

  /** Remembers where a result or its salt went, so that the salt is not used again. */
  markSent({ data, to, contractAddress }: Transaction, sentTo = to ?? contractAddress): void {
    const isNew = (note: Note): boolean =>
      !note.sentTo && (commits(data, note) || opens(data, note));
    const notes = this.notes();
    if (!sentTo || !notes.some(isNew)) return;
    this.#memory.write(
      this.#key,
      notes.map((note) => (isNew(note) ? { ...note, sentTo } : note)),
    );
    this.onChange();
  }

  /** The calculations of any account on any chain that were sent with the same salt. */
  sentWithSaltOf(note: Note): Note[] {
    const own = saltsOf(note);
    const shares = (other: Note): boolean => own.every((salt) => saltsOf(other).includes(salt));
    const all = own.length > 0 ? this.#keys().flatMap((key) => this.notes(key)) : [];
    return all.filter((other) => other.sentTo && shares(other));
  }

  /** Throws if the message commits with a salt that others may know. `earlier` went to `to`. */
  refuseOldSalts(data: Hex, to: Address | undefined, earlier: Transaction[]): void {
    for (const note of this.notes().filter((note) => commits(data, note) && !opens(data, note))) {
      const isRetry = (other: Note): boolean =>
        other.sentTo === to && identity(other) === identity(note);
      const isShown = earlier.some(({ data }) => opens(data, note));
      if (isShown || !this.sentWithSaltOf(note).every(isRetry)) {
        throw new Error(
          "This commitment's salt has been used before. Calculate it with a new one.",
        );
      }
    }
  }

  /** Those of all accounts and chains. */
  toFile(): string {
    const notes = Object.fromEntries(this.#keys().map((key) => [key, this.notes(key)]));
    const seals = this.#journal.secrets().filter(({ program }) => program === dapp.name);
    const file = { format_version: FILE_VERSION, program: dapp.name, notes, seals };
    return JSON.stringify(file, null, 2);
  }

  /** Adds a file's calculations and seals to those that are here, and counts each. */
  load(text: string): { calculation: number; seal: number } {
    const { format_version, program, notes, seals = [] } = Object(JSON.parse(text));
    if (typeof format_version !== "number" || !(notes instanceof Object))
      throw new Error("it is no file of secrets");
    if (format_version !== 1 && format_version !== FILE_VERSION)
      throw new Error(`it has the unknown format version ${format_version}`);
    if (program !== dapp.name) throw new Error(`it is for ${program}, not for ${dapp.name}`);
    const found = Object.entries(notes).flatMap(([key, list]) => {
      if (!NOTES.test(key) || !Array.isArray(list) || !list.every(isNote))
        throw new Error(`its entry ${key} is damaged`);
      return list.map((note) => ({ key, note }));
    });
    let hashes: Hex[];
    try {
      hashes = seals.map((it: Kept & { account: Address }) => commitmentOf(it.account, it));
    } catch {
      throw new Error("one of its seals is damaged");
    }
    for (const { key, note } of found) this.add(note, key);
    for (const [at, hash] of hashes.entries()) {
      const { account, ...kept } = seals[at];
      this.#journal.keepSecret(account, hash, kept);
    }
    this.onChange();
    return { calculation: found.length, seal: hashes.length };
  }

  #keys(): string[] {
    return this.#memory.keys().filter((key) => NOTES.test(key));
  }
}

export function calculatorOf({ title }: Note): Calculator | undefined {
  return dapp.calculators.functions.find((calculator) => calculator.title === title);
}

/** Whether a message carries this result. */
export function commits(data: Hex, { outputs }: Note): boolean {
  return carries(data, numbersIn(outputs.map(({ draft }) => draft)));
}

/** Whether a message carries this salt. */
export function opens(data: Hex, note: Note): boolean {
  return carries(data, saltsOf(note));
}

function carries(data: Hex, numbers: bigint[]): boolean {
  const unique = numbers.filter((number) => number >= UNIQUE);
  return unique.length > 0 && unique.every((it) => data.toLowerCase().includes(it.toString(16)));
}

function saltsOf(note: Note): bigint[] {
  const calculator = calculatorOf(note);
  const salt = calculator?.abi.inputs.find(({ role }) => role === "salt");
  if (salt) return numbersIn(note.inputs.find(({ name }) => name === salt.name)?.draft ?? []);
  // It may be a member of a struct, or one of a list.
  const all = calculator?.seals ? numbersIn(note.inputs.map(({ draft }) => draft)) : [];
  return all.filter((number) => number >= BEYOND_ADDRESSES);
}

function numbersIn(draft: Draft): bigint[] {
  if (Array.isArray(draft)) return draft.flatMap(numbersIn);
  return /^\s*(\d+|0x[0-9a-f]+)\s*$/i.test(draft) ? [BigInt(draft)] : [];
}

function identity({ title, inputs, outputs }: Note): string {
  return JSON.stringify([title, inputs, outputs]);
}

function isNote(note: unknown): note is Note {
  const { title, inputs, outputs, sentTo = "" } = Object(note);
  const isDraft = (draft: unknown): boolean =>
    Array.isArray(draft) ? draft.every(isDraft) : typeof draft === "string";
  const areParts = (parts: unknown): boolean =>
    Array.isArray(parts) && parts.every((part) => isDraft(Object(part).draft));
  return isDraft([title, sentTo]) && areParts(inputs) && areParts(outputs);
}
