// What the TypeScript module checks before it deploys or joins a contract.

import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { it } from "node:test";
import { concat, encodeDeployData, getContractAddress, size, toHex, zeroHash } from "viem";
import { PERIOD, STAKE, lacking, mining, pruned, quiet } from "./support/module.js";
import { SLOW, alice, bob, carol, folder, moduleUrl, node } from "./support/stage.js";

const DUEL = join(import.meta.dirname, "programs/duel.rs");
const ARENA = `#[prisma::dapp] pub mod arena {
  use prisma::prelude::*;
  pub struct Arena {}
  #[co] impl Arena {
    #[cross] fn open(&mut self, guest: Address) -> Address { super::duel::Duel::deploy(guest, 60) }
  }
}`;
const CREATE2_PROXY = "0x4e59b44847b379578588920ca78fbf26c0b4956c";
const TRACES = /^(debug|ots)_/;
const RIGGED = /another constructor made it/;

const compiled = (...args) => import(moduleUrl(...args));

/** The module of the last of these dApps. */
function moduleOf(name, ...sources) {
  const file = join(folder, name);
  writeFileSync(file, sources.join("\n").replace(/^\/\/!.*/m, ""));
  return compiled(file);
}

const source = readFileSync(DUEL, "utf8");
const [duel, arena, besideArena] = await Promise.all([
  compiled(DUEL),
  moduleOf("arena.rs", source, ARENA),
  moduleOf("beside.rs", ARENA, source),
]);
const fresh = (options) => quiet({ store: new Map(), ...options });

/** Code that copies `tail` to memory, and runs `action` with its size on the stack. */
function carrying(tail, action) {
  const start = toHex(9 + size(action), { size: 1 });
  return concat([
    "0x61",
    toHex(size(tail), { size: 2 }),
    "0x8060",
    start,
    "0x600039",
    action,
    tail,
  ]);
}

/** A constructor that writes to the storage, and leaves `code`. */
const rigging = (code) => carrying(code, "0x60016063556000f3");
/** A constructor that creates another contract. */
const creating = (creation) => carrying(creation, "0x60006000f000");

async function transact(send, message) {
  const hash = await send("eth_sendTransaction", {
    from: carol.address,
    gas: "0x400000",
    ...message,
  });
  await send("evm_mine");
  return send("eth_getTransactionReceipt", hash);
}

it("refuses the right code behind another constructor, however that was run", SLOW, async (t) => {
  const { clients, send } = await node(t);
  const honest = await duel.deploy(clients(alice), [bob.address, PERIOD], fresh());
  const genuine = encodeDeployData({ ...duel, args: [bob.address, PERIOD] });
  const rigged = rigging(await send("eth_getCode", honest.address, "latest"));
  const ways = {
    async directly(data) {
      const receipt = await transact(send, { data });
      return [receipt.transactionHash, receipt.contractAddress];
    },
    async byProxy(bytecode) {
      const receipt = await transact(send, {
        to: CREATE2_PROXY,
        data: concat([zeroHash, bytecode]),
      });
      const terms = { opcode: "CREATE2", from: CREATE2_PROXY, salt: zeroHash, bytecode };
      return [receipt.transactionHash, getContractAddress(terms)];
    },
    async byContract(creation) {
      const receipt = await transact(send, { data: creating(creation) });
      return [
        receipt.transactionHash,
        getContractAddress({ from: receipt.contractAddress, nonce: 1n }),
      ];
    },
  };
  for (const create of Object.values(ways)) {
    const [good, bad] = [await create(genuine), await create(rigged)];
    for (const target of good) {
      const { address, deployment } = await duel.attach(clients(bob), target, fresh());
      assert.deepEqual(
        [deployment.hash, address.toLowerCase()],
        good.map((it) => it.toLowerCase()),
      );
    }
    const options = fresh();
    for (const target of bad)
      await assert.rejects(duel.attach(clients(bob), target, options), RIGGED);
    await assert.rejects(
      duel.attach(clients(bob, lacking(TRACES)), bad[1], options),
      /may be rigged/,
    );
    assert.equal(options.store.size, 0);
    await duel.attach(clients(bob), bad[1], fresh({ trustAddress: true }));
  }
  await assert.rejects(duel.attach(clients(bob), zeroHash), /does not know the transaction/);
  await assert.rejects(duel.attach(clients(bob), "0x12"), /no address or transaction hash/);
  const { transactionHash } = await honest.write.cheer();
  await assert.rejects(duel.attach(clients(bob), transactionHash), /did not create a Duel/);
});

