// The types that all of the client shares.

import {
  type Abi,
  type AbiParameter,
  type Account,
  type Address,
  type Chain,
  type Hash,
  type Hex,
  type PublicClient,
} from "viem";

/** viem's clients. Without a wallet, a contract can only be read. */
export interface Clients {
  publicClient: Pick<PublicClient, "pollingInterval" | "request"> & {
    waitForTransactionReceipt(options: {
      hash: Hash;
      timeout: number;
      onReplaced(replacement: { reason: string }): void;
    }): Promise<unknown>;
  };
  walletClient?: Wallet | undefined;
}

export interface Wallet {
  account?: Account | undefined;
  chain?: Chain | undefined;
  getAddresses(): Promise<Address[]>;
  sendTransaction(transaction: never): Promise<Hash>;
}

/** What `prismac pin` writes. */
export interface Pin {
  format_version: number;
  abi: readonly unknown[];
  creation: string;
  deployed: string;
  inspector: string;
  immutables: readonly { length: number; starts: readonly number[]; copies: readonly number[] }[];
  fields: readonly { name: string; selector: string; outputs: readonly string[] }[];
  phase_probe: string;
  phases: readonly (readonly Transition[])[];
  phase_locals?: readonly LocalsProbe[];
}

export interface LocalsProbe {
  locals_probe: string;
  locals: readonly { name: string; type: string }[];
}

export interface Transition extends LocalsProbe {
  name: string;
  who_probe: string;
}

export interface RunOptions {
  /** How far below the head a block must be to count. By default 0 on a development chain. */
  confirmations?: number | "safe" | "finalized";
  /** In milliseconds. The default is the public client's. */
  pollingInterval?: number;
  signal?: { throwIfAborted(): void };
}

export interface AnyError {
  errorName: string;
  args: readonly unknown[];
}

export interface Program {
  name: string;
  abi: Abi;
  pin: Pin;
  /** The `#[cross]` fields that are no maps. */
  fields: readonly Variable[];
  locals: readonly Variable[];
}

/** The ABI's name and type for what a pin calls `source` and spells as `type`. */
export interface Variable {
  source: string;
  type: string;
  parameter: AbiParameter;
  /** The parts of a tuple, which a probe gives as results of their own. */
  spread?: readonly AbiParameter[];
}

export interface AnyState {
  blockNumber: bigint;
  timestamp: bigint;
  balance: bigint;
  fields: Record<string, unknown>;
  locals: Record<string, unknown>;
  /** Which await of the protocol waits. */
  phase: number;
  awaiting: string[];
  mine: string[];
  ended: boolean;
}

export interface AnyEvent {
  eventName: string;
  topics: Hex[];
  args: Record<string, unknown>;
  blockNumber: bigint;
  transactionHash: Hash;
}

export interface Message {
  args?: readonly unknown[] | undefined;
  value?: bigint | undefined;
}

export interface Block {
  number: Hex;
  hash: Hash;
  timestamp: Hex;
}
