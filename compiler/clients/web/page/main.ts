// Decides what the page shows, from the wallet and the link.

import type { Connection } from "../client/connection.js";
import { Unverified } from "../client/errors.js";
import { dapp } from "./description.js";
import { button, byId, messageOf, show } from "./dom.js";
import { showGame } from "./game.js";
import { showLobby } from "./lobby.js";
import { Memory } from "./memory.js";
import { type Session, followWallet } from "./wallet.js";

type Link = Record<string, string | undefined>;

const UNVERIFIED =
  "The wallet's node does not show how this contract was created, so its state may be rigged. " +
  "Ask for the hash of its deployment, and join with that. ";

let session: Session | undefined;
let close: (() => void) | undefined;
let turn = 0;

/** The link says `#address=0x..&chain=1&deployment=0x..`. A query, or a bare `#0x..`, works too. */
function link(): Link {
  const written = location.hash.slice(1) || location.search.slice(1);
  return written.startsWith("0x")
    ? { address: written }
    : Object.fromEntries(new URLSearchParams(written));
}

/** Also if the link is the same as before, which the browser would take for no change. */
function join(fragment: string): void {
  history.pushState(null, "", `#${fragment}`);
  void open();
}

async function open(trustAddress = false): Promise<void> {
  const [target, own, ownTurn] = [link(), session, ++turn];
  const lobby = (session: Session): void => {
    close = showLobby(session, join);
    document.body.className = "lobby";
  };
  close?.();
  close = undefined;
  show(byId("problem"));
  document.body.className = "closed";
  if (!own) return;
  if (!target.address && !target.deployment) return lobby(own);
  try {
    document.body.className = "closed opening";
    const connection = await attach(own, target, trustAddress);
    if (ownTurn !== turn) return;
    close = showGame(own, connection);
    show(byId("address"), connection.address);
    (byId("invitation") as HTMLInputElement).value = invitation(own, connection);
    document.body.className = "playing";
  } catch (error) {
    if (ownTurn !== turn) return;
    lobby(own);
    const trust = (): void => {
      const risk = "Whoever deployed it may have set its storage so as to take what you pay in.";
      if (confirm(`${risk} Join only if you trust them.`)) void open(true);
    };
    const said =
      error instanceof Unverified
        ? [UNVERIFIED, button("Trust this address", trust)]
        : [messageOf(error)];
    byId("problem").replaceChildren(...said);
  }
}

async function attach(
  { party, chain, account, secrets }: Session,
  { address, deployment, block = "", ...rest }: Link,
  trustAddress: boolean,
): Promise<Connection> {
  if (rest.chain && Number(rest.chain) !== chain) {
    throw new Error(`This contract is on chain ${rest.chain}. Switch your wallet to it.`);
  }
  const options = {
    pins: dapp.pins,
    trustAddress,
    ...(/^\d+$/.test(block) && { block: BigInt(block) }),
  };
  if (!address) return party.attach(deployment ?? "", options);
  // The hash is the short way. A node may have forgotten it, and a factory may have made several.
  const made = deployment
    ? await party.attach(deployment, options).catch(() => undefined)
    : undefined;
  if (made?.address.toLowerCase() === address.toLowerCase()) return made;
  return party.attach(address, options).catch((error: unknown) => {
    // A player who has a game going must be able to finish it.
    const hasPlayed =
      new Memory(dapp.name, String(chain), account, address).keys().length > 0 ||
      secrets.notes().some(({ sentTo }) => sentTo?.toLowerCase() === address.toLowerCase());
    if (!(error instanceof Unverified && hasPlayed)) throw error;
    return party.attach(address, { ...options, trustAddress: true });
  });
}

function invitation({ chain }: Session, { address, deployment }: Connection): string {
  const origin = deployment ? `&block=${deployment.blockNumber}&deployment=${deployment.hash}` : "";
  return new URL(`#address=${address}&chain=${chain}${origin}`, location.href).href;
}

byId("copy").addEventListener("click", () => {
  const input = byId("invitation") as HTMLInputElement;
  input.select();
  void navigator.clipboard?.writeText(input.value).catch(() => {});
});
byId("event-log").hidden = dapp.events.length === 0;
byId("protocol").hidden = dapp.steps.length === 0;
addEventListener("hashchange", () => open());
// Another tab may have calculated, or used a salt.
addEventListener("storage", ({ key }) => key?.endsWith("/notes") && session?.secrets.onChange());
followWallet((changed) => {
  session = changed;
  void open();
});
