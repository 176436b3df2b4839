import type { Matrix } from "ml-matrix";
import { range, sum } from "../../lists.ts";
import { seededRandom, shuffled } from "../../random.ts";
import type { Code } from "../code.ts";
import { decode, isExact } from "../decode.ts";

/** An approximate code is judged with up to this share of its seats missing, as in the paper's training runs. */
const USUAL_STRAGGLING = 0.25;
/** Gains have a long tail, so the mean is erratic. The figure given is one that this share of rounds stay within. */
const QUANTILE = 0.9;
const MOST_TRIALS = 40;
const LEAST_TRIALS = 6;
/** A trial takes about n³ operations, so a large code gets fewer. */
const MOST_OPERATIONS = 1e7;

/**
 * The relative error of a decoded gradient, per unit of relative rounding error in the replies, for a decoder that
 * ignores rounding. An exact code is judged at its tolerance. Infinite if double precision itself is too coarse for it.
 */
export function roundingGain(code: Code): number {
  const { design, m, tolerance } = code;
  const random = seededRandom("rounding gain");
  const trials = Math.max(LEAST_TRIALS, Math.min(MOST_TRIALS, Math.floor(MOST_OPERATIONS / design.seats ** 3)));
  const gains = range(trials).map((trial) => {
    const stragglers = tolerance || Math.round((USUAL_STRAGGLING * design.seats * trial) / trials);
    const encoding = code.encoding(random);
    const { matrix, error } = decode(encoding, m, shuffled(range(design.seats), random).slice(stragglers));
    const promisedExact = tolerance !== null && stragglers <= tolerance;
    return promisedExact && !isExact(error) ? Infinity : decodingGain(encoding, matrix);
  });
  return gains.sort((a, b) => a - b)[Math.ceil(QUANTILE * trials) - 1];
}

/** For unrelated shard gradients of one size, reply j has size ‖B[:, j]‖ and the whole gradient √(mk). */
export function decodingGain(encoding: Matrix, decoding: Matrix): number {
  const passed = (seat: number) => encoding.getColumnVector(seat).norm() * decoding.getRowVector(seat).norm();
  return Math.sqrt(sum(range(encoding.columns).map((seat) => passed(seat) ** 2)) / encoding.rows);
}
