import type { PlanView, SeatTrace } from "../../../shared/cluster/events.ts";
import type { ClosedRound, RunView } from "../view.ts";

export const FRAME_MS = 250;
/** A round plays for this many frames, and its end is then shown for that many. */
const PLAYING_FRAMES = 8;
const RESTING_FRAMES = 10;
/** A round that has been open for this long is slow enough to watch as it happens. */
const STALLED_MS = 1000;

/** A round at one moment. Times are milliseconds since it began. */
export interface RoundSnapshot {
  readonly plan: PlanView;
  readonly round: number;
  readonly seats: readonly SeatTrace[];
  readonly now: number;
  /** When the round closed, or `now` if it is still open. */
  readonly end: number;
  readonly deadline: number | null;
  /** Absent while the round is still open. */
  readonly closedRound?: ClosedRound;
  /** Frames since its replay began. */
  readonly frame: number;
}

export function hasClosed({ closedRound, now, end }: RoundSnapshot): boolean {
  return closedRound !== undefined && now >= end;
}

/** What to show one frame after `snapshot`. Rounds pass too fast to follow, so a recent one is played slowly. */
export function nextSnapshot(
  snapshot: RoundSnapshot | undefined,
  run: RunView,
  reducedMotion: boolean,
): RoundSnapshot | undefined {
  const { plan, underway } = run;
  const shown = snapshot?.plan === plan ? snapshot : undefined;
  if (underway && underway.elapsed >= STALLED_MS) {
    const { round, seats, elapsed } = underway;
    return { plan, round, seats, now: elapsed, end: elapsed, deadline: null, frame: 0 };
  }
  const isLatest = shown?.closedRound !== undefined && shown.closedRound === run.latest;
  const stopped = run.ending !== undefined || run.phase === "paused";
  if (shown?.closedRound) {
    const resting = shown.frame >= PLAYING_FRAMES + RESTING_FRAMES;
    if (isLatest && resting) return shown;
    if (isLatest || !(resting || stopped)) return atFrame(shown, shown.frame + 1);
  }
  // A round that was watched as it happened needs no replay.
  const watched = shown !== undefined && !shown.closedRound;
  return latestRound(run, reducedMotion || stopped || watched ? PLAYING_FRAMES : 1);
}

function latestRound({ plan, latest: closedRound }: RunView, frame: number): RoundSnapshot | undefined {
  if (!closedRound) return undefined;
  const { record, trace } = closedRound;
  const { seats, deadline } = trace;
  return atFrame({ plan, round: record.round, seats, now: 0, end: record.ms, deadline, closedRound, frame }, frame);
}

function atFrame(snapshot: RoundSnapshot, frame: number): RoundSnapshot {
  return { ...snapshot, frame, now: snapshot.end * Math.min(1, frame / PLAYING_FRAMES) };
}
