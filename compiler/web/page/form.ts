// A form for one function. It remembers what was entered, and offers what was calculated.

import type { Message } from "../client/types.js";
import { type Control, amount, control } from "./controls.js";
import type { ShapedFunction } from "./description.js";
import { type Content, button, element, messageOf } from "./dom.js";
import type { Draft, Memory, Note } from "./memory.js";
import { parse } from "./parse.js";

export interface Purpose {
  title: string;
  verb: string;
  abi: ShapedFunction;
  memory: Memory;
  account: string | undefined;
  /** A message that was sent is not offered a second time. */
  clears: boolean;
  act(message: Message, drafts: Draft[]): Promise<Content>;
}

export class Form {
  readonly node: HTMLFormElement;
  readonly #purpose: Purpose;
  readonly #key: string;
  readonly #body = element("div", { class: "parts" });
  readonly #offers = element("div", { class: "offers" });
  readonly #outcome = element("div", { class: "outcome", role: "status" });
  #controls: Control[] = [];
  #offered = "";
  #isBusy = false;

  constructor(purpose: Purpose) {
    const { title, verb, abi, memory } = purpose;
    this.#purpose = purpose;
    this.#key = `${verb} ${title}(${abi.inputs.map(({ type }) => type).join()})`;
    const submit = element("button", { class: "primary" }, verb);
    const heading = element("h3", {}, title);
    this.node = element(
      "form",
      { "aria-label": title },
      heading,
      this.#offers,
      this.#body,
      submit,
      this.#outcome,
    );
    this.node.addEventListener("input", () => memory.write(this.#key, this.#drafts()));
    this.node.addEventListener("submit", (event) => {
      event.preventDefault();
      void this.#submit();
    });
    const saved = memory.read<Draft[]>(this.#key);
    this.#fill(Array.isArray(saved) ? saved : []);
  }

  /** Offers each note's result where it fits, and its inputs once that result was sent. */
  offer(notes: Note[]): void {
    if (this.#offered === JSON.stringify(notes)) return;
    this.#offered = JSON.stringify(notes);
    const opens = (note: Note): boolean =>
      Boolean(note.sentTo) && this.#placesFor(note.inputs, false).some((place) => place >= 0);
    const buttons = (notes.some(opens) ? notes.filter(opens) : [...notes])
      .reverse()
      .flatMap((note) => {
        const parts = note.sentTo ? note.inputs : note.outputs;
        const places = this.#placesFor(parts, !note.sentTo);
        if (places.every((place) => place < 0)) return [];
        const use = (): void => {
          this.#fill(
            this.#drafts().map((old, index) => parts[places.indexOf(index)]?.draft ?? old),
          );
          this.#purpose.memory.write(this.#key, this.#drafts());
        };
        return button(`Use the ${note.sentTo ? "inputs" : "result"} of ${summary(note)}`, use);
      });
    this.#offers.replaceChildren(...buttons.slice(0, 3));
  }

  /** For each part, the input with its name and type, or else the first of its type that is left. */
  #placesFor(parts: { name?: string; type: string }[], isResult: boolean): number[] {
    const { inputs } = this.#purpose.abi;
    const places = parts.map((part) =>
      inputs.findIndex(({ name, type }) => name === part.name && type === part.type),
    );
    parts.forEach((part, at) => {
      const fits = ({ type }: { type: string }, index: number): boolean =>
        type === part.type && !places.includes(index);
      if (places[at] === -1) places[at] = inputs.findIndex(fits);
    });
    // An opening gives back several inputs, or all that there were.
    const found = places.filter((place) => place >= 0).length;
    return isResult || found >= Math.min(2, parts.length) ? places : [];
  }

  #drafts(): Draft[] {
    return this.#controls.map((each) => each.draft());
  }

  #fill(drafts: Draft[]): void {
    const { abi, account } = this.#purpose;
    this.#controls = abi.inputs.map((shape, at) =>
      control(shape, labelOf(shape, at), drafts[at], account),
    );
    if (abi.stateMutability === "payable") this.#controls.push(amount(drafts[abi.inputs.length]));
    this.#body.replaceChildren(...this.#controls.map(({ node }) => node));
  }

  async #submit(): Promise<void> {
    if (this.#isBusy) return;
    const [{ abi, act, clears, memory }, drafts] = [this.#purpose, this.#drafts()];
    const report = (state: string, content: Content): void => {
      this.#isBusy = state === "busy";
      this.#outcome.className = `outcome ${state}`;
      this.#outcome.replaceChildren(content);
    };
    try {
      const args = abi.inputs.map((shape, at) => parse(shape, drafts[at], labelOf(shape, at)));
      const [number = "", unit = ""] = (drafts[abi.inputs.length] ?? []) as string[];
      const written = /[a-z]/i.test(number) ? number : `${number.trim() || 0} ${unit}`;
      const value = parse({ name: "", type: "uint256" }, written, "Ether to send") as bigint;
      report("busy", "Waiting…");
      report("done", await act({ args, value }, drafts));
      // Unless the player has begun the next one meanwhile.
      if (clears && String(this.#drafts()) === String(drafts)) {
        this.#fill([]);
        memory.write(this.#key, []);
      }
    } catch (error) {
      report("failed", messageOf(error));
    }
  }

  /** For a form that is not shown, whose last outcome would be stale when it returns. */
  rest(): void {
    if (!this.#isBusy) this.#outcome.replaceChildren();
  }
}

function labelOf({ name }: { name: string }, index: number): string {
  return name || `argument ${index + 1}`;
}

function summary({ title, inputs }: Note): string {
  const short = (text: string): string => (text.length > 12 ? `${text.slice(0, 8)}…` : text);
  return `${title}(${inputs.map(({ draft }) => short(String(draft))).join(", ")})`;
}
