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

/** What the browser refused to keep lasts as long as the page. */
const unkept = new Map<string, string>();

export class Memory {
  readonly #scope: string;

  constructor(...scope: string[]) {
    this.#scope = `${PREFIX}${scope.join("/").toLowerCase()}/`;
  }

  read<T>(key: string): T | undefined {
    const path = this.#scope + key;
    try {
      return JSON.parse(unkept.get(path) ?? localStorage.getItem(path) ?? "") as T;
    } catch {
      return undefined;
    }
  }

  /** Tells whether the browser kept it. */
  write(key: string, value: unknown): boolean {
    const [path, text] = [this.#scope + key, JSON.stringify(value)];
    try {
      localStorage.setItem(path, text);
      unkept.delete(path);
      return true;
    } catch {
      unkept.set(path, text);
      return false;
    }
  }

  /** Those of this scope, and of all scopes within it. */
  keys(): string[] {
    const paths = new Set(unkept.keys());
    try {
      for (const path of Object.keys(localStorage)) paths.add(path);
    } catch {
      // The browser keeps nothing for this site.
    }
    const own = [...paths].filter((path) => path.startsWith(this.#scope));
    return own.map((path) => path.slice(this.#scope.length));
  }
}
