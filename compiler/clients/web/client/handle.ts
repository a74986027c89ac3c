// The object that deploying and attaching give.

import { type Abi, type Hex } from "viem";
import { type Message, type RunOptions } from "./types.js";
import { type Connection } from "./connection.js";
import { run } from "./run.js";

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
    deployment: connection.deployment,
    read: methods(true, (name, { args = [] }) => connection.read(name, args)),
    write: methods(false, (name, message) => connection.write(name, message, abi, "confirmed")),
    state: () => connection.state(),
    events: connection.events.bind(connection),
    run: (bodies = {}, options: RunOptions = {}) => run(connection.with(options), bodies),
    secret: (sealed: Hex) => connection.party.seals.open(sealed)?.value,
    transactions: () => connection.party.transactions(connection.address),
    dismiss: (id: string) => connection.party.dismiss(id),
  };
}
