// How values are shown.

import { formatEther } from "viem";
import { type Shape, dapp, elementOf, partsOf } from "./description.js";
import { type Content, element } from "./dom.js";

/** The years 2001 to 2286, in seconds. */
const [EARLIEST, LATEST] = [10n ** 9n, 10n ** 10n];

export function ether(wei: bigint): string {
  return wei > 0n && wei < 10n ** 9n ? `${wei} wei` : `${formatEther(wei)} ether`;
}

export function date(seconds: bigint): string {
  return new Date(Number(seconds) * 1000).toLocaleString();
}

export function table(shapes: Shape[], values: unknown[], account?: string): HTMLElement {
  const rows = shapes.flatMap((shape, index) => [
    element("dt", {}, shape.name || String(index)),
    element("dd", {}, view(shape, values[index], account)),
  ]);
  return element("dl", {}, ...rows);
}

export function view(shape: Shape, value: unknown, account?: string): Content {
  const [inner] = elementOf(shape) ?? [];
  // An event keeps only the hash of an indexed value that is no word.
  if (inner && Array.isArray(value)) {
    if (value.length === 0) return "empty";
    const items = value.map((item) => element("li", {}, view(inner, item, account)));
    return board(inner, value) ?? element("ol", { start: "0" }, ...items);
  }
  if (shape.components && typeof value === "object") {
    const [shapes, parts] = [shape.components, partsOf(shape.components, value)];
    const chosen = shape.cases?.[Number(parts[0])];
    if (!chosen) return table(shapes, parts, account);
    const own = chosen.members.map((at) =>
      element("div", {}, view(shapes[at] as Shape, parts[at], account)),
    );
    return element("div", {}, chosen.name, ...own);
  }
  if (shape.type === "address") {
    const isOwn = String(value).toLowerCase() === account?.toLowerCase();
    return element("span", {}, element("code", {}, String(value)), isOwn ? " (you)" : "");
  }
  if (shape.type.startsWith("bytes")) return element("code", {}, String(value));
  return /^u?int/.test(shape.type) ? number(shape, BigInt(value as bigint)) : String(value);
}

function number({ name, variants }: Shape, value: bigint): Content {
  const beside = (text: string): Content =>
    element("span", {}, `${text} `, element("small", {}, `(${value})`));
  if (variants) return variants[Number(value)] ?? String(value);
  if (dapp.units.time.includes(name) && value >= EARLIEST && value < LATEST)
    return beside(date(value));
  return dapp.units.wei.includes(name) && value > 0n ? ether(value) : String(value);
}

/** Rows of small values, or a square number of them, make a grid. */
function board(shape: Shape, items: unknown[]): HTMLElement | undefined {
  const [inner, side] = [elementOf(shape)?.[0], Math.sqrt(items.length)];
  const cell = inner ?? shape;
  if (!/^(bool|u?int(8|16))$/.test(cell.type)) return undefined;
  const width = Number.isInteger(side) && side > 2 ? side : items.length;
  const rows = inner
    ? (items as unknown[][])
    : Array.from({ length: items.length / width }, (_, row) =>
        items.slice(row * width, (row + 1) * width),
      );
  const draw = (value: unknown): HTMLElement => {
    const text = cell.type === "bool" ? (value ? "●" : "○") : view({ ...cell, name: "" }, value);
    return element(
      "td",
      { class: Number(value) ? `mark${Math.abs(Number(value)) % 4}` : "blank" },
      text,
    );
  };
  const drawn = rows.map((row) => element("tr", {}, ...row.map(draw)));
  return element("div", { class: "scroll" }, element("table", { class: "board" }, ...drawn));
}
