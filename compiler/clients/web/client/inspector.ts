// Reading a contract's protocol, by running the compiler's own views on its storage.

import {
  type Address,
  type Hex,
  decodeAbiParameters,
  keccak256,
  parseAbiParameter,
  toHex,
} from "viem";
import {
  type AnyState,
  type LocalsProbe,
  type Pin,
  type Program,
  type Task,
  type Transition,
  type Variable,
} from "./types.js";
import { Fault, decodeRefusal } from "./errors.js";
import { type Rpc, unique } from "./rpc.js";
import { type Block } from "./network.js";

/** Where the inspector's code stands during a call. Nobody has its key. */
const HOST = keccak256(toHex("prisma.inspector")).slice(0, 42);

/** The contract as of one block. */
export interface Reading {
  state: AnyState;
  /** For each of `state.mine`, an id. A message suits every opening with the same id. */
  openings: Map<string, string>;
  /** Those of `state.mine` that need no body. */
  tasks: Map<string, Task>;
  /** The revert data of each step whose `who` or subject failed. */
  failures: Map<string, Hex>;
}

interface Answers {
  balance: bigint;
  /** By selector. */
  results: Map<string, { isSuccess: boolean; data: Hex }>;
}

/** The node lacks state overrides. */
export class Blind extends Error {
  constructor(said: string) {
    super(`reading the protocol needs a node whose eth_call takes a state override (${said})`);
  }
}

/** The pin's inspector with the immutables of `code`, unless that is another contract's. */
export function inspectorFor(pin: Pin, code: Hex): string | undefined {
  const put = (into: string, byte: number, digits: string): string =>
    into.slice(0, 2 + 2 * byte) + digits + into.slice(2 + 2 * byte + digits.length);
  let { deployed, inspector } = pin;
  for (const { length, starts, copies } of pin.immutables) {
    const first = 2 + 2 * (starts[0] ?? 0);
    const value = code.slice(first, first + 2 * length);
    for (const start of starts) deployed = put(deployed, start, value);
    for (const start of copies) inspector = put(inspector, start, value);
  }
  return deployed.toLowerCase() === code.toLowerCase() ? inspector : undefined;
}

/** Those of the awaits of this name. `undefined` stands for one with a body. */
export function kindsOf({ pin, stepKinds }: Program, name: string): (Task["kind"] | undefined)[] {
  const kinds = stepKinds.flat();
  const own = pin.phases
    .flat()
    .flatMap((it, at) => (it.name === name ? [kinds[at] ?? undefined] : []));
  return [...new Set(own)];
}

export class Inspector {
  readonly #rpc: Rpc;
  readonly #program: Program;
  readonly #pin: Pin;
  readonly #address: Address;
  /** The phase that was last seen, whose probes are tried first. */
  #phase = 0;
  #inspector: string | undefined;
  #hasWorked = false;

  constructor(rpc: Rpc, program: Program, pin: Pin, address: Address) {
    this.#rpc = rpc;
    this.#program = program;
    this.#pin = pin;
    this.#address = address;
  }

