import { toBatch } from "../../data/batch.ts";
import { partition } from "../../data/partition.ts";
import { range, sum } from "../../lists.ts";
import { type Random, randomIndex, seededRandom, shuffled } from "../../random.ts";
import { seal } from "../../wire/envelope.ts";
import { classroom, FULL_BATCH } from "./classroom.ts";
import { TOY_PARAMETERS, toyDataset, toyPass } from "./toy.ts";

const ROUNDS = 8;

/** The message that marks each phase on a device's link. */
export const PHASES = {
  joining: "hello",
  dealing: "piece",
  weights: "weights",
  computing: "finished",
  upload: "coded",
};

const floatsOf = ({ payload }) => new Float32Array(new Uint8Array(payload).buffer);
const withFloats = (message, floats) => seal({ ...message, payload: new Uint8Array(floats.buffer) });

/** What a broken device may send in place of a vector. */
const WRONG_VECTORS = [
  (message) => withFloats(message, floatsOf(message).with(0, NaN)),
  (message) => withFloats(message, floatsOf(message).with(1, -Infinity)),
  (message) => withFloats(message, floatsOf(message).slice(1)),
  (message) => withFloats(message, floatsOf(message).fill(1e9)),
  (message) => withFloats({ ...message, roundId: message.roundId + 1000 }, floatsOf(message).fill(1)),
  (message) => withFloats({ ...message, slot: message.slot + 1000 }, floatsOf(message).fill(1)),
];

const pick = <T>(items: readonly T[], random: Random) => items[randomIndex(random, items.length)];

/** Each strikes a device at a message, and may return what is delivered in that message's place. */
export const FAULTS = {
  kill: ({ link }) => (link.close(), []),
  freeze: ({ link }) => link.freeze(),
  delay({ link }, { room, random }) {
    link.freeze();
    room.cluster.clock.after(10 ** (4 * random()), () => link.thaw());
  },
  duplicate: (_device, { bytes }) => [bytes, bytes],
  garbage(_device, { message, bytes, random }) {
    const noise = Uint8Array.from(range(bytes.length), () => randomIndex(random, 256));
    return [message.type === "coded" ? pick(WRONG_VECTORS, random)(message) : noise];
  },
  rejoin(device, { room, random }) {
    // Half the time the old link stays open and silent, as after a crash.
    if (random() < 0.5) device.link.close();
    else device.link.freeze();
    room.cluster.clock.after(3000 * random(), () => room.reload(device));
    return [];
  },
};

const JOBS = [
  { scheme: "adaptive" },
  { scheme: "adaptive", workers: 5, m: 3 },
  { scheme: "diagonal" },
  { scheme: "hadamard", workers: 10 },
  { scheme: "cyclic" },
  { scheme: "drop" },
];

/**
 * Runs a seeded job in which one device meets the given fault in the given phase, and another a random one.
 * @throws if the run hangs, ends early, or takes a step that its own report does not account for.
 */
export async function runSchedule(fault: string, phase: string, seed: number): Promise<{ strikes: number }> {
  const random = seededRandom("schedule", fault, phase, seed);
  const settings = {
    ...FULL_BATCH,
    ...pick(JOBS, random),
    rescale: "none",
    rounds: ROUNDS,
    pace: 300 * random(),
    seed,
  };
  const room = classroom(settings);
  const [first, second] = shuffled(room.devices, random);
  let strikes = 0;
  const plan = [
    [first, fault, phase],
    [second, pick(Object.keys(FAULTS), random), pick(Object.keys(PHASES), random)],
  ] as const;
  for (const [device, name, when] of plan) {
    let spared = when === "joining" || when === "dealing" ? 0 : randomIndex(random, 3);
    const lasting = name === "duplicate" || name === "garbage";
    device.link.tamper = (message, bytes) => {
      if (message.type !== PHASES[when] || spared-- > 0 || (spared < -1 && !lasting)) return undefined;
      if (device === first) strikes++;
      return FAULTS[name](device, { room, random, message, bytes });
    };
  }
  // A run waits for its seats to fill, and a device that fails while joining has none.
  room.cluster.clock.after(5000, () => plan.forEach(() => room.join()));

  let before = new Float32Array(TOY_PARAMETERS);
  const wrongSteps: number[] = [];
  room.onEvent = (event) => {
    if (event.type !== "round") return;
    const after = room.cluster.coordinator.weights!.slice();
    if (!isRightStep(before, after, event.trace.shardErrors, room.code.m, seed)) wrongSteps.push(event.record.round);
    before = after;
  };
  const { report } = await room.train();
  if (report.ending.reason !== "rounds") throw new Error(`It ended with ${JSON.stringify(report.ending)}.`);
  if (wrongSteps.length > 0) throw new Error(`It took a wrong step in round ${wrongSteps.join(", ")}.`);
  return { strikes };
}

/** Shards decoded exactly count in full and lost ones not at all. Any other may be off by ‖g‖·√(its Err). */
function isRightStep(before, after, shardErrors: number[], m: number, seed: number): boolean {
  const { train } = toyDataset;
  const expected = new Float64Array(TOY_PARAMETERS);
  const allowances = partition(train, shardErrors.length, { kind: "iid" }, seed).map((rows, shard) => {
    if (shardErrors[shard] > m - 1e-9) return 0;
    const part = toyPass(before, toBatch(rows)).gradient.map(
      (value) => (value * rows.labels.length) / train.labels.length,
    );
    part.forEach((value, at) => (expected[at] += value));
    return Math.hypot(...part) * Math.sqrt(shardErrors[shard]);
  });
  const distance = Math.hypot(...expected.map((value, at) => value - (before[at] - after[at]) / FULL_BATCH.lr));
  return distance <= sum(allowances) + 1e-4;
}
