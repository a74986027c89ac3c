// One seed's game between the client under test and a rival. The client is killed now and then.

import assert from "node:assert/strict";
import { keccak256, parseGwei, toFunctionSelector } from "viem";
import { privateKeyToAccount } from "viem/accounts";
import { metamask } from "../support/metamask.js";
import { Random, inSimulatedTime, sleep } from "./clock.js";
import { respond } from "./provider.js";
import { Wallet } from "./wallet.js";
import { World, weatherOf } from "./world.js";

export const account = privateKeyToAccount(keccak256("0x01"));
export const [HONEST, RIVAL] = [account.address.toLowerCase(), `0x${"ab".repeat(20)}`];
export const STAKE = 1000n;
const MAX_KILLS = 6;
/** What a person has done or must decide, after which they start the client again. */
const BY_PERSON = /(rejected|cancelled) in the wallet|took its nonce|dismissed|not appeared/;

/**
 * Throws unless the party wins, and does nothing twice. `log` is told what happens, and `fixed` has
 * the conditions that the seed is not to choose.
 */
export function play(Kind, dapp, seed, log, fixed = {}) {
  const random = new Random(seed);
  const conditions = { ...conditionsOf(random), ...fixed };
  log(conditions);
  return inSimulatedTime(() => new Kind(dapp, random, conditions, log).play(), 12_000);
}

function conditionsOf(random) {
  const confirmations = random.pick([1, 2, 3, 5, "safe", undefined]);
  const blockSeconds = random.pick([12, 12, 4]);
  const depth =
    { safe: 4, undefined: Math.max(12, 60 / blockSeconds) }[confirmations] ?? confirmations;
  const signer = random.pick(["key", "key", "wallet", "MetaMask"]);
  // Then the promises do not hold, but the party must still come to an end.
  const isTooDeep = signer === "key" && random.happens(0.25);
  return {
    ...{ confirmations, blockSeconds, depth, signer, isTooDeep },
    weather: { ...weatherOf(random, isTooDeep ? depth + 3 : depth), safeDepth: depth },
    maxFee: random.pick([undefined, parseGwei("250")]),
    isHost: random.happens(0.5),
  };
}

/** A kind of game adds `program`, `rival`, `inspect` and `judge`. */
export class Game {
  store = new Map();
  /** What the party's own program remembers. */
  memory = {};
  kills = 0;
  /** The instances that each transaction has been seen to concern. */
  ids = new Map();

  constructor(dapp, random, conditions, log) {
    const { confirmations, blockSeconds, depth, signer, isTooDeep, weather, maxFee, isHost } =
      conditions;
    const world = new World(random, weather, blockSeconds, HONEST, RIVAL);
    Object.assign(this, { dapp, log, random, world, depth, isTooDeep, isHost });
    this.options = { confirmations, maxFee };
    this.wallet = signer === "key" ? undefined : new Wallet(world, account, signer === "MetaMask");
    const node = (call) => respond(world, call);
    this.request =
      signer === "MetaMask"
        ? metamask(node, { isInfura: random.happens(0.5) })
        : (call) =>
            node(call).then(({ result, error }) => (error ? Promise.reject(error) : result));
    world.actors.push((block) => this.rival(block));
  }

  async play() {
    const { world, random } = this;
    const broken = new Promise((_, reject) => (this.fail = reject));
    world.turn().catch(this.fail);
    await sleep(20 * world.blockSeconds * 1000 + random.below(12_000));
    for (;;) {
      const end = await Promise.race([this.#live(), broken]).catch((error) => {
        if (/undone the deployment/.test(error.message)) this.memory = {};
        else if (!this.#excuses(error)) throw error;
        this.log(error.message);
      });
      if (end) return this.judge(...end);
      await sleep(random.below(20_000));
    }
  }

  #excuses({ message }) {
    return this.wallet
      ? BY_PERSON.test(message)
      : this.isTooDeep && /undone the start/.test(message);
  }

  /** One process. Gives nothing if it is killed, after which nothing of it reaches anything. */
  async #live() {
    const { store, random, world, wallet } = this;
    let [isDead, die] = [false, undefined];
    const death = new Promise((resolve) => (die = resolve));
    const throwIfAborted = () => assert(!isDead, "killed");
    const mortal = (action) => async (call) => {
      throwIfAborted();
      this.inspect(call);
      // Most is at stake around the sending of a transaction.
      const isSending = !call.method || call.method === "eth_sendRawTransaction";
      const isKilled =
        this.kills < MAX_KILLS && random.happens(world.weather.kill * (isSending ? 25 : 1));
      if (!isKilled) return action(call);
      if (random.happens(0.5)) action(call).catch(() => {});
      this.log(`killed ${++this.kills}`);
      isDead = true;
      die();
    };
    const clients = {
      publicClient: { pollingInterval: 4000, request: mortal(this.request) },
      walletClient: wallet
        ? {
            getAddresses: async () => [account.address],
            sendTransaction: mortal((it) => wallet.sendTransaction(it)),
          }
        : { account },
    };
    const options = {
      ...this.options,
      signal: { throwIfAborted },
      onNotice: (text) => {
        this.log(text);
        const id = /dismiss transaction (\S+)\./.exec(text)?.[1];
        if (id && wallet.isIdle()) this.dismiss?.(id);
      },
      store: {
        keys: () => store.keys(),
        get: (key) => store.get(key),
        set: (key, text) => isDead || store.set(key, text),
        delete: (key) => isDead || store.delete(key),
      },
      onTransaction: ({ id, name, instance = "", status, hash, reason = "" }) => {
        if (isDead) return;
        this.log(`${name} ${instance} ${status} ${hash} ${reason}`);
        if (instance) this.ids.set(id, new Set(this.ids.get(id)).add(instance));
      },
    };
    try {
      return await Promise.race([death, this.program(clients, options)]);
    } finally {
      [isDead, this.dismiss] = [true, undefined];
    }
  }

  /** Gives whether the block has taken it. */
  sendAsRival(block, message) {
    const [nonce, hash] = [block.nonce(RIVAL), this.world.newHash()];
    return block.include({ from: RIVAL, nonce, hash, value: 0n, ...message });
  }

  taken(name, transactions, sender = HONEST) {
    const selector = toFunctionSelector(this.dapp.abi.find((it) => it.name === name));
    const isTaken = (it) => it.from === sender && it.receipt.isSuccess;
    return transactions.filter((it) => isTaken(it) && it.data.startsWith(selector));
  }
}
