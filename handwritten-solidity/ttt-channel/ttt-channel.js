// One player of TicTacToe in a state channel: `first OPPONENT` deploys and listens, and
// `second OPPONENT PORT` attaches and connects.
import { ask, cast, ethers, join, me, meet, pause, provider, saved, send, sendAt } from "#party";

/** @typedef {{ board: number[], moves: number, winner: number }} Game */
/** @typedef {{ game: Game, signatures: string[] }} Signed */

/** How many seconds a player waits for a message. It leaves time to answer a dispute. */
const PATIENCE = 600;

const { seat, args } = cast("first", "second");
const [opponent, port] = args;
const channel = await join("TicTacToeChannel", (factory) => factory.deploy([me, opponent]));
const { chainId } = await provider.getNetwork();
// The newest state that both have signed. A restarted player disputes with it.
const signed = saved(channel, playOffChain);
await settle(await signed.get());
await playOnChain();
signed.forget();

/**
 * Plays until the game is over, or a player quits, cheats or falls silent.
 * @returns {Promise<Signed>} The newest state that both players have signed.
 */
async function playOffChain() {
  const peer = await meet(port, PATIENCE);
  let newest = { game: { board: Array(9).fill(0), moves: 0, winner: 0 }, signatures: [] };
  try {
    while (!isOver(newest.game)) newest = signed.set(await exchange(newest.game, peer));
  } catch (error) {
    console.log(`Leaving the channel: ${error.message}`);
  }
  peer.close();
  return newest;
}

/**
 * One move. The mover signs first, and the opponent signs only what it has checked.
 * @param {Game} before
 * @param {import("#party").Peer} peer
 * @returns {Promise<Signed>}
 */
async function exchange(before, peer) {
  const isMover = before.moves % 2 === seat;
  const offer = isMover ? { cell: await choose(before) } : await peer.hear();
  const game = play(before, offer.cell);
  const mine = await me.signMessage(hash(game));
  if (isMover) peer.tell({ cell: offer.cell, signature: mine });
  const theirs = (isMover ? await peer.hear() : offer).signature;
  const signer = ethers.verifyMessage(hash(game), theirs);
  if (signer !== ethers.getAddress(opponent)) throw new Error("wrong signature");
  if (!isMover) peer.tell({ cell: offer.cell, signature: mine });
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
  await sendAt((await channel.deadline()) + 1n, () => channel.resume());
}

/** @returns {Promise<void>} */
async function playOnChain() {
  let game = await channel.game();
  while (!isOver(game)) {
    if (Number(game.moves) % 2 === seat) await send(channel.move(await choose(game)));
    await pause();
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
  return Number(await ask("Cell? (An illegal one leaves the channel.)", /^\d$/));
}
