import { beforeEach, describe, expect, it } from "vitest";
import { concatRows } from "../data/rows.ts";
import { LIES } from "../job.ts";
import { range } from "../lists.ts";
import { gaussian, seededRandom } from "../random.ts";
import { FLOAT32 } from "../wire/codec.ts";
import { seal } from "../wire/envelope.ts";
import { classroom, descend, FULL_BATCH, relativeDistance } from "./testing/classroom.ts";
import { seedSecrets } from "./testing/seeded-secrets.ts";
import { toyRows, toyTrainer } from "./testing/toy.ts";

const CHECKED = { ...FULL_BATCH, partition: "by-label", verify: true, rounds: 12 };

beforeEach(() => seedSecrets("verify"));

/** A device whose every gradient is changed, although nobody has asked it to lie. */
function altering(change: (value: number) => number) {
  const honest = toyTrainer();
  async function differentiate(weights, batch) {
    const { gradient, loss } = await honest.differentiate(weights, batch);
    return { loss, gradient: gradient.map(change) };
  }
  return { openTrainer: async () => ({ trainer: { ...honest, differentiate } }) };
}

const liarEvents = ({ events }) => events.filter(({ type }) => type === "liar");

describe("on dealt shards", () => {
  it.each(LIES)("two liars of the kind %s are named, and every step is exact", async (kind) => {
    const room = classroom({ ...CHECKED, lie: `${kind}:2` });
    const { report, weights } = await room.train();
    expect(report.liars.toSorted()).toEqual([0, 1]);
    expect(Math.max(...liarEvents(room).map(({ round }) => round))).toBeLessThanOrEqual(10);
    expect(relativeDistance(weights, descend(12))).toBeLessThan(kind === "lazy" ? 0.01 : 1e-5);
  });

  it("the same liars steer a run that is not checked", async () => {
    const { report, weights } = await classroom({ ...CHECKED, verify: false, lie: "labels:2" }).train();
    expect(report.liars).toBeUndefined();
    expect(relativeDistance(weights, descend(12))).toBeGreaterThan(0.1);
  });

  it("a liar whose projections are true but whose vector is false is caught", async () => {
    const room = classroom(CHECKED);
    room.devices[0].link.tamper = (message) => {
      if (message.type !== "coded") return undefined;
      const vector = FLOAT32.addTo(new Float32Array(message.payload.length / 4), message.payload);
      return [seal({ ...message, payload: FLOAT32.encode(vector.reverse(), 0) })];
    };
    const { report, weights } = await room.train();
    expect(report.liars).toEqual([0]);
    expect(room.notices()).toMatch(/its vector is not the gradient that it vouched for/);
    expect(relativeDistance(weights, descend(12))).toBeLessThan(1e-5);
  });

  it("two holders who agree on a lie are caught, although their shards have no other holder", async () => {
    const devices = range(6).map((seat) => (seat < 2 ? altering((value) => -value) : {}));
    const room = classroom({ ...CHECKED, scheme: "fractional", workers: 6, load: 2, rounds: 30 }, devices);
    const { report } = await room.train();
    const [first, second] = room.code.design.shardsOf;
    expect(first).toEqual(second);
    expect(report.liars.toSorted()).toEqual([0, 1]);
  });

  it("the lecturer can make a device lie in mid-run", async () => {
    const room = classroom(CHECKED);
    room.after(4, 0, () => room.cluster.coordinator.setLie(2, "flip"));
    const { report, weights } = await room.train();
    expect(report.liars).toEqual([2]);
    expect(liarEvents(room)[0].round).toBeGreaterThan(4);
    expect(relativeDistance(weights, descend(12))).toBeLessThan(1e-5);
  });

  it("a sender that ignores the checks is not used, and is not called a liar", async () => {
    const room = classroom({ ...CHECKED, lie: "flip:1" });
    room.devices[0].link.tamper = ({ type }) => (type === "challenge" ? [] : undefined);
    const { report, weights } = await room.train();
    expect(report.liars).toEqual([]);
    expect(relativeDistance(weights, descend(12))).toBeLessThan(1e-5);
  });

  it.each(["float32", "float16", "int8", "int4"])(
    "honest workers whose backends differ are not accused at %s",
    async (precision) => {
      const random = seededRandom("backends");
      const devices = range(7).map(() => altering((value) => value * (1 + 0.003 * gaussian(random))));
      const room = classroom({ ...CHECKED, precision, batch: 8, rounds: 60, straggle: "random:0.2" }, devices);
      const { report } = await room.train();
      expect([report.liars, report.ending.reason]).toEqual([[], "rounds"]);
    },
  );
});

describe("on devices' own shards", () => {
  const own = range(5).map((owner) => toyRows(20 + owner, `owner ${owner}`));

  function federation(copies, settings, devices?) {
    const room = classroom(
      { ...CHECKED, partition: undefined, shards: "devices", workers: 5, pace: 100, ...settings },
      devices,
    );
    room.devices.forEach(({ worker }, at) => {
      worker.bring(() => Promise.resolve(own[at]));
      worker.allowCopies(copies);
    });
    return room;
  }

  it("two holders outvote a liar", async () => {
    const { report } = await federation(2, { lie: "flip:1" }).train();
    expect(report.liars).toEqual([0]);
  });

  it("with one copy each, a liar does not get its honest holder accused", async () => {
    const { report } = await federation(1, { lie: "flip:1" }).train();
    expect(report.liars).toEqual([0]);
  });

  it("honest owners reach the pooled rows' weights", async () => {
    const { report, weights } = await federation(1, {}).train();
    expect(report.liars).toEqual([]);
    expect(relativeDistance(weights, descend(12, concatRows(own)))).toBeLessThan(1e-5);
  });

  it("without copies, an owner's pull is bounded by the clip", async () => {
    const devices = range(5).map((seat) => (seat === 0 ? altering((value) => -50 * value) : {}));
    const { weights } = await federation(0, { clip: 0.1, rounds: 1 }, devices).train();
    expect(Math.hypot(...weights)).toBeLessThanOrEqual(FULL_BATCH.lr * 0.1001);
  });
});
