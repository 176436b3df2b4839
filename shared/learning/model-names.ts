// Apart from the models themselves, so that reading a job loads no TensorFlow.js.

export const MODEL_NAMES = ["mlp", "cnn", "linear"] as const;
export type ModelName = (typeof MODEL_NAMES)[number];

/** Otherwise `--model` is the path of the user's own. */
export function isBuiltIn(model: string): model is ModelName {
  return MODEL_NAMES.some((name) => name === model);
}
