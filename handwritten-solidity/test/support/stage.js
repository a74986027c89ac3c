import assert from "node:assert/strict";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { createRequire } from "node:module";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { it } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import { ethers } from "ethers";
import { Program } from "./program.js";

const ROOT = join(import.meta.dirname, "../..");
/** Only a hung client gets this far, however busy the machine is. */
const TIMEOUT_MS = 300_000;

export const [alice, bob, carol, dave] = ["alice", "bob", "carol", "dave"].map(
  (name) => new ethers.Wallet(ethers.id(name)),
);

/**
 * A test with a node and a working folder of its own. A failure shows what each client printed.
 * @param {string} study
 * @param {string} title
 * @param {(stage: Stage) => Promise<void>} body
 * @returns {void}
 */
export function scenario(study, title, body) {
  it(`${study}: ${title}`, { timeout: TIMEOUT_MS }, async (t) => {
    const stage = new Stage(study);
    let passed = false;
    t.after(async () => {
      await stage.close();
      if (!passed) for (const { name, output } of stage.clients) console.log(`${name}\n${output}`);
    });
    await stage.open();
    await body(stage);
    passed = true;
  });
}

/** An anvil node on loopback, and the clients that play on it. */
class Stage {
  /** @type {Program[]} */
  clients = [];
  folder = mkdtempSync(join(tmpdir(), "clients-"));
  #script;
  #anvil;
  #url;

  /** @param {string} study */
  constructor(study) {
    this.#script = join(ROOT, study, `${study}.js`);
  }

  /** @returns {Promise<void>} */
  async open() {
    // The package's own command is a wrapper, whose node would outlive a kill.
    const platform = `${process.platform}-${process.arch.replace("x64", "amd64")}`;
    const binary = process.platform === "win32" ? "anvil.exe" : "anvil";
    const { resolve } = createRequire(import.meta.url);
    // A transaction is mined at once, and empty blocks keep coming as on a real chain.
    const options = "--host 127.0.0.1 --port 0 --accounts 1 --mixed-mining --block-time 1";
    const anvil = resolve(`@foundry-rs/anvil-${platform}/bin/${binary}`);
    this.#anvil = new Program(anvil, options.split(" "));
    this.#url = `http://${(await this.#anvil.expect(/Listening on (\S+)\n/))[1]}`;
    this.provider = new ethers.JsonRpcProvider(this.#url, 31337, {
      cacheTimeout: -1,
      staticNetwork: true,
    });
    for (const { address } of [alice, bob, carol]) {
      await this.provider.send("anvil_setBalance", [address, ethers.toQuantity(10n ** 20n)]);
    }
  }

  /**
   * Starts a client that deploys. Later clients attach to its contract.
   * @param {ethers.Wallet} party
   * @param {...string} args
   * @returns {Promise<Program>}
   */
  async deploy(party, ...args) {
    const client = this.start(party, ...args);
    [, this.address] = await client.expect(/Contract: (0x\w{40})/);
    return client;
  }

  /**
   * @param {ethers.Wallet} party
   * @param {...string} args
   * @returns {Program}
   */
  start(party, ...args) {
    const env = { RPC_URL: this.#url, PRIVATE_KEY: party.privateKey, CONTRACT: this.address };
    const client = new Program(process.execPath, [this.#script, ...args], {
      env,
      cwd: this.folder,
    });
    this.clients.push(client);
    return client;
  }

  /**
   * @param {string} name
   * @returns {ethers.Contract} The deployed contract, to read from.
   */
  contract(name) {
    const { abi } = JSON.parse(readFileSync(join(ROOT, "artifacts", `${name}.json`), "utf8"));
    return new ethers.Contract(this.address, abi, this.provider);
  }

  /**
   * @param {() => Promise<unknown>} condition
   * @returns {Promise<void>}
   */
  async until(condition) {
    while (!(await condition())) {
      for (const { name, failed } of this.clients) assert(!failed, `${name} failed`);
      await sleep(100);
    }
  }

  /** @returns {Promise<void>} Once every contract's deadline has passed. */
  async skipAnHour() {
    await this.provider.send("evm_increaseTime", [3700]);
    await this.provider.send("evm_mine", []);
  }

  /** @returns {Promise<void>} */
  async close() {
    await Promise.all(this.clients.map((client) => client.kill()));
    this.provider?.destroy();
    await this.#anvil?.kill();
    rmSync(this.folder, { recursive: true });
  }
}
