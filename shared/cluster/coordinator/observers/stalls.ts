import { mean } from "../../../lists.ts";
import { LEAST_OWNERS } from "../../../trust/masks.ts";
import type { Emit, Phase } from "../../events.ts";
import { describeLoading, LoadingEstimator } from "../../loading-progress.ts";
import type { LoadingProgress } from "../../protocol.ts";
import type { Round } from "../round.ts";
import type { Seating } from "../seating.ts";

/** A round that is open for longer than this says whom it is waiting for. */
const SLOW_ROUND_MS = 3000;

interface Status {
  readonly phase: Phase;
  readonly detail: string;
  readonly progress?: LoadingProgress;
}

/** Tells the coordinator's user and the workers what holds a run up, so that nothing hangs in silence. */
export class StallReporter {
  private lastStatus = "";
  private readonly estimator = new LoadingEstimator();

  constructor(
    private readonly seating: Seating,
    private readonly emit: Emit,
  ) {}

  sampleLoading(now: number): void {
    const { loading, live } = this.seating;
    if (loading.length > 0) this.estimator.sample(now, mean([...loading, ...live].map((seat) => seat.loaded)));
  }

  report(round: Round | undefined, paused: boolean): void {
    const status: Status = paused ? { phase: "paused", detail: "Paused." } : this.describe(round);
    if (status.phase + status.detail !== this.lastStatus) this.emit({ type: "phase", ...status });
    this.lastStatus = status.phase + status.detail;
    const loading = status.progress ?? null;
    for (const seat of this.seating.seats) seat.tellStandby({ type: "standby", paused, loading });
  }

  private describe(round: Round | undefined): Status {
    const { seating } = this;
    const { design, waitsForAll } = seating.code;
    if (!seating.gathered) {
      const joined = seating.seats.filter((seat) => seat.occupied).length;
      return { phase: "gathering", detail: `Waiting for workers: ${joined} of ${design.seats} have joined.` };
    }
    if (!round && seating.loading.length > 0) {
      const progress = this.estimator.latest;
      const step = progress.fraction > 0 ? describeLoading(progress) : "sending the model";
      const detail = `Loading: ${step}. ${seating.live.length} of ${design.seats} workers are ready.`;
      return { phase: "loading", detail, progress };
    }
    if (seating.live.length === 0)
      return waiting("No workers are left. Training goes on when one opens the join link.");
    if (!seating.canPlay && seating.setup.protection.secure) {
      return waiting(
        `A secure sum needs the rows of ${LEAST_OWNERS} owners. Training goes on when so many are in touch.`,
      );
    }
    const withholding = seating.live.filter(({ device }) => device.offer?.withheld).map(({ id }) => id);
    if (!seating.canPlay && withholding.length > 0) {
      return waiting(
        `No device gives any rows. The conditions of ${seating.namesIn(withholding)} are not met: try --secure or --privacy.`,
      );
    }
    if (!seating.canPlay) return waiting("No device in touch holds any rows. Training goes on when one brings some.");
    if (waitsForAll && seating.absent.length > 0) {
      const lost = seating.namesIn(seating.absent);
      return waiting(`This scheme needs every worker, and has lost ${lost}. Open the join link to replace it.`);
    }
    if (round?.open && round.elapsed > SLOW_ROUND_MS) {
      const answered = round.traces.filter(({ answeredAt }) => answeredAt !== null).map(({ seat }) => seat);
      const awaited = seating.live.map(({ id }) => id).filter((id) => !answered.includes(id));
      return waiting(`Waiting for ${seating.namesIn(awaited)} to answer.`);
    }
    return { phase: "training", detail: "" };
  }
}

function waiting(detail: string): Status {
  return { phase: "waiting", detail };
}
