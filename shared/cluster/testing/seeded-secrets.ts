import { seededRandom } from "../../random.ts";

/** Makes every key and mask follow from a seed, so that a failure can be repeated. Returns a function that undoes it. */
export function seedSecrets(seed: number | string): () => void {
  const random = seededRandom("secrets", seed);
  const getRandomValues = (values) => {
    const bytes = new Uint8Array(values.buffer, values.byteOffset, values.byteLength);
    bytes.forEach((_, at) => (bytes[at] = 256 * random()));
    return values;
  };
  Object.defineProperty(crypto, "getRandomValues", { value: getRandomValues, configurable: true });
  return () => Reflect.deleteProperty(crypto, "getRandomValues");
}
