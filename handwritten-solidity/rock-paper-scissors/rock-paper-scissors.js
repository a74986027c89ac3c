// One player of rock-paper-scissors: the `host` deploys, and a `challenger` attaches.
import { existsSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { createInterface } from "node:readline/promises";
import { setTimeout as sleep } from "node:timers/promises";
import { ethers } from "ethers";
import artifact from "../artifacts/RockPaperScissors.json" with { type: "json" };

const HANDS = ["rock", "paper", "scissors"];
const OUTCOMES = ["Open", "Draw", "ChallengerWins", "HostWins"];

const { RPC_URL, PRIVATE_KEY, CONTRACT } = process.env;
// The cache would hand a stale nonce to a transaction that closely follows another.
const provider = new ethers.JsonRpcProvider(RPC_URL, null, { cacheTimeout: -1 });
const me = new ethers.Wallet(PRIVATE_KEY, provider);
const terminal = createInterface(process.stdin, process.stdout);
const [role] = process.argv.slice(2);
if (!["host", "challenger"].includes(role)) throw new Error("Unknown role");

const factory = ethers.ContractFactory.fromSolidity(artifact, me);
const game = CONTRACT ? factory.attach(CONTRACT) : await factory.deploy();
await game.deploymentTransaction()?.wait();
console.log(`Contract: ${game.target}`);

const file = `${game.target}-${me.address}.json`;
while ((await game.outcome()) === 0n) {
  const [challenger, deadline] = await Promise.all([game.challenger(), game.deadline()]);
  if (challenger === ethers.ZeroAddress) {
    if (role === "challenger") {
      await send(
        game.commit(ethers.solidityPackedKeccak256(["uint256", "bytes32"], await secret())),
      );
    }
  } else if (deadline === 0n) {
    if (role === "host") await send(game.reply(await choose()));
  } else if ((await provider.getBlock("latest")).timestamp > deadline) {
    await send(game.timeout());
  } else if (challenger === me.address) {
    await send(game.open(...(await secret())));
  }
  await sleep(100);
}
console.log(OUTCOMES[await game.outcome()]);
rmSync(file, { force: true });
terminal.close();

/**
 * The hand and its salt. They are kept in a file, so that a restarted challenger can still open.
 * @returns {Promise<[number, string]>}
 */
async function secret() {
  if (!existsSync(file)) {
    const salt = ethers.hexlify(ethers.randomBytes(32));
    writeFileSync(file, JSON.stringify([await choose(), salt]), { mode: 0o600 });
  }
  return JSON.parse(readFileSync(file, "utf8"));
}

/** @returns {Promise<number>} */
async function choose() {
  const hand = HANDS.indexOf(await terminal.question("rock, paper or scissors? "));
  return hand < 0 ? choose() : hand;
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
