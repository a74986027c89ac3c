// Starting instances, attaching to them, and finding those that are open.

import { type AnyState, type Message, type Tally } from "./types.js";
import { Fault, toJson } from "./errors.js";
import { type Look, isConfirmed } from "./network.js";
import { type Entry, counts } from "./journal.js";
import { type Reading, type Readings } from "./inspector.js";
import { type Connection } from "./connection.js";

/** After so many ids, what is known is saved. So a node that drops the block costs only the rest. */
const IDS_AT_ONCE = 5000;
/** How often a node must lack an id. Whoever told it may have a node that is ahead. */
const LOOKS_FOR_ID = 6;

/** Gives the instance once its start is confirmed, as a reorganisation can change the id. */
export async function startInstance(
  contract: Connection,
  name: string,
  message: Message,
): Promise<Connection> {
  const self = await contract.current();
  const { transactionHash } = await self.write(name, message, undefined, "confirmed");
  const start = self.party.journal
    .entries(self.address)
    .find((it) => it.status === "mined" && it.hashes.at(-1) === transactionHash);
  if (!start?.instance) throw new Error(`the chain has undone the start ${transactionHash}`);
  return self.ofInstance(start.instance);
}

/** It may have ended. Waits until the confirmed block has it. */
export async function attachInstance(
  contract: Connection,
  given: bigint | string,
): Promise<Connection> {
  const [self, id] = [await contract.current(), Number(given)];
  const [{ network, journal }, unknown] = [self.party, new Error(`there is no instance ${given}`)];
  if (!Number.isSafeInteger(id) || id < 1) throw unknown;
  let looks = network.facts.isDevelopment ? 1 : LOOKS_FOR_ID;
  const instance = await network.rpc.until(async () => {
    const look = await network.look();
    await self.review(look);
    const instance = self.ofInstance(id);
    const { head, confirmed } = await instance.survey(look);
    if (confirmed) return instance;
    if (!head && --looks === 0) throw unknown;
    if (head) network.rpc.notice(`Waiting for the start of instance ${id} to be confirmed.`);
    return undefined;
  });
  // From now on, the same call starts another.
  for (const entry of instance.entries())
    if (entry.isStart) journal.change(entry, { isReported: true });
  return instance;
}

export class Census {
  readonly #contract: Connection;
  #tally: Tally | undefined;

  constructor(contract: Connection) {
    this.#contract = contract;
  }

  /** As of the confirmed block, and with the starts that were sent before the party was stopped. */
  async list(): Promise<(AnyState & { isMine: boolean })[]> {
    const contract = await this.#contract.current();
    if (contract !== this.#contract) return new Census(contract).list();
    const { network, journal } = contract.party;
    const starts = journal.entries(contract.address).filter(({ isStart }) => isStart);
    const isComing = ({ status, isConfirmed }: Entry): boolean =>
      status === "pending" || (status === "mined" && !isConfirmed);
    const open = await network.rpc.until(async () => {
      const look = await network.look();
      await contract.review(look);
      const known = starts.map((it) => journal.current(it));
      const isBeyond = ({ block }: Entry): boolean => Boolean(block && !isConfirmed(block, look));
      if (!known.some((it) => isComing(it) || isBeyond(it))) return this.#open(look);
      network.rpc.notice("Waiting for this account's starts to be confirmed.");
      return undefined;
    });
    const own = this.ownIds();
    return open.map(({ state }) => ({ ...state, isMine: own.has(Number(state.id)) }));
  }

  /** The open instances of the confirmed block, as the newest block has them. */
  async newest(look: Look): Promise<Reading[]> {
    const open = (await this.#open(look)) ?? [];
    if (open.length === 0 || look.confirmed?.hash === look.head.hash) return open;
    const ids = open.map(({ state }) => Number(state.id));
    return openIn(await this.#contract.inspect(look.head, ids, look));
  }

  /** Those that the party has started, or has sent a step to. */
  ownIds(): Set<number | undefined> {
    const { party, address } = this.#contract;
    return new Set(
      party.journal
        .entries(address)
        .filter(counts)
        .map((it) => it.instance),
    );
  }

  /** Oldest first. An instance that has ended stays so, and is asked about only once. */
  async #open(look: Look): Promise<Reading[] | undefined> {
    const [contract, block] = [this.#contract, look.confirmed];
    const [{ network, journal }, { address }] = [contract.party, contract];
    if (!block) return undefined;
    let tally = this.#tally ?? journal.tally(address);
    if (tally && !(isConfirmed(tally.block, look) && (await network.has(tally.block, look))))
      tally = undefined;
    // The party's own are never missed, whatever a node has once said.
    const own = journal.entries(address).flatMap((it) => (it.isOver ? [] : (it.instance ?? [])));
    const first = await contract.inspect(
      block,
      [...new Set([...(tally?.open ?? []), ...own])],
      look,
    );
    if (!first) return undefined;
    const open = new Map(openIn(first).map((it) => [Number(it.state.id), it]));
    for (const id of new Set(own)) if (first.byId.get(id)?.state.ended) journal.retire(address, id);
    for (let last = Math.min(tally?.last ?? 0, first.lastId); ;) {
      const known = { last, open: [...open.keys()].sort((a, b) => a - b) };
      if (toJson(known) !== toJson({ last: tally?.last, open: tally?.open })) {
        tally = { ...known, block: { number: block.number, hash: block.hash } };
        journal.keepTally(address, tally);
      }
      this.#tally = tally;
      if (last === first.lastId) return known.open.flatMap((id) => open.get(id) ?? []);
      const length = Math.min(IDS_AT_ONCE, first.lastId - last);
      const ids = Array.from({ length }, (_, at) => last + 1 + at);
      const more = await contract.inspect(block, ids, look);
      if (more?.byId.size !== length)
        throw new Fault("unclear", `the node keeps changing block ${block.number}`);
      for (const reading of openIn(more)) open.set(Number(reading.state.id), reading);
      last += length;
    }
  }
}

function openIn(readings: Readings | undefined): Reading[] {
  const open = [...(readings?.byId.values() ?? [])].filter(({ state }) => !state.ended);
  return open.sort((a, b) => Number(a.state.id - b.state.id));
}
