import { describe, expect, it } from "vitest";
import { classroom, descend, FULL_BATCH, relativeDistance } from "./testing/classroom.ts";

const DIAGONAL = { scheme: "diagonal", design: "bibd:7,3" };

describe("a run with no faults", () => {
  it.each([
    { scheme: "wait-all", partition: "iid" },
    { scheme: "wait-all", partition: "dirichlet:0.3" },
    { scheme: "diagonal", design: "coset:4,3", partition: "dirichlet:0.3" },
  ])("is gradient descent on the pooled rows under %o", async (settings) => {
    const { weights } = await classroom({ ...FULL_BATCH, ...settings, rounds: 5 }).train();
    expect(relativeDistance(weights, descend(5))).toBeLessThan(1e-4);
  });

  it("has every seat in its first round, whichever is the last to be ready", async () => {
    const room = classroom({ ...DIAGONAL, rounds: 1 });
    const { clock } = room.cluster;
    const { link } = room.devices[6];
    await room.train();
    // It has its shards from that run, and now hears of its seat all at once.
    link.freeze();
    clock.after(10, () => link.thaw());
    // All that it says after being ready takes a while to arrive.
    link.tamper = ({ type }, bytes) => {
      if (type !== "ready") return undefined;
      link.tamper = undefined;
      void link.send(bytes);
      link.freeze();
      clock.after(20, () => link.thaw());
      return [];
    };
    let invited;
    room.onEvent = (event) => event.type === "round" && (invited = event.trace.seats.map(({ invitedAt }) => invitedAt));
    await room.train();
    expect(invited).toEqual(Array(7).fill(0));
  });

  it("gives one result for one seed", async () => {
    const run = (seed) => classroom({ ...DIAGONAL, straggle: "random:0.25", seed }).train();
    const [first, again, other] = [await run(3), await run(3), await run(4)];
    expect(again).toEqual(first);
    expect(other.weights).not.toEqual(first.weights);
  });

  it("stops at the target accuracy", async () => {
    const { report } = await classroom({ rounds: 500, targetAccuracy: 0.9 }).train();
    expect(report.ending).toEqual({ reason: "target" });
    expect(report.accuracy).toBeGreaterThanOrEqual(0.9);
    expect(report.rounds.length).toBeLessThan(100);
  });

  it("trains again on the same workers", async () => {
    const room = classroom(DIAGONAL);
    const [first, second] = [await room.train(), await room.train()];
    expect(second.weights).toEqual(first.weights);
  });
});

describe("stragglers", () => {
  it("cost drop the classes of dead seats, which diagonal still learns", async () => {
    const settings = { partition: "by-label", straggle: "dead:2", rounds: 60 };
    expect((await classroom({ ...settings, scheme: "drop" }).train()).report.accuracy).toBeLessThan(0.85);
    expect((await classroom({ ...settings, ...DIAGONAL }).train()).report.accuracy).toBeGreaterThan(0.95);
  });

  it("hold up wait-all, and not diagonal", async () => {
    const seconds = async (settings) =>
      (await classroom({ ...settings, pace: 20, straggle: "slow:1x20" }).train()).report.seconds;
    expect(await seconds({ scheme: "wait-all" })).toBeGreaterThan(3 * (await seconds(DIAGONAL)));
  });

  it("are left out of a round at a fixed deadline", async () => {
    const { report } = await classroom({ ...DIAGONAL, pace: 20, straggle: "slow:2x10", deadline: 100 }).train();
    for (const { ms, responders } of report.rounds) {
      expect(ms).toBeCloseTo(100, -1);
      expect(responders).toEqual([2, 3, 4, 5, 6]);
    }
  });

  it("are waited for when a round would otherwise have no answer", async () => {
    const { report } = await classroom({ scheme: "drop", workers: 2, straggle: "random:0.7" }).train();
    expect(report.rounds).toHaveLength(20);
    expect(report.rounds.every(({ responders }) => responders.length > 0)).toBe(true);
  });
});

describe("a worker that is lost", () => {
  it("in mid-round does not stop training", async () => {
    const room = classroom(DIAGONAL);
    room.after(5, 7, () => room.devices[3].link.close());
    const { report } = await room.train();
    expect(report.rounds.slice(5).map((round) => round.responders)).toEqual(Array(15).fill([0, 1, 2, 4, 5, 6]));
  });

  it("for a while is counted late, and then answers the newest round", async () => {
    const room = classroom({ ...DIAGONAL, rounds: 400 });
    const { link } = room.devices[0];
    room.after(5, 7, () => {
      link.freeze();
      room.cluster.clock.after(5000, () => link.thaw());
    });
    const { rounds } = (await room.train()).report;
    expect(rounds[20].responders).not.toContain(0);
    expect(rounds.at(-1).responders).toContain(0);
  });

  it("ends a wait-all run with its seat and a remedy, and keeps what was learned", async () => {
    const room = classroom({ ...FULL_BATCH, scheme: "wait-all" });
    room.after(5, 1, () => room.devices[3].link.close());
    const { report, weights } = await room.train();
    expect(report.ending.message).toMatch(/wait-all needs every worker.*without Worker 4.*Use a scheme/);
    expect(relativeDistance(weights, descend(5))).toBeLessThan(1e-4);
  });

  it("is replaced by a newcomer, which finishes the round that wait-all was stuck on", async () => {
    const room = classroom({ ...FULL_BATCH, scheme: "wait-all" });
    room.after(5, 1, () => {
      room.devices[3].link.close();
      room.cluster.clock.after(4000, () => room.join());
    });
    expect(relativeDistance((await room.train()).weights, descend(20))).toBeLessThan(1e-4);
  });
});

it("stops a diverging run and suggests a lower rate", async () => {
  const { report } = await classroom({ lr: 1e6 }).train();
  expect(report.ending.message).toMatch(/diverged.*lower learning rate/);
});
