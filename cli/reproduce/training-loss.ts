import { parseJob } from "../../shared/job.ts";
import { mean, range } from "../../shared/lists.ts";
import { deriveSeed } from "../../shared/random.ts";
import { simulate } from "../../training/simulation.ts";
import type { Context } from "./experiment.ts";
import { counted, type Figure, type Series } from "./figure.ts";
import type { Setting } from "./settings.ts";

const STRAGGLING = 0.25;
/** The paper gives no learning rate or batch size. */
const TRAINING = {
  model: "mlp",
  optimizer: "sgd",
  lr: 0.1,
  batch: 32,
  precision: "float32",
  straggle: `random:${STRAGGLING}`,
};
/** Virtual milliseconds, twice what 54 replies take, so that only the induced stragglers are missing. */
const DEADLINE_MS = 10_000;

/** 1/ζ lengthens the step. The second curve shows how much of the gain is left without that. */
const VARIANTS = [
  { label: "Diagonal, with 1/ζ", subject: 0, line: "solid", scheme: "diagonal", rescale: "auto" },
  { label: "Diagonal, without 1/ζ", subject: 2, line: "dashed", scheme: "diagonal", rescale: "none" },
  { label: "Stacked baseline", subject: 1, line: "solid", scheme: "stacked", rescale: "none" },
] as const;

export async function trainingLoss(
  { name, options }: Setting,
  initialisations: number,
  context: Context,
): Promise<Figure> {
  const { rounds, rows } = context;
  const series: Series[] = [];
  for (const { scheme, rescale, ...style } of VARIANTS) {
    const runs: number[][] = [];
    for (const run of range(initialisations)) {
      // The variants share this seed, and so their first weights, their minibatches and their stragglers.
      const seed = deriveSeed(context.seed, "initialisation", run);
      const step = `${style.label}, run ${run + 1}/${initialisations}`;
      runs.push(await lossesOf({ ...options, scheme, rescale, seed }, step, context));
    }
    series.push({ ...style, points: range(rounds).map((at) => [at + 1, mean(runs.map((losses) => losses[at]))]) });
  }
  const { lr, batch } = TRAINING;
  return {
    title: `Training on MNIST with the ${name}`,
    caption: `m = ${options.m}, ε = ${options.epsilon}, q = ${STRAGGLING}; SGD at rate ${lr}, batch ${batch} a shard; ${counted(rows, "training row")}; ${counted(initialisations, "initialisation")}`,
    xLabel: "Round",
    yLabel: "Training loss (cross-entropy)",
    series,
  };
}

async function lossesOf(settings: object, step: string, { rounds, mnist, progress }: Context): Promise<number[]> {
  const { report } = await simulate(parseJob({ ...TRAINING, ...settings, rounds, deadline: DEADLINE_MS }), {
    dataset: await mnist(),
    emit(event) {
      if (event.type === "round") progress(`${step}, round ${event.record.round}/${rounds}`);
    },
  });
  if (report.ending.reason === "failed") throw new Error(report.ending.message);
  return report.rounds.map(({ loss }) => loss);
}
