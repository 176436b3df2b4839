import type { RunRequest } from "../shared/cluster/coordinator/run-request.ts";
import type { Emit } from "../shared/cluster/events.ts";
import type { Job } from "../shared/job.ts";
import { checkpointStore } from "./checkpoint-file.ts";
import { type Inputs, readInputs } from "./inputs.ts";
import { holdsOutput, prepareOutput, type RunOutput, writeOutput } from "./output.ts";
import type { CheckedJob } from "./read-job.ts";

export interface ClusterOptions
  extends Inputs, Pick<RunRequest, "resume" | "save" | "stopwatch" | "code" | "transformGradient"> {
  readonly emit?: Emit;
  /** Stops the run, which still resolves with what it has learned. */
  readonly signal?: AbortSignal;
}

interface JobOptions extends Pick<ClusterOptions, "signal" | "transformGradient"> {
  readonly emit: Emit;
  readonly out?: string;
  /** The path of the checkpoint that the job goes on from. */
  readonly resume?: string;
}

/** Reads a job's inputs, trains on the cluster, and writes what was learned, also by a run that failed. */
export async function runJob<Output extends RunOutput>(
  checked: CheckedJob,
  { emit: listener, signal, transformGradient, ...paths }: JobOptions,
  cluster: (job: Job, options: ClusterOptions) => Promise<Output>,
): Promise<Output> {
  const { job, code, resume } = checked;
  const emit = withoutRepeatedWarnings(listener);
  const inputs = await readInputs(checked, emit, signal);
  // A run that is stopped before it starts must not replace a trained model.
  const out = paths.out !== undefined && signal?.aborted && holdsOutput(paths.out) ? undefined : paths.out;
  if (out !== undefined) await prepareOutput(out);
  const save = out === undefined ? undefined : checkpointStore(out, emit, paths.resume);
  const output = await cluster(job, { ...inputs, code, resume, save, emit, signal, transformGradient });
  if (out !== undefined) {
    await writeOutput(out, output);
    emit({ type: "saved", folder: out });
  }
  return output;
}

/** A warning about the data is told as soon as it is read, and again by the coordinator, for its report and its page. */
function withoutRepeatedWarnings(emit: Emit): Emit {
  const told = new Set<string>();
  return (event) => {
    if (event.type === "warning") {
      if (told.has(event.message)) return;
      told.add(event.message);
    }
    emit(event);
  };
}
