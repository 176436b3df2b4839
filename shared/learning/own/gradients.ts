import * as tf from "@tensorflow/tfjs-core";
import type { layers } from "@tensorflow/tfjs-layers";
import type { Task } from "../../data/dataset.ts";
import { rowWidth } from "../../data/rows.ts";
import { InputError, isBadInput, messageOf } from "../../input-error.ts";
import { seededRandom } from "../../random.ts";
import { currentBackend, resumeBackend, startBackend } from "../backends.ts";
import { Network } from "../network.ts";
import { buildLayers, layersOf, readTopology } from "../topology.ts";
import type { Backend } from "../trainer.ts";
import { refusal } from "./layers.ts";
import type { LoadedModel } from "./load.ts";

const LABELS = Uint16Array.of(0, 1);
/** Of the gradient's length: far above rounding, and far below what a wrong kernel does. */
const TOLERANCE = 0.01;
const REMEDY = "Replace it, or use --backend cpu.";

/**
 * Takes a trial gradient on cpu and, unless the job keeps to that, on wasm, which any worker may fall back on and
 * which lacks the most kernels.
 * @throws InputError that names a layer with no gradient, or one on which the two disagree.
 */
export async function checkGradients(model: LoadedModel, task: Task, choice: "auto" | Backend): Promise<void> {
  const before = currentBackend();
  try {
    const expected = await trialGradient(model, task, "cpu");
    if (choice === "cpu") return;
    const actual = await trialGradient(model, task, "wasm");
    const allowed = TOLERANCE * Math.sqrt(expected.reduce((total, value) => total + value ** 2, 0));
    const wrong = expected.findLastIndex((value, at) => !(Math.abs(value - actual[at]) <= allowed));
    if (wrong < 0) return;
    let end = 0;
    const owner = (all: layers.Layer[]) => all.find((layer) => (end += trainableCount(layer)) > wrong);
    throw await refuse(model, owner, `or one just after it, gets different gradients on wasm and cpu. ${REMEDY}`);
  } finally {
    resumeBackend(before);
  }
}

async function trialGradient(model: LoadedModel, task: Task, choice: Backend): Promise<Float32Array> {
  const { backend } = await startBackend(choice);
  const inputs = Float32Array.from({ length: LABELS.length * rowWidth(task) }, seededRandom("trial"));
  const network = await Network.open(model.architecture, task, backend);
  try {
    network.setWeights(model.weights);
    return (await network.differentiate({ inputs, labels: LABELS, seed: 1 })).gradient;
  } catch (error) {
    if (isBadInput(error)) throw error;
    const problem = `fails, or has no gradient, on ${backend} (${messageOf(error)}). ${backend === "cpu" ? "Replace it." : REMEDY}`;
    // Gradients flow backwards, so the last layer that fails alone is the one that failed.
    throw await refuse(model, (all) => all.findLast(failsAlone), problem);
  } finally {
    network.dispose();
  }
}

async function refuse(
  { architecture }: LoadedModel,
  findCulprit: (all: layers.Layer[]) => layers.Layer | undefined,
  problem: string,
): Promise<InputError> {
  const model = await buildLayers(readTopology(architecture));
  const layer = findCulprit(layersOf(model).filter((one) => one.getClassName() !== "InputLayer"));
  model.dispose();
  return layer ? refusal(layer.name, layer.getClassName(), problem) : new InputError(`A layer ${problem}`);
}

function failsAlone(layer: layers.Layer): boolean {
  try {
    tf.tidy(() => {
      const inputs = [layer.getInputAt(0)].flat().map(({ shape }) => tf.ones(shape.map((size) => size ?? 1)));
      const total = () => tf.sum([layer.apply(inputs.length > 1 ? inputs : inputs[0])].flat()[0] as tf.Tensor);
      tf.grads(total)([...inputs, ...layer.trainableWeights.map((weight) => weight.read())]);
    });
    return false;
  } catch {
    return true;
  }
}

function trainableCount(layer: layers.Layer): number {
  return layer.trainableWeights.reduce((total, weight) => total + weight.read().size, 0);
}
