import type { Report } from "../../../shared/cluster/report.ts";
import type { Job } from "../../../shared/job.ts";
import type { RunSequence } from "../run-sequence.ts";
import { comparePace, duration, listed, percent } from "./wording.ts";

const DEFAULT_TARGET = 0.9;

/** The jobs differ only in their scheme. Each runs until it reaches the target or has used its rounds. */
export function raceSequence(jobs: readonly Job[]): RunSequence {
  const { targetAccuracy = DEFAULT_TARGET, rounds } = jobs[0];
  return {
    title: `Race to ${percent(targetAccuracy)}`,
    turns: jobs.map((job) => ({ label: job.scheme, job: { ...job, targetAccuracy } })),
    comparison: {
      text:
        "The schemes take turns on the same devices, from the same seed. " +
        `Each has up to ${rounds} rounds. The time spent dealing out the data is not counted.`,
      axis: "seconds",
      conclude: (reports) => raceResult(reports, percent(targetAccuracy)),
    },
  };
}

function raceResult(reports: readonly Report[], target: string): string {
  const reached = reports.filter(({ ending }) => ending.reason === "target").sort((a, b) => a.seconds - b.seconds);
  const missed = reports.filter((report) => !reached.includes(report));
  const shortfalls = listed(missed.map(({ job, accuracy }) => `${job.scheme} ended at ${percent(accuracy)}`));
  if (reached.length === 0) return `No scheme reached ${target}: ${shortfalls}.`;

  const [winner, ...others] = reached;
  const margins = others.map(
    ({ job, seconds }) => `${comparePace(winner.seconds, seconds)} ${job.scheme} (${duration(seconds)})`,
  );
  return [
    isCoded(winner) || !reports.some(isCoded) ? "" : "Coding did not win here: ",
    `${winner.job.scheme} reached ${target} in ${duration(winner.seconds)}`,
    others.length > 0 ? `, ${listed(margins)}` : "",
    missed.length > 0 ? `; ${shortfalls}, short of the target.` : ".",
  ].join("");
}

function isCoded({ job }: Report): boolean {
  return job.load > 1 || job.m > 1;
}
