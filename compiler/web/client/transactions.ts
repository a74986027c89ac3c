// Trying and sending messages, and making sense of refusals.

import {
  type Abi,
  type Address,
  type Hex,
  type TransactionReceipt,
  decodeErrorResult,
  isHex,
  toHex,
} from "viem";
import { type Clients, type AnyError } from "./types.js";

const RECEIPT_TIMEOUT_MS = 15 * 60_000;
const MOST_GAS = 1n << 24n;

const PANICS: Record<string, string> = {
  1: "an assertion failed",
  17: "a number overflowed",
  18: "a division by zero",
  49: "a pop from an empty list",
  50: "an index is out of bounds",
};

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

export function toJson(value: unknown): string {
  return JSON.stringify(value, (_, part: unknown) => (typeof part === "bigint" ? `${part}` : part));
}

export function request<T>(clients: Clients, method: string, ...params: unknown[]): Promise<T> {
  return clients.publicClient.request({ method, params } as never) as Promise<T>;
}

export async function accountOf({ walletClient }: Clients): Promise<Address | undefined> {
  return walletClient?.account?.address ?? (await walletClient?.getAddresses())?.[0];
}

/** Nodes and wallets wrap a revert in errors of their own, each in another way. */
function refusalIn(error: unknown, abi: Abi): Refusal | undefined {
  let reverted = false;
  const wrapped: unknown[] = [error];
  for (let seen = 0; seen < Math.min(wrapped.length, 32); seen++) {
    const { code, message, data, cause, originalError } = Object(wrapped[seen]);
    reverted ||= code === 3 || /revert/i.test(String(message));
    const bytes = /^(?:Reverted )?(0x[0-9a-f]{8,})$/i.exec(String(data))?.[1];
    if (reverted && isHex(bytes)) return decodeRefusal(bytes, abi);
    wrapped.push(...[data, cause, originalError].filter((inner) => inner instanceof Object));
  }
  return reverted ? new Refusal("the contract gave no reason") : undefined;
}

function decodeRefusal(data: Hex, abi: Abi): Refusal {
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

export async function call(clients: Clients, abi: Abi, ...params: unknown[]): Promise<Hex> {
  try {
    return await request(clients, "eth_call", ...params);
  } catch (error) {
    throw refusalIn(error, abi) ?? error;
  }
}

/** Tries, sends, and waits for the receipt. */
export async function send(
  clients: Clients,
  abi: Abi,
  message: { to?: Address; data: Hex; value: bigint },
): Promise<TransactionReceipt> {
  const [from, { walletClient, publicClient }] = [await accountOf(clients), clients];
  if (!from || !walletClient) throw new Error("sending needs a walletClient with an account");
  const attempt = { ...message, from, value: toHex(message.value) };
  await call(clients, abi, attempt, "latest");
  const estimate = await request<Hex>(clients, "eth_estimateGas", attempt).then(BigInt, (error) => {
    throw refusalIn(error, abi) ?? error;
  });
  // In its own block, a step may change a slot that the estimate found unchanged.
  const generous = estimate + estimate / 4n + 30_000n;
  const gas = generous > MOST_GAS && estimate <= MOST_GAS ? MOST_GAS : generous;
  const sender = { account: walletClient.account ?? from, chain: walletClient.chain ?? null };
  const hash = await walletClient.sendTransaction({ ...message, ...sender, gas } as never);
  let replaced = false;
  const receipt = (await publicClient.waitForTransactionReceipt({
    hash,
    timeout: RECEIPT_TIMEOUT_MS,
    onReplaced: ({ reason }) => (replaced = reason !== "repriced"),
  })) as TransactionReceipt;
  if (replaced) throw new Error(`the wallet replaced transaction ${hash} with another`);
  if (receipt.status === "success") return receipt;
  // A receipt holds no reason, but another try usually has the same.
  await call(clients, abi, attempt, toHex(receipt.blockNumber));
  throw new Refusal(`transaction ${receipt.transactionHash} reverted`);
}
