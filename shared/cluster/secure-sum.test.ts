import { beforeEach, describe, expect, it } from "vitest";
import { toBatch } from "../data/batch.ts";
import { concatRows } from "../data/rows.ts";
import { mean, range, sum } from "../lists.ts";
import { addMask, MaskKeys } from "../trust/masks.ts";
import { classroom, descend, FULL_BATCH, relativeDistance } from "./testing/classroom.ts";
import { seedSecrets } from "./testing/seeded-secrets.ts";
import { toyPass, toyRows } from "./testing/toy.ts";
import { Masker } from "./worker/masker.ts";

const OWN = range(5).map((owner) => toyRows(20 + owner, `owner ${owner}`, (row) => (owner + (row % 3)) % 7));

beforeEach(() => seedSecrets("secure"));

function federation({ copies = 0, owners = OWN, ...settings } = {}) {
  const statuses = [];
  const room = classroom(
    { ...FULL_BATCH, secure: true, shards: "devices", workers: owners.length, pace: 100, rounds: 8, ...settings },
    owners.map((_, at) => ({ onStatus: (status) => (statuses[at] = status) })),
  );
  room.devices.forEach(({ worker }, at) => {
    worker.bring(() => Promise.resolve(owners[at]));
    worker.allowCopies(copies);
  });
  return Object.assign(room, { statuses });
}

/** Every message on every device's link. */
function tap(room) {
  const heard = [];
  room.devices.forEach(({ link }, device) => {
    link.tamper = (message) => void heard.push({ ...message, device, payload: message.payload?.slice() });
  });
  return (type) => heard.filter((message) => message.type === type);
}

function correlation(xs, ys) {
  const [a, b] = [xs, ys].map((values) => ((middle) => values.map((value) => value - middle))(mean(values)));
  const dot = (one, other) => sum(one.map((value, at) => value * other[at]));
  return dot(a, b) / Math.sqrt(dot(a, a) * dot(b, b));
}

it.each([
  ["float32", 1e-5],
  ["int8", 0.01],
])("at precision %s, the steps are those of the pooled rows", async (precision, tolerance) => {
  const { weights } = await federation({ precision, copies: 1 }).train();
  expect(relativeDistance(weights, descend(8, concatRows(OWN)))).toBeLessThan(tolerance);
});

it("dealt shards are summed too, and the loss is their mean", async () => {
  const [secure, plain] = [
    await classroom({ ...FULL_BATCH, secure: true }).train(),
    await classroom(FULL_BATCH).train(),
  ];
  expect(relativeDistance(secure.weights, descend(20))).toBeLessThan(1e-5);
  expect(secure.report.rounds[5].loss).toBeCloseTo(plain.report.rounds[5].loss, 4);
});

describe("a wiretap on the coordinator's links", () => {
  it("sees vectors that look uniform and do not follow the gradients, with or without the revealed keys", async () => {
    const room = federation({ rounds: 60, lr: 1e-6 });
    const heard = tap(room);
    await room.train();
    const truths = OWN.map((rows) => [...toyPass(new Float32Array(63), toBatch(rows)).gradient]);
    for (const usesKeys of [false, true]) {
      const vectors = heard("coded").map(({ payload, roundId, device }) => {
        const isSame = (message) => message.roundId === roundId && message.device === device;
        const bytes = new Uint8Array(payload);
        if (usesKeys) addMask(bytes, heard("encode").find(isSame).sum, heard("reveal").find(isSame).key, -1);
        return { device, bytes, values: [...new Int32Array(bytes.buffer, 16)] };
      });
      const counts = range(256).map(() => 0);
      for (const { bytes } of vectors) for (const byte of bytes) counts[byte]++;
      const expected = mean(counts);
      // With 255 degrees of freedom, χ² is 255 ± 23.
      expect(sum(counts.map((count) => (count - expected) ** 2 / expected))).toBeLessThan(350);
      const seen = vectors.flatMap(({ values }) => values);
      expect(seen).toHaveLength(60 * 5 * 63);
      expect(
        Math.abs(
          correlation(
            seen,
            vectors.flatMap(({ device }) => truths[device]),
          ),
        ),
      ).toBeLessThan(0.03);
    }
  });

  it("sees no loss, length or class of any owner's", async () => {
    const room = federation();
    const heard = tap(room);
    await room.train();
    expect(heard("finished").length).toBeGreaterThan(0);
    expect(heard("finished").filter(({ loss, norm }) => (loss ?? norm) !== undefined)).toEqual([]);
    expect(new Set(heard("offer").map(({ classes }) => classes.length))).toEqual(new Set([1]));
  });
});

