// A contract or one of its instances on the page: its state as blocks arrive, its events and its payments.

import type { Connection } from "../client/connection.js";
import type { AnyEvent, AnyState, Transaction } from "../client/types.js";
import { type View, watch } from "../client/watch.js";
import { Actions } from "./actions.js";
import { Calculators } from "./calculators.js";
import { ChannelPanel } from "./channel.js";
import { HAS_INSTANCES, dapp } from "./description.js";
import { byId, element, show } from "./dom.js";
import { type Ending, endingOf } from "./ending.js";
import { followHoldings } from "./holdings.js";
import { linkTo } from "./links.js";
import { movesIn, showLobby } from "./lobby.js";
import { Payments } from "./payments.js";
import { showState } from "./state.js";
import { hasSucceeded, isOnItsWay, transactionLines } from "./transactions.js";
import { setClock, writeNumber } from "./units.js";
import { address, eventTable } from "./values.js";
import type { Session } from "./wallet.js";

const MAX_EVENTS_SHOWN = 100;
const MAX_PAYMENTS_SHOWN = 10;
const TAKES_ETHER = dapp.abi.some(
  (it) => "stateMutability" in it && it.stateMutability === "payable",
);

const STARTS = new Set(dapp.pin.instances?.map(({ selector }) => selector));

/** Shows the contract, or else that instance of it, until the function that it gives is called. */
export function showGame(
  session: Session,
  contract: Connection,
  instance?: Connection,
): () => void {
  const [{ party, secrets, account }, connection] = [session, instance ?? contract];
  const parts = ["steps", "mishaps", "payments", "fields", "events", "balance", "block", "turn"];
  for (const id of [...parts, "transactions", "start-lines", "elsewhere", "title"]) show(byId(id));
  show(byId("address"), contract.address);
  if (HAS_INSTANCES) show(byId("another"), "Deploy or join another contract");
  byId("back").setAttribute("href", linkTo(contract));
  const invite = (): void => {
    const { href } = new URL(linkTo(contract, BigInt(connection.id)), location.href);
    const input = byId("invitation") as HTMLInputElement;
    if (input.value !== href) input.value = href;
  };
  invite();
  const isOwn = ({ hash }: Transaction): boolean =>
    hash !== undefined && hash === contract.deployment?.hash;
  for (const sent of [
    ...party.transactions().filter(isOwn),
    ...party.transactions(contract.address),
  ])
    secrets.markSent(sent, contract.address);

  let isOpen = true;
  const actions = new Actions(session, contract, instance);
  const calculators = new Calculators(session, contract.address, () => actions.offer());
  const channel = new ChannelPanel(session, connection);
  const [updatePayments, stopPayments] = followPayments(session, contract);
  const updateHoldings = followHoldings(
    contract,
    account,
    (it) => isOpen && actions.showHoldings(it),
  );
  byId("fields").onclick = ({ target }) => {
    if (target instanceof HTMLElement && target.dataset.cell) actions.pick(target);
  };
  let ending: Promise<Ending | undefined> | undefined;
  const showEnding = async (head: AnyState): Promise<void> => {
    const own = (ending ??= endingOf(connection, account).catch(() => undefined));
    const { last, lines = [] } = (await own) ?? {};
    if (!isOpen || own !== ending) return;
    show(byId("payments"), ...lines.map((line) => line.cloneNode(true)));
    showState({ ...head, function: last?.function, locals: last?.locals ?? {} }, session);
  };
  const stopState = watch(connection, (view) => {
    const { head } = view;
    const own = view.transactions.filter((it) =>
      instance ? Number(it.instance) === instance.id : !it.instance && !isStart(it),
    );
    if (view.now) setClock(view.now);
    show(byId("problem"), view.problem ?? "");
    show(byId("turn"), turn(view, own));
    byId("turn").className = view.ready.length > 0 ? "yours" : "";
    showTransactions(contract, view.transactions, own, instance);
    actions.update(view, own);
    channel.update(head?.channel, own);
    invite();
    if (!head) return;
    calculators.setFields(head.fields);
    if (instance && head.ended) void showEnding(head);
    else showState(head, session);
    if (ending && !head.ended) [ending] = [undefined, show(byId("payments"))];
    if (TAKES_ETHER) void updateHoldings(view);
    if (TAKES_ETHER && !instance) void updatePayments(view);
  });
  const stopEvents =
    dapp.events.length > 0
      ? contract.watchEvents(
          MAX_EVENTS_SHOWN,
          dapp.events.map(({ topic }) => topic),
          (events, isComplete) => showEvents(events, isComplete, account),
        )
      : undefined;
  const stopLobby = HAS_INSTANCES ? showLobby(session, contract, instance) : undefined;
  return () => {
    isOpen = false;
    for (const stop of [stopState, stopPayments, stopEvents, stopLobby]) stop?.();
    actions.close();
  };
}

function isStart({ data }: Transaction): boolean {
  return STARTS.has(data.slice(0, 10));
}

/** One of another instance is shown while it is on its way, as it holds up those after it. */
function showTransactions(
  contract: Connection,
  all: Transaction[],
  own: Transaction[],
  instance: Connection | undefined,
): void {
  const starts = instance ? [] : all.filter(isStart);
  const linkOf = ({ status, instance }: Transaction): string | undefined =>
    status === "confirmed" ? linkTo(contract, instance) : undefined;
  const rest = all.filter((it) => own.includes(it) || (isOnItsWay(it) && !starts.includes(it)));
  show(byId("start-lines"), ...transactionLines(contract.party, starts, linkOf));
  show(byId("transactions"), ...transactionLines(contract.party, rest));
}

function turn({ head, confirmed, ready }: View, transactions: Transaction[]): string {
  if (!head) return "Reading the contract…";
  if (!head.id && dapp.pin.phases.length === 0)
    return HAS_INSTANCES ? "" : "This contract has no order of steps.";
  if (head.ended) {
    const subject = head.id
      ? "This game"
      : HAS_INSTANCES
        ? "The contract's own protocol"
        : "The protocol";
    return `${subject} has ended.${confirmed?.ended ? "" : " That is not confirmed yet."}`;
  }
  if (ready.length > 0) return `Your turn: ${ready.join(" or ")}.`;
  if (transactions.some(isOnItsWay)) return "Your transaction is on its way.";
  if (head.channel?.status === "off chain") return "This game is played off chain.";
  if (head.channel?.status === "disputed") return "Disputed. It goes on here after the window.";
  if (head.mine.length > 0)
    return `Waiting for confirmations. Then you may ${head.mine.join(" or ")}.`;
  return `Not your turn. Waiting for ${movesIn(head.awaiting).join(" or ")}.`;
}

function showEvents(events: AnyEvent[], isComplete: boolean, account: string): void {
  const lines = [...events].reverse().map((event) => {
    const { eventName, blockNumber } = event;
    const title = element("h3", {}, `${eventName} `, element("small", {}, `block ${blockNumber}`));
    return element("li", {}, title, eventTable(event, account));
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
    // In a lobby, the others are strangers.
    const found = payments.found.filter(({ to }) => !HAS_INSTANCES || to === account);
    const lines = found.slice(0, MAX_PAYMENTS_SHOWN).map(({ to, value, block }) => {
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
