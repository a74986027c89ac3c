import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { copyFileSync, readFileSync, readdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { it } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import {
  encodeAbiParameters,
  keccak256,
  parseAbiParameters,
  parseSignature,
  zeroAddress,
} from "viem";
import { LIVE_ADDRESS, LIVE_GAME } from "./support/module.js";
import {
  PROGRAMS,
  ROOT,
  SLOW,
  alice,
  bob,
  carol,
  folder,
  generated,
  moduleUrl,
  node,
  prismac,
} from "./support/stage.js";

const [guessing, kinds] = await Promise.all(["guessing", "kinds"].map(generated));
const salt = keccak256("0x01");
const sealed = keccak256(encodeAbiParameters(parseAbiParameters("uint8, bytes32"), [7, salt]));

it(
  "passes tsc --strict, where a wrong message is a type error, and imports only viem",
  SLOW,
  () => {
    for (const [name, program] of Object.entries(PROGRAMS)) {
      const source = prismac("build", program, "--emit", "typescript");
      assert.deepEqual(source.match(/ from "[^"]*";$/gm), [' from "viem";']);
      writeFileSync(join(folder, `${name}.ts`), source);
    }
    copyFileSync(join(import.meta.dirname, "programs/usage.ts"), join(folder, "usage.ts"));
    const config = { extends: join(import.meta.dirname, "../tsconfig.json"), include: ["*.ts"] };
    writeFileSync(join(folder, "tsconfig.json"), JSON.stringify(config));
    const tsc = spawnSync(process.execPath, [
      join(ROOT, "node_modules/typescript/bin/tsc"),
      "-p",
      folder,
    ]);
    assert.deepEqual([String(tsc.stdout), tsc.status], ["", 0]);
  },
);

it("shows the phase, whose turn it is and the locals, and plays to the payout", SLOW, async (t) => {
  const { clients } = await node(t);
  const host = await guessing.deploy(clients(alice), [bob.address, 3600n]);
  const guest = await guessing.attach(clients(bob), host.address);
  await host.write.commit([sealed], { value: 10n });
  const [ours, theirs] = [await host.state(), await guest.state()];
  assert.deepEqual([ours.awaiting, ours.mine, theirs.mine], [["guess", "cancel"], [], ["guess"]]);
  assert.deepEqual(ours.fields, { winner: zeroAddress, deadline: ours.timestamp + 3600n });
  assert.deepEqual(ours.locals, {
    guest: bob.address,
    period: 3600n,
    host: alice.address,
    sealed,
    stake: 10n,
  });
  await assert.rejects(guest.write.guess([3], { value: 9n }), {
    name: "Refusal",
    message: "stake",
    error: { errorName: "Error", args: ["stake"] },
  });
  const [end] = await Promise.all([
    host.run({ open: async () => ({ args: [7, salt] }), payout: () => ({}) }),
    guest.run({ guess: ({ locals }) => ({ args: [3], value: locals.stake }) }),
  ]);
  assert.deepEqual([end.ended, end.awaiting, end.balance], [true, [], 0n]);
  assert.equal(await guest.read.winner(), alice.address);
});

it("reveals only after a move is confirmed", SLOW, async (t) => {
  const { clients, send } = await node(t);
  const host = await guessing.deploy(clients(alice), [bob.address, 3600n]);
  await host.write.commit([sealed], { value: 10n });
  await (await guessing.attach(clients(bob), host.address)).write.guess([3], { value: 10n });
  const [guessed, seen] = [BigInt(await send("eth_blockNumber")), []];
  const open = async () => {
    seen.push(BigInt(await send("eth_blockNumber")));
    return { args: [7, salt] };
  };
  let end;
  const running = host
    .run({ open, payout: () => ({}) }, { confirmations: 3 })
    .then((last) => (end = last));
  while (!end) await Promise.race([running, sleep(200).then(() => end || send("evm_mine"))]);
  assert.equal(seen.length, 1);
  assert(seen[0] >= guessed + 3n && BigInt(await send("eth_blockNumber")) >= end.blockNumber + 3n);
});

it("carries on after a lost race, and stops at a message that is wrong", SLOW, async (t) => {
  const { clients } = await node(t);
  const game = await kinds.deploy(clients(alice), [3]);
  const rival = await kinds.attach(clients(bob), game.address);
  await assert.rejects(game.run({ claim: () => ({ args: [9] }) }), { message: "round" });
  await game.run({
    async claim({ locals }) {
      if (locals.round === 1) await rival.write.claim([1]);
      return { args: [locals.round] };
    },
  });
  assert.deepEqual(
    [await game.read.scores([alice.address]), await game.read.scores([bob.address])],
    [2n, 1n],
  );
});

it(
  "decodes each kind of value, and reads events from a node with a range limit",
  SLOW,
  async (t) => {
    const { clients, send } = await node(t);
    const limited = (call, next) => {
      const { fromBlock, toBlock } = call.method === "eth_getLogs" ? call.params[0] : {};
      return toBlock - fromBlock > 9
        ? Promise.reject({ code: -32005, message: "range" })
        : next(call);
    };
    const game = await kinds.deploy(clients(alice, limited), [1]);
    const [points, pair] = [[{ x: -1, farOff: 2n }], [true, "0xabcd"]];
    for (const title of ["one", "two"]) {
      await game.write.set([title, 1, points, pair]);
      await send("anvil_mine", "0x20");
    }
    assert.deepEqual((await game.state()).fields, { title: "two", colour: 1, points, pair });
    assert.deepEqual(await game.read.both(), [200, 1]);
    assert.deepEqual(
      (await game.events()).map(({ args }) => args.text),
      ["one", "two"],
    );
    await assert.rejects(game.write.set(["", 0, Array(3).fill(points[0]), pair]), {
      message: "TooMany(2)",
      error: { errorName: "TooMany", args: [2] },
    });
    await assert.rejects(game.write.set(["", 0, [], pair]), { message: "a number overflowed" });
  },
);

it("refuses other code, and a node without overrides", SLOW, async (t) => {
  const { clients } = await node(t);
  const { address } = await kinds.deploy(clients(alice), [1]);
  await assert.rejects(guessing.attach(clients(bob), address), /is not this Guessing/);
  await assert.rejects(kinds.attach(clients(bob), carol.address), /there is no contract/);
  const ignoring = (call, next) => next({ ...call, params: call.params?.slice(0, 2) });
  const refusing = (call, next) =>
    call.params?.length > 2 ? Promise.reject({ code: -32602, message: "too many" }) : next(call);
  for (const intercept of [ignoring, refusing]) {
    const game = await kinds.attach(clients(undefined, intercept), address);
    await assert.rejects(game.state(), /needs a node whose eth_call takes a state override/);
  }
});

it("finishes a game that Prisma 0.2.0 deployed, through its pin", SLOW, async (t) => {
  const tests = join(ROOT, "compiler/clients/runtime/tests");
  const { clients, send } = await node(t, ...LIVE_GAME);
  const pins = readdirSync(join(tests, "pins")).map((name) =>
    JSON.parse(readFileSync(join(tests, "pins", name))),
  );
  const guest = await guessing.attach(clients(bob), LIVE_ADDRESS, { pins });
  const { mine, locals } = await guest.state();
  assert.deepEqual([mine, locals.stake], [["guess"], 10n ** 18n]);
  await guest.write.guess([3], { value: locals.stake });
  await send("evm_setNextBlockTimestamp", Number(await guest.read.deadline()));
  await send("evm_mine");
  const end = await guest.run({ forfeit: () => ({}), payout: () => ({}) });
  assert.deepEqual([end.fields.winner, end.balance], [bob.address, 0n]);
});

it("has the members of components, and takes a permit that a wallet signs", SLOW, async (t) => {
  const { clients } = await node(t);
  const erc20 = await import(moduleUrl(join(ROOT, "casestudies/standard/erc20/erc20.rs")));
  const coin = await erc20.deploy(clients(bob), [100n]);
  const [owner, spender, value, deadline] = [alice.address, bob.address, 7n, 2n ** 64n];
  const members = "address owner, address spender, uint256 value, uint256 nonce, uint256 deadline";
  const signature = await alice.signTypedData({
    domain: { name: "Coin", version: "1", chainId: 31337, verifyingContract: coin.address },
    types: { Permit: parseAbiParameters(members) },
    primaryType: "Permit",
    message: { owner, spender, value, nonce: 0n, deadline },
  });
  const { v, r, s } = parseSignature(signature);
  await coin.write.permit([owner, spender, value, deadline, Number(v), r, s]);
  assert.equal(await coin.read.allowance([owner, spender]), value);
  assert.deepEqual((await coin.state()).fields, { totalSupply: 100n });
});
