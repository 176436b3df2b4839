// Runs seeded schedules of faults in virtual time, and prints how many passed for each fault and phase.

import { FAULTS, PHASES, runSchedule } from "../shared/cluster/testing/faults.ts";

const SCHEDULES = Number(process.argv[2] ?? 1000);

const cells = Object.keys(FAULTS).flatMap((fault) => Object.keys(PHASES).map((phase) => ({ fault, phase })));
const table: Record<string, Record<string, number>> = {};
let [failed, struck] = [0, 0];
for (let seed = 0; seed < SCHEDULES; seed++) {
  const { fault, phase } = cells[seed % cells.length];
  try {
    if ((await runSchedule(fault, phase, seed)).strikes > 0) struck++;
    table[fault] ??= {};
    table[fault][phase] = (table[fault][phase] ?? 0) + 1;
  } catch (error) {
    failed++;
    console.error(`${fault} in the phase of ${phase}, seed ${seed}: ${String(error)}`);
  }
}
console.table(table);
console.log(`In ${struck} of the schedules that passed, the device reached the phase and met its fault.`);
console.log(`${SCHEDULES - failed} passed, ${failed} failed`);
process.exitCode = failed > 0 ? 1 : 0;
