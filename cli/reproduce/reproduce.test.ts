import { mkdtemp, readdir, readFile, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { describe, expect, it, onTestFinished } from "vitest";
import { relativeGradientError } from "../../shared/coding/analysis/gradient-error.ts";
import { buildCode } from "../../shared/coding/schemes/index.ts";
import type { Dataset } from "../../shared/data/dataset.ts";
import { range } from "../../shared/lists.ts";
import { gaussian, seededRandom } from "../../shared/random.ts";
import { type ExperimentName, readNames } from "./catalogue.ts";
import type { Context, Effort } from "./experiment.ts";
import { gradientError, shortened } from "./gradient-error.ts";
import { reproduce } from "./reproduce.ts";
import { BIBD_7 } from "./settings.ts";
import { trainingLoss } from "./training-loss.ts";

const EFFORT: Effort = {
  drawnTrials: 3,
  fixedTrials: 1,
  gradientTrials: 1,
  nullSpaceTrials: 2,
  initialisations: { bibd: 1, coset: 1 },
  rounds: 4,
  rows: 108,
};

/** Stands in for MNIST: the class is the sign of the first of four features. */
function signs(): Promise<Dataset> {
  const random = seededRandom("signs");
  const features = Float32Array.from(range(4 * EFFORT.rows), () => gaussian(random));
  const rows = { features, labels: Uint16Array.from(range(EFFORT.rows), (row) => Number(features[4 * row] > 0)) };
  return Promise.resolve({ name: "signs", task: { shape: [4], classes: ["-", "+"] }, train: rows, test: rows });
}

const CONTEXT: Context = { ...EFFORT, seed: 1, mnist: signs, progress() {} };

async function filesOf(name: ExperimentName, seed: number) {
  const out = await mkdtemp(join(tmpdir(), "tabgrad-"));
  onTestFinished(() => rm(out, { recursive: true }));
  const said: string[] = [];
  const [{ csv }] = await reproduce([name], { out, seed, effort: EFFORT, say: (line) => said.push(line) });
  return { said, names: await readdir(out), table: await readFile(csv, "utf8") };
}

describe("reproduce", () => {
  it.each([
    ["bibd-exact", 31],
    ["bibd-blocks", 31],
    ["coset-bounds", 54],
    ["null-space", 40],
    ["hadamard", 54],
  ] as const)("draws %s, with every series at every number of stragglers", async (name, seats) => {
    const { said, names, table } = await filesOf(name, 1);
    expect(names.sort()).toEqual([`${name}.csv`, `${name}.svg`]);
    expect(said[0]).toContain(`[1/1] ${name}`);
    const [, ...rows] = table.trimEnd().split("\n");
    expect(rows).toHaveLength(seats + 1);
    for (const cell of rows.flatMap((row) => row.split(","))) expect(parseFloat(cell)).toBeGreaterThanOrEqual(-1e-9);
  });

  it("leaves out the diagonal-dominance bound where B is singular", async () => {
    const { table } = await filesOf("null-space", 0);
    expect(table.split("\n")[1].split(",")).toContain("");
  });

  it("gives one result for one seed", async () => {
    const [first, again, other] = await Promise.all([1, 1, 2].map((seed) => filesOf("hadamard", seed)));
    expect(again.table).toBe(first.table);
    expect(other.table).not.toBe(first.table);
  });

  it("takes names with spaces or commas between them, and lists the known ones after a mistake", () => {
    expect(readNames(["hadamard,loss-bibd", "hadamard"])).toEqual(["hadamard", "loss-bibd"]);
    expect(() => readNames(["loss"])).toThrow(/no figure named "loss".*loss-coset/);
  });
});

describe("the gradient's error", () => {
  it("is the same for shortened gradients, even of a length that m does not divide", () => {
    const random = seededRandom("gradients");
    const gradients = range(7).map(() => Float32Array.from(range(101), () => 1 + gaussian(random)));
    const encoding = buildCode({ ...BIBD_7.options, scheme: "diagonal" }).encoding(random);
    const errorOf = (vectors: ArrayLike<number>[]) => relativeGradientError(encoding, 2, [0, 2, 3, 6], vectors);
    expect(errorOf(shortened(gradients, 2))).toBeCloseTo(errorOf(gradients), 10);
  });

  it("rises from nearly nothing to the whole gradient", async () => {
    const [, { points }] = (await gradientError(CONTEXT)).series;
    expect(points[0][1]).toBeLessThan(0.1);
    expect(points.at(-1)).toEqual([1, expect.closeTo(1)]);
  });
});

describe("the training loss", () => {
  it("starts alike in all three variants, and falls fastest with 1/ζ", async () => {
    const { series } = await trainingLoss(BIBD_7, 1, CONTEXT);
    const [rescaled, plain, stacked] = series.map(({ points }) => points.map(([, loss]) => loss));
    expect([plain[0], stacked[0]]).toEqual([rescaled[0], rescaled[0]]);
    expect(rescaled[3]).toBeLessThan(plain[3]);
    expect(plain[3]).toBeLessThan(plain[0]);
  });
});
