// A contract's open instances: the player's own, those that are open to them, and the rest.

import type { Connection } from "../client/connection.js";
import { kindsOf } from "../client/inspector.js";
import { type Listed, watchInstances } from "../client/watch.js";
import { type Shape, dapp, shapeOfLocal } from "./description.js";
import { type Content, byId, element, show } from "./dom.js";
import { linkTo } from "./links.js";
import { distanceTo, writeNumber } from "./units.js";
import { addressesIn, nameOf, view } from "./values.js";
import type { Session } from "./wallet.js";

const ROWS_AT_ONCE = 10;
const MAX_FACTS = 5;

/** How much an instance needs the player. */
const [DUE, OPEN, IDLE] = [0, 1, 2];

interface Row extends Listed {
  urgency: number;
  /** The player has played in it, or it names their account. */
  isOwn: boolean;
}

/**
 * Shows them until the function that it gives is called. Beside the instance `current`, it only
 * tells which others wait for the player.
 */
export function showLobby(
  { account }: Session,
  contract: Connection,
  current: Connection | undefined,
): () => void {
  const limits = new Map<string, number>();
  let rows: Row[] | undefined;
  const list = (id: string, all: Row[], empty: string): void => {
    const limit = limits.get(id) ?? ROWS_AT_ONCE;
    // Strangers can name any account, so their instances must not push out those that it plays.
    const shown = all.filter(({ isMine }, at) => isMine || at < limit);
    const more = element("button", { type: "button" }, `Show more (${all.length - shown.length})`);
    show(
      byId(id),
      element("ul", { class: "games" }, ...shown.map((it) => line(it, contract, account))),
      all.length > shown.length ? more : "",
      element("p", { class: "hint" }, all.length > 0 ? "" : rows ? empty : "Looking…"),
    );
    byId(id).onclick = ({ target }) => {
      if (!(target instanceof HTMLButtonElement)) return;
      limits.set(id, limit + 4 * ROWS_AT_ONCE);
      render();
    };
  };
  const render = (): void => {
    const own = (rows ?? []).filter(({ isOwn }) => isOwn).sort((a, b) => a.urgency - b.urgency);
    const due = own.filter((it) => it.urgency === DUE && Number(it.state.id) !== current?.id);
    document.title = due.length > 0 ? `(${due.length}) ${dapp.name}` : dapp.name;
    if (current) {
      const links = due.slice(0, MAX_FACTS).flatMap(({ state }) => {
        return [" ", element("a", { href: linkTo(contract, state.id) }, titleOf(state))];
      });
      return show(
        byId("elsewhere"),
        ...(links.length > 0 ? ["Also waiting for you:", ...links] : []),
      );
    }
    const others = (rows ?? []).filter(({ isOwn }) => !isOwn);
    const isOpen = ({ state, tasks }: Row): boolean =>
      state.mine.some((step) => tasks[step]?.kind !== "timeout");
    const closed = others.filter((it) => !isOpen(it));
    list("own-games", own, "You have no game going.");
    const played = contract.party.journal.entries(contract.address).reverse();
    const ended = new Set(played.flatMap(({ isOver, instance }) => (isOver && instance) || []));
    const links = [...ended].slice(0, ROWS_AT_ONCE).flatMap((id) => {
      return [" ", element("a", { href: linkTo(contract, BigInt(id)) }, `#${id}`)];
    });
    show(byId("ended-games"), ...(links.length > 0 ? ["Ended lately:", ...links] : []));
    list("open-games", others.filter(isOpen), "Nobody is waiting for a player. Start a game.");
    list("other-games", closed, "");
    byId("others").hidden = closed.length === 0;
    show(byId("other-count"), `${closed.length} under way among others`);
  };
  render();
  const stop = watchInstances(contract, (news) => {
    show(byId("lobby-problem"), typeof news === "string" ? news : "");
    if (typeof news === "string") return;
    rows = news.reverse().map((it) => {
      const isOwn = it.isMine || addressesIn(it.state.locals).includes(account);
      return { ...it, isOwn, urgency: urgencyOf(it) };
    });
    render();
  });
  return () => {
    stop();
    document.title = dapp.name;
  };
}

export function titleOf(state: { id: bigint; function?: string | undefined }): string {
  return `${state.function ?? "Game"} #${state.id}`;
}

/** A timeout is not what a protocol hopes for. */
export function movesIn(awaiting: string[]): string[] {
  return awaiting.filter((step) => kindsOf(dapp, step).some((kind) => kind !== "timeout"));
}

/** The first arm of an await is taken for the move, and the others for ways out. */
function urgencyOf({ state: { awaiting, mine, channel }, tasks }: Listed): number {
  const isDue = (step: string): boolean => step === awaiting[0] || step in tasks;
  if (channel?.status === "disputed" || mine.some(isDue)) return DUE;
  return mine.length > 0 ? OPEN : IDLE;
}

function line(row: Row, contract: Connection, account: string): HTMLElement {
  const { state, isOwn, urgency } = row;
  const facts = Object.entries(state.locals).flatMap(([name, value]) => {
    const shape = shapeOfLocal(name);
    const fact = shape && factOf(shape, value, account);
    // What is at stake comes first.
    return fact
      ? { name, fact, rank: shape.unit === "wei" ? 0 : shape.unit === "time" ? 1 : 2 }
      : [];
  });
  const shown = facts.sort((a, b) => a.rank - b.rank).slice(0, MAX_FACTS);
  const link = element(
    "a",
    { href: linkTo(contract, state.id) },
    element("b", {}, titleOf(state)),
    element("span", { class: "status" }, statusOf(row)),
    element(
      "small",
      {},
      ...shown.map((it) =>
        element("span", {}, `${wordsOf(it.name)} `, element("em", {}, it.fact), " "),
      ),
    ),
  );
  const look =
    isOwn && urgency === DUE ? "due" : movesIn(state.mine).length > 0 && !isOwn ? "open" : "";
  return element("li", { class: look }, link);
}

function statusOf({ state: { awaiting, mine, channel }, tasks, isOwn, urgency }: Row): string {
  if (channel?.status === "off chain") return "Off chain";
  if (channel?.status === "disputed")
    return `Disputed. The window closes ${distanceTo(channel.windowEnd ?? 0n)}`;
  const choices = mine.map((step) => {
    const task = tasks[step];
    return task?.kind === "stake"
      ? `${step} for ${writeNumber(BigInt(task.subject), "wei")}`
      : step;
  });
  const [may, waiting] = [choices.join(" or "), `Waiting for ${movesIn(awaiting).join(" or ")}`];
  if (!may) return waiting;
  if (!isOwn) return movesIn(mine).length > 0 ? may : "Past its deadline";
  const others = movesIn(awaiting).filter((step) => !mine.includes(step));
  return urgency === DUE
    ? `Your turn: ${may}`
    : `Waiting for ${others.join(" or ")}. You may ${may}`;
}

function wordsOf(name: string): string {
  return name.replace(/(?<=[a-z])[A-Z\d]/g, (start) => ` ${start.toLowerCase()}`);
}

/** Only what fits into a line. */
function factOf(shape: Shape, value: unknown, account: string): Content | undefined {
  if (shape.type === "address") return nameOf(String(value), account);
  if (shape.unit === "time" && value) return distanceTo(BigInt(value as bigint));
  return /^(bool|u?int\d+)$/.test(shape.type) ? view(shape, value) : undefined;
}
