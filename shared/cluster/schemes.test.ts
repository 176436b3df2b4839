import { expect, test } from "vitest";
import { classroom, descend, FULL_BATCH, relativeDistance } from "./testing/classroom.ts";

test.each([
  { scheme: "hadamard" },
  { scheme: "null-space", m: 3 },
  { scheme: "null-space", design: "biregular:12,6,3", vectors: "gaussian" },
  { scheme: "polynomial", straggle: "dead:1" },
  { scheme: "fractional", straggle: "dead:2" },
  { scheme: "cyclic", straggle: "dead:2" },
])("training under %j is gradient descent on the pooled rows", async (settings) => {
  const { weights } = await classroom({ ...FULL_BATCH, ...settings, partition: "by-label", rounds: 5 }).train();
  expect(relativeDistance(weights, descend(5))).toBeLessThan(1e-4);
});

test.each(["hadamard", "null-space", "polynomial", "fractional", "cyclic"])(
  "%s learns every class when a quarter straggle",
  async (scheme) => {
    const { report } = await classroom({ scheme, partition: "by-label", straggle: "random:0.25", rounds: 40 }).train();
    expect(report.accuracy).toBeGreaterThan(0.95);
  },
);
