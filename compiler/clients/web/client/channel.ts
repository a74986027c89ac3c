// A channel as the chain has it, and what `settle` takes. `docs/channels.md` has the protocol.

import {
  type AbiParameter,
  type Address,
  type Hex,
  concat,
  decodeAbiParameters,
  parseAbiParameter,
  parseSignature,
  signatureToCompactSignature,
} from "viem";
import { type Channel, type SignedLog, type Transition } from "./types.js";

/** `data` is what the probe of `settle` gave, and `moves` are the steps that a log can hold. */
export function channelOf(
  settle: Transition,
  data: Hex,
  time: bigint,
  moves: readonly Transition[],
): Channel {
  const parameters = settle.locals.map(({ type }): AbiParameter => parseAbiParameter(type));
  const [shown] = decodeAbiParameters(parameters, data);
  const [players, window, entry, applied, end] = shown as [Address[], ...(bigint | number)[]];
  const [appliedBytes, windowEnd] = [Number(applied), BigInt(end ?? 0)];
  // The contract counts bytes.
  const sizes = new Set(moves.map(({ inputs }) => packedSize(["uint8", ...inputs].join())));
  const [size = NaN] = sizes.size === 1 ? sizes : [];
  return {
    status: windowEnd === 0n ? "off chain" : time > windowEnd ? "on chain" : "disputed",
    players,
    window: BigInt(window ?? 0),
    windowEnd: windowEnd || undefined,
    entry: BigInt(entry ?? 0),
    appliedBytes,
    appliedMessages: appliedBytes && (appliedBytes / size || undefined),
  };
}

/**
 * Reads JSON with a `log` and its `signatures`, or the newest log that all have signed from a Rust
 * client's `channel-*.jsonl`. The rest of that file can hold secrets, and is left out.
 */
export function signedLog(text: string): SignedLog {
  const parse = (json: string): Record<string, unknown> => {
    try {
      return Object(JSON.parse(json));
    } catch {
      // The parser's message could quote a secret.
      throw new Error('a signed log is JSON with a "log", or the channel file of a Rust client');
    }
  };
  if (!/^{"version":\d+.*}\r?\n/.test(text)) return parse(text) as unknown as SignedLog;
  // A line without its end was cut short, and nothing rests on it.
  const [header, ...entries] = text.split("\n").slice(0, -1).map(parse);
  if (header?.version !== 1)
    throw new Error(`the channel file has the unknown format version ${header?.version}`);
  let [newest, pending]: [SignedLog, Hex?] = [{ log: "0x", signatures: [] }];
  for (const { signed, certified } of entries) {
    const proposal = (signed as [{ message: Hex; signatures: Hex[][] }] | undefined)?.[0];
    const pairs = proposal?.signatures ?? (certified as Hex[][] | undefined);
    pending = proposal?.message ?? pending;
    if (!pending || !pairs?.every(([r]) => Number(r) !== 0)) continue;
    newest = { log: concat([newest.log, pending]), signatures: pairs.map((pair) => concat(pair)) };
    pending = undefined;
  }
  return newest;
}

/** The arguments of `settle` after an instance's id. The log may come straight from a file. */
export function settleArguments(signed: SignedLog | undefined, dispute: boolean): unknown[] {
  if (signed === undefined && dispute) return ["0x", [], true];
  const { log, signatures } = Object(signed);
  if (!/^0x([0-9a-f]{2})*$/i.test(log) || !Array.isArray(signatures))
    throw new Error("a signed log needs a `log` in hex, and a list of `signatures`");
  const compact = signatures.map((signature: Hex, at) => {
    if (/^0x[0-9a-f]{128}$/i.test(signature))
      return [signature.slice(0, 66), `0x${signature.slice(66)}`];
    if (!/^0x[0-9a-f]{130}$/i.test(signature))
      throw new Error(`signature ${at + 1} of the log is not 64 or 65 bytes in hex`);
    const { r, yParityAndS } = signatureToCompactSignature(parseSignature(signature));
    return [r, yParityAndS];
  });
  return [log, compact, dispute];
}

/** The bytes that values of these types take in a log, or `NaN` if that depends on the values. */
function packedSize(types: string): number {
  const sizeOf = (parameter: AbiParameter): number => {
    const [, type, length] = /^(.*)\[(\d*)\]$/.exec(parameter.type) ?? [];
    if (type) return parseInt(length ?? "") * sizeOf({ ...parameter, type });
    if ("components" in parameter)
      return parameter.components.reduce((sum, part) => sum + sizeOf(part), 0);
    const [, word = "", number = ""] = /^(\D*)(\d*)$/.exec(parameter.type) ?? [];
    return { bool: 1, address: 20 }[word] ?? parseInt(number) / (word === "bytes" ? 1 : 8);
  };
  return sizeOf(parseAbiParameter(`(${types})` as string));
}
