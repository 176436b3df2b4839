import type { DeviceView, PlanView, SeatTrace } from "../../../shared/cluster/events.ts";
import type { SeatId } from "../../../shared/ids.ts";

/** Whether it is an adaptive round whose requests went out with the weights. */
export function isPlanned({ job }: PlanView, traces: readonly SeatTrace[]): boolean {
  return job.scheme === "adaptive" && traces.some(({ askedAt, invitedAt }) => askedAt === invitedAt);
}

/** A seat that a planned round asks nothing of computes one shard, to be timed, and not the rest of its queue. */
export function withDueShards(plan: PlanView, traces: readonly SeatTrace[]): SeatTrace[] {
  const planned = isPlanned(plan, traces);
  return traces.map((trace) =>
    planned && trace.askedAt === null ? { ...trace, queue: trace.queue.slice(0, 1) } : trace,
  );
}

/** The seats that a round did not need. A fixed code needs them all, so one that it did not ask is missing. */
export function idleSeats(plan: PlanView, traces: readonly SeatTrace[], seated: readonly DeviceView[]): SeatId[] {
  if (plan.job.scheme !== "adaptive") return [];
  const unasked = traces.filter(({ askedAt }) => askedAt === null);
  if (!isPlanned(plan, traces)) return unasked.filter(({ finished }) => finished.length > 0).map(({ seat }) => seat);
  const asked = new Set(traces.filter(({ askedAt }) => askedAt !== null).map(({ seat }) => seat));
  return seated.flatMap(({ seat, state }) => (seat !== null && state === "ready" && !asked.has(seat) ? [seat] : []));
}
