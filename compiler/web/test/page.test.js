import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { after, it } from "node:test";
import { toHex } from "viem";
import { BUNDLE, bundle } from "../bundle.js";
import { form, launch, screenshot, serve, submit, visit } from "./support/browser.js";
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
const browser = await launch();
after(() => browser.close());

const shows = (page, text) => page.getByText(text).first().waitFor();

async function invitation(page) {
  await page.locator("body.playing").waitFor();
  return page.getByLabel("Invite with this link").inputValue();
}

it("has a bundle that `npm run bundle` would write", async () => {
  assert(readFileSync(BUNDLE, "utf8") === (await bundle()));
});

it("lets two pages play the tutorial's staked game to the payout", SLOW, async (t) => {
  const [chain, url] = [await node(t), await serve(t, PROGRAMS.tutorial)];
  const first = await visit(t, browser, url, chain, alice, {
    viewport: { width: 1100, height: 700 },
  });
  const players = { "players[0]": alice.address, "players[1]": bob.address };
  await submit(first, "Start a new one", { ...players, goal: "2.5" });
  await shows(first, "goal: write a whole number");
  await submit(first, "Start a new one", { goal: "2 ether" });
  const second = await visit(t, browser, await invitation(first), chain, bob, PHONE);
  await submit(first, "fund", { "Ether to send": "1.5" });
  await shows(second, "1.5 ether");
  await form(second, "fund").getByLabel("Unit").selectOption("gwei");
  await submit(second, "fund", { "Ether to send": "500000000" });

  await submit(first, "move", { x: 0, y: 0 });
  await submit(second, "move", { x: 0, y: 0 });
  await shows(second, "Refused: taken");
  const moves = [
    [0, 1],
    [1, 1],
    [0, 2],
  ];
  for (const [turn, [x, y]] of moves.entries())
    await submit(turn % 2 ? first : second, "move", { x, y });
  await first.locator("#fields .board td:nth-child(3).mark2").waitFor();
  assert.equal((await first.locator("#fields .board td").allInnerTexts()).join(""), "122010000");
  assert.equal((await first.locator("[aria-current]").textContent()).trim(), "await move");
  await Promise.all([screenshot(first, "desktop"), screenshot(second, "phone")]);
  assert.equal(await second.evaluate(() => globalThis.document.documentElement.scrollWidth), 360);
  await submit(first, "move", { x: 2, y: 2 });

  const balance = async () => BigInt(await chain.send("eth_getBalance", alice.address, "latest"));
  await form(second, "payout").waitFor();
  const before = await balance();
  await submit(second, "payout");
  await shows(first, "The protocol has ended.");
  assert.equal((await balance()) - before, 2n * 10n ** 18n);
});

it(
  "plays commit and reveal over a reload, and follows the wallet's account and chain",
  SLOW,
  async (t) => {
    const [chain, url] = [await node(t), await serve(t, PROGRAMS.guessing)];
    const page = await visit(t, browser, url, chain, alice);
    const change = (...to) => page.evaluate((to) => globalThis.changeWallet(...to), to);
    await submit(page, "Start a new one", { guest: bob.address, period: 3600 });
    await invitation(page);
    await form(page, "seal").getByRole("button", { name: "Random" }).click();
    await submit(page, "seal", { number: 7 });
    await form(page, "commit").getByRole("button", { name: "Use the result of seal(7," }).click();
    await submit(page, "commit", { "Ether to send": 1 });
    await shows(page, "Not your turn. Waiting for guess or cancel.");
    const salt = await form(page, "seal").getByLabel("salt").inputValue();
    await page.reload();
    assert.equal(await form(page, "seal").getByLabel("salt").inputValue(), salt);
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
  await page.locator("#events").getByText(title).waitFor();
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
  await submit(page, "both");
  await form(page, "both").getByText("100").waitFor();
  await screenshot(page, "kinds");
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
  await submit(page, "Join a contract", { "Contract address": address });
  for (const [theirs, ours] of [
    [0, 2],
    [1, 4],
    [8, 6],
  ]) {
    await rust.answer(/Cell\?/, theirs);
    await page.locator("#fields .board td").nth(theirs).and(page.locator(".mark1")).waitFor();
    await submit(page, "move", { cell: ours });
  }
  await rust.expect(/Winner: 2/);
  await shows(page, "The protocol has ended.");
});
