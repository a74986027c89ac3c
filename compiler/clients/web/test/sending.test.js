// The TypeScript module's transactions, on anvil.

import assert from "node:assert/strict";
import { readFileSync, readdirSync, statSync } from "node:fs";
import { join } from "node:path";
import { it } from "node:test";
import { encodeAbiParameters, keccak256, parseAbiParameters, parseGwei, toHex } from "viem";
import { metamask } from "./support/metamask.js";
import {
  LIVE_ADDRESS,
  LIVE_GAME,
  PERIOD,
  STAKE,
  lacking,
  mining,
  pruned,
  quiet,
  until,
  walletOf,
} from "./support/module.js";
import { SLOW, alice, bob, generated, node } from "./support/stage.js";

const [duel, guessing] = await Promise.all(["duel", "guessing"].map(generated));
const salt = keccak256("0x01");
const sealed = keccak256(encodeAbiParameters(parseAbiParameters("uint8, bytes32"), [7, salt]));
const DEAR = { maxFeePerGas: toHex(parseGwei("90")), maxPriorityFeePerGas: toHex(parseGwei("9")) };

const stakeOnce = { stake: ({ fields }) => (fields.staked[0] ? undefined : { value: STAKE }) };
const pooled = async (send) =>
  Object.values((await send("txpool_content")).pending).flatMap(Object.values);
const nonceOf = async (send, { address }) =>
  Number(await send("eth_getTransactionCount", address, "pending"));

/** Runs `task` with a signal that ends it once `condition` holds. */
async function interrupted(task, condition) {
  const controller = new AbortController();
  const ended = assert.rejects(task(controller.signal), { name: "AbortError" });
  await Promise.race([until(condition), ended]);
  controller.abort();
  await ended;
}

/** Counts the looks at the head. */
function counting(intercept = (call, next) => next(call)) {
  const counter = (call, next) => {
    counter.looks += Number(call.method === "eth_getBlockByNumber" && call.params[0] === "latest");
    return intercept(call, next);
  };
  return Object.assign(counter, { looks: 0 });
}

it("pays once when it is started again, on a node that forgets transactions", SLOW, async (t) => {
  const chain = await node(t);
  const forgetful = counting((call, next) =>
    call.method === "eth_getTransactionByHash" ? null : next(call),
  );
  for (const clients of [chain.clients(alice, forgetful), walletOf(chain, alice, forgetful)]) {
    const { address } = await duel.deploy(clients, [bob.address, PERIOD], quiet());
    await chain.send("anvil_mine", "0xc");
    // The last has lost its files.
    for (const store of [undefined, undefined, new Map()]) {
      const game = await duel.attach(clients, address, quiet({ store }));
      forgetful.looks = 0;
      await interrupted(
        (signal) => game.run(stakeOnce, { confirmations: 12, signal }),
        () => forgetful.looks > 10,
      );
      assert.equal((await game.state()).balance, STAKE);
    }
  }
  const folder = join(process.env.PRISMA_STATE, "typescript");
  const modes = readdirSync(folder).map((name) => statSync(join(folder, name)).mode & 0o077);
  assert(modes.length > 0 && (process.platform === "win32" || modes.every((mode) => mode === 0)));
});

it("sends nothing that it cannot record", SLOW, async (t) => {
  const { clients, send } = await node(t);
  const store = new Map();
  const game = await duel.deploy(clients(alice), [bob.address, PERIOD], quiet({ store }));
  store.set = () => assert.fail("the disk is full");
  await assert.rejects(game.write.stake({ value: STAKE }), /cannot be saved: the disk is full/);
  assert.equal(await nonceOf(send, alice), 1);
});

