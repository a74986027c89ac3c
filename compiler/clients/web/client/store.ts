// The store that a party has if it is given none: files under Node, the local storage in a browser.

import { type Store } from "./types.js";

/** What the host may offer. Nothing is imported, so that one module serves everywhere. */
interface Host {
  process?: {
    platform: string;
    env: Record<string, string | undefined>;
    getBuiltinModule?(name: string): unknown;
  };
  localStorage?: {
    getItem(key: string): string | null;
    setItem(key: string, text: string): void;
    removeItem(key: string): void;
  };
}

interface Files {
  existsSync(path: string): boolean;
  readdirSync(path: string): string[];
  readFileSync(path: string, encoding: "utf8"): string;
  mkdirSync(path: string, options: { recursive: true; mode: number }): void;
  writeFileSync(path: string, text: string, options: { mode: number; flush: true }): void;
  renameSync(from: string, to: string): void;
  rmSync(path: string, options: { force: true }): void;
  openSync(path: string, flags: "r"): number;
  fsyncSync(file: number): void;
  closeSync(file: number): void;
}

let usualStore: Store | undefined;

export function defaultStore(): Store {
  return (usualStore ??= folderStore() ?? browserStore() ?? noStore());
}

function folderStore(): Store | undefined {
  const { process } = globalThis as unknown as Host;
  const files = process?.getBuiltinModule?.("node:fs") as Files | undefined;
  if (!process || !files) return undefined;
  const { env, platform } = process;
  const home = (process.getBuiltinModule?.("node:os") as { homedir(): string }).homedir();
  const usual = { win32: env["LOCALAPPDATA"], darwin: `${home}/Library/Application Support` }[
    platform
  ];
  const state = usual ?? (env["XDG_STATE_HOME"] || `${home}/.local/state`);
  const folder = `${env["PRISMA_STATE"] || `${state}/prisma`}/typescript`;
  const path = (key: string): string => `${folder}/${key.replaceAll("/", "+")}.json`;
  return {
    keys: () =>
      (files.existsSync(folder) ? files.readdirSync(folder) : []).flatMap(
        (name) => /^(.*)\.json$/.exec(name)?.[1]?.replaceAll("+", "/") ?? [],
      ),
    get(key) {
      try {
        return files.readFileSync(path(key), "utf8");
      } catch (error) {
        if (Object(error).code === "ENOENT") return undefined;
        throw error;
      }
    },
    set(key, text) {
      const draft = `${path(key)}.${Math.random()}`;
      files.mkdirSync(folder, { recursive: true, mode: 0o700 });
      files.writeFileSync(draft, text, { mode: 0o600, flush: true });
      files.renameSync(draft, path(key));
      if (platform === "win32") return;
      const entries = files.openSync(folder, "r");
      files.fsyncSync(entries);
      files.closeSync(entries);
    },
    delete: (key) => files.rmSync(path(key), { force: true }),
  };
}

function browserStore(): Store | undefined {
  try {
    const { localStorage } = globalThis as unknown as Host;
    return (
      localStorage && {
        keys: () => Object.keys(localStorage),
        get: (key) => localStorage.getItem(key) ?? undefined,
        set: (key, text) => localStorage.setItem(key, text),
        delete: (key) => localStorage.removeItem(key),
      }
    );
  } catch {
    // The browser denies it to this site.
    return undefined;
  }
}

/** A contract can still be read. */
function noStore(): Store {
  return Object.assign(new Map<string, string>(), {
    set() {
      throw new Error("there is neither a file system nor local storage, so give a `store`");
    },
  });
}
