import { describe, expect, it } from "vitest";
import { concatRows } from "../data/rows.ts";
import { parseJob } from "../job.ts";
import { planCode } from "./plan.ts";
import { classroom, descend, FULL_BATCH, relativeDistance } from "./testing/classroom.ts";
import { toyRows, toyTrainer } from "./testing/toy.ts";

/** Of unequal sizes, and each with classes of its own. The last device brings nothing. */
const OWN = [
  toyRows(12, "a", (row) => row % 2),
  toyRows(90, "b", (row) => 2 + (row % 2)),
  toyRows(31, "c", (row) => 4 + (row % 2)),
  toyRows(5, "d", () => 6),
  undefined,
];
const pooled = (parts) => concatRows(parts.filter(Boolean));

function federation(copies, settings = {}, devices = []) {
  const statuses = [];
  const options = OWN.map((_, at) => ({
    name: `Device ${at}`,
    onStatus: (status) => (statuses[at] = status),
    ...devices[at],
  }));
  const room = classroom({ ...FULL_BATCH, shards: "devices", workers: 5, pace: 200, ...settings }, options);
  room.devices.forEach(({ worker }, at) => {
    worker.bring(() => Promise.resolve(OWN[at]));
    worker.allowCopies(copies[at] ?? 0);
  });
  const holdersOf = (rows) =>
    room.devices.flatMap(({ worker }, at) =>
      worker.held.some((held) => String(held.features) === String(rows.features)) ? at : [],
    );
  return Object.assign(room, { statuses, holdersOf });
}

describe("with every shard finished", () => {
  it.each([[[0, 0, 0, 0]], [[2, 0, 1, 4]]])(
    "the gradient is that of the pooled rows, with copies %j",
    async (copies) => {
      const { weights, report } = await federation(copies, { rounds: 5 }).train();
      expect(relativeDistance(weights, descend(5, pooled(OWN)))).toBeLessThan(1e-5);
      expect(report.brought.map(({ holders }) => holders.length)).toEqual(copies.map((count) => count + 1));
      expect(report.rounds.map(({ error }) => error)).toEqual([0, 0, 0, 0, 0]);
    },
  );

  it("local steps are averaged by size", async () => {
    const { weights } = await federation([2, 0, 1], { rounds: 1, localSteps: 3 }).train();
    const total = pooled(OWN).labels.length;
    const parts = OWN.filter(Boolean).map((rows) =>
      descend(3, rows).map((weight) => (weight * rows.labels.length) / total),
    );
    expect(
      relativeDistance(
        weights,
        parts.reduce((a, b) => a.map((value, at) => value + b[at])),
      ),
    ).toBeLessThan(1e-5);
  });
});

describe("when an owner is killed", () => {
  async function run(copies) {
    const room = federation([copies, copies, copies, copies], { rounds: 40 });
    room.after(1, 1, () => room.devices[0].link.close());
    return { room, ...(await room.train()) };
  }

  it("its copies keep every round exact", async () => {
    const { weights, room } = await run(2);
    expect(relativeDistance(weights, descend(40, pooled(OWN)))).toBeLessThan(1e-5);
    expect(room.notices()).not.toMatch(/lost/);
  });

  it("without copies, the run goes on and names what it lost", async () => {
    const { report, room } = await run(0);
    expect(report.ending).toEqual({ reason: "rounds" });
    expect(room.notices()).toMatch(/The data of Device 0 is lost.*12 rows of the classes 0, 1\./);
    expect(report.brought[0]).toEqual({ owner: "Device 0", rows: 12, classes: { 0: 6, 1: 6 }, holders: [] });
  });
});

describe("an owner", () => {
  it("is told who holds its rows, and they delete them when it withdraws", async () => {
    const room = federation([2]);
    const seen = [];
    const look = () => seen.push([room.holdersOf(OWN[0]), room.statuses[0].own.holders]);
    room.after(2, 1, () => (look(), room.devices[0].worker.allowCopies(0)));
    room.after(5, 1, look);
    const { weights } = await room.train();
    expect(seen).toEqual([
      [
        [0, 1, 2],
        ["Device 1", "Device 2"],
      ],
      [[0], []],
    ]);
    expect(relativeDistance(weights, descend(20, pooled(OWN)))).toBeLessThan(1e-5);
  });

  it("leaves no copy behind after the run, and none in a cache", async () => {
    const room = federation([4], { rounds: 2 });
    await room.train();
    await room.cluster.clock.run(room.cluster.drain());
    expect(room.holdersOf(OWN[0])).toEqual([]);
    expect(await Promise.all(room.devices.map(({ identity }) => identity.cache.digests()))).toEqual([
      [],
      [],
      [],
      [],
      [],
    ]);
  });

  it("with no direct link stays private, and is told so", async () => {
    const peers = { address: "walled", dial: () => Promise.reject(new Error("no route")) };
    const room = federation([2], { rounds: 5 }, [{ peers }]);
    let own;
    room.after(4, 1, () => ({ own } = room.statuses[0]));
    expect((await room.train()).report.brought[0].holders).toEqual([0]);
    expect(own).toMatchObject({ blocked: true, holders: [] });
  });

  it("can add rows during a run, which reach its holders", async () => {
    const room = federation([1]);
    const more = toyRows(40, "more");
    let holders;
    room.after(3, 1, () => room.devices[0].worker.bring(() => Promise.resolve(more)));
    room.after(10, 1, () => (holders = room.holdersOf(more)));
    const { report } = await room.train();
    expect(holders).toEqual([0, 1]);
    expect(Object.keys(report.brought[0].classes)).toHaveLength(7);
  });

  it.each([
    [() => Promise.reject(new Error("The file lacks the column age.")), /lacks the column age/],
    [() => Promise.resolve({ features: new Uint8Array(2 ** 26 + 1), labels: Uint16Array.of(0) }), /limit of 64 MiB/],
  ])("whose rows are refused does not disturb the run (%#)", async (source, problem) => {
    const room = federation([], { rounds: 3 });
    room.devices[4].worker.bring(source);
    expect(relativeDistance((await room.train()).weights, descend(3, pooled(OWN)))).toBeLessThan(1e-5);
    expect(room.statuses[4].own.problem).toMatch(problem);
  });
});

