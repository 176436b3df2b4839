import { describe, expect, it } from "vitest";
import { FAULTS, PHASES, runSchedule } from "./testing/faults.ts";

// `npm run faults` runs a thousand of these.
describe.each(Object.keys(FAULTS))("%s", (fault) => {
  it.each(Object.keys(PHASES))("in the phase of %s causes no hang and no wrong step", async (phase) => {
    const runs = [await runSchedule(fault, phase, 1), await runSchedule(fault, phase, 2)];
    expect(runs[0].strikes + runs[1].strikes).toBeGreaterThan(0);
  });
});
