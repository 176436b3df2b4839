// A Web Worker of its own, so that measuring accuracy never holds up a round.
import { expose } from "comlink";
import type { Checkpoint } from "../../shared/cluster/checkpoint.ts";
import { type Learned, outputFiles } from "../../shared/cluster/output-files.ts";
import { inputsOfExamples } from "../../shared/data/batch.ts";
import type { Batch, DataFile, Rows, Task } from "../../shared/data/dataset.ts";
import type { Extractor } from "../../shared/data/images/extraction.ts";
import { readInputs } from "../../shared/data/read.ts";
import type { Job } from "../../shared/job.ts";
import { startBackend } from "../../shared/learning/backends.ts";
import { type Evaluator, openEvaluator } from "../../shared/learning/evaluate.ts";
import { openExtractor } from "../../shared/learning/features/extractor.ts";
import { openTrainer } from "../../shared/learning/open-trainer.ts";
import { predictFiles, type Predictions } from "../../shared/learning/output/predict-files.ts";
import { openPredictor, type Predictor } from "../../shared/learning/predictor.ts";
import { resumedModel, type StartingModel, startingModel } from "../../shared/learning/starting-model.ts";
import type { Architecture, Backend, Evaluation, Trainer } from "../../shared/learning/trainer.ts";
import { useBundledWasm } from "../common/wasm.ts";

class ModelThread {
  private readonly started = startBackend("auto");
  private queue: Promise<unknown> = Promise.resolve();
  private test?: { task: Task; rows: Rows; extractor?: Architecture };
  /** Opened for the first photo that is tried. */
  private extractor?: Extractor;
  private opened?: { architecture: Architecture; evaluator: Evaluator; predictor: Predictor };
  private trainer?: Trainer;

  /** Sets the task and the test rows of the models that are opened from now on. */
  setTest(task: Task, rows: Rows, extractor?: Architecture): Promise<void> {
    return this.inTurn(() => {
      this.close();
      this.extractor?.dispose();
      [this.test, this.extractor] = [{ task, rows, extractor }, undefined];
    });
  }

  /** Builds a job's model, which later calls then refer to. */
  open(job: Job, own?: DataFile[], resume?: Checkpoint): Promise<StartingModel> {
    return this.inTurn(async () => {
      if (!this.test) throw new Error("No test rows are set.");
      const { task, rows } = this.test;
      const model = resume ? await resumedModel(resume) : await startingModel(job, task, own);
      const { architecture } = model;
      if (architecture === this.opened?.architecture) return model;
      this.close();
      const evaluator = await openEvaluator(architecture, task, rows);
      this.opened = { architecture, evaluator, predictor: await openPredictor(architecture, task) };
      return model;
    });
  }

  evaluate(weights: Float32Array): Promise<Evaluation> {
    if (!this.opened) throw new Error("No model is open.");
    return this.opened.evaluator.evaluate(weights);
  }

  openTrainer(setup: Parameters<typeof openTrainer>[0]): Promise<Backend> {
    return this.inTurn(async () => {
      this.trainer?.dispose();
      this.trainer = undefined;
      this.trainer = (await openTrainer(setup)).trainer;
      return this.trainer.backend;
    });
  }

  differentiate(weights: Float32Array, batch: Batch): ReturnType<Trainer["differentiate"]> {
    if (!this.trainer) throw new Error("No trainer is open.");
    return this.trainer.differentiate(weights, batch);
  }

  predict(weights: Float32Array, inputs: Float32Array): Promise<Float32Array | undefined> {
    return this.inTurn(async () => this.opened?.predictor.predict(weights, inputs));
  }

  /** One photo as a row of the task. */
  readPhoto(photo: DataFile): Promise<Float32Array> {
    return this.inTurn(async () => {
      if (!this.test) throw new Error("No task is set.");
      const { task, extractor } = this.test;
      if (task.extractor && extractor) this.extractor ??= await openExtractor(task.extractor.name, extractor);
      return inputsOfExamples(await readInputs([photo], task, { model: this.extractor }));
    });
  }

  predictFiles(folder: DataFile[], files: DataFile[]): Promise<Predictions> {
    return this.inTurn(() => predictFiles(folder, files));
  }

  files(learned: Learned): Promise<Record<string, Uint8Array>> {
    return this.inTurn(() => outputFiles(learned));
  }

  private close(): void {
    this.opened?.evaluator.dispose();
    this.opened?.predictor.dispose();
    this.opened = undefined;
  }

  private inTurn<T>(action: () => T | Promise<T>): Promise<T> {
    const result = this.queue.then(() => this.started).then(action);
    this.queue = result.catch(() => undefined);
    return result;
  }
}

export type { ModelThread };

useBundledWasm();
expose(new ModelThread());
