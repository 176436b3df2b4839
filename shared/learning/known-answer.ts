import * as tf from "@tensorflow/tfjs-core";
import { range, sum } from "../lists.ts";
import { seededRandom } from "../random.ts";
import { readBack } from "./webgl.ts";

/** Large enough that the WebGL backend does not hand the work to the CPU. */
const SIDE = 32;
/** Above the rounding of float32, and below that of the half precision that some phones fall back on. */
const TOLERANCE = 1e-4;
/** Generous, because many tabs may be compiling their shaders at once. */
const PATIENCE_MS = 30_000;

/** Rejects unless the current backend computes log softmax(A·Aᵀ) as plain JavaScript does. */
export async function checkKnownAnswer(): Promise<void> {
  const random = seededRandom("known answer");
  const matrix = range(SIDE).map(() => range(SIDE).map(() => random() - 0.5));
  const expected = matrix.flatMap((left) => {
    const products = matrix.map((right) => sum(left.map((value, i) => value * right[i])));
    const normaliser = Math.log(sum(products.map(Math.exp)));
    return products.map((product) => product - normaliser);
  });

  const actual = await inTime(readBack(tf.tidy(() => tf.logSoftmax(tf.matMul(matrix, matrix, false, true)))));
  const error = Math.max(...expected.map((value, i) => Math.abs(value - actual[i])));
  if (!(error <= TOLERANCE)) throw new Error(`a test calculation was off by ${error.toPrecision(2)}`);
}

function inTime<T>(calculation: Promise<T>): Promise<T> {
  return new Promise((resolve, reject) => {
    const giveUp = () => reject(new Error(`a test calculation took over ${PATIENCE_MS / 1000} s`));
    const timer = setTimeout(giveUp, PATIENCE_MS);
    calculation.finally(() => clearTimeout(timer)).then(resolve, reject);
  });
}
