// What `prismac page` writes into the page about its program.

import type { AbiFunction, Hex } from "viem";
import type { Parameter, Pin, Program } from "../client/types.js";

/** A parameter, with how it is shown and entered. */
export interface Shape extends Parameter {
  components?: Shape[];
  sealed?: Shape;
  /** What its empty input says. */
  hint?: string;
  /** The compiler infers the rest from how the program uses the value. */
  unit?: Unit;
  role?: "commitment" | "secret" | "salt";
  /** Of an array: the number that its `cells` know it by. */
  board?: number;
  /** Of a number: the boards whose cells it points at. */
  cells?: Coordinate[];
}

export type Unit =
  "time" | "seconds" | "minutes" | "hours" | "days" | "wei" | "gwei" | "ether" | "letter";

export interface Coordinate {
  board: number;
  axis: "index" | "row" | "column";
  /** What the program calls the first cell, row or column. */
  first: number;
  /** The length of a row, where the program divides one array into rows. */
  width: number | null;
}

export interface Calculator {
  title: string;
  /** It takes these fields before its own inputs. */
  fields: string[];
  needsContract: boolean;
  /** Its result is checked against a commitment. */
  seals: boolean;
  abi: ShapedFunction;
}

export type ShapedFunction = Omit<AbiFunction, "inputs" | "outputs"> & {
  inputs: Shape[];
  outputs: Shape[];
  /** What a function of the contract is to the protocols. An instance's step takes the id first. */
  role?: "function" | "start" | "step" | "instance step";
  /** It transfers Ether, or calls another contract. */
  mayPay?: boolean;
};

export interface Description extends Program {
  pins: Pin[];
  deployment: ShapedFunction;
  functions: ShapedFunction[];
  events: { topic: Hex; inputs: Shape[] }[];
  calculators: { code: Hex; functions: Calculator[] };
}

export const dapp = JSON.parse(document.getElementById("dapp")?.textContent ?? "") as Description;

export const HAS_INSTANCES = dapp.pin.instances !== undefined;

export function shapeOfLocal(name: string): Shape | undefined {
  return dapp.locals.find(({ parameter }) => parameter.name === name)?.parameter as
    Shape | undefined;
}

/** For an array or a list, its elements' shape and its length if that is fixed. */
export function elementOf(shape: Shape): [Shape, number | undefined] | undefined {
  const [, type, length] = /^(.*)\[(\d*)\]$/.exec(shape.type) ?? [];
  return type ? [{ ...shape, type }, length ? Number(length) : undefined] : undefined;
}

/** viem gives a tuple with names as an object, and any other as an array. */
export function partsOf(shapes: Shape[], value: unknown): unknown[] {
  return Array.isArray(value) ? value : shapes.map(({ name }) => Object(value)[name]);
}

/** These shapes and all their components. */
export function allOf(shapes: Shape[]): Shape[] {
  return shapes.flatMap((shape) => [shape, ...allOf(shape.components ?? [])]);
}

export function hasRole({ inputs }: ShapedFunction, role: Shape["role"]): boolean {
  return allOf(inputs).some((shape) => shape.role === role);
}
