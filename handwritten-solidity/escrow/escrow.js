// One party of an escrow: `buyer SELLER ARBITER` deploys, `seller` and `arbiter` attach.
import { cast, confirm, join, me, pause, provider, send } from "#party";

const [UNPAID, PAID, SETTLED] = [0, 1, 2];

const { role, args } = cast("buyer", "seller", "arbiter");
const escrow = await join("Escrow", (factory) => factory.deploy(me, ...args, 100));

/** @type {() => Promise<number>} The phase has no getter. It fills the first slot. */
const phase = async () => Number(await provider.getStorage(escrow, 0));
const value = await escrow.price();
if (role === "buyer" && (await phase()) === UNPAID) await send(escrow.pay({ value }));
while ((await phase()) === UNPAID) await pause();
if (role === "buyer" && (await phase()) === PAID) {
  if (await confirm("Did the goods arrive?")) await send(escrow.confirm());
} else if (role === "arbiter" && (await phase()) === PAID) {
  await send(escrow.arbitrate(await confirm("Refund the buyer?")));
}
while ((await phase()) !== SETTLED) await pause();
