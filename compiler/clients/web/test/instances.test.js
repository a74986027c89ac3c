import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { it } from "node:test";
import { mining, quiet, until } from "./support/module.js";
import { SLOW, alice, bob, carol, generated, node } from "./support/stage.js";
import { counting, startEnded } from "./support/instances.js";

const { abi, attach, deploy, seal } = await generated("games");
const [ROCK, PAPER, SCISSORS] = [0, 1, 2];

const fresh = (options) => quiet({ store: new Map(), ...options });
const outline = (all) => all.map((it) => [it.id, it.function, it.awaiting, it.mine, it.isMine]);
const nonceOf = async ({ send }, { address }) =>
  Number(await send("eth_getTransactionCount", address, "pending"));

it("starts, lists and joins instances, and plays them beside `init`", SLOW, async (t) => {
  const chain = await node(t);
  const host = await deploy(chain.clients(alice), fresh());
  const guest = await attach(chain.clients(bob), host.address, fresh());
  const first = await host.write.play([seal(PAPER)], { value: 10n });
  const [second, third] = [
    await host.write.play([seal(SCISSORS)], { value: 7n }),
    await host.write.countDown([2]),
  ];
  assert.deepEqual([first.id(), second.id(), third.id()], [1n, 2n, 3n]);
  assert.equal((await (await guest.write.countDown([0])).state()).ended, true);
  assert.deepEqual(outline(await host.instances()), [
    [1n, "play", ["join", "alone"], [], true],
    [2n, "play", ["join", "alone"], [], true],
    [3n, "countDown", ["tick"], ["tick"], true],
  ]);
  const open = (await guest.instances()).filter(({ mine }) => mine.includes("join"));
  assert.deepEqual(
    open.map(({ isMine, locals }) => [isMine, locals.stake, host.secret(locals.hand)]),
    [
      [false, 10n, PAPER],
      [false, 7n, SCISSORS],
    ],
  );
  for (const id of [0n, 5n]) await assert.rejects(guest.instance(id), /there is no instance/);
  assert.deepEqual(Object.keys(host.write).sort(), [
    ...["countDown", "dare", "inaugurate", "play", "withdraw"],
  ]);

  const joined = await Promise.all(open.map(({ id }) => guest.instance(id)));
  await assert.rejects(joined[0].write.reply([ROCK]), { name: "Refusal", message: "phase" });
  await joined[0].write.join();
  assert.deepEqual(
    (await guest.instances()).map(({ isMine }) => isMine),
    [true, false, false],
  );
  const asked = [];
  const bodies = {
    inaugurate: () => ({}),
    tick: ({ id, locals }) => asked.push(`${id}: ${locals.left}`) && {},
    reply: () => ({ args: [ROCK] }),
  };
  const ends = await Promise.all(
    [host, first, second, third, ...joined].map((it) => it.run(bodies)),
  );
  assert(ends.every(({ ended }) => ended));
  assert.deepEqual([asked, await host.instances()], [["3: 2", "3: 1"], []]);
  const owed = await Promise.all([alice, bob].map((it) => host.read.owed([it.address])));
  assert.deepEqual([owed, await host.read.isInaugurated()], [[20n, 14n], true]);
  assert.deepEqual(
    first.transactions().map(({ name }) => name),
    ["play", "open"],
  );
  assert.equal(await nonceOf(chain, alice), 9);
});

it("finishes a start after a kill, and gives only a confirmed id", SLOW, async (t) => {
  const chain = await node(t);
  const rival = await deploy(chain.clients(bob), fresh());
  const [options, kill] = [fresh({ confirmations: 2 }), new AbortController()];
  const connect = (more) => attach(chain.clients(alice), rival.address, { ...options, ...more });
  const start = (site) => site.write.play([seal(PAPER)], { value: 10n });
  const onTransaction = ({ instance }) => instance && kill.abort();
  const doomed = await mining(chain.send, connect({ signal: kill.signal, onTransaction }));
  const before = await chain.send("evm_snapshot");
  await assert.rejects(start(doomed), { name: "AbortError" });
  await chain.send("evm_revert", before);
  await rival.write.countDown([0]);

  const site = await connect();
  // Neither of these has told anybody of the start.
  await mining(chain.send, site.run({}, { signal: AbortSignal.timeout(200) })).catch(() => {});
  const listed = await mining(chain.send, site.instances());
  assert.deepEqual(outline(listed), [[2n, "play", ["join", "alone"], [], true]]);
  const game = await start(site);
  assert.deepEqual([game.id(), await nonceOf(chain, alice)], [2n, 1]);
  assert.equal(game.secret((await game.state()).locals.hand), PAPER);
  assert.equal((await mining(chain.send, start(site))).id(), 3n);
});

