/** The ranks of replies and of changes to the weights. */
export interface Ranks {
  readonly up: number;
  readonly down: number;
}

/** A lower rank down costs accuracy, and a higher one up gains none. */
export const DEFAULT_RANKS: Ranks = { up: 4, down: 8 };
export const MAX_RANK = 64;
