import { planCode } from "../shared/cluster/plan.ts";
import { parseJob } from "../shared/job.ts";
import { mean, median } from "../shared/lists.ts";
import { type Precision, PRECISIONS } from "../shared/wire/vector.ts";
import { BEARABLE_COST } from "./accuracy.ts";
import { digits } from "./datasets.ts";
import { type Effort, seeds } from "./effort.ts";
import { NO_TARGET, percent, printTable, target } from "./markdown.ts";
import { WORKERS } from "./runs.ts";
import { runSimulated } from "./simulated.ts";

const QUICK = { seeds: 1, rounds: 2 };

interface Trial {
  readonly workers: number;
  readonly seeds: number;
  readonly rounds: number;
  /** The first is the one that the others are held against. */
  readonly precisions: readonly Precision[];
}

const TRIALS: Trial[] = [
  { workers: WORKERS, seeds: 5, rounds: 300, precisions: PRECISIONS },
  { workers: 100, seeds: 1, rounds: 200, precisions: ["float32", "int4"] },
];

export async function benchPrecision(effort: Effort): Promise<void> {
  for (const trial of TRIALS) await compare(effort.quick ? { ...trial, ...QUICK } : trial, effort);
}

async function compare({ workers, rounds, precisions, seeds: count }: Trial, effort: Effort): Promise<void> {
  const dataset = await digits(effort);
  const accuracies = precisions.map((): number[] => []);
  for (const [at, precision] of precisions.entries()) {
    for (const seed of seeds(count)) {
      const settings = { scheme: "adaptive", workers, rounds, precision, seed };
      accuracies[at].push((await runSimulated(settings, dataset)).accuracy);
    }
  }
  const chosen = planCode(parseJob({ workers })).precision;
  printTable(
    `Accuracy by precision, ${workers} simulated workers`,
    precisions.map((precision, at) => {
      const cost = 100 * (mean(accuracies[0]) - mean(accuracies[at]));
      return {
        Precision: precision === chosen ? `${precision} (the default)` : precision,
        Median: percent(median(accuracies[at]), 2),
        Mean: percent(mean(accuracies[at]), 2),
        Worst: percent(Math.min(...accuracies[at]), 2),
        "Points lost on the mean": cost.toFixed(2),
        ...(at > 0 ? target(`under ${BEARABLE_COST}`, cost < BEARABLE_COST) : NO_TARGET),
      };
    }),
    `adaptive on iid shards with no low-rank codec, ${rounds} rounds, ${count} seed(s).`,
  );
}