  /** Gives nothing if the block lacks the contract. With `isLate`, `who` goes by the next block's time. */
  async read(
    block: Block,
    account: Address | undefined,
    isLate = false,
  ): Promise<Reading | undefined> {
    const code = this.#rpc.ask<Hex>("eth_getCode", this.#address, toHex(block.number));
    const read = (inspector: string): Promise<Reading> =>
      this.#read(inspector, block, account, isLate);
    // Only a reorganisation changes the code, so the probes need not wait for it.
    const guess = this.#inspector;
    const early = guess ? read(guess) : undefined;
    early?.catch(() => {});
    const inspector = inspectorFor(this.#pin, await code);
    if (!inspector) return undefined;
    this.#inspector = inspector;
    return early && inspector === guess ? early : read(inspector);
  }

  async #read(
    inspector: string,
    block: Block,
    account: Address | undefined,
    isLate: boolean,
  ): Promise<Reading> {
    const [pin, tag] = [this.#pin, toHex(block.number)];
    for (let [phase, tries] = [this.#phase, 0]; tries < 4; tries++) {
      const transitions = pin.phases[phase] ?? [];
      const verdicts = account ? transitions.map((it) => it.who_probe) : [];
      const values = [
        pin.phase_probe,
        ...this.#program.fields.map((field) => this.#selectorOf(field)),
        ...this.#localsProbes(phase).map((it) => it.locals_probe),
      ];
      const probe = (tag: string): Promise<Answers> =>
        this.#probe(inspector, [...values, ...verdicts], tag, account);
      const [answers, next] = await Promise.all([
        probe(tag),
        isLate ? probe("pending").catch(() => undefined) : undefined,
      ]);
      const found = Number(this.#result(answers, pin.phase_probe));
      if (found === phase) {
        // The pending block may also have transactions, and those do not count.
        const isAlike = values.every(
          (it) => next?.results.get(it)?.data === answers.results.get(it)?.data,
        );
        const counted = next && isAlike && next.balance === answers.balance ? next : answers;
        return this.#reading(block, phase, counted);
      }
      phase = this.#phase = found;
    }
    throw new Fault("unclear", `the node keeps changing block ${block.number}`);
  }

  #reading(block: Block, phase: number, answers: Answers): Reading {
    const program = this.#program;
    const localsOf = ({ locals, locals_probe }: LocalsProbe): [string, unknown][] => {
      const parameters = locals.map(({ name, type }) => {
        const known = program.locals.find((local) => local.source === name && local.type === type);
        return known?.parameter ?? { ...parseAbiParameter(type), name };
      });
      const values = decodeAbiParameters(parameters, this.#result(answers, locals_probe));
      return parameters.map(({ name = "" }, index) => [name, values[index]]);
    };
    const fieldOf = (field: Variable): [string, unknown] => {
      const { source, parameter, spread } = field;
      const data = this.#result(answers, this.#selectorOf(field));
      const values = decodeAbiParameters(spread ?? [parameter], data);
      return [parameter.name ?? source, spread ? values : values[0]];
    };
    const transitions = this.#pin.phases[phase] ?? [];
    const [openings, failures] = [new Map<string, string>(), new Map<string, Hex>()];
    const tasks = new Map<string, Task>();
    // The contract gives a message to the first arm of its name whose `who` does not say no.
    for (const transition of transitions) {
      const { name, who_probe, locals_probe } = transition;
      const [verdict, locals] = [who_probe, locals_probe].map((it) => answers.results.get(it));
      if (!verdict || openings.has(name) || failures.has(name)) continue;
      if (verdict.isSuccess && Number(verdict.data) !== 1) continue;
      const [failure, kind] = [
        [verdict, locals].find((it) => it && !it.isSuccess),
        this.#kindOf(transition),
      ];
      if (failure) failures.set(name, failure.data);
      else openings.set(name, `${who_probe} ${locals?.data}`);
      if (kind && !failure) tasks.set(name, { kind, subject: locals?.data ?? "0x" });
    }
    const shown = this.#localsProbes(phase).filter(
      (it) => !transitions.some((step) => step === it && this.#kindOf(step)),
    );
    const awaiting = [...new Set(transitions.map(({ name }) => name))];
    const state = {
      blockNumber: BigInt(block.number),
      timestamp: BigInt(block.timestamp),
      balance: answers.balance,
      fields: Object.fromEntries(program.fields.map(fieldOf)),
      locals: Object.fromEntries(shown.flatMap(localsOf)),
      phase,
      awaiting,
      mine: awaiting.filter((step) => openings.has(step)),
      ended: phase >= this.#pin.phases.length,
    };
    return { state, openings, tasks, failures };
  }

  /** The pin may be another compiler's, with other phases. */
  #kindOf({ name, occurrence }: Transition): Task["kind"] | undefined {
    const { pin, stepKinds } = this.#program;
    const at = pin.phases
      .flat()
      .findIndex((it) => it.name === name && it.occurrence === occurrence);
    return stepKinds.flat()[at] ?? undefined;
  }

  #localsProbes(phase: number): LocalsProbe[] {
    const [kept, transitions = []] = [this.#pin.phase_locals?.[phase], this.#pin.phases[phase]];
    return [...(kept ? [kept] : []), ...transitions].filter(({ locals }) => locals.length > 0);
  }

  #selectorOf({ source }: Variable): string {
    const pinned = this.#pin.fields.find(({ name }) => name === source);
    if (!pinned) throw new Error(`the pin lacks the field ${source}`);
    return pinned.selector;
  }

  #result({ results }: Answers, selector: string): Hex {
    const { isSuccess, data } = results.get(selector) ?? { isSuccess: false, data: "0x" };
    if (!isSuccess) throw decodeRefusal(data, this.#program.abi);
    return data;
  }

  /** One request for all the probes, so they see one state, whichever machine answers. */
  async #probe(
    inspector: string,
    selectors: string[],
    tag: string,
    from?: Address,
  ): Promise<Answers> {
    const data = unique();
    const override = { [this.#address]: { code: batchOf(selectors) }, [HOST]: { code: inspector } };
    const answer = await this.#rpc
      .ask<Hex>("eth_call", { from, to: this.#address, data }, tag, override)
      .catch((error: unknown) => {
        if (!(error instanceof Fault) || this.#hasWorked) throw error;
        if (error.revert) return "0x";
        const isRefused =
          error.kind === "lasting" || /override|argument|param/i.test(error.message);
        throw isRefused || Object(error.cause).code === -32602 ? new Blind(error.message) : error;
      });
    if (!answer.startsWith(data)) {
      const said = "it ignored the override";
      throw this.#hasWorked ? new Fault("unclear", said) : new Blind(said);
    }
    this.#hasWorked = true;
    let at = data.length;
    const take = (bytes: number): Hex => `0x${answer.slice(at, (at += 2 * bytes))}`;
    const balance = BigInt(take(32));
    const results: Answers["results"] = new Map();
    for (const selector of selectors) {
      results.set(selector, { isSuccess: Number(take(32)) === 1, data: take(Number(take(32))) });
    }
    return { balance, results };
  }
}

/**
 * Code that returns its first word of calldata and its balance, and then for each probe whether it
 * succeeded, and its result after that result's length. The stack holds the end of the output.
 */
function batchOf(selectors: string[]): string {
  const probe = (selector: string): string[] => [
    `63${selector.slice(2)}60e01b8152`, // mstore(end, selector)
    `6000600060048373${HOST.slice(2)}5af48152`, // mstore(end, delegatecall(gas, HOST, end, 4, 0, 0))
    "3d8160200152604001", // mstore(end + 32, returndatasize); end += 64
    "3d6000823e3d01", // returndatacopy(end, 0, returndatasize); end += returndatasize
  ];
  const start = "0x600035600052476020526040"; // mstore(0, calldataload(0)); mstore(32, selfbalance)
  return [start, ...selectors.flatMap(probe), "6000f3"].join("");
}
