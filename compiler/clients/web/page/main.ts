// Decides what the page shows, from the wallet and the link.

import type { Connection } from "../client/connection.js";
import { Unverified } from "../client/errors.js";
import { attachInstance } from "../client/instances.js";
import { SETTLES } from "./channel.js";
import { HAS_INSTANCES, dapp } from "./description.js";
import { button, byId, messageOf, show } from "./dom.js";
import { showEntrance } from "./entrance.js";
import { showGame } from "./game.js";
import { type Link, currentLink } from "./links.js";
import { Memory } from "./memory.js";
import { type Session, followWallet } from "./wallet.js";

const UNVERIFIED =
  "The wallet's node does not show how this contract was created, so its state may be rigged. " +
  "Ask for the hash of its deployment, and join with that. ";

let session: Session | undefined;
let close: (() => void) | undefined;
let turn = 0;
/** The contract that was shown last. The way between its lobby and its games needs no new check. */
let known: Connection | undefined;

/** Also if the link is the same as before, which the browser would take for no change. */
function join(fragment: string): void {
  history.pushState(null, "", `#${fragment}`);
  void open();
}

async function open(trustAddress = false): Promise<void> {
  const [target, own, ownTurn] = [currentLink(), session, ++turn];
  const entrance = (session: Session): void => {
    close = showEntrance(session, join);
    document.body.className = "entering";
  };
  close?.();
  close = undefined;
  for (const id of ["problem", "missing"]) show(byId(id));
  for (const node of document.querySelectorAll<HTMLElement>("[data-start]")) node.hidden = false;
  document.body.className = "closed";
  if (!own) return;
  if (!target.address && !target.deployment) return entrance(own);
  try {
    document.body.className = "closed opening";
    const contract = await attach(own, target, trustAddress);
    const { instance: id } = HAS_INSTANCES ? target : ({} as Link);
    const instance = id && (await attachInstance(contract, id).catch(messageOf));
    if (ownTurn !== turn) return;
    known = contract;
    if (typeof instance === "string") show(byId("missing"), instance);
    const game = instance instanceof Object ? instance : undefined;
    close = showGame(own, contract, game);
    document.body.className = `playing ${game ? "instance" : HAS_INSTANCES ? "lobby" : ""}`;
    scrollTo(0, 0);
  } catch (error) {
    if (ownTurn !== turn) return;
    entrance(own);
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
  if (HAS_INSTANCES && known?.party === party && known.address === address) return known;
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

byId("copy").addEventListener("click", () => {
  const input = byId("invitation") as HTMLInputElement;
  input.select();
  void navigator.clipboard?.writeText(input.value).catch(() => {});
});
byId("channel-hint").hidden = SETTLES.length === 0;
if (HAS_INSTANCES) show(byId("events-title"), "Events of all games");
byId("event-log").hidden = dapp.events.length === 0;
byId("protocol").hidden = dapp.stepKinds.length === 0;
addEventListener("hashchange", () => open());
// Another tab may have calculated, or used a salt.
addEventListener("storage", ({ key }) => key?.endsWith("/notes") && session?.secrets.onChange());
followWallet((changed) => {
  session = changed;
  void open();
});
