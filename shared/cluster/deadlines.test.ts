import { describe, expect, it } from "vitest";
import { SCHEME_NAMES } from "../coding/schemes/index.ts";
import { FLOAT32 } from "../wire/codec.ts";
import { seal } from "../wire/envelope.ts";
import { classroom, FULL_BATCH } from "./testing/classroom.ts";
import { TOY_PARAMETERS, toyRows } from "./testing/toy.ts";

const longest = ({ rounds }) => Math.max(...rounds.map(({ ms }) => ms));

/** From the fourth round on, the device reports its shards, and its vectors never arrive. */
function withholdVectors(room, seat) {
  room.after(3, 0, () => (room.devices[seat].link.tamper = ({ type }) => (type === "coded" ? [] : undefined)));
}

describe("when a shard's only holder reports it, and its vector never comes", () => {
  it("rounds stay short", async () => {
    const room = classroom({ ...FULL_BATCH, design: "circulant:4,1", rounds: 60 });
    withholdVectors(room, 0);
    const { report } = await room.train();
    expect(report.rounds).toHaveLength(60);
    expect(longest(report)).toBeLessThan(1000);
    expect(report.rounds.at(-1).ms).toBeLessThanOrEqual(report.rounds[19].ms);
  });

  it("and its other holders are frozen, rounds stay short too", async () => {
    const room = classroom({ ...FULL_BATCH, design: "circulant:5,3", straggle: "dead:2", rounds: 60 });
    withholdVectors(room, 2);
    expect(longest((await room.train()).report)).toBeLessThan(3000);
  });
});

describe.each(SCHEME_NAMES)("an explicit deadline bounds a round of %s", (scheme) => {
  // Adaptive asks for its vectors at the deadline, and gives them as long again.
  const limit = (scheme === "adaptive" ? 200 : 100) + 2;

  it("with a vector that never comes", async () => {
    const room = classroom({
      ...FULL_BATCH,
      scheme,
      deadline: 100,
      ...(scheme === "adaptive" && { design: "circulant:4,1" }),
    });
    withholdVectors(room, 0);
    const { report } = await room.train();
    expect(report.rounds).toHaveLength(20);
    expect(longest(report)).toBeLessThan(limit);
  });

  it("with most of the class slow", async () => {
    const { report } = await classroom({
      ...FULL_BATCH,
      scheme,
      deadline: 100,
      straggle: "slow:5x500",
      rounds: 5,
    }).train();
    expect(longest(report)).toBeLessThan(limit);
  });
});

it("a learned wait has a ceiling, however slow the class is", async () => {
  const settings = { ...FULL_BATCH, design: "circulant:4,1", pace: 10_000, straggle: "dead:1", rounds: 8 };
  expect(longest((await classroom(settings).train()).report)).toBeLessThan(10_000 + 16_000);
});

it("a vector that comes after its round is counted late, once", async () => {
  const room = classroom({ ...FULL_BATCH, scheme: "drop", deadline: 100, pace: 50, rounds: 10 });
  const { link } = room.devices[2];
  let bytesLate;
  room.after(3, 0, () => {
    link.tamper = ({ type }, bytes) => {
      if (type !== "coded") return undefined;
      [link.tamper, bytesLate] = [undefined, bytes.length];
      room.cluster.clock.after(80, () => link.send(bytes));
      return [];
    };
  });
  const { rounds } = (await room.train()).report;
  expect(rounds.flatMap(({ round, late }) => late.map((seat) => [round, seat]))).toEqual([[4, 2]]);
  expect(rounds[3]).toMatchObject({ bytesLate, responders: [0, 1, 3, 4, 5, 6] });
  expect(room.events.filter(({ type }) => type === "late")).toMatchObject([{ round: 4, seat: 2 }]);
});

it("asks another holder when the only vector is withheld, though the deadline has long passed", async () => {
  const room = classroom({ ...FULL_BATCH, shards: "devices", workers: 2, deadline: 10, pace: 100, rounds: 3 });
  const [owner] = room.devices;
  owner.worker.bring(() => Promise.resolve(toyRows(10, "own")));
  owner.worker.allowCopies(1);
  owner.link.tamper = ({ type }) => (type === "coded" ? [] : undefined);
  const { report } = await room.train();
  expect(report.rounds.map(({ responders }) => responders)).toEqual([[1], [1], [1]]);
  expect(longest(report)).toBeLessThan(120);
});

it("refuses a huge vector that is the first round's only answer", async () => {
  const room = classroom({ ...FULL_BATCH, scheme: "drop", deadline: 1, rounds: 3 });
  const payload = FLOAT32.encode(new Float32Array(TOY_PARAMETERS).fill(1e9), 0);
  room.devices[0].link.tamper = (message) => (message.type === "coded" ? [seal({ ...message, payload })] : undefined);
  const { report } = await room.train();
  expect(room.notices()).toMatch(/^Worker 1 is set aside: its replies are over 100 times/);
  expect(report.ending).toEqual({ reason: "rounds" });
});

it("does not count a vector late for an attempt that was given up", async () => {
  const room = classroom({ ...FULL_BATCH, scheme: "drop", workers: 2, pace: 2000, rounds: 3 });
  room.after(1, 100, () => {
    const [first, second] = room.devices.map(({ link }) => link);
    second.close();
    first.tamper = ({ type }) => void (type === "coded" && first.freeze());
    room.cluster.clock.after(13_000, () => ((first.tamper = undefined), first.thaw()));
  });
  await room.train();
  expect(room.events.filter(({ type }) => type === "late")).toEqual([]);
});
