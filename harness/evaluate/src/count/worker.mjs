// Answers each line of JSON with the formatted source and, for JavaScript, what its syntax holds.
import { createInterface } from "node:readline";
import { parse } from "acorn";
import { full } from "acorn-walk";
import { format } from "prettier";

/** @typedef {{ language: string, text: string, functions: string[], events: string[] }} Question */

/** What ethers and viem call the ways to reach a contract other than by a function's name. */
const LIBRARY_CALLS = new Set(
  `deploy deployContract readContract writeContract simulateContract multicall sendTransaction
   getFunction getBalance getStorage getStorageAt getLogs queryFilter getContractEvents
   watchContractEvent`.split(/\s+/),
);
const CALL_STYLES = new Set(["staticCall", "staticCallResult", "send"]);
const NO_CONTRACTS = ["this", "console", "process", "Math", "JSON", "Object", "Array", "Promise"];
const PLAIN_VALUES = /^(Literal|TemplateLiteral|ArrayExpression|ObjectExpression)$/;

/** @param {Question} question */
async function answer(question) {
  if (question.language === "solidity") {
    const plugins = [(await import("prettier-plugin-solidity")).default];
    return {
      formatted: await format(question.text, { parser: "slang", plugins, printWidth: 100 }),
    };
  }
  const formatted = await format(question.text, { parser: "acorn", printWidth: 100 });
  const { tree, tokens } = read(formatted);
  /** @type {import("acorn").AnyNode[]} */
  const nodes = [];
  full(tree, (node) => nodes.push(node));
  return {
    formatted,
    tokens: tokens
      .map(({ type }) => type.label)
      .filter((label, index, all) => label !== "eof" && !isTemplatePart(label, all[index + 1])),
    calls: crossTierCalls(nodes, formatted, question),
    imports: nodes.map(importedPath).filter((path) => typeof path === "string"),
  };
}

/**
 * A template counts as one token, like a format string in Rust, plus the expressions in it. Its
 * closing quote stands for it: the opening quote and each `}` are followed by a piece of its text.
 * @param {string} label
 * @param {string | undefined} next
 */
function isTemplatePart(label, next) {
  return label === "template" || label === "${" || next === "template";
}

/** @param {string} text */
function read(text) {
  /** @param {"module" | "commonjs"} sourceType */
  const readAs = (sourceType) => {
    /** @type {import("acorn").Token[]} */
    const tokens = [];
    return { tree: parse(text, { ecmaVersion: "latest", sourceType, onToken: tokens }), tokens };
  };
  try {
    return readAs("module");
  } catch {
    return readAs("commonjs");
  }
}

/** @param {any} node */
function importedPath(node) {
  return node.callee?.name === "require" ? node.arguments[0]?.value : node.source?.value;
}

/**
 * Counts the places that deploy, call or read the contract.
 * @param {any[]} nodes
 * @param {string} text
 * @param {Question} abi
 */
function crossTierCalls(nodes, text, { functions, events }) {
  const source = (/** @type {any} */ node) => text.slice(node.start, node.end);
  const member = (/** @type {any} */ node) =>
    node.computed ? node.property.value : node.property?.name;
  const others = new Set(NO_CONTRACTS);
  for (const { type, id, init } of nodes) {
    if (type !== "VariableDeclarator" || !init) continue;
    const constructed = init.type === "NewExpression" && !/Contract$/.test(source(init.callee));
    if (constructed || (PLAIN_VALUES.test(init.type) && init.raw !== "null")) others.add(id.name);
  }
  const calls = nodes.filter(({ type, callee }) => type === "CallExpression" && callee.object);
  const byName = calls.filter(({ callee }) => {
    const target = CALL_STYLES.has(member(callee)) && callee.object.object ? callee.object : callee;
    return [callee, target].some(
      (node) => functions.includes(member(node)) && !others.has(source(node.object)),
    );
  });
  const contracts = new Set(byName.map(({ callee }) => source(callee.object)));
  return calls.filter((call) => {
    const { callee, arguments: args } = call;
    const listens =
      ["on", "once"].includes(member(callee)) &&
      args.length > 0 &&
      (events.includes(args[0].value) || source(args[0]).includes(".filters."));
    return (
      byName.includes(call) ||
      listens ||
      (LIBRARY_CALLS.has(member(callee)) && callee.object.type !== "ThisExpression") ||
      (callee.computed && contracts.has(source(callee.object)))
    );
  }).length;
}

for await (const line of createInterface({ input: process.stdin })) {
  const reply = await answer(JSON.parse(line)).catch((error) => ({ error: error.message }));
  console.log(JSON.stringify(reply));
}
