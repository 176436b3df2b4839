import { describe, expect, it } from "vitest";
import { partition } from "../data/partition.ts";
import { median, range } from "../lists.ts";
import { classroom, descend, FULL_BATCH, relativeDistance } from "./testing/classroom.ts";
import { TOY_PARAMETERS, toyDataset } from "./testing/toy.ts";

const EXACT = { ...FULL_BATCH, scheme: "adaptive", partition: "dirichlet:0.5", rounds: 8 };

describe("adaptive", () => {
  it.each([{}, { straggle: "dead:2" }, { workers: 2, m: 5 }, { workers: 40, m: 3, straggle: "slow:2x10" }])(
    "is gradient descent on the pooled rows with %o",
    async (settings) => {
      const { weights, report } = await classroom({ ...EXACT, ...settings }).train();
      expect(relativeDistance(weights, descend(8))).toBeLessThan(1e-5);
      expect(report.rounds.map(({ error }) => error)).toEqual(Array(8).fill(0));
    },
  );

  it("does not wait for slow seats", async () => {
    const { report } = await classroom({ ...EXACT, pace: 20, straggle: "slow:2x10" }).train();
    // Five fast seats cover seven shards with two each, so no round needs the time of three.
    expect(median(report.rounds.map(({ ms }) => ms))).toBeLessThan(3 * 20);
  });

  it.each(range(7).flatMap((seat) => ["close", "freeze"].map((fault) => [seat, fault])))(
    "stays exact when seat %i is lost between its report and its upload (%s)",
    async (seat, fault) => {
      const room = classroom(EXACT);
      const { link } = room.devices[seat];
      room.after(3, 0, () => (link.tamper = ({ type }) => (type === "coded" ? link[fault]() : undefined)));
      const { weights, report } = await room.train();
      expect(relativeDistance(weights, descend(8))).toBeLessThan(1e-5);
      expect(report.rounds.at(-1).responders).not.toContain(seat);
    },
  );

  it("decodes what it has when a shard's only holder is lost before its upload", async () => {
    const room = classroom({ ...EXACT, design: "circulant:4,1" });
    const { link } = room.devices[0];
    room.after(3, 0, () => (link.tamper = ({ type }) => (type === "coded" ? link.freeze() : undefined)));
    const { report } = await room.train();
    expect(report.rounds.map(({ error }) => Math.round(error))).toEqual([0, 0, 0, 2, 2, 2, 2, 2]);
  });

  it("now and then waits for a shard that only a slow seat holds", async () => {
    const { report } = await classroom({
      ...EXACT,
      design: "circulant:5,1",
      pace: 20,
      straggle: "slow:1x20",
      rounds: 30,
    }).train();
    const exact = report.rounds.filter(({ error }) => error === 0).length;
    expect(exact).toBeGreaterThan(5);
    expect(exact).toBeLessThan(20);
  });
});

it.each(["adaptive", "diagonal", "hadamard", "cyclic", "wait-all", "drop"])(
  "%s learns at its default precision",
  async (scheme) => {
    const { report } = await classroom({ scheme, workers: 10, rounds: 30 }).train();
    expect(report.job.precision).not.toBe("float32");
    expect(report.accuracy).toBeGreaterThan(0.95);
  },
);

it("is federated averaging with wait-all and local steps", async () => {
  const { weights } = await classroom({ ...EXACT, scheme: "wait-all", localSteps: 4, rounds: 1 }).train();
  const average = new Float32Array(TOY_PARAMETERS);
  for (const rows of partition(toyDataset.train, 7, { kind: "dirichlet", alpha: 0.5 }, 1)) {
    const share = rows.labels.length / toyDataset.train.labels.length;
    descend(4, rows).forEach((weight, at) => (average[at] += share * weight));
  }
  expect(relativeDistance(weights, average)).toBeLessThan(1e-5);
});
