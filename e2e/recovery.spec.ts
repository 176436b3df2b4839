import { readFile } from "node:fs/promises";
import { join } from "node:path";
import { expect, test } from "@playwright/test";
import { readCheckpoint } from "../shared/cluster/checkpoint.ts";
import { readReport, startTabgrad, tabgrad } from "./support/command.ts";
import { nodeWorker } from "./support/node-worker.ts";
import { LONG } from "./support/tags.ts";

const DATA = join(import.meta.dirname, "../cli/testing/version-1/points.csv");
const JOB = "--scheme wait-all --workers 3 --tabs 1 --pace 20 --rounds 100000".split(" ");
const JOIN_LINE = /^Join: (\S+)\n/m;

test("run --resume after a kill gets back its room, its round, a tab and a Node worker", LONG, async ({ page }) => {
  const out = test.info().outputPath("out");
  const checkpoint = join(out, "checkpoint.tabgrad");
  const savedRound = async () => readCheckpoint(await readFile(checkpoint)).state.round;
  const first = startTabgrad(["run", "--data", DATA, "--out", out, ...JOB]);
  let node;
  try {
    await expect.poll(first.said).toMatch(JOIN_LINE);
    const [, joinUrl] = JOIN_LINE.exec(first.said());
    await page.goto(joinUrl);
    node = nodeWorker(joinUrl, []);
    await expect.poll(() => savedRound().catch(() => 0)).toBeGreaterThan(0);
    await first.end("SIGKILL");

    const round = await savedRound();
    const { status, stderr } = await tabgrad(`run --rounds ${round + 5} --resume`, checkpoint, "--out", out);
    expect(status, stderr).toBe(0);
    expect(stderr).toContain(`Join: ${joinUrl}\n`);
    expect(stderr).toContain(`Going on from round ${round}.`);
    const { rounds } = await readReport(out);
    expect(rounds.slice(round).map(({ responders }) => responders)).toEqual(Array(5).fill([0, 1, 2]));
  } finally {
    await first.end("SIGKILL");
    await node?.end("SIGKILL");
  }
});
