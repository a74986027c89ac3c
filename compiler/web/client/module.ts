// The face of a generated module: the client with one program's types.

import { type Address, type Hash } from "viem";
import { attachProgram, deployProgram, handle, messageOf } from "./handle.js";
import {
  type Deployment,
  type Events,
  type Fields,
  type Locals,
  type Reads,
  type Steps,
  type Writes,
  program,
} from "./program.js";
import { type Clients, type Pin, type RunOptions } from "./types.js";

/** An array of exactly `Length` elements. */
export type Fixed<
  Item,
  Length extends number,
  Items extends readonly Item[] = readonly [],
> = Items["length"] extends Length ? Items : Fixed<Item, Length, readonly [...Items, Item]>;

/** The contract as of one block. */
export interface State {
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
  ended: boolean;
}

export type DappEvent = Events & { blockNumber: bigint; transactionHash: Hash };

/** For each step, what this party sends. No body, or `undefined`, means "not now". */
export type Bodies = {
  [Step in keyof Steps]?: (
    state: State & { locals: Steps[Step]["locals"] },
  ) => Promise<Steps[Step]["message"] | undefined> | Steps[Step]["message"] | undefined;
};

export interface Dapp {
  address: Address;
  /** The getters and views. */
  read: Reads;
  /** Each tries its message, sends it, and waits for the receipt. It may throw a `Refusal`. */
  write: Writes;
  state(): Promise<State>;
  /** The contract's events, oldest first. */
  events(range?: { fromBlock?: bigint; toBlock?: bigint }): Promise<DappEvent[]>;
  /** Plays this party's steps until the protocol ends, and gives the last state. */
  run(bodies: Bodies, options?: RunOptions): Promise<State>;
}

export async function deploy(clients: Clients, ...deployment: Deployment): Promise<Dapp> {
  const [connection] = await deployProgram(clients, program, messageOf(...deployment));
  return handle(connection, program.abi) as Dapp;
}

/** Fails unless the address holds this program, as this compiler or one of `pins` made it. */
export async function attach(
  clients: Clients,
  address: string,
  options: { pins?: readonly Pin[] } = {},
): Promise<Dapp> {
  const connection = await attachProgram(clients, program, address, options.pins ?? []);
  return handle(connection, program.abi) as Dapp;
}
