import { describe, expect, it } from "vitest";
import { median, range, sum } from "../lists.ts";
import { FROZEN, SLOWED } from "./straggling.ts";
import { classroom, descend, FULL_BATCH, relativeDistance } from "./testing/classroom.ts";

/** The toy has no matrix large enough for these ranks, so its planned rounds are exact. */
const PLANNED = { ...FULL_BATCH, compress: "low-rank", pace: 20, rounds: 40 };

async function run(settings, prepare = () => {}) {
  const room = classroom({ ...PLANNED, ...settings });
  prepare(room);
  const { report, weights } = await room.train();
  const traces = room.events.flatMap(({ trace }) => (trace ? [trace.seats] : []));
  const computed = traces.map((seats) => sum(seats.map(({ finished }) => finished.length)));
  return {
    report,
    weights,
    computed,
    ms: report.rounds.map(({ ms }) => ms),
    errors: report.rounds.map(({ error }) => error),
  };
}

describe("once speeds are known, adaptive", () => {
  it("computes each shard once, and takes no longer than wait-all", async () => {
    const [planned, waiting] = [await run({}), await run({ scheme: "wait-all" })];
    expect(planned.computed.slice(1)).toEqual(Array(39).fill(7));
    expect(median(planned.ms)).toBeLessThanOrEqual(median(waiting.ms) + 1);
    expect(relativeDistance(planned.weights, descend(40))).toBeLessThan(1e-5);
  });

  it.each(["slow:2x3", "slow:2x10", "dead:2"])("plans around %s, and stays exact", async (straggle) => {
    const { ms, computed, weights } = await run({ straggle });
    expect(Math.max(...ms.slice(1))).toBeLessThan(2 * 20 + 5);
    expect(computed.slice(1)).toEqual(Array(39).fill(7));
    expect(relativeDistance(weights, descend(40))).toBeLessThan(1e-5);
  });

  it.each([FROZEN, SLOWED])(
    "covers for a leader that stops, and takes it back once it is restored (%#)",
    async (straggling) => {
      const { ms, weights, report } = await run({ rounds: 60 }, (room) => {
        room.after(5, 5, () => room.cluster.coordinator.setStraggling(2, straggling));
        room.after(20, 5, () => room.cluster.coordinator.setStraggling(2, null));
      });
      expect(Math.max(...ms)).toBeLessThan(150);
      expect(report.rounds[15].responders).not.toContain(2);
      expect(report.rounds.at(-1).responders).toEqual(range(7));
      expect(relativeDistance(weights, descend(60))).toBeLessThan(1e-5);
    },
  );

  it.each(range(7).flatMap((seat) => [0, 1].map((sent) => [seat, sent])))(
    "stays exact when seat %i is lost after %i of its vectors",
    async (seat, sent) => {
      const { weights } = await run({ rounds: 8 }, ({ after, devices }) => {
        const { link } = devices[seat];
        after(
          3,
          0,
          () => (link.tamper = ({ type }) => (type === "coded" && sent-- === 0 ? (link.close(), []) : undefined)),
        );
      });
      expect(relativeDistance(weights, descend(8))).toBeLessThan(1e-5);
    },
  );

  it("stops planning while nobody can tell who will answer", async () => {
    const settings = { straggle: "random:0.3", rounds: 100 };
    const [planned, unplanned] = [await run(settings), await run({ ...settings, compress: "none" })];
    expect(sum(planned.ms)).toBeLessThan(1.25 * sum(unplanned.ms));
  });

  it.each(["dead:1", "slow:1x20"])(
    "does not wait longer and longer for a shard's only holder, under %s",
    async (straggle) => {
      const settings = { design: "circulant:5,1", straggle };
      const [planned, unplanned] = [await run(settings), await run({ ...settings, compress: "none" })];
      expect(sum(planned.ms)).toBeLessThan(1.25 * sum(unplanned.ms));
    },
  );

  it("keeps to an explicit deadline", async () => {
    const { ms } = await run({ design: "circulant:5,1", deadline: 30 }, ({ after, devices }) =>
      after(3, 0, () => (devices[0].link.tamper = ({ type }) => (type === "coded" ? [] : undefined))),
    );
    expect(Math.max(...ms)).toBeLessThan(2 * 30 + 2);
  });
});

it.each([
  [{ precision: "auto", compress: "auto" }, "ahead"],
  [{ compress: "auto" }, "none"],
  [{ compress: "auto", planning: "ahead" }, "ahead"],
  [{ planning: "none" }, "none"],
  [{ scheme: "drop", planning: "ahead" }, "none"],
])("with %o, planning is %s", async (settings, planning) => {
  const { report, computed } = await run({ ...settings, rounds: 3 });
  expect(report.job.planning).toBe(planning);
  if (report.job.scheme === "adaptive" && planning === "ahead") expect(computed[2]).toBe(7);
});
