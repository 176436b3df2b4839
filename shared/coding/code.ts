import type { Matrix } from "ml-matrix";
import type { Random } from "../random.ts";
import type { Design } from "./designs/design.ts";

/** How the null-space scheme picks its vectors. */
export const NULL_SPACE_VECTORS = ["auto", "signs", "gaussian", "householder"] as const;

export type NullSpaceVectors = (typeof NULL_SPACE_VECTORS)[number];

/** What a user may say about a code. Whatever is left out gets a default that suits the scheme. */
export interface CodeOptions {
  /** `auto`, or a family with its parameters, such as `bibd:7,3`. */
  design?: string;
  workers?: number;
  load?: number;
  m?: number;
  epsilon?: number;
  vectors?: NullSpaceVectors;
  seed?: number;
}

/** A scheme applied to a design. */
export interface Code {
  /** The name under which `buildCode` built it. */
  readonly scheme: string;
  readonly design: Design;
  /** Blocks in a gradient, so a reply is 1/m of a gradient long. */
  readonly m: number;
  /** How far the random diagonals' sizes spread around 1, in a scheme that has them. */
  readonly epsilon?: number;
  /** The vectors that were used, in a scheme that has them. */
  readonly vectors?: Exclude<NullSpaceVectors, "auto">;
  /** B, mk × n: row u·k + i is block u of shard i. Only a code that `adapts` looks at the responders. */
  encoding(random: Random, responders?: readonly number[]): Matrix;
  /** Whether B depends on who responds. Such a code suits any assignment, so shards can move during a run. */
  readonly adapts?: boolean;
  /** Whether `encoding` draws a fresh B at each call. If not, it ignores `random`. */
  readonly redraws: boolean;
  /** Any this many stragglers leave the gradient exact. Null if it is approximate even with none. */
  readonly tolerance: number | null;
  /** Whether a round learns no deadline, and waits for every seat. */
  readonly waitsForAll: boolean;
  /**
   * How the decoded gradient, which is short when decoding is inexact, is brought back to full length:
   * by 1/ζ estimated from earlier rounds, by the share of rows that this round covered, or not at all.
   */
  readonly rescaling: "zeta" | "coverage" | "none";
}

export interface Scheme {
  /** One sentence for a user who is choosing. */
  readonly summary: string;
  /** @throws CodeError if the options allow no such code. */
  build(options: CodeOptions): Omit<Code, "scheme">;
}
