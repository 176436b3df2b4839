import { expect, onTestFinished, test } from "vitest";
import { startBackend } from "./backends.ts";
import { sumBlocks } from "./blocks.ts";
import { createModel } from "./models.ts";
import { Network } from "./network.ts";
import { largestGap, randomBatch, TASK } from "./testing/examples.ts";

test.each([1, 2, 7])("coding %i blocks on the backend equals coding them after the read-back", async (m) => {
  await startBackend("wasm");
  const { architecture, weights } = await createModel("linear", TASK, 1);
  const network = await Network.open(architecture, TASK, "wasm");
  onTestFinished(() => network.dispose());
  network.setWeights(weights);
  const terms = [0, 1, 2].map((shard) => ({
    shard,
    batch: randomBatch(4 + shard, shard),
    coefficients: Array.from({ length: m }, (_, block) => Math.cos(shard + block)),
  }));
  const apart = await Promise.all(terms.map(({ batch }) => network.differentiate(batch)));
  const gradients = new Map(apart.map(({ gradient }, shard) => [shard, gradient]));

  const { losses, vector } = await network.encode(terms);
  expect(losses).toEqual(apart.map(({ loss }) => loss));
  expect(largestGap(vector, sumBlocks(terms, gradients))).toBeLessThan(1e-6);
});
