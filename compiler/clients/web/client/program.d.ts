// What prismac generates for each program, so that `module.ts` can be checked without one.

import type { Options, Program } from "./types.js";

export type Fields = Record<string, unknown>;
export type Locals = Record<string, unknown>;
export type Steps = Record<string, { message: object; locals: unknown }>;
export type Reads = object;
export type Writes = object;
export type InstanceWrites = object;
export type Events = object;
export type Deployment = [args?: readonly unknown[], options?: { value?: bigint } & Options];
export const program: Program;
