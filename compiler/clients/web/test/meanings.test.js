// What the page takes a program's values to mean, and how it reads and writes them.

import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { it } from "node:test";
import { pathToFileURL } from "node:url";
import { transformSync } from "esbuild";
import { folder, prismac } from "./support/stage.js";

const source = readFileSync(join(import.meta.dirname, "../page/units.ts"), "utf8");
const module = join(folder, "units.mjs");
writeFileSync(module, transformSync(source, { loader: "ts" }).code);
const { readNumber, writeNumber } = await import(pathToFileURL(module));

it("infers units, cells and commitments from how values are used", () => {
  prismac("page", join(import.meta.dirname, "programs/meanings.rs"), "--out", folder);
  const html = readFileSync(join(folder, "index.html"), "utf8");
  const { functions, calculators } = JSON.parse(/json">(.*?)<\/script>/s.exec(html)[1]);
  const meaning = ({ name, unit, role, cells = [] }) =>
    [
      name,
      unit,
      role,
      ...cells.map(({ axis, first, width }) => `${axis} from ${first} of ${width}`),
    ]
      .filter(Boolean)
      .join(" ");
  const all = [
    ...functions,
    ...calculators.functions.map(({ title, abi }) => ({ ...abi, name: title })),
  ];
  const taking = all.filter(({ inputs }) => inputs.length > 0);
  assert.deepEqual(
    Object.fromEntries(taking.map(({ name, inputs }) => [name, inputs.map(meaning).join(", ")])),
    {
      seals: "round",
      schedule: "start time, length days",
      buy: "count, price wei, tip gwei",
      pay: "token, tokens, coins",
      mark: "row row from 1 of 4, column column from 1 of 4, mark letter",
      commit: "round, sealed commitment",
      reveal: "round, vote secret, pepper secret",
      seal: "vote secret, pepper salt",
    },
  );
});

it("reads quantities exactly, or says why not", () => {
  for (const [text, unit, expected] of [
    ["1.5 ether", "wei", 15n * 10n ** 17n],
    ["0.000000000000000001 ETH", "wei", 1n],
    ["0.0000000000000000001 ether", "wei", /no whole number of wei/],
    ["2 ether", "gwei", 2n * 10n ** 9n],
    ["1 wei", "gwei", /no whole number of gwei/],
    ["1,5 ether", "wei", /write a number/],
    ["1 hour", "wei", /write a number/],
    ["1.5", undefined, /whole number/],
    ["", undefined, /write a number/],
    ["1h 30min", "seconds", 5400n],
    ["2 weeks", "days", 14n],
    ["1 month", "seconds", /write a number/],
    ["2030-01-01T00:00Z", "time", 1893456000n],
    ["2030-01-01 02:00+02:00", "time", 1893456000n],
    ["2030-13-01", "time", /no such date/],
    ["01/02/2030", "time", /write a date/],
    ["a", "letter", 97n],
    ["97", "letter", 97n],
    ["ab", "letter", /one letter/],
  ]) {
    if (expected instanceof RegExp) assert.throws(() => readNumber(text, unit), expected, text);
    else assert.equal(readNumber(text, unit), expected, text);
  }
});

it("reads back each quantity that it writes", () => {
  for (const unit of ["wei", "gwei", "ether", "seconds", "minutes", "hours", "days", "letter"]) {
    const most = unit === "letter" ? 256n : 1n << 256n;
    for (let value = 0n; value < most; value += 1n + (value * 7n) / 10n)
      assert.equal(readNumber(writeNumber(value, unit), unit), value, unit);
  }
});
