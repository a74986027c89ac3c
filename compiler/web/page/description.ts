// What `prismac page` writes into the page about its program.

import type { AbiFunction } from "viem";
import type { Pin, Program } from "../client/types.js";

/** A parameter of the ABI, with what the ABI leaves out. */
export interface Shape {
  name: string;
  type: string;
  components?: Shape[];
  /** The names of an enum's variants. */
  variants?: string[];
  /** For an `Option` or an enum with fields: each variant, with the components that it owns. */
  cases?: { name: string; members: number[] }[];
}

export type ShapedFunction = Omit<AbiFunction, "inputs" | "outputs"> & {
  inputs: Shape[];
  outputs: Shape[];
};

export interface Description extends Program {
  pins: Pin[];
  steps: string[];
  deployment: ShapedFunction;
  functions: ShapedFunction[];
  events: { topic: string; inputs: Shape[] }[];
  /** The names of numbers that seem to be times, or amounts of Ether. */
  units: { time: string[]; wei: string[] };
  calculators: {
    code: string;
    /** Each takes the fields that it reads before its own inputs. */
    functions: { title: string; fields: string[]; abi: ShapedFunction }[];
  };
}

export const dapp = JSON.parse(document.getElementById("dapp")?.textContent ?? "") as Description;

/** For an array or a list, its elements' shape and its length if that is fixed. */
export function elementOf(shape: Shape): [Shape, number | undefined] | undefined {
  const [, type, length] = /^(.*)\[(\d*)\]$/.exec(shape.type) ?? [];
  return type ? [{ ...shape, type }, length ? Number(length) : undefined] : undefined;
}

/** viem gives a tuple with names as an object, and any other as an array. */
export function partsOf(shapes: Shape[], value: unknown): unknown[] {
  return Array.isArray(value) ? value : shapes.map(({ name }) => Object(value)[name]);
}
