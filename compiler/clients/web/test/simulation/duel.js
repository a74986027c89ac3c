// Commit and reveal in `init`, against a rival who claims every timeout.

import assert from "node:assert/strict";
import {
  encodeAbiParameters,
  encodeDeployData,
  encodeFunctionData,
  keccak256,
  parseAbiParameters,
} from "viem";
import { sleep } from "./clock.js";
import { Game, HONEST, RIVAL, STAKE, account } from "./game.js";

const [PERIOD, NUMBER] = [1500n, 7];
const [SALT, RIVAL_SALT] = [keccak256("0x02"), keccak256("0x03")];

const seal = (salt) =>
  keccak256(encodeAbiParameters(parseAbiParameters("uint8, bytes32"), [NUMBER, salt]));

/** Its result is the seconds from the guess to the opening. */
export default class Duel extends Game {
  /** What a user would write. */
  async program(clients, options) {
    const { dapp: duel, memory, isHost } = this;
    const invitation = isHost ? memory.address : this.#invitation();
    const game = await (invitation
      ? duel.attach(clients, invitation, options)
      : duel.deploy(clients, [RIVAL, PERIOD], options));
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
  inspect({ params, data }) {
    if (this.isTooDeep || !JSON.stringify([params, data]).includes(SALT.slice(2))) return;
    const settled = this.world.head.below(this.depth).all();
    if (this.taken("guess", settled, RIVAL).length === 0)
      this.fail(new Error("the secret has leaked"));
  }

  async rival(block) {
    const { dapp: duel, world, isHost } = this;
    const send = (message) => this.sendAsRival(block, message);
    if (!isHost && block.number === 1) {
      const data = encodeDeployData({ ...duel, args: [HONEST, PERIOD] });
      // The same transaction on every branch.
      await send({ data, hash: keccak256(data) });
    }
    const to = this.memory.address;
    if (!to || block.code(to) === "0x" || !world.strikes(0.5)) return;
    const stakes = this.taken("stake", block.all(), RIVAL).filter((it) => it.to === to);
    const moves = isHost
      ? [["guess", 0], ["forfeit"], ["payout"]]
      : [["commit", seal(RIVAL_SALT)], ["open", NUMBER, RIVAL_SALT], ["cancel"], ["payout"]];
    for (const [functionName, ...args] of stakes.length > 0 ? moves : [["stake"]]) {
      const data = encodeFunctionData({ abi: duel.abi, functionName, args });
      if (await send({ to, data, value: stakes.length > 0 ? 0n : STAKE })) return;
    }
  }

  judge(end, events) {
    assert.deepEqual([end.fields.winner, end.balance], [account.address, 0n]);
    const all = this.world.head.all();
    const here = all.filter(({ to }) => to?.toLowerCase() === this.memory.address.toLowerCase());
    assert.equal(this.taken("stake", here).length, 1, "stakes");
    if (this.isTooDeep) return;
    assert.equal(
      this.taken("payout", this.world.head.below(this.depth).all()).length,
      1,
      "payouts",
    );
    assert.equal(all.filter(({ to }) => !to).length, 1, "deployments");
    assert.equal(this.taken("cheer", all).length, 1, "cheers");
    assert.equal(events.length, 3, "events");
    const [[guess], [open]] = [this.taken("guess", all, RIVAL), this.taken("open", all)];
    return open && open.block.timestamp - guess.block.timestamp;
  }
}
