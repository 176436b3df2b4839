import { Matrix } from "ml-matrix";
import { sum } from "../../lists.ts";
import { seededRandom } from "../../random.ts";
import { CodeError } from "../code-error.ts";
import { type CodeOptions, NULL_SPACE_VECTORS, type NullSpaceVectors, type Scheme } from "../code.ts";
import type { Design } from "../designs/design.ts";
import { buildDesign } from "../designs/index.ts";
import { blockCount } from "./blocks.ts";
import { gaussianVectors } from "./gaussian-vectors.ts";
import { householderMatrix, spreadOverCopies } from "./orthogonal-matrices.ts";
import { signVectors } from "./sign-vectors.ts";
import { onCoset } from "./suited-design.ts";

/** How many bi-regular graphs are tried for one that has ±1 vectors. */
const GRAPHS_TRIED = 8;

interface Choice {
  readonly design: Design;
  readonly kind: Exclude<NullSpaceVectors, "auto">;
  /** v₁, …, vₘ. They have no zero entry, and are orthogonal over the holders of each shard. */
  readonly vectors: number[][];
}

/** The paper's Algorithm 1. */
export const nullSpace: Scheme = {
  summary: "Short replies under fixed coefficients, for any m: exact when nobody straggles.",
  build(options) {
    const m = blockCount(options);
    if (m < 2) throw new CodeError("The null-space scheme needs --m of at least 2. Try --m 2, or --scheme cyclic.");
    const { design, kind, vectors } = choose(onCoset("null-space", options, m), m);
    return {
      design,
      m,
      vectors: kind,
      encoding: () => nullSpaceEncoding(design, vectors),
      redraws: false,
      tolerance: 0,
      waitsForAll: false,
      rescaling: "zeta",
    };
  },
};

/** Block u of a shard's row is vᵤ on the shard's holders, divided by its squared length there. So B vᵤ = fᵤ. */
export function nullSpaceEncoding({ seats, shards, holdersOf }: Design, vectors: readonly number[][]): Matrix {
  const encoding = Matrix.zeros(vectors.length * shards, seats);
  vectors.forEach((vector, block) => {
    holdersOf.forEach((holders, shard) => {
      const squaredLength = sum(holders.map((seat) => vector[seat] ** 2));
      for (const seat of holders) encoding.set(block * shards + shard, seat, vector[seat] / squaredLength);
    });
  });
  return encoding;
}

function choose(options: CodeOptions, m: number): Choice {
  const { vectors: asked = "auto", seed = 0 } = options;
  if (!NULL_SPACE_VECTORS.includes(asked)) {
    throw new CodeError(`--vectors must be one of ${NULL_SPACE_VECTORS.join(", ")}, not ${JSON.stringify(asked)}.`);
  }
  if (asked === "signs") return chooseSigns(options, m);
  const design = wideDesign(options, m);
  const isCoset = design.structure.kind === "coset";
  if (asked === "householder" && !isCoset) {
    throw new CodeError(
      `--vectors householder needs a coset design, and ${design.name} is not one. ` +
        `Use --design coset:${design.shards},${design.structure.load}, or --vectors gaussian.`,
    );
  }
  if (asked !== "gaussian") {
    if (isCoset) return { design, kind: "householder", vectors: spreadOverCopies(householderMatrix(m), design.shards) };
    const { vectors } = signVectors(design, m);
    if (vectors) return { design, kind: "signs", vectors };
  }
  return { design, kind: "gaussian", vectors: gaussianVectors(design, m, seededRandom(seed, "null-space")) };
}

/** Goes on to the next seeds while they give other designs, as they do for a bi-regular graph named without one. */
function chooseSigns(options: CodeOptions, m: number): Choice {
  const { seed = 0 } = options;
  const obstacles = new Map<string, string>();
  for (let attempt = 0; attempt < GRAPHS_TRIED; attempt++) {
    const design = wideDesign({ ...options, seed: (seed + attempt) % 2 ** 32 }, m);
    if (obstacles.has(design.name)) break;
    const { vectors, obstacle } = signVectors(design, m);
    if (vectors) return { design, kind: "signs", vectors };
    obstacles.set(design.name, obstacle);
  }
  const [[name, obstacle]] = obstacles;
  const others = obstacles.size > 1 ? ` The graphs of the next ${obstacles.size - 1} seeds fared no better.` : "";
  throw new CodeError(`Cannot use ±1 vectors on ${name} with m = ${m}: ${obstacle}.${others} Try --vectors gaussian.`);
}

/** The design, which has m seats for each shard. A BIBD has them only with its blocks as the seats. */
function wideDesign(options: CodeOptions, m: number): Design {
  const design = buildDesign(options, m, { transposeBibd: true });
  const { name, seats, shards, structure } = design;
  if (seats === m * shards) return design;
  const layout = structure.kind === "bibd-transposed" ? ", with its blocks as seats," : "";
  const otherM = seats > shards && seats % shards === 0 ? `--m ${seats / shards}, or ` : "";
  throw new CodeError(
    `The null-space scheme needs m = ${m} seats for each shard, but ${name}${layout} has ${seats} seats ` +
      `for ${shards} shards. Try ${otherM}--design auto, or with --m 2, bibd:13,3 or biregular:40,20,3.`,
  );
}
