// Numbers as people write and read them: amounts, durations, dates and letters.

import { formatUnits, parseUnits } from "viem";
import type { Unit } from "./description.js";

type Scales = Record<string, bigint>;

const AMOUNTS: Scales = { ether: 10n ** 18n, gwei: 10n ** 9n, wei: 1n };
const DURATIONS: Scales = {
  weeks: 604_800n,
  days: 86_400n,
  hours: 3600n,
  minutes: 60n,
  seconds: 1n,
};
const DECIMALS = 18;
const TERM = /(-?\d*\.?\d+)\s*([a-z]*)\s*/gi;
const DATE = /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d(?::\d\d(?:\.\d+)?)?) ?(Z|[+-]\d\d:\d\d)?)?$/;
/** The first second of the year 10000. Programs use later times for "never". */
const FAR_OFF = 253_402_300_800n;

/** How far the chain's clock is ahead of this device's. A development chain's can be set. */
let lead = 0n;

export function now(): bigint {
  return BigInt(Math.floor(Date.now() / 1000)) + lead;
}

export function setClock(time: bigint): void {
  lead += time - now();
}

/** The units in which a quantity of this one may be written, the largest first. */
export function scalesOf(unit: Unit): Scales {
  return unit in DURATIONS ? DURATIONS : AMOUNTS;
}

/** A bare number is taken as the program gets it. */
export function readNumber(text: string, unit: Unit | undefined): bigint {
  if (/^(-?\d+|0x[0-9a-f]+)$/i.test(text)) return BigInt(text);
  if (unit === "time") return readTime(text);
  if (unit === "letter") {
    if (/^[!-~]$/.test(text)) return BigInt(text.charCodeAt(0));
    throw new Error("write one letter");
  }
  if (/^-?\d*\.\d+$/.test(text)) throw new Error("write a whole number");
  const example = unit && unit in DURATIONS ? "90 minutes" : "1.5 ether";
  return measure(text, unit ?? "wei", `write a number, such as 12, 0xff or ${example}`);
}

export function writeNumber(value: bigint, unit: Unit | undefined): string {
  if (!unit || value < 0n) return String(value);
  if (unit === "letter") {
    const letter = String.fromCharCode(Number(value));
    return /^(?!\d)[!-~]$/.test(letter) ? letter : String(value);
  }
  if (unit === "time") {
    if (value === 0n) return "not set";
    return value < FAR_OFF ? `${date(value)} (${distanceTo(value)})` : String(value);
  }
  const smallest = value * (scalesOf(unit)[unit] ?? 1n);
  if (unit in DURATIONS) return spans(smallest).join(" ");
  if (smallest > 0n && smallest < 10n ** 6n) return `${smallest} wei`;
  const isTiny = smallest > 0n && smallest < 10n ** 14n;
  return isTiny ? `${formatUnits(smallest, 9)} gwei` : `${formatUnits(smallest, 18)} ether`;
}

export function date(seconds: bigint): string {
  return new Date(Number(seconds) * 1000).toLocaleString();
}

/** A sum of terms such as `1 h 30 min`, counted in `unit`. */
function measure(text: string, unit: Unit, advice: string): bigint {
  const [scales, terms] = [scalesOf(unit), [...text.matchAll(TERM)]];
  if (terms.length === 0 || text.replace(TERM, "") !== "") throw new Error(advice);
  let sum = 0n;
  for (const [, number = "", written = ""] of terms) {
    const start = written.toLowerCase().replace(/^(min|sec)s$/, "$1");
    const scale = Object.entries(scales).find(([name]) => start && name.startsWith(start))?.[1];
    if (!scale) throw new Error(advice);
    if (/\.\d{18}0*[1-9]/.test(number)) throw new Error(`that is no whole number of ${unit}`);
    sum += parseUnits(number, DECIMALS) * scale;
  }
  const one = (scales[unit] ?? 1n) * 10n ** BigInt(DECIMALS);
  if (sum % one !== 0n) throw new Error(`that is no whole number of ${unit}`);
  return sum / one;
}

function readTime(text: string): bigint {
  const [, day, time = "00:00", zone = ""] = DATE.exec(text) ?? [];
  const advice = "write a date such as 2030-12-31 18:00, or a time from now such as in 2 hours";
  if (!day) return now() + measure(text.replace(/^(in |\+)\s*/i, ""), "seconds", advice);
  const milliseconds = Date.parse(`${day}T${time}${zone}`);
  // Date.parse takes the 30th of February for a day in March.
  if (Number.isNaN(milliseconds) || !new Date(day).toISOString().startsWith(day))
    throw new Error("there is no such date");
  return BigInt(Math.floor(milliseconds / 1000));
}

function spans(seconds: bigint): string[] {
  const parts = Object.entries(DURATIONS)
    .filter(([name]) => name !== "weeks")
    .flatMap(([name, scale]) => {
      const count = seconds / scale;
      seconds %= scale;
      return count === 0n ? [] : `${count} ${count === 1n ? name.slice(0, -1) : name}`;
    });
  return parts.length > 0 ? parts : ["0 seconds"];
}

export function distanceTo(time: bigint): string {
  if (time >= FAR_OFF) return "never";
  const ahead = time - now();
  const seconds = ahead < 0n ? -ahead : ahead;
  const rounded = seconds < 120n ? seconds : ((seconds + 30n) / 60n) * 60n;
  const span = spans(rounded).slice(0, 2).join(" ");
  return ahead < 0n ? `${span} ago` : `in ${span}`;
}
