// A protocol's fields and locals, and its place in the diagram.

import { type Hex, decodeAbiParameters, toFunctionSelector } from "viem";
import type { AnyState } from "../client/types.js";
import { type Shape, dapp, partsOf, shapeOfLocal } from "./description.js";
import { byId, element, show } from "./dom.js";
import { titleOf } from "./lobby.js";
import { date, writeNumber } from "./units.js";
import { table, view } from "./values.js";
import type { Session } from "./wallet.js";

export function showState(state: AnyState, { account, party }: Session): void {
  const fields = dapp.fields.map(({ parameter }) => parameter as Shape);
  const locals = Object.keys(state.locals)
    .flatMap((name) => shapeOfLocal(name) ?? [])
    .filter(({ unit }) => !(state.ended && unit === "time"));
  const secrets = locals.flatMap(({ name, type }) => {
    const kept = type === "bytes32" && party.journal.secret(state.locals[name] as Hex);
    if (!kept) return [];
    const [value] = decodeAbiParameters([kept.parameter], kept.value);
    return element(
      "p",
      { class: "hint" },
      `You sealed ${name}: `,
      view(kept.parameter as Shape, value),
    );
  });
  const values = (shapes: Shape[], all: Record<string, unknown>, title: string): HTMLElement[] =>
    shapes.length > 0
      ? [...(title ? [element("h3", {}, title)] : []), table(shapes, partsOf(shapes, all), account)]
      : [];
  const parts = state.id
    ? [
        values(locals, state.locals, state.ended ? "Before its last block" : ""),
        secrets,
        values(fields, state.fields, "Shared by all games"),
      ]
    : [values(fields, state.fields, ""), values(locals, state.locals, "Locals"), secrets];
  show(byId("fields"), ...parts.flat());
  show(byId("title"), state.id ? titleOf(state) : "");
  show(byId("balance"), writeNumber(state.balance, "wei"));
  show(byId("block"), `${state.blockNumber}, ${date(state.timestamp)}`);
  showDiagram(state);
}

/** An instance has only its own. */
function showDiagram({ id, function: name, phase, ended }: AnyState): void {
  const start = dapp.functions.find((it) => it.role === "start" && it.name === name);
  const own = start ? toFunctionSelector(start as never) : id ? undefined : "";
  for (const diagram of document.querySelectorAll<HTMLElement>("[data-start]")) {
    const [isOwn, states] = [
      diagram.dataset.start === own,
      diagram.querySelectorAll("[data-state]"),
    ];
    diagram.hidden = Boolean(start) && !isOwn;
    for (const node of states) {
      const current = String(ended ? states.length - 1 : phase + 1);
      if (isOwn && node.getAttribute("data-state") === current)
        node.setAttribute("aria-current", "step");
      else node.removeAttribute("aria-current");
    }
  }
}
