// The page keeps its player's money and secrets, whatever the node and the wallet do.

import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { after, it } from "node:test";
import { setTimeout } from "node:timers/promises";
import { concat, encodeFunctionData, getContractAddress, parseAbi, size, toHex } from "viem";
import {
  click,
  form,
  invitation,
  launch,
  serve,
  shows,
  start,
  submit,
  visit,
} from "./support/browser.js";
import { PROGRAMS, SLOW, alice, bob, folder, generated, node } from "./support/stage.js";

const ETHER = 10n ** 18n;
const TARGET = "Contract address or deployment hash";
const ABI = parseAbi([
  "function fund()",
  "function open()",
  "function guess(uint8)",
  "function commit(bytes32)",
]);
const browser = await launch();
after(() => browser.close());

const addressIn = (link) => /address=(0x\w+)/.exec(link)[1];
const saltOf = (page) =>
  form(page, "seal")
    .getByLabel(/salt|pepper/)
    .inputValue();

async function deployed(chain, program = "guessing", args = [bob.address, 3600n]) {
  const { deploy } = await generated(program);
  return deploy(chain.clients(alice), args, { onNotice() {}, store: new Map() });
}

function send(chain, { address: from }, to, functionName, args, value, more = {}) {
  const data = encodeFunctionData({ abi: ABI, functionName, args });
  return chain.send("eth_sendTransaction", { from, to, data, value: toHex(value), ...more });
}

/** The one transaction in the pool, once the page shows it. */
async function pending(page, chain) {
  for (; ; await setTimeout(50)) {
    const { pending } = await chain.send("txpool_content");
    const all = Object.values(pending).flatMap(Object.values);
    if (all.length === 0) continue;
    assert.equal(all.length, 1);
    await page.locator(".waiting:visible").getByText(all[0].hash).waitFor();
    return all[0];
  }
}

/** A wallet's speed-up, or with `changes` its cancellation. */
function replace(chain, { from, to, input: data, value, nonce, gas }, changes = {}) {
  const fees = { maxFeePerGas: toHex(10n ** 11n), maxPriorityFeePerGas: toHex(10n ** 10n) };
  return chain.send("eth_sendTransaction", {
    from,
    to,
    data,
    value,
    nonce,
    gas,
    ...fees,
    ...changes,
  });
}

/** An interceptor that keeps all that the node is told. */
function eavesdropper() {
  const calls = [];
  return {
    intercept: (call, next) => (calls.push(JSON.stringify(call)), next(call)),
    hasSeen: (secret) => calls.some((call) => call.includes(secret.slice(2))),
  };
}

it("sees transactions through a reload, a speed-up and a cancellation", SLOW, async (t) => {
  const [chain, url] = [await node(t), await serve(t, PROGRAMS.tutorial)];
  const page = await visit(t, browser, url, chain, alice);
  await chain.send("evm_setAutomine", false);
  const players = { "players[0]": alice.address, "players[1]": bob.address };
  await start(page, "Start a new one", { ...players, goal: 3 });
  await pending(page, chain);
  await page.reload();
  await pending(page, chain);
  assert(await form(page, "Start a new one").locator(".primary").isDisabled());
  await chain.send("evm_mine");
  const address = addressIn(await invitation(page));

  await start(page, "fund", { "Ether to send": 1 });
  const first = await pending(page, chain);
  await page.reload();
  await shows(page, "Your transaction is on its way.");
  await pending(page, chain);
  assert.equal(await form(page, "fund").count(), 0);
  const faster = await replace(chain, first);
  await chain.send("evm_mine");
  await shows(page, faster);
  assert.equal(
    await form(page, "fund").getByLabel("Ether to send", { exact: true }).inputValue(),
    "",
  );

  await start(page, "fund", { "Ether to send": 1 });
  await replace(chain, await pending(page, chain), { to: alice.address, data: "0x", value: "0x0" });
  await chain.send("evm_mine");
  await shows(page, "fund with 1 ether: cancelled or replaced");

  // Another player closes the step first.
  await start(page, "fund");
  await pending(page, chain);
  const fees = { maxFeePerGas: toHex(10n ** 11n), maxPriorityFeePerGas: toHex(10n ** 10n) };
  await send(chain, bob, address, "fund", [], 2n * ETHER, { ...fees, gas: "0x30000" });
  await chain.send("evm_mine");
  await shows(page, /fund with 1 ether: reverted: .*phase/);
  assert.equal(BigInt(await chain.send("eth_getBalance", address, "latest")), 3n * ETHER);
});

