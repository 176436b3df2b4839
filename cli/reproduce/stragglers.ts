import type { Matrix } from "ml-matrix";
import { drawTrials, type Sampling } from "../../shared/coding/analysis/trials.ts";
import type { Code } from "../../shared/coding/code.ts";
import { range } from "../../shared/lists.ts";
import { shuffled } from "../../shared/random.ts";

/** Measures each trial. With one seed, its B and its responders are those that `sweep` draws. */
export function sampleStragglers<Value>(
  code: Code,
  stragglers: number,
  sampling: Sampling,
  measure: (trial: { encoding: Matrix; responders: number[] }) => Value,
): Value[] {
  const { seats } = code.design;
  return Array.from(drawTrials(code, sampling), ({ encoding, random }) =>
    measure({ encoding, responders: shuffled(range(seats), random).slice(0, seats - stragglers) }),
  );
}
