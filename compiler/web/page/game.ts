// A contract on the page: its state as blocks arrive, and the forms that fit it.

import type { Abi } from "viem";
import type { Connection } from "../client/connection.js";
import type { AnyEvent, AnyState } from "../client/types.js";
import { Calculators, result } from "./calculators.js";
import { type Shape, type ShapedFunction, dapp, partsOf } from "./description.js";
import { arrange, byId, element, messageOf, show } from "./dom.js";
import { Form } from "./form.js";
import { Memory } from "./memory.js";
import { date, ether, table } from "./values.js";
import type { Session } from "./wallet.js";

/** How far back events are sought if the link does not say where the contract began. */
const RECENT_BLOCKS = 50_000n;
/** Events this close to the head are fetched again, as a reorg may have changed them. */
const UNSETTLED_BLOCKS = 64n;
const MOST_EVENTS_SHOWN = 100;

const RECEIVE: ShapedFunction = {
  type: "function",
  name: "receive",
  inputs: [],
  outputs: [],
  stateMutability: "payable",
};

export class Game {
  readonly #session: Session;
  readonly #connection: Connection;
  readonly #calculators: Calculators;
  readonly #steps = new Map<string, Form>();
  readonly #functions: Form[] = [];
  #events: AnyEvent[] = [];
  #eventsFrom: bigint | undefined;
  #shown = "";
  #isOpen = true;
  #updating = Promise.resolve();

