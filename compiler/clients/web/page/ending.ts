// How an instance has ended. It leaves nothing in storage, so its last step is found and replayed.

import { type Abi, type Address, decodeFunctionData, getAddress, toFunctionSelector } from "viem";
import type { Connection } from "../client/connection.js";
import { kindsOf, transitionsOf } from "../client/inspector.js";
import { bisect, same } from "../client/network.js";
import type { AnyState, NodeTransaction } from "../client/types.js";
import { dapp } from "./description.js";
import { type Content, element } from "./dom.js";
import { Replica, tried } from "./evm.js";
import { LEDGERS, entryIn } from "./holdings.js";
import { writeNumber } from "./units.js";
import { addressesIn, eventTable, nameOf, table } from "./values.js";

export interface Ending {
  /** Before the block that ended it. Absent if that has started it too. */
  last: AnyState | undefined;
  lines: HTMLElement[];
}

/** Fails if the node no longer has the state. */
export async function endingOf(instance: Connection, account: Address): Promise<Ending> {
  const [{ party, id, address: to }, { network }] = [instance, instance.party];
  const look = await network.look();
  const stateAt = async (number: number): Promise<AnyState | undefined> =>
    (await instance.inspect({ ...look.head, number, hash: "0x" }, [id], look))?.byId.get(id)?.state;
  const hasEnded = async (number: number): Promise<boolean> =>
    number >= 0 && (await stateAt(number))?.ended === true;
  let [high, step] = [look.head.number, 1];
  for (; await hasEnded(high - step); step *= 2) high -= step;
  const number = await bisect(high - step, high, hasEnded);
  const [last, block, [, transactions]] = await Promise.all([
    stateAt(number - 1),
    network.block(number),
    network.transactionsIn(number),
  ]);

  const [state, time] = [new Replica(party, BigInt(number - 1)), BigInt(block.timestamp)];
  const players = [...new Set([account, ...addressesIn(last?.locals)])];
  const entries = players.flatMap((player) => LEDGERS.map((ledger) => ({ player, ledger })));
  const amounts = async (): Promise<bigint[]> => {
    const all = [];
    for (const { player, ledger } of entries)
      all.push(await entryIn(state, ledger, to, player, time));
    return all;
  };
  const line = (...content: Content[]): HTMLElement => element("li", {}, ...content);
  const gift = (amount: bigint, player: Address, end: string): HTMLElement => {
    const text = [`${writeNumber(amount, "wei")} went to `, nameOf(player, account), end];
    return element("li", { class: player === account ? "yours" : "" }, ...text);
  };
  let lines = [line(`It ended in block ${number}.`)];
  for (const sent of transactions.filter((it) => same(it.to, to))) {
    const before = isStepOf(id, sent) ? await amounts() : undefined;
    const call = { from: sent.from, to, data: sent.input, value: BigInt(sent.value) };
    const outcome = await tried(state.run(call, time));
    if (!before || !outcome) continue;
    const after = await amounts();
    const payments = outcome.transfers
      .filter(({ from }) => from === to)
      .map((it) => gift(it.value, it.to, "."));
    const credits = entries.flatMap(({ player, ledger }, at) => {
      const gain = (after[at] ?? 0n) - (before[at] ?? 0n);
      return gain > 0n ? gift(gain, player, `, under “${ledger.name}”.`) : [];
    });
    const range = { fromBlock: BigInt(number), toBlock: BigInt(number) };
    const events = (dapp.events.length > 0 ? await instance.events(range) : [])
      .filter(({ transactionHash }) => transactionHash === sent.hash)
      .map((it) => line(element("b", {}, it.eventName), eventTable(it, account)));
    lines = [...payments, ...credits, ...events, line(...lastStep(sent, number, account))];
  }
  return { last, lines };
}

function isStepOf(id: number, { input }: NodeTransaction): boolean {
  const steps = transitionsOf({ ...dapp.pin, phases: [] });
  return (
    steps.some(({ selector }) => input.startsWith(selector)) &&
    Number(`0x${input.slice(10, 74)}`) === id
  );
}

function lastStep(
  { from, input: data }: NodeTransaction,
  block: number,
  account: Address,
): Content[] {
  const abi = dapp.functions.find((it) => data.startsWith(toFunctionSelector(it as never)));
  const sender = nameOf(getAddress(from), account);
  const said = [
    `The last step was ${abi ? `“${abi.name}”` : "a signed log"} in block ${block}, from `,
    sender,
  ];
  if (!abi) return said;
  const { args = [] } = decodeFunctionData({ abi: [abi] as Abi, data });
  // The id comes first, and an opening ends with its salt.
  const end = kindsOf(dapp, abi.name).includes("opening") ? -1 : undefined;
  return [...said, table(abi.inputs.slice(1, end), args.slice(1, end), account)];
}
