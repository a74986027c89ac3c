// Requests to a node that errs, hangs and limits their rate.

import { type Hex, keccak256, toHex } from "viem";
import { type Clients, type RunOptions } from "./types.js";
import { Fault, faultOf } from "./errors.js";

const FIRST_TIMEOUT_MS = 5000;
const MAX_TIMEOUTS = 4;
const LONGEST_PAUSE_MS = 4000;
const REMINDER_MS = 60_000;
const TRIES = { busy: 8, away: 8, unclear: 3, lasting: 1 };

type Endpoint = (call: never) => Promise<unknown>;

/** Bytes that make a request differ from every other. MetaMask's cache overlooks a state override. */
export function unique(): Hex {
  return keccak256(toHex(`${Date.now()} ${Math.random()}`));
}

export class Rpc {
  readonly #node: Clients["publicClient"];
  readonly #options: RunOptions;
  /** When each thing was last said. */
  readonly #said = new Map<string, number>();
  /** What is wrong with each request or task that is being tried again. */
  readonly #troubles = new Map<object, string>();

  constructor(node: Clients["publicClient"], options: RunOptions) {
    this.#node = node;
    this.#options = options;
  }

  get problem(): string | undefined {
    return [...this.#troubles.values()][0];
  }

  /** Tries for some seconds, and then throws a `Fault`. */
  ask<T>(method: string, ...params: unknown[]): Promise<T> {
    return this.askOf(undefined, method, params);
  }

  /** For what a node may lack. Only a node that is out of reach is an error. */
  async maybe<T>(method: string, ...params: unknown[]): Promise<T | undefined> {
    try {
      return (await this.ask<T | null>(method, ...params)) ?? undefined;
    } catch (error) {
      if (error instanceof Fault && ["unclear", "lasting"].includes(error.kind)) return undefined;
      throw error;
    }
  }

  async askOf<T>(endpoint: Endpoint | undefined, method: string, params: unknown[]): Promise<T> {
    const self = {};
    try {
      for (let [tries, timeouts] = [1, 0]; ; tries++) {
        const [start, timeout] = [Date.now(), FIRST_TIMEOUT_MS * 2 ** timeouts];
        try {
          return await this.once<T>(method, params, timeout, endpoint);
        } catch (error) {
          if (!(error instanceof Fault)) throw error;
          if (Date.now() - start >= timeout) timeouts++;
          if (tries >= TRIES[error.kind] || timeouts === MAX_TIMEOUTS) throw error;
          if (tries >= 3 || timeouts > 0) this.#complain(self, error);
          await this.#backOff(tries, error);
        }
      }
    } finally {
      this.#troubles.delete(self);
    }
  }

  async once<T>(
    method: string,
    params: unknown[],
    timeout = FIRST_TIMEOUT_MS,
    endpoint: Endpoint = (call) => this.#node.request(call),
  ): Promise<T> {
    this.#options.signal?.throwIfAborted();
    let timer: ReturnType<typeof setTimeout> | undefined;
    const silence = new Promise<never>((_, reject) => {
      const fault = (): Fault => new Fault("away", `no answer in ${timeout / 1000} seconds`);
      timer = setTimeout(() => reject(fault()), timeout);
    });
    try {
      return (await Promise.race([endpoint({ method, params } as never), silence])) as T;
    } catch (error) {
      throw faultOf(error);
    } finally {
      clearTimeout(timer);
    }
  }

  /** Repeats `task` until it gives something, through all the faults that `isFatal` lets pass. */
  async until<T>(
    task: () => Promise<T | undefined>,
    isFatal = (fault: Fault): boolean => fault.kind === "lasting",
  ): Promise<T> {
    const self = {};
    try {
      for (let failures = 0; ;) {
        this.#options.signal?.throwIfAborted();
        try {
          const result = await task();
          if (result !== undefined) return result;
          this.#troubles.delete(self);
          failures = 0;
          await this.pause();
        } catch (error) {
          if (!(error instanceof Fault) || isFatal(error)) throw error;
          if (++failures >= 3 || error.kind !== "unclear") this.#complain(self, error);
          await this.#backOff(failures, error);
        }
      }
    } finally {
      this.#troubles.delete(self);
    }
  }

  /** Lasts for the polling interval, or until `event`. */
  pause(event?: Promise<unknown>): Promise<void> {
    return sleep(this.#options.pollingInterval ?? this.#node.pollingInterval, event);
  }

  /** Says something about a topic at most once a minute. */
  notice(text: string, topic = text): void {
    const now = Date.now();
    if (now - (this.#said.get(topic) ?? -Infinity) < REMINDER_MS) return;
    this.#said.set(topic, now);
    (this.#options.onNotice ?? console.warn)(text);
  }

  #complain(source: object, fault: Fault): void {
    const text = `The node is failing (${fault.message}). Still trying.`;
    this.#troubles.set(source, text);
    this.notice(text, "node");
  }

  #backOff(failures: number, fault: Fault): Promise<void> {
    return sleep(Math.max(Math.min(50 * 2 ** failures, LONGEST_PAUSE_MS), fault.retryAfter));
  }
}

function sleep(milliseconds: number, event?: Promise<unknown>): Promise<void> {
  return new Promise((resolve) => {
    const timer = setTimeout(resolve, milliseconds);
    void event?.then(() => resolve(clearTimeout(timer)));
  });
}
