// Starting a contract, or joining one.

import { type Hex, encodeAbiParameters } from "viem";
import type { Transaction } from "../client/types.js";
import { checkCommitments } from "./actions.js";
import { Calculators } from "./calculators.js";
import { dapp } from "./description.js";
import { arrange, byId, element, show } from "./dom.js";
import { Form } from "./form.js";
import { Memory } from "./memory.js";
import { offersFor } from "./offers.js";
import { hasSucceeded, isOnItsWay, transactionLines } from "./transactions.js";
import { now, setClock } from "./units.js";
import type { Session } from "./wallet.js";

/** Shows it until the function that it gives is called. `join` takes a link's fragment. */
export function showEntrance(session: Session, join: (link: string) => void): () => void {
  const { account, chain, party, secrets } = session;
  let isOpen = true;
  const enter = (link: string): string => {
    if (isOpen) join(`${link}&chain=${chain}`);
    return "";
  };
  const attach = new Form({
    title: "Join a contract",
    verb: "Attach",
    abi: {
      ...dapp.deployment,
      inputs: [{ name: "Contract address or deployment hash", type: "string", hint: "0x…" }],
      stateMutability: "view",
    },
    memory: new Memory(dapp.name, String(chain)),
    act: async ({ args }) => {
      const target = String(args[0]).trim();
      if (!/^0x([0-9a-f]{40}|[0-9a-f]{64})$/i.test(target))
        throw new Error("Write 0x and 40 digits for an address, or 64 for a hash.");
      return enter(`${target.length === 42 ? "address" : "deployment"}=${target}`);
    },
  });
  const deploy = new Form({
    title: "Start a new one",
    verb: "Deploy",
    abi: dapp.deployment,
    memory: new Memory(dapp.name, String(chain), account),
    account,
    sends: true,
    act: async (attempt) => {
      const [args, { value }] = [party.seals.commit("", attempt.args), attempt];
      const data = encodeAbiParameters(dapp.deployment.inputs, args);
      checkCommitments(session, dapp.deployment, { data }, attempt);
      const { address, deployment } = await party.deploy({ args, value });
      return enter(`address=${address}&deployment=${deployment?.hash}`);
    },
  });
  const offer = (): void => deploy.offer(offersFor(dapp.deployment, secrets));
  new Calculators(session, undefined, offer);
  offer();
  const list = element("ul", { class: "lines", "aria-label": "Your deployments" });
  arrange(byId("entrance"), [list, deploy.node, attach.node]);

  let awaited = party.transactions().find(isOnItsWay)?.id;
  const stop = party.watchDeployments((all) => {
    const linkOf = ({ contractAddress, hash }: Transaction): string =>
      `#address=${contractAddress}&chain=${chain}&deployment=${hash}`;
    show(list, ...transactionLines(party, all, linkOf));
    const done = all.find((it) => it.id === awaited && hasSucceeded(it));
    awaited = all.find(isOnItsWay)?.id;
    deploy.hold(awaited !== undefined);
    if (!done) return;
    deploy.clear();
    enter(`address=${done.contractAddress}&deployment=${done.hash}`);
  });
  // A development chain's clock may have been put forward.
  party.request<{ timestamp: Hex }>("eth_getBlockByNumber", "latest", false).then(
    ({ timestamp }) => BigInt(timestamp) > now() && setClock(BigInt(timestamp)),
    () => {},
  );
  return () => {
    isOpen = false;
    stop();
  };
}
