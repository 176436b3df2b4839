import { readFileSync } from "node:fs";
import { layers, sequential } from "@tensorflow/tfjs-layers";
import { beforeAll, expect, it } from "vitest";
import { startBackend } from "../shared/learning/backends.ts";
import { savedFiles } from "../shared/learning/testing/saved-models.ts";
import { range } from "../shared/lists.ts";
import { scratchFolder } from "./testing/scratch-folder.ts";
import { train } from "./train.ts";

const { at, writeFolder, writeTable } = scratchFolder();
beforeAll(() => startBackend("auto"));

async function modelOf(name, ...parts) {
  return `${writeFolder(name, await savedFiles(sequential({ layers: parts.map(layers.dense) })))}/model.json`;
}

/** A 4 × 4 picture in each row, whose border is always blank. */
const data = writeTable("tiles.csv", [
  [...range(16).map((pixel) => `p${pixel}`), "side"],
  ...range(60).map((row) => [
    ...range(16).map((pixel) => ([5, 6, 9, 10].includes(pixel) ? 9 * ((pixel + row) % 2) + ((row * pixel) % 7) : 0)),
    ["left", "right"][row % 2],
  ]),
]);
const SOFTMAX = { units: 2, activation: "softmax" };

it("keeps the constant columns that a model was made for, also on resuming", async () => {
  const model = await modelOf("sixteen", { inputShape: [16], ...SOFTMAX });
  const { report } = await train({ data, model, workers: 3, rounds: 20 }, { out: at("tiles") });
  expect(report).toMatchObject({ parameters: 34, accuracy: 1 });
  const resumed = await train({ rounds: 22 }, { resume: at("tiles", "checkpoint.tabgrad") });
  expect(resumed.report.rounds).toHaveLength(22);
});

it("still leaves them out for a model that was made without them, and refuses any other", async () => {
  const run = async (inputs) =>
    train({ data, model: await modelOf(`of ${inputs}`, { inputShape: [inputs], ...SOFTMAX }), rounds: 1 });
  expect((await run(4)).report.parameters).toBe(10);
  await expect(run(9)).rejects.toThrow("takes 9 values");
});

it("trains on top of half a million frozen weights, and exports them unchanged", async () => {
  const frozen = [{ inputShape: [4], units: 700 }, { units: 700 }].map((layer) => ({
    ...layer,
    activation: "tanh",
    trainable: false,
  }));
  const model = await modelOf("frozen", ...frozen, SOFTMAX);
  const { report, files } = await train({ data, model, workers: 3, rounds: 3, lr: 0.001 });
  expect(report.parameters).toBe(1402);
  const frozenPart = (bytes) => Buffer.from(bytes).subarray(4 * report.parameters);
  expect(frozenPart(files["weights.bin"]).equals(frozenPart(readFileSync(at("frozen", "weights.bin"))))).toBe(true);
});
