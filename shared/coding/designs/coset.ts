import { range } from "../../lists.ts";
import { seededRandom, shuffled } from "../../random.ts";
import { CodeError } from "../code-error.ts";
import {
  cyclicAssignment,
  type Design,
  type Family,
  MAX_SIZE,
  requireLoad,
  requireSeats,
  verifyBiregular,
} from "./design.ts";

const SEARCH_CANDIDATES = 200;
/** An eigenvalue of CᵀC below this is zero but for rounding. */
const ZERO_EIGENVALUE = 1e-20;

/** The coset bipartite graph on mk seats: seat x holds shard i when (x − i) mod k is in the generating set. */
export const coset: Family = {
  usage: "coset:K,LOAD or coset:K,LOAD:SET (such as coset:4,3 or coset:7,3:0,1,3)",
  arity: 2,
  takesList: true,
  build([shards, load], { m, list }) {
    const stem = `coset:${shards},${load}`;
    const remedy = `It has m × K, so choose K from ${Math.ceil(2 / m)} to ${Math.floor(MAX_SIZE / m)}.`;
    requireSeats(`${stem} with m = ${m}`, m * shards, remedy);
    requireLoad("coset", shards, load);
    const generators = (list ?? searchGenerators(shards, load)).toSorted((a, b) => a - b);
    if (generators.length !== load || new Set(generators).size !== load || generators[load - 1] >= shards) {
      throw new CodeError(
        `The generating set of ${stem} must be ${load} different numbers from 0 to ${shards - 1}, ` +
          `not ${generators.join(",")}. Write just ${stem} to have one chosen.`,
      );
    }
    const offsets = generators.map((generator) => -generator);
    const design: Design = {
      name: `${stem}:${generators.join(",")}`,
      ...cyclicAssignment(m * shards, shards, offsets),
      structure: { kind: "coset", load, m, generators, condition: condition(shards, generators) },
    };
    verifyBiregular(design, load, m * load);
    return design;
  },
};

/** The best conditioned of a fixed sample of sets, so that a name means one design whatever the job's seed. */
function searchGenerators(shards: number, load: number): number[] {
  const random = seededRandom("generators", shards, load);
  // Shifting a set only renumbers the shards, so every candidate may contain 0.
  const candidates = range(SEARCH_CANDIDATES).map(() => [
    0,
    ...shuffled(range(shards).slice(1), random).slice(0, load - 1),
  ]);
  // In single precision equivalent sets tie exactly, so the choice does not hang on an engine's last digit of a cosine.
  const conditions = candidates.map((generators) => Math.fround(condition(shards, generators)));
  return candidates[conditions.indexOf(Math.min(...conditions))];
}

/** κ(CᵀC). The eigenvalues of a circulant are the Fourier coefficients of its first row. */
function condition(shards: number, generators: readonly number[]): number {
  const angles = range(shards).map((step) => (2 * Math.PI * step) / shards);
  const [cosines, sines] = [angles.map(Math.cos), angles.map(Math.sin)];
  const eigenvalues = range(Math.floor(shards / 2) + 1).map((frequency) => {
    const total = (wave: number[]) =>
      generators.reduce((sum, generator) => sum + wave[(frequency * generator) % shards], 0);
    return total(cosines) ** 2 + total(sines) ** 2;
  });
  const least = Math.min(...eigenvalues);
  return least < ZERO_EIGENVALUE ? Infinity : Math.max(...eigenvalues) / least;
}
