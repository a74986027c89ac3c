// An EVM in the browser, for whatever the node must not see or cannot tell.

import { Hardfork, Mainnet, createCustomCommon } from "@ethereumjs/common";
import { createEVM } from "@ethereumjs/evm";
import { SimpleStateManager } from "@ethereumjs/statemanager";
import { Account, type Address as EvmAddress, createAddressFromString } from "@ethereumjs/util";
import {
  type Address,
  type Hex,
  getAddress,
  hexToBytes,
  keccak256,
  toHex,
  trim,
  zeroAddress,
} from "viem";
import { Refusal, decodeRefusal } from "../client/errors.js";
import type { Party } from "../client/party.js";
import { dapp } from "./description.js";

/** What geth allows an `eth_call`. */
const GAS = 50_000_000n;

export interface Call {
  from: Address;
  to: Address;
  data: Hex;
  value?: bigint;
}

export interface Transfer {
  from: Address;
  to: Address;
  value: bigint;
}

export interface Outcome {
  answer: Hex;
  transfers: Transfer[];
}

/** Runs `code` on empty storage. It asks nothing of the node. */
export async function calculate(chainId: number, code: Hex, call: Call): Promise<Hex> {
  const state = new SimpleStateManager();
  await state.putCode(createAddressFromString(call.to), hexToBytes(code));
  return (await execute(state, chainId, call, 0n, 0n)).answer;
}

/** The chain as one block left it. The node sees which slots are read, and nothing else of a call. */
export class Replica extends SimpleStateManager {
  readonly #party: Party;
  readonly #block: bigint;
  readonly #answers: Map<string, Promise<Hex>>;

  constructor(party: Party, block: bigint, answers = new Map<string, Promise<Hex>>()) {
    super();
    this.#answers = answers;
    this.#party = party;
    this.#block = block;
  }

  /** One without the effects of the calls so far. It asks the node nothing twice. */
  fresh(): Replica {
    return new Replica(this.#party, this.#block, this.#answers);
  }

  /** Runs a call in the next block, and keeps its effects. It may throw a `Refusal`. */
  run(call: Call, timestamp: bigint): Promise<Outcome> {
    return execute(this, this.#party.chainId, call, this.#block + 1n, timestamp);
  }

  override async getAccount(address: EvmAddress): Promise<Account | undefined> {
    if (this.topAccountStack().has(address.toString())) return super.getAccount(address);
    const [nonce, balance, code] = await Promise.all([
      this.#ask("eth_getTransactionCount", address),
      this.#ask("eth_getBalance", address),
      this.getCode(address),
    ]);
    return new Account(BigInt(nonce), BigInt(balance), undefined, keccak256(code, "bytes"));
  }

  override async getCode(address: EvmAddress): Promise<Uint8Array> {
    const created = this.topCodeStack().get(address.toString());
    return created ?? hexToBytes(await this.#ask("eth_getCode", address));
  }

  override async getStorage(address: EvmAddress, key: Uint8Array): Promise<Uint8Array> {
    const written = this.topStorageStack().get(`${address}_${toHex(key)}`);
    if (written) return written;
    const word = await this.#ask("eth_getStorageAt", address, toHex(key));
    return BigInt(word) === 0n ? new Uint8Array() : hexToBytes(trim(word));
  }

  #ask(method: string, address: EvmAddress, ...rest: Hex[]): Promise<Hex> {
    const params = [address.toString(), ...rest, toHex(this.#block)];
    const key = [method, ...params].join();
    const answer = this.#answers.get(key) ?? this.#party.request<Hex>(method, ...params);
    this.#answers.set(key, answer);
    return answer;
  }
}

async function execute(
  stateManager: SimpleStateManager,
  chainId: number,
  { from, to, data, value = 0n }: Call,
  number: bigint,
  timestamp: bigint,
): Promise<Outcome> {
  // Osaka has every instruction that the compiler emits for any fork.
  const common = createCustomCommon({ chainId }, Mainnet, { hardfork: Hardfork.Osaka });
  const evm = await createEVM({ common, stateManager });
  // A call's transfers count once it has returned without an error.
  const frames: Transfer[][] = [[]];
  evm.events.on("beforeMessage", ({ caller, to, value, delegatecall }) => {
    const named = (address: EvmAddress): Address => getAddress(address.toString());
    const pays = to && value > 0n && !delegatecall;
    frames.push(pays ? [{ from: named(caller), to: named(to), value }] : []);
  });
  evm.events.on("afterMessage", ({ execResult }) => {
    const transfers = frames.pop() ?? [];
    if (!execResult.exceptionError) frames.at(-1)?.push(...transfers);
  });
  const header = {
    number,
    timestamp,
    gasLimit: GAS,
    coinbase: createAddressFromString(zeroAddress),
    difficulty: 0n,
    prevRandao: new Uint8Array(32),
    baseFeePerGas: 0n,
    getBlobGasPrice: () => 0n,
  };
  const { execResult } = await evm.runCall({
    caller: createAddressFromString(from),
    to: createAddressFromString(to),
    data: hexToBytes(data),
    value,
    gasLimit: GAS,
    skipBalance: true,
    block: { header },
  });
  const [answer, error] = [toHex(execResult.returnValue), execResult.exceptionError?.error];
  if (error === "revert") throw decodeRefusal(answer, dapp.abi);
  if (error) throw new Error(`It stopped: ${error}.`);
  return { answer, transfers: frames.flat() };
}

/** Gives nothing if the contract refuses the call. */
export function tried(call: Promise<Outcome>): Promise<Outcome | undefined> {
  return call.catch((error: unknown) =>
    error instanceof Refusal ? undefined : Promise.reject(error),
  );
}