describe.each(["round", "finished", "encode", "coded", "unmask", "reveal"])(
  "a device that is lost at its %s",
  (step) => {
    it.each(["close", "freeze"])(
      "by a %s costs one round at most, and gives no wrong step or second sum",
      async (loss) => {
        const room = federation({ copies: 2 });
        const reveals = [];
        let [isArmed, victim] = [false, undefined];
        room.after(3, 0, () => (isArmed = true));
        for (const { link } of room.devices) {
          link.tamper = (message) => {
            if (message.type === "reveal") reveals.push(message.roundId);
            if (!isArmed || victim || message.type !== step) return undefined;
            (victim = link)[loss]();
            return [];
          };
        }
        const { report, weights } = await room.train();
        const steps = report.rounds.filter(({ responders }) => responders.length > 0).length;
        expect(victim).toBeDefined();
        expect(steps).toBeGreaterThanOrEqual(7);
        expect(relativeDistance(weights, descend(steps, concatRows(OWN)))).toBeLessThan(1e-5);
        expect(new Set(reveals).size).toBe(8);
      },
    );
  },
);

it("no sum is taken over two owners", async () => {
  const room = federation({ owners: [OWN[0], OWN[1], undefined] });
  const heard = tap(room);
  room.cluster.clock.after(60_000, () => room.cluster.coordinator.stop());
  const { report } = await room.train();
  expect([report.rounds, heard("coded")]).toEqual([[], []]);
  expect(room.latest("phase").detail).toMatch(/3 owners/);
});

it("an owner who insists on it gives nothing to a plain run", async () => {
  const room = federation({ secure: false });
  room.devices[0].worker.insist({ secure: true, limit: null });
  const { weights } = await room.train();
  expect(room.statuses[0].own.withheld).toBe("secure");
  expect(relativeDistance(weights, descend(8, concatRows(OWN.slice(1))))).toBeLessThan(1e-5);
});

describe("whatever the coordinator asks, a sender", () => {
  const part = { vector: [1, 2], loss: 1, shards: [0], seed: 1 };
  const attempt = (roundId, round) => ({ roundId, round, attempt: 0 });
  function sender(others = 2) {
    const masker = new Masker(1);
    const keys = [masker.publicKey, ...range(others).map(() => new MaskKeys().publicKey)];
    return { masker, terms: { bits: 16, step: 1, senders: keys.map((key, shard) => ({ key, shards: [shard] })) } };
  }

  it("sends nothing for a sum of two", () => {
    const { masker, terms } = sender(1);
    expect(masker.mask(part, terms, attempt(1, 1))).toBeUndefined();
  });

  it("reveals no key of an attempt that was played again, and sends no more once it has revealed", () => {
    const { masker, terms } = sender();
    expect([1, 2].map((id) => masker.mask(part, terms, attempt(id, 1))?.length)).toEqual([20, 20]);
    expect(masker.reveal(1)).toBeUndefined();
    expect(masker.reveal(2)).toHaveLength(64);
    expect(masker.mask(part, terms, attempt(3, 1))).toBeUndefined();
    expect(masker.mask(part, terms, attempt(4, 2))).toHaveLength(20);
  });
});
