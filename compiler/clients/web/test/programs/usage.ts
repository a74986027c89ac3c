// Only type-checked, beside the modules that it imports.

import { type Hex, createPublicClient, createWalletClient, http } from "viem";
import { privateKeyToAccount } from "viem/accounts";
import { foundry, optimism } from "viem/chains";
import * as games from "./games.js";
import * as guessing from "./guessing.js";
import * as kinds from "./kinds.js";
import * as nim from "./nim.js";
import * as sealed from "./sealed.js";
import * as tutorial from "./tutorial.js";

export async function use(key: Hex, salt: Hex): Promise<unknown[]> {
  const [transport, account] = [http(), privateKeyToAccount(key)];
  const publicClient = createPublicClient({ chain: foundry, transport });
  const walletClient = createWalletClient({ account, chain: foundry, transport });
  const clients = { publicClient, walletClient };
  await guessing.attach({ publicClient: createPublicClient({ chain: optimism, transport }) }, "0x");
  await guessing.attach({ publicClient, walletClient: createWalletClient({ transport }) }, "0x");

  const game = await guessing.deploy(clients, [account.address, 3600n]);
  const { fields, locals, mine } = await game.state();
  const known: [bigint, bigint | undefined] = [fields.deadline, locals.stake];
  await game.write.commit([salt], { value: 10n });
  await game.write.payout();
  await game.run({
    guess: (state) => ({ args: [3], value: state.locals.stake + 0n }),
    open: async () => ({ args: [7, salt] }),
    forfeit: () => undefined,
    payout: () => ({}),
  });
  // @ts-expect-error The period is a bigint.
  await guessing.deploy(clients, [account.address, 3600]);
  // @ts-expect-error The message is a hash.
  await game.write.commit([7]);
  // @ts-expect-error This step takes no Ether.
  await game.write.open([7, salt], { value: 1n });
  // @ts-expect-error The salt is missing.
  await game.run({ open: async () => ({ args: [7] }) });
  // @ts-expect-error There is no such step.
  await game.run({ opne: () => undefined });
  // @ts-expect-error Nor here.
  mine.includes("opne");

  const store: guessing.Store = new Map<string, string>();
  const joined = await guessing.attach(clients, game.deployment?.hash ?? game.address, {
    store,
    trustAddress: true,
    factories: [kinds.bytecode],
    onTransaction: ({ hash }) => store.set("last", hash ?? ""),
  });
  for (const { id, status } of joined.transactions()) if (status === "signing") joined.dismiss(id);

  const all = await kinds.deploy(clients, [2], { confirmations: "safe", maxFee: 10n ** 9n });
  await all.write.set(["title", 1, [{ x: -1, farOff: 2n }], [true, "0x"]]);
  const read: [bigint, readonly [number, number]] = [
    await all.read.scores([account.address]),
    await all.read.both(),
  ];
  const texts: string[] = (await all.events()).map(({ args }) => args.text);
  // @ts-expect-error Clients cannot see this field.
  void (await all.state()).fields.hidden;

  const board = await tutorial.deploy(clients, [[account.address, account.address], 2n]);
  const corner: number = (await board.state()).fields.board[2][2];
  // @ts-expect-error There are two players.
  await tutorial.deploy(clients, [[account.address], 2n]);

  const hands = await sealed.deploy(clients, [account.address, sealed.seal(1)]);
  await hands.write.bet([{ round: 1, guesses: [sealed.seal([0, "a"]), salt] }]);
  await hands.write.open();
  await hands.run({ join: () => ({}), reply: () => ({ args: [0] }) });
  // @ts-expect-error A hand is a number.
  await sealed.deploy(clients, [account.address, sealed.seal("paper")]);

  const site = await games.deploy(clients);
  const own: games.Instance = await site.write.play([games.seal(1)], { value: 5n });
  const open = (await site.instances()).filter((it) => it.function === "play" && !it.isMine);
  const other = await site.instance(open[0]?.id ?? own.id());
  await other.write.join();
  await other.write.join({ value: open[0]?.locals.stake ?? 0n });
  await other.write.reply([2]);
  await other.run({ reply: ({ id }) => ({ args: [Number(id % 3n)] }) });
  await site.write.inaugurate();
  // @ts-expect-error An instance knows its id.
  await other.write.reply([1n, 2]);
  // @ts-expect-error This is a step of an instance.
  await site.write.reply([2]);
  // @ts-expect-error And this is none.
  await other.write.withdraw();

  const heap = await (await nim.deploy(clients, [account.address])).write.play([account.address]);
  if ((await heap.state()).channel?.status === "off chain") await heap.dispute();
  await heap.settle({ log: "0x0001", signatures: [salt, salt] });
  // @ts-expect-error It has a method of its own.
  await heap.write.settle(["0x", [], true]);
  return [known, read, texts, corner];
}
