import type { BackendWasm } from "@tensorflow/tfjs-backend-wasm";
import * as tf from "@tensorflow/tfjs-core";
import type { LayersModel } from "@tensorflow/tfjs-layers";
import type { Batch, Task } from "../data/dataset.ts";
import { modelInputs } from "../data/table/packing.ts";
import { outputCount } from "../data/task.ts";
import { allFinite } from "../floats.ts";
import { InputError } from "../input-error.ts";
import { resumeBackend } from "./backends.ts";
import { isDenseStack, sumForDenseStack } from "./clipping/dense-stack.ts";
import { sumRowByRow } from "./clipping/row-by-row.ts";
import { SeededDropout } from "./dropout.ts";
import { assignWeights, flatten, parameterCount, trainableVariables } from "./flat-weights.ts";
import { meanLoss } from "./loss.ts";
import { buildLayers, readTopology, withoutSoftmax } from "./topology.ts";
import type { Architecture, Backend, Gradient } from "./trainer.ts";
import { readBack } from "./webgl.ts";

/**
 * A Layers model as a function of one flat vector of weights. Only arrays go in and out, with one read-back a call.
 * Layers run as they do for inference, but for seeded dropout, so that a shard's holders compute the same gradient.
 */
export class Network {
  private readonly variables: tf.Variable[];
  private readonly dropout: SeededDropout;
  /** A backend's ReLU may turn NaN into 0, which would hide weights that have diverged. */
  private diverged = false;

  private constructor(
    private readonly model: LayersModel,
    readonly backend: Backend,
    private readonly task: Task,
  ) {
    this.variables = trainableVariables(model);
    this.dropout = new SeededDropout(model);
  }

  /** @throws InputError if the model does not fit the task. */
  static async open(architecture: Architecture, task: Task, backend: Backend): Promise<Network> {
    resumeBackend(backend);
    const model = await buildLayers(withoutSoftmax(readTopology(architecture)));
    const misfit = describeMisfit(model, task);
    if (!misfit) return new Network(model, backend, task);
    model.dispose();
    throw new InputError(`${misfit} Choose a model that fits the data, such as --model mlp.`);
  }

  get parameters(): number {
    return parameterCount(this.variables);
  }

  /** `weights` must not change until they are replaced. */
  setWeights(weights: Float32Array): void {
    resumeBackend(this.backend);
    assignWeights(this.variables, weights);
    this.diverged = !allFinite(weights);
  }

  /** One row after another: a logit for each class, or a regression's scaled value. */
  async outputs(inputs: Float32Array): Promise<Float32Array> {
    const outputs = await this.run(() => this.forward(inputs));
    return this.diverged ? outputs.fill(NaN) : outputs;
  }

  /** The mean loss plus the layers' own penalties, and its gradient. */
  async differentiate(batch: Batch, into?: Float32Array): Promise<Gradient> {
    if (batch.clip !== undefined) return this.sumClipped(batch, batch.clip, into);
    return this.backend === "wasm" ? this.differentiateInHeap(batch, into) : (await this.differentiateAll([batch]))[0];
  }

  /** The same for each batch, in one read-back. */
  async differentiateAll(batches: readonly Batch[]): Promise<Gradient[]> {
    const values = await this.run(() =>
      flatten(batches.map((batch) => tf.tidy(() => flatten(this.lossThenGradient(batch))))),
    );
    const length = 1 + this.parameters;
    return batches.map((_, at) => ({
      loss: this.diverged ? NaN : values[at * length],
      gradient: values.subarray(at * length + 1, (at + 1) * length),
    }));
  }

  dispose(): void {
    this.model.dispose();
  }

  private run(calculation: () => tf.Tensor): Promise<Float32Array> {
    resumeBackend(this.backend);
    return readBack(tf.tidy(calculation));
  }

  private async sumClipped(
    batch: Batch,
    clip: number,
    gradient: Float32Array = new Float32Array(this.parameters),
  ): Promise<Gradient> {
    resumeBackend(this.backend);
    const { inputs, labels } = batch;
    const totalLoss = (outputs: tf.Tensor) => tf.mul<tf.Scalar>(meanLoss(outputs, labels, this.task), labels.length);
    const isDone =
      isDenseStack(this.model) &&
      tf.tidy(() => {
        const sums = sumForDenseStack(this.model, this.tensorOf(inputs), totalLoss, clip);
        if (sums) gradient.set(flatten(sums).dataSync());
        return sums !== undefined;
      });
    if (!isDone) {
      const ofRow = new Float32Array(gradient.length);
      await sumRowByRow((row) => this.differentiate(row, ofRow), batch, clip, gradient);
    }
    return { loss: NaN, gradient };
  }

  /** The wasm heap can be read in place, so the gradient is copied once and nothing is allocated. */
  private differentiateInHeap(batch: Batch, gradient: Float32Array = new Float32Array(this.parameters)): Gradient {
    resumeBackend(this.backend);
    let [loss, offset] = [NaN, 0];
    tf.tidy(() => {
      const [value, ...parts] = this.lossThenGradient(batch);
      [loss] = value.dataSync();
      for (const part of parts) {
        gradient.set((tf.backend() as BackendWasm).typedArrayFromHeap(part), offset);
        offset += part.size;
      }
    });
    return { loss: this.diverged ? NaN : loss, gradient };
  }

  private lossThenGradient(batch: Batch): tf.Tensor[] {
    const { value, grads } = tf.variableGrads(() => this.loss(batch), this.variables);
    return [value, ...this.variables.map((variable) => grads[variable.name] ?? tf.zerosLike(variable))];
  }

  private forward(rows: Float32Array): tf.Tensor {
    return this.model.apply(this.tensorOf(rows), { training: false }) as tf.Tensor;
  }

  private tensorOf(rows: Float32Array): tf.Tensor {
    const inputs = modelInputs(rows, this.task);
    const row = rowShape(this.model.inputs[0]);
    return tf.tensor(inputs, [inputs.length / tf.util.sizeFromShape(row), ...row]);
  }

  private loss(batch: Batch): tf.Scalar {
    const outputs = this.dropout.during(batch.seed, () => this.forward(batch.inputs));
    const loss = meanLoss(outputs, batch.labels, this.task);
    return this.model.calculateLosses().reduce((total, penalty) => tf.add(total, penalty), loss);
  }
}

/** Without the batch's dimension. A dimension of unknown size counts as 0, and so fits nothing. */
function rowShape({ shape }: { shape: (number | null)[] }): number[] {
  return shape.slice(1).map((size) => size ?? 0);
}

function describeMisfit({ inputs, outputs, layers }: LayersModel, task: Task): string | undefined {
  const { shape, classes, target } = task;
  if (inputs.length !== 1 || outputs.length !== 1) return "The model must have one input and one output.";
  const [takes, gives] = [rowShape(inputs[0]), rowShape(outputs[0])];
  if (tf.util.sizeFromShape(takes) !== tf.util.sizeFromShape(shape)) {
    return `The first layer, "${layers[0].name}", takes ${takes.join("×")} values, but a row has ${shape.join("×")}.`;
  }
  if (!tf.util.arraysEqual(gives, [outputCount(task)])) {
    const wanted = target ? "a regression takes one" : `there are ${classes.length} classes`;
    return `The last layer, "${layers[layers.length - 1].name}", gives ${gives.join("×")} values, but ${wanted}.`;
  }
  return undefined;
}
