// The package's public interface. docs/library.md describes every name here, and each is a promise to keep.

export { CodeError } from "./code-error.ts";
export type { Code, CodeOptions } from "./code.ts";
export { assignmentMatrix, type Design } from "./designs/design.ts";
export { buildDesign, designFromCsv } from "./designs/index.ts";
export { type Random, seededRandom } from "../random.ts";
export { buildCode, SCHEME_NAMES, type SchemeName } from "./schemes/index.ts";

export { decode, type Decoding } from "./decode.ts";
export { decodeReplies, encodeReply, type ShardGradients } from "./replies.ts";

export { describeCode } from "./analysis/describe.ts";
export { approximationError } from "./analysis/error.ts";
export { relativeGradientError } from "./analysis/gradient-error.ts";
export { sweep, type SweepOptions, type SweepRow } from "./analysis/sweep.ts";
export { estimateZeta, type ZetaOptions } from "./analysis/zeta.ts";

export { bibdErrorBound } from "./analysis/bibd-bound.ts";
export { lowerBound, upperBound } from "./analysis/bounds.ts";
export { conditionBound, conditionNumber, generalConditionBound } from "./analysis/condition-number.ts";
export {
  convergenceBound,
  type Descent,
  stepSize,
  varianceBound,
  type VarianceOptions,
} from "./analysis/convergence.ts";
export { cosetErrorBound } from "./analysis/coset-bound.ts";
export { diagonalDominanceBound } from "./analysis/diagonal-dominance.ts";
export { generalErrorBound } from "./analysis/general-bound.ts";
export { hadamardErrorBound } from "./analysis/hadamard-bound.ts";
export { worstStragglers } from "./analysis/lower-bound.ts";
export { expectedErrorBound } from "./analysis/random-straggling.ts";
export { srgErrorBound } from "./analysis/srg-bound.ts";
