import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { withTabRoom } from "../cli/tab-room.ts";
import { idxImages, nodeWorker, ofClasses, writeDigits } from "../e2e/support/node-worker.ts";
import type { Emit } from "../shared/cluster/events.ts";
import type { Dataset, Rows } from "../shared/data/dataset.ts";
import { parseJob } from "../shared/job.ts";
import { startBackend } from "../shared/learning/backends.ts";
import { predictFiles } from "../shared/learning/output/predict-files.ts";
import { mean, range } from "../shared/lists.ts";
import type { RunOutput } from "../training/output.ts";
import { digits } from "./datasets.ts";
import type { Effort } from "./effort.ts";
import { percent, printTable, type Row, target } from "./markdown.ts";

/** The classes of each worker. The first is killed. */
const CLASSES = range(5).map((worker) => [2 * worker, 2 * worker + 1]);
const PLAN = { rounds: 300, killAt: 10 };
const QUICK_PLAN = { rounds: 10, killAt: 3 };
const TARGET_ACCURACY = 0.9;

/** Five Node workers each bring two classes, and one is killed early. */
export async function benchFederated(effort: Effort): Promise<void> {
  const dataset = await digits(effort);
  const plan = effort.quick ? QUICK_PLAN : PLAN;
  const scratch = await mkdtemp(join(tmpdir(), "tabgrad-federated-"));
  const rows: Row[] = [];
  const losses: string[] = [];
  try {
    const folders = await Promise.all(
      CLASSES.map((classes, at) => writeDigits(join(scratch, String(at)), ofClasses(dataset.train, classes))),
    );
    for (const copies of [2, 0]) {
      const { outcome, lost } = await train(effort.quick ? dataset : undefined, folders, { ...plan, copies });
      const { accuracy, rounds, seconds } = outcome.report;
      const onItsClasses = await accuracyOn(ofClasses(dataset.test, CLASSES[0]), outcome);
      losses.push(...lost.map((notice) => `With ${copies} copies: ${notice}`));
      rows.push({
        Copies: copies,
        Seconds: seconds.toFixed(1),
        Accuracy: percent(accuracy),
        "On its classes": percent(onItsClasses),
        ...(copies > 0
          ? target(`${percent(TARGET_ACCURACY, 0)} on its classes`, onItsClasses >= TARGET_ACCURACY)
          : target("goes on, and names the loss", rounds.length === plan.rounds && lost.length > 0)),
      });
    }
  } finally {
    await rm(scratch, { recursive: true });
  }
  const note = `The owner of the digits ${CLASSES[0].join(" and ")} was killed in round ${plan.killAt} of ${plan.rounds}.`;
  printTable("A device is lost with its data", rows, note, ...losses);
}

function train(
  dataset: Dataset | undefined,
  folders: string[],
  { rounds, killAt, copies }: typeof PLAN & { copies: number },
) {
  return withTabRoom({}, async (room) => {
    const workers = folders.map((folder, at) =>
      nodeWorker(room.joinUrl, ["--data", folder, "--copies", String(copies), "--name", `Owner ${at}`]),
    );
    const lost: string[] = [];
    const onEvent: Emit = (event) => {
      if (event.type === "round" && event.record.round === killAt) void workers[0].end("SIGKILL");
      if (event.type === "notice" && event.message.includes("is lost")) lost.push(event.message);
    };
    try {
      const job = parseJob({ shards: "devices", workers: workers.length, rounds });
      return { outcome: await room.train(job, { dataset, onEvent }), lost };
    } finally {
      await Promise.all(workers.map((worker) => worker.end("SIGKILL")));
    }
  });
}

async function accuracyOn(test: Rows, { files }: RunOutput): Promise<number> {
  await startBackend("auto");
  const model = Object.entries(files).map(([path, bytes]) => ({ path, bytes }));
  const { rows } = await predictFiles(model, [{ path: "test", bytes: idxImages(test) }]);
  return mean(rows.map(({ label }, row) => Number(label === String(test.labels[row]))));
}
