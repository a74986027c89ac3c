// The objects that deploying, attaching and starting give.

import { type Abi, type AbiFunction, type Hex, toFunctionSelector } from "viem";
import { type Message, type RunOptions, type SignedLog } from "./types.js";
import { transactionOf } from "./journal.js";
import { transitionsOf } from "./inspector.js";
import { type Connection } from "./connection.js";
import { Census, attachInstance, startInstance } from "./instances.js";
import { run } from "./run.js";

type Method = (name: string, message: Message, abi: Abi) => unknown;

/** As in viem, a function without parameters may take its options first. */
export function messageOf(first?: readonly unknown[] | Message, second?: Message): Message {
  return Array.isArray(first) ? { args: first, value: second?.value } : { ...first, ...second };
}

export function handle(contract: Connection): unknown {
  const [{ party }, census] = [contract, new Census(contract)];
  const { views, starts, others } = functionsOf(contract);
  return {
    ...sharedMembers(contract),
    deployment: contract.deployment,
    read: methods(views, (name, { args = [] }) => contract.read(name, args)),
    write: methods([...starts, ...others], async (name, message, abi) => {
      const count = message.args?.length ?? 0;
      const isStart = starts.some((it) => it.name === name && it.inputs.length === count);
      if (isStart) return instanceHandle(await startInstance(contract, name, message));
      return contract.write(name, message, abi, "confirmed");
    }),
    events: contract.events.bind(contract),
    instance: async (id: bigint) => instanceHandle(await attachInstance(contract, id)),
    instances: () => census.list(),
    transactions: () => party.transactions(contract.address),
  };
}

function instanceHandle(instance: Connection): unknown {
  return {
    ...sharedMembers(instance),
    id: () => BigInt(instance.id),
    write: methods(functionsOf(instance).instanceSteps, (name, message, abi) =>
      instance.write(name, message, abi, "confirmed"),
    ),
    transactions: () => instance.entries().map(transactionOf),
  };
}

function sharedMembers(connection: Connection): object {
  return {
    address: connection.address,
    state: () => connection.state(),
    run: (bodies = {}, options: RunOptions = {}) => run(connection.with(options), bodies),
    dispute: (log?: SignedLog) => connection.settle(log, true, "confirmed"),
    settle: (log: SignedLog) => connection.settle(log, false, "confirmed"),
    secret: (sealed: Hex) => connection.party.seals.open(sealed)?.value,
    dismiss: (id: string) => connection.party.dismiss(id),
  };
}

function methods(abi: AbiFunction[], method: Method): object {
  return Object.fromEntries(
    abi.map(({ name }) => [name, (...given: []) => method(name, messageOf(...given), abi)]),
  );
}

function functionsOf({
  party,
}: Connection): Record<"views" | "starts" | "instanceSteps" | "others", AbiFunction[]> {
  const { abi, pin } = party.program;
  const protocols = pin.instances ?? [];
  let left = abi.flatMap((item) => (item.type === "function" ? [item] : []));
  const take = (all: readonly { selector: string }[]): AbiFunction[] => {
    const taken = left.filter((it) => all.some((own) => own.selector === toFunctionSelector(it)));
    left = left.filter((it) => !taken.includes(it));
    return taken;
  };
  take(transitionsOf(pin).filter((it) => it.settle));
  return {
    starts: take(protocols),
    instanceSteps: take(protocols.flatMap(({ phases }) => phases.flat())),
    views: left.filter((it) => it.stateMutability === "view"),
    others: left.filter((it) => it.stateMutability !== "view"),
  };
}
