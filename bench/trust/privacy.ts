import { privateGradients } from "../../shared/cluster/worker/private-gradient.ts";
import type { HeldShard } from "../../shared/cluster/worker/shard-gradient.ts";
import { toBatch } from "../../shared/data/batch.ts";
import { sliceRows } from "../../shared/data/rows.ts";
import { shardId } from "../../shared/ids.ts";
import { startBackend } from "../../shared/learning/backends.ts";
import { createModel } from "../../shared/learning/models.ts";
import { openTrainer } from "../../shared/learning/open-trainer.ts";
import { Scratch } from "../../shared/learning/scratch.ts";
import { median, range } from "../../shared/lists.ts";
import { drawKey } from "../../shared/trust/keys.ts";
import { digits } from "../datasets.ts";
import { type Effort, QUICK_ROUNDS } from "../effort.ts";
import { NO_TARGET, percent, printTable, type Row, target, times } from "../markdown.ts";
import { runSimulated } from "../simulated.ts";

const WANTED = { epsilon: 3, accuracy: 0.9, slowdown: 4 };
const [WARM_UP_TURNS, TURNS] = [5, 25];

export async function benchPrivacy(effort: Effort): Promise<void> {
  const dataset = await digits(effort);
  await timeGradients(effort);
  const rows: Row[] = [];
  for (const privacy of [WANTED.epsilon, 1]) {
    const report = await runSimulated({ privacy, ...(effort.quick && { rounds: QUICK_ROUNDS }) }, dataset);
    const { job, accuracy } = report;
    rows.push({
      ...{
        "--privacy": privacy,
        Batch: job.batch,
        Rate: job.lr,
        Noise: report.privacy?.noise.toFixed(3) ?? "-",
        Accuracy: percent(accuracy),
      },
      ...(privacy === WANTED.epsilon ? target(percent(WANTED.accuracy, 0), accuracy >= WANTED.accuracy) : NO_TARGET),
    });
  }
  printTable("MNIST on 7 shards with no other flags, simulated", rows);
}

/** A private step is timed whole: hashing the weights, sampling, clipping and the noise. */
async function timeGradients(effort: Effort): Promise<void> {
  const { task, train } = await digits(effort);
  await startBackend("wasm");
  const { architecture, weights } = createModel("mlp", task, 1);
  const { trainer } = await openTrainer({ architecture, task, backend: "wasm", batch: 1 });
  const rows: Row[] = [];
  for (const batch of [256, 32]) {
    const shard = sliceRows(train, 0, batch);
    const held = { id: shardId(0), rows: shard, present: { complete: true } } as HeldShard;
    const authorise = () => Promise.resolve({ key: drawKey(), rate: 1, noise: 1, clip: 1 });
    const [privately, into] = [privateGradients(new Scratch()), new Float32Array(weights.length)];
    const turns: number[][] = [];
    for (const round of range(WARM_UP_TURNS + TURNS)) {
      turns.push([
        await timed(() => trainer.differentiate(weights.subarray(), toBatch(shard), into)),
        await timed(() =>
          privately({ trainer, weights: weights.subarray(), round, rate: 1, shards: [{ ...held, authorise }] }),
        ),
      ]);
    }
    const [plain, noisy] = [0, 1].map((side) => median(turns.slice(WARM_UP_TURNS).map((turn) => turn[side])));
    rows.push({
      ...{ Batch: batch, "Plain, ms": plain.toFixed(1), "Private, ms": noisy.toFixed(1), Ratio: times(noisy / plain) },
      ...target(`at most ${WANTED.slowdown}×`, noisy <= WANTED.slowdown * plain),
    });
  }
  trainer.dispose();
  printTable(`An mlp gradient on wasm, with new weights each time; medians of ${TURNS}`, rows);
}

async function timed(work: () => Promise<unknown>): Promise<number> {
  const began = performance.now();
  await work();
  return performance.now() - began;
}
