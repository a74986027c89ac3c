// One player of TicTacToe in a state channel: `first OPPONENT` deploys and listens, and
// `second OPPONENT PORT` attaches and connects. Messages are lines of JSON over TCP.
import { once } from "node:events";
import { existsSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { connect, createServer } from "node:net";
import { createInterface } from "node:readline/promises";
import { setTimeout as sleep } from "node:timers/promises";
import { ethers } from "ethers";
import artifact from "../artifacts/TicTacToeChannel.json" with { type: "json" };

/** @typedef {{ board: number[], moves: number, winner: number }} Game */
/** @typedef {{ game: Game, signatures: string[] }} Signed */

/** How long a player waits for a message. It leaves time to answer a dispute. */
const PATIENCE_MS = 600_000;

const { RPC_URL, PRIVATE_KEY, CONTRACT, HOST = "127.0.0.1" } = process.env;
// The cache would hand a stale nonce to a transaction that closely follows another.
const provider = new ethers.JsonRpcProvider(RPC_URL, null, { cacheTimeout: -1 });
const me = new ethers.Wallet(PRIVATE_KEY, provider);
const terminal = createInterface(process.stdin, process.stdout);
const [role, opponent, port] = process.argv.slice(2);
const seat = ["first", "second"].indexOf(role);
if (seat < 0) throw new Error("Unknown role");

const factory = ethers.ContractFactory.fromSolidity(artifact, me);
const channel = CONTRACT ? factory.attach(CONTRACT) : await factory.deploy([me, opponent]);
await channel.deploymentTransaction()?.wait();
console.log(`Contract: ${channel.target}`);

const { chainId } = await provider.getNetwork();
// The newest state that both have signed is kept in a file. A restarted player disputes with it.
const file = `${channel.target}-${me.address}.json`;
await settle(existsSync(file) ? JSON.parse(readFileSync(file, "utf8")) : await playOffChain());
await playOnChain();
rmSync(file, { force: true });
terminal.close();

/**
 * Plays until the game is over, or a player quits, cheats or falls silent.
 * @returns {Promise<Signed>} The newest state that both players have signed.
 */
async function playOffChain() {
  const socket = seat === 0 ? await accept() : connect(port, HOST);
  socket.setTimeout(PATIENCE_MS, () => socket.destroy(new Error("the opponent is silent")));
  // A write to an opponent who has just left must not keep this player from the dispute.
  socket.on("error", (error) => console.log(error.message));
  const inbox = createInterface(socket)[Symbol.asyncIterator]();
  let newest = { game: { board: Array(9).fill(0), moves: 0, winner: 0 }, signatures: [] };
  try {
    while (!isOver(newest.game)) {
      newest = await exchange(newest.game, socket, inbox);
      writeFileSync(file, JSON.stringify(newest), { mode: 0o600 });
    }
  } catch (error) {
    console.log(`Leaving the channel: ${error.message}`);
  }
  socket.destroySoon();
  return newest;
}

/** @returns {Promise<import("node:net").Socket>} */
async function accept() {
  const server = createServer().listen(0, HOST, () =>
    console.log(`Port: ${server.address().port}`),
  );
  const [socket] = await once(server, "connection");
  server.close();
  return socket;
}

/**
 * One move. The mover signs first, and the opponent signs only what it has checked.
 * @param {Game} before
 * @param {import("node:net").Socket} socket
 * @param {AsyncIterator<string>} inbox
 * @returns {Promise<Signed>}
 */
async function exchange(before, socket, inbox) {
  /** @type {() => Promise<{ cell: number, signature: string }>} */
  const hear = async () => {
    const { done, value } = await inbox.next();
    if (done) throw new Error("the opponent has left");
    return JSON.parse(value);
  };
  const isMover = before.moves % 2 === seat;
  const offer = isMover ? { cell: await choose(before) } : await hear();
  const game = play(before, offer.cell);
  const mine = await me.signMessage(hash(game));
  const message = `${JSON.stringify({ cell: offer.cell, signature: mine })}\n`;
  if (isMover) socket.write(message);
  const theirs = (isMover ? await hear() : offer).signature;
  const signer = ethers.verifyMessage(hash(game), theirs);
  if (signer !== ethers.getAddress(opponent)) throw new Error("wrong signature");
  if (!isMover) socket.write(message);
  return { game, signatures: seat === 0 ? [mine, theirs] : [theirs, mine] };
}

/**
 * Disputes, posts the state if the contract has an older one, and waits out the timeout.
 * @param {Signed} newest
 * @returns {Promise<void>}
 */
async function settle({ game, signatures }) {
  while ((await channel.deadline()) === 0n) await send(channel.dispute());
  if (game.moves > (await channel.game()).moves) {
    await send(channel.post(game, signatures.map(ethers.Signature.from)));
  }
  const deadline = await channel.deadline();
  while ((await provider.getBlock("latest")).timestamp <= deadline) await sleep(100);
  await send(channel.resume());
}

/** @returns {Promise<void>} */
async function playOnChain() {
  let game = await channel.game();
  while (!isOver(game)) {
    if (Number(game.moves) % 2 === seat) await send(channel.move(await choose(game)));
    await sleep(100);
    game = await channel.game();
  }
  console.log(`Winner: ${game.winner}`);
}

/**
 * The contract's rules, for moves off chain.
 * @param {Game} game
 * @param {number} cell
 * @returns {Game}
 */
function play(game, cell) {
  if (!Number.isInteger(cell) || game.board[cell] !== 0) throw new Error("illegal move");
  const mark = (game.moves % 2) + 1;
  const board = game.board.with(cell, mark);
  const [row, column] = [cell - (cell % 3), cell % 3];
  /** @type {(first: number, step: number) => boolean} */
  const line = (first, step) => [0, 1, 2].every((i) => board[first + i * step] === mark);
  const wins = line(row, 1) || line(column, 3) || line(0, 4) || line(2, 2);
  return { board, moves: game.moves + 1, winner: wins ? mark : 0 };
}

/**
 * @param {Game} game
 * @returns {boolean}
 */
function isOver(game) {
  return game.moves >= 9 || game.winner > 0;
}

/**
 * @param {Game} game
 * @returns {Uint8Array} What the players sign. It holds in this channel only.
 */
function hash({ board, moves, winner }) {
  const types = ["uint256", "address", "uint8[9]", "uint8", "uint8"];
  const values = [chainId, channel.target, board, moves, winner];
  return ethers.getBytes(ethers.keccak256(ethers.AbiCoder.defaultAbiCoder().encode(types, values)));
}

/**
 * @param {Game} game
 * @returns {Promise<number>}
 */
async function choose(game) {
  console.log(game.board.join(" "));
  const answer = await terminal.question("Cell? (An illegal one leaves the channel.) ");
  return /^\d$/.test(answer) ? Number(answer) : choose(game);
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
