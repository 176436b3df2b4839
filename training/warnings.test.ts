import { mkdtemp, readFile, rm, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, afterEach, expect, it, vi } from "vitest";
import { tabgrad } from "../cli/testing/tabgrad.ts";
import { range } from "../shared/lists.ts";
import { train } from "./train.ts";

const folder = await mkdtemp(join(tmpdir(), "tabgrad-warnings-"));
afterAll(() => rm(folder, { recursive: true }));
afterEach(() => vi.restoreAllMocks());

async function run(name, lines) {
  const [data, out] = [join(folder, `${name}.csv`), join(folder, name)];
  await writeFile(data, lines.join("\n"));
  const told = [];
  const onEvent = (event) => event.type === "warning" && told.push(event.message);
  const { report } = await train({ data, model: "linear", workers: 3, rounds: 20 }, { out, onEvent });
  return { data, out, told, report };
}

it("tells each warning once and reports it, also when a finished run is resumed", async () => {
  const rows = range(200).map((row) => `${row === 3 ? "NA" : row % 7},${row % 20 === 0 ? "=faulty" : "fine"}`);
  const { out, told, report } = await run("rare", ["heat,state", ...rows]);
  expect(told).toEqual(
    [/missing value/, /also scores 95%/, /0 of the 2 "=faulty"/].map((text) => expect.stringMatching(text)),
  );
  expect(report.warnings).toEqual(told);
  expect(await readFile(join(out, "confusion.csv"), "utf8")).toContain(`"'=faulty",0,2\n"fine",0,38\n`);
  const checkpoint = join(out, "checkpoint.tabgrad");
  expect(await readFile(checkpoint, "latin1")).not.toMatch(/guesses|confusion/);

  const { report: again } = await train({}, { resume: checkpoint });
  expect(again).toMatchObject({ warnings: told, confusion: report.confusion, evaluations: report.evaluations });
});

it("names a give-away column in a run and in inspect", async () => {
  const rows = range(60).map((row) => `${row % 7},${["no", "yes"][row % 2]},${row % 2}`);
  const { data, report } = await run("twin", ["age,alive,survived", ...rows]);
  expect(report.warnings).toEqual([expect.stringContaining('"alive" gives away "survived" in all 60 rows')]);
  expect(JSON.parse((await tabgrad(["inspect", data, "--json"])).stdout).warnings).toEqual(report.warnings);
});
