// Answers each line of standard JSON with solc's output, and the line `version` with its version.
import { createInterface } from "node:readline";
import solc from "solc";

// Before 0.5, `compile` takes source text.
const compile = solc.compileStandardWrapper ?? solc.compile;

for await (const line of createInterface({ input: process.stdin })) {
  console.log(line === "version" ? solc.version() : JSON.stringify(JSON.parse(compile(line))));
}
