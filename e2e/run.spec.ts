import { readdir } from "node:fs/promises";
import { join } from "node:path";
import { expect, test } from "@playwright/test";
import { trainInTabs } from "../cli/tabs.ts";
import { minibatch } from "../shared/data/batch.ts";
import { partition } from "../shared/data/partition.ts";
import { concatRows } from "../shared/data/rows.ts";
import { batchSize, parseJob } from "../shared/job.ts";
import { startBackend } from "../shared/learning/backends.ts";
import { createModel } from "../shared/learning/models.ts";
import { openTrainer } from "../shared/learning/open-trainer.ts";
import { range } from "../shared/lists.ts";
import { readReport, startTabgrad, tabgrad } from "./support/command.ts";
import { fewDigits } from "./support/digits.ts";

const POINTS = join(import.meta.dirname, "../cli/testing/version-1/points.csv");

test("run trains on WebGL, with replies half a gradient long, and writes its outputs", async () => {
  const out = test.info().outputPath();
  const job = "--workers 3 --scheme diagonal --backend webgl --precision float32 --deadline 60000 --rounds 20";
  const { status, stderr } = await tabgrad(`run ${job} --out`, out);
  expect(status, stderr).toBe(0);
  expect(stderr).toMatch(/^Join: http:\/\/\S+$/m);
  expect(await readdir(out)).toEqual(expect.arrayContaining(["model.json", "report.json", "weights.bin"]));
  const { accuracy, workers, rounds, parameters } = await readReport(out);
  expect(accuracy).toBeGreaterThan(0.7);
  expect(workers).toMatchObject(range(3).map((seat) => ({ seat, backend: "webgl", link: "webrtc" })));
  for (const { bytesUp, responders } of rounds)
    expect(bytesUp / responders.length / (4 * parameters)).toBeCloseTo(0.5, 2);
});

test("run writes the model at Ctrl-C", async () => {
  const out = test.info().outputPath();
  const job = "--workers 3 --model linear --backend wasm --pace 20 --rounds 100000".split(" ");
  const run = startTabgrad(["run", ...job, "--data", POINTS, "--out", out]);
  try {
    await expect.poll(() => readdir(out)).toContain("checkpoint.tabgrad");
    expect(await run.end("SIGINT"), run.said()).toBe(1);
  } finally {
    await run.end("SIGKILL");
  }
  expect(await readdir(out)).toEqual(expect.arrayContaining(["model.json", "weights.bin"]));
  expect((await readReport(out)).ending).toEqual({ reason: "stopped" });
});

test("the gradient decoded from tabs on a coset design is the one that a single process computes", async () => {
  // So large a step that the gradient can be read off the weights without losing digits.
  const lr = 1024;
  const settings = { design: "coset:3,2", scheme: "diagonal", precision: "float32", deadline: 60_000 };
  const job = parseJob({ ...settings, backend: "wasm", optimizer: "sgd", lr, rounds: 1 });
  const dataset = await fewDigits();
  const { files } = await trainInTabs(job, { dataset });
  const stepped = new Float32Array(new Uint8Array(files["weights.bin"]).buffer);

  const { task, train } = dataset;
  const batches = partition(train, 3, { kind: "iid" }, job.seed).map((rows, shard) => {
    const { inputs, labels } = minibatch(rows, batchSize(job), { seed: job.seed, round: 1, shard });
    return { features: inputs, labels };
  });
  const { features, labels } = concatRows(batches);
  await startBackend("cpu");
  const { architecture, weights } = createModel("mlp", task, job.seed);
  const { trainer } = await openTrainer({ architecture, task, backend: "cpu", batch: 1 });
  const { gradient: expected } = await trainer.differentiate(weights, { inputs: features as Float32Array, labels });

  const norm = (vector) => Math.sqrt(vector.reduce((total, value) => total + value ** 2, 0));
  const error = norm(expected.map((value, at) => value - (weights[at] - stepped[at]) / lr)) / norm(expected);
  test.info().annotations.push({ type: "relative error", description: String(error) });
  expect(error).toBeLessThan(1e-5);
});
