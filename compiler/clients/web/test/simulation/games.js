// Several instances from one key. The rival uses up ids, so that a reorganisation changes them.

import assert from "node:assert/strict";
import {
  encodeAbiParameters,
  encodeFunctionData,
  keccak256,
  parseAbiParameters,
  toFunctionSelector,
} from "viem";
import { Game, HONEST, RIVAL, STAKE } from "./game.js";

const [ROCK, PAPER, SALT] = [0, 1, keccak256("0x03")];
const SEALED = keccak256(
  encodeAbiParameters(parseAbiParameters("address, uint8, bytes32"), [RIVAL, ROCK, SALT]),
);
const OPEN = RegExp(`${toFunctionSelector("open(uint64,uint8,bytes32)").slice(2)}(.{64})`);
const MAX_WASTED_IDS = 24;

const idOf = ({ receipt }) => BigInt(receipt.logs[0].topics[1]);

export default class Games extends Game {
  hasFollowedId = false;

  play() {
    this.world.weather.reorg ||= 0.3;
    return super.play();
  }

  /** What a user would write. It hosts two like games, counts down, and joins the rival's first. */
  async program(clients, options) {
    const { dapp, memory } = this;
    const site = await dapp.attach(clients, this.#deployment().hash, options);
    this.dismiss = site.dismiss;
    const host = () => site.write.play([dapp.seal(PAPER)], { value: STAKE });
    const handles = [];
    const start = async (call, index) => {
      if (memory[index]) return;
      handles.push(await call());
      options.signal.throwIfAborted();
      memory[index] = true;
    };
    const calls = [host, host, () => site.write.countDown([2])];
    if (this.isHost) await Promise.all(calls.map(start));
    else for (const [index, call] of calls.entries()) await start(call, index);

    for (const { id, isMine } of await site.instances()) {
      // Beyond its confirmations, a guest can find itself in another game.
      const isWanted = isMine || (id === 1n && !this.isTooDeep);
      if (isWanted && handles.every((it) => it.id() !== id)) handles.push(await site.instance(id));
    }
    const bodies = { tick: () => ({}), reply: () => ({ args: [PAPER] }) };
    const play = async (handle) => {
      const first = handle.id();
      await handle.run(bodies);
      this.hasFollowedId ||= handle.id() !== first;
    };
    await Promise.all(handles.map(play));
    return [];
  }

  /** An opening may reach the node only once no reorganisation can take back the reply. */
  inspect({ params, data }) {
    const id = OPEN.exec(JSON.stringify([params, data]))?.[1];
    if (this.isTooDeep || !id) return;
    const replies = this.taken("reply", this.world.head.below(this.depth).all(), RIVAL);
    if (!replies.some((it) => it.data.slice(10, 74) === id))
      this.fail(new Error("the secret has leaked"));
  }

  /** It loses each game, unless it can claim a timeout. */
  async rival(block) {
    const { dapp, world } = this;
    if (block.number === 1) {
      const data = dapp.bytecode;
      // The same transaction on every branch.
      await this.sendAsRival(block, { data, hash: keccak256(data) });
    }
    const to = this.#deployment(block).receipt.created;
    const send = (functionName, args, value = 0n) => {
      const data = encodeFunctionData({ abi: dapp.abi, functionName, args });
      return this.sendAsRival(block, { to, data, value });
    };
    if (block.number === 1) await send("play", [SEALED], STAKE);
    if (block.number < 20 || !world.strikes(0.5)) return;
    const [all, stakes] = [block.all(), { join: STAKE }];
    const wasted = ["play", "countDown"].flatMap((it) => this.taken(it, all, RIVAL));
    // A party that kept to an old id would pay the stake of such a game.
    if (world.pool.size > 0 && wasted.length < MAX_WASTED_IDS)
      await (world.random.happens(0.5) ? send("play", [SEALED], STAKE) : send("countDown", [0]));
    await send("open", [1n, ROCK, SALT]);
    await send("silent", [1n]);
    for (const id of this.taken("play", all).map(idOf)) {
      for (const [step, ...args] of [["late"], ["reply", ROCK], ["join"]])
        if (await send(step, [id, ...args], stakes[step])) break;
    }
  }

  async judge() {
    const { dapp, world, isTooDeep } = this;
    const all = world.head.all();
    const counts = ["join", "play", "countDown", "tick", "open"].map(
      (it) => this.taken(it, all).length,
    );
    const data = encodeFunctionData({ abi: dapp.abi, functionName: "owed", args: [HONEST] });
    const { output } = await world.head.run({ to: this.#deployment().receipt.created, data });
    if (isTooDeep) assert.equal(counts[0], 0, "it has joined a stranger's game");
    else assert.deepEqual([counts, BigInt(output)], [[1, 2, 1, 2, 2], 6n * STAKE]);
    const hasChangedId = [...this.ids.values()].some(({ size }) => size > 1);
    return { wasKilled: this.kills > 0, hasChangedId, hasFollowedId: this.hasFollowedId };
  }

  #deployment(block = this.world.head) {
    return block.all().find((it) => it.from === RIVAL && !it.to);
  }
}
