// A deployed contract. Its protocol is read by running the compiler's own views on its storage.

import {
  type Address,
  type Hex,
  type Log,
  type TransactionReceipt,
  decodeAbiParameters,
  decodeEventLog,
  decodeFunctionResult,
  encodeFunctionData,
  formatLog,
  getAddress,
  parseAbiParameter,
  toHex,
} from "viem";
import {
  type Clients,
  type Pin,
  type LocalsProbe,
  type Transition,
  type Program,
  type Variable,
  type AnyState,
  type AnyEvent,
  type Message,
  type Block,
} from "./types.js";
import { Refusal, request, accountOf, call, send } from "./transactions.js";

/** Code that only returns the word 42. */
const BEACON = "0x602a60005260206000f3";

/** The pin's inspector with the immutables of `code`, unless that is another contract's. */
export function inspectorFor(pin: Pin, code: Hex): string | undefined {
  const put = (into: string, byte: number, digits: string): string =>
    into.slice(0, 2 + 2 * byte) + digits + into.slice(2 + 2 * byte + digits.length);
  let { deployed, inspector } = pin;
  for (const { length, starts, copies } of pin.immutables) {
    const first = 2 + 2 * (starts[0] ?? 0);
    const value = code.slice(first, first + 2 * length);
    for (const start of starts) deployed = put(deployed, start, value);
    for (const start of copies) inspector = put(inspector, start, value);
  }
  return deployed.toLowerCase() === code.toLowerCase() ? inspector : undefined;
}

export class Connection {
  readonly address: Address;
  readonly clients: Clients;
  readonly #program: Program;
  readonly #pin: Pin;
  canOverride = false;

  constructor(clients: Clients, program: Program, pin: Pin, address: Address) {
    this.address = getAddress(address);
    this.clients = clients;
    this.#program = program;
    this.#pin = pin;
  }

