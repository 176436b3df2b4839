import { readFileSync } from "node:fs";
import { join } from "node:path";

/** What the first release wrote and answered. Nothing in it is ever made again. */
export const VERSION_1 = join(import.meta.dirname, "version-1");

export const readJson = (...path) => JSON.parse(readFileSync(join(...path), "utf8"));

export const readWeights = (folder) => [
  ...new Float32Array(Uint8Array.from(readFileSync(join(folder, "weights.bin"))).buffer),
];

/**
 * Where `actual` fails to hold all of `recorded`. An object may have gained fields, and numbers may differ by
 * `tolerance`, which is relative above 1.
 */
export function differences(actual, recorded, tolerance = 1e-9, path = "value") {
  const mismatch = () => [`${path} is ${JSON.stringify(actual)}, and was ${JSON.stringify(recorded)}`];
  if (typeof recorded === "number" && typeof actual === "number") {
    return Math.abs(actual - recorded) <= tolerance * Math.max(1, Math.abs(recorded)) ? [] : mismatch();
  }
  if (recorded === null || typeof recorded !== "object") return actual === recorded ? [] : mismatch();
  if (actual === null || typeof actual !== "object" || actual.length !== recorded.length) return mismatch();
  return Object.keys(recorded).flatMap((key) => differences(actual[key], recorded[key], tolerance, `${path}.${key}`));
}

/** A value's field names and types. A list stands for its first item. */
export function shapeOf(value) {
  if (value === null) return null;
  if (Array.isArray(value)) return value.length > 0 ? { item: shapeOf(value[0]) } : {};
  if (typeof value !== "object") return typeof value;
  return Object.fromEntries(Object.entries(value).map(([name, field]) => [name, shapeOf(field)]));
}
