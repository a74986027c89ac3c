// Blocks on a real EVM. Each keeps its whole state, so a reorganisation is a choice of parent.

import { createEVM } from "@ethereumjs/evm";
import { Common, Mainnet } from "@ethereumjs/common";
import { Account, bytesToHex, createAddressFromString, hexToBytes } from "@ethereumjs/util";

export const GAS_LIMIT = 30_000_000n;

const evm = await createEVM({ common: new Common({ chain: Mainnet, hardfork: "osaka" }) });

export class Block {
  /** Each with its `receipt`. */
  transactions = [];

  constructor(parent, hash, timestamp, baseFee) {
    Object.assign(this, { parent, hash, timestamp, baseFee });
    this.number = parent ? parent.number + 1 : 0;
    this.state = parent?.state ?? { accounts: new Map(), codes: new Map(), slots: new Map() };
  }

  fund(address, balance) {
    this.state.accounts.set(address, new Account(0n, balance));
  }

  account(address) {
    return this.state.accounts.get(address.toLowerCase()) ?? new Account();
  }

  nonce(address) {
    return Number(this.account(address).nonce);
  }

  code(address) {
    return bytesToHex(this.state.codes.get(address.toLowerCase()) ?? new Uint8Array());
  }

  below(depth) {
    return depth > 0 && this.parent ? this.parent.below(depth - 1) : this;
  }

  /** Newest first. */
  *history() {
    for (let block = this; block; block = block.parent) yield block;
  }

  find(hash) {
    return this.all().find((it) => it.hash === hash);
  }

  /** The transactions of the chain up to here. */
  all() {
    return [...this.history()].flatMap((block) => block.transactions);
  }

  /** Unless it `mayFail`, one that fails is left out. */
  async include(transaction, mayFail) {
    const { state, ...receipt } = await this.run(transaction);
    if (!receipt.isSuccess && !mayFail) return false;
    this.state = state;
    this.transactions.push({ ...transaction, receipt, block: this });
    return true;
  }

  /** Changes nothing. Gas is counted, and not paid for. */
  async run({ from, to, data = "0x", value = 0 }, overrides = {}) {
    const manager = evm.stateManager;
    const { accounts, codes, slots } = this.state;
    Object.assign(manager, { accountStack: [accounts], codeStack: [codes], storageStack: [slots] });
    await manager.checkpoint();
    manager.originalStorageCache.clear();
    evm.journal.cleanJournal();
    for (const [address, { code }] of Object.entries(overrides)) {
      await manager.putCode(createAddressFromString(address), hexToBytes(code));
    }
    const header = { number: BigInt(this.number), timestamp: BigInt(Math.floor(this.timestamp)) };
    const { createdAddress, execResult } = await evm.runCall({
      caller: from && createAddressFromString(from),
      to: to && createAddressFromString(to),
      data: hexToBytes(data),
      value: BigInt(value),
      block: { header },
    });
    return {
      isSuccess: !execResult.exceptionError,
      output: bytesToHex(execResult.returnValue),
      gas: execResult.executionGasUsed + 21_000n + 8n * BigInt(data.length),
      created: createdAddress?.toString(),
      logs: (execResult.logs ?? []).map(([address, topics, data]) => ({
        address: bytesToHex(address),
        topics: topics.map(bytesToHex),
        data: bytesToHex(data),
      })),
      state: {
        accounts: manager.topAccountStack(),
        codes: manager.topCodeStack(),
        slots: manager.topStorageStack(),
      },
    };
  }
}
