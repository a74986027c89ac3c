// One account on one chain with one program: deploying, and joining what others have deployed.

import {
  type Abi,
  type Address,
  type Hash,
  type Hex,
  encodeDeployData,
  getAddress,
  isAddress,
  isHash,
  toFunctionSelector,
  toHex,
} from "viem";
import {
  type AttachOptions,
  type BlockId,
  type Clients,
  type Message,
  type NodeTransaction,
  type Options,
  type Pin,
  type Program,
  type RunOptions,
  type Transaction,
} from "./types.js";
import { Unverified, explain, toJson } from "./errors.js";
import { Rpc } from "./rpc.js";
import { type Look, Network, factsOf, homeOf } from "./network.js";
import { checkFork } from "./forks.js";
import { Journal, hasFailed, isOpen, isSought, transactionOf } from "./journal.js";
import { Seals } from "./seals.js";
import { Signer } from "./signer.js";
import { type Filter, TransactionManager } from "./transaction-manager.js";
import { inspectorFor } from "./inspector.js";
import { Inquiry } from "./creation.js";
import { Connection } from "./connection.js";

/** How often a node must deny a transaction or a contract, as one of its machines may lag. */
const DENIALS = 3;
const PIN_VERSIONS = [1, 2];

export class Party {
  readonly program: Program;
  readonly account: Address | undefined;
  readonly network: Network;
  readonly journal: Journal;
  readonly seals: Seals;
  readonly #clients: Clients;
  readonly #options: Options;
  #manager: TransactionManager | undefined;

  constructor(
    clients: Clients,
    program: Program,
    options: Options,
    network: Network,
    account?: Address,
  ) {
    this.program = program;
    this.account = account;
    this.network = network;
    this.journal = new Journal(network, account, options);
    this.seals = new Seals(program, this.journal, account);
    this.#clients = clients;
    this.#options = options;
  }

  static async open(clients: Clients, program: Program, options: Options = {}): Promise<Party> {
    const rpc = new Rpc(clients.publicClient, options);
    const network = new Network(clients, options, await rpc.until(() => factsOf(rpc)));
    return new Party(clients, program, options, network).current();
  }

  get chainId(): number {
    return this.network.facts.id;
  }

  get manager(): TransactionManager {
    const [{ network, journal, account }, wallet] = [this, this.#clients.walletClient];
    if (!wallet || !account) throw new Error("sending needs a walletClient with an account");
    if (wallet.chain && wallet.chain.id !== this.chainId) {
      throw new Error(
        `the wallet is for chain ${wallet.chain.id}, and the node is on ${this.chainId}`,
      );
    }
    const key = wallet.account?.type === "local" ? wallet.account : undefined;
    const signer = key && new Signer(network, key, wallet.chain, this.#options.maxFee);
    return (this.#manager ??= new TransactionManager({
      network,
      journal,
      account,
      wallet,
      signer,
      abi: this.program.abi,
    }));
  }

  /** Asks the node, for some seconds if need be. */
  request<T>(method: string, ...params: unknown[]): Promise<T> {
    return this.network.rpc.ask(method, ...params);
  }

