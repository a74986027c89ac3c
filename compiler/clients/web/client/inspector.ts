// Reading where a contract's protocols wait: that of `init`, which has the id 0, and its instances.

import {
  type Address,
  type Hex,
  decodeAbiParameters,
  parseAbiParameter,
  toFunctionSelector,
  toHex,
} from "viem";
import {
  type AnyState,
  type LocalsProbe,
  type Pin,
  type Program,
  type Protocol,
  type Task,
  type Transition,
  type Variable,
} from "./types.js";
import { Fault, decodeRefusal } from "./errors.js";
import { type Rpc } from "./rpc.js";
import { type Block } from "./network.js";
import { type Answers, Prober, probeCall } from "./probes.js";
import { channelOf } from "./channel.js";

/** About so many go into one request. A node's call has the gas to read a few slots for each. */
const PROBES_AT_ONCE = 1000;
const REQUESTS_AT_ONCE = 5;

/** One protocol as of one block. */
export interface Reading {
  state: AnyState;
  /** For each of `state.mine`, an id. A message suits every opening with the same id. */
  openings: Map<string, string>;
  /** Those of `state.mine` that need no body. */
  tasks: Map<string, Task>;
  /** The revert data of each step whose `who` or subject failed. */
  failures: Map<string, Hex>;
}

export interface Readings {
  /** That of the newest instance. */
  lastId: number;
  /** An id that has not been given yet has none. */
  byId: Map<number, Reading>;
}

/** Where a protocol waits. It has no `protocol` once it has ended. */
interface Place {
  id: number;
  protocol?: Protocol | undefined;
  phase: number;
}

interface Query {
  inspector: string;
  block: Block;
  account: Address | undefined;
  isLate: boolean;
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

/** Those of `init`, and then those of the instances. */
export function transitionsOf(pin: Pin): Transition[] {
  return [pin, ...(pin.instances ?? [])].flatMap(({ phases }) => phases.flat());
}

/** Those of the awaits of this name. `undefined` stands for one with a body. */
export function kindsOf({ pin, stepKinds }: Program, name: string): (Task["kind"] | undefined)[] {
  const kinds = stepKinds.flat();
  const own = transitionsOf(pin).flatMap((it, at) =>
    it.name === name ? [kinds[at] ?? undefined] : [],
  );
  return [...new Set(own)];
}

export class Inspector {
  readonly #rpc: Rpc;
  readonly #program: Program;
  readonly #pin: Pin;
  readonly #address: Address;
  readonly #prober: Prober;
  /** The ABI's name for each function that starts instances. */
  readonly #names = new Map<Protocol | undefined, string>();
  /** Where each open protocol was last seen. Those probes are tried first. */
  readonly #places = new Map<number, Place>();
  #inspector: string | undefined;

  constructor(rpc: Rpc, program: Program, pin: Pin, address: Address) {
    this.#rpc = rpc;
    this.#program = program;
    this.#pin = pin;
    this.#address = address;
    this.#prober = new Prober(rpc, address);
    this.#places.set(0, { id: 0, protocol: pin, phase: 0 });
    for (const protocol of pin.instances ?? []) {
      const start = program.abi.find(
        (it) => it.type === "function" && toFunctionSelector(it) === protocol.selector,
      );
      this.#names.set(protocol, start?.type === "function" ? start.name : protocol.name);
    }
  }

