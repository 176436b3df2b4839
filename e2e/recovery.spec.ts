import { spawn } from "node:child_process";
import { once } from "node:events";
import { readFile } from "node:fs/promises";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { expect, test } from "@playwright/test";
import { readCheckpoint } from "../shared/cluster/checkpoint.ts";
import { MAIN, readReport, tabgrad } from "./support/command.ts";
import { LONG } from "./support/tags.ts";

const DATA = join(import.meta.dirname, "../cli/testing/version-1/points.csv");

test(
  "run --resume after a kill gets back its room, its round and a worker that joined by the link",
  LONG,
  async ({ page }) => {
    const out = test.info().outputPath("out");
    const checkpoint = join(out, "checkpoint.tabgrad");
    const savedRound = async () => readCheckpoint(await readFile(checkpoint)).state.round;
    const flags = [
      "--data",
      DATA,
      "--out",
      out,
      ..."--scheme wait-all --workers 2 --tabs 1 --pace 20 --rounds 100000".split(" "),
    ];
    const first = spawn(process.execPath, [MAIN, "run", ...flags]);
    let joinUrl;
    createInterface(first.stderr).on("line", (line) => (joinUrl ??= /^Join: (\S+)/.exec(line)?.[1]));
    try {
      await expect.poll(() => joinUrl).toBeDefined();
      await page.goto(joinUrl);
      await expect.poll(() => savedRound().catch(() => 0)).toBeGreaterThan(0);
    } finally {
      first.kill("SIGKILL");
    }
    await once(first, "exit");

    const round = await savedRound();
    const { status, stderr } = await tabgrad(`run --rounds ${round + 5} --resume`, checkpoint, "--out", out);
    expect(status, stderr).toBe(0);
    expect(stderr).toContain(`Join: ${joinUrl}\n`);
    expect(stderr).toContain(`Going on from round ${round}.`);
    expect((await readReport(out)).rounds.slice(round).map(({ responders }) => responders)).toEqual(
      Array(5).fill([0, 1]),
    );
  },
);
