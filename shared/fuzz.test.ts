import fc from "fast-check";
import { gzipSync } from "fflate";
import { expect, it } from "vitest";
import { digestBytes } from "./bytes.ts";
import { readCheckpoint } from "./cluster/checkpoint.ts";
import { packRows, unpackRows } from "./cluster/packed-rows.ts";
import { toCoordinator, toWorker } from "./cluster/protocol.ts";
import { classroom } from "./cluster/testing/classroom.ts";
import { toyRows } from "./cluster/testing/toy.ts";
import { readInputs } from "./data/read.ts";
import { unseal } from "./wire/envelope.ts";
import { FrameReader, toFrames } from "./wire/frames.ts";

const RUNS = 2000;
/** More than any reader may allocate for one of these small inputs. */
const RUNAWAY_BYTES = 32 * 2 ** 20;

const room = classroom({ workers: 2, rounds: 2 });
const messages = [];
room.devices[0].link.tamper = (_, bytes) => void messages.push(bytes);
const checkpoints = [];
await room.train({ save: async (bytes) => void checkpoints.push(bytes) });
const idx = Uint8Array.of(0, 0, 8, 3, 0, 0, 0, 2, 0, 0, 0, 2, 0, 0, 0, 2, 1, 2, 3, 4, 5, 6, 7, 8);

/** A valid input with some bytes changed, most often near its start, and perhaps cut or extended. */
function mutated(samples) {
  const place = fc.oneof(fc.nat(24), fc.nat(400), fc.nat());
  const value = fc.oneof(fc.constantFrom(0, 0x7f, 0xff, ...Buffer.from('9-"[{')), fc.nat(255));
  const edits = fc.array(fc.tuple(place, value), { maxLength: 6 });
  return fc
    .tuple(fc.constantFrom(...samples), edits, fc.option(fc.nat(), { freq: 2 }), fc.uint8Array({ maxLength: 1 }))
    .map(([sample, changes, cut, tail]) => {
      const bytes = Uint8Array.from([...sample.subarray(0, cut === null ? Infinity : cut % sample.length), ...tail]);
      for (const [at, byte] of changes) bytes[at % bytes.length] = byte;
      return bytes;
    });
}

/** With a right digest, a changed checkpoint gets past the first check and on to the others. */
function resealed(bytes) {
  if (bytes.length >= 16) bytes.set(Buffer.from(digestBytes(bytes.subarray(0, -16))), bytes.length - 16);
  return bytes;
}

it.each([
  ["frame", "WireError", messages.flatMap(toFrames), (bytes) => new FrameReader(2 ** 20).read(bytes)],
  ["worker's message", "WireError", messages, (bytes) => unseal(toWorker, bytes)],
  ["coordinator's message", "WireError", messages, (bytes) => unseal(toCoordinator, bytes)],
  ["shard", "WireError", [packRows(toyRows(20, "fuzz"))], unpackRows],
  ["checkpoint", "InputError", checkpoints, (bytes) => readCheckpoint(resealed(bytes))],
  [
    "IDX",
    "InputError",
    [idx, gzipSync(idx)],
    (bytes) => readInputs([{ path: "images", bytes }], { shape: [2, 2, 1], classes: ["a", "b"] }),
  ],
])("the %s reader reads a mutated input or refuses it with a %s", async (_, refusal, samples, read) => {
  const outcomes = new Set();
  const property = fc.asyncProperty(mutated(samples), async (bytes) => {
    const before = process.memoryUsage().arrayBuffers;
    try {
      await read(bytes);
      outcomes.add("read");
    } catch (error) {
      expect(error.name, error.message).toBe(refusal);
      outcomes.add("refused");
    }
    expect(process.memoryUsage().arrayBuffers - before).toBeLessThan(RUNAWAY_BYTES);
  });
  await fc.assert(property, { seed: 1, numRuns: RUNS });
  expect(outcomes).toEqual(new Set(["read", "refused"]));
});
