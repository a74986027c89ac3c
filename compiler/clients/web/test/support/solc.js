#!/usr/bin/env node
// solc's command line as far as forge uses it, since no native solc comes from npm.

import { readFileSync } from "node:fs";
import solc from "solc";

console.log(
  process.argv.includes("--version")
    ? `solc, the solidity compiler commandline interface\nVersion: ${solc.version()}`
    : solc.compile(readFileSync(0, "utf8")),
);
