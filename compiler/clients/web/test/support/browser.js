// Headless Chromium with a test wallet, on a page that is served from loopback.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { once } from "node:events";
import { existsSync, mkdtempSync, readFileSync } from "node:fs";
import { createServer } from "node:http";
import { basename, delimiter, extname, join } from "node:path";
import { chromium } from "playwright-core";
import { ROOT, folder, prismac } from "./stage.js";

const TYPES = { ".html": "text/html", ".js": "text/javascript", ".css": "text/css" };

function installed() {
  const names = ["chromium", "chromium-browser", "google-chrome"];
  const onPath = process.env.PATH.split(delimiter).flatMap((at) =>
    names.map((name) => join(at, name)),
  );
  return process.env.PRISMA_BROWSER ?? [...onPath, chromium.executablePath()].find(existsSync);
}

function install() {
  const run = (command, ...args) => execFileSync(command, args, { stdio: ["ignore", 2, 2] });
  if (process.getuid?.() === 0 && existsSync("/etc/debian_version")) {
    run("apt-get", "update", "-qq");
    run(
      "apt-get",
      "install",
      "-qq",
      "--yes",
      "--no-install-recommends",
      "chromium",
      "fonts-dejavu-core",
    );
  } else {
    run(process.execPath, join(ROOT, "node_modules/playwright-core/cli.js"), "install", "chromium");
  }
  return installed();
}

export function launch() {
  return chromium.launch({ executablePath: installed() ?? install() });
}

/** Gives the address of the program's page. */
export async function serve(t, program, ...options) {
  const site = mkdtempSync(join(folder, "site-"));
  prismac("page", program, "--out", site, ...options);
  const server = createServer((request, response) => {
    const file = join(site, basename(request.url.split("?")[0]) || "index.html");
    if (!existsSync(file)) return response.writeHead(404).end();
    response.writeHead(200, { "content-type": TYPES[extname(file)] }).end(readFileSync(file));
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  t.after(() => server.close().closeAllConnections());
  return `http://127.0.0.1:${server.address().port}/`;
}

/** Runs in the page. The node signs, since its accounts are unlocked. */
function injectWallet(account) {
  const listeners = [];
  const state = { account, chain: undefined };
  const provider = {
    on: (event, listener) => listeners.push([event, listener]),
    async request({ method, params }) {
      if (method === "eth_requestAccounts") globalThis.localStorage.allowed = true;
      if (/^eth_(requestA|a)ccounts$/.test(method))
        return globalThis.localStorage.allowed ? [state.account] : [];
      if (method === "eth_chainId" && state.chain) return state.chain;
      const { result, error } = await globalThis.relay(method, params ?? []);
      // As MetaMask wraps what its node says.
      if (error?.code === 4001) throw error;
      if (error) throw { code: -32603, message: "Internal JSON-RPC error.", data: error };
      return result;
    },
  };
  globalThis.changeWallet = (key, value) => {
    state[key] = value;
    const event = key === "chain" ? "chainChanged" : "accountsChanged";
    for (const [name, listener] of listeners) if (name === event) listener();
  };
  const detail = { info: { name: "Test wallet", rdns: "test.wallet" }, provider };
  globalThis.addEventListener("eip6963:requestProvider", () =>
    globalThis.dispatchEvent(new CustomEvent("eip6963:announceProvider", { detail })),
  );
}

/**
 * A connected page. The test fails if it throws, or loads anything from elsewhere. `intercept`
 * stands between its wallet and the node, and the other options are Playwright's.
 */
export async function visit(
  t,
  browser,
  url,
  chain,
  account,
  { intercept = (call, next) => next(call), ...options } = {},
) {
  const context = await browser.newContext({ locale: "en-GB", timezoneId: "UTC", ...options });
  const [page, faults] = [await context.newPage(), []];
  t.after(async () => {
    await context.close();
    assert.deepEqual(faults, []);
  });
  page.setDefaultTimeout(120_000);
  page.on("pageerror", (error) => faults.push(error));
  await page.route(
    (asked) => asked.origin !== new URL(url).origin,
    (route) => {
      faults.push(route.request().url());
      return route.abort();
    },
  );
  await page.exposeFunction("relay", (method, params) =>
    intercept({ method, params }, (call) => chain.send(call.method, ...call.params)).then(
      (result) => ({ result }),
      (error) => {
        const { code, message, data } = error.walk?.((inner) => !inner.cause) ?? error;
        return { error: { code, message, data } };
      },
    ),
  );
  await page.addInitScript(injectWallet, account.address);
  await page.goto(url);
  await page.getByRole("button", { name: "Connect Test wallet" }).click();
  return page;
}

export function form(page, name) {
  return page.getByRole("form", { name, exact: true });
}

export function shows(page, text) {
  return page.getByText(text).first().waitFor();
}

export function click(within, name) {
  return within.getByRole("button", { name }).first().click();
}

export async function invitation(page) {
  await page.locator("body.playing").waitFor();
  return page.getByLabel("Invite with this link").inputValue();
}

/** Fills a form and submits it with the keyboard. */
export async function start(page, name, values = {}) {
  for (const [label, value] of Object.entries(values)) {
    await form(page, name).getByLabel(label, { exact: true }).fill(String(value));
  }
  await form(page, name).locator(".primary:enabled").press("Enter");
}

/** Also waits for the outcome. */
export async function submit(page, name, values) {
  await start(page, name, values);
  await page.locator(".busy").waitFor({ state: "detached" });
}

/** `PRISMA_SCREENSHOTS` names a folder to keep them in. */
export async function screenshot(page, name) {
  const kept = process.env.PRISMA_SCREENSHOTS;
  if (kept) await page.screenshot({ path: join(kept, `${name}.png`), fullPage: true });
}

/** Nothing needs sideways scrolling, on a phone or on a desktop. */
export async function fits(page, name) {
  for (const width of [390, 1280]) {
    await page.setViewportSize({ width, height: 800 });
    await screenshot(page, `${name}-${width}`);
    const overflowing = await page
      .locator("html, section, .frame, .board td")
      .evaluateAll((all) =>
        all.filter((it) => it.scrollWidth > it.clientWidth + 1).map(({ tagName }) => tagName),
      );
    assert.deepEqual(overflowing, []);
  }
}
