import { CholeskyDecomposition, Matrix } from "ml-matrix";
import { relativeGradientError } from "../../shared/coding/analysis/gradient-error.ts";
import { buildCode } from "../../shared/coding/schemes/index.ts";
import { minibatch } from "../../shared/data/batch.ts";
import type { Dataset } from "../../shared/data/dataset.ts";
import { partition } from "../../shared/data/partition.ts";
import { startBackend } from "../../shared/learning/backends.ts";
import { createModel } from "../../shared/learning/models.ts";
import { Network } from "../../shared/learning/network.ts";
import { mean, range } from "../../shared/lists.ts";
import { curvesOf, ERROR_AXES } from "./error-curves.ts";
import type { Context } from "./experiment.ts";
import { counted, type Figure, type Point, type Series } from "./figure.ts";
import { COSET } from "./settings.ts";
import { sampleStragglers } from "./stragglers.ts";

const STRAGGLER_STEP = 3;
/** The paper does not say how many rows a gradient is over, and the more there are, the more alike the shards' are. */
const BATCHES = [
  { label: "Relative gradient error, 32 rows a shard", subject: 2, rows: 32 },
  { label: "Relative gradient error, whole shards", subject: 3, rows: Infinity },
];

export async function gradientError(context: Context): Promise<Figure> {
  const { gradientTrials: trials, rows, seed, mnist, progress } = context;
  const code = buildCode({ ...COSET.options, scheme: "diagonal" });
  const { seats, shards } = code.design;
  // With no stragglers both errors are zero, which has no place on a logarithmic axis.
  const counts = range(seats + 1).filter((count) => count > 0 && count % STRAGGLER_STEP === 0);
  const errors = curvesOf(code, trials, context).mean;
  const series: Series[] = [
    { label: "Approximation error Err", subject: 0, line: "solid", points: counts.map((count) => errors[count]) },
  ];
  for (const { label, subject, rows: batch } of BATCHES) {
    const gradients = shortened(await shardGradients(await mnist(), shards, batch, seed), code.m);
    const points = counts.map((stragglers): Point => {
      progress(`${label}, ${stragglers}/${seats} stragglers`);
      const samples = sampleStragglers(code, stragglers, { trials, seed }, ({ encoding, responders }) =>
        relativeGradientError(encoding, code.m, responders, gradients),
      );
      return [stragglers / seats, mean(samples)];
    });
    series.push({ label, subject, line: "solid", points });
  }
  return {
    title: `Error of MNIST gradients on the ${COSET.name}`,
    caption: `Diagonal scheme, m = 2, ε = 0.1; 784-128-10 network, untrained; ${counted(rows, "training row")}; ${counted(trials, "trial")}`,
    xLabel: ERROR_AXES.xLabel,
    yLabel: "Mean squared error (logarithmic)",
    logarithmic: true,
    series,
  };
}

/** Each shard's gradient at the network's first weights. */
async function shardGradients(
  { task, train }: Dataset,
  shards: number,
  batch: number,
  seed: number,
): Promise<Float32Array[]> {
  const { backend } = await startBackend("wasm");
  const { architecture, weights } = createModel("mlp", task, seed);
  const network = await Network.open(architecture, task, backend);
  try {
    network.setWeights(weights);
    const gradients: Float32Array[] = [];
    for (const [shard, rows] of partition(train, shards, { kind: "iid" }, seed).entries()) {
      const { gradient } = await network.differentiate(minibatch(rows, batch, { seed, round: 0, shard }));
      gradients.push(gradient);
    }
    return gradients;
  } finally {
    network.dispose();
  }
}

/**
 * Gradients of length m²k with the same relative error as these under every decoding. That error depends on Z only
 * through ZᵀZ = LLᵀ, so the rows of L stand in for the blocks. The blocks must be linearly independent.
 */
export function shortened(gradients: readonly Float32Array[], m: number): number[][] {
  const shards = gradients.length;
  const length = Math.ceil(gradients[0].length / m);
  const blocks = Matrix.zeros(length, m * shards);
  gradients.forEach((gradient, shard) => {
    gradient.forEach((value, at) => blocks.set(at % length, Math.floor(at / length) * shards + shard, value));
  });
  const factor = new CholeskyDecomposition(blocks.gram()).lowerTriangularMatrix;
  return range(shards).map((shard) => range(m).flatMap((block) => factor.getRow(block * shards + shard)));
}