it("says what is wrong with a node or a wallet, and carries on", SLOW, async (t) => {
  const [chain, url] = [await node(t), await serve(t, PROGRAMS.guessing)];
  const never = () => new Promise(() => {});
  const faults = { eth_getLogs: never };
  const intercept = (call, next) => (faults[call.method] ?? next)(call);
  const game = await deployed(chain);
  await send(chain, alice, game.address, "commit", [toHex(1, { size: 32 })], ETHER);
  const page = await visit(t, browser, `${url}#${game.address}`, chain, bob, { intercept });
  await shows(page, "Your turn: guess.");

  for (const [code, message, said] of [
    [-32000, "insufficient funds for gas * price + value", "the account has insufficient funds"],
    [4001, "User denied transaction signature.", "rejected in the wallet"],
  ]) {
    faults.eth_sendTransaction = () => Promise.reject({ code, message });
    await start(page, "guess", { guess: 3, "Ether to send": 1 });
    await form(page, "guess").getByText(said).waitFor();
  }
  delete faults.eth_sendTransaction;
  delete faults.eth_getLogs;
  await page.locator("#events li").waitFor();

  faults.eth_getBlockByNumber = never;
  await page.locator("#problem").getByText("no answer in").waitFor();
  delete faults.eth_getBlockByNumber;
  let limited = 6;
  faults.eth_getTransactionReceipt = (call) =>
    limited-- > 0
      ? Promise.reject({ code: 429, message: "rate limit" })
      : chain.send(call.method, ...call.params);
  await start(page, "guess");
  await shows(page, "guess with 1 ether: done");
  await shows(page, "Waiting for open or forfeit.");
  assert.equal(await chain.send("eth_getTransactionCount", bob.address, "latest"), "0x1");
});

it("shows a refusal that comes after its form has gone", SLOW, async (t) => {
  const [chain, url] = [await node(t), await serve(t, PROGRAMS.tutorial)];
  const { address } = await deployed(chain, "tutorial", [[alice.address, bob.address], ETHER]);
  let race;
  const intercept = async (call, next) => {
    if (call.method === "eth_estimateGas") {
      race ??= send(chain, alice, address, "fund", [], ETHER).then(() =>
        shows(page, "Not your turn"),
      );
      await race;
    }
    return next(call);
  };
  const page = await visit(t, browser, `${url}#${address}`, chain, bob, { intercept });
  await start(page, "fund", { "Ether to send": 1 });
  await shows(page, "fund: Refused: phase");
});

it("deploys nothing on a chain that lacks its instructions", SLOW, async (t) => {
  const chain = await node(t, "--hardfork", "london");
  const page = await visit(t, browser, await serve(t, PROGRAMS.guessing), chain, alice);
  await submit(page, "Start a new one", { guest: bob.address, period: 60 });
  await page.locator(".outcome.failed").getByText(/fork/).waitFor();
  assert.equal(await chain.send("eth_getTransactionCount", alice.address, "pending"), "0x0");
});

