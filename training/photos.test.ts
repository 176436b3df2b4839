import * as tf from "@tensorflow/tfjs-core";
import { loadLayersModel } from "@tensorflow/tfjs-layers";
import { expect, it } from "vitest";
import { toBatch } from "../shared/data/batch.ts";
import { png } from "../shared/data/testing/pictures.ts";
import { mean, range } from "../shared/lists.ts";
import { seededRandom } from "../shared/random.ts";
import { readData } from "./data.ts";
import { scratchFolder } from "./testing/scratch-folder.ts";
import { train } from "./train.ts";

const { at, writeFolder } = scratchFolder();

/** A faint mark in one of four corners of a bright wall. */
const random = seededRandom("wall");
const data = writeFolder(
  "wall",
  range(80).map((photo) => {
    const light = 215 + 25 * random();
    const isMark = (x, y) => (x >> 4) + 2 * (y >> 4) === photo % 4 && x % 16 > 5 && y % 16 > 5;
    const paint = (x, y) => range(3).map(() => light - 20 * isMark(x, y) + 12 * random());
    return { path: `corner ${photo % 4}/${photo}.png`, bytes: png(32, 32, paint) };
  }),
);
const JOB = { data, workers: 3, batch: 8, rounds: 40 };

it("learns bright photos with no flags, and the exported model takes pixel / 255", async () => {
  const { report, files } = await train(JOB);
  expect(report.accuracy).toBeGreaterThan(0.9);
  expect(report.job).toMatchObject({ optimizer: "adam", lr: 0.001 });

  const saved = JSON.parse(new TextDecoder().decode(files["model.json"]));
  const load = () =>
    tf.io.getModelArtifactsForJSON(saved, async ([{ weights }]) => [weights, files["weights.bin"].buffer]);
  const { inputs, labels } = toBatch((await readData(data)).test);
  const outputs = (await loadLayersModel({ load })).predict(tf.tensor(inputs, [labels.length, 32, 32, 3]));
  expect(
    mean(
      tf
        .argMax(outputs, 1)
        .arraySync()
        .map((guess, row) => Number(guess === labels[row])),
    ),
  ).toBe(report.accuracy);
});

it("keeps the optimiser and the rate that are named, also on resuming", async () => {
  const settled = async (job, options) => (await train({ ...JOB, rounds: 1, ...job }, options)).report.job;
  expect(await settled({ lr: 0.02 })).toMatchObject({ optimizer: "momentum", lr: 0.02 });
  expect(await settled({ optimizer: "momentum" }, { out: at("named") })).toMatchObject({
    optimizer: "momentum",
    lr: 0.01,
  });
  const resume = at("named", "checkpoint.tabgrad");
  expect(await settled({ rounds: 2, optimizer: null }, { resume })).toMatchObject({ optimizer: "momentum", lr: 0.01 });
});

it("leaves MNIST's defaults as they were", async () => {
  const { report, files } = await train({ workers: 2, rounds: 1 });
  expect(report.job).toMatchObject({ optimizer: "momentum", lr: 0.1 });
  expect(new TextDecoder().decode(files["model.json"])).not.toContain("Rescaling");
});

/** Spoils one step, as a rate that is too high would. */
const spoiling = (spoil) => ({ transformGradient: (gradient, round) => (round === 3 ? spoil(gradient) : gradient) });
const SGD = { ...JOB, optimizer: "momentum", rounds: 200 };
const FIRST_LAYER = 32 * 32 * 3 * 128;

it.each([
  ["diverges", /diverged/, (gradient) => gradient.map((value) => 1e9 * value)],
  ["has no unit left alive", /units had all died/, (gradient) => gradient.fill(500, FIRST_LAYER, FIRST_LAYER + 128)],
])("recovers from a run that %s, and says so", async (_, warning, spoil) => {
  const { report } = await train(SGD, spoiling(spoil));
  expect(report.warnings).toContainEqual(expect.stringMatching(warning));
  expect(report.rounds.map(({ round }) => round - 1)).toEqual(range(SGD.rounds));
  expect(report.accuracy).toBeGreaterThan(0.9);
});

it("stops instead if the rate was named, or if lower rates do not help", async () => {
  const explode = (gradient) => gradient.map((value) => 1e9 * value);
  await expect(train({ ...SGD, lr: 0.01 }, spoiling(explode))).rejects.toThrow(/diverged.*--lr 0.001/);
  await expect(train(SGD, { transformGradient: explode })).rejects.toThrow(/diverged/);
});
