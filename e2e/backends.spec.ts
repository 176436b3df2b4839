import { expect, test } from "@playwright/test";
import { trainInTabs } from "../cli/tabs.ts";
import { sliceRows } from "../shared/data/rows.ts";
import { parseJob } from "../shared/job.ts";
import { startBackend } from "../shared/learning/backends.ts";
import { createModel } from "../shared/learning/models.ts";
import { fewDigits } from "./support/digits.ts";
import { LONG } from "./support/tags.ts";

// The coefficients come with the round, so WebGL codes its shards on the GPU while the others do so after reading back.
const CODE = { workers: 2, scheme: "diagonal", precision: "float32", deadline: 60_000 };
const ONE_STEP = { optimizer: "sgd", lr: 16, batch: 8, rounds: 1 };

for (const model of ["mlp", "cnn"] as const) {
  test(`the ${model} takes the same first step on webgl, wasm and cpu`, LONG, async () => {
    const digits = await fewDigits();
    const dataset = { ...digits, train: sliceRows(digits.train, 0, 100), test: sliceRows(digits.test, 0, 10) };
    await startBackend("cpu");

    async function stepOn(backend) {
      const job = parseJob({ ...CODE, ...ONE_STEP, model, backend });
      const { report, files } = await trainInTabs(job, { dataset });
      expect(report.workers).toMatchObject([{ backend }, { backend }]);
      const { weights } = await createModel(model, dataset.task, job.seed);
      return new Float32Array(new Uint8Array(files["weights.bin"]).buffer).map((value, at) => value - weights[at]);
    }

    const norm = (vector) => Math.sqrt(vector.reduce((total, value) => total + value ** 2, 0));
    const expected = await stepOn("cpu");
    expect(norm(expected)).toBeGreaterThan(1);
    for (const backend of ["wasm", "webgl"]) {
      const step = await stepOn(backend);
      const error = norm(step.map((value, at) => value - expected[at])) / norm(expected);
      test.info().annotations.push({ type: `relative error on ${backend}`, description: String(error) });
      expect(error, backend).toBeLessThan(1e-4);
    }
  });
}
