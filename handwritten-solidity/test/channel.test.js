import assert from "node:assert/strict";
import { readFile } from "node:fs/promises";
import { connect } from "node:net";
import { join } from "node:path";
import { text } from "node:stream/consumers";
import { describe } from "node:test";
import { ethers } from "ethers";
import { finish } from "./support/program.js";
import { alice, bob, carol, scenario } from "./support/stage.js";

const CELL = /Cell\?/;

async function open(stage) {
  const first = await stage.deploy(alice, "first", bob.address);
  const [, port] = await first.expect(/Port: (\d+)\n/);
  return { first, port, channel: stage.contract("TicTacToeChannel") };
}

/** Lets the dispute time out, once the state with this many moves is posted. */
async function expire(stage, channel, moves) {
  await stage.until(async () => (await channel.game()).moves === moves);
  await stage.skipAnHour();
}

async function sign(stage, party, board) {
  const state = ethers.AbiCoder.defaultAbiCoder().encode(
    ["uint256", "address", "tuple(uint8[9], uint8, uint8)"],
    [31337, stage.address, [board, board.filter(Boolean).length, 0]],
  );
  return party.signMessage(ethers.getBytes(ethers.keccak256(state)));
}

describe("channel clients", { concurrency: 4 }, () => {
  scenario("ttt-channel", "a whole game is played off chain", async (stage) => {
    const { first, port, channel } = await open(stage);
    const second = stage.start(bob, "second", alice.address, port);
    await Promise.all([first.answer(CELL, "x", 0, 4), second.answer(CELL, 1, 2)]);
    await first.expect(CELL);
    assert.equal(await stage.provider.getTransactionCount(alice), 1);
    assert.equal(await stage.provider.getTransactionCount(bob), 0);
    first.type(8);
    await expire(stage, channel, 5n);
    await finish([first, second], /Winner: 1/);
    assert.equal((await channel.game()).board.join(""), "122010001");
  });

  scenario("ttt-channel", "a player leaves, and the game ends on chain", async (stage) => {
    const { first, port, channel } = await open(stage);
    const second = stage.start(bob, "second", alice.address, port);
    await Promise.all([first.answer(CELL, 0, 1), second.answer(CELL, 4, 9)]);
    await expire(stage, channel, 3n);
    await Promise.all([first.answer(CELL, 8), second.answer(CELL, 2, 6)]);
    await finish([first, second], /Winner: 2/);
    assert.equal((await channel.game()).board.join(""), "112020201");
  });

  scenario("ttt-channel", "a killed player comes back for the dispute", async (stage) => {
    const { first, port, channel } = await open(stage);
    const second = stage.start(bob, "second", alice.address, port);
    await Promise.all([first.answer(CELL, 0), second.answer(CELL, 3)]);
    await first.expect(CELL);
    const saved = join(stage.folder, `${stage.address}-${bob.address}.json`);
    await stage.until(async () => (await readFile(saved, "utf8")).includes('"moves":2'));
    await second.kill();
    first.type(1);
    await expire(stage, channel, 2n);
    const restarted = stage.start(bob, "second", alice.address);
    await Promise.all([first.answer(CELL, 1, 2), restarted.answer(CELL, 4)]);
    await finish([first, restarted], /Winner: 1/);
  });

  for (const [reason, cell, signer, board] of [
    ["wrong signature", 4, carol, [1, 0, 0, 0, 2, 0, 0, 0, 0]],
    ["illegal move", 0, bob, [2, 0, 0, 0, 0, 0, 0, 0, 0]],
  ]) {
    scenario("ttt-channel", `an offer is not countersigned: ${reason}`, async (stage) => {
      const { first, port, channel } = await open(stage);
      const opening = [1, 0, 0, 0, 0, 0, 0, 0, 0];
      const opponent = connect(port, "127.0.0.1");
      const received = text(opponent);
      for (const message of [
        { cell: 0, signature: await sign(stage, bob, opening) },
        { cell, signature: await sign(stage, signer, board) },
      ]) {
        opponent.write(`${JSON.stringify(message)}\n`);
      }
      await first.answer(CELL, 0);
      await first.expect(new RegExp(`Leaving the channel: ${reason}`));

      const signature = await sign(stage, alice, opening);
      assert.deepEqual(JSON.parse(await received), { cell: 0, signature });
      await stage.until(async () => (await channel.game()).moves > 0n);
      assert.equal((await channel.game()).board.join(""), opening.join(""));
    });
  }
});
