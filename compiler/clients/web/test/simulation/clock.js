// Simulated time and seeded chance.

import { setImmediate } from "node:timers/promises";

export const START = Date.UTC(2027, 0);

/** Runs `task` with timers that fire at once, in their order. It must wait for nothing else. */
export async function inSimulatedTime(task, mostSeconds) {
  const real = [globalThis.setTimeout, globalThis.clearTimeout, Date.now];
  const timers = new Set();
  let [now, outcome] = [START, undefined];
  globalThis.setTimeout = (action, delay = 0) => {
    const timer = { action, time: now + delay };
    timers.add(timer);
    return timer;
  };
  globalThis.clearTimeout = (timer) => timers.delete(timer);
  Date.now = () => now;
  try {
    const done = task();
    done.finally(() => (outcome = done)).catch(() => {});
    for (await setImmediate(); !outcome; await setImmediate()) {
      const next = [...timers].reduce((first, timer) => (timer.time < first.time ? timer : first));
      timers.delete(next);
      now = next.time;
      if (now - START > mostSeconds * 1000) throw new Error("the game does not end");
      next.action();
    }
    return await outcome;
  } finally {
    [globalThis.setTimeout, globalThis.clearTimeout, Date.now] = real;
  }
}

export function sleep(milliseconds) {
  return new Promise((resolve) => setTimeout(resolve, milliseconds));
}

export class Random {
  #state;

  constructor(seed) {
    this.#state = seed;
  }

  /** From 0 up to 1, by SplitMix32. */
  next() {
    let bits = (this.#state = (this.#state + 0x9e3779b9) | 0);
    bits = Math.imul(bits ^ (bits >>> 16), 0x21f0aaad);
    bits = Math.imul(bits ^ (bits >>> 15), 0x735a2d97);
    return ((bits ^ (bits >>> 15)) >>> 0) / 2 ** 32;
  }

  happens(chance) {
    return this.next() < chance;
  }

  below(limit) {
    return Math.floor(this.next() * limit);
  }

  pick(choices) {
    return choices[this.below(choices.length)];
  }
}
