import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { after, it } from "node:test";
import { parseEther } from "viem";
import { click, form, invitation, launch, serve, shows, submit, visit } from "./support/browser.js";
import { quiet } from "./support/module.js";
import { PROGRAMS, SLOW, alice, bob, generated, node } from "./support/stage.js";

const { attach, deploy, seal } = await generated("sealed");
const [ROCK, PAPER, STAKE] = [0, 1, parseEther("1")];
const browser = await launch();
after(() => browser.close());

const stored = (name) => join(import.meta.dirname, "state", name);
const fresh = (options) => quiet({ store: new Map(), ...options });

async function passDeadline({ send }) {
  await send("evm_increaseTime", 3601);
  await send("evm_mine");
}

it("stakes and opens without bodies, after a kill that does not deploy twice", SLOW, async (t) => {
  const { clients, send } = await node(t);
  const [options, kill] = [fresh(), new AbortController()];
  const start = (more) =>
    deploy(clients(alice), [bob.address, seal(PAPER)], { value: STAKE, ...options, ...more });
  const onTransaction = () => {
    assert([...options.store.keys()].some((key) => key.includes("/secrets/")));
    kill.abort();
  };
  await assert.rejects(start({ signal: kill.signal, onTransaction }), { name: "AbortError" });
  const host = await start();
  assert.equal(await send("eth_getTransactionCount", alice.address, "pending"), "0x1");
  const guest = await attach(clients(bob), host.address, fresh());
  const { locals } = await guest.state();
  assert.deepEqual([host.secret(locals.hand), guest.secret(locals.hand)], [PAPER, undefined]);
  const [end] = await Promise.all([host.run(), guest.run({ reply: () => ({ args: [ROCK] }) })]);
  assert.deepEqual([end.fields.winner, end.balance], [alice.address, 0n]);
});

it("completes single steps, seals parts of arguments, and claims a timeout", SLOW, async (t) => {
  const chain = await node(t);
  const options = { value: STAKE, ...fresh() };
  const host = await deploy(chain.clients(alice), [bob.address, seal(PAPER)], options);
  const guest = await attach(chain.clients(bob), host.address, fresh());
  await assert.rejects(host.write.open(), { name: "Refusal", message: "phase" });
  await assert.rejects(guest.write.join({ value: 1n }), { name: "Refusal", message: "stake" });
  await guest.write.join();
  await guest.write.bet([{ round: 1, guesses: [seal([ROCK, "a"]), seal([PAPER, "b"])] }]);
  const { guesses } = await guest.read.bets([bob.address]);
  assert.deepEqual(guest.secret(guesses[1]), [PAPER, "b"]);
  await guest.write.reply([ROCK]);
  const elsewhere = await attach(chain.clients(alice), host.address, fresh());
  await assert.rejects(elsewhere.write.open(), /has no secret/);
  await passDeadline(chain);
  assert.equal((await guest.run()).fields.winner, bob.address);
});

it("lets a player pick a hand and open it in another browser, without a salt", SLOW, async (t) => {
  const [chain, url] = [await node(t), await serve(t, PROGRAMS.sealed)];
  const first = await visit(t, browser, url, chain, alice);
  await form(first, "Start a new one").getByLabel("hand").selectOption("Paper");
  await submit(first, "Start a new one", { guest: bob.address, "Ether to send": "1" });
  const link = await invitation(first);
  const guest = await visit(t, browser, link, chain, bob);
  await shows(guest, "This pays 1 ether.");
  await submit(guest, "join");
  await submit(guest, "reply");
  await shows(first, "This opens what you sealed: Paper");
  const saving = first.waitForEvent("download");
  await click(first, "Save secrets to a file");
  const file = await (await saving).path();
  const [{ salt }] = JSON.parse(readFileSync(file, "utf8")).seals;
  assert.doesNotMatch(await first.locator("main").innerHTML(), RegExp(`salt|${salt}`, "i"));

  const second = await visit(t, browser, link, chain, alice);
  await shows(second, "This browser does not have the secret.");
  await second.locator("#file input").setInputFiles(file);
  await shows(second, "This opens what you sealed: Paper");
  await submit(second, "open");
  await shows(second, `${alice.address} (you) was paid 2 ether`);
});

it("opens stored secrets of each format, and has the page claim a timeout", SLOW, async (t) => {
  const [chain, url] = [await node(t), await serve(t, PROGRAMS.sealed)];
  const kept = Object.entries(JSON.parse(readFileSync(stored("client-1-secret.json"), "utf8")));
  const hand = kept[0][0].slice(-66);
  const store = new Map(kept.map(([key, value]) => [key, JSON.stringify(value)]));
  const host = await deploy(
    chain.clients(alice),
    [bob.address, hand],
    quiet({ value: STAKE, store }),
  );
  assert.equal(host.secret(hand), PAPER);
  const link = `${url}#deployment=${host.deployment.hash}`;
  const guest = await visit(t, browser, link, chain, bob);
  await submit(guest, "join");
  await submit(guest, "reply");
  const absent = await visit(t, browser, link, chain, alice);
  await absent.locator("body.playing").waitFor();
  await absent.locator("#file input").setInputFiles(stored("secrets-2.json"));
  await shows(absent, "This opens what you sealed: Paper");
  await passDeadline(chain);
  await shows(guest, `${bob.address} (you) was paid 2 ether`);
});
