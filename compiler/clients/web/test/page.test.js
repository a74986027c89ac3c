import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { after, it } from "node:test";
import { toHex } from "viem";
import { BUNDLE, bundle } from "../bundle.js";
import {
  click,
  fits,
  form,
  invitation,
  launch,
  screenshot,
  serve,
  shows,
  submit,
  visit,
} from "./support/browser.js";
import { metamask } from "./support/metamask.js";
import {
  PROGRAMS,
  Program,
  ROOT,
  SLOW,
  alice,
  bob,
  built,
  carol,
  folder,
  node,
} from "./support/stage.js";

const PHONE = { viewport: { width: 360, height: 740 }, colorScheme: "dark" };
const AUCTION = join(ROOT, "examples/english-auction/english-auction.rs");
const browser = await launch();
after(() => browser.close());

function behindMetaMask({ url }) {
  const headers = { "content-type": "application/json" };
  const respond = async (call) =>
    (
      await fetch(url, {
        method: "POST",
        headers,
        body: JSON.stringify({ id: 1, jsonrpc: "2.0", ...call }),
      })
    ).json();
  return metamask(respond, { pollingInterval: 500 });
}

const entries = (page, name) =>
  form(page, name)
    .locator("input")
    .evaluateAll((inputs) => inputs.map(({ value }) => value));

it("has a bundle that `npm run bundle` would write", async () => {
  assert(readFileSync(BUNDLE, "utf8") === (await bundle()));
});

it("lets two pages play the tutorial's staked game to the payout", SLOW, async (t) => {
  const [chain, url] = [await node(t), await serve(t, PROGRAMS.tutorial)];
  const first = await visit(t, browser, url, chain, alice, {
    viewport: { width: 1100, height: 700 },
  });
  const players = { "players[0]": alice.address, "players[1]": bob.address };
  await submit(first, "Start a new one", { ...players, goal: "2.5 wei" });
  await shows(first, "goal: that is no whole number of wei");
  await submit(first, "Start a new one", { goal: "2" });
  const wallet = behindMetaMask(chain);
  const second = await visit(t, browser, await invitation(first), chain, bob, {
    ...PHONE,
    intercept: wallet,
  });
  await submit(first, "fund", { "Ether to send": "1.5" });
  await shows(second, "1.5 ether");
  await form(second, "fund").getByLabel("Unit").selectOption("gwei");
  await submit(second, "fund", { "Ether to send": "500000000" });

  await submit(first, "move", { x: 0, y: 0 });
  await submit(second, "move", { x: 0, y: 0 });
  await shows(second, "Refused: taken");
  await second.locator('.board [data-number="2,1"]').click();
  assert.deepEqual(await entries(second, "move"), ["2", "1"]);
  const moves = [
    [0, 1],
    [1, 1],
    [0, 2],
  ];
  for (const [turn, [x, y]] of moves.entries())
    await submit(turn % 2 ? first : second, "move", { x, y });
  await first.locator("#fields .board td:nth-child(3).mark2").waitFor();
  assert.equal((await first.locator("#fields .board td").allInnerTexts()).join(""), "122010000");
  assert.equal((await first.locator("[aria-current]").textContent()).trim(), "await move or late");
  await Promise.all([screenshot(first, "desktop"), screenshot(second, "phone")]);
  assert.equal(await second.evaluate(() => globalThis.document.documentElement.scrollWidth), 360);
  await submit(first, "move", { x: 2, y: 2 });

  const balance = async () => BigInt(await chain.send("eth_getBalance", alice.address, "latest"));
  await form(second, "payout").waitFor();
  const before = await balance();
  await submit(second, "payout");
  await shows(first, "The protocol has ended.");
  assert.equal((await balance()) - before, 2n * 10n ** 18n);
  await shows(first, `${alice.address} (you) was paid 2 ether`);
  await chain.send("anvil_mine", "0x20");
  await second.reload();
  await shows(second, `${alice.address} was paid 2 ether`);
});

