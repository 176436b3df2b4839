import { trainInTabs } from "../cli/tabs.ts";
import { sliceRows } from "../shared/data/rows.ts";
import { parseJob } from "../shared/job.ts";
import { startBackend } from "../shared/learning/backends.ts";
import { createModel } from "../shared/learning/models.ts";
import { fewDigits } from "./support/digits.ts";
import { expect, test } from "./support/fixtures.ts";
import { whileTraining } from "./support/scenario.ts";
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
      const { weights } = createModel(model, dataset.task, job.seed);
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

/** Runs at the top of each script, in Web Workers too, and passes the software renderer off as a real GPU. */
const FAKE_GPU = `if (!globalThis.hasFakeGpu) {
  globalThis.hasFakeGpu = true;
  const { getContext } = OffscreenCanvas.prototype;
  OffscreenCanvas.prototype.getContext = function (kind, attributes) {
    return getContext.call(this, kind, { ...attributes, failIfMajorPerformanceCaveat: false });
  };
  const { getParameter } = WebGL2RenderingContext.prototype;
  WebGL2RenderingContext.prototype.getParameter = function (name) {
    return name === 0x9246 ? "A real GPU" : getParameter.call(this, name);
  };
}`;
/** Text that only that backend's script has. */
const MARKS = { webgl: "WEBGL_CPU_FORWARD", cpu: "running TensorFlow.js in Node.js" };

for (const [gpu, prelude, expected] of [
  ["no GPU fetches neither WebGL nor cpu", "", []],
  ["a slow GPU tries WebGL", FAKE_GPU, ["webgl"]],
] as const) {
  test(`under auto, a worker with ${gpu}, and trains on wasm`, LONG, async ({ page }) => {
    const fetched: string[] = [];
    await page.context().route("**/*.js", async (route) => {
      const script = await (await route.fetch()).text();
      fetched.push(...Object.keys(MARKS).filter((backend) => script.includes(MARKS[backend])));
      await route.fulfill({ contentType: "text/javascript", body: prelude + script });
    });
    // A script that a route supplied does not count as local, so Chromium would refuse its own requests to the LAN.
    await page.context().route("**/*.wasm", async (route) => route.fulfill({ response: await route.fetch() }));
    const { report } = await whileTraining(
      { backend: "auto", scheme: "adaptive", workers: 2, pace: 10 },
      async ({ joinUrl, watch }) => {
        await page.goto(`${joinUrl}?name=Ada`);
        await watch.roundsWith(2, 1);
      },
      { workerTabs: 1 },
    );
    expect(report.workers).toMatchObject([{ backend: "wasm" }, { backend: "wasm" }]);
    expect(fetched).toEqual(expected);
  });
}
