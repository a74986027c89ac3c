// Compiles the baselines into artifacts/<Contract>.json, which the clients import.
import { mkdirSync, readFileSync, readdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import solc from "solc";

const root = import.meta.dirname;
const paths = readdirSync(root, { recursive: true }).filter((path) => path.endsWith(".sol"));
const sources = Object.fromEntries(
  paths.map((path) => [path, { content: readFileSync(join(root, path), "utf8") }]),
);
const settings = {
  optimizer: { enabled: true, runs: 200 },
  outputSelection: { "*": { "*": ["abi", "evm.bytecode.object"] } },
};
const input = JSON.stringify({ language: "Solidity", sources, settings });
const { contracts, errors = [] } = JSON.parse(solc.compile(input));

for (const error of errors) console.error(error.formattedMessage);
if (errors.some((error) => error.severity === "error")) process.exit(1);

mkdirSync(join(root, "artifacts"), { recursive: true });
for (const [name, { abi, evm }] of Object.values(contracts).flatMap(Object.entries)) {
  const artifact = { abi, bytecode: evm.bytecode.object };
  writeFileSync(join(root, "artifacts", `${name}.json`), JSON.stringify(artifact));
}
