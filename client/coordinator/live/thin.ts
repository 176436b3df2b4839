import { range } from "../../../shared/lists.ts";

/**
 * At most `most` evenly spaced items and the last, at a cost that does not grow with the list.
 * The spacing is a power of two, so a growing list keeps the same items and its chart does not shimmer.
 */
export function thin<T>(items: readonly T[], most: number): T[] {
  if (items.length <= most) return [...items];
  const stride = 2 ** Math.ceil(Math.log2(items.length / most));
  const last = items.length - 1;
  return [...range(Math.ceil(last / stride)).map((step) => items[step * stride]), items[last]];
}
