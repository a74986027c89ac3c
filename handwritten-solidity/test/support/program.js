import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { EventEmitter, once } from "node:events";

/** A child process that a test talks to as a user would. It waits for output, never for time. */
export class Program {
  output = "";
  #read = 0;
  #child;
  #status;
  #changes = new EventEmitter();

  /**
   * @param {string} command
   * @param {string[]} args
   * @param {import("node:child_process").SpawnOptions} [options]
   */
  constructor(command, args, options) {
    this.name = [command, ...args].join(" ");
    this.#child = spawn(command, args, options);
    for (const stream of [this.#child.stdout, this.#child.stderr]) {
      stream.setEncoding("utf8").on("data", (text) => {
        this.output += text;
        this.#changes.emit("change");
      });
    }
    this.#child.on("close", (code, signal) => {
      this.#status = code ?? signal;
      this.#changes.emit("change");
    });
  }

  /**
   * Waits for output that follows the previous match.
   * @param {RegExp} pattern
   * @returns {Promise<RegExpExecArray>}
   */
  async expect(pattern) {
    while (true) {
      const match = pattern.exec(this.output.slice(this.#read));
      if (match) {
        this.#read += match.index + match[0].length;
        return match;
      }
      assert.equal(this.#status, undefined, `${this.name} ended before ${pattern}`);
      await once(this.#changes, "change");
    }
  }

  /**
   * Gives each answer in turn, when the prompt appears.
   * @param {RegExp} prompt
   * @param {...(string | number)} answers
   * @returns {Promise<void>}
   */
  async answer(prompt, ...answers) {
    for (const answer of answers) {
      await this.expect(prompt);
      this.type(answer);
    }
  }

  /**
   * @param {string | number} line
   * @returns {void}
   */
  type(line) {
    this.#child.stdin.write(`${line}\n`);
  }

  /** @returns {boolean} Whether the program has ended by itself with an error. */
  get failed() {
    return typeof this.#status === "number" && this.#status !== 0;
  }

  /** @returns {Promise<number | string>} The exit status, or the signal. */
  async ended() {
    while (this.#status === undefined) await once(this.#changes, "change");
    return this.#status;
  }

  /** @returns {Promise<void>} */
  async kill() {
    this.#child.kill("SIGKILL");
    await this.ended();
  }
}

/**
 * Waits until each program has printed `last` and has ended by itself, without an error.
 * @param {Program[]} programs
 * @param {RegExp} [last]
 * @returns {Promise<void>}
 */
export async function finish(programs, last = /(?:)/) {
  for (const program of programs) {
    await program.expect(last);
    assert.equal(await program.ended(), 0, `${program.name} failed`);
  }
}
