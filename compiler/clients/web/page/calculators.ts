// The program's calculators, and the list of what they have given. They run in the browser.

import { type Abi, type Address, decodeAbiParameters, encodeFunctionData } from "viem";
import { toJson } from "../client/errors.js";
import { type Calculator, type Shape, dapp } from "./description.js";
import { button, byId, element, messageOf, show } from "./dom.js";
import { calculate } from "./evm.js";
import { Form } from "./form.js";
import { type Draft, Memory, type Note } from "./memory.js";
import { draftOf } from "./parse.js";
import { result } from "./values.js";
import type { Session } from "./wallet.js";

/** Stands in for the contract before there is one. */
const NOWHERE: Address = "0x00000000000000000000000000000000c0ffee00";

export class Calculators {
  readonly #session: Session;
  readonly #forms: [Calculator, Form][];
  #fields: Record<string, unknown> | undefined;

  /** `onNotes` is called whenever the calculations have changed. */
  constructor(session: Session, contract: Address | undefined, onNotes: () => void) {
    this.#session = session;
    this.#forms = dapp.calculators.functions
      .filter(({ needsContract }) => contract || !needsContract)
      .map((calculator) => [calculator, this.#form(calculator, contract ?? NOWHERE)]);
    byId("calculators").hidden = this.#forms.length === 0;
    byId("secrets").hidden = this.#forms.length === 0 && dapp.sealing.length === 0;
    byId("calculator-forms").replaceChildren(...this.#forms.map(([, { node }]) => node));
    this.#offerFile();
    this.#showNotes();
    session.secrets.onChange = () => {
      this.#showNotes();
      onNotes();
    };
  }

  /** The contract's fields, for the functions that read them. */
  setFields(fields: Record<string, unknown>): void {
    for (const [calculator, form] of this.#forms) {
      const differs = (name: string): boolean =>
        toJson(fields[name]) !== toJson(this.#fields?.[name]);
      if (calculator.fields.some(differs)) form.forget("done");
    }
    this.#fields = fields;
  }

  #form(calculator: Calculator, contract: Address): Form {
    const [{ account, chain, secrets }, { title, fields, seals, abi }] = [
      this.#session,
      calculator,
    ];
    const inputs = abi.inputs.slice(fields.length);
    const drafts = (shapes: Shape[], values: readonly unknown[]): Draft[] =>
      shapes.map((shape, at) => draftOf(shape, values[at]));
    return new Form({
      title,
      verb: "Calculate",
      abi: { ...abi, inputs },
      memory: new Memory(dapp.name, String(chain), account),
      account,
      isCalculator: true,
      act: async ({ args }) => {
        if (fields.length > 0 && !this.#fields) throw new Error("The state has not arrived yet.");
        const all = [...fields.map((name) => this.#fields?.[name]), ...args];
        const data = encodeFunctionData({ abi: [abi] as Abi, args: all });
        const call = { from: account, to: contract, data };
        const results = decodeAbiParameters(
          abi.outputs,
          await calculate(chain, dapp.calculators.code, call),
        );
        const note = noteOf(calculator, drafts(inputs, args), drafts(abi.outputs, results));
        const [isStale, isKept] = [secrets.sentWithSaltOf(note).length > 0, secrets.add(note)];
        const remarks = [
          isStale ? "This salt has been used before, so do not commit with it." : "",
          isKept ? "" : "This browser keeps nothing.",
          seals ? "Only these inputs open it. Save the secrets to a file." : "",
        ];
        const remark = element(
          "p",
          { class: isStale || !isKept ? "failed" : "hint" },
          remarks.join(" ").trim(),
        );
        return element("div", {}, result(abi.outputs, results), remark);
      },
    });
  }

  #offerFile(): void {
    const { secrets } = this.#session;
    const [picker, outcome] = [
      element("input", { type: "file", hidden: "" }),
      byId("file-outcome"),
    ];
    const save = (): void => {
      const href = URL.createObjectURL(new Blob([secrets.toFile()], { type: "application/json" }));
      element("a", { href, download: `${dapp.name}-secrets.json` }).click();
    };
    picker.addEventListener("change", async () => {
      for (const file of [...(picker.files ?? [])]) {
        try {
          const counts = Object.entries(secrets.load(await file.text())).filter(([, it]) => it);
          const all = counts.map(([what, count]) => `${count} ${what}${count === 1 ? "" : "s"}`);
          show(outcome, `${file.name} had ${all.join(" and ") || "no secret"}.`);
        } catch (error) {
          const problem = `${file.name} was not loaded: ${messageOf(error)}`;
          show(outcome, element("span", { class: "failed" }, problem));
        }
      }
      picker.value = "";
    });
    const load = button("Load secrets from a file", () => picker.click());
    byId("file").replaceChildren(button("Save secrets to a file", save), load, picker);
    show(outcome);
  }

  #showNotes(): void {
    const { secrets } = this.#session;
    for (const [calculator, form] of this.#forms) {
      if (secrets.sentWithSaltOf(noteOf(calculator, form.drafts(), [])).length === 0) continue;
      form.clear();
      form.forget("done");
    }
    const text = (parts: { draft: Draft }[]): string =>
      parts.map(({ draft }) => String(draft)).join(", ");
    const lines = secrets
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

function noteOf({ title, fields, abi }: Calculator, inputs: Draft[], outputs: Draft[]): Note {
  return {
    title,
    inputs: abi.inputs
      .slice(fields.length)
      .map(({ name, type }, at) => ({ name, type, draft: inputs[at] ?? "" })),
    outputs: abi.outputs.map(({ type }, at) => ({ type, draft: outputs[at] ?? "" })),
  };
}
