import { range } from "../shared/lists.ts";

/** How much of the machine's time a section may take. */
export interface Effort {
  readonly repeats: number;
  /** A few rounds on little data: it shows that a section runs, and its figures mean nothing. */
  readonly quick: boolean;
}

export const QUICK_ROUNDS = 5;

export function seeds(count: number): number[] {
  return range(count).map((index) => index + 1);
}
