import { describe, expect, it } from "vitest";
import { seal } from "../wire/envelope.ts";
import { FROZEN, NO_STRAGGLING, SLOWED } from "./straggling.ts";
import { classroom, descend, FULL_BATCH, relativeDistance } from "./testing/classroom.ts";

const DIAGONAL = { scheme: "diagonal", design: "bibd:7,3" };

describe("the controls", () => {
  it("pause between rounds, without counting the pause", async () => {
    const room = classroom(DIAGONAL);
    const { coordinator, clock } = room.cluster;
    room.after(5, 1, () => {
      coordinator.pause();
      clock.after(60_000, () => coordinator.resume());
    });
    const { report } = await room.train();
    expect(room.events).toContainEqual({ type: "phase", phase: "paused", detail: "Paused." });
    expect(report.rounds).toHaveLength(20);
    expect(report.seconds).toBeLessThan(1);
  });

  it("tell workers of a pause, and of its end", async () => {
    const told = [];
    const room = classroom({ workers: 2 }, [
      { onStatus: ({ paused }) => paused !== told.at(-1) && told.push(paused) },
      {},
    ]);
    const { coordinator, clock } = room.cluster;
    room.after(5, 1, () => {
      coordinator.pause();
      clock.after(5000, () => coordinator.resume());
    });
    await room.train();
    expect(told).toEqual([false, true, false]);
  });

  it("freeze a worker in mid-round, which stalls wait-all until it is restored", async () => {
    const room = classroom({ ...FULL_BATCH, scheme: "wait-all" });
    const { coordinator, clock } = room.cluster;
    room.after(5, 2, () => {
      coordinator.setStraggling(2, FROZEN);
      clock.after(5000, () => coordinator.setStraggling(2, null));
    });
    const { report, weights } = await room.train();
    expect(report.rounds[5].ms).toBeGreaterThan(5000);
    expect(room.events).toContainEqual({ type: "phase", phase: "waiting", detail: "Waiting for Worker 3 to answer." });
    expect(relativeDistance(weights, descend(20))).toBeLessThan(1e-4);
  });

  it("let a worker slow itself, which is shown as induced", async () => {
    const room = classroom({ scheme: "wait-all", rounds: 3 });
    room.after(1, 0, () => room.devices[1].worker.slowSelf(true));
    const { report } = await room.train();
    expect(report.rounds[2].ms).toBeGreaterThan(SLOWED.leastMs);
    expect(room.events.findLast(({ type }) => type === "devices").devices[1].straggling).toEqual(SLOWED);
  });
});

describe("a phone that locks during a pause", () => {
  async function run(scheme, prepare = () => {}) {
    const room = classroom({ ...FULL_BATCH, scheme });
    const { coordinator, clock } = room.cluster;
    prepare(room);
    room.after(5, 1, () => {
      coordinator.pause();
      clock.after(1000, () => room.devices[2].link.close());
      clock.after(90_000, () => room.reload(room.devices[2]));
      clock.after(100_000, () => coordinator.resume());
    });
    return { room, ...(await room.train()) };
  }

  it("does not end a wait-all run", async () => {
    const { report, weights } = await run("wait-all");
    expect(report.ending).toEqual({ reason: "rounds" });
    expect(relativeDistance(weights, descend(20))).toBeLessThan(1e-4);
  });

  it("keeps its seat from a spare", async () => {
    const { report } = await run("diagonal", (room) => room.join({ name: "spare" }));
    expect(report.workers[2].name).toBe("Worker 3");
  });

  it("does not have its shards dealt again", async () => {
    const { room } = await run("adaptive");
    expect(room.latest("shards").shards.map(({ seats }) => seats.length)).toEqual(Array(7).fill(3));
  });
});

describe("a student who slows their own device, and then ends that", () => {
  async function stragglingAfter(settings, act) {
    let status;
    const room = classroom({ ...settings, pace: 50, workers: 3 }, [{ onStatus: (now) => (status = now) }, {}, {}]);
    const { worker } = room.devices[0];
    let last;
    room.after(1, 0, () => worker.slowSelf(true));
    room.after(3, 0, () => act?.(room.cluster.coordinator));
    room.after(5, 0, () => worker.slowSelf(false));
    room.after(10, 0, () => (last = status.straggling));
    await room.train();
    return last;
  }

  it("does not end the lecturer's freeze", async () => {
    expect(await stragglingAfter({}, (coordinator) => coordinator.setStraggling(0, FROZEN))).toEqual(FROZEN);
  });

  it("does not end the job's slowdown", async () => {
    expect(await stragglingAfter({ straggle: "slow:1x3" })).toMatchObject({ slowdown: 3, leastMs: 0 });
  });
});

it.each([SLOWED, FROZEN])(
  "a worker that begins its round again still answers what it was asked (%#)",
  async (change) => {
    const room = classroom({ ...FULL_BATCH, design: "circulant:3,1", pace: 20, rounds: 6 });
    const { link } = room.devices[0];
    const sealed = (straggling) => seal({ type: "straggle", self: false, straggling });
    room.after(3, 0, () => {
      // The request comes between two changes, each of which begins the round again.
      link.tamper = ({ type }, bytes) =>
        type === "encode" ? [sealed(change), bytes, sealed(NO_STRAGGLING)] : undefined;
    });
    const { report } = await room.train();
    expect(report.rounds.map(({ error }) => error)).toEqual(Array(6).fill(0));
  },
);
