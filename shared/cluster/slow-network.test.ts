import { describe, expect, it } from "vitest";
import { classroom } from "./testing/classroom.ts";
import { TOY_PARAMETERS, toyDataset, toyRows, toyTrainer } from "./testing/toy.ts";

/** The toy model, padded with weights that do nothing. */
function padded(parameters) {
  const toy = toyTrainer();
  async function differentiate(weights, batch) {
    const { loss, gradient } = await toy.differentiate(weights.subarray(0, TOY_PARAMETERS), batch);
    const whole = new Float32Array(parameters);
    whole.set(gradient);
    return { loss, gradient: whole };
  }
  return {
    device: { openTrainer: () => Promise.resolve({ trainer: { ...toy, differentiate } }) },
    model: { architecture: "toy", weights: new Float32Array(parameters).fill(0.01) },
  };
}

describe("thirty workers on one slow link", () => {
  it.each([
    ["adaptive", 101_770, 6e6],
    ["adaptive", 395_000, 20e6],
    ["adaptive", 395_000, 6e6],
    ["wait-all", 395_000, 6e6],
    ["drop", 395_000, 6e6],
  ])("stay connected, and are asked for nothing twice, under %s (%i weights, %i bit/s)", async (scheme, size, rate) => {
    const { device, model } = padded(size);
    const room = classroom({ scheme, workers: 30, rounds: 2 }, Array(30).fill(device), { bitsPerSecond: rate });
    const [attempts, requests] = [new Set(), new Set()];
    for (const { link } of room.devices) {
      link.tamper = (message) => {
        if (message.type === "round") attempts.add(message.attempt);
        if (message.type === "encode") for (const { id } of message.slots) requests.add(`${message.roundId} ${id}`);
      };
    }
    const { report } = await room.train({ model });
    const states = room.events.flatMap((event) => (event.type === "devices" ? event.devices : []));
    expect(states.filter(({ state }) => state === "gone" || state === "silent")).toEqual([]);
    expect(report.ending).toEqual({ reason: "rounds" });
    expect([...attempts]).toEqual([0]);
    expect(report.rounds.map(({ bytesLate }) => bytesLate).at(0)).toBe(0);
    if (scheme !== "drop") expect(report.rounds.map(({ error }) => Math.round(error))).toEqual([0, 0]);
    expect(requests.size).toBeLessThanOrEqual(2 * 2 * 30);
  });
});

it("tells the coordinator's page and the workers how far loading has come, and how long it will take", async () => {
  const seen = [];
  const room = classroom(
    { scheme: "wait-all", workers: 3, batch: 8192, localSteps: 40, rounds: 1 },
    [{ onStatus: (status) => seen.push(status) }, {}, {}],
    {
      bitsPerSecond: 6e6,
    },
  );
  const { clock } = room.cluster;
  const forecasts = [];
  let trainingAt;
  room.onEvent = (event) => {
    if (event.progress?.secondsLeft) forecasts.push({ at: clock.now(), ...event.progress, detail: event.detail });
    if (event.phase === "training") trainingAt ??= clock.now();
  };
  await room.train({ dataset: { ...toyDataset, train: toyRows(400_000, "many") }, dealsAhead: true });
  const halfway = forecasts.find(({ fraction }) => fraction > 0.5);
  expect(halfway.detail).toMatch(/^Loading: [56]\d%, about \d+ s left/);
  expect(Math.abs(halfway.at + 1000 * halfway.secondsLeft - trainingAt)).toBeLessThan(0.15 * trainingAt);
  expect(seen.map(({ classLoading }) => classLoading?.fraction)).toContain(halfway.fraction);
  expect(seen.findLast(({ round }) => round === 1).classLoading).toBeNull();
});
