import type { PlanView } from "../../../shared/cluster/events.ts";
import { upperBound } from "../../../shared/coding/analysis/bounds.ts";
import { CodeError } from "../../../shared/coding/code-error.ts";
import { buildCode } from "../../../shared/coding/schemes/index.ts";
import { range } from "../../../shared/lists.ts";

export interface Bound {
  readonly label: string;
  /** On the mean of Err, by the number of stragglers. */
  readonly values: number[];
}

/** The paper's bound for the run's scheme, or else for the diagonal scheme on its design, if there is either. */
export function boundOf({ job, design }: PlanView): Bound | undefined {
  const scheme = job.scheme === "hadamard" ? "hadamard" : "diagonal";
  const isOwn = scheme === job.scheme;
  try {
    const code = buildCode({ scheme, design, m: job.m, seed: job.seed, epsilon: isOwn ? job.epsilon : undefined });
    const values = range(code.design.seats + 1).flatMap((stragglers) => upperBound(code, stragglers) ?? []);
    const label = isOwn ? "The paper's bound" : `The paper's bound for diagonal on ${design}`;
    return values.length > code.design.seats ? { label, values } : undefined;
  } catch (error) {
    if (error instanceof CodeError) return undefined;
    throw error;
  }
}
