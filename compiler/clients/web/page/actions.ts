// The forms of a contract's steps and functions, and what is checked before one is sent.

import {
  type Abi,
  type Address,
  type Hex,
  decodeFunctionResult,
  encodeFunctionData,
  toFunctionSelector,
} from "viem";
import type { Connection } from "../client/connection.js";
import { toJson } from "../client/errors.js";
import { kindsOf } from "../client/inspector.js";
import { startInstance } from "../client/instances.js";
import type { AnyState, Message, Task, Transaction } from "../client/types.js";
import type { View } from "../client/watch.js";
import { pick } from "./board.js";
import { type Shape, type ShapedFunction, dapp, hasRole } from "./description.js";
import { type Content, arrange, byId, element, messageOf, show } from "./dom.js";
import { type Call, Replica } from "./evm.js";
import { type Attempt, Form } from "./form.js";
import type { Holdings } from "./holdings.js";
import { linkTo } from "./links.js";
import { Memory } from "./memory.js";
import { offersFor, paymentsFor } from "./offers.js";
import { commits, opens } from "./secrets.js";
import { hasSucceeded, isOnItsWay } from "./transactions.js";
import { writeNumber } from "./units.js";
import { result, table, view } from "./values.js";
import type { Session } from "./wallet.js";

const RECEIVE: ShapedFunction = {
  type: "function",
  name: "receive",
  inputs: [],
  outputs: [],
  stateMutability: "payable",
};

const NO_SECRET = "This browser does not have the secret. Load the file that you saved it to.";

interface Action {
  abi: ShapedFunction;
  /** What the player fills in. */
  entered: ShapedFunction;
  form: Form;
  isStep: boolean;
  /** Of a step for which the player enters nothing. */
  kind: Task["kind"] | undefined;
  /** A message of its own was on its way when last seen. */
  awaited?: string | undefined;
}

export class Actions {
  readonly #session: Session;
  readonly #contract: Connection;
  /** The protocol whose steps are on show. */
  readonly #connection: Connection;
  readonly #actions: Action[] = [];
  #view: View | undefined;
  #isOpen = true;
  /** Where the contract stood when a timeout was last claimed. */
  #claimed = "";
  #waiters: (() => void)[] = [];

