// The Ether that a contract keeps for the player: what its getters say, and what its functions would pay.

import { type Abi, type Address, decodeFunctionResult, encodeFunctionData } from "viem";
import type { Connection } from "../client/connection.js";
import { toJson } from "../client/errors.js";
import type { View } from "../client/watch.js";
import { type ShapedFunction, dapp } from "./description.js";
import { Replica, tried } from "./evm.js";

/** How soon a new block is looked at, and how soon the same one, whose clock runs on. */
const [BLOCK_MS, CLOCK_MS] = [4000, 30_000];

/** The views that give an amount for an account. */
export const LEDGERS = dapp.functions.filter(
  ({ stateMutability, inputs, outputs }) =>
    stateMutability === "view" &&
    inputs.map(({ type }) => type).join() === "address" &&
    outputs.map(({ type, unit }) => /^uint\d+$/.test(type) && unit).join() === "wei",
);

const PAYOUTS = dapp.functions.filter(
  ({ role, mayPay, inputs, stateMutability }) =>
    role === "function" && mayPay && inputs.length === 0 && stateMutability === "nonpayable",
);

/** Each has only the amounts that are not zero. */
export interface Holdings {
  ledgers: Map<ShapedFunction, bigint>;
  payouts: Map<ShapedFunction, bigint>;
}

/** Gives the function that updates them. */
export function followHoldings(
  { party, address: to }: Connection,
  from: Address,
  onChange: (holdings: Holdings) => void,
): (view: View) => Promise<void> {
  let [isBusy, seen] = [false, { news: "", block: -1n, time: 0 }];
  return async ({ head, transactions, now }) => {
    if (!head || isBusy) return;
    const [block, time] = [head.blockNumber, now ?? head.timestamp];
    const news = toJson([head.balance, head.phase, transactions.map(({ status }) => status)]);
    const pause = block === seen.block ? CLOCK_MS : BLOCK_MS;
    if (news === seen.news && Date.now() - seen.time < pause) return;
    const state = new Replica(party, block);
    const payoutOf = async (abi: ShapedFunction): Promise<bigint> => {
      const data = encodeFunctionData({ abi: [abi] as Abi });
      const { transfers = [] } = (await tried(state.fresh().run({ from, to, data }, time))) ?? {};
      return transfers.reduce((sum, it) => (it.to === from ? sum + it.value : sum), 0n);
    };
    const amounts = async (
      all: ShapedFunction[],
      of: typeof payoutOf,
    ): Promise<Holdings["payouts"]> => {
      const found = await Promise.all(all.map(async (abi) => [abi, await of(abi)] as const));
      return new Map(found.filter(([, amount]) => amount > 0n));
    };
    isBusy = true;
    try {
      const [ledgers, payouts] = await Promise.all([
        amounts(LEDGERS, (abi) => entryIn(state.fresh(), abi, to, from, time)),
        amounts(head.balance > 0n ? PAYOUTS : [], payoutOf),
      ]);
      seen = { news, block, time: Date.now() };
      onChange({ ledgers, payouts });
    } catch {
      // The next view tries again, and the client reports a node that fails.
    }
    isBusy = false;
  };
}

/** What one of the `LEDGERS` has for an account. */
export async function entryIn(
  state: Replica,
  ledger: ShapedFunction,
  contract: Address,
  account: Address,
  time: bigint,
): Promise<bigint> {
  const abi = [ledger] as Abi;
  const data = encodeFunctionData({ abi, args: [account] });
  const outcome = await tried(state.run({ from: account, to: contract, data }, time));
  return outcome ? BigInt(decodeFunctionResult({ abi, data: outcome.answer }) as bigint) : 0n;
}
