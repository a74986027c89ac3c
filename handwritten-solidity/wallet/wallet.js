// One owner of a 2-of-3 wallet: `proposer OWNER OWNER` deploys and proposes a call, and each
// `cosigner` attaches and answers that proposal over HTTP.
import { ask, cast, confirm, ethers, join, me, now, provider, request, serve } from "#party";

/** @typedef {{ to: string, amount: string, data: string, expiry: number }} Call */

const { role, args } = cast("proposer", "cosigner");
const wallet = await join("Wallet", (factory) => factory.deploy([me, ...args], 2));
const { chainId } = await provider.getNetwork();
const nonce = await wallet.nonce();
await (role === "proposer" ? propose() : serve(approve));

/**
 * Funds the wallet, collects the signatures for a call and makes it.
 * @returns {Promise<void>}
 */
async function propose() {
  await (await me.sendTransaction({ to: wallet, value: 1000 })).wait();
  const to = await ask("To?", /^0x[\da-f]{40}$/i);
  const amount = await ask("How much?", /^\d+$/);
  const data = await ask("Data?", /^0x([\da-f]{2})*$/i);
  const call = { to, amount, data, expiry: (await now()) + 3600 };
  const answers = [await approve(call)];
  for (const url of (await ask("The cosigners' URLs?", /^http\S+( http\S+)*$/)).split(" ")) {
    answers.push(await request(url, call));
  }
  const signatures = answers.filter(Boolean).map(ethers.Signature.from);
  /** @type {(signature: ethers.Signature) => bigint} */
  const signer = (signature) => BigInt(ethers.verifyMessage(order(call), signature));
  signatures.sort((a, b) => Number(signer(a) - signer(b)));
  await (await wallet.execute(to, amount, data, call.expiry, signatures)).wait();
  console.log("Executed");
}

/**
 * @param {Call} call
 * @returns {Promise<string>} This owner's signature, or nothing.
 */
async function approve(call) {
  return (await confirm(`Sign ${JSON.stringify(call)}?`)) ? me.signMessage(order(call)) : "";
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