  /** Runs `data` on other code in the place of the contract's. Nothing is deployed. */
  async inspect(code: string, data: string, block: string, from?: Address): Promise<Hex> {
    const run = (code: string): Promise<Hex> => {
      const [message, override] = [{ from, to: this.address, data }, { [this.address]: { code } }];
      return call(this.clients, this.#program.abi, message, block, override);
    };
    if (!this.canOverride) {
      const answer = await run(BEACON).catch((error: unknown) => error);
      if (answer !== toHex(42, { size: 32 })) {
        const said = Object(answer).details ?? "it ignored the override";
        throw new Error(
          `reading the protocol needs a node whose eth_call takes a state override (${said})`,
        );
      }
      this.canOverride = true;
    }
    return run(code);
  }

  async state(tag = "latest"): Promise<AnyState> {
    for (let tries = 0; tries < 5; tries++) {
      const block = await this.block(tag);
      const state = await this.stateIn(block);
      if (!state)
        throw new Error(`block ${BigInt(block.number)} lacks the contract ${this.address}`);
      // Wallets take only a block's number, which a reorg can give to another block.
      if ((await this.block(block.number)).hash === block.hash) return state;
    }
    throw new Error("the node keeps changing its newest block");
  }

  async read(
    functionName: string,
    args: readonly unknown[],
    abi = this.#program.abi,
  ): Promise<unknown> {
    const message = { abi, functionName, args };
    const [from, data] = [await accountOf(this.clients), encodeFunctionData(message)];
    const answer = await call(this.clients, abi, { from, to: this.address, data }, "latest");
    return decodeFunctionResult({ ...message, data: answer });
  }

  async write(
    functionName: string,
    message: Message,
    abi = this.#program.abi,
  ): Promise<TransactionReceipt> {
    const data = encodeFunctionData({ abi, functionName, args: message.args ?? [] });
    return send(this.clients, abi, { to: this.address, data, value: message.value ?? 0n });
  }

  /** A plain transfer, for the contract's `receive`. */
  pay(value: bigint): Promise<TransactionReceipt> {
    return send(this.clients, this.#program.abi, { to: this.address, data: "0x", value });
  }

  /** Goes back from the newest block, in ranges as long as the node allows. */
  async events({ fromBlock = 0n, toBlock }: { fromBlock?: bigint; toBlock?: bigint } = {}): Promise<
    AnyEvent[]
  > {
    let [end, logs] = [toBlock ?? BigInt((await this.block("latest")).number), [] as Log[]];
    for (let length = end + 1n; end >= fromBlock;) {
      const start = end - length < fromBlock ? fromBlock : end - length + 1n;
      const range = { address: this.address, fromBlock: toHex(start), toBlock: toHex(end) };
      try {
        const found = await request<never[]>(this.clients, "eth_getLogs", range);
        logs = [...found.map((log) => formatLog(log)), ...logs];
      } catch (error) {
        if (start === end) throw error;
        length = (end - start + 1n) / 2n;
        continue;
      }
      end = start - 1n;
      // A node that has forgotten that block cannot tell where the contract began.
      if (end >= fromBlock && (await this.#code(toHex(end)).catch(String)) === "0x") break;
    }
    const { abi } = this.#program;
    return logs.map((log) => ({ ...log, ...Object(decodeEventLog({ ...log, abi })) }) as AnyEvent);
  }

  async stateIn(block: Block): Promise<AnyState | undefined> {
    const [pin, program] = [this.#pin, this.#program];
    const [code, account] = await Promise.all([this.#code(block.number), accountOf(this.clients)]);
    const inspector = inspectorFor(pin, code);
    if (!inspector) return undefined;
    const probe = (selector: string): Promise<Hex> =>
      this.inspect(inspector, selector, block.number, account);
    const localsOf = async ({
      locals,
      locals_probe,
    }: LocalsProbe): Promise<[string, unknown][]> => {
      if (locals.length === 0) return [];
      const parameters = locals.map(({ name, type }) => {
        const known = program.locals.find((local) => local.source === name && local.type === type);
        return known?.parameter ?? { ...parseAbiParameter(type), name };
      });
      const values = decodeAbiParameters(parameters, await probe(locals_probe));
      return parameters.map(({ name = "" }, index) => [name, values[index]]);
    };
    const fieldOf = async ({ source, parameter, spread }: Variable): Promise<[string, unknown]> => {
      const pinned = pin.fields.find(({ name }) => name === source);
      if (!pinned) throw new Error(`the pin lacks the field ${source}`);
      const values = decodeAbiParameters(spread ?? [parameter], await probe(pinned.selector));
      return [parameter.name ?? source, spread ? values : values[0]];
    };
    const phase = Number(await probe(pin.phase_probe));
    const transitions = pin.phases[phase] ?? [];
    const verdictOn = ({ who_probe }: Transition): Promise<boolean | undefined> =>
      probe(who_probe).then(
        (answer) => BigInt(answer) === 1n,
        (error: unknown) => (error instanceof Refusal ? undefined : Promise.reject(error)),
      );
    const kept = pin.phase_locals?.[phase];
    const [balance, fields, locals, verdicts] = await Promise.all([
      request<Hex>(this.clients, "eth_getBalance", this.address, block.number),
      Promise.all(program.fields.map(fieldOf)),
      Promise.all([...(kept ? [kept] : []), ...transitions].map(localsOf)),
      Promise.all(account ? transitions.map(verdictOn) : []),
    ]);
    const awaiting = [...new Set(transitions.map(({ name }) => name))];
    // The contract gives a message to the first arm of its name whose `who` does not say no.
    const isMine = (step: string): boolean =>
      verdicts.find((verdict, index) => verdict !== false && transitions[index]?.name === step) ===
      true;
    return {
      blockNumber: BigInt(block.number),
      timestamp: BigInt(block.timestamp),
      balance: BigInt(balance),
      fields: Object.fromEntries(fields),
      locals: Object.fromEntries(locals.flat()),
      phase,
      awaiting,
      mine: awaiting.filter(isMine),
      ended: phase >= pin.phases.length,
    };
  }

  async block(tag: string): Promise<Block> {
    const block = await request<Block | null>(this.clients, "eth_getBlockByNumber", tag, false);
    if (!block) throw new Error(`the node does not have the block ${tag}`);
    return block;
  }

  #code(block: string): Promise<Hex> {
    return request(this.clients, "eth_getCode", this.address, block);
  }
}