  constructor(session: Session, connection: Connection, firstBlock: bigint | undefined) {
    this.#session = session;
    this.#connection = connection;
    this.#eventsFrom = firstBlock;
    this.#calculators = new Calculators(session, connection.address, () => this.#offer());
    const isField = ({ name, inputs }: ShapedFunction): boolean =>
      inputs.length === 0 && dapp.fields.some(({ parameter }) => parameter.name === name);
    for (const abi of dapp.functions.filter((abi) => !isField(abi))) {
      const isStep = dapp.steps.includes(abi.name) && !this.#steps.has(abi.name);
      if (isStep) this.#steps.set(abi.name, this.#form(abi));
      else this.#functions.push(this.#form(abi));
    }
    if (dapp.abi.some(({ type }) => type === "receive")) this.#functions.push(this.#form(RECEIVE));
    byId("functions").hidden = this.#functions.length === 0;
    byId("function-forms").replaceChildren(...this.#functions.map(({ node }) => node));
    for (const id of ["steps", "fields", "events", "turn"]) byId(id).replaceChildren();
    this.#offer();
    void this.#follow();
  }

  close(): void {
    this.#isOpen = false;
  }

  #form(abi: ShapedFunction): Form {
    const [{ account, chain }, connection] = [this.#session, this.#connection];
    const isView = abi.stateMutability === "view";
    return new Form({
      title: abi.name,
      verb: isView ? "Read" : "Send",
      abi,
      memory: new Memory(dapp.name, String(chain), account, connection.address),
      account,
      clears: !isView,
      act: async (message, drafts) => {
        if (isView) {
          const answer = await connection.read(abi.name, message.args ?? [], [abi] as Abi);
          const shapes = abi.outputs.map((shape) => ({
            ...shape,
            name: abi.outputs.length > 1 ? "" : abi.name,
          }));
          return result(shapes, shapes.length === 1 ? [answer] : (answer as unknown[]), account);
        }
        // Before sending, since the page may be closed while the transaction is on its way.
        this.#calculators.markSent(drafts, connection.address);
        const { blockNumber } = await (abi === RECEIVE
          ? connection.pay(message.value ?? 0n)
          : connection.write(abi.name, message, [abi] as Abi));
        await this.#update();
        return `Done, in block ${blockNumber}.`;
      },
    });
  }

  #offer(): void {
    const notes = this.#calculators.notes();
    for (const form of [...this.#steps.values(), ...this.#functions]) form.offer(notes);
  }

  async #follow(): Promise<void> {
    const { pollingInterval } = this.#session.clients.publicClient;
    while (this.#isOpen) {
      await this.#update();
      await new Promise((resolve) => setTimeout(resolve, pollingInterval));
    }
  }

  /** One at a time, so that an older state never replaces a newer one. */
  #update(): Promise<void> {
    const report = (problem: string): void => {
      if (this.#isOpen) show(byId("problem"), problem);
    };
    const renew = (): Promise<void> =>
      this.#renew()
        .then(() => "", messageOf)
        .then(report);
    return (this.#updating = this.#updating.then(renew));
  }

  async #renew(): Promise<void> {
    const { hash } = await this.#connection.party.network.head();
    if (hash === this.#shown) return;
    const state = await this.#connection.state();
    if (!this.#isOpen) return;
    this.#showState(state);
    const before = (blocks: bigint): bigint =>
      state.blockNumber > blocks ? state.blockNumber - blocks : 0n;
    const fromBlock = (this.#eventsFrom ??= before(RECENT_BLOCKS));
    const recent = await this.#connection.events({ fromBlock, toBlock: state.blockNumber });
    this.#events = [
      ...this.#events.filter(({ blockNumber }) => blockNumber < fromBlock),
      ...recent,
    ];
    if (before(UNSETTLED_BLOCKS) > fromBlock) this.#eventsFrom = before(UNSETTLED_BLOCKS);
    if (this.#isOpen) this.#showEvents();
    this.#shown = hash;
  }

  #showState(state: AnyState): void {
    const { account } = this.#session;
    this.#calculators.fields = state.fields;
    const locals = Object.keys(state.locals).flatMap(
      (name) => dapp.locals.find(({ parameter }) => parameter.name === name) ?? [],
    );
    const values = (variables: typeof locals, all: Record<string, unknown>): HTMLElement => {
      const shapes = variables.map(({ parameter }) => parameter as Shape);
      return table(shapes, partsOf(shapes, all), account);
    };
    const localsPart = locals.length
      ? [element("h3", {}, "Locals"), values(locals, state.locals)]
      : [];
    show(byId("fields"), values([...dapp.fields], state.fields), ...localsPart);
    show(byId("balance"), ether(state.balance));
    show(byId("block"), `${state.blockNumber}, ${date(state.timestamp)}`);
    show(byId("turn"), turn(state));
    byId("turn").className = state.mine.length > 0 ? "yours" : "";
    for (const node of document.querySelectorAll("[data-state]")) {
      const isCurrent = node.getAttribute("data-state") === String(state.phase + 1);
      if (isCurrent) node.setAttribute("aria-current", "step");
      else node.removeAttribute("aria-current");
    }
    for (const [name, form] of this.#steps) if (!state.mine.includes(name)) form.rest();
    arrange(
      byId("steps"),
      state.mine.flatMap((name) => this.#steps.get(name)?.node ?? []),
    );
    this.#offer();
  }

  #showEvents(): void {
    const lines = this.#events
      .slice(-MOST_EVENTS_SHOWN)
      .reverse()
      .map(({ eventName, topics, args, blockNumber }) => {
        const shapes = dapp.events.find(({ topic }) => topic === topics[0])?.inputs ?? [];
        const title = element(
          "h3",
          {},
          `${eventName} `,
          element("small", {}, `block ${blockNumber}`),
        );
        return element(
          "li",
          {},
          title,
          table(shapes, partsOf(shapes, args), this.#session.account),
        );
      });
    show(byId("events"), ...(lines.length > 0 ? lines : [element("li", {}, "None yet.")]));
  }
}

function turn({ awaiting, mine, ended }: AnyState): string {
  if (dapp.steps.length === 0) return "This contract has no order of steps.";
  if (ended) return "The protocol has ended.";
  if (mine.length > 0) return `Your turn: ${mine.join(" or ")}.`;
  return `Not your turn. Waiting for ${awaiting.join(" or ")}.`;
}
