import { useEffect, useState } from "preact/hooks";
import type { SweepRow } from "../../shared/coding/analysis/sweep.ts";
import type { Code } from "../../shared/coding/code.ts";
import { messageOf } from "../../shared/input-error.ts";
import { Chart, type Series } from "../common/chart.tsx";
import { connectThread } from "../common/thread.ts";
import type { CurveThread } from "./curve-thread.ts";
import type { DecodingResult, Experiment } from "./experiment.ts";
import { formatValue } from "./numbers.ts";

/** Multiplications to spend on a curve. A trial takes about mk·n². */
const WORK = 4e8;
const TRIALS = { sketch: 3, least: 10, most: 500 };

const LINES = [
  { key: "upperBound", label: "Upper bound", colour: "var(--faint)", dash: [7, 4] },
  { key: "mean", label: "Mean", colour: "var(--accent)" },
  { key: "lowerBound", label: "Lower bound on the worst set", colour: "var(--faint)", dash: [2, 3] },
] as const;

interface Trace {
  readonly rows: readonly SweepRow[];
  readonly trials: number;
  readonly isBusy: boolean;
  readonly problem?: string;
}

const NOT_YET: Trace = { rows: [], trials: 0, isBusy: true };

function affordableTrials({ design: { seats, shards }, m }: Code): number {
  return Math.min(TRIALS.most, Math.max(TRIALS.least, Math.round(WORK / (m * shards * seats ** 2))));
}

/**
 * A quick sketch of the curve, and then a smooth one.
 * Each experiment gets a thread of its own, because ending a thread is the only way to interrupt it.
 */
function useTrace({ settings, code }: Experiment): Trace {
  const [trace, setTrace] = useState(NOT_YET);
  useEffect(() => {
    const fail = (problem: string) => setTrace({ ...NOT_YET, isBusy: false, problem });
    const worker = new Worker(new URL("./curve-thread.ts", import.meta.url), { type: "module" });
    const thread = connectThread<CurveThread>(worker, fail);
    async function refine() {
      for (const trials of [TRIALS.sketch, affordableTrials(code)]) {
        setTrace({ rows: await thread.trace(settings, trials), trials, isBusy: trials === TRIALS.sketch });
      }
    }
    setTrace(NOT_YET);
    refine().catch((error: unknown) => fail(messageOf(error)));
    return () => worker.terminate();
  }, [settings, code]);
  return trace;
}

export function Curve({ experiment, decoded }: { experiment: Experiment; decoded: DecodingResult }) {
  const { rows, trials, isBusy, problem } = useTrace(experiment);
  const x = rows.map(({ stragglers }) => stragglers);
  const lines = LINES.map(({ key, ...looks }) => ({ ...looks, x, y: rows.map((row) => row[key]) }));
  const series: Series[] = [
    ...lines.filter(({ y }) => y.some((value) => value !== null)),
    { label: "This set", colour: "var(--late)", dots: true, x: [decoded.missing.size], y: [decoded.error] },
  ];
  const caption = [
    `The mean is over ${isBusy ? "…" : trials} random sets.`,
    rows.some(({ upperBound }) => upperBound !== null)
      ? experiment.code.redraws && "The upper bound is on the mean draw of B, so one draw can lie above it."
      : rows.length > 0 && "No upper bound by straggler count applies to this code.",
  ].filter(Boolean);
  return (
    <figure class="card curve" aria-busy={isBusy}>
      <h2>Error as more seats straggle</h2>
      <p class={problem ? "problem" : "faint"}>{problem ?? caption.join(" ")}</p>
      <Chart
        title="Err against the number of stragglers"
        series={rows.length > 0 ? series : []}
        xLabel="Stragglers"
        yLabel="Err"
        formatY={formatValue}
        wholeX
        fromZero
      />
    </figure>
  );
}
