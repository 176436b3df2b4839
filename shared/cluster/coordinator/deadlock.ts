import { BEAT_MS } from "../channel.ts";
import type { Ending } from "../report.ts";
import type { Seating } from "./seating.ts";

/** How long a scheme that needs every worker waits for a lost one to come back. */
const GRACE_MS = 20_000;
const ALL_SPENT =
  "Every device has spent its privacy budget in earlier runs. Use a larger --privacy, if its owner allows it.";

/** Finds the states that a run cannot get out of, so that it ends rather than waits for ever. */
export class DeadlockDetector {
  private incompleteMs = 0;

  constructor(private readonly seating: Seating) {}

  /** Returns how the run ends, if it cannot go on. Workers that have all merely left are waited for. */
  beat(rounds: number): Ending | undefined {
    if (!this.seating.gathered) return undefined;
    if (rounds > 0 && this.allSpent(true)) return { reason: "privacy" };
    const message = this.allSpent(false) ? ALL_SPENT : (this.allSetAside() ?? this.missingWorker());
    return message === undefined ? undefined : { reason: "failed", message };
  }

  /** Before the first round, devices that have offered nothing may still bring rows. */
  private allSpent(hasBegun: boolean): boolean {
    const { canPlay, loading, live } = this.seating;
    const spent = live.filter(({ device }) => device.offer?.withheld === "spent").length;
    return !canPlay && loading.length === 0 && spent > 0 && (hasBegun || spent === live.length);
  }

  private allSetAside(): string | undefined {
    const devices = this.seating.seats.map(({ device }) => device).filter(({ removed }) => !removed);
    const last = devices.findLast(({ setAside }) => setAside);
    if (!last || devices.some(({ setAside, straggling }) => !setAside && !straggling.job?.frozen)) return undefined;
    return `No worker is left that can answer. ${last.name}, for one, was set aside because ${last.setAside}.`;
  }

  private missingWorker(): string | undefined {
    const { seating } = this;
    const { code, absent, loading, live } = seating;
    const lost = absent.filter((id) => !loading.some((seat) => seat.id === id));
    const stuck = code.waitsForAll && lost.length > 0 && live.length > 0;
    this.incompleteMs = stuck ? this.incompleteMs + BEAT_MS : 0;
    if (this.incompleteMs <= GRACE_MS) return undefined;
    return (
      `${code.scheme} needs every worker, but has been without ${seating.namesIn(lost)} for ${GRACE_MS / 1000} s. ` +
      "Use a scheme that tolerates stragglers, such as adaptive."
    );
  }
}
