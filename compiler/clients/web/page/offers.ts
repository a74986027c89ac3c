// What a form offers to fill in: a result to send, the inputs that open it, or an amount to pay.

import { type ShapedFunction, allOf, hasRole, shapeOfLocal } from "./description.js";
import type { Draft, Note } from "./memory.js";
import { type Secrets, calculatorOf } from "./secrets.js";
import { writeNumber } from "./units.js";

const MAX_OFFERS = 3;

export interface Offer {
  text: string;
  /** One for each input of the form, where it fills that. */
  drafts: (Draft | undefined)[];
}

export function offersFor(abi: ShapedFunction, secrets: Secrets, contract?: string): Offer[] {
  const notes = secrets.notes().reverse();
  const offers = (notes: Note[], side: "inputs" | "outputs", least: number): Offer[] =>
    notes.flatMap((note) => {
      const drafts = place(abi, note[side], side === "inputs" ? "commitment" : "secret");
      const filled = drafts.filter((draft) => draft !== undefined).length;
      const text = `Use the ${side === "inputs" ? "inputs" : "result"} of ${summary(note)}`;
      return filled > 0 && filled >= Math.min(least, note[side].length) ? { text, drafts } : [];
    });
  const sentHere = notes.filter(({ sentTo }) => sentTo && sentTo === contract);
  const seals = (note: Note): boolean => calculatorOf(note)?.seals ?? false;
  // A file that was saved early does not say where a commitment went.
  const sealed = (sentHere.some(seals) ? sentHere : notes).filter(seals);
  // Where the compiler has seen no opening, several inputs that fit tell one.
  const openings = hasRole(abi, "secret")
    ? offers(sealed, "inputs", 1)
    : offers(sentHere, "inputs", 2);
  const fresh = notes.filter((note) => !note.sentTo && secrets.sentWithSaltOf(note).length === 0);
  const results = openings.length === 0 || hasRole(abi, "commitment") ? fresh : [];
  return [openings, offers(results, "outputs", 1)].flatMap((all) => all.slice(0, MAX_OFFERS));
}

/** A step that lets the payer choose mostly wants an amount that the protocol has at hand. */
export function paymentsFor(abi: ShapedFunction, locals: Record<string, unknown> = {}): Offer[] {
  const amounts = Object.entries(abi.stateMutability === "payable" ? locals : {}).filter(
    ([name, value]) =>
      shapeOfLocal(name)?.unit === "wei" && typeof value === "bigint" && value > 0n,
  );
  return amounts.slice(0, MAX_OFFERS).map(([name, value]) => {
    const amount = writeNumber(value as bigint, "wei");
    return {
      text: `Pay the ${name}, ${amount}`,
      drafts: [...abi.inputs.map(() => undefined), amount],
    };
  });
}

/** Each part goes to the input with its name and type, or else to the first of its type that is left. */
function place(
  { inputs }: ShapedFunction,
  parts: { name?: string; type: string; draft: Draft }[],
  unfit: string,
): (Draft | undefined)[] {
  const [drafts, left] = [inputs.map((): Draft | undefined => undefined), new Set(parts)];
  for (const byName of [true, false]) {
    for (const part of left) {
      const at = inputs.findIndex(
        (shape, at) =>
          drafts[at] === undefined &&
          shape.type === part.type &&
          (!byName || shape.name === part.name) &&
          !allOf([shape]).some(({ role }) => role === unfit),
      );
      if (at < 0) continue;
      drafts[at] = part.draft;
      left.delete(part);
    }
  }
  return drafts;
}

function summary({ title, inputs }: Note): string {
  const short = (text: string): string => (text.length > 12 ? `${text.slice(0, 8)}…` : text);
  return `${title}(${inputs.map(({ draft }) => short(String(draft))).join(", ")})`;
}
