// The library's callers come through no schema, so its functions check their own arguments.

import type { Matrix } from "ml-matrix";
import { CodeError } from "./code-error.ts";
import type { Design } from "./designs/design.ts";

export function requireWhole(subject: string, value: number, least: number, most: number): void {
  if (Number.isInteger(value) && value >= least && value <= most) return;
  throw new CodeError(`${subject} must be a whole number from ${least} to ${most}, not ${value}.`);
}

export function requireStragglers({ seats }: Design, stragglers: number): void {
  requireWhole("The number of stragglers", stragglers, 0, seats);
}

export function requireResponders(seats: number, responders: readonly number[]): void {
  for (const seat of responders) requireWhole("A seat", seat, 0, seats - 1);
  if (new Set(responders).size < responders.length) throw new CodeError("List each responder only once.");
}

/** k, for a B of `m` blocks. */
export function shardCount({ rows }: Matrix, m: number): number {
  if (Number.isInteger(m) && m >= 1 && rows % m === 0) return rows / m;
  throw new CodeError(`An encoding matrix of ${rows} rows does not have m = ${m} blocks. Pass its code's m.`);
}

export function requireProbability(probability: number): void {
  if (probability >= 0 && probability < 1) return;
  throw new CodeError(`The probability of straggling must be from 0 to below 1, not ${probability}.`);
}
