// Finds the user's wallets (EIP-6963), and follows the chosen one (EIP-1193).

import { type Address, type EIP1193Provider, createClient, custom, getAddress } from "viem";
import { sendTransaction } from "viem/actions";
import type { Clients } from "../client/types.js";
import { button, byId, element, messageOf, show } from "./dom.js";
import { Memory } from "./memory.js";

export interface Session {
  clients: Clients;
  account: Address;
  chain: number;
}

interface Announcement {
  info: { name: string; rdns: string };
  provider: EIP1193Provider;
}

const POLLING_MS = 1000;

/** Calls `onChange` whenever the wallet, its account or its chain changes. */
export function followWallet(onChange: (session: Session | undefined) => void): void {
  const [wallets, memory] = [new Map<string, Announcement>(), new Memory("wallet")];
  let [chosen, current, turn] = [undefined as Announcement | undefined, "", 0];

  const look = async (method: "eth_accounts" | "eth_requestAccounts"): Promise<void> => {
    const [wallet, ownTurn] = [chosen, ++turn];
    if (!wallet) return;
    let session: Session | undefined;
    let problem = "";
    try {
      const [account] = (await wallet.provider.request({ method })) as Address[];
      const chain = Number(await wallet.provider.request({ method: "eth_chainId" }));
      session = account && connect(wallet.provider, getAddress(account), chain);
    } catch (error) {
      problem = messageOf(error);
    }
    if (ownTurn !== turn) return;
    const who = session && [element("code", {}, session.account), ` on chain ${session.chain}`];
    show(byId("account"), ...(who ?? [problem]));
    const identity = session ? [wallet.info.rdns, session.account, session.chain].join() : "";
    if (identity === current) return;
    current = identity;
    list();
    onChange(session);
  };

  const list = (): void => {
    const others = [...wallets.values()].filter((wallet) => !current || wallet !== chosen);
    const buttons = others.map((wallet) =>
      button(`Connect ${wallet.info.name}`, () => {
        chosen = wallet;
        memory.write("last", wallet.info.rdns);
        void look("eth_requestAccounts");
      }),
    );
    byId("wallets").replaceChildren(...buttons);
  };

  const found = (wallet: Announcement): void => {
    if (wallets.has(wallet.info.rdns)) return;
    wallets.set(wallet.info.rdns, wallet);
    for (const event of ["accountsChanged", "chainChanged"] as const) {
      wallet.provider.on?.(event, () => void (wallet === chosen && look("eth_accounts")));
    }
    list();
    if (chosen || memory.read("last") !== wallet.info.rdns) return;
    chosen = wallet;
    void look("eth_accounts");
  };

  addEventListener("eip6963:announceProvider", (event) =>
    found((event as CustomEvent<Announcement>).detail),
  );
  dispatchEvent(new Event("eip6963:requestProvider"));
  // Older wallets only leave a global.
  const fallBack = (): void => {
    const provider = (window as { ethereum?: EIP1193Provider }).ethereum;
    if (provider && wallets.size === 0)
      found({ info: { name: "wallet", rdns: "injected" }, provider });
  };
  addEventListener("ethereum#initialized", fallBack);
  fallBack();
}

/** Takes only the actions that are needed, which keeps the script small. */
function connect(provider: EIP1193Provider, account: Address, chain: number): Session {
  const client = createClient({ transport: custom(provider), pollingInterval: POLLING_MS });
  const publicClient: Clients["publicClient"] = {
    pollingInterval: POLLING_MS,
    request: client.request,
  };
  const walletClient: Clients["walletClient"] = {
    getAddresses: async () => [account],
    sendTransaction: async (transaction) => {
      // The same address on another chain is another contract, or nobody.
      if (Number(await provider.request({ method: "eth_chainId" })) !== chain) {
        throw new Error("The wallet has moved to another chain.");
      }
      return sendTransaction(client, transaction);
    },
  };
  return { clients: { publicClient, walletClient }, account, chain };
}
