// Following a contract for the page. A generated module does without this file.

import { type AnyState, type Task, type Transaction } from "./types.js";
import { Fault, explain, toJson } from "./errors.js";
import { type Connection, type Survey, readySteps } from "./connection.js";
import { type Reading } from "./inspector.js";
import { Census } from "./instances.js";

/** How often a watcher is called although nothing has changed. */
const TICK_MS = 5000;

/** What a page shows of a contract. */
export interface View {
  head: AnyState | undefined;
  confirmed: AnyState | undefined;
  /** The steps that can safely be taken now. */
  ready: string[];
  /** Those of them that need no body. */
  tasks: Record<string, Task>;
  /** All to the contract, also those of other instances. */
  transactions: Transaction[];
  /** The time by which `head.mine` goes. It runs on while the chain makes no blocks. */
  now: bigint | undefined;
  /** Why all this may be out of date. */
  problem: string | undefined;
}

/** What a page shows of an open instance. */
export interface Listed {
  state: AnyState;
  tasks: Record<string, Task>;
  isMine: boolean;
}

/** Gives the function that ends it. `onChange` gets a text if they cannot be read. */
export function watchInstances(
  contract: Connection,
  onChange: (open: Listed[] | string) => void,
): () => void {
  return contract.party.background(async (options, isOn) => {
    const self = contract.with(options);
    const [census, { network }] = [new Census(self), self.party];
    let [seen, open] = ["", [] as Reading[]];
    const renew = async (): Promise<Listed[]> => {
      const look = await network.look();
      const key = toJson([look.head.hash, look.confirmed?.hash, look.later]);
      if (key !== seen) [open, seen] = [await census.newest(look), key];
      const own = census.ownIds();
      return open.map(({ state, tasks }) => {
        return { state, tasks: Object.fromEntries(tasks), isMine: own.has(Number(state.id)) };
      });
    };
    for (; isOn(); await network.rpc.pause()) {
      const news = await network.rpc.until(renew).catch(explain);
      if (isOn()) onChange(news);
    }
  });
}

/** Also looks after the party's transactions. Gives the function that ends it. */
export function watch(connection: Connection, onChange: (view: View) => void): () => void {
  return connection.party.background((options, isOn) =>
    follow(connection.with(options), onChange, isOn),
  );
}

async function follow(
  connection: Connection,
  onChange: (view: View) => void,
  isOn: () => boolean,
): Promise<void> {
  const [party, { rpc }] = [connection.party, connection.party.network];
  let survey: Survey | undefined;
  let [readFailure, sendFailure] = ["", ""];
  let [shown, shownAt] = ["", 0];
  const show = (): void => {
    const { look, head, confirmed } = survey ?? {};
    const view: View = {
      ...{ head: head?.state, confirmed: confirmed?.state, ready: [], transactions: [] },
      tasks: Object.fromEntries(confirmed?.tasks ?? []),
      now: look && BigInt(look.later ?? look.head.timestamp),
      problem: readFailure || sendFailure || rpc.problem,
    };
    try {
      view.transactions = party.transactions(connection.address);
      if (survey && connection.isUnchangedSince(survey)) view.ready = readySteps(survey);
    } catch (error) {
      view.problem = explain(error);
    }
    const text = toJson({ ...view, now: undefined });
    if (!isOn() || (text === shown && Date.now() - shownAt < TICK_MS)) return;
    [shown, shownAt] = [text, Date.now()];
    onChange(view);
  };
  // Neither a state nor a receipt that is slow to come holds up the other.
  let review: Promise<unknown> | undefined;
  const renew = async (): Promise<undefined> => {
    const look = await party.network.look();
    review ??= connection
      .tend(look, () => true)
      .then(
        () => "",
        (error: unknown) => (error instanceof Fault ? "" : explain(error)),
      )
      .then((failure) => ([sendFailure, review] = [failure, undefined]));
    [survey, readFailure] = [await connection.survey(look), ""];
    show();
  };
  const keepUp = async (): Promise<void> => {
    while (isOn()) {
      await rpc.until(renew).catch((error: unknown) => (readFailure = explain(error)));
      await rpc.pause();
    }
  };
  void keepUp();
  while (isOn()) {
    show();
    await rpc.pause();
  }
}
