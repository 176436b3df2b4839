import { expect } from "@playwright/test";
import type { ClusterEvent } from "../../shared/cluster/events.ts";
import type { RoundRecord } from "../../shared/cluster/report.ts";

/** Keeps a coordinator's events, and waits for those that a scenario expects. */
export class Watch {
  readonly events: ClusterEvent[] = [];
  readonly onEvent = (event: ClusterEvent) => void this.events.push(event);

  get rounds(): RoundRecord[] {
    return this.events.flatMap((event) => (event.type === "round" ? [event.record] : []));
  }

  get devices() {
    return this.events.findLast((event) => event.type === "devices")?.devices ?? [];
  }

  /** Resolves once `count` rounds from now on have had exactly this many responders. */
  async roundsWith(responders: number, count = 5): Promise<void> {
    const from = this.rounds.length;
    const matching = () => this.rounds.slice(from).filter((round) => round.responders.length === responders).length;
    await expect.poll(matching, { message: `rounds with ${responders} responders` }).toBeGreaterThanOrEqual(count);
  }
}
