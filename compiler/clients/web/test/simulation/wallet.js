// A wallet and the person at it. Both outlive the page that asks them.

import { sleep } from "./clock.js";
import { CHAIN_ID } from "./world.js";

export class Wallet {
  #prompts = 0;
  /** The newest version of each of its transactions, by nonce. */
  #sent = new Map();
  #world;
  #account;
  #picksNonces;

  /** One that `picksNonces` ignores the nonce that it is given, as MetaMask does. */
  constructor(world, account, picksNonces) {
    [this.#world, this.#account, this.#picksNonces] = [world, account, picksNonces];
    world.actors.push(() => this.#tend());
  }

  /** Whether the person sees no prompt, and nothing that is not deep in the chain. */
  isIdle() {
    const settled = this.#world.head.below(20).nonce(this.#world.honest);
    return this.#prompts === 0 && [...this.#sent.keys()].every((nonce) => nonce < settled);
  }

  async sendTransaction({ to, data, value, gas, nonce: asked }) {
    const [world, { random, weather }] = [this.#world, this.#world];
    this.#prompts++;
    await sleep(random.below(20_000));
    this.#prompts--;
    if (random.happens(weather.cancel / 2)) throw { code: 4001, message: "User denied it." };
    let nonce = this.#picksNonces ? world.freeNonce() : (asked ?? world.freeNonce());
    while ((this.#picksNonces || asked === undefined) && this.#sent.has(nonce)) nonce++;
    const { hash } = await this.#sign({ to, data, value, gas, nonce });
    if (!random.happens(weather.lostAnswer)) return hash;
    if (random.happens(0.5)) throw { code: -32603, message: "Internal JSON-RPC error." };
    return new Promise(() => {});
  }

  /** Sends again what the pool has lost, and speeds up or cancels what is slow. */
  async #tend() {
    const [world, { weather }] = [this.#world, this.#world];
    for (const [nonce, transaction] of this.#sent) {
      if (nonce < world.head.nonce(world.honest)) continue;
      const isStuck = transaction.cap < world.baseFee + world.tip || transaction.tip < world.tip;
      const nothing = { to: world.honest, data: "0x", value: 0n, gas: 21_000n, nonce };
      if (world.strikes(weather.cancel)) await this.#sign(nothing);
      else if (world.strikes(isStuck ? 0.5 : weather.speedUp)) await this.#sign(transaction);
      else if (world.strikes(0.5)) world.submit(transaction);
      // The person fills a gap that another program has left.
      if (!this.#sent.has(world.freeNonce()) && world.freeNonce() < nonce) {
        await this.#sign({ ...nothing, nonce: world.freeNonce() });
      }
    }
  }

  async #sign({ to, data, value, gas, nonce }) {
    const [world, old] = [this.#world, this.#sent.get(nonce)];
    const raised = (wanted, before = 0n) => (wanted > 2n * before ? wanted : 2n * before);
    const raw = await this.#account.signTransaction({
      ...{ to, data, value, gas, nonce, chainId: CHAIN_ID },
      maxFeePerGas: raised(2n * world.baseFee + world.tip, old?.cap),
      maxPriorityFeePerGas: raised(world.tip, old?.tip),
    });
    const transaction = world.decode(raw);
    this.#sent.set(nonce, transaction);
    world.submit(transaction);
    return transaction;
  }
}
