// Plays seeded schedules of faults in virtual time: `npm run faults -- [COUNT] [FIRST_SEED]`.

import { drawSchedule, runSchedule } from "../shared/cluster/testing/faults/schedule.ts";

const [count = 2000, firstSeed = 0] = process.argv.slice(2).map(Number);
if (!Number.isInteger(count) || !Number.isInteger(firstSeed) || count < 1 || firstSeed < 0) {
  console.error("Give a count of schedules from 1, and a first seed from 0, such as: npm run faults -- 1000 0");
  process.exit(2);
}

/** What the schedules that passed came across, by their safeguards or else their scheme. */
const table: Record<string, Record<string, number>> = {};
let failed = 0;
for (let seed = firstSeed; seed < firstSeed + count; seed++) {
  const schedule = drawSchedule(seed);
  try {
    const counts = { passed: 1, ...(await runSchedule(schedule)) };
    const safeguards = ["verify", "secure", "privacy"].filter((name) => name in schedule.settings);
    const row = (table[safeguards.join(", ") || schedule.settings.scheme] ??= {});
    for (const [name, value] of Object.entries(counts)) row[name] = (row[name] ?? 0) + value;
  } catch (error) {
    failed++;
    console.error(`Seed ${seed}: ${String(error)}\n  ${JSON.stringify(schedule)}`);
  }
}
const { user, system } = process.cpuUsage();
console.table(table);
console.log(
  `${count - failed} passed, ${failed} failed, at ${((user + system) / 1000 / count).toFixed(1)} ms of CPU each`,
);
process.exitCode = failed > 0 ? 1 : 0;