  /** The same party with more options. Either signal ends it. */
  with(more: RunOptions): Party {
    const signals = [this.#options.signal, more.signal];
    const signal = { throwIfAborted: () => signals.forEach((it) => it?.throwIfAborted()) };
    const given = Object.entries(more).filter(([, value]) => value !== undefined);
    const options = { ...this.#options, ...Object.fromEntries(given), signal };
    const network = new Network(this.#clients, options, this.network.facts);
    return new Party(this.#clients, this.program, options, network, this.account);
  }

  /** A wallet without a fixed account has the one that its user has chosen by now. */
  async whoNow(): Promise<Address | undefined> {
    const wallet = this.#clients.walletClient;
    if (!wallet || wallet.account) return wallet?.account?.address;
    return (
      await this.network.rpc.askOf<Address[]>(() => wallet.getAddresses(), "eth_accounts", [])
    )[0];
  }

  async current(): Promise<Party> {
    const [account] = await this.network.rpc.until(async () => [await this.whoNow()]);
    if (account === this.account) return this;
    return new Party(this.#clients, this.program, this.#options, this.network, account);
  }

  async deploy({ args = [], value = 0n }: Message): Promise<Connection> {
    const [{ abi, pin, name }, { network, manager }] = [this.program, this];
    const bytecode = pin.creation as Hex;
    const data = encodeDeployData({ abi, bytecode, args: this.seals.commit("", args) });
    const parcel = {
      name: "deploy",
      scope: name,
      data,
      value: toHex(value),
      pin: this.journal.keep(pin),
    };
    const receipt = await manager.deliver(parcel, "mined", async () => {
      const look = await network.look();
      await checkFork(network, pin, look.head);
      return look;
    });
    const { contractAddress, transactionHash: hash, blockNumber } = receipt;
    if (!contractAddress) throw new Error(`transaction ${hash} has created no contract`);
    return new Connection(this, pin, contractAddress, { hash, blockNumber });
  }

  /** `target` is the hash of the deployment, or the contract's address. */
  async attach(target: string, options: AttachOptions = {}): Promise<Connection> {
    if (!isHash(target) && !isAddress(target)) {
      throw new Error(`${target} is no address or transaction hash, or has a wrong checksum`);
    }
    const unknown = options.pins?.find((it) => !PIN_VERSIONS.includes(it.format_version));
    if (unknown) throw new Error(`a pin has the unknown format version ${unknown.format_version}`);
    const { network } = this;
    let denials = 0;
    const deny = (why: string): undefined => {
      if (++denials >= (network.facts.isDevelopment ? 1 : DENIALS)) throw new Error(why);
    };
    return network.rpc.until(async () => {
      const look = await network.look();
      // A deployment that was interrupted may be the one, and its pin is then needed.
      await this.reviewDeployments(look);
      const hash = isHash(target) ? (target.toLowerCase() as Hash) : undefined;
      const address = hash ? await this.#childOf(hash, options, look, deny) : getAddress(target);
      return address && this.#join(address, hash, options, look, deny);
    });
  }

  /** Those to a contract, or else the program's deployments. */
  transactions(to?: Address): Transaction[] {
    return this.journal.entries(to ?? this.program.name).map(transactionOf);
  }

  /** Stops waiting for a transaction. A block can still take it, if it has been sent. */
  dismiss(id: string): void {
    const entry = this.journal.entries().find((it) => it.id === id && isOpen(it));
    if (entry)
      this.journal.change(entry, {
        status: "dropped",
        reason: "it was dismissed",
        touched: Date.now(),
      });
  }

  /** Looks after the program's deployments. Gives the function that ends it. */
  watchDeployments(onChange: (all: Transaction[]) => void): () => void {
    return this.background(async (options, isOn) => {
      const party = this.with(options);
      const { network } = party;
      const tend = async (): Promise<undefined> => {
        if (party.#hasDeploymentsInDoubt())
          await party.tend(this.program.name, await network.look());
      };
      const show = async (): Promise<void> => {
        for (let shown = ""; isOn(); await network.rpc.pause()) {
          const all = this.transactions();
          if (shown !== (shown = toJson(all))) onChange(all);
        }
      };
      await Promise.all([show(), network.rpc.until(tend, () => false)]);
    });
  }

  /** Looks after transactions on behalf of somebody who sees what becomes of them. */
  async tend(scope: string, look: Look, isOwn: Filter = () => true): Promise<void> {
    if (this.journal.entries(scope).length === 0) return;
    await this.manager.review(scope, look, isOwn);
    this.manager.report(scope, isOwn);
  }

  async reviewDeployments(look: Look): Promise<void> {
    if (this.#hasDeploymentsInDoubt()) await this.manager.review(this.program.name, look);
  }

  /** Sees the party's own deployment of a contract confirmed. Gives whether that was still in doubt. */
  async tendDeployment(address: Address, look: Look): Promise<boolean> {
    const { journal, program } = this;
    const entry = journal.deployment(program.name, journal.joined(address)?.hash);
    if (!entry) return false;
    const block = entry.status === "mined" && entry.isConfirmed ? entry.block : undefined;
    if (block && (await this.network.has(block, look))) return false;
    await this.manager.review(program.name, look);
    const now = journal.current(entry);
    if (hasFailed(now))
      throw new Error(`the chain has undone the deployment of ${address}: ${now.reason}`);
    return true;
  }

  /** Starts a task whose signal ends it when the function that this gives is called. */
  background(task: (options: RunOptions, isOn: () => boolean) => Promise<unknown>): () => void {
    const controller = new AbortController();
    const isOn = (): boolean => {
      try {
        this.#options.signal?.throwIfAborted();
        return !controller.signal.aborted;
      } catch {
        return false;
      }
    };
    task({ signal: controller.signal }, isOn).catch((error: unknown) => {
      if (isOn()) this.network.rpc.notice(`No longer watching: ${explain(error)}.`);
    });
    return () => controller.abort();
  }

  #hasDeploymentsInDoubt(): boolean {
    const entries = this.journal.entries(this.program.name);
    return entries.some((it) => isSought(it) || (it.block && !it.isConfirmed));
  }

  /** The contract that a transaction made. Gives nothing while that is still to be seen. */
  async #childOf(
    hash: Hash,
    options: AttachOptions,
    look: Look,
    deny: (why: string) => undefined,
  ): Promise<Address | undefined> {
    const { network, program } = this;
    const own = this.journal.deployment(program.name, hash);
    const known = own?.contractAddress ?? this.journal.deployedBy(hash);
    if (known) return known;
    const [transaction, receipt] = await Promise.all([
      network.rpc.ask<NodeTransaction | null>("eth_getTransactionByHash", hash),
      network.receipt(hash),
    ]);
    if (!transaction && !receipt && !(own && isOpen(own))) {
      return deny(`the node does not know the transaction ${hash} on this chain`);
    }
    if (!transaction || !receipt || !(await network.has(homeOf(receipt), look)))
      return this.#wait();
    if (Number(receipt.status) !== 1)
      throw new Error(`transaction ${hash} failed, so it created nothing`);
    const children = await new Inquiry(network, look.head, []).childrenOf(transaction, receipt);
    const fitting: Address[] = [];
    for (const address of children) {
      const code = await network.code(address, look.head);
      if (this.#builds(address, code, options).length > 0) fitting.push(address);
    }
    if (fitting.length > 1) {
      throw new Error(
        `transaction ${hash} may have created any of ${fitting.join(", ")}; give the address`,
      );
    }
    // If it is another program, the check of the code says so.
    const address = fitting[0] ?? receipt.contractAddress;
    if (!address)
      throw new Error(
        `transaction ${hash} did not create a ${program.name}, as far as the node shows`,
      );
    return getAddress(address);
  }

  async #join(
    address: Address,
    hash: Hash | undefined,
    options: AttachOptions,
    look: Look,
    deny: (why: string) => undefined,
  ): Promise<Connection | undefined> {
    const [{ network, program, journal }, { head, confirmed }] = [this, look];
    const code = await network.code(address, head);
    if (code === "0x") {
      const isComing = await this.tendDeployment(address, look);
      return isComing ? this.#wait() : deny(`there is no contract at ${address} on this chain`);
    }
    const builds = this.#builds(address, code, options);
    const [pin] = builds;
    if (!pin) {
      throw new Error(
        `the contract at ${address} is not this ${program.name}; if another compiler made it, give its pin`,
      );
    }
    const connect = (block: BlockId, hash: Hash | undefined): Connection =>
      new Connection(this, pin, address, hash && { hash, blockNumber: BigInt(block.number) });
    const joined = journal.joined(address);
    if (joined && (await network.has(joined.block, look)))
      return connect(joined.block, joined.hash);

    if (!confirmed || (await network.code(address, confirmed)) !== code) return this.#wait();
    await checkFork(network, pin, head);
    const factories = [...(program.factories ?? []), ...(options.factories ?? [])];
    const hints = {
      hash: hash ?? joined?.hash,
      block: options.block === undefined ? undefined : Number(options.block),
    };
    const finding = options.trustAddress
      ? { isGenuine: true }
      : await new Inquiry(network, confirmed, factories).check(address, builds, hints);
    if (!finding) {
      throw new Unverified(
        `the node does not show how the contract at ${address} was created, so its state may be rigged; ` +
          "give the hash of its deployment, use a node with old state and traces, or set `trustAddress`",
      );
    }
    if (!finding.isGenuine) {
      throw new Error(
        `the contract at ${address} has this program's code, but another constructor made it, so its state may be rigged`,
      );
    }
    const block = finding.deployment?.block ?? { number: confirmed.number, hash: confirmed.hash };
    try {
      if (this.account)
        journal.join(address, { pin: journal.keep(pin), block, hash: finding.deployment?.hash });
    } catch (error) {
      // It can still be read, and sending fails by itself.
      network.rpc.notice(`Note: ${explain(error)}.`);
    }
    return connect(block, finding.deployment?.hash);
  }

  /** The pins that describe this code and have all that the program calls. */
  #builds(address: Address, code: Hex, { pins = [] }: AttachOptions): Pin[] {
    const [{ program, journal }, joined] = [this, this.journal.joined(address)];
    const kept = joined && journal.pin(joined.pin);
    const fits = (pin: Pin): boolean => {
      const selectors = selectorsOf(pin.abi);
      return selectorsOf(program.abi).every((selector) => selectors.includes(selector));
    };
    return [program.pin, ...pins, ...(kept ? [kept] : [])].filter(
      (pin) => inspectorFor(pin, code) && fits(pin),
    );
  }

  #wait(): undefined {
    this.network.rpc.notice("Waiting for the deployment to be confirmed.");
  }
}

function selectorsOf(abi: readonly unknown[]): Hex[] {
  return (abi as Abi).flatMap((item) => (item.type === "function" ? toFunctionSelector(item) : []));
}
