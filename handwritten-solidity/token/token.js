// A holder's console for the token.
import { createInterface } from "node:readline/promises";
import { ethers } from "ethers";
import artifact from "../artifacts/Token.json" with { type: "json" };

const { RPC_URL, PRIVATE_KEY, CONTRACT } = process.env;
// The cache would hand a stale nonce to a transaction that closely follows another.
const provider = new ethers.JsonRpcProvider(RPC_URL, null, { cacheTimeout: -1 });
const me = new ethers.Wallet(PRIVATE_KEY, provider);
const terminal = createInterface(process.stdin, process.stdout);

const factory = ethers.ContractFactory.fromSolidity(artifact, me);
const token = CONTRACT ? factory.attach(CONTRACT) : await factory.deploy(1_000_000);
await token.deploymentTransaction()?.wait();
console.log(`Contract: ${token.target}`);

while (true) {
  console.log(`You hold ${await token.balanceOf(me)}`);
  const action = await terminal.question("transfer, approve, collect or quit? ");
  if (action === "quit") break;
  if (!["transfer", "approve", "collect"].includes(action)) continue;
  const whom = await terminal.question("Whom? ");
  const amount = await terminal.question("How much? ");
  try {
    if (action === "transfer") await (await token.transfer(whom, amount)).wait();
    else if (action === "approve") await (await token.approve(whom, amount)).wait();
    else await (await token.transferFrom(whom, me, amount)).wait();
  } catch (error) {
    console.log(error.shortMessage ?? error.message);
  }
}
terminal.close();
