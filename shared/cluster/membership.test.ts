import { describe, expect, it } from "vitest";
import { sleep } from "../link/clock.ts";
import { range } from "../lists.ts";
import { seal } from "../wire/envelope.ts";
import { classroom, descend, FULL_BATCH, relativeDistance } from "./testing/classroom.ts";
import { toyTrainer } from "./testing/toy.ts";
import { stayConnected } from "./worker/reconnect.ts";

/** Rounds of about half a second, so that a few of them outlast the coordinator's patience. */
const SLOW = { ...FULL_BATCH, pace: 250, rounds: 30 };

const holdersOf = (room) => room.latest("shards").shards.map(({ seats }) => seats);

describe("a worker that reloads", () => {
  it.each(["adaptive", "diagonal"])(
    "ten times under %s is one device, in its seat, and downloads nothing again",
    async (scheme) => {
      const room = classroom({ ...SLOW, scheme });
      const seats = [];
      let [device, pieces] = [room.devices[3], 0];
      for (const round of range(10)) {
        room.after(1 + 2 * round, 1, () => {
          device.link.close();
          device = room.reload(device);
          device.link.tamper = (message) => {
            if (message.type === "seat") seats.push(message.seat);
            if (message.type === "piece") pieces++;
          };
        });
      }
      await room.train();
      expect(seats).toEqual(Array(10).fill(3));
      expect(pieces).toBe(0);
      expect(room.latest("devices").devices).toHaveLength(7);
    },
  );

  it("keeps its seat from a spare that is waiting", async () => {
    const room = classroom({ ...SLOW, scheme: "diagonal", rounds: 10 });
    room.join({ name: "spare" });
    room.after(2, 1, () => {
      room.devices[3].link.close();
      room.cluster.clock.after(2000, () => room.reload(room.devices[3]));
    });
    expect((await room.train()).report.workers[3].name).toBe("Worker 4");
  });
});

describe("a latecomer", () => {
  it("gets a new seat under adaptive, and the model goes on unchanged", async () => {
    const room = classroom({ ...SLOW, workers: 4 });
    room.after(3, 1, () => room.join({ name: "late" }));
    const { report, weights } = await room.train();
    expect(report.workers[4]).toMatchObject({ seat: 4, name: "late" });
    expect(
      holdersOf(room)
        .flat()
        .filter((seat) => seat === 4),
    ).toHaveLength(3);
    expect(relativeDistance(weights, descend(30))).toBeLessThan(1e-5);
  });

  it("is waited for when nobody is left", async () => {
    const room = classroom({ ...SLOW, workers: 3, rounds: 6 });
    room.after(3, 1, () => {
      for (const { link } of room.devices) link.close();
      room.cluster.clock.after(120_000, () => room.join());
    });
    const { weights } = await room.train();
    expect(room.events).toContainEqual(
      expect.objectContaining({ phase: "waiting", detail: expect.stringMatching(/No workers/) }),
    );
    expect(relativeDistance(weights, descend(6))).toBeLessThan(1e-5);
  });
});

describe("a shard whose holders are all lost", () => {
  async function run(scheme) {
    const room = classroom({ ...SLOW, scheme, design: "bibd:7,3", rounds: 40 });
    room.after(2, 1, () => room.code.design.holdersOf[0].forEach((seat) => room.devices[seat].link.close()));
    return (await room.train()).report.rounds.map(({ error }) => error);
  }

  it("is dealt again under adaptive", async () => {
    const errors = await run("adaptive");
    expect([errors[4], errors.at(-1)]).toEqual([2, 0]);
  });

  it("stays lost under drop", async () => {
    expect((await run("drop")).at(-1)).toBeCloseTo(1);
  });
});

