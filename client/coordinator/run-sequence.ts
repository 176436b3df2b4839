import type { Report } from "../../shared/cluster/report.ts";
import type { Job } from "../../shared/job.ts";
import type { ChosenData } from "./data/chosen-data.ts";

export interface Turn {
  readonly label: string;
  /** What to watch for while it runs. */
  readonly caption?: string;
  readonly job: Job;
}

/** How several turns are set side by side. */
export interface Comparison {
  readonly text: string;
  /** What the score is plotted against. */
  readonly axis: "seconds" | "rounds" | "upload";
  readonly showsClasses?: boolean;
  /** One sentence, from a report for each turn. */
  conclude(reports: readonly Report[]): string;
}

/** A short run ahead of the turns, whose result is no part of the comparison. */
export interface Measurement {
  readonly job: Job;
  /** The sequence to run, with its turns sized from that run. */
  apply(report: Report): RunSequence;
}

/** Runs that take turns on the same devices. A plain run, a race and a lesson are each one of these. */
export interface RunSequence {
  readonly title: string;
  readonly turns: readonly Turn[];
  readonly comparison?: Comparison;
  /** Until this has run, only the turns' labels are final. */
  readonly measurement?: Measurement;
  /** What was measured, and how the turns were sized from it. */
  readonly sizing?: string;
  /** Trains a built-in model on MNIST with all straggling and lying cleared, whatever the user has loaded or set. */
  readonly standard?: boolean;
  /** Takes the place of MNIST there. */
  readonly loadData?: () => Promise<ChosenData>;
}
