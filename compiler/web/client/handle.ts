// Deploying and attaching, and the object that both give.

import {
  type Abi,
  type Address,
  type Hex,
  type TransactionReceipt,
  encodeDeployData,
  isAddress,
  toFunctionSelector,
} from "viem";
import { type Clients, type Pin, type Program, type Message } from "./types.js";
import { request, send } from "./transactions.js";
import { inspectorFor, Connection } from "./connection.js";
import { run } from "./run.js";

export async function deployProgram(
  clients: Clients,
  program: Program,
  message: Message,
): Promise<[Connection, TransactionReceipt]> {
  const { abi, pin } = program;
  const data = encodeDeployData({ abi, bytecode: pin.creation as Hex, args: message.args ?? [] });
  const receipt = await send(clients, abi, { data, value: message.value ?? 0n });
  return [new Connection(clients, program, pin, receipt.contractAddress as Address), receipt];
}

export async function attachProgram(
  clients: Clients,
  program: Program,
  address: string,
  pins: readonly Pin[],
): Promise<Connection> {
  if (!isAddress(address)) throw new Error(`${address} is no address, or has a wrong checksum`);
  const unknown = pins.find((pin) => pin.format_version !== program.pin.format_version);
  if (unknown) throw new Error(`a pin has the unknown format version ${unknown.format_version}`);
  const code = await request<Hex>(clients, "eth_getCode", address, "latest");
  if (code === "0x") throw new Error(`there is no contract at ${address} on this chain`);
  const pin = [program.pin, ...pins].find((pin) => inspectorFor(pin, code));
  const has = (selector: Hex): boolean =>
    pin === program.pin || selectorsOf(pin?.abi ?? []).includes(selector);
  if (!pin || !selectorsOf(program.abi).every(has)) {
    throw new Error(
      `the contract at ${address} is not this ${program.name}; if another compiler made it, give its pin`,
    );
  }
  return new Connection(clients, program, pin, address);
}

/** As in viem, a function without parameters may take its options first. */
export function messageOf(first?: readonly unknown[] | Message, second?: Message): Message {
  return Array.isArray(first) ? { args: first, value: second?.value } : { ...first, ...second };
}

export function handle(connection: Connection, abi: Abi): unknown {
  const methods = (
    views: boolean,
    method: (name: string, message: Message) => unknown,
  ): unknown => {
    const functions = abi.flatMap((item) => (item.type === "function" ? [item] : []));
    const chosen = functions.filter((item) => (item.stateMutability === "view") === views);
    return Object.fromEntries(
      chosen.map(({ name }) => [name, (...given: []) => method(name, messageOf(...given))]),
    );
  };
  return {
    address: connection.address,
    read: methods(true, (name, { args = [] }) => connection.read(name, args)),
    write: methods(false, (name, message) => connection.write(name, message)),
    state: () => connection.state(),
    events: connection.events.bind(connection),
    run: run.bind(null, connection),
  };
}

function selectorsOf(abi: readonly unknown[]): Hex[] {
  return (abi as Abi).flatMap((item) => (item.type === "function" ? toFunctionSelector(item) : []));
}