it(
  "plays commit and reveal over a reload, and follows the wallet's account and chain",
  SLOW,
  async (t) => {
    const [chain, url] = [await node(t), await serve(t, PROGRAMS.guessing)];
    const page = await visit(t, browser, url, chain, alice);
    const change = (...to) => page.evaluate((to) => globalThis.changeWallet(...to), to);
    await submit(page, "Start a new one", { guest: bob.address, period: "1 hour" });
    await invitation(page);
    await form(page, "seal").getByRole("button", { name: "Random" }).click();
    await submit(page, "seal", { number: 7 });
    await form(page, "commit").getByRole("button", { name: "Use the result of seal(7," }).click();
    await submit(page, "commit", { "Ether to send": 1 });
    await shows(page, "Not your turn. Waiting for guess or cancel.");
    await page.reload();
    // A later calculation must not cost the secret.
    await form(page, "seal").getByRole("button", { name: "Random" }).click();
    await submit(page, "seal", { number: 8 });

    await change("chain", "0x1");
    await shows(page, "This contract is on chain 31337.");
    await change("chain", undefined);
    await change("account", bob.address);
    await submit(page, "guess", { guess: 3, "Ether to send": 1 });
    await shows(page, "Waiting for open or forfeit.");
    await change("account", alice.address);
    await form(page, "open").getByRole("button", { name: "Use the inputs of seal(7," }).click();
    await page.locator("#events li").nth(1).waitFor();
    assert.match(await page.locator("#fields").innerText(), /deadline\s+\d\d\/\d\d\/20\d\d, /);
    await screenshot(page, "reveal");
    assert.match(await page.locator("#fields").innerText(), /\(in (1 hour|5\d minutes)\)/);
    await submit(page, "open");
    await submit(page, "payout");
    await shows(page, "The protocol has ended.");
    assert.match(await page.locator("#fields").innerText(), /winner\s+0x\w+ \(you\)/);
  },
);

it("has forms for every kind of value, and keeps text as text", SLOW, async (t) => {
  const [chain, url] = [await node(t), await serve(t, PROGRAMS.kinds)];
  const page = await visit(t, browser, url, chain, carol);
  await submit(page, "Start a new one", { rounds: 256 });
  await shows(page, "rounds: 256 does not fit in a uint8");
  await submit(page, "Start a new one", { rounds: 1 });
  const title = '<img src="x" onerror="throw 1">';
  await form(page, "set").getByRole("button", { name: "Add" }).click();
  await form(page, "set").getByLabel("colour").selectOption("Green");
  await submit(page, "set", {
    title,
    "points[0].x": -128,
    "points[0].farOff": "0xff",
    "pair.1": "hi",
  });
  for (const part of ["#events", "#fields"]) await page.locator(part).getByText(title).waitFor();
  const state = (await page.locator("#fields").innerText()).replace(/\s+/g, " ");
  assert(
    state.startsWith(`title ${title} colour Green points x -128 farOff 255 pair 0 false 1 0x6869`),
    state,
  );
  await submit(page, "points_and", { more: 41 });
  await form(page, "points_and").getByText("42", { exact: true }).waitFor();
  await submit(page, "double");
  await form(page, "double").getByRole("status").getByText("None").waitFor();
  await form(page, "double").getByRole("combobox").selectOption("Some");
  await submit(page, "double", { "number.value": 21 });
  await form(page, "double").getByText("42", { exact: true }).waitFor();
  await submit(page, "receive", { "Ether to send": "0.25" });
  await page.locator("#balance").getByText("0.25 ether").waitFor();
  await form(page, "scores").getByRole("button", { name: "Me" }).click();
  await submit(page, "scores");
  const score = form(page, "scores").getByRole("status");
  assert.equal(await score.innerText(), "0");
  await submit(page, "claim", { expected: 0 });
  await score.getByText("1").waitFor();
  await form(page, "scores").getByLabel("account").fill(bob.address);
  assert.equal(await score.innerText(), "");
  await submit(page, "both");
  await form(page, "both").getByText("100").waitFor();
  await screenshot(page, "kinds");
});

