// Signing with a local account: what to offer for gas, and when to offer more.

import {
  type Address,
  type Chain,
  type Hex,
  type LocalAccount,
  encodeFunctionData,
  formatGwei,
  keccak256,
  parseAbi,
  toHex,
} from "viem";
import { type Look, type Network } from "./network.js";
import { type Entry } from "./journal.js";

const ETHER = 10n ** 18n;
/** The default limit for a unit of gas, unless the contract holds more than that comes to. */
const USUAL_LIMIT = 500n * 10n ** 9n;
/** A tip is not raised beyond this many times the usual one merely because time passes. */
const MAX_TIPS = 8n;
/** An offer at the limit cannot be replaced, so it has this many times the usual tip. */
const LAST_TIPS = 4n;

/** Where the OP Stack and Scroll tell what a transaction's data costs. */
const ORACLES = [
  "0x420000000000000000000000000000000000000F",
  "0x5300000000000000000000000000000000000002",
];
const ORACLE_ABI = parseAbi([
  "function getL1Fee(bytes) returns (uint256)",
  "function getOperatorFee(uint256) returns (uint256)",
]);

interface Terms extends Pick<Entry, "to" | "data" | "value" | "gas"> {
  nonce: number;
}

interface Fee {
  /** The most that is paid, with the tip. */
  cap: bigint;
  tip: bigint;
}

interface Prices {
  /** Absent before London, where the tip is the whole price. */
  base: bigint | undefined;
  tip: bigint;
  /** What the party is willing to pay for a unit of gas. */
  limit: bigint;
  /** The wei that it has left for gas. */
  spare: bigint;
}

export type Version = Required<Pick<Entry, "fee" | "gas" | "hashes">> & { raw: Hex };

export class Signer {
  readonly #network: Network;
  readonly #account: LocalAccount;
  readonly #chain: Chain | undefined;
  readonly #maxFee: bigint | undefined;
  #oracles: string[] | undefined;

  constructor(network: Network, account: LocalAccount, chain?: Chain, maxFee?: bigint) {
    this.#network = network;
    this.#account = account;
    this.#chain = chain;
    this.#maxFee = maxFee;
  }

  /** `rival` is the fee of an earlier transaction with this nonce. Fails if the account cannot pay. */
  async sign(terms: Terms, estimate: bigint, rival: Entry["fee"], look: Look): Promise<Version> {
    const prices = await this.#prices(terms, look);
    const price = least(prices.base ?? prices.tip, prices.limit);
    const missing = price * estimate - prices.spare;
    if (missing > 0n) {
      throw new Error(`${this.#account.address} has insufficient funds: it lacks ${missing} wei`);
    }
    // An account that is short of funds does without the margin.
    const gas = price * BigInt(terms.gas) > prices.spare ? estimate : BigInt(terms.gas);
    const fee = (rival && outbid(prices, gas, feeOf(rival))) ?? offer(prices, gas, 0n, prices.tip);
    return this.#version({ ...terms, gas: toHex(gas) }, fee, prices, []);
  }

  /** A dearer version, if the prices have outrun the last, or blocks pass it over. */
  async reprice(entry: Entry, isPassedOver: boolean, look: Look): Promise<Version | undefined> {
    if (!entry.fee || entry.nonce === undefined) return undefined;
    const [terms, gas] = [{ ...entry, nonce: entry.nonce }, BigInt(entry.gas)];
    const [old, prices] = [feeOf(entry.fee), await this.#prices(terms, look)];
    const { base, tip } = prices;
    const [price, ceiling] = [base ?? tip, ceilingOf(prices, gas)];
    if (price > ceiling) {
      const [from, to] = [formatGwei(price), formatGwei(ceiling)];
      const text = `Waiting for gas to fall from ${from} gwei to ${to}, which is all that \`maxFee\` and the balance allow.`;
      this.#network.rpc.notice(text, "fee");
    }
    const isOutrun = old.cap < (base === undefined ? tip : base + base / 8n);
    const isWorthMore = isPassedOver && old.tip < most(tip * MAX_TIPS, base ?? 0n);
    const fee = isOutrun || isWorthMore ? outbid(prices, gas, old) : undefined;
    return fee && this.#version(terms, fee, prices, entry.hashes);
  }

  async #version(terms: Terms, fee: Fee, prices: Prices, earlier: Hex[]): Promise<Version> {
    const raw = await this.#raw(terms, fee, prices.base === undefined);
    const [cap, tip] = [toHex(fee.cap), toHex(fee.tip)];
    return { raw, fee: { cap, tip }, gas: terms.gas, hashes: [...earlier, keccak256(raw)] };
  }

