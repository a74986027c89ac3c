// What the tests share: prismac, a node on loopback, and viem's clients.

import { execFileSync } from "node:child_process";
import { randomUUID } from "node:crypto";
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join, resolve } from "node:path";
import { after } from "node:test";
import { pathToFileURL } from "node:url";
import { transformSync } from "esbuild";
import { createPublicClient, createWalletClient, custom, http } from "viem";
import { mnemonicToAccount } from "viem/accounts";
import { foundry } from "viem/chains";
import { Program } from "../../../../../handwritten-solidity/test/support/program.js";

export { Program };
export const ROOT = join(import.meta.dirname, "../../../../..");
/** Only a hung test gets this far, however busy the machine is. */
export const SLOW = { timeout: 300_000 };

export const PROGRAMS = {
  guessing: join(ROOT, "compiler/clients/runtime/tests/client/released/guessing.rs"),
  tutorial: join(ROOT, "compiler/clients/runtime/tests/client/manual/tutorial.rs"),
  kinds: join(import.meta.dirname, "../programs/kinds.rs"),
  games: join(import.meta.dirname, "../programs/games.rs"),
  nim: join(import.meta.dirname, "../programs/nim.rs"),
  sealed: join(import.meta.dirname, "../programs/sealed.rs"),
};

/** anvil's first accounts. */
export const [alice, bob, carol] = [0, 1, 2].map((addressIndex) =>
  mnemonicToAccount(`${"test ".repeat(11)}junk`, { addressIndex }),
);

// Inside the checkout, where generated modules find viem.
mkdirSync(join(ROOT, "target"), { recursive: true });
export const folder = mkdtempSync(join(ROOT, "target/web-"));
after(() => rmSync(folder, { recursive: true }));
process.env.PRISMA_STATE = join(folder, "state");

/** A binary that `cargo test` has built. */
export function built(name) {
  return resolve(ROOT, process.env.CARGO_TARGET_DIR ?? "target", "debug", name);
}

/** The package's own command is a wrapper, whose process would outlive a kill. */
export function foundryTool(name) {
  const platform = `${process.platform}-${process.arch.replace("x64", "amd64")}`;
  const binary = process.platform === "win32" ? `${name}.exe` : name;
  return createRequire(import.meta.url).resolve(`@foundry-rs/${name}-${platform}/bin/${binary}`);
}

export function prismac(...args) {
  return execFileSync(built("prismac"), args, { encoding: "utf8", stdio: "pipe" });
}

export function generated(name) {
  return import(moduleUrl(PROGRAMS[name] ?? join(import.meta.dirname, `../programs/${name}.rs`)));
}

/** Writes the TypeScript module of a file, as JavaScript. */
export function moduleUrl(program, ...options) {
  const source = prismac("build", program, "--emit", "typescript", ...options);
  const file = join(folder, `${randomUUID()}.mjs`);
  writeFileSync(file, transformSync(source, { loader: "ts" }).code);
  return pathToFileURL(file).href;
}

/** A node for one test. `clients(account, intercept)` may put a function before each request. */
export async function node(t, ...options) {
  const anvil = new Program(foundryTool("anvil"), [
    "--host",
    "127.0.0.1",
    "--port",
    "0",
    ...options,
  ]);
  t.after(() => anvil.kill());
  const url = `http://${(await anvil.expect(/Listening on (\S+)\n/))[1]}`;
  const { request } = http(url, { retryCount: 0 })({});
  const clients = (account, intercept = (call, next) => next(call)) => {
    const transport = custom({ request: (call) => intercept(call, request) }, { retryCount: 0 });
    const settings = { chain: foundry, transport, pollingInterval: 50 };
    const walletClient = account && createWalletClient({ ...settings, account });
    return { publicClient: createPublicClient(settings), walletClient };
  };
  return { url, clients, send: (method, ...params) => request({ method, params }) };
}
