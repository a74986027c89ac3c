// What every client needs, as the `prisma` crate has it for Prisma's: connecting, sending and
// asking. Clients import it as `#party`. Like that crate, it is not counted.
import { once } from "node:events";
import { existsSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { createServer as createHttpServer } from "node:http";
import { connect, createServer } from "node:net";
import { createInterface } from "node:readline/promises";
import { json } from "node:stream/consumers";
import { setTimeout as sleep } from "node:timers/promises";
import { ethers } from "ethers";

export { ethers };

const { RPC_URL, PRIVATE_KEY, CONTRACT, HOST = "127.0.0.1" } = process.env;
// The cache would hand a stale nonce to a transaction that closely follows another.
export const provider = new ethers.JsonRpcProvider(RPC_URL, null, { cacheTimeout: -1 });
export const me = new ethers.Wallet(PRIVATE_KEY, provider);

/** @type {() => Promise<number>} The time of the newest block. */
export const now = async () => (await provider.getBlock("latest")).timestamp;

/** @type {() => Promise<void>} Lets a moment pass between two looks at the chain. */
export const pause = () => sleep(100);

/** @type {() => string} */
export const salt = () => ethers.hexlify(ethers.randomBytes(32));

/**
 * Reads the command line, which starts with one of these roles.
 * @param {...string} roles
 * @returns {{ role: string, seat: number, args: string[] }}
 */
export function cast(...roles) {
  const [role, ...args] = process.argv.slice(2);
  if (!roles.includes(role)) throw new Error("Unknown role");
  return { role, seat: roles.indexOf(role), args };
}

/**
 * @param {string} name A contract that `npm run compile` has built.
 * @returns {ethers.ContractFactory}
 */
export function factory(name) {
  const artifact = readFileSync(new URL(`artifacts/${name}.json`, import.meta.url), "utf8");
  return ethers.ContractFactory.fromSolidity(artifact, me);
}

/**
 * Attaches to `CONTRACT`, or deploys if that is not set.
 * @param {string} name
 * @param {(factory: ethers.ContractFactory) => Promise<ethers.Contract>} deploy
 * @returns {Promise<ethers.Contract>}
 */
export async function join(name, deploy) {
  const contract = CONTRACT ? factory(name).attach(CONTRACT) : await deploy(factory(name));
  await contract.deploymentTransaction()?.wait();
  console.log(`Contract: ${contract.target}`);
  return contract;
}

/**
 * Waits for a transaction. If it or an argument is refused, that is shown, and the client goes on.
 * @param {Promise<ethers.TransactionResponse>} transaction
 * @returns {Promise<void>}
 */
export async function send(transaction) {
  try {
    await (await transaction).wait();
  } catch (error) {
    // ethers takes an address that is none for an ENS name.
    const refusals = ["CALL_EXCEPTION", "INVALID_ARGUMENT", "UNSUPPORTED_OPERATION"];
    if (!refusals.includes(error.code)) throw error;
    console.log(error.shortMessage);
  }
}

/**
 * Sends a timeout as soon as the chain's clock shows this time.
 * @param {bigint} time
 * @param {() => Promise<ethers.TransactionResponse>} transaction
 * @returns {Promise<void>}
 */
export async function sendAt(time, transaction) {
  while ((await now()) < time) await pause();
  await send(transaction());
}

/**
 * Prints every getter that takes no key.
 * @param {ethers.Contract} contract
 * @param {Record<string, string[]>} [variants] For each enum, the names that the ABI lacks.
 * @returns {Promise<void>}
 */
export async function show(contract, variants = {}) {
  for (const { name, constant, inputs } of functionsOf(contract)) {
    if (!constant || inputs.length > 0) continue;
    const value = await contract[name]();
    console.log(`${name}: ${variants[name]?.[value] ?? value}`);
  }
}

/**
 * Offers a contract's functions at a prompt, until `quit`. It asks for each argument.
 * @param {ethers.Contract} contract
 * @returns {Promise<void>}
 */
export async function offer(contract) {
  const functions = functionsOf(contract);
  const names = functions.map(({ name }) => name);
  for (;;) {
    const chosen = await ask(`${names.join(", ")} or quit?`, RegExp(`^(${names.join("|")}|quit)$`));
    if (chosen === "quit") return;
    const [{ inputs, constant }, args] = [functions[names.indexOf(chosen)], []];
    for (const { name, type } of inputs) args.push(await ask(`${name || "key"} (${type})?`));
    const call = contract[chosen](...args);
    await (constant
      ? call.then(console.log, (error) => console.log(error.shortMessage))
      : send(call));
  }
}

/** @type {(contract: ethers.Contract) => ethers.FunctionFragment[]} */
const functionsOf = (contract) =>
  contract.interface.fragments.filter((it) => it.type === "function");

/**
 * @param {Promise<ethers.Contract>} deployment
 * @returns {Promise<string>} The contract's address, once it is in a block.
 */
export async function deployed(deployment) {
  return (await (await deployment).waitForDeployment()).getAddress();
}

/**
 * Asks until the answer has the expected form.
 * @param {string} prompt
 * @param {RegExp} [form]
 * @returns {Promise<string>}
 */
export async function ask(prompt, form = /(?:)/) {
  const terminal = createInterface(process.stdin, process.stdout);
  const answer = await terminal.question(`${prompt} `);
  terminal.close();
  return form.test(answer) ? answer : ask(prompt, form);
}

/** @type {(prompt: string) => Promise<boolean>} */
export const confirm = async (prompt) => (await ask(`${prompt} (y/n)`, /^[yn]$/)) === "y";

/**
 * A value that this party keeps in a file, so that it can go on after a restart.
 * @template T
 * @param {ethers.Contract} contract
 * @param {() => Promise<T>} make Called if nothing is saved yet.
 * @returns {{ get: () => Promise<T>, set: (value: T) => T, forget: () => void }}
 */
export function saved(contract, make) {
  const file = `${contract.target}-${me.address}.json`;
  /** @type {(value: T) => T} */
  const set = (value) => {
    writeFileSync(file, JSON.stringify(value), { mode: 0o600 });
    return value;
  };
  const get = async () => (existsSync(file) ? JSON.parse(readFileSync(file)) : set(await make()));
  return { get, set, forget: () => rmSync(file, { force: true }) };
}

/**
 * Answers one request of another party, over HTTP.
 * @param {(message: any) => Promise<string>} answer
 * @returns {Promise<void>}
 */
export async function serve(answer) {
  const server = createHttpServer();
  server.listen(0, HOST, () => console.log(`Listening: http://${HOST}:${server.address().port}`));
  const [message, response] = await once(server, "request");
  response.end(await answer(await json(message)));
  server.close();
}

/**
 * @param {string} url Where another party serves.
 * @param {unknown} message
 * @returns {Promise<string | undefined>} Its answer, unless it is away.
 */
export async function request(url, message) {
  const body = JSON.stringify(message);
  return (await fetch(url, { method: "POST", body }).catch(() => null))?.text();
}

/** @typedef {{ tell: (message: unknown) => void, hear: () => Promise<any>, close: () => void }} Peer */

/**
 * Exchanges lines of JSON with one other party, over TCP.
 * @param {string | undefined} port Where it listens. Without a port, this party listens.
 * @param {number} patience The seconds after which a silent party counts as gone.
 * @returns {Promise<Peer>}
 */
export async function meet(port, patience) {
  const socket = port ? connect(port, HOST) : await accept();
  socket.setTimeout(patience * 1000, () => socket.destroy(new Error("the peer is silent")));
  // A write to a party that has just left must not end this one.
  socket.on("error", (error) => console.log(error.message));
  const inbox = createInterface(socket)[Symbol.asyncIterator]();
  const hear = async () => {
    const { done, value } = await inbox.next();
    if (done) throw new Error("the peer has left");
    return JSON.parse(value);
  };
  return {
    tell: (message) => socket.write(`${JSON.stringify(message)}\n`),
    hear,
    close: () => socket.destroySoon(),
  };
}

/** @returns {Promise<import("node:net").Socket>} */
async function accept() {
  const server = createServer();
  server.listen(0, HOST, () => console.log(`Port: ${server.address().port}`));
  const [socket] = await once(server, "connection");
  server.close();
  return socket;
}
