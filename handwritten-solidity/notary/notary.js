// Has a document notarized, and shows its record.
import { createInterface } from "node:readline/promises";
import { ethers } from "ethers";
import artifact from "../artifacts/Notary.json" with { type: "json" };

const { RPC_URL, PRIVATE_KEY, CONTRACT } = process.env;
// The cache would hand a stale nonce to a transaction that closely follows another.
const provider = new ethers.JsonRpcProvider(RPC_URL, null, { cacheTimeout: -1 });
const me = new ethers.Wallet(PRIVATE_KEY, provider);
const terminal = createInterface(process.stdin, process.stdout);

const factory = ethers.ContractFactory.fromSolidity(artifact, me);
const notary = CONTRACT ? factory.attach(CONTRACT) : await factory.deploy();
await notary.deploymentTransaction()?.wait();
console.log(`Contract: ${notary.target}`);

const data = ethers.toUtf8Bytes(await terminal.question("Document? "));
terminal.close();
const key = await notary.notarize.staticCall(data);
await (await notary.notarize(data)).wait();
const { owner, time } = await notary.records(key);
console.log(`${key}: ${owner} at ${time}`);
