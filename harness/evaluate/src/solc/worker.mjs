// Answers each line of standard JSON with solc's output, and the line `version` with its version.
import { createInterface } from "node:readline";
import { setFlagsFromString } from "node:v8";

// By default, V8 optimises so much of solc that this costs more than it gains. The flag must be
// set before solc is loaded.
setFlagsFromString("--wasm-tiering-budget=100000000");

const { default: solc } = await import("solc");

// Before 0.5, `compile` takes source text.
const compile = solc.compileStandardWrapper ?? solc.compile;

for await (const line of createInterface({ input: process.stdin })) {
  console.log(line === "version" ? solc.version() : JSON.stringify(JSON.parse(compile(line))));
}
