// A form for one function. It remembers what was entered, and offers what was calculated.

import { type Control, type Setting, control } from "./controls.js";
import { type Shape, type ShapedFunction, elementOf, partsOf } from "./description.js";
import { type Content, button, element, messageOf, show } from "./dom.js";
import type { Draft, Memory } from "./memory.js";
import type { Offer } from "./offers.js";
import { parse } from "./parse.js";
import { date, now } from "./units.js";

const PAYMENT: Shape = { name: "Ether to send", type: "uint256", unit: "wei" };
/** A time that is no older is meant as "now". */
const GRACE_SECONDS = 60n;

export interface Purpose extends Setting {
  title: string;
  verb: string;
  abi: ShapedFunction;
  memory: Memory;
  /** A message that was sent is not offered a second time. */
  sends?: boolean;
  act(attempt: Attempt): Promise<Content>;
  onOutcome?(): void;
}

export interface Attempt {
  args: unknown[];
  value: bigint;
  /** Says what the form is waiting for. */
  say(text: string): void;
  /** Ends the attempt with a warning, unless the player has seen it and chosen to go on. */
  warn(text: string): void;
}

class Warning extends Error {}

export class Form {
  readonly node: HTMLFormElement;
  readonly #purpose: Purpose;
  readonly #key: string;
  readonly #shapes: Shape[];
  readonly #body = element("div", { class: "parts" });
  readonly #note = element("div", { class: "note" });
  readonly #offers = element("div", { class: "offers" });
  readonly #fields: HTMLFieldSetElement;
  readonly #outcome = element("div", { class: "outcome", role: "status" });
  readonly #heldNote = element(
    "p",
    { class: "hint", hidden: "" },
    "Its last message is on its way.",
  );
  #controls: Control[] = [];
  #offered = "";
  #state: "" | "busy" | "done" | "failed" = "";
  /** Counts the attempts and the edits, so that a late answer is not taken for a newer one's. */
  #turn = 0;
  #isRepeating = false;
  failure = "";

  constructor(purpose: Purpose) {
    const { title, verb, abi, memory } = purpose;
    this.#purpose = purpose;
    this.#key = `${verb} ${title}(${abi.inputs.map(({ type }) => type).join()})`;
    this.#shapes = abi.stateMutability === "payable" ? [...abi.inputs, PAYMENT] : abi.inputs;
    const submit = element("button", { class: "primary" }, verb);
    this.#fields = element(
      "fieldset",
      { class: "whole" },
      this.#note,
      this.#offers,
      this.#body,
      submit,
      this.#heldNote,
    );
    const heading = element("h3", {}, title);
    this.node = element("form", { "aria-label": title }, heading, this.#fields, this.#outcome);
    this.node.addEventListener("input", () => this.#edited());
    this.node.addEventListener("submit", (event) => {
      event.preventDefault();
      void this.#submit([]);
    });
    const saved = memory.read<Draft[]>(this.#key);
    this.#fill(Array.isArray(saved) ? saved : []);
  }

  drafts(): Draft[] {
    return this.#controls.map((each) => each.draft());
  }

  offer(offers: Offer[]): void {
    if (this.#offered === JSON.stringify(offers)) return;
    this.#offered = JSON.stringify(offers);
    const buttons = offers.map(({ text, drafts }) =>
      button(text, () => {
        this.#fill(this.drafts().map((old, index) => drafts[index] ?? old));
        this.#edited();
      }),
    );
    this.#offers.replaceChildren(...buttons);
  }

  /** Says what it would send, where the player enters nothing. */
  explain(...content: Content[]): void {
    show(this.#note, ...content);
  }

  complain(text: string): void {
    this.#report("failed", text);
  }

  /** Keeps it from being sent, while its last message is on its way. */
  hold(isHeld: boolean): void {
    this.#heldNote.hidden = !isHeld;
    this.#fields.disabled = isHeld || (this.#state === "busy" && Boolean(this.#purpose.sends));
  }

  clear(): void {
    this.#fill([]);
    this.#purpose.memory.write(this.#key, []);
  }

  /** Takes the last outcome off, if it is of this kind. */
  forget(state: "done" | "failed"): void {
    if (this.#state === state) this.#report("");
  }

  /** Renews an answer that is on show, once what it was read from may have changed. */
  async repeat(): Promise<void> {
    if (this.#state !== "done" || this.#isRepeating) return;
    const turn = this.#turn;
    this.#isRepeating = true;
    try {
      const answer = await this.#purpose.act(this.#attempt([]));
      if (turn === this.#turn) show(this.#outcome, answer);
    } catch (error) {
      if (turn === this.#turn) this.#fail(error, []);
    }
    this.#isRepeating = false;
  }

  #edited(): void {
    this.#turn++;
    this.#purpose.memory.write(this.#key, this.drafts());
    this.#report("");
  }

  #fill(drafts: Draft[]): void {
    this.#controls = this.#shapes.map((shape, at) =>
      control(shape, labelOf(shape, at), drafts[at], this.#purpose),
    );
    this.#body.replaceChildren(...this.#controls.map(({ node }) => node));
  }

  #attempt(accepted: string[]): Attempt {
    const { abi, sends } = this.#purpose;
    const drafts = this.drafts();
    const args = abi.inputs.map((shape, at) => parse(shape, drafts[at], labelOf(shape, at)));
    const value = parse(PAYMENT, drafts[args.length] || "0", PAYMENT.name) as bigint;
    const warn = (text: string): void => {
      if (!accepted.includes(text)) throw new Warning(text);
    };
    for (const [at, shape] of sends ? abi.inputs.entries() : []) {
      for (const time of timesIn(shape, args[at])) {
        if (time >= 0n && time < now() - GRACE_SECONDS)
          warn(`${labelOf(shape, at)}: ${date(time)} is in the past.`);
      }
    }
    return { args, value, warn, say: (text) => this.#report("busy", text) };
  }

  async #submit(accepted: string[]): Promise<void> {
    if (this.#fields.disabled) return;
    const [{ act, sends, memory }, turn] = [this.#purpose, ++this.#turn];
    try {
      memory.write(this.#key, this.drafts());
      const attempt = this.#attempt(accepted);
      this.#report("busy", "Waiting…");
      const outcome = await act(attempt);
      if (turn !== this.#turn) return;
      if (sends) this.clear();
      this.#report("done", outcome);
    } catch (error) {
      if (turn === this.#turn) this.#fail(error, accepted);
    }
  }

  #fail(error: unknown, accepted: string[]): void {
    if (!(error instanceof Warning)) return this.#report("failed", messageOf(error));
    const insist = (): Promise<void> => this.#submit([...accepted, error.message]);
    this.#report("failed", error.message, " ", button(`${this.#purpose.verb} anyway`, insist));
  }

  #report(state: "" | "busy" | "done" | "failed", ...content: Content[]): void {
    this.#state = state;
    this.failure = state === "failed" ? String(content[0]) : "";
    this.#outcome.className = `outcome ${state}`;
    this.#outcome.replaceChildren(...content);
    this.hold(!this.#heldNote.hidden);
    this.#purpose.onOutcome?.();
  }
}

function labelOf({ name }: { name: string }, index: number): string {
  return name || `argument ${index + 1}`;
}

function timesIn(shape: Shape, value: unknown): bigint[] {
  const [[inner], { components }] = [elementOf(shape) ?? [], shape];
  if (inner) return (value as unknown[]).flatMap((item) => timesIn(inner, item));
  if (!components) return shape.unit === "time" && value ? [value as bigint] : [];
  return components.flatMap((part, at) => timesIn(part, partsOf(components, value)[at]));
}
