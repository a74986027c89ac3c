// One player of hangman: `host GUESSER` deploys, and the `guesser` attaches.
import { ask, cast, ethers, join, pause, provider, salt, saved, send, show } from "#party";

const [COMMITTING, GUESSING, ANSWERING, OPENING] = [0, 1, 2, 3];

const { role, args } = cast("host", "guesser");
const game = await join("Hangman", (factory) => factory.deploy(...args));
const secret = saved(game, async () => [await ask("Word?", /^[a-z]{2,40}$/), salt()]);

while ((await game.outcome()) === 0n) {
  // The phase has no getter. It is the lowest byte of the first slot.
  const phase = ethers.getBytes(await provider.getStorage(game, 0)).at(-1);
  if (role === "host") await host(phase);
  else if (phase === GUESSING) await guess();
  await pause();
}
await show(game, { outcome: ["Open", "GuesserWins", "HostWins"] });
secret.forget();

/**
 * Plays the host's step, if the phase has one.
 * @param {number} phase
 * @returns {Promise<void>}
 */
async function host(phase) {
  const [text, salt] = await secret.get();
  const word = ethers.toUtf8Bytes(text);
  if (phase === COMMITTING) {
    await send(game.commit(ethers.keccak256(ethers.concat([word, salt])), word.length));
  } else if (phase === ANSWERING) {
    const letter = Number(await game.letter());
    await send(game.answer([...word.keys()].filter((i) => word[i] === letter)));
  } else if (phase === OPENING) {
    await send(game.open(word, salt));
  }
}

/** @returns {Promise<void>} */
async function guess() {
  const pattern = (await game.pattern()).slice(0, Number(await game.length()));
  const shown = pattern.map((code) => (code ? String.fromCharCode(Number(code)) : "_"));
  console.log(`${shown.join("")} (${await game.misses()} missed)`);
  await send(game.guess((await ask("Letter?", /^[a-z]$/)).charCodeAt(0)));
}
