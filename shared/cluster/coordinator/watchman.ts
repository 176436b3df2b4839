import { mean } from "../../coding/lists.ts";
import type { LoadingProgress } from "../../wire/messages.ts";
import { BEAT_MS } from "../channel.ts";
import type { Emit, Phase } from "../events.ts";
import { describeLoading, LoadingEstimator } from "../loading-progress.ts";
import type { Crew } from "./crew.ts";
import type { Round } from "./round.ts";

/** A round that is open for longer than this says whom it is waiting for. */
const SLOW_ROUND_MS = 3000;
/** How long a scheme that needs every worker waits for a lost one to come back. */
const GRACE_MS = 20_000;
const MOST_NAMES = 3;

interface Status {
  readonly phase: Phase;
  readonly detail: string;
  readonly progress?: LoadingProgress;
}

/** Says what holds a run up, so that nothing hangs in silence. */
export class Watchman {
  private lastStatus = "";
  private incompleteMs = 0;
  private readonly estimator = new LoadingEstimator();

  constructor(
    private readonly crew: Crew,
    private readonly emit: Emit,
  ) {}

  announce(round: Round | undefined, paused: boolean): void {
    const status: Status = paused
      ? { phase: "paused", detail: "Paused." }
      : describeProgress(this.crew, round, this.estimator.latest);
    if (status.phase + status.detail !== this.lastStatus) this.emit({ type: "phase", ...status });
    this.lastStatus = status.phase + status.detail;
    for (const seat of this.crew.seats) seat.tellStandby({ type: "standby", paused, loading: status.progress ?? null });
  }

  /** Returns why the run cannot go on, if it cannot. With nobody left at all, it waits for their return. */
  beat(now: number): string | undefined {
    const { code, gathered, absent, loading, live } = this.crew;
    if (loading.length > 0) this.estimator.sample(now, mean([...loading, ...live].map((seat) => seat.loaded)));
    const lost = absent.filter((index) => !loading.some((seat) => seat.index === index));
    const stuck = code.waitsForAll && gathered && lost.length > 0 && live.length > 0;
    this.incompleteMs = stuck ? this.incompleteMs + BEAT_MS : 0;
    if (this.incompleteMs <= GRACE_MS) return undefined;
    return (
      `${code.scheme} needs every worker, but has been without ${nameWorkers(this.crew, lost)} for ${GRACE_MS / 1000} s. ` +
      "Use a scheme that tolerates stragglers, such as adaptive."
    );
  }
}

/** "Ada, Worker 6". A seat that has had no worker goes by its number. */
function nameWorkers({ seats }: Crew, indices: readonly number[]): string {
  const names = indices.map((at) => seats.find(({ index }) => index === at)?.device.name ?? `a worker for seat ${at}`);
  const others = names.length - MOST_NAMES;
  return others > 1 ? `${names.slice(0, MOST_NAMES).join(", ")} and ${others} others` : names.join(", ");
}

/** What a run is doing, or what holds it up, in words for its user. */
function describeProgress(crew: Crew, round: Round | undefined, progress: LoadingProgress): Status {
  const { design, waitsForAll } = crew.code;
  if (!crew.gathered) {
    const joined = crew.seats.filter((seat) => seat.occupied).length;
    return { phase: "gathering", detail: `Waiting for workers: ${joined} of ${design.seats} have joined.` };
  }
  if (!round && crew.loading.length > 0) {
    const step = progress.fraction > 0 ? describeLoading(progress) : "sending the model";
    const detail = `Loading: ${step}. ${crew.live.length} of ${design.seats} workers are ready.`;
    return { phase: "loading", detail, progress };
  }
  if (crew.live.length === 0) {
    return { phase: "waiting", detail: "No workers are left. Training goes on when one opens the join link." };
  }
  if (!crew.canPlay) {
    return { phase: "waiting", detail: "No device in touch holds any rows. Training goes on when one brings some." };
  }
  if (waitsForAll && crew.absent.length > 0) {
    const detail = `This scheme needs every worker, and has lost ${nameWorkers(crew, crew.absent)}. Open the join link to replace it.`;
    return { phase: "waiting", detail };
  }
  if (round?.open && round.elapsed > SLOW_ROUND_MS) {
    const { responders } = round;
    const awaited = crew.live.map((seat) => seat.index).filter((seat) => !responders.includes(seat));
    return { phase: "waiting", detail: `Waiting for ${nameWorkers(crew, awaited)} to answer.` };
  }
  return { phase: "training", detail: "" };
}
