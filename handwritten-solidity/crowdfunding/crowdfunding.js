// One party of a campaign. Whoever deploys it is its owner.
import { ask, join, me, now, pause, send } from "#party";

const campaign = await join("Crowdfunding", (factory) => factory.deploy(100, 3600));
const deadline = await campaign.deadline();
if ((await now()) < deadline && (await campaign.pledges(me)) === 0n) {
  const value = await ask("How much?", /^\d*$/);
  if (value) await send(campaign.fund({ value }));
}

while ((await now()) < deadline) await pause();
await send(campaign.close());
const funded = (await campaign.total()) >= (await campaign.goal());
if (!funded && (await campaign.pledges(me)) > 0n) await send(campaign.refund());
console.log(funded ? "Funded" : "Refunded");