  #raw({ to, data, value, gas, nonce }: Terms, fee: Fee, isLegacy: boolean): Promise<Hex> {
    const price = isLegacy
      ? { type: "legacy", gasPrice: fee.cap }
      : { type: "eip1559", maxFeePerGas: fee.cap, maxPriorityFeePerGas: fee.tip };
    const numbers = { chainId: this.#network.facts.id, value: BigInt(value), gas: BigInt(gas) };
    const serializer = this.#chain?.serializers?.transaction;
    const transaction = { to, data, nonce, ...numbers, ...price };
    return this.#account.signTransaction(transaction as never, { serializer } as never);
  }

  async #prices(terms: Terms, { head }: Look): Promise<Prices> {
    const [{ rpc }, block, gas] = [this.#network, toHex(head.number), BigInt(terms.gas)];
    const balanceOf = (address: Address): Promise<bigint> =>
      rpc.ask<Hex>("eth_getBalance", address, block).then(BigInt);
    const [price, usualTip, balance, held, dataFee] = await Promise.all([
      rpc.ask<Hex>("eth_gasPrice").then(BigInt),
      head.baseFee === undefined ? undefined : rpc.maybe<Hex>("eth_maxPriorityFeePerGas"),
      balanceOf(this.#account.address),
      terms.to && terms.data !== "0x" ? balanceOf(terms.to) : 0n,
      this.#dataFee(terms, block),
    ]);
    const tip = usualTip ? BigInt(usualTip) : most(price - (head.baseFee ?? 0n), 0n);
    return {
      // The price may already be that of the next block.
      base: head.baseFee === undefined ? undefined : most(head.baseFee, price - tip),
      tip,
      limit: this.#maxFee ?? least(ETHER / gas, most(USUAL_LIMIT, held / gas)),
      spare: balance - BigInt(terms.value) - dataFee,
    };
  }

  /** What a rollup charges besides gas. Arbitrum counts it as gas. */
  async #dataFee(terms: Terms, block: Hex): Promise<bigint> {
    const { rpc } = this.#network;
    const ifPresent = async (oracle: string): Promise<string[]> =>
      (await rpc.ask<Hex>("eth_getCode", oracle, block)) === "0x" ? [] : [oracle];
    const [to] = (this.#oracles ??= (await Promise.all(ORACLES.map(ifPresent))).flat());
    if (!to) return 0n;
    // Bytes of the transaction's size. The real ones could be sent before the journal has them.
    const envelope = [0, 1, 2, 3].map((word) => keccak256(toHex(word)).slice(2)).join("");
    const calls = [
      encodeFunctionData({
        abi: ORACLE_ABI,
        functionName: "getL1Fee",
        args: [`${terms.data}${envelope}`],
      }),
      encodeFunctionData({
        abi: ORACLE_ABI,
        functionName: "getOperatorFee",
        args: [BigInt(terms.gas)],
      }),
    ];
    const fees = await Promise.all(
      calls.map((data) => rpc.maybe<Hex>("eth_call", { to, data }, block)),
    );
    return fees.reduce((sum, fee) => sum + (fee?.length === 66 ? BigInt(fee) : 0n), 0n);
  }
}

/** Twice the base fee lasts through six full blocks. */
function offer(prices: Prices, gas: bigint, leastCap: bigint, tip: bigint): Fee {
  const [wanted, ceiling] = [
    most(2n * (prices.base ?? 0n) + tip, leastCap),
    ceilingOf(prices, gas),
  ];
  // An offer just below the ceiling could never be replaced by one at it.
  const cap = bumped(wanted) > ceiling ? ceiling : wanted;
  if (prices.base === undefined) return { cap, tip: cap };
  return { cap, tip: least(cap === ceiling ? most(tip, prices.tip * LAST_TIPS) : tip, cap) };
}

/** An offer that pools take in place of `old`, unless the ceiling leaves no room for one. */
function outbid(prices: Prices, gas: bigint, old: Fee): Fee | undefined {
  const fee = offer(prices, gas, bumped(old.cap), most(prices.tip, bumped(old.tip + old.tip / 8n)));
  return fee.cap >= bumped(old.cap) && fee.tip >= bumped(old.tip) ? fee : undefined;
}

function ceilingOf({ limit, spare }: Prices, gas: bigint): bigint {
  return least(limit, most(spare, 0n) / gas);
}

/** Pools want a tenth more of both the cap and the tip. */
function bumped(amount: bigint): bigint {
  return amount + amount / 10n + 1n;
}

function feeOf({ cap, tip }: { cap: Hex; tip: Hex }): Fee {
  return { cap: BigInt(cap), tip: BigInt(tip) };
}

export function least(one: bigint, other: bigint): bigint {
  return one < other ? one : other;
}

export function most(one: bigint, other: bigint): bigint {
  return one > other ? one : other;
}