  constructor(session: Session, contract: Connection, instance: Connection | undefined) {
    this.#session = session;
    this.#contract = contract;
    this.#connection = instance ?? contract;
    const isField = ({ name, inputs }: ShapedFunction): boolean =>
      inputs.length === 0 && dapp.fields.some(({ parameter }) => parameter.name === name);
    const receives = dapp.abi.some(({ type }) => type === "receive");
    const roles = instance ? ["function", "instance step"] : ["function", "step", "start"];
    for (const abi of [
      ...dapp.functions.filter((abi) => !isField(abi) && roles.includes(abi.role ?? "")),
      ...(receives ? [RECEIVE] : []),
    ]) {
      const isStep = abi.role === "step" || abi.role === "instance step";
      const kinds = isStep ? kindsOf(dapp, abi.name) : [];
      for (const kind of kinds.length > 0 ? kinds : [undefined]) {
        const entered: ShapedFunction = kind
          ? { ...abi, inputs: [], stateMutability: "nonpayable" }
          : { ...abi, inputs: abi.inputs.slice(this.#idsFor(abi).length) };
        const action = { abi, entered, isStep, kind };
        this.#actions.push({ ...action, form: this.#form(action) });
      }
    }
    const starts = this.#actions.filter(({ abi }) => abi.role === "start");
    byId("start-forms").replaceChildren(...starts.map(({ form }) => form.node));
    this.showHoldings({ ledgers: new Map(), payouts: new Map() });
    this.#follow(session.party.transactions(contract.address));
    this.offer();
  }

  close(): void {
    this.#isOpen = false;
  }

  offer(): void {
    for (const { abi, entered, form, isStep, kind } of this.#actions) {
      const task = this.#view?.tasks[abi.name];
      const payments = isStep ? paymentsFor(entered, this.#view?.confirmed?.locals) : [];
      const { address } = this.#contract;
      if (!kind) form.offer([...offersFor(entered, this.#session.secrets, address), ...payments]);
      else if (task?.kind === kind) form.explain(...this.#explanation(abi, task));
    }
  }

  /** A function that would pay the player moves to the top of the page. */
  showHoldings({ ledgers, payouts }: Holdings): void {
    const functions = this.#actions.filter(({ abi, isStep }) => !isStep && abi.role !== "start");
    for (const { abi, form } of functions) {
      const amount = payouts.get(abi);
      form.explain(amount ? `This pays you ${writeNumber(amount, "wei")}.` : "");
    }
    const nodes = (pays: boolean): HTMLElement[] =>
      functions.flatMap(({ abi, form }) => (payouts.has(abi) === pays ? form.node : []));
    const unpaid = [...ledgers].filter(([, amount]) => ![...payouts.values()].includes(amount));
    const shapes = unpaid.map(([{ name }]): Shape => ({ name, type: "uint256", unit: "wei" }));
    show(
      byId("holdings-title"),
      payouts.size > 0 ? "You have Ether to collect" : "For your account",
    );
    show(
      byId("ledgers"),
      table(
        shapes,
        unpaid.map(([, amount]) => amount),
      ),
    );
    arrange(byId("payouts"), nodes(true));
    arrange(byId("function-forms"), nodes(false));
    byId("holdings").hidden = ledgers.size + payouts.size === 0;
    byId("functions").hidden = nodes(false).length === 0;
  }

  /** `own` are the player's transactions to the protocol. */
  update(view: View, own: Transaction[]): void {
    const hasMoved = view.head?.blockNumber !== this.#view?.head?.blockNumber;
    this.#view = view;
    this.#follow(view.transactions);
    const ready = this.#actions.filter(
      ({ abi, isStep, kind }) =>
        isStep && view.ready.includes(abi.name) && view.tasks[abi.name]?.kind === kind,
    );
    if (ready.length > 0) this.offer();
    arrange(
      byId("steps"),
      ready.map(({ form }) => form.node),
    );
    for (const { abi, form } of this.#actions) {
      if (!form.node.isConnected) form.forget("done");
      if (hasMoved && abi.stateMutability === "view") void form.repeat();
    }
    this.#showMishaps();
    this.#claimTimeout(view, own, ready);
    for (const wake of this.#waiters.splice(0)) wake();
  }

  /** Enters a board's cell into each form on show that takes one. */
  pick(cell: HTMLElement): void {
    for (const { form } of this.#actions) if (form.node.isConnected) pick(form.node, cell);
  }

  #explanation({ inputs }: ShapedFunction, { kind, subject }: Task): Content[] {
    if (kind === "timeout") return ["The deadline has passed."];
    if (kind === "stake") return [`This pays ${writeNumber(BigInt(subject), "wei")}.`];
    try {
      const opening = this.#session.party.seals.open(subject);
      if (!opening) return [NO_SECRET];
      return ["This opens what you sealed: ", view(inputs.at(-2) as Shape, opening.value)];
    } catch (error) {
      return [messageOf(error)];
    }
  }

  /** Asks the wallet once for each timeout, unless this account has only looked on. */
  #claimTimeout({ confirmed }: View, own: Transaction[], ready: Action[]): void {
    const timeout = ready.find(({ kind }) => kind === "timeout");
    const { party } = this.#session;
    const { id, deployment } = this.#connection;
    const isHost = (it: Transaction): boolean => !id && it.hash === deployment?.hash;
    if (!timeout || !(own.length > 0 || party.transactions().some(isHost))) return;
    const situation = toJson([confirmed?.phase, id || confirmed?.fields, confirmed?.locals]);
    if (this.#claimed !== (this.#claimed = situation)) timeout.form.node.requestSubmit();
  }

  /** Holds a form while its message is on its way, also after a reload, and clears it afterwards. */
  #follow(transactions: Transaction[]): void {
    for (const action of this.#actions) {
      const selector = action.abi === RECEIVE ? "0x" : toFunctionSelector(action.abi as never);
      const [id] = this.#idsFor(action.abi);
      const own = transactions.filter(
        ({ data, instance }) => data.slice(0, 10) === selector && (!id || instance === id),
      );
      if (own.some((it) => it.id === action.awaited && hasSucceeded(it))) action.form.clear();
      action.awaited = own.find(isOnItsWay)?.id;
      action.form.hold(action.awaited !== undefined);
    }
  }

  /** The errors of the forms that have gone. */
  #showMishaps(): void {
    if (!this.#isOpen) return;
    const gone = this.#actions.filter(({ form }) => form.failure && !form.node.isConnected);
    const lines = gone.map(({ abi, form }) => element("p", {}, `${abi.name}: ${form.failure}`));
    show(byId("mishaps"), ...lines);
  }

  #idsFor({ role }: ShapedFunction): bigint[] {
    return role === "instance step" ? [BigInt(this.#connection.id)] : [];
  }

  #form({ abi, entered, isStep, kind }: Omit<Action, "form">): Form {
    const [{ account, chain, party }, to] = [this.#session, this.#contract.address];
    const sends = abi.stateMutability !== "view";
    return new Form({
      title: abi.name,
      verb: abi.role === "start" ? "Start" : sends ? "Send" : "Read",
      abi: entered,
      memory: new Memory(dapp.name, String(chain), account, to, ...this.#idsFor(abi).map(String)),
      account,
      sends,
      onOutcome: () => this.#showMishaps(),
      act: (given) => {
        const { args: typed = [], value = 0n } = kind ? this.#automatic(abi, given) : given;
        const ids = this.#idsFor(abi);
        const args = [...party.seals.commit(abi.name, [...ids, ...typed])];
        const attempt = { ...given, args: args.slice(ids.length), value };
        const data = abi === RECEIVE ? "0x" : encodeFunctionData({ abi: [abi] as Abi, args });
        const call = { from: account, to, data, value };
        return sends ? this.#send(abi, isStep, call, attempt) : this.#read(abi, call, args);
      },
    });
  }

  /** The message that the step's form has explained. */
  #automatic({ name }: ShapedFunction, { warn }: Attempt): Message {
    const [{ seals, journal }, { address, id }] = [this.#session.party, this.#connection];
    const task = this.#view?.tasks[name];
    const message = task && seals.complete(task, {});
    if (!message) throw new Error(task ? NO_SECRET : "This step has closed.");
    const home = task.kind === "opening" && journal.otherHomeOf(task.subject, address, id);
    const game = home && (home.instance ? `game #${home.instance}` : "another game");
    if (game) warn(`You sealed this for ${game}. If you open it here, its players see it too.`);
    return message;
  }

  async #read(abi: ShapedFunction, call: Call, args: unknown[]): Promise<Content> {
    const locally = async (): Promise<unknown> => {
      const { head, now } = await this.#known();
      return decodeFunctionResult({ abi: [abi] as Abi, data: await this.#try(call, head, now) });
    };
    const answer = await (this.#isSecret(abi, call.data)
      ? locally()
      : this.#contract.read(abi.name, args, [abi] as Abi));
    return result(
      abi.outputs,
      abi.outputs.length === 1 ? [answer] : (answer as unknown[]),
      call.from,
    );
  }

  async #send(
    abi: ShapedFunction,
    isStep: boolean,
    call: Call,
    attempt: Attempt,
  ): Promise<Content> {
    for (const { form } of this.#actions) if (!form.node.isConnected) form.forget("failed");
    checkCommitments(this.#session, abi, call, attempt);
    if (this.#isSecret(abi, call.data)) await this.#rehearse(call, isStep, attempt);
    const { args, value } = attempt;
    if (abi.role === "start") {
      const { id } = await startInstance(this.#contract, abi.name, { args, value });
      if (this.#isOpen) location.hash = linkTo(this.#contract, BigInt(id));
      return `Started as #${id}.`;
    }
    const { blockNumber } = await (abi === RECEIVE
      ? this.#contract.pay(value)
      : (isStep ? this.#connection : this.#contract).write(abi.name, { args, value }, [
          abi,
        ] as Abi));
    return `Done, in block ${blockNumber}.`;
  }

  #isSecret(abi: ShapedFunction, data: Hex): boolean {
    return (
      hasRole(abi, "secret") || this.#session.secrets.notes().some((note) => opens(data, note))
    );
  }

  /**
   * Tries an opening in the browser, until the confirmed block would take it too. For a step the
   * client sees to the confirmations.
   */
  async #rehearse(call: Call, isStep: boolean, { say, warn }: Attempt): Promise<void> {
    const first = (await this.#known()).head.blockNumber;
    const works = (state: AnyState, time: bigint): Promise<boolean> =>
      this.#try(call, state, time).then(() => true);
    for (;;) {
      const { head, confirmed, now } = await this.#known();
      const worksNow = await works(head, now).catch((error: unknown) =>
        warn(`${messageOf(error)} (It was tried in this browser, so the node has not seen it.)`),
      );
      if (isStep || (confirmed && confirmed.blockNumber >= (worksNow ? head.blockNumber : first)))
        break;
      if (confirmed && (await works(confirmed, confirmed.timestamp).catch(() => false))) break;
      say("Waiting for confirmations, before the secret leaves this browser…");
      await this.#change();
    }
    say("Waiting…");
  }

  async #try(call: Call, { blockNumber }: AnyState, time: bigint): Promise<Hex> {
    return (await new Replica(this.#session.party, blockNumber).run(call, time)).answer;
  }

  async #known(): Promise<{ head: AnyState; confirmed: AnyState | undefined; now: bigint }> {
    while (!this.#view?.head) await this.#change();
    const { head, confirmed, now = head.timestamp } = this.#view;
    return { head, confirmed, now };
  }

  #change(): Promise<void> {
    return new Promise((resolve) => this.#waiters.push(resolve));
  }
}

/** Stops a commitment that others could open, and warns of one that this browser could not. */
export function checkCommitments(
  { secrets, party }: Session,
  abi: ShapedFunction,
  { data, to }: { data: Hex; to?: Address },
  { warn }: Attempt,
): void {
  secrets.refuseOldSalts(data, to, to ? party.transactions(to) : []);
  const canSeal = dapp.calculators.functions.some(({ seals }) => seals);
  if (canSeal && hasRole(abi, "commitment") && !secrets.notes().some((it) => commits(data, it))) {
    warn("This browser does not have the secret that opens this commitment.");
  }
}
