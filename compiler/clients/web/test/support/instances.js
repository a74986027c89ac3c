// What the tests of instances and channels share.

import { encodeFunctionData, toHex } from "viem";
import { carol } from "./stage.js";

const DRIVER = toHex(0xd0d0, { size: 20 });

/** Starts so many instances of `games.rs` that end at once. The node must have no gas limit. */
export async function startEnded({ send }, contract, abi, count) {
  const call = encodeFunctionData({ abi, functionName: "countDown", args: [0] });
  const code = [
    `0x63${call.slice(2, 10)}60e01b600052`, // mstore(0, selector)
    `61${toHex(count, { size: 2 }).slice(2)}5b`, // left = count; do {
    `6000600060246000600073${contract.slice(2)}5af150`, // call(gas, contract, 0, 0, 36, 0, 0)
    "6001900380600e57", // } while --left
  ];
  await send("anvil_setCode", DRIVER, code.join(""));
  const gas = toHex(100_000 + 5000 * count);
  await send("eth_sendTransactionSync", { from: carol.address, to: DRIVER, gas });
}

/** Counts the requests that pass `intercept`, their probes, and those with over a hundred. */
export function counting() {
  const counts = {
    reset: () => Object.assign(counts, { requests: 0, probes: 0, large: 0 }),
    intercept(call, next) {
      const isProbing = call.method === "eth_call" && call.params[2];
      const probes = isProbing ? (call.params[0].data.length - 66) / 72 : 0;
      counts.requests++;
      counts.probes += probes;
      counts.large += probes > 100;
      return next(call);
    },
  };
  return counts.reset();
}

/** A log with each player's signature, for the first entry into a channel. */
export async function signed(players, verifyingContract, instance, log) {
  const typed = {
    domain: { chainId: 31337, verifyingContract },
    types: {
      Log: [
        { name: "instance", type: "uint64" },
        { name: "entry", type: "uint64" },
        { name: "messages", type: "bytes" },
      ],
    },
    primaryType: "Log",
    message: { instance, entry: 1n, messages: log },
  };
  return { log, signatures: await Promise.all(players.map((it) => it.signTypedData(typed))) };
}

export async function wait({ send }, seconds) {
  await send("evm_increaseTime", seconds);
  await send("evm_mine");
}