it("takes and shows letters as letters", SLOW, async (t) => {
  const url = await serve(t, join(ROOT, "casestudies/hangman/hangman.rs"));
  const page = await visit(t, browser, url, await node(t), alice);
  await submit(page, "Start a new one", { guesser: alice.address });
  await invitation(page);
  await submit(page, "seal", { word: "banana" });
  await click(form(page, "commit"), "Use the result of seal(banana,");
  await submit(page, "commit", { length: 6 });
  await submit(page, "guess", { letter: "a" });
  await form(page, "answer").waitFor();
  for (const position of [1, 3, 5]) await page.locator(".board td").nth(position).click();
  assert.deepEqual(await entries(page, "answer"), ["1", "3", "5"]);
  await submit(page, "answer");
  await form(page, "guess").waitFor();
  assert.match((await page.locator(".board td").allInnerTexts()).join(""), /^_a_a_a_{34}$/);
  assert.match(await page.locator("#fields").innerText(), /letter\s+a\n/);
  await fits(page, "hangman");
});

it("fits a large board, and takes a path by clicks", SLOW, async (t) => {
  const url = await serve(t, join(ROOT, "casestudies/chinese-checkers/chinese-checkers.rs"));
  const page = await visit(t, browser, url, await node(t), alice);
  const players = [alice, bob, carol].map(({ address }, at) => [`players[${at}]`, address]);
  await submit(page, "Start a new one", Object.fromEntries(players));
  await form(page, "move").waitFor();
  const cell = (number) => page.locator(`.board [data-number="${number}"]`);
  for (const number of [208, 192]) await cell(number).click();
  assert.deepEqual(await entries(page, "move"), ["208", "192"]);
  await fits(page, "checkers");
  await submit(page, "move");
  await cell(192).and(page.locator(".mark1")).waitFor();
});

it("takes dates and durations, and lets a deadline pass without a block", SLOW, async (t) => {
  const [chain, url] = [await node(t), await serve(t, AUCTION)];
  const page = await visit(t, browser, url, chain, alice);
  await submit(page, "Start a new one", { deadline: 3600 });
  await shows(page, "deadline: 01/01/1970, 01:00:00 is in the past.");
  await submit(page, "Start a new one", { deadline: "2099-02-30 12:00" });
  await shows(page, "deadline: there is no such date");
  await form(page, "Start a new one").getByLabel("deadline").fill("2099-03-01 12:00");
  await shows(page, "01/03/2099, 12:00:00 (in ");
  await fits(page, "deployment");
  await submit(page, "Start a new one", { deadline: "in 2 hours" });
  await submit(page, "bid", { "Ether to send": 1 });
  await page.locator("#fields").getByText("1 ether").waitFor();
  assert.match(await page.locator("#fields").innerText(), /\(in (2 hours|1 hour 5\d minutes)\)/);
  await fits(page, "auction");
  await chain.send("evm_increaseTime", 3 * 3600);
  await submit(page, "close");
  await shows(page, `${alice.address} (you) was paid 1 ether`);
});

it("plays against a Rust client", SLOW, async (t) => {
  const chain = await node(t);
  const env = { PRISMA_KEY: toHex(alice.getHdKey().privateKey), PRISMA_STATE: folder };
  const options = ["--node", chain.url, "--party", `bob=${bob.address}`];
  const rust = new Program(built("examples/tictactoe"), options, { env });
  t.after(() => rust.kill());
  const [address] = await rust.expect(new RegExp(`(?!${alice.address})0x\\w{40}`, "i"));
  const url = await serve(t, join(ROOT, "casestudies/tictactoe/tictactoe.rs"));
  const page = await visit(t, browser, url, chain, bob);
  await submit(page, "Join a contract", { "Contract address or deployment hash": address });
  for (const [theirs, ours] of [
    [0, 2],
    [1, 4],
    [8, 6],
  ]) {
    await rust.answer(/Cell\?/, theirs);
    await page.locator("#fields .board td").nth(theirs).and(page.locator(".mark1")).waitFor();
    await submit(page, "move", { cell: ours });
  }
  await rust.expect(/winner: 2/);
  await shows(page, "The protocol has ended.");
});
