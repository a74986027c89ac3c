// Answers each line of JSON with formatted Solidity, or with what a formatted client's syntax holds.
import { createInterface } from "node:readline";
import { parse } from "@babel/parser";
import { traverseFast } from "@babel/types";
import { format } from "prettier";

/**
 * @typedef {object} Question
 * @property {string} language `solidity`, or the extension of a client's file.
 * @property {string} text
 * @property {string[]} functions
 * @property {string[]} events
 */

/** What ethers and viem call the ways to reach a contract other than by a function's name. */
const LIBRARY_CALLS = new Set(
  `deploy deployContract readContract writeContract simulateContract multicall sendTransaction
   getFunction getBalance getStorage getStorageAt getLogs queryFilter getContractEvents
   watchContractEvent`.split(/\s+/),
);
const CALL_STYLES = new Set(["staticCall", "staticCallResult", "send"]);
const NO_CONTRACTS = ["this", "console", "process", "Math", "JSON", "Object", "Array", "Promise"];
const PLAIN_VALUES = /^((?!Null)\w+Literal|ArrayExpression|ObjectExpression)$/;
const TYPED_VALUES = /^TS(AsExpression|SatisfiesExpression|NonNullExpression|TypeAssertion)$/;

/** @param {Question} question */
async function answer(question) {
  const { language, text } = question;
  if (language === "solidity") {
    const plugins = [(await import("prettier-plugin-solidity")).default];
    return format(text, { parser: "slang", plugins, printWidth: 100 });
  }
  const formatted = await format(text, { filepath: `client.${language}`, printWidth: 100 });
  const tree = parse(formatted, {
    sourceType: "unambiguous",
    allowReturnOutsideFunction: true,
    tokens: true,
    plugins: [
      "decorators-legacy",
      ...(language.includes("ts") ? ["typescript"] : []),
      // Elsewhere in TypeScript, `<T>` starts a cast or a generic function.
      ...(language.endsWith("ts") ? [] : ["jsx"]),
    ],
  });
  /** @type {any[]} */
  const nodes = [];
  traverseFast(tree, (node) => void nodes.push(node));
  return {
    lexed: lexed(tree.tokens),
    calls: crossTierCalls(nodes, formatted, question),
    imports: nodes.map(importedPath).filter((path) => typeof path === "string"),
  };
}

/** @param {any[]} all Babel's tokens, of which a comment has no label. */
function lexed(all) {
  const tokens = all.filter(
    ({ type: { label }, value }) =>
      label && label !== "eof" && label !== "#!..." && (label !== "jsxText" || value.trim()),
  );
  const labels = tokens.map(({ type }) => type.label);
  return {
    tokens: labels.filter((label, index) => !isPart(label, labels[index + 1])),
    lines: tokens.flatMap(({ loc: { start, end } }) =>
      Array.from({ length: end.line - start.line + 1 }, (_, index) => start.line + index),
    ),
  };
}

/**
 * A template counts as one token, like a format string in Rust, plus the expressions in it. Its
 * closing quote stands for it: the opening quote and each `}` are followed by a piece of its text.
 * The `#` of a private name is a part of that name.
 * @param {string} label
 * @param {string | undefined} next
 */
function isPart(label, next) {
  return ["template", "${", "#"].includes(label) || next === "template";
}

/** @param {any} node */
function importedPath({ type, callee, arguments: args, source, expression }) {
  if (type === "TSExternalModuleReference") return expression.value;
  return callee?.name === "require" || callee?.type === "Import" ? args[0]?.value : source?.value;
}

/**
 * An expression without the types that are asserted of it.
 * @param {any} node
 * @returns {any}
 */
function untyped(node) {
  return TYPED_VALUES.test(node?.type) ? untyped(node.expression) : node;
}

/**
 * Counts the places that deploy, call or read the contract.
 * @param {any[]} nodes
 * @param {string} text
 * @param {Question} abi
 */
function crossTierCalls(nodes, text, { functions, events }) {
  const source = (/** @type {any} */ node) => text.slice(node.start, node.end);
  const owner = (/** @type {any} */ node) => untyped(node.object);
  const member = (/** @type {any} */ node) =>
    node.computed ? node.property.value : node.property?.name;
  const others = new Set(NO_CONTRACTS);
  for (const { type, id, init } of nodes) {
    if (type !== "VariableDeclarator" || !init) continue;
    const value = untyped(init);
    const constructed = value.type === "NewExpression" && !/Contract$/.test(source(value.callee));
    if (constructed || PLAIN_VALUES.test(value.type)) others.add(id.name);
  }
  const calls = nodes
    .filter(({ type }) => type.endsWith("CallExpression"))
    .map((call) => ({ callee: untyped(call.callee), args: call.arguments }))
    .filter(({ callee }) => owner(callee));
  const byName = calls.filter(({ callee }) => {
    const target = CALL_STYLES.has(member(callee)) && owner(owner(callee)) ? owner(callee) : callee;
    return [callee, target].some(
      (node) => functions.includes(member(node)) && !others.has(source(owner(node))),
    );
  });
  const contracts = new Set(byName.map(({ callee }) => source(owner(callee))));
  return calls.filter((call) => {
    const { callee, args } = call;
    const listens =
      ["on", "once"].includes(member(callee)) &&
      args.length > 0 &&
      (events.includes(args[0].value) || source(args[0]).includes(".filters."));
    return (
      byName.includes(call) ||
      listens ||
      (LIBRARY_CALLS.has(member(callee)) && owner(callee).type !== "ThisExpression") ||
      (callee.computed && contracts.has(source(owner(callee))))
    );
  }).length;
}

for await (const line of createInterface({ input: process.stdin })) {
  const reply = await answer(JSON.parse(line)).then(
    (Ok) => ({ Ok }),
    (error) => ({ Err: error.message }),
  );
  console.log(JSON.stringify(reply));
}
