// A Web Worker of its own, so that measuring accuracy never holds up a round.
import { expose } from "comlink";
import type { Rows, Task } from "../../shared/data/dataset.ts";
import type { Job } from "../../shared/job.ts";
import { startBackend } from "../../shared/learning/backends.ts";
import { openEvaluator } from "../../shared/learning/evaluate.ts";
import { modelFiles } from "../../shared/learning/model-files.ts";
import { createModel } from "../../shared/learning/models.ts";
import type { Architecture, Evaluation } from "../../shared/learning/trainer.ts";
import { useBundledWasm } from "../common/wasm.ts";

class ModelThread {
  private readonly started = startBackend("auto");
  private evaluator?: Awaited<ReturnType<typeof openEvaluator>>;

  /** Builds a job's model, which later calls then refer to. */
  async open(job: Job, task: Task, test: Rows): Promise<{ architecture: Architecture; weights: Float32Array }> {
    await this.started;
    const model = await createModel(job.model, task, job.seed);
    this.evaluator?.dispose();
    this.evaluator = await openEvaluator(model.architecture, task, test);
    return model;
  }

  evaluate(weights: Float32Array): Promise<Evaluation> {
    if (!this.evaluator) throw new Error("No model is open.");
    return this.evaluator.evaluate(weights);
  }

  files = modelFiles;
}

export type { ModelThread };

useBundledWasm();
expose(new ModelThread());
