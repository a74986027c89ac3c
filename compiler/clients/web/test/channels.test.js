import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { it } from "node:test";
import { parseSignature, serializeCompactSignature, signatureToCompactSignature } from "viem";
import { signed, wait } from "./support/instances.js";
import { quiet, until } from "./support/module.js";
import { ROOT, SLOW, alice, bob, carol, generated, node } from "./support/stage.js";

const { attach, deploy, signedLog } = await generated("nim");
const DAY = 86_400;

const fresh = (options) => quiet({ store: new Map(), ...options });
const refusal = (message) => ({ name: "Refusal", message });
const compact = (signature) =>
  serializeCompactSignature(signatureToCompactSignature(parseSignature(signature)));

async function joinedGame(chain, intercept) {
  const options = fresh();
  const site = await deploy(chain.clients(alice, intercept), [bob.address], options);
  const host = await site.write.play([bob.address], { value: 10n });
  const guest = await (await attach(chain.clients(bob), site.address, fresh())).instance(1n);
  assert.equal((await guest.state()).channel, undefined);
  await guest.write.join();
  return { host, guest, notices: options.notices };
}

it("disputes an instance, answers a stale log, and plays on after the window", SLOW, async (t) => {
  const [chain, tried] = [await node(t), []];
  const { host, guest, notices } = await joinedGame(chain, (call, next) => {
    if (call.method === "eth_call" && !call.params[2]) tried.push(call.params[0].data);
    return next(call);
  });
  const players = [bob.address, alice.address];
  const idle = await guest.state();
  assert.deepEqual([idle.awaiting, idle.mine], [["take", "late"], []]);
  assert.deepEqual(idle.channel, {
    ...{ status: "off chain", players, window: BigInt(DAY), windowEnd: undefined },
    ...{ entry: 1n, appliedBytes: 0, appliedMessages: 0 },
  });
  assert(!Object.keys(idle.locals).some((it) => /applied|window|deadline/i.test(it)));
  await assert.rejects(guest.write.take([1]), refusal("phase"));
  const [before, heaps] = [tried.length, []];
  const playing = host.run({ take: ({ locals }) => heaps.push(locals.heap) && { args: [3] } });
  await until(() => notices.some((it) => it.includes("a player must dispute")));

  const stranger = await (await attach(chain.clients(carol), host.address, fresh())).instance(1n);
  const log = (hex, id = 1n) => signed([bob, alice], host.address, id, hex);
  await assert.rejects(stranger.dispute(), refusal("sender"));
  await assert.rejects(guest.dispute(await log("0x0001", 2n)), refusal("signature"));
  await assert.rejects(guest.settle({ log: "1" }), /needs a `log` in hex/);
  await assert.rejects(guest.settle({ log: "0x", signatures: ["0x12"] }), /signature 1 .* bytes/);
  await guest.dispute(await log("0x0001"));
  const newest = await log("0x000100020001");
  await stranger.settle({ ...newest, signatures: newest.signatures.map(compact) });
  const { channel, locals, mine } = await host.state();
  assert.deepEqual([channel.status, channel.appliedMessages, mine], ["disputed", 3, []]);
  assert.deepEqual([locals.heap, locals.takeDeadline], [3, channel.windowEnd + 3600n]);
  await until(() => notices.some((it) => it.includes("is disputed")));
  assert.equal(tried.length, before);

  await wait(chain, DAY + 1);
  assert.deepEqual([(await playing).balance, heaps], [0n, [3]]);
});

it("claims a timeout only for time on chain, and takes no log then", SLOW, async (t) => {
  const chain = await node(t);
  const { host, guest } = await joinedGame(chain);
  await wait(chain, 2 * DAY);
  await host.dispute();
  await wait(chain, DAY + 1);
  const [ours, theirs] = [await host.state(), await guest.state()];
  assert.deepEqual([ours.channel.status, ours.mine, theirs.mine], ["on chain", [], ["take"]]);
  const log = await signed([bob, alice], host.address, 1n, "0x0001");
  await assert.rejects(guest.settle(log), refusal("phase"));
  await wait(chain, 3601);
  assert.equal((await host.run()).balance, 0n);
  assert.deepEqual(
    host.transactions().map(({ name }) => name),
    ["play", "settle", "late"],
  );
});

it("posts and disputes in `init`, and closes a channel with a whole log", SLOW, async (t) => {
  const chain = await node(t);
  const start = () => deploy(chain.clients(alice), [bob.address], fresh({ value: 10n }));
  const [disputed, agreed] = [await start(), await start()];
  const log = ({ address }, hex) => signed([alice, bob], address, 0n, hex);
  const said = "0x0000026869";
  await agreed.settle(await log(agreed, `${said}0002`));
  const end = await agreed.state();
  assert.deepEqual([end.ended, end.channel, end.balance], [true, undefined, 0n]);
  assert.deepEqual(Object.keys(agreed.write), ["play", "measure", "say"]);

  await disputed.dispute(await log(disputed, said));
  const { channel } = await disputed.state();
  assert.deepEqual([channel.appliedBytes, channel.appliedMessages], [5, undefined]);
  await wait(chain, 601);
  const guest = await attach(chain.clients(bob), disputed.address, fresh());
  const last = await guest.run({ measure: ({ locals }) => ({ args: [locals.word.length] }) });
  assert.equal(last.balance, 0n);
});

it("takes from a Rust client's file only the log that all have signed", () => {
  const path = join(ROOT, "compiler/clients/runtime/tests/state/channel-1.jsonl");
  const text = readFileSync(path, "utf8");
  const { message, signatures } = JSON.parse(text.split("\n")[1]).signed[0];
  const first = { log: message, signatures: signatures.map(([r, vs]) => r + vs.slice(2)) };
  assert.deepEqual(signedLog(text), first);
  const certified = JSON.stringify({ certified: signatures });
  assert.deepEqual(signedLog(text + certified), first);
  assert.deepEqual(signedLog(`${text}${certified}\n"saved"\n`), {
    ...first,
    log: `${message}0000`,
  });
  assert.deepEqual(signedLog(JSON.stringify(first, null, 2)), first);
  assert.throws(() => signedLog(text.replace(":1,", ":2,")), /unknown format version 2/);
  assert.throws(() => signedLog("0x00"), /a signed log is JSON/);
});
