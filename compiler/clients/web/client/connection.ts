// A deployed contract or one of its instances, as one party reads it and writes to it.

import {
  type Abi,
  type Address,
  type Hash,
  type Hex,
  type TransactionReceipt,
  decodeFunctionResult,
  encodeFunctionData,
  getAddress,
  toHex,
} from "viem";
import {
  type AnyEvent,
  type AnyState,
  type Message,
  type Pin,
  type RunOptions,
  type SignedLog,
  type Transition,
} from "./types.js";
import { Fault, Refusal, decodeRefusal, refusing, toJson } from "./errors.js";
import { type Block, type Look, isConfirmed } from "./network.js";
import { type Entry, type Parcel, hasFailed, isOpen } from "./journal.js";
import { type Filter, type Goal } from "./transaction-manager.js";
import { Blind } from "./probes.js";
import { settleArguments } from "./channel.js";
import { Inspector, type Reading, type Readings, inspectorFor, kindsOf } from "./inspector.js";
import { EventLog } from "./events.js";
import { type Party } from "./party.js";

/** Which protocol a connection follows. */
interface Target {
  /** Zero for `init`. */
  id: number;
  /** The party's own start. If the chain takes that anew, the id follows it. */
  start?: Entry | undefined;
}

/** The protocol at one look. */
export interface Survey {
  look: Look;
  /** When it was complete. */
  time: number;
  head: Reading | undefined;
  confirmed: Reading | undefined;
  /** The party's transactions to it. */
  entries: Entry[];
  /** Whether the confirmed block has each of those that any block has. */
  isCaughtUp: boolean;
}

export class Connection {
  readonly address: Address;
  readonly party: Party;
  /** Absent if the transaction that created it is not known. */
  readonly deployment: { hash: Hash; blockNumber: bigint } | undefined;
  readonly #pin: Pin;
  readonly #target: Target;
  readonly #inspector: Inspector;
  readonly #log: EventLog;
  #readings: [key: string, Reading | undefined, Reading | undefined] | undefined;

  constructor(
    party: Party,
    pin: Pin,
    address: Address,
    deployment: Connection["deployment"],
    target: Target = { id: 0 },
  ) {
    const { network, program } = party;
    this.address = getAddress(address);
    this.party = party;
    this.deployment = deployment;
    this.#pin = pin;
    this.#target = target;
    this.#inspector = new Inspector(network.rpc, program, pin, this.address);
    // Until it is confirmed, a reorganisation can move the deployment to an earlier block.
    const first = deployment && Math.max(Number(deployment.blockNumber) - 8, 0);
    this.#log = new EventLog(network, program.abi, this.address, first);
  }

  with(options: RunOptions): Connection {
    return this.#copy(this.party.with(options));
  }

  /** For the account that the wallet has by now. */
  async current(): Promise<Connection> {
    const party = await this.party.current();
    return party === this.party ? this : this.#copy(party);
  }

  ofInstance(id: number): Connection {
    const all = this.party.journal.entries(this.address);
    const start = all.find((it) => it.isStart && it.instance === id);
    return this.#copy(this.party, { id, start });
  }

  /** Zero for `init`. */
  get id(): number {
    const target = this.#target;
    target.start &&= this.party.journal.current(target.start);
    return (target.id = target.start?.instance ?? target.id);
  }