it("pays once on a node that shows a nonce as used while it mines", SLOW, async (t) => {
  const chain = await node(t);
  let early = 0;
  const site = await deploy(
    chain.clients(alice, (call, next) => {
      const isEarly =
        early > 0 && call.method === "eth_getTransactionCount" && call.params[1] === "0x1";
      if (call.method === "eth_sendRawTransaction" && early < 0) early = 4;
      if (isEarly && --early === 0)
        void chain.send("evm_setAutomine", true).then(() => chain.send("evm_mine"));
      return isEarly ? Promise.resolve("0x2") : next(call);
    }),
    fresh(),
  );
  await chain.send("evm_setAutomine", false);
  early = -1;
  const game = await site.write.play([seal(PAPER)], { value: 10n });
  assert.deepEqual([game.id(), site.transactions().length], [1n, 1]);
});

it("follows its start to a new id, and leaves the old id's game alone", SLOW, async (t) => {
  const chain = await node(t);
  const rival = await deploy(chain.clients(bob), fresh());
  const site = await attach(chain.clients(alice), rival.address, fresh());
  const before = await chain.send("evm_snapshot");
  const game = await site.write.play([seal(PAPER)], { value: 10n });
  const raw = await chain.send("eth_getRawTransactionByHash", game.transactions()[0].hash);
  await chain.send("evm_revert", before);
  await rival.write.play([seal(ROCK)], { value: 999n });
  await chain.send("eth_sendRawTransaction", raw);
  const playing = game.run();
  await (await rival.instance(2n)).run({ reply: () => ({ args: [ROCK] }) });
  assert.deepEqual([(await playing).id, game.id()], [2n, 2n]);
  assert.deepEqual(outline(await site.instances()), [
    [1n, "play", ["join", "alone"], ["join"], false],
  ]);

  const after = await chain.send("evm_snapshot");
  const lost = await site.write.play([seal(PAPER)], { value: 10n });
  await chain.send("evm_revert", after);
  await rival.write.play([seal(ROCK)], { value: 999n });
  await assert.rejects(lost.run(), /the chain has undone the start of instance 3/);
  assert.equal(await nonceOf(chain, alice), 2);
});

it("keeps an instance and its secret through many transactions in others", SLOW, async (t) => {
  const [chain, options] = [await node(t), fresh({ pollingInterval: 5 })];
  const site = await deploy(chain.clients(alice), options);
  const game = await site.write.play([seal(PAPER)], { value: 10n });
  await (await site.write.countDown([66])).run({ tick: () => ({}) });
  await site.write.withdraw();
  const again = await attach(chain.clients(alice), site.address, options);
  assert.deepEqual([again.transactions().length, (await again.instances())[0].isMine], [66, true]);

  const rival = await attach(chain.clients(carol), site.address, fresh());
  const trap = await rival.write.dare([(await game.state()).locals.hand]);
  const stop = new AbortController();
  const waiting = (await again.instance(trap.id())).run({}, { signal: stop.signal });
  await until(() =>
    options.notices.includes("Not taking open: its secret belongs to another instance."),
  );
  stop.abort();
  await assert.rejects(waiting, { name: "AbortError" });
  assert.equal(await nonceOf(chain, alice), 70);
});

it("asks about 10,000 ended instances once, and again if the chain goes back", SLOW, async (t) => {
  const [chain, options, calls] = [await node(t, "--disable-block-gas-limit"), fresh(), counting()];
  const host = await deploy(chain.clients(bob), fresh());
  const early = await host.write.countDown([1]);
  await startEnded(chain, host.address, abi, 10_000);
  await host.write.play([seal(ROCK)], { value: 1n });
  const list = async () => {
    const site = await attach(chain.clients(alice, calls.intercept), host.address, options);
    calls.reset();
    return (await site.instances()).map(({ id }) => id);
  };
  assert.deepEqual(await list(), [1n, 10_002n]);
  // One probe for each of the three protocols, and the open ones' own.
  assert(calls.probes < 30_200 && calls.requests < 45, JSON.stringify(calls));
  const before = await chain.send("evm_snapshot");
  await early.write.tick();
  assert.deepEqual(await list(), [10_002n]);
  assert(calls.probes < 30 && calls.requests < 10, JSON.stringify(calls));
  await chain.send("evm_revert", before);
  await chain.send("evm_mine");
  assert.deepEqual(await list(), [1n, 10_002n]);
});

it("opens a store that has instances", SLOW, async (t) => {
  const chain = await node(t);
  const stored = readFileSync(join(import.meta.dirname, "state/client-1-instances.json"), "utf8");
  const kept = Object.entries(JSON.parse(stored));
  const store = new Map(kept.map(([key, value]) => [key, JSON.stringify(value)]));
  const { address } = await deploy(chain.clients(bob), fresh());
  const site = await attach(chain.clients(alice), address, quiet({ store }));
  // The start was signed and saved, and has never reached this node.
  const [{ id, isMine, locals }] = await site.instances();
  assert.deepEqual([id, isMine, site.secret(locals.hand)], [1n, true, PAPER]);
  assert.equal((await site.write.play([seal(PAPER)], { value: 10n })).id(), 1n);
});
