// Finds the user's wallets (EIP-6963), and follows the chosen one (EIP-1193).

import { type Address, type EIP1193Provider, createClient, custom, getAddress } from "viem";
import { sendTransaction } from "viem/actions";
import { Party } from "../client/party.js";
import type { Clients } from "../client/types.js";
import { dapp } from "./description.js";
import { button, byId, element, messageOf, show } from "./dom.js";
import { Memory } from "./memory.js";
import { Secrets } from "./secrets.js";

export interface Session {
  party: Party;
  account: Address;
  chain: number;
  secrets: Secrets;
  /** Ends it, when the wallet has moved on. */
  end(): void;
}

interface Announcement {
  info: { name: string; rdns: string };
  provider: EIP1193Provider;
}

const POLLING_MS = 1000;
const NOTICE_MS = 8000;
/** EIP-1193: the provider is not connected to the requested chain. */
const OTHER_CHAIN = 4901;

/** Calls `onChange` whenever the wallet, its account or its chain changes. */
export function followWallet(onChange: (session: Session | undefined) => void): void {
  const [wallets, memory] = [new Map<string, Announcement>(), new Memory("wallet")];
  let [chosen, current, turn] = [undefined as Announcement | undefined, "", 0];
  let active: Session | undefined;

  const look = async (method: "eth_accounts" | "eth_requestAccounts"): Promise<void> => {
    const [wallet, ownTurn] = [chosen, ++turn];
    if (!wallet) return;
    let session: Session | undefined;
    let problem = "";
    if (!active) show(byId("account"), "Waiting for the wallet…");
    try {
      const [account] = (await wallet.provider.request({ method })) as Address[];
      session = account && (await connect(wallet.provider, getAddress(account)));
    } catch (error) {
      problem = messageOf(error);
    }
    if (ownTurn !== turn) return session?.end();
    const who = session && [element("code", {}, session.account), ` on chain ${session.chain}`];
    show(byId("account"), ...(who ?? [problem]));
    const identity = session ? [wallet.info.rdns, session.account, session.chain].join() : "";
    if (identity === current) return session?.end();
    active?.end();
    [current, active] = [identity, session];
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

async function connect(provider: EIP1193Provider, account: Address): Promise<Session> {
  // The client retries by itself. Taking only the actions that it needs keeps the script small.
  const client = createClient({ transport: custom(provider, { retryCount: 0 }) });
  const walletClient: Clients["walletClient"] = {
    getAddresses: async () => [account],
    sendTransaction: async (transaction) => {
      // The same address on another chain is another contract, or nobody.
      const problem = await party
        .request("eth_chainId")
        .then(
          (chain) => Number(chain) !== party.chainId && "the wallet has moved to another chain",
          messageOf,
        );
      if (problem) throw Object.assign(new Error(problem), { code: OTHER_CHAIN });
      return sendTransaction(client, transaction);
    },
  };
  const publicClient = { pollingInterval: POLLING_MS, request: client.request };
  const ending = new AbortController();
  const party: Party = await Party.open({ publicClient, walletClient }, dapp, {
    signal: ending.signal,
    onNotice: notify,
    onTransaction: (transaction) => secrets.markSent(transaction),
  });
  const secrets = new Secrets(party.chainId, account, party.journal);
  return { party, account, chain: party.chainId, secrets, end: () => ending.abort() };
}

let fading: ReturnType<typeof setTimeout> | undefined;

function notify(text: string): void {
  // A transaction has a line of its own.
  if (/0x[0-9a-f]{64}|dismiss/.test(text)) return;
  show(byId("notice"), text);
  clearTimeout(fading);
  fading = setTimeout(() => show(byId("notice")), NOTICE_MS);
}
