// One player of TicTacToe: `first OPPONENT` deploys the rules and the game, and `second` attaches.
import { createInterface } from "node:readline/promises";
import { setTimeout as sleep } from "node:timers/promises";
import { ethers } from "ethers";
import library from "../artifacts/Rules.json" with { type: "json" };
import artifact from "../artifacts/TicTacToeViaLibrary.json" with { type: "json" };

const { RPC_URL, PRIVATE_KEY, CONTRACT } = process.env;
// The cache would hand a stale nonce to a transaction that closely follows another.
const provider = new ethers.JsonRpcProvider(RPC_URL, null, { cacheTimeout: -1 });
const me = new ethers.Wallet(PRIVATE_KEY, provider);
const terminal = createInterface(process.stdin, process.stdout);
const [role, opponent] = process.argv.slice(2);
const seat = ["first", "second"].indexOf(role);
if (seat < 0) throw new Error("Unknown role");

const factory = ethers.ContractFactory.fromSolidity(artifact, me);
const game = CONTRACT
  ? factory.attach(CONTRACT)
  : await factory.deploy([me, opponent], await rules());
await game.deploymentTransaction()?.wait();
console.log(`Contract: ${game.target}`);

while (true) {
  // The board comes first: an older winner could make a finished game look like our turn.
  const board = await game.board();
  const moves = board.filter(Boolean).length;
  if (moves === 9 || (await game.winner()) !== 0n) break;
  if (moves % 2 === seat) {
    console.log(board.join(" "));
    const cell = await terminal.question("Cell? ");
    try {
      await (await game.move(cell)).wait();
    } catch (error) {
      console.log(error.shortMessage ?? error.message);
    }
  }
  await sleep(100);
}
console.log(`Winner: ${await game.winner()}`);
terminal.close();

/** @returns {Promise<ethers.BaseContract>} A newly deployed library. */
async function rules() {
  return (await ethers.ContractFactory.fromSolidity(library, me).deploy()).waitForDeployment();
}