  /** Gives nothing if the block lacks the contract. With `isLate`, `who` goes by the next block's time. */
  async read(
    block: Block,
    account: Address | undefined,
    ids: number[],
    isLate = false,
  ): Promise<Readings | undefined> {
    const code = this.#rpc.ask<Hex>("eth_getCode", this.#address, toHex(block.number));
    const read = (inspector: string): Promise<Readings> =>
      this.#read({ inspector, block, account, isLate }, ids);
    // Only a reorganisation changes the code, so the probes need not wait for it.
    const guess = this.#inspector;
    const early = guess ? read(guess) : undefined;
    early?.catch(() => {});
    const inspector = inspectorFor(this.#pin, await code);
    if (!inspector) return undefined;
    this.#inspector = inspector;
    return early && inspector === guess ? early : read(inspector);
  }

  async #read(query: Query, ids: number[]): Promise<Readings> {
    const readings: Readings = { lastId: 0, byId: new Map() };
    let guesses = ids.map((id) => this.#places.get(id) ?? this.#ended(id));
    for (let tries = 0; tries < 4; tries++) {
      const [groups, moved] = [this.#grouped(guesses), [] as Place[][]];
      while (groups.length > 0) {
        const some = groups.splice(0, REQUESTS_AT_ONCE);
        moved.push(...(await Promise.all(some.map((it) => this.#readAt(query, it, readings)))));
      }
      guesses = moved.flat();
      if (guesses.length === 0) return readings;
    }
    throw new Fault("unclear", `the node keeps changing block ${query.block.number}`);
  }

  #grouped(places: Place[]): Place[][] {
    const groups: Place[][] = [[]];
    let count = 0;
    for (const place of places) {
      if (count >= PROBES_AT_ONCE) [count] = [0, groups.push([])];
      count += this.#valueCalls(place).length + stepsAt(place).length;
      groups.at(-1)?.push(place);
    }
    return groups;
  }

  /** Adds the readings of those that are where they were guessed to be. Gives where the others are. */
  async #readAt(query: Query, guesses: Place[], readings: Readings): Promise<Place[]> {
    const [{ inspector, block, account, isLate }, pin] = [query, this.#pin];
    const lastIdCall = probeCall(pin.last_id_probe ?? pin.phase_probe);
    const shared = [lastIdCall, ...this.#program.fields.map((field) => this.#fieldCall(field))];
    const verdicts = (place: Place): string[] =>
      account ? stepsAt(place).map((it) => probeCall(it.who_probe, place.id)) : [];
    const own = guesses.flatMap((place) => [...this.#valueCalls(place), ...verdicts(place)]);
    const ask = (tag: string): Promise<Answers> =>
      this.#prober.ask(inspector, [...new Set([...shared, ...own])], tag, account);
    const [answers, next] = await Promise.all([
      ask(toHex(block.number)),
      isLate && guesses.some(({ protocol }) => protocol)
        ? ask("pending").catch(() => undefined)
        : undefined,
    ]);
    const lastId = pin.last_id_probe ? Number(this.#result(answers, lastIdCall)) : 0;
    const fields = Object.fromEntries(this.#program.fields.map((it) => this.#field(answers, it)));
    const moved: Place[] = [];
    for (const guess of guesses.filter(({ id }) => id <= lastId)) {
      const place = this.#placeOf(guess.id, answers);
      if (place.protocol) this.#places.set(place.id, place);
      else this.#places.delete(place.id);
      if (place.protocol !== guess.protocol || place.phase !== guess.phase) {
        moved.push(place);
        continue;
      }
      // The pending block may also have transactions, and those do not count.
      const isAlike = (call: string): boolean =>
        next?.results.get(call)?.data === answers.results.get(call)?.data;
      const isIdle =
        next?.balance === answers.balance && [...shared, ...this.#valueCalls(place)].every(isAlike);
      readings.byId.set(place.id, this.#reading(block, place, fields, isIdle ? next : answers));
    }
    readings.lastId = lastId;
    return moved;
  }

  #reading(block: Block, place: Place, fields: AnyState["fields"], answers: Answers): Reading {
    const [{ id, protocol, phase }, steps] = [place, stepsAt(place)];
    const [openings, failures] = [new Map<string, string>(), new Map<string, Hex>()];
    const tasks = new Map<string, Task>();
    // The contract gives a message to the first arm of its name whose `who` does not say no.
    for (const transition of steps) {
      const { name, who_probe, locals_probe } = transition;
      const [verdict, locals] = [who_probe, locals_probe].map((it) =>
        answers.results.get(probeCall(it, id)),
      );
      if (!verdict || openings.has(name) || failures.has(name)) continue;
      if (verdict.isSuccess && Number(verdict.data) !== 1) continue;
      const [failure, kind] = [
        [verdict, locals].find((it) => it && !it.isSuccess),
        this.#kindOf(transition),
      ];
      if (failure) failures.set(name, failure.data);
      else openings.set(name, `${id} ${who_probe} ${locals?.data}`);
      if (kind && !failure) tasks.set(name, { kind, subject: locals?.data ?? "0x" });
    }
    const [kept, awaiting] = [protocol?.phase_locals?.[phase], new Set(steps.map((it) => it.name))];
    const shown = [...(kept ? [kept] : []), ...steps.filter((it) => !this.#kindOf(it))];
    const [locals, channel] = [
      Object.fromEntries(shown.flatMap((probe) => this.#locals(answers, probe, id))),
      this.#channel(answers, place),
    ];
    // In a channel, `within` counts from the end of the window.
    for (const { source, parameter } of channel ? this.#program.locals : []) {
      const [name = "", step = ""] = [parameter.name, /^(.*)_deadline$/.exec(source)?.[1]];
      if (!awaiting.has(step) || !(name in locals)) continue;
      if (channel?.windowEnd) locals[name] = channel.windowEnd + BigInt(locals[name] as bigint);
      else delete locals[name];
    }
    const state = {
      id: BigInt(id),
      function: this.#names.get(protocol),
      blockNumber: BigInt(block.number),
      timestamp: BigInt(block.timestamp),
      balance: answers.balance,
      fields,
      locals,
      phase,
      awaiting: [...awaiting],
      mine: [...awaiting].filter((step) => openings.has(step)),
      channel,
      ended: !protocol,
    };
    return { state, openings, tasks, failures };
  }

  #field(answers: Answers, field: Variable): [string, unknown] {
    const { source, parameter, spread } = field;
    const data = this.#result(answers, this.#fieldCall(field));
    const values = decodeAbiParameters(spread ?? [parameter], data);
    return [parameter.name ?? source, spread ? values : values[0]];
  }

  #locals(
    answers: Answers,
    { locals, locals_probe }: LocalsProbe,
    id: number,
  ): [string, unknown][] {
    if (locals.length === 0) return [];
    const parameters = locals.map(({ name, type }) => {
      const known = this.#program.locals.find((it) => it.source === name && it.type === type);
      // The program does not describe what the compiler keeps for a channel.
      const shown = transitionsOf(this.#pin).some((it) => it.settle) ? "" : name;
      return known?.parameter ?? { ...parseAbiParameter(type), name: shown };
    });
    const data = this.#result(answers, probeCall(locals_probe, id));
    const values = decodeAbiParameters(parameters, data);
    return parameters.flatMap(({ name }, index) => (name ? [[name, values[index]]] : []));
  }

  #channel(answers: Answers, { id, protocol, phase }: Place): AnyState["channel"] {
    const settle = protocol?.phases[phase]?.find((it) => it.settle);
    if (!protocol || !settle) return undefined;
    const moves = protocol.phases
      .flatMap((steps) => (steps.some((it) => it.settle) ? steps : []))
      .filter((it) => !it.settle && this.#kindOf(it) !== "timeout");
    const data = this.#result(answers, probeCall(settle.locals_probe, id));
    return channelOf(settle, data, answers.time, moves);
  }

  #protocolsOf(id: number): readonly Protocol[] {
    return id === 0 ? [this.#pin] : (this.#pin.instances ?? []);
  }

  #placeOf(id: number, answers: Answers): Place {
    for (const protocol of this.#protocolsOf(id)) {
      const phase = Number(this.#result(answers, probeCall(protocol.phase_probe, id)));
      if (phase < protocol.phases.length) return { id, protocol, phase };
    }
    return this.#ended(id);
  }

  #ended(id: number): Place {
    return { id, phase: id === 0 ? this.#pin.phases.length : -1 };
  }

  /** Those that tell whether it is there, and what it holds if so. */
  #valueCalls({ id, protocol, phase }: Place): string[] {
    const probes = [protocol?.phase_locals?.[phase], ...(protocol?.phases[phase] ?? [])];
    return [
      ...this.#protocolsOf(id).map((it) => it.phase_probe),
      ...probes.flatMap((it) => (it?.locals.length ? it.locals_probe : [])),
    ].map((selector) => probeCall(selector, id));
  }

  /** The pin may be another compiler's, with other phases. */
  #kindOf({ name, occurrence }: Transition): Task["kind"] | undefined {
    const { pin, stepKinds } = this.#program;
    const at = transitionsOf(pin).findIndex(
      (it) => it.name === name && it.occurrence === occurrence,
    );
    return stepKinds.flat()[at] ?? undefined;
  }

  #fieldCall({ source }: Variable): string {
    const pinned = this.#pin.fields.find(({ name }) => name === source);
    if (!pinned) throw new Error(`the pin lacks the field ${source}`);
    return probeCall(pinned.selector);
  }

  #result({ results }: Answers, call: string): Hex {
    const { isSuccess, data } = results.get(call) ?? { isSuccess: false, data: "0x" };
    if (!isSuccess) throw decodeRefusal(data, this.#program.abi);
    return data;
  }
}

/** Posting a channel's log is no move of the protocol. */
function stepsAt({ protocol, phase }: Place): Transition[] {
  return protocol?.phases[phase]?.filter((it) => !it.settle) ?? [];
}
