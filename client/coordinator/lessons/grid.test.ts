import { describe, expect, test } from "vitest";
import { codecsOf } from "../../../shared/cluster/codecs.ts";
import { VirtualCluster } from "../../../shared/cluster/simulation/virtual-cluster.ts";
import { ClusterWorker } from "../../../shared/cluster/worker/worker.ts";
import { sleep } from "../../../shared/link/clock.ts";
import { mean, range, sum } from "../../../shared/lists.ts";
import { seededRandom } from "../../../shared/random.ts";
import { DEFAULT_RANKS } from "../../../shared/wire/low-rank/ranks.ts";
import { Controller, type ControllerEngine, type ControllerStorage } from "../controller.ts";
import { createPageStore } from "../page-state.ts";
import { uploadedMegabytes } from "../race/upload.ts";
import { LESSONS, lessonSequence } from "./lessons.ts";

// The real coordinator, workers and controller, in virtual time. The model is one vector, which no codec factors. It
// and the rows take as many bytes on the link as the lessons' own model and digits do.

const MLP = { shapes: [[784, 128], [128], [128, 10], [10]], parameters: 101_770 };
const { up, down, layout } = codecsOf({ ...MLP, m: 2, precision: "int4", ranks: DEFAULT_RANKS });
/** At 4 bits each way, a weight costs one byte in a round. */
const PARAMETERS = { mlp: down.bytesOf(MLP.parameters) + 2 * up.bytesOf(layout.blockLength), linear: 7850 };
/** Of a digit, once it is compressed. */
const ROW_BYTES = 185;
/** What the network's headers add. */
const OVERHEAD = 1.1;
/** A turn's first rounds are its hardest, since no speed or deadline has been learned. */
const ROUNDS_PLAYED = 10;
const HANG_MS = 10 * 60_000;

const LINKS = { "a fast link": 1e9, "20 Mbit/s": 20e6 };
/** Milliseconds for a shard, repeated round the class. The first is among those that a lesson slows. */
const PHONES = { equal: [5], mixed: [60, 150, 5, 25, 10] };
const ROOMS = [3, 7, 16, 30].flatMap((devices) =>
  Object.keys(LINKS).flatMap((link) => Object.keys(PHONES).map((phones) => ({ devices, link, phones }))),
);

const labels = Uint16Array.from(range(30_000), (row) => row % 10);
const random = seededRandom("rows");
const rows = { labels, features: new Uint8Array(labels.length * ROW_BYTES).map(() => 256 * random()) };
const dataset = {
  name: "digits",
  task: { shape: [ROW_BYTES], classes: range(10).map(String) },
  train: rows,
  test: rows,
};

/** Each digit has one weight, which only rows of that digit raise. */
function differentiate(weights, batch) {
  const gradient = new Float32Array(weights.length);
  for (const digit of batch.labels) gradient[digit] -= 1 / (1 + Math.exp(weights[digit])) / batch.labels.length;
  return { gradient, loss: mean([...batch.labels].map((digit) => Math.log1p(Math.exp(-weights[digit])))) };
}

async function evaluate(weights) {
  const perClass = range(10).map((digit) => Math.max(0, Math.tanh(5 * weights[digit])));
  return { perClass, accuracy: mean(perClass), loss: 1 - mean(perClass) };
}

/** A report leaves out the rows. Under a code, each is taken to go to two holders. */
function megabytes({ job, rounds }) {
  const rowBytes = Math.min(2, job.load) * job.workers * job.batch * ROW_BYTES;
  return (OVERHEAD * sum(rounds.map((round) => round.bytesDown + round.bytesUp + round.bytesLate + rowBytes))) / 1e6;
}

async function play(lesson, { devices, link, phones }) {
  const cluster = new VirtualCluster({
    emit() {},
    openTrainer: () => Promise.reject(new Error("Each phone has a trainer of its own.")),
    hardware: { latencyMs: 2, bitsPerSecond: LINKS[link] },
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
  function train(job) {
    const model = { architecture: "digits", weights: new Float32Array(PARAMETERS[job.model]) };
    const rounds = Math.min(job.rounds, ROUNDS_PLAYED);
    return cluster.train({ job: { ...job, rounds }, dataset, model, evaluate }, HANG_MS);
  }
  const controller = new Controller(
    createPageStore(),
    { train } as unknown as ControllerEngine,
    {} as ControllerStorage,
  );
  await controller.start(lessonSequence(lesson, devices));
  await cluster.close();

  const { state, problem, reports, sequence } = controller.store.value.sequenceStatus;
  expect({ state, problem }).toEqual({ state: "finished" });
  const inFull = (cost) =>
    sum(reports.map((report, turn) => (cost(report) / ROUNDS_PLAYED) * sequence.turns[turn].job.rounds));
  expect(inFull(({ seconds }) => seconds)).toBeLessThan(100);
  expect(inFull(megabytes)).toBeLessThan(90);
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
