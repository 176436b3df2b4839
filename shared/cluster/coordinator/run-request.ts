import type { Code } from "../../coding/code.ts";
import type { Dataset } from "../../data/dataset.ts";
import type { Job, TunedJob } from "../../job.ts";
import type { Shape } from "../../learning/shapes.ts";
import type { Architecture, Evaluation } from "../../learning/trainer.ts";
import type { Checkpoint } from "../checkpoint.ts";
import type { Report } from "../report.ts";
import type { OpenTrainer } from "../worker/trainer-queue.ts";
import type { GradientTransform } from "./aggregator.ts";
import type { SaveCheckpoint } from "./observers/checkpoints.ts";

/** All that a run is given. */
export interface RunRequest {
  readonly job: Job;
  readonly dataset: Dataset;
  /** Without `shapes`, its weights count as one vector. */
  readonly model: { architecture: Architecture; shapes?: readonly Shape[]; weights: Float32Array };
  readonly evaluate: (weights: Float32Array) => Promise<Evaluation>;
  /** For `--verify`, under which the coordinator computes some dealt shards itself. */
  readonly openTrainer?: OpenTrainer;
  /** Takes the place of the job's scheme and design. */
  readonly code?: Code;
  readonly transformGradient?: GradientTransform;
  /** Goes on from here, in place of the model's weights. */
  readonly resume?: Checkpoint;
  /** Called at the start, every few seconds and at the end. Calls do not overlap. */
  readonly save?: SaveCheckpoint;
  /** Awaited before each round, outside its time. */
  readonly beforeRound?: () => Promise<void>;
  /** Deals every row that the run will use before its first round, so that no round's time depends on earlier rounds. */
  readonly dealsAhead?: boolean;
  /** Where the workers are in this process: their residuals once they have left their seats, for the last checkpoint. */
  readonly residuals?: () => Promise<readonly Float32Array[]>;
  /** Times the coordinator's own work, in milliseconds. By default the clock does, which in virtual time shows none. */
  readonly stopwatch?: () => number;
}

export type TunedRequest = RunRequest & { readonly job: TunedJob };

export interface RunResult {
  readonly report: Report;
  readonly weights: Float32Array;
}
