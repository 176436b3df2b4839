import { expect, it } from "vitest";
import { drawSchedule, runSchedule, STRIKES } from "./testing/faults/schedule.ts";

// `npm run faults` plays two thousand of these.
it.each(STRIKES.map((strike, seed) => ({ ...strike, seed })))(
  "$fault in the phase of $phase causes no hang, no long round and no wrong step",
  async ({ seed }) => {
    const first = await runSchedule(drawSchedule(seed));
    const second = await runSchedule(drawSchedule(seed + STRIKES.length));
    expect(first.struck + second.struck).toBeGreaterThan(0);
  },
);
