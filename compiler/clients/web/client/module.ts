// The face of a generated module: the client with one program's types.

import { type Address, type Hash, type Hex, type TransactionReceipt } from "viem";
import { handle, messageOf } from "./handle.js";
import { Party } from "./party.js";
import {
  type Deployment,
  type Events,
  type Fields,
  type InstanceWrites,
  type Locals,
  type Reads,
  type Steps,
  type Writes,
  program,
} from "./program.js";
import {
  type AttachOptions,
  type Channel,
  type Clients,
  type Options,
  type RunOptions,
  type SignedLog,
  type Transaction,
} from "./types.js";

/** An array of exactly `Length` elements. */
export type Fixed<
  Item,
  Length extends number,
  Items extends readonly Item[] = readonly [],
> = Items["length"] extends Length ? Items : Fixed<Item, Length, readonly [...Items, Item]>;

/** The contract and one of its protocols, as of one block. */
export interface State {
  /** The instance's id, or zero for the protocol of `init`. */
  id: bigint;
  /** The function that has started the instance, while that is open. */
  function: keyof Writes | undefined;
  blockNumber: bigint;
  timestamp: bigint;
  balance: bigint;
  /** The `#[cross]` fields. A map is read through `read`. */
  fields: Fields;
  /** The protocol's locals that are still needed. */
  locals: Locals;
  awaiting: (keyof Steps)[];
  /** The awaited steps whose `who` holds for the wallet's account. */
  mine: (keyof Steps)[];
  /** The `channel!` that the protocol is in. */
  channel: Channel | undefined;
  ended: boolean;
}

export interface OpenInstance extends State {
  /** Whether this account has started it or sent a step to it, as far as the store knows. */
  isMine: boolean;
}

export type DappEvent = Events & { blockNumber: bigint; transactionHash: Hash };

/**
 * For each step, what this party sends. `undefined` means "not now", and so does a missing body,
 * except for a stake, an opening or a timeout. Those the client takes by itself.
 */
export type Bodies = {
  [Step in keyof Steps]?: (
    state: State & { locals: Steps[Step]["locals"] },
  ) => Promise<Steps[Step]["message"] | undefined> | Steps[Step]["message"] | undefined;
};

/** One party's client of one protocol. */
export interface Player {
  address: Address;
  state(): Promise<State>;
  /** Plays this party's steps until the protocol ends, and gives the last state. */
  run(bodies?: Bodies, options?: RunOptions): Promise<State>;
  /** Opens the window of the channel that the protocol is in, and posts the log if there is one. */
  dispute(log?: SignedLog): Promise<TransactionReceipt>;
  /** Posts a log of that channel. Anyone may, until the window has closed. */
  settle(log: SignedLog): Promise<TransactionReceipt>;
  /** The value that this account has sealed in a commitment, or else `undefined`. */
  secret(sealed: Hex): unknown;
  /** This account's recent transactions to it, as the store has them, oldest first. */
  transactions(): Transaction[];
  /** Stops waiting for a transaction that the wallet has lost. */
  dismiss(id: string): void;
}

/** A contract. Its own protocol is that of `init`. */
export interface Dapp extends Player {
  /** The transaction that created it, whose hash invites others. Absent if it is not known. */
  deployment: { hash: Hash; blockNumber: bigint } | undefined;
  /** The getters and views. */
  read: Reads;
  /** Each tries its message, sends it, and waits until it is confirmed. It may throw a `Refusal`. */
  write: Writes;
  /** The contract's events, oldest first. */
  events(range?: { fromBlock?: bigint; toBlock?: bigint }): Promise<DappEvent[]>;
  /** Attaches to an instance, which may have ended. */
  instance(id: bigint): Promise<Instance>;
  /** Those that are open in the confirmed block, oldest first. */
  instances(): Promise<OpenInstance[]>;
}

export interface Instance extends Player {
  /** If the chain takes this party's start anew, that gives it another. */
  id(): bigint;
  /** Its steps, without the id. */
  write: InstanceWrites;
}

export async function deploy(clients: Clients, ...deployment: Deployment): Promise<Dapp> {
  const options = deployment.find((part) => !Array.isArray(part)) as Options | undefined;
  const party = await Party.open(clients, program, options);
  return handle(await party.deploy(messageOf(...deployment))) as Dapp;
}

/** Takes the hash of the deployment or an address. Fails unless this program's constructor made it. */
export async function attach(
  clients: Clients,
  target: string,
  options: Options & AttachOptions = {},
): Promise<Dapp> {
  const party = await Party.open(clients, program, options);
  return handle(await party.attach(target, options)) as Dapp;
}

/** This account's recent deployments of the program, also those that were interrupted. */
export async function deployments(
  clients: Clients,
  options: Options = {},
): Promise<Pick<Dapp, "transactions" | "dismiss">> {
  const party = await Party.open(clients, program, options);
  await party.network.rpc.until(async () => [
    await party.reviewDeployments(await party.network.look()),
  ]);
  return { transactions: () => party.transactions(), dismiss: (id) => party.dismiss(id) };
}