// Once the weights have moved, such rows make the toy's exponentials overflow.
describe.each([
  [0, /times as large/],
  [3, /not finite/],
])("when one owner's rows are 1,000 times too large, from after round %i", (from, reason) => {
  it.each([0, 1, 2, 4])("its shard is set aside, and nobody else's, with %i copies", async (copies) => {
    const room = federation([copies], { rounds: 12 });
    const strange = { ...OWN[0], features: OWN[0].features.map((value) => value * 1000) };
    const bring = () => room.devices[0].worker.bring(() => Promise.resolve(strange));
    if (from === 0) bring();
    else room.after(from, 1, bring);
    let own;
    room.after(10, 1, () => ({ own } = room.statuses[0]));
    const { report, weights } = await room.train();
    expect(report.ending).toEqual({ reason: "rounds" });
    expect(room.events.flatMap(({ devices = [] }) => devices.filter(({ state }) => state === "aside"))).toEqual([]);
    expect(report.brought.map(({ owner }) => owner)).toEqual(["Device 1", "Device 2", "Device 3"]);
    expect(room.notices()).toMatch(/The rows of Device 0 are set aside/);
    expect(own.setAside).toMatch(reason);
    if (from === 0) expect(relativeDistance(weights, descend(12, pooled(OWN.slice(1))))).toBeLessThan(1e-5);
  });
});

it("takes an owner's corrected rows in place of those that were set aside", async () => {
  const room = federation([2]);
  const { worker } = room.devices[0];
  worker.bring(() => Promise.resolve({ ...OWN[0], features: OWN[0].features.map((value) => value * 1000) }));
  room.after(5, 1, () => worker.bring(() => Promise.resolve(OWN[0])));
  expect((await room.train()).report.brought).toHaveLength(4);
  expect(room.statuses[0].own.setAside).toBeNull();
});

it("sets aside a broken holder of a copy, and keeps the owner's rows", async () => {
  const toy = toyTrainer();
  const differentiate = async (...request) => {
    const { loss, gradient } = await toy.differentiate(...request);
    return { loss, gradient: gradient.map((value) => value * 1e6) };
  };
  const broken = { openTrainer: () => Promise.resolve({ trainer: { ...toy, differentiate } }) };
  const room = federation([0, 0, 0, 2], {}, [{}, {}, {}, {}, broken]);
  const { weights } = await room.train();
  expect(room.notices()).toMatch(/^Device 4 is set aside[^\n]*$/);
  expect(relativeDistance(weights, descend(20, pooled(OWN)))).toBeLessThan(1e-5);
});

it("withdraws the rows of a device that is removed", async () => {
  const room = federation([2], { rounds: 10 });
  let [holders, before] = [];
  room.after(2, 1, () => room.cluster.coordinator.remove(0));
  room.after(5, 1, () => (holders = room.holdersOf(OWN[0])));
  room.after(9, 0, () => (before = room.cluster.coordinator.weights.slice()));
  const { report, weights } = await room.train();
  expect(holders).toEqual([]);
  expect(room.statuses[0].own.holders).toEqual([]);
  expect(report.brought.map(({ owner }) => owner)).not.toContain("Device 0");
  expect(relativeDistance(weights, descend(1, pooled(OWN.slice(1)), before))).toBeLessThan(1e-5);
});

it("sends the coordinator no piece of a shard", async () => {
  const room = federation([2, 2, 2, 2], { rounds: 3 });
  const types = new Set();
  for (const { link } of room.devices) link.tamper = ({ type }) => void types.add(type);
  await room.train();
  expect(types).toContain("copy");
  expect(types).not.toContain("piece");
});

it("refuses a scheme that needs a fixed design", () => {
  expect(() => planCode(parseJob({ shards: "devices", scheme: "diagonal" }))).toThrow(/diagonal needs a fixed design/);
});
