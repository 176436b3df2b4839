const QUOTED_LENGTH = 40;
const LISTED_NAMES = 12;

/** A user's text inside a message, cut short if it is long. */
export function quoted(text: string): string {
  return `"${text.length > QUOTED_LENGTH ? `${text.slice(0, QUOTED_LENGTH)}…` : text}"`;
}

export function listed(names: readonly string[]): string {
  const shown = names.slice(0, LISTED_NAMES).map(quoted).join(", ");
  return names.length > LISTED_NAMES ? `${shown} and ${names.length - LISTED_NAMES} more` : shown;
}

export function counted(count: number, noun: string, plural = `${noun}s`): string {
  return `${count.toLocaleString("en")} ${count === 1 ? noun : plural}`;
}

/** With no more decimals than it needs. */
export function percent(fraction: number, mostDecimals = 1): string {
  return `${Number((100 * fraction).toFixed(mostDecimals))}%`;
}

/** A measured number, to four digits. */
export function rounded(value: number): string {
  return Number(value.toPrecision(4)).toLocaleString("en", { maximumSignificantDigits: 4 });
}
