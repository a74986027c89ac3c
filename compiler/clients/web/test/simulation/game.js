// One seed's game between the client under test and a rival who claims every timeout.

import assert from "node:assert/strict";
import {
  encodeAbiParameters,
  encodeDeployData,
  encodeFunctionData,
  keccak256,
  parseAbiParameters,
  parseGwei,
  toFunctionSelector,
} from "viem";
import { privateKeyToAccount } from "viem/accounts";
import { metamask } from "../support/metamask.js";
import { Random, inSimulatedTime, sleep } from "./clock.js";
import { respond } from "./provider.js";
import { Wallet } from "./wallet.js";
import { World, weatherOf } from "./world.js";

const account = privateKeyToAccount(keccak256("0x01"));
const [HONEST, RIVAL] = [account.address.toLowerCase(), `0x${"ab".repeat(20)}`];
const [STAKE, PERIOD, NUMBER, MAX_KILLS] = [1000n, 1500n, 7, 6];
const [SALT, RIVAL_SALT] = [keccak256("0x02"), keccak256("0x03")];
/** What a person has done or must decide, after which they start the client again. */
const BY_PERSON = /(rejected|cancelled) in the wallet|took its nonce|dismissed|not appeared/;

const seal = (salt) =>
  keccak256(encodeAbiParameters(parseAbiParameters("uint8, bytes32"), [NUMBER, salt]));

/**
 * Throws unless the party wins, and does nothing twice. `log` is told what happens, and `fixed` has
 * the conditions that the seed is not to choose. Gives the seconds from the guess to the opening.
 */
