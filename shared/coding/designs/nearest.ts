const SUGGESTIONS = 2;

/** The names in a family whose parameters are nearest, by ratio, to the wanted ones, as "this or that". */
export function nearest(family: string, known: readonly (readonly number[])[], wanted: readonly number[]): string {
  const distance = (parameters: readonly number[]) =>
    Math.hypot(...parameters.map((value, index) => Math.log((value + 1) / (wanted[index] + 1))));
  const names = known
    .toSorted((a, b) => distance(a) - distance(b))
    .map((parameters) => `${family}:${parameters.join()}`);
  return [...new Set(names)].slice(0, SUGGESTIONS).join(" or ");
}
