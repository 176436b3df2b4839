import { describe, expect, it } from "vitest";
import { parseJob } from "../job.ts";
import { seededWeights } from "../learning/shapes.ts";
import { range, sum } from "../lists.ts";
import { seal } from "../wire/envelope.ts";
import { codecsOf } from "./codecs.ts";
import { planCode, workerSetup } from "./plan.ts";
import { classroom, descend, FULL_BATCH, relativeDistance } from "./testing/classroom.ts";
import { TOY_PARAMETERS, TOY_SHAPES, toyDataset, toyTrainer } from "./testing/toy.ts";

const LOW_RANK = { ...FULL_BATCH, precision: "auto", compress: "low-rank:1,1" };
const MLP = [[784, 128], [128], [128, 10], [10]];

function setupOf(settings, shapes) {
  const job = parseJob(settings);
  return workerSetup(
    job,
    planCode(job),
    { architecture: "", shapes, weights: seededWeights(shapes, 1) },
    { task: toyDataset.task, rate: 0.1 },
  );
}

describe("--compress", () => {
  it("is low-rank by default for the mlp, at a hundredth of the bytes", () => {
    const setup = setupOf({}, MLP);
    const { up, down, layout } = codecsOf(setup);
    expect(setup.ranks).toEqual({ up: 4, down: 8 });
    expect(
      (2 * 4 * setup.parameters) / (down.bytesOf(setup.parameters) + 2 * up.bytesOf(layout.blockLength)),
    ).toBeGreaterThan(100);
  });

  it.each([
    [{ precision: "int4" }, MLP],
    [{ compress: "none" }, MLP],
    [{ localSteps: 5 }, MLP],
    [{ scheme: "diagonal" }, MLP],
    [{ scheme: "wait-all" }, MLP],
    [{}, [[784, 10], [10]]],
  ])("is off with %o on %j", (settings, shapes) => {
    expect(setupOf(settings, shapes).ranks).toBeNull();
  });

  it("is refused under the paper's schemes, and with ranks out of range", () => {
    expect(() => setupOf({ scheme: "diagonal", compress: "low-rank" }, MLP)).toThrow(
      /diagonal would magnify.*--compress none/,
    );
    for (const compress of ["low-rank:0,8", "low-rank:4", "low-rank:4,65", "svd"]) {
      expect(() => parseJob({ compress })).toThrow(/--compress must be/);
    }
  });
});

describe("with the same gradient in every round, the steps and the residuals add up to it", () => {
  const gradient = Float32Array.from(range(TOY_PARAMETERS), (at) => Math.sin(at * at));
  const constant = {
    openTrainer: async () => ({ trainer: { ...toyTrainer(), differentiate: async () => ({ loss: 1, gradient }) } }),
  };

  /** Holds back a worker's vectors in every third round, so that they come too late to be used. */
  function delayVectors({ link }, clock) {
    let round;
    link.tamper = (message, bytes) => {
      if (message.type === "round") ({ round } = message);
      if (message.type !== "coded" || round % 3 !== 0 || bytes.late) return undefined;
      clock.after(3000, () => link.send(Object.assign(bytes, { late: true })));
      return [];
    };
  }

  it.each([
    [{}, false],
    [{}, true],
    [{ m: 1, straggle: "dead:2" }, false],
    [{ straggle: "random:0.1", load: 6, pace: 5 }, false],
    [{ scheme: "wait-all" }, false],
  ])("with %o, and late vectors: %s", async (settings, late) => {
    const room = classroom({ ...LOW_RANK, lr: 0.01, rounds: 30, ...settings }, Array(7).fill(constant));
    if (late) delayVectors(room.devices[3], room.cluster.clock);
    const { report, weights } = await room.train();
    await room.cluster.clock.run(room.cluster.drain());
    // Seven rows of nine, cut in two, leave the first block a whole number of rows and the padding at the end.
    const owed = gradient.map((_, at) => sum(room.devices.map(({ worker }) => worker.residual[at])));
    expect(report.rounds.map(({ error }) => Math.round(error * 1e6))).toEqual(Array(30).fill(0));
    expect(report.rounds.at(-1).codecError).toBeGreaterThan(0.1);
    const total = weights.map((weight, at) => -weight / 0.01 + owed[at]);
    expect(
      relativeDistance(
        total,
        gradient.map((value) => 30 * value),
      ),
    ).toBeLessThan(1e-4);
  });
});

it("follows gradient descent while devices leave, reload and come late", async () => {
  const room = classroom({ ...LOW_RANK, lr: 0.1, partition: "by-label", pace: 200, rounds: 300 });
  room.after(5, 1, () => room.devices[1].link.close());
  room.after(9, 1, () => (room.devices[2].link.close(), room.reload(room.devices[2])));
  room.after(20, 1, () => [room.join(), room.join()]);
  const { report, weights } = await room.train();
  expect(report.job.compress).toBe("low-rank:1,1");
  expect(report.workers).toHaveLength(8);
  expect(relativeDistance(weights, descend(60))).toBeLessThan(0.15);
});

it("sets aside a worker whose reply has another rank", async () => {
  const room = classroom(LOW_RANK);
  const { up, layout } = codecsOf(setupOf({ ...LOW_RANK, compress: "low-rank:2,1" }, TOY_SHAPES));
  const payload = up.encode(new Float32Array(layout.blockLength).fill(1), 1);
  room.devices[0].link.tamper = (message) => (message.type === "coded" ? [seal({ ...message, payload })] : undefined);
  expect((await room.train()).report.accuracy).toBeGreaterThan(0.9);
  expect(room.notices()).toMatch(/Worker 1 is set aside: its reply has the wrong length or shape/);
});

it("sends no bytes for first weights that come from the seed, and trains as if it had", async () => {
  async function run(seed) {
    const room = classroom({ ...FULL_BATCH, rounds: 3, seed });
    const sizes = [];
    room.devices[0].link.tamper = ({ type, payload }) => void (type === "weights" && sizes.push(payload.length));
    const model = { architecture: "toy", shapes: TOY_SHAPES, weights: seededWeights(TOY_SHAPES, 1) };
    return { sizes, ...(await room.train({ model })) };
  }
  const [seeded, sent] = [await run(1), await run(2)];
  expect([seeded.sizes[0], sent.sizes[0]]).toEqual([0, 4 * TOY_PARAMETERS]);
  expect(relativeDistance(seeded.weights, sent.weights)).toBeLessThan(1e-6);
});