it(
  "finds an interrupted deployment, and makes a second one only when asked again",
  SLOW,
  async (t) => {
    const chain = await node(t);
    for (const clients of [chain.clients(alice), walletOf(chain, alice)]) {
      const deploy = (signal) => duel.deploy(clients, [bob.address, PERIOD], quiet({ signal }));
      const before = await nonceOf(chain.send, alice);
      await chain.send("evm_setAutomine", false);
      await interrupted(deploy, async () => (await pooled(chain.send)).length > 0);
      const [{ hash }] = await pooled(chain.send);
      assert.equal((await mining(chain.send, deploy())).deployment.hash, hash);
      assert.equal(await nonceOf(chain.send, alice), before + 1);
      assert.notEqual((await mining(chain.send, deploy())).deployment.hash, hash);
    }
  },
);

it(
  "follows a wallet that speeds a transaction up, cancels it, or loses its answer",
  SLOW,
  async (t) => {
    const chain = await node(t);
    const { send } = chain;
    let [losesAnswer, limited] = [false, 0];
    const clients = walletOf(chain, alice, async (call, next) => {
      if (call.method === "eth_getTransactionReceipt" && limited-- > 0) {
        throw { code: -32005, message: "rate limit exceeded" };
      }
      const answer = await next(call);
      if (call.method === "eth_sendTransaction" && losesAnswer)
        throw { code: -32603, message: "?" };
      return answer;
    });
    const game = await duel.deploy(clients, [bob.address, PERIOD], quiet());
    await send("evm_setAutomine", false);
    const replace = async (changes) => {
      await until(async () => (await pooled(send)).length > 0);
      const [{ hash, from, to, input: data, value, nonce, gas }] = await pooled(send);
      await until(() => game.transactions().at(-1).hash === hash);
      const other = await send("eth_sendTransaction", {
        from,
        to,
        data,
        value,
        nonce,
        gas,
        ...DEAR,
        ...changes,
      });
      await send("anvil_mine", "0x20");
      return other;
    };

    const [receipt, faster] = await Promise.all([game.write.stake({ value: STAKE }), replace({})]);
    assert.equal(receipt.transactionHash, faster);
    await Promise.all([
      assert.rejects(game.write.stake({ value: STAKE }), /0x\w{64} was replaced: it was cancelled/),
      replace({ to: alice.address, data: "0x", value: "0x0" }),
    ]);
    [losesAnswer, limited] = [true, 4];
    await mining(send, game.write.cheer());
    assert.deepEqual(
      game.transactions().map(({ name, status }) => `${name} ${status}`),
      ["stake confirmed", "stake replaced", "cheer confirmed"],
    );
    const { balance, fields } = await game.state();
    assert.deepEqual([balance, fields.cheers], [STAKE, 1]);
  },
);

it("waits for a prompt that has outlived its page, until it is dismissed", SLOW, async (t) => {
  const chain = await node(t);
  const store = new Map();
  // Another process sees the same store through another object.
  const reopened = () =>
    quiet({ store: new Proxy(store, { get: (map, name) => map[name].bind(map) }) });
  let prompts = 0;
  const silent = counting((call, next) =>
    call.method === "eth_sendTransaction" && ++prompts === 1 ? new Promise(() => {}) : next(call),
  );
  const clients = walletOf(chain, alice, silent);
  const deploy = (signal) => duel.deploy(clients, [bob.address, PERIOD], { ...reopened(), signal });
  await interrupted(deploy, () => prompts > 0);
  await interrupted(deploy, () => silent.looks > 10);
  const { transactions, dismiss } = await duel.deployments(clients, reopened());
  assert.deepEqual([prompts, transactions().map(({ status }) => status)], [1, ["signing"]]);
  dismiss(transactions()[0].id);
  const { address } = await deploy();
  assert.deepEqual(
    transactions().map((it) => it.contractAddress),
    [undefined, address],
  );
});

