// A Web Worker of its own, so that measuring accuracy never holds up a round.
import { expose } from "comlink";
import type { Checkpoint } from "../../shared/cluster/checkpoint.ts";
import { type Learned, outputFiles } from "../../shared/cluster/output-files.ts";
import type { DataFile, Rows, Task } from "../../shared/data/dataset.ts";
import type { Job } from "../../shared/job.ts";
import { startBackend } from "../../shared/learning/backends.ts";
import { type Evaluator, openEvaluator } from "../../shared/learning/evaluate.ts";
import { predictFiles, type Predictions } from "../../shared/learning/output/predict-files.ts";
import { openPredictor, type Predictor } from "../../shared/learning/predictor.ts";
import { resumedModel, type StartingModel, startingModel } from "../../shared/learning/starting-model.ts";
import type { Evaluation } from "../../shared/learning/trainer.ts";
import { useBundledWasm } from "../common/wasm.ts";

class ModelThread {
  private readonly started = startBackend("auto");
  private queue: Promise<unknown> = Promise.resolve();
  private evaluator?: Evaluator;
  private predictor?: Predictor;

  /** Builds a job's model, which later calls then refer to. */
  open(job: Job, task: Task, test: Rows, own?: DataFile[], resume?: Checkpoint): Promise<StartingModel> {
    return this.inTurn(async () => {
      const model = resume ? await resumedModel(resume) : await startingModel(job, task, own);
      this.evaluator?.dispose();
      this.predictor?.dispose();
      this.evaluator = await openEvaluator(model.architecture, task, test);
      this.predictor = await openPredictor(model.architecture, task);
      return model;
    });
  }

  evaluate(weights: Float32Array): Promise<Evaluation> {
    if (!this.evaluator) throw new Error("No model is open.");
    return this.evaluator.evaluate(weights);
  }

  predict(weights: Float32Array, inputs: Float32Array): Promise<Float32Array | undefined> {
    return this.inTurn(async () => this.predictor?.predict(weights, inputs));
  }

  predictFiles(folder: DataFile[], files: DataFile[]): Promise<Predictions> {
    return this.inTurn(() => predictFiles(folder, files));
  }

  files(learned: Learned): Promise<Record<string, Uint8Array>> {
    return this.inTurn(() => outputFiles(learned));
  }

  private inTurn<T>(action: () => Promise<T>): Promise<T> {
    const result = this.queue.then(() => this.started).then(action);
    this.queue = result.catch(() => undefined);
    return result;
  }
}

export type { ModelThread };

useBundledWasm();
expose(new ModelThread());