it("joins by hash or address, and refuses a rigged contract", SLOW, async (t) => {
  const [chain, url] = [await node(t), await serve(t, PROGRAMS.guessing)];
  const { address } = await deployed(chain);
  const [hash] = (await chain.send("eth_getBlockByNumber", "latest", false)).transactions;
  const code = await chain.send("eth_getCode", address, "latest");
  // It sets a slot, and returns the code that follows it.
  const data = concat([
    "0x600160995561",
    toHex(size(code), { size: 2 }),
    "0x8060116000396000f3",
    code,
  ]);
  const rigging = await chain.send("eth_sendTransaction", { from: alice.address, data });
  await chain.send("evm_mine");
  const rigged = (await chain.send("eth_getTransactionReceipt", rigging)).contractAddress;

  let isHidden = true;
  const intercept = async (call, next) =>
    isHidden && call.method === "eth_getCode" ? "0x" : next(call);
  const page = await visit(t, browser, `${url}#address=${address}&chain=31337`, chain, bob, {
    intercept,
  });
  await shows(page, "there is no contract");
  isHidden = false;
  await submit(page, "Join a contract", { [TARGET]: address });
  assert((await invitation(page)).includes(hash));
  for (const link of [`address=${rigged}&deployment=${hash}`, rigging]) {
    await page.goto("about:blank");
    await page.goto(`${url}#${link}`);
    await shows(page, "another constructor made it");
  }
  await submit(page, "Join a contract", { [TARGET]: hash });
  assert.equal(addressIn(await invitation(page)), address);
});

it(
  "joins a contract whose creation the node hides only if the player trusts it",
  SLOW,
  async (t) => {
    const [chain, url] = [await node(t), await serve(t, PROGRAMS.guessing)];
    const { address } = await deployed(chain);
    const intercept = async (call, next) =>
      /Receipt|ByHash|^(debug|trace|ots)_/.test(call.method) ||
      (call.method === "eth_getBlockByNumber" && call.params[1])
        ? null
        : next(call);
    const page = await visit(t, browser, `${url}#${address}`, chain, bob, { intercept });
    await shows(page, "does not show how this contract was created");
    page.once("dialog", (dialog) => dialog.accept());
    await click(page, "Trust this address");
    await shows(page, "Not your turn. Waiting for commit.");
  },
);

it("joins the product of a factory in its file, on a node without traces", SLOW, async (t) => {
  const [chain, url] = [
    await node(t),
    await serve(t, join(import.meta.dirname, "programs/factory.rs")),
  ];
  const intercept = (call, next) =>
    /^(debug|trace|ots)_/.test(call.method)
      ? Promise.reject({ code: -32601, message: "method not found" })
      : next(call);
  const page = await visit(t, browser, url, chain, bob, { intercept });
  const [data] = JSON.parse(await page.locator("#dapp").textContent()).factories;
  await chain.send("eth_sendTransaction", { from: alice.address, data });
  await chain.send("evm_mine");
  const hash = await send(
    chain,
    alice,
    getContractAddress({ from: alice.address, nonce: 0n }),
    "open",
    [],
    0n,
  );
  await chain.send("evm_mine");
  await submit(page, "Join a contract", { [TARGET]: hash });
  await shows(page, "Your turn: begin.");
});

it("keeps a secret until its opening is safe, and uses a salt once", SLOW, async (t) => {
  const [chain, url] = [await node(t, "--chain-id", "1234"), await serve(t, PROGRAMS.guessing)];
  await chain.send("evm_setAutomine", false);
  const bury = () => chain.send("anvil_mine", "0x10", "0x14");
  const { intercept, hasSeen } = eavesdropper();
  const page = await visit(t, browser, url, chain, alice, { intercept });
  const play = async (...step) => {
    await start(page, ...step);
    await pending(page, chain);
    await bury();
  };
  await play("Start a new one", { guest: bob.address, period: "1 day" });
  const link = await invitation(page);
  await form(page, "commit").waitFor();
  assert.equal(await form(page, "commit").getByRole("button", { name: "Random" }).count(), 0);
  await submit(page, "commit", { sealed: toHex(1, { size: 32 }) });
  await shows(page, "This browser does not have the secret");

  const salt = await saltOf(page);
  await submit(page, "seal", { number: 7 });
  const [download] = await Promise.all([
    page.waitForEvent("download"),
    click(page, "Save secrets"),
  ]);
  await click(form(page, "commit"), "Use the result");
  const sealed = await form(page, "commit").getByLabel("sealed").inputValue();
  await play("commit", { "Ether to send": 1 });
  assert.notEqual(await saltOf(page), salt);

  await page.evaluate(() => globalThis.localStorage.clear());
  await page.reload();
  await click(page, "Connect");
  await send(chain, bob, addressIn(link), "guess", [3], ETHER);
  await chain.send("evm_mine");
  await shows(page, "Waiting for confirmations. Then you may open.");
  assert.equal(await form(page, "open").count(), 0);
  await bury();
  const damaged = join(folder, "damaged.json");
  writeFileSync(damaged, '{ "format_version": 1, "program": "Guessing", "notes": { "x": 1 } }');
  await page.locator("#file input").setInputFiles(damaged);
  await shows(page, "damaged.json was not loaded: its entry x is damaged");
  await page.locator("#file input").setInputFiles(await download.path());
  await click(form(page, "open"), "Use the inputs of seal(7,");
  await submit(page, "open", { number: 8 });
  await shows(page, "Refused: not what was sealed");
  assert(!hasSeen(salt));
  await play("open", { number: 7 });
  await form(page, "payout").waitFor();
  assert(hasSeen(salt));

  await page.getByRole("link", { name: "Start or join another" }).click();
  await play("Start a new one", { guest: bob.address, period: "1 day" });
  await submit(page, "commit", { sealed });
  await shows(page, "salt has been used before");
  assert.notEqual(await saltOf(page), salt);
});

