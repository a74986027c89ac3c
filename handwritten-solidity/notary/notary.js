// Has a document notarized, and shows its record.
import { ask, ethers, join } from "#party";

const notary = await join("Notary", (factory) => factory.deploy());
const data = ethers.toUtf8Bytes(await ask("Document?"));
const key = await notary.notarize.staticCall(data);
await (await notary.notarize(data)).wait();
const { owner, time } = await notary.records(key);
console.log(`${key}: ${owner} at ${time}`);
