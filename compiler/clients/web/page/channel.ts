// A channel's state on chain, and the forms that dispute it and post a log.

import { signedLog } from "../client/channel.js";
import type { Connection } from "../client/connection.js";
import { transitionsOf } from "../client/inspector.js";
import type { Channel, Transaction } from "../client/types.js";
import { enter } from "./controls.js";
import { dapp } from "./description.js";
import { type Content, arrange, button, byId, element, messageOf, show } from "./dom.js";
import { Form } from "./form.js";
import { Memory } from "./memory.js";
import { isOnItsWay } from "./transactions.js";
import { writeNumber } from "./units.js";
import { address } from "./values.js";
import type { Session } from "./wallet.js";

export const SETTLES = transitionsOf(dapp.pin).filter(({ settle }) => settle);

export class ChannelPanel {
  readonly #session: Session;
  readonly #connection: Connection;
  readonly #dispute: Form;
  readonly #post: Form;
  #channel: Channel | undefined;

  constructor(session: Session, connection: Connection) {
    this.#session = session;
    this.#connection = connection;
    this.#dispute = this.#form("Bring it on chain", "Dispute", "Signed log, if you have one");
    this.#post = this.#form("Post a signed log", "Post", "Signed log");
    this.update(undefined, []);
  }

  /** `transactions` are the player's to this protocol. */
  update(channel: Channel | undefined, transactions: Transaction[]): void {
    this.#channel = channel;
    byId("channel").hidden = !channel;
    if (!channel) return arrange(byId("channel-forms"), []);
    const [{ account }, { status, players, window, windowEnd }] = [this.#session, channel];
    const span = writeNumber(window, "seconds");
    const end = windowEnd ? writeNumber(windowEnd, "time") : "";
    const rows: [string, ...Content[]][] = [
      [
        "Status",
        {
          "off chain": "Open off chain",
          disputed: `Window open until ${end}`,
          "on chain": `On chain since ${end}`,
        }[status],
      ],
      ["Applied", appliedOf(channel)],
      ["Players", ...players.map((player) => element("div", {}, address(player, account)))],
    ];
    show(
      byId("channel-state"),
      ...rows.flatMap(([name, ...value]) => [element("dt", {}, name), element("dd", {}, ...value)]),
    );
    this.#dispute.explain(
      `A dispute opens a window of ${span}, in which anyone can post a newer log. After it, the game goes on here.`,
    );
    this.#post.explain(
      status === "disputed"
        ? "If you have played off chain, post your newest log before the window closes. Moves that nobody has posted by then are lost."
        : "A log of the whole game ends it at once.",
    );
    const forms = [
      ...(status === "off chain" && players.includes(account) ? [this.#dispute] : []),
      ...(status === "on chain" ? [] : [this.#post]),
    ];
    const isSending = transactions.some(
      (it) => isOnItsWay(it) && SETTLES.some(({ selector }) => it.data.startsWith(selector)),
    );
    for (const form of forms) form.hold(isSending);
    arrange(
      byId("channel-forms"),
      forms.map(({ node }) => node),
    );
  }

  #form(title: string, verb: "Dispute" | "Post", name: string): Form {
    const [{ account, chain }, { address: contract, id }] = [this.#session, this.#connection];
    const inputs = [{ name, type: "string", hint: '{ "log": "0x…", "signatures": […] }' }];
    const form = new Form({
      title,
      verb,
      abi: { ...dapp.deployment, inputs, stateMutability: "nonpayable" },
      memory: new Memory(dapp.name, String(chain), account, contract, String(id)),
      sends: true,
      act: async ({ args }) => {
        const [text, isDispute] = [String(args[0]).trim(), verb === "Dispute"];
        const signed = isDispute && !text ? undefined : signedLog(text);
        const applied = this.#channel?.appliedBytes ?? 0;
        if (!isDispute && String(signed?.log).length <= 2 + 2 * applied && signed?.log)
          throw new Error("The contract has applied a log that is at least as long.");
        const { blockNumber } = await this.#connection.settle(signed, isDispute);
        return `Done, in block ${blockNumber}.`;
      },
    });
    const picker = element("input", { type: "file", hidden: "" });
    picker.addEventListener("change", async () => {
      const [file, input] = [picker.files?.[0], form.node.querySelector("input")];
      try {
        if (file && input) enter(input, JSON.stringify(signedLog(await file.text())));
      } catch (error) {
        form.complain(`${file?.name} was not loaded: ${messageOf(error)}`);
      }
      picker.value = "";
    });
    const load = button("Load a log from a file", () => picker.click());
    form.node.querySelector(".primary")?.after(" ", load, picker);
    return form;
  }
}

function appliedOf({ appliedBytes, appliedMessages: count }: Channel): string {
  if (count === undefined) return `A log of ${appliedBytes} bytes`;
  return count === 0 ? "No log yet" : `A log of ${count} message${count === 1 ? "" : "s"}`;
}
