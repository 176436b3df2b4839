import { Matrix } from "ml-matrix";
import { range } from "../../lists.ts";
import { CodeError } from "../code-error.ts";

/** The limit on seats, and on shards. Decoding takes time cubic in the seats. */
export const MAX_SIZE = 256;

/** What kind of design this is, with the parameters that were verified when it was built. */
export type Structure =
  /** Seats are points and shards are blocks. Any two seats share `lambda` shards. */
  | { readonly kind: "bibd"; readonly load: number; readonly blockSize: number; readonly lambda: number }
  /** Shards are points and seats are blocks. Any two shards share `lambda` seats. */
  | { readonly kind: "bibd-transposed"; readonly load: number; readonly replication: number; readonly lambda: number }
  /** A is a strongly regular graph's adjacency matrix. Two seats share `lambda` shards if adjacent, else `mu`. */
  | {
      readonly kind: "srg";
      readonly load: number;
      readonly lambda: number;
      readonly mu: number;
      readonly vertexTransitive: boolean;
    }
  /** A is `m` copies, side by side, of a circulant C. `condition` is κ(CᵀC), infinite if C is singular. */
  | {
      readonly kind: "coset";
      readonly load: number;
      readonly m: number;
      readonly generators: readonly number[];
      readonly condition: number;
    }
  | { readonly kind: "circulant"; readonly load: number }
  | { readonly kind: "biregular"; readonly load: number; readonly replication: number }
  /** A user's own matrix. Its loads may differ, and `load` is the largest. */
  | { readonly kind: "matrix"; readonly load: number };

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
  readonly structure: Structure;
}

/** The lists of a design, before it has a name. */
export type Assignment = Omit<Design, "name" | "structure">;

/** Designs that share a construction, and are named `family:PARAMETERS`. */
export interface Family {
  /** How the name is written, with an example. */
  readonly usage: string;
  /** How many numbers follow the family's name. */
  readonly arity: number;
  /** Whether a list of numbers may follow those, after another colon. */
  readonly takesList?: boolean;
  /** @throws CodeError if the parameters allow no such design. */
  build(parameters: readonly number[], context: { m: number; seed: number; list?: readonly number[] }): Design;
}

/** A, k × n. */
export function assignmentMatrix({ seats, shards, shardsOf }: Design): Matrix {
  const matrix = Matrix.zeros(shards, seats);
  shardsOf.forEach((held, seat) => held.forEach((shard) => matrix.set(shard, seat, 1)));
  return matrix;
}

/** Whether all shards have equally many holders, so that adding up A's columns counts every shard alike. */
export function isEvenlyReplicated({ holdersOf }: Design): boolean {
  return holdersOf.every((holders) => holders.length === holdersOf[0].length);
}

/**
 * A BIBD taken points by blocks, as the null-space scheme takes it. Any other design is returned as it is.
 * The name stays, so it builds this design again only when the transpose is asked for again.
 */
export function transposeBibd(design: Design): Design {
  if (design.structure.kind !== "bibd") return design;
  const { load, blockSize, lambda } = design.structure;
  return {
    name: design.name,
    ...transposed(design),
    structure: { kind: "bibd-transposed", load: blockSize, replication: load, lambda },
  };
}

export function transposed({ seats, shards, shardsOf, holdersOf }: Assignment): Assignment {
  return { seats: shards, shards: seats, shardsOf: holdersOf, holdersOf: shardsOf };
}

/** The lists of the design in which each seat holds the given shards. */
export function assignment(shards: number, holdings: Design["shardsOf"]): Assignment {
  const shardsOf = holdings.map((held) => held.toSorted((a, b) => a - b));
  const holdersOf = range(shards).map((): number[] => []);
  shardsOf.forEach((held, seat) => held.forEach((shard) => holdersOf[shard].push(seat)));
  return { seats: shardsOf.length, shards, shardsOf, holdersOf };
}

/** The lists of a design in which seat j holds shard (j + offset) mod k for each offset. Offsets lie above −k. */
export function cyclicAssignment(seats: number, shards: number, offsets: readonly number[]): Assignment {
  const heldBy = (seat: number) => offsets.map((offset) => (seat + offset + shards) % shards);
  return assignment(shards, range(seats).map(heldBy));
}

/** @throws CodeError unless a cluster can have this many seats. Call it before building anything of that size. */
export function requireSeats(subject: string, seats: number, remedy: string): void {
  if (Number.isInteger(seats) && seats >= 2 && seats <= MAX_SIZE) return;
  throw new CodeError(`Cannot build ${subject}: a design has 2 to ${MAX_SIZE} seats, not ${seats}. ${remedy}`);
}

/** @throws CodeError unless the load suits a design named `family:SHARDS,LOAD`. */
export function requireLoad(family: string, shards: number, load: number): void {
  if (load >= 1 && load <= shards) return;
  throw new CodeError(
    `Cannot build ${family}:${shards},${load}: the load must be from 1 to the number of shards, ${shards}. ` +
      `Try ${family}:${shards},${load < 1 ? 1 : shards}.`,
  );
}

/** A failure here is a fault in a construction, not in the user's input, so it is no CodeError. */
export function verify(design: Design, property: string, holds: boolean): void {
  if (!holds) throw new Error(`${design.name} was built wrongly: it is not true that ${property}.`);
}

export function verifyBiregular(design: Design, load: number, replication: number): void {
  const allOfSize = (lists: Design["shardsOf"], size: number) => lists.every((list) => new Set(list).size === size);
  verify(design, `every seat holds ${load} shards`, allOfSize(design.shardsOf, load));
  verify(design, `every shard has ${replication} holders`, allOfSize(design.holdersOf, replication));
}

/** Checks AᵀA off its diagonal. */
export function verifyOverlaps(design: Design, property: string, expected: (a: number, b: number) => number): void {
  const holds = design.shardsOf.every((held, seat) => {
    const shared = new Array<number>(design.seats).fill(0);
    for (const shard of held) for (const holder of design.holdersOf[shard]) shared[holder]++;
    return shared.every((count, other) => other === seat || count === expected(seat, other));
  });
  verify(design, property, holds);
}