it("asks a wallet again after a rate limit only if nothing went out", SLOW, async (t) => {
  const chain = await node(t);
  const limits = ["before", "after"];
  const clients = walletOf(chain, alice, async (call, next) => {
    const limit = call.method === "eth_sendTransaction" && limits.shift();
    const answer = limit === "before" || (await next(call));
    return limit ? Promise.reject({ code: -32005, message: "Too many requests" }) : answer;
  });
  await duel.deploy(clients, [bob.address, PERIOD], quiet());
  assert.deepEqual([limits, await nonceOf(chain.send, alice)], [[], 1]);
});

it("sends again what the pool has lost, also for a wallet", SLOW, async (t) => {
  const chain = await node(t);
  for (const clients of [chain.clients(alice), walletOf(chain, alice)]) {
    const store = new Map();
    const game = await mining(
      chain.send,
      duel.deploy(clients, [bob.address, PERIOD], quiet({ store })),
    );
    await chain.send("evm_setAutomine", false);
    const cheered = game.write.cheer();
    await until(
      async () =>
        (await pooled(chain.send)).length > 0 && [...store.values()].at(-1).includes('"raw"'),
    );
    await chain.send("anvil_dropAllTransactions");
    assert.equal((await mining(chain.send, cheered)).status, "success");
  }
});

it("fills the nonce of another program's transaction that the pool has lost", SLOW, async (t) => {
  const { clients, send } = await node(t);
  const game = await duel.deploy(clients(alice), [bob.address, PERIOD], quiet());
  await send("evm_setAutomine", false);
  const other = await send("eth_sendTransaction", { from: alice.address, to: bob.address });
  const cheered = game.write.cheer();
  await until(async () => (await pooled(send)).length === 2);
  await send("anvil_dropTransaction", other);
  await mining(send, cheered);
  assert.deepEqual([await game.read.cheers(), await nonceOf(send, alice)], [1, 3]);
});

it("finds what a wallet did long ago, on a node without old state", SLOW, async (t) => {
  const chain = await node(t);
  const clients = walletOf(chain, alice, pruned);
  const { address } = await duel.deploy(clients, [bob.address, PERIOD], quiet());
  const stake = async (signal) =>
    (await duel.attach(clients, address, quiet({ signal }))).write.stake({ value: STAKE });
  await chain.send("evm_setAutomine", false);
  await interrupted(stake, async () => (await pooled(chain.send)).length > 0);
  const [{ from, to, input: data, value, nonce, gas }] = await pooled(chain.send);
  const faster = await chain.send("eth_sendTransaction", {
    from,
    to,
    data,
    value,
    nonce,
    gas,
    ...DEAR,
  });
  await chain.send("anvil_mine", "0x100");
  assert.equal((await stake()).transactionHash, faster);
});

it("repeats nothing on a test chain that was put back", SLOW, async (t) => {
  const { clients, send } = await node(t);
  const game = await duel.deploy(clients(alice), [bob.address, PERIOD], quiet());
  const snapshot = await send("evm_snapshot");
  await game.write.stake({ value: STAKE });
  await Promise.all([game.write.cheer(), game.write.cheer()]);
  assert.equal(await game.read.cheers(), 2);
  await send("evm_revert", snapshot);
  await game.write.cheer();
  const { balance, fields } = await game.state();
  assert.deepEqual([balance, fields.cheers, await nonceOf(send, alice)], [0n, 1, 2]);
});

it("tells the node no secret before what it answers is confirmed", SLOW, async (t) => {
  const { clients, send } = await node(t);
  let toldAt;
  const spy = counting(async (call, next) => {
    if (JSON.stringify(call).includes(salt.slice(2)))
      toldAt ??= Number(await send("eth_blockNumber"));
    return next(call);
  });
  const { address, write } = await guessing.deploy(clients(alice), [bob.address, PERIOD], quiet());
  await write.commit([sealed], { value: 10n });
  await send("anvil_mine", "0x3");
  const host = await guessing.attach(clients(alice, spy), address, quiet({ confirmations: 3 }));
  await assert.rejects(host.write.open([7, salt]), { name: "Refusal", message: "phase" });
  const guest = await guessing.attach(clients(bob), address, quiet());
  const { blockNumber } = await guest.write.guess([3], { value: 10n });
  const [opened, looks] = [host.write.open([7, salt]), spy.looks];
  await until(() => spy.looks > looks + 3);
  await mining(send, opened);
  assert(toldAt >= blockNumber + 3n);
});