  /** The party's transactions to this instance, or else those that concern none. */
  entries(): Entry[] {
    return this.party.journal.entries(this.address).filter(this.#filter());
  }

  /** On a chain that makes no empty blocks, `who` at the head goes by the next block's time. */
  inspect(block: Block, ids: number[], { head, later }: Look): Promise<Readings | undefined> {
    const isLate = later !== undefined && block.hash === head.hash;
    return this.#inspector.read(block, this.party.account, ids, isLate);
  }

  async state(): Promise<AnyState> {
    const { network } = this.party;
    for (let tries = 1; ; tries++) {
      try {
        const [head, account] = await Promise.all([network.head(), this.party.whoNow()]);
        const { id } = this;
        const reading = (await this.#inspector.read(head, account, [id]))?.byId.get(id);
        if (reading) return reading.state;
        const what = id ? `instance ${id}` : `the contract ${this.address}`;
        throw new Fault("unclear", `block ${head.number} lacks ${what}`);
      } catch (error) {
        if (tries === 3 || Object(error).kind !== "unclear") throw error;
      }
    }
  }

  async read(
    functionName: string,
    args: readonly unknown[],
    abi = this.party.program.abi,
  ): Promise<unknown> {
    const [{ network, program }, message] = [this.party, { abi, functionName, args }];
    const call = {
      from: await this.party.whoNow(),
      to: this.address,
      data: encodeFunctionData(message),
    };
    const data = await network.rpc
      .ask<Hex>("eth_call", call, "latest")
      .catch(refusing(program.abi));
    return decodeFunctionResult({ ...message, data });
  }

  async write(name: string, message: Message, abi?: Abi, goal?: Goal): Promise<TransactionReceipt> {
    const self = await this.current();
    return self.#deliver(self.parcel(name, await self.#completed(name, message), abi), goal);
  }

  /** Posts a log of the channel that the protocol is in. A dispute needs none. */
  async settle(
    log: SignedLog | undefined,
    dispute: boolean,
    goal?: Goal,
  ): Promise<TransactionReceipt> {
    const step = this.#steps().find((it) => it.settle);
    if (!step) throw new Error("this protocol has no channel");
    return this.write(step.name, { args: settleArguments(log, dispute) }, undefined, goal);
  }

  /** A plain transfer, for the contract's `receive`. */
  async pay(value: bigint): Promise<TransactionReceipt> {
    const to = this.address;
    return (await this.current()).#deliver({
      name: "receive",
      scope: to,
      to,
      data: "0x",
      value: toHex(value),
    });
  }

  /** An instance takes only its steps, and puts its id first. */
  parcel(name: string, { args = [], value = 0n }: Message, abi = this.party.program.abi): Parcel {
    const { id } = this;
    const sealed = this.party.seals.commit(name, id ? [BigInt(id), ...args] : args);
    const [to, data] = [
      this.address,
      encodeFunctionData({ abi, functionName: name, args: sealed }),
    ];
    const isStart = this.#pin.instances?.some(({ selector }) => data.startsWith(selector));
    const role = id ? { instance: id } : isStart && { isStart };
    return { name, scope: to, to, data, value: toHex(value), ...role };
  }

  async events({ fromBlock = 0n, toBlock }: { fromBlock?: bigint; toBlock?: bigint } = {}): Promise<
    AnyEvent[]
  > {
    const last = toBlock ?? (await this.party.network.head()).number;
    return this.#log.between(Number(fromBlock), Number(last));
  }

  /** Gives the function that ends it. */
  watchEvents(
    most: number,
    topics: Hex[],
    onChange: (events: AnyEvent[], isComplete: boolean) => void,
  ): () => void {
    return this.party.background((options, isOn) =>
      this.with(options).#log.follow(most, topics, (...news) => isOn() && onChange(...news)),
    );
  }

  /** Looks after the party's transactions, on behalf of somebody who sees what becomes of `isOwn`. */
  async tend(look: Look, isOwn = this.#filter()): Promise<void> {
    const { party, address } = this;
    await Promise.all([party.tendDeployment(address, look), party.tend(address, look, isOwn)]);
    const start = this.#target.start && party.journal.current(this.#target.start);
    if (start && hasFailed(start))
      throw new Error(`the chain has undone the start of instance ${this.id}: ${start.reason}`);
  }

  /** The same for somebody who sees none of them. */
  review(look: Look): Promise<void> {
    return this.tend(look, () => false);
  }

