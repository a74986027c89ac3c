import assert from "node:assert/strict";
import { describe } from "node:test";
import { ethers } from "ethers";
import { finish } from "./support/program.js";
import { alice, bob, carol, dave, scenario } from "./support/stage.js";

describe("financial clients", { concurrency: 4 }, () => {
  scenario("token", "holders transfer, approve and collect", async (stage) => {
    const menu = /or quit\?/;
    const order = async (holder, action, ...args) => {
      await holder.answer(menu, action);
      for (const arg of args) await holder.answer(/\)\?/, arg.address ?? arg);
    };
    const issuer = await stage.deploy(alice);
    const holder = stage.start(bob);
    await order(issuer, "transfer", carol, "lots");
    await issuer.expect(/invalid BigNumberish/);
    await order(issuer, "transfer", carol, 300);
    await order(issuer, "approve", bob, 50);
    await issuer.answer(menu, "sell", "quit");
    await order(holder, "transferFrom", alice, bob, 51);
    await holder.expect(/reverted: "allowance"/);
    await order(holder, "transferFrom", alice, bob, 20);
    await order(holder, "balanceOf", bob);
    await holder.expect(/20n\n/);
    await holder.answer(menu, "quit");
    await finish([issuer, holder]);

    const token = stage.contract("Token");
    assert.equal(await token.balanceOf(alice), 999_680n);
    assert.equal(await token.balanceOf(carol), 300n);
    assert.equal(await token.allowance(alice, bob), 30n);
  });

  for (const [pledge, ending, total] of [
    [60, /total: 100\n/, 100n],
    [59, /goal: 100\n/, 0n],
  ]) {
    scenario("crowdfunding", `40 and ${pledge} are pledged towards 100`, async (stage) => {
      const parties = [await stage.deploy(alice), stage.start(bob), stage.start(carol)];
      await parties[0].answer(/How much\?/, "");
      await parties[1].answer(/How much\?/, "forty", 40);
      await parties[2].answer(/How much\?/, pledge);
      const campaign = stage.contract("Crowdfunding");
      await stage.until(async () => Number(await campaign.total()) === 40 + pledge);
      await stage.skipAnHour();
      await finish(parties, ending);

      assert.equal(await campaign.total(), total);
      assert.equal(await stage.provider.getBalance(campaign), 0n);
    });
  }

  for (const [title, arrived, refund, earned] of [
    ["the buyer confirms", "y", undefined, 100n],
    ["the arbiter pays the seller", "n", "n", 100n],
    ["the arbiter refunds the buyer", "n", "y", 0n],
  ]) {
    scenario("escrow", title, async (stage) => {
      const buyer = await stage.deploy(alice, "buyer", dave.address, carol.address);
      const other = refund ? stage.start(carol, "arbiter") : stage.start(dave, "seller");
      await buyer.answer(/Did the goods arrive\?/, "perhaps", arrived);
      if (refund) await other.answer(/Refund the buyer\?/, refund);
      await finish([buyer, other]);

      assert.equal(await stage.provider.getBalance(dave), earned);
      assert.equal(await stage.provider.getBalance(stage.address), 0n);
    });
  }

  scenario("escrow", "an unknown role deploys nothing", async (stage) => {
    const client = stage.start(alice, "byer", dave.address, carol.address);
    await client.expect(/Error: Unknown role/);
    assert.equal(await client.ended(), 1);
    assert.equal(await stage.provider.getTransactionCount(alice), 0);
  });

  /** Alice proposes to pay Dave, and the three owners give these answers. */
  async function propose(stage, answers) {
    const proposer = await stage.deploy(alice, "proposer", bob.address, carol.address);
    const owners = [proposer, stage.start(bob, "cosigner"), stage.start(carol, "cosigner")];
    const urls = [];
    for (const owner of owners.slice(1)) urls.push((await owner.expect(/Listening: (\S+)\n/))[1]);
    await proposer.answer(/To\?/, dave.address);
    await proposer.answer(/How much\?/, 250);
    await proposer.answer(/Data\?/, "0x123", "0x1234");
    await proposer.answer(/Sign .*\?/, answers[0]);
    await proposer.answer(/URLs\?/, urls.join(" "));
    await owners[1].answer(/Sign .*"250".*\?/, answers[1]);
    await owners[2].answer(/Sign .*"250".*\?/, answers[2]);
    return owners;
  }

  scenario("wallet", "the owners' signatures make a call", async (stage) => {
    const owners = await propose(stage, "yyy");
    await owners[0].expect(/Executed/);
    await finish(owners);
    assert.equal(await stage.provider.getBalance(dave), 250n);
    assert.equal(await stage.contract("Wallet").nonce(), 1n);
  });

  scenario("wallet", "one signature is not enough", async (stage) => {
    const [proposer, ...cosigners] = await propose(stage, "nny");
    await proposer.expect(/reverted: "threshold"/);
    assert.equal(await proposer.ended(), 1);
    await finish(cosigners);
    assert.equal(await stage.provider.getBalance(stage.address), 1000n);
  });

  scenario("notary", "a document is recorded", async (stage) => {
    const client = await stage.deploy(alice);
    await client.answer(/Document\?/, "café");
    const key = ethers.solidityPackedKeccak256(["address", "string"], [alice.address, "café"]);
    await finish([client], new RegExp(`${key}: ${alice.address} at [1-9]`));
    assert.equal(ethers.toUtf8String((await stage.contract("Notary").records(key)).data), "café");
  });
});
