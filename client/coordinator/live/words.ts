import { isExact } from "../../../shared/coding/decode.ts";
import type { Scene } from "./replay.ts";

/** A shard of which less than this is recovered counts as lost. */
const LEAST_SHARE = 0.005;

export type Recovery = "exact" | "partial" | "lost";

export function recoveryOf(shardError: number, m: number): Recovery {
  if (shardError / m < LEAST_SHARE ** 2 || isExact(shardError)) return "exact";
  return 1 - shardError / m < LEAST_SHARE ? "lost" : "partial";
}

export function duration(ms: number): string {
  return ms < 1000 ? `${Math.round(ms)} ms` : `${(ms / 1000).toFixed(1)} s`;
}

export function percent(fraction: number, decimals = 0): string {
  return `${(100 * fraction).toFixed(decimals)}%`;
}

/** What came of a round, in a sentence or two. */
export function describeRound({ plan, seats: traces, end, outcome }: Scene, seats: number): string {
  if (!outcome) {
    const answered = traces.filter(({ answeredAt }) => answeredAt !== null).length;
    return `Still waiting after ${duration(end)}: ${answered} of ${seats} workers have answered.`;
  }
  const { record, shardErrors } = outcome;
  const recoveries = shardErrors.map((error) => recoveryOf(error, plan.job.m));
  const count = (kind: Recovery) => recoveries.filter((recovery) => recovery === kind).length;
  const tally = { recovered: count("exact"), approximate: count("partial"), lost: count("lost") };
  const parts = Object.entries(tally).flatMap(([word, shards]) => (shards > 0 ? `${shards} ${word}` : []));
  const shards =
    tally.recovered === recoveries.length ? `All ${tally.recovered} shards recovered.` : `Shards: ${parts.join(", ")}.`;
  return `${record.responders.length} of ${seats} workers answered in ${duration(end)}. ${shards}`;
}
