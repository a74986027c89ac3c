// Commitments: making them from values, and opening them again.

import {
  type Address,
  type Hex,
  decodeAbiParameters,
  encodeAbiParameters,
  keccak256,
  toHex,
} from "viem";
import { type Message, type Parameter, type Program, type Task } from "./types.js";
import { type Journal, type Kept } from "./journal.js";

/** A value that is still to be sealed. */
export class Secret<Value> {
  readonly value: Value;

  constructor(value: Value) {
    this.value = value;
  }
}

/** Stands for a `Sealed<T>` in a message. The client draws the salt, and saves both before it sends. */
export function seal<const Value>(value: Value): Secret<Value> {
  return new Secret(value);
}

export class Seals {
  readonly #program: Program;
  readonly #journal: Journal;
  readonly #account: Address | undefined;

  constructor(program: Program, journal: Journal, account: Address | undefined) {
    this.#program = program;
    this.#journal = journal;
    this.#account = account;
  }

  /** A transaction's arguments with a commitment for each `Secret`. The deployment has no name. */
  commit(name: string, args: readonly unknown[]): readonly unknown[] {
    const all = this.#program.sealing;
    const inputs = all.find((it) => it.name === name && it.inputs.length === args.length)?.inputs;
    return inputs?.map((input, at) => this.#commit(input, args[at])) ?? args;
  }

  /** The value and the salt of a commitment, if this party has made it. */
  open(sealed: Hex): { parameter: Parameter; value: unknown; salt: Hex } | undefined {
    const kept = this.#journal.secret(sealed);
    if (!kept) return undefined;
    if (!this.#account || commitmentOf(this.#account, kept) !== sealed.toLowerCase())
      throw new Error(`the secret of ${sealed} in the store is damaged`);
    const [value] = decodeAbiParameters([kept.parameter], kept.value);
    return { ...kept, value };
  }

  /** Adds what a step without a body needs. Gives nothing if the party lacks the secret. */
  complete({ kind, subject }: Task, message: Message): Message | undefined {
    if (kind === "stake") return { value: message.value ?? BigInt(subject) };
    if (kind === "timeout" || message.args) return message;
    const opening = this.open(subject);
    return opening && { args: [opening.value, opening.salt] };
  }

  #commit(parameter: Parameter, value: unknown): unknown {
    const { components, sealed } = parameter;
    const type = /^(.*)\[\d*\]$/.exec(parameter.type)?.[1];
    if (type && Array.isArray(value))
      return value.map((item) => this.#commit({ ...parameter, type }, item));
    if (components) {
      const part = (name: string, at: number): unknown =>
        Object(value)[Array.isArray(value) ? at : name];
      return components.map((it, at) => this.#commit(it, part(it.name, at)));
    }
    if (!sealed || !(value instanceof Secret)) return value;
    if (!this.#account) throw new Error("sealing needs a walletClient with an account");
    const { crypto } = globalThis as unknown as {
      crypto: { getRandomValues(bytes: Uint8Array): Uint8Array };
    };
    const kept = {
      program: this.#program.name,
      parameter: sealed,
      value: encodeAbiParameters([sealed], [this.#commit(sealed, value.value)]),
      salt: toHex(crypto.getRandomValues(new Uint8Array(32))),
    };
    const hash = commitmentOf(this.#account, kept);
    this.#journal.keepSecret(this.#account, hash, kept);
    return hash;
  }
}

export function commitmentOf(opener: Address, { parameter, value, salt }: Kept): Hex {
  const parameters: Parameter[] = [
    { name: "", type: "address" },
    parameter,
    { name: "", type: "bytes32" },
  ];
  const [secret] = decodeAbiParameters([parameter], value);
  return keccak256(encodeAbiParameters(parameters, [opener, secret, salt]));
}
