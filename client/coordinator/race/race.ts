import type { Report } from "../../../shared/cluster/report.ts";
import type { Task } from "../../../shared/data/dataset.ts";
import type { Job } from "../../../shared/job.ts";
import { scoreOf } from "../../../shared/learning/trainer.ts";
import type { RunSequence } from "../run-sequence.ts";
import { scoreWording, type ScoreWording } from "../score.ts";
import { comparePace, duration, listed } from "./wording.ts";

const DEFAULT_TARGET = 0.9;
const LOW_RANK_SCHEMES = ["adaptive", "wait-all", "drop"];

/** The jobs differ only in their scheme. Each runs until it reaches the target or has used its rounds. */
export function raceSequence(jobs: readonly Job[], task?: Task): RunSequence {
  const { phrase } = scoreWording(task);
  const { targetAccuracy = DEFAULT_TARGET, rounds } = jobs[0];
  const compress = commonCompression(jobs);
  return {
    title: `Race to ${phrase(targetAccuracy)}`,
    turns: jobs.map((job) => ({ label: job.scheme, job: { ...job, targetAccuracy, compress } })),
    comparison: {
      text:
        "The schemes take turns on the same devices, from the same seed, " +
        `all ${compress === "none" ? "without" : "with"} low-rank compression. Each has up to ${rounds} rounds. ` +
        "Devices keep the rows that they are sent, so a later turn may wait less for them.",
      axis: "seconds",
      conclude: (reports) => raceResult(reports, phrase(targetAccuracy), phrase),
    },
  };
}

/** `auto` would compress for `adaptive` alone, and the race would credit the codec's gain to the scheme. */
function commonCompression(jobs: readonly Job[]): string {
  const [{ compress, precision }] = jobs;
  if (compress !== "auto") return compress;
  const schemes = jobs.map(({ scheme }) => scheme);
  const suitsAll = schemes.every((scheme) => LOW_RANK_SCHEMES.includes(scheme));
  return precision === "auto" && schemes.includes("adaptive") && suitsAll ? "low-rank" : "none";
}

function raceResult(reports: readonly Report[], target: string, phrase: ScoreWording["phrase"]): string {
  const reached = reports.filter(({ ending }) => ending.reason === "target").sort((a, b) => a.seconds - b.seconds);
  const missed = reports.filter((report) => !reached.includes(report));
  const shortfalls = listed(missed.map((report) => `${report.job.scheme} ended at ${phrase(scoreOf(report))}`));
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