describe("access to a room", () => {
  const parting = (room, device) => room.cluster.clock.run(device.parted);

  it("when locked, refuses newcomers and still lets members back in", async () => {
    const room = classroom({ workers: 2, rounds: 1 });
    await room.train();
    room.cluster.coordinator.setLocked(true);
    expect(await parting(room, room.join())).toEqual({ refused: true, reason: expect.stringMatching(/locked/) });
    room.reload(room.devices[0]);
    expect((await parting(room, room.devices[0])).reason).toMatch(/joined again in another tab/);
    expect((await room.train()).report.workers).toHaveLength(2);
  });

  it("stays as it was for a coordinator that starts again", async () => {
    let access;
    const before = classroom({ workers: 3, rounds: 1 }, undefined, {}, { saveAccess: (saved) => (access = saved) });
    await before.train();
    before.cluster.coordinator.remove(0);
    before.cluster.coordinator.setLocked(true);
    const room = classroom({ workers: 2, rounds: 1 }, [], {}, { access });
    const [removed] = before.devices.map(({ identity: { token } }) => room.join({ token }));
    expect((await parting(room, removed)).reason).toMatch(/removed/);
    expect((await parting(room, room.join({ token: "stranger" }))).reason).toMatch(/locked/);
    expect((await room.train()).report.workers).toHaveLength(2);
  });

  it("keeps a removed device out", async () => {
    const room = classroom({ ...SLOW, rounds: 5 });
    room.after(2, 1, () => room.cluster.coordinator.remove(1));
    expect((await room.train()).report.ending).toEqual({ reason: "rounds" });
    for (const device of [room.devices[1], room.reload(room.devices[1])]) {
      expect(await parting(room, device)).toEqual({ refused: true, reason: expect.stringMatching(/removed/) });
    }
  });

  it("tells another version to reload", async () => {
    const room = classroom({}, [{}]);
    room.devices[0].link.tamper = (message) =>
      message.type === "hello" ? [seal({ ...message, protocol: 99 })] : undefined;
    expect((await parting(room, room.devices[0])).reason).toMatch(/different versions.*Reload/);
  });
});

describe("a worker that computes garbage", () => {
  const spoiling = (spoil, backend = "cpu") => {
    const trainer = toyTrainer();
    let calls = 0;
    const differentiate = async (...args) => {
      const result = await trainer.differentiate(...args);
      return ++calls > 4 ? spoil(result) : result;
    };
    return { ...trainer, backend, differentiate };
  };
  const scaled =
    (factor) =>
    ({ loss, gradient }) => ({ loss, gradient: gradient.map((value) => value * factor) });

  it.each([
    [scaled(1e6), /over 100 times as large/],
    [scaled(NaN), /not finite/],
    [() => Promise.reject(new Error("out of memory")), /cannot compute \(out of memory\)/],
  ])("is set aside with the reason, and never reaches the model (%#)", async (spoil, reason) => {
    const broken = { name: "broken", openTrainer: () => Promise.resolve({ trainer: spoiling(spoil) }) };
    const room = classroom({ ...FULL_BATCH, scheme: "cyclic", deadline: 5000, pace: 50 }, [
      broken,
      {},
      {},
      {},
      {},
      {},
      {},
    ]);
    const { weights } = await room.train();
    expect(room.notices()).toMatch(/broken is set aside/);
    expect(room.notices()).toMatch(reason);
    expect(relativeDistance(weights, descend(20))).toBeLessThan(1e-4);
  });

  it.each(["none", "dead:1"])("ends the run if nobody else can answer, with --straggle %s", async (straggle) => {
    const broken = { openTrainer: () => Promise.resolve({ trainer: spoiling(() => Promise.reject(new Error("no"))) }) };
    const { report } = await classroom({ workers: 3, straggle }, [broken, broken, broken]).train();
    expect(report.ending.message).toMatch(/No worker is left that can answer.*cannot compute/);
    expect(report.rounds.length).toBeGreaterThan(0);
  });

  it.each([scaled(NaN), () => Promise.reject(new Error("the context was lost"))])(
    "on WebGL moves to wasm (%#)",
    async (spoil) => {
      const openTrainer = ({ backend }) =>
        Promise.resolve({ trainer: backend === "wasm" ? { ...toyTrainer(), backend } : spoiling(spoil, "webgl") });
      const room = classroom({ ...FULL_BATCH, scheme: "wait-all", workers: 2 }, [{ openTrainer }, {}]);
      const { report, weights } = await room.train();
      expect(report.workers[0].backend).toBe("wasm");
      expect(relativeDistance(weights, descend(20))).toBeLessThan(1e-4);
    },
  );
});

it("a worker connects again after a failure, and stops at a refusal", async () => {
  const { cluster } = classroom({}, []);
  const { clock } = cluster;
  const worker = cluster.createWorker();
  const outages = [];
  let attempts = 0;
  const connecting = stayConnected({
    clock,
    connect: () => (++attempts < 3 ? Promise.reject(new Error("no room")) : Promise.resolve(cluster.connect())),
    serve: (link) => worker.serve(link),
    onOutage: (reason) => outages.push(reason),
    signal: new AbortController().signal,
  });
  await clock.run(sleep(clock, 5000));
  cluster.coordinator.remove(0);
  expect(await clock.run(connecting)).toMatch(/removed/);
  expect(outages).toEqual(["no room", "no room", null]);
});
