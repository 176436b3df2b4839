import type { Phase } from "../events.ts";
import type { Crew } from "./crew.ts";
import type { Round } from "./round.ts";

/** A round that is open for longer than this says whom it is waiting for. */
const SLOW_ROUND_MS = 3000;

export const PAUSED = { phase: "paused", detail: "Paused." } as const;

/** "seat 3", or "seats 3, 5". */
export function seatList(seats: readonly number[]): string {
  return `${seats.length === 1 ? "seat" : "seats"} ${seats.join(", ")}`;
}

/** What a run is doing, or what holds it up, in words for its user. */
export function describeProgress(crew: Crew, round: Round | undefined): { phase: Phase; detail: string } {
  const { design, waitsForAll } = crew.code;
  if (!crew.gathered) {
    const joined = crew.seats.filter((seat) => seat.occupied).length;
    return { phase: "gathering", detail: `Waiting for workers: ${joined} of ${design.seats} have joined.` };
  }
  if (!round && crew.loading.length > 0) {
    return { phase: "loading", detail: `Dealing shards: ${crew.live.length} of ${design.seats} workers are ready.` };
  }
  if (crew.live.length === 0) {
    return { phase: "waiting", detail: "No workers are left. Training goes on when one opens the join link." };
  }
  if (waitsForAll && crew.absent.length > 0) {
    const detail = `This scheme needs every worker, and has lost ${seatList(crew.absent)}. Open the join link to replace it.`;
    return { phase: "waiting", detail };
  }
  if (round?.open && round.elapsed > SLOW_ROUND_MS) {
    const { responders } = round;
    const awaited = crew.live.map((seat) => seat.index).filter((seat) => !responders.includes(seat));
    return { phase: "waiting", detail: `Waiting for ${seatList(awaited)} to answer.` };
  }
  return { phase: "training", detail: "" };
}
