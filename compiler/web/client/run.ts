// Following the protocol as one party.

import { type Hash, type Hex, type TransactionReceipt, toHex } from "viem";
import { type RunOptions, type AnyState, type Message } from "./types.js";
import { Refusal, toJson, request } from "./transactions.js";
import { type Connection } from "./connection.js";

type AnyBody = (state: AnyState) => Promise<Message | undefined> | Message | undefined;

const DEVELOPMENT_CHAINS = [1337n, 31337n];
const PUBLIC_CONFIRMATIONS = 12;
const PATIENCE_MS = 60_000;

export async function run(
  connection: Connection,
  bodies: Record<string, AnyBody | undefined>,
  options: RunOptions = {},
): Promise<AnyState> {
  const { pollingInterval = connection.clients.publicClient.pollingInterval, signal } = options;
  const chain = BigInt(await request<Hex>(connection.clients, "eth_chainId"));
  const usual = DEVELOPMENT_CHAINS.includes(chain) ? 0 : PUBLIC_CONFIRMATIONS;
  const confirmations = options.confirmations ?? usual;
  if (
    typeof confirmations === "number" &&
    !(Number.isInteger(confirmations) && confirmations >= 0)
  ) {
    throw new Error(`confirmations must be a whole number, not ${confirmations}`);
  }
  let sent: Hash | undefined;
  for (let heard = Date.now(); ;) {
    signal?.throwIfAborted();
    let state: AnyState | undefined;
    try {
      state = await settled(connection, confirmations, sent);
      heard = Date.now();
    } catch (error) {
      if (!connection.canOverride || Date.now() - heard > PATIENCE_MS) throw error;
    }
    if (state?.ended) return state;
    const receipt = state && (await takeTurn(connection, state, bodies));
    if (receipt) [sent, heard] = [receipt.transactionHash, Date.now()];
    else await new Promise((resolve) => setTimeout(resolve, pollingInterval));
  }
}

/** The confirmed state, once it has this party's last transaction and the head agrees. */
async function settled(
  connection: Connection,
  depth: number | string,
  sent: Hash | undefined,
): Promise<AnyState | undefined> {
  const head = await connection.state();
  let state: AnyState | undefined = head;
  if (typeof depth === "string") {
    state = await connection.stateIn(await connection.block(depth));
  } else if (depth > 0) {
    const number = head.blockNumber - BigInt(depth);
    state =
      number < 0n ? undefined : await connection.stateIn(await connection.block(toHex(number)));
  }
  if (state?.phase !== head.phase) return undefined;
  if (!sent) return state;
  const known = await request<{ blockNumber: Hex | null } | null>(
    connection.clients,
    "eth_getTransactionByHash",
    sent,
  );
  // A transaction that is gone from chain and pool leaves its step to be taken again.
  const isDone = !known || (known.blockNumber && BigInt(known.blockNumber) <= state.blockNumber);
  return isDone ? state : undefined;
}

async function takeTurn(
  connection: Connection,
  state: AnyState,
  bodies: Record<string, AnyBody | undefined>,
): Promise<TransactionReceipt | undefined> {
  for (const step of state.mine) {
    const isGiven = Object.keys(bodies).includes(step);
    const message = isGiven ? await bodies[step]?.(state) : undefined;
    if (!message) continue;
    try {
      return await connection.write(step, message);
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      const isGuard = error.message === "phase" || error.message === "sender";
      if (!isGuard && situation(await connection.state()) === situation(state)) throw error;
      return undefined;
    }
  }
  return undefined;
}

/** When this differs, the contract has moved on. */
function situation({ phase, fields, locals, balance }: AnyState): string {
  return toJson([phase, fields, locals, balance]);
}
