import fc from "fast-check";
import { expect, it } from "vitest";
import { gaussian, seededRandom } from "../../random.ts";
import { quantiser } from "../../wire/codec.ts";
import { unseal } from "../../wire/envelope.ts";
import { PRECISIONS } from "../../wire/vector.ts";
import { applyWeights } from "../../wire/weights.ts";
import { toWorker } from "../protocol.ts";
import { Broadcast } from "./broadcast.ts";

const parameters = 300;

it.each(PRECISIONS)("brings a worker that missed any rounds to the others' weights at %s", (precision) => {
  const property = fc.property(fc.array(fc.nat(12), { maxLength: 8 }), (gaps) => {
    const random = seededRandom("walk");
    let weights = new Float32Array(parameters);
    const format = { parameters, codec: quantiser(precision), seeded: () => new Float32Array(parameters) };
    const broadcast = new Broadcast(weights, format, 1);
    let copy, version;
    for (const gap of gaps) {
      for (let round = 0; round < gap; round++) {
        weights = weights.map((weight) => weight + gaussian(random));
        broadcast.publish({ weights, round });
      }
      for (const sealed of broadcast.since(version)) copy = applyWeights(copy, unseal(toWorker, sealed), format);
      version = broadcast.version;
      expect(copy).toEqual(broadcast.copy);
      // Rounding does not build up: the copy stays within a fraction of one step.
      expect(Math.max(...copy.map((value, at) => Math.abs(value - weights[at])))).toBeLessThan(1);
    }
  });
  fc.assert(property, { seed: 1, numRuns: 30 });
});
