// How values are shown.

import { type Address, type Hex, isAddress, zeroAddress } from "viem";
import type { AnyEvent } from "../client/types.js";
import { board } from "./board.js";
import { type Shape, dapp, elementOf, partsOf } from "./description.js";
import { type Content, element } from "./dom.js";
import { textOf } from "./parse.js";
import { writeNumber } from "./units.js";

export function result(shapes: Shape[], values: readonly unknown[], account?: string): HTMLElement {
  const [only] = shapes;
  if (shapes.length > 1) return table(shapes, [...values], account);
  return element("div", {}, only ? view(only, values[0], account) : "It does not revert.");
}

export function table(shapes: Shape[], values: unknown[], account?: string): HTMLElement {
  const rows = shapes.flatMap((shape, index) => [
    element("dt", {}, shape.name || String(index)),
    element("dd", {}, view(shape, values[index], account)),
  ]);
  return element("dl", {}, ...rows);
}

export function eventTable({ topics, args }: AnyEvent, account: string): HTMLElement {
  const shapes = dapp.events.find(({ topic }) => topic === topics[0])?.inputs ?? [];
  return table(shapes, partsOf(shapes, args), account);
}

export function view(shape: Shape, value: unknown, account?: string): Content {
  const [inner] = elementOf(shape) ?? [];
  // An event keeps only the hash of an indexed value that is no word.
  if (inner && Array.isArray(value)) {
    if (value.length === 0) return "empty";
    const items = value.map((item) => element("li", {}, view(inner, item, account)));
    // Numbers beside players would be mistaken for their marks, which seldom count from 0.
    const isNumbered = inner.type !== "address";
    const list = isNumbered ? element("ol", { start: "0" }, ...items) : element("ul", {}, ...items);
    return board(inner, value) ?? list;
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
  if (shape.type === "address") return address(String(value), account);
  if (shape.type.startsWith("bytes")) {
    return (shape.unit && textOf(value as Hex)) ?? element("code", {}, String(value));
  }
  if (!/^u?int/.test(shape.type)) return String(value);
  return shape.variants?.[Number(value)] ?? writeNumber(BigInt(value as bigint), shape.unit);
}

export function address(value: string, account?: string): HTMLElement {
  const isOwn = value.toLowerCase() === account?.toLowerCase();
  return element("span", {}, element("code", {}, value), isOwn ? " (you)" : "");
}

/** For the middle of a sentence. */
export function nameOf(value: string, account: string): Content {
  if (value.toLowerCase() === account.toLowerCase()) return "you";
  return element("code", { title: value }, `${value.slice(0, 6)}…${value.slice(-4)}`);
}

/** Those anywhere in a decoded value. */
export function addressesIn(value: unknown): Address[] {
  if (value instanceof Object) return Object.values(value).flatMap(addressesIn);
  const isAccount = typeof value === "string" && value !== zeroAddress;
  return isAccount && isAddress(value, { strict: false }) ? [value] : [];
}
