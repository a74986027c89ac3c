// One player of Chinese checkers: `first SECOND THIRD` deploys, and `second` and `third` attach.
import { createInterface } from "node:readline/promises";
import { setTimeout as sleep } from "node:timers/promises";
import { ethers } from "ethers";
import artifact from "../artifacts/ChineseCheckers.json" with { type: "json" };

const SIDE = 17;

const { RPC_URL, PRIVATE_KEY, CONTRACT } = process.env;
// The cache would hand a stale nonce to a transaction that closely follows another.
const provider = new ethers.JsonRpcProvider(RPC_URL, null, { cacheTimeout: -1 });
const me = new ethers.Wallet(PRIVATE_KEY, provider);
const terminal = createInterface(process.stdin, process.stdout);
const [role, ...others] = process.argv.slice(2);
const seat = ["first", "second", "third"].indexOf(role);
if (seat < 0) throw new Error("Unknown role");

const factory = ethers.ContractFactory.fromSolidity(artifact, me);
const game = CONTRACT ? factory.attach(CONTRACT) : await factory.deploy([me, ...others]);
await game.deploymentTransaction()?.wait();
console.log(`Contract: ${game.target}`);

while (true) {
  // The count comes first: an older winner could make a finished game look like our turn.
  const moves = Number(await game.moves());
  if ((await game.winner()) !== 0n) break;
  if (moves % 3 === seat) {
    const board = await game.board();
    for (let i = 0; i < board.length; i += SIDE) console.log(board.slice(i, i + SIDE).join(" "));
    const from = await terminal.question("From? ");
    const path = await terminal.question("Path? ");
    try {
      await (await game.move(from, path.trim().split(/\s+/))).wait();
    } catch (error) {
      console.log(error.shortMessage ?? error.message);
    }
  }
  await sleep(100);
}
console.log(`Winner: ${await game.winner()}`);
terminal.close();