export function play(duel, seed, log, fixed = {}) {
  const random = new Random(seed);
  const conditions = { ...conditionsOf(random), ...fixed };
  log(conditions);
  return inSimulatedTime(() => new Game(duel, random, conditions, log).play(), 12_000);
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

class Game {
  store = new Map();
  /** What the party's own program remembers. */
  memory = {};
  kills = 0;

  constructor(duel, random, conditions, log) {
    const { confirmations, blockSeconds, depth, signer, isTooDeep, weather, maxFee, isHost } =
      conditions;
    const world = new World(random, weather, blockSeconds, HONEST, RIVAL);
    Object.assign(this, { duel, log, random, world, depth, isTooDeep, isHost });
    this.options = { confirmations, maxFee, onNotice: log };
    this.wallet = signer === "key" ? undefined : new Wallet(world, account, signer === "MetaMask");
    const node = (call) => respond(world, call);
    this.request =
      signer === "MetaMask"
        ? metamask(node, { isInfura: random.happens(0.5) })
        : (call) =>
            node(call).then(({ result, error }) => (error ? Promise.reject(error) : result));
    world.actors.push((block) => this.#rival(block));
  }

  async play() {
    const { world, random } = this;
    const broken = new Promise((_, reject) => (this.fail = reject));
    world.turn().catch(this.fail);
    await sleep(20 * world.blockSeconds * 1000 + random.below(12_000));
    for (;;) {
      const end = await Promise.race([this.#live(), broken]).catch((error) => {
        const isUndone = /undone the deployment/.test(error.message);
        if (isUndone) this.memory = {};
        else if (!this.wallet || !BY_PERSON.test(error.message)) throw error;
        this.log(error.message);
      });
      if (end) return this.#judge(...end);
      await sleep(random.below(20_000));
    }
  }

  /** One process. Gives nothing if it is killed, after which nothing of it reaches anything. */
  async #live() {
    const { store, random, world, wallet } = this;
    let [isDead, die] = [false, undefined];
    const death = new Promise((resolve) => (die = resolve));
    const throwIfAborted = () => assert(!isDead, "killed");
    const mortal = (action) => async (call) => {
      throwIfAborted();
      this.#inspect(call);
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
      store: {
        keys: () => store.keys(),
        get: (key) => store.get(key),
        set: (key, text) => isDead || store.set(key, text),
        delete: (key) => isDead || store.delete(key),
      },
      onTransaction: ({ name, status, hash, reason = "" }) =>
        isDead || this.log(`${name} ${status} ${hash} ${reason}`),
    };
    try {
      return await Promise.race([death, this.#program(clients, options)]);
    } finally {
      [isDead, this.dismiss] = [true, undefined];
    }
  }

  /** What a user would write. */
  async #program(clients, options) {
    const { duel, memory, isHost } = this;
    const invitation = isHost ? memory.address : this.#invitation();
    const onNotice = (text) => {
      options.onNotice(text);
      const id = /dismiss transaction (\S+)\./.exec(text)?.[1];
      if (id && this.wallet.isIdle()) this.dismiss?.(id);
    };
    const game = await (invitation
      ? duel.attach(clients, invitation, { ...options, onNotice })
      : duel.deploy(clients, [RIVAL, PERIOD], { ...options, onNotice }));
    [memory.address, this.dismiss] = [game.address, game.dismiss];
    memory.cheer ??= await game.write.cheer();
    const end = await game.run({
      stake: ({ fields }) => (fields.staked[isHost ? 0 : 1] ? undefined : { value: STAKE }),
      commit: () => ({ args: [seal(SALT)] }),
      guess: () => ({ args: [NUMBER] }),
      open: () => ({ args: [NUMBER, SALT] }),
      payout: () => ({}),
    });
    for (;;) {
      const events = await game.events().catch(() => sleep(1000));
      if (events) return [end, events];
    }
  }

  #invitation() {
    const deployment = this.world.head.all().find((it) => it.from === RIVAL && !it.to);
    return this.random.pick([deployment.hash, deployment.receipt.created]);
  }

  /** The opening may reach the node only once no reorganisation can take back the guess. */
  #inspect({ params, data }) {
    if (this.isTooDeep || !JSON.stringify([params, data]).includes(SALT.slice(2))) return;
    const settled = this.world.head.below(this.depth).all();
    if (this.#taken("guess", settled, RIVAL).length === 0)
      this.fail(new Error("the secret has leaked"));
  }

  async #rival(block) {
    const { duel, world, isHost } = this;
    const send = (message) =>
      block.include({
        from: RIVAL,
        nonce: block.nonce(RIVAL),
        hash: world.newHash(),
        value: 0n,
        ...message,
      });
    if (!isHost && block.number === 1) {
      const data = encodeDeployData({ ...duel, args: [HONEST, PERIOD] });
      // The same transaction on every branch.
      await send({ data, hash: keccak256(data) });
    }
    const to = this.memory.address;
    if (!to || block.code(to) === "0x" || !world.strikes(0.5)) return;
    const stakes = this.#taken("stake", block.all(), RIVAL).filter((it) => it.to === to);
    const moves = isHost
      ? [["guess", 0], ["forfeit"], ["payout"]]
      : [["commit", seal(RIVAL_SALT)], ["open", NUMBER, RIVAL_SALT], ["cancel"], ["payout"]];
    for (const [functionName, ...args] of stakes.length > 0 ? moves : [["stake"]]) {
      const data = encodeFunctionData({ abi: duel.abi, functionName, args });
      if (await send({ to, data, value: stakes.length > 0 ? 0n : STAKE })) return;
    }
  }

  #taken(name, transactions, sender = HONEST) {
    const selector = toFunctionSelector(this.duel.abi.find((it) => it.name === name));
    const isTaken = (it) => it.from === sender && it.receipt.isSuccess;
    return transactions.filter((it) => isTaken(it) && it.data.startsWith(selector));
  }

  #judge(end, events) {
    assert.deepEqual([end.fields.winner, end.balance], [account.address, 0n]);
    const all = this.world.head.all();
    const here = all.filter(({ to }) => to?.toLowerCase() === this.memory.address.toLowerCase());
    assert.equal(this.#taken("stake", here).length, 1, "stakes");
    if (this.isTooDeep) return;
    assert.equal(
      this.#taken("payout", this.world.head.below(this.depth).all()).length,
      1,
      "payouts",
    );
    assert.equal(all.filter(({ to }) => !to).length, 1, "deployments");
    assert.equal(this.#taken("cheer", all).length, 1, "cheers");
    assert.equal(events.length, 3, "events");
    const [[guess], [open]] = [this.#taken("guess", all, RIVAL), this.#taken("open", all)];
    return open && open.block.timestamp - guess.block.timestamp;
  }
}
