import { BEAT_MS } from "../channel.ts";
import type { Seating } from "./seating.ts";

/** How long a scheme that needs every worker waits for a lost one to come back. */
const GRACE_MS = 20_000;

/** Finds the states that a run cannot get out of, so that it ends rather than waits for ever. */
export class DeadlockDetector {
  private incompleteMs = 0;

  constructor(private readonly seating: Seating) {}

  /** Returns why the run cannot go on, if it cannot. Workers that have all merely left are waited for. */
  beat(): string | undefined {
    return this.seating.gathered ? (this.allSetAside() ?? this.missingWorker()) : undefined;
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
