import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { after, it } from "node:test";
import { parseEther } from "viem";
import {
  click,
  fits,
  form,
  invitation,
  launch,
  serve,
  shows,
  submit,
  visit,
} from "./support/browser.js";
import { counting, signed, startEnded, wait } from "./support/instances.js";
import { mining, quiet, until } from "./support/module.js";
import {
  PROGRAMS,
  ROOT,
  SLOW,
  alice,
  bob,
  carol,
  folder,
  generated,
  node,
} from "./support/stage.js";

const SITE = join(ROOT, "compiler/clients/runtime/tests/client/manual/site.rs");
const [games, nim] = await Promise.all(["games", "nim"].map(generated));
const [ROCK, DAY] = [0, 86_400];
const browser = await launch();
after(() => browser.close());

const fresh = (options) => quiet({ store: new Map(), ...options });
const follow = (page, name) => page.getByRole("link", { name }).first().click();

/** Waits until a list of the lobby has these titles and statuses. */
async function lists(page, id, expected) {
  const read = () => page.locator(`#${id} b, #${id} .status`).allTextContents();
  const deadline = Date.now() + 60_000;
  await until(async () => String(await read()) === String(expected) || Date.now() > deadline);
  assert.deepEqual(await read(), expected.flat());
}

it("plays the tutorial's site, from the lobby to the withdrawal", SLOW, async (t) => {
  const [chain, url] = [await node(t), await serve(t, SITE)];
  const host = await visit(t, browser, url, chain, alice);
  await submit(host, "Start a new one");
  const guest = await visit(t, browser, await invitation(host), chain, bob);
  await shows(guest, "Nobody is waiting for a player.");
  await fits(guest, "lobby-empty");
  await form(host, "toss").getByLabel("heads").check();
  await submit(host, "toss", { "Ether to send": "1.5" });
  await shows(host, "Not your turn. Waiting for join.");
  await shows(host, "You sealed heads: true");
  assert.match(await invitation(host), /&instance=1$/);
  await follow(host, "All games");
  await submit(host, "toss", { "Ether to send": "0.25" });
  await shows(host, "toss #2");
  await lists(guest, "open-games", [
    ["toss #2", "join for 0.25 ether"],
    ["toss #1", "join for 1.5 ether"],
  ]);
  await fits(guest, "lobby-open");

  await follow(guest, "toss #1");
  await shows(guest, "This pays 1.5 ether.");
  await fits(guest, "game-join");
  await submit(guest, "join");
  await form(guest, "call").getByLabel("call").check();
  await submit(guest, "call");
  await shows(host, "Also waiting for you: toss #1");
  assert.equal(await host.title(), "(1) Coins");
  await fits(host, "game-elsewhere");
  await follow(host, "All games");
  await host.reload();
  await lists(host, "own-games", [
    ["toss #1", "Your turn: open"],
    ["toss #2", "Waiting for join"],
  ]);
  await fits(host, "lobby-own");
  await follow(host, "toss #1");
  await shows(host, "This opens what you sealed: true");
  await submit(host, "open");
  await shows(host, "3 ether went to 0x7099…79C8, under “owed”.");
  assert.doesNotMatch(await host.locator("main").innerText(), /salt|collect/i);

  await shows(guest, "3 ether went to you, under “owed”.");
  await shows(guest, "This pays you 3 ether.");
  await fits(guest, "game-ended");
  await follow(guest, "All games");
  await guest.locator("#payouts form").waitFor();
  await shows(guest, "Ended lately: #1");
  await fits(guest, "lobby-owed");
  await submit(guest, "withdraw");
  await shows(guest, `${bob.address} (you) was paid 3 ether`);
  await guest.locator("#holdings").waitFor({ state: "hidden" });

  await wait(chain, DAY + 1);
  await follow(host, "All games");
  await lists(host, "own-games", [["toss #2", "Your turn: alone"]]);
  await lists(guest, "other-games", [["toss #2", "Past its deadline"]]);
  await follow(host, "toss #2");
  await shows(host, "This pays you 0.25 ether.");
});

it("has a lobby beside `init`, and asks about 10,000 ended games once", SLOW, async (t) => {
  const [chain, url] = [await node(t, "--disable-block-gas-limit"), await serve(t, PROGRAMS.games)];
  const site = await games.deploy(chain.clients(alice), fresh());
  await site.write.play([games.seal(ROCK)], { value: parseEther("1") });
  await startEnded(chain, site.address, games.abi, 10_000);
  await site.write.countDown([1]);
  const [calls, link] = [counting(), `${url}#address=${site.address}`];
  const began = Date.now();
  const page = await visit(t, browser, `${link}&instance=10003`, chain, bob, {
    intercept: calls.intercept,
  });
  await lists(page, "open-games", [["play #1", "join for 1 ether"]]);
  t.diagnostic(`first visit: ${Date.now() - began} ms, ${calls.requests} requests`);
  await shows(page, "there is no instance 10003");
  await shows(page, "Not your turn. Waiting for inaugurate.");
  await lists(page, "other-games", [["countDown #10002", "Waiting for tick"]]);
  await fits(page, "lobby-init");
  // Each of the three protocols is asked about each id, a thousand probes at a time.
  assert(calls.large <= 30, `${calls.large} large requests`);

  calls.reset();
  const reloaded = Date.now();
  await page.reload();
  await lists(page, "open-games", [["play #1", "join for 1 ether"]]);
  t.diagnostic(`reload: ${Date.now() - reloaded} ms, ${calls.requests} requests`);
  await form(page, "play").getByLabel("hand").selectOption("Paper");
  await submit(page, "play", { "Ether to send": "2" });
  await shows(page, "play #10003");
  await (await site.instance(10_003n)).write.join();
  await (await site.instance(10_003n)).write.reply([ROCK]);
  await shows(page, "This opens what you sealed: Paper");
  assert.equal(calls.large, 0);

  const { hand } = (await (await site.instance(10_003n)).state()).locals;
  await page.goto(`${link}&instance=${(await site.write.dare([hand])).id()}`);
  await shows(page, "dare #10004");
  await submit(page, "open");
  await shows(page, "You sealed this for game #10003.");
});

