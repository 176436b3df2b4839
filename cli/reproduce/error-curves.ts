import { generalErrorBound } from "../../shared/coding/analysis/general-bound.ts";
import { sweep } from "../../shared/coding/analysis/sweep.ts";
import type { Code } from "../../shared/coding/code.ts";
import { buildCode } from "../../shared/coding/schemes/index.ts";
import { mean, range } from "../../shared/lists.ts";
import type { Context } from "./experiment.ts";
import { counted, type Figure, type Point, type Series } from "./figure.ts";
import { BIBD_31, COSET } from "./settings.ts";
import { sampleStragglers } from "./stragglers.ts";

export const ERROR_AXES = { xLabel: "Straggler fraction s/n", yLabel: "Approximation error Err" };

const BLOCK_COUNTS = [2, 3, 4, 5];
/** The general bound hardly varies from one straggler set to another, and takes a solve for each. */
const GENERAL_BOUND_TRIALS = 10;

export function bibdAgainstExact(context: Context): Figure {
  const { drawnTrials, fixedTrials } = context;
  const diagonal = curvesOf(buildCode({ ...BIBD_31.options, scheme: "diagonal" }), drawnTrials, context);
  const exact = curvesOf(buildCode({ ...BIBD_31.options, scheme: "polynomial" }), fixedTrials, context);
  const stacked = curvesOf(buildCode({ ...BIBD_31.options, scheme: "stacked" }), fixedTrials, context);
  return {
    ...ERROR_AXES,
    title: `Diagonal and exact schemes on the ${BIBD_31.name}`,
    caption: `m = 2, ε = 0; ${counted(drawnTrials, "trial")} of the diagonal scheme, ${counted(fixedTrials, "straggler set")} for the others`,
    series: [
      { label: "Diagonal, mean", subject: 0, line: "solid", points: diagonal.mean },
      { label: "Diagonal, upper bound", subject: 0, line: "dashed", points: diagonal.upper },
      { label: "Exact scheme, maximum", subject: 2, line: "solid", points: exact.max },
      ...references(stacked),
    ],
  };
}

export function bibdByBlocks(context: Context): Figure {
  return {
    ...ERROR_AXES,
    title: `Diagonal scheme on the ${BIBD_31.name}, by m`,
    caption: `ε = 0; ${counted(context.drawnTrials, "trial")}`,
    series: BLOCK_COUNTS.flatMap((m, subject): Series[] => {
      const curves = curvesOf(buildCode({ ...BIBD_31.options, scheme: "diagonal", m }), context.drawnTrials, context);
      return [
        { label: `m = ${m}, mean`, subject, line: "solid", points: curves.mean },
        { label: `m = ${m}, upper bound`, subject, line: "dashed", points: curves.upper },
        { label: `m = ${m}, lower bound`, subject, line: "dotted", points: curves.lower },
      ];
    }),
  };
}

export function cosetBounds(context: Context): Figure {
  const { drawnTrials, fixedTrials, seed } = context;
  const code = buildCode({ ...COSET.options, scheme: "diagonal" });
  const diagonal = curvesOf(code, drawnTrials, context);
  const stacked = curvesOf(buildCode({ ...COSET.options, scheme: "stacked" }), fixedTrials, context);
  const { seats } = code.design;
  const trials = Math.min(GENERAL_BOUND_TRIALS, fixedTrials);
  const general = range(seats + 1).map((stragglers): Point => {
    const sets = sampleStragglers(code, stragglers, { trials, seed }, ({ responders }) =>
      generalErrorBound(code, responders),
    );
    return [stragglers / seats, mean(sets)];
  });
  return {
    ...ERROR_AXES,
    title: `Diagonal scheme on the ${COSET.name}`,
    caption: `m = 2, ε = 0.1; ${counted(drawnTrials, "trial")}; the general bound is a mean over ${counted(trials, "straggler set")}`,
    series: [
      { label: "Diagonal, mean", subject: 0, line: "solid", points: diagonal.mean },
      { label: "Coset upper bound", subject: 0, line: "dashed", points: diagonal.upper },
      { label: "General upper bound", subject: 2, line: "dashed", points: general },
      ...references(stacked),
    ],
  };
}

export function hadamardBounds(context: Context): Figure {
  const { fixedTrials } = context;
  const { design, m } = COSET.options;
  const hadamard = curvesOf(buildCode({ design, m, scheme: "hadamard" }), fixedTrials, context);
  const stacked = curvesOf(buildCode({ design, m, scheme: "stacked" }), fixedTrials, context);
  return {
    ...ERROR_AXES,
    title: `Hadamard scheme on the ${COSET.name}`,
    caption: `m = 2; ${counted(fixedTrials, "straggler set")}`,
    series: [
      { label: "Hadamard, mean", subject: 0, line: "solid", points: hadamard.mean },
      { label: "Upper bound, Err ≤ s", subject: 0, line: "dashed", points: hadamard.upper },
      ...references(stacked),
    ],
  };
}

/** Err and its bounds against the straggler fraction, for every number of stragglers. */
export function curvesOf(code: Code, trials: number, { seed, progress }: Context) {
  const { seats } = code.design;
  progress(`${code.scheme}, m = ${code.m}, ${counted(trials, "trial")}`);
  const rows = sweep(code, { stragglers: range(seats + 1), trials, seed });
  const curve = (column: keyof (typeof rows)[number]) =>
    rows.flatMap((row): Point[] => (row[column] === null ? [] : [[row.stragglers / seats, row[column]]]));
  return { mean: curve("mean"), max: curve("max"), upper: curve("upperBound"), lower: curve("lowerBound") };
}

/** What each scheme is compared with, from the stacked scheme's curves. The lower bound is the same for any scheme. */
export function references(stacked: ReturnType<typeof curvesOf>): Series[] {
  return [
    { label: "Stacked baseline, mean", subject: 1, line: "solid", points: stacked.mean },
    { label: "Worst-case lower bound", subject: 4, line: "dotted", points: stacked.lower },
  ];
}
