import { requireProbability } from "../checks.ts";
import type { Code } from "../code.ts";
import { closedFormBound } from "./bounds.ts";

/**
 * U: the mean of Err is at most this when each seat straggles independently with this probability. The paper's BIBD,
 * SRG, coset and Hadamard forms all come to a mix of the bound with no stragglers and of mk, the error with no replies.
 */
export function expectedErrorBound(code: Code, probability: number): number {
  requireProbability(probability);
  return (1 - probability) * closedFormBound(code, 0) + probability * code.m * code.design.shards;
}
