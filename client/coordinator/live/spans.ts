import type { SeatTrace } from "../../../shared/cluster/events.ts";
import type { ShardId } from "../../../shared/ids.ts";

/** A stretch of one worker's round. */
export interface Span {
  readonly kind: "download" | "compute" | "upload";
  readonly shard?: ShardId;
  readonly from: number;
  /** Infinity if its end was never reported. */
  readonly to: number;
}

/** What a worker was doing, as far as the coordinator can tell from when its messages arrived. */
export function spansOf({ queue, invitedAt, startedAt, finished, askedAt, answeredAt }: SeatTrace): Span[] {
  const spans: Span[] = [{ kind: "download", from: invitedAt, to: startedAt ?? Infinity }];
  if (startedAt === null) return spans;
  let free = startedAt;
  const ends = endsOf(finished);
  for (const [index, { shard }] of finished.entries()) {
    const to = Math.max(free, ends[index]);
    spans.push({ kind: "compute", shard, from: free, to });
    free = to;
  }
  const next = queue.find((shard) => !finished.some((done) => done.shard === shard));
  if (answeredAt !== null) {
    const computed = finished.findLast(({ at }) => at <= answeredAt)?.at ?? startedAt;
    spans.push({ kind: "upload", from: Math.max(computed, askedAt ?? 0), to: answeredAt });
  } else if (next !== undefined) {
    spans.push({ kind: "compute", shard: next, from: free, to: Infinity });
  } else if (askedAt !== null) {
    spans.push({ kind: "upload", from: Math.max(free, askedAt), to: Infinity });
  }
  return spans;
}

/** A report can be held up, but each shard ended in time for the next to take as long as it did. */
function endsOf(finished: SeatTrace["finished"]): number[] {
  const ends = finished.map(({ at }) => at);
  for (let index = ends.length - 1; index > 0; index--) {
    ends[index - 1] = Math.min(ends[index - 1], ends[index] - finished[index].ms);
  }
  return ends;
}
