// One party of an escrow: `buyer SELLER ARBITER` deploys, `seller` and `arbiter` attach.
import { createInterface } from "node:readline/promises";
import { setTimeout as sleep } from "node:timers/promises";
import { ethers } from "ethers";
import artifact from "../artifacts/Escrow.json" with { type: "json" };

const [UNPAID, PAID, SETTLED] = [0, 1, 2];

const { RPC_URL, PRIVATE_KEY, CONTRACT } = process.env;
// The cache would hand a stale nonce to a transaction that closely follows another.
const provider = new ethers.JsonRpcProvider(RPC_URL, null, { cacheTimeout: -1 });
const me = new ethers.Wallet(PRIVATE_KEY, provider);
const terminal = createInterface(process.stdin, process.stdout);
const [role, ...others] = process.argv.slice(2);
if (!["buyer", "seller", "arbiter"].includes(role)) throw new Error("Unknown role");

const factory = ethers.ContractFactory.fromSolidity(artifact, me);
const escrow = CONTRACT ? factory.attach(CONTRACT) : await factory.deploy(me, ...others, 100);
await escrow.deploymentTransaction()?.wait();
console.log(`Contract: ${escrow.target}`);

/** @type {() => Promise<number>} The phase has no getter. It fills the first slot. */
const phase = async () => Number(await provider.getStorage(escrow, 0));
const value = await escrow.price();
if (role === "buyer" && (await phase()) === UNPAID) await send(escrow.pay({ value }));
while ((await phase()) === UNPAID) await sleep(100);
if (role === "buyer" && (await phase()) === PAID) {
  if ((await ask("Did the goods arrive? (y/n)", /^[yn]$/)) === "y") await send(escrow.confirm());
} else if (role === "arbiter" && (await phase()) === PAID) {
  await send(escrow.arbitrate((await ask("Refund the buyer? (y/n)", /^[yn]$/)) === "y"));
}
terminal.close();
while ((await phase()) !== SETTLED) await sleep(100);

/**
 * Asks until the answer has the expected form.
 * @param {string} prompt
 * @param {RegExp} form
 * @returns {Promise<string>}
 */
async function ask(prompt, form) {
  const answer = await terminal.question(`${prompt} `);
  return form.test(answer) ? answer : ask(prompt, form);
}

/**
 * Waits for a transaction. A revert is shown, and the client carries on.
 * @param {Promise<ethers.TransactionResponse>} transaction
 * @returns {Promise<void>}
 */
async function send(transaction) {
  try {
    await (await transaction).wait();
  } catch (error) {
    if (!ethers.isCallException(error)) throw error;
    console.log(error.shortMessage);
  }
}
