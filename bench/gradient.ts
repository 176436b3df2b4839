// Times a shard gradient on wasm beside stock TensorFlow.js, turn and turn about. Run: npx tsx bench/gradient.ts

import { type ChildProcess, fork } from "node:child_process";
import { once } from "node:events";
import { fileURLToPath } from "node:url";
import { startBackend } from "../shared/learning/backends.ts";
import { createModel } from "../shared/learning/models.ts";
import { openTrainer } from "../shared/learning/open-trainer.ts";
import { median, range } from "../shared/lists.ts";
import { CLASSES, GRADIENTS_PER_ROUND, PIXELS, timeRounds, type Workload } from "./gradient-workload.ts";

const TASK = { shape: [PIXELS], classes: range(CLASSES).map(String) };
const WORKLOADS: Workload[] = [
  { rows: 32, rounds: 4 },
  { rows: 96, rounds: 2 },
  { rows: 512, rounds: 1 },
];
const WARM_UP_TURNS = 4;
const TURNS = 15;

export async function benchGradient(): Promise<void> {
  await startBackend("wasm");
  const { architecture, weights } = createModel("mlp", TASK, 1);
  const { trainer } = await openTrainer({ architecture, task: TASK, backend: "wasm", batch: 1 });
  // A trainer loads its weights whenever it is given another array.
  let current = weights;
  const tuned = (workload: Workload) =>
    timeRounds(workload, {
      beginRound: () => (current = current.subarray()),
      differentiate: (batch) => trainer.differentiate(current, batch),
    });

  const stock = fork(new URL("stock-gradient.ts", import.meta.url), { execArgv: ["--import", "tsx"] });
  try {
    await answerOf(stock);
    console.log(`An mlp gradient on wasm, with new weights for every ${GRADIENTS_PER_ROUND}; medians of ${TURNS}`);
    for (const workload of WORKLOADS) {
      const turns: number[][] = [];
      for (let turn = 0; turn < WARM_UP_TURNS + TURNS; turn++) {
        stock.send(workload);
        turns.push([Number(await answerOf(stock)), await tuned(workload)]);
      }
      const [theirs, ours] = [0, 1].map((side) => median(turns.slice(WARM_UP_TURNS).map((turn) => turn[side])));
      const times = `stock ${theirs.toFixed(2)} ms, tabgrad ${ours.toFixed(2)} ms`;
      console.log(`  batch ${workload.rows}: ${times}, ${(theirs / ours).toFixed(1)} times as fast`);
    }
  } finally {
    stock.kill();
    trainer.dispose();
  }
}

async function answerOf(child: ChildProcess): Promise<unknown> {
  const messages: unknown[] = await once(child, "message");
  return messages[0];
}

if (process.argv[1] === fileURLToPath(import.meta.url)) await benchGradient();
