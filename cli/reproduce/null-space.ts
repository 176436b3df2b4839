import { whereItApplies } from "../../shared/coding/analysis/conditions.ts";
import { diagonalDominanceBound } from "../../shared/coding/analysis/diagonal-dominance.ts";
import { buildCode } from "../../shared/coding/schemes/index.ts";
import { range } from "../../shared/lists.ts";
import { curvesOf, ERROR_AXES, references } from "./error-curves.ts";
import type { Context } from "./experiment.ts";
import { counted, type Figure, type Point, type Series } from "./figure.ts";
import { BIREGULAR } from "./settings.ts";
import { sampleStragglers } from "./stragglers.ts";

const CHOICES = [
  { vectors: "signs", name: "±1", subject: 0 },
  { vectors: "gaussian", name: "Gaussian", subject: 2 },
] as const;

export function nullSpaceBounds(context: Context): Figure {
  const { nullSpaceTrials: trials, seed, progress } = context;
  // Not every graph has ±1 vectors. All the curves are on the one that the search for them settles on.
  const { design } = buildCode({ ...BIREGULAR.options, seed, scheme: "null-space", vectors: "signs" });
  const options = { ...BIREGULAR.options, seed, design: design.name };
  const series = CHOICES.flatMap(({ vectors, name, subject }): Series[] => {
    const code = buildCode({ ...options, scheme: "null-space", vectors });
    const { seats } = code.design;
    const bound = range(seats + 1).flatMap((stragglers): Point[] => {
      progress(`${name} vectors, ${stragglers}/${seats} stragglers`);
      // On some graphs B is singular, and the theorem then covers only the sets whose columns are independent.
      const bounds = sampleStragglers(code, stragglers, { trials, seed }, ({ encoding, responders }) =>
        whereItApplies(() => diagonalDominanceBound(encoding, code.m, responders)),
      ).filter((value) => value !== null);
      return bounds.length === 0 ? [] : [[stragglers / seats, Math.max(...bounds)]];
    });
    return [
      { label: `${name} vectors, mean`, subject, line: "solid", points: curvesOf(code, trials, context).mean },
      { label: `${name} vectors, largest upper bound`, subject, line: "dashed", points: bound },
    ];
  });
  return {
    ...ERROR_AXES,
    title: `Null-space scheme on a ${BIREGULAR.name}`,
    caption: `${design.name}, m = 2; ${counted(trials, "straggler set")}; the upper bound is by diagonal dominance`,
    series: [...series, ...references(curvesOf(buildCode({ ...options, scheme: "stacked" }), trials, context))],
  };
}
