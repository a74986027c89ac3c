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
  publicClient: Pick<PublicClient, "pollingInterval" | "request">;
  walletClient?: Wallet | undefined;
}

export interface Wallet {
  account?: Account | undefined;
  chain?: Chain | undefined;
  getAddresses(): Promise<Address[]>;
  sendTransaction(transaction: never): Promise<Hash>;
  /** Where a local account's signed transactions go, if not to the public client. */
  request?(call: never): Promise<unknown>;
}

/** Where the protocol of `init`, or that of a function's instances, can wait. */
export interface Protocol {
  phase_probe: string;
  phases: readonly (readonly Transition[])[];
  phase_locals?: readonly LocalsProbe[];
}

/** What `prismac pin` writes. */
export interface Pin extends Protocol {
  format_version: number;
  fork: string;
  abi: readonly unknown[];
  creation: string;
  deployed: string;
  inspector: string;
  immutables: readonly { length: number; starts: readonly number[]; copies: readonly number[] }[];
  fields: readonly { name: string; selector: string; outputs: readonly string[] }[];
  /** Each has the name and the selector of the function that starts it. */
  instances?: readonly (Protocol & { name: string; selector: string })[];
  last_id_probe?: string;
}

export interface LocalsProbe {
  locals_probe: string;
  locals: readonly { name: string; type: string }[];
}

export interface Transition extends LocalsProbe {
  name: string;
  /** Which of the program's awaits of that name it is. */
  occurrence: number;
  selector: string;
  inputs: readonly string[];
  /** It posts the log of a channel. */
  settle?: boolean;
  who_probe: string;
}

export interface RunOptions {
  /** How far below the head a block must be to count. The default suits the chain. */
  confirmations?: number | "safe" | "finalized";
  /** In milliseconds. The default is the public client's. */
  pollingInterval?: number;
  /** The most wei that a local account offers for a unit of gas. */
  maxFee?: bigint;
  /** Ends every wait. A transaction that is on its way stays in the store. */
  signal?: { throwIfAborted(): void };
  /** Told what is sent and what is waited for. The default is `console.warn`. */
  onNotice?(text: string): void;
  /** Told whenever a transaction changes, and first before it is sent. */
  onTransaction?(transaction: Transaction): void;
}

export interface Options extends RunOptions {
  /** The default is a folder under Node, and the local storage in a browser. */
  store?: Store;
}

export interface AttachOptions {
  /** What `prismac pin` wrote for other compilers. */
  pins?: readonly Pin[];
  /** The `bytecode` of factories in other files that create this contract. */
  factories?: readonly Hex[];
  /** Skips the check of how the contract was created. */
  trustAddress?: boolean;
  /** The block that probably holds the deployment. */
  block?: bigint | undefined;
}

/** Where a party keeps its transactions and pins. `set` returns once the text is safe. */
export interface Store {
  keys(): Iterable<string>;
  get(key: string): string | undefined;
  set(key: string, text: string): unknown;
  delete(key: string): unknown;
}

export interface Transaction {
  id: string;
  /** The function's name, "deploy" or "receive". */
  name: string;
  to?: Address | undefined;
  data: Hex;
  value: bigint;
  status: "signing" | "pending" | "mined" | "confirmed" | "reverted" | "replaced" | "dropped";
  /** The one that a block holds, or else the newest. */
  hash?: Hash | undefined;
  reason?: string | undefined;
  blockNumber?: bigint | undefined;
  contractAddress?: Address | undefined;
  /** The instance that it is a step of, or that it has started. */
  instance?: bigint | undefined;
}

/** A `channel!` that a protocol is in, as far as the chain knows. */
export interface Channel {
  /** Steps can be sent only once it is "on chain", and logs only until then. */
  status: "off chain" | "disputed" | "on chain";
  players: readonly Address[];
  /** In seconds. */
  window: bigint;
  /** The last second of the window, once a dispute has opened that. */
  windowEnd: bigint | undefined;
  /** How often the protocol has entered a channel. Signatures are bound to it. */
  entry: bigint;
  /** How much of the log the contract has replayed. */
  appliedBytes: number;
  /** Absent if messages differ in length, since the contract counts only bytes. */
  appliedMessages: number | undefined;
}

/** A channel's log, with the signature of each player in their order. Each has 64 or 65 bytes. */
export interface SignedLog {
  log: Hex;
  signatures: readonly Hex[];
}

/** On every chain that has `block`, the instances up to `last` have ended unless they are `open`. */
export interface Tally {
  block: BlockId;
  last: number;
  open: number[];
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
  /** The creation codes of the dApps that create this one. */
  factories?: readonly Hex[];
  /** For each step of each of the pin's phases, those of `init` first, unless it needs a body. */
  stepKinds: readonly (readonly (Task["kind"] | null)[])[];
  /** The transactions that take a `Sealed`. The deployment has no name. */
  sealing: readonly { name: string; inputs: readonly Parameter[] }[];
}

/** A step that the client can take by itself. */
export interface Task {
  kind: "stake" | "opening" | "timeout";
  /** The amount, or the commitment. */
  subject: Hex;
}

/** A parameter of the ABI, with what the ABI leaves out. */
export interface Parameter {
  name: string;
  type: string;
  components?: readonly Parameter[];
  /** The names of an enum's variants. */
  variants?: readonly string[];
  /** For an `Option` or an enum with fields: each variant, with the components that it owns. */
  cases?: readonly { name: string; members: readonly number[] }[];
  /** The `T` of a `Sealed<T>` that is sent. */
  sealed?: Parameter;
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
  /** Zero in `init`. */
  id: bigint;
  function: string | undefined;
  blockNumber: bigint;
  timestamp: bigint;
  balance: bigint;
  fields: Record<string, unknown>;
  locals: Record<string, unknown>;
  /** Which await of the protocol waits. */
  phase: number;
  awaiting: string[];
  mine: string[];
  channel: Channel | undefined;
  ended: boolean;
}

export interface AnyEvent {
  eventName: string;
  topics: Hex[];
  args: Record<string, unknown>;
  blockNumber: bigint;
  logIndex: number;
  transactionHash: Hash;
}

export interface Message {
  args?: readonly unknown[] | undefined;
  value?: bigint | undefined;
}

export interface BlockId {
  number: number;
  hash: Hash;
}

/** A transaction as a node gives it. */
export interface NodeTransaction {
  hash: Hash;
  from: Address;
  to?: Address | null;
  nonce: Hex;
  input: Hex;
  value: Hex;
  blockNumber?: Hex | null;
}
