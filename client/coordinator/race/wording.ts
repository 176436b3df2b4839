/** Two figures this close are called equal: a second run could reverse them. */
const TIE_RATIO = 1.1;

const LIST = new Intl.ListFormat("en-GB");

export function duration(seconds: number): string {
  return `${seconds.toFixed(1)} s`;
}

export function listed(items: readonly string[]): string {
  return LIST.format(items);
}

/** How something that took `seconds` compares with what took `otherSeconds`, such as "3.0 times as fast as". */
export function comparePace(seconds: number, otherSeconds: number): string {
  if (otherSeconds > TIE_RATIO * seconds) return `${(otherSeconds / seconds).toFixed(1)} times as fast as`;
  return seconds > TIE_RATIO * otherSeconds ? "slower than" : "about as fast as";
}
