// A deployed contract, as one party reads it and writes to it.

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
  type View,
} from "./types.js";
import { Fault, Refusal, explain, decodeRefusal, refusing, toJson } from "./errors.js";
import { type Look, isConfirmed } from "./network.js";
import { type Entry, type Parcel, isOpen } from "./journal.js";
import { type Goal } from "./transaction-manager.js";
import { Blind, Inspector, type Reading, inspectorFor, kindsOf } from "./inspector.js";
import { EventLog } from "./events.js";
import { type Party } from "./party.js";

/** How often a watcher is called although nothing has changed. */
const TICK_MS = 5000;

/** The contract at one look. */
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
  readonly #inspector: Inspector;
  readonly #log: EventLog;
  #readings: [key: string, Reading | undefined, Reading | undefined] | undefined;

  constructor(party: Party, pin: Pin, address: Address, deployment: Connection["deployment"]) {
    const { network, program } = party;
    this.address = getAddress(address);
    this.party = party;
    this.deployment = deployment;
    this.#pin = pin;
    this.#inspector = new Inspector(network.rpc, program, pin, this.address);
    // Until it is confirmed, a reorganisation can move the deployment to an earlier block.
    const first = deployment && Math.max(Number(deployment.blockNumber) - 8, 0);
    this.#log = new EventLog(network, program.abi, this.address, first);
  }

  with(options: RunOptions): Connection {
    return new Connection(this.party.with(options), this.#pin, this.address, this.deployment);
  }

  async state(): Promise<AnyState> {
    const { network } = this.party;
    for (let tries = 1; ; tries++) {
      try {
        const [head, account] = await Promise.all([network.head(), this.party.whoNow()]);
        const reading = await this.#inspector.read(head, account);
        if (reading) return reading.state;
        throw new Fault("unclear", `block ${head.number} lacks the contract ${this.address}`);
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
    const self = await this.#current();
    return self.#deliver(self.parcel(name, await self.#completed(name, message), abi), goal);
  }

  /** A plain transfer, for the contract's `receive`. */
  async pay(value: bigint): Promise<TransactionReceipt> {
    const to = this.address;
    return (await this.#current()).#deliver({
      name: "receive",
      scope: to,
      to,
      data: "0x",
      value: toHex(value),
    });
  }

  parcel(name: string, { args = [], value = 0n }: Message, abi = this.party.program.abi): Parcel {
    const call = { abi, functionName: name, args: this.party.seals.commit(name, args) };
    const [to, data] = [this.address, encodeFunctionData(call)];
    return { name, scope: to, to, data, value: toHex(value) };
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
    onChange: (events: AnyEvent[], isComplete: boolean) => void,
  ): () => void {
    return this.party.background((options, isOn) =>
      this.with(options).#log.follow(most, (...news) => isOn() && onChange(...news)),
    );
  }

  /** Follows the state, and looks after the party's transactions. Gives the function that ends it. */
  watch(onChange: (view: View) => void): () => void {
    return this.party.background((options, isOn) => this.with(options).#watch(onChange, isOn));
  }

  /** Looks after the party's transactions, on behalf of somebody who sees what becomes of them. */
  async tend(look: Look): Promise<void> {
    const { party, address } = this;
    await Promise.all([party.tendDeployment(address, look), party.tend(address, look)]);
  }

  async survey(look: Look): Promise<Survey> {
    const { network, journal, account } = this.party;
    const entries = journal.entries(this.address);
    const { head, confirmed, later } = look;
    const key = toJson([head.hash, confirmed?.hash, later]);
    if (this.#readings?.[0] !== key) {
      const atHead = this.#inspector.read(head, account, later !== undefined);
      const below =
        confirmed?.hash === head.hash
          ? atHead
          : confirmed && this.#inspector.read(confirmed, account);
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
    return outline(this.party.journal.entries(this.address)) === outline(entries);
  }

  /** For the account that the wallet has by now. */
  async #current(): Promise<Connection> {
    const party = await this.party.current();
    if (party === this.party) return this;
    return new Connection(party, this.#pin, this.address, this.deployment);
  }

  /** With the stake or the opening that the caller has left out. */
  async #completed(name: string, message: Message): Promise<Message> {
    const { network, program, seals } = this.party;
    const needsMore = kindsOf(program, name).some((it) => it === "stake" || it === "opening");
    if (!needsMore || message.args?.length || message.value !== undefined) return message;
    const head = await network.rpc.until(
      async () => (await this.survey(await network.look())).head,
    );
    if (!head.openings.has(name)) throw this.#refusal(head, name);
    const task = head.tasks.get(name);
    const whole = task ? seals.complete(task, {}) : message;
    if (!whole) throw new Error(`this party has no secret for ${task?.subject}`);
    return whole;
  }

  async #deliver(parcel: Parcel, goal: Goal = "mined"): Promise<TransactionReceipt> {
    const { party } = this;
    let firstHead: number | undefined;
    return party.manager.deliver(parcel, goal, async () => {
      const look = await party.network.look();
      await Promise.all([
        party.tendDeployment(this.address, look),
        party.manager.review(this.address, look),
      ]);
      if (await this.#permits(parcel, look, (firstHead ??= look.head.number))) return look;
      party.network.rpc.notice(`Waiting for confirmations before ${parcel.name} is sent.`);
      return undefined;
    });
  }

  /** A message can be a secret, so the node sees none before what it answers is confirmed. */
  async #permits({ name, data }: Parcel, look: Look, firstHead: number): Promise<boolean> {
    const { network, journal } = this.party;
    if (!this.#pin.phases.flat().some(({ selector }) => data.startsWith(selector))) {
      const isSettled = ({ block }: Entry): boolean => !block || isConfirmed(block, look);
      if (!look.confirmed || !journal.entries(this.address).every(isSettled)) return false;
      return (
        inspectorFor(this.#pin, await network.code(this.address, look.confirmed)) !== undefined
      );
    }
    const survey = await this.survey(look).catch((error: unknown) =>
      error instanceof Blind ? undefined : Promise.reject(error),
    );
    // Without the protocol, any block may be the one that the step answers.
    if (!survey) return isConfirmed({ number: firstHead }, look);
    const { head, isCaughtUp } = survey;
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

  async #watch(onChange: (view: View) => void, isOn: () => boolean): Promise<void> {
    const [party, { rpc }] = [this.party, this.party.network];
    let survey: Survey | undefined;
    let [readFailure, sendFailure] = ["", ""];
    let [shown, shownAt] = ["", 0];
    const show = (): void => {
      const { look, head, confirmed } = survey ?? {};
      const view: View = {
        ...{ head: head?.state, confirmed: confirmed?.state, ready: [], transactions: [] },
        tasks: Object.fromEntries(confirmed?.tasks ?? []),
        now: look && BigInt(look.later ?? look.head.timestamp),
        problem: readFailure || sendFailure || rpc.problem,
      };
      try {
        view.transactions = party.transactions(this.address);
        if (survey && this.isUnchangedSince(survey)) view.ready = readySteps(survey);
      } catch (error) {
        view.problem = explain(error);
      }
      const text = toJson({ ...view, now: undefined });
      if (!isOn() || (text === shown && Date.now() - shownAt < TICK_MS)) return;
      [shown, shownAt] = [text, Date.now()];
      onChange(view);
    };
    // Neither a state nor a receipt that is slow to come holds up the other.
    let review: Promise<unknown> | undefined;
    const renew = async (): Promise<undefined> => {
      const look = await party.network.look();
      review ??= this.tend(look)
        .then(
          () => "",
          (error: unknown) => (error instanceof Fault ? "" : explain(error)),
        )
        .then((failure) => ([sendFailure, review] = [failure, undefined]));
      [survey, readFailure] = [await this.survey(look), ""];
      show();
    };
    const follow = async (): Promise<void> => {
      while (isOn()) {
        await rpc.until(renew).catch((error: unknown) => (readFailure = explain(error)));
        await rpc.pause();
      }
    };
    void follow();
    while (isOn()) {
      show();
      await rpc.pause();
    }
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
