/** Which seat holds which shards: the paper's assignment matrix A, as lists. */
export interface Design {
  /** The text that builds this very design again, such as `bibd:7,3`. */
  readonly name: string;
  /** n */
  readonly seats: number;
  /** k */
  readonly shards: number;
  /** For each seat its shards, ascending: the support of a column of A. */
  readonly shardsOf: readonly (readonly number[])[];
  /** For each shard its seats, ascending: the support of a row of A. */
  readonly holdersOf: readonly (readonly number[])[];
}
