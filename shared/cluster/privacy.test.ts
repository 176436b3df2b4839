import { beforeEach, describe, expect, it } from "vitest";
import { mean, range } from "../lists.ts";
import { epsilonOf } from "../trust/accountant.ts";
import { seal } from "../wire/envelope.ts";
import { readCheckpoint } from "./checkpoint.ts";
import { classroom, FULL_BATCH } from "./testing/classroom.ts";
import { seedSecrets } from "./testing/seeded-secrets.ts";
import { toyDataset, toyRows, toyTrainer } from "./testing/toy.ts";

const PRIVATE = { ...FULL_BATCH, privacy: 3, batch: 16, rounds: 20 };

/** Every row's gradient is zero, so only the noise moves the weights. */
const FLAT = {
  openTrainer: async () => ({
    trainer: {
      ...toyTrainer(),
      differentiate: async ({ length }) => ({ loss: 1, gradient: new Float32Array(length) }),
    },
  }),
};

it("two runs with one seed draw different noise", async () => {
  const train = async () => (await classroom({ ...PRIVATE, seed: 1, rounds: 2 }).train()).weights;
  const [one, other] = [await train(), await train()];
  expect(one.filter((weight, at) => weight === other[at]).length).toBeLessThan(3);
});

describe("on dealt shards", () => {
  beforeEach(() => seedSecrets("dealt"));

  it.each([{}, { secure: true }, { verify: true }, { scheme: "polynomial", m: 2 }])(
    "the noise in the weights has the variance that the accountant assumed, with %j",
    async (settings) => {
      const room = classroom(
        { ...PRIVATE, clip: 2, ...settings },
        range(7).map(() => FLAT),
      );
      const model = { architecture: "flat", weights: new Float32Array(4000) };
      const evaluate = async () => ({ accuracy: 0, loss: 1, perClass: [] });
      const { weights, report } = await room.train({ model, evaluate, ...FLAT });
      const { epsilon, noise, rate, clip, delta } = report.privacy;
      expect([clip, epsilon]).toEqual([2, epsilonOf([{ rate, noise, steps: 20 }], delta)]);
      expect(epsilon).toBeCloseTo(3, 4);
      // Each of seven shards adds its own in each round, and the sum is divided by the rows expected in all.
      const deviation = (FULL_BATCH.lr * noise * clip * Math.sqrt(7 * 20)) / (rate * toyDataset.train.labels.length);
      expect(mean([...weights].map((weight) => weight ** 2)) / deviation ** 2).toBeCloseTo(1, 0.8);
    },
  );

  it("it learns, and no loss or length is sent", async () => {
    const room = classroom({ privacy: 8, rounds: 30 });
    const reports = [];
    room.devices[0].link.tamper = (message) => void (message.type === "finished" && reports.push(message));
    const { report } = await room.train();
    expect(report.accuracy).toBeGreaterThan(0.9);
    expect(reports.length).toBeGreaterThan(0);
    expect(reports.filter(({ loss }) => loss !== undefined)).toEqual([]);
    expect(report.rounds.every(({ loss }) => Number.isNaN(loss))).toBe(true);
  });

  it("a resumed run counts what was spent before, and is refused if more rounds would go over", async () => {
    let saved;
    const room = classroom(PRIVATE);
    room.after(10, 0, () => room.cluster.coordinator.stop());
    await room.train({ save: async (bytes) => void (saved = bytes) });
    const { report } = await classroom(PRIVATE).train({ resume: readCheckpoint(saved) });
    expect(report.privacy.epsilon).toBeCloseTo(3, 4);
    const longer = classroom({ ...PRIVATE, rounds: 40 });
    await expect(longer.train({ resume: readCheckpoint(saved) })).rejects.toThrow(/over --privacy 3/);
  });
});

