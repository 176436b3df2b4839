/** Draws uniformly from [0, 1), like `Math.random`. */
export type Random = () => number;

/** Scrambles 32 bits, so that neighbouring inputs give unrelated outputs. */
function scramble(bits: number): number {
  bits = Math.imul(bits ^ (bits >>> 16), 0x85ebca6b);
  bits = Math.imul(bits ^ (bits >>> 13), 0xc2b2ae35);
  return (bits ^ (bits >>> 16)) >>> 0;
}

const GOLDEN_STEP = 0x9e3779b9;

/** A 32-bit seed for a path of keys, such as `(seed, "batch", round, shard)`. */
export function deriveSeed(...keys: (number | string)[]): number {
  let state = 0;
  for (const character of keys.join("/")) state = scramble(state + GOLDEN_STEP + character.charCodeAt(0));
  return state;
}

/** The stream that belongs to a path of keys. It is the same on every device. */
export function seededRandom(...keys: (number | string)[]): Random {
  let state = deriveSeed(...keys);
  const stream = scramble(state ^ GOLDEN_STEP);
  return () => {
    state = (state + GOLDEN_STEP) | 0;
    return scramble(scramble(state) ^ stream) / 2 ** 32;
  };
}

/** A whole number from 0 to `bound` − 1. */
export function randomIndex(random: Random, bound: number): number {
  return Math.floor(random() * bound);
}

/** A standard normal draw, by the Box–Muller transform. */
export function gaussian(random: Random): number {
  return Math.sqrt(-2 * Math.log(1 - random())) * Math.cos(2 * Math.PI * random());
}

export function shuffled<T>(items: Iterable<T>, random: Random): T[] {
  const result = [...items];
  for (let last = result.length - 1; last > 0; last--) {
    const other = randomIndex(random, last + 1);
    [result[last], result[other]] = [result[other], result[last]];
  }
  return result;
}