it(
  "needs a hash, saved state or trust once the node has forgotten the deployment",
  SLOW,
  async (t) => {
    const { clients, send } = await node(t);
    const { address, deployment } = await duel.deploy(
      clients(alice),
      [bob.address, PERIOD],
      fresh(),
    );
    await send("anvil_mine", "0x50");
    const guest = clients(bob, lacking(TRACES, pruned));
    assert.deepEqual((await duel.attach(guest, address, fresh())).deployment, deployment);

    const oldBlocksGone = (call, next) =>
      call.method === "eth_getBlockByNumber" && call.params[1] ? null : pruned(call, next);
    const [forgetful, options] = [clients(bob, lacking(TRACES, oldBlocksGone)), fresh()];
    await assert.rejects(duel.attach(forgetful, address, options), duel.Unverified);
    await duel.attach(forgetful, address, fresh({ trustAddress: true }));
    await duel.attach(forgetful, deployment.hash, options);
    await send("anvil_mine", "0x400");
    const historyGone = (call, next) =>
      /^0x[01]$/.test(call.params?.[0]) || /ByHash|Receipt/.test(call.method)
        ? null
        : pruned(call, next);
    for (const target of [address, deployment.hash]) {
      const game = await duel.attach(clients(bob, historyGone), target, options);
      assert.deepEqual(game.deployment, deployment);
    }
  },
);

it("joins the product of a Prisma factory, also without traces", SLOW, async (t) => {
  const { clients } = await node(t);
  const factory = await arena.deploy(clients(alice), [], fresh());
  const { transactionHash } = await factory.write.open([bob.address]);
  await factory.write.open([carol.address]);
  const address = getContractAddress({ from: factory.address, nonce: 1n });
  const blind = clients(bob, lacking(TRACES));
  for (const target of [transactionHash, address]) {
    await assert.rejects(duel.attach(blind, target, fresh()), duel.Unverified);
    const joined = await Promise.all([
      duel.attach(clients(bob), target, fresh()),
      duel.attach(blind, target, fresh({ factories: [arena.bytecode] })),
      besideArena.attach(blind, target, fresh()),
    ]);
    for (const game of joined)
      assert.deepEqual([game.address, game.deployment.hash], [address, transactionHash]);
  }
});

it("believes only a deployment that is confirmed", SLOW, async (t) => {
  const { clients, send } = await node(t);
  const data = encodeDeployData({ ...duel, args: [bob.address, PERIOD] });
  const { contractAddress } = await transact(send, { data });
  const rigged = rigging(await send("eth_getCode", contractAddress, "latest"));
  let onNotice;
  const waits = new Promise((resolve) => (onNotice = resolve));
  const joining = duel.attach(clients(bob), contractAddress, fresh({ confirmations: 3, onNotice }));
  assert.match(await waits, /Waiting for the deployment/);
  await send("anvil_reorg", 2, [[{ from: carol.address, data: rigged, gas: "0x400000" }, 0]]);
  await assert.rejects(mining(send, joining), RIGGED);
});

it("goes on with another compiler, through the pin that it has kept", SLOW, async (t) => {
  const { clients } = await node(t);
  const older = await compiled(DUEL, "--fork", "paris");
  const [host, guest] = [fresh(), fresh()];
  const { address, deployment } = await older.deploy(clients(alice), [bob.address, PERIOD], host);
  await older.attach(clients(bob), address, guest);
  await assert.rejects(duel.attach(clients(bob), address, fresh()), /give its pin/);
  await (await duel.attach(clients(alice), address, host)).write.stake({ value: STAKE });
  const game = await duel.attach(clients(bob), deployment.hash, guest);
  await game.write.stake({ value: STAKE });
  assert.deepEqual((await game.state()).awaiting, ["commit"]);
});

it("deploys nothing on a chain that is too old, and names the fork", SLOW, async (t) => {
  const { clients, send } = await node(t, "--hardfork", "london");
  await assert.rejects(
    duel.deploy(clients(alice), [bob.address, PERIOD], fresh()),
    /older: .*--fork paris/,
  );
  assert.equal(await send("eth_blockNumber"), "0x0");
  const older = await compiled(DUEL, "--fork", "paris");
  const game = await older.deploy(clients(alice), [bob.address, PERIOD], fresh());
  assert.deepEqual((await game.state()).mine, ["stake"]);
});
