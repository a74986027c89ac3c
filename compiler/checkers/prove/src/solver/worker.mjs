// Behaves like `z3 -in`, but answers only when a line echoes something.
import { createInterface } from "node:readline";
import { init } from "z3-solver";

const { Z3, em } = await init();
const context = Z3.mk_context(Z3.mk_config());

// The package's own wrapper frees the text while another thread still reads it.
async function evaluate(commands) {
  const bytes = Buffer.from(`${commands}\0`);
  const pointer = em._malloc(bytes.length);
  em.HEAPU8.set(bytes, pointer);
  const answer = await em.async_call(() => em._async_Z3_eval_smtlib2_string(context, pointer));
  em._free(pointer);
  return answer;
}

let lines = [];
const input = createInterface({ input: process.stdin });
input.on("close", () => process.exit());
for await (const line of input) {
  lines.push(line);
  if (line.startsWith("(echo ")) {
    process.stdout.write(await evaluate(lines.join("\n")));
    lines = [];
  }
}
