// Following the protocol as one party.

import { toHex } from "viem";
import { type AnyState, type Channel, type Message } from "./types.js";
import { Refusal, toJson } from "./errors.js";
import { type Entry, type Parcel, isOpen } from "./journal.js";
import { UNANSWERED } from "./pusher.js";
import { Undelivered } from "./transaction-manager.js";
import { type Connection, type Survey, readySteps } from "./connection.js";

/** How often a step is sent that succeeds when it is tried, and fails in a block. */
const MAX_FAILURES = 3;
/** For this long, a survey is as good as a new one. */
const FRESH_MS = 500;

type AnyBody = (state: AnyState) => Promise<Message | undefined> | Message | undefined;

export async function run(
  connection: Connection,
  bodies: Record<string, AnyBody | undefined>,
): Promise<AnyState> {
  const [{ journal }, { rpc }] = [connection.party, connection.party.network];
  await awaitUnrecorded(connection);
  for (let failures = 0; ;) {
    // A stake may be at risk, so even a node that turns the party away is tried again.
    const survey = await rpc.until(
      () => surveyed(connection),
      () => false,
    );
    const state = survey.confirmed?.state;
    if (state?.ended) {
      if (state.id) journal.retire(connection.address, Number(state.id));
      return state;
    }
    const channel = survey.head?.state.channel;
    if (channel && channel.status !== "on chain") rpc.notice(aboutChannel(channel, connection.id));
    const turn = state && (await decide(connection, bodies, survey, state));
    const sent = turn && (await takeTurn(connection, survey, connection.parcel(...turn), failures));
    if (sent) failures = sent.status === "reverted" ? failures + 1 : 0;
    if (sent?.status !== "mined") await rpc.pause();
  }
}

/** A party that brings no journal may have sent a step elsewhere, which the confirmed block lacks. */
async function awaitUnrecorded({ party, address }: Connection): Promise<void> {
  const { network, journal, account } = party;
  if (!account || journal.entries(address).length > 0) return;
  let target = Infinity;
  await network.rpc.until(async () => {
    const look = await network.look();
    const [{ free }, settled] = await Promise.all([
      network.nonces(account, look),
      look.confirmed ? network.nonce(account, look.confirmed.number) : 0,
    ]);
    // Those for other contracts are no reason to wait, and nobody may be pushing them.
    const own = journal.entries().filter((it) => isOpen(it) || it.status === "dropped");
    target = Math.min(
      target,
      free,
      ...own.flatMap(({ nonce, block }) => (block ? [] : (nonce ?? []))),
    );
    if (settled >= target) return true;
    network.rpc.notice("Waiting for this account's earlier transactions to be confirmed.");
    return undefined;
  });
}

async function surveyed(connection: Connection): Promise<Survey> {
  const look = await connection.party.network.look();
  // The first survey only reads the state meanwhile. The second has the journal as it then is.
  await Promise.all([connection.tend(look), connection.survey(look)]);
  return connection.survey(look);
}

async function decide(
  { party, address }: Connection,
  bodies: Record<string, AnyBody | undefined>,
  survey: Survey,
  state: AnyState,
): Promise<[string, Message] | undefined> {
  for (const step of readySteps(survey)) {
    const task = survey.confirmed?.tasks.get(step);
    const body = Object.keys(bodies).includes(step) ? bodies[step] : undefined;
    // A rival can copy a commitment into another instance, to have it opened early.
    const isOpening = !body && task?.kind === "opening";
    const home = isOpening && party.journal.otherHomeOf(task.subject, address, Number(state.id));
    if (home) {
      party.network.rpc.notice(`Not taking ${step}: its secret belongs to another instance.`);
      continue;
    }
    const given = body ? await body(state) : task && {};
    const message = given && task ? party.seals.complete(task, given) : given;
    if (message) return [step, message];
    if (given && Number(task?.subject) !== 0)
      party.network.rpc.notice(`Cannot take ${step}: there is no secret for ${task?.subject}.`);
  }
  return undefined;
}

/** Gives what became of the transaction, if one was sent. Throws what ends the run. */
async function takeTurn(
  connection: Connection,
  basis: Survey,
  parcel: Parcel,
  failures: number,
): Promise<Entry | undefined> {
  const { network, journal, manager } = connection.party;
  const opening = ({ confirmed }: Survey): unknown => confirmed?.openings.get(parcel.name);
  const isWanted = (): boolean => connection.isUnchangedSince(basis);
  let sent: Entry | null = null;
  try {
    sent = await network.rpc.until(async () => {
      // The body may have taken long, or the node.
      const isFresh = Date.now() - basis.time < FRESH_MS;
      const now = isFresh ? basis : await connection.survey(await network.look());
      const isStillOpen = readySteps(now).includes(parcel.name) && opening(now) === opening(basis);
      return (isStillOpen && (await manager.dispatch(parcel, now.look, isWanted))) || null;
    });
    if (sent) await manager.outcome(sent, "mined");
  } catch (error) {
    const isPassing =
      error instanceof Refusal
        ? await isOvertaken(connection, basis, parcel, error, failures + (sent ? 1 : 0))
        : error instanceof Undelivered && isMishap(error.entry);
    if (!isPassing) throw error;
  }
  return sent ? journal.current(sent) : undefined;
}

/** Whether a refusal is due to what others did first, and not to the message. */
async function isOvertaken(
  connection: Connection,
  basis: Survey,
  { to, data, value }: Parcel,
  { message }: Refusal,
  failures: number,
): Promise<boolean> {
  if (message === "phase" || message === "sender") return true;
  const { network, account: from } = connection.party;
  return network.rpc.until(async () => {
    const { head, look } = await connection.survey(await network.look());
    if (situation(head?.state) !== situation(basis.confirmed?.state)) return true;
    if (failures >= MAX_FAILURES || !look.confirmed || look.confirmed.hash === look.head.hash)
      return false;
    // Blocks that are not confirmed have changed what no field shows, such as a map.
    const block = toHex(look.confirmed.number);
    return (await network.rpc.maybe("eth_call", { from, to, data, value }, block)) !== undefined;
  });
}

/** Whether the step is to be taken again. It is not if a person has stopped it, or Ether may be out. */
function isMishap({ status, fee, isUndone, reason, value }: Entry): boolean {
  const isFreeToRepeat = reason?.startsWith(UNANSWERED) && BigInt(value) === 0n;
  return Boolean((status === "replaced" && fee) || isUndone || isFreeToRepeat);
}

/** When this differs, the contract has moved on. */
function situation(state: AnyState | undefined): string {
  // An instance shares the balance with all the others.
  return toJson([state?.phase, state?.fields, state?.locals, state?.id || state?.balance]);
}

function aboutChannel({ windowEnd }: Channel, id: number): string {
  const subject = id ? `Instance ${id}` : "The protocol";
  if (!windowEnd) return `${subject} is in a channel. To play it on chain, a player must dispute.`;
  const end = new Date(Number(windowEnd) * 1000).toUTCString();
  return `${subject} is disputed. Post any newer signed log by ${end}; then it goes on on chain.`;
}
