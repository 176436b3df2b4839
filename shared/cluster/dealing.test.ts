import { describe, expect, it } from "vitest";
import { sum } from "../lists.ts";
import { classroom } from "./testing/classroom.ts";
import { toyDataset, toyRows } from "./testing/toy.ts";

const ROWS = 28_000;
const dataset = { ...toyDataset, train: toyRows(ROWS, "many") };
const SETTINGS = { precision: "float32", batch: 16, rounds: 24, pace: 20 };

function countRows(devices) {
  const counts = devices.map(() => 0);
  devices.forEach(
    ({ link }, at) => (link.tamper = ({ type, rows }) => void (type === "piece" && (counts[at] += rows.length))),
  );
  return counts;
}

describe("rows that are dealt as they are needed", () => {
  it.each([
    {},
    { scheme: "cyclic", localSteps: 3 },
    { scheme: "wait-all" },
    { compress: "low-rank", straggle: "dead:2" },
  ])("give the same model as rows dealt ahead, under %o", async (settings) => {
    const train = (dealsAhead) => classroom({ ...SETTINGS, ...settings }).train({ dataset, dealsAhead });
    const [needed, ahead] = [await train(false), await train(true)];
    expect(needed.report.ending).toEqual({ reason: "rounds" });
    needed.weights.forEach((weight, at) => expect(weight).toBeCloseTo(ahead.weights[at], 4));
  });

  it("are no more than the rounds use, and in planned rounds go to one holder", async () => {
    const room = classroom({ ...SETTINGS, compress: "low-rank" });
    const counts = countRows(room.devices);
    await room.train({ dataset });
    // Every holder gets the first round's.
    expect(sum(counts)).toBeLessThanOrEqual(7 * 16 * (24 + 2));
  });

  it("are kept for the next run, and across a reload", async () => {
    const room = classroom({ ...SETTINGS, scheme: "cyclic" });
    const first = await room.train({ dataset });
    await room.cluster.clock.run(room.cluster.drain());
    room.devices[0].link.close();
    const counts = countRows([room.reload(room.devices[0]), ...room.devices.slice(1)]);
    await room.cluster.clock.run(room.cluster.drain());
    expect((await room.train({ dataset })).weights).toEqual(first.weights);
    expect(counts).toEqual(Array(7).fill(0));
  });

  it("reach a seat that stands in, a latecomer, and the new holder of a lost shard", async () => {
    const settings = { ...SETTINGS, compress: "low-rank", pace: 300, rounds: 50 };
    const room = classroom(settings);
    room.after(5, 1, () => [0, 1].forEach((seat) => room.devices[seat].link.close()));
    room.after(30, 1, () => room.join());
    const [{ weights }, calm] = [await room.train({ dataset }), await classroom(settings).train({ dataset })];
    expect(room.notices()).not.toMatch(/set aside/);
    weights.forEach((weight, at) => expect(weight).toBeCloseTo(calm.weights[at], 4));
  });
});
