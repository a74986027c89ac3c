// What the player entered, kept in the browser over a reload.

/** What the controls of a form hold. */
export type Draft = string | Draft[];

/** A use of a calculator. It may hold the only copy of a secret, so none is ever replaced. */
export interface Note {
  title: string;
  inputs: { name: string; type: string; draft: Draft }[];
  outputs: { type: string; draft: Draft }[];
  /** The contract that its result was sent to. */
  sentTo?: string;
}

/** The format's version is part of each key. */
const PREFIX = "prisma/1/";

export class Memory {
  readonly #scope: string;

  constructor(...scope: string[]) {
    this.#scope = `${PREFIX}${scope.join("/").toLowerCase()}/`;
  }

  read<T>(key: string): T | undefined {
    try {
      return JSON.parse(localStorage.getItem(this.#scope + key) ?? "") as T;
    } catch {
      return undefined;
    }
  }

  /** Tells whether the browser kept it. */
  write(key: string, value: unknown): boolean {
    try {
      localStorage.setItem(this.#scope + key, JSON.stringify(value));
      return true;
    } catch {
      return false;
    }
  }

  notes(): Note[] {
    return this.read<Note[]>("notes") ?? [];
  }
}
