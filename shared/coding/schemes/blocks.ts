import { CodeError } from "../code-error.ts";
import type { CodeOptions } from "../code.ts";

const DEFAULT_M = 2;
const MAX_M = 16;

/** The m that the options ask for. */
export function blockCount({ m = DEFAULT_M }: CodeOptions): number {
  if (Number.isInteger(m) && m >= 1 && m <= MAX_M) return m;
  throw new CodeError(`--m must be a whole number from 1 to ${MAX_M}, not ${m}.`);
}

/** @throws CodeError if the options ask a scheme that sends whole gradients for shorter replies. */
export function requireWholeReplies(scheme: string, { m = 1 }: CodeOptions): void {
  if (m === 1) return;
  throw new CodeError(
    `The ${scheme} scheme sends whole gradients, so --m must be 1, not ${m}. ` +
      `Leave out --m, or use --scheme polynomial for an exact code with short replies.`,
  );
}
