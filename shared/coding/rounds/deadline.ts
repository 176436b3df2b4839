import { median } from "../../lists.ts";

/** A reply is late once it takes this many times as long as the typical one, plus the slack. */
const LATENESS = 1.5;
/** Covers timer and scheduling jitter, which dominates when rounds are short. */
const SLACK_MS = 25;
/** While most workers are still silent, the cause is more likely the network than a few stragglers. */
const NO_QUORUM_FACTOR = 3;
/** No learned wait is longer than this beyond the time that was really measured. */
const LONGEST_MARGIN_MS = 15_000;

/** Every learned wait passes through here. */
export function underCeiling(waitMs: number, measuredMs: number): number {
  return Math.min(waitMs, measuredMs + LONGEST_MARGIN_MS);
}

/**
 * When to stop waiting, given when replies have lately arrived; null until one has.
 * Late replies are never seen, so without the quorum rule the deadline could close in on the fastest devices.
 */
export function learnedDeadline(arrivals: readonly number[], hasQuorum: boolean, patience = 1): number | null {
  if (arrivals.length === 0) return null;
  const typical = median(arrivals);
  return underCeiling((LATENESS * typical + SLACK_MS) * (hasQuorum ? 1 : NO_QUORUM_FACTOR) * patience, typical);
}

/** Under an explicit deadline, an adaptive round asks by then and closes by twice that, if it has any answer. */
export function closingTime(deadline: number | "auto", hasAnswer: boolean): number {
  return deadline === "auto" || !hasAnswer ? Infinity : 2 * deadline;
}

/** An overdue vector is still waited for until the round is three times as old, in case no substitute comes. */
export function lastChance(overdueAt: number): number {
  return underCeiling(3 * overdueAt, overdueAt);
}
