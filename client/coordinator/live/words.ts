import { isEmptyShard } from "../view.ts";
import { isPlanned } from "./participation.ts";
import type { RoundSnapshot } from "./replay.ts";

/** Decoding allows for rounding on the wire, so even an exact code misses a shard by a share like this. */
const NEGLIGIBLE = 0.001;
const UNITS = Object.entries({ GB: 1e9, MB: 1e6 });

type Recovery = "exact" | "partial" | "lost";

export function recoveryOf(shardError: number, m: number): Recovery {
  if (shardError / m < NEGLIGIBLE) return "exact";
  return 1 - shardError / m < NEGLIGIBLE ? "lost" : "partial";
}

export function duration(ms: number): string {
  return ms < 1000 ? `${Math.round(ms)} ms` : `${(ms / 1000).toFixed(1)} s`;
}

export function percent(fraction: number, decimals = 0): string {
  return `${(100 * fraction).toFixed(decimals)}%`;
}

/** Short enough for an axis, such as "250K". */
export function compact(value: number): string {
  return value.toLocaleString("en", { notation: "compact", maximumSignificantDigits: 3 });
}

export function byteSize(bytes: number): string {
  const [unit, size] = UNITS.find(([, least]) => bytes >= least) ?? ["kB", 1e3];
  return `${Number((bytes / size).toPrecision(3))} ${unit}`;
}

/** A round's result, in a sentence or two. */
export function describeRound({ plan, seats: traces, end, closedRound }: RoundSnapshot, seats: number): string {
  if (!closedRound) {
    const answered = traces.filter(({ answeredAt }) => answeredAt !== null).length;
    const needed = isPlanned(plan, traces) ? traces.filter(({ askedAt }) => askedAt !== null).length : seats;
    return `Still waiting after ${duration(end)}: ${answered} of ${needed} workers have answered.`;
  }
  const { record, trace, idle } = closedRound;
  const recoveries = trace.shardErrors
    .filter((_, shard) => !isEmptyShard(closedRound.shards[shard]))
    .map((error) => recoveryOf(error, plan.job.m));
  const count = (kind: Recovery) => recoveries.filter((recovery) => recovery === kind).length;
  const tally = { recovered: count("exact"), approximate: count("partial"), lost: count("lost") };
  const parts = Object.entries(tally).flatMap(([word, shards]) => (shards > 0 ? `${shards} ${word}` : []));
  const all = recoveries.length === 1 ? "The one shard" : `All ${recoveries.length} shards`;
  const shards = tally.recovered === recoveries.length ? `${all} recovered.` : `Shards: ${parts.join(", ")}.`;
  const unneeded = idle.length > 0 ? `; ${idle.length} not needed` : "";
  return `${record.responders.length} of ${seats} workers answered in ${duration(end)}${unneeded}. ${shards}`;
}
