import { range } from "../../lists.ts";
import { CodeError } from "../code-error.ts";
import type { CodeOptions, Scheme } from "../code.ts";
import { assignmentMatrix, type Design } from "../designs/design.ts";
import { buildDesign } from "../designs/index.ts";
import { MATRIX_PREFIX, parseMatrix } from "../designs/matrix.ts";
import { requireWholeReplies } from "./blocks.ts";
import { namesDesign, nearestMultiples, requireLoadWithin, requireWorkers } from "./suited-design.ts";

const DEFAULT_GROUPS = 2;
/** The first of these that divides the workers is the default. */
const DEFAULT_LOADS = [3, 2];

/** The fractional repetition code of Tandon, Lei, Dimakis and Karampatziakis: B = A, and a group's seats are alike. */
export const fractional: Scheme = {
  summary: "Full-length replies from groups of workers with the same shards: exact while one of each group answers.",
  build(options) {
    requireWholeReplies("fractional", options);
    const design = namesDesign(options) ? requireGroups(buildDesign(options, 1)) : groupedDesign(options);
    return {
      design,
      m: 1,
      encoding: () => assignmentMatrix(design),
      redraws: false,
      tolerance: Math.min(...design.holdersOf.map(({ length }) => length)) - 1,
      waitsForAll: false,
      rescaling: "coverage",
    };
  },
};

/** Seats and shards in consecutive groups of `load`. Each seat holds its group's shards. */
function groupedDesign(options: CodeOptions): Design {
  const { workers = DEFAULT_GROUPS * (options.load ?? DEFAULT_LOADS[0]) } = options;
  requireWorkers(workers);
  const { load = DEFAULT_LOADS.find((size) => workers % size === 0) ?? Math.min(workers, DEFAULT_LOADS[0]) } = options;
  requireLoadWithin("fractional", load, 2, workers);
  if (workers % load !== 0) {
    throw new CodeError(
      `The fractional scheme puts workers in groups of --load ${load}, which does not divide ${workers}. ` +
        `Try --workers ${nearestMultiples(workers, load)}, or --scheme cyclic, which takes any number.`,
    );
  }
  const groups = range(workers).map((index) => Math.floor(index / load));
  const rows = groups.map((group) => groups.map((other) => Number(other === group)).join(""));
  return parseMatrix(MATRIX_PREFIX + rows.join("/"));
}

function requireGroups(design: Design): Design {
  const held = design.shardsOf.map(String);
  const mixed = design.holdersOf.findIndex((holders) => holders.some((seat) => held[seat] !== held[holders[0]]));
  if (mixed < 0) return design;
  throw new CodeError(
    `The fractional scheme needs seats that share one shard to share all of theirs, and in ${design.name} ` +
      `the holders of shard ${mixed} do not. Use --design auto with --workers and --load.`,
  );
}