it("plays through MetaMask's middleware, also with `safe`", SLOW, async (t) => {
  const chain = await node(t, "--slots-in-an-epoch", "2");
  for (const [confirmations, isInfura] of [
    [0, true],
    ["safe", false],
    ["finalized", true],
  ]) {
    const respond = (call) =>
      fetch(chain.url, {
        method: "POST",
        headers: { "content-type": "application/json" },
        body: JSON.stringify({ id: 1, jsonrpc: "2.0", ...call }),
      }).then((response) => response.json());
    const clients = walletOf(chain, alice, metamask(respond, { isInfura, pollingInterval: 100 }));
    const host = await guessing.deploy(clients, [bob.address, PERIOD], quiet());
    const guest = await guessing.attach(chain.clients(bob), host.deployment.hash, quiet());
    assert.deepEqual((await host.state()).mine, ["commit"]);
    const bodies = {
      commit: () => ({ args: [sealed], value: 10n }),
      open: () => ({ args: [7, salt] }),
      payout: () => ({}),
    };
    const guessed = guest.run({ guess: () => ({ args: [3], value: 10n }) });
    const [end] = await mining(
      chain.send,
      Promise.all([host.run(bodies, { confirmations }), guessed]),
    );
    assert.deepEqual([end.fields.winner, end.balance], [alice.address, 0n]);
  }
});

it("lets a deadline pass on a chain that makes no empty blocks", SLOW, async (t) => {
  const { clients, send } = await node(t);
  const host = await guessing.deploy(clients(alice), [bob.address, PERIOD], quiet());
  await host.write.commit([sealed], { value: 10n });
  await send("evm_increaseTime", Number(PERIOD));
  const end = await host.run({ cancel: () => ({}), payout: () => ({}) });
  assert.deepEqual([end.fields.winner, end.balance], [alice.address, 0n]);
});

it("chooses a depth that suits the chain, and catches up in a few requests", SLOW, async (t) => {
  const { clients, send } = await node(t, "--chain-id", "5", "--slots-in-an-epoch", "1000");
  let requests = 0;
  const { publicClient } = clients(
    undefined,
    lacking(/^hardhat/, (call, next) => (requests++, next(call))),
  );
  const ours = { publicClient, walletClient: { account: alice } };
  const { address } = await duel.deploy(ours, [bob.address, PERIOD], quiet());
  for (const [seconds, depth] of [
    [12, 12n],
    [2, 30n],
    [0, 96n],
  ]) {
    await send("anvil_mine", "0x64", toHex(seconds));
    const game = await duel.attach(ours, address, quiet());
    requests = 0;
    const seen = await game
      .run({ stake: (state) => Promise.reject(state) })
      .catch((state) => state);
    assert.equal(BigInt(await send("eth_blockNumber")) - seen.blockNumber, depth);
    assert(requests < 20, `${requests} requests`);
  }
});

it("goes by Arbitrum's own block numbers", SLOW, async (t) => {
  const { clients, send } = await node(t, "--slots-in-an-epoch", "4");
  // Its precompile gives its own number, and the instruction a number of Ethereum.
  await send("anvil_setCode", toHex(100, { size: 20 }), "0x4360005260206000f3");
  const arbitrum = async (call, next) => {
    if (call.method === "eth_call" && call.params[1] === "safe" && !call.params[0].to)
      return send("eth_blockNumber");
    const answer = await next(call);
    return answer?.stateRoot ? { ...answer, l1BlockNumber: "0x1" } : answer;
  };
  const game = await duel.deploy(clients(alice, arbitrum), [bob.address, PERIOD], quiet());
  await send("anvil_mine", "0x10");
  const run = game.run({ stake: (state) => Promise.reject(state) }, { confirmations: "safe" });
  assert.equal((await run.catch((state) => state)).blockNumber, 13n);
});

