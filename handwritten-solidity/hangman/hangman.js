// One player of hangman: `host GUESSER` deploys, and the `guesser` attaches.
import { existsSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { createInterface } from "node:readline/promises";
import { setTimeout as sleep } from "node:timers/promises";
import { ethers } from "ethers";
import artifact from "../artifacts/Hangman.json" with { type: "json" };

const [COMMITTING, GUESSING, ANSWERING, OPENING] = [0, 1, 2, 3];
const OUTCOMES = ["Open", "GuesserWins", "HostWins"];

const { RPC_URL, PRIVATE_KEY, CONTRACT } = process.env;
// The cache would hand a stale nonce to a transaction that closely follows another.
const provider = new ethers.JsonRpcProvider(RPC_URL, null, { cacheTimeout: -1 });
const me = new ethers.Wallet(PRIVATE_KEY, provider);
const terminal = createInterface(process.stdin, process.stdout);
const [role, guesser] = process.argv.slice(2);
if (!["host", "guesser"].includes(role)) throw new Error("Unknown role");

const factory = ethers.ContractFactory.fromSolidity(artifact, me);
const game = CONTRACT ? factory.attach(CONTRACT) : await factory.deploy(guesser);
await game.deploymentTransaction()?.wait();
console.log(`Contract: ${game.target}`);

const file = `${game.target}-${me.address}.json`;
while ((await game.outcome()) === 0n) {
  // The phase has no getter. It is the lowest byte of the first slot.
  const phase = ethers.getBytes(await provider.getStorage(game, 0)).at(-1);
  if (role === "host") await host(phase);
  else if (phase === GUESSING) await guess();
  await sleep(100);
}
console.log(OUTCOMES[await game.outcome()]);
rmSync(file, { force: true });
terminal.close();

/**
 * Plays the host's step, if the phase has one. The word and its salt are kept in a file, so that
 * a restarted host can go on.
 * @param {number} phase
 * @returns {Promise<void>}
 */
async function host(phase) {
  if (!existsSync(file)) {
    const secret = [await ask("Word?", /^[a-z]{2,40}$/), ethers.hexlify(ethers.randomBytes(32))];
    writeFileSync(file, JSON.stringify(secret), { mode: 0o600 });
  }
  const [text, salt] = JSON.parse(readFileSync(file, "utf8"));
  const word = ethers.toUtf8Bytes(text);
  if (phase === COMMITTING) {
    await send(game.commit(ethers.keccak256(ethers.concat([word, salt])), word.length));
  } else if (phase === ANSWERING) {
    const letter = Number(await game.letter());
    await send(game.answer([...word.keys()].filter((i) => word[i] === letter)));
  } else if (phase === OPENING) {
    await send(game.open(word, salt));
  }
}

/** @returns {Promise<void>} */
async function guess() {
  const pattern = (await game.pattern()).slice(0, Number(await game.length()));
  const shown = pattern.map((code) => (code ? String.fromCharCode(Number(code)) : "_"));
  console.log(`${shown.join("")} (${await game.misses()} missed)`);
  await send(game.guess((await ask("Letter?", /^[a-z]$/)).charCodeAt(0)));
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
