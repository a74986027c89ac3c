// Decides what the page shows, from the wallet and the link.

import { Party } from "../client/party.js";
import { Calculators } from "./calculators.js";
import { dapp } from "./description.js";
import { byId, messageOf, show } from "./dom.js";
import { Form } from "./form.js";
import { Game } from "./game.js";
import { Memory } from "./memory.js";
import { type Session, followWallet } from "./wallet.js";

let session: Session | undefined;
let game: Game | undefined;
let turn = 0;

/** The link says `#address=0x..&chain=1&block=123`. A query, or a bare address, works too. */
function link(): Record<string, string | undefined> {
  const written = location.hash.slice(1) || location.search.slice(1);
  return written.startsWith("0x")
    ? { address: written }
    : Object.fromEntries(new URLSearchParams(written));
}

async function open(): Promise<void> {
  const [{ address, chain, block = "" }, ownTurn] = [link(), ++turn];
  game?.close();
  document.body.className = "closed";
  show(byId("problem"));
  if (!session) return;
  if (!address) return lobby(session);
  try {
    if (chain && Number(chain) !== session.chain) {
      throw new Error(`This contract is on chain ${chain}. Switch your wallet to it.`);
    }
    const connection = await (await Party.open(session.clients, dapp)).attach(address, dapp);
    if (ownTurn !== turn) return;
    game = new Game(session, connection, /^\d+$/.test(block) ? BigInt(block) : undefined);
    show(byId("address"), connection.address);
    (byId("invitation") as HTMLInputElement).value = location.href;
    document.body.className = "playing";
  } catch (error) {
    if (ownTurn !== turn) return;
    lobby(session);
    show(byId("problem"), messageOf(error));
  }
}

function lobby(session: Session): void {
  const { account, chain, clients } = session;
  const calculators: Calculators = new Calculators(session, undefined, () =>
    deploy.offer(calculators.notes()),
  );
  const attach = new Form({
    title: "Join a contract",
    verb: "Attach",
    abi: {
      ...dapp.deployment,
      inputs: [{ name: "Contract address", type: "address" }],
      stateMutability: "view",
    },
    memory: new Memory(dapp.name, String(chain)),
    account: undefined,
    clears: false,
    act: async ({ args = [] }) => {
      const { address } = await (await Party.open(clients, dapp)).attach(String(args[0]), dapp);
      location.hash = `address=${address}&chain=${chain}`;
      return "";
    },
  });
  const deploy = new Form({
    title: "Start a new one",
    verb: "Deploy",
    abi: dapp.deployment,
    memory: new Memory(dapp.name, String(chain), account),
    account,
    clears: false,
    act: async (message, drafts) => {
      const { address, deployment } = await (await Party.open(clients, dapp)).deploy(message);
      calculators.markSent(drafts, address);
      location.hash = `address=${address}&chain=${chain}&block=${deployment?.blockNumber}`;
      return "";
    },
  });
  deploy.offer(calculators.notes());
  byId("lobby").replaceChildren(deploy.node, attach.node);
  document.body.className = "lobby";
}

byId("copy").addEventListener("click", () => {
  (byId("invitation") as HTMLInputElement).select();
  void navigator.clipboard?.writeText(location.href).catch(() => {});
});
byId("event-log").hidden = dapp.events.length === 0;
byId("protocol").hidden = dapp.steps.length === 0;
addEventListener("hashchange", open);
followWallet((changed) => {
  session = changed;
  void open();
});
