// From what the controls of a form hold to a value of the ABI, and back.

import { type Hex, hexToString, isAddress, stringToHex } from "viem";
import { seal } from "../client/seals.js";
import { type Shape, elementOf, partsOf } from "./description.js";
import type { Draft } from "./memory.js";
import { readNumber, writeNumber } from "./units.js";

export function parse(shape: Shape, draft: Draft | undefined, label: string): unknown {
  const [parts, [inner]] = [Array.isArray(draft) ? draft : [], elementOf(shape) ?? []];
  if (inner) return parts.map((part, index) => parse(inner, part, `${label}[${index}]`));
  if (shape.sealed) return seal(parse(shape.sealed, draft, label));
  if (shape.components) {
    const owned = shape.cases?.[Number(parts[0])]?.members;
    return shape.components.map((part, index) => {
      const name = `${label}.${part.name || index}`;
      if (owned && index === 0) return part.type === "bool" ? parts[0] === "1" : Number(parts[0]);
      return owned && !owned.includes(index) ? zero(part) : parse(part, parts[index], name);
    });
  }
  try {
    return word(shape, String(draft ?? ""));
  } catch (cause) {
    throw new Error(`${label}: ${(cause as Error).message}`, { cause });
  }
}

export function draftOf(shape: Shape, value: unknown): Draft {
  const [inner] = elementOf(shape) ?? [];
  if (inner) return (value as unknown[]).map((item) => draftOf(inner, item));
  if (shape.type === "bytes") return textOf(value as Hex) ?? String(value);
  if (shape.unit && shape.unit !== "time") return writeNumber(BigInt(value as bigint), shape.unit);
  if (!shape.components) return String(value);
  const parts = partsOf(shape.components, value);
  return shape.components.map((part, index) =>
    shape.cases && index === 0 ? String(Number(parts[0])) : draftOf(part, parts[index]),
  );
}

/** The text that a form would turn into these bytes, if it is plain ASCII. */
export function textOf(bytes: Hex): string | undefined {
  const text = hexToString(bytes);
  return /^(?! *0x)[ -~]+$/.test(text) && stringToHex(text) === bytes ? text : undefined;
}

function word({ type, unit }: Shape, written: string): unknown {
  const text = written.trim();
  if (type === "string") return written;
  if (type === "bool") return text === "true";
  if (type === "bytes" && !text.startsWith("0x")) return stringToHex(written);
  if (type === "address") {
    if (isAddress(text)) return text;
    throw new Error(
      isAddress(text, { strict: false }) ? "the checksum is wrong" : "write 0x and 40 digits",
    );
  }
  const size = Number(/\d*$/.exec(type)?.[0]);
  if (type.startsWith("bytes")) {
    if (/^0x([0-9a-f]{2})*$/i.test(text) && (!size || text.length === 2 + 2 * size)) return text;
    throw new Error(`write 0x and ${size ? 2 * size : "an even number of"} digits`);
  }
  const [value, isSigned] = [readNumber(text, unit), type.startsWith("int")];
  const beyond = 1n << BigInt(size - Number(isSigned));
  if (value >= beyond || value < (isSigned ? -beyond : 0n))
    throw new Error(`${value} does not fit in a ${type}`);
  return value;
}

function zero(shape: Shape): unknown {
  const [inner, length = 0] = elementOf(shape) ?? [];
  if (inner) return Array.from({ length }, () => zero(inner));
  if (shape.components) return shape.components.map(zero);
  const bytes = shape.type === "address" ? "20" : /^bytes(\d*)/.exec(shape.type)?.[1];
  if (bytes !== undefined) return `0x${"00".repeat(Number(bytes))}`;
  return word(shape, shape.type === "string" ? "" : "0");
}