it(
  "offers the stake of a paid step, and shows what a function with arguments owes",
  SLOW,
  async (t) => {
    const [chain, url] = [
      await node(t),
      await serve(t, join(import.meta.dirname, "programs/pot.rs")),
    ];
    const page = await visit(t, browser, url, chain, alice);
    await submit(page, "Start a new one");
    await submit(page, "offer", { "Ether to send": "0.3" });
    await click(form(page, "accept"), "Pay the stake, 0.3 ether");
    await submit(page, "accept");
    await shows(page, "For your account");
    assert.match(await page.locator("#ledgers").innerText(), /^owed\s+0.6 ether$/);
    await shows(page, "The last step was “accept”");
    assert.match(await page.locator("#payments").innerText(), /Won\s+pot\s+0.6 ether/);
    await page.locator("#events li").waitFor();
    assert.doesNotMatch(await page.locator("#events").innerText(), /Started/);
  },
);

it("finds a start again after a reload, and links it once it is confirmed", SLOW, async (t) => {
  const [chain, url] = [await node(t, "--chain-id", "7"), await serve(t, PROGRAMS.games)];
  const sent = { from: alice.address, data: games.bytecode };
  const { contractAddress } = await chain.send("eth_sendTransactionSync", sent);
  await chain.send("evm_setAutomine", false);
  await chain.send("anvil_mine", "0x70");
  const page = await visit(t, browser, `${url}#address=${contractAddress}`, chain, bob);
  await form(page, "play").getByLabel("Ether to send", { exact: true }).fill("1");
  await click(form(page, "play"), "Start");
  await shows(page, "play with 1 ether: pending.");
  await page.reload();
  await shows(page, "play with 1 ether: pending.");
  assert.equal(await form(page, "play").getByRole("button", { name: "Start" }).isEnabled(), false);
  await chain.send("evm_mine");
  await shows(page, "not confirmed yet");
  assert.equal(await page.getByRole("link", { name: /Open it|play #/ }).count(), 0);
  await mining(chain.send, follow(page, "Open it"));
  await shows(page, "Not your turn. Waiting for join.");
});

it(
  "disputes a channel, posts a log from a file, and plays on after the window",
  SLOW,
  async (t) => {
    const [chain, url] = [await node(t), await serve(t, PROGRAMS.nim)];
    const site = await nim.deploy(chain.clients(alice), [carol.address], fresh());
    await site.write.play([bob.address], { value: parseEther("1") });
    const link = `${url}#deployment=${site.deployment.hash}`;
    const [host, guest] = [
      await visit(t, browser, link, chain, alice),
      await visit(t, browser, link, chain, bob),
    ];
    await lists(guest, "own-games", [["play #1", "Your turn: join for 1 ether"]]);
    await shows(guest, "Open off chain");
    assert.equal(await form(guest, "Bring it on chain").count(), 0);
    await submit(host, "Bring it on chain");
    await shows(host, "Window open until");
    await follow(guest, "play #1");
    await form(guest, "join").waitFor();
    await shows(guest, "This page cannot make such moves");
    await submit(guest, "join");
    await shows(guest, "No log yet");
    await fits(guest, "channel-off");
    assert.equal(await form(guest, "settle").count(), 0);
    const log = (hex) => signed([bob, alice], site.address, 1n, hex);
    const stale = JSON.stringify(await log("0x0001"));
    await submit(guest, "Bring it on chain", { "Signed log, if you have one": stale });
    await shows(guest, "A log of 1 message");
    await lists(host, "own-games", [["play #1", "Disputed. The window closes in 1 day"]]);

    await follow(host, "play #1");
    await shows(host, "A log of 1 message");
    for (const [text, problem] of [
      ["0x0001", "a signed log is JSON"],
      [stale, "at least as long"],
      [stale.replace("0x0001", "0x00010001"), "Refused: signature"],
    ]) {
      await submit(host, "Post a signed log", { "Signed log": text });
      await shows(host, problem);
    }
    const file = join(folder, "log.json");
    writeFileSync(file, JSON.stringify(await log("0x00010003"), null, 2));
    const post = form(host, "Post a signed log");
    await post.locator("[type=file]").setInputFiles(file);
    await post.locator(".failed").waitFor({ state: "detached" });
    await submit(host, "Post a signed log");
    await shows(guest, "A log of 2 messages");
    await fits(guest, "channel-disputed");
    assert.equal(await form(guest, "take").count(), 0);

    await wait(chain, DAY + 1);
    await submit(guest, "take", { count: 1 });
    await shows(host, "Your turn: take.");
    await fits(host, "channel-on");
    assert.equal(await form(host, "Post a signed log").count(), 0);
    await host.close();
    await wait(chain, 3601);
    await shows(guest, "2 ether went to you.");

    const quiz = await visit(t, browser, link, chain, alice);
    await submit(quiz, "say", { word: "two" });
    await shows(quiz, "Not your turn. Waiting for measure.");
  },
);
