import { mkdir, mkdtemp, rm, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { expect, it, onTestFinished } from "vitest";
import { fingerprintOf } from "../shared/cluster/checkpoint.ts";
import { blockJpeg } from "../shared/data/testing/block-jpeg.ts";
import { png } from "../shared/data/testing/pictures.ts";
import { parseJob } from "../shared/job.ts";
import { readData } from "./data.ts";
import { readInputs } from "./inputs.ts";

it("resumes a checkpoint that was made on photos decoded whole", async () => {
  const data = await mkdtemp(join(tmpdir(), "tabgrad-"));
  onTestFinished(() => rm(data, { recursive: true }));
  for (const name of ["cat", "dog"]) {
    await mkdir(join(data, name));
    for (let at = 0; at < 9; at++)
      await writeFile(
        join(data, name, `${at}.png`),
        png(2, 2, () => [at, 0, 0]),
      );
  }
  await writeFile(
    join(data, "cat/photo.jpg"),
    blockJpeg(1030, 1030, (x, y) => (9000 * x * y) % 256),
  );
  const job = parseJob({ data });
  const resume = (fingerprint) =>
    readInputs({ job, design: { shards: 7 }, resume: { job, fingerprint, architecture: '{"config":{}}' } }, () => {});
  // What the first release, which decoded every photo whole, makes of these files.
  const fingerprint = "9269a5658fce63073cb2446f1b5cca92";

  expect(fingerprintOf(await readData(data))).not.toBe(fingerprint);
  expect(fingerprintOf((await resume(fingerprint)).dataset)).toBe(fingerprint);
  await expect(resume("other")).rejects.toThrow("made on other data");
});
