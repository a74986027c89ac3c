// The program's `#[co] #[cl]` functions, run by the node as the contract would run them.

import { type Abi, type Address, decodeAbiParameters, encodeFunctionData } from "viem";
import { refusing } from "../client/errors.js";
import { Rpc } from "../client/rpc.js";
import { type Shape, dapp } from "./description.js";
import { byId, element, show } from "./dom.js";
import { Form } from "./form.js";
import { type Draft, Memory, type Note } from "./memory.js";
import { draftOf } from "./parse.js";
import { table, view } from "./values.js";
import type { Session } from "./wallet.js";

/** Stands in for the contract before there is one. */
const NOWHERE: Address = "0x00000000000000000000000000000000c0ffee00";

export class Calculators {
  /** The contract's fields, for the functions that read them. */
  fields: Record<string, unknown> = {};
  readonly #memory: Memory;
  readonly #contract: Address;

  constructor(session: Session, contract: Address | undefined, onNote: () => void) {
    const { account, chain, clients } = session;
    this.#memory = new Memory(dapp.name, String(chain), account);
    this.#contract = contract ?? NOWHERE;
    const usable = dapp.calculators.functions.filter(
      ({ fields }) => contract || fields.length === 0,
    );
    const forms = usable.map(({ title, fields, abi }) => {
      const inputs = abi.inputs.slice(fields.length);
      return new Form({
        title,
        verb: "Calculate",
        abi: { ...abi, inputs },
        memory: this.#memory,
        account,
        clears: false,
        act: async ({ args = [] }, drafts) => {
          const all = [...fields.map((name) => this.fields[name]), ...args];
          const data = encodeFunctionData({ abi: [abi] as Abi, args: all });
          // The function stores the fields that it is given, so it needs empty storage.
          const override = { [this.#contract]: { code: dapp.calculators.code, state: {} } };
          const answer = await new Rpc(clients.publicClient, {})
            .ask<`0x${string}`>("eth_call", { to: this.#contract, data }, "latest", override)
            .catch(refusing(dapp.abi));
          const results = decodeAbiParameters(abi.outputs, answer);
          const isKept = this.#add({
            title,
            inputs: inputs.map(({ name, type }, at) => ({ name, type, draft: drafts[at] ?? "" })),
            outputs: abi.outputs.map((shape, at) => ({
              type: shape.type,
              draft: draftOf(shape, results[at]),
            })),
          });
          onNote();
          const warning = isKept ? "" : "This browser keeps nothing. Write your inputs down.";
          return element("div", {}, result(abi.outputs, results), element("p", {}, warning));
        },
      });
    });
    byId("calculators").hidden = forms.length === 0;
    byId("calculator-forms").replaceChildren(...forms.map(({ node }) => node));
    this.#list();
  }

  /** Those whose result went to this contract, or nowhere yet. */
  notes(): Note[] {
    return this.#memory.notes().filter(({ sentTo }) => !sentTo || sentTo === this.#contract);
  }

  /** Remembers which results a message carried, so that their inputs can be offered to open it. */
  markSent(drafts: Draft[], sentTo: string = this.#contract): void {
    const sent = JSON.stringify(drafts).toLowerCase();
    const isIn = ({ draft }: { draft: Draft }): boolean =>
      String(draft).length > 20 && sent.includes(JSON.stringify(draft).toLowerCase());
    const marked = this.#memory
      .notes()
      .map((note) => (!note.sentTo && note.outputs.some(isIn) ? { ...note, sentTo } : note));
    this.#memory.write("notes", marked);
    this.#list();
  }

  #add(note: Note): boolean {
    const others = this.#memory
      .notes()
      .filter((old) => JSON.stringify(old) !== JSON.stringify(note));
    const isKept = this.#memory.write("notes", [...others, note]);
    this.#list();
    return isKept;
  }

  #list(): void {
    const text = (parts: { draft: Draft }[]): string =>
      parts.map(({ draft }) => String(draft)).join(", ");
    const lines = this.#memory
      .notes()
      .reverse()
      .map(({ title, inputs, outputs, sentTo }) =>
        element(
          "li",
          {},
          element("code", {}, `${title}(${text(inputs)}) = ${text(outputs)}`),
          sentTo ? `, sent to ${sentTo}` : "",
        ),
      );
    show(byId("notes"), ...lines);
  }
}

export function result(shapes: Shape[], values: readonly unknown[], account?: string): HTMLElement {
  const [only] = shapes;
  if (shapes.length > 1) return table(shapes, [...values], account);
  return element("div", {}, only ? view(only, values[0], account) : "It does not revert.");
}
