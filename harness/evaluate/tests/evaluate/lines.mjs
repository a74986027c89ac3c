// Prints how many lines of a file hold a token, by Slang for Solidity and else by TypeScript.
import { readFileSync } from "node:fs";
import { Parser } from "@nomicfoundation/slang/parser";
import typescript from "typescript-eslint";

/**
 * @param {string} text
 * @returns {Generator<{ start: { line: number }, end: { line: number } }>}
 */
function* solidityTokens(text) {
  const cursor = Parser.create("0.8.30").parseFileContents(text).createTreeCursor();
  while (cursor.goToNextTerminal()) {
    if (!/Comment|Whitespace|EndOfLine/.test(cursor.node.kind)) yield cursor.textRange;
  }
}

const file = process.argv[2];
const text = readFileSync(file, "utf8");
const spans = file.endsWith(".sol")
  ? solidityTokens(text)
  : typescript.parser.parseForESLint(text, {}).ast.tokens.map((token) => token.loc);
const lines = new Set();
for (const { start, end } of spans) {
  for (let line = start.line; line <= end.line; line++) lines.add(line);
}
process.stdout.write(`${lines.size}\n`);
