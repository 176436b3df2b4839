import { setTimeout } from "node:timers/promises";
import { withTabRoom } from "../cli/tab-room.ts";
import { separateDevice } from "../e2e/support/browsers.ts";
import { Watch } from "../e2e/support/watch.ts";
import { digitsInTabs } from "./datasets.ts";
import type { Effort } from "./effort.ts";
import { percent, printTable, target } from "./markdown.ts";
import { openWorkers, run, WORKERS } from "./runs.ts";

const PLAN = { rounds: 400, killAt: 40, freezeAt: 80, joinAt: 120, frozenMs: 20_000 };
const QUICK_PLAN = { rounds: 40, killAt: 5, freezeAt: 10, joinAt: 15, frozenMs: 1000 };
const TARGET = { longestMs: 5000, accuracy: 0.94 };
const POLL_MS = 50;

/** Of seven workers on by-label shards, two are killed, two are frozen for a while, and two newcomers join. */
export async function benchChurn(effort: Effort): Promise<void> {
  const dataset = await digitsInTabs(effort);
  const { rounds, killAt, freezeAt, joinAt, frozenMs } = effort.quick ? QUICK_PLAN : PLAN;
  const watch = new Watch();
  const reach = async (round: number) => {
    while (watch.rounds.length < round) await setTimeout(POLL_MS, undefined, { ref: false });
  };
  const report = await withTabRoom({ onEvent: watch.onEvent }, async (room) => {
    const [doomed, sleepy] = [await separateDevice(room.joinUrl, 2), await separateDevice(room.joinUrl, 2)];
    try {
      await openWorkers(room, WORKERS - 4);
      const [trained] = await Promise.all([
        run(room, { partition: "by-label", rounds }, { dataset }),
        reach(killAt).then(() => doomed.kill()),
        reach(freezeAt).then(async () => {
          const thaw = await sleepy.freeze();
          await setTimeout(frozenMs);
          await thaw();
        }),
        reach(joinAt).then(() => openWorkers(room, WORKERS - 2)),
      ]);
      return trained;
    } finally {
      await Promise.all([doomed.close(), sleepy.close()]);
    }
  });
  const longest = Math.max(...report.rounds.map(({ ms }) => ms));
  const exact = report.rounds.filter(({ error }) => error < 1e-6).length;
  const lastResponders = new Set(report.rounds.slice(-20).flatMap(({ responders }) => responders));
  printTable(
    "Devices that come and go",
    [
      {
        Measure: "Longest round",
        Value: `${longest.toFixed(0)} ms`,
        ...target("at most 5 s", longest <= TARGET.longestMs),
      },
      {
        Measure: "Test accuracy",
        Value: percent(report.accuracy),
        ...target("at least 94%", report.accuracy >= TARGET.accuracy),
      },
    ],
    `${rounds} rounds, of which ${exact} were exact. Two tabs were killed in round ${killAt}, two stopped for ` +
      `${frozenMs / 1000} s in round ${freezeAt}, and two opened in round ${joinAt}. ` +
      `${lastResponders.size} seats answered in the last 20 rounds.`,
  );
}