it("keeps trying through a request that hangs and an outage, and says so", SLOW, async (t) => {
  const { clients } = await node(t);
  const [options, troubles] = [quiet(), ["hang", "down", "down", "down"]];
  const faulty = (call, next) => {
    const trouble = call.method === "eth_call" && troubles.shift();
    if (trouble === "down") throw new TypeError("fetch failed");
    return trouble ? new Promise(() => {}) : next(call);
  };
  await duel.deploy(clients(alice, faulty), [bob.address, PERIOD], options);
  assert.match(options.notices.join("\n"), /no answer in 5 seconds\)\. Still trying/);
});

it("offers no more than its fee limit, and counts a rollup's data fee", SLOW, async (t) => {
  const { clients, send } = await node(t);
  const options = quiet();
  const game = await duel.deploy(clients(alice), [bob.address, PERIOD], options);
  await send("evm_setAutomine", false);
  await send("anvil_setNextBlockBaseFeePerGas", toHex(parseGwei("2000")));
  await send("evm_mine");
  const cheered = game.write.cheer();
  await until(() => options.notices.some((text) => /gas to fall from .* to 500,/.test(text)));
  assert((await mining(send, cheered)).effectiveGasPrice <= parseGwei("500"));

  // An oracle that asks for 2^80 wei.
  await send(
    "anvil_setCode",
    "0x420000000000000000000000000000000000000F",
    "0x600160501b60005260206000f3",
  );
  await assert.rejects(
    duel.deploy(clients(alice), [bob.address, PERIOD], quiet()),
    /insufficient funds/,
  );
  assert.equal(await nonceOf(send, alice), 2);
});

it("says what Nethermind and wallets mean", SLOW, async (t) => {
  const chain = await node(t);
  let walletError;
  const clients = walletOf(chain, alice, async (call, next) => {
    if (call.method === "eth_sendTransaction" && walletError) throw walletError;
    return Promise.resolve(next(call)).catch((error) => {
      const { data } = error.walk();
      throw data
        ? { code: -32015, message: "VM execution error.", data: `Reverted ${data}` }
        : error;
    });
  });
  const host = await guessing.deploy(clients, [alice.address, PERIOD], quiet());
  const data = { code: -32000, message: "insufficient funds for gas * price + value" };
  walletError = { code: -32603, message: "Internal JSON-RPC error.", data };
  await assert.rejects(host.write.commit([sealed]), {
    message: /^the account has insufficient funds/,
  });
  walletError = { code: 4001, message: "User denied transaction signature." };
  await assert.rejects(host.write.commit([sealed]), { message: /rejected in the wallet/ });
  walletError = undefined;
  await host.write.commit([sealed], { value: 10n });
  await assert.rejects(host.write.guess([3]), { name: "Refusal", message: "stake" });
});

it("opens a store of format version 1, and sees its transaction through", SLOW, async (t) => {
  const { clients } = await node(t, ...LIVE_GAME);
  const file = join(import.meta.dirname, "state/client-1.json");
  const saved = Object.entries(JSON.parse(readFileSync(file, "utf8")));
  const store = new Map(saved.map(([key, value]) => [key, JSON.stringify(value)]));
  const game = await guessing.attach(clients(bob), LIVE_ADDRESS, quiet({ store }));
  const [{ hash, status, value }] = game.transactions();
  assert.equal(status, "pending");
  await game.write.guess([3], { value });
  assert.deepEqual(
    game.transactions().map((it) => [it.hash, it.status]),
    [[hash, "confirmed"]],
  );
});
