// One owner of a 2-of-3 wallet: `proposer OWNER OWNER` deploys and proposes a call, and each
// `cosigner` attaches and answers that proposal over HTTP.
import { once } from "node:events";
import { createServer } from "node:http";
import { createInterface } from "node:readline/promises";
import { json } from "node:stream/consumers";
import { ethers } from "ethers";
import artifact from "../artifacts/Wallet.json" with { type: "json" };

/** @typedef {{ to: string, amount: string, data: string, expiry: number }} Call */

const { RPC_URL, PRIVATE_KEY, CONTRACT, HOST = "127.0.0.1" } = process.env;
// The cache would hand a stale nonce to a transaction that closely follows another.
const provider = new ethers.JsonRpcProvider(RPC_URL, null, { cacheTimeout: -1 });
const me = new ethers.Wallet(PRIVATE_KEY, provider);
const terminal = createInterface(process.stdin, process.stdout);
const [role, ...others] = process.argv.slice(2);
if (!["proposer", "cosigner"].includes(role)) throw new Error("Unknown role");

const factory = ethers.ContractFactory.fromSolidity(artifact, me);
const wallet = CONTRACT ? factory.attach(CONTRACT) : await factory.deploy([me, ...others], 2);
await wallet.deploymentTransaction()?.wait();
console.log(`Contract: ${wallet.target}`);

const { chainId } = await provider.getNetwork();
const nonce = await wallet.nonce();
await (role === "proposer" ? propose() : cosign());
terminal.close();

/**
 * Funds the wallet, collects the signatures for a call and makes it.
 * @returns {Promise<void>}
 */
async function propose() {
  await (await me.sendTransaction({ to: wallet, value: 1000 })).wait();
  const to = await ask("To?", /^0x[\da-f]{40}$/i);
  const amount = await ask("How much?", /^\d+$/);
  const data = await ask("Data?", /^0x([\da-f]{2})*$/i);
  const call = { to, amount, data, expiry: (await provider.getBlock("latest")).timestamp + 3600 };
  const answers = [await approve(call)];
  for (const url of (await ask("The cosigners' URLs?", /^http\S+( http\S+)*$/)).split(" ")) {
    const body = JSON.stringify(call);
    const response = await fetch(url, { method: "POST", body }).catch(() => null);
    answers.push(await response?.text());
  }
  const signatures = answers.filter(Boolean).map(ethers.Signature.from);
  /** @type {(signature: ethers.Signature) => bigint} */
  const signer = (signature) => BigInt(ethers.verifyMessage(order(call), signature));
  signatures.sort((a, b) => Number(signer(a) - signer(b)));
  await (await wallet.execute(to, amount, data, call.expiry, signatures)).wait();
  console.log("Executed");
}

/**
 * Answers one proposal.
 * @returns {Promise<void>}
 */
async function cosign() {
  const server = createServer();
  server.listen(0, HOST, () => console.log(`Listening: http://${HOST}:${server.address().port}`));
  const [request, response] = await once(server, "request");
  response.end(await approve(await json(request)));
  server.close();
}

/**
 * @param {Call} call
 * @returns {Promise<string>} This owner's signature, or nothing.
 */
async function approve(call) {
  const answer = await ask(`Sign ${JSON.stringify(call)}? (y/n)`, /^[yn]$/);
  return answer === "y" ? me.signMessage(order(call)) : "";
}

/**
 * @param {Call} call
 * @returns {Uint8Array} What the owners sign.
 */
function order({ to, amount, data, expiry }) {
  const types = ["uint256", "address", "uint256", "uint256", "address", "uint256", "bytes"];
  const values = [chainId, wallet.target, nonce, expiry, to, amount, data];
  return ethers.getBytes(ethers.solidityPackedKeccak256(types, values));
}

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
