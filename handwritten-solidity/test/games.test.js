import assert from "node:assert/strict";
import { readFileSync, readdirSync, statSync } from "node:fs";
import { join } from "node:path";
import { describe } from "node:test";
import { finish } from "./support/program.js";
import { alice, bob, carol, scenario } from "./support/stage.js";

describe("game clients", { concurrency: 4 }, () => {
  scenario("chinese-checkers", "a whole game is played to a win", async (stage) => {
    const first = await stage.deploy(alice, "first", bob.address, carol.address);
    const players = [first, stage.start(bob, "second"), stage.start(carol, "third")];
    const move = async (player, [from, ...path]) => {
      await player.answer(/From\?/, from);
      await player.answer(/Path\?/, path.join(" "));
    };
    await move(first, [225, 144]);
    await first.expect(/reverted: "path"/);
    const game = readFileSync(join(import.meta.dirname, "chinese-checkers.txt"), "utf8");
    const moves = game.trim().split("\n");
    for (const [i, line] of moves.entries()) await move(players[i % 3], line.split(" "));

    const winner = ((moves.length - 1) % 3) + 1;
    await finish(players, new RegExp(`winner: ${winner}`));
    assert.equal(await stage.contract("ChineseCheckers").winner(), BigInt(winner));
  });

  /** Plays until Bob has committed to paper. */
  async function challenge(stage) {
    const host = await stage.deploy(alice, "host");
    const challenger = stage.start(bob, "challenger");
    await challenger.answer(/scissors\?/, "lizard", "paper");
    const game = stage.contract("RockPaperScissors");
    await stage.until(async () => (await game.challenger()) === bob.address);
    return { host, challenger, game };
  }

  scenario("rock-paper-scissors", "a restarted challenger opens and wins", async (stage) => {
    const { host, challenger, game } = await challenge(stage);
    await challenger.kill();
    const [secret] = readdirSync(stage.folder);
    assert.equal(statSync(join(stage.folder, secret)).mode & 0o777, 0o600);
    await host.answer(/scissors\?/, "rock");
    await finish([host, stage.start(bob, "challenger")], /ChallengerWins/);
    assert.equal(await game.outcome(), 2n);
    assert.deepEqual(readdirSync(stage.folder), []);
  });

  scenario("rock-paper-scissors", "a challenger who does not open loses", async (stage) => {
    const { host, challenger, game } = await challenge(stage);
    await challenger.kill();
    await host.answer(/scissors\?/, "rock");
    await stage.until(() => game.deadline());
    await stage.skipAnHour();
    await finish([host], /HostWins/);
    assert.equal(await game.outcome(), 3n);
  });

  for (const [study, name] of [
    ["tictactoe", "TicTacToe"],
    ["ttt-via-library", "TicTacToeViaLibrary"],
  ]) {
    for (const [title, firsts, seconds, board, winner] of [
      ["the second player wins", [0, 1, 8], ["x", 0, 4, 2, 6], "112020201", 2],
      ["a full board is a draw", [0, 2, 3, 7, 8], [1, 4, 5, 6], "121122211", 0],
    ]) {
      scenario(study, title, async (stage) => {
        const first = await stage.deploy(alice, "first", bob.address);
        const second = stage.start(bob, "second");
        await Promise.all([first.answer(/Cell\?/, ...firsts), second.answer(/Cell\?/, ...seconds)]);
        await finish([first, second], new RegExp(`winner: ${winner}`));
        assert.equal((await stage.contract(name).board()).join(""), board);
      });
    }
  }

  scenario("hangman", "the word is found, though the host restarts", async (stage) => {
    const host = await stage.deploy(alice, "host", bob.address);
    const guesser = stage.start(bob, "guesser");
    await host.answer(/Word\?/, "Level", "level");
    await guesser.answer(/Letter\?/, "e", "e", "x");
    await guesser.expect(/_e_e_ \(1 missed\)/);
    await host.kill();
    const restarted = stage.start(alice, "host");
    await guesser.answer(/Letter\?/, "l", "v");
    await finish([restarted, guesser], /GuesserWins/);
    assert.equal(await stage.contract("Hangman").outcome(), 1n);
  });

  scenario("hangman", "five misses lose", async (stage) => {
    const host = await stage.deploy(alice, "host", bob.address);
    const guesser = stage.start(bob, "guesser");
    await host.answer(/Word\?/, "ox");
    await guesser.answer(/Letter\?/, ..."abocde");
    await finish([host, guesser], /HostWins/);
    assert.equal(await stage.contract("Hangman").outcome(), 2n);
  });
});