it("holds back an opening that is no step until its commitment is confirmed", SLOW, async (t) => {
  const chain = await node(t, "--chain-id", "1234");
  const url = await serve(t, join(import.meta.dirname, "programs/meanings.rs"));
  await chain.send("evm_setAutomine", false);
  const { intercept, hasSeen } = eavesdropper();
  const page = await visit(t, browser, url, chain, alice, { intercept });
  const mine = async (blocks) => {
    await pending(page, chain);
    await chain.send("anvil_mine", toHex(blocks), "0x14");
  };
  await start(page, "Start a new one");
  await mine(16);
  await invitation(page);
  const salt = await saltOf(page);
  await submit(page, "seal", { vote: 1 });
  await click(form(page, "commit"), "Use the result");
  await start(page, "commit", { round: 5 });
  await pending(page, chain);
  await page.reload();
  await invitation(page);
  assert(await form(page, "commit").locator(".primary").isDisabled());
  await mine(1);
  await page.locator("#block").getByText(/^17,/).waitFor();
  await click(form(page, "reveal"), "Use the inputs");
  await start(page, "reveal", { round: 5 });
  await shows(page, "before the secret leaves this browser");
  assert(!hasSeen(salt));
  await chain.send("anvil_mine", "0x10", "0x14");
  await mine(1);
  await form(page, "reveal").getByText("Done").waitFor();
});

it(
  "goes on with version 1 of its storage, of its links and of the file of secrets",
  SLOW,
  async (t) => {
    const [chain, url] = [await node(t), await serve(t, PROGRAMS.guessing)];
    const stored = (name) => join(import.meta.dirname, "state", name);
    const storage = JSON.parse(readFileSync(stored("page-1.json"), "utf8"));
    const notes = Object.entries(storage).find(([key]) => key.endsWith("/notes"));
    const [{ inputs, outputs, sentTo }] = JSON.parse(notes[1]);
    const { address } = await deployed(chain);
    assert.equal(address, sentTo);
    await send(chain, alice, address, "commit", [outputs[0].draft], ETHER);
    await send(chain, bob, address, "guess", [3], ETHER);

    const page = await visit(t, browser, url, chain, alice);
    await page.evaluate((storage) => Object.assign(globalThis.localStorage, storage) && 0, storage);
    await page.reload();
    const deployment = form(page, "Start a new one");
    assert.equal(await deployment.getByLabel("period", { exact: true }).inputValue(), "3600");
    assert.equal(await deployment.getByLabel("Unit of period").inputValue(), "seconds");
    assert.notEqual(await saltOf(page), inputs[1].draft);
    await page.locator("#file input").setInputFiles(stored("secrets-1.json"));
    await shows(page, "secrets-1.json had 1 calculation.");
    assert.equal(await page.locator("#notes li").count(), 2);
    await page.goto(`${url}#address=${address}&chain=31337&block=1`);
    await click(form(page, "open"), "Use the inputs of seal(7,");
    await submit(page, "open");
    await submit(page, "payout");
    await shows(page, `${alice.address} (you) was paid 2 ether`);
  },
);
