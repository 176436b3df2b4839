import { expect, it } from "vitest";
import { toyDataset } from "../shared/cluster/testing/toy.ts";
import { parseJob } from "../shared/job.ts";
import { simulate } from "./simulation.ts";

it("learns with real gradients, and gives one result for one seed", async () => {
  const run = (seed) => simulate(parseJob({ rounds: 30, straggle: "random:0.25", seed }), { dataset: toyDataset });
  const [first, again, other] = [await run(5), await run(5), await run(6)];
  expect(first.report.accuracy).toBeGreaterThan(0.9);
  expect(first.report.workers[0]).toMatchObject({ backend: "wasm", link: "memory" });
  expect(again.report.rounds).toEqual(first.report.rounds);
  expect(again.files).toEqual(first.files);
  expect(other.files).not.toEqual(first.files);
});
