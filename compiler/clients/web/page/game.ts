// A contract on the page: its state as blocks arrive, its events and its payments.

import type { Connection } from "../client/connection.js";
import type { AnyEvent, AnyState, Transaction, Variable, View } from "../client/types.js";
import { Actions } from "./actions.js";
import { Calculators } from "./calculators.js";
import { type Shape, dapp, partsOf } from "./description.js";
import { byId, element, show } from "./dom.js";
import { Payments } from "./payments.js";
import { hasSucceeded, isOnItsWay, transactionLines } from "./transactions.js";
import { date, setClock, writeNumber } from "./units.js";
import { address, table } from "./values.js";
import type { Session } from "./wallet.js";

const MAX_EVENTS_SHOWN = 100;
const MAX_PAYMENTS_SHOWN = 10;
const TAKES_ETHER = dapp.abi.some(
  (it) => "stateMutability" in it && it.stateMutability === "payable",
);

/** Shows the contract until the function that it gives is called. */
export function showGame(session: Session, connection: Connection): () => void {
  const { party, secrets, account } = session;
  for (const id of ["steps", "mishaps", "payments", "fields", "events", "balance", "block"])
    show(byId(id));
  const isOwn = ({ hash }: Transaction): boolean =>
    hash !== undefined && hash === connection.deployment?.hash;
  for (const sent of [
    ...party.transactions().filter(isOwn),
    ...party.transactions(connection.address),
  ])
    secrets.markSent(sent, connection.address);

  const actions = new Actions(session, connection);
  const calculators = new Calculators(session, connection.address, () => actions.offer());
  const [updatePayments, stopPayments] = followPayments(session, connection);
  byId("fields").onclick = ({ target }) => {
    if (target instanceof HTMLElement && target.dataset.cell) actions.pick(target);
  };
  const stopState = connection.watch((view) => {
    if (view.now) setClock(view.now);
    show(byId("problem"), view.problem ?? "");
    show(byId("turn"), turn(view));
    byId("turn").className = view.ready.length > 0 ? "yours" : "";
    show(byId("transactions"), ...transactionLines(party, view.transactions));
    actions.update(view);
    if (!view.head) return;
    calculators.setFields(view.head.fields);
    showState(view.head, account);
    if (TAKES_ETHER) void updatePayments(view);
  });
  const stopEvents =
    dapp.events.length > 0
      ? connection.watchEvents(MAX_EVENTS_SHOWN, (events, isComplete) =>
          showEvents(events, isComplete, account),
        )
      : undefined;
  return () => {
    for (const stop of [stopState, stopPayments, stopEvents]) stop?.();
    actions.close();
  };
}

function turn({ head, confirmed, ready, transactions }: View): string {
  if (!head) return "Reading the contract…";
  if (dapp.steps.length === 0) return "This contract has no order of steps.";
  if (head.ended)
    return `The protocol has ended.${confirmed?.ended ? "" : " That is not confirmed yet."}`;
  if (ready.length > 0) return `Your turn: ${ready.join(" or ")}.`;
  if (transactions.some(isOnItsWay)) return "Your transaction is on its way.";
  if (head.mine.length > 0)
    return `Waiting for confirmations. Then you may ${head.mine.join(" or ")}.`;
  return `Not your turn. Waiting for ${head.awaiting.join(" or ")}.`;
}

function showState(state: AnyState, account: string): void {
  const locals = Object.keys(state.locals).flatMap(
    (name) => dapp.locals.find(({ parameter }) => parameter.name === name) ?? [],
  );
  const values = (variables: readonly Variable[], all: Record<string, unknown>): HTMLElement => {
    const shapes = variables.map(({ parameter }) => parameter as Shape);
    return table(shapes, partsOf(shapes, all), account);
  };
  const localsPart = locals.length
    ? [element("h3", {}, "Locals"), values(locals, state.locals)]
    : [];
  show(byId("fields"), values(dapp.fields, state.fields), ...localsPart);
  show(byId("balance"), writeNumber(state.balance, "wei"));
  show(byId("block"), `${state.blockNumber}, ${date(state.timestamp)}`);
  for (const node of document.querySelectorAll("[data-state]")) {
    const isCurrent = node.getAttribute("data-state") === String(state.phase + 1);
    if (isCurrent) node.setAttribute("aria-current", "step");
    else node.removeAttribute("aria-current");
  }
}

function showEvents(events: AnyEvent[], isComplete: boolean, account: string): void {
  const lines = [...events].reverse().map(({ eventName, topics, args, blockNumber }) => {
    const shapes = dapp.events.find(({ topic }) => topic === topics[0])?.inputs ?? [];
    const title = element("h3", {}, `${eventName} `, element("small", {}, `block ${blockNumber}`));
    return element("li", {}, title, table(shapes, partsOf(shapes, args), account));
  });
  const rest = isComplete ? (lines.length > 0 ? "" : "None yet.") : "Looking for earlier events…";
  show(byId("events"), ...lines, rest);
}

/** Gives the functions that update and stop it. The state never waits for it. */
function followPayments(
  { party, account }: Session,
  { address: contract, deployment }: Connection,
): [(view: View) => Promise<void>, () => void] {
  const payments = new Payments(party, contract, deployment?.blockNumber ?? 0n);
  let [isBusy, isOpen, seen] = [false, true, ""];
  const update = async ({ head, transactions }: View): Promise<void> => {
    const paidIn = transactions.flatMap(
      (it) => (hasSucceeded(it) && it.value > 0n && it.blockNumber) || [],
    );
    const news = [head?.blockNumber, head?.balance, paidIn].join();
    if (!head || isBusy || news === seen) return;
    isBusy = true;
    try {
      await payments.update({ block: head.blockNumber, balance: head.balance }, paidIn);
      seen = news;
    } catch {
      // The next view tries again, and the client reports a node that fails.
    }
    isBusy = false;
    const lines = payments.found.slice(0, MAX_PAYMENTS_SHOWN).map(({ to, value, block }) => {
      const amount = writeNumber(value, "wei");
      const what = to
        ? [address(to, account), ` was paid ${amount}`]
        : [`The balance fell by ${amount}`];
      return element("li", {}, ...what, " ", element("small", {}, `in block ${block}`));
    });
    if (isOpen) show(byId("payments"), ...lines);
  };
  return [update, () => (isOpen = false)];
}
