import type { Report } from "../shared/cluster/report.ts";
import { median } from "../shared/lists.ts";
import { percent, type Row } from "./markdown.ts";
import { medianRound, WORKERS } from "./runs.ts";

/** The race to a target accuracy, which is run in tabs and in the simulator. */
export const CLASSROOM = {
  workers: WORKERS,
  partition: "by-label",
  pace: 20,
  straggle: "slow:2x10",
  targetAccuracy: 0.93,
  rounds: 300,
};

/** The median of `time` over some seeds. A run that missed the target counts as endless. */
export function timeToTarget(reports: readonly Report[], time: (report: Report) => number): number {
  return median(reports.map((report) => (report.ending.reason === "target" ? time(report) : Infinity)));
}

export function showSeconds(seconds: number): string {
  return Number.isFinite(seconds) ? seconds.toFixed(1) : "not reached";
}

export function codecOf({ job }: Report): string {
  return job.compress === "none" ? job.precision : `${job.compress} at ${job.precision}`;
}

/** What a table says of one policy's runs, beside their time. */
export function raceColumns(reports: readonly Report[]): Row {
  const typical = (measure: (report: Report) => number) => median(reports.map(measure));
  return {
    Codec: [...new Set(reports.map(codecOf))].join("; "),
    "Set-up, s": typical(({ setupSeconds }) => setupSeconds).toFixed(1),
    Rounds: typical(({ rounds }) => rounds.length),
    "Median round, ms": typical(({ rounds }) => medianRound(rounds, ({ ms }) => ms)).toFixed(0),
    Accuracy: percent(typical(({ accuracy }) => accuracy)),
  };
}
