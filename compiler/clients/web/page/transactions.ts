// An account's transactions, as the client has recorded them.

import type { Party } from "../client/party.js";
import type { Transaction } from "../client/types.js";
import { button, element } from "./dom.js";
import { writeNumber } from "./units.js";

/** How many newer transactions push one off the list. A confirmed message goes with the first. */
const LIFETIME = 3;

export function isOnItsWay({ status }: Transaction): boolean {
  return status === "signing" || status === "pending";
}

export function hasSucceeded({ status }: Transaction): boolean {
  return status === "mined" || status === "confirmed";
}

/** Newest first. `linkOf` leads to what one has made. */
export function transactionLines(
  party: Party,
  all: Transaction[],
  linkOf?: (it: Transaction) => string | undefined,
): HTMLElement[] {
  const isShown = (it: Transaction, age: number): boolean =>
    isOnItsWay(it) || age < (it.to && it.status === "confirmed" ? 1 : LIFETIME);
  return [...all]
    .reverse()
    .filter(isShown)
    .map((transaction) => {
      const { id, name, value, hash } = transaction;
      const look = isOnItsWay(transaction) ? "waiting" : hasSucceeded(transaction) ? "" : "failed";
      const title = value > 0n ? `${name} with ${writeNumber(value, "wei")}` : name;
      const line = element("li", { class: look, "data-id": id }, element("b", {}, title));
      line.append(`: ${progress(transaction)} `);
      const href = hasSucceeded(transaction) && linkOf?.(transaction);
      if (href) line.append(element("a", { href }, "Open it"));
      if (hash) line.append(element("div", {}, element("code", {}, hash)));
      const dismiss = (): void => {
        const risk = "If it goes through all the same and you send it again, you pay twice.";
        if (confirm(`Stop waiting only if your wallet no longer has it. ${risk}`))
          party.dismiss(id);
      };
      if (isOnItsWay(transaction)) line.append(button("Stop waiting", dismiss));
      return line;
    });
}

function progress({ status, blockNumber, reason }: Transaction): string {
  const why = reason ? `: ${reason}` : ".";
  return {
    signing: "waiting for the wallet.",
    pending: "pending.",
    mined: `in block ${blockNumber}, not confirmed yet.`,
    confirmed: `done, in block ${blockNumber}.`,
    reverted: `reverted${why}`,
    replaced: "cancelled or replaced in the wallet.",
    dropped: `not sent${why}`,
  }[status];
}
