// What the errors of nodes and wallets mean. They agree on few codes, so this also reads their words.

import { type Abi, type Hex, decodeErrorResult } from "viem";
import { type AnyError } from "./types.js";

const PANICS: Record<string, string> = {
  1: "an assertion failed",
  17: "a number overflowed",
  18: "a division by zero",
  49: "a pop from an empty list",
  50: "an index is out of bounds",
};

const NO_FUNDS = /insufficient.?(funds|balance)|out.?of.?funds|exceeds.*balance|enough funds/i;
const BUSY = /rate.?limit|too many requests|request limit|compute units|ECONNREFUSED/i;
const AWAY = /timed? ?out|fetch|network|socket|connect|ECONN|gateway|HttpRequestError/i;
const HALTED =
  /out of gas|gas required exceeds|invalid.?(opcode|jump|operation)|stack (underflow|limit)|code size|evm error|vm execution error/i;
const UNSUPPORTED =
  /not supported|unsupported|not (allowed|whitelisted)|api key|unauthori[sz]ed|method not found|ChainMismatch/i;
/** A pool will never take the transaction. */
export const HOPELESS =
  /insufficient funds|intrinsic gas|block gas limit|gas limit too high|configured cap|oversized|initcode size|invalid (sender|chain)|type not supported/i;
export const TOO_CHEAP = /underpriced|base ?fee|(fee|price).?too.?low|below minimum|tip cap/i;
export const ALREADY_SENT = /already|known transaction|nonce too low/i;

/** The contract refused a message. */
export class Refusal<Cause extends AnyError = AnyError> extends Error {
  override name = "Refusal";
  /** The decoded revert data, if there is any. */
  readonly error: Cause | undefined;

  constructor(message: string, error?: Cause) {
    super(message);
    this.error = error;
  }
}

/** How a contract was created could not be found out. */
export class Unverified extends Error {
  override name = "Unverified";
}

/** A node or a wallet gave no result. Whatever is not known to last is taken to pass. */
export class Fault extends Error {
  override name = "Fault";
  /** "busy" is a request that was turned away unread. */
  readonly kind: "busy" | "away" | "unclear" | "lasting";
  /** The revert data, if the code that was run reverted. */
  revert: Hex | undefined;
  /** The milliseconds that the node wants to be left alone. */
  retryAfter = 0;

  constructor(kind: Fault["kind"], message: string, cause?: unknown) {
    super(message, { cause });
    this.kind = kind;
  }
}

export function toJson(value: unknown): string {
  return JSON.stringify(value, (_, part: unknown) => (typeof part === "bigint" ? `${part}` : part));
}

/** An error's cause in plain words. */
export function explain(error: unknown): string {
  const isWrapper = !(error instanceof Error) || "code" in error || "shortMessage" in error;
  return (isWrapper ? faultOf(error) : error).message;
}

export function faultOf(error: unknown): Fault {
  if (error instanceof Fault) return error;
  const layers = layersOf(error);
  const words = layers.map(({ name, said }) => `${name} ${said}`).join("\n");
  const has = (...codes: number[]): boolean => layers.some(({ code }) => codes.includes(code));
  const fault = (kind: Fault["kind"], message?: string): Fault => {
    const innermost = layers.filter(({ said }) => said).at(-1)?.said ?? String(error);
    // The path of a node's URL often holds a key.
    return new Fault(
      kind,
      (message ?? innermost).replace(/(\/\/)(\S*@)?([^/\s?]+)\S*/g, "$1$3"),
      error,
    );
  };
  if (has(4001)) return fault("lasting", "the request was rejected in the wallet");
  if (has(3) || /revert/i.test(words) || layers.some(({ data }) => /^revert/i.test(data))) {
    const bytes = layers.flatMap(({ data }) => /(?:^| )(0x[0-9a-f]{8,})$/i.exec(data)?.[1] ?? []);
    return Object.assign(fault("lasting"), { revert: bytes[0] ?? "0x" });
  }
  if (NO_FUNDS.test(words)) {
    return fault("lasting", "the account has insufficient funds for this and its gas");
  }
  if (has(429) || BUSY.test(words)) {
    const seconds = Math.max(...layers.map(({ retryAfter }) => retryAfter));
    const busy = fault("busy", has(429) ? "too many requests" : undefined);
    return Object.assign(busy, { retryAfter: Math.min(seconds, 60) * 1000 });
  }
  const lasting = [HALTED, UNSUPPORTED, HOPELESS, TOO_CHEAP, ALREADY_SENT];
  if (has(401, 403, 404, 4100, 4200, 4901, -32601) || lasting.some((it) => it.test(words))) {
    return fault("lasting");
  }
  return fault(!has(400, 413) && (has(4900) || AWAY.test(words)) ? "away" : "unclear");
}

export function decodeRefusal(data: Hex, abi: Abi): Refusal {
  if (data === "0x") return new Refusal("the contract gave no reason");
  try {
    const { errorName, args = [] } = decodeErrorResult({ abi, data });
    const fields = args.map((arg) => (arg instanceof Object ? toJson(arg) : arg));
    const known = errorName === "Panic" ? PANICS[String(args[0])] : undefined;
    const reason = errorName === "Error" ? String(args[0]) : `${errorName}(${fields.join(", ")})`;
    return new Refusal(known ?? reason, { errorName, args });
  } catch {
    return new Refusal(`unknown error ${data}`);
  }
}

/** For `catch`: makes a revert a `Refusal`. */
export function refusing(abi: Abi): (error: unknown) => never {
  return (error) => {
    throw error instanceof Fault && error.revert ? decodeRefusal(error.revert, abi) : error;
  };
}

interface Layer {
  name: string;
  said: string;
  /** Of JSON-RPC, EIP-1193 or HTTP. */
  code: number;
  data: string;
  retryAfter: number;
}

/** viem, wallets and nodes each wrap an error in one of their own. The outermost comes first. */
function layersOf(error: unknown): Layer[] {
  const [wrapped, layers] = [[error], [] as Layer[]];
  while (layers.length < Math.min(wrapped.length, 32)) {
    const it = Object(wrapped[layers.length]);
    const status = it.status ?? it.httpStatus;
    layers.push({
      name: String(it.name),
      // viem's full message repeats the request.
      said: String(it.shortMessage ? (it.details ?? it.shortMessage) : (it.message ?? "")),
      code: Number(status ?? it.code),
      data: typeof it.data === "string" ? it.data : "",
      retryAfter: Number(it.headers?.get?.("Retry-After")) || 0,
    });
    const inner = [it.data, it.cause, it.originalError, it.error];
    wrapped.push(...inner.filter((part) => part && typeof part === "object"));
  }
  return layers;
}
