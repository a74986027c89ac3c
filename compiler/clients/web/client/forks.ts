// Whether a chain can run a contract's code. A deployment can succeed on a chain that is too old
// for the rest of the code, which then holds its Ether for ever.

import { type Hex, hexToBytes, toHex } from "viem";
import { type Pin } from "./types.js";
import { type Block, type Network } from "./network.js";

/** Those before these have none of the novelties. */
const FORKS = ["paris", "shanghai", "cancun", "prague", "osaka", "amsterdam"];

/** What each fork added to the EVM. Chains do not name their fork, so the first of these is tried. */
const NOVELTIES = {
  shanghai: [0x5f], // PUSH0
  cancun: [0x5c, 0x5d, 0x5e], // TLOAD, TSTORE and MCOPY
  osaka: [0x1e], // CLZ
};

/** Fails, and names the fork to compile for, if the pin uses an instruction that the chain lacks. */
export async function checkFork({ rpc }: Network, pin: Pin, head: Block): Promise<void> {
  const used = new Set([pin.creation, pin.deployed].flatMap(instructionsOf));
  for (const [fork, opcodes] of Object.entries(NOVELTIES)) {
    const isNeeded = FORKS.indexOf(fork) <= FORKS.indexOf(pin.fork);
    if (!isNeeded || !opcodes.some((opcode) => used.has(opcode))) continue;
    // It runs in a creation of its own, so that a failure is a result, unlike a fault of the node.
    const data = `0x626000${opcodes[0]?.toString(16)}6000526003601d6000f0151560005260206000f3`;
    if (Number(await rpc.ask<Hex>("eth_call", { data }, toHex(head.number))) === 1) continue;
    const suitable = head.baseFee === undefined ? "berlin" : FORKS[FORKS.indexOf(fork) - 1];
    throw new Error(
      `the contract is compiled for ${pin.fork}, and this chain is older: ` +
        `write #[prisma::dapp(fork = "${suitable}")], or give prismac --fork ${suitable}`,
    );
  }
}

function instructionsOf(code: string): number[] {
  const [bytes, opcodes] = [hexToBytes(code as Hex), [] as number[]];
  for (let at = 0; at < bytes.length; at++) {
    const opcode = bytes[at] ?? 0;
    opcodes.push(opcode);
    if (opcode >= 0x60 && opcode <= 0x7f) at += opcode - 0x5f;
  }
  return opcodes;
}
