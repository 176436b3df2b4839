import type { SettledJob } from "../job.ts";
import type { ConfusionMatrix } from "../learning/results/confusion.ts";
import type { Backend, Evaluation, RegressionScores } from "../learning/trainer.ts";
import type { LinkKind } from "../link/link.ts";

export const REPORT_VERSION = 1;

export interface RoundRecord {
  readonly round: number;
  readonly ms: number;
  /** The part of that which the coordinator spent planning, decoding and stepping. */
  readonly workMs: number;
  /** The seats whose vectors were decoded. */
  readonly responders: number[];
  /** Err = ‖BR − F‖², of the decoding alone. */
  readonly error: number;
  /** Under `--compress`: the length of what the replies left for later rounds, relative to what there was to send. */
  readonly codecError?: number;
  /** Weights and requests. Rows are not counted. */
  readonly bytesDown: number;
  /** What arrived while the round was open. */
  readonly bytesUp: number;
  /** The mean training loss over the shards that someone finished. NaN if it is private. */
  readonly loss: number;
  /** The seats whose vectors came after the round had closed, and their size. */
  readonly late: readonly number[];
  readonly bytesLate: number;
}

export interface EvaluationRecord extends Omit<Evaluation, "guesses"> {
  readonly round: number;
  readonly seconds: number;
}

export interface WorkerRecord {
  readonly seat: number;
  readonly name: string;
  readonly backend: Backend;
  readonly link: LinkKind;
  /** Tensors alive in the worker: the fewest and the most at the start of a round, after its first few. */
  readonly tensors: { least: number; most: number } | null;
}

/** The rows that one device brought, as they stood at the end. */
export interface BroughtRecord {
  readonly owner: string;
  readonly rows: number;
  /** Rows in each class, by the class's name. */
  readonly classes: Record<string, number>;
  /** The seats in touch that held them. With none, they are lost to the run. */
  readonly holders: number[];
}

/** Of the shard that has spent most. */
export interface PrivacyRecord {
  readonly epsilon: number;
  readonly delta: number;
  /** The noise's standard deviation, as a multiple of the clip. */
  readonly noise: number;
  readonly clip: number;
  /** The chance that a row is in a round's sample. */
  readonly rate: number;
}

/** `privacy` is when the owners have no budget left to go on with. */
export type Ending = { reason: "rounds" | "target" | "stopped" | "privacy" } | { reason: "failed"; message: string };

/** The content of `report.json`. */
export interface Report {
  readonly version: typeof REPORT_VERSION;
  readonly job: SettledJob;
  /** The design that the job's `design` came to. */
  readonly design: string;
  readonly parameters: number;
  readonly ending: Ending;
  /** NaN, which is null in JSON, in a regression or if it could not be measured. */
  readonly accuracy: number;
  readonly regression?: RegressionScores;
  /** From the start of the first round to the end of the last. */
  readonly seconds: number;
  /** From having enough workers to the start of the first round. */
  readonly setupSeconds: number;
  /** All that was told of the data and the result. */
  readonly warnings: string[];
  /** Of the final model, unless its accuracy could not be measured. */
  readonly confusion?: ConfusionMatrix;
  /** Only with `--verify`: the seats whose workers were caught lying. */
  readonly liars?: number[];
  readonly privacy?: PrivacyRecord;
  readonly workers: WorkerRecord[];
  /** Only in a run on the devices' own rows. */
  readonly brought?: BroughtRecord[];
  readonly rounds: RoundRecord[];
  readonly evaluations: EvaluationRecord[];
}
