// One party of a campaign. Whoever deploys it is its owner.
import { ask, join, me, now, send, sendAt, show } from "#party";

const campaign = await join("Crowdfunding", (factory) => factory.deploy(100, 3600));
const deadline = await campaign.deadline();
if ((await now()) < deadline && (await campaign.pledges(me)) === 0n) {
  const value = await ask("How much?", /^\d*$/);
  if (value) await send(campaign.fund({ value }));
}

await sendAt(deadline, () => campaign.close());
const funded = (await campaign.total()) >= (await campaign.goal());
if (!funded && (await campaign.pledges(me)) > 0n) await send(campaign.refund());
await show(campaign);
