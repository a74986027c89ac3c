// One party of a campaign. Whoever deploys it is its owner.
import { createInterface } from "node:readline/promises";
import { setTimeout as sleep } from "node:timers/promises";
import { ethers } from "ethers";
import artifact from "../artifacts/Crowdfunding.json" with { type: "json" };

const { RPC_URL, PRIVATE_KEY, CONTRACT } = process.env;
// The cache would hand a stale nonce to a transaction that closely follows another.
const provider = new ethers.JsonRpcProvider(RPC_URL, null, { cacheTimeout: -1 });
const me = new ethers.Wallet(PRIVATE_KEY, provider);
const terminal = createInterface(process.stdin, process.stdout);

const factory = ethers.ContractFactory.fromSolidity(artifact, me);
const campaign = CONTRACT ? factory.attach(CONTRACT) : await factory.deploy(100, 3600);
await campaign.deploymentTransaction()?.wait();
console.log(`Contract: ${campaign.target}`);

/** @type {() => Promise<number>} */
const now = async () => (await provider.getBlock("latest")).timestamp;
const deadline = await campaign.deadline();
if ((await now()) < deadline && (await campaign.pledges(me)) === 0n) {
  const value = await ask("How much?", /^\d*$/);
  if (value) await send(campaign.fund({ value }));
}
terminal.close();

while ((await now()) < deadline) await sleep(100);
await send(campaign.close());
const funded = (await campaign.total()) >= (await campaign.goal());
if (!funded && (await campaign.pledges(me)) > 0n) await send(campaign.refund());
console.log(funded ? "Funded" : "Refunded");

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