  async survey(look: Look): Promise<Survey> {
    const [{ network }, { head, confirmed, later }] = [this.party, look];
    const [entries, { id }, { start }] = [this.entries(), this, this.#target];
    // Without its start, the id may be that of a stranger's instance.
    const isThere =
      !start || (start.instance && start.block && (await network.has(start.block, look)));
    const key = toJson([head.hash, confirmed?.hash, later, isThere && id]);
    if (this.#readings?.[0] !== key) {
      const read = async (block: Block): Promise<Reading | undefined> =>
        isThere ? (await this.inspect(block, [id], look))?.byId.get(id) : undefined;
      const atHead = read(head);
      const below = confirmed?.hash === head.hash ? atHead : confirmed && read(confirmed);
      this.#readings = [key, ...(await Promise.all([atHead, below]))];
    }
    const [, atHead, atConfirmed] = this.#readings;
    const blocks = entries.flatMap(({ block }) => block ?? []);
    const [newest] = blocks.sort((a, b) => b.number - a.number);
    const isCaughtUp = !newest || (isConfirmed(newest, look) && (await network.has(newest, look)));
    return { look, time: Date.now(), head: atHead, confirmed: atConfirmed, entries, isCaughtUp };
  }

  /** Whether the party has made or learnt of no transaction since a survey. */
  isUnchangedSince({ entries }: Survey): boolean {
    const outline = (all: Entry[]): string =>
      toJson(all.map(({ id, status, block }) => [id, status, block]));
    return outline(this.entries()) === outline(entries);
  }

  #copy(party: Party, target = this.#target): Connection {
    return new Connection(party, this.#pin, this.address, this.deployment, target);
  }

  #filter(): Filter {
    const [{ id }, { start }] = [this, this.#target];
    return (it) => (id ? it.instance === id || it.id === start?.id : !it.instance && !it.isStart);
  }

  #steps(): Transition[] {
    const protocols = this.id ? (this.#pin.instances ?? []) : [this.#pin];
    return protocols.flatMap(({ phases }) => phases.flat());
  }

  /** With the stake or the opening that the caller has left out. */
  async #completed(name: string, message: Message): Promise<Message> {
    const { network, program, seals } = this.party;
    const needsMore = kindsOf(program, name).some((it) => it === "stake" || it === "opening");
    if (!needsMore || message.args?.length || message.value !== undefined) return message;
    const head = await network.rpc.until(async () => {
      const look = await network.look();
      await this.review(look);
      return (await this.survey(look)).head;
    });
    if (!head.openings.has(name)) throw this.#refusal(head, name);
    const task = head.tasks.get(name);
    const whole = task ? seals.complete(task, {}) : message;
    if (!whole) throw new Error(`this party has no secret for ${task?.subject}`);
    return whole;
  }

  async #deliver(parcel: Parcel, goal: Goal = "mined"): Promise<TransactionReceipt> {
    const { party } = this;
    const earlier = party.journal.entries(this.address);
    let firstHead: number | undefined;
    return party.manager.deliver(parcel, goal, async () => {
      const look = await party.network.look();
      await this.review(look);
      if (parcel.instance && parcel.instance !== this.id)
        throw new Error(`the chain has made instance ${parcel.instance} into ${this.id}`);
      if (await this.#permits(parcel, look, earlier, (firstHead ??= look.head.number))) return look;
      party.network.rpc.notice(`Waiting for confirmations before ${parcel.name} is sent.`);
      return undefined;
    });
  }

  /** A message can be a secret, so the node sees none before what it answers is confirmed. */
  async #permits(
    { name, data }: Parcel,
    look: Look,
    earlier: Entry[],
    firstHead: number,
  ): Promise<boolean> {
    const { network, journal } = this.party;
    const step = this.#steps().find(({ selector }) => data.startsWith(selector));
    if (!step) {
      const isSettled = ({ block }: Entry): boolean => !block || isConfirmed(block, look);
      // Later moves in the party's instances would keep it waiting for ever.
      const awaited = [...earlier.map((it) => journal.current(it)), ...this.entries()];
      if (!look.confirmed || !awaited.every(isSettled)) return false;
      return (
        inspectorFor(this.#pin, await network.code(this.address, look.confirmed)) !== undefined
      );
    }
    const survey = await this.survey(look).catch((error: unknown) =>
      error instanceof Blind ? undefined : Promise.reject(error),
    );
    // Without the protocol, any block may be the one that the step answers.
    if (!survey) return isConfirmed({ number: firstHead }, look);
    const { head, confirmed, isCaughtUp } = survey;
    // All players know a signed log, and the window is running.
    if (step.settle) return Boolean(head && confirmed);
    if (!head || !isCaughtUp) return false;
    if (head.openings.has(name)) return openSteps(survey).includes(name);
    throw this.#refusal(head, name);
  }

  /** Why the party cannot take a step. */
  #refusal(head: Reading, name: string): Error {
    const [failure, guard] = [
      head.failures.get(name),
      head.state.awaiting.includes(name) ? "sender" : "phase",
    ];
    return failure
      ? decodeRefusal(failure, this.party.program.abi)
      : new Refusal(guard, { errorName: "Error", args: [guard] });
  }
}

/** The steps that the party may take with nothing of its own in doubt. */
export function readySteps(survey: Survey): string[] {
  return survey.isCaughtUp && !survey.entries.some(isOpen) ? openSteps(survey) : [];
}

/** The party's steps that the confirmed block offers, and that no newer block has closed. */
function openSteps({ head, confirmed }: Survey): string[] {
  const isKept = (step: string): boolean =>
    head?.openings.get(step) === confirmed?.openings.get(step);
  return confirmed?.state.mine.filter(isKept) ?? [];
}
