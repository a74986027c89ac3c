// The network: blocks, the pool, and the weather that a seed chooses for them.

import { keccak256, parseEther, parseGwei, parseTransaction, toHex } from "viem";
import { Block } from "./chain.js";
import { sleep } from "./clock.js";

export const CHAIN_ID = 11_155_111;
const GWEI = parseGwei("1");
const HIGHEST_FEE = 200n * GWEI;

/** Each kind of trouble is absent from many seeds, so that the others are not hidden by it. */
export function weatherOf(random, deepestReorg) {
  const maybe = (most) => (random.happens(0.5) ? most * random.next() : 0);
  return {
    deepestReorg,
    // Chances in twelve seconds.
    reorg: deepestReorg && maybe(0.4),
    feeSpike: maybe(0.3),
    dropped: maybe(0.4),
    otherProgram: maybe(0.5),
    outage: maybe(0.04),
    // Chances for a request.
    lag: maybe(0.4),
    error: maybe(0.2),
    hang: maybe(0.01),
    forgetful: maybe(0.6),
    kill: maybe(0.02),
    // Chances for a transaction in a wallet.
    speedUp: maybe(0.8),
    cancel: maybe(0.3),
    lostAnswer: maybe(0.5),
    receiptDelay: maybe(30),
    widestLogRange: random.pick([Infinity, 10, 1 + random.below(20)]),
    keptStates: random.pick([Infinity, 128]),
  };
}

export class World {
  /** The transactions of the honest party's key, by nonce. */
  pool = new Map();
  /** The head before the last reorganisation. */
  orphan;
  /** The least tip that gets into a block. */
  tip = GWEI;
  baseFee = GWEI;
  awayUntil = 0;
  requests = 0;
  /** Each is called with a block that is being made. */
  actors = [];

  constructor(random, weather, blockSeconds, honest, rival) {
    Object.assign(this, { random, weather, blockSeconds, honest });
    this.head = new Block(undefined, this.newHash(), Date.now() / 1000, GWEI);
    for (const address of [honest, rival]) this.head.fund(address, parseEther("100"));
  }

  newHash() {
    return keccak256(toHex(`${this.random.next()} ${this.random.next()}`));
  }

  /** For a chance in twelve seconds, whether it comes in this block. */
  strikes(chance) {
    return this.random.happens((chance * this.blockSeconds) / 12);
  }

  async turn() {
    for (;;) {
      await sleep(this.blockSeconds * 1000);
      this.#runOtherProgram();
      await this.#makeWeather();
      await this.#mine();
    }
  }

  /** By the rules of geth's pool. Gives the objection, if there is one. */
  submit(transaction) {
    const old = this.pool.get(transaction.nonce);
    const outbids = (part) => transaction[part] * 10n >= old[part] * 11n;
    if (transaction.nonce < this.head.nonce(this.honest)) return "nonce too low";
    if (old?.hash === transaction.hash) return "already known";
    if (old && !(outbids("cap") && outbids("tip"))) return "replacement transaction underpriced";
    this.pool.set(transaction.nonce, transaction);
  }

  decode(raw) {
    const { maxFeePerGas: cap, maxPriorityFeePerGas: tip, ...rest } = parseTransaction(raw);
    return { data: "0x", value: 0n, ...rest, cap, tip, from: this.honest, hash: keccak256(raw) };
  }

  freeNonce(block = this.head) {
    let nonce = block.nonce(this.honest);
    while (this.pool.has(nonce)) nonce++;
    return nonce;
  }

  #runOtherProgram() {
    if (!this.strikes(this.weather.otherProgram)) return;
    const [from, nonce] = [this.honest, Math.max(this.freeNonce() - this.random.below(2), 0)];
    const fee = { cap: 100n * HIGHEST_FEE, tip: 100n * GWEI, gas: 21_000n };
    this.submit({
      from,
      to: toHex(99, { size: 20 }),
      data: "0x",
      value: 0n,
      nonce,
      ...fee,
      hash: this.newHash(),
    });
    this.weather.otherProgram /= 2;
  }

  async #makeWeather() {
    const { weather, random } = this;
    if (this.strikes(weather.feeSpike)) {
      const spike = this.baseFee * BigInt(2 + random.below(8));
      this.baseFee = spike < HIGHEST_FEE ? spike : HIGHEST_FEE;
      this.tip = GWEI * BigInt(1 + random.below(3));
    }
    if (this.strikes(weather.outage) && this.awayUntil + 120_000 < Date.now()) {
      this.awayUntil = Date.now() + random.below(90_000);
    }
    if (this.strikes(weather.dropped)) this.pool.delete(Math.min(...this.pool.keys()));
    if (this.strikes(weather.reorg)) await this.#reorganise(1 + random.below(weather.deepestReorg));
  }

  /** The new branch is as long as the old. Not every transaction finds its way back to the pool. */
  async #reorganise(depth) {
    const old = this.head;
    this.head = old.below(depth);
    for (const transaction of old.all().filter(({ block }) => block.number > this.head.number)) {
      if (transaction.from !== this.honest || this.random.happens(0.5)) continue;
      this.pool.set(transaction.nonce, { ...transaction, block: undefined });
    }
    while (this.head.number < old.number) await this.#mine();
    this.orphan = old;
  }

  async #mine() {
    const { head, baseFee } = this;
    const block = new Block(head, this.newHash(), head.timestamp + this.blockSeconds, baseFee);
    for (const act of this.actors) await act(block);
    const pays = (it) => it && it.tip >= this.tip && it.cap >= baseFee + this.tip;
    let nonce = block.nonce(this.honest);
    for (; pays(this.pool.get(nonce)); nonce++) await block.include(this.pool.get(nonce), true);
    for (const used of this.pool.keys()) if (used < nonce) this.pool.delete(used);
    this.head = block;
  }
}
