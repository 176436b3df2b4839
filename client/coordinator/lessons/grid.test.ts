import { describe, expect, test } from "vitest";
import { VirtualCluster } from "../../../shared/cluster/simulation/virtual-cluster.ts";
import { ClusterWorker } from "../../../shared/cluster/worker/worker.ts";
import { sleep } from "../../../shared/link/clock.ts";
import { mean, range } from "../../../shared/lists.ts";
import { Controller, type ControllerEngine, type ControllerStorage } from "../controller.ts";
import { createPageStore } from "../page-state.ts";
import { uploadedMegabytes } from "../race/upload.ts";
import { LESSONS, lessonSequence } from "./lessons.ts";

// The real coordinator, workers and controller, in virtual time. The model is small, and the link is slowed by the
// same factor, so that its weights and replies take as long as those of the lessons' own model.

const REAL_PARAMETERS = 101_770;
const PARAMETERS = 8192;
/** A turn's first rounds are its hardest, since no speed or deadline has been learned. */
const ROUNDS_PLAYED = 10;
const HANG_MS = 10 * 60_000;

const LINKS = { "a fast link": 1e9, "20 Mbit/s": 20e6 };
/** Milliseconds for a shard, repeated round the class. The first is among those that a lesson slows. */
const PHONES = { equal: [5], mixed: [60, 150, 5, 25, 10] };
const ROOMS = [3, 7, 16, 30].flatMap((devices) =>
  Object.keys(LINKS).flatMap((link) => Object.keys(PHONES).map((phones) => ({ devices, link, phones }))),
);

const labels = Uint16Array.from(range(600), (row) => row % 10);
const rows = { labels, features: Float32Array.from(range(labels.length)) };
const dataset = { name: "digits", task: { shape: [1], classes: range(10).map(String) }, train: rows, test: rows };

/** Each digit has one weight, which only rows of that digit raise. */
function differentiate(weights, batch) {
  const gradient = new Float32Array(PARAMETERS);
  for (const digit of batch.labels) gradient[digit] -= 1 / (1 + Math.exp(weights[digit])) / batch.labels.length;
  return { gradient, loss: mean([...batch.labels].map((digit) => Math.log1p(Math.exp(-weights[digit])))) };
}

async function evaluate(weights) {
  const perClass = range(10).map((digit) => Math.max(0, Math.tanh(5 * weights[digit])));
  return { perClass, accuracy: mean(perClass), loss: 1 - mean(perClass) };
}

async function play(lesson, { devices, link, phones }) {
  const cluster = new VirtualCluster({
    emit() {},
    openTrainer: () => Promise.reject(new Error("Each phone has a trainer of its own.")),
    hardware: { latencyMs: 2, bitsPerSecond: (LINKS[link] * PARAMETERS) / REAL_PARAMETERS },
  });
  const { clock } = cluster;
  for (const device of range(devices)) {
    const shardMs = PHONES[phones][device % PHONES[phones].length];
    const trainer = {
      backend: "cpu" as const,
      differentiate: (weights, batch) => sleep(clock, shardMs).then(() => differentiate(weights, batch)),
      liveTensors: () => 0,
      dispose() {},
    };
    const worker = new ClusterWorker({ clock, token: `${device}`, name: "", openTrainer: async () => ({ trainer }) });
    void worker.serve(cluster.connect());
  }
  const model = { architecture: "digits", weights: new Float32Array(PARAMETERS) };
  const train = (job) =>
    cluster.train({ job: { ...job, rounds: Math.min(job.rounds, ROUNDS_PLAYED) }, dataset, model, evaluate }, HANG_MS);
  const controller = new Controller(
    createPageStore(),
    { train } as unknown as ControllerEngine,
    {} as ControllerStorage,
  );
  await controller.start(lessonSequence(lesson, devices));
  await cluster.close();

  const { state, problem, reports, sequence } = controller.store.value.sequenceStatus;
  expect({ state, problem }).toEqual({ state: "finished" });
  const seconds = reports.map((report, turn) => (report.seconds / ROUNDS_PLAYED) * sequence.turns[turn].job.rounds);
  expect(seconds[0] + seconds[1]).toBeLessThan(100);
  return { reports, conclusion: lesson.conclude(reports) };
}

describe.for(ROOMS)("$devices $phones phones on $link", { timeout: 60_000 }, (room) => {
  test("lesson 1: coding is at least twice as fast as waiting", async () => {
    const { reports, conclusion } = await play(LESSONS[0], room);
    expect(reports[0].seconds / reports[1].seconds).toBeGreaterThan(2);
    expect(conclusion).toMatch(/^Coding was [\d.]+ times as fast as waiting/);
    expect(LESSONS[0].conclude(reports.toReversed())).toMatch(/^Coding was slower than waiting/);
  });

  test("lesson 2: dropping loses the zeros, and coding loses nothing", async () => {
    const { reports, conclusion } = await play(LESSONS[1], room);
    expect(conclusion).toMatch(/^Dropping lost the digits? 0.*; coding lost no digit/);
    expect(Math.min(...reports[1].evaluations.at(-1).perClass)).toBeGreaterThan(0.5);
  });

  test("lesson 3: half the upload gives the same model", async () => {
    const [whole, half] = (await play(LESSONS[2], room)).reports;
    expect(uploadedMegabytes(half.rounds) / uploadedMegabytes(whole.rounds)).toBeLessThan(0.55);
    expect(half.accuracy).toBeCloseTo(whole.accuracy, 1);
  });
});
