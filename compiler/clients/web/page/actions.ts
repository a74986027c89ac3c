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
import type { AnyState, Message, Task, Transaction, View } from "../client/types.js";
import { pick } from "./board.js";
import { type Shape, type ShapedFunction, dapp, hasRole } from "./description.js";
import { type Content, arrange, byId, element, messageOf, show } from "./dom.js";
import { type Call, Replica } from "./evm.js";
import { type Attempt, Form } from "./form.js";
import { Memory } from "./memory.js";
import { offersFor } from "./offers.js";
import { commits, opens } from "./secrets.js";
import { hasSucceeded, isOnItsWay } from "./transactions.js";
import { writeNumber } from "./units.js";
import { result, view } from "./values.js";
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
  form: Form;
  isStep: boolean;
  /** Of a step for which the player enters nothing. */
  kind: Task["kind"] | undefined;
  /** A message of its own was on its way when last seen. */
  awaited?: string | undefined;
}

export class Actions {
  readonly #session: Session;
  readonly #connection: Connection;
  readonly #actions: Action[] = [];
  #view: View | undefined;
  #isOpen = true;
  /** Where the contract stood when a timeout was last claimed. */
  #claimed = "";
  #waiters: (() => void)[] = [];

  constructor(session: Session, connection: Connection) {
    this.#session = session;
    this.#connection = connection;
    const isField = ({ name, inputs }: ShapedFunction): boolean =>
      inputs.length === 0 && dapp.fields.some(({ parameter }) => parameter.name === name);
    const receives = dapp.abi.some(({ type }) => type === "receive");
    const steps = new Set(dapp.steps);
    for (const abi of [
      ...dapp.functions.filter((abi) => !isField(abi)),
      ...(receives ? [RECEIVE] : []),
    ]) {
      const isStep = steps.delete(abi.name);
      const kinds = isStep ? kindsOf(dapp, abi.name) : [];
      for (const kind of kinds.length > 0 ? kinds : [undefined])
        this.#actions.push({ abi, isStep, kind, form: this.#form(abi, isStep, kind) });
    }
    const functions = this.#actions.filter(({ isStep }) => !isStep);
    byId("functions").hidden = functions.length === 0;
    byId("function-forms").replaceChildren(...functions.map(({ form }) => form.node));
    this.#follow(session.party.transactions(connection.address));
    this.offer();
  }

  close(): void {
    this.#isOpen = false;
  }

  offer(): void {
    for (const { abi, form, kind } of this.#actions) {
      const task = this.#view?.tasks[abi.name];
      if (!kind) form.offer(offersFor(abi, this.#session.secrets, this.#connection.address));
      else if (task?.kind === kind) form.explain(...this.#explanation(abi, task));
    }
  }

  update(view: View): void {
    const hasMoved = view.head?.blockNumber !== this.#view?.head?.blockNumber;
    this.#view = view;
    this.#follow(view.transactions);
    const ready = this.#actions.filter(
      ({ abi, isStep, kind }) =>
        isStep && view.ready.includes(abi.name) && view.tasks[abi.name]?.kind === kind,
    );
    if (ready.some(({ kind }) => kind)) this.offer();
    arrange(
      byId("steps"),
      ready.map(({ form }) => form.node),
    );
    for (const { abi, form } of this.#actions) {
      if (!form.node.isConnected) form.forget("done");
      if (hasMoved && abi.stateMutability === "view") void form.repeat();
    }
    this.#showMishaps();
    this.#claimTimeout(view, ready);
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
  #claimTimeout({ confirmed, transactions }: View, ready: Action[]): void {
    const timeout = ready.find(({ kind }) => kind === "timeout");
    const { party } = this.#session;
    const isOwn = (it: Transaction): boolean => it.hash === this.#connection.deployment?.hash;
    if (!timeout || !(transactions.length > 0 || party.transactions().some(isOwn))) return;
    const situation = toJson([confirmed?.phase, confirmed?.fields, confirmed?.locals]);
    if (this.#claimed !== (this.#claimed = situation)) timeout.form.node.requestSubmit();
  }

  /** Holds a form while its message is on its way, also after a reload, and clears it afterwards. */
  #follow(transactions: Transaction[]): void {
    for (const action of this.#actions) {
      const selector = action.abi === RECEIVE ? "0x" : toFunctionSelector(action.abi as never);
      const own = transactions.filter(({ data }) => data.slice(0, 10) === selector);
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

  #form(abi: ShapedFunction, isStep: boolean, kind: Action["kind"]): Form {
    const [{ account, chain, party }, to] = [this.#session, this.#connection.address];
    const sends = abi.stateMutability !== "view";
    return new Form({
      title: abi.name,
      verb: sends ? "Send" : "Read",
      abi: kind ? { ...abi, inputs: [], stateMutability: "nonpayable" } : abi,
      memory: new Memory(dapp.name, String(chain), account, to),
      account,
      sends,
      onOutcome: () => this.#showMishaps(),
      act: (entered) => {
        const message = kind ? this.#automatic(abi) : entered;
        const args = [...party.seals.commit(abi.name, message.args ?? [])];
        const { value = 0n } = message;
        const attempt = { ...entered, args, value };
        const data = abi === RECEIVE ? "0x" : encodeFunctionData({ abi: [abi] as Abi, args });
        const call = { from: account, to, data, value };
        return sends ? this.#send(abi, isStep, call, attempt) : this.#read(abi, call, args);
      },
    });
  }

  /** The message that the step's form has explained. */
  #automatic({ name }: ShapedFunction): Message {
    const task = this.#view?.tasks[name];
    const message = task && this.#session.party.seals.complete(task, {});
    if (!message) throw new Error(task ? NO_SECRET : "This step has closed.");
    return message;
  }

  async #read(abi: ShapedFunction, call: Call, args: unknown[]): Promise<Content> {
    const locally = async (): Promise<unknown> => {
      const { head, now } = await this.#known();
      return decodeFunctionResult({ abi: [abi] as Abi, data: await this.#try(call, head, now) });
    };
    const answer = await (this.#isSecret(abi, call.data)
      ? locally()
      : this.#connection.read(abi.name, args, [abi] as Abi));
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
    const { blockNumber } = await (abi === RECEIVE
      ? this.#connection.pay(value)
      : this.#connection.write(abi.name, { args, value }, [abi] as Abi));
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
