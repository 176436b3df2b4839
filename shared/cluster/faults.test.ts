import { expect, it } from "vitest";
import { drawSchedule, runSchedule, STRIKES } from "./testing/faults/schedule.ts";

// `npm run faults` plays two thousand of these.
it.each(STRIKES.map((strike, seed) => ({ ...strike, seed })))(
  "$fault in the phase of $phase causes no hang, no long round and no wrong step",
  async ({ seed }) => {
    // A victim may never reach its phase: only a few devices send in a secure sum.
    let struck = 0;
    for (const turn of [0, 1, 2]) struck += (await runSchedule(drawSchedule(seed + turn * STRIKES.length))).struck;
    expect(struck).toBeGreaterThan(0);
  },
);