describe("on devices' own shards", () => {
  const own = range(3).map((owner) => toyRows(60 + owner, `owner ${owner}`));
  beforeEach(() => seedSecrets("own"));

  function memoryStore() {
    let text;
    return {
      load: async () => text && JSON.parse(text),
      save: async (account) => void (text = JSON.stringify(account)),
    };
  }

  function federation(settings = {}, stores = own.map(memoryStore)) {
    const [statuses, answered] = [[], own.map(() => new Set())];
    const room = classroom(
      { ...PRIVATE, shards: "devices", workers: 3, pace: 100, ...settings },
      stores.map((accountStore, at) => ({ accountStore, onStatus: (status) => (statuses[at] = status) })),
    );
    function equip({ worker, link }, at) {
      let round;
      worker.bring(() => Promise.resolve(own[at]));
      link.tamper = (message) => {
        if (message.type === "round") round = message.round;
        if (message.type === "finished") answered[message.shard].add(round);
      };
    }
    room.devices.forEach(equip);
    /** From the answers on the wire, and not from what the device says. */
    async function spentBy(at) {
      const { rate, noise } = (await stores[at].load()).current.permit;
      return epsilonOf([{ rate, noise, steps: answered[at].size }], 1e-5);
    }
    return Object.assign(room, { statuses, equip, spentBy, stores });
  }

  it("each owner spends the run's ε, and is shown so", async () => {
    const room = federation();
    const { report } = await room.train();
    expect(report.ending.reason).toBe("rounds");
    expect(await room.spentBy(0)).toBeCloseTo(3, 4);
    expect(room.statuses[0].own.balance.epsilon).toBeCloseTo(3, 4);
  });

  it.each([0, 2])("a device stops at its owner's lower limit, with %s copies, and the others go on", async (copies) => {
    const room = federation();
    room.devices[0].worker.insist({ secure: false, limit: 2 });
    room.devices[0].worker.allowCopies(copies);
    const { report } = await room.train();
    expect(report.rounds).toHaveLength(20);
    expect(await room.spentBy(0)).toBeGreaterThan(1.8);
    expect(await room.spentBy(0)).toBeLessThanOrEqual(2);
    expect(room.statuses[0].own.withheld).toBe("spent");
  });

  it("a reload clears nothing", async () => {
    const room = federation();
    const limited = (device) => device.worker.insist({ secure: false, limit: 2 });
    limited(room.devices[0]);
    room.after(4, 0, () => {
      room.devices[0].link.close();
      const again = room.reload(room.devices[0]);
      limited(again);
      room.equip(again, 0);
    });
    await room.train();
    expect(await room.spentBy(0)).toBeGreaterThan(1.8);
    expect(await room.spentBy(0)).toBeLessThanOrEqual(2);
  });

  it("the run ends once nobody has a budget left", async () => {
    const room = federation();
    for (const { worker } of room.devices) worker.insist({ secure: false, limit: 2 });
    const { report } = await room.train();
    expect(report.ending.reason).toBe("privacy");
    expect(report.privacy.epsilon).toBeLessThanOrEqual(2);
  });

  it("a second run gets nothing from rows that have spent its ε", async () => {
    const first = federation();
    await first.train();
    const second = federation({}, first.stores);
    const { report } = await second.train();
    expect(report.ending.message).toMatch(/Every device has spent its privacy budget/);
    expect(report.rounds).toEqual([]);
  });

  it("a coordinator cannot get around the account by calling a device's rows dealt", async () => {
    const room = federation();
    const permit = { key: "0".repeat(64), rate: 1, noise: 1e-6, clip: 1 };
    let answers = 0;
    room.devices[0].link.tamper = (message) => {
      if (message.type === "finished") answers++;
      if (message.type === "seat") return [seal({ ...message, setup: { ...message.setup, dealt: true } })];
      if (message.type === "hold")
        return [
          seal({ ...message, shards: message.shards.map((one) => ({ ...one, permit })) }),
          seal({ type: "dealing", rows: 0 }),
        ];
    };
    room.cluster.clock.after(60_000, () => room.cluster.coordinator.stop());
    await room.train();
    expect(answers).toBe(0);
  });

  it("an owner who insists on it gives nothing to a plain run", async () => {
    const room = federation({ privacy: undefined, rounds: 3 });
    room.devices[0].worker.insist({ secure: false, limit: 5 });
    const { report } = await room.train();
    expect(room.statuses[0].own.withheld).toBe("privacy");
    expect(report.brought).toHaveLength(2);
  });
});
